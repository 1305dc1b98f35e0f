//! Expressions with their C type, and C's rules for converting between types.
//!
//! Signed arithmetic wraps, as in herd7, although C leaves an overflow undefined.

use crate::ast::{Expr, ExprKind, Intrinsic};
use crate::diagnostic::{Diagnostic, Span};
use crate::integer::{IntegerType, MachineOp};
use crate::litmus::types::CType;
use crate::operator::{BinaryOp, UnaryOp};
use crate::value::Value;

#[derive(Clone)]
pub(super) struct Typed {
    pub value: Expr,
    pub ty: CType,
}

/// What is narrower than `int` is computed with as an `int`.
fn promoted(ty: IntegerType) -> IntegerType {
    if ty.bytes() < 4 { IntegerType::I32 } else { ty }
}

/// The usual arithmetic conversions.
fn common(left: IntegerType, right: IntegerType) -> IntegerType {
    std::cmp::max_by_key(promoted(left), promoted(right), |ty| (ty.bytes(), !ty.is_signed()))
}

pub(super) fn too_wide(span: Span) -> Diagnostic {
    Diagnostic::new(span, "arithmetic on 128-bit integers is not supported").hint("use a 64-bit type")
}

impl Typed {
    pub fn new(value: Expr, ty: CType) -> Self {
        let value = if let Some(integer) = ty.integer() { value.typed(integer) } else { value };
        Self { value, ty }
    }

    /// The first type that holds the number, of those that its base and its suffix allow.
    pub fn literal(bits: i64, written: &str, span: Span) -> Self {
        let (has, is_hex) = (|letters: [char; 2]| written.contains(letters), written.contains(['x', 'X']));
        let allowed = |ty: &IntegerType| {
            (ty.bytes() == 8 || !has(['l', 'L']))
                && if has(['u', 'U']) { !ty.is_signed() } else { ty.is_signed() || is_hex }
        };
        let types = [IntegerType::I32, IntegerType::U32, IntegerType::I64].into_iter().filter(allowed);
        let ty = types.into_iter().find(|ty| bits >= 0 && ty.wrap(bits) == bits).unwrap_or(IntegerType::U64);
        Self::new(Expr::constant(Value::Int(bits), span), CType::of(ty))
    }

    /// Its value, as an assignment or a cast to this type converts it.
    pub fn into(self, ty: CType) -> Result<Expr, Diagnostic> {
        match (ty.integer(), self.ty.integer()) {
            (Some(to), _) => self.value.converted(to),
            (None, Some(_)) => self.value.untyped(),
            (None, None) => Ok(self.value),
        }
    }

    pub fn negative(self, span: Span) -> Result<Self, Diagnostic> {
        let ty = self.ty.integer().map_or(IntegerType::I64, promoted);
        let kind = match self.value.converted(ty)? {
            Expr { kind: ExprKind::Constant(Value::Int(number)), .. } => {
                ExprKind::Constant(Value::Int(ty.wrap(number.wrapping_neg())))
            }
            _ if self.ty.is_wide => return Err(too_wide(span)),
            operand => ExprKind::Unary(UnaryOp::Negate, Box::new(operand)),
        };
        Ok(Self::new(kind.at(span)?, CType::of(ty)))
    }

    pub fn binary(op: BinaryOp, left: Self, right: Self) -> Result<Self, Diagnostic> {
        use BinaryOp::{And, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual, Or};
        let span = left.value.span.to(right.value.span);
        let gives_truth =
            matches!(op, And | Or | Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual);
        if (left.ty.is_wide || right.ty.is_wide) && !gives_truth {
            return Err(too_wide(span));
        }
        if left.ty.stars > 0
            && right.ty.stars > 0
            && matches!(op, BinaryOp::Subtract | Less | LessOrEqual | Greater | GreaterOrEqual)
        {
            let distance = Intrinsic::Machine(MachineOp::Distance).of([left.value, right.value], span)?;
            let distance = Self::new(distance, CType::of(IntegerType::I64));
            return if gives_truth {
                Self::binary(op, distance, Self::literal(0, "0", span))
            } else {
                Ok(distance)
            };
        }
        let (Some(first), Some(second), false) =
            (left.ty.integer(), right.ty.integer(), matches!(op, And | Or))
        else {
            let pointer = if left.ty.stars > 0 { left.ty } else { right.ty };
            return Ok(Self::new(
                Expr::binary(op, left.value, right.value)?,
                if gives_truth { CType::INT } else { pointer },
            ));
        };
        let ty = common(first, second);
        let (left, right) = (left.value.converted(ty)?, right.value.converted(ty)?);
        let machine = |op: MachineOp, left: Expr, right: Expr| Intrinsic::Machine(op).of([left, right], span);
        // Narrower values are extended to 64 bits, where the signed operators serve them too.
        let value = match op {
            _ if ty != IntegerType::U64 => Expr::binary(op, left, right)?,
            Less => machine(MachineOp::LessUnsigned, left, right)?,
            Greater => machine(MachineOp::LessUnsigned, right, left)?,
            LessOrEqual => machine(MachineOp::LessUnsigned, right, left)?.negated()?,
            GreaterOrEqual => machine(MachineOp::LessUnsigned, left, right)?.negated()?,
            BinaryOp::Divide => machine(MachineOp::DivideUnsigned, left, right)?,
            BinaryOp::Remainder => machine(MachineOp::RemainderUnsigned, left, right)?,
            _ => Expr::binary(op, left, right)?,
        };
        Ok(Self::new(value, if gives_truth { CType::INT } else { CType::of(ty) }))
    }
}
