//! The items at the root of `weaklens-lang`.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use weaklens_lang as lang;

whole_struct! { lang::Program {
    name: Option<String>, description: Option<String>, format: lang::ast::Format, locations: lang::Locations,
    functions: Vec<lang::ast::Function>, before: lang::ast::Block, threads: Vec<lang::ast::Block>,
    after: lang::ast::Block, condition: Option<lang::condition::Condition>,
    filter: Option<lang::condition::Condition>, observables: Vec<lang::condition::Observable>,
    outcome_width: usize, expectations: Vec<lang::ast::Expectation>,
    features: Vec<(lang::ast::Feature, lang::Span)>, warnings: Vec<lang::Diagnostic>,
    mode_sites: Vec<lang::ast::ModeSite>,
} }
implements! { lang::Program: Clone + Debug + Default + Send + Sync }
functions! { lang::Program {
    observed(self: &lang::Program) -> &[lang::condition::Observable];
    registers_in(self: &lang::Program, &'a lang::ast::Block) -> Vec<(&'a str, lang::Span)>;
    first_use(self: &lang::Program, lang::ast::Feature) -> Option<lang::Span>;
} }

whole_struct! { lang::Code {
    routines: Vec<lang::code::Routine>, locations: lang::Locations, slots: Vec<lang::code::Slot>,
    constants: Vec<lang::Value>, unroll: u32,
} }
implements! { lang::Code: Clone + Debug + Send + Sync }
functions! { lang::Code {
    cell(self: &lang::Code, &lang::Value) -> Result<lang::Location, lang::operator::Fault>;
    modes_at(self: &lang::Code, lang::Location) -> Vec<lang::Mode>;
    has_updates(self: &lang::Code) -> bool;
    lower(&lang::Program, lang::Lowering) -> Result<(lang::Code, Vec<lang::Diagnostic>), lang::Diagnostic>;
} }
fn code_modes(it: &lang::Code) -> impl Iterator<Item = (lang::Mode, bool)> + Send + Sync {
    it.modes()
}

whole_struct! { lang::Diagnostic { span: lang::Span, message: String, hint: Option<String> } }
implements! { lang::Diagnostic: Clone + Debug + Display + Eq + Error + PartialEq + Send + Sync }
fn diagnostic_new(span: lang::Span, message: impl Into<String>) -> lang::Diagnostic {
    lang::Diagnostic::new(span, message)
}
fn diagnostic_hint(it: lang::Diagnostic, hint: impl Into<String>) -> lang::Diagnostic {
    it.hint(hint)
}
fn diagnostic_or_hint(it: lang::Diagnostic, hint: impl Into<String>) -> lang::Diagnostic {
    it.or_hint(hint)
}

whole_struct! { lang::Position { line: u32, column: u32, end_line: u32, end_column: u32 } }
implements! { lang::Position:
    Clone + Copy + Debug + Default + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

whole_struct! { lang::Span { start: u32, end: u32 } }
implements! { lang::Span:
    Clone + Copy + Debug + Default + Eq + Hash + Ord + PartialEq + PartialOrd + Send + Sync
}
functions! { lang::Span {
    new(usize, usize) -> lang::Span;
    to(self: lang::Span, lang::Span) -> lang::Span;
    text(self: lang::Span, &str) -> &str;
    position(self: lang::Span, &str) -> lang::Position;
} }

tuple_struct! { lang::Location(u32) }
implements! { lang::Location: Clone + Copy + Debug + Eq + Hash + Ord + PartialEq + PartialOrd + Send + Sync }
functions! { lang::Location {
    index(self: lang::Location) -> usize;
} }

implements! { lang::Locations: Clone + Debug + Default + Send + Sync }
functions! { lang::Locations {
    find(self: &lang::Locations, &str) -> Option<lang::value::Pointer>;
    objects(self: &lang::Locations) -> &[lang::location::Object];
    object(self: &lang::Locations, lang::value::Pointer) -> &lang::location::Object;
    count(self: &lang::Locations) -> usize;
    cell(self: &lang::Locations, lang::value::Pointer) -> Option<lang::Location>;
    pointer_to(self: &lang::Locations, lang::Location) -> lang::value::Pointer;
    initial(self: &lang::Locations, lang::Location) -> &lang::Value;
    name(self: &lang::Locations, lang::Location) -> String;
    target_name(self: &lang::Locations, lang::value::Pointer) -> String;
} }
fn locations_all(it: &lang::Locations) -> impl Iterator<Item = lang::Location> + Send + Sync + use<> {
    it.all()
}

whole_struct! { lang::Lowering {
    unroll: u32, scheme: Option<lang::scheme::Scheme>, sc_fences_as_updates: bool, spurious_failures: bool,
} }
implements! { lang::Lowering: Clone + Copy + Debug + Default + Send + Sync }
constants! { lang::Lowering { DEFAULT_UNROLL: u32 } }

whole_enum! { lang::Mode {
    Na, Con, Rlx, Srlx, Acq, Rel, AcqRel, Sc, Tso, Nt, Sf, Mf, Hardware(lang::hardware::Marks),
    Barrier(lang::hardware::Barrier),
} }
implements! { lang::Mode:
    Clone + Copy + Debug + DeserializeOwned + Display + Eq + Hash + Ord + PartialEq + PartialOrd + Serialize
    + Send + Sync
}
constants! { lang::Mode { OF_C: [lang::Mode; 8] } }
functions! { lang::Mode {
    name(self: lang::Mode) -> &'static str;
    read_part(self: lang::Mode) -> lang::Mode;
    write_part(self: lang::Mode) -> lang::Mode;
    spelt(self: lang::Mode, lang::ast::Spelling) -> String;
    has(self: lang::Mode, lang::hardware::Marks) -> bool;
    code(self: lang::Mode) -> u8;
    strength(self: lang::Mode) -> u8;
    is_at_most(self: lang::Mode, lang::Mode) -> bool;
    is_x86(self: lang::Mode) -> bool;
} }

implements! { lang::Thread: Clone + Debug + Eq + Hash + PartialEq + Send + Sync }
functions! { lang::Thread {
    position(self: &lang::Thread) -> usize;
    accesses_made(self: &lang::Thread) -> u32;
    has_known_operands(self: &lang::Thread, &lang::Code) -> bool;
    intent(self: &lang::Thread, &lang::Code, lang::Location)
        -> Result<lang::thread::Action, lang::operator::Fault>;
    checks_divisor(self: &lang::Thread, &lang::Code) -> bool;
    supply(self: &mut lang::Thread, lang::value::Symbol, &lang::Value) -> Result<(), lang::operator::Fault>;
    abandon(self: &mut lang::Thread, lang::operator::Fault);
    can_speculate(self: &lang::Thread, &lang::Code) -> bool;
    speculate(self: &lang::Thread, &lang::Code, bool) -> lang::Thread;
    adopt(self: &mut lang::Thread, &lang::Code, lang::Thread);
    main(&lang::Code, bool) -> lang::Thread;
    start(self: &lang::Thread, &lang::Code, usize) -> lang::Thread;
    action(self: &lang::Thread) -> &lang::thread::Action;
    span(self: &lang::Thread, &lang::Code) -> lang::Span;
    register(self: &lang::Thread, usize) -> &lang::Value;
    is_awaiting(self: &lang::Thread, &lang::Code) -> bool;
    retry(self: &mut lang::Thread, &lang::Code);
    children(self: &lang::Thread, &'a lang::Code) -> &'a [usize];
    may_write_later(self: &lang::Thread, &lang::Code, lang::Location) -> bool;
    final_value(self: &'s lang::Thread, &lang::Code, usize) -> Option<&'s lang::Value>;
    dependencies(self: &lang::Thread, &lang::Code) -> Option<lang::dependency::Dependencies>;
    update(self: &lang::Thread, &lang::Code, &lang::Value)
        -> Result<(lang::Value, lang::Value), lang::operator::Fault>;
    resume_read(self: &mut lang::Thread, &lang::Code, lang::Value, bool, usize);
    resume_freeze(self: &mut lang::Thread, &lang::Code, lang::Value);
    may_store(self: &lang::Thread, &lang::Code, lang::Location, lang::Mode) -> bool;
    resume(self: &mut lang::Thread, &lang::Code);
    decide(self: &mut lang::Thread, &lang::Code, bool);
    locate(self: &mut lang::Thread, &lang::Code, &lang::Value);
} }
fn thread_join<'a>(
    it: &mut lang::Thread,
    code: &lang::Code,
    children: impl Iterator<Item = &'a lang::Thread>,
) {
    it.join(code, children)
}

whole_enum! { lang::Value {
    Int(i64), Null, Pointer(lang::value::Pointer), Pair(Arc<lang::value::Pair>), Undef, Uninit, Freed,
    Symbolic(Arc<lang::value::Term>),
} }
implements! { lang::Value:
    Clone + Debug + Eq + From<bool> + Hash + Ord + PartialEq + PartialOrd + Send + Sync
}
functions! { lang::Value {
    symbol(lang::value::Symbol) -> lang::Value;
    is_known(self: &lang::Value) -> bool;
    truth(self: &lang::Value) -> Option<bool>;
    first_symbol(self: &lang::Value) -> Option<lang::value::Symbol>;
    show_term(self: &lang::Value, &lang::Locations, &dyn Fn(lang::value::Symbol) -> String) -> String;
    show(self: &lang::Value, &lang::Locations) -> String;
} }
fn value_substitute(
    it: &lang::Value,
    lookup: &impl Fn(lang::value::Symbol) -> Option<lang::Value>,
) -> Result<lang::Value, lang::operator::Fault> {
    it.substitute(lookup)
}

functions! { lang {
    parse(&str) -> Result<lang::Program, lang::Diagnostic>;
} }
