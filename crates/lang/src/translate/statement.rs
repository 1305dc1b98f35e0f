//! Statements, and the declarations of their registers.

use std::collections::BTreeSet;

use super::Writer;
use crate::ast::{Block, Expr, ExprKind, Statement, StatementKind, assigned_registers};
use crate::mode::Mode;
use crate::operator::{BinaryOp, UnaryOp};

/// Adds each register that a statement reads or writes.
fn mentions<'a>(statement: &'a Statement, found: &mut BTreeSet<&'a str>) {
    let mut expressions = statement.kind.expressions();
    while let Some(expression) = expressions.pop() {
        expressions.extend(expression.kind.operands());
        if let ExprKind::Register(name) = &expression.kind {
            found.insert(name);
        }
    }
    for inner in statement.kind.blocks() {
        inner.iter().for_each(|it| mentions(it, found));
        found.extend(assigned_registers(inner).into_iter().map(|it| it.0));
    }
}

impl Writer<'_> {
    /// The inside of a function, and its closing brace. A register is declared at its first
    /// assignment, unless it is mentioned before that or in an inner block.
    pub(super) fn routine(
        &mut self,
        blocks: &[&Block],
        parameters: &[String],
        observed: &[String],
        body: impl FnOnce(&mut Self),
    ) {
        let mut seen: BTreeSet<&str> = BTreeSet::new();
        (self.undeclared, self.mutable) = Default::default();
        for statement in blocks.iter().copied().flatten() {
            mentions(statement, &mut seen);
            let assigned = assigned_registers(std::slice::from_ref(statement));
            for (name, _) in assigned.into_iter().filter(|it| !parameters.iter().any(|known| known == it.0)) {
                if seen.insert(name) { &mut self.undeclared } else { &mut self.mutable }.insert(name.into());
            }
        }
        seen.extend(observed.iter().map(String::as_str));
        self.indent += 1;
        for name in seen.into_iter().filter(|&it| !parameters.iter().any(|known| known == it)) {
            if !self.undeclared.contains(name) {
                self.line(format!("{}{} = 0;", self.declaration(true), self.register(name)));
            }
        }
        body(self);
        self.indent -= 1;
        self.line("}");
    }

    pub(super) fn block(&mut self, block: &Block) {
        block.iter().for_each(|statement| self.statement(statement));
    }

    pub(super) fn indented(&mut self, inner: impl FnOnce(&mut Self)) {
        let before = self.lines.len();
        self.indent += 1;
        inner(self);
        // herd7 takes no empty block.
        if self.is_herds() && self.lines.len() == before {
            self.temporary("0", false);
        }
        self.indent -= 1;
    }

    pub(super) fn open(&mut self, keyword: &str, condition: &str) {
        self.line(if self.is_rust() {
            format!("{keyword} {condition} {{")
        } else {
            format!("{keyword} ({condition}) {{")
        });
    }

    fn statement(&mut self, statement: &Statement) {
        let text = match &statement.kind {
            StatementKind::Skip | StatementKind::Label(_) | StatementKind::JumpIf(..) => return,
            StatementKind::Asm(body) => return self.block(body),
            StatementKind::If(condition, then, otherwise) => {
                return self.conditional(condition, then, otherwise);
            }
            StatementKind::While(condition, body) => return self.repeat(condition, body, false),
            StatementKind::DoWhile(body, condition) => return self.repeat(condition, body, true),
            StatementKind::Await(condition) => {
                return self.repeat(&opposite(condition), &Block::new(), false);
            }
            StatementKind::Par(branches) => return self.parallel(branches),
            StatementKind::Assign(name, value) => {
                let value = self.whole(value, false);
                let declaration = if self.undeclared.remove(name) {
                    self.declaration(self.mutable.contains(name))
                } else {
                    ""
                };
                format!("{declaration}{} = {value}", self.register(name))
            }
            StatementKind::Store(access, value) => self.store_statement(access, value),
            StatementKind::Fence(mode) => self.fence(*mode),
            StatementKind::Evaluate(value) => {
                let text = self.whole(value, false);
                if self.is_herds() {
                    return drop(self.temporary(&text, false));
                } else if !text.ends_with(')')
                    && !text.ends_with('}')
                    && !matches!(value.kind, ExprKind::Load(_))
                {
                    return;
                }
                text
            }
            StatementKind::Assert(condition) => {
                if self.is_herds() {
                    self.lacks("`assert`");
                }
                format!("assert{}({})", if self.is_rust() { "!" } else { "" }, self.whole(condition, true))
            }
            StatementKind::Assume(condition) => self.sketch("assume", "`assume`", condition),
            StatementKind::Print(value) => self.sketch("print", "`print`", value),
            StatementKind::Free(pointer) => self.sketch("free", "`free`", pointer),
            StatementKind::Return(value) => {
                format!("return {}", value.as_ref().map_or("0".into(), |it| self.whole(it, false)))
            }
        };
        self.line(if text.ends_with("; }") { text } else { text + ";" });
    }

    fn sketch(&mut self, function: &str, caveat: &'static str, operand: &Expr) -> String {
        self.lacks(caveat);
        format!("{function}({})", self.whole(operand, function == "assume"))
    }

    fn fence(&mut self, mode: Mode) -> String {
        match mode {
            Mode::Sf | Mode::Mf => self.instruction(if mode == Mode::Sf { "sfence" } else { "mfence" }, &[]),
            _ if self.is_rust() => format!("fence({})", self.order(mode)),
            _ => format!(
                "{}atomic_thread_fence({})",
                if self.is_herds() { "" } else { "std::" },
                self.order(mode)
            ),
        }
    }

    fn conditional(&mut self, condition: &Expr, then: &Block, otherwise: &Block) {
        let condition = self.whole(condition, true);
        self.open("if", &condition);
        self.indented(|writer| writer.block(then));
        if !otherwise.is_empty() {
            self.line("} else {");
            self.indented(|writer| writer.block(otherwise));
        }
        self.line("}");
    }

    fn repeat(&mut self, condition: &Expr, body: &Block, runs_first: bool) {
        let is_simple = self.is_direct(condition);
        if is_simple && !runs_first {
            let condition = self.whole(condition, true);
            self.open("while", &condition);
            if body.is_empty() && !self.is_herds() {
                return self.lines.last_mut().into_iter().for_each(|line| line.push('}'));
            }
            self.indented(|writer| writer.block(body));
            return self.line("}");
        } else if is_simple && self.language == super::Language::Cpp {
            self.line("do {");
            self.indented(|writer| writer.block(body));
            let condition = self.whole(condition, true);
            return self.line(format!("}} while ({condition});"));
        }
        if !self.is_herds() && (runs_first || body.is_empty()) {
            self.line(if self.is_rust() { "loop {" } else { "while (true) {" });
            self.indented(|writer| {
                writer.block(body);
                let is_over = writer.whole(&opposite(condition), true);
                writer.line(if writer.is_rust() {
                    format!("if {is_over} {{ break; }}")
                } else {
                    format!("if ({is_over}) break;")
                });
            });
            return self.line("}");
        }
        let first = if runs_first { "1".into() } else { self.whole(condition, false) };
        let going = self.temporary(&first, true);
        self.open("while", &format!("{going} != 0"));
        self.indented(|writer| {
            writer.block(body);
            let again = writer.whole(condition, false);
            writer.line(format!("{going} = {again};"));
        });
        self.line("}");
    }

    fn parallel(&mut self, branches: &[Block]) {
        self.lacks("threads inside a thread");
        self.line(if self.is_rust() { "thread::scope(|scope| {" } else { "{" });
        for branch in branches {
            self.indented(|writer| {
                let handle = writer.fresh();
                writer.line(if writer.is_rust() {
                    "scope.spawn(|| {".into()
                } else {
                    format!("std::jthread {handle}([&] {{")
                });
                writer.indented(|writer| writer.block(branch));
                writer.line("});");
            });
        }
        self.line(if self.is_rust() { "});" } else { "}" });
    }
}

fn opposite(condition: &Expr) -> Expr {
    let kind = match condition.kind.clone() {
        ExprKind::Unary(UnaryOp::Not, inner) => return *inner,
        ExprKind::Binary(BinaryOp::Equal, left, right) => ExprKind::Binary(BinaryOp::NotEqual, left, right),
        ExprKind::Binary(BinaryOp::NotEqual, left, right) => ExprKind::Binary(BinaryOp::Equal, left, right),
        _ => ExprKind::Unary(UnaryOp::Not, Box::new(condition.clone())),
    };
    condition.replaced(kind)
}
