//! Syntactic dependencies: `a * 0` depends on the read of `a`, whatever its value.

use fixedbitset::FixedBitSet;

use crate::code::{Address, Change, Op, Pure};
use crate::mode::Mode;

/// The reads that an access depends on, by the numbers that the model gave them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Dependencies {
    pub address: FixedBitSet,
    pub data: FixedBitSet,
    pub control: FixedBitSet,
    /// Those of the value that a compare-and-swap expects.
    pub comparand: FixedBitSet,
    pub update: Option<UpdateKind>,
}

/// It decides how an update's write, and what follows it, depend on its read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UpdateKind {
    Exchange,
    Fetch,
    Cas { success: Mode, failure: Mode },
}

impl Dependencies {
    /// Those of the two events of an update, of which the read has this number.
    pub fn split(&self, read: usize) -> (Self, Self) {
        let mut write = Self { comparand: FixedBitSet::new(), ..self.clone() };
        if self.update == Some(UpdateKind::Fetch) {
            write.data.grow_and_insert(read);
        }
        (Self { data: FixedBitSet::new(), ..self.clone() }, write)
    }

    /// The same, after the reads got new numbers.
    pub fn renumbered(&self, number: impl Fn(usize) -> usize) -> Self {
        let map = |reads: &FixedBitSet| reads.ones().map(&number).collect();
        Self {
            address: map(&self.address),
            data: map(&self.data),
            control: map(&self.control),
            comparand: map(&self.comparand),
            update: self.update,
        }
    }
}

/// Which reads have flowed into each register, and into the branches taken so far.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Taint {
    registers: Vec<FixedBitSet>,
    /// Never cleared: a control dependency reaches past the point where the branches meet.
    control: FixedBitSet,
}

impl Taint {
    pub fn new(registers: usize) -> Self {
        Self { registers: vec![FixedBitSet::new(); registers], control: FixedBitSet::new() }
    }

    fn sources<'a>(&self, expressions: impl IntoIterator<Item = &'a Pure>) -> FixedBitSet {
        let mut reads = FixedBitSet::new();
        for expression in expressions {
            expression.leaves(&mut |leaf| {
                if let Pure::Register(register) = leaf {
                    reads.union_with(&self.registers[*register]);
                }
            });
        }
        reads
    }

    pub fn follow(&mut self, op: &Op) {
        match op {
            Op::Assign(to, value) | Op::Freeze(to, value) => self.registers[*to] = self.sources([value]),
            Op::JumpUnless(condition, _) | Op::Depend(condition) => {
                self.control.union_with(&self.sources([condition]))
            }
            _ => {}
        }
    }

    pub fn load(&mut self, register: usize, event: usize) {
        self.registers[register].clear();
        self.registers[register].grow_and_insert(event);
    }

    pub fn copy(&mut self, register: usize, from: &Self) {
        self.registers[register].clone_from(&from.registers[register]);
    }

    pub fn of(&self, op: &Op) -> Dependencies {
        let (address, data, comparand) = match op {
            Op::Load { address, .. } => (Some(address), None, None),
            Op::Store { address, value, .. } => (Some(address), Some(value), None),
            Op::Update { address, change, .. } => match change {
                Change::Exchange(value) | Change::Fetch(_, value) => (Some(address), Some(value), None),
                Change::Cas { expected, new } => (Some(address), Some(new), Some(expected)),
            },
            _ => (None, None, None),
        };
        let pointer = if let Some(Address::Computed(pointer, _)) = address { Some(pointer) } else { None };
        Dependencies {
            address: self.sources(pointer),
            data: self.sources(data),
            control: self.control.clone(),
            comparand: self.sources(comparand),
            update: match *op {
                Op::Update { change: Change::Exchange(_), .. } => Some(UpdateKind::Exchange),
                Op::Update { change: Change::Fetch(..), .. } => Some(UpdateKind::Fetch),
                Op::Update { mode, failure, .. } => Some(UpdateKind::Cas { success: mode, failure }),
                _ => None,
            },
        }
    }
}
