//! The modules of `weaklens-lang` from `ast` to `limits`.

use std::fmt::{Debug, Display};
use std::hash::Hash;

use fixedbitset::FixedBitSet;
use serde::Serialize;
use serde::de::DeserializeOwned;
use weaklens_lang as lang;

module! { lang::ast }

same! { lang::ast::Program, lang::Program }

whole_enum! { lang::ast::Format { Wl, C, Assembly(lang::hardware::Architecture), Cpp, Rust } }
implements! { lang::ast::Format: Clone + Copy + Debug + Default + Eq + PartialEq + Send + Sync }
functions! { lang::ast::Format {
    is_herds(self: lang::ast::Format) -> bool;
    extension(self: lang::ast::Format) -> &'static str;
} }

open_enum! { lang::ast::Feature {
    InlineAssembly, X86Test, ArmTest, PowerTest, Exclusive, Print, Freeze, Consume, StrongRelaxed,
    NonAtomicRmw, Fence, BlindUpdate, Update, Array, NonAtomic, ScAccess, ScFence, Par,
} }
implements! { lang::ast::Feature: Clone + Copy + Debug + Eq + PartialEq + Send + Sync }

whole_struct! { lang::ast::ModeSite {
    kind: lang::mode::AccessKind, mode: lang::Mode, span: lang::Span, spelling: lang::ast::Spelling,
} }
implements! { lang::ast::ModeSite: Clone + Copy + Debug + Send + Sync }

numbered_enum! { lang::ast::Spelling { Wl, C, Cpp, Rust } }
implements! { lang::ast::Spelling: Clone + Copy + Debug + Eq + PartialEq + Send + Sync }

whole_struct! { lang::ast::Expectation { model: String, claim: lang::ast::Claim, span: lang::Span } }
implements! { lang::ast::Expectation: Clone + Debug + Send + Sync }

numbered_enum! { lang::ast::Claim { Allowed, Forbidden, Always, Undefined } }
implements! { lang::ast::Claim: Clone + Copy + Debug + Eq + PartialEq + Send + Sync }
constants! { lang::ast::Claim { ALL: [lang::ast::Claim; 4] } }
functions! { lang::ast::Claim {
    word(self: lang::ast::Claim) -> &'static str;
} }

whole_struct! { lang::ast::Function { name: String, parameters: Vec<String>, body: lang::ast::Block } }
implements! { lang::ast::Function: Clone + Debug + Send + Sync }

same! { lang::ast::Block, Vec<lang::ast::Statement> }

whole_struct! { lang::ast::Statement { kind: lang::ast::StatementKind, span: lang::Span } }
implements! { lang::ast::Statement: Clone + Debug + Send + Sync }

whole_enum! { lang::ast::StatementKind {
    Skip, Assign(String, lang::ast::Expr), Store(lang::ast::Access, lang::ast::Expr), Fence(lang::Mode),
    Evaluate(lang::ast::Expr), If(lang::ast::Expr, lang::ast::Block, lang::ast::Block),
    While(lang::ast::Expr, lang::ast::Block), DoWhile(lang::ast::Block, lang::ast::Expr),
    Await(lang::ast::Expr), Par(Vec<lang::ast::Block>), Assume(lang::ast::Expr), Assert(lang::ast::Expr),
    Print(lang::ast::Expr), Free(lang::ast::Expr), Return(Option<lang::ast::Expr>), Asm(lang::ast::Block),
    Label(String), JumpIf(lang::ast::Expr, String),
} }
implements! { lang::ast::StatementKind: Clone + Debug + Send + Sync }
functions! { lang::ast::StatementKind {
    expressions(self: &lang::ast::StatementKind) -> Vec<&lang::ast::Expr>;
    blocks(self: &lang::ast::StatementKind) -> Vec<&lang::ast::Block>;
} }

whole_struct! { lang::ast::Access { place: lang::ast::Place, mode: lang::Mode } }
implements! { lang::ast::Access: Clone + Debug + Send + Sync }

whole_enum! { lang::ast::Place {
    Named(lang::value::Pointer), Cell(lang::value::Pointer, Box<lang::ast::Expr>),
    Through(Box<lang::ast::Expr>),
} }
implements! { lang::ast::Place: Clone + Debug + Send + Sync }

whole_enum! { lang::ast::Owner { Thread(usize), Main } }
implements! { lang::ast::Owner: Clone + Copy + Debug + Eq + Ord + PartialEq + PartialOrd + Send + Sync }

open_struct! { lang::ast::Expr { kind: lang::ast::ExprKind, span: lang::Span } }
implements! { lang::ast::Expr: Clone + Debug + Send + Sync }

whole_enum! { lang::ast::ExprKind {
    Constant(lang::Value), Register(String), OwnedRegister(lang::ast::Owner, String),
    Unary(lang::operator::UnaryOp, Box<lang::ast::Expr>),
    Binary(lang::operator::BinaryOp, Box<lang::ast::Expr>, Box<lang::ast::Expr>), Load(lang::ast::Access),
    Rmw(lang::ast::Access, lang::ast::Rmw), Choice(Box<lang::ast::Expr>, Box<lang::ast::Expr>),
    Freeze(Box<lang::ast::Expr>), Call(String, Vec<lang::ast::Expr>),
} }
implements! { lang::ast::ExprKind: Clone + Debug + Send + Sync }
functions! { lang::ast::ExprKind {
    operands(self: &lang::ast::ExprKind) -> Vec<&lang::ast::Expr>;
} }

whole_enum! { lang::ast::Rmw {
    Exchange(Box<lang::ast::Expr>), Fetch(lang::operator::BinaryOp, Box<lang::ast::Expr>),
    Cas { expected: Box<lang::ast::Expr>, new: Box<lang::ast::Expr>, failure: lang::Mode },
    CompareExchange { expected: lang::ast::Access, new: Box<lang::ast::Expr>, failure: lang::Mode, weak: bool },
    TryCas { expected: Box<lang::ast::Expr>, new: Box<lang::ast::Expr>, failure: lang::Mode, weak: bool },
} }
implements! { lang::ast::Rmw: Clone + Debug + Send + Sync }

constants! { lang::ast { PRINTED: &'static str } }
functions! { lang::ast {
    extent(&lang::ast::Block) -> Option<lang::Span>;
    assigned_registers(&[lang::ast::Statement]) -> Vec<(&str, lang::Span)>;
} }

module! { lang::code }

whole_enum! { lang::code::Pure {
    Constant(lang::Value), Register(usize), Unary(lang::operator::UnaryOp, Box<lang::code::Pure>),
    Binary(lang::operator::BinaryOp, Box<(lang::code::Pure, lang::code::Pure)>),
} }
implements! { lang::code::Pure: Clone + Debug + Eq + PartialEq + Send + Sync }
functions! { lang::code::Pure {
    binary(lang::operator::BinaryOp, lang::code::Pure, lang::code::Pure) -> lang::code::Pure;
    evaluate(self: &lang::code::Pure, &[lang::Value]) -> Result<lang::Value, lang::operator::Fault>;
} }
fn code_pure_leaves(it: &lang::code::Pure, visit: &mut impl FnMut(&lang::code::Pure)) {
    it.leaves(visit)
}

open_struct! { lang::code::Routine {
    name: String, parent: Option<usize>, text: Vec<lang::Span>, names: Vec<(String, usize)>,
} }
implements! { lang::code::Routine: Clone + Debug + Default + Send + Sync }

whole_enum! { lang::code::Slot { Register { routine: usize, register: usize }, Memory(lang::Location) } }
implements! { lang::code::Slot: Clone + Copy + Debug + Send + Sync }

same! { lang::code::Code, lang::Code }

module! { lang::condition }

numbered_enum! { lang::condition::Quantifier { Exists, NotExists, Forall } }
implements! { lang::condition::Quantifier: Clone + Copy + Debug + Eq + PartialEq + Send + Sync }
functions! { lang::condition::Quantifier {
    keyword(self: lang::condition::Quantifier) -> &'static str;
} }

whole_struct! { lang::condition::Condition {
    quantifier: lang::condition::Quantifier, formula: lang::code::Pure, text: String, span: lang::Span,
} }
implements! { lang::condition::Condition: Clone + Debug + Send + Sync }
functions! { lang::condition::Condition {
    truth(self: &lang::condition::Condition, &[lang::Value]) -> Option<bool>;
    holds(self: &lang::condition::Condition, &[lang::Value]) -> bool;
    in_herd_syntax(self: &lang::condition::Condition, &[String], &lang::Locations) -> Option<String>;
} }

whole_enum! { lang::condition::Observable { Register(lang::ast::Owner, String), Memory(lang::Location) } }
implements! { lang::condition::Observable: Clone + Debug + Eq + PartialEq + Send + Sync }
functions! { lang::condition::Observable {
    key(self: &lang::condition::Observable, &lang::Locations) -> String;
} }

module! { lang::dependency }

whole_struct! { lang::dependency::Dependencies {
    address: FixedBitSet, data: FixedBitSet, control: FixedBitSet, comparand: FixedBitSet,
    update: Option<lang::dependency::UpdateKind>,
} }
implements! { lang::dependency::Dependencies: Clone + Debug + Default + Eq + PartialEq + Send + Sync }
functions! { lang::dependency::Dependencies {
    split(self: &lang::dependency::Dependencies, usize)
        -> (lang::dependency::Dependencies, lang::dependency::Dependencies);
} }
fn dependency_dependencies_renumbered(
    it: &lang::dependency::Dependencies,
    number: impl Fn(usize) -> usize,
) -> lang::dependency::Dependencies {
    it.renumbered(number)
}

whole_enum! { lang::dependency::UpdateKind {
    Exchange, Fetch, Cas { success: lang::Mode, failure: lang::Mode },
} }
implements! { lang::dependency::UpdateKind: Clone + Copy + Debug + Eq + PartialEq + Send + Sync }

module! { lang::diagnostic }

same! { lang::diagnostic::Span, lang::Span }

same! { lang::diagnostic::Position, lang::Position }

same! { lang::diagnostic::Diagnostic, lang::Diagnostic }

fn diagnostic_listed<T: Display>(names: impl IntoIterator<Item = T>, last_joint: &str) -> String {
    lang::diagnostic::listed(names, last_joint)
}

module! { lang::hardware }

numbered_enum! { lang::hardware::Architecture { X86, Arm, Power } }
implements! { lang::hardware::Architecture: Clone + Copy + Debug + Eq + PartialEq + Send + Sync }
functions! { lang::hardware::Architecture {
    name(self: lang::hardware::Architecture) -> &'static str;
} }

implements! { lang::hardware::Marks:
    Clone + Copy + Debug + DeserializeOwned + Eq + Extend<lang::hardware::Marks>
    + FromIterator<lang::hardware::Marks> + Hash
    + IntoIterator<Item = lang::hardware::Marks, IntoIter = bitflags::iter::Iter<lang::hardware::Marks>> + Ord
    + PartialEq + PartialOrd + Serialize + bitflags::Flags<Bits = u8> + std::fmt::Binary + std::fmt::LowerHex
    + std::fmt::Octal + std::fmt::UpperHex + std::ops::BitAnd<Output = lang::hardware::Marks>
    + std::ops::BitAndAssign + std::ops::BitOr<Output = lang::hardware::Marks> + std::ops::BitOrAssign
    + std::ops::BitXor<Output = lang::hardware::Marks> + std::ops::BitXorAssign
    + std::ops::Not<Output = lang::hardware::Marks> + std::ops::Sub<Output = lang::hardware::Marks>
    + std::ops::SubAssign + Send + Sync
}
constants! { lang::hardware::Marks {
    ACQUIRE: lang::hardware::Marks, ACQUIRE_PC: lang::hardware::Marks, RELEASE: lang::hardware::Marks,
    STRONG: lang::hardware::Marks, EXCLUSIVE: lang::hardware::Marks, AMO: lang::hardware::Marks,
    NO_RETURN: lang::hardware::Marks, PLAIN: lang::hardware::Marks,
} }
functions! { lang::hardware::Marks {
    from_name(&str) -> Option<lang::hardware::Marks>;
    insert(self: &mut lang::hardware::Marks, lang::hardware::Marks);
    remove(self: &mut lang::hardware::Marks, lang::hardware::Marks);
    toggle(self: &mut lang::hardware::Marks, lang::hardware::Marks);
    set(self: &mut lang::hardware::Marks, lang::hardware::Marks, bool);
} }
const fn hardware_marks_empty() -> lang::hardware::Marks {
    lang::hardware::Marks::empty()
}
const fn hardware_marks_all() -> lang::hardware::Marks {
    lang::hardware::Marks::all()
}
const fn hardware_marks_bits(it: &lang::hardware::Marks) -> u8 {
    it.bits()
}
const fn hardware_marks_from_bits(bits: u8) -> Option<lang::hardware::Marks> {
    lang::hardware::Marks::from_bits(bits)
}
const fn hardware_marks_from_bits_truncate(bits: u8) -> lang::hardware::Marks {
    lang::hardware::Marks::from_bits_truncate(bits)
}
const fn hardware_marks_from_bits_retain(bits: u8) -> lang::hardware::Marks {
    lang::hardware::Marks::from_bits_retain(bits)
}
const fn hardware_marks_is_empty(it: &lang::hardware::Marks) -> bool {
    it.is_empty()
}
const fn hardware_marks_is_all(it: &lang::hardware::Marks) -> bool {
    it.is_all()
}
const fn hardware_marks_intersects(it: &lang::hardware::Marks, other: lang::hardware::Marks) -> bool {
    it.intersects(other)
}
const fn hardware_marks_contains(it: &lang::hardware::Marks, other: lang::hardware::Marks) -> bool {
    it.contains(other)
}
const fn hardware_marks_intersection(
    it: lang::hardware::Marks,
    other: lang::hardware::Marks,
) -> lang::hardware::Marks {
    it.intersection(other)
}
const fn hardware_marks_union(
    it: lang::hardware::Marks,
    other: lang::hardware::Marks,
) -> lang::hardware::Marks {
    it.union(other)
}
const fn hardware_marks_difference(
    it: lang::hardware::Marks,
    other: lang::hardware::Marks,
) -> lang::hardware::Marks {
    it.difference(other)
}
const fn hardware_marks_symmetric_difference(
    it: lang::hardware::Marks,
    other: lang::hardware::Marks,
) -> lang::hardware::Marks {
    it.symmetric_difference(other)
}
const fn hardware_marks_complement(it: lang::hardware::Marks) -> lang::hardware::Marks {
    it.complement()
}
const fn hardware_marks_iter(it: &lang::hardware::Marks) -> bitflags::iter::Iter<lang::hardware::Marks> {
    it.iter()
}
const fn hardware_marks_iter_names(
    it: &lang::hardware::Marks,
) -> bitflags::iter::IterNames<lang::hardware::Marks> {
    it.iter_names()
}

numbered_enum! { lang::hardware::Barrier { DmbSy, DmbLd, DmbSt, DsbSt, Isb, Sync, Lwsync, Isync, Eieio } }
implements! { lang::hardware::Barrier:
    Clone + Copy + Debug + DeserializeOwned + Eq + Hash + Ord + PartialEq + PartialOrd + Serialize + Send
    + Sync
}
functions! { lang::hardware::Barrier {
    instruction(self: lang::hardware::Barrier) -> &'static str;
} }

module! { lang::knob }

open_struct! { lang::knob::Knob {
    kind: lang::mode::AccessKind, setting: Option<lang::Mode>, span: lang::Span,
} }
implements! { lang::knob::Knob: Clone + Copy + Debug + Send + Sync }
functions! { lang::knob::Knob {
    settings(self: lang::knob::Knob) -> Vec<Option<lang::Mode>>;
    fence(self: lang::knob::Knob, lang::Mode) -> String;
    edit(self: lang::knob::Knob, &str, Option<lang::Mode>) -> (lang::Span, String);
} }

functions! { lang::knob {
    knobs(&lang::Program, &str, bool) -> Vec<lang::knob::Knob>;
} }
fn knob_edited(source: &str, edits: impl IntoIterator<Item = (lang::Span, String)>) -> String {
    lang::knob::edited(source, edits)
}

module! { lang::limits }

constants! { lang::limits {
    SOURCE_BYTES: usize, NESTING: usize, EXPRESSION_HEIGHT: usize, LOCATIONS: usize, THREADS: usize,
    REGISTERS: usize, INLINED_NODES: usize, OBSERVED: usize, THREAD_STEPS: u32, VALUE_SIZE: u32,
} }
