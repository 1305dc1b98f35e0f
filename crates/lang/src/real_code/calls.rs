//! Calls: of the program's functions, of the standard library, and of Rust's macros.

use super::atomics::is_atomic_method;
use super::expression::{Operand, place_at};
use super::{Parser, Read, unsupported};
use crate::ast::{Block, Expr, ExprKind, Feature, StatementKind};
use crate::diagnostic::Diagnostic;
use crate::mode::{AccessKind, Mode};
use crate::operator::BinaryOp;
use crate::scan::Descent;
use crate::value::Value;

/// They order nothing.
const PAUSES: [&str; 8] =
    ["spin_loop", "spin_loop_hint", "yield", "yield_now", "sleep", "sleep_for", "usleep", "_mm_pause"];

impl<'a> Parser<'a> {
    pub(super) fn sees_call(&self, path: &[&str]) -> bool {
        self.scan.sees("(") || (self.is_rust && self.scan.sees("!")) || path.last() == Some(&"atomic_ref")
    }

    pub(super) fn call(&mut self, path: &[&'a str], start: usize) -> Read<Operand<'a>> {
        let (name, span) = (path[path.len() - 1], self.scan.since(start));
        let is_macro = self.scan.eat("!");
        if name == "atomic_ref" && self.scan.sees("<") {
            self.skip_bracketed('<', '>')?;
        }
        if PAUSES.contains(&name) {
            self.skip_bracketed('(', ')')?;
            return Ok(Operand::Effect(StatementKind::Skip));
        }
        self.scan.expect("(")?;
        let method = name
            .strip_prefix("atomic_")
            .map(|it| it.trim_end_matches("_explicit").trim_start_matches("flag_"));
        let effect = match name.trim_start_matches("debug_") {
            _ if method.is_some_and(is_atomic_method) => {
                let place = place_at(self.expression()?);
                self.scan.eat(",");
                return self.atomic(method.unwrap_or_default(), place, start);
            }
            "atomic_ref" | "ref" if name == "atomic_ref" || path.len() > 1 => {
                let target = self.operand()?;
                let place = place_at(self.address(target, span)?);
                self.scan.expect(")")?;
                return Ok(Operand::Memory { place, is_atomic: true });
            }
            "fence" | "atomic_thread_fence" => match self.order(AccessKind::Fence)? {
                Mode::Rlx => StatementKind::Skip,
                mode => {
                    self.program.note_use(Feature::Fence, span);
                    StatementKind::Fence(if mode == Mode::Con { Mode::Acq } else { mode })
                }
            },
            "compiler_fence" | "atomic_signal_fence" => {
                self.order(AccessKind::Fence)?;
                self.program
                    .warnings
                    .push(Diagnostic::new(span, format!("`{name}` orders nothing between threads")));
                StatementKind::Skip
            }
            "assert" => StatementKind::Assert(self.expression()?),
            "assume" | "__builtin_assume" | "assert_unchecked" => StatementKind::Assume(self.expression()?),
            comparison @ ("assert_eq" | "assert_ne") => {
                let (left, _, right) = (self.expression()?, self.scan.expect(",")?, self.expression()?);
                let op = if comparison == "assert_eq" { BinaryOp::Equal } else { BinaryOp::NotEqual };
                StatementKind::Assert(Expr::binary(op, left, right)?)
            }
            "panic" | "unreachable" | "abort" => StatementKind::Assert(Expr::constant(Value::Int(0), span)),
            "spawn" | "scope" | "thread" | "jthread" => return Err(super::threads::misplaced(span)),
            _ if path.len() > 1 || is_macro => {
                return Err(unsupported(span, format!("`{}`", path.join("::"))));
            }
            _ => {
                let arguments = self.arguments(name)?;
                self.usage.called.insert(name.into());
                return Ok(Operand::Value(
                    ExprKind::Call(name.into(), arguments).at(self.scan.since(start))?,
                ));
            }
        };
        // The message of a failure is not made unless it fails.
        if is_macro {
            self.printed_values()?;
        } else {
            self.scan.expect(")")?;
        }
        Ok(Operand::Effect(effect))
    }

    /// Up to the closing bracket. A reference parameter is given an address.
    pub(super) fn arguments(&mut self, function: &str) -> Read<Vec<Expr>> {
        let mut references = self.references.get(function).cloned().unwrap_or_default().into_iter();
        self.separated(")", |parser| {
            let start = parser.scan.start();
            if references.next() != Some(true) {
                return parser.expression();
            }
            let target = parser.operand()?;
            parser.address(target, parser.scan.since(start))
        })
    }

    fn eat_string(&mut self) -> bool {
        let (rest, mut escaped) = (self.scan.rest(), false);
        let Some(quote @ ('"' | '\'')) = rest.chars().next() else { return false };
        let end = rest[1..].find(|it: char| {
            let closes = it == quote && !escaped;
            escaped = it == '\\' && !escaped;
            closes
        });
        end.map(|end| self.scan.take(end + 2)).is_some()
    }

    /// Up to the closing bracket, without the strings.
    fn printed_values(&mut self) -> Read<Vec<Expr>> {
        let mut values = Vec::new();
        while !self.scan.eat(")") {
            if !self.scan.eat(",") && !self.eat_string() {
                values.push(self.expression()?);
            }
        }
        Ok(values)
    }

    /// `println!`, `printf` or `cout`, if one comes next. What it prints becomes part of the outcome.
    pub(super) fn output(&mut self, block: &mut Block) -> Read<bool> {
        let start = self.scan.start();
        let Some("println" | "print" | "eprintln" | "dbg" | "printf" | "puts" | "cout" | "cerr") =
            self.peek_path()
        else {
            return Ok(false);
        };
        self.path("")?;
        self.scan.eat("!");
        let mut values = Vec::new();
        if self.scan.eat("(") {
            values = self.interpolated()?;
            values.extend(self.printed_values()?);
        }
        while self.scan.eat("<<") {
            if self.peek_path() == Some("endl") {
                self.path("")?;
            } else if !self.eat_string() {
                values.push(self.expression()?);
            }
        }
        for value in
            values.into_iter().filter(|it| !matches!(it.kind, ExprKind::Register(_) | ExprKind::Constant(_)))
        {
            self.main.outputs += 1;
            block.push(
                StatementKind::Assign(format!("out{}", self.main.outputs), value).at(self.scan.since(start)),
            );
        }
        Ok(true)
    }

    /// The variables that a format string names, as in `"{data}"`.
    fn interpolated(&mut self) -> Read<Vec<Expr>> {
        let start = self.scan.start();
        let text = if self.eat_string() && self.is_rust {
            self.scan.since(start).text(self.scan.text())
        } else {
            ""
        };
        let names = text.split('{').skip(1).filter_map(|it| it.split([':', '}']).next());
        let variables: Vec<_> =
            names.filter_map(|name| self.variable(name)).filter(|it| !it.is_atomic).collect();
        let read = |variable| {
            let operand = self.access(variable, self.scan.since(start))?;
            self.value(operand, start)
        };
        variables.into_iter().map(read).collect()
    }
}
