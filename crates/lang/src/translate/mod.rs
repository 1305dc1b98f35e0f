//! A test in another language: C++, Rust, or herd7's C.
//!
//! A translation without caveats reads back with the same outcomes.

mod access;
mod expression;
mod frame;
mod statement;
mod widths;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::ast::{Format, Program};
use crate::operator::BinaryOp;
use crate::value::Pointer;

/// The updates that combine the old value with an operand, as C++ and Rust name them.
pub(crate) const FETCHES: [(&str, BinaryOp); 5] = [
    ("fetch_add", BinaryOp::Add),
    ("fetch_sub", BinaryOp::Subtract),
    ("fetch_and", BinaryOp::BitAnd),
    ("fetch_or", BinaryOp::BitOr),
    ("fetch_xor", BinaryOp::BitXor),
];

/// Names that one of the languages, or its library, has taken.
const RESERVED: &str = "and as asm async auto bool box break case char class const continue crate default \
    delete double dyn enum exit extern false float fn for free goto impl in index int let long loop main \
    match mod move mut new not or private pub public read ref register remove self short signal signed \
    sizeof static struct super switch this time true try type union unsafe unsigned use virtual void wait \
    where write xor yield y0 y1";

/// The languages that a test can be shown in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Language {
    /// Our own notation.
    Wl,
    /// C++ with `<atomic>` and `<thread>`.
    Cpp,
    /// Rust with `std::sync::atomic`.
    Rust,
    /// herd7's C litmus format.
    Litmus,
}

impl Language {
    /// Every language.
    pub const ALL: [Self; 4] = [Self::Wl, Self::Cpp, Self::Rust, Self::Litmus];

    /// As a menu names it.
    pub fn title(self) -> &'static str {
        match self {
            Self::Wl => "weaklens",
            Self::Cpp => "C++",
            Self::Rust => "Rust",
            Self::Litmus => "herd7 C",
        }
    }

    /// The format that its text is read back as.
    pub fn format(self) -> Format {
        match self {
            Self::Wl => Format::Wl,
            Self::Cpp => Format::Cpp,
            Self::Rust => Format::Rust,
            Self::Litmus => Format::C,
        }
    }
}

/// A test in another language.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Translation {
    /// Empty if the language cannot say it at all.
    pub text: String,
    /// What the language cannot say. With any, the text is only a sketch.
    pub caveats: Vec<String>,
}

/// The program in this language, with what that loses.
pub fn translate(program: &Program, language: Language) -> Translation {
    if let Format::Assembly(_) = program.format {
        return Translation {
            text: String::new(),
            caveats: vec!["machine instructions, with their own ordering rules".into()],
        };
    }
    let caveats = widths::caveats(program, language);
    if language == Language::Wl {
        return Translation {
            text: crate::print::source(program),
            caveats: caveats.into_iter().map(String::from).collect(),
        };
    }
    let mut writer = Writer {
        program,
        language,
        lines: Vec::new(),
        indent: 0,
        caveats: caveats.into_iter().collect(),
        atomics: BTreeSet::new(),
        plain: BTreeSet::new(),
        touched: BTreeSet::new(),
        cells: Vec::new(),
        temporaries: 0,
        in_unsafe: false,
        undeclared: BTreeSet::new(),
        mutable: BTreeSet::new(),
    };
    // The first pass finds which locations are atomic, which decides how the second writes them.
    writer.everything();
    (writer.lines, writer.cells, writer.temporaries) = (Vec::new(), Vec::new(), 0);
    writer.everything();
    let text = writer.lines.iter().map(|line| format!("{line}\n")).collect();
    Translation { text, caveats: writer.caveats.into_iter().map(String::from).collect() }
}

struct Writer<'a> {
    program: &'a Program,
    language: Language,
    lines: Vec<String>,
    indent: usize,
    caveats: BTreeSet<&'static str>,
    /// The objects with an atomic access, those with a plain one, and those that the current thread names.
    atomics: BTreeSet<u32>,
    plain: BTreeSet<u32>,
    touched: BTreeSet<u32>,
    /// herd7 keeps the expected value of a compare-exchange in memory: these cells.
    cells: Vec<String>,
    temporaries: usize,
    in_unsafe: bool,
    /// Registers to declare at their first assignment, and those that are assigned again.
    undeclared: BTreeSet<String>,
    mutable: BTreeSet<String>,
}

impl Writer<'_> {
    fn is_rust(&self) -> bool {
        self.language == Language::Rust
    }

    fn is_herds(&self) -> bool {
        self.language == Language::Litmus
    }

    fn line(&mut self, text: impl AsRef<str>) {
        let indent =
            if text.as_ref().is_empty() { 0 } else { self.indent * if self.is_herds() { 2 } else { 4 } };
        self.lines.push(format!("{}{}", " ".repeat(indent), text.as_ref()));
    }

    fn lacks(&mut self, what: &'static str) {
        self.caveats.insert(what);
    }

    fn location(&self, object: u32) -> String {
        let objects = self.program.locations.objects();
        let name = &objects[object as usize].name;
        let is_unique = objects.iter().filter(|other| other.name.eq_ignore_ascii_case(name)).count() == 1;
        if self.is_rust() && is_unique {
            name.to_uppercase()
        } else if self.is_herds() && ["lock", "unlock"].contains(&name.as_str()) {
            format!("{name}_")
        } else {
            unreserved(name)
        }
    }

    fn mention(&mut self, pointer: Pointer) -> String {
        self.touched.insert(pointer.object);
        self.location(pointer.object)
    }

    fn function(&self, name: &str) -> String {
        self.apart_from_locations(unreserved(name))
    }

    fn register(&self, name: &str) -> String {
        let is_function = self.program.functions.iter().any(|it| it.name == name);
        self.apart_from_locations(unreserved(name) + if is_function { "_r" } else { "" })
    }

    fn apart_from_locations(&self, name: String) -> String {
        let objects = self.program.locations.objects().iter().zip(0..);
        let is_taken = objects
            .filter(|it| it.0.name.eq_ignore_ascii_case(name.trim_end_matches('_')))
            .any(|it| self.location(it.1) == name);
        if is_taken { name + "_" } else { name }
    }

    fn fresh(&mut self) -> String {
        self.temporaries += 1;
        format!("{}t{}", if self.is_herds() { "tmp_" } else { "_" }, self.temporaries)
    }

    /// What starts the declaration of a register.
    fn declaration(&self, is_mutable: bool) -> &'static str {
        match self.language {
            Language::Rust if is_mutable => "let mut ",
            Language::Rust => "let ",
            Language::Litmus => "int ",
            _ => "long ",
        }
    }

    /// Puts a value in a new register.
    fn temporary(&mut self, value: &str, is_mutable: bool) -> String {
        let name = self.fresh();
        self.line(format!("{}{name} = {value};", self.declaration(is_mutable)));
        name
    }
}

fn unreserved(name: &str) -> String {
    if name == "_" {
        "_unused".into()
    } else if RESERVED.split_whitespace().any(|word| word == name) {
        format!("{name}_")
    } else {
        name.into()
    }
}
