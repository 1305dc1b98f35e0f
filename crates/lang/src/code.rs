//! A program as flat instructions, one routine for each thread that it can start.

use std::ops::Range;

use crate::diagnostic::Span;
use crate::hardware::Marks;
use crate::location::{Location, Locations};
use crate::mode::Mode;
use crate::operator::{BinaryOp, Fault, UnaryOp};
use crate::value::Value;

/// An expression over registers, with no access to memory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pure {
    Constant(Value),
    Register(usize),
    Unary(UnaryOp, Box<Pure>),
    Binary(BinaryOp, Box<(Pure, Pure)>),
}

impl Pure {
    pub(crate) fn int(number: i64) -> Self {
        Self::Constant(Value::Int(number))
    }

    pub fn binary(op: BinaryOp, left: Self, right: Self) -> Self {
        Self::Binary(op, Box::new((left, right)))
    }

    pub fn evaluate(&self, registers: &[Value]) -> Result<Value, Fault> {
        match self {
            Self::Constant(value) => Ok(value.clone()),
            Self::Register(register) => Ok(registers[*register].clone()),
            Self::Unary(op, operand) => op.apply(operand.evaluate(registers)?),
            Self::Binary(op, operands) => {
                let left = operands.0.evaluate(registers)?;
                match op.short_circuit(&left) {
                    Some(settled) => Ok(settled),
                    None => op.apply(left, operands.1.evaluate(registers)?),
                }
            }
        }
    }

    /// Calls `visit` on each constant and register, left to right.
    pub fn leaves(&self, visit: &mut impl FnMut(&Self)) {
        match self {
            Self::Constant(_) | Self::Register(_) => visit(self),
            Self::Unary(_, operand) => operand.leaves(visit),
            Self::Binary(_, operands) => {
                operands.0.leaves(visit);
                operands.1.leaves(visit);
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Address {
    Fixed(Location),
    /// A pointer, and the cells that it is known to stay within.
    Computed(Pure, Option<Range<usize>>),
}

/// What a read-modify-write stores, given the value that it read.
#[derive(Clone, Debug)]
pub(crate) enum Change {
    Exchange(Pure),
    Fetch(BinaryOp, Pure),
    Cas { expected: Pure, new: Pure },
}

#[derive(Clone, Debug)]
pub(crate) enum Op {
    Assign(usize, Pure),
    Load {
        to: usize,
        address: Address,
        mode: Mode,
    },
    Store {
        address: Address,
        value: Pure,
        mode: Mode,
    },
    Update {
        to: usize,
        address: Address,
        mode: Mode,
        failure: Mode,
        change: Change,
    },
    Fence(Mode),
    /// Assigns a value, or any constant if that is `undef`.
    Freeze(usize, Pure),
    /// Starts these routines and waits for them.
    Spawn(Vec<usize>),
    Jump(usize),
    JumpUnless(Pure, usize),
    /// A branch on this value to the next instruction.
    Depend(Pure),
    /// May jump or not.
    Choose(usize),
    /// Counts one more round in this register, unless that passes the unrolling bound.
    Iterate(usize),
    /// Notes how many events and effects the thread has made, before a round of `await`.
    BeginRound {
        events: usize,
        effects: usize,
    },
    /// The round failed. If it had no effect, trying again can change nothing.
    FailRound {
        events: usize,
        effects: usize,
    },
    Assume(Pure),
    Require(Pure, Fault),
    End,
}

#[derive(Clone, Debug)]
pub(crate) struct Instruction {
    pub op: Op,
    pub span: Span,
    /// The lowest instruction that can still run from here.
    pub horizon: usize,
    pub role: Role,
    /// It is part of a round of `await`.
    pub awaiting: bool,
}

/// What an instruction is to a thread that speculates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Plain,
    /// The test of an `if`, whose branches meet at this instruction.
    If {
        end: usize,
    },
    LoopStart,
}

#[derive(Clone, Debug, Default)]
pub struct Routine {
    /// "main", "thread 0", or "thread 0.1" for a branch of a `par`.
    pub name: String,
    pub parent: Option<usize>,
    /// Its own stretches of the source.
    pub text: Vec<Span>,
    /// The registers that the source names.
    pub names: Vec<(String, usize)>,
    /// For a branch of a `par`, the registers that go back to its parent.
    pub(crate) shared: Option<Vec<usize>>,
    pub(crate) instructions: Vec<Instruction>,
    pub(crate) registers: usize,
    /// For each location, one past the last instruction that may write it; 0 if none does.
    pub(crate) writes_end: Vec<usize>,
    /// The same for assignments to each register.
    pub(crate) assignments_end: Vec<usize>,
}

/// Where the final value of an observed name is found.
#[derive(Clone, Copy, Debug)]
pub enum Slot {
    Register { routine: usize, register: usize },
    Memory(Location),
}

#[derive(Clone, Debug)]
pub struct Code {
    /// The main thread, then each thread followed by its branches.
    pub routines: Vec<Routine>,
    pub locations: Locations,
    /// One for each of the program's observables.
    pub slots: Vec<Slot>,
    /// The values that the text mentions, sorted.
    pub constants: Vec<Value>,
    pub unroll: u32,
}

impl Code {
    /// The mode of each access and fence, and whether it is a fence; some more than once.
    pub fn modes(&self) -> impl Iterator<Item = (Mode, bool)> {
        let instructions = self.routines.iter().flat_map(|routine| &routine.instructions);
        instructions.flat_map(|instruction| match instruction.op {
            Op::Load { mode, .. } | Op::Store { mode, .. } => vec![(mode, false)],
            Op::Update { mode, failure, .. } => vec![(mode, false), (failure, false)],
            Op::Fence(mode) => vec![(mode, true)],
            _ => Vec::new(),
        })
    }

    /// The location that a pointer leads to.
    pub fn cell(&self, pointer: &Value) -> Result<Location, Fault> {
        match pointer {
            Value::Pointer(pointer) => self.locations.cell(*pointer).ok_or(Fault::OutOfBounds),
            Value::Null => Err(Fault::NullAccess),
            _ => Err(Fault::NotAPointer),
        }
    }

    /// The modes of the accesses that may go to a location.
    pub fn modes_at(&self, location: Location) -> Vec<Mode> {
        let instructions = self.routines.iter().flat_map(|routine| &routine.instructions);
        let mode = |instruction: &Instruction| match &instruction.op {
            Op::Load { address, mode, .. }
            | Op::Store { address, mode, .. }
            | Op::Update { address, mode, .. } => self.may_reach(address, location).then_some(*mode),
            _ => None,
        };
        instructions.filter_map(mode).collect()
    }

    pub(crate) fn may_reach(&self, address: &Address, location: Location) -> bool {
        match address {
            Address::Fixed(fixed) => *fixed == location,
            Address::Computed(_, Some(cells)) => cells.contains(&location.index()),
            Address::Computed(_, None) => self.locations.object(self.locations.pointer_to(location)).escapes,
        }
    }

    /// Whether it has a read-modify-write, as one instruction or as a pair of exclusives.
    pub fn has_updates(&self) -> bool {
        let mut instructions = self.routines.iter().flat_map(|routine| &routine.instructions);
        instructions.any(|instruction| match instruction.op {
            Op::Store { mode, .. } => mode.has(Marks::EXCLUSIVE),
            ref op => matches!(op, Op::Update { .. }),
        })
    }

    /// Works out what each routine may still do from each instruction. Children follow their parents.
    pub(crate) fn analyse(&mut self) {
        let escaping = self.locations.objects().iter().filter(|object| object.escapes);
        let escaping: Vec<usize> = escaping.flat_map(|object| object.cells()).collect();
        for index in (0..self.routines.len()).rev() {
            let mut routine = std::mem::take(&mut self.routines[index]);
            routine.writes_end = vec![0; self.locations.count()];
            routine.assignments_end = vec![0; routine.registers];
            for (end, instruction) in (1..).zip(&routine.instructions) {
                if let Op::Store { address, .. } | Op::Update { address, .. } = &instruction.op {
                    match address {
                        Address::Fixed(location) => routine.writes_end[location.index()] = end,
                        Address::Computed(_, Some(cells)) => routine.writes_end[cells.clone()].fill(end),
                        Address::Computed(_, None) => {
                            escaping.iter().for_each(|&cell| routine.writes_end[cell] = end)
                        }
                    }
                }
                match &instruction.op {
                    Op::Assign(to, _) | Op::Freeze(to, _) | Op::Load { to, .. } | Op::Update { to, .. } => {
                        routine.assignments_end[*to] = end
                    }
                    Op::Spawn(children) => {
                        for child in children.iter().map(|&child| &self.routines[child]) {
                            let written = child.writes_end.iter().enumerate().filter(|(_, end)| **end > 0);
                            written.for_each(|(cell, _)| routine.writes_end[cell] = end);
                            child.shared.iter().flatten().for_each(|&to| routine.assignments_end[to] = end);
                        }
                    }
                    _ => {}
                }
            }
            set_horizons(&mut routine.instructions);
            self.routines[index] = routine;
        }
    }
}

fn set_horizons(instructions: &mut [Instruction]) {
    let mut lowest = instructions.len();
    for (at, instruction) in instructions.iter_mut().enumerate().rev() {
        if let Op::Jump(target) | Op::JumpUnless(_, target) = instruction.op {
            lowest = lowest.min(target);
        }
        lowest = lowest.min(at);
        instruction.horizon = lowest;
    }
    // Loops of an assembly test may overlap, so one backward jump can lead to another.
    for at in 0..instructions.len() {
        instructions[at].horizon = instructions[instructions[at].horizon].horizon;
    }
}
