//! herd7's `.litmus` format: the frame that all architectures share.

mod arm;
mod c_expression;
mod c_statement;
mod power;
mod question;
mod risc;
mod table;
mod x86;
mod x86_operand;

use crate::ast::{Block, Expr, Format, Program, StatementKind};
use crate::condition::Questions;
use crate::diagnostic::{Diagnostic, Span};
use crate::hardware::Architecture;
use crate::limits;
use crate::location::too_many;
use crate::scan::{Descent, Dialect, Scanner};
use crate::value::{Pointer, Value};

const OTHER_ARCHITECTURES: [&str; 7] = ["ARM", "RISCV", "MIPS", "LISA", "BPF", "JAVA", "ASL"];

struct Parser<'a> {
    scan: Scanner<'a>,
    program: Program,
    questions: Questions,
    /// `X86_64`, whose syntax is AT&T's.
    att: bool,
    /// Registers that the initial state sets: thread, name and value.
    presets: Vec<(usize, String, Expr)>,
    /// The parameters of the current C thread, each the address of the location of its name.
    parameters: Vec<&'a str>,
    /// The size in bytes with which each location is accessed.
    sizes: Vec<(Pointer, u8)>,
    /// The thread whose instruction is being read.
    column: usize,
    /// Registers that hold one address throughout: thread, name and address.
    addresses: Vec<(usize, String, Pointer)>,
    /// Power's symbolic registers, such as `%x0`, which every thread has.
    symbolic: Vec<(String, Value)>,
}

impl<'a> Descent<'a> for Parser<'a> {
    fn scanner(&mut self) -> &mut Scanner<'a> {
        &mut self.scan
    }
}

pub(crate) fn recognises(text: &str) -> bool {
    let first = Scanner::new(text, Dialect::Herd).peek_word().unwrap_or_default();
    ["C", "X86", "X86_64", "AArch64", "PPC"].contains(&first) || OTHER_ARCHITECTURES.contains(&first)
}

pub(crate) fn parse(text: &str) -> Result<Program, Diagnostic> {
    let mut scan = Scanner::new(text, Dialect::Herd);
    let (architecture, span) = scan.word("an architecture")?;
    if OTHER_ARCHITECTURES.contains(&architecture) {
        return Err(Diagnostic::new(span, format!("`{architecture}` tests are not supported"))
            .hint("the litmus formats are `C`, `X86`, `X86_64`, `AArch64` and `PPC`"));
    }
    let name = scan.take_line().split_whitespace().next().map(String::from);
    let format = match architecture {
        "C" => Format::C,
        "AArch64" => Format::Assembly(Architecture::Arm),
        "PPC" => Format::Assembly(Architecture::Power),
        _ => Format::Assembly(Architecture::X86),
    };
    let mut parser = Parser {
        scan,
        program: Program { name, format, ..Program::default() },
        questions: Questions::default(),
        att: architecture == "X86_64",
        presets: Vec::new(),
        parameters: Vec::new(),
        sizes: Vec::new(),
        column: 0,
        addresses: Vec::new(),
        symbolic: Vec::new(),
    };
    parser.preamble()?;
    parser.initial_state()?;
    match format {
        Format::Assembly(architecture) => parser.table(architecture, span)?,
        _ => parser.c_threads()?,
    }
    parser.apply_presets()?;
    parser.final_questions()?;
    parser.questions.resolve(&mut parser.program, text)?;
    Ok(parser.program)
}

impl Parser<'_> {
    /// Passes over the quoted description and the `Key=value` lines.
    fn preamble(&mut self) -> Result<(), Diagnostic> {
        while !self.scan.sees("{") {
            let rest = self.scan.rest();
            let mut ahead = self.scan;
            if let Some(length) = rest.strip_prefix('"').and_then(|quoted| quoted.find('"')) {
                self.program.description = Some(self.scan.take(length + 2).0.trim_matches('"').into());
            } else if ahead.eat_any_word().is_some() && !ahead.sees("(") && !ahead.sees("|") {
                self.scan = ahead;
                self.scan.take_line();
            } else {
                return Err(self
                    .scan
                    .expected("the initial state")
                    .hint("it stands in braces, and may be empty: `{}`"));
            }
        }
        Ok(())
    }

    fn initial_state(&mut self) -> Result<(), Diagnostic> {
        self.scan.expect("{")?;
        while !self.scan.eat("}") {
            if !self.scan.eat(";") {
                self.initial_value().map_err(|error| error.or_hint("for example `{ x = 1; int y = 0; }`"))?;
            }
        }
        self.scan.eat(";");
        Ok(())
    }

    fn initial_value(&mut self) -> Result<(), Diagnostic> {
        let start = self.scan.start();
        self.skip_type();
        if let Some((thread, register)) = self.owned_register()? {
            if self.scan.eat("=") {
                let value = Expr::constant(self.constant()?, self.scan.since(start));
                self.presets.push((thread, register, value));
            }
            return Ok(());
        }
        if self.program.format == Format::Assembly(Architecture::Power) && self.scan.eat("%") {
            let name = format!("%{}", self.scan.word("a register")?.0);
            self.scan.expect("=")?;
            let value = self.constant()?;
            self.symbolic.push((name, value));
            return Ok(());
        }
        let bracketed = self.scan.eat("[");
        let (name, span) = self.scan.word("a location")?;
        let pointer = self.program.locations.intern(name, span)?;
        if bracketed {
            self.scan.expect("]")?;
        } else if self.scan.eat("[") {
            let length = self.scan.integer()?;
            if !(1..=limits::LOCATIONS as i64).contains(&length) {
                return Err(too_many(span));
            }
            self.program.locations.object_mut(pointer).length = Some(length as u32);
            self.scan.expect("]")?;
        }
        if self.scan.eat("=") {
            let wrapped = self.scan.eat_word("ATOMIC_VAR_INIT") && self.scan.eat("(");
            self.program.locations.object_mut(pointer).initial = self.constant()?;
            if wrapped {
                self.scan.expect(")")?;
            }
        }
        Ok(())
    }

    /// Passes over the words and stars of a type, up to the name that it declares.
    fn skip_type(&mut self) {
        loop {
            let mut ahead = self.scan;
            let is_star = ahead.eat("*");
            let is_type_word = |ahead: &mut Scanner<'_>| {
                ahead.word("a type").is_ok()
                    && (ahead.sees("*") || ahead.peek_word().is_some() || ahead.sees_integer())
            };
            if !is_star && !is_type_word(&mut ahead) {
                return;
            }
            self.scan = ahead;
        }
    }

    /// `0:r1` or `P0:EAX`, if one comes next.
    fn owned_register(&mut self) -> Result<Option<(usize, String)>, Diagnostic> {
        let mut ahead = self.scan;
        let thread = match ahead.eat_any_word() {
            Some((word, _)) => thread_number(word),
            None => ahead.integer().ok().and_then(|number| usize::try_from(number).ok()),
        };
        let Some(thread) = thread.filter(|_| ahead.eat(":")) else { return Ok(None) };
        self.scan = ahead;
        self.scan.eat("%");
        let (name, _) = self.scan.word("a register")?;
        let usual = match self.program.format {
            Format::Assembly(Architecture::X86) => x86_operand::register_name(name, self.att),
            Format::Assembly(Architecture::Arm) => arm::register_name(name),
            Format::Assembly(Architecture::Power) => power::register_name(name),
            _ => None,
        };
        Ok(Some((thread, usual.unwrap_or_else(|| name.into()))))
    }

    /// A number, or a location's name, which stands for its address.
    fn constant(&mut self) -> Result<Value, Diagnostic> {
        self.scan.eat("&");
        match self.scan.eat_any_word() {
            Some(("NULL", _)) => Ok(Value::Int(0)),
            Some((name, span)) => self.program.locations.take_address(name, span).map(Value::Pointer),
            None => self.scan.integer().map(Value::Int),
        }
    }

    /// The next thread's name, `P0` first.
    fn thread_heading(&mut self) -> Result<(), Diagnostic> {
        let expected = format!("P{}", self.program.threads.len());
        if !self.scan.eat_word(&expected) {
            return Err(self
                .scan
                .expected(&format!("`{expected}`"))
                .or_hint("threads are named `P0`, `P1` and so on"));
        }
        self.program.threads.push(Block::new());
        Ok(())
    }

    fn note_size(&mut self, location: Pointer, bytes: u8, span: Span) -> Result<(), Diagnostic> {
        match self.sizes.iter().find(|(known, _)| *known == location) {
            None => self.sizes.push((location, bytes)),
            Some((_, earlier)) if *earlier != bytes => {
                let name = self.program.locations.target_name(location);
                return Err(Diagnostic::new(span, format!("`{name}` is accessed with two sizes"))
                    .hint("mixed-size accesses are not modelled"));
            }
            Some(_) => {}
        }
        Ok(())
    }

    fn apply_presets(&mut self) -> Result<(), Diagnostic> {
        for (thread, register, value) in std::mem::take(&mut self.presets).into_iter().rev() {
            let span: Span = value.span;
            let Some(body) = self.program.threads.get_mut(thread) else {
                return Err(
                    Diagnostic::new(span, format!("there is no thread {thread}")).hint("they count from 0")
                );
            };
            body.insert(0, StatementKind::Assign(register, value).at(span));
        }
        Ok(())
    }
}

fn thread_number(word: &str) -> Option<usize> {
    word.strip_prefix('P')?.parse().ok()
}
