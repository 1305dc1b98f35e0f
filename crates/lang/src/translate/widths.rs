//! What a translation loses of C's types and of its order of evaluation. Every other language here
//! computes with 64 bits, left to right, and a test written for herd7 declares only `int`.

use super::Language;
use crate::ast::{Expr, ExprKind, Format, Intrinsic, Program, Rmw, expressions_in};
use crate::integer::IntegerType;
use crate::operator::{BinaryOp, UnaryOp};
use crate::value::Value;

/// Arithmetic on smaller numbers than this is taken not to leave an `int`.
const SMALL: u64 = 1 << 15;

fn can_wrap(expression: &Expr) -> bool {
    matches!(
        expression.kind,
        ExprKind::Binary(BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply, ..)
            | ExprKind::Unary(UnaryOp::Negate, _)
            | ExprKind::Rmw(_, Rmw::Fetch(BinaryOp::Add | BinaryOp::Subtract, _))
    )
}

pub(super) fn caveats(program: &Program, language: Language) -> Vec<&'static str> {
    let (is_from_c, all) = (program.format == Format::C, expressions_in(program.blocks()));
    let constants =
        all.iter().filter_map(|it| if let ExprKind::Constant(value) = &it.kind { Some(value) } else { None });
    let initial = program.locations.objects().iter().map(|object| &object.initial);
    let numbers: Vec<i64> = constants
        .chain(initial)
        .filter_map(|it| if let Value::Int(number) = it { Some(*number) } else { None })
        .collect();
    let may_leave_int = numbers.iter().any(|&number| IntegerType::I32.wrap(number) != number)
        || (all.iter().any(|it| can_wrap(it)) && numbers.iter().any(|number| number.unsigned_abs() >= SMALL));
    let has_other_width = |it: &&Expr| {
        (can_wrap(it) && it.ty.is_some_and(|ty| ![IntegerType::I32, IntegerType::I64].contains(&ty)))
            || (it.without_idle_conversions().as_call().and_then(|call| Intrinsic::called(call.0)))
                .is_some_and(|it| it != Intrinsic::Field)
    };
    let has_unsequenced =
        || crate::Code::lower(program, Default::default()).is_ok_and(|it| it.0.has_unsequenced_accesses());
    [
        (all.iter().any(has_other_width), "integers of other widths, or without a sign"),
        (
            may_leave_int && (is_from_c || language == Language::Litmus),
            "numbers that may not fit a 32-bit `int`",
        ),
        (is_from_c && has_unsequenced(), "operands whose accesses have no order"),
    ]
    .into_iter()
    .filter_map(|(applies, caveat)| applies.then_some(caveat))
    .collect()
}
