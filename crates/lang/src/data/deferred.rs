//! Typed operations on values that are not known yet.
//!
//! A [`Term`] has only the operators of `.wl`, and being released it cannot gain more. So such an
//! operation is the term `operands % (uninit, code)`. No register ever holds `uninit`, so no program
//! can make that term, and [`BinaryOp::apply`] hands it back here once its operands are known.

use super::integer::{IntegerType, MachineOp};
use super::operator::{BinaryOp, Fault, UnaryOp};
use super::value::{Term, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Deferred {
    Convert(IntegerType),
    Machine(MachineOp),
    /// Of a condition and a pair.
    Select,
}

/// `condition ? then : otherwise`
pub(crate) fn select(condition: Value, then: Value, otherwise: Value) -> Result<Value, Fault> {
    match condition.truth() {
        Some(truth) => Ok(if truth { then } else { otherwise }),
        None if then == otherwise => Ok(then),
        None if condition == Value::Undef => Ok(condition),
        None => Deferred::Select.over_both(condition, BinaryOp::Pair.apply(then, otherwise)?),
    }
}

fn halves(pair: Value) -> Result<(Value, Value), Fault> {
    Ok((UnaryOp::First.apply(pair.clone())?, UnaryOp::Second.apply(pair)?))
}

impl Deferred {
    fn code(self) -> i64 {
        match self {
            Self::Convert(IntegerType { bits, signed }) => 256 + 2 * i64::from(bits) + i64::from(signed),
            Self::Machine(op) => op as i64,
            Self::Select => -1,
        }
    }

    /// The operation that the right side of a `%` stands for, if any.
    pub(super) fn marked_by(right: &Value) -> Option<Self> {
        let Value::Pair(pair) = right else { return None };
        let (Value::Uninit, &Value::Int(code)) = (&pair.first, &pair.second) else { return None };
        Some(match code {
            -1 => Self::Select,
            258..=385 => Self::Convert(IntegerType { bits: ((code - 256) / 2) as u8, signed: code % 2 == 1 }),
            _ => Self::Machine(*MachineOp::ALL.get(usize::try_from(code).ok()?)?),
        })
    }

    /// The operation that a value waits for, with its operands.
    pub(super) fn of(value: &Value) -> Option<(Self, &Value)> {
        let Value::Symbolic(term) = value else { return None };
        let Term::Binary { op: BinaryOp::Remainder, left, right, .. } = &**term else { return None };
        Some((Self::marked_by(right)?, left))
    }

    pub(super) fn over(self, operands: Value) -> Result<Value, Fault> {
        BinaryOp::Remainder.term(operands, BinaryOp::Pair.apply(Value::Uninit, Value::Int(self.code()))?)
    }

    pub(super) fn over_both(self, first: Value, second: Value) -> Result<Value, Fault> {
        self.over(BinaryOp::Pair.apply(first, second)?)
    }

    /// Tries again, with operands of which more may be known.
    pub(super) fn resume(self, operands: Value) -> Result<Value, Fault> {
        match self {
            Self::Convert(to) => to.convert(operands),
            _ if operands.is_strict() => self.over(operands),
            Self::Machine(op) => halves(operands).and_then(|(left, right)| op.apply(left, right)),
            Self::Select => {
                let (condition, both) = halves(operands)?;
                halves(both).and_then(|(then, otherwise)| select(condition, then, otherwise))
            }
        }
    }

    pub(super) fn name(self) -> String {
        match self {
            Self::Convert(to) => to.to_string(),
            Self::Machine(op) => op.name().into(),
            Self::Select => "select".into(),
        }
    }
}
