//! Operators and their operands.

use super::variables::User;
use super::{Parser, Read, unsupported};
use crate::ast::{Access, Expr, ExprKind, Feature, Place, Rmw, StatementKind};
use crate::diagnostic::{Diagnostic, Span};
use crate::mode::Mode;
use crate::operator::BinaryOp::{self, Add, BitAnd, BitOr, BitXor, Divide, Multiply, Remainder, Subtract};
use crate::operator::UnaryOp;
use crate::scan::Descent;
use crate::value::Value;

/// A part of an expression, before it is known whether it is read, written or called on.
#[derive(Clone)]
pub(super) enum Operand<'a> {
    Value(Expr),
    Local(&'a str),
    /// One that is declared further out or not at all, and is kept in a register.
    Variable(&'a str),
    Memory {
        place: Place,
        is_atomic: bool,
    },
    /// Rust's `Result` of a compare-exchange, as 1 or 0.
    Attempt(Expr),
    /// It has no value.
    Effect(StatementKind),
}

impl<'a> Parser<'a> {
    pub(super) fn expression(&mut self) -> Read<Expr> {
        let first = self.operand_value()?;
        self.operators(first, 0)
    }

    fn operand_value(&mut self) -> Read<Expr> {
        let start = self.scan.start();
        let operand = self.nested(Self::operand)?;
        self.value(operand, start)
    }

    /// The infix operator that comes next, with its length and strength.
    fn operator(&self) -> Option<(BinaryOp, usize, u8)> {
        let (symbol, length) = self.scan.symbol();
        let (op, strength) =
            BinaryOp::from_symbol(symbol).filter(|_| !self.scan.rest()[length..].starts_with('='))?;
        // In Rust, `a & 1 == 0` compares last.
        let strength = match op {
            BitOr | BitXor | BitAnd if self.is_rust => strength + 1,
            _ if self.is_rust && (6..=7).contains(&strength) => 3,
            _ => strength,
        };
        Some((op, length, strength))
    }

    pub(super) fn operators(&mut self, mut left: Expr, binding: u8) -> Read<Expr> {
        while let Some((op, length, strength)) = self.operator().filter(|it| it.2 >= binding) {
            self.scan.take(length);
            let right = self.operand_value()?;
            left = Expr::binary(op, left, self.operators(right, strength + 1)?)?;
        }
        Ok(left)
    }

    pub(super) fn value(&mut self, operand: Operand<'a>, start: usize) -> Read<Expr> {
        let span = self.scan.since(start);
        match operand {
            Operand::Value(value) | Operand::Attempt(value) => Ok(value),
            Operand::Local(name) => Ok(Expr::register(name, span)),
            Operand::Variable(name) => {
                self.usage.note_read(name, self.user);
                Ok(Expr::register(name, span))
            }
            Operand::Memory { is_atomic: true, .. } if self.is_rust => self.address(operand, span),
            Operand::Memory { place, is_atomic } => {
                ExprKind::Load(Access { place, mode: implied(is_atomic) }).at(span)
            }
            Operand::Effect(_) => {
                Err(Diagnostic::new(span, "this has no value").hint("make it a statement of its own"))
            }
        }
    }

    pub(super) fn address(&mut self, operand: Operand<'a>, span: Span) -> Read<Expr> {
        let (object, index) = match operand {
            // The second pass will find it in memory.
            Operand::Variable(name) if self.known.is_none() => {
                self.usage.note(name, User::Initial);
                self.usage.note_read(name, User::Initial);
                self.usage.note_write(name, User::Initial);
                return Ok(Expr::constant(Value::Int(0), span));
            }
            Operand::Memory { place: Place::Through(pointer), .. } => return Ok(*pointer),
            Operand::Memory { place: Place::Named(object), .. } => (object, None),
            Operand::Memory { place: Place::Cell(object, index), .. } => (object, Some(index)),
            _ => {
                return Err(
                    Diagnostic::new(span, "this has no address").hint("declare it outside the threads")
                );
            }
        };
        self.program.locations.object_mut(object).escapes = true;
        let base = Expr::constant(Value::Pointer(object), span);
        index.map_or(Ok(base.clone()), |index| Expr::binary(Add, base, *index))
    }

    pub(super) fn operand(&mut self) -> Read<Operand<'a>> {
        let start = self.scan.start();
        let mut ahead = self.scan;
        let mut operand = if self.scan.sees_integer() || (ahead.eat("-") && ahead.sees_integer()) {
            Operand::Value(Expr::constant(Value::Int(self.number()?), self.scan.since(start)))
        } else if let Some(op) = self.eat_step() {
            let target = self.nested(Self::operand)?;
            return self.step(target, op, true, start);
        } else if self.scan.eat("-") {
            let operand = Box::new(self.operand_value()?);
            return Ok(Operand::Value(ExprKind::Unary(UnaryOp::Negate, operand).at(self.scan.since(start))?));
        } else if self.scan.sees("!") || self.scan.sees("~") {
            let (sign, operand) = (self.scan.take(self.scan.symbol().1).0, self.operand_value()?);
            let span = self.scan.since(start);
            let kind = match sign == "~" || (self.is_rust && self.is_integer(&operand)) {
                true => ExprKind::Binary(
                    BitXor,
                    Box::new(operand),
                    Box::new(Expr::constant(Value::Int(-1), span)),
                ),
                false => operand.negated()?.kind,
            };
            return Ok(Operand::Value(kind.at(span)?));
        } else if self.scan.eat("&") {
            self.scan.eat_word("mut");
            let target = self.nested(Self::operand)?;
            return Ok(Operand::Value(self.address(target, self.scan.since(start))?));
        } else if self.scan.eat("*") {
            let is_atomic = self.scan.peek_word().is_some_and(|name| self.atomic_pointers.contains(name));
            return Ok(Operand::Memory { place: place_at(self.operand_value()?), is_atomic });
        } else if self.scan.eat("(") {
            self.enclosed(")")?
        } else if self.is_rust && self.scan.eat_word("unsafe") {
            self.scan.expect("{")?;
            self.enclosed("}")?
        } else if self.scan.sees("\"") {
            return Err(unsupported(self.scan.take(1).1, "a string"));
        } else {
            let (path, span) =
                self.path("a value").map_err(|error| error.or_hint("is an operand missing?"))?;
            match path[..] {
                _ if self.sees_call(&path) => self.nested(|parser| parser.call(&path, start))?,
                [name] => self.resolve(name, span)?,
                _ => return Err(unsupported(self.scan.since(start), format!("`{}`", path.join("::")))),
            }
        };
        loop {
            operand = if self.scan.sees(".") && !self.scan.rest().starts_with("..") {
                self.scan.take(1);
                self.nested(|parser| parser.method(operand, start))?
            } else if self.scan.eat("->") {
                let target =
                    Operand::Memory { place: place_at(self.value(operand, start)?), is_atomic: true };
                self.nested(|parser| parser.method(target, start))?
            } else if self.scan.eat("[") {
                self.cell(operand, start)?
            } else if let Some(op) = self.eat_step() {
                self.step(operand, op, false, start)?
            } else if self.is_rust && self.scan.eat_word("as") {
                self.scan.word("a type")?;
                let value = self.value(operand, start)?;
                // As a number it has the other `!`.
                Operand::Value(Expr::binary(
                    Add,
                    value,
                    Expr::constant(Value::Int(0), self.scan.since(start)),
                )?)
            } else {
                return Ok(operand);
            };
        }
    }

    /// What stands in brackets. If it is one operand, it can still be assigned or called on.
    fn enclosed(&mut self, close: &str) -> Read<Operand<'a>> {
        let start = self.scan.start();
        let mut inner = self.nested(Self::operand)?;
        if self.operator().is_some() {
            let first = self.value(inner, start)?;
            inner = Operand::Value(self.nested(|parser| parser.operators(first, 0))?);
        }
        let hint = if self.scan.sees("=") {
            "make the assignment a statement of its own"
        } else {
            "a bracket is still open"
        };
        self.scan.expect(close).map_err(|error| error.or_hint(hint))?;
        Ok(inner)
    }

    fn number(&mut self) -> Read<i64> {
        let mut ahead = self.scan;
        let (sign, rest) = (if ahead.eat("-") { -1 } else { 1 }, ahead.rest());
        let written = &rest
            [..rest.find(|it: char| !it.is_ascii_alphanumeric() && !"_'".contains(it)).unwrap_or(rest.len())];
        let digits =
            written.split(['i', 'u', 'U', 'l', 'L']).next().unwrap_or(written).replace(['_', '\''], "");
        let (digits, radix) = match digits.split_at_checked(2) {
            Some(("0x", digits)) => (digits, 16),
            Some(("0b", digits)) => (digits, 2),
            Some(_) if digits.starts_with('0') && !self.is_rust => (&digits[..], 8),
            _ => (&digits[..], 10),
        };
        let span = ahead.take(written.len()).1;
        self.scan = ahead;
        let number = i128::from_str_radix(digits, radix).ok().and_then(|it| i64::try_from(sign * it).ok());
        number.ok_or_else(|| {
            Diagnostic::new(span, "this is not a 64-bit integer").hint("write it as `42` or `0x2a`")
        })
    }

    fn cell(&mut self, array: Operand<'a>, start: usize) -> Read<Operand<'a>> {
        let index = Box::new(self.nested(Self::expression)?);
        self.scan.expect("]")?;
        self.program.note_use(Feature::Array, self.scan.since(start));
        match array {
            Operand::Memory { place: Place::Named(array), is_atomic }
                if self.program.locations.object(array).length.is_some() =>
            {
                Ok(Operand::Memory { place: Place::Cell(array, index), is_atomic })
            }
            Operand::Variable(_) if self.known.is_none() => Ok(array),
            _ => Err(Diagnostic::new(self.scan.since(start), "this is not an array")
                .hint("declare it as one, outside the threads")),
        }
    }

    /// `++` or `--`.
    fn eat_step(&mut self) -> Option<BinaryOp> {
        let steps = [("++", Add), ("--", Subtract)];
        let (_, op) = steps.into_iter().find(|it| !self.is_rust && self.scan.rest().starts_with(it.0))?;
        self.scan.take(2);
        Some(op)
    }

    fn step(
        &mut self,
        target: Operand<'a>,
        op: BinaryOp,
        gives_new: bool,
        start: usize,
    ) -> Read<Operand<'a>> {
        let one = Expr::constant(Value::Int(1), self.scan.since(start));
        Ok(match self.assign(target, Some(op), one.clone(), start)? {
            StatementKind::Evaluate(old) if gives_new => Operand::Value(Expr::binary(op, old, one)?),
            StatementKind::Evaluate(old) => Operand::Value(old),
            effect => Operand::Effect(effect),
        })
    }

    /// `=`, or with an operator `+=` and its like.
    pub(super) fn eat_assignment(&mut self) -> Option<Option<BinaryOp>> {
        let signs = [
            ("+=", Add),
            ("-=", Subtract),
            ("*=", Multiply),
            ("/=", Divide),
            ("%=", Remainder),
            ("&=", BitAnd),
            ("|=", BitOr),
            ("^=", BitXor),
        ];
        match signs.into_iter().find(|it| self.scan.rest().starts_with(it.0)) {
            Some((sign, op)) => Some(Some((self.scan.take(sign.len()), op).1)),
            None => self.scan.eat("=").then_some(None),
        }
    }

    pub(super) fn assign(
        &mut self,
        target: Operand<'a>,
        op: Option<BinaryOp>,
        mut value: Expr,
        start: usize,
    ) -> Read<StatementKind> {
        let span = self.scan.since(start);
        if let (
            Operand::Memory { place, is_atomic: true },
            Some(op @ (Add | Subtract | BitAnd | BitOr | BitXor)),
        ) = (&target, op)
        {
            self.program.note_use(Feature::BlindUpdate, span);
            let access = Access { place: place.clone(), mode: Mode::Sc };
            return Ok(StatementKind::Evaluate(
                ExprKind::Rmw(access, Rmw::Fetch(op, Box::new(value))).at(span)?,
            ));
        }
        if let Some(op) = op {
            if matches!(&target, Operand::Memory { place, .. } if place.operand().is_some_and(|it| it.accesses_memory()))
            {
                return Err(unsupported(span, "changing a place that is found by a load")
                    .hint("load it into a variable first"));
            }
            value = Expr::binary(op, self.value(target.clone(), start)?, value)?;
        }
        match target {
            Operand::Local(name) | Operand::Variable(name) => {
                if let Operand::Variable(_) = target {
                    self.usage.note_write(name, self.user);
                }
                Ok(self.set_register(name, value))
            }
            Operand::Memory { place, is_atomic } if !(is_atomic && self.is_rust) => {
                Ok(StatementKind::Store(Access { place, mode: implied(is_atomic) }, value))
            }
            _ => Err(Diagnostic::new(span, "this cannot be assigned to")
                .hint("an atomic is written with `.store(…)`")),
        }
    }

    pub(super) fn set_register(&mut self, name: &str, value: Expr) -> StatementKind {
        match self.is_integer(&value) {
            true => self.integers.insert(name.into()),
            false => self.integers.remove(name),
        };
        StatementKind::Assign(name.into(), value)
    }

    /// As far as can be told without types.
    pub(super) fn is_integer(&self, value: &Expr) -> bool {
        match &value.kind {
            ExprKind::Constant(_) => !["true", "false"].contains(&value.span.text(self.scan.text())),
            ExprKind::Register(name) => self.integers.contains(name),
            ExprKind::Binary(BitAnd | BitOr | BitXor, left, right) => {
                self.is_integer(left) || self.is_integer(right)
            }
            ExprKind::Binary(Add | Subtract | Multiply | Divide | Remainder, ..)
            | ExprKind::Unary(UnaryOp::Negate, _) => true,
            ExprKind::Rmw(_, Rmw::TryCas { .. }) => false,
            ExprKind::Load(access) | ExprKind::Rmw(access, _) => match access.place {
                Place::Named(at) | Place::Cell(at, _) => {
                    self.integers.contains(&self.program.locations.object(at).name)
                }
                Place::Through(_) => false,
            },
            _ => false,
        }
    }
}

/// The mode of an access that names none.
fn implied(is_atomic: bool) -> Mode {
    if is_atomic { Mode::Sc } else { Mode::Na }
}

pub(super) fn place_at(pointer: Expr) -> Place {
    match pointer.kind {
        ExprKind::Constant(Value::Pointer(object)) => Place::Named(object),
        _ => Place::Through(Box::new(pointer)),
    }
}
