//! The instructions of an `X86` or `X86_64` litmus test, as Intel's manual defines them.
//!
//! Writing 32 bits of a register clears the rest. Writing 8 or 16 keeps it.

mod operand;

use self::operand::{Operand, register_name};
use super::flags::{self, Carry, Flag, Test};
use super::instruction::{
    Meaning, access_type, annotate, arithmetic, fence, not_modelled, number, select, set, unsigned,
};
use super::instruction_set::InstructionSet;
use super::{Parser, sizes};
use crate::ast::{Access, Expr, ExprKind, Feature, Place, Rmw, StatementKind};
use crate::diagnostic::{Diagnostic, Span};
use crate::hardware::Architecture;
use crate::mode::Mode;
use crate::operator::BinaryOp;
use crate::value::Value;

pub(super) const INTEL: InstructionSet = InstructionSet {
    name: "X86",
    family: Architecture::X86,
    feature: Feature::X86Test,
    annotations: &[(
        "LFENCE",
        "An lfence. Loads stay in order without it, so it adds nothing for ordinary memory.",
    )],
    register: |name| register_name(name, false),
    instruction: |parser| parser.x86_instruction(),
    has_address_registers: false,
    simplify: |_| {},
};
/// In AT&T's syntax.
pub(super) const ATT: InstructionSet =
    InstructionSet { name: "X86_64", annotations: &[], register: |name| register_name(name, true), ..INTEL };

/// The operands of an instruction, read once.
const OLD: &str = "(old)";
const OPERAND: &str = "(operand)";

const ARITHMETIC: [(&str, BinaryOp); 10] = [
    ("add", BinaryOp::Add),
    ("sub", BinaryOp::Subtract),
    ("and", BinaryOp::BitAnd),
    ("or", BinaryOp::BitOr),
    ("xor", BinaryOp::BitXor),
    ("inc", BinaryOp::Add),
    ("dec", BinaryOp::Subtract),
    ("xadd", BinaryOp::Add),
    ("cmp", BinaryOp::Subtract),
    ("test", BinaryOp::BitAnd),
];
const OTHERS: [&str; 4] = ["mov", "movnti", "xchg", "cmpxchg"];
const LOCKABLE: [&str; 10] = ["add", "sub", "and", "or", "xor", "inc", "dec", "xadd", "xchg", "cmpxchg"];
/// What follows the `j` of a jump, which may also have an `n` before it.
const CONDITIONS: [(&str, Test, bool); 13] = [
    ("e", Test::Set(Flag::Zero), true),
    ("z", Test::Set(Flag::Zero), true),
    ("s", Test::Set(Flag::Negative), true),
    ("o", Test::Set(Flag::Overflow), true),
    ("c", Test::Set(Flag::Carry), true),
    ("b", Test::Set(Flag::Carry), true),
    ("ae", Test::Set(Flag::Carry), false),
    ("a", Test::Above(Carry::Borrow), true),
    ("be", Test::Above(Carry::Borrow), false),
    ("l", Test::Less, true),
    ("ge", Test::Less, false),
    ("le", Test::LessOrEqual, true),
    ("g", Test::LessOrEqual, false),
];
const MODELLED: &str = "the instructions are mov, movnti, xchg, xadd, cmpxchg, add, sub, and, or, xor, inc, dec, \
                        cmp, test, jumps, mfence, sfence, lfence and the lock prefix";

fn jump_condition(mnemonic: &str) -> Option<(Test, bool)> {
    let suffix = mnemonic.strip_prefix('j')?;
    let (suffix, negated) = suffix.strip_prefix('n').map_or((suffix, false), |suffix| (suffix, true));
    CONDITIONS.into_iter().find(|it| it.0 == suffix).map(|(_, test, holds)| (test, holds != negated))
}

impl Parser<'_> {
    fn is_att(&self) -> bool {
        self.instruction_set.is_some_and(|set| set.name == ATT.name)
    }

    fn x86_instruction(&mut self) -> Meaning {
        let start = self.scan.start();
        let (mut written, mut span) =
            self.scan.word("an instruction").map_err(|error| error.or_hint(MODELLED))?;
        let locked = written.eq_ignore_ascii_case("lock");
        if locked {
            self.scan.eat(";");
            (written, span) = self.scan.word("an instruction").map_err(|error| error.or_hint(MODELLED))?;
        }
        let mnemonic = written.to_ascii_lowercase();
        let known = |name: &str| OTHERS.contains(&name) || ARITHMETIC.iter().any(|(known, _)| *known == name);
        let sized = |(power, suffix): (usize, char)| {
            mnemonic.strip_suffix(suffix).filter(|stem| known(stem)).map(|stem| (stem, Some(1 << power)))
        };
        let (name, size) = "bwlq".chars().enumerate().find_map(sized).unwrap_or((&mnemonic, None));
        if locked && !LOCKABLE.contains(&name) {
            return Err(Diagnostic::new(self.scan.since(start), format!("`{written}` cannot be locked"))
                .hint("`lock` goes with an instruction that both reads and writes memory"));
        } else if let Some((test, holds)) = jump_condition(name) {
            return self.jump_if(test.expression(holds, span)?);
        }
        match name {
            "nop" => return Ok(Vec::new()),
            "mfence" => return Ok(vec![StatementKind::Fence(Mode::Mf)]),
            "sfence" => return Ok(vec![StatementKind::Fence(Mode::Sf)]),
            "lfence" => return fence("LFENCE", span),
            "jmp" => return self.jump_if(number(1, span)),
            _ if !known(name) => return Err(not_modelled(written, span, MODELLED)),
            _ => {}
        }
        let first = self.x86_operand()?;
        let (target, source) = if matches!(name, "inc" | "dec") {
            (first, Operand::Immediate(Value::Int(1)))
        } else {
            self.scan
                .expect(",")
                .map_err(|error| error.or_hint(format!("`{written}` takes two operands")))?;
            let second = self.x86_operand()?;
            if self.is_att() { (second, first) } else { (first, second) }
        };
        let span = self.scan.since(start);
        let bytes = self.x86_size(size, [&target, &source], span)?;
        let accumulator = Operand::Register(register_name("eax", self.is_att()).unwrap_or_default(), bytes);
        Instruction { name, locked, target, source, bytes, span }.meaning(&accumulator)
    }

    /// The size that the suffix and the registers agree on. Without either, that of the location.
    fn x86_size(
        &mut self,
        suffix: Option<u8>,
        operands: [&Operand; 2],
        span: Span,
    ) -> Result<u8, Diagnostic> {
        let of_register =
            |operand: &Operand| if let Operand::Register(_, bytes) = operand { Some(*bytes) } else { None };
        let mut stated = suffix.into_iter().chain(operands.into_iter().filter_map(of_register));
        let place = operands
            .into_iter()
            .find_map(|it| if let Operand::Memory(place) = it { Some(place) } else { None });
        let location = if let Some(Place::Named(location)) = place { Some(*location) } else { None };
        let declared = location.and_then(|location| self.sizes.declared(location)).map(|ty| ty.bytes());
        let bytes = stated.next().or(declared).unwrap_or(4);
        if stated.any(|other| other != bytes) {
            return Err(Diagnostic::new(span, "the sizes in this instruction differ")
                .hint("`b`, `w`, `l` and `q` go with `%al`, `%ax`, `%eax` and `%rax`"));
        }
        match location {
            Some(location) => self.note_access(location, sizes::of_size(bytes), span)?,
            None => self.sizes.of_computed_accesses.extend(place.map(|_| bytes)),
        }
        Ok(bytes)
    }
}

struct Instruction<'a> {
    name: &'a str,
    locked: bool,
    target: Operand,
    source: Operand,
    bytes: u8,
    span: Span,
}

impl Instruction<'_> {
    fn invalid(&self) -> Diagnostic {
        Diagnostic::new(self.span, format!("`{}` cannot have these operands", self.name))
            .hint("at most one is memory, the destination is no constant, and `lock` needs one in memory")
    }

    fn read(&self, operand: &Operand) -> Result<Expr, Diagnostic> {
        let value = match operand {
            Operand::Immediate(value) => Expr::constant(value.clone(), self.span),
            Operand::Register(name, _) => Expr::register(name, self.span),
            Operand::Memory(place) => {
                let load = ExprKind::Load(Access { place: place.clone(), mode: Mode::Tso });
                load.at(self.span)?.typed(access_type(self.bytes))
            }
        };
        unsigned(value, self.bytes)
    }

    /// All of a register, once this value is written to its low bytes.
    fn merged(&self, register: &str, value: Expr) -> Result<Expr, Diagnostic> {
        let value = unsigned(value, self.bytes)?;
        if self.bytes >= 4 {
            return Ok(value);
        }
        let (whole, high_bits) =
            (Expr::register(register, self.span), number(-1 << (8 * self.bytes), self.span));
        Expr::binary(BinaryOp::BitOr, Expr::binary(BinaryOp::BitAnd, whole, high_bits)?, value)
    }

    fn write(&self, operand: &Operand, value: Expr) -> Result<StatementKind, Diagnostic> {
        let mode = if self.name == "movnti" { Mode::Nt } else { Mode::Tso };
        match operand {
            Operand::Memory(place) => Ok(StatementKind::Store(
                Access { place: place.clone(), mode },
                value.converted(access_type(self.bytes))?,
            )),
            Operand::Register(name, _) if mode == Mode::Tso => Ok(set(name, self.merged(name, value)?)),
            _ => Err(self.invalid()),
        }
    }

    fn rmw(&self, operand: &Operand, rmw: Rmw) -> Result<Expr, Diagnostic> {
        let Operand::Memory(place) = operand else { return Err(self.invalid()) };
        let rmw = ExprKind::Rmw(Access { place: place.clone(), mode: Mode::Tso }, rmw);
        Ok(rmw.at(self.span)?.typed(access_type(self.bytes)))
    }

    fn meaning(&self, accumulator: &Operand) -> Meaning {
        let (target, source) = (&self.target, &self.source);
        let (old, operand) = (self.read(target)?, self.read(source)?);
        let in_memory = |operand: &Operand| matches!(operand, Operand::Memory(_));
        let locks_memory = in_memory(target) || (self.name == "xchg" && in_memory(source));
        if (in_memory(target) && in_memory(source)) || (self.locked && !locks_memory) {
            return Err(self.invalid());
        }
        Ok(match self.name {
            "mov" | "movnti" => vec![self.write(target, operand)?],
            // An exchange with memory is locked even without the prefix.
            "xchg" if in_memory(target) => {
                vec![self.write(source, self.rmw(target, Rmw::Exchange(Box::new(operand)))?)?]
            }
            "xchg" if in_memory(source) => {
                vec![self.write(target, self.rmw(source, Rmw::Exchange(Box::new(old)))?)?]
            }
            "xchg" => vec![
                set(OLD, old),
                self.write(target, operand)?,
                self.write(source, Expr::register(OLD, self.span))?,
            ],
            "cmpxchg" => self.compare_exchange(accumulator, operand)?,
            _ => self.arithmetic(old, operand)?,
        })
    }

    fn compare_exchange(&self, accumulator: &Operand, new: Expr) -> Meaning {
        let (true, Operand::Register(register, _)) = (self.locked, accumulator) else {
            return Err(
                Diagnostic::new(self.span, "`cmpxchg` without `lock` is not modelled").hint("add the prefix")
            );
        };
        let (expected, old) = (self.read(accumulator)?, Expr::register(OLD, self.span));
        let cas = Rmw::Cas { expected: Box::new(expected.clone()), new: Box::new(new), failure: Mode::Tso };
        let mut steps = vec![set(OLD, self.rmw(&self.target, cas)?)];
        steps.extend(flags::of(BinaryOp::Subtract, (&expected, &old), self.bytes, Carry::Borrow)?);
        // Only a failure writes the accumulator, and so clears its high half.
        let (succeeded, failed) =
            (Expr::binary(BinaryOp::Equal, expected, old.clone())?, self.merged(register, old)?);
        steps.push(set(register, select(succeeded, Expr::register(register, self.span), failed)?));
        Ok(steps)
    }

    fn arithmetic(&self, old: Expr, operand: Expr) -> Meaning {
        let op =
            ARITHMETIC.iter().find(|(known, _)| *known == self.name).map_or(BinaryOp::Add, |entry| entry.1);
        let (mut steps, saved) = (Vec::new(), Expr::register(OLD, self.span));
        let annotation = annotate("AMO.OP", self.span)?;
        let mut once = |register: &str, value: Expr| {
            if !value.accesses_memory() && self.name != "xadd" {
                return value;
            }
            steps.extend(annotation.iter().filter(|_| matches!(value.kind, ExprKind::Rmw(..))).cloned());
            steps.push(set(register, value));
            Expr::register(register, self.span)
        };
        let operand = once(OPERAND, operand);
        let old = once(
            OLD,
            if self.locked {
                self.rmw(&self.target, Rmw::Fetch(op, Box::new(operand.clone())))?
            } else {
                old
            },
        );
        let keeps_carry = matches!(self.name, "inc" | "dec");
        let flags = flags::of(op, (&old, &operand), self.bytes, Carry::Borrow)?;
        steps.extend(flags.into_iter().filter(|step| !(keeps_carry && Flag::Carry.is_set_by(step))));
        if self.name == "xadd" {
            steps.push(self.write(&self.source, saved)?);
        }
        if !self.locked && !matches!(self.name, "cmp" | "test") {
            steps.push(self.write(&self.target, arithmetic(op, old, operand)?)?);
        }
        Ok(steps)
    }
}
