//! The parts of the machine of "Operational Aspects of C/C++ Concurrency" that can be switched off, and how
//! an access is weakened without them.

use weaklens_lang::Mode;
use weaklens_lang::mode::AccessKind;

/// A part of the viewfront machine that an option switches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Aspect {
    /// Operation buffers, in which reads and writes wait to take effect.
    Postponement,
    /// The front that orders `sc` accesses.
    ScFront,
    /// The front that finds races on non-atomic accesses.
    NonAtomics,
    /// The fronts that carry release sequences.
    WriteFronts,
    /// The restrictions γ, which hold back an acquire of a release that overtook other operations.
    Gamma,
    /// Fronts that travel with the value of a consume load.
    Consume,
    /// The alternative join, which alone is off by default.
    EarlyJoin,
}

impl Aspect {
    /// In the order in which a model's name lists them.
    pub const ALL: [Self; 7] = [
        Self::Postponement,
        Self::ScFront,
        Self::NonAtomics,
        Self::WriteFronts,
        Self::Gamma,
        Self::Consume,
        Self::EarlyJoin,
    ];

    /// The option that changes it from its default, its title, and what that option means.
    pub fn words(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Postponement => {
                ("no-postpone", "Operation buffers", "every access takes effect in program order")
            }
            Self::ScFront => (
                "no-sc",
                "SC front",
                "`sc` loads act as `acq`, `sc` stores as `rel`, and an `sc` CAS as `acqrel`",
            ),
            Self::NonAtomics => {
                ("no-na", "Non-atomic front", "`na` accesses act as `rlx`, and nothing is a race")
            }
            Self::WriteFronts => {
                ("no-write-fronts", "Write fronts", "a relaxed store does not carry on a release sequence")
            }
            Self::Gamma => (
                "no-gamma",
                "Restrictions γ",
                "a release can be acquired before what it overtook has happened",
            ),
            Self::Consume => ("no-consume", "Consume", "`con` loads act as `rlx`"),
            Self::EarlyJoin => {
                ("join", "Early join", "threads may be joined while their operations are still pending")
            }
        }
    }

    /// Whether it is on in the model of this name.
    pub fn is_on_in(self, model: &str) -> bool {
        model.split(':').any(|option| option == self.words().0) == (self == Self::EarlyJoin)
    }

    /// The name of the model with this aspect switched.
    pub fn switched_in(self, model: &str) -> String {
        let differs =
            |aspect: &Self| (aspect.is_on_in(model) == (*aspect == Self::EarlyJoin)) != (*aspect == self);
        Self::ALL
            .into_iter()
            .filter(differs)
            .fold("viewfront".into(), |name, aspect| format!("{name}:{}", aspect.words().0))
    }
}

/// The aspects that are on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Aspects(u8);

impl Aspects {
    /// Those of the model of this name, such as `viewfront:no-sc`.
    pub fn of(model: &str) -> Self {
        Self(
            Aspect::ALL
                .into_iter()
                .filter(|aspect| aspect.is_on_in(model))
                .map(|aspect| 1 << aspect as u8)
                .sum(),
        )
    }

    /// Whether this one is on.
    pub fn has(self, aspect: Aspect) -> bool {
        self.0 >> aspect as u8 & 1 == 1
    }

    /// The mode in which an access acts.
    pub fn weaken(self, kind: AccessKind, mode: Mode) -> Mode {
        match (mode, kind) {
            (Mode::Na, _) if !self.has(Aspect::NonAtomics) => Mode::Rlx,
            (Mode::Con, _) if !self.has(Aspect::Consume) => Mode::Rlx,
            _ if mode != Mode::Sc || self.has(Aspect::ScFront) => mode,
            (_, AccessKind::Load) => Mode::Acq,
            (_, AccessKind::Store) => Mode::Rel,
            _ => Mode::AcqRel,
        }
    }
}
