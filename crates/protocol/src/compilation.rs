//! A test beside what it compiles to.

use serde::{Deserialize, Serialize};
use weaklens_render::Picture;

use crate::explanation::{AnnotatedGraph, Reason};
use crate::focus::Focus;
use crate::report::Status;

/// A test before and after a compilation scheme.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Compilation {
    /// Its name, with any options: `armv8:rmw-dep`.
    pub scheme: String,
    /// The source model's name and title, and the machine's name.
    pub source_model: String,
    /// What a sentence calls the source model.
    pub source_title: String,
    /// What a sentence calls the target.
    pub machine: String,
    /// The compiled program.
    pub lines: Vec<CompiledLine>,
    /// The worse of the two sides' statuses.
    pub status: Status,
    /// The source has undefined behaviour, so no outcome counts as a miscompilation.
    pub undefined: bool,
    /// The observed names, one for each value of a row.
    pub keys: Vec<String>,
    /// The outcomes of both sides. Those that only the target has come first.
    pub rows: Vec<CompiledRow>,
    /// Whether it is compiled correctly, in a sentence.
    pub summary: String,
    /// A graph for the focus, if one was found and can be drawn.
    pub mixed: Option<AnnotatedMixedGraph>,
}

/// A line of the compiled program.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CompiledLine {
    /// The line as it is printed.
    pub text: String,
    /// The line of the test that it comes from.
    pub source_line: Option<u32>,
}

/// An outcome of either side of a [`Compilation`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CompiledRow {
    /// One for each key.
    pub values: Vec<String>,
    /// The sides that have it.
    pub seen: Seen,
}

impl CompiledRow {
    #[doc(hidden)]
    pub fn new(values: Vec<String>, seen: Seen) -> Self {
        Self { values, seen }
    }
}

/// Which sides of a compilation have an outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Seen {
    /// Only the compiled program: a miscompilation, if the source was searched in full and is defined.
    TargetOnly,
    /// Only the source.
    SourceOnly,
    /// The source and the compiled program.
    Both,
}

/// A mixed execution graph with its two projections.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AnnotatedMixedGraph {
    /// The focus as it was understood.
    pub focus: Focus,
    /// The graph's value for each key.
    pub outcome: Vec<String>,
    /// The outcome as a condition.
    pub subject: String,
    /// How many graphs there are to page through.
    pub examples: u64,
    /// With both sides' cycles.
    pub picture: Picture,
    /// Why the source side gets no verdict from this graph, if it does not.
    pub unjudged: Option<String>,
    /// What each side has against it.
    pub source_reason: Option<Reason>,
    /// What the target side has against it.
    pub target_reason: Option<Reason>,
    /// The projections, each judged by its own model.
    pub source: AnnotatedGraph,
    /// The projection onto the target's events.
    pub target: AnnotatedGraph,
}

impl Compilation {
    /// The language that the x86 schemes were made for.
    pub const X86_SOURCE: &str = "rc11-ex86";

    /// The machine has an outcome that the language certainly forbids.
    pub fn miscompiles(&self) -> bool {
        self.status == Status::Complete
            && !self.undefined
            && self.rows.iter().any(|row| row.seen == Seen::TargetOnly)
    }

    /// The heading of a group of rows.
    pub fn heading(&self, seen: Seen) -> String {
        let machine = &self.machine;
        match (seen, self.status == Status::Complete) {
            (Seen::Both, _) => "In both".into(),
            (Seen::SourceOnly, true) => format!("Allowed by the language, but never on {machine}"),
            (Seen::SourceOnly, false) => format!("Allowed by the language, and not found on {machine}"),
            (Seen::TargetOnly, true) if !self.undefined => {
                format!("Seen on {machine}, but forbidden by the language")
            }
            (Seen::TargetOnly, _) => format!("Seen on {machine}, and not found in the language"),
        }
    }
}
