//! The methods of atomics, and memory orders.

use super::expression::{Operand, place_at};
use super::{Parser, Read, unsupported};
use crate::ast::{Access, Expr, ExprKind, Feature, ModeSite, Place, Rmw, Spelling, StatementKind};
use crate::diagnostic::{Diagnostic, listed};
use crate::mode::{AccessKind, Mode, ORDERS};
use crate::operator::BinaryOp;
use crate::translate::FETCHES;
use crate::value::Value;

const METHODS: [&str; 10] = [
    "load",
    "store",
    "exchange",
    "swap",
    "compare_exchange",
    "compare_exchange_strong",
    "compare_exchange_weak",
    "test_and_set",
    "test",
    "clear",
];

pub(super) fn is_atomic_method(name: &str) -> bool {
    METHODS.contains(&name) || FETCHES.iter().any(|it| it.0 == name)
}

impl<'a> Parser<'a> {
    pub(super) fn sees_atomic_method(&self) -> bool {
        let mut ahead = self.scan;
        ahead.eat(".") && ahead.peek_word().is_some_and(is_atomic_method)
    }

    /// After the dot.
    pub(super) fn method(&mut self, receiver: Operand<'a>, start: usize) -> Read<Operand<'a>> {
        let (name, span) = self.scan.word("a method")?;
        if name == "join" || name == "spawn" {
            return Err(super::threads::misplaced(span));
        } else if !self.scan.eat("(") {
            return Err(unsupported(span, "a field").hint("make each field a variable of its own"));
        }
        let result = match (name, receiver) {
            ("is_ok", Operand::Attempt(attempt)) => attempt,
            ("is_err", Operand::Attempt(attempt)) => attempt.negated()?,
            // The result was put in a variable first.
            ("is_ok" | "is_err", receiver @ (Operand::Local(_) | Operand::Variable(_))) => {
                let attempt = self.value(receiver, start)?;
                if name == "is_ok" { attempt } else { attempt.negated()? }
            }
            ("unwrap_or_else", Operand::Attempt(attempt)) => self.value_read(attempt)?,
            ("as_ptr", receiver @ Operand::Memory { is_atomic: true, .. }) => self.address(receiver, span)?,
            (_, Operand::Memory { place, is_atomic: true }) if is_atomic_method(name) => {
                return self.atomic(name, place, start);
            }
            (_, receiver) if is_atomic_method(name) => {
                if !self.is_rust || !matches!(receiver, Operand::Local(_)) {
                    return Err(Diagnostic::new(span, format!("only an atomic has `{name}`"))
                        .hint("declare the variable as one"));
                }
                let place = place_at(self.value(receiver, start)?);
                return self.atomic(name, place, start);
            }
            _ => {
                let known = listed(
                    ["load", "store", "exchange", "swap", "fetch_add", "compare_exchange", "is_ok"],
                    "and",
                );
                return Err(unsupported(span, format!("the method `{name}`"))
                    .hint(format!("the methods are {known}, and their like")));
            }
        };
        self.scan.expect(")")?;
        Ok(Operand::Value(result))
    }

    /// `|seen| seen`, which makes the result the value that was read.
    fn value_read(&mut self, attempt: Expr) -> Read<Expr> {
        let start = self.scan.start();
        let name = self.scan.eat("|").then(|| self.scan.word("a name").ok()).flatten();
        let is_identity = name.is_some_and(|(name, _)| self.scan.eat("|") && self.scan.eat_word(name));
        match attempt.kind {
            ExprKind::Rmw(access, Rmw::TryCas { expected, new, failure, .. }) if is_identity => {
                ExprKind::Rmw(access, Rmw::Cas { expected, new, failure }).at(attempt.span)
            }
            _ => Err(unsupported(self.scan.since(start), "this closure").hint("only `|seen| seen` is")),
        }
    }

    /// The arguments of an atomic operation and their closing bracket. An order that is left out is `sc`.
    pub(super) fn atomic(&mut self, name: &str, place: Place, start: usize) -> Read<Operand<'a>> {
        let here = self.scan.since(start);
        let operand = |parser: &mut Self| match name {
            "test_and_set" | "clear" => Ok(Expr::constant(Value::Int((name != "clear").into()), here)),
            _ => parser.expression(),
        };
        let kind = match name {
            "load" | "test" => ExprKind::Load(Access {
                place,
                mode: self.order_argument(AccessKind::Load)?.unwrap_or(Mode::Sc),
            }),
            "store" | "clear" => {
                let (value, mode) =
                    (operand(self)?, self.order_argument(AccessKind::Store)?.unwrap_or(Mode::Sc));
                self.end_of_arguments()?;
                return Ok(Operand::Effect(StatementKind::Store(Access { place, mode }, value)));
            }
            _ if name.starts_with("compare_exchange") => {
                self.compare_exchange(place, name.ends_with("weak"))?
            }
            _ => {
                self.program.note_use(Feature::BlindUpdate, here);
                let (value, mode) =
                    (Box::new(operand(self)?), self.order_argument(AccessKind::Rmw)?.unwrap_or(Mode::Sc));
                let rmw = match FETCHES.iter().find(|it| it.0 == name) {
                    Some(&(_, op)) => Rmw::Fetch(op, value),
                    None => Rmw::Exchange(value),
                };
                ExprKind::Rmw(Access { place, mode }, rmw)
            }
        };
        self.end_of_arguments()?;
        let value = kind.at(self.scan.since(start))?;
        Ok(if self.is_rust && name.starts_with("compare") {
            Operand::Attempt(value)
        } else {
            Operand::Value(value)
        })
    }

    fn end_of_arguments(&mut self) -> Read<()> {
        self.scan.eat(",");
        self.scan.expect(")").map_err(|error| error.or_hint("the memory order is the last argument"))
    }

    fn compare_exchange(&mut self, place: Place, weak: bool) -> Read<ExprKind> {
        // C's functions take the address of the expected value, where C++ takes a reference.
        let _ = !self.is_rust && self.scan.eat("&");
        let mut expected = self.expression()?;
        if let ExprKind::Register(name) = &expected.kind {
            match self.is_rust {
                // Rust leaves its variable alone.
                true => {
                    expected = Expr::binary(
                        BinaryOp::Add,
                        expected.clone(),
                        Expr::constant(Value::Int(0), expected.span),
                    )?
                }
                false => self.usage.note_write(name, self.user),
            }
        }
        self.scan
            .expect(",")
            .map_err(|error| error.or_hint("it takes the expected value and the new one"))?;
        let new = Box::new(self.expression()?);
        let mode = self.order_argument(AccessKind::Rmw)?.unwrap_or(Mode::Sc);
        let failure = self.order_argument(AccessKind::Load)?.unwrap_or(mode.read_part());
        let rmw = match expected.kind {
            ExprKind::Load(expected) if !self.is_rust && expected.mode == Mode::Na => {
                Rmw::CompareExchange { expected, new, failure, weak }
            }
            _ => Rmw::TryCas { expected: Box::new(expected), new, failure, weak },
        };
        Ok(ExprKind::Rmw(Access { place, mode }, rmw))
    }

    fn order_argument(&mut self, kind: AccessKind) -> Read<Option<Mode>> {
        self.scan.eat(",");
        if self.scan.sees(")") && !self.is_rust { Ok(None) } else { self.order(kind).map(Some) }
    }

    pub(super) fn order(&mut self, kind: AccessKind) -> Read<Mode> {
        let (before, spelling) = (self.scan, if self.is_rust { Spelling::Rust } else { Spelling::Cpp });
        let (path, mut span) = self.path("").unwrap_or_default();
        let name = match path[..] {
            [.., "memory_order", order] => {
                span.start = (before.start() + before.rest().find("memory_order").unwrap_or(0)) as u32;
                format!("memory_order_{order}")
            }
            _ => path.last().copied().unwrap_or_default().into(),
        };
        let modes = ORDERS.map(|order| order.2);
        let Some(mode) = modes.into_iter().find(|mode| mode.spelt(spelling) == name) else {
            let orders = modes.into_iter().filter(|&mode| mode != Mode::Con).map(|mode| mode.spelt(spelling));
            return Err(before
                .expected("a memory order")
                .or_hint(format!("the orders are {}", listed(orders, "and"))));
        };
        if !kind.modes().contains(&mode) && (kind != AccessKind::Fence || self.is_rust) {
            let orders = kind
                .modes()
                .iter()
                .filter(|mode| modes.contains(mode) && **mode != Mode::Con)
                .map(|mode| mode.spelt(spelling));
            return Err(Diagnostic::new(span, format!("a {} cannot have the order `{name}`", kind.noun()))
                .hint(format!("it can be {}", listed(orders, "or"))));
        }
        self.program.note_mode(mode, span);
        self.program.mode_sites.push(ModeSite { kind, mode, span, spelling });
        Ok(mode)
    }
}
