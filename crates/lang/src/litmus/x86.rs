//! The instructions of an `X86` or `X86_64` litmus test.

use super::Parser;
use super::x86_operand::{Operand, register_name};
use crate::ast::{Access, Expr, ExprKind, Rmw, StatementKind};
use crate::diagnostic::{Diagnostic, Span};
use crate::mode::Mode;
use crate::operator::BinaryOp;
use crate::value::Value;

/// Stands for the flags: the last arithmetic result, which a jump compares with 0.
const FLAGS: &str = "(flags)";
const SCRATCH: &str = "(scratch)";

const ARITHMETIC: [(&str, BinaryOp); 7] = [
    ("add", BinaryOp::Add),
    ("sub", BinaryOp::Subtract),
    ("and", BinaryOp::BitAnd),
    ("or", BinaryOp::BitOr),
    ("xor", BinaryOp::BitXor),
    ("inc", BinaryOp::Add),
    ("dec", BinaryOp::Subtract),
];
const OTHERS: [&str; 7] = ["mov", "movnti", "xchg", "xadd", "cmpxchg", "cmp", "test"];
const JUMPS: [(&str, BinaryOp); 8] = [
    ("je", BinaryOp::Equal),
    ("jz", BinaryOp::Equal),
    ("jne", BinaryOp::NotEqual),
    ("jnz", BinaryOp::NotEqual),
    ("jl", BinaryOp::Less),
    ("jle", BinaryOp::LessOrEqual),
    ("jg", BinaryOp::Greater),
    ("jge", BinaryOp::GreaterOrEqual),
];
const MODELLED: &str = "the instructions are mov, movnti, xchg, xadd, cmpxchg, add, sub, and, or, xor, inc, dec, \
                        cmp, test, signed jumps, mfence, sfence and the lock prefix";

impl Parser<'_> {
    pub(super) fn x86_instruction(&mut self, start: usize) -> Result<Vec<StatementKind>, Diagnostic> {
        let (mut written, mut span) =
            self.scan.word("an instruction").map_err(|error| error.or_hint(MODELLED))?;
        let locked = written.eq_ignore_ascii_case("lock");
        if locked {
            self.scan.eat(";");
            (written, span) = self.scan.word("an instruction").map_err(|error| error.or_hint(MODELLED))?;
        }
        let mnemonic = written.to_ascii_lowercase();
        let jump = JUMPS.iter().find(|(name, _)| *name == mnemonic);
        match mnemonic.as_str() {
            "nop" => return Ok(Vec::new()),
            "mfence" => return Ok(vec![StatementKind::Fence(Mode::Mf)]),
            "sfence" => return Ok(vec![StatementKind::Fence(Mode::Sf)]),
            name if name == "jmp" || jump.is_some() => {
                let number = |number: i64| Expr::constant(Value::Int(number), span);
                let compare =
                    |(_, op): &(&str, BinaryOp)| Expr::binary(*op, Expr::register(FLAGS, span), number(0));
                let condition = jump.map_or(Ok(number(1)), compare)?;
                return Ok(vec![StatementKind::JumpIf(
                    condition,
                    format!("{}:", self.scan.word("a label")?.0),
                )]);
            }
            _ => {}
        }
        let known = |name: &str| OTHERS.contains(&name) || ARITHMETIC.iter().any(|(known, _)| *known == name);
        let (name, size) = match mnemonic.strip_suffix(['b', 'w', 'l', 'q']) {
            _ if known(&mnemonic) => (mnemonic.as_str(), None),
            Some(stem) if known(stem) => (stem, mnemonic.chars().last()),
            _ => {
                return Err(Diagnostic::new(span, format!("the instruction `{written}` is not modelled"))
                    .hint(MODELLED));
            }
        };
        let first = self.x86_operand(size)?;
        let (target, source) = if matches!(name, "inc" | "dec") {
            (first, Operand::Immediate(Value::Int(1)))
        } else {
            self.scan
                .expect(",")
                .map_err(|error| error.or_hint(format!("`{written}` takes two operands")))?;
            let second = self.x86_operand(size)?;
            if self.att { (second, first) } else { (first, second) }
        };
        let accumulator = register_name("eax", self.att).unwrap_or_default();
        Instruction { name, locked, target, source, span: self.scan.since(start) }.meaning(accumulator)
    }
}

struct Instruction<'a> {
    name: &'a str,
    locked: bool,
    target: Operand,
    source: Operand,
    span: Span,
}

impl Instruction<'_> {
    fn invalid(&self) -> Diagnostic {
        Diagnostic::new(self.span, format!("`{}` cannot have these operands", self.name))
            .hint("at most one is memory, the destination is no constant, and `lock` needs one in memory")
    }

    fn write(&self, operand: &Operand, value: Expr) -> Result<StatementKind, Diagnostic> {
        let mode = if self.name == "movnti" { Mode::Nt } else { Mode::Tso };
        match operand {
            Operand::Memory(place) => Ok(StatementKind::Store(Access { place: place.clone(), mode }, value)),
            Operand::Register(name) if mode == Mode::Tso => Ok(StatementKind::Assign(name.clone(), value)),
            _ => Err(self.invalid()),
        }
    }

    fn rmw(&self, operand: &Operand, rmw: Rmw) -> Result<Expr, Diagnostic> {
        let Operand::Memory(place) = operand else { return Err(self.invalid()) };
        ExprKind::Rmw(Access { place: place.clone(), mode: Mode::Tso }, rmw).at(self.span)
    }

    fn meaning(&self, accumulator: String) -> Result<Vec<StatementKind>, Diagnostic> {
        let (span, target, source) = (self.span, &self.target, &self.source);
        let (flags, scratch) = (Expr::register(FLAGS, span), Expr::register(SCRATCH, span));
        let set = |register: &str, value: Expr| StatementKind::Assign(register.into(), value);
        let (old, operand) = (target.read(span)?, source.read(span)?);
        let in_memory = |operand: &Operand| matches!(operand, Operand::Memory(_));
        let lockable = !matches!(self.name, "mov" | "movnti" | "cmp" | "test");
        if (in_memory(target) && in_memory(source)) || (self.locked && !lockable) {
            return Err(self.invalid());
        }
        Ok(match self.name {
            "mov" | "movnti" => vec![self.write(target, operand)?],
            "cmp" => vec![set(FLAGS, Expr::binary(BinaryOp::Subtract, old, operand)?)],
            "test" => vec![set(FLAGS, Expr::binary(BinaryOp::BitAnd, old, operand)?)],
            // An exchange with memory is locked even without the prefix.
            "xchg" if in_memory(target) => {
                vec![self.write(source, self.rmw(target, Rmw::Exchange(Box::new(operand)))?)?]
            }
            "xchg" if in_memory(source) => {
                vec![self.write(target, self.rmw(source, Rmw::Exchange(Box::new(old)))?)?]
            }
            "xchg" => vec![set(SCRATCH, old), self.write(target, operand)?, self.write(source, scratch)?],
            "cmpxchg" if !self.locked => {
                return Err(
                    Diagnostic::new(span, "`cmpxchg` without `lock` is not modelled").hint("add the prefix")
                );
            }
            "cmpxchg" => {
                let expected = Expr::register(&accumulator, span);
                let cas = Rmw::Cas {
                    expected: Box::new(expected.clone()),
                    new: Box::new(operand),
                    failure: Mode::Tso,
                };
                let difference = Expr::binary(BinaryOp::Subtract, expected, scratch.clone())?;
                vec![set(SCRATCH, self.rmw(target, cas)?), set(FLAGS, difference), set(&accumulator, scratch)]
            }
            name => {
                let op = ARITHMETIC
                    .iter()
                    .find(|(known, _)| *known == name)
                    .map_or(BinaryOp::Add, |entry| entry.1);
                let old = if self.locked {
                    self.rmw(target, Rmw::Fetch(op, Box::new(operand.clone())))?
                } else {
                    old
                };
                let mut steps =
                    vec![set(SCRATCH, old), set(FLAGS, Expr::binary(op, scratch.clone(), operand)?)];
                if name == "xadd" {
                    steps.push(self.write(source, scratch)?);
                }
                if !self.locked {
                    steps.push(self.write(target, flags)?);
                }
                steps
            }
        })
    }
}
