//! Branches and loops.

use std::collections::BTreeMap;

use super::expression::Operand;
use super::variables::Local;
use super::{Parser, Read, unsupported};
use crate::ast::{Block, Expr, ExprKind, Rmw, StatementKind};
use crate::operator::{BinaryOp, UnaryOp};
use crate::scan::Descent;
use crate::value::Value;

/// The condition of a loop without a body, if a failed round leaves nothing behind. A weak
/// compare-exchange becomes strong there, since failing for no reason only repeats the round.
fn awaited(condition: &Expr) -> Option<Expr> {
    fn is_plain(part: &Expr) -> bool {
        !matches!(
            part.kind,
            ExprKind::Rmw(_, Rmw::TryCas { .. } | Rmw::CompareExchange { .. }) | ExprKind::Call(..)
        ) && part.kind.operands().into_iter().all(is_plain)
    }
    match &condition.kind {
        ExprKind::Unary(UnaryOp::Not, inner) => awaited(inner)?.negated().ok(),
        ExprKind::Rmw(access, Rmw::TryCas { expected, new, failure, .. })
            if condition.overwritten_register().is_none() =>
        {
            let strong =
                Rmw::TryCas { expected: expected.clone(), new: new.clone(), failure: *failure, weak: false };
            ExprKind::Rmw(access.clone(), strong).at(condition.span).ok()
        }
        _ => is_plain(condition).then(|| condition.clone()),
    }
}

impl<'a> Parser<'a> {
    /// A branch or a loop, if one comes next.
    pub(super) fn control(&mut self, block: &mut Block) -> Read<bool> {
        let start = self.scan.start();
        let Some(word @ ("if" | "match" | "while" | "do" | "loop" | "for")) = self.scan.peek_word() else {
            return Ok(false);
        };
        if matches!(word, "match" | "loop") && !self.is_rust {
            return Ok(false);
        }
        self.scan.take(word.len());
        self.scopes.push(BTreeMap::new());
        let kind = match word {
            "if" => self.conditional()?,
            "match" => self.match_result(block)?,
            _ => self.repetition(word, block)?,
        };
        self.scopes.pop();
        block.push(kind.at(self.scan.since(start)));
        Ok(true)
    }

    fn condition(&mut self) -> Read<Expr> {
        if self.scan.peek_word() == Some("let") {
            return Err(unsupported(self.scan.take(3).1, "a pattern here").hint("use `.is_ok()`, or `match`"));
        } else if self.is_rust {
            return self.expression();
        }
        self.scan.expect("(")?;
        let condition = self.expression()?;
        self.scan.expect(")").map_err(|error| error.or_hint("a condition is one expression, without `=`"))?;
        Ok(condition)
    }

    fn conditional(&mut self) -> Read<StatementKind> {
        let (condition, then, mut otherwise) = (self.condition()?, self.body()?, Block::new());
        if self.scan.eat_word("else") {
            match self.scan.peek_word() {
                Some("if") => self.nested(|parser| parser.statement(&mut otherwise))?,
                _ => otherwise = self.body()?,
            }
        }
        Ok(StatementKind::If(condition, then, otherwise))
    }

    /// `match x.compare_exchange(…) { Ok(old) => …, Err(seen) => … }`
    fn match_result(&mut self, block: &mut Block) -> Read<StatementKind> {
        let start = self.scan.start();
        let Operand::Attempt(Expr {
            kind: ExprKind::Rmw(access, Rmw::TryCas { expected, new, failure, weak }),
            span,
            ..
        }) = self.operand()?
        else {
            return Err(unsupported(self.scan.since(start), "`match` on anything but `compare_exchange`")
                .hint("use `if`"));
        };
        let seen = self.helper("seen");
        block.push(StatementKind::Assign(seen.clone(), *expected).at(span));
        let (expected, mut arms) = (Box::new(Expr::register(&seen, span)), [None, None]);
        self.scan.expect("{")?;
        while !self.scan.eat("}") {
            let arm =
                ["Ok", "Err"].iter().position(|it| self.scan.eat_word(it)).filter(|&it| arms[it].is_none());
            let arm =
                arm.ok_or_else(|| self.scan.expected("`Ok(…)` or `Err(…)`").or_hint("each stands once"))?;
            let (_, (name, span), _, _) = (
                self.scan.expect("(")?,
                self.scan.word("a name")?,
                self.scan.expect(")")?,
                self.scan.expect("=>")?,
            );
            self.scopes.push(BTreeMap::new());
            self.declare_local(name, Local::Register, span)?;
            let mut body = vec![StatementKind::Assign(name.into(), Expr::register(&seen, span)).at(span)];
            self.nested(|parser| parser.statement(&mut body))?;
            self.scopes.pop();
            self.scan.eat(",");
            arms[arm] = Some(body);
        }
        let [then, otherwise] = arms.map(Option::unwrap_or_default);
        Ok(StatementKind::If(
            ExprKind::Rmw(access, Rmw::TryCas { expected, new, failure, weak }).at(span)?,
            then,
            otherwise,
        ))
    }

    fn repetition(&mut self, word: &str, block: &mut Block) -> Read<StatementKind> {
        let (breaks, span, mut step) =
            (self.breaks, self.scan.since(self.scan.since(0).end as usize - word.len()), Block::new());
        let mut condition = match word {
            "while" => self.condition()?,
            "for" if self.is_rust => self.range(block, &mut step)?,
            "for" => self.for_head(block, &mut step)?,
            _ => Expr::constant(true.into(), span),
        };
        self.loops.push(None);
        let mut body = self.body()?;
        body.extend(self.unless_broken(step));
        self.breaks = breaks;
        if word == "do" {
            if !self.scan.eat_word("while") {
                return Err(self.scan.expected("`while`").or_hint("the form is `do { … } while (e);`"));
            }
            condition = self.condition()?;
        }
        if let Some(going) = self.loops.pop().flatten() {
            block.push(StatementKind::Assign(going.clone(), Expr::constant(true.into(), span)).at(span));
            condition = Expr::binary(BinaryOp::And, Expr::register(&going, span), condition)?;
        }
        Ok(match awaited(&condition).filter(|_| body.is_empty()) {
            Some(spinning) => StatementKind::Await(spinning.negated()?),
            None if word == "do" => StatementKind::DoWhile(body, condition),
            None => StatementKind::While(condition, body),
        })
    }

    /// `(first; condition; step)`
    fn for_head(&mut self, block: &mut Block, step: &mut Block) -> Read<Expr> {
        self.scan.expect("(")?;
        self.nested(|parser| parser.statement(block))?;
        let condition = if self.scan.sees(";") {
            Expr::constant(true.into(), self.scan.since(self.scan.start()))
        } else {
            self.expression()?
        };
        self.scan.expect(";")?;
        if !self.scan.sees(")") {
            self.simple(step)?;
        }
        self.scan.expect(")").map(|()| condition)
    }

    /// `i in first..end`
    fn range(&mut self, block: &mut Block, step: &mut Block) -> Read<Expr> {
        let (name, span) = self.scan.word("a name")?;
        let first = self.scan.eat_word("in").then(|| self.expression()).transpose()?;
        let Some(first) = first.filter(|_| self.scan.rest().starts_with("..")) else {
            return Err(self.scan.expected("a range").or_hint("the form is `for i in 0..2`"));
        };
        self.scan.take(2);
        let op = if self.scan.eat("=") { BinaryOp::LessOrEqual } else { BinaryOp::Less };
        let (last, end) = (self.expression()?, self.helper("end"));
        self.declare_local(name, Local::Register, span)?;
        let name = if name == "_" { self.helper("round") } else { name.into() };
        block.push(self.set_register(&name, first).at(span));
        block.push(StatementKind::Assign(end.clone(), last).at(span));
        let next =
            Expr::binary(BinaryOp::Add, Expr::register(&name, span), Expr::constant(Value::Int(1), span))?;
        step.push(StatementKind::Assign(name.clone(), next).at(span));
        Expr::binary(op, Expr::register(&name, span), Expr::register(&end, span))
    }
}
