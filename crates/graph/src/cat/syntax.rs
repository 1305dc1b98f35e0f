//! A model as it was written.

use weaklens_lang::Span;

#[derive(Clone, Debug, Default)]
pub struct File {
    pub title: Option<String>,
    pub items: Vec<Item>,
}

#[derive(Clone, Debug)]
pub enum Item {
    Let(Let),
    Include(String, Span),
    Check(CheckItem),
    /// Relations to offer in pictures, each with its name.
    Show(Vec<(String, Expr)>),
    Unshow(Vec<String>),
    Procedure(Procedure),
    /// With the name for its checks.
    Call(Expr, Option<String>),
    /// `with name from linearisations(set, order)`. The binding gives the chosen order its name.
    With {
        binding: Binding,
        set: Expr,
        order: Expr,
    },
}

#[derive(Clone, Debug)]
pub struct Procedure {
    pub name: String,
    pub parameters: Vec<String>,
    pub body: Vec<Item>,
}

#[derive(Clone, Debug)]
pub struct Let {
    pub recursive: bool,
    pub bindings: Vec<Binding>,
}

#[derive(Clone, Debug)]
pub struct Binding {
    pub name: String,
    /// Empty unless it is a function.
    pub parameters: Vec<String>,
    pub body: Expr,
    /// The comment just above it.
    pub sentence: Option<String>,
}

#[derive(Clone, Debug)]
pub struct CheckItem {
    pub role: Role,
    pub test: Test,
    pub negated: bool,
    pub body: Expr,
    pub name: Option<String>,
    pub sentence: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A graph that fails it is no execution.
    Axiom,
    /// An execution that passes it is pointed out.
    Flag,
    /// An execution that fails it has undefined behaviour.
    UndefinedUnless,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    Acyclic,
    Irreflexive,
    Empty,
}

impl Test {
    pub const ALL: [Self; 3] = [Self::Acyclic, Self::Irreflexive, Self::Empty];

    pub fn keyword(self) -> &'static str {
        match self {
            Self::Acyclic => "acyclic",
            Self::Irreflexive => "irreflexive",
            Self::Empty => "empty",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Name(String),
    EmptyRelation,
    EmptySet,
    /// Two or more operands, grouped from the left.
    Infix(Infix, Vec<Expr>),
    Unary(Unary, Box<Expr>),
    Call(String, Vec<Expr>),
    LetIn(Let, Box<Expr>),
    /// The second, if the first has no meaning.
    Try(Box<Expr>, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    Union,
    Sequence,
    Difference,
    Intersection,
    Product,
}

impl Infix {
    /// From the loosest binding to the tightest, as in herd7.
    pub const ALL: [Self; 5] =
        [Self::Union, Self::Sequence, Self::Difference, Self::Intersection, Self::Product];

    pub fn symbol(self) -> &'static str {
        ["|", ";", "\\", "&", "*"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Plus,
    Star,
    Optional,
    Inverse,
    Complement,
    /// `[S]`
    Identity,
}
