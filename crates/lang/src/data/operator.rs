//! The operators, on known values and on terms.

use std::sync::Arc;

use super::deferred::Deferred;
use super::value::{Pair, Pointer, Term, Value};
use crate::limits;

/// Why a thread cannot go on. All but [`Fault::TooLarge`] are undefined behaviour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
pub enum Fault {
    /// `/` or `%` by 0.
    #[error("division by zero")]
    DivisionByZero,
    /// Such as arithmetic on `null`, or `fst` of a number.
    #[error("an operator applied to the wrong kind of value")]
    WrongOperand,
    /// A load or a store through `null`.
    #[error("an access through `null`")]
    NullAccess,
    /// A load or a store through a number or a pair.
    #[error("an access through a value that is not a pointer")]
    NotAPointer,
    /// The pointer has left its object, or the access has another size than the cell.
    #[error("an access outside its array")]
    OutOfBounds,
    /// A load of a cell that nothing has written.
    #[error("a read of uninitialised memory")]
    Uninitialised,
    /// An access to a cell after its `free`.
    #[error("a use after `free`")]
    UseAfterFree,
    /// The condition of an `assert` is false.
    #[error("a failed assertion")]
    Assertion,
    /// A limit of [`crate::limits`] was met, so the run is cut.
    #[error("a value or a run too large to follow")]
    TooLarge,
}

/// The operators on one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum UnaryOp {
    /// `-`
    Negate,
    /// `!`
    Not,
    /// `fst`
    First,
    /// `snd`
    Second,
}

impl UnaryOp {
    /// Its result: a term if the operand is symbolic, and `undef` if that is.
    pub fn apply(self, operand: Value) -> Result<Value, Fault> {
        match (self, &operand) {
            (_, Value::Symbolic(term)) => match (self, &**term) {
                (Self::First, Term::Binary { op: BinaryOp::Pair, left, .. }) if !operand.is_strict() => {
                    Ok(left.clone())
                }
                (Self::Second, Term::Binary { op: BinaryOp::Pair, right, .. }) if !operand.is_strict() => {
                    Ok(right.clone())
                }
                _ => {
                    let size = bounded(operand.size() + 1)?;
                    Ok(Value::Symbolic(Arc::new(Term::Unary { op: self, operand, size })))
                }
            },
            (_, Value::Undef) => Ok(Value::Undef),
            (Self::Not, _) => Ok((operand.truth() == Some(false)).into()),
            (Self::Negate, Value::Int(number)) => Ok(Value::Int(number.wrapping_neg())),
            (Self::First, Value::Pair(pair)) => Ok(pair.first.clone()),
            (Self::Second, Value::Pair(pair)) => Ok(pair.second.clone()),
            _ => Err(Fault::WrongOperand),
        }
    }
}

/// The operators on two values. Arithmetic wraps at 64 bits, and comparisons are signed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum BinaryOp {
    /// `||`
    Or,
    /// `&&`
    And,
    /// `|`
    BitOr,
    /// `^`
    BitXor,
    /// `&`
    BitAnd,
    /// `==`, on values of any kind.
    Equal,
    /// `!=`, on values of any kind.
    NotEqual,
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterOrEqual,
    /// `+`, which also moves a pointer by cells.
    Add,
    /// `-`, which also moves a pointer by cells.
    Subtract,
    /// `*`
    Multiply,
    /// `/`, which rounds towards 0.
    Divide,
    /// `%`, with the sign of its left side.
    Remainder,
    /// `(left, right)`
    Pair,
}

/// C's infix operators, each with how tightly it binds.
const INFIX: [(&str, BinaryOp, u8); 16] = [
    ("||", BinaryOp::Or, 1),
    ("&&", BinaryOp::And, 2),
    ("|", BinaryOp::BitOr, 3),
    ("^", BinaryOp::BitXor, 4),
    ("&", BinaryOp::BitAnd, 5),
    ("==", BinaryOp::Equal, 6),
    ("!=", BinaryOp::NotEqual, 6),
    ("<", BinaryOp::Less, 7),
    ("<=", BinaryOp::LessOrEqual, 7),
    (">", BinaryOp::Greater, 7),
    (">=", BinaryOp::GreaterOrEqual, 7),
    ("+", BinaryOp::Add, 8),
    ("-", BinaryOp::Subtract, 8),
    ("*", BinaryOp::Multiply, 9),
    ("/", BinaryOp::Divide, 9),
    ("%", BinaryOp::Remainder, 9),
];

impl BinaryOp {
    pub(crate) fn from_symbol(symbol: &str) -> Option<(Self, u8)> {
        INFIX.iter().find(|entry| entry.0 == symbol).map(|&(_, op, binding)| (op, binding))
    }

    /// Its symbol and binding strength; a pair has neither.
    pub(crate) fn infix(self) -> Option<(&'static str, u8)> {
        INFIX.iter().find(|entry| entry.1 == self).map(|&(symbol, _, binding)| (symbol, binding))
    }

    /// The result of `&&` or `||`, where this operand alone settles it.
    pub(crate) fn short_circuit(self, operand: &Value) -> Option<Value> {
        match (self, operand.truth()?) {
            (Self::And, false) => Some(false.into()),
            (Self::Or, true) => Some(true.into()),
            _ => None,
        }
    }

    /// Its result: a term if an operand is symbolic, and `undef` if one is.
    pub fn apply(self, left: Value, right: Value) -> Result<Value, Fault> {
        if let (Value::Int(left), Value::Int(right), false) = (&left, &right, self == Self::Pair) {
            return self.on_integers(*left, *right).map(Value::Int);
        }
        if let Some(deferred) = Deferred::marked_by(&right).filter(|_| self == Self::Remainder) {
            return deferred.resume(left);
        }
        let by_right = || self.short_circuit(&right).filter(|_| !left.is_strict());
        if let Some(settled) = self.short_circuit(&left).or_else(by_right) {
            return Ok(settled);
        }
        if !left.is_known() || !right.is_known() {
            return self.on_terms(left, right);
        }
        match (self, &left, &right) {
            (Self::Pair, ..) => {
                let size = bounded(left.size() + right.size() + 1)?;
                Ok(Value::Pair(Arc::new(Pair { first: left, second: right, size })))
            }
            (_, Value::Undef, _) | (_, _, Value::Undef) => Ok(Value::Undef),
            (Self::And, ..) => Ok(true.into()),
            (Self::Or, ..) => Ok(false.into()),
            (Self::Equal | Self::NotEqual, ..) => {
                Ok(equal(&left, &right).map_or(Value::Undef, |equal| (equal == (self == Self::Equal)).into()))
            }
            (Self::Add, Value::Pointer(pointer), Value::Int(by))
            | (Self::Add, Value::Int(by), Value::Pointer(pointer)) => moved(*pointer, *by),
            (Self::Subtract, Value::Pointer(pointer), Value::Int(by)) => moved(*pointer, by.wrapping_neg()),
            _ => Err(Fault::WrongOperand),
        }
    }

    fn on_integers(self, left: i64, right: i64) -> Result<i64, Fault> {
        Ok(match self {
            Self::Or => (left != 0 || right != 0).into(),
            Self::And => (left != 0 && right != 0).into(),
            Self::BitOr => left | right,
            Self::BitXor => left ^ right,
            Self::BitAnd => left & right,
            Self::Equal => (left == right).into(),
            Self::NotEqual => (left != right).into(),
            Self::Less => (left < right).into(),
            Self::LessOrEqual => (left <= right).into(),
            Self::Greater => (left > right).into(),
            Self::GreaterOrEqual => (left >= right).into(),
            Self::Add => left.wrapping_add(right),
            Self::Subtract => left.wrapping_sub(right),
            Self::Multiply => left.wrapping_mul(right),
            Self::Divide | Self::Remainder if right == 0 => return Err(Fault::DivisionByZero),
            Self::Divide => left.wrapping_div(right),
            Self::Remainder => left.wrapping_rem(right),
            Self::Pair => return Err(Fault::WrongOperand),
        })
    }

    /// Builds a term, except for the idioms of a false dependency, whose value is known.
    fn on_terms(self, left: Value, right: Value) -> Result<Value, Fault> {
        let zero = Value::Int(0);
        let known = match self {
            _ if left.is_strict() || right.is_strict() => None,
            Self::Multiply | Self::BitAnd if left == zero || right == zero => Some(zero),
            Self::Subtract | Self::BitXor | Self::NotEqual if left == right => Some(zero),
            Self::Equal if left == right => Some(true.into()),
            _ => None,
        };
        known.map_or_else(|| self.term(left, right), Ok)
    }

    pub(super) fn term(self, left: Value, right: Value) -> Result<Value, Fault> {
        let size = bounded(left.size() + right.size() + 1)?;
        Ok(Value::Symbolic(Arc::new(Term::Binary { op: self, left, right, size })))
    }
}

/// `None` if that hangs on an `undef` inside a pair.
fn equal(left: &Value, right: &Value) -> Option<bool> {
    match (left, right) {
        (Value::Undef, _) | (_, Value::Undef) => None,
        (Value::Pair(left), Value::Pair(right)) => {
            match (equal(&left.first, &right.first), equal(&left.second, &right.second)) {
                (Some(false), _) | (_, Some(false)) => Some(false),
                (first, second) => first.and(second),
            }
        }
        _ => Some(left == right),
    }
}

fn bounded(size: u32) -> Result<u32, Fault> {
    if size <= limits::VALUE_SIZE { Ok(size) } else { Err(Fault::TooLarge) }
}

fn moved(pointer: Pointer, by: i64) -> Result<Value, Fault> {
    let offset = i32::try_from(by).ok().and_then(|by| pointer.offset.checked_add(by));
    Ok(Value::Pointer(Pointer { offset: offset.ok_or(Fault::OutOfBounds)?, ..pointer }))
}
