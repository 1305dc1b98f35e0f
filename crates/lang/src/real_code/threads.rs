//! The top level, and the ways in which code says what its threads are.

use std::collections::{BTreeMap, BTreeSet};

use super::declaration::Type;
use super::outside_code::is_heading;
use super::statement::{drop_last_return, first_return};
use super::variables::User;
use super::{Parser, Read, unsupported};
use crate::ast::{Access, Block, Expr, ExprKind, Place, StatementKind};
use crate::diagnostic::{Diagnostic, Span};
use crate::mode::Mode;
use crate::scan::Descent;

pub(super) const FORMS: &str =
    "start each in `main`, or write it as a function, or under a comment such as `// Thread 1`";

pub(super) fn misplaced(span: Span) -> Diagnostic {
    Diagnostic::new(span, "threads can only be started and joined at the top of `main`")
        .hint("give each a statement of its own, and leave out any loop that repeats the experiment")
}

/// What `main` has done so far.
#[derive(Default)]
pub(super) struct Main<'a> {
    exists: bool,
    /// The handles of the threads that run; one without a name has an empty one.
    running: Vec<&'a str>,
    has_joined: bool,
    /// What it does while they run, which is one more thread.
    meanwhile: Block,
    /// Threads whose body is a function, which may be defined later: the thread, the function and its arguments.
    pending: Vec<(usize, &'a str, Vec<Expr>, Span)>,
    pub captures_by_value: bool,
    pub outputs: usize,
    /// Where each Rust expression starts that gives its block a value.
    pub tails: BTreeSet<u32>,
}

impl<'a> Parser<'a> {
    pub(super) fn items(&mut self) -> Read<()> {
        // Whether statements belong to a thread that a heading has opened.
        let mut is_loose = false;
        while !self.scan.at_end() {
            let (start, has_heading) = (self.scan.start(), self.eat_heading());
            self.scan.eat_word("pub");
            if self.scan.eat(";") || self.skip_import() {
            } else if let Some((name, span)) = self.function_name()? {
                (is_loose, self.scopes, self.user) = (false, Vec::new(), User::Initial);
                if name == "main" { self.main()? } else { self.function(name, span)? }
            } else if self.sees_block_thread() {
                (is_loose, self.scopes) = (false, Vec::new());
                self.scan.word("")?;
                self.closure_body("")?;
            } else if is_loose && !has_heading {
                let mut body = self.program.threads.pop().unwrap_or_default();
                self.statement(&mut body)?;
                self.program.threads.push(body);
            } else if has_heading {
                (is_loose, self.scopes, self.user) = (true, vec![BTreeMap::new()], User::Body(start));
                let mut body = Block::new();
                self.statement(&mut body)?;
                self.program.threads.push(body);
            } else if self.sees_start() {
                self.main_statements(true)?;
            } else {
                self.global()?;
            }
        }
        self.finish()
    }

    /// A comment on a line of its own, or a label.
    fn eat_heading(&mut self) -> bool {
        let (rest, is_first) = (self.scan.rest(), self.scan.since(0).end == 0);
        let colon =
            rest.bytes().take(12).position(|it| it == b':').filter(|&end| !rest[end..].starts_with("::"));
        match colon.filter(|&end| !rest[..end].contains('(') && is_heading(&rest[..end])) {
            Some(end) => !self.scan.take(end + 1).0.is_empty(),
            None => self.scan.gap().lines().skip(usize::from(!is_first)).any(is_heading),
        }
    }

    fn global(&mut self) -> Read<()> {
        self.user = User::Initial;
        let (before, mut block) = (self.scan, Block::new());
        self.statement(&mut block)?;
        match block.is_empty() {
            true => Ok(()),
            false => Err(Diagnostic::new(self.scan.since(before.start()), "this statement is in no thread")
                .hint(FORMS)),
        }
    }

    fn sees_block_thread(&self) -> bool {
        let mut ahead = self.scan;
        ahead.eat_word("thread") && ahead.sees("{")
    }

    /// Takes what comes before the parameters, if a function comes next.
    fn function_name(&mut self) -> Read<Option<(&'a str, Span)>> {
        if self.is_rust {
            return self.scan.eat_word("fn").then(|| self.scan.word("a name")).transpose();
        }
        let before = self.scan;
        let declared =
            self.cpp_type()?.and_then(|kind| self.declarator(kind).ok()).filter(|_| self.scan.sees("("));
        let at_parameters = self.scan;
        // `int x(0);` is a variable.
        let has_parameters =
            declared.is_some() && self.scan.eat("(") && (self.scan.sees(")") || self.cpp_type()?.is_some());
        self.scan = if has_parameters { at_parameters } else { before };
        Ok(declared.filter(|_| has_parameters).map(|(name, span, _)| (name, span)))
    }

    fn main(&mut self) -> Read<()> {
        self.skip_bracketed('(', ')')?;
        self.scan.expect("{")?;
        self.main_statements(false)
    }

    /// Up to the closing brace, or in a snippet without `main` up to the end.
    fn main_statements(&mut self, is_bare: bool) -> Read<()> {
        self.main.exists = true;
        while !(if is_bare { self.scan.at_end() } else { self.scan.eat("}") }) {
            let (start, mut block) = (self.scan.start(), Block::new());
            self.user = if self.main.running.is_empty() { User::Main } else { User::Meanwhile };
            if !self.start_or_join()? {
                self.statement(&mut block)?;
            }
            if self.scan.sees("}") {
                drop_last_return(&mut block);
            }
            match (self.main.running.is_empty(), self.main.has_joined) {
                (true, false) => self.program.before.extend(block),
                (false, false) => self.main.meanwhile.extend(block),
                (true, true) => self.program.after.extend(block),
                (false, true) if block.is_empty() => {}
                (false, true) => {
                    return Err(unsupported(self.scan.since(start), "code between two joins")
                        .hint("join all threads first"));
                }
            }
        }
        self.user = User::Initial;
        Ok(())
    }

    /// The statement that comes next, without blanks, up to its first bracket.
    fn opening(&self) -> String {
        let rest = self.scan.rest().chars().take(200).take_while(|it| !"({;".contains(*it));
        rest.filter(|it| !it.is_whitespace()).collect()
    }

    fn sees_start(&mut self) -> bool {
        match self.is_rust {
            true => {
                ["::spawn", ".spawn", "=spawn", "::scope"].iter().any(|it| self.opening().ends_with(it))
                    || self.opening() == "spawn"
            }
            false => {
                matches!(self.peek_path(), Some("thread" | "jthread"))
                    || self.opening().ends_with("=std::thread")
            }
        }
    }

    fn start_or_join(&mut self) -> Read<bool> {
        let (start, is_join) = (self.scan.start(), self.opening().ends_with(".join"));
        if !is_join && !self.sees_start() {
            return Ok(false);
        }
        let mut bound = None;
        if self.scan.eat_word("let") || self.scan.eat_word("auto") {
            bound = Some(self.scan.word("a name")?);
            self.scan.expect("=")?;
        }
        let (path, _) = self.path("a thread")?;
        if self.scan.eat(".") {
            self.scan.word("a method")?;
        }
        if is_join {
            self.join(path[0], bound, self.scan.since(start))?;
        } else if path.last() == Some(&"scope") {
            if !self.main.running.is_empty() {
                return Err(unsupported(self.scan.since(start), "a scope beside other threads")
                    .hint("start them all in it"));
            }
            ["(", "|"].into_iter().try_for_each(|it| self.scan.expect(it))?;
            self.scan.word("a name")?;
            ["|", "{"].into_iter().try_for_each(|it| self.scan.expect(it))?;
            self.nested(|parser| parser.main_statements(false))?;
            self.scan.expect(")")?;
            (self.main.running, self.main.has_joined) = (Vec::new(), !self.program.threads.is_empty());
        } else if self.is_rust || bound.is_some() {
            self.start(bound.map_or("", |it| it.0))?;
        } else {
            loop {
                let (handle, _) = self.scan.word("the name of the thread")?;
                self.start(handle)?;
                if !self.scan.eat(",") {
                    break;
                }
            }
        }
        if !self.scan.sees("}") {
            self.scan.expect(";").map_err(|_| misplaced(self.scan.since(start)))?;
        }
        Ok(true)
    }

    fn join(&mut self, handle: &'a str, result: Option<(&'a str, Span)>, span: Span) -> Read<()> {
        let Some(position) = self.main.running.iter().position(|it| *it == handle) else {
            return Err(
                Diagnostic::new(span, format!("no thread `{handle}` is running")).hint("check its name")
            );
        };
        self.main.running.remove(position);
        self.main.has_joined = true;
        if let Some((name, span)) = result.filter(|it| it.0 != "_") {
            self.declare_shared(name, span, Type::default())?;
            self.usage.results.insert(handle.into(), name.into());
            self.usage.note(name, User::Body(span.start as usize));
        }
        self.skip_bracketed('(', ')')?;
        if self.scan.eat(".") {
            self.scan.word("`unwrap`")?;
            self.skip_bracketed('(', ')')?;
        }
        Ok(())
    }

    /// The bracketed closure or function that a thread runs.
    fn start(&mut self, handle: &'a str) -> Read<()> {
        let (close, start) =
            (if self.scan.eat("{") { "}" } else { self.scan.expect("(").map(|()| ")")? }, self.scan.start());
        if self.main.has_joined || !self.main.meanwhile.is_empty() {
            return Err(unsupported(self.scan.take(0).1, "starting a thread after other work")
                .hint("start all threads together"));
        }
        self.main.running.push(handle);
        if self.scan.sees("[") || self.scan.sees("||") || self.scan.peek_word() == Some("move") {
            self.main.captures_by_value = match self.is_rust {
                true => (self.scan.eat_word("move"), self.scan.expect("||")?).0,
                false => {
                    self.skip_bracketed('[', ']')?.split(',').any(|it| !it.contains('&') && it.len() > 2)
                }
            };
            if !self.is_rust && self.scan.eat("(") {
                self.scan.expect(")")?;
            }
            self.closure_body(handle)?;
            self.main.captures_by_value = false;
            self.scan.eat(",");
            return self.scan.expect(close);
        }
        self.scan.eat("&");
        let (name, _) = self.scan.word("a function or a closure")?;
        let arguments = if close == ")" && self.scan.eat(",") {
            self.arguments(name)?
        } else {
            self.scan.expect(close).map(|()| Vec::new())?
        };
        if let Some(argument) = arguments.iter().find(|it| crate::wl::constant(it).is_err()) {
            return Err(unsupported(argument.span, "a thread's argument that is not a constant")
                .hint("use a shared variable"));
        }
        self.main.pending.push((self.program.threads.len(), name, arguments, self.scan.since(start)));
        self.program.threads.push(Block::new());
        Ok(())
    }

    fn closure_body(&mut self, handle: &str) -> Read<()> {
        let (outer, mut body) =
            (std::mem::replace(&mut self.user, User::Body(self.scan.start())), Block::new());
        if self.scan.sees("{") {
            body = self.body()?;
        } else {
            self.statement(&mut body)?;
        }
        let result = self.known.and_then(|known| known.results.get(handle));
        self.yield_tails(&mut body, &mut |parser, value| match result {
            Some(name) if parser.is_in_memory(name) => {
                let place = Place::Named(parser.program.locations.intern(name, value.span)?);
                Ok(StatementKind::Store(Access { place, mode: Mode::Na }, value))
            }
            Some(name) => Ok(StatementKind::Assign(name.clone(), value)),
            None => Ok(StatementKind::Assign("result".into(), value)),
        })?;
        drop_last_return(&mut body);
        self.program.threads.push(body);
        self.user = outer;
        Ok(())
    }

    /// Gives threads the bodies of their functions, and drops the functions that nothing calls.
    fn finish(&mut self) -> Read<()> {
        let mut pending: Vec<(usize, String, Vec<Expr>, Span)> =
            self.main.pending.drain(..).map(|it| (it.0, it.1.into(), it.2, it.3)).collect();
        let (program, called) = (&mut self.program, &mut self.usage.called);
        for function in program
            .functions
            .iter()
            .filter(|it| !self.main.exists && it.parameters.is_empty() && !called.contains(&it.name))
        {
            pending.push((program.threads.len(), function.name.clone(), Vec::new(), Span::default()));
            program.threads.push(Block::new());
        }
        for (thread, name, arguments, span) in pending {
            let index = program.functions.iter().position(|it| it.name == name);
            let index = index.ok_or_else(|| {
                Diagnostic::new(span, format!("there is no function `{name}`")).hint("define it")
            })?;
            let mut body = program.functions[index].body.clone();
            drop_last_return(&mut body);
            if first_return(&body).is_some() || !program.functions[index].parameters.is_empty() {
                if !self.usage.results.is_empty() {
                    return Err(unsupported(span, "the result of a function that is a thread")
                        .hint(format!("write `|| {name}()`")));
                }
                let call = ExprKind::Call(name.clone(), arguments).at(span)?;
                body = vec![StatementKind::Assign("result".into(), call).at(span)];
                called.insert(name.clone());
            }
            *self.usage.starts.entry(index).or_default() += 1 + usize::from(called.contains(&name));
            program.threads[thread] = body;
        }
        program.functions.retain(|it| called.contains(&it.name));
        if !self.main.meanwhile.is_empty() {
            program.threads.push(std::mem::take(&mut self.main.meanwhile));
        }
        match program.threads.iter().chain([&program.before, &program.after]).find_map(first_return) {
            Some(early) => Err(unsupported(early.span, "`return` here").hint("put the rest under an `if`")),
            None => Ok(()),
        }
    }
}
