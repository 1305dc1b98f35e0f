//! Blocks and statements of the `.wl` notation.

use std::collections::BTreeSet;

use super::{Context, Parser};
use crate::ast::{Block, ExprKind, Feature, Statement, StatementKind, assigned_registers};
use crate::diagnostic::{Diagnostic, Span};
use crate::mode::{AccessKind, Mode};
use crate::scan::Descent;

const X86_INSTRUCTIONS: &str = "`asm` has `[x] := 1`, `[x].nt := 1`, `a := [x]`, `xchg`, `cas`, `fadd`, \
                                `sfence` and `mfence`";

impl Parser<'_> {
    pub(super) fn block(&mut self) -> Result<Block, Diagnostic> {
        self.scan.skip_newlines();
        let start = self.scan.start();
        if !self.scan.eat("{") {
            let error = self.stray_symbol().unwrap_or_else(|| self.scan.expected("`{`"));
            return Err(error.or_hint("a body stands in braces, even if it is one statement"));
        }
        self.nested(|parser| {
            let mut block = Vec::new();
            loop {
                let more = parser.skip_separators();
                if parser.scan.eat("}") {
                    return Ok(block);
                }
                if !more || matches!(parser.scan.peek_word(), Some("thread" | "exists" | "forall" | "fn")) {
                    return Err(Diagnostic::new(Span::new(start, start + 1), "this `{` is never closed")
                        .hint("add a `}` where the block ends"));
                }
                let statement = parser.statement()?;
                let ends_in_brace = !statement.kind.blocks().is_empty();
                block.push(statement);
                if !ends_in_brace && !parser.scan.sees("}") {
                    parser.end_of_line("put each statement on its own line, or a `;` between them")?;
                }
            }
        })
    }

    /// Takes `token` even from a later line; only what cannot start a statement is asked for.
    fn continues_with(&mut self, token: &str) -> bool {
        let mut ahead = self.scan;
        ahead.skip_newlines();
        let found = ahead.eat_word(token) || ahead.eat(token);
        if found {
            self.scan = ahead;
        }
        found
    }

    fn statement(&mut self) -> Result<Statement, Diagnostic> {
        let start = self.scan.start();
        let before = self.scan;
        let kind = if self.scan.sees("[") {
            self.store()?
        } else {
            let (word, span) = self
                .scan
                .word("a statement")
                .map_err(|error| error.or_hint("for example `[x].rel := 1`, `a := [x].acq` or `fence.sc`"))?;
            match self.keyword_statement(word, span)? {
                Some(kind) => kind,
                None => {
                    self.scan = before;
                    self.assignment_or_call()?
                }
            }
        };
        Ok(kind.at(self.scan.since(start)))
    }

    fn keyword_statement(&mut self, word: &str, span: Span) -> Result<Option<StatementKind>, Diagnostic> {
        Ok(Some(match word {
            "skip" => StatementKind::Skip,
            "if" => self.conditional()?,
            "while" => StatementKind::While(self.expression()?, self.block()?),
            "do" => {
                let body = self.block()?;
                if !self.continues_with("while") {
                    return Err(self.scan.expected("`while`").hint("the form is `do { … } while e`"));
                }
                StatementKind::DoWhile(body, self.expression()?)
            }
            "await" => StatementKind::Await(self.expression()?),
            "assume" => StatementKind::Assume(self.expression()?),
            "assert" => StatementKind::Assert(self.expression()?),
            "free" => StatementKind::Free(self.expression()?),
            "print" => {
                self.program.note_use(Feature::Print, span);
                StatementKind::Print(self.expression()?)
            }
            "par" => self.parallel()?,
            "return" if self.context != Context::Function => {
                return Err(Diagnostic::new(span, "`return` cannot stand here")
                    .hint("it belongs in a `fn`, outside any `par`"));
            }
            "return" if ["\n", ";", "}"].iter().any(|end| self.scan.sees(end)) => StatementKind::Return(None),
            "return" => StatementKind::Return(Some(self.expression()?)),
            "asm" => {
                self.program.note_use(Feature::InlineAssembly, span);
                let outer = std::mem::replace(&mut self.in_asm, true);
                let body = self.block()?;
                self.in_asm = outer;
                StatementKind::Asm(body)
            }
            "fence" if self.in_asm => {
                return Err(Diagnostic::new(span, "`fence` is not an x86 instruction").hint(X86_INSTRUCTIONS));
            }
            "fence" => {
                self.program.note_use(Feature::Fence, span);
                StatementKind::Fence(self.mode_or(AccessKind::Fence, Mode::Sc)?)
            }
            "sfence" | "mfence" if !self.in_asm => {
                return Err(Diagnostic::new(span, format!("`{word}` is an x86 instruction"))
                    .hint(format!("write `asm {{ {word} }}`")));
            }
            "sfence" => StatementKind::Fence(Mode::Sf),
            "mfence" => StatementKind::Fence(Mode::Mf),
            _ => return Ok(None),
        }))
    }

    fn conditional(&mut self) -> Result<StatementKind, Diagnostic> {
        let (condition, then) = (self.expression()?, self.block()?);
        let otherwise = if !self.continues_with("else") {
            Vec::new()
        } else if self.scan.peek_word() == Some("if") {
            vec![self.nested(Self::statement)?]
        } else {
            self.block()?
        };
        Ok(StatementKind::If(condition, then, otherwise))
    }

    fn parallel(&mut self) -> Result<StatementKind, Diagnostic> {
        let outer = std::mem::replace(&mut self.context, Context::Thread);
        let mut branches = vec![self.block()?];
        while self.continues_with("||") {
            branches.push(self.block()?);
        }
        self.context = outer;
        let mut assigned = BTreeSet::new();
        for (name, span) in branches.iter().flat_map(|branch| assigned_registers(branch)) {
            if !assigned.insert(name) {
                return Err(Diagnostic::new(span, format!("two branches of this `par` assign `{name}`"))
                    .hint("give each branch its own register"));
            }
        }
        Ok(StatementKind::Par(branches))
    }

    fn store(&mut self) -> Result<StatementKind, Diagnostic> {
        let start = self.scan.start();
        let mut ahead = self.scan;
        let is_load = !ahead.take_line().contains(['=', '≔']);
        let access = self.access(if is_load { AccessKind::Load } else { AccessKind::Store })?;
        let written = self.scan.since(start).text(self.scan.text());
        self.assignment_sign().map_err(|error| {
            error.or_hint(format!("a store is `{written} := 1`, and a load is `a := {written}`"))
        })?;
        Ok(StatementKind::Store(access, self.expression()?))
    }

    fn assignment_sign(&mut self) -> Result<(), Diagnostic> {
        if self.scan.sees("=") {
            return Err(self.scan.expected("`:=`").hint("assignment is written `:=`"));
        }
        self.scan.expect(":=")?;
        self.scan.skip_newlines();
        Ok(())
    }

    fn assignment_or_call(&mut self) -> Result<StatementKind, Diagnostic> {
        let mut ahead = self.scan;
        let (word, span) = ahead.word("a statement")?;
        if ahead.sees("(") || (ahead.sees(".") && super::expression::is_built_in(word)) {
            let expression = self.expression()?;
            if !matches!(expression.kind, ExprKind::Call(..) | ExprKind::Rmw(..)) {
                return Err(Diagnostic::new(expression.span, "this value is not used")
                    .hint("assign it to a register: `a := …`"));
            }
            return Ok(StatementKind::Evaluate(expression));
        }
        if self.in_asm && !ahead.sees(":=") && !ahead.sees("=") {
            return Err(Diagnostic::new(span, format!("the instruction `{word}` is not modelled"))
                .hint(X86_INSTRUCTIONS));
        }
        if ahead.sees(".") {
            return Err(Diagnostic::new(span, format!("`{word}` is a register, which has no mode"))
                .hint(format!("a location stands in brackets: `[{word}].rlx := 1`")));
        }
        let (name, _) = self.name("a statement")?;
        self.assignment_sign().map_err(|error| error.or_hint(format!("for example `{name} := [x].acq`")))?;
        Ok(StatementKind::Assign(name, self.expression()?))
    }
}
