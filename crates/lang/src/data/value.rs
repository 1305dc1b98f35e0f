//! What registers and memory hold: known values, and terms over values that are not known yet.

use std::sync::Arc;

use super::deferred::Deferred;
use super::integer::IntegerType;
use super::location::Locations;
use super::operator::{BinaryOp, Fault, UnaryOp};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Pointer {
    pub object: u32,
    pub offset: i32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    Int(i64),
    Null,
    Pointer(Pointer),
    Pair(Arc<Pair>),
    /// What a racy read gives in PS^IR. It can stand for any value.
    Undef,
    /// In memory only: nothing was stored yet.
    Uninit,
    /// In memory only: what `free` leaves.
    Freed,
    Symbolic(Arc<Term>),
}

#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Pair {
    pub first: Value,
    pub second: Value,
    pub(crate) size: u32,
}

/// Stands for the result of a read whose write is not chosen yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(pub u64);

impl Symbol {
    /// With this bit, an expression over the symbol waits for it, even one such as `a * 0`.
    pub const STRICT: u64 = 1 << 63;
}

#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Term {
    Symbol(Symbol),
    Unary { op: UnaryOp, operand: Value, size: u32 },
    Binary { op: BinaryOp, left: Value, right: Value, size: u32 },
}

impl Value {
    pub fn symbol(symbol: Symbol) -> Self {
        Self::Symbolic(Arc::new(Term::Symbol(symbol)))
    }

    pub fn is_known(&self) -> bool {
        !matches!(self, Self::Symbolic(_))
    }

    /// How a branch takes it, if that is known.
    pub fn truth(&self) -> Option<bool> {
        match self {
            Self::Symbolic(_) | Self::Undef => None,
            Self::Int(0) | Self::Null => Some(false),
            _ => Some(true),
        }
    }

    /// Its size as a tree. Sharing can make that exponential in the length of the program.
    pub(crate) fn size(&self) -> u32 {
        match self {
            Self::Pair(pair) => pair.size,
            Self::Symbolic(term) => match **term {
                Term::Symbol(_) => 1,
                Term::Unary { size, .. } | Term::Binary { size, .. } => size,
            },
            _ => 1,
        }
    }

    /// Puts in the symbols that `lookup` knows, and computes what can then be computed.
    pub fn substitute(&self, lookup: &impl Fn(Symbol) -> Option<Value>) -> Result<Self, Fault> {
        let Self::Symbolic(term) = self else { return Ok(self.clone()) };
        match &**term {
            Term::Symbol(symbol) => Ok(lookup(*symbol).unwrap_or_else(|| self.clone())),
            Term::Unary { op, operand, .. } => op.apply(operand.substitute(lookup)?),
            Term::Binary { op, left, right, .. } => {
                let left = left.substitute(lookup)?;
                op.short_circuit(&left).map_or_else(|| op.apply(left, right.substitute(lookup)?), Ok)
            }
        }
    }

    /// The leftmost symbol in it.
    pub fn first_symbol(&self) -> Option<Symbol> {
        let Self::Symbolic(term) = self else { return None };
        match &**term {
            Term::Symbol(symbol) => Some(*symbol),
            Term::Unary { operand, .. } => operand.first_symbol(),
            Term::Binary { left, right, .. } => left.first_symbol().or_else(|| right.first_symbol()),
        }
    }

    pub(crate) fn is_strict(&self) -> bool {
        self.first_symbol().is_some_and(|symbol| symbol.0 & Symbol::STRICT != 0)
    }

    /// As [`Self::show`], with a term written out over the names of its symbols.
    pub fn show_term(&self, locations: &Locations, name: &dyn Fn(Symbol) -> String) -> String {
        let Self::Symbolic(term) = self else { return self.show(locations) };
        let show = |value: &Self| value.show_term(locations, name);
        if let Some((deferred, operands)) = Deferred::of(self) {
            return format!("{}({})", deferred.name(), show(operands));
        }
        let operand = |value: &Self| {
            if value.is_known() || value.size() == 1 { show(value) } else { format!("({})", show(value)) }
        };
        match &**term {
            Term::Symbol(symbol) => name(*symbol),
            Term::Unary { op: UnaryOp::Negate, operand: value, .. } => format!("-{}", operand(value)),
            Term::Unary { op: UnaryOp::Not, operand: value, .. } => format!("!{}", operand(value)),
            Term::Unary { op: UnaryOp::First, operand: value, .. } => format!("fst({})", show(value)),
            Term::Unary { op: UnaryOp::Second, operand: value, .. } => format!("snd({})", show(value)),
            Term::Binary { op, left, right, .. } => match op.infix() {
                Some((symbol, _)) => format!("{} {symbol} {}", operand(left), operand(right)),
                None => format!("({}, {})", show(left), show(right)),
            },
        }
    }

    /// As [`Self::show`], for a value of this type.
    pub(crate) fn show_as(&self, ty: Option<IntegerType>, locations: &Locations) -> String {
        match *self {
            Self::Int(bits) if ty == Some(IntegerType::U64) => (bits as u64).to_string(),
            _ => self.show(locations),
        }
    }

    /// The value as the notation writes it.
    pub fn show(&self, locations: &Locations) -> String {
        match self {
            Self::Int(number) => number.to_string(),
            Self::Null => "null".into(),
            Self::Pointer(pointer) => format!("&{}", locations.pointee_name(*pointer)),
            Self::Pair(pair) => format!("({}, {})", pair.first.show(locations), pair.second.show(locations)),
            Self::Undef => "undef".into(),
            Self::Uninit => "uninit".into(),
            Self::Freed => "freed".into(),
            Self::Symbolic(_) => "?".into(),
        }
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Int(truth.into())
    }
}
