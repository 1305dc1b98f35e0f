//! Which reads have flowed into each register, and into the branches taken so far.
//!
//! Only what is evaluated counts: not the right side of an `&&` or `||` that the left settles, nor the
//! value that a select passes over. Where that hangs on a symbol, the thread asks for a decision first.

use std::ops::Range;

use super::dependency::{Dependencies, Dependency, Reads, UpdateKind};
use crate::code::{Address, Change, Expression, Instruction, Op, Role, Routine};
use crate::operator::BinaryOp;
use crate::value::Value;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Sources {
    /// The value is computed from these.
    data: Reads,
    /// These picked a value that it is computed from.
    picks: Reads,
}

impl Sources {
    fn add(&mut self, other: &Self) {
        self.data.union_with(&other.data);
        self.picks.union_with(&other.picks);
    }
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Taint {
    registers: Vec<Sources>,
    /// A control dependency reaches past the point where the branches meet, unless it has a scope.
    control: Sources,
    /// Where each open scope ends, and the control dependencies around it.
    scopes: Vec<(usize, Sources)>,
    /// For each call in progress, the registers that its frame keeps.
    saved: Vec<Vec<Sources>>,
    /// The symbolic conditions that were decided for the sake of dependencies.
    decided: Vec<(Value, bool)>,
    /// The one that is being asked about.
    pub asking: Option<Value>,
}

impl Clone for Taint {
    fn clone(&self) -> Self {
        let (registers, control) = (self.registers.clone(), self.control.clone());
        Self {
            registers,
            control,
            scopes: self.scopes.clone(),
            saved: self.saved.clone(),
            decided: self.decided.clone(),
            asking: self.asking.clone(),
        }
    }

    /// Reuses the memory: a search saves a thread at each step.
    fn clone_from(&mut self, other: &Self) {
        self.registers.clone_from(&other.registers);
        self.control.clone_from(&other.control);
        self.scopes.clone_from(&other.scopes);
        self.saved.clone_from(&other.saved);
        self.decided.clone_from(&other.decided);
        self.asking.clone_from(&other.asking);
    }
}

/// The condition on which an instruction's dependencies hang.
type Undecided = Value;

impl Taint {
    pub fn new(registers: usize) -> Self {
        let registers = vec![Sources::default(); registers];
        Self {
            registers,
            control: Sources::default(),
            scopes: Vec::new(),
            saved: Vec::new(),
            decided: Vec::new(),
            asking: None,
        }
    }

    /// Whether the answer was to a question of its own.
    pub fn decide(&mut self, truth: bool) -> bool {
        self.asking.take().map(|condition| self.decided.push((condition, truth))).is_some()
    }

    /// How a condition turns out. `None` for `undef`, a fault or a strict symbol, where both ways count.
    fn truth(&self, condition: &Expression, values: &[Value]) -> Result<Option<bool>, Undecided> {
        let Ok(value) = condition.evaluate(values) else { return Ok(None) };
        if value.is_known() || value.is_strict() {
            return Ok(value.truth());
        }
        self.decided.iter().find(|it| it.0 == value).map(|it| Some(it.1)).ok_or(value)
    }

    fn gather(&self, expression: &Expression, values: &[Value], into: &mut Sources) -> Result<(), Undecided> {
        match expression {
            Expression::Register(register) => into.add(&self.registers[*register]),
            Expression::Binary(op @ (BinaryOp::And | BinaryOp::Or), both) => {
                self.gather(&both.0, values, into)?;
                let has_sources = both.1.mentions(&|it| self.registers[it] != Sources::default());
                if has_sources && self.truth(&both.0, values)? != Some(*op == BinaryOp::Or) {
                    self.gather(&both.1, values, into)?;
                }
            }
            Expression::Select(operands) => {
                let [condition, then, otherwise] = &**operands;
                let picking = self.sources(condition, values)?;
                into.picks.union_with(&picking.data);
                into.picks.union_with(&picking.picks);
                let (then, otherwise) = (self.sources(then, values)?, self.sources(otherwise, values)?);
                let truth = if then == otherwise { None } else { self.truth(condition, values)? };
                [(then, false), (otherwise, true)]
                    .iter()
                    .filter(|it| truth != Some(it.1))
                    .for_each(|it| into.add(&it.0));
            }
            _ => expression.operands().try_for_each(|operand| self.gather(operand, values, into))?,
        }
        Ok(())
    }

    fn sources(&self, expression: &Expression, values: &[Value]) -> Result<Sources, Undecided> {
        let mut sources = Sources::default();
        self.gather(expression, values, &mut sources).map(|()| sources)
    }

    pub fn reads_in(&self, expression: &Expression, values: &[Value]) -> Reads {
        self.sources(expression, values).unwrap_or_default().data
    }

    /// Takes note of the instruction that is about to run.
    pub fn follow(&mut self, routine: &Routine, at: usize, values: &[Value]) -> Result<(), Undecided> {
        let Instruction { op, role, is_guard, .. } = &routine.instructions[at];
        while let Some((_, outer)) = self.scopes.pop_if(|scope| scope.0 <= at) {
            self.control = outer;
        }
        match op {
            Op::Assign(to, value) | Op::Freeze(to, value) => {
                self.registers[*to] = self.sources(value, values)?
            }
            Op::JumpUnless(..) if *is_guard => {}
            Op::JumpUnless(condition, _) | Op::Depend(condition) => {
                let tested = self.sources(condition, values)?;
                let end = if let Role::If { end } = role { Some(*end) } else { op.destination() };
                if let Some(end) = end.filter(|&end| {
                    routine.has_scoped_control && self.scopes.last().is_none_or(|it| it.0 != end)
                }) {
                    self.scopes.push((end, self.control.clone()));
                }
                self.control.add(&tested);
            }
            Op::Call { arguments, .. } => {
                arguments.iter().try_for_each(|it| self.sources(it, values).map(drop))?
            }
            Op::Start { to, .. } | Op::Join { to, .. } | Op::Allocate { to, .. } => {
                self.registers[*to] = Sources::default()
            }
            // Its operands may need a decision too.
            _ if routine.skips_operands => _ = self.of(op, values)?,
            _ => {}
        }
        Ok(())
    }

    /// A call: these registers start afresh, the first with the arguments.
    pub fn enter(&mut self, registers: Range<usize>, arguments: &[Expression], values: &[Value]) {
        let mut fresh: Vec<Sources> =
            arguments.iter().map(|it| self.sources(it, values).unwrap_or_default()).collect();
        fresh.resize(registers.len(), Sources::default());
        self.saved.push(self.registers.splice(registers, fresh).collect());
    }

    pub fn leave(&mut self, registers: Range<usize>, result: usize, to: usize) {
        let sources = std::mem::take(&mut self.registers[result]);
        self.registers.splice(registers, self.saved.pop().unwrap_or_default());
        self.registers[to] = sources;
    }

    pub fn load(&mut self, register: usize, event: usize) {
        self.registers[register] = Sources::default();
        self.registers[register].data.insert(event);
    }

    pub fn copy(&mut self, register: usize, from: &Self) {
        self.registers[register].clone_from(&from.registers[register]);
    }

    pub fn of(&self, op: &Op, values: &[Value]) -> Result<Dependencies, Undecided> {
        let mut found = Dependencies::default();
        let mut note = |expression: &Expression, data: Dependency, picks: Dependency| {
            self.sources(expression, values).map(|sources| {
                found[data] = sources.data;
                found[picks].union_with(&sources.picks);
            })
        };
        if let Some(Address::Computed(pointer, _)) = op.target().map(|target| &target.address) {
            note(pointer, Dependency::Address, Dependency::PickAddress)?;
        }
        let (written, update) = match op {
            Op::Store { value, .. } => (Some(value), None),
            Op::Update { change: Change::Exchange(value), .. } => (Some(value), Some(UpdateKind::Exchange)),
            Op::Update { change: Change::Fetch(_, value), .. } => (Some(value), Some(UpdateKind::Fetch)),
            &Op::Update { change: Change::Cas { ref expected, ref new }, mode, failure, .. } => {
                note(expected, Dependency::Comparand, Dependency::PickData)?;
                (Some(new), Some(UpdateKind::Cas { success: mode, failure }))
            }
            _ => (None, None),
        };
        written.map(|value| note(value, Dependency::Data, Dependency::PickData)).transpose()?;
        found[Dependency::Control].clone_from(&self.control.data);
        found[Dependency::PickControl].clone_from(&self.control.picks);
        found.update = update;
        Ok(found)
    }
}
