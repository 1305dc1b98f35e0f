//! Terms over the environment's values, and the rewritings that hold for all of those.
//!
//! A value may be `undef`, a pointer, `null` or a pair, so few laws of arithmetic hold as they stand:
//! `a * 0` is `undef` if `a` is, and undefined behaviour if `a` is a pointer.

use weaklens_lang::Value;
use weaklens_lang::operator::{BinaryOp, UnaryOp};
use weaklens_lang::value::{Symbol, Term};

/// Strict, so that no operator simplifies a term over it.
pub(super) fn symbol(number: u64) -> Value {
    Value::symbol(Symbol(number | Symbol::STRICT))
}

pub(super) fn term(value: &Value) -> Option<&Term> {
    if let Value::Symbolic(term) = value { Some(term) } else { None }
}

pub(super) fn integer(value: &Value) -> Option<i64> {
    if let Value::Int(number) = value { Some(*number) } else { None }
}

pub(super) fn operands(value: &Value) -> Vec<&Value> {
    match term(value) {
        Some(Term::Unary { operand, .. }) => vec![operand],
        Some(Term::Binary { left, right, .. }) => vec![left, right],
        _ => Vec::new(),
    }
}

pub(super) fn size(value: &Value) -> usize {
    1 + operands(value).into_iter().map(size).sum::<usize>()
}

pub(super) fn is_ordering(op: BinaryOp) -> bool {
    matches!(op, BinaryOp::Less | BinaryOp::LessOrEqual | BinaryOp::Greater | BinaryOp::GreaterOrEqual)
}

/// Whether it takes only integers and `undef`. `+` and `-` also take a pointer.
pub(super) fn takes_only_numbers(op: BinaryOp) -> bool {
    use BinaryOp::*;
    is_ordering(op) || matches!(op, Multiply | Divide | Remainder | BitAnd | BitOr | BitXor)
}

/// With operands in a fixed order. It has the same value, and fails in the same cases.
pub(super) fn ordered(value: &Value) -> Value {
    use BinaryOp::*;
    let rewritten = match term(value) {
        Some(Term::Unary { op, operand, .. }) => op.apply(ordered(operand)),
        Some(Term::Binary { op, left, right, .. }) => match (*op, ordered(left), ordered(right)) {
            (Greater, left, right) => Less.apply(right, left),
            (GreaterOrEqual, left, right) => LessOrEqual.apply(right, left),
            (Add | Multiply | BitAnd | BitOr | BitXor | Equal | NotEqual, left, right) if left < right => {
                op.apply(right, left)
            }
            (_, left, right) => op.apply(left, right),
        },
        _ => return value.clone(),
    };
    rewritten.unwrap_or_else(|_| value.clone())
}

/// A simpler term with the same value, for one that neither fails nor is `undef`.
pub(super) fn simplified(value: &Value) -> Value {
    use BinaryOp::*;
    const ZERO: Value = Value::Int(0);
    const ONE: Value = Value::Int(1);
    let rewritten = match term(&ordered(value)) {
        // The operands of these may be `undef` although the result is not.
        None | Some(Term::Symbol(_) | Term::Binary { op: And | Or | Pair, .. }) => return ordered(value),
        Some(Term::Unary { op: UnaryOp::Not, operand, .. }) => UnaryOp::Not.apply(simplified(operand)),
        Some(Term::Unary { .. }) => return ordered(value),
        Some(Term::Binary { op, left, right, .. }) => match (*op, simplified(left), simplified(right)) {
            (Multiply | BitAnd, left, right) if left == ZERO || right == ZERO => Ok(ZERO),
            (Subtract | BitXor | NotEqual | Less, left, right) if left == right => Ok(ZERO),
            (Equal | LessOrEqual, left, right) if left == right => Ok(ONE),
            (Add | Subtract, left, right) if right == ZERO => Ok(left),
            (Add, left, right) if left == ZERO => Ok(right),
            (Multiply, left, right) if right == ONE => Ok(left),
            (Multiply, left, Value::Int(2)) => Add.apply(left.clone(), left),
            (_, left, right) => op.apply(left, right),
        },
    };
    ordered(&rewritten.unwrap_or_else(|_| value.clone()))
}
