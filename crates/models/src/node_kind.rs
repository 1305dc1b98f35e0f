//! The kinds of node of a mixed graph for x86: Figs. 15 and 17 of "Extending the C/C++ Memory Model with
//! Inline Assembly". Each is a set that a cat text can name.

use weaklens_graph::Kind;
use weaklens_graph::execution::Event;
use weaklens_lang::Mode;
use weaklens_lang::hardware::Architecture;
use weaklens_lang::scheme::Scheme;

/// The kinds of node of Figs. 15 and 17, named by their source and then their target events.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeKind {
    /// A load, which stays one.
    Read,
    /// A store, which becomes a plain one.
    Write,
    /// A store, which gets an `mfence` after it.
    WriteThenMfence,
    /// A store, which becomes a non-temporal one.
    NonTemporalWrite,
    /// A store, which gets an `sfence` before it.
    SfenceThenWrite,
    /// A store, which gets an `sfence` before it and an `mfence` after it.
    WriteBetweenFences,
    /// A read-modify-write that succeeds.
    Update,
    /// One that only reads.
    FailedUpdate,
    /// A fence, which becomes an `mfence`.
    Mfence,
    /// A fence, which becomes an `sfence`.
    Sfence,
    /// A fence, which compiles to nothing.
    ErasedFence,
    /// An initial write.
    Init,
}

impl NodeKind {
    /// The sets that a cat text over mixed nodes can use.
    pub const NAMES: [&str; 12] = [
        "R-R",
        "W-W",
        "W-WMF",
        "W-NT",
        "W-SFW",
        "W-SFWMF",
        "RMW-RMW-S",
        "RMW-RMW-F",
        "F-MF",
        "F-SF",
        "F-none",
        "I-I",
    ];

    /// Only the x86 schemes have kinds.
    pub fn of_event(source: &Event, scheme: Scheme) -> Option<Self> {
        let translation = scheme.translate(source.kind.access(), source.mode);
        (scheme.architecture == Architecture::X86).then_some(
            match (source.kind, translation.before, translation.mode, translation.after) {
                (Kind::Init, ..) => Self::Init,
                (Kind::Read, ..) => Self::Read,
                (Kind::Update, ..) => Self::Update,
                (Kind::FailedUpdate, ..) => Self::FailedUpdate,
                (Kind::Fence, _, None, _) => Self::ErasedFence,
                (Kind::Fence, _, Some(Mode::Sf), _) => Self::Sfence,
                (Kind::Fence, ..) => Self::Mfence,
                (Kind::Write, _, Some(Mode::Nt), _) => Self::NonTemporalWrite,
                (Kind::Write, [], _, []) => Self::Write,
                (Kind::Write, [], ..) => Self::WriteThenMfence,
                (Kind::Write, _, _, []) => Self::SfenceThenWrite,
                (Kind::Write, ..) => Self::WriteBetweenFences,
            },
        )
    }

    /// Its bit among an event's tags.
    pub fn tag(self) -> u32 {
        1 << self as u32
    }
}
