//! The open set of names that an architecture gives to its accesses and fences.
//!
//! A [`crate::Mode`] says what all models understand. An annotation says more, such as which of several
//! barriers it was, and a cat text can use it as a set of events.

/// Each with its meaning. An architecture adds its own here.
const KNOWN: [(&str, &str); 17] = [
    ("DMB.ISH", "A full barrier for the inner shareable domain."),
    ("DMB.ISHLD", "A barrier after loads, for the inner shareable domain."),
    ("DMB.ISHST", "A barrier between stores, for the inner shareable domain."),
    ("DMB.OSH", "A full barrier for the outer shareable domain."),
    ("DMB.OSHLD", "A barrier after loads, for the outer shareable domain."),
    ("DMB.OSHST", "A barrier between stores, for the outer shareable domain."),
    ("DSB.SY", "A full synchronisation barrier."),
    ("DSB.LD", "A synchronisation barrier after loads."),
    ("DSB.ISH", "A full synchronisation barrier for the inner shareable domain."),
    ("DSB.ISHLD", "A synchronisation barrier after loads, for the inner shareable domain."),
    ("DSB.ISHST", "A synchronisation barrier after stores, for the inner shareable domain."),
    ("DSB.OSH", "A full synchronisation barrier for the outer shareable domain."),
    ("DSB.OSHLD", "A synchronisation barrier after loads, for the outer shareable domain."),
    ("DSB.OSHST", "A synchronisation barrier after stores, for the outer shareable domain."),
    ("AMO.CAS", "Part of a CAS instruction."),
    (
        "AMO.OP",
        "Part of an atomic instruction, such as LDADD, that computes what it writes from what it read.",
    ),
    ("AMO.SWP", "Part of a SWP instruction."),
];

/// One name of that set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Annotation(u8);

impl Annotation {
    /// Every one that some architecture uses.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..KNOWN.len() as u8).map(Self)
    }

    /// The one of this name, if there is one.
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|annotation| annotation.name() == name)
    }

    /// As a cat text writes it: `DMB.ISH`.
    pub fn name(self) -> &'static str {
        KNOWN[usize::from(self.0)].0
    }

    /// Its sentence in an explanation.
    pub fn meaning(self) -> &'static str {
        KNOWN[usize::from(self.0)].1
    }
}

/// The annotations of one access or fence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Annotations(u64);

const _: () = assert!(KNOWN.len() <= u64::BITS as usize, "`Annotations` needs more bits");

impl Annotations {
    /// These, and one more.
    pub fn with(self, annotation: Annotation) -> Self {
        Self(self.0 | 1 << annotation.0)
    }

    /// Whether this one is among them.
    pub fn contains(self, annotation: Annotation) -> bool {
        self.0 >> annotation.0 & 1 == 1
    }

    /// Each of them.
    pub fn iter(self) -> impl Iterator<Item = Annotation> {
        Annotation::all().filter(move |&annotation| self.contains(annotation))
    }

    /// A number that differs for each set.
    pub fn code(self) -> u64 {
        self.0
    }
}
