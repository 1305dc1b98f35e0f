//! Checks a cycle against the model's text, read as a regular expression over its steps.

use std::collections::BTreeSet;

use weaklens_graph::cat::syntax::{Expr, ExprKind, Infix, Role, Test, Unary};
use weaklens_graph::cat::{Step, StepKind, Violation, parse_expression};

use super::naive::{Judgement, Scope};

/// How many steps are used up, and the event that they have reached.
type Progress = (usize, usize);

pub fn accepts(judgement: &Judgement<'_>, violation: &Violation) -> bool {
    let ((check, passes), steps) = (judgement.checks[violation.check], &violation.steps);
    let (Some(first), Some(last)) = (steps.first(), steps.last()) else { return false };
    let repeated =
        Expr { kind: ExprKind::Unary(Unary::Plus, Box::new(check.body.clone())), span: check.body.span };
    let body = if check.test == Test::Acyclic { &repeated } else { &check.body };
    let closes = check.test == Test::Empty || first.from == last.to;
    check.role == Role::Axiom
        && !passes
        && closes
        && derives(&judgement.scope, body, steps, first.from, last.to)
}

fn derives(scope: &Scope<'_>, expression: &Expr, steps: &[Step], from: usize, to: usize) -> bool {
    advance(scope, expression, steps, (0, from)).contains(&(steps.len(), to))
}

fn advance(scope: &Scope<'_>, expression: &Expr, steps: &[Step], start: Progress) -> BTreeSet<Progress> {
    let through = |operand: &Expr, starts: &BTreeSet<Progress>| -> BTreeSet<Progress> {
        starts.iter().flat_map(|&start| advance(scope, operand, steps, start)).collect()
    };
    let here = BTreeSet::from([start]);
    match &expression.kind {
        ExprKind::Infix(Infix::Union, operands) => {
            operands.iter().flat_map(|it| through(it, &here)).collect()
        }
        ExprKind::Infix(Infix::Sequence, operands) => {
            operands.iter().fold(here, |starts, it| through(it, &starts))
        }
        ExprKind::Unary(Unary::Optional, operand) => &here | &through(operand, &here),
        ExprKind::Unary(operator @ (Unary::Plus | Unary::Star), operand) => {
            let mut reached = if *operator == Unary::Star { here } else { through(operand, &here) };
            for _ in steps {
                reached = &reached | &through(operand, &reached);
            }
            reached
        }
        _ => {
            let step =
                steps.get(start.0).filter(|step| step.from == start.1 && is_step_of(scope, expression, step));
            step.map(|step| (start.0 + 1, step.to)).into_iter().collect()
        }
    }
}

/// The edge is in the graph, it is called what the text calls it, and its parts follow the text.
fn is_step_of(scope: &Scope<'_>, expression: &Expr, step: &Step) -> bool {
    let value = scope.value(expression);
    if !value.contains(&(step.from, step.to))
        || scope.value(&parse_expression(&step.relation).unwrap()) != value
    {
        return false;
    }
    match &expression.kind {
        ExprKind::Unary(Unary::Identity, _) => step.kind == StepKind::Member && step.parts.is_empty(),
        ExprKind::Unary(Unary::Inverse, operand) => derives(scope, operand, &step.parts, step.to, step.from),
        ExprKind::Name(name) => match scope.bindings.get(name.as_str()).map(|binding| &binding.body) {
            None => step.relation == *name && step.parts.is_empty(),
            Some(alias @ Expr { kind: ExprKind::Name(_), .. }) if step.relation != *name => {
                is_step_of(scope, alias, step)
            }
            Some(body) => step.relation == *name && unfolds(scope, body, step),
        },
        ExprKind::Infix(Infix::Product, _) => step.parts.is_empty(),
        _ => step.kind == StepKind::Term && unfolds(scope, expression, step),
    }
}

/// A term that narrows a relation down is derived through that relation.
fn unfolds(scope: &Scope<'_>, body: &Expr, step: &Step) -> bool {
    let (operator, operands) = match &body.kind {
        ExprKind::Infix(operator @ (Infix::Intersection | Infix::Difference), operands) => {
            (*operator, operands)
        }
        _ => return derives(scope, body, &step.parts, step.from, step.to),
    };
    let (last, front) = operands.split_last().unwrap();
    let left = if let [only] = front {
        only.clone()
    } else {
        Expr { kind: ExprKind::Infix(operator, front.into()), span: body.span }
    };
    let through = |operand: &Expr| derives(scope, operand, &step.parts, step.from, step.to);
    through(&left) || (operator == Infix::Intersection && through(last))
}
