//! Condition flags, each a register of its own that holds 0 or 1.

use super::instruction::{Meaning, arithmetic, machine, number, set, signed, unsigned};
use crate::ast::{Block, Expr, StatementKind};
use crate::diagnostic::{Diagnostic, Span};
use crate::integer::MachineOp;
use crate::operator::BinaryOp;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flag {
    /// On Power, `LT`.
    Negative,
    /// On Power, `EQ`.
    Zero,
    Carry,
    Overflow,
    /// Power's `GT`.
    Greater,
}

const NAMES: [&str; 5] = ["(negative)", "(zero)", "(carry)", "(overflow)", "(greater)"];

impl Flag {
    pub fn value(self, span: Span) -> Expr {
        Expr::register(NAMES[self as usize], span)
    }

    pub fn set(self, value: Expr) -> StatementKind {
        set(NAMES[self as usize], value)
    }

    pub fn is_set_by(self, step: &StatementKind) -> bool {
        matches!(step, StatementKind::Assign(register, _) if register == NAMES[self as usize])
    }
}

/// What the carry flag means after a subtraction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Carry {
    /// x86
    Borrow,
    /// Arm
    NoBorrow,
}

/// The flags of `left op right` on this many bytes, as Arm and x86 set them. They read the operands anew, so
/// they go before the statement that writes the result.
pub(super) fn of(op: BinaryOp, (left, right): (&Expr, &Expr), bytes: u8, carry: Carry) -> Meaning {
    let with_sign = |value: &Expr| signed(value.clone(), bytes);
    let without = |value: &Expr| unsigned(value.clone(), bytes);
    let (result, zero) = (arithmetic(op, left.clone(), right.clone())?, number(0, left.span));
    let less = |left: &Expr, right: &Expr| Expr::binary(BinaryOp::Less, with_sign(left)?, with_sign(right)?);
    let below = |left: &Expr, right: &Expr| machine(MachineOp::LessUnsigned, without(left)?, without(right)?);
    let equal = |left: &Expr, right: &Expr| Expr::binary(BinaryOp::Equal, without(left)?, without(right)?);
    let differ = |left: Expr, right: Expr| Expr::binary(BinaryOp::NotEqual, left, right);
    let (is_zero, carries, overflows) = match op {
        BinaryOp::Subtract => {
            let borrows = below(left, right)?;
            let carries = if carry == Carry::Borrow { borrows } else { borrows.negated()? };
            // Addresses can be compared for equality, but not subtracted.
            (equal(left, right)?, carries, differ(less(left, right)?, less(&result, &zero)?)?)
        }
        BinaryOp::Add => (
            equal(&result, &zero)?,
            below(&result, left)?,
            differ(less(right, &zero)?, less(&result, left)?)?,
        ),
        _ => {
            // Cleared, but as one register with the others, so with their dependencies.
            let cleared = differ(result.clone(), result.clone())?;
            (equal(&result, &zero)?, cleared.clone(), cleared)
        }
    };
    Ok(vec![
        Flag::Negative.set(less(&result, &zero)?),
        Flag::Zero.set(is_zero),
        Flag::Carry.set(carries),
        Flag::Overflow.set(overflows),
    ])
}

/// A test of the flags of Arm or x86. Each has its negation too.
#[derive(Clone, Copy)]
pub(super) enum Test {
    Set(Flag),
    /// Above, without a sign.
    Above(Carry),
    Less,
    LessOrEqual,
}

impl Test {
    /// It uses `&` and `|`, which depend on both of their operands.
    pub fn expression(self, holds: bool, span: Span) -> Result<Expr, Diagnostic> {
        let less =
            || Expr::binary(BinaryOp::NotEqual, Flag::Negative.value(span), Flag::Overflow.value(span));
        let test = match self {
            Self::Set(flag) => flag.value(span),
            Self::Above(carry) => {
                let no_borrow = Self::Set(Flag::Carry).expression(carry == Carry::NoBorrow, span)?;
                Expr::binary(BinaryOp::BitAnd, no_borrow, Flag::Zero.value(span).negated()?)?
            }
            Self::Less => less()?,
            Self::LessOrEqual => Expr::binary(BinaryOp::BitOr, less()?, Flag::Zero.value(span))?,
        };
        if holds { Ok(test) } else { test.negated() }
    }
}

/// Starts the flags that a thread tests as 0, and drops the work on the others.
pub(super) fn keep_tested(thread: &mut Block) {
    fn drop_assignments(block: &mut Block, name: &str) {
        block.retain(|statement| !matches!(&statement.kind, StatementKind::Assign(to, _) if to == name));
        block.iter_mut().flat_map(|it| it.kind.blocks_mut()).for_each(|inner| drop_assignments(inner, name));
    }
    let tests_any =
        thread.iter().any(|statement| statement.kind.reads(&|register| NAMES.contains(&register)));
    for name in NAMES {
        if tests_any && thread.iter().any(|statement| statement.kind.reads(&|register| register == name)) {
            thread.insert(0, set(name, number(0, Span::default())).at(Span::default()));
        } else {
            drop_assignments(thread, name);
        }
    }
}
