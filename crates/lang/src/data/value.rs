//! What registers and memory hold: known values, and terms over values that are not known yet.

use std::sync::Arc;

use super::deferred::Deferred;
use super::integer::IntegerType;
use super::location::Locations;
use super::operator::{BinaryOp, Fault, UnaryOp};

/// An address, as a block and an offset. It has no bits, so no number is ever an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Pointer {
    /// A position in [`Locations::objects`].
    pub object: u32,
    /// In cells. It may lie outside the object, until it is used.
    pub offset: i32,
}

/// What a register or a cell holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    /// An integer. See [`crate::integer`] for those of fewer bits.
    Int(i64),
    /// The pointer to nothing. It is false, but not equal to 0.
    Null,
    /// The address of a cell.
    Pointer(Pointer),
    /// Two values as one.
    Pair(Arc<Pair>),
    /// What a racy read gives in PS^IR. It can stand for any value.
    Undef,
    /// In memory only: nothing was stored yet.
    Uninit,
    /// In memory only: what `free` leaves.
    Freed,
    /// It depends on a read whose write is not chosen yet.
    Symbolic(Arc<Term>),
}

/// The halves of a [`Value::Pair`].
#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Pair {
    /// What `fst` gives.
    pub first: Value,
    /// What `snd` gives.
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

/// An expression over symbols, which waits for their values.
#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Term {
    /// The result of one read.
    Symbol(Symbol),
    /// An operator on a symbolic value.
    Unary {
        /// The operator.
        op: UnaryOp,
        /// What it applies to.
        operand: Value,
        /// Its leaves and operators, counted as a tree.
        size: u32,
    },
    /// An operator on two values, of which one at least is symbolic.
    Binary {
        /// The operator.
        op: BinaryOp,
        /// Its left side.
        left: Value,
        /// Its right side.
        right: Value,
        /// Its leaves and operators, counted as a tree.
        size: u32,
    },
}

impl Value {
    /// The value that stands for this read's result.
    pub fn symbol(symbol: Symbol) -> Self {
        Self::Symbolic(Arc::new(Term::Symbol(symbol)))
    }

    /// Whether it has no symbol in it.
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

    /// Whether it is this symbol plus a number that changes its low byte, so that no value of the symbol equals it.
    pub fn always_differs_from(&self, symbol: Symbol) -> bool {
        self.offset_from(symbol).is_some_and(|offset| offset as u8 != 0)
    }

    fn offset_from(&self, symbol: Symbol) -> Option<i64> {
        let Self::Symbolic(term) = self else { return None };
        match (Deferred::of(self), &**term) {
            (Some((Deferred::Convert(to), operand)), _) if to != IntegerType::BOOL => {
                operand.offset_from(symbol)
            }
            (_, Term::Symbol(own)) => (*own == symbol).then_some(0),
            (
                _,
                Term::Binary { op: BinaryOp::Add, left: rest, right: Self::Int(by), .. }
                | Term::Binary { op: BinaryOp::Add, left: Self::Int(by), right: rest, .. },
            ) => Some(rest.offset_from(symbol)?.wrapping_add(*by)),
            (_, Term::Binary { op: BinaryOp::Subtract, left, right: Self::Int(by), .. }) => {
                Some(left.offset_from(symbol)?.wrapping_sub(*by))
            }
            _ => None,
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
