//! Re-executions, as a strip of graphs.

use serde::{Deserialize, Serialize};
use weaklens_render::Picture;

/// The graph that the first re-execution starts from is built by Execute alone. Execute also leads
/// from each one's result to the start of the next, and from the last to the exhibit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReexecutionTrace {
    pub frames: Vec<Frame>,
    pub reexecutions: Vec<Reexecuted>,
    /// Its last frame is the exhibit's graph.
    pub arrives: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Frame {
    pub title: String,
    pub caption: String,
    pub picture: Picture,
    /// The one that it belongs to, by position.
    pub reexecution: usize,
}

/// One use of the rule Re-Execute, or an attempt at one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reexecuted {
    /// The frames of the old graph and the new, with their events marked. The guided steps lie between.
    pub before: usize,
    pub after: usize,
    /// One for each event of the new graph, in the order of its nodes.
    pub events: Vec<Rebuilt>,
    pub premises: Vec<Requirement>,
    /// The user chose the committed events.
    pub by_hand: bool,
}

impl Reexecuted {
    pub fn holds(&self) -> bool {
        self.premises.iter().all(|premise| premise.failure.is_none())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Rebuilt {
    pub committed: bool,
    /// The node of the old graph that the embedding maps it to.
    pub image: Option<usize>,
}

/// A premise of the rule.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Requirement {
    pub name: String,
    pub sentence: String,
    pub failure: Option<String>,
}
