//! What an explanation is about: its target, its page, and the user's changes to what is shown.

use serde::{Deserialize, Serialize};

/// What to explain, and which page of the explanation. Pages that do not exist fall back to the last.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Focus {
    /// Without one, what matters most: undefined behaviour, then the condition, then the first outcome.
    pub target: Option<Target>,
    /// A position in [`crate::Explanation::cases`].
    pub case: usize,
    /// Which of the graphs to show, from 0.
    pub example: u64,
    /// Events to commit in a re-execution, in place of the engine's choice.
    pub commit: Option<Commitment>,
    /// More of the model's relations to draw, by name.
    pub draw: Vec<String>,
    /// Changes to the graph that is shown. With any list, the explanation has an [`crate::EditableGraph`].
    pub edits: Option<Vec<GraphEdit>>,
}

/// Something that a program may or may not do.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Target {
    /// That the condition holds, or for `forall` that it fails.
    Condition,
    /// One value for each key.
    Outcome(Vec<String>),
    /// That a run has undefined behaviour.
    Undefined,
    /// That a run waits for ever.
    Hang,
    /// A race of an L-machine.
    Race,
    /// That an execution raises the model's flag of this name.
    Flag(String),
}

/// The events that the user commits in one re-execution.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Commitment {
    /// A position in [`crate::ReexecutionTrace::reexecutions`].
    pub reexecution: usize,
    /// Positions in [`crate::Reexecuted::events`].
    pub events: Vec<usize>,
}

/// Events are named by the numbers of an [`crate::EditableGraph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum GraphEdit {
    /// A read takes its value from another write.
    Read {
        /// The read that changes.
        read: usize,
        /// Its new write, to the same location.
        source: usize,
    },
    /// This write changes places with the one before it in modification order.
    Earlier(usize),
}
