//! Threads and statements of a C litmus test.

use super::Parser;
use crate::ast::{Block, Expr, ExprKind, Feature, StatementKind};
use crate::diagnostic::Diagnostic;
use crate::mode::AccessKind;
use crate::operator::BinaryOp;
use crate::scan::{Descent, Dialect};
use crate::value::Value;

impl Parser<'_> {
    pub(super) fn c_threads(&mut self) -> Result<(), Diagnostic> {
        while self.program.threads.is_empty() || !self.sees_question() {
            self.scan.eat_word("void");
            self.thread_heading()?;
            self.scan.expect("(")?;
            // Inside C, `(*x)` is no comment.
            self.scan.dialect = Dialect::Free;
            self.parameters = self.separated(")", |parser| {
                parser.skip_type();
                let (name, span) =
                    parser.scan.word("a parameter").map_err(|error| error.or_hint("as in `int* x`"))?;
                parser.program.locations.intern(name, span)?;
                Ok(name)
            })?;
            if !self.scan.sees("{") {
                return Err(self.scan.expected("`{`").or_hint("a thread's body stands in braces"));
            }
            let body = self.c_body()?;
            self.program.threads.pop();
            self.program.threads.push(body);
            self.scan.dialect = Dialect::Herd;
        }
        Ok(())
    }

    /// One statement, or several in braces.
    fn c_body(&mut self) -> Result<Block, Diagnostic> {
        self.nested(|parser| {
            let mut block = Block::new();
            if parser.scan.eat("{") {
                while !parser.scan.eat("}") {
                    parser.c_statement(&mut block)?;
                }
            } else {
                parser.c_statement(&mut block)?;
            }
            Ok(block)
        })
    }

    fn c_statement(&mut self, block: &mut Block) -> Result<(), Diagnostic> {
        let start = self.scan.start();
        let kind = if self.scan.sees("{") {
            block.extend(self.c_body()?);
            return Ok(());
        } else if self.scan.eat_word("if") {
            let (condition, then) = (self.c_condition()?, self.c_body()?);
            let otherwise = if self.scan.eat_word("else") { self.c_body()? } else { Block::new() };
            StatementKind::If(condition, then, otherwise)
        } else if self.scan.eat_word("while") {
            StatementKind::While(self.c_condition()?, self.c_body()?)
        } else if self.scan.eat_word("do") {
            let body = self.c_body()?;
            if !self.scan.eat_word("while") {
                return Err(self.scan.expected("`while`").or_hint("the form is `do { … } while (e);`"));
            }
            StatementKind::DoWhile(body, self.c_condition()?)
        } else if self.scan.eat_word("for") {
            self.for_loop(block)?
        } else {
            return self.terminated(block, ";");
        };
        block.push(kind.at(self.scan.since(start)));
        Ok(())
    }

    fn c_condition(&mut self) -> Result<Expr, Diagnostic> {
        self.scan.expect("(")?;
        let condition = self.c_expression()?;
        self.scan.expect(")").map_err(|error| error.or_hint("a bracket is still open"))?;
        Ok(condition)
    }

    fn for_loop(&mut self, block: &mut Block) -> Result<StatementKind, Diagnostic> {
        self.scan.expect("(")?;
        self.terminated(block, ";")?;
        let condition = self.c_expression()?;
        self.scan.expect(";")?;
        let mut step = Block::new();
        self.terminated(&mut step, ")")?;
        let mut body = self.c_body()?;
        body.extend(step);
        Ok(StatementKind::While(condition, body))
    }

    /// Declarations, assignments and calls with commas between them, up to `end`.
    fn terminated(&mut self, block: &mut Block, end: &str) -> Result<(), Diagnostic> {
        if self.scan.eat(end) {
            return Ok(());
        }
        if let Some(word @ ("break" | "continue" | "goto" | "return" | "switch")) = self.scan.peek_word() {
            return Err(Diagnostic::new(self.scan.take(word.len()).1, format!("`{word}` is not supported"))
                .hint("use `if`, `while`, `do` or `for`"));
        }
        let mut ahead = self.scan;
        let declares = ahead.word("a type").is_ok() && (ahead.sees("*") || ahead.peek_word().is_some());
        loop {
            let start = self.scan.start();
            if declares {
                self.skip_type();
            }
            let kind = self.simple_statement()?;
            block.push(kind.at(self.scan.since(start)));
            if !self.scan.eat(",") {
                return self.scan.expect(end).map_err(|error| error.or_hint("a statement ends with `;`"));
            }
        }
    }

    fn simple_statement(&mut self) -> Result<StatementKind, Diagnostic> {
        match self.scan.peek_word() {
            Some(name @ ("atomic_store" | "atomic_store_explicit")) => {
                self.scan.take(name.len());
                let (access, value) = self.atomic_with_operand(name, AccessKind::Store)?;
                return Ok(StatementKind::Store(access, value));
            }
            Some(name @ "atomic_thread_fence") => {
                let (_, span) = self.scan.take(name.len());
                self.program.note_use(Feature::Fence, span);
                self.scan.expect("(")?;
                let mode = self.memory_order(AccessKind::Fence)?;
                self.scan.expect(")")?;
                return Ok(StatementKind::Fence(mode));
            }
            _ => {}
        }
        let target = self.c_expression()?;
        let value = if self.scan.eat("=") {
            self.c_expression()?
        } else if self.scan.eat("+=") {
            Expr::binary(BinaryOp::Add, target.clone(), self.c_expression()?)?
        } else if self.scan.eat("-=") {
            Expr::binary(BinaryOp::Subtract, target.clone(), self.c_expression()?)?
        } else if self.scan.eat("++") {
            Expr::binary(BinaryOp::Add, target.clone(), Expr::constant(Value::Int(1), target.span))?
        } else if let ExprKind::Register(name) = target.kind {
            return Ok(StatementKind::Assign(name, Expr::constant(Value::Int(0), target.span)));
        } else {
            return Ok(StatementKind::Evaluate(target));
        };
        match target.kind {
            ExprKind::Register(name) => Ok(StatementKind::Assign(name, value)),
            ExprKind::Load(access) => Ok(StatementKind::Store(access, value)),
            _ => Err(Diagnostic::new(target.span, "this cannot be assigned to")
                .hint("a parameter is a pointer: to store to `x`, write `*x = 1`")),
        }
    }
}
