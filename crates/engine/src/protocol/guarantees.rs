//! Local data-race freedom, and refinement in SEQ.

use serde::{Deserialize, Serialize};

use super::Status;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LocalDrf {
    /// For the query's locations together, if it names any.
    pub chosen: Option<Guarantee>,
    pub alone: Vec<Guarantee>,
}

impl LocalDrf {
    /// The model that the theorems are about.
    pub const MODEL: &str = "ps2.1";
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Guarantee {
    pub locations: Vec<String>,
    /// From the weakest guarantee to the strongest.
    pub premises: Vec<Premise>,
    pub conclusion: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Premise {
    pub theorem: String,
    /// How it lets one reason: "without promises".
    pub reasoning: String,
    /// The L-machine. If the premise fails, that has a trace to [`super::Target::Race`].
    pub model: String,
    /// Unknown if the search was cut before it found a race.
    pub holds: Option<bool>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Refinement {
    pub status: Status,
    /// `false` means not shown sound: SEQ's simple refinement rejects some sound changes.
    pub sound: Option<bool>,
    pub summary: String,
    /// What the environment may put into memory and give to loads.
    pub values: Vec<String>,
    /// The steps up to a behaviour of the new program that the old one does not match, and how they differ.
    pub trace: Vec<String>,
    pub difference: Option<String>,
}

impl Refinement {
    /// The model whose programs SEQ reads.
    pub const MODEL: &str = "psir";
    /// The [`super::Message::file`] of a fault in the new program.
    pub const AFTER: &str = "the new program";
}
