//! An answer says what it left out, and why.

use weaklens_engine::{Comparison, CutKind, Observation, Query, Report, Status, Task, Verdict};

use crate::support::{ask, explain, found, query, run};

fn cuts(report: &Report) -> Vec<(CutKind, Option<u32>)> {
    assert_eq!(report.status == Status::Bounded, !report.cuts.is_empty());
    report.cuts.iter().map(|cut| (cut.kind, cut.line)).collect()
}

#[test]
fn a_loop_that_ends_by_itself_needs_no_bound() {
    let counted = "thread { i := 0; while i < 10 { [x] := i; i := i + 1 } }\nobserve [x]";
    for model in ["rc11", "armv8", "xc20", "viewfront", "vrc11", "psir"] {
        let report = run(query(counted, model));
        assert_eq!((cuts(&report), found(&report)), (vec![], ["9".to_owned()].into()), "{model}");
    }
    for (source, outcome) in [
        (
            "thread { i := 0; while i < 6 { j := 0; do { fadd([x], 1); j := j + 1 } while j < 7; i := i + 1 } }\nobserve [x]",
            "42",
        ),
        // A branch on memory inside the loop does not decide whether it goes on.
        ("thread { i := 0; while i < 9 { if [x] < 5 { fadd([x], 1) }; i := i + 1 } }\nobserve [x]", "5"),
        ("C t\n{}\nP0(int* x) { for (int i = 0; i < 20; i++) *x += 2; }\nlocations [x]", "40"),
        (
            "AArch64 t\n{ 0:X1=x; }\nP0;\nMOV W2,#9;\nL: STR W2,[X1];\nSUBS W2,W2,#1;\nB.NE L;\nlocations [x]",
            "1",
        ),
    ] {
        let report = run(Query::new(source));
        assert_eq!((cuts(&report), found(&report)), (vec![], [outcome.to_owned()].into()), "{source}");
    }
}

#[test]
fn a_loop_that_hangs_on_memory_keeps_its_bound() {
    for body in [
        "n := [x]; i := 0\nwhile i < n { i := i + 1 }",
        "i := 0\nwhile i < 10 { if [x] == 9 { i := i + 1 } }",
    ] {
        for model in ["rc11", "vrc11"] {
            let report = run(query(&format!("init x = 9\nthread {{ {body} }}"), model));
            assert_eq!(cuts(&report), [(CutKind::LoopBound, Some(3))], "{body} under {model}");
        }
    }
}

#[test]
fn each_cut_names_its_real_cause() {
    let stores = format!("thread {{\n{}}}\nexists [x] == 1", "[x] := 1\n".repeat(2000));
    let thin_air = "thread { a := [x]; [y] := a }\nthread { b := [y]; [x] := b }";
    let freeze = "thread { a := [x].na; b := freeze(a) }\nthread { [x].na := 5 }";
    for (source, model, kind, words) in [
        (&*stores, "sc", CutKind::Events, "1000 accesses"),
        (
            "thread { i := 0; while i >= 0 { i := i + 1 } }",
            "rc11",
            CutKind::Instructions,
            "200000 instructions",
        ),
        (
            "thread { i := 0; p := 0; while i < 20 { p := (p, p); i := i + 1 } }",
            "sc",
            CutKind::ValueSize,
            "grew",
        ),
        (thin_air, "c20", CutKind::ThinAir, "thin air"),
        (freeze, "psir", CutKind::Freeze, "`freeze`"),
    ] {
        let report = run(query(source, model));
        assert_eq!(Vec::from_iter(cuts(&report).iter().map(|cut| cut.0)), [kind], "{model}");
        assert!(report.cuts[0].text.contains(words), "{}", report.cuts[0]);
        assert!(report.warnings.iter().all(|warning| !warning.text.contains("loop")));
    }
}

/// XMC misses this outcome, which takes a re-execution that no load-buffering race starts.
const MISSED: &str = include_str!("../../../../web/gallery/reexecution/LB+coh-cyc.wl");

#[test]
fn an_incomplete_method_never_says_forbidden() {
    let (full, quick) = (run(query(MISSED, "xc20")), run(query(MISSED, "xc20:xmc")));
    assert_eq!((full.observation, &full.incomplete_method), (Observation::Sometimes, &None));
    assert_eq!((quick.status, quick.observation), (Status::Complete, Observation::Never));
    assert_eq!(quick.incomplete_method.as_ref().unwrap().full_model, "xc20");
    assert!(quick.headline.as_ref().unwrap().to_string().contains("was not found by XMC"));
    assert!(quick.rows.iter().all(|row| row.verdict != Verdict::Forbidden));
    assert!(quick.markdown().contains("not found by XMC") && !quick.markdown().contains("forbidden"));
    assert!(Comparison::of([&full, &quick]).rows.iter().all(|row| !row.differs));
    let notes = explain(query(MISSED, "xc20:xmc")).notes.join(" ");
    assert!(notes.contains("`xc20` tries them all") && !notes.contains("cannot be built"), "{notes}");
    assert!(!notes.contains("rejects each"), "{notes}");
    let relaxed = ask(query(MISSED, "xc20:xmc"), Task::Relax(Default::default())).repair.unwrap();
    assert!(relaxed.summary.starts_with("XMC can miss outcomes"), "{}", relaxed.summary);
    let unchanged = ask(query(MISSED, "xc20:xmc"), Task::Refine(MISSED.into())).optimisation.unwrap();
    assert_eq!(unchanged.sound, None);
}

#[test]
fn an_undef_inside_a_pair_may_be_any_value() {
    let source = "thread { a := [x].na; b := 0; if (a, 2) == (7, 2) { b := 1 } }\nthread { [x].na := 5 }\nexists b == 1";
    assert_eq!(run(query(source, "psir")).observation, Observation::Sometimes);
}
