//! What can be asked of the engine, and what it answers. All of it is plain data that serialises.

mod comparison;
mod compilation;
mod coverage;
mod exercise;
mod film;
mod guarantees;
mod repair;
mod step;
mod why;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use weaklens_lang::translate::{Language, Translation};
use weaklens_lang::{Diagnostic, Lowering, Position};

pub use self::comparison::*;
pub use self::compilation::*;
pub use self::coverage::*;
pub use self::exercise::*;
pub use self::film::*;
pub use self::guarantees::*;
pub use self::repair::*;
pub use self::step::*;
pub use self::why::*;
use crate::explain::counted;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Request {
    pub query: Query,
    pub task: Task,
}

/// A test and the model to run it under.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Query {
    pub source: String,
    /// A built-in model or a name in `files`. Without one, the test's own default.
    pub model: Option<String>,
    /// The user's cat files, by name.
    pub files: BTreeMap<String, String>,
    pub unroll: u32,
    /// How often re-executions may bring in values that no graph had before.
    pub rounds: u32,
    /// A machine's search stops before it takes more than this many MiB.
    pub memory: u32,
    pub random: Option<Sampling>,
    /// The set L that the local guarantees are asked about.
    pub locations: Vec<String>,
    /// Axioms of the model to switch off, by name.
    pub without: Vec<String>,
}

impl Default for Query {
    fn default() -> Self {
        Self {
            source: String::new(),
            model: None,
            files: BTreeMap::new(),
            unroll: Lowering::DEFAULT_UNROLL,
            rounds: Self::DEFAULT_ROUNDS,
            memory: Self::DEFAULT_MEMORY,
            random: None,
            locations: Vec::new(),
            without: Vec::new(),
        }
    }
}

impl Query {
    pub const MAX_UNROLL: u32 = 1000;
    pub const DEFAULT_ROUNDS: u32 = 4;
    pub const MAX_ROUNDS: u32 = 1000;
    pub const DEFAULT_MEMORY: u32 = 1024;

    pub fn new(source: impl Into<String>) -> Self {
        Self { source: source.into(), ..Self::default() }
    }

    /// Axioms stay switched off only if the model stays.
    pub fn under(mut self, model: impl Into<String>) -> Self {
        let model = Some(model.into());
        self.without.retain(|_| model == self.model);
        Self { model, ..self }
    }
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

/// What to explain, and which page of the explanation. Pages that do not exist fall back to the last.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Focus {
    /// Without one, what matters most: undefined behaviour, then the condition, then the first outcome.
    pub target: Option<Target>,
    pub case: usize,
    pub example: u64,
    /// Events to commit in a re-execution, in place of the engine's choice.
    pub commit: Option<Commitment>,
    /// More of the model's relations to draw, by name.
    pub draw: Vec<String>,
    /// Changes to the graph that is shown. With any list, the explanation has a [`Workbench`].
    pub edits: Option<Vec<GraphEdit>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Target {
    /// That the condition holds, or for `forall` that it fails.
    Condition,
    /// One value for each key.
    Outcome(Vec<String>),
    Undefined,
    Hang,
    /// A race of an L-machine.
    Race,
    Flag(String),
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

    pub(crate) fn at(diagnostic: &Diagnostic, source: &str) -> Self {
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

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Condition {
    /// `exists`, `~exists` or `forall`.
    pub quantifier: String,
    pub text: String,
    /// In herd7's syntax where that can say it, and otherwise as written.
    pub herd: String,
}

/// A line `expect MODEL CLAIM`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Expectation {
    pub model: String,
    pub claim: String,
    pub line: u32,
    /// Known only for the report's own model.
    pub holds: Option<bool>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    Allowed,
    Forbidden,
    /// No execution has it, but the search was cut or can miss some, or the program is undefined.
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
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
