//! What a name stands for: a register, an atomic, or plain memory that threads share.

use std::collections::{BTreeMap, BTreeSet};

use super::expression::Operand;
use super::{Parser, Read};
use crate::ast::{Expr, Place};
use crate::diagnostic::{Diagnostic, Span};
use crate::value::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum User {
    /// A first value or an address, which only memory can have.
    Initial,
    /// Before its threads start, or after they are joined.
    Main,
    /// Main, while its threads run.
    Meanwhile,
    /// A closure or a block, by the place where it starts.
    Body(usize),
    Function(usize),
}

#[derive(Clone, Copy)]
pub(super) struct Variable<'a> {
    /// A clone or a reference has the name of its original.
    pub name: &'a str,
    pub is_atomic: bool,
    pub is_mains: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Local<'a> {
    Register,
    /// A C++ reference parameter, whose register holds an address.
    Reference {
        is_atomic: bool,
    },
    Alias(Variable<'a>),
}

#[derive(Default)]
pub(super) struct Usage {
    users: BTreeMap<String, BTreeSet<User>>,
    /// Names without a declaration that have an atomic's methods.
    pub atomics: BTreeSet<String>,
    written: BTreeSet<(String, User)>,
    /// Names that some thread reads before it writes them.
    inherited: BTreeSet<String>,
    /// Names that are assigned after their declaration.
    reassigned: BTreeSet<String>,
    /// How many threads each function is the body of.
    pub starts: BTreeMap<usize, usize>,
    pub called: BTreeSet<String>,
    /// For a thread's handle, the variable that gets its result.
    pub results: BTreeMap<String, String>,
}

impl Usage {
    pub fn note(&mut self, name: &str, user: User) {
        self.users.entry(name.into()).or_default().insert(user);
    }

    pub fn note_read(&mut self, name: &str, user: User) {
        if !self.written.contains(&(name.into(), user)) {
            self.inherited.insert(name.into());
        }
    }

    pub fn note_write(&mut self, name: &str, user: User) {
        self.written.insert((name.into(), user));
        self.reassigned.insert(name.into());
    }

    fn is_shared(&self, name: &str) -> bool {
        let threads = |user: &User| match user {
            User::Initial => 2,
            User::Function(function) => self.starts.get(function).copied().unwrap_or(2),
            _ => 1,
        };
        self.users.get(name).into_iter().flatten().map(threads).sum::<usize>() > 1
    }
}

impl<'a> Parser<'a> {
    pub(super) fn is_in_memory(&self, name: &str) -> bool {
        self.known.is_some_and(|known| known.is_shared(name) || self.asked_memory.contains(name))
    }

    pub(super) fn variable(&self, name: &str) -> Option<Variable<'a>> {
        match self.scopes.iter().rev().find_map(|scope| scope.get(name)) {
            Some(Local::Alias(variable)) => Some(*variable),
            Some(_) => None,
            None => self.variables.get(name).copied(),
        }
    }

    pub(super) fn declare_local(&mut self, name: &'a str, local: Local<'a>, span: Span) -> Read<()> {
        let Some((innermost, outer)) = self.scopes.split_last_mut() else { return Ok(()) };
        if name != "_" && outer.iter().any(|scope| scope.contains_key(name)) {
            return Err(Diagnostic::new(span, format!("this `{name}` hides another"))
                .hint("give it a name of its own"));
        }
        innermost.insert(name, local);
        Ok(())
    }

    /// A variable's memory, or its register if only one thread uses it.
    pub(super) fn access(
        &mut self,
        Variable { name, is_atomic, is_mains }: Variable<'a>,
        span: Span,
    ) -> Read<Operand<'a>> {
        self.usage.note(name, self.user);
        let is_copy = is_mains && !is_atomic && self.main.captures_by_value && self.is_in_memory(name);
        if is_copy && self.known.is_some_and(|known| known.reassigned.contains(name)) {
            return Err(Diagnostic::new(span, format!("this thread has a copy of `{name}`, which changes"))
                .hint("share it by reference, or give the thread a variable of its own"));
        }
        Ok(match is_atomic || self.is_in_memory(name) {
            true => {
                Operand::Memory { place: Place::Named(self.program.locations.intern(name, span)?), is_atomic }
            }
            false => Operand::Variable(name),
        })
    }

    pub(super) fn resolve(&mut self, name: &'a str, span: Span) -> Read<Operand<'a>> {
        if let Some(variable) = self.variable(name) {
            return self.access(variable, span);
        }
        match self.scopes.iter().rev().find_map(|scope| scope.get(name)) {
            Some(&Local::Reference { is_atomic }) => {
                Ok(Operand::Memory { place: Place::Through(Box::new(Expr::register(name, span))), is_atomic })
            }
            Some(_) => Ok(Operand::Local(name)),
            None => self.undeclared(name, span),
        }
    }

    /// A snippet declares nothing, so its names are known by their use.
    fn undeclared(&mut self, name: &'a str, span: Span) -> Read<Operand<'a>> {
        let constant = match name {
            "true" => Some(Value::Int(1)),
            "false" | "nullptr" | "NULL" => Some(Value::Int(0)),
            _ => self.constants.get(name).cloned(),
        };
        if let Some(value) = constant {
            return Ok(Operand::Value(Expr::constant(value, span)));
        }
        if self.scan.sees(".") && self.sees_atomic_method() {
            self.usage.atomics.insert(name.into());
        }
        let is_atomic = self.known.unwrap_or(&self.usage).atomics.contains(name);
        let is_passed_on =
            self.known.is_some_and(|known| known.inherited.contains(name)) && self.is_in_memory(name);
        if !is_atomic && !is_passed_on {
            let remark = format!("`{name}` is not declared, so each thread has its own");
            if self.is_in_memory(name)
                && self.program.warnings.len() < 20
                && self.program.warnings.iter().all(|it| it.message != remark)
            {
                self.program
                    .warnings
                    .push(Diagnostic::new(span, remark).hint("to share it, declare it above the threads"));
            }
            self.usage.note(name, self.user);
            return Ok(Operand::Variable(name));
        }
        if !is_atomic && self.program.locations.find(name).is_none() {
            let remark = format!("`{name}` is not declared, so it is taken as shared and not atomic");
            self.program.warnings.push(Diagnostic::new(span, remark));
        }
        self.access(Variable { name, is_atomic, is_mains: false }, span)
    }
}
