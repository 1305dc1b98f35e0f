//! A test beside what it compiles to.

use serde::{Deserialize, Serialize};
use weaklens_render::Picture;

use super::{Exhibit, Focus, Reason, Status};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
    pub mixed: Option<MixedExhibit>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Seen {
    TargetOnly,
    SourceOnly,
    Both,
}

/// A mixed execution graph with its two projections.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MixedExhibit {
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
    pub source: Exhibit,
    pub target: Exhibit,
}
