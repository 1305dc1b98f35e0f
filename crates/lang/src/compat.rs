//! Released items whose shape the interpreter has outgrown, as conversions of today's.

#![allow(missing_docs)]

use crate::{Code, Thread};

pub mod dependency {
    use fixedbitset::FixedBitSet;

    pub use crate::thread::UpdateKind;
    use crate::thread::{self, Dependency};

    #[derive(Clone, Debug, Default, PartialEq, Eq)]
    pub struct Dependencies {
        pub address: FixedBitSet,
        pub data: FixedBitSet,
        pub control: FixedBitSet,
        pub comparand: FixedBitSet,
        pub update: Option<UpdateKind>,
    }

    const KINDS: [Dependency; 4] =
        [Dependency::Address, Dependency::Data, Dependency::Control, Dependency::Comparand];

    impl Dependencies {
        pub fn split(&self, read: usize) -> (Self, Self) {
            let (of_read, of_write) = self.to_current().split(read, true);
            (Self::from_current(&of_read), Self::from_current(&of_write))
        }

        pub fn renumbered(&self, number: impl Fn(usize) -> usize) -> Self {
            Self::from_current(&self.to_current().renumbered(number))
        }

        pub fn from_current(current: &thread::Dependencies) -> Self {
            let [address, data, control, comparand] = KINDS.map(|kind| current[kind].iter().collect());
            Self { address, data, control, comparand, update: current.update }
        }

        pub fn to_current(&self) -> thread::Dependencies {
            let mut current = thread::Dependencies::default();
            for (kind, reads) in
                KINDS.into_iter().zip([&self.address, &self.data, &self.control, &self.comparand])
            {
                current[kind] = reads.ones().collect();
            }
            current.update = self.update;
            current
        }
    }
}

pub mod knob {
    pub use crate::ordering_site::{OrderingSite as Knob, edited, ordering_sites as knobs};
}

#[doc(hidden)]
impl Thread {
    pub fn dependencies(&self, code: &Code) -> Option<dependency::Dependencies> {
        self.depends_on(code).as_ref().map(dependency::Dependencies::from_current)
    }
}
