//! Syntactic dependencies: `a * 0` depends on the read of `a`, whatever its value.

use fixedbitset::FixedBitSet;

use crate::code::{Address, Change, Op, Pure};

/// The reads that an access depends on, by the numbers that the model gave them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Dependencies {
    pub address: FixedBitSet,
    pub data: FixedBitSet,
    pub control: FixedBitSet,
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
            Op::JumpUnless(condition, _) => self.control.union_with(&self.sources([condition])),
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
        let (address, data) = match op {
            Op::Load { address, .. } => (Some(address), vec![]),
            Op::Store { address, value, .. } => (Some(address), vec![value]),
            Op::Update { address, change, .. } => match change {
                Change::Exchange(value) | Change::Fetch(_, value) => (Some(address), vec![value]),
                Change::Cas { expected, new } => (Some(address), vec![expected, new]),
            },
            _ => (None, vec![]),
        };
        let pointer = if let Some(Address::Computed(pointer, _)) = address { Some(pointer) } else { None };
        Dependencies {
            address: self.sources(pointer),
            data: self.sources(data),
            control: self.control.clone(),
        }
    }
}
