//! Expressions, accesses and modes of the `.wl` notation.

use super::{Context, Mention, Parser};
use crate::ast::{Access, Expr, ExprKind, Feature, ModeSite, Owner, Place, Rmw, Spelling};
use crate::diagnostic::{Diagnostic, Span, listed};
use crate::mode::{AccessKind, Mode};
use crate::operator::{BinaryOp, UnaryOp};
use crate::print::FETCH_OPERATIONS;
use crate::scan::{Descent, Dialect};
use crate::value::Value;

fn is_rmw(name: &str) -> bool {
    matches!(name, "cas" | "xchg" | "compare_exchange" | "compare_exchange_weak")
        || FETCH_OPERATIONS.iter().any(|(known, _)| *known == name)
}

pub(super) fn is_built_in(name: &str) -> bool {
    is_rmw(name) || matches!(name, "fst" | "snd" | "choice" | "freeze")
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<Expr, Diagnostic> {
        self.infix(0, Self::operand)
    }

    /// A helpful error where the next symbol is one that people bring from another notation.
    pub(super) fn stray_symbol(&self) -> Option<Diagnostic> {
        let (_, instead) = [("=", "=="), ("/\\", "&&"), ("\\/", "||")]
            .into_iter()
            .find(|(symbol, _)| self.scan.sees(symbol))?;
        Some(self.scan.expected("an operator").hint(format!("write `{instead}`")))
    }

    /// What stands between `open` and the end of `inner`, where line breaks do not count.
    fn bracketed<T>(
        &mut self,
        open: &str,
        inner: impl FnOnce(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        self.scan.expect(open)?;
        let outer = std::mem::replace(&mut self.scan.dialect, Dialect::Free);
        let result = self.nested(inner);
        self.scan.dialect = outer;
        result
    }

    fn close(&mut self, bracket: &str) -> Result<(), Diagnostic> {
        let closed = self.scan.expect(bracket);
        closed.map_err(|error| self.stray_symbol().unwrap_or(error).or_hint("a bracket is still open"))
    }

    pub(super) fn arguments<T>(
        &mut self,
        item: impl FnMut(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<Vec<T>, Diagnostic> {
        self.bracketed("(", |parser| parser.separated(")", item))
    }

    fn operand(&mut self) -> Result<Expr, Diagnostic> {
        let start = self.scan.start();
        let mut ahead = self.scan;
        let kind = if self.scan.sees_integer() || (ahead.eat("-") && ahead.sees_integer()) {
            self.number_or_owned_register()?
        } else if self.scan.eat("-") {
            ExprKind::Unary(UnaryOp::Negate, Box::new(self.nested(Self::operand)?))
        } else if self.scan.eat("!") {
            ExprKind::Unary(UnaryOp::Not, Box::new(self.nested(Self::operand)?))
        } else if self.scan.eat("&") {
            self.address()?
        } else if self.scan.sees("[") {
            ExprKind::Load(self.access(AccessKind::Load)?)
        } else if self.scan.sees("(") {
            self.bracketed("(", |parser| {
                let mut inner = parser.expression()?;
                if parser.scan.eat(",") {
                    inner = Expr::binary(BinaryOp::Pair, inner, parser.expression()?)?;
                }
                parser.close(")")?;
                Ok(inner.kind)
            })?
        } else {
            self.named_operand()?
        };
        kind.at(self.scan.since(start))
    }

    fn number_or_owned_register(&mut self) -> Result<ExprKind, Diagnostic> {
        let number = self.scan.integer()?;
        match usize::try_from(number) {
            Ok(thread) if self.context == Context::FinalState && self.scan.eat(":") => {
                Ok(ExprKind::OwnedRegister(Owner::Thread(thread), self.scan.word("a register")?.0.into()))
            }
            _ => Ok(ExprKind::Constant(Value::Int(number))),
        }
    }

    /// The address of `p->field`, if that comes next.
    fn field(&mut self) -> Result<Option<Expr>, Diagnostic> {
        let (start, mut ahead) = (self.scan.start(), self.scan);
        if ahead.eat_any_word().is_none() || !ahead.sees("->") {
            return Ok(None);
        }
        let (register, span) = self.name("a register")?;
        self.scan.expect("->")?;
        let field = Expr::register(&register, span).field(self.scan.word("the name of a field")?.0);
        if self.scan.sees("->") {
            return Err(self
                .scan
                .expected("`]`")
                .hint("each load has its own brackets: `q := [p->next]`, then `[q->value]`"));
        }
        field.at(self.scan.since(start)).map(Some)
    }

    fn address(&mut self) -> Result<ExprKind, Diagnostic> {
        if let Some(field) = self.field()? {
            return Ok(field.kind);
        }
        let (name, span) =
            self.scan.word("a location").map_err(|error| error.or_hint("an address is `&x`"))?;
        let object = self.program.locations.take_address(name, span)?;
        let base = Expr::constant(Value::Pointer(object), span);
        let index = self.index()?;
        let indexed = index.is_some().then_some(true);
        self.mentions.push(Mention { object, indexed, context: self.context, span });
        Ok(match index {
            Some(index) => ExprKind::Binary(BinaryOp::Add, Box::new(base), index),
            None => base.kind,
        })
    }

    fn index(&mut self) -> Result<Option<Box<Expr>>, Diagnostic> {
        if !self.scan.sees("[") {
            return Ok(None);
        }
        self.bracketed("[", |parser| {
            let index = parser.expression()?;
            parser.close("]")?;
            Ok(Some(Box::new(index)))
        })
    }

    fn named_operand(&mut self) -> Result<ExprKind, Diagnostic> {
        let before = self.scan;
        let (word, span) = self.scan.word("a value").map_err(|error| {
            error.or_hint("for example a number, a register, or a load such as `[x].acq`")
        })?;
        if word == "null" {
            return Ok(ExprKind::Constant(Value::Null));
        } else if word == "main" && self.context == Context::FinalState && self.scan.eat(":") {
            return Ok(ExprKind::OwnedRegister(Owner::Main, self.scan.word("a register")?.0.into()));
        } else if is_rmw(word) && (self.scan.sees("(") || self.scan.sees(".")) {
            return self.rmw(word, span);
        } else if self.scan.sees("(") {
            return self.call(word, span);
        } else if self.scan.sees(".") {
            return Err(Diagnostic::new(span, format!("`{word}` is a register, which has no mode"))
                .hint(format!("a location stands in brackets: `[{word}].rlx`")));
        }
        self.scan = before;
        Ok(ExprKind::Register(self.name("a value")?.0))
    }

    fn call(&mut self, name: &str, span: Span) -> Result<ExprKind, Diagnostic> {
        let mut arguments = self.arguments(Self::expression)?;
        if !is_built_in(name) {
            return Ok(ExprKind::Call(name.into(), arguments));
        }
        let mut last = || arguments.pop().map(Box::new);
        match (name, last(), last(), last()) {
            ("fst", Some(pair), None, None) => Ok(ExprKind::Unary(UnaryOp::First, pair)),
            ("snd", Some(pair), None, None) => Ok(ExprKind::Unary(UnaryOp::Second, pair)),
            ("choice", Some(right), Some(left), None) => Ok(ExprKind::Choice(left, right)),
            ("freeze", Some(operand), None, None) => {
                self.program.note_use(Feature::Freeze, span);
                Ok(ExprKind::Freeze(operand))
            }
            _ => Err(Diagnostic::new(span, format!("`{name}` has the wrong number of arguments"))
                .hint(if name == "choice" { "it takes two" } else { "it takes one" })),
        }
    }

    fn rmw(&mut self, name: &str, span: Span) -> Result<ExprKind, Diagnostic> {
        let mode = self.mode_or(AccessKind::Rmw, self.plain_mode())?;
        if mode == Mode::Na {
            self.program.note_use(Feature::NonAtomicRmw, span);
        }
        let (compares, usage) = match name {
            "cas" => (true, "[x], old, new"),
            "compare_exchange" | "compare_exchange_weak" => (true, "[x], [expected], new"),
            _ => (false, "[x], 1"),
        };
        if !compares {
            self.program.note_use(Feature::BlindUpdate, span);
        }
        let failure = if compares && self.scan.sees(".") {
            self.mode_or(AccessKind::Load, mode)?
        } else {
            mode.read_part()
        };
        let rmw = self.bracketed("(", |parser| {
            let place = parser.place()?;
            let next = |parser: &mut Self| {
                parser.scan.expect(",")?;
                parser.expression().map(Box::new)
            };
            let rmw = match FETCH_OPERATIONS.iter().find(|(known, _)| *known == name) {
                Some((_, op)) => Rmw::Fetch(*op, next(parser)?),
                None if name == "xchg" => Rmw::Exchange(next(parser)?),
                None if name == "cas" => Rmw::Cas { expected: next(parser)?, new: next(parser)?, failure },
                None if !parser.sees_place_argument() => Rmw::TryCas {
                    expected: next(parser)?,
                    new: next(parser)?,
                    failure,
                    weak: name.ends_with("weak"),
                },
                None => {
                    parser.scan.expect(",")?;
                    let mode = if parser.in_asm { Mode::Tso } else { Mode::Na };
                    let expected = Access { place: parser.place()?, mode };
                    Rmw::CompareExchange {
                        expected,
                        new: next(parser)?,
                        failure,
                        weak: name.ends_with("weak"),
                    }
                }
            };
            parser.scan.expect(")")?;
            Ok(ExprKind::Rmw(Access { place, mode }, rmw))
        });
        rmw.map_err(|error| error.or_hint(format!("the form is `{name}.acqrel({usage})`")))
    }

    fn sees_place_argument(&self) -> bool {
        let mut ahead = self.scan;
        ahead.eat(",") && ahead.sees("[")
    }

    fn place(&mut self) -> Result<Place, Diagnostic> {
        self.bracketed("[", |parser| {
            let place = if parser.scan.eat("*") {
                Place::Through(Box::new(parser.operand()?))
            } else if let Some(field) = parser.field()? {
                Place::Through(Box::new(field))
            } else {
                let (name, span) = parser.scan.word("a location").map_err(|error| {
                    error.or_hint("write `[x]`, `[d[1]]` for a cell of an array, or `[*p]` through a pointer")
                })?;
                let object = parser.program.locations.intern(name, span)?;
                let index = parser.index()?;
                if index.is_some() {
                    parser.program.note_use(Feature::Array, span);
                }
                let indexed = Some(index.is_some());
                parser.mentions.push(Mention { object, indexed, context: parser.context, span });
                index.map_or(Place::Named(object), |index| Place::Cell(object, index))
            };
            parser.close("]")?;
            Ok(place)
        })
    }

    pub(super) fn access(&mut self, kind: AccessKind) -> Result<Access, Diagnostic> {
        let place = self.place()?;
        if self.context == Context::FinalState && self.scan.sees(".") {
            return Err(self.scan.expected("an operator").hint("final memory has no mode: write `[x] == 1`"));
        }
        Ok(Access { place, mode: self.mode_or(kind, self.plain_mode())? })
    }

    fn plain_mode(&self) -> Mode {
        if self.in_asm { Mode::Tso } else { Mode::Rlx }
    }

    pub(super) fn mode_or(&mut self, kind: AccessKind, default: Mode) -> Result<Mode, Diagnostic> {
        let start = self.scan.since(0).end as usize;
        let mode = self.mode(kind)?.unwrap_or(default);
        if self.context != Context::FinalState && !self.in_asm {
            self.program.mode_sites.push(ModeSite {
                kind,
                mode,
                span: self.scan.since(start),
                spelling: Spelling::Wl,
            });
        }
        Ok(mode)
    }

    /// An optional `.mode`, which this kind of access must be able to have.
    fn mode(&mut self, kind: AccessKind) -> Result<Option<Mode>, Diagnostic> {
        if !self.scan.eat(".") {
            return Ok(None);
        }
        let possible = match (self.in_asm, kind) {
            (false, _) => kind.modes(),
            (true, AccessKind::Store) => &[Mode::Tso, Mode::Nt],
            (true, _) => &[Mode::Tso],
        };
        let subject = format!("a {}{}", kind.noun(), if self.in_asm { " inside `asm`" } else { "" });
        let hint = format!("{subject} can be {}", listed(possible, "or"));
        let (word, span) = self.scan.word("a mode").map_err(|error| error.or_hint(&hint))?;
        let mut known = Mode::OF_C.into_iter().chain([Mode::Tso, Mode::Nt]);
        let error = match known.find(|mode| mode.name().eq_ignore_ascii_case(word)) {
            Some(mode) if possible.contains(&mode) => {
                self.program.note_mode(mode, span);
                return Ok(Some(mode));
            }
            Some(mode) if mode.is_x86() && !self.in_asm => {
                Diagnostic::new(span, format!("`{mode}` is a mode of x86 code"))
                    .hint("put the access inside `asm { … }`")
            }
            Some(mode) => Diagnostic::new(span, format!("{subject} cannot have mode `{mode}`")),
            None => Diagnostic::new(span, format!("`{word}` is not a mode")),
        };
        Err(error.or_hint(hint))
    }
}
