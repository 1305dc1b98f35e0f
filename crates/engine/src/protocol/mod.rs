//! What can be asked of the engine, and what it answers. All of it is plain data that serialises.

mod guarantees;
mod step;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use weaklens_lang::{Diagnostic, Lowering, Position};
use weaklens_render::Picture;

pub use self::guarantees::*;
pub use self::step::*;
use crate::why::counted;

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
    /// A machine's search stops before it takes more than this many MiB.
    pub memory: u32,
    pub random: Option<Sampling>,
    /// The set L that the local guarantees are asked about.
    pub locations: Vec<String>,
}

impl Default for Query {
    fn default() -> Self {
        Self {
            source: String::new(),
            model: None,
            files: BTreeMap::new(),
            unroll: Lowering::DEFAULT_UNROLL,
            memory: Self::DEFAULT_MEMORY,
            random: None,
            locations: Vec::new(),
        }
    }
}

impl Query {
    pub const MAX_UNROLL: u32 = 1000;
    pub const DEFAULT_MEMORY: u32 = 1024;

    pub fn new(source: impl Into<String>) -> Self {
        Self { source: source.into(), ..Self::default() }
    }

    pub fn under(self, model: impl Into<String>) -> Self {
        Self { model: Some(model.into()), ..self }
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
    /// The outcomes, and the local data-race-freedom guarantees of PS2.1.
    Drf,
    /// The outcomes, and whether this program refines the query's in SEQ.
    RefineSeq(String),
}

/// What to explain, and which page of the explanation. Pages that do not exist fall back to the last.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Focus {
    /// Without one, what matters most: undefined behaviour, then the condition, then the first outcome.
    pub target: Option<Target>,
    pub case: usize,
    pub example: u64,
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
    /// A loop or a range of values was cut.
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
    pub model: String,
    pub status: Status,
    /// Why the status is `unsupported` or `error`.
    pub message: Option<Message>,
    /// Models that support the test, if this one does not.
    pub offers: Vec<String>,
    /// The models with a machine that support the test.
    pub steppable: Vec<String>,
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
    /// No execution has it, but the search was cut or the program is undefined.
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

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The focus as it was understood.
    pub focus: Focus,
    pub headline: Headline,
    pub notes: Vec<String>,
    /// For an allowed target, whether sequential consistency allows it too, if that is known.
    pub allowed_in_sc: Option<bool>,
    /// For a target without executions, its candidates grouped by reason, the most instructive first.
    pub cases: Vec<Case>,
    /// How many graphs there are to page through: executions, or candidates of the chosen case.
    pub examples: u64,
    pub exhibit: Option<Exhibit>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Case {
    pub axiom: String,
    /// The relations around its cycle: "po; rf; po; fr".
    pub shape: String,
    pub candidates: u64,
}

/// One graph, and what there is to say about it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Exhibit {
    pub picture: Picture,
    /// The rule that it breaks.
    pub reason: Option<Reason>,
    pub notes: Vec<Note>,
}

/// A sentence about some nodes of a picture.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Note {
    pub text: String,
    pub nodes: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reason {
    pub axiom: String,
    pub sentence: Option<String>,
    /// As the model writes it.
    pub formula: String,
    pub steps: Vec<ReasonStep>,
    /// Other axioms that the graph breaks.
    pub also: Vec<String>,
}

impl Reason {
    /// Its top steps in one line: "a –hb→ d –eco→ a".
    pub fn walk(&self, picture: &Picture) -> String {
        let name = |node: usize| picture.nodes[node].name.as_str();
        let edges = self.steps.iter().filter(|step| !step.is_membership);
        let hops: String = edges.map(|step| format!(" –{}→ {}", step.relation, name(step.to))).collect();
        format!("{}{hops}", self.steps.first().map_or("", |step| name(step.from)))
    }
}

/// One edge of a cycle or of a derivation, or a node's membership of a set.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReasonStep {
    /// Positions among the picture's nodes.
    pub from: usize,
    pub to: usize,
    pub relation: String,
    pub is_membership: bool,
    pub meaning: Option<String>,
    pub definition: Option<String>,
    /// The picture's edges that it comes down to.
    pub edges: Vec<(usize, usize)>,
    pub parts: Vec<ReasonStep>,
}

impl ReasonStep {
    /// "b –sw→ c", or "b (W.rel y 1) is in Release".
    pub fn caption(&self, picture: &Picture) -> String {
        let (from, to) = (&picture.nodes[self.from], &picture.nodes[self.to]);
        match self.is_membership {
            true => format!("{} ({}) is in {}", from.name, from.label, self.set()),
            false => format!("{} –{}→ {}", from.name, self.relation, to.name),
        }
    }

    /// For a membership, the set without its brackets.
    pub fn set(&self) -> &str {
        self.relation.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(&self.relation)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Compilation {
    pub scheme: String,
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
    /// What each side's text over mixed nodes has against it.
    pub source_reason: Option<Reason>,
    pub target_reason: Option<Reason>,
    /// The projections, each judged by its own model.
    pub source: Exhibit,
    pub target: Exhibit,
}
