//! What one case of the proof has assumed about its symbols.
//!
//! A question that the facts do not settle becomes a choice, so every answer is some case's. A case may
//! be impossible without our noticing. That can spoil a proof, but cannot make a false one.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};

use weaklens_lang::Value;
use weaklens_lang::operator::{BinaryOp, UnaryOp};
use weaklens_lang::value::{Symbol, Term};

use super::choices::Choices;
use super::lockstep::Environment;
use super::terms::{operands, ordered, simplified, symbol, takes_only_numbers, term};

type Answers = RefCell<BTreeMap<Value, bool>>;
pub(super) type Terms = RefCell<BTreeSet<Value>>;

pub(super) struct Facts<'a> {
    choices: &'a Choices,
    symbols: Cell<u64>,
    undefs: Answers,
    truths: Answers,
    /// Symbols that were found equal to a constant.
    constants: RefCell<BTreeMap<Symbol, Value>>,
    /// What the old program has computed, used as a number, and accessed. Had one of those failed, the
    /// old program would be undefined, and the case closed.
    computed: Terms,
    numbers: Terms,
    accessed: Terms,
    /// The sizes of all terms computed in this case, for the proof's budget.
    pub work: Cell<usize>,
    /// The rounds that both programs' loops have run, for the search's budget.
    pub rounds: Cell<usize>,
}

impl<'a> Facts<'a> {
    pub fn new(choices: &'a Choices) -> Self {
        Self {
            choices,
            symbols: Cell::new(0),
            undefs: Answers::default(),
            truths: Answers::default(),
            constants: RefCell::default(),
            computed: Terms::default(),
            numbers: Terms::default(),
            accessed: Terms::default(),
            work: Cell::new(0),
            rounds: Cell::new(0),
        }
    }

    fn ask(&self, answers: &Answers, question: Value) -> bool {
        *answers.borrow_mut().entry(question).or_insert_with(|| !self.choices.flip())
    }

    /// With the constants that are known put in.
    pub fn resolved(&self, value: &Value) -> Value {
        let constants = self.constants.borrow();
        value.substitute(&|symbol| constants.get(&symbol).cloned()).unwrap_or_else(|_| value.clone())
    }

    /// This and [`Self::truth`] are for terms that do not fail.
    pub fn is_undef(&self, value: &Value) -> bool {
        match term(value) {
            None => *value == Value::Undef,
            Some(Term::Binary { op: BinaryOp::Pair, .. }) => false,
            Some(Term::Binary { op: BinaryOp::And | BinaryOp::Or, .. }) => self.truth(value).is_none(),
            Some(Term::Symbol(_) | Term::Unary { op: UnaryOp::First | UnaryOp::Second, .. }) => {
                self.ask(&self.undefs, ordered(value))
            }
            Some(_) => operands(value).into_iter().any(|operand| self.is_undef(operand)),
        }
    }

    /// How a branch takes it, or `None` if it is `undef`.
    pub fn truth(&self, value: &Value) -> Option<bool> {
        match term(value) {
            None => value.truth(),
            Some(Term::Unary { op: UnaryOp::Not, operand, .. }) => self.truth(operand).map(|truth| !truth),
            Some(Term::Binary { op: op @ (BinaryOp::And | BinaryOp::Or), left, right, .. }) => {
                let (settling, left) = (Some(*op == BinaryOp::Or), self.truth(left));
                let right = if left == settling { left } else { self.truth(right) };
                if right == settling { right } else { left.and(right) }
            }
            Some(_) => (!self.is_undef(value)).then(|| self.holds(&self.normal(value))),
        }
    }

    fn normal(&self, value: &Value) -> Value {
        simplified(&self.resolved(value))
    }

    /// A test and its opposite are one question.
    fn holds(&self, test: &Value) -> bool {
        let opposite = match term(test) {
            // Only an impossible case finds `undef` here.
            None => return test.truth().unwrap_or_default(),
            Some(Term::Binary { op: BinaryOp::NotEqual, left, right, .. }) => {
                BinaryOp::Equal.apply(left.clone(), right.clone()).ok()
            }
            Some(Term::Binary { op: BinaryOp::LessOrEqual, left, right, .. }) => {
                BinaryOp::Less.apply(right.clone(), left.clone()).ok()
            }
            Some(_) => None,
        };
        if let Some(opposite) = opposite {
            return !self.holds(&opposite);
        }
        let holds = self.ask(&self.truths, test.clone());
        if holds
            && let Some(Term::Binary { op: BinaryOp::Equal, left, right, .. }) = term(test)
            && let (Some(Term::Symbol(symbol)), None) = (term(left), term(right))
        {
            self.constants.borrow_mut().insert(*symbol, right.clone());
        }
        holds
    }

    pub fn note_computed(&self, value: &Value) {
        if value.is_known() || !self.computed.borrow_mut().insert(ordered(value)) {
            return;
        }
        match term(value) {
            // The right side may not have been evaluated.
            Some(Term::Binary { op: BinaryOp::And | BinaryOp::Or, left, .. }) => {
                return self.note_computed(left);
            }
            // Beside `undef`, any operand would pass.
            Some(Term::Binary { op, left: other, right: Value::Int(_), .. })
            | Some(Term::Binary { op, left: Value::Int(_), right: other, .. })
                if takes_only_numbers(*op) =>
            {
                self.numbers.borrow_mut().insert(ordered(other));
            }
            _ => {}
        }
        operands(value).into_iter().for_each(|operand| self.note_computed(operand));
    }

    pub fn cannot_fail(&self, value: &Value) -> bool {
        use BinaryOp::*;
        let operator_is_safe = match term(value) {
            None | Some(Term::Symbol(_)) => return true,
            Some(Term::Unary { op, operand, .. }) => {
                *op == UnaryOp::Not || (*op == UnaryOp::Negate && self.is_number(operand))
            }
            Some(Term::Binary { op: Equal | NotEqual | And | Or | Pair, .. }) => true,
            Some(Term::Binary { op: Divide | Remainder, left, right, .. }) => {
                self.is_number(left) && matches!(right, Value::Int(divisor) if *divisor != 0)
            }
            Some(Term::Binary { left, right, .. }) => self.is_number(left) && self.is_number(right),
        };
        self.computed.borrow().contains(&ordered(value))
            || (operator_is_safe && operands(value).into_iter().all(|operand| self.cannot_fail(operand)))
    }

    /// Whether it is surely an integer or `undef`, unless it fails.
    fn is_number(&self, value: &Value) -> bool {
        use BinaryOp::*;
        let by_its_form = match term(value) {
            None | Some(Term::Symbol(_)) => matches!(self.resolved(value), Value::Int(_) | Value::Undef),
            Some(Term::Unary { op, .. }) => matches!(op, UnaryOp::Not | UnaryOp::Negate),
            Some(Term::Binary { op: Add | Subtract, left, right, .. }) => {
                self.is_number(left) && self.is_number(right)
            }
            Some(Term::Binary { op, .. }) => *op != Pair,
        };
        by_its_form || self.numbers.borrow().contains(&ordered(value))
    }

    pub fn note_accessed(&self, address: &Value) {
        self.accessed.borrow_mut().insert(self.normal(address));
    }

    pub fn was_accessed(&self, address: &Value) -> bool {
        self.accessed.borrow().contains(&self.normal(address))
    }
}

impl Environment for Facts<'_> {
    fn any_value(&self) -> Value {
        symbol(self.symbols.replace(self.symbols.get() + 1))
    }

    fn any_but_undef(&self) -> Value {
        let value = self.any_value();
        self.undefs.borrow_mut().insert(value.clone(), false);
        value
    }

    fn aliases(&self, first: &Value, second: &Value) -> bool {
        match BinaryOp::Equal.apply(first.clone(), second.clone()) {
            Ok(test) => self.holds(&self.normal(&test)),
            Err(_) => self.choices.flip(),
        }
    }

    fn covers(&self, old: &Value, new: &Value) -> bool {
        ordered(old) == ordered(new)
            || self.is_undef(old)
            || (!self.is_undef(new) && self.normal(old) == self.normal(new))
    }
}
