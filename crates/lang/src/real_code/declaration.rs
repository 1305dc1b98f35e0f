//! Declarations of variables, constants and functions.

use std::collections::BTreeMap;

use super::expression::Operand;
use super::variables::{Local, User, Variable};
use super::{Parser, Read, unsupported};
use crate::ast::{Block, Expr, Feature, Function, StatementKind};
use crate::diagnostic::{Diagnostic, Span};
use crate::location::too_many;
use crate::scan::Descent;
use crate::value::Value;
use crate::{limits, wl};

const TYPE_WORDS: [&str; 14] = [
    "int",
    "long",
    "short",
    "char",
    "bool",
    "unsigned",
    "signed",
    "auto",
    "void",
    "const",
    "constexpr",
    "static",
    "volatile",
    "inline",
];

/// What matters of a type.
#[derive(Clone, Copy, Default)]
pub(super) struct Type {
    is_atomic: bool,
    is_constant: bool,
    is_static: bool,
    is_reference: bool,
    is_integer: bool,
    length: Option<u32>,
}

impl<'a> Parser<'a> {
    /// A C++ type, if one comes next. Any that we do not know is left to be refused.
    pub(super) fn cpp_type(&mut self) -> Read<Option<Type>> {
        let mut found = None::<Type>;
        loop {
            let before = self.scan;
            let is_type = |word: &&str| {
                TYPE_WORDS.contains(word)
                    || word.ends_with("_t")
                    || word.starts_with("atomic")
                    || *word == "_Atomic"
            };
            let Some(word) = self.peek_path().filter(is_type).filter(|it| *it != "atomic_ref") else {
                return Ok(found);
            };
            self.path("")?;
            if self.scan.sees("<") {
                self.skip_bracketed('<', '>')?;
            }
            if self.scan.peek_word().is_none()
                && !self.scan.sees("*")
                && !self.scan.sees("&")
                && !self.scan.sees(")")
            {
                self.scan = before;
                return Ok(found);
            }
            let known = found.get_or_insert_default();
            known.is_atomic |= word.to_lowercase().contains("atomic");
            known.is_constant |= word.starts_with("const");
            known.is_static |= word == "static";
        }
    }

    /// The stars and the name that follow a C++ type.
    pub(super) fn declarator(&mut self, mut kind: Type) -> Read<(&'a str, Span, Type)> {
        let points_to_atomic = kind.is_atomic && self.scan.sees("*");
        while self.scan.eat("*") {
            kind = Type { is_atomic: false, is_constant: false, ..kind };
        }
        kind.is_reference = self.scan.eat("&");
        let (name, span) = self.scan.word("a name")?;
        self.atomic_pointers.extend(points_to_atomic.then_some(name));
        Ok((name, span, kind))
    }

    fn length(&mut self) -> Read<Option<u32>> {
        let length = self.expression()?;
        self.scan.expect("]")?;
        match wl::constant(&length)? {
            Value::Int(cells) if (1..=limits::LOCATIONS as i64).contains(&cells) => Ok(Some(cells as u32)),
            _ => Err(too_many(length.span)),
        }
    }

    /// A declaration of variables, if one comes next.
    pub(super) fn declaration(&mut self, block: &mut Block) -> Read<bool> {
        let start = self.scan.start();
        if self.is_rust {
            return self.rust_declaration(block, start);
        }
        let Some(base) = self.cpp_type()? else { return Ok(false) };
        loop {
            let (name, span, mut kind) = self.declarator(base)?;
            if self.scan.eat("[") {
                kind.length = self.length()?;
            }
            let is_assigned = self.scan.eat("=");
            if kind.is_reference {
                self.alias(name)
                    .ok_or_else(|| unsupported(span, "a reference to anything but a shared variable"))?;
            } else {
                let value = self.cpp_initialiser(is_assigned, kind)?;
                self.declare(name, span, kind, value, block, start)?;
            }
            if !self.scan.eat(",") {
                return Ok(true);
            }
        }
    }

    fn cpp_initialiser(&mut self, is_assigned: bool, kind: Type) -> Read<Option<Expr>> {
        if self.scan.eat_word("ATOMIC_FLAG_INIT") {
            return Ok(None);
        }
        self.scan.eat_word("ATOMIC_VAR_INIT");
        let mut values = match () {
            () if self.scan.eat("{") => self.separated("}", Self::expression)?,
            () if is_assigned => vec![self.expression()?],
            () if self.scan.eat("(") => self.separated(")", Self::expression)?,
            () => Vec::new(),
        };
        // A list gives 0 to the cells that it leaves out.
        let is_short = kind.length.is_some_and(|length| values.len() < length as usize);
        let first =
            if is_short { Some(Value::Int(0)) } else { values.first().and_then(|it| wl::constant(it).ok()) };
        match values.iter().find(|it| (is_short || values.len() > 1) && wl::constant(it).ok() != first) {
            Some(other) => Err(unsupported(other.span, "an array whose cells start differently")
                .hint("store to them in `main`")),
            None => Ok(values.pop()),
        }
    }

    fn rust_declaration(&mut self, block: &mut Block, start: usize) -> Read<bool> {
        let Some(word @ ("let" | "static" | "const")) = self.scan.peek_word() else { return Ok(false) };
        self.scan.take(word.len());
        self.scan.eat_word("mut");
        let (name, span) =
            self.scan.word("a name").map_err(|error| error.or_hint("bind one name at a time"))?;
        let mut kind = Type { is_constant: word == "const", is_static: word == "static", ..Type::default() };
        if self.scan.eat(":") {
            self.skip_rust_type(&['=', ';'])?;
        }
        let mut value = None;
        if self.scan.eat("=") {
            if self.alias(name).is_some() {
                return Ok(true);
            }
            value = Some(self.nested(|parser| parser.rust_initialiser(&mut kind))?);
        }
        kind.is_integer = value.as_ref().is_some_and(|it| self.is_integer(it));
        self.declare(name, span, kind, value, block, start).map(|()| true)
    }

    fn skip_rust_type(&mut self, ends: &[char]) -> Read<()> {
        while !self.scan.rest().starts_with(ends) {
            match self.scan.symbol() {
                ("", _) => return Err(self.scan.expected("the end of the type")),
                ("[", _) => _ = self.skip_bracketed('[', ']')?,
                (_, length) => {
                    _ = self.scan.take(if self.scan.rest().starts_with(">=") { 1 } else { length })
                }
            }
        }
        Ok(())
    }

    /// A value, perhaps inside `Arc::new(…)`, `AtomicI32::new(…)` or `[…; 4]`.
    fn rust_initialiser(&mut self, kind: &mut Type) -> Read<Expr> {
        let before = self.scan;
        let close = match self.path("").unwrap_or_default().0[..] {
            [.., wrapper, "new" | "leak"]
                if (wrapper.starts_with("Atomic") || ["Arc", "Box"].contains(&wrapper))
                    && self.scan.eat("(") =>
            {
                kind.is_atomic |= wrapper.starts_with("Atomic");
                ")"
            }
            ["const"] if self.scan.eat("{") => "}",
            [] if self.scan.eat("[") => ";",
            _ => {
                self.scan = before;
                return self.expression();
            }
        };
        let value = self.nested(|parser| parser.rust_initialiser(kind))?;
        self.scan.expect(close)?;
        if close == ";" {
            kind.length = self.length()?;
        }
        Ok(value)
    }

    /// `x.clone()`, `Arc::clone(&x)`, `&x`, or in C++ `x`: another name for a shared variable.
    fn alias(&mut self, name: &'a str) -> Option<()> {
        let rest = self.scan.rest();
        let text: String = rest[..rest.find(';')?].split_whitespace().collect();
        let cloned =
            text.strip_suffix(".clone()").or_else(|| text.strip_prefix("Arc::clone(&")?.strip_suffix(')'));
        let original = self.variable(cloned.unwrap_or(text.trim_start_matches(['&', '*'])));
        let original = original.filter(|it| it.is_atomic || !self.is_rust)?;
        self.scan.take(rest.find(';')?);
        match self.scopes.last_mut() {
            Some(scope) => _ = scope.insert(name, Local::Alias(original)),
            None => _ = self.variables.insert(name, original),
        }
        Some(())
    }

    fn declare(
        &mut self,
        name: &'a str,
        span: Span,
        kind: Type,
        value: Option<Expr>,
        block: &mut Block,
        start: usize,
    ) -> Read<()> {
        let constant = value.as_ref().map_or(Ok(Value::Int(0)), wl::constant);
        let is_outermost = self.scopes.is_empty() && !matches!(self.user, User::Body(_));
        if let (true, true, Ok(constant)) =
            (kind.is_constant && kind.length.is_none(), is_outermost, &constant)
        {
            self.constants.insert(name, constant.clone());
            return Ok(());
        }
        if !is_outermost {
            if kind.is_atomic || kind.is_static || kind.length.is_some() {
                return Err(unsupported(span, "an atomic, a static or an array in a thread")
                    .hint("declare it outside, or at the top of `main`"));
            }
            self.declare_local(name, Local::Register, span)?;
            let value = value.unwrap_or(Expr::constant(Value::Int(0), span));
            block.push(self.set_register(name, value).at(self.scan.since(start)));
            return Ok(());
        }
        let variable = self.declare_shared(name, span, kind)?;
        let (is_global, is_fixed) = (self.user == User::Initial, kind.is_atomic || kind.length.is_some());
        if is_fixed || (is_global && constant != Ok(Value::Int(0))) {
            self.usage.note(name, User::Initial);
        }
        match constant {
            // No thread can have used it yet, so its first value needs no store.
            Ok(initial) if is_fixed || self.is_in_memory(name) => {
                let object = self.program.locations.intern(name, span)?;
                let object = self.program.locations.object_mut(object);
                (object.initial, object.length) = (initial, kind.length);
            }
            Ok(initial) if is_global || (initial == Value::Int(0) && !self.asked_of_main.contains(name)) => {}
            Err(error) if is_global || is_fixed => return Err(error.hint("use a number, `true` or `false`")),
            _ => {
                let (target, value) =
                    (self.access(variable, span)?, value.unwrap_or(Expr::constant(Value::Int(0), span)));
                let kind = match target {
                    Operand::Memory { .. } => self.assign(target, None, value, start)?,
                    _ => StatementKind::Assign(name.into(), value),
                };
                block.push(kind.at(self.scan.since(start)));
            }
        }
        if kind.length.is_some() {
            self.program.note_use(Feature::Array, span);
        }
        Ok(())
    }

    pub(super) fn declare_shared(&mut self, name: &'a str, span: Span, kind: Type) -> Read<Variable<'a>> {
        let variable = Variable {
            name,
            is_atomic: kind.is_atomic,
            is_mains: self.user != User::Initial && !kind.is_static,
        };
        if self.variables.insert(name, variable).is_some() && name != "_" {
            return Err(Diagnostic::new(span, format!("`{name}` is declared twice"))
                .hint("give each a name of its own"));
        }
        if kind.is_integer {
            self.integers.insert(name.into());
        }
        Ok(variable)
    }

    /// From the opening bracket of its parameters.
    pub(super) fn function(&mut self, name: &'a str, span: Span) -> Read<()> {
        self.scan.expect("(")?;
        self.scopes = vec![BTreeMap::new()];
        if self.scan.rest().starts_with("void)") {
            self.scan.take(4);
        }
        let parameters = self.separated(")", Self::parameter)?;
        if self.scan.eat("->") {
            self.skip_rust_type(&['{'])?;
        }
        self.references.insert(name, parameters.iter().map(|it| it.1).collect());
        if !self.scan.eat(";") {
            if self.program.functions.iter().any(|it| it.name == name) {
                return Err(Diagnostic::new(span, format!("`{name}` is defined twice"))
                    .hint("give each a name of its own"));
            }
            self.user = User::Function(self.program.functions.len());
            let mut body = self.body()?;
            self.yield_tails(&mut body, &mut |_, value| Ok(StatementKind::Return(Some(value))))?;
            let parameters = parameters.into_iter().map(|it| it.0.into()).collect();
            self.program.functions.push(Function { name: name.into(), parameters, body });
        }
        (self.scopes, self.user) = (Vec::new(), User::Initial);
        Ok(())
    }

    /// Its name, and whether it is a C++ reference.
    fn parameter(&mut self) -> Read<(&'a str, bool)> {
        let (name, span, kind) = if self.is_rust {
            self.scan.eat_word("mut");
            let (name, span) = self.scan.word("a parameter")?;
            self.skip_rust_type(&[',', ')'])?;
            (name, span, Type::default())
        } else {
            let base = self
                .cpp_type()?
                .ok_or_else(|| self.scan.expected("an integer, a boolean or an atomic type"))?;
            self.declarator(base)?
        };
        let local =
            if kind.is_reference { Local::Reference { is_atomic: kind.is_atomic } } else { Local::Register };
        self.declare_local(name, local, span).map(|()| (name, kind.is_reference))
    }
}
