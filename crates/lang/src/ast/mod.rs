//! A test as it was written. Every input format is read into these types.

mod calls;
mod expression;
mod intrinsic;

pub(crate) use self::calls::{Builtin, expressions_in};
pub use self::expression::*;
pub(crate) use self::intrinsic::Intrinsic;
use crate::annotation::Annotation;
pub use crate::condition::Owner;
use crate::condition::{Condition, Observable};
use crate::diagnostic::{Diagnostic, Span};
use crate::hardware::Architecture;
use crate::location::Locations;
pub use crate::mode::Spelling;
use crate::mode::{AccessKind, Mode};

/// The name under which a thread's output is observed.
pub const PRINTED: &str = "print";

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub name: Option<String>,
    /// The comment that the text opens with.
    pub description: Option<String>,
    pub format: Format,
    pub locations: Locations,
    pub functions: Vec<Function>,
    pub before: Block,
    pub threads: Vec<Block>,
    pub after: Block,
    pub condition: Option<Condition>,
    /// Runs whose final state fails it are not counted.
    pub filter: Option<Condition>,
    /// The names of an outcome, then those that only the filter uses.
    pub observables: Vec<Observable>,
    /// How many of `observables` make up an outcome.
    pub outcome_width: usize,
    pub expectations: Vec<Expectation>,
    /// The first use of each construct that only some models define.
    pub features: Vec<(Feature, Span)>,
    pub warnings: Vec<Diagnostic>,
    /// Where a mode is written, or could be.
    pub mode_sites: Vec<ModeSite>,
}

impl Program {
    pub fn observed(&self) -> &[Observable] {
        &self.observables[..self.outcome_width]
    }

    /// The registers of a thread with this body. It has [`PRINTED`] if it or any function prints.
    pub fn registers_in<'a>(&self, body: &'a Block) -> Vec<(&'a str, Span)> {
        let mut registers = assigned_registers(body);
        let prints = |block: &Block| assigned_registers(block).iter().any(|it| it.0 == PRINTED);
        if !body.is_empty() && !prints(body) && self.functions.iter().any(|function| prints(&function.body)) {
            registers.push((PRINTED, Span::default()));
        }
        registers
    }

    /// Notes the first use of each mode and statement that some model lacks.
    pub(crate) fn note_accesses(&mut self) {
        let (mut found, mut others, mut expressions) = (Vec::new(), Vec::new(), Vec::<&Expr>::new());
        let (mut blocks, recursive) = (Vec::from_iter(self.blocks()), self.recursive_functions());
        while let Some(block) = blocks.pop() {
            for Statement { kind, span } in block {
                blocks.extend(kind.blocks());
                expressions.extend(kind.expressions());
                match kind {
                    StatementKind::Store(access, _) => found.push((*span, Some(access.mode))),
                    StatementKind::Free(_) => found.push((*span, Some(Mode::Na))),
                    StatementKind::Fence(Mode::Sc) => others.push((*span, Feature::ScFence)),
                    StatementKind::Par(_) => others.push((*span, Feature::Par)),
                    _ => {}
                }
            }
        }
        while let Some(Expr { kind, span, .. }) = expressions.pop() {
            expressions.extend(kind.operands());
            if let ExprKind::Call(name, _) = kind {
                others.extend(match self.builtin(name) {
                    Some(Builtin::Allocate) => Some((*span, Feature::Allocation)),
                    Some(Builtin::Spawn | Builtin::Join) => Some((*span, Feature::Spawn)),
                    None => recursive.contains(name.as_str()).then_some((*span, Feature::Recursion)),
                });
            }
            let modes = match kind {
                ExprKind::Load(access) => vec![Some(access.mode)],
                ExprKind::Rmw(access, Rmw::Cas { failure, .. } | Rmw::TryCas { failure, .. }) => {
                    vec![None, Some(access.mode), Some(*failure)]
                }
                ExprKind::Rmw(access, Rmw::CompareExchange { expected, failure, .. }) => {
                    vec![None, Some(access.mode), Some(*failure), Some(expected.mode)]
                }
                ExprKind::Rmw(access, _) => vec![None, Some(access.mode)],
                _ => Vec::new(),
            };
            found.extend(modes.into_iter().map(|mode| (*span, mode)));
        }
        others.sort_by_key(|used| used.0);
        others.into_iter().for_each(|(span, feature)| self.note_use(feature, span));
        found.sort();
        for (span, mode) in found {
            match mode {
                None => self.note_use(Feature::Update, span),
                Some(Mode::Na) => self.note_use(Feature::NonAtomic, span),
                Some(Mode::Sc) => self.note_use(Feature::ScAccess, span),
                Some(_) => {}
            }
        }
        self.features.sort_by_key(|used| used.1.start);
    }

    /// Whether an instruction has this annotation.
    pub fn uses(&self, annotation: Annotation) -> bool {
        fn within(block: &Block, wanted: Option<Intrinsic>) -> bool {
            block.iter().any(|statement| match &statement.kind {
                StatementKind::Evaluate(Expr { kind: ExprKind::Call(name, _), .. }) => {
                    Intrinsic::called(name) == wanted
                }
                other => other.blocks().into_iter().any(|inner| within(inner, wanted)),
            })
        }
        self.threads.iter().any(|thread| within(thread, Some(Intrinsic::Annotate(annotation))))
    }

    pub fn first_use(&self, feature: Feature) -> Option<Span> {
        self.features.iter().find(|(used, _)| *used == feature).map(|(_, span)| *span)
    }

    pub(crate) fn note_use(&mut self, feature: Feature, span: Span) {
        if self.first_use(feature).is_none() {
            self.features.push((feature, span));
        }
    }

    pub(crate) fn note_mode(&mut self, mode: Mode, span: Span) {
        match mode {
            Mode::Con => self.note_use(Feature::Consume, span),
            Mode::Srlx => self.note_use(Feature::StrongRelaxed, span),
            _ => {}
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Wl,
    C,
    Assembly(Architecture),
    Cpp,
    Rust,
}

impl Format {
    pub fn is_herds(self) -> bool {
        matches!(self, Self::C | Self::Assembly(_))
    }

    /// That of a file in this format.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Wl => "wl",
            Self::Cpp => "cpp",
            Self::Rust => "rs",
            Self::C | Self::Assembly(_) => "litmus",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Feature {
    InlineAssembly,
    X86Test,
    ArmTest,
    PowerTest,
    /// A load-exclusive or a store-exclusive.
    Exclusive,
    Print,
    Freeze,
    Consume,
    StrongRelaxed,
    NonAtomicRmw,
    Fence,
    /// A read-modify-write other than compare-and-swap.
    BlindUpdate,
    Update,
    Array,
    NonAtomic,
    ScAccess,
    ScFence,
    Par,
    /// A function that calls itself.
    Recursion,
    /// `alloc`
    Allocation,
    /// `spawn` or `join`
    Spawn,
}

#[derive(Clone, Copy, Debug)]
pub struct ModeSite {
    pub kind: AccessKind,
    pub mode: Mode,
    pub span: Span,
    pub spelling: Spelling,
}

/// A line `expect MODEL CLAIM`.
#[derive(Clone, Debug)]
pub struct Expectation {
    pub model: String,
    pub claim: Claim,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    Allowed,
    Forbidden,
    Always,
    Undefined,
}

impl Claim {
    pub const ALL: [Self; 4] = [Self::Allowed, Self::Forbidden, Self::Always, Self::Undefined];

    pub fn word(self) -> &'static str {
        match self {
            Self::Allowed => "allowed",
            Self::Forbidden => "forbidden",
            Self::Always => "always",
            Self::Undefined => "undefined",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub parameters: Vec<String>,
    pub body: Block,
}

pub type Block = Vec<Statement>;

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    Skip,
    Assign(String, Expr),
    Store(Access, Expr),
    Fence(Mode),
    /// A call or a read-modify-write whose result is not used.
    Evaluate(Expr),
    If(Expr, Block, Block),
    While(Expr, Block),
    DoWhile(Block, Expr),
    Await(Expr),
    Par(Vec<Block>),
    Assume(Expr),
    Assert(Expr),
    Print(Expr),
    Free(Expr),
    Return(Option<Expr>),
    Asm(Block),
    /// Labels and jumps come from assembly tests only.
    Label(String),
    JumpIf(Expr, String),
}

impl StatementKind {
    pub(crate) fn at(self, span: Span) -> Statement {
        Statement { kind: self, span }
    }

    /// The expressions directly inside it.
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::Store(access, value) => access.place.operand().into_iter().chain([value]).collect(),
            Self::Assign(_, value)
            | Self::Evaluate(value)
            | Self::Return(Some(value))
            | Self::Print(value)
            | Self::Free(value) => vec![value],
            Self::If(test, ..) | Self::While(test, _) | Self::DoWhile(_, test) | Self::JumpIf(test, _) => {
                vec![test]
            }
            Self::Await(test) | Self::Assume(test) | Self::Assert(test) => vec![test],
            _ => Vec::new(),
        }
    }

    /// Whether it, or a statement inside it, reads a register that passes this test.
    pub(crate) fn reads(&self, is_wanted: &impl Fn(&str) -> bool) -> bool {
        self.expressions().into_iter().any(|expression| expression.mentions(is_wanted))
            || self.blocks().into_iter().flatten().any(|inner| inner.kind.reads(is_wanted))
    }

    pub(crate) fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Self::If(_, then, otherwise) => vec![then, otherwise],
            Self::While(_, body) | Self::DoWhile(body, _) | Self::Asm(body) => vec![body],
            Self::Par(branches) => branches.iter_mut().collect(),
            _ => Vec::new(),
        }
    }

    /// The blocks directly inside it.
    pub fn blocks(&self) -> Vec<&Block> {
        match self {
            Self::If(_, then, otherwise) => vec![then, otherwise],
            Self::While(_, body) | Self::DoWhile(body, _) | Self::Asm(body) => vec![body],
            Self::Par(branches) => branches.iter().collect(),
            _ => Vec::new(),
        }
    }
}

/// From a block's first statement to its last.
pub fn extent(block: &Block) -> Option<Span> {
    let spans = || block.iter().map(|statement| statement.span).filter(|span| span.end > span.start);
    Some(Span { start: spans().map(|span| span.start).min()?, end: spans().map(|span| span.end).max()? })
}

/// The registers that a block assigns, each with its first assignment, in that order.
pub fn assigned_registers(block: &[Statement]) -> Vec<(&str, Span)> {
    fn collect<'a>(block: &'a [Statement], found: &mut Vec<(&'a str, Span)>) {
        for statement in block {
            let mut expressions = statement.kind.expressions();
            while let Some(expression) = expressions.pop() {
                expressions.extend(expression.kind.operands());
                found.extend(expression.overwritten_register().map(|name| (name, expression.span)));
            }
            match &statement.kind {
                StatementKind::Assign(name, _) => found.push((name, statement.span)),
                StatementKind::Print(_) => found.push((PRINTED, statement.span)),
                _ => {}
            }
            statement.kind.blocks().into_iter().for_each(|inner| collect(inner, found));
        }
    }
    let mut found = Vec::new();
    collect(block, &mut found);
    let mut seen = std::collections::BTreeSet::new();
    found.retain(|(name, _)| seen.insert(*name));
    found
}
