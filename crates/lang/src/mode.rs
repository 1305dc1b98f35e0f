//! Access modes, and which kind of access may have which.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::hardware::{Barrier, Marks};

/// How strongly an access or a fence orders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Mode {
    /// Non-atomic: a race on it is undefined behaviour.
    Na,
    /// `memory_order_consume`
    Con,
    /// `memory_order_relaxed`
    Rlx,
    /// Strong relaxed: a store that stays after its thread's earlier loads.
    Srlx,
    /// `memory_order_acquire`
    Acq,
    /// `memory_order_release`
    Rel,
    /// `memory_order_acq_rel`
    AcqRel,
    /// `memory_order_seq_cst`
    Sc,
    /// A plain x86 access.
    Tso,
    /// An x86 non-temporal store.
    Nt,
    /// An x86 `sfence`.
    Sf,
    /// An x86 `mfence`.
    Mf,
    /// An access on Armv8 or Power.
    Hardware(Marks),
    /// A barrier on Armv8 or Power.
    Barrier(Barrier),
}

/// How a text writes its modes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// `.rel`
    Wl,
    /// `memory_order_release`
    C,
    /// `std::memory_order_release`
    Cpp,
    /// `Release`
    Rust,
}

/// The memory orders, as C and as Rust write them. Rust has no consume.
pub(crate) const ORDERS: [(&str, &str, Mode); 6] = [
    ("memory_order_relaxed", "Relaxed", Mode::Rlx),
    ("memory_order_acquire", "Acquire", Mode::Acq),
    ("memory_order_consume", "Acquire", Mode::Con),
    ("memory_order_release", "Release", Mode::Rel),
    ("memory_order_acq_rel", "AcqRel", Mode::AcqRel),
    ("memory_order_seq_cst", "SeqCst", Mode::Sc),
];

impl Mode {
    /// The modes that can be written outside `asm`.
    pub const OF_C: [Self; 8] =
        [Self::Na, Self::Con, Self::Rlx, Self::Srlx, Self::Acq, Self::Rel, Self::AcqRel, Self::Sc];

    /// Hardware accesses share one name; `Display` tells them apart.
    pub fn name(self) -> &'static str {
        match self {
            Self::Na => "na",
            Self::Con => "con",
            Self::Rlx => "rlx",
            Self::Srlx => "srlx",
            Self::Acq => "acq",
            Self::Rel => "rel",
            Self::AcqRel => "acqrel",
            Self::Sc => "sc",
            Self::Tso => "tso",
            Self::Nt => "nt",
            Self::Sf => "sf",
            Self::Mf => "mf",
            Self::Hardware(_) => "plain",
            Self::Barrier(barrier) => barrier.instruction(),
        }
    }

    /// The mode of the load that a compare-and-swap of this mode makes when it fails.
    pub fn read_part(self) -> Self {
        match self {
            Self::Rel | Self::Srlx => Self::Rlx,
            Self::AcqRel => Self::Acq,
            Self::Hardware(marks) => Self::Hardware(marks - Marks::OF_WRITES),
            other => other,
        }
    }

    /// The mode of the store that an update of this mode makes when it succeeds.
    pub fn write_part(self) -> Self {
        match self {
            Self::Acq | Self::Con => Self::Rlx,
            Self::AcqRel => Self::Rel,
            Self::Hardware(marks) => Self::Hardware(marks - Marks::OF_READS),
            other => other,
        }
    }

    /// As a text of this kind writes it. C and Rust have no order for a non-atomic access.
    pub fn spelt(self, spelling: Spelling) -> String {
        let order = ORDERS.into_iter().find(|order| order.2 == self).unwrap_or(ORDERS[0]);
        match spelling {
            Spelling::Wl => format!(".{self}"),
            Spelling::C | Spelling::Cpp => order.0.into(),
            Spelling::Rust => order.1.into(),
        }
    }

    /// Whether it is a hardware access with all of these marks.
    pub fn has(self, wanted: Marks) -> bool {
        matches!(self, Self::Hardware(marks) if marks.contains(wanted))
    }

    /// A number that differs for each mode.
    pub fn code(self) -> u8 {
        match self {
            Self::Na => 0,
            Self::Con => 1,
            Self::Rlx => 2,
            Self::Srlx => 3,
            Self::Acq => 4,
            Self::Rel => 5,
            Self::AcqRel => 6,
            Self::Sc => 7,
            Self::Tso => 8,
            Self::Nt => 9,
            Self::Sf => 10,
            Self::Mf => 11,
            Self::Barrier(barrier) => 16 + barrier as u8,
            Self::Hardware(marks) => 128 | marks.bits(),
        }
    }

    /// What it guarantees, as a set of bits: one mode is weaker than another if its set is smaller.
    pub fn strength(self) -> u8 {
        match self {
            Self::Na | Self::Nt => 0,
            Self::Acq => 0b011,
            Self::Rel => 0b101,
            Self::AcqRel => 0b111,
            Self::Sc | Self::Mf => 0b1111,
            _ => 1,
        }
    }

    /// Whether the other guarantees all that it does.
    pub fn is_at_most(self, other: Self) -> bool {
        self.strength() & !other.strength() == 0
    }

    /// Whether it is the mode of an x86 instruction.
    pub fn is_x86(self) -> bool {
        matches!(self, Self::Tso | Self::Nt | Self::Sf | Self::Mf)
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Hardware(marks) if !marks.is_empty() => out.write_str(&marks.words().join(".")),
            _ => out.write_str(self.name()),
        }
    }
}

/// The kinds of instruction that have a mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AccessKind {
    /// Only reads.
    Load,
    /// Only writes.
    Store,
    /// Reads, and may write in the same step.
    Rmw,
    /// Orders accesses, and has no location.
    Fence,
}

impl AccessKind {
    /// The C modes that this kind of access can have.
    pub fn modes(self) -> &'static [Mode] {
        use Mode::*;
        match self {
            Self::Load => &[Na, Con, Rlx, Acq, Sc],
            Self::Store => &[Na, Rlx, Srlx, Rel, Sc],
            Self::Rmw => &Mode::OF_C,
            Self::Fence => &[Acq, Rel, AcqRel, Sc],
        }
    }

    /// As a sentence names it.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Load => "load",
            Self::Store => "store",
            Self::Rmw => "read-modify-write",
            Self::Fence => "fence",
        }
    }
}
