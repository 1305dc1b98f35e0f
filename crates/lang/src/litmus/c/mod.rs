//! The threads of a `C` litmus test.

mod expression;
mod statement;
mod typed;
