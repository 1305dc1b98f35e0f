//! Exercises, which the engine marks.

use serde::{Deserialize, Serialize};

use crate::report::Verdict;
use crate::stepper::Walk;

/// What a student is asked to do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ExerciseKind {
    /// Give the verdict on the condition.
    #[default]
    Predict,
    /// Step the machine to the condition, or to undefined behaviour if the program has it.
    Reach,
    /// Rule the condition and undefined behaviour out, by changes of which none could be weaker.
    Fix,
}

/// A student's answer, for the [`ExerciseKind`] of the same name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Attempt {
    /// The verdict that they expect.
    Predict(Verdict),
    /// The moves that they have made.
    Reach(Walk),
    /// The query has the changed program, and this is the one that was set.
    Fix(String),
}

/// The judgement on an [`Attempt`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Marking {
    /// The exercise is solved.
    pub is_right: bool,
    /// It does not give the answer away.
    pub feedback: String,
}

/// What a test can be set as.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Exercises {
    /// The test without the comments and `expect` lines that may hold the answer.
    pub source: String,
    /// Each kind, with the reason if the test does not suit it.
    pub kinds: Vec<(ExerciseKind, Option<String>)>,
}
