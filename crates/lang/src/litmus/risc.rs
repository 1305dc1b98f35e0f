//! What Armv8 and Power instructions have in common: addresses in registers, flags, and exclusives.

use super::Parser;
use crate::ast::{Access, Expr, ExprKind, Feature, Place, StatementKind, assigned_registers};
use crate::diagnostic::{Diagnostic, Span};
use crate::hardware::Marks;
use crate::mode::Mode;
use crate::operator::BinaryOp;
use crate::value::Value;

/// The two sides of the last comparison stand for the flags.
const FLAGS: [&str; 2] = ["(left)", "(right)"];
/// The address of the last load-exclusive, until a store-exclusive follows.
const RESERVATION: &str = "(reservation)";

pub(super) type Meaning = Result<Vec<StatementKind>, Diagnostic>;

pub(super) fn number(value: i64, span: Span) -> Expr {
    Expr::constant(Value::Int(value), span)
}

pub(super) fn set(register: &str, value: Expr) -> StatementKind {
    StatementKind::Assign(register.into(), value)
}

pub(super) fn compare(left: Expr, right: Expr) -> Vec<StatementKind> {
    vec![set(FLAGS[0], left), set(FLAGS[1], right)]
}

/// An operation, with `r ^ r` and `r - r` put so that they are 0 for an address too.
pub(super) fn arithmetic(op: BinaryOp, left: Expr, right: Expr) -> Result<Expr, Diagnostic> {
    let same = matches!((&left.kind, &right.kind), (ExprKind::Register(a), ExprKind::Register(b)) if a == b);
    let cancels = same && matches!(op, BinaryOp::BitXor | BinaryOp::Subtract);
    Expr::binary(if cancels { BinaryOp::NotEqual } else { op }, left, right)
}

/// The test of a branch on the flags, by its suffix.
pub(super) fn condition(suffix: &str, span: Span) -> Option<Expr> {
    let op = match suffix {
        "eq" => BinaryOp::Equal,
        "ne" => BinaryOp::NotEqual,
        "lt" => BinaryOp::Less,
        "le" => BinaryOp::LessOrEqual,
        "gt" => BinaryOp::Greater,
        "ge" => BinaryOp::GreaterOrEqual,
        _ => return None,
    };
    Expr::binary(op, Expr::register(FLAGS[0], span), Expr::register(FLAGS[1], span)).ok()
}

pub(super) fn not_modelled(instruction: &str, span: Span, modelled: &str) -> Diagnostic {
    Diagnostic::new(span, format!("the instruction `{instruction}` is not modelled")).hint(modelled)
}

fn access(place: Place, marks: Marks) -> Access {
    Access { place, mode: Mode::Hardware(marks) }
}

fn pointer(place: &Place, span: Span) -> Result<Expr, Diagnostic> {
    let start = |object| Expr::constant(Value::Pointer(object), span);
    match place {
        Place::Named(object) => Ok(start(*object)),
        Place::Cell(object, index) => Expr::binary(BinaryOp::Add, start(*object), (**index).clone()),
        Place::Through(pointer) => Ok((**pointer).clone()),
    }
}

impl Parser<'_> {
    /// Finds the registers that start with an address and are never assigned.
    pub(super) fn note_addresses(&mut self) -> Result<(), Diagnostic> {
        let none = Span::default();
        if let Some(array) = self.program.locations.objects().iter().find(|object| object.length.is_some()) {
            let span = self.program.features.first().map_or(none, |used| used.1);
            return Err(Diagnostic::new(
                span,
                format!("the array `{}` is not modelled in assembly", array.name),
            )
            .hint("give each cell a location of its own"));
        }
        for (thread, body) in self.program.threads.iter().enumerate() {
            let everywhere = self.symbolic.iter().cloned();
            self.presets.extend(everywhere.map(|(name, value)| (thread, name, Expr::constant(value, none))));
            let assigned = assigned_registers(body);
            for (_, name, value) in self.presets.iter().filter(|preset| preset.0 == thread) {
                self.addresses.retain(|known| (known.0, &known.1) != (thread, name));
                if let ExprKind::Constant(Value::Pointer(address)) = value.kind
                    && assigned.iter().all(|register| register.0 != name)
                {
                    self.addresses.push((thread, name.clone(), address));
                }
            }
        }
        Ok(())
    }

    /// Where an access of this size goes, given the sum of two operands.
    pub(super) fn place(&mut self, first: Expr, second: Expr, bytes: u8) -> Result<Place, Diagnostic> {
        let span = first.span.to(second.span);
        let mut terms = vec![first, second];
        terms.retain(|term| !matches!(term.kind, ExprKind::Constant(Value::Int(0))));
        if terms.iter().any(|term| matches!(term.kind, ExprKind::Constant(_))) {
            return Err(Diagnostic::new(span, "this address has an offset into a location")
                .hint("mixed-size accesses and arrays are not modelled"));
        }
        let fixed = terms.iter().enumerate().find_map(|(index, term)| {
            let ExprKind::Register(name) = &term.kind else { return None };
            let known = self.addresses.iter().find(|known| (known.0, &known.1) == (self.column, name))?;
            Some((index, known.2))
        });
        if let Some((index, object)) = fixed {
            self.note_size(object, bytes, span)?;
            terms.remove(index);
            return Ok(terms
                .pop()
                .map_or(Place::Named(object), |index| Place::Cell(object, Box::new(index))));
        }
        let last = terms.pop().unwrap_or(number(0, span));
        let sum = terms.into_iter().try_fold(last, |sum, term| Expr::binary(BinaryOp::Add, term, sum))?;
        Ok(Place::Through(Box::new(sum)))
    }

    pub(super) fn jump_if(&mut self, condition: Expr) -> Meaning {
        Ok(vec![StatementKind::JumpIf(condition, format!("{}:", self.scan.word("a label")?.0))])
    }

    pub(super) fn load(&mut self, to: &str, place: Place, marks: Marks, span: Span) -> Meaning {
        let mut steps = Vec::new();
        if marks.contains(Marks::EXCLUSIVE) {
            self.program.note_use(Feature::Exclusive, span);
            steps.push(set(RESERVATION, pointer(&place, span)?));
        }
        steps.push(set(to, ExprKind::Load(access(place, marks)).at(span)?));
        Ok(steps)
    }

    pub(super) fn store(value: Expr, place: Place, marks: Marks) -> Meaning {
        Ok(vec![StatementKind::Store(access(place, marks), value)])
    }

    /// It may always fail, and must without a reservation. `report` is given 0 for success, and 1 for failure.
    pub(super) fn store_exclusive(
        &mut self,
        (value, place, marks): (Expr, Place, Marks),
        span: Span,
        report: impl Fn(Expr) -> Vec<StatementKind>,
    ) -> Meaning {
        self.program.note_use(Feature::Exclusive, span);
        let reserved =
            Expr::binary(BinaryOp::Equal, Expr::register(RESERVATION, span), pointer(&place, span)?)?;
        // An `assume`, since a branch would make a control dependency.
        let mut success =
            vec![StatementKind::Assume(reserved), StatementKind::Store(access(place, marks), value)];
        success.extend(report(number(0, span)));
        let block = |steps: Vec<StatementKind>| steps.into_iter().map(|kind| kind.at(span)).collect();
        let either = ExprKind::Choice(Box::new(number(1, span)), Box::new(number(0, span))).at(span)?;
        Ok(vec![
            StatementKind::If(either, block(success), block(report(number(1, span)))),
            set(RESERVATION, number(0, span)),
        ])
    }

    pub(super) fn comma(&mut self) -> Result<(), Diagnostic> {
        self.scan.expect(",").map_err(|error| error.or_hint("the instruction takes more operands"))
    }
}
