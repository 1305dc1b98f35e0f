//! The operands and arguments of a C litmus test, whose accesses C leaves unsequenced.
//!
//! Such an expression is lowered twice. A search of graphs runs the first form, in which program order
//! does not relate the operands, as in herd7. A machine or a compiled program must make one access at a
//! time, so it runs the second, which may make them in any order.

use super::Lowerer;
use crate::ast::{Expr, ExprKind, Format};
use crate::code::{Expression, Op, Sequencing};
use crate::diagnostic::{Diagnostic, Span};
use crate::operator::BinaryOp;

/// In one expression. A machine tries each of their orders.
const ACCESSES: usize = 12;

/// An access, or an `&&` or `||` with accesses in it.
struct Operand<'a> {
    expression: &'a Expr,
    /// The positions of those that it needs first.
    needs: Vec<usize>,
}

fn short_circuits(expression: &Expr) -> bool {
    matches!(expression.kind, ExprKind::Binary(BinaryOp::And | BinaryOp::Or, ..))
}

/// Lists the operands in these expressions, inner ones first, and gives the positions of the outermost.
fn collect<'a>(expressions: &[&'a Expr], all: &mut Vec<Operand<'a>>) -> Vec<usize> {
    let mut outermost = Vec::new();
    for &expression in expressions.iter().filter(|it| it.accesses_memory()) {
        let needs =
            if short_circuits(expression) { Vec::new() } else { collect(&expression.kind.operands(), all) };
        if short_circuits(expression) || matches!(expression.kind, ExprKind::Load(_) | ExprKind::Rmw(..)) {
            outermost.push(all.len());
            all.push(Operand { expression, needs });
        } else {
            outermost.extend(needs);
        }
    }
    outermost
}

fn count_accesses(expression: &Expr) -> usize {
    let own = matches!(expression.kind, ExprKind::Load(_) | ExprKind::Rmw(..));
    usize::from(own) + expression.kind.operands().into_iter().map(count_accesses).sum::<usize>()
}

impl<'a> Lowerer<'a> {
    /// An expression with a sequence point before and after it.
    pub(super) fn full_expression(&mut self, expression: &'a Expr) -> Result<Expression, Diagnostic> {
        self.evaluate_unsequenced(&[expression], expression.span)?;
        self.expression(expression)
    }

    /// Makes the accesses of these expressions ahead of the rest, if two of them are unsequenced.
    pub(super) fn evaluate_unsequenced(
        &mut self,
        expressions: &[&'a Expr],
        span: Span,
    ) -> Result<(), Diagnostic> {
        if self.program.format != Format::C
            || expressions.iter().map(|it| count_accesses(it)).sum::<usize>() < 2
        {
            return Ok(());
        }
        let mut operands = Vec::new();
        let outermost = collect(expressions, &mut operands);
        if outermost.len() < 2 && operands.iter().all(|operand| operand.needs.len() < 2) {
            return Ok(());
        }
        let is_divisible =
            |it: &Operand<'_>| short_circuits(it.expression) && count_accesses(it.expression) > 1;
        if operands.len() > ACCESSES || operands.iter().any(is_divisible) {
            return Err(Diagnostic::new(
                span,
                "C leaves the order of these accesses open, in too many ways to follow",
            )
            .hint("give each access a statement of its own"));
        }
        let first = self.evaluated.len();
        for operand in &operands {
            let register = self.temporary(span)?;
            self.evaluated.push((operand.expression, register));
        }
        let mut to_end = None;
        if self.options.scheme.is_none() {
            let to_sequential = self.emit(Op::JumpIfSequential(0), span);
            self.side_by_side(&operands, &outermost, first, span)?;
            to_end = Some(self.emit(Op::Jump(0), span));
            self.land(to_sequential);
        }
        self.in_any_order(&operands, first, span)?;
        to_end.into_iter().for_each(|jump| self.land(jump));
        Ok(())
    }

    /// Evaluates the operand at this position of [`Self::evaluated`] into its register.
    fn operand(&mut self, position: usize) -> Result<(), Diagnostic> {
        let (expression, register) = self.evaluated[position];
        let value = self.evaluate(expression)?;
        self.emit(Op::Assign(register, value), expression.span);
        Ok(())
    }

    fn side_by_side(
        &mut self,
        all: &[Operand<'a>],
        group: &[usize],
        first: usize,
        span: Span,
    ) -> Result<(), Diagnostic> {
        for (index, &operand) in group.iter().enumerate() {
            self.emit(Op::Sequence(if index == 0 { Sequencing::Open } else { Sequencing::Next }), span);
            self.side_by_side(all, &all[operand].needs, first, span)?;
            self.operand(first + operand)?;
        }
        if !group.is_empty() {
            self.emit(Op::Sequence(Sequencing::Close), span);
        }
        Ok(())
    }

    /// A loop that picks one of the operands that are ready, until none is left.
    fn in_any_order(&mut self, all: &[Operand<'a>], first: usize, span: Span) -> Result<(), Diagnostic> {
        let done: Vec<usize> = all.iter().map(|_| self.temporary(span)).collect::<Result<_, _>>()?;
        done.iter().for_each(|&flag| _ = self.emit(Op::Assign(flag, Expression::int(0)), span));
        let is_ready = |index: usize| {
            let needed = all[index].needs.iter().map(|&needed| Expression::Register(done[needed]));
            needed.fold(Expression::Register(done[index]).negated(), |a, b| {
                Expression::binary(BinaryOp::BitAnd, a, b)
            })
        };
        let start = self.here();
        for (index, &flag) in done.iter().enumerate() {
            let mut to_next = vec![self.emit(Op::JumpUnless(is_ready(index), 0), span)];
            let others = (index + 1..all.len()).map(is_ready);
            if let Some(others) = others.reduce(|a, b| Expression::binary(BinaryOp::BitOr, a, b)) {
                let is_forced = self.emit(Op::JumpUnless(others, 0), span);
                to_next.push(self.emit(Op::Choose(0), span));
                self.land(is_forced);
            }
            self.operand(first + index)?;
            self.emit(Op::Assign(flag, Expression::int(1)), span);
            self.emit(Op::Jump(start), span);
            to_next.into_iter().for_each(|jump| self.land(jump));
        }
        Ok(())
    }
}
