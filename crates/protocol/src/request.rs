//! TODO

use serde::{Deserialize, Serialize};
use weaklens_lang::translate::{Language, Translation};

use crate::comparison::{Contrast, Disagreement};
use crate::compilation::Compilation;
use crate::exercise::{Attempt, Exercises, Marking};
use crate::explanation::Explanation;
use crate::focus::Focus;
use crate::guarantees::{LocalDrf, Optimisation, Refinement, SafetyCheck};
use crate::query::Query;
use crate::repair::Repair;
use crate::report::Report;
use crate::stepper::{Stepper, Walk};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Request {
    pub query: Query,
    pub task: Task,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Task {
    /// All outcomes.
    Run,
    /// The outcomes, and why one thing can or cannot happen.
    Explain(Focus),
    /// The outcomes, and how they change when the test is compiled by the scheme of this name.
    Compile(String, Focus),
    /// The outcomes, and the state of the model's machine at one point of a trace, with its moves.
    Step(Focus, Walk),
    /// The same, with every state of the trace.
    Trace(Focus, Walk),
    /// The outcomes, and whether it is safe to reason with a stronger model.
    Safety,
    /// The same, with the local data-race-freedom guarantees of PS2.1 if that defines the program.
    Drf,
    /// The outcomes, and one graph of an outcome on which two models disagree.
    Contrast(Disagreement),
    /// The outcomes, and the least changes of modes and fences that rule the target out.
    Fix(Focus),
    /// The outcomes, and how far modes and fences can be weakened while the target stays ruled out.
    Relax(Focus),
    /// [`Self::Fix`] if the target can happen, and else [`Self::Relax`].
    Repair(Focus),
    /// The outcomes, and whether this program adds a behaviour to the query's.
    Refine(String),
    /// The outcomes, and whether this program refines the query's in SEQ.
    RefineSeq(String),
    /// The test in another language. Nothing is searched, so the report is empty.
    Translate(Language),
    /// The outcomes, and which exercises the test can be set as.
    Pose,
    /// The outcomes, and whether this answers the exercise.
    Mark(Attempt),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Response {
    pub report: Report,
    pub explanation: Option<Explanation>,
    pub compilation: Option<Compilation>,
    /// Absent if the model has no machine.
    pub stepper: Option<Stepper>,
    pub drf: Option<LocalDrf>,
    pub refinement: Option<Refinement>,
    pub safety: Vec<SafetyCheck>,
    pub contrast: Option<Contrast>,
    pub repair: Option<Repair>,
    pub optimisation: Option<Optimisation>,
    pub translation: Option<Translation>,
    pub exercises: Option<Exercises>,
    pub marking: Option<Marking>,
}

impl Response {
    pub fn of(report: Report) -> Self {
        Self { report, ..Self::default() }
    }
}
