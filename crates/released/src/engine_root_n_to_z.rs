//! The items at the root of `weaklens-engine`, from N to Z.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};

use serde::Serialize;
use serde::de::DeserializeOwned;
use weaklens_engine as engine;
use weaklens_lang as lang;
use weaklens_render as render;

open_struct! { engine::Note { text: String, nodes: Vec<usize> } }
implements! { engine::Note: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }

numbered_enum! { engine::Observation { Never, Sometimes, Always } }
implements! { engine::Observation:
    Clone + Copy + Debug + Default + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

open_struct! { engine::Optimisation {
    status: engine::Status, sound: Option<bool>, summary: String, keys: Vec<String>, added: Vec<Vec<String>>,
    adds_undefined: bool, witness: Option<engine::Evidence>, refutation: Option<engine::Evidence>,
    offers: Vec<engine::Transformation>,
} }
implements! { engine::Optimisation: Clone + Debug + DeserializeOwned + PartialEq + Serialize + Send + Sync }

open_struct! { engine::OtherRuns { ending: String, runs: u64, first_run: u32 } }
implements! { engine::OtherRuns: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }
functions! { engine::OtherRuns {
    words(self: &engine::OtherRuns) -> &'static str;
} }

same! { engine::Position, lang::Position }

open_struct! { engine::Premise { theorem: String, reasoning: String, model: String, holds: Option<bool> } }
implements! { engine::Premise: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }

open_struct! { engine::Progress { executions: u64, states: u64, runs: u64, fraction: f64 } }
implements! { engine::Progress:
    Clone + Copy + Debug + Default + DeserializeOwned + Display + PartialEq + Serialize + Send + Sync
}

open_struct! { engine::Query {
    source: String, model: Option<String>, files: BTreeMap<String, String>, unroll: u32, rounds: u32,
    memory: u32, random: Option<engine::Sampling>, locations: Vec<String>, without: Vec<String>,
} }
implements! { engine::Query:
    Clone + Debug + Default + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}
constants! { engine::Query { MAX_UNROLL: u32, DEFAULT_ROUNDS: u32, MAX_ROUNDS: u32, DEFAULT_MEMORY: u32 } }
fn query_new(source: impl Into<String>) -> engine::Query {
    engine::Query::new(source)
}
fn query_under(it: engine::Query, model: impl Into<String>) -> engine::Query {
    it.under(model)
}

open_struct! { engine::Reason {
    axiom: String, sentence: Option<String>, formula: String, steps: Vec<engine::ReasonStep>,
    also: Vec<String>,
} }
implements! { engine::Reason: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }
functions! { engine::Reason {
    walk(self: &engine::Reason, &render::Picture) -> String;
} }

open_struct! { engine::ReasonStep {
    from: usize, to: usize, relation: String, is_membership: bool, meaning: Option<String>,
    definition: Option<String>, edges: Vec<(usize, usize)>, parts: Vec<engine::ReasonStep>,
} }
implements! { engine::ReasonStep:
    Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}
functions! { engine::ReasonStep {
    caption(self: &engine::ReasonStep, &render::Picture) -> String;
    set(self: &engine::ReasonStep) -> &str;
} }

open_struct! { engine::Rebuilt { committed: bool, image: Option<usize> } }
implements! { engine::Rebuilt: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }

open_struct! { engine::Reexecuted {
    before: usize, after: usize, events: Vec<engine::Rebuilt>, premises: Vec<engine::Requirement>,
    by_hand: bool,
} }
implements! { engine::Reexecuted: Clone + Debug + DeserializeOwned + PartialEq + Serialize + Send + Sync }
functions! { engine::Reexecuted {
    holds(self: &engine::Reexecuted) -> bool;
} }

open_struct! { engine::Refinement {
    status: engine::Status, sound: Option<bool>, summary: String, values: Vec<String>, trace: Vec<String>,
    difference: Option<String>,
} }
implements! { engine::Refinement:
    Clone + Debug + Default + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}
constants! { engine::Refinement { MODEL: &'static str, AFTER: &'static str } }

open_struct! { engine::Repair {
    focus: engine::Focus, status: engine::Status, is_reachable: bool, summary: String,
    suggestions: Vec<engine::Suggestion>, interleaving: Vec<String>,
} }
implements! { engine::Repair: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }

open_struct! { engine::Report {
    test: Option<String>, extension: String, model: String, status: engine::Status,
    message: Option<engine::Message>, offers: Vec<String>, reexecutes: bool, steppable: Vec<String>,
    supporting: Vec<String>, axioms: Vec<engine::Axiom>, relations: Vec<(String, String)>,
    warnings: Vec<engine::Message>, keys: Vec<String>, rows: Vec<engine::Row>, rows_omitted: usize,
    condition: Option<engine::Condition>, observation: engine::Observation, executions: u64,
    states: Option<u64>, sampled: Option<engine::Sampling>, other_runs: Vec<engine::OtherRuns>,
    out_of_memory: bool, positive: u64, undefined: bool, hangs: bool, racy: Option<bool>, flags: Vec<String>,
    headline: Option<engine::Headline>, expectations: Vec<engine::Expectation>,
} }
implements! { engine::Report:
    Clone + Debug + Default + DeserializeOwned + PartialEq + Serialize + Send + Sync
}
functions! { engine::Report {
    markdown(self: &engine::Report) -> String;
    csv(self: &engine::Report) -> String;
    extent(self: &engine::Report) -> String;
    error(engine::Message, Option<&str>) -> engine::Report;
} }

whole_struct! { engine::Request { query: engine::Query, task: engine::Task } }
implements! { engine::Request: Clone + Debug + DeserializeOwned + PartialEq + Serialize + Send + Sync }

open_struct! { engine::Requirement { name: String, sentence: String, failure: Option<String> } }
implements! { engine::Requirement:
    Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

open_struct! { engine::Response {
    report: engine::Report, explanation: Option<engine::Explanation>,
    compilation: Option<engine::Compilation>, stepper: Option<engine::Stepper>, drf: Option<engine::LocalDrf>,
    refinement: Option<engine::Refinement>, safety: Vec<engine::SafetyCheck>,
    contrast: Option<engine::Contrast>, repair: Option<engine::Repair>,
    optimisation: Option<engine::Optimisation>, translation: Option<lang::translate::Translation>,
    exercises: Option<engine::Exercises>, marking: Option<engine::Marking>,
} }
implements! { engine::Response:
    Clone + Debug + Default + DeserializeOwned + PartialEq + Serialize + Send + Sync
}
functions! { engine::Response {
    of(engine::Report) -> engine::Response;
} }

open_struct! { engine::Row {
    values: Vec<String>, verdict: engine::Verdict, executions: u64, satisfies_condition: bool,
    first_run: Option<u32>, racy: bool,
} }
implements! { engine::Row: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }
functions! { engine::Row {
    verdict_in_words(self: &engine::Row) -> &'static str;
} }

open_struct! { engine::SafetyCheck {
    name: String, premise: String, holds: Option<bool>, conclusion: String, witness: Option<engine::Exhibit>,
} }
implements! { engine::SafetyCheck: Clone + Debug + DeserializeOwned + PartialEq + Serialize + Send + Sync }

whole_struct! { engine::Sampling { runs: u32, seed: u32 } }
implements! { engine::Sampling:
    Clone + Copy + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

same! { engine::Scheme, lang::scheme::Scheme }

numbered_enum! { engine::Seen { TargetOnly, SourceOnly, Both } }
implements! { engine::Seen:
    Clone + Copy + Debug + DeserializeOwned + Eq + Ord + PartialEq + PartialOrd + Serialize + Send + Sync
}

open_struct! { engine::Snapshot {
    threads: Vec<engine::ThreadView>, tables: Vec<engine::Table>, end: Option<(engine::Verdict, String)>,
    race: Option<String>,
} }
implements! { engine::Snapshot: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }
functions! { engine::Snapshot {
    text_tables(self: &engine::Snapshot) -> Vec<render::table::TextTable>;
} }

numbered_enum! { engine::Status { Complete, Bounded, Stopped, Unsupported, Error } }
implements! { engine::Status:
    Clone + Copy + Debug + Default + DeserializeOwned + Eq + Ord + PartialEq + PartialOrd + Serialize + Send
    + Sync
}

open_struct! { engine::Stepper {
    focus: engine::Focus, headline: Option<engine::Headline>, walk: engine::Walk, notes: Vec<String>,
    timeline: Vec<engine::Taken>, obstacle: Option<String>, snapshots: Vec<engine::Snapshot>,
    outlook: Option<String>, certification: Option<engine::Certification>, is_at_target: bool,
} }
implements! { engine::Stepper: Clone + Debug + DeserializeOwned + PartialEq + Serialize + Send + Sync }

open_struct! { engine::Suggestion { changes: Vec<engine::Change>, cost: i32, source: String } }
implements! { engine::Suggestion:
    Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

open_struct! { engine::Table {
    title: String, caption: String, columns: Vec<String>, rows: Vec<(String, Vec<engine::Cell>)>,
} }
implements! { engine::Table:
    Clone + Debug + Default + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

open_struct! { engine::Taken { thread: usize, label: String, rule: String, sentence: String } }
implements! { engine::Taken: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }

open_enum! { engine::Target { Condition, Outcome(Vec<String>), Undefined, Hang, Race, Flag(String) } }
implements! { engine::Target: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }

open_enum! { engine::Task {
    Run, Explain(engine::Focus), Compile(String, engine::Focus), Step(engine::Focus, engine::Walk),
    Trace(engine::Focus, engine::Walk), Safety, Drf, Contrast(engine::Disagreement), Fix(engine::Focus),
    Relax(engine::Focus), Repair(engine::Focus), Refine(String), RefineSeq(String),
    Translate(lang::translate::Language), Pose, Mark(engine::Attempt),
} }
implements! { engine::Task: Clone + Debug + DeserializeOwned + PartialEq + Serialize + Send + Sync }

open_struct! { engine::ThreadView {
    thread: usize, name: String, status: String, code: Vec<engine::CodeLine>,
    registers: Vec<(String, String)>, moves: Vec<engine::Move>, aside: Option<String>,
} }
implements! { engine::ThreadView:
    Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

open_struct! { engine::Transformation {
    family: String, title: String, source: String, claimed_sound: Option<bool>, claim: String,
} }
implements! { engine::Transformation:
    Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

same! { engine::Translation, lang::translate::Translation }

open_enum! { engine::Verdict {
    Allowed, Forbidden, NotFound, Guaranteed, Violated, Undefined, Hangs, Flagged,
} }
implements! { engine::Verdict:
    Clone + Copy + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

open_struct! { engine::Walk {
    trace: Vec<String>, position: usize, attempt_at: Option<engine::Target>, load: Option<engine::Load>,
    aside: Option<(String, usize)>,
} }
implements! { engine::Walk:
    Clone + Debug + Default + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}
functions! { engine::Walk {
    loading(engine::Load) -> engine::Walk;
    then(self: engine::Walk, String) -> engine::Walk;
    along(Vec<String>) -> engine::Walk;
} }

open_struct! { engine::Workbench { locations: Vec<engine::Accesses>, axioms: Vec<(String, bool)> } }
implements! { engine::Workbench: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }
