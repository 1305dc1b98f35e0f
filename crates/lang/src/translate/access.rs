//! Loads, stores and updates, as each language spells them.

use super::{FETCHES, Language, Writer};
use crate::ast::{Access, Expr, ExprKind, Place, Rmw, Spelling};
use crate::mode::Mode;
use crate::print::OPERAND;

/// Makes Rust's `Result` of a compare-exchange the value that it read.
pub(super) const VALUE_READ: &str = ".unwrap_or_else(|seen| seen)";

/// A place, with its operand evaluated.
struct Target {
    /// The variable, or in herd7's C its address.
    text: String,
    /// It has both atomic and plain accesses.
    is_mixed: bool,
    mode: Mode,
}

impl Writer<'_> {
    pub(super) fn order(&mut self, mode: Mode) -> String {
        match mode {
            Mode::Srlx => self.lacks("the mode `srlx`"),
            Mode::Na => self.lacks("an update that is not atomic"),
            Mode::Con if self.is_rust() => self.lacks("consume, which is written as `Acquire`"),
            _ => {}
        }
        match self.language {
            Language::Rust => format!("Ordering::{}", mode.spelt(Spelling::Rust)),
            Language::Cpp => format!("std::{}", mode.spelt(Spelling::Cpp)),
            _ => mode.spelt(Spelling::C),
        }
    }

    pub(super) fn instruction(&mut self, name: &str, operands: &[&str]) -> String {
        self.lacks("inline assembly, where each `x86_…` stands for one instruction");
        format!("x86_{name}({})", operands.join(", "))
    }

    fn target(&mut self, access: &Access, hoist: bool) -> Target {
        let (object, text) = match &access.place {
            Place::Named(at) => (Some(at.object), self.mention(*at)),
            Place::Cell(array, index) => {
                let index = match (self.is_rust(), &index.kind) {
                    (false, _) | (_, ExprKind::Constant(_)) => self.typed(index, false, 0, hoist),
                    _ => format!("{} as usize", self.typed(index, false, OPERAND, hoist)),
                };
                (Some(array.object), format!("{}[{index}]", self.mention(*array)))
            }
            Place::Through(pointer) => {
                let pointer = self.typed(pointer, false, OPERAND, hoist);
                if !self.is_herds() {
                    self.lacks("pointers without types");
                }
                (None, if self.is_herds() { pointer } else { format!("(*{pointer})") })
            }
        };
        if access.mode == Mode::Na { &mut self.plain } else { &mut self.atomics }.extend(object);
        Target {
            text,
            is_mixed: object.is_some_and(|it| self.plain.contains(&it) && self.atomics.contains(&it)),
            mode: access.mode,
        }
    }

    fn plain(&self, Target { text, is_mixed, .. }: &Target) -> String {
        match self.language {
            Language::Litmus => format!("*{text}"),
            Language::Rust if *is_mixed => format!("*{text}.as_ptr()"),
            _ => text.clone(),
        }
    }

    /// An operation with its operands, and then its orders.
    fn operation(
        &mut self,
        target: &Target,
        method: &str,
        operands: &[&str],
        failure: Option<Mode>,
    ) -> String {
        if target.mode.is_x86() {
            let name = if target.mode == Mode::Nt { "store_nt" } else { method };
            return self.instruction(name, &[&[&format!("&{}", target.text)[..]], operands].concat());
        }
        let orders = [target.mode].into_iter().chain(failure).map(|mode| self.order(mode));
        let arguments =
            operands.iter().map(|it| (*it).to_owned()).chain(orders).collect::<Vec<_>>().join(", ");
        match self.language {
            Language::Litmus => format!("atomic_{method}_explicit({}, {arguments})", target.text),
            Language::Cpp if target.is_mixed => {
                format!("std::atomic_ref<long>({}).{method}({arguments})", target.text)
            }
            _ => format!("{}.{method}({arguments})", target.text),
        }
    }

    pub(super) fn load(&mut self, access: &Access, hoist: bool) -> String {
        let target = self.target(access, hoist);
        self.read(&target)
    }

    fn read(&mut self, target: &Target) -> String {
        match target.mode {
            Mode::Na if self.is_rust() && !self.in_unsafe => format!("unsafe {{ {} }}", self.plain(target)),
            Mode::Na => self.plain(target),
            _ => self.operation(target, "load", &[], None),
        }
    }

    fn write(&mut self, target: &Target, value: &str) -> String {
        match target.mode {
            Mode::Na if self.is_rust() => format!("unsafe {{ {} = {value}; }}", self.plain(target)),
            Mode::Na => format!("{} = {value}", self.plain(target)),
            _ => self.operation(target, "store", &[value], None),
        }
    }

    pub(super) fn store_statement(&mut self, access: &Access, value: &Expr) -> String {
        let hoist = !self.is_direct(value) || access.place.operand().is_some_and(Expr::accesses_memory);
        self.in_unsafe = access.mode == Mode::Na && !hoist;
        let (target, value) = (self.target(access, hoist), self.typed(value, false, 0, hoist));
        self.in_unsafe = false;
        self.write(&target, &value)
    }

    /// Its text, and whether statements have made the update already.
    pub(super) fn update(&mut self, access: &Access, rmw: &Rmw, hoist: bool) -> (String, bool) {
        let target = self.target(access, hoist);
        let (method, operand) = match rmw {
            Rmw::Exchange(new) => (if self.is_rust() { "swap" } else { "exchange" }, new),
            Rmw::Fetch(op, operand) => {
                (FETCHES.iter().find(|it| it.1 == *op).unwrap_or(&FETCHES[0]).0, operand)
            }
            Rmw::Cas { expected, new, failure } => {
                let (old, new) = (self.typed(expected, false, 0, hoist), self.typed(new, false, 0, hoist));
                if self.is_rust() {
                    let attempt = self.operation(&target, "compare_exchange", &[&old, &new], Some(*failure));
                    return (attempt + VALUE_READ, false);
                }
                if self.is_herds() {
                    return (self.attempt(&target, &old, &new, *failure, false).1, true);
                }
                let seen = self.temporary(&old, true);
                let call = self.operation(&target, "compare_exchange_strong", &[&seen, &new], Some(*failure));
                self.line(call + ";");
                return (seen, true);
            }
            Rmw::TryCas { expected, new, failure, weak } => {
                let (old, new) = (self.typed(expected, false, 0, true), self.typed(new, false, 0, true));
                let (succeeded, seen) = self.attempt(&target, &old, &new, *failure, *weak);
                if let ExprKind::Register(_) = expected.kind {
                    self.line(format!("{old} = {seen};"));
                }
                return (succeeded, true);
            }
            Rmw::CompareExchange { expected, new, failure, weak } => {
                let (cell, new) = (self.target(expected, true), self.typed(new, false, 0, true));
                let old = self.read(&cell);
                let (succeeded, seen) = self.attempt(&target, &old, &new, *failure, *weak);
                self.open("if", &format!("{succeeded} == 0"));
                let restore = self.write(&cell, &seen);
                self.indented(|writer| {
                    writer.line(if restore.ends_with('}') { restore } else { restore + ";" })
                });
                self.line("}");
                return (succeeded, true);
            }
        };
        let operand = self.typed(operand, false, 0, hoist);
        (self.operation(&target, method, &[&operand], None), false)
    }

    /// The statements of a compare-exchange. Gives the registers with its success and with the value that it read.
    fn attempt(
        &mut self,
        target: &Target,
        old: &str,
        new: &str,
        failure: Mode,
        weak: bool,
    ) -> (String, String) {
        let method = match (weak, self.is_rust()) {
            (true, _) => "compare_exchange_weak",
            (false, true) => "compare_exchange",
            (false, false) => "compare_exchange_strong",
        };
        if self.is_herds() {
            let cell = format!("expected_{}", self.cells.len());
            self.cells.push(cell.clone());
            self.line(format!("*{cell} = {old};"));
            let call = self.operation(target, method, &[&cell, new], Some(failure));
            return (self.temporary(&call, false), self.temporary(&format!("*{cell}"), false));
        }
        let seen = self.temporary(old, true);
        let call = self.operation(target, method, &[&seen, new], Some(failure));
        if !self.is_rust() {
            return (self.temporary(&call, false), seen);
        }
        let succeeded = self.temporary("0", true);
        self.line(format!("match {call} {{"));
        self.indented(|writer| {
            writer.line(format!("Ok(_) => {succeeded} = 1,"));
            writer.line(format!("Err(_other) => {seen} = _other,"));
        });
        self.line("}");
        (succeeded, seen)
    }
}
