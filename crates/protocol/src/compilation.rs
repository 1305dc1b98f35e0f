//! A test beside what it compiles to.

use serde::{Deserialize, Serialize};
use weaklens_render::Picture;

use crate::explanation::{AnnotatedGraph, Reason};
use crate::focus::Focus;
use crate::report::Status;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Compilation {
    pub scheme: String,
    /// The source model's name and title, and the machine's name.
    pub source_model: String,
    pub source_title: String,
    pub machine: String,
    pub lines: Vec<CompiledLine>,
    /// The worse of the two sides' statuses.
    pub status: Status,
    /// The source has undefined behaviour, so no outcome counts as a miscompilation.
    pub undefined: bool,
    pub keys: Vec<String>,
    pub rows: Vec<CompiledRow>,
    pub summary: String,
    pub mixed: Option<AnnotatedMixedGraph>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CompiledLine {
    pub text: String,
    pub source_line: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CompiledRow {
    pub values: Vec<String>,
    pub seen: Seen,
}

impl CompiledRow {
    #[doc(hidden)]
    pub fn new(values: Vec<String>, seen: Seen) -> Self {
        Self { values, seen }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Seen {
    TargetOnly,
    SourceOnly,
    Both,
}

/// A mixed execution graph with its two projections.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AnnotatedMixedGraph {
    pub focus: Focus,
    pub outcome: Vec<String>,
    /// The outcome as a condition.
    pub subject: String,
    pub examples: u64,
    /// With both sides' cycles.
    pub picture: Picture,
    /// Why the source side gets no verdict from this graph, if it does not.
    pub unjudged: Option<String>,
    /// What each side has against it.
    pub source_reason: Option<Reason>,
    pub target_reason: Option<Reason>,
    /// The projections, each judged by its own model.
    pub source: AnnotatedGraph,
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
