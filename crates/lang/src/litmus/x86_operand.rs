//! Operands of x86 instructions, in Intel's and in AT&T's syntax.

use super::Parser;
use crate::ast::{Access, Expr, ExprKind, Place};
use crate::diagnostic::{Diagnostic, Span};
use crate::mode::Mode;
use crate::value::Value;

#[derive(Clone)]
pub(super) enum Operand {
    Immediate(Value),
    Register(String),
    Memory(Place),
}

impl Operand {
    /// Its value; for memory that takes a load.
    pub fn read(&self, span: Span) -> Result<Expr, Diagnostic> {
        match self {
            Self::Immediate(value) => Ok(Expr::constant(value.clone(), span)),
            Self::Register(name) => Ok(Expr::register(name, span)),
            Self::Memory(place) => ExprKind::Load(Access { place: place.clone(), mode: Mode::Tso }).at(span),
        }
    }
}

/// The name under which herd7 prints a register: `EAX`, or `rax` for any part of it on x86-64.
pub(super) fn register_name(written: &str, att: bool) -> Option<String> {
    let name = written.to_ascii_lowercase();
    let mut stems = ["ax", "bx", "cx", "dx", "si", "di", "bp", "sp"].into_iter();
    if !att {
        return stems.any(|stem| name == format!("e{stem}")).then(|| name.to_ascii_uppercase());
    }
    let is_part = |stem: &&str| {
        let low_byte = format!("{}l", stem.trim_end_matches('x'));
        name == low_byte || ["r", "e", ""].iter().any(|prefix| name.strip_prefix(prefix) == Some(*stem))
    };
    let numbered =
        || (8..16).map(|number| format!("r{number}")).find(|r| name.trim_end_matches(['d', 'w', 'b']) == r);
    stems.find(is_part).map(|stem| format!("r{stem}")).or_else(numbered)
}

impl Parser<'_> {
    /// `size` is the instruction's AT&T suffix.
    pub(super) fn x86_operand(&mut self, size: Option<char>) -> Result<Operand, Diagnostic> {
        let (open, close) = if self.att { ("(", ")") } else { ("[", "]") };
        if self.scan.eat(open) {
            let start = self.scan.start();
            let place = match self.x86_register() {
                Some(register) => Place::Through(Box::new(Expr::register(&register, self.scan.since(start)))),
                None => self.sized_location(size)?,
            };
            self.scan
                .expect(close)
                .map_err(|error| error.or_hint("an address is one location or one register"))?;
            return Ok(Operand::Memory(place));
        }
        if let Some(register) = self.x86_register() {
            return Ok(Operand::Register(register));
        }
        if self.scan.eat("$") || self.scan.sees_integer() || self.scan.sees("-") {
            return self.constant().map(Operand::Immediate);
        }
        let hint =
            if self.att { "for example `$1`, `%eax` or `(x)`" } else { "for example `$1`, `EAX` or `[x]`" };
        Err(self.scan.expected("an operand").or_hint(hint))
    }

    fn x86_register(&mut self) -> Option<String> {
        let mut ahead = self.scan;
        if !ahead.eat("%") && self.att {
            return None;
        }
        let register = register_name(ahead.word("a register").ok()?.0, self.att)?;
        self.scan = ahead;
        Some(register)
    }

    fn sized_location(&mut self, size: Option<char>) -> Result<Place, Diagnostic> {
        let (name, span) = self.scan.word("a location")?;
        let pointer = self.program.locations.intern(name, span)?;
        if let Some(power) = size.and_then(|suffix| "bwlq".find(suffix)) {
            self.note_size(pointer, 1 << power, span)?;
        }
        Ok(Place::Named(pointer))
    }
}
