//! The released traits as a client implements them, and the impls that hold for any type argument.

use std::fmt::Debug;
use std::hash::Hash;

use weaklens_engine::Workers;
use weaklens_lang::Diagnostic;
use weaklens_lang::ast::Expr;
use weaklens_lang::scan::{Descent, Scanner};
use weaklens_lang::thread::Incidental;

type Parsed<T> = Result<T, Diagnostic>;

/// It has only the required method.
struct Parser<'a>(Scanner<'a>);

impl<'a> Descent<'a> for Parser<'a> {
    fn scanner(&mut self) -> &mut Scanner<'a> {
        &mut self.0
    }
}

fn nested<'a, P: Descent<'a>, T>(parser: &mut P, inner: impl FnOnce(&mut P) -> Parsed<T>) -> Parsed<T> {
    parser.nested(inner)
}

fn separated<'a, P: Descent<'a>, T>(
    parser: &mut P,
    close: &str,
    item: impl FnMut(&mut P) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    parser.separated(close, item)
}

fn infix<'a, P: Descent<'a>>(
    parser: &mut P,
    binding: u8,
    operand: fn(&mut P) -> Parsed<Expr>,
) -> Parsed<Expr> {
    parser.infix(binding, operand)
}

/// It is neither `Send` nor `Sync`, and implements nothing else.
struct Pool(*const ());

impl Workers for Pool {
    fn available(&self) -> usize {
        1
    }

    fn run(&self, _: Vec<Box<dyn FnOnce() + Send + '_>>) {}
}

implements! { Box<dyn Workers>: Debug }
implements! { Incidental<Pool>: Eq + Hash }
