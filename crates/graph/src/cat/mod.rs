//! The cat language: parse a model, compile it to a plan, evaluate it on a graph, and explain it.

mod analysis;
mod base;
mod compile;
mod cost;
mod derive;
mod evaluate;
mod parse;
mod plan;
mod simplify;
pub mod syntax;

use weaklens_lang::Diagnostic;

pub use base::Base;
pub use compile::PREDEFINED;
pub use derive::{Explainer, Step, StepKind, Violation};
pub use evaluate::{Evaluation, Scratch};
pub use parse::{parse, parse_expression};
pub use plan::{Check, NodeId, Plan};
pub use syntax::{Role, Test};

/// The definitions that every model starts with.
pub const PRELUDE: &str = include_str!("prelude.cat");

/// What a model's text can refer to.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    /// The text of a file that it includes.
    pub include: &'a dyn Fn(&str) -> Option<String>,
    /// Names for the bits of [`crate::Event::tags`].
    pub tags: &'a [&'static str],
}

impl Plan {
    pub fn compile(text: &str, surroundings: Surroundings<'_>) -> Result<Self, Diagnostic> {
        compile::compile(text, surroundings)
    }
}
