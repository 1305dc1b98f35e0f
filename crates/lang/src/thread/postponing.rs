//! What a machine with postponed operations needs of a thread: late values, and speculation.

use super::{Action, Halt, Thread};
use crate::code::{Address, Code, Op, Role};
use crate::location::Location;
use crate::operator::Fault;
use crate::value::{Symbol, Value};

impl Thread {
    /// The number of the instruction that asks for its action.
    pub fn position(&self) -> usize {
        self.at
    }

    /// Failed rounds of `await` do not count.
    pub fn accesses_made(&self) -> u32 {
        self.events
    }

    /// The reads that the address of its access is computed from, if that is tracked.
    pub fn address_sources(&self, code: &Code) -> Vec<usize> {
        match (&self.taint, self.op(code).target().map(|target| &target.address)) {
            (Some(taint), Some(Address::Computed(pointer, _))) => {
                taint.reads_in(pointer, &self.registers).iter().collect()
            }
            _ => Vec::new(),
        }
    }

    /// Whether nothing that its update compares or writes is still symbolic.
    pub fn has_known_operands(&self, code: &Code) -> bool {
        self.update(code, &Value::Int(0))
            .map_or(true, |(succeeds, new)| succeeds.is_known() && new.is_known())
    }

    /// For [`Action::Locate`], the access that it would make if its pointer led to `location`.
    pub fn intent(&self, code: &Code, location: Location) -> Result<Action, Fault> {
        self.access(code, location)
    }

    /// Whether its [`Action::Branch`] only checks a divisor, which the division itself will do again.
    pub fn checks_divisor(&self, code: &Code) -> bool {
        matches!(self.op(code), Op::Require(_, Fault::DivisionByZero))
    }

    /// Puts a read's value in place of its symbol. The thread stays at its action, which may now be decidable.
    pub fn supply(&mut self, symbol: Symbol, value: &Value) -> Result<(), Fault> {
        let in_action = match &mut self.action {
            Action::Write { value, .. } | Action::Branch(Some(value)) | Action::Locate(value) => Some(value),
            _ => None,
        };
        let saved = self
            .runtime
            .iter_mut()
            .flat_map(|runtime| &mut runtime.frames)
            .flat_map(|frame| &mut frame.saved);
        let held = self.registers.iter_mut().chain(saved).chain(&mut self.overwritten).chain(in_action);
        for term in held.filter(|term| !term.is_known()) {
            *term = term.substitute(&|other| (other == symbol).then(|| value.clone()))?;
        }
        self.overwritten.retain(|term| !term.is_known());
        Ok(())
    }

    /// Stops it with a fault that a late value has brought to light.
    pub fn abandon(&mut self, fault: Fault) {
        self.fail(fault);
    }

    /// Whether it stands at an `if` whose condition is symbolic.
    pub fn can_speculate(&self, code: &Code) -> bool {
        matches!((&self.action, self.role(code)), (Action::Branch(Some(_)), Role::If { .. }))
    }

    /// A copy that runs one branch of the current `if`, and pauses at its end.
    pub fn speculate(&self, code: &Code, truth: bool) -> Self {
        let mut branch = self.clone();
        if let Role::If { end } = self.role(code) {
            branch.pause_at = Some(end);
        }
        branch.decide(code, truth);
        branch
    }

    /// Goes on from where the branch that was really taken has got to.
    pub fn adopt(&mut self, code: &Code, branch: Self) {
        *self = Self { pause_at: self.pause_at, ..branch };
        if self.action == Action::Halt(Halt::Paused) {
            self.run(code);
        }
    }
}
