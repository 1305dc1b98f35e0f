//! The modules of `weaklens-lang` from `listing` to `value`.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::Range;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use weaklens_lang as lang;

module! { lang::listing }

functions! { lang::listing {
    assembly(&lang::Code, lang::hardware::Architecture) -> Vec<lang::print::Line>;
    mnemonics(lang::scheme::Scheme, lang::mode::AccessKind, lang::Mode) -> String;
} }

module! { lang::location }

same! { lang::location::Location, lang::Location }
tuple_struct! { lang::location::Location(u32) }

open_struct! { lang::location::Object {
    name: String, length: Option<u32>, initial: lang::Value, escapes: bool,
} }
implements! { lang::location::Object: Clone + Debug + Send + Sync }
functions! { lang::location::Object {
    cells(self: &lang::location::Object) -> Range<usize>;
} }

same! { lang::location::Locations, lang::Locations }

module! { lang::mode }

same! { lang::mode::Mode, lang::Mode }
whole_enum! { lang::mode::Mode {
    Na, Con, Rlx, Srlx, Acq, Rel, AcqRel, Sc, Tso, Nt, Sf, Mf, Hardware(lang::hardware::Marks),
    Barrier(lang::hardware::Barrier),
} }

numbered_enum! { lang::mode::AccessKind { Load, Store, Rmw, Fence } }
implements! { lang::mode::AccessKind: Clone + Copy + Debug + Eq + Hash + PartialEq + Send + Sync }
functions! { lang::mode::AccessKind {
    modes(self: lang::mode::AccessKind) -> &'static [lang::Mode];
    noun(self: lang::mode::AccessKind) -> &'static str;
} }

module! { lang::operator }

numbered_enum! { lang::operator::Fault {
    DivisionByZero, WrongOperand, NullAccess, NotAPointer, OutOfBounds, Uninitialised, UseAfterFree,
    Assertion, TooLarge,
} }
implements! { lang::operator::Fault:
    Clone + Copy + Debug + Display + Eq + Error + Hash + PartialEq + Send + Sync
}

numbered_enum! { lang::operator::UnaryOp { Negate, Not, First, Second } }
implements! { lang::operator::UnaryOp:
    Clone + Copy + Debug + Eq + Hash + Ord + PartialEq + PartialOrd + Send + Sync
}
functions! { lang::operator::UnaryOp {
    apply(self: lang::operator::UnaryOp, lang::Value) -> Result<lang::Value, lang::operator::Fault>;
} }

numbered_enum! { lang::operator::BinaryOp {
    Or, And, BitOr, BitXor, BitAnd, Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual, Add,
    Subtract, Multiply, Divide, Remainder, Pair,
} }
implements! { lang::operator::BinaryOp:
    Clone + Copy + Debug + Eq + Hash + Ord + PartialEq + PartialOrd + Send + Sync
}
functions! { lang::operator::BinaryOp {
    apply(self: lang::operator::BinaryOp, lang::Value, lang::Value)
        -> Result<lang::Value, lang::operator::Fault>;
} }

module! { lang::print }

whole_struct! { lang::print::Line { text: String, origin: Option<lang::Span> } }
implements! { lang::print::Line: Clone + Debug + Eq + PartialEq + Send + Sync }

functions! { lang::print {
    compiled(&lang::Program, lang::scheme::Scheme) -> Vec<lang::print::Line>;
    source(&lang::Program) -> String;
} }

module! { lang::scan }

numbered_enum! { lang::scan::Dialect { Lines, Free, Herd, Cat } }
implements! { lang::scan::Dialect: Clone + Copy + Debug + Eq + PartialEq + Send + Sync }

open_struct! { lang::scan::Scanner<'a> { dialect: lang::scan::Dialect } }
implements! { lang::scan::Scanner<'a>: Clone + Copy + Debug + Send + Sync }
functions! { lang::scan::Scanner<'a> {
    new(&'a str, lang::scan::Dialect) -> lang::scan::Scanner<'a>;
    text(self: &lang::scan::Scanner<'a>) -> &'a str;
    start(self: &lang::scan::Scanner<'a>) -> usize;
    gap(self: &lang::scan::Scanner<'a>) -> &'a str;
    rest(self: &lang::scan::Scanner<'a>) -> &'a str;
    at_end(self: &lang::scan::Scanner<'a>) -> bool;
    take(self: &mut lang::scan::Scanner<'a>, usize) -> (&'a str, lang::Span);
    take_line(self: &mut lang::scan::Scanner<'a>) -> &'a str;
    skip_newlines(self: &mut lang::scan::Scanner<'a>);
    since(self: &lang::scan::Scanner<'a>, usize) -> lang::Span;
    sees(self: &lang::scan::Scanner<'a>, &str) -> bool;
    eat(self: &mut lang::scan::Scanner<'a>, &str) -> bool;
    expect(self: &mut lang::scan::Scanner<'a>, &str) -> Result<(), lang::Diagnostic>;
    peek_word(self: &lang::scan::Scanner<'a>) -> Option<&'a str>;
    eat_word(self: &mut lang::scan::Scanner<'a>, &str) -> bool;
    eat_any_word(self: &mut lang::scan::Scanner<'a>) -> Option<(&'a str, lang::Span)>;
    word(self: &mut lang::scan::Scanner<'a>, &str) -> Result<(&'a str, lang::Span), lang::Diagnostic>;
    sees_integer(self: &lang::scan::Scanner<'a>) -> bool;
    integer(self: &mut lang::scan::Scanner<'a>) -> Result<i64, lang::Diagnostic>;
    expected(self: &lang::scan::Scanner<'a>, &str) -> lang::Diagnostic;
} }

module! { lang::scheme }

whole_struct! { lang::scheme::Translation {
    before: &'static [lang::Mode], mode: Option<lang::Mode>, branches: bool, after: &'static [lang::Mode],
} }
implements! { lang::scheme::Translation: Clone + Copy + Debug + Eq + PartialEq + Send + Sync }
const fn scheme_translation_to(mode: lang::Mode) -> lang::scheme::Translation {
    lang::scheme::Translation::to(mode)
}

open_struct! { lang::scheme::Scheme {
    architecture: lang::hardware::Architecture, non_temporal: bool, strong_stores: bool, all_strong: bool,
    release_stores: bool, rmw_dependency: bool,
} }
implements! { lang::scheme::Scheme: Clone + Copy + Debug + Display + Eq + PartialEq + Send + Sync }
constants! { lang::scheme::Scheme { TARGETS: [&'static str; 5] } }
functions! { lang::scheme::Scheme {
    named(&str) -> Option<lang::scheme::Scheme>;
    options(self: lang::scheme::Scheme) -> &'static [&'static str];
    translate(self: lang::scheme::Scheme, lang::mode::AccessKind, lang::Mode) -> lang::scheme::Translation;
    translate_cas(self: lang::scheme::Scheme, lang::Mode, lang::Mode) -> lang::scheme::Translation;
} }

module! { lang::strengthening }

functions! { lang::strengthening {
    strengthens(&lang::Program, &lang::Program) -> bool;
} }

module! { lang::thread }

whole_enum! { lang::thread::Action {
    Read { location: lang::Location, mode: lang::Mode },
    Update { location: lang::Location, mode: lang::Mode, failure: lang::Mode },
    Write { location: lang::Location, mode: lang::Mode, value: lang::Value }, Fence(lang::Mode), Freeze,
    Spawn, Branch(Option<lang::Value>), Locate(lang::Value), Halt(lang::thread::Halt),
} }
implements! { lang::thread::Action: Clone + Debug + Eq + Hash + PartialEq + Send + Sync }

whole_enum! { lang::thread::Halt {
    Done, Discarded, Waiting { events: u32 }, Cut, Undefined(lang::operator::Fault), Paused,
} }
implements! { lang::thread::Halt: Clone + Copy + Debug + Eq + Hash + PartialEq + Send + Sync }

tuple_struct! { lang::thread::Incidental<u8>(u8) }
implements! { lang::thread::Incidental<u8>:
    Clone + Copy + Debug + Default + Eq + Hash + PartialEq + Send + Sync
}

same! { lang::thread::Thread, lang::Thread }

module! { lang::transform }

same! { lang::transform::Operation, (lang::mode::AccessKind, lang::Mode) }

whole_enum! { lang::transform::Transform {
    Reorder(lang::transform::Operation, lang::transform::Operation),
    Merge(lang::transform::Operation, lang::transform::Operation), Strengthen, Promote { assembly: bool },
    IntroduceLoad(lang::Mode), Sequentialise { nitia: bool, fenced: bool },
} }
implements! { lang::transform::Transform: Clone + Copy + Debug + Eq + PartialEq + Send + Sync }

whole_struct! { lang::transform::Rewrite {
    transform: lang::transform::Transform, title: String, program: lang::Program,
} }
implements! { lang::transform::Rewrite: Send + Sync }

functions! { lang::transform {
    rewrites(&lang::Program, &str) -> Vec<lang::transform::Rewrite>;
} }

module! { lang::translate }

open_enum! { lang::translate::Language { Wl, Cpp, Rust, Litmus } }
implements! { lang::translate::Language:
    Clone + Copy + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}
constants! { lang::translate::Language { ALL: [lang::translate::Language; 4] } }
functions! { lang::translate::Language {
    title(self: lang::translate::Language) -> &'static str;
    format(self: lang::translate::Language) -> lang::ast::Format;
} }

open_struct! { lang::translate::Translation { text: String, caveats: Vec<String> } }
implements! { lang::translate::Translation:
    Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

functions! { lang::translate {
    translate(&lang::Program, lang::translate::Language) -> lang::translate::Translation;
} }

module! { lang::value }

whole_struct! { lang::value::Pointer { object: u32, offset: i32 } }
implements! { lang::value::Pointer:
    Clone + Copy + Debug + Eq + Hash + Ord + PartialEq + PartialOrd + Send + Sync
}

same! { lang::value::Value, lang::Value }
whole_enum! { lang::value::Value {
    Int(i64), Null, Pointer(lang::value::Pointer), Pair(Arc<lang::value::Pair>), Undef, Uninit, Freed,
    Symbolic(Arc<lang::value::Term>),
} }

open_struct! { lang::value::Pair { first: lang::Value, second: lang::Value } }
implements! { lang::value::Pair: Debug + Eq + Hash + Ord + PartialEq + PartialOrd + Send + Sync }

tuple_struct! { lang::value::Symbol(u64) }
implements! { lang::value::Symbol:
    Clone + Copy + Debug + Eq + Hash + Ord + PartialEq + PartialOrd + Send + Sync
}
constants! { lang::value::Symbol { STRICT: u64 } }

whole_enum! { lang::value::Term {
    Symbol(lang::value::Symbol), Unary { op: lang::operator::UnaryOp, operand: lang::Value, size: u32 },
    Binary { op: lang::operator::BinaryOp, left: lang::Value, right: lang::Value, size: u32 },
} }
implements! { lang::value::Term: Debug + Eq + Hash + Ord + PartialEq + PartialOrd + Send + Sync }
