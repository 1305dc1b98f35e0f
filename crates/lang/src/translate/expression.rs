//! Expressions. C and C++ do not say in which order operands are evaluated, so where that matters
//! each access gets a statement of its own.

use super::Writer;
use super::access::VALUE_READ;
use crate::ast::{Expr, ExprKind, Intrinsic, Rmw};
use crate::operator::BinaryOp::{self, And, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual, Or};
use crate::operator::UnaryOp;
use crate::print::OPERAND;
use crate::value::Value;

fn is_logical(kind: &ExprKind) -> bool {
    matches!(
        kind,
        ExprKind::Binary(And | Or | Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual, ..)
            | ExprKind::Unary(UnaryOp::Not, _)
    )
}

fn bracketed(text: String, needed: bool) -> String {
    if needed { format!("({text})") } else { text }
}

impl Writer<'_> {
    /// Whether it can be written as one expression, with no statements before it.
    pub(super) fn is_direct(&self, expression: &Expr) -> bool {
        let operands = expression.kind.operands();
        let accessing = operands.iter().filter(|it| it.accesses_memory()).count();
        let is_ordered = match &expression.kind {
            ExprKind::Rmw(_, Rmw::Cas { .. }) => self.is_rust(),
            ExprKind::Rmw(_, Rmw::TryCas { .. } | Rmw::CompareExchange { .. }) => false,
            // herd7 has neither `&&` nor `||`.
            ExprKind::Binary(And | Or, ..) => !self.is_herds(),
            _ => self.is_rust() || accessing <= 1,
        };
        is_ordered && operands.into_iter().all(|it| self.is_direct(it))
    }

    /// As a number, or with `as_truth` as a condition.
    pub(super) fn whole(&mut self, expression: &Expr, as_truth: bool) -> String {
        self.typed(expression, as_truth, 0, !self.is_direct(expression))
    }

    /// With `hoist`, its accesses are made by earlier statements.
    pub(super) fn typed(&mut self, expression: &Expr, as_truth: bool, binding: u8, hoist: bool) -> String {
        let expression = expression.without_idle_conversions();
        let is_truth = is_logical(&expression.kind)
            && !(hoist && matches!(expression.kind, ExprKind::Binary(And | Or, ..)));
        match (self.is_rust(), is_truth, as_truth) {
            (true, true, false) => {
                bracketed(format!("{} as i64", self.term(expression, OPERAND, hoist)), binding > 0)
            }
            (true, false, true) => {
                bracketed(format!("{} != 0", self.term(expression, 8, hoist)), binding > 2)
            }
            _ => self.term(expression, binding, hoist),
        }
    }

    pub(super) fn constant(&mut self, value: &Value) -> String {
        match value {
            Value::Int(number) => return number.to_string(),
            Value::Pointer(pointer) if self.is_herds() && pointer.offset == 0 => {
                return self.mention(*pointer);
            }
            Value::Pointer(_) | Value::Null => {
                self.lacks(if self.is_herds() { "`null`" } else { "pointers without types" })
            }
            Value::Uninit => self.lacks("memory that is not initialised"),
            _ => self.lacks("pairs"),
        }
        match value {
            Value::Pointer(pointer) => format!("&{}", self.mention(*pointer)),
            Value::Null => if self.is_rust() { "null()" } else { "nullptr" }.into(),
            _ => value.show(&self.program.locations),
        }
    }

    fn term(&mut self, expression: &Expr, binding: u8, hoist: bool) -> String {
        let access = match &expression.kind {
            ExprKind::Constant(value) => {
                let text = self.constant(value);
                let is_signed = text.starts_with('-');
                return bracketed(text, is_signed && binding == OPERAND);
            }
            ExprKind::Register(name) | ExprKind::OwnedRegister(_, name) => return self.register(name),
            ExprKind::Unary(UnaryOp::Not, operand)
                if self.is_herds() || (self.is_rust() && !is_logical(&operand.kind)) =>
            {
                return bracketed(format!("{} == 0", self.typed(operand, false, 8, hoist)), binding > 2);
            }
            ExprKind::Unary(UnaryOp::Not, operand) => {
                return format!("!{}", self.typed(operand, true, OPERAND, hoist));
            }
            ExprKind::Unary(UnaryOp::Negate, operand) => {
                return bracketed(format!("0 - {}", self.typed(operand, false, 9, hoist)), binding > 0);
            }
            ExprKind::Binary(op, left, right) if *op != BinaryOp::Pair => {
                return self.binary(*op, [left, right], binding, hoist);
            }
            ExprKind::Load(access) => self.load(access, hoist),
            ExprKind::Rmw(access, rmw) => match self.update(access, rmw, hoist) {
                (text, true) => return text,
                (text, false) => text,
            },
            _ => self.call(expression, hoist),
        };
        if hoist { self.temporary(&access, false) } else { access }
    }

    fn call(&mut self, expression: &Expr, hoist: bool) -> String {
        let kind = &expression.kind;
        let (name, caveat) = match kind {
            ExprKind::Call(name, _)
                if self.program.builtin(name).is_some() || expression.as_field().is_some() =>
            {
                (expression.printed_name(name), Some("`alloc`, `struct`, `spawn` and `join`"))
            }
            ExprKind::Call(name, _) if self.program.recursive_functions().contains(name.as_str()) => {
                (self.function(name), Some("a function that calls itself"))
            }
            ExprKind::Call(name, _) if Intrinsic::called(name).is_some() => {
                (expression.printed_name(name), None)
            }
            ExprKind::Call(name, _) => (self.function(name), self.is_herds().then_some("functions")),
            ExprKind::Choice(..) => ("choice".into(), Some("`choice`")),
            ExprKind::Freeze(_) => ("freeze".into(), Some("`freeze`")),
            ExprKind::Unary(op, _) => {
                (if *op == UnaryOp::First { "fst" } else { "snd" }.into(), Some("pairs"))
            }
            _ => ("pair".into(), Some("pairs")),
        };
        self.caveats.extend(caveat);
        let arguments: Vec<String> =
            kind.operands().into_iter().map(|it| self.typed(it, false, 0, hoist)).collect();
        format!("{name}({})", arguments.join(", "))
    }

    fn binary(&mut self, op: BinaryOp, [left, right]: [&Expr; 2], binding: u8, hoist: bool) -> String {
        let ((symbol, strength), joins) = (op.infix().unwrap_or_default(), matches!(op, And | Or));
        if joins && hoist {
            let truth = |writer: &mut Self, side: &Expr| {
                let is_settled = is_logical(&side.kind);
                let compared = |it: &Expr| {
                    it.replaced(ExprKind::Binary(
                        NotEqual,
                        Box::new(it.clone()),
                        Box::new(Expr::constant(Value::Int(0), it.span)),
                    ))
                };
                writer.whole(&if is_settled { side.clone() } else { compared(side) }, false)
            };
            let first = truth(self, left);
            let result = self.temporary(&first, true);
            self.open("if", &format!("{result} {} 0", if op == And { "!=" } else { "==" }));
            self.indented(|writer| {
                let second = truth(writer, right);
                writer.line(format!("{result} = {second};"));
            });
            self.line("}");
            return result;
        }
        if op == BinaryOp::Remainder && self.is_herds() {
            self.lacks("`%`");
        }
        let asks_success = matches!(op, Equal | NotEqual)
            && matches!((&left.kind, &right.kind),
    (ExprKind::Rmw(_, Rmw::Cas { expected, .. }), ExprKind::Constant(compared))
        if matches!(&expected.kind, ExprKind::Constant(old) if old == compared));
        // C and Rust rank comparisons and bit operators differently, so one inside another has brackets.
        let inner = if (3..=7).contains(&strength) { [8, 8] } else { [strength, strength + 1] };
        let (left, right) =
            (self.typed(left, joins, inner[0], hoist), self.typed(right, joins, inner[1], hoist));
        match left.strip_suffix(VALUE_READ).filter(|_| asks_success) {
            Some(attempt) => format!("{attempt}.{}()", if op == Equal { "is_ok" } else { "is_err" }),
            None => bracketed(format!("{left} {symbol} {right}"), strength < binding),
        }
    }
}
