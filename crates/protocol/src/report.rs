//! What can be asked of the engine, and what it answers. All of it is plain data that serialises.

use serde::{Deserialize, Serialize};
use weaklens_lang::{Diagnostic, Position};

use crate::coverage::{Cut, IncompleteMethod};
use crate::query::Sampling;
use crate::words::counted;

/// From the best to the worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    #[default]
    Complete,
    /// A limit was met. [`Report::cuts`] says which.
    Bounded,
    /// Time or memory ran out, or the user cancelled.
    Stopped,
    Unsupported,
    Error,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Observation {
    #[default]
    Never,
    Sometimes,
    Always,
}

/// An error, a warning or a remark.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Message {
    pub text: String,
    pub hint: Option<String>,
    pub position: Option<Position>,
    /// The cat file that the position is in; otherwise it is in the test.
    pub file: Option<String>,
}

impl Message {
    pub fn plain(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    #[doc(hidden)]
    pub fn at(diagnostic: &Diagnostic, source: &str) -> Self {
        let position = Some(diagnostic.span.position(source));
        Self { text: diagnostic.message.clone(), hint: diagnostic.hint.clone(), position, file: None }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    pub test: Option<String>,
    /// The extension of a file in the test's format.
    pub extension: String,
    pub model: String,
    pub status: Status,
    /// Each limit that the search met.
    #[serde(default)]
    pub cuts: Vec<Cut>,
    /// If there is one, an outcome that was not found may still be allowed, whatever the status.
    #[serde(default)]
    pub incomplete_method: Option<IncompleteMethod>,
    /// Why the status is `unsupported` or `error`.
    pub message: Option<Message>,
    /// Models that support the test, if this one does not.
    pub offers: Vec<String>,
    /// The model builds graphs by re-execution, so [`Query::rounds`] applies.
    pub reexecutes: bool,
    /// The models with a machine that support the test.
    pub steppable: Vec<String>,
    /// All the built-in models that do.
    pub supporting: Vec<String>,
    pub axioms: Vec<Axiom>,
    /// The relations that the model names, each with its meaning.
    pub relations: Vec<(String, String)>,
    pub warnings: Vec<Message>,
    pub keys: Vec<String>,
    /// The outcomes found, among other combinations of their values, in order.
    pub rows: Vec<Row>,
    /// Outcomes left out of `rows`. Only [`Task::Run`] lists them all.
    pub rows_omitted: usize,
    pub condition: Option<Condition>,
    pub observation: Observation,
    /// Complete consistent graphs. With `states`, final states instead, and with `sampled`, runs with an outcome.
    pub executions: u64,
    /// How many states of a machine were visited, if it was searched.
    pub states: Option<u64>,
    /// The random runs that were made, and how those without an outcome ended.
    pub sampled: Option<Sampling>,
    pub other_runs: Vec<OtherRuns>,
    /// The search stopped at its cap on memory.
    pub out_of_memory: bool,
    /// How many of them satisfy the condition.
    pub positive: u64,
    pub undefined: bool,
    pub hangs: bool,
    /// For an L-machine, whether a race was found, so that the premise of its theorem fails.
    pub racy: Option<bool>,
    pub flags: Vec<String>,
    /// The answer to the test's own question.
    pub headline: Option<Headline>,
    pub expectations: Vec<Expectation>,
}

impl Report {
    /// For a test that could not even be asked about.
    pub fn error(message: Message, model: Option<&str>) -> Self {
        Self {
            model: model.unwrap_or("rc11").into(),
            status: Status::Error,
            message: Some(message),
            ..Self::default()
        }
    }

    /// Whether every execution of the model was visited.
    pub fn is_exhaustive(&self) -> bool {
        self.status == Status::Complete && self.incomplete_method.is_none()
    }

    /// How much was searched: "3 executions", "120 states" or "1000 random runs".
    pub fn extent(&self) -> String {
        match (self.sampled, self.states) {
            (Some(sampled), _) => counted(sampled.runs.into(), "random run"),
            (_, Some(states)) => counted(states, "state"),
            _ => counted(self.executions, "execution"),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Condition {
    /// `exists`, `~exists` or `forall`.
    pub quantifier: String,
    pub text: String,
    /// In herd7's syntax where that can say it, and otherwise as written.
    pub herd: String,
}

/// A line `expect MODEL CLAIM`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Expectation {
    pub model: String,
    pub claim: String,
    pub line: u32,
    /// Known only for the report's own model.
    pub holds: Option<bool>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    pub values: Vec<String>,
    pub verdict: Verdict,
    pub executions: u64,
    pub satisfies_condition: bool,
    /// The first random run with this outcome.
    pub first_run: Option<u32>,
    /// Some execution with this outcome has undefined behaviour.
    pub racy: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    Allowed,
    Forbidden,
    /// No execution has it, but the search was cut or can miss some, or the program is undefined.
    #[default]
    NotFound,
    /// A `forall` condition holds in every execution.
    Guaranteed,
    /// A `forall` condition fails in some execution.
    Violated,
    Undefined,
    Hangs,
    Flagged,
}

/// A sentence in three parts: "`a == 1` is **forbidden** in RC11".
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Headline {
    pub verdict: Verdict,
    pub subject: String,
    pub predicate: String,
    pub qualifier: String,
}

impl std::fmt::Display for Headline {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} {} {}", self.subject, self.predicate, self.qualifier)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Axiom {
    pub name: String,
    pub sentence: Option<String>,
}

/// The random runs that ended in one way, other than with an outcome.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OtherRuns {
    /// `undefined`, `hang`, `cut`, `discarded` or `blocked`.
    pub ending: String,
    pub runs: u64,
    pub first_run: u32,
}

impl OtherRuns {
    pub fn words(&self) -> &'static str {
        match self.ending.as_str() {
            "undefined" => "undefined behaviour",
            "hang" => "waits for ever",
            "cut" => "cut at a bound",
            "discarded" => "discarded",
            _ => "pending operations wait for each other",
        }
    }
}
