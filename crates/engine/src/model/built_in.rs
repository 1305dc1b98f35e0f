//! The table of built-in models.

use std::collections::BTreeMap;

use weaklens_lang::ast::Feature::{
    self, Array, BlindUpdate, Consume, Fence, Freeze, InlineAssembly, NonAtomic, NonAtomicRmw, Par, Print,
    ScAccess, ScFence, StrongRelaxed, X86Test,
};
use weaklens_lang::ast::Format;
use weaklens_lang::{Program, Span};

use crate::machine::Kind;
use crate::machine::promising::Flavour;

#[derive(Debug)]
pub struct BuiltIn {
    pub name: &'static str,
    pub title: &'static str,
    pub summary: &'static str,
    /// Its axioms. A model without them is a machine that takes options.
    pub file: Option<&'static str>,
    /// A machine with the outcomes of its axioms.
    pub(super) machine: Option<Kind>,
    /// The constructs that it does not define.
    pub(super) lacks: &'static [Feature],
}

pub(super) const X86_LACKS: &[Feature] = &[Print, Freeze];
pub(super) const XMM_LACKS: &[Feature] = &[Print, Freeze, Par];
const C20_LACKS: &[Feature] = &[Print, Freeze, InlineAssembly, X86Test, NonAtomicRmw, ScAccess, ScFence];
const XC20_LACKS: &[Feature] =
    &[Print, Freeze, InlineAssembly, X86Test, NonAtomicRmw, ScAccess, ScFence, Par];
const IN_ORDER_LACKS: &[Feature] = &[InlineAssembly, X86Test, NonAtomicRmw, ScAccess, Consume, StrongRelaxed];
const RC11_LACKS: &[Feature] = &[Print, Freeze, InlineAssembly, X86Test, NonAtomicRmw];

pub const BUILT_IN: &[BuiltIn] = &[
    BuiltIn {
        name: "sc",
        title: "SC",
        summary: "Sequential consistency: threads take turns. Modes are ignored and nothing is a race",
        file: Some("sc.cat"),
        machine: Some(Kind::Interleaving),
        lacks: &[Print, Freeze, InlineAssembly],
    },
    BuiltIn {
        name: "ra",
        title: "Release/acquire",
        summary: "Every read acquires and every write releases",
        file: Some("ra.cat"),
        machine: Some(Kind::ReleaseAcquire),
        lacks: &[Print, Freeze, InlineAssembly, X86Test],
    },
    BuiltIn {
        name: "rc11",
        title: "RC11",
        summary: "The repaired C/C++11 model, as published in 2017",
        file: Some("rc11.cat"),
        machine: None,
        lacks: RC11_LACKS,
    },
    BuiltIn {
        name: "rc11-cpp20",
        title: "RC11 (C++20)",
        summary: "RC11 with the shorter release sequences of C++20",
        file: Some("rc11-cpp20.cat"),
        machine: None,
        lacks: RC11_LACKS,
    },
    BuiltIn {
        name: "rc11-ex86",
        title: "RC11 + inline x86",
        summary: "RC11 (C++20) with inline x86 assembly and non-temporal stores",
        file: Some("rc11-ex86.cat"),
        machine: None,
        lacks: &[Print, Freeze, NonAtomicRmw],
    },
    BuiltIn {
        name: "ex86",
        title: "x86",
        summary: "x86-TSO with non-temporal stores. C accesses are compiled first",
        file: Some("ex86.cat"),
        machine: Some(Kind::StoreBuffers),
        lacks: X86_LACKS,
    },
    BuiltIn {
        name: "ex86:nt",
        title: "x86 (nt scheme)",
        summary: "As ex86, but relaxed stores compile to non-temporal ones",
        file: Some("ex86.cat"),
        machine: Some(Kind::StoreBuffers),
        lacks: X86_LACKS,
    },
    BuiltIn {
        name: "c20",
        title: "C20",
        summary: "C++20 without sc, as the standard has it: nothing rules out thin air",
        file: Some("c20.cat"),
        machine: None,
        lacks: C20_LACKS,
    },
    BuiltIn {
        name: "rc20",
        title: "RC20",
        summary: "C20 without cycles of po and rf, so without load buffering",
        file: Some("rc20.cat"),
        machine: None,
        lacks: C20_LACKS,
    },
    BuiltIn {
        name: "xc20",
        title: "XC20",
        summary: "The C20 graphs that can be built by executing and re-executing",
        file: Some("xc20.cat"),
        machine: None,
        lacks: XC20_LACKS,
    },
    BuiltIn {
        name: "xc20:xmc",
        title: "XC20, XMC search",
        summary: "Only the re-executions that start from a load-buffering race: quick, but it can miss graphs",
        file: Some("xc20.cat"),
        machine: None,
        lacks: XC20_LACKS,
    },
    BuiltIn {
        name: "viewfront",
        title: "Viewfronts",
        summary: "An operational C11: a history, viewfronts and operation buffers, in aspects that switch off",
        file: None,
        machine: None,
        lacks: &[
            Print,
            Freeze,
            InlineAssembly,
            X86Test,
            NonAtomicRmw,
            Fence,
            BlindUpdate,
            StrongRelaxed,
            Array,
        ],
    },
    BuiltIn {
        name: "vrc11",
        title: "vRC11",
        summary: "An in-order machine with views, in which an access races only with earlier writes",
        file: None,
        machine: Some(Kind::Promising(Flavour::Vrc11)),
        lacks: IN_ORDER_LACKS,
    },
    BuiltIn {
        name: "vrc11-axioms",
        title: "vRC11 (axioms)",
        summary: "The same model, as axioms",
        file: Some("vrc11-axioms.cat"),
        machine: None,
        lacks: IN_ORDER_LACKS,
    },
    BuiltIn {
        name: "psir",
        title: "PS-IR",
        summary: "vRC11 for compilers: locations can be promised, and a racy read gives undef",
        file: None,
        machine: Some(Kind::Promising(Flavour::PsIr)),
        lacks: IN_ORDER_LACKS,
    },
    BuiltIn {
        name: "ps2.1",
        title: "PS2.1",
        summary: "The promising semantics: a thread may promise a write that it can make alone",
        file: None,
        machine: Some(Kind::Promising(Flavour::Ps2)),
        lacks: &[InlineAssembly, X86Test, NonAtomicRmw, ScAccess, Consume, NonAtomic],
    },
];

impl BuiltIn {
    /// The name may have options, if the model takes them.
    pub fn named(name: &str) -> Option<&'static Self> {
        BUILT_IN.iter().find(|model| {
            model.name == name || (model.file.is_none() && name.split(':').next() == Some(model.name))
        })
    }

    /// A text that defines the same model, under a title of its own.
    pub fn copy(&self) -> Option<String> {
        let no_files = BTreeMap::new();
        let (_, body) = super::file(self.file?, &no_files)?.split_once('\n')?;
        let body =
            body.replace("(* weaklens: compile ex86 *)", &format!("(* weaklens: compile {} *)", self.name));
        Some(format!("\"my {}\"\n{body}", self.title))
    }

    /// The model that a test gets when none is named.
    pub fn default_for(program: &Program) -> &'static str {
        match program.format {
            Format::X86 => "ex86",
            _ if program.first_use(InlineAssembly).is_some() => "rc11-ex86",
            _ => "rc11",
        }
    }

    /// The names of those that have a machine and support the program.
    pub fn steppable(program: &Program) -> Vec<String> {
        let machines = BUILT_IN.iter().filter(|model| model.machine.is_some() || model.file.is_none());
        machines
            .filter(|model| first_missing(program, model.lacks).is_none())
            .map(|model| model.name.into())
            .collect()
    }
}

/// The program's first use of one of these constructs, in words, with the nearest thing to it.
pub(super) fn first_missing(
    program: &Program,
    lacks: &[Feature],
) -> Option<(&'static str, &'static str, Span)> {
    let &(feature, span) = program.features.iter().find(|used| lacks.contains(&used.0))?;
    let what = match feature {
        InlineAssembly => "`asm`",
        X86Test => "an x86 test",
        Print => "`print`",
        Freeze => "`freeze`",
        NonAtomicRmw => "a non-atomic read-modify-write",
        Fence => "fences",
        BlindUpdate => "a read-modify-write other than `cas`",
        StrongRelaxed => "the mode `srlx`",
        Array => "arrays",
        ScAccess => "`sc` accesses",
        ScFence => "`sc` fences",
        Par => "nested threads",
        Consume => "the mode `con`",
        NonAtomic => "non-atomic accesses",
        _ => "this construct",
    };
    let nearest = match feature {
        ScAccess if lacks.contains(&ScFence) => "the nearest is `rel` or `acq`; or ",
        ScFence => "the nearest is `fadd.acqrel([fence], 0)`, on one location for all fences; or ",
        ScAccess => "the nearest is `rel` or `acq`, with a `fence.sc` between two accesses; or ",
        Consume => "the nearest is `acq`; or ",
        NonAtomic | NonAtomicRmw | StrongRelaxed => "the nearest is `rlx`; or ",
        BlindUpdate => "the nearest is `cas` in a loop; or ",
        _ => "",
    };
    Some((what, nearest, span))
}
