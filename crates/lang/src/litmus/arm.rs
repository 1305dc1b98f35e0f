//! The instructions of an `AArch64` litmus test.

use super::Parser;
use super::risc::{Meaning, arithmetic, compare, condition, not_modelled, number, set};
use crate::ast::{Access, Expr, ExprKind, Place, Rmw, StatementKind};
use crate::diagnostic::{Diagnostic, Span};
use crate::hardware::{Barrier, Marks};
use crate::mode::Mode;
use crate::operator::BinaryOp;

/// Takes what is written to the zero register.
const DISCARDED: &str = "(discarded)";
const MODELLED: &str = "the instructions are MOV, SXTW, ADD, SUB, MUL, AND, ORR, EOR, CMP, TST, signed branches, \
                        DMB, DSB, ISB, loads and stores with their acquire, release and exclusive forms, \
                        CAS, SWP, and LDADD, LDCLR, LDEOR and LDSET with their ST forms";

const ARITHMETIC: [(&str, BinaryOp); 6] = [
    ("add", BinaryOp::Add),
    ("sub", BinaryOp::Subtract),
    ("mul", BinaryOp::Multiply),
    ("and", BinaryOp::BitAnd),
    ("orr", BinaryOp::BitOr),
    ("eor", BinaryOp::BitXor),
];
/// `STRS` and `STXRS`, the strong stores, exist on no machine.
const TRANSFERS: [(&str, Marks); 11] = [
    ("ldr", Marks::PLAIN),
    ("ldar", Marks::ACQUIRE),
    ("ldapr", Marks::ACQUIRE_PC),
    ("ldxr", Marks::EXCLUSIVE),
    ("ldaxr", Marks::EXCLUSIVE.union(Marks::ACQUIRE)),
    ("str", Marks::PLAIN),
    ("stlr", Marks::RELEASE),
    ("strs", Marks::STRONG),
    ("stxr", Marks::EXCLUSIVE),
    ("stlxr", Marks::EXCLUSIVE.union(Marks::RELEASE)),
    ("stxrs", Marks::EXCLUSIVE.union(Marks::STRONG)),
];
const ATOMICS: [&str; 10] =
    ["cas", "swp", "ldadd", "ldclr", "ldeor", "ldset", "stadd", "stclr", "steor", "stset"];
const ORDERINGS: [(&str, Marks); 4] = [
    ("", Marks::PLAIN),
    ("a", Marks::ACQUIRE),
    ("l", Marks::RELEASE),
    ("al", Marks::ACQUIRE.union(Marks::RELEASE)),
];

/// The name under which herd7 prints a register: `X2`, for `W2` too.
pub(super) fn register_name(written: &str) -> Option<String> {
    let number: u8 = written.strip_prefix(['W', 'X', 'w', 'x'])?.parse().ok()?;
    (number <= 30).then(|| format!("X{number}"))
}

struct Register {
    name: String,
    bytes: u8,
    span: Span,
}

impl Register {
    fn value(&self) -> Expr {
        if self.name == DISCARDED { number(0, self.span) } else { Expr::register(&self.name, self.span) }
    }
}

/// For an access: its family, its marks, and its size if the mnemonic says it.
fn memory_instruction(mnemonic: &str) -> Option<(&'static str, Marks, Option<u8>)> {
    let sized = |stem: &str| {
        let atomic = || {
            let family = ATOMICS.into_iter().find(|family| stem.starts_with(family))?;
            let marks = ORDERINGS.iter().find(|ordering| ordering.0 == &stem[family.len()..])?.1;
            (!family.starts_with("st") || !marks.contains(Marks::ACQUIRE))
                .then_some((family, marks | Marks::AMO))
        };
        TRANSFERS.into_iter().find(|transfer| transfer.0 == stem).or_else(atomic)
    };
    let sizes = [("", None), ("b", Some(1)), ("h", Some(2))];
    sizes.into_iter().find_map(|(suffix, bytes)| {
        let (family, marks) = sized(mnemonic.strip_suffix(suffix)?)?;
        Some((family, marks, bytes))
    })
}

impl Parser<'_> {
    pub(super) fn arm_instruction(&mut self) -> Meaning {
        let (written, span) = self.scan.word("an instruction").map_err(|error| error.or_hint(MODELLED))?;
        let mnemonic = written.to_ascii_lowercase();
        if let Some((family, marks, bytes)) = memory_instruction(&mnemonic) {
            return match marks.contains(Marks::AMO) {
                true => self.arm_atomic(family, marks, bytes, span),
                false => self.arm_transfer(family.starts_with("ld"), marks, bytes, span),
            };
        }
        match mnemonic.as_str() {
            "nop" => Ok(Vec::new()),
            "dmb" | "dsb" | "isb" => self.arm_barrier(&mnemonic),
            "b" if self.scan.eat(".") => {
                let (suffix, end) = self.scan.word("a condition")?;
                let unknown = || not_modelled(&format!("B.{suffix}"), span.to(end), MODELLED);
                self.jump_if(condition(&suffix.to_ascii_lowercase(), span).ok_or_else(unknown)?)
            }
            "b" => self.jump_if(number(1, span)),
            "cbz" | "cbnz" | "tbz" | "tbnz" => {
                let mut tested = self.arm_register_and_comma()?.value();
                if mnemonic.starts_with('t') {
                    self.scan.expect("#")?;
                    let bit = number(1 << (self.scan.integer()? & 63), span);
                    tested = Expr::binary(BinaryOp::BitAnd, tested, bit)?;
                    self.comma()?;
                }
                let op = if mnemonic.ends_with("nz") { BinaryOp::NotEqual } else { BinaryOp::Equal };
                self.jump_if(Expr::binary(op, tested, number(0, span))?)
            }
            "mov" | "movz" | "sxtw" => {
                let to = self.arm_register_and_comma()?;
                Ok(vec![set(&to.name, self.arm_operand()?)])
            }
            "cmp" => Ok(compare(self.arm_register_and_comma()?.value(), self.arm_operand()?)),
            "tst" => {
                let left = self.arm_register_and_comma()?.value();
                Ok(compare(Expr::binary(BinaryOp::BitAnd, left, self.arm_operand()?)?, number(0, span)))
            }
            name => {
                let sets_flags = ["adds", "subs", "ands"].contains(&name);
                let stem = if sets_flags { &name[..3] } else { name };
                let entry = ARITHMETIC.iter().find(|entry| entry.0 == stem);
                let op = entry.ok_or_else(|| not_modelled(written, span, MODELLED))?.1;
                let (to, left) = (self.arm_register_and_comma()?, self.arm_register_and_comma()?);
                let mut steps = vec![set(&to.name, arithmetic(op, left.value(), self.arm_operand()?)?)];
                if sets_flags {
                    steps.extend(compare(Expr::register(&to.name, span), number(0, span)));
                }
                Ok(steps)
            }
        }
    }

    /// All threads share one inner domain, so `ISH` and `OSH` are as good as `SY`.
    fn arm_barrier(&mut self, mnemonic: &str) -> Meaning {
        let barrier = if mnemonic == "isb" {
            self.scan.eat_word("SY");
            Barrier::Isb
        } else {
            let (option, span) = self.scan.word("`SY`, `LD` or `ST`")?;
            match option.to_ascii_lowercase().as_str() {
                "sy" | "ish" | "osh" => Barrier::DmbSy,
                "ld" | "ishld" | "oshld" => Barrier::DmbLd,
                "st" | "ishst" | "oshst" if mnemonic == "dmb" => Barrier::DmbSt,
                "st" | "ishst" | "oshst" => Barrier::DsbSt,
                _ => {
                    return Err(Diagnostic::new(
                        span,
                        format!("the barrier option `{option}` is not modelled"),
                    )
                    .hint("the options are `SY`, `LD` and `ST`, and their `ISH` and `OSH` forms"));
                }
            }
        };
        Ok(vec![StatementKind::Fence(Mode::Barrier(barrier))])
    }

    fn arm_transfer(&mut self, loads: bool, marks: Marks, bytes: Option<u8>, span: Span) -> Meaning {
        let has_status = !loads && marks.contains(Marks::EXCLUSIVE);
        let status = has_status.then(|| self.arm_register_and_comma()).transpose()?;
        let data = self.arm_register_and_comma()?;
        let place = self.arm_address(bytes.unwrap_or(data.bytes))?;
        match status {
            _ if loads => self.load(&data.name, place, marks, span),
            None => Self::store(data.value(), place, marks),
            Some(status) => self.store_exclusive((data.value(), place, marks), span, |failed| {
                vec![set(&status.name, failed)]
            }),
        }
    }

    fn arm_atomic(&mut self, family: &str, mut marks: Marks, bytes: Option<u8>, span: Span) -> Meaning {
        let first = self.arm_register_and_comma()?;
        let second = match family.starts_with("st") {
            true => Register { name: DISCARDED.into(), ..first },
            false => self.arm_register_and_comma()?,
        };
        let place = self.arm_address(bytes.unwrap_or(first.bytes))?;
        let to = if family == "cas" { &first.name } else { &second.name };
        // A read whose value is thrown away does not acquire.
        if to == DISCARDED {
            marks = (marks - Marks::ACQUIRE) | Marks::NO_RETURN;
        }
        let (mode, operand) = (Mode::Hardware(marks), Box::new(first.value()));
        let rmw = match family {
            "cas" => Rmw::Cas { expected: operand, new: Box::new(second.value()), failure: mode.read_part() },
            "swp" => Rmw::Exchange(operand),
            "ldadd" | "stadd" => Rmw::Fetch(BinaryOp::Add, operand),
            "ldeor" | "steor" => Rmw::Fetch(BinaryOp::BitXor, operand),
            "ldset" | "stset" => Rmw::Fetch(BinaryOp::BitOr, operand),
            _ => Rmw::Fetch(
                BinaryOp::BitAnd,
                Box::new(Expr::binary(BinaryOp::BitXor, *operand, number(-1, span))?),
            ),
        };
        Ok(vec![set(to, ExprKind::Rmw(Access { place, mode }, rmw).at(span)?)])
    }

    fn arm_register(&mut self) -> Result<Register, Diagnostic> {
        let written = self.scan.peek_word().unwrap_or_default();
        let is_zero = ["wzr", "xzr"].contains(&written.to_ascii_lowercase().as_str());
        let name = if is_zero { Some(DISCARDED.into()) } else { register_name(written) };
        let name = name.ok_or_else(|| {
            self.scan.expected("a register").or_hint("they are `W0` to `W30`, `X0` to `X30`, `WZR` and `XZR`")
        })?;
        let bytes = if written.starts_with(['W', 'w']) { 4 } else { 8 };
        Ok(Register { name, bytes, span: self.scan.take(written.len()).1 })
    }

    fn arm_register_and_comma(&mut self) -> Result<Register, Diagnostic> {
        let register = self.arm_register()?;
        self.comma().map(|()| register)
    }

    /// A number or a register, perhaps extended or shifted left.
    fn arm_operand(&mut self) -> Result<Expr, Diagnostic> {
        let start = self.scan.start();
        let value = if self.scan.eat("#") || self.scan.sees_integer() {
            number(self.scan.integer()?, self.scan.since(start))
        } else {
            self.arm_register()?.value()
        };
        if !self.scan.eat(",") {
            return Ok(value);
        }
        let (modifier, span) = self.scan.word("`SXTW` or `LSL`")?;
        if !["sxtw", "uxtw", "sxtx", "lsl"].contains(&modifier.to_ascii_lowercase().as_str()) {
            return Err(
                Diagnostic::new(span, format!("`{modifier}` is not modelled")).hint("use `SXTW` or `LSL`")
            );
        }
        match self.scan.eat("#").then(|| self.scan.integer()).transpose()? {
            None | Some(0) => Ok(value),
            Some(shift) => Expr::binary(BinaryOp::Multiply, value, number(1 << (shift & 63), span)),
        }
    }

    fn arm_address(&mut self, bytes: u8) -> Result<Place, Diagnostic> {
        self.scan.expect("[").map_err(|error| error.or_hint("an address is `[X1]` or `[X1,W2,SXTW]`"))?;
        let base = self.arm_register()?;
        let offset = if self.scan.eat(",") { self.arm_operand()? } else { number(0, base.span) };
        self.scan.expect("]")?;
        if self.scan.sees(",") || self.scan.sees("!") {
            return Err(Diagnostic::new(
                self.scan.take(1).1,
                "an access that updates its base register is not modelled",
            )
            .hint("it would move out of its location"));
        }
        self.place(base.value(), offset, bytes)
    }
}
