//! Data-race freedom, robustness, and refinement.

use serde::{Deserialize, Serialize};

use crate::explanation::{AnnotatedGraph, Evidence};
use crate::report::Status;

/// The local data-race-freedom guarantees of PS2.1 that apply to a program.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LocalDrf {
    /// For the query's locations together, if it names any.
    pub chosen: Option<Guarantee>,
    /// For each location by itself.
    pub alone: Vec<Guarantee>,
}

impl LocalDrf {
    /// The model that the theorems are about.
    pub const MODEL: &str = "ps2.1";
}

/// What may be assumed of one set of locations, L.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Guarantee {
    /// The names in L.
    pub locations: Vec<String>,
    /// From the weakest guarantee to the strongest.
    pub premises: Vec<Premise>,
    /// The strongest guarantee whose premise holds, in a sentence.
    pub conclusion: String,
}

/// Whether one theorem applies: its L-machine must have no race.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Premise {
    /// "LDRF-PF", "LDRF-RA" or "LDRF-SC".
    pub theorem: String,
    /// How it lets one reason: "without promises".
    pub reasoning: String,
    /// The L-machine. If the premise fails, that has a trace to [`crate::Target::Race`].
    pub model: String,
    /// Unknown if the search was cut before it found a race.
    pub holds: Option<bool>,
}

/// Whether one thread may replace another in every context, by the sequential machine SEQ.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Refinement {
    /// `complete` with a proof or a counter-example, and otherwise `bounded` or `stopped`.
    pub status: Status,
    /// Whether there is a proof, a counter-example or neither.
    #[serde(default)]
    pub verdict: SeqVerdict,
    /// `true` only with a proof for all values, and `false` only with a counter-example. That means not
    /// shown sound: SEQ's simple refinement rejects some sound changes.
    pub sound: Option<bool>,
    /// The verdict in a sentence.
    pub summary: String,
    /// What the environment put into memory and gave to loads, in the search for a counter-example.
    pub values: Vec<String>,
    /// The steps up to a behaviour of the new program that the old one does not match, and how they differ.
    pub trace: Vec<String>,
    /// What the new program does at the end of `trace`, and the old one cannot.
    pub difference: Option<String>,
    /// Why there is no proof, where there is no counter-example either.
    #[serde(default)]
    pub gap: Option<String>,
}

/// What a [`Refinement`] rests on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SeqVerdict {
    /// An argument covers all values.
    Proved,
    /// [`Refinement::trace`] leads to a behaviour that only the new program has.
    CounterExample,
    /// There is none for [`Refinement::values`], which is not a proof.
    #[default]
    NoCounterExample,
}

impl Refinement {
    /// The model whose programs SEQ reads.
    pub const MODEL: &str = "psir";
    /// The [`crate::Message::file`] of a fault in the new program.
    pub const AFTER: &str = "the new program";
}

/// A condition under which one may reason with a stronger model.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SafetyCheck {
    /// "DRF-SC", "DRF-RA", "DRF-RLX" or "Robustness".
    pub name: String,
    /// The condition, in a sentence.
    pub premise: String,
    /// Unknown if the search was cut, or the theorem is not about such a program.
    pub holds: Option<bool>,
    /// What follows for this program.
    pub conclusion: String,
    /// An execution with a race, or with a cycle that no interleaving has.
    pub witness: Option<AnnotatedGraph>,
}

/// Whether a second program adds a behaviour to the first.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Optimisation {
    /// The worse of the two searches'.
    pub status: Status,
    /// For this program only. Unknown if a search was cut.
    pub sound: Option<bool>,
    /// The verdict in a sentence.
    pub summary: String,
    /// Those of the first program.
    pub keys: Vec<String>,
    /// The outcomes that only the second program has.
    pub added: Vec<Vec<String>>,
    /// Only the second program has undefined behaviour.
    pub adds_undefined: bool,
    /// How the second program gets the new behaviour, and why the first cannot.
    pub witness: Option<Evidence>,
    /// Why the first program lacks the first added outcome.
    pub refutation: Option<Evidence>,
    /// The papers' transformations that apply to the first program.
    pub offers: Vec<Transformation>,
}

/// A rewrite of the program that a compiler might make.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Transformation {
    /// "Reordering", "Sequentialisation" and so on.
    pub family: String,
    /// What it changes in this program.
    pub title: String,
    /// The program after it.
    pub source: String,
    /// Whether it is sound for all programs under this model, if a paper says.
    pub claimed_sound: Option<bool>,
    /// What the papers say of it, in words.
    pub claim: String,
}
