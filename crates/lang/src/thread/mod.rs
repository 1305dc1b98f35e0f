//! The one interpreter: a thread runs to its next action, and resumes with a value or a symbol.

mod postponing;

use crate::code::{Address, Change, Code, Op, Pure, Role};
use crate::dependency::{Dependencies, Taint};
use crate::diagnostic::Span;
use crate::limits;
use crate::location::Location;
use crate::mode::Mode;
use crate::operator::{BinaryOp, Fault};
use crate::value::Value;

/// What a thread needs from the model next.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    /// Answer with [`Thread::resume_read`].
    Read {
        location: Location,
        mode: Mode,
    },
    /// Ask [`Thread::update`] what it would write, and answer with [`Thread::resume_read`].
    Update {
        location: Location,
        mode: Mode,
        failure: Mode,
    },
    /// Answer this and the next with [`Thread::resume`].
    Write {
        location: Location,
        mode: Mode,
        value: Value,
    },
    Fence(Mode),
    /// A `freeze` of `undef`. Answer with [`Thread::resume_freeze`].
    Freeze,
    /// Run [`Thread::children`], each from [`Thread::start`], and answer with [`Thread::join`].
    Spawn,
    /// A free choice, or a branch on this symbolic value. Answer with [`Thread::decide`].
    Branch(Option<Value>),
    /// An access through this symbolic pointer. Answer with [`Thread::locate`].
    Locate(Value),
    Halt(Halt),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Halt {
    Done,
    /// An `assume` failed.
    Discarded,
    /// A round of `await` failed and wrote nothing. It made the thread's last `events` events.
    Waiting {
        events: u32,
    },
    /// A loop reached the unrolling bound, or the run grew too large.
    Cut,
    Undefined(Fault),
    /// A speculated branch has come to its end, or to a loop.
    Paused,
}

/// Part of a state that makes no difference to what can happen, so that equality and hashes ignore it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Incidental<T>(pub T);

impl<T> PartialEq for Incidental<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T> Eq for Incidental<T> {}

impl<T> std::hash::Hash for Incidental<T> {
    fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Thread {
    routine: usize,
    /// The instruction that asks for `action`.
    at: usize,
    registers: Vec<Value>,
    action: Action,
    events: u32,
    /// Writes and spawns.
    effects: u32,
    steps: Incidental<u32>,
    taint: Option<Box<Taint>>,
    /// While it speculates, the end of the branch.
    pause_at: Option<usize>,
    /// Strict terms whose registers were assigned again. They may yet turn out to be faults.
    overwritten: Vec<Value>,
}

impl Clone for Thread {
    fn clone(&self) -> Self {
        let (registers, action, taint) = (self.registers.clone(), self.action.clone(), self.taint.clone());
        Self { registers, action, taint, overwritten: self.overwritten.clone(), ..*self }
    }

    /// Reuses the registers' memory: a search saves a thread at each step.
    fn clone_from(&mut self, other: &Self) {
        let mut registers = std::mem::take(&mut self.registers);
        registers.clone_from(&other.registers);
        *self = Self {
            registers,
            action: other.action.clone(),
            taint: other.taint.clone(),
            overwritten: other.overwritten.clone(),
            ..*other
        };
    }
}

impl Thread {
    /// The main thread, at its first action.
    pub fn main(code: &Code, track_dependencies: bool) -> Self {
        let count = code.routines[0].registers;
        Self::new(
            code,
            0,
            vec![Value::Int(0); count],
            track_dependencies.then(|| Box::new(Taint::new(count))),
        )
    }

    /// One of this thread's children, at its first action.
    pub fn start(&self, code: &Code, routine: usize) -> Self {
        let count = code.routines[routine].registers;
        match code.routines[routine].shared {
            Some(_) => Self::new(code, routine, self.registers.clone(), self.taint.clone()),
            None => {
                let taint = self.taint.as_ref().map(|_| Box::new(Taint::new(count)));
                Self::new(code, routine, vec![Value::Int(0); count], taint)
            }
        }
    }

    fn new(code: &Code, routine: usize, registers: Vec<Value>, taint: Option<Box<Taint>>) -> Self {
        let action = Action::Halt(Halt::Done);
        let mut thread = Self {
            routine,
            at: 0,
            registers,
            action,
            events: 0,
            effects: 0,
            steps: Incidental(0),
            taint,
            pause_at: None,
            overwritten: Vec::new(),
        };
        thread.run(code);
        thread
    }

    pub fn action(&self) -> &Action {
        &self.action
    }

    /// The text that the action comes from.
    pub fn span(&self, code: &Code) -> Span {
        code.routines[self.routine].instructions[self.at].span
    }

    fn op<'a>(&self, code: &'a Code) -> &'a Op {
        &code.routines[self.routine].instructions[self.at].op
    }

    fn role(&self, code: &Code) -> Role {
        code.routines[self.routine].instructions[self.at].role
    }

    pub fn register(&self, register: usize) -> &Value {
        &self.registers[register]
    }

    /// Whether its action is part of a round of `await`.
    pub fn is_awaiting(&self, code: &Code) -> bool {
        code.routines[self.routine].instructions[self.at].awaiting
    }

    /// After [`Halt::Waiting`], starts the round again as if it were the first try.
    pub fn retry(&mut self, code: &Code) {
        let next = code.routines[self.routine].instructions.get(self.at + 1).map(|next| &next.op);
        if let (Op::FailRound { events, .. }, Some(Op::Jump(start))) = (self.op(code), next) {
            (self.events, self.steps.0) = (self.count(*events), 0);
            self.go_to(code, start + 1);
        }
    }

    pub fn children<'a>(&self, code: &'a Code) -> &'a [usize] {
        if let Op::Spawn(children) = self.op(code) { children } else { &[] }
    }

    /// The lowest instruction that can run after the current one.
    fn horizon(&self, code: &Code) -> usize {
        let instructions = &code.routines[self.routine].instructions;
        match self.action {
            Action::Halt(_) => instructions.len(),
            Action::Branch(_) | Action::Locate(_) => instructions[self.at].horizon,
            _ => instructions[self.at + 1].horizon,
        }
    }

    /// Whether it, or a thread that it has yet to start, may write `location` after its current action.
    pub fn may_write_later(&self, code: &Code, location: Location) -> bool {
        code.routines[self.routine].writes_end[location.index()] > self.horizon(code)
    }

    /// The register's value, if nothing can assign it any more.
    pub fn final_value(&self, code: &Code, register: usize) -> Option<&Value> {
        let horizon =
            if matches!(self.action, Action::Halt(_)) { usize::MAX } else { self.horizon(code).min(self.at) };
        (code.routines[self.routine].assignments_end[register] <= horizon).then(|| &self.registers[register])
    }

    /// The reads that the current action depends on, if that is tracked.
    pub fn dependencies(&self, code: &Code) -> Option<Dependencies> {
        self.taint.as_ref().map(|taint| taint.of(self.op(code)))
    }

    /// For an update that reads `old`: whether it writes, and what. Either may be symbolic.
    pub fn update(&self, code: &Code, old: &Value) -> Result<(Value, Value), Fault> {
        let Op::Update { change, .. } = self.op(code) else { return Ok((false.into(), old.clone())) };
        readable(old)?;
        match change {
            Change::Exchange(new) => Ok((true.into(), self.evaluate(new)?)),
            Change::Fetch(op, operand) => Ok((true.into(), op.apply(old.clone(), self.evaluate(operand)?)?)),
            Change::Cas { expected, new } => {
                Ok((BinaryOp::Equal.apply(old.clone(), self.evaluate(expected)?)?, self.evaluate(new)?))
            }
        }
    }

    /// Goes on after a read or an update, which the model calls `event`.
    pub fn resume_read(&mut self, code: &Code, value: Value, wrote: bool, event: usize) {
        let (Op::Load { to, .. } | Op::Update { to, .. }) = *self.op(code) else { return };
        if let Err(fault) = readable(&value).and_then(|()| self.update(code, &value)) {
            return self.fail(fault);
        }
        self.set(to, value);
        if let Some(taint) = &mut self.taint {
            taint.load(to, event);
        }
        self.events += 1;
        self.effects += u32::from(wrote);
        self.go_to(code, self.at + 1);
    }

    pub fn resume_freeze(&mut self, code: &Code, value: Value) {
        if let Op::Freeze(to, _) = *self.op(code) {
            self.set(to, value);
            self.go_to(code, self.at + 1);
        }
    }

    /// Whether its action, or one after it, may be a store to `location` in this mode.
    pub fn may_store(&self, code: &Code, location: Location, mode: Mode) -> bool {
        let ahead = &code.routines[self.routine].instructions[self.horizon(code).min(self.at)..];
        ahead.iter().any(|instruction| match &instruction.op {
            Op::Store { address, mode: own, .. } => *own == mode && code.may_reach(address, location),
            _ => false,
        })
    }

    pub fn resume(&mut self, code: &Code) {
        self.events += 1;
        self.effects += u32::from(!matches!(self.action, Action::Fence(_)));
        self.go_to(code, self.at + 1);
    }

    /// Goes on once its children are done, with the registers that they assigned.
    pub fn join<'a>(&mut self, code: &Code, children: impl Iterator<Item = &'a Self>) {
        for child in children {
            for &register in code.routines[child.routine].shared.iter().flatten() {
                self.registers[register] = child.registers[register].clone();
                if let (Some(taint), Some(theirs)) = (&mut self.taint, &child.taint) {
                    taint.copy(register, theirs);
                }
            }
        }
        self.effects += 1;
        self.go_to(code, self.at + 1);
    }

    pub fn decide(&mut self, code: &Code, truth: bool) {
        match self.branch(self.op(code), truth) {
            Some(halt) => self.action = Action::Halt(halt),
            None => self.run(code),
        }
    }

    /// Goes on with what a symbolic pointer turned out to be.
    pub fn locate(&mut self, code: &Code, pointer: &Value) {
        match code.cell(pointer).and_then(|location| self.access(self.op(code), location)) {
            Ok(action) => self.action = action,
            Err(fault) => self.fail(fault),
        }
    }

    fn fail(&mut self, fault: Fault) {
        self.action = Action::Halt(if fault == Fault::TooLarge { Halt::Cut } else { Halt::Undefined(fault) });
    }

    fn evaluate(&self, expression: &Pure) -> Result<Value, Fault> {
        expression.evaluate(&self.registers)
    }

    fn go_to(&mut self, code: &Code, at: usize) {
        self.at = at;
        self.run(code);
    }

    fn run(&mut self, code: &Code) {
        loop {
            match self.step(code) {
                Ok(None) => {}
                Ok(Some(action)) => return self.action = action,
                Err(fault) => return self.fail(fault),
            }
        }
    }

    /// Runs one instruction, unless it needs the model.
    fn step(&mut self, code: &Code) -> Result<Option<Action>, Fault> {
        self.steps.0 += 1;
        if self.steps.0 > limits::THREAD_STEPS {
            return Err(Fault::TooLarge);
        } else if self.pause_at.is_some_and(|end| self.at >= end || self.role(code) == Role::LoopStart) {
            return Ok(Some(Action::Halt(Halt::Paused)));
        }
        let op = self.op(code);
        if let Some(taint) = &mut self.taint {
            taint.follow(op);
        }
        let action = match op {
            Op::Load { address, .. } | Op::Store { address, .. } | Op::Update { address, .. } => {
                match address {
                    Address::Fixed(location) => self.access(op, *location)?,
                    Address::Computed(pointer, _) => match self.evaluate(pointer)? {
                        symbolic @ Value::Symbolic(_) => Action::Locate(symbolic),
                        pointer => self.access(op, code.cell(&pointer)?)?,
                    },
                }
            }
            Op::JumpUnless(condition, _) | Op::Assume(condition) | Op::Require(condition, _) => {
                let value = self.evaluate(condition)?;
                match value.truth() {
                    Some(truth) => return Ok(self.branch(op, truth).map(Action::Halt)),
                    // A branch on `undef` may go either way.
                    None => Action::Branch(Some(value).filter(|value| *value != Value::Undef)),
                }
            }
            Op::Choose(_) => Action::Branch(None),
            Op::Fence(mode) => Action::Fence(*mode),
            Op::Freeze(to, value) => match self.evaluate(value)? {
                Value::Undef => Action::Freeze,
                value => return Ok(self.assign(*to, value)),
            },
            Op::Spawn(_) => Action::Spawn,
            Op::End => Action::Halt(Halt::Done),
            Op::Jump(target) => {
                self.at = *target;
                return Ok(None);
            }
            Op::Assign(to, value) => return Ok(self.assign(*to, self.evaluate(value)?)),
            Op::Iterate(counter) if self.count(*counter) >= code.unroll => Action::Halt(Halt::Cut),
            Op::Iterate(counter) => {
                return Ok(self.assign(*counter, Value::Int((self.count(*counter) + 1).into())));
            }
            Op::BeginRound { events, effects } => {
                self.registers[*events] = Value::Int(self.events.into());
                return Ok(self.assign(*effects, Value::Int(self.effects.into())));
            }
            Op::FailRound { events, effects } if self.count(*effects) == self.effects => {
                Action::Halt(Halt::Waiting { events: self.events - self.count(*events) })
            }
            Op::FailRound { .. } | Op::Depend(_) => {
                self.at += 1;
                return Ok(None);
            }
        };
        Ok(Some(action))
    }

    fn assign(&mut self, register: usize, value: Value) -> Option<Action> {
        self.set(register, value);
        self.at += 1;
        None
    }

    fn set(&mut self, register: usize, value: Value) {
        let old = std::mem::replace(&mut self.registers[register], value);
        if !old.is_known() && old.size() > 1 && old.is_strict() {
            self.overwritten.push(old);
        }
    }

    fn count(&self, register: usize) -> u32 {
        if let Value::Int(count) = self.registers[register] { count as u32 } else { 0 }
    }

    fn branch(&mut self, op: &Op, truth: bool) -> Option<Halt> {
        match (op, truth) {
            (Op::JumpUnless(_, target) | Op::Choose(target), false) => self.at = *target,
            (Op::Assume(_), false) => return Some(Halt::Discarded),
            (Op::Require(_, fault), false) => return Some(Halt::Undefined(*fault)),
            _ => self.at += 1,
        }
        None
    }

    fn access(&self, op: &Op, location: Location) -> Result<Action, Fault> {
        Ok(match op {
            Op::Store { value, mode, .. } => {
                Action::Write { location, mode: *mode, value: self.evaluate(value)? }
            }
            Op::Update { mode, failure, .. } => Action::Update { location, mode: *mode, failure: *failure },
            Op::Load { mode, .. } => Action::Read { location, mode: *mode },
            _ => self.action.clone(),
        })
    }
}

fn readable(value: &Value) -> Result<(), Fault> {
    match value {
        Value::Uninit => Err(Fault::Uninitialised),
        Value::Freed => Err(Fault::UseAfterFree),
        _ => Ok(()),
    }
}
