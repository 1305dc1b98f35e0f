//! The reads that an access depends on. Dependencies are syntactic: `a * 0` depends on the read of `a`.

use crate::mode::Mode;

/// A set of reads, by the numbers that the model gave them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Reads {
    /// The first 64. A search copies these sets at each step, and few graphs have more events.
    low: u64,
    /// The others, if there are any. The last word is not 0.
    high: Option<Box<[u64]>>,
}

impl Reads {
    /// Adds one.
    pub fn insert(&mut self, read: usize) {
        match read / 64 {
            0 => self.low |= 1 << read,
            word => {
                let high = (1..=word).map(|index| u64::from(index == word) << (read % 64)).collect();
                self.union_with(&Self { low: 0, high: Some(high) });
            }
        }
    }

    /// Adds all of these.
    pub fn union_with(&mut self, other: &Self) {
        self.low |= other.low;
        if let Some(theirs) = &other.high {
            let mut high = self.high.take().unwrap_or_default().into_vec();
            high.resize(high.len().max(theirs.len()), 0);
            high.iter_mut().zip(theirs).for_each(|(own, other)| *own |= other);
            self.high = Some(high.into());
        }
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.low == 0 && self.high.is_none()
    }

    /// Each, from the lowest.
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.words().enumerate().flat_map(|(index, word)| {
            let remaining = std::iter::successors(Some(word), |word| Some(word & word.wrapping_sub(1)));
            remaining
                .take_while(|&word| word != 0)
                .map(move |word| 64 * index + word.trailing_zeros() as usize)
        })
    }

    /// The set as bits, 64 at a time.
    pub fn words(&self) -> impl Iterator<Item = u64> {
        std::iter::once(self.low).chain(self.high.iter().flatten().copied())
    }
}

impl FromIterator<usize> for Reads {
    fn from_iter<I: IntoIterator<Item = usize>>(reads: I) -> Self {
        let mut set = Self::default();
        reads.into_iter().for_each(|read| set.insert(read));
        set
    }
}

/// A way in which an access depends on a read, through registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dependency {
    /// Its address is computed from the read.
    Address,
    /// What it writes is.
    Data,
    /// An earlier branch tested the read.
    Control,
    /// What a compare-and-swap expects is computed from the read.
    Comparand,
    /// The read only picked which value its address is computed from, as the condition of a `CSEL` does.
    PickAddress,
    /// The same for what it writes, or for what a compare-and-swap expects.
    PickData,
    /// The same for what an earlier branch tested.
    PickControl,
}

impl Dependency {
    /// Every kind.
    pub const ALL: &[Self] = &[
        Self::Address,
        Self::Data,
        Self::Control,
        Self::Comparand,
        Self::PickAddress,
        Self::PickData,
        Self::PickControl,
    ];

    /// Whether it passes through a pick.
    pub fn is_pick(self) -> bool {
        matches!(self, Self::PickAddress | Self::PickData | Self::PickControl)
    }
}

/// It decides how an update's write, and what follows it, depend on its read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UpdateKind {
    /// It writes a value of its own.
    Exchange,
    /// It combines the value read with an operand.
    Fetch,
    /// It writes only if it reads what it expects.
    Cas {
        /// Its mode if it writes.
        success: Mode,
        /// Its mode if it does not.
        failure: Mode,
    },
}

/// All that one access depends on. Index it by [`Dependency`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Dependencies {
    reads: [Reads; Dependency::ALL.len()],
    /// If the access is an update, its kind.
    pub update: Option<UpdateKind>,
}

impl std::ops::Index<Dependency> for Dependencies {
    type Output = Reads;

    fn index(&self, kind: Dependency) -> &Reads {
        &self.reads[kind as usize]
    }
}

impl std::ops::IndexMut<Dependency> for Dependencies {
    fn index_mut(&mut self, kind: Dependency) -> &mut Reads {
        &mut self.reads[kind as usize]
    }
}

impl Dependencies {
    /// Those of the two events of an update, of which the read has this number. With `through_register`,
    /// two instructions make it, so what a fetch writes has a data dependency on what it read.
    pub fn split(&self, read: usize, through_register: bool) -> (Self, Self) {
        let (mut of_read, mut of_write) = (self.clone(), self.clone());
        (of_read[Dependency::Data], of_read[Dependency::PickData]) = Default::default();
        of_write[Dependency::Comparand] = Reads::default();
        if through_register && self.update == Some(UpdateKind::Fetch) {
            of_write[Dependency::Data].insert(read);
        }
        (of_read, of_write)
    }

    /// The same, after the reads got new numbers.
    pub fn renumbered(&self, number: impl Fn(usize) -> usize) -> Self {
        Self {
            reads: self.reads.each_ref().map(|reads| reads.iter().map(&number).collect()),
            update: self.update,
        }
    }
}
