//! Compilation schemes, as tables from a C access to the instructions that replace it.

use crate::mode::AccessKind::{self, Fence, Load, Rmw, Store};
use crate::mode::Mode::{self, AcqRel, Mf, Nt, Rel, Rlx, Sc, Sf, Srlx, Tso};

/// What one access or fence becomes: fences, the access itself if it stays, and more fences.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Translation {
    pub before: &'static [Mode],
    pub mode: Option<Mode>,
    pub after: &'static [Mode],
}

impl Translation {
    pub const fn to(mode: Mode) -> Self {
        Self { before: &[], mode: Some(mode), after: &[] }
    }

    const fn fenced(before: &'static [Mode], after: &'static [Mode]) -> Self {
        Self { before, mode: Some(Tso), after }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Scheme {
    /// As `--to` takes it, which is also the name of the model of its target.
    pub name: &'static str,
    pub title: &'static str,
    /// The first rule that fits applies.
    rules: &'static [(AccessKind, &'static [Mode], Translation)],
}

const ANY: &[Mode] = &Mode::OF_C;
const NOTHING: Translation = Translation { before: &[], mode: None, after: &[] };

/// Definition 4.1 of the inline-assembly paper.
pub const X86: Scheme = Scheme {
    name: "ex86",
    title: "x86, standard scheme",
    rules: &[
        (Store, &[Sc], Translation::fenced(&[], &[Mf])),
        (Store, ANY, Translation::to(Tso)),
        (Load, ANY, Translation::to(Tso)),
        (Rmw, ANY, Translation::to(Tso)),
        (Fence, &[Sc], Translation::to(Mf)),
        (Fence, ANY, NOTHING),
    ],
};

/// Definition 4.2, as published: it miscompiles a relaxed store followed by an inline x86 store.
pub const X86_NON_TEMPORAL: Scheme = Scheme {
    name: "ex86:nt",
    title: "x86, relaxed stores non-temporal",
    rules: &[
        (Store, &[Sc], Translation::fenced(&[Sf], &[Mf])),
        (Store, &[Rel], Translation::fenced(&[Sf], &[])),
        (Store, &[Rlx, Srlx], Translation::to(Nt)),
        (Store, ANY, Translation::to(Tso)),
        (Load, ANY, Translation::to(Tso)),
        (Rmw, ANY, Translation::to(Tso)),
        (Fence, &[Sc], Translation::to(Mf)),
        (Fence, &[Rel, AcqRel], Translation::to(Sf)),
        (Fence, ANY, NOTHING),
    ],
};

impl Scheme {
    pub const ALL: [&'static Self; 2] = [&X86, &X86_NON_TEMPORAL];

    pub fn named(name: &str) -> Option<&'static Self> {
        Self::ALL.into_iter().find(|scheme| scheme.name == name)
    }

    /// Assembly, which no rule mentions, stays as it is.
    pub fn translate(&self, kind: AccessKind, mode: Mode) -> Translation {
        let rule = self.rules.iter().find(|rule| rule.0 == kind && rule.1.contains(&mode));
        rule.map_or(Translation::to(mode), |rule| rule.2)
    }
}
