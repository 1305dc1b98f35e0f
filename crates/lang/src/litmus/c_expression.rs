//! Expressions of a C litmus test, with the functions of `<stdatomic.h>`.

use super::Parser;
use crate::ast::{Access, Expr, ExprKind, Feature, ModeSite, Place, Rmw, Spelling};
use crate::diagnostic::{Diagnostic, Span, listed};
use crate::mode::{AccessKind, Mode, ORDERS};
use crate::operator::{BinaryOp, UnaryOp};
use crate::scan::Descent;
use crate::value::Value;

const FETCHES: [(&str, BinaryOp); 5] = [
    ("atomic_fetch_add", BinaryOp::Add),
    ("atomic_fetch_sub", BinaryOp::Subtract),
    ("atomic_fetch_and", BinaryOp::BitAnd),
    ("atomic_fetch_or", BinaryOp::BitOr),
    ("atomic_fetch_xor", BinaryOp::BitXor),
];

impl Parser<'_> {
    pub(super) fn c_expression(&mut self) -> Result<Expr, Diagnostic> {
        self.infix(0, Self::c_operand)
    }

    fn c_operand(&mut self) -> Result<Expr, Diagnostic> {
        let start = self.scan.start();
        let mut ahead = self.scan;
        let kind = if self.scan.sees_integer() || (ahead.eat("-") && ahead.sees_integer()) {
            ExprKind::Constant(Value::Int(self.scan.integer()?))
        } else if self.scan.eat("-") {
            ExprKind::Unary(UnaryOp::Negate, Box::new(self.nested(Self::c_operand)?))
        } else if self.scan.eat("!") {
            ExprKind::Unary(UnaryOp::Not, Box::new(self.nested(Self::c_operand)?))
        } else if self.scan.eat("*") {
            ExprKind::Load(Access { place: self.pointee(Self::c_operand)?, mode: Mode::Na })
        } else if self.eat_cast() {
            self.nested(Self::c_operand)?.kind
        } else if self.scan.eat("(") {
            let inner = self.nested(Self::c_expression)?;
            self.scan.expect(")").map_err(|error| error.or_hint("a bracket is still open"))?;
            inner.kind
        } else {
            self.c_name()?
        };
        kind.at(self.scan.since(start))
    }

    fn eat_cast(&mut self) -> bool {
        let is_type = |word: &str| {
            ["int", "long", "void", "unsigned", "volatile", "const", "atomic_int", "_Atomic"].contains(&word)
                || word.ends_with("_t")
        };
        let mut ahead = self.scan;
        if !ahead.eat("(") || !ahead.peek_word().is_some_and(is_type) {
            return false;
        }
        while ahead.eat("*") || ahead.word("a type").is_ok() {}
        let closed = ahead.eat(")");
        if closed {
            self.scan = ahead;
        }
        closed
    }

    fn c_name(&mut self) -> Result<ExprKind, Diagnostic> {
        let address_of = self.scan.eat("&");
        let (name, span) =
            self.scan.word("a value").map_err(|error| error.or_hint("is a `}` or an operand missing?"))?;
        let is_location = self.parameters.contains(&name);
        if is_location && self.scan.eat("[") {
            let array = self.program.locations.take_address(name, span)?;
            self.program.note_use(Feature::Array, span);
            let index = Box::new(self.nested(Self::c_expression)?);
            self.scan.expect("]")?;
            let base = Box::new(Expr::constant(Value::Pointer(array), span));
            return Ok(match address_of {
                true => ExprKind::Binary(BinaryOp::Add, base, index),
                false => ExprKind::Load(Access { place: Place::Cell(array, index), mode: Mode::Na }),
            });
        }
        Ok(match name {
            _ if address_of => {
                return Err(Diagnostic::new(span, format!("the address of `{name}` cannot be taken"))
                    .hint("only the parameters point to memory: add one, and pass it without `&`"));
            }
            _ if self.scan.sees("(") => self.nested(|parser| parser.atomic_call(name, span))?,
            _ if is_location => {
                ExprKind::Constant(Value::Pointer(self.program.locations.take_address(name, span)?))
            }
            "NULL" | "false" => ExprKind::Constant(false.into()),
            "true" => ExprKind::Constant(true.into()),
            _ => ExprKind::Register(name.into()),
        })
    }

    /// The location that the next expression points to.
    fn pointee(&mut self, pointer: fn(&mut Self) -> Result<Expr, Diagnostic>) -> Result<Place, Diagnostic> {
        let mut ahead = self.scan;
        if let Some((name, span)) = ahead.eat_any_word()
            && self.parameters.contains(&name)
            && [",", ")", ";", "="].iter().any(|end| ahead.sees(end))
        {
            self.scan = ahead;
            return Ok(Place::Named(self.program.locations.intern(name, span)?));
        }
        Ok(Place::Through(Box::new(self.nested(pointer)?)))
    }

    fn atomic_call(&mut self, name: &str, span: Span) -> Result<ExprKind, Diagnostic> {
        let function = name.strip_suffix("_explicit").unwrap_or(name);
        let fetch = FETCHES.iter().find(|(known, _)| *known == function);
        if fetch.is_some() || function == "atomic_exchange" {
            self.program.note_use(Feature::BlindUpdate, span);
            let (access, operand) = self.atomic_with_operand(name, AccessKind::Rmw)?;
            let rmw = match fetch {
                Some((_, op)) => Rmw::Fetch(*op, Box::new(operand)),
                None => Rmw::Exchange(Box::new(operand)),
            };
            return Ok(ExprKind::Rmw(access, rmw));
        }
        let weak = function == "atomic_compare_exchange_weak";
        if !weak && function != "atomic_compare_exchange_strong" && function != "atomic_load" {
            return Err(Diagnostic::new(span, format!("the function `{name}` is not supported here")).hint(
                "the functions are those of <stdatomic.h>: `atomic_load`, `atomic_store`, `atomic_exchange`, \
                 `atomic_fetch_add`, `atomic_compare_exchange_strong`, `atomic_thread_fence` and their variants",
            ));
        }
        self.scan.expect("(")?;
        let place = self.pointee(Self::c_expression)?;
        let kind = if function == "atomic_load" {
            ExprKind::Load(Access { place, mode: self.order_argument(name, AccessKind::Load)? })
        } else {
            self.scan.expect(",")?;
            let expected = Access { place: self.pointee(Self::c_expression)?, mode: Mode::Na };
            self.scan.expect(",")?;
            let new = Box::new(self.c_expression()?);
            let mode = self.order_argument(name, AccessKind::Rmw)?;
            let failure = self.order_argument(name, AccessKind::Load)?;
            ExprKind::Rmw(Access { place, mode }, Rmw::CompareExchange { expected, new, failure, weak })
        };
        self.end_of_call()?;
        Ok(kind)
    }

    /// The arguments of a store, an exchange or a fetch.
    pub(super) fn atomic_with_operand(
        &mut self,
        name: &str,
        kind: AccessKind,
    ) -> Result<(Access, Expr), Diagnostic> {
        self.scan.expect("(")?;
        let place = self.pointee(Self::c_expression)?;
        self.scan
            .expect(",")
            .map_err(|error| error.or_hint(format!("`{name}` takes a pointer and a value")))?;
        let operand = self.c_expression()?;
        let mode = self.order_argument(name, kind)?;
        self.end_of_call()?;
        Ok((Access { place, mode }, operand))
    }

    fn end_of_call(&mut self) -> Result<(), Diagnostic> {
        self.scan
            .expect(")")
            .map_err(|error| error.or_hint("only the `_explicit` functions take a memory order"))
    }

    fn order_argument(&mut self, function: &str, kind: AccessKind) -> Result<Mode, Diagnostic> {
        if !function.ends_with("_explicit") {
            return Ok(Mode::Sc);
        }
        self.scan.expect(",").map_err(|error| error.or_hint(format!("`{function}` takes a memory order")))?;
        self.memory_order(kind)
    }

    pub(super) fn memory_order(&mut self, kind: AccessKind) -> Result<Mode, Diagnostic> {
        let Some(&(name, _, mode)) = ORDERS.iter().find(|(name, ..)| self.scan.peek_word() == Some(name))
        else {
            let hint = format!("the orders are {}", listed(ORDERS.map(|(name, ..)| name), "and"));
            return Err(self.scan.expected("a memory order").or_hint(hint));
        };
        let (_, span) = self.scan.take(name.len());
        self.program.note_mode(mode, span);
        self.program.mode_sites.push(ModeSite { kind, mode, span, spelling: Spelling::C });
        if kind != AccessKind::Fence && !kind.modes().contains(&mode) {
            let warning = Diagnostic::new(span, format!("C does not allow `{name}` on a {}", kind.noun()));
            self.program.warnings.push(warning.hint("it is read as written, as herd7 does"));
        }
        Ok(mode)
    }
}
