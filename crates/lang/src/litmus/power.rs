//! The instructions of a `PPC` litmus test.

use super::Parser;
use super::risc::{Meaning, arithmetic, compare, condition, not_modelled, number, set};
use crate::ast::{Expr, ExprKind, Place, StatementKind};
use crate::diagnostic::{Diagnostic, Span};
use crate::hardware::{Barrier, Marks};
use crate::mode::Mode;
use crate::operator::BinaryOp;

const MODELLED: &str = "the instructions are li, mr, add, sub, subf, mullw, divw, and, or, xor and their immediate \
                        forms, compares, signed branches, sync, lwsync, isync, eieio, loads and stores, lwarx and stwcx.";

/// Each may also end in `i`, for a number as its last operand.
const ARITHMETIC: [(&str, BinaryOp); 11] = [
    ("add", BinaryOp::Add),
    ("sub", BinaryOp::Subtract),
    ("subf", BinaryOp::Subtract),
    ("mull", BinaryOp::Multiply),
    ("mullw", BinaryOp::Multiply),
    ("mulld", BinaryOp::Multiply),
    ("divw", BinaryOp::Divide),
    ("divd", BinaryOp::Divide),
    ("and", BinaryOp::BitAnd),
    ("or", BinaryOp::BitOr),
    ("xor", BinaryOp::BitXor),
];

/// What follows the size in the mnemonic of an access, and whether its address is the sum of two registers.
/// `stws` and `stwcxs.`, the strong stores, exist on no machine.
const FORMS: [(&str, &str, Marks, bool); 11] = [
    ("l", "", Marks::PLAIN, false),
    ("l", "z", Marks::PLAIN, false),
    ("l", "x", Marks::PLAIN, true),
    ("l", "zx", Marks::PLAIN, true),
    ("l", "arx", Marks::EXCLUSIVE, true),
    ("st", "", Marks::PLAIN, false),
    ("st", "x", Marks::PLAIN, true),
    ("st", "s", Marks::STRONG, false),
    ("st", "xs", Marks::STRONG, true),
    ("st", "cx", Marks::EXCLUSIVE, true),
    ("st", "cxs", Marks::EXCLUSIVE.union(Marks::STRONG), true),
];

pub(super) fn register_name(written: &str) -> Option<String> {
    let number: u8 = written.strip_prefix(['r', 'R'])?.parse().ok()?;
    (number <= 31).then(|| format!("r{number}"))
}

/// Whether it loads, its size in bytes, its marks, and whether it is indexed.
fn memory_instruction(mnemonic: &str) -> Option<(bool, u8, Marks, bool)> {
    FORMS.into_iter().find_map(|(start, end, marks, indexed)| {
        let size = mnemonic.strip_prefix(start)?.strip_suffix(end)?;
        let power = ["b", "h", "w", "d"].iter().position(|letter| *letter == size)?;
        Some((start == "l", 1 << power, marks, indexed))
    })
}

impl Parser<'_> {
    pub(super) fn power_instruction(&mut self) -> Meaning {
        let (written, span) = self.scan.word("an instruction").map_err(|error| error.or_hint(MODELLED))?;
        let (mnemonic, sets_flags) = (written.to_ascii_lowercase(), self.scan.eat("."));
        if let Some((loads, bytes, marks, indexed)) = memory_instruction(&mnemonic) {
            let data = self.power_register_and_comma()?;
            let (value, place) = (Expr::register(&data, span), self.power_address(bytes, indexed)?);
            return match (loads, marks.contains(Marks::EXCLUSIVE)) {
                (true, _) => self.load(&data, place, marks, span),
                (false, false) => Self::store(value, place, marks),
                (false, true) => self
                    .store_exclusive((value, place, marks), span, |failed| compare(failed, number(0, span))),
            };
        } else if let Some(test) = mnemonic.strip_prefix('b').and_then(|suffix| condition(suffix, span)) {
            // A hint for the branch predictor.
            _ = self.scan.eat("-") || self.scan.eat("+");
            return self.jump_if(test);
        }
        let barrier = |barrier: Barrier| Ok(vec![StatementKind::Fence(Mode::Barrier(barrier))]);
        match mnemonic.as_str() {
            "nop" => Ok(Vec::new()),
            "sync" | "hwsync" => barrier(Barrier::Sync),
            "lwsync" => barrier(Barrier::Lwsync),
            "isync" => barrier(Barrier::Isync),
            "eieio" => barrier(Barrier::Eieio),
            "b" => self.jump_if(number(1, span)),
            "cmpw" | "cmpwi" | "cmpd" | "cmpdi" => {
                let left = Expr::register(&self.power_register_and_comma()?, span);
                Ok(compare(left, self.power_operand()?))
            }
            name => {
                let (to, value) = self.power_arithmetic(name, span)?;
                let flags = sets_flags.then(|| compare(Expr::register(&to, span), number(0, span)));
                Ok([set(&to, value)].into_iter().chain(flags.into_iter().flatten()).collect())
            }
        }
    }

    /// The register that it sets, and the value.
    fn power_arithmetic(&mut self, name: &str, span: Span) -> Result<(String, Expr), Diagnostic> {
        if matches!(name, "li" | "mr") {
            return Ok((self.power_register_and_comma()?, self.power_operand()?));
        }
        let entry = ARITHMETIC.iter().find(|entry| entry.0 == name.strip_suffix('i').unwrap_or(name));
        let op = entry.ok_or_else(|| not_modelled(name, span, MODELLED))?.1;
        let to = self.power_register_and_comma()?;
        let left = if name == "addi" { self.power_base()? } else { self.power_operand()? };
        self.comma()?;
        let right = self.power_operand()?;
        Ok((to, if name == "subf" { arithmetic(op, right, left)? } else { arithmetic(op, left, right)? }))
    }

    fn power_register(&mut self) -> Result<String, Diagnostic> {
        if self.scan.eat("%") {
            return Ok(format!("%{}", self.scan.word("a register")?.0));
        }
        let written = self.scan.peek_word().unwrap_or_default();
        let name = register_name(written)
            .ok_or_else(|| self.scan.expected("a register").or_hint("they are `r0` to `r31`"))?;
        self.scan.take(written.len());
        Ok(name)
    }

    fn power_register_and_comma(&mut self) -> Result<String, Diagnostic> {
        let register = self.power_register()?;
        self.comma().map(|()| register)
    }

    fn power_operand(&mut self) -> Result<Expr, Diagnostic> {
        let start = self.scan.start();
        Ok(match self.scan.sees_integer() || self.scan.sees("-") {
            true => number(self.scan.integer()?, self.scan.since(start)),
            false => Expr::register(&self.power_register()?, self.scan.since(start)),
        })
    }

    /// As the base of an address, `r0` stands for 0.
    fn power_base(&mut self) -> Result<Expr, Diagnostic> {
        let base = self.power_operand()?;
        Ok(if matches!(&base.kind, ExprKind::Register(name) if name == "r0") {
            number(0, base.span)
        } else {
            base
        })
    }

    /// `0(r2)`, `0,r2`, or for an indexed access `r1,r2`.
    fn power_address(&mut self, bytes: u8, indexed: bool) -> Result<Place, Diagnostic> {
        let first = self.power_base()?;
        let bracketed = !indexed && self.scan.eat("(");
        if !bracketed {
            self.comma()?;
        }
        let second = self.power_operand()?;
        if bracketed {
            self.scan.expect(")")?;
        }
        self.place(first, second, bytes)
    }
}
