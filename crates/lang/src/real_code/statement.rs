//! Blocks and plain statements.

use std::collections::BTreeMap;

use super::expression::Operand;
use super::{Parser, Read, unsupported};
use crate::ast::{Block, Expr, ExprKind, Statement, StatementKind};
use crate::diagnostic::Diagnostic;
use crate::scan::Descent;

const FOREIGN: [&str; 16] = [
    "continue",
    "goto",
    "switch",
    "new",
    "delete",
    "try",
    "throw",
    "struct",
    "class",
    "enum",
    "impl",
    "template",
    "namespace",
    "thread_local",
    "asm",
    "async",
];

impl<'a> Parser<'a> {
    /// In braces, or in C++ one statement.
    pub(super) fn body(&mut self) -> Read<Block> {
        self.scopes.push(BTreeMap::new());
        let block = self.nested(|parser| {
            let mut block = Block::new();
            if parser.scan.eat("{") {
                parser.statements(&mut block)?;
            } else if parser.is_rust {
                return Err(parser.scan.expected("`{`").or_hint("a body stands in braces"));
            } else {
                parser.statement(&mut block)?;
            }
            Ok(block)
        });
        self.scopes.pop();
        block
    }

    /// Up to the closing brace. What follows a `break` runs only if that was not taken.
    fn statements(&mut self, block: &mut Block) -> Read<()> {
        while !self.scan.eat("}") {
            let breaks = self.breaks;
            self.statement(block)?;
            if self.breaks > breaks {
                let mut rest = Block::new();
                self.nested(|parser| parser.statements(&mut rest))?;
                block.extend(self.unless_broken(rest));
                break;
            }
        }
        Ok(())
    }

    pub(super) fn unless_broken(&self, block: Block) -> Block {
        match (self.loops.last(), crate::ast::extent(&block)) {
            (Some(Some(going)), Some(span)) => {
                vec![StatementKind::If(Expr::register(going, span), block, Block::new()).at(span)]
            }
            _ => block,
        }
    }

    pub(super) fn statement(&mut self, block: &mut Block) -> Read<()> {
        let mut ahead = self.scan;
        if ahead.eat_word("unsafe") && ahead.sees("{") {
            self.scan = ahead;
        }
        if self.scan.at_end() {
            return Err(self.scan.expected("`}`").or_hint("a block is still open"));
        } else if let Some(word) = self.scan.peek_word().filter(|word| FOREIGN.contains(word)) {
            return Err(unsupported(self.scan.take(word.len()).1, format!("`{word}`")));
        } else if self.scan.sees("{") {
            block.extend(self.body()?);
        } else if !self.scan.eat(";") && !self.skip_import() && !self.control(block)? {
            self.simple(block)?;
            // Rust's last expression needs no semicolon, and an arm of a `match` has none.
            if !(self.is_rust && (self.scan.sees("}") || self.scan.sees(")") || self.scan.sees(","))) {
                self.scan.expect(";").map_err(|error| error.or_hint("a statement ends with `;`"))?;
            }
        }
        Ok(())
    }

    pub(super) fn skip_import(&mut self) -> bool {
        let is_import = matches!(self.scan.peek_word(), Some("use" | "using"));
        is_import && self.scan.rest().find(';').map(|end| self.scan.take(end + 1)).is_some()
    }

    /// A declaration, an assignment, a call or an expression, without what ends it.
    pub(super) fn simple(&mut self, block: &mut Block) -> Read<()> {
        let start = self.scan.start();
        if self.declaration(block)? || self.output(block)? || self.jump(block)? {
            return Ok(());
        }
        let first = self.operand()?;
        if !self.is_rust
            && matches!(first, Operand::Variable(_))
            && (self.scan.peek_word().is_some() || self.scan.sees("<"))
        {
            let span = self.scan.since(start);
            return Err(unsupported(span, format!("the type `{}`", span.text(self.scan.text()))));
        }
        let kind = match (self.eat_assignment(), first) {
            (Some(op), target) => {
                let value = self.expression()?;
                self.assign(target, op, value, start)?
            }
            (None, Operand::Effect(StatementKind::Skip)) => return Ok(()),
            (None, Operand::Effect(effect)) => effect,
            (None, first) => {
                let first = self.value(first, start)?;
                let value = self.operators(first, 0)?;
                if self.is_rust && !self.scan.sees(";") {
                    self.main.tails.insert(start as u32);
                }
                StatementKind::Evaluate(value)
            }
        };
        block.push(kind.at(self.scan.since(start)));
        Ok(())
    }

    /// `break` or `return`, if one comes next.
    fn jump(&mut self, block: &mut Block) -> Read<bool> {
        let start = self.scan.start();
        let kind = if self.scan.eat_word("break") {
            let (span, fresh) = (self.scan.since(start), self.helper("going"));
            let outside = || Diagnostic::new(span, "this `break` is not in a loop").hint("remove it");
            let going = self.loops.last_mut().ok_or_else(outside)?.get_or_insert(fresh).clone();
            self.breaks += 1;
            StatementKind::Assign(going, Expr::constant(false.into(), span))
        } else if self.scan.eat_word("return") {
            let has_value = !self.scan.sees(";") && !self.scan.sees("}") && !self.scan.sees(",");
            StatementKind::Return(has_value.then(|| self.expression()).transpose()?)
        } else {
            return Ok(false);
        };
        block.push(kind.at(self.scan.since(start)));
        Ok(true)
    }

    /// Gives the value that a Rust block ends with to `receive`, in each branch.
    pub(super) fn yield_tails(
        &mut self,
        block: &mut Block,
        receive: &mut dyn FnMut(&mut Self, Expr) -> Read<StatementKind>,
    ) -> Read<()> {
        let Some(Statement { kind, span }) = block.last_mut() else { return Ok(()) };
        match kind {
            StatementKind::Evaluate(value) if self.main.tails.contains(&span.start) => {
                *kind = receive(self, value.clone())?
            }
            StatementKind::If(_, then, otherwise) => {
                self.yield_tails(then, receive)?;
                self.yield_tails(otherwise, receive)?;
            }
            _ => {}
        }
        Ok(())
    }
}

/// The first `return` in a block.
pub(super) fn first_return(block: &Block) -> Option<&Statement> {
    block.iter().find_map(|statement| match &statement.kind {
        StatementKind::Return(_) => Some(statement),
        other => other.blocks().into_iter().find_map(first_return),
    })
}

/// Drops a last `return` that does nothing.
pub(super) fn drop_last_return(block: &mut Block) {
    block.pop_if(|last| {
        matches!(&last.kind, StatementKind::Return(None | Some(Expr { kind: ExprKind::Constant(_), .. })))
    });
}
