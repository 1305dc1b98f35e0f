//! What stands around the threads: declarations, `main`, and the questions.

use super::{Language, Writer};
use crate::ast::{Block, Owner};
use crate::code::Pure;
use crate::condition::Observable;
use crate::print;
use crate::value::{Pointer, Value};

impl Writer<'_> {
    pub(super) fn everything(&mut self) {
        if self.is_herds() { self.litmus() } else { self.real_code() }
    }

    fn keys(&self) -> Vec<String> {
        let locations = &self.program.locations;
        let key = |observable: &Observable| match observable {
            Observable::Register(Owner::Thread(thread), name) => format!("{thread}:{}", self.register(name)),
            Observable::Register(Owner::Main, name) => format!("main:{}", self.register(name)),
            Observable::Memory(cell) => {
                let pointer = locations.pointer_to(*cell);
                let index = locations.object(pointer).length.map(|_| format!("[{}]", pointer.offset));
                format!("[{}{}]", self.location(pointer.object), index.unwrap_or_default())
            }
        };
        self.program.observables.iter().map(key).collect()
    }

    /// Those that the questions name, which must exist even if nothing assigns them.
    fn observed(&self, owner: Owner) -> Vec<String> {
        let name = |it: &Observable| {
            if let Observable::Register(whose, name) = it
                && *whose == owner
            {
                Some(name.clone())
            } else {
                None
            }
        };
        self.program.observables.iter().filter_map(name).collect()
    }

    fn real_code(&mut self) {
        let program = self.program;
        program
            .name
            .iter()
            .for_each(|name| self.line(format!("// weaklens: name {}", name.replace(char::is_control, " "))));
        let imports = match self.language {
            Language::Rust => &["use std::sync::atomic::*;", "use std::thread;", ""][..],
            _ => &["#include <atomic>", "#include <cassert>", "#include <thread>", ""],
        };
        imports.iter().for_each(|line| self.line(line));
        (0..program.locations.objects().len() as u32).for_each(|object| self.global(object));
        if !self.is_rust() && program.functions.len() > 1 {
            self.line("");
            program
                .functions
                .iter()
                .for_each(|it| self.line(format!("{};", self.signature(&it.name, &it.parameters))));
        }
        for function in &program.functions {
            self.line("");
            self.line(format!("{} {{", self.signature(&function.name, &function.parameters)));
            self.routine(&[&function.body], &function.parameters, &[], |writer| {
                writer.block(&function.body);
                if !function
                    .body
                    .last()
                    .is_some_and(|it| matches!(it.kind, crate::ast::StatementKind::Return(_)))
                {
                    writer.line("return 0;");
                }
            });
        }
        for (index, body) in program.threads.iter().enumerate() {
            self.line("");
            self.line(format!("{} thread{index}() {{", if self.is_rust() { "fn" } else { "void" }));
            self.routine(&[body], &[], &self.observed(Owner::Thread(index)), |writer| writer.block(body));
        }
        self.main();
        for line in print::questions(program, &self.keys()) {
            let is_plain = (line.text.contains("exists ") || line.text.starts_with("forall"))
                && line.text.contains(['=', '<', '>']);
            self.line(format!("// {}{}", if is_plain { "" } else { "weaklens: " }, line.text));
        }
    }

    fn signature(&self, name: &str, parameters: &[String]) -> String {
        let parameter = |it: &String| {
            if self.is_rust() {
                format!("mut {}: i64", self.register(it))
            } else {
                format!("long {}", self.register(it))
            }
        };
        let (name, parameters) =
            (self.function(name), parameters.iter().map(parameter).collect::<Vec<_>>().join(", "));
        if self.is_rust() {
            format!("fn {name}({parameters}) -> i64")
        } else {
            format!("long {name}({parameters})")
        }
    }

    fn global(&mut self, object: u32) {
        let declared = self.program.locations.object(Pointer { object, offset: 0 });
        let (name, initial) = (self.location(object), self.constant(&declared.initial));
        let is_atomic = !self.plain.contains(&object) || (self.is_rust() && self.atomics.contains(&object));
        let kind = if is_atomic { "std::atomic<long>" } else { "long" };
        let line = match (self.is_rust(), declared.length) {
            (true, None) if is_atomic => format!("static {name}: AtomicI64 = AtomicI64::new({initial});"),
            (true, None) => format!("static mut {name}: i64 = {initial};"),
            (true, Some(cells)) if is_atomic => {
                format!(
                    "static {name}: [AtomicI64; {cells}] = [const {{ AtomicI64::new({initial}) }}; {cells}];"
                )
            }
            (true, Some(cells)) => format!("static mut {name}: [i64; {cells}] = [{initial}; {cells}];"),
            (false, None) => format!("{kind} {name}{{{initial}}};"),
            (false, Some(cells)) if initial == "0" => format!("{kind} {name}[{cells}]{{}};"),
            (false, Some(cells)) => {
                format!("{kind} {name}[{cells}]{{{}}};", vec![initial; cells as usize].join(", "))
            }
        };
        self.line(line);
    }

    fn main(&mut self) {
        let program = self.program;
        self.line("");
        self.line(if self.is_rust() { "fn main() {" } else { "int main() {" });
        self.routine(&[&program.before, &program.after], &[], &self.observed(Owner::Main), |writer| {
            writer.block(&program.before);
            for index in 0..program.threads.len() {
                writer.line(match writer.is_rust() {
                    true => format!("let handle{index} = thread::spawn(thread{index});"),
                    false => format!("std::thread handle{index}(thread{index});"),
                });
            }
            let unwrap = if writer.is_rust() { ".unwrap()" } else { "" };
            (0..program.threads.len())
                .for_each(|index| writer.line(format!("handle{index}.join(){unwrap};")));
            writer.block(&program.after);
        });
    }

    fn litmus(&mut self) {
        let program = self.program;
        if !program.before.is_empty() || !program.after.is_empty() {
            self.lacks("code before or after the threads");
        }
        let name = program
            .name
            .as_deref()
            .unwrap_or("test")
            .replace(|it: char| !it.is_ascii_alphanumeric() && !"+-_.".contains(it), "_");
        self.line(format!("C {name}"));
        self.line("");
        program.threads.iter().enumerate().for_each(|(index, body)| self.litmus_thread(index, body));
        let mut initial = Vec::new();
        for (declared, object) in program.locations.objects().iter().zip(0..) {
            let (name, value) = (self.location(object), self.constant(&declared.initial));
            if declared.length.is_some() {
                self.lacks("arrays");
            }
            initial.push(format!("{name} = {value}; "));
        }
        initial.extend(self.cells.iter().map(|cell| format!("{cell} = 0; ")));
        self.lines[1] = format!("{{ {}}}", initial.concat());
        let keys = self.keys();
        self.line("");
        if print::questions(program, &keys).iter().any(|line| line.origin.is_none()) {
            self.line(format!("locations [{}]", keys[..program.outcome_width].join("; ")));
        }
        let condition = program.condition.iter().map(|it| (it.quantifier.keyword(), it));
        for (keyword, condition) in program.filter.iter().map(|it| ("filter", it)).chain(condition) {
            let mut has_others = false;
            condition.formula.leaves(&mut |leaf| {
                has_others |= matches!(leaf, Pure::Constant(it) if !matches!(it, Value::Int(_) | Value::Pointer(_)));
            });
            let formula = condition.in_herd_syntax(&keys, &program.locations).filter(|_| !has_others);
            if formula.is_none() {
                self.lacks("a condition that does more than compare names with numbers");
            }
            self.line(format!("{keyword} ({})", formula.unwrap_or(condition.text.clone())));
        }
    }

    fn litmus_thread(&mut self, index: usize, body: &Block) {
        self.line("");
        self.line("");
        let (heading, cells) = (self.lines.len() - 1, self.cells.len());
        self.touched.clear();
        self.routine(&[body], &[], &self.observed(Owner::Thread(index)), |writer| writer.block(body));
        let parameter = |&object: &u32| {
            format!(
                "{}int* {}",
                if self.plain.contains(&object) { "" } else { "atomic_" },
                self.location(object)
            )
        };
        let parameters = self
            .touched
            .iter()
            .map(parameter)
            .chain(self.cells[cells..].iter().map(|cell| format!("int* {cell}")));
        self.lines[heading] = format!("P{index}({}) {{", parameters.collect::<Vec<_>>().join(", "));
    }
}
