//! The question that a test asks about its final state, and the names that make up an outcome.

use crate::diagnostic::Span;
use crate::location::{Location, Locations};
use crate::operator::{BinaryOp, Fault, UnaryOp};
use crate::value::Value;

/// What a test claims of its condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    /// Some execution satisfies it.
    Exists,
    /// None does.
    NotExists,
    /// All do.
    Forall,
}

impl Quantifier {
    /// As a test writes it.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Exists => "exists",
            Self::NotExists => "~exists",
            Self::Forall => "forall",
        }
    }
}

/// An expression over the observed names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pure {
    /// A value as written.
    Constant(Value),
    /// The observable at this position.
    Register(usize),
    /// An operator on one operand.
    Unary(UnaryOp, Box<Pure>),
    /// An operator on two.
    Binary(BinaryOp, Box<(Pure, Pure)>),
}

impl Pure {
    /// `left op right`
    pub fn binary(op: BinaryOp, left: Self, right: Self) -> Self {
        Self::Binary(op, Box::new((left, right)))
    }

    /// Its value, given one for each observable.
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

/// A formula over the final state.
#[derive(Clone, Debug)]
pub struct Condition {
    /// What the test claims of it.
    pub quantifier: Quantifier,
    /// Its registers are positions in [`crate::Program::observables`].
    pub formula: Pure,
    /// As written, on one line.
    pub text: String,
    /// Where it stands in the source.
    pub span: Span,
}

impl Condition {
    /// Whether it holds; `None` while that depends on a value that is still symbolic, or `undef`.
    pub fn truth(&self, state: &[Value]) -> Option<bool> {
        match self.formula.evaluate(state) {
            Ok(value) => value.truth(),
            Err(Fault::TooLarge) => None,
            Err(_) => state.iter().all(Value::is_known).then_some(false),
        }
    }

    /// For a final state, in which `undef` can stand for any value.
    pub fn holds(&self, state: &[Value]) -> bool {
        self.truth(state) != Some(false)
    }

    /// As herd7 would write it, if it only compares names with constants.
    pub fn in_herd_syntax(&self, keys: &[String], locations: &Locations) -> Option<String> {
        fn write(
            formula: &Pure,
            parent: Option<BinaryOp>,
            keys: &[String],
            cells: &Locations,
        ) -> Option<String> {
            let (op, (left, right)) = match formula {
                Pure::Binary(op, operands) => (*op, &**operands),
                Pure::Unary(UnaryOp::Not, inner) => {
                    return Some(format!("not ({})", write(inner, None, keys, cells)?));
                }
                Pure::Constant(value) => return Some(value.truth()?.to_string()),
                _ => return None,
            };
            match (op, left, right) {
                (BinaryOp::And | BinaryOp::Or, ..) => {
                    let joint = if op == BinaryOp::And { "/\\" } else { "\\/" };
                    let (left, right) =
                        (write(left, Some(op), keys, cells)?, write(right, Some(op), keys, cells)?);
                    let text = format!("{left} {joint} {right}");
                    Some(if (parent, op) == (Some(BinaryOp::And), BinaryOp::Or) {
                        format!("({text})")
                    } else {
                        text
                    })
                }
                (BinaryOp::Equal | BinaryOp::NotEqual, Pure::Register(name), Pure::Constant(value)) => {
                    let text = format!("{}={}", keys.get(*name)?, value.show(cells).trim_start_matches('&'));
                    Some(if op == BinaryOp::Equal { text } else { format!("not ({text})") })
                }
                _ => None,
            }
        }
        write(&self.formula, None, keys, locations)
    }
}

/// Whose register a name in a condition is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Owner {
    /// The thread of this number, from 0.
    Thread(usize),
    /// `before` and `after`.
    Main,
}

/// Something whose final value is part of an outcome, or of a filter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Observable {
    /// A register, with the thread that has it.
    Register(Owner, String),
    /// A cell of shared memory.
    Memory(Location),
}

impl Observable {
    /// `0:a`, `main:r` or `[x]`.
    pub fn key(&self, locations: &Locations) -> String {
        match self {
            Self::Register(Owner::Thread(thread), name) => format!("{thread}:{name}"),
            Self::Register(Owner::Main, name) => format!("main:{name}"),
            Self::Memory(location) => format!("[{}]", locations.name(*location)),
        }
    }
}
