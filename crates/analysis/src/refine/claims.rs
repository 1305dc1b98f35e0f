//! What the papers say of each transformation, model by model.

use weaklens_lang::Mode::{self, Acq, AcqRel, Na, Rel, Rlx, Sc};
use weaklens_lang::mode::AccessKind::{Fence, Load, Rmw, Store};
use weaklens_lang::transform::{Operation, Transform};

const RC11: &str = "\"Repairing Sequential Consistency in C/C++11\"";
const ASSEMBLY: &str = "\"Extending the C/C++ Memory Model with Inline Assembly\"";
const XMM: &str = "\"Relaxed Memory Concurrency Re-executed\"";
const IR: &str = "\"Putting Weak Memory in Order via a Promising Intermediate Representation\"";
const LOCAL: &str = "\"Modular Data-Race-Freedom Guarantees in the Promising Semantics\"";

pub(super) fn family(transform: Transform) -> &'static str {
    match transform {
        Transform::Reorder(..) => "Reordering",
        Transform::Merge(..) => "Merging and elimination",
        Transform::Strengthen => "Strengthening",
        Transform::Promote { .. } => "Register promotion",
        Transform::IntroduceLoad(_) => "Load introduction",
        Transform::Sequentialise { .. } => "Sequentialisation",
    }
}

/// Table 1 of the RC11 paper.
fn deorderable((first, early): Operation, (second, late): Operation) -> bool {
    let relaxed = |mode: Mode| mode == Na || mode == Rlx;
    match (first, second) {
        (Load, Load) => relaxed(early),
        (Load, Store) => relaxed(early) && relaxed(late) && (early == Na || late == Na),
        (Load, Rmw) => early == Na && late.is_at_most(Acq),
        (Load, Fence) => early != Rlx && late == Acq,
        (Store, Load) => early != Sc || late != Sc,
        (Store, Store) => relaxed(late),
        (Store, Rmw) => late.is_at_most(Acq),
        (Store, Fence) => late == Acq,
        (Rmw, Load) => matches!(early, Rlx | Rel),
        (Rmw, Store) => matches!(early, Rlx | Rel) && late == Na,
        (Rmw, Fence) => Acq.is_at_most(early) && late == Acq,
        (Fence, Load) => early == Rel,
        (Fence, Store) => early == Rel && !matches!(late, Rlx | Mode::Srlx),
        (Fence, Rmw) => early == Rel && matches!(late, Rel | AcqRel | Sc),
        (Rmw, Rmw) | (Fence, Fence) => false,
    }
}

/// Fig. 6(a) of the re-execution paper.
fn reorderable(first: Operation, second: Operation) -> bool {
    match (first, second) {
        ((Rmw, _), _) | (_, (Rmw, _)) => false,
        ((Load, Rlx), (Store, Rlx)) => true,
        _ => deorderable(first, second),
    }
}

/// Whether it is sound in every program, if that is known, and who says so. `synchronises` tells whether the program
/// releases or acquires.
pub(super) fn claim(model: &str, transform: Transform, synchronises: bool) -> (Option<bool>, String) {
    use Transform::{IntroduceLoad, Merge, Promote, Reorder, Sequentialise, Strengthen};
    let sound = |source: &str| (Some(true), format!("Sound, by {source}."));
    let unsound = |source: &str| (Some(false), format!("Unsound in general, by {source}."));
    let in_xc20 = || match synchronises {
        true => (
            None,
            format!("Claimed sound by {XMM}, but that can fail in a program that releases or acquires."),
        ),
        false => sound(XMM),
    };
    let (is_rc11, paper) = (model.starts_with("rc11"), if model == "rc11-ex86" { ASSEMBLY } else { RC11 });
    let absorbs = |kept: Operation, gone: Operation| {
        gone.1.is_at_most(kept.1) || (kept.0 == Store && gone.0 == Load && gone.1 != Sc)
    };
    match (model, transform) {
        ("rc11-ex86", Sequentialise { fenced: true, .. }) => sound(&format!("Theorem D.17 of {ASSEMBLY}")),
        ("rc11-ex86", Sequentialise { nitia: true, .. }) => {
            sound(&format!("the NITIA condition of {ASSEMBLY}, which holds here"))
        }
        ("rc11-ex86" | "ex86", Sequentialise { fenced: false, .. }) => unsound(ASSEMBLY),
        ("rc11-ex86", Promote { assembly: true }) => (
            Some(false),
            format!("Claimed sound by {ASSEMBLY}, but an inline store orders the stores around it."),
        ),
        (_, Reorder(first, second)) if is_rc11 && deorderable(first, second) => sound(paper),
        (_, Reorder(..)) if is_rc11 => (None, format!("Not among the pairs that {paper} proves sound.")),
        (_, Merge(kept, gone)) if is_rc11 && absorbs(kept, gone) => sound(paper),
        (_, Strengthen | Promote { .. } | Sequentialise { .. }) if is_rc11 => sound(paper),
        ("rc11" | "rc11-cpp20" | "rc11-ex86" | "vrc11" | "vrc11-axioms", IntroduceLoad(Na)) => unsound(IR),
        ("vrc11" | "vrc11-axioms", Reorder((Load, Rlx), (Store, Rlx)))
        | ("psir", Reorder((Load | Store, Rlx), (Store, Rlx))) => unsound(IR),
        (
            "psir",
            IntroduceLoad(Na) | Reorder((Load | Store, Na), (Load | Store, Na)) | Merge((_, Na), (_, Na)),
        ) => sound(IR),
        ("xc20", Reorder(first, second)) if reorderable(first, second) => in_xc20(),
        ("xc20", Sequentialise { fenced: false, .. }) => in_xc20(),
        ("xc20", Merge(kept, gone)) if gone.1.is_at_most(kept.1) => sound(XMM),
        ("c20" | "rc20", Sequentialise { fenced: false, .. }) => sound(XMM),
        ("ps2.1", Sequentialise { fenced: false, .. }) => unsound(XMM),
        ("ps2.1", Reorder((Rmw, _), (Store, _))) => unsound(LOCAL),
        _ => (None, "The papers make no claim about this for this model.".into()),
    }
}
