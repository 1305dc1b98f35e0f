//! Expressions and the accesses in them.

use crate::diagnostic::{Diagnostic, Span};
use crate::limits;
use crate::mode::Mode;
use crate::operator::{BinaryOp, UnaryOp};
use crate::value::{Pointer, Value};

/// Where an access goes, and in which mode.
#[derive(Clone, Debug)]
pub struct Access {
    pub place: Place,
    pub mode: Mode,
}

#[derive(Clone, Debug)]
pub enum Place {
    Named(Pointer),
    Cell(Pointer, Box<Expr>),
    Through(Box<Expr>),
}

impl Place {
    pub(crate) fn operand(&self) -> Option<&Expr> {
        match self {
            Self::Named(_) => None,
            Self::Cell(_, operand) | Self::Through(operand) => Some(operand),
        }
    }
}

/// Whose register a name in a condition is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Owner {
    Thread(usize),
    /// `before` and `after`.
    Main,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    height: usize,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Constant(Value),
    Register(String),
    /// `1:a`, in a condition.
    OwnedRegister(Owner, String),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    Load(Access),
    Rmw(Access, Rmw),
    Choice(Box<Expr>, Box<Expr>),
    Freeze(Box<Expr>),
    Call(String, Vec<Expr>),
}

#[derive(Clone, Debug)]
pub enum Rmw {
    Exchange(Box<Expr>),
    Fetch(BinaryOp, Box<Expr>),
    /// Gives the value read.
    Cas {
        expected: Box<Expr>,
        new: Box<Expr>,
        failure: Mode,
    },
    /// C's form: the expected value lives in memory and is overwritten on failure. Gives 1 or 0.
    CompareExchange {
        expected: Access,
        new: Box<Expr>,
        failure: Mode,
        weak: bool,
    },
    /// The form of C++ and Rust. Gives 1 or 0. If `expected` is a register, a failure overwrites it.
    TryCas {
        expected: Box<Expr>,
        new: Box<Expr>,
        failure: Mode,
        weak: bool,
    },
}

impl ExprKind {
    /// Every expression is built here, so none is too deep for the code that walks it.
    pub(crate) fn at(self, span: Span) -> Result<Expr, Diagnostic> {
        let height = 1 + self.operands().iter().map(|operand| operand.height).max().unwrap_or(0);
        if height > limits::EXPRESSION_HEIGHT {
            let message =
                format!("this expression is more than {} operators deep", limits::EXPRESSION_HEIGHT);
            return Err(Diagnostic::new(span, message).hint("split it, with a register for each part"));
        }
        Ok(Expr { kind: self, span, height })
    }

    pub fn operands(&self) -> Vec<&Expr> {
        match self {
            Self::Constant(_) | Self::Register(_) | Self::OwnedRegister(..) => Vec::new(),
            Self::Unary(_, operand) | Self::Freeze(operand) => vec![operand],
            Self::Binary(_, left, right) | Self::Choice(left, right) => vec![left, right],
            Self::Load(access) => access.place.operand().into_iter().collect(),
            Self::Call(_, arguments) => arguments.iter().collect(),
            Self::Rmw(access, rmw) => {
                let (first, second) = match rmw {
                    Rmw::Exchange(operand) | Rmw::Fetch(_, operand) => (None, operand),
                    Rmw::Cas { expected, new, .. } | Rmw::TryCas { expected, new, .. } => {
                        (Some(&**expected), new)
                    }
                    Rmw::CompareExchange { expected, new, .. } => (expected.place.operand(), new),
                };
                access.place.operand().into_iter().chain(first).chain([&**second]).collect()
            }
        }
    }
}

impl Expr {
    /// The register in which a compare-exchange leaves the value that it read.
    pub(crate) fn overwritten_register(&self) -> Option<&str> {
        let ExprKind::Rmw(_, Rmw::TryCas { expected, .. }) = &self.kind else { return None };
        if let ExprKind::Register(name) = &expected.kind { Some(name) } else { None }
    }

    pub(crate) fn accesses_memory(&self) -> bool {
        matches!(self.kind, ExprKind::Load(_) | ExprKind::Rmw(..) | ExprKind::Call(..))
            || self.kind.operands().into_iter().any(Self::accesses_memory)
    }

    /// Another expression in its place, of much the same height.
    pub(crate) fn replaced(&self, kind: ExprKind) -> Self {
        Self { kind, span: self.span, height: self.height + 1 }
    }

    pub(crate) fn negated(self) -> Result<Self, Diagnostic> {
        let span = self.span;
        ExprKind::Unary(UnaryOp::Not, Box::new(self)).at(span)
    }

    pub(crate) fn constant(value: Value, span: Span) -> Self {
        Self { kind: ExprKind::Constant(value), span, height: 1 }
    }

    pub(crate) fn register(name: &str, span: Span) -> Self {
        Self { kind: ExprKind::Register(name.into()), span, height: 1 }
    }

    pub(crate) fn binary(op: BinaryOp, left: Self, right: Self) -> Result<Self, Diagnostic> {
        let span = left.span.to(right.span);
        ExprKind::Binary(op, Box::new(left), Box::new(right)).at(span)
    }
}
