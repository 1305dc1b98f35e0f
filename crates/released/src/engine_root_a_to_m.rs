//! The items at the root of `weaklens-engine`, from A to M.

use std::fmt::{Debug, Display};

use serde::Serialize;
use serde::de::DeserializeOwned;
use weaklens_engine as engine;
use weaklens_lang as lang;
use weaklens_render as render;

open_struct! { engine::Accesses {
    location: String, writes: Vec<(usize, String)>, reads: Vec<(usize, String, usize)>,
} }
implements! { engine::Accesses: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }

same! { engine::Architecture, lang::hardware::Architecture }
numbered_enum! { engine::Architecture { X86, Arm, Power } }

open_enum! { engine::Aspect { Postponement, ScFront, NonAtomics, WriteFronts, Gamma, Consume, EarlyJoin } }
implements! { engine::Aspect: Clone + Copy + Debug + Eq + PartialEq + Send + Sync }
constants! { engine::Aspect { ALL: [engine::Aspect; 7] } }
functions! { engine::Aspect {
    words(self: engine::Aspect) -> (&'static str, &'static str, &'static str);
    is_on_in(self: engine::Aspect, &str) -> bool;
    switched_in(self: engine::Aspect, &str) -> String;
} }

open_enum! { engine::Attempt { Predict(engine::Verdict), Reach(engine::Walk), Fix(String) } }
implements! { engine::Attempt: Clone + Debug + DeserializeOwned + PartialEq + Serialize + Send + Sync }

open_struct! { engine::Axiom { name: String, sentence: Option<String> } }
implements! { engine::Axiom:
    Clone + Debug + DeserializeOwned + Eq + Ord + PartialEq + PartialOrd + Serialize + Send + Sync
}

open_struct! { engine::Badge { text: String, meaning: String, thread: Option<usize> } }
implements! { engine::Badge: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }

open_struct! { engine::Case { axiom: String, shape: String, candidates: u64 } }
implements! { engine::Case: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }

open_struct! { engine::Cell {
    text: String, detail: String, badges: Vec<engine::Badge>, readers: Vec<usize>, changed: bool,
    after_gap: bool, tentative: bool,
} }
implements! { engine::Cell:
    Clone + Debug + Default + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

open_struct! { engine::Certification {
    title: String, timeline: Vec<engine::Taken>, snapshots: Vec<engine::Snapshot>, obstacle: Option<String>,
} }
implements! { engine::Certification:
    Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

open_struct! { engine::Change {
    line: u32, words: String, range: (u32, u32), text: String, x86: String, armv8: String,
} }
implements! { engine::Change: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }

open_struct! { engine::CodeLine { line: u32, before: String, next: String, after: String } }
implements! { engine::CodeLine:
    Clone + Debug + Default + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

whole_struct! { engine::Commitment { reexecution: usize, events: Vec<usize> } }
implements! { engine::Commitment:
    Clone + Debug + Default + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

open_struct! { engine::Compared { model: String, status: engine::Status, undefined: bool } }
implements! { engine::Compared: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }

open_struct! { engine::ComparedRow {
    values: Vec<String>, verdicts: Vec<engine::Verdict>, differs: bool, satisfies_condition: bool,
} }
implements! { engine::ComparedRow:
    Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

open_struct! { engine::Comparison {
    keys: Vec<String>, models: Vec<engine::Compared>, rows: Vec<engine::ComparedRow>,
} }
implements! { engine::Comparison:
    Clone + Debug + Default + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}
fn comparison_of<'a>(reports: impl IntoIterator<Item = &'a engine::Report>) -> engine::Comparison {
    engine::Comparison::of(reports)
}
fn comparison_with_verdict<'a>(
    it: &'a engine::Comparison,
    row: &'a engine::ComparedRow,
    verdict: engine::Verdict,
) -> impl Iterator<Item = &'a str> + Send + Sync {
    it.with_verdict(row, verdict)
}

open_struct! { engine::Compilation {
    scheme: String, source_model: String, source_title: String, machine: String,
    lines: Vec<engine::CompiledLine>, status: engine::Status, undefined: bool, keys: Vec<String>,
    rows: Vec<engine::CompiledRow>, summary: String, mixed: Option<engine::MixedExhibit>,
} }
implements! { engine::Compilation: Clone + Debug + DeserializeOwned + PartialEq + Serialize + Send + Sync }
constants! { engine::Compilation { X86_SOURCE: &'static str } }
functions! { engine::Compilation {
    miscompiles(self: &engine::Compilation) -> bool;
    heading(self: &engine::Compilation, engine::Seen) -> String;
} }

open_struct! { engine::CompiledLine { text: String, source_line: Option<u32> } }
implements! { engine::CompiledLine:
    Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

open_struct! { engine::CompiledRow { values: Vec<String>, seen: engine::Seen } }
implements! { engine::CompiledRow:
    Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

open_struct! { engine::Condition { quantifier: String, text: String, herd: String } }
implements! { engine::Condition: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }

open_struct! { engine::Contrast { summary: String, exhibit: Option<engine::Exhibit> } }
implements! { engine::Contrast: Clone + Debug + DeserializeOwned + PartialEq + Serialize + Send + Sync }

whole_struct! { engine::Disagreement { outcome: Vec<String>, allowing: String, forbidding: String } }
implements! { engine::Disagreement:
    Clone + Debug + Default + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

implements! { engine::Engine: Clone + Default }
functions! { engine::Engine {
    start(self: &engine::Engine, engine::Request) -> engine::Job;
    answer(self: &engine::Engine, engine::Request) -> engine::Response;
    search_machine(&engine::Query, bool) -> Option<engine::Report>;
    forget_stopped(self: &engine::Engine);
} }
fn engine_with_workers(workers: impl engine::Workers + 'static) -> engine::Engine {
    engine::Engine::with_workers(workers)
}

open_struct! { engine::Evidence {
    headline: Option<engine::Headline>, notes: Vec<String>, exhibit: Option<engine::Exhibit>,
    moves: Vec<String>, obstacle: Option<String>,
} }
implements! { engine::Evidence: Clone + Debug + DeserializeOwned + PartialEq + Serialize + Send + Sync }

open_enum! { engine::ExerciseKind { Predict, Reach, Fix } }
implements! { engine::ExerciseKind:
    Clone + Copy + Debug + Default + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

open_struct! { engine::Exercises { source: String, kinds: Vec<(engine::ExerciseKind, Option<String>)> } }
implements! { engine::Exercises: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }

open_struct! { engine::Exhibit {
    picture: render::Picture, reason: Option<engine::Reason>, notes: Vec<engine::Note>,
} }
implements! { engine::Exhibit: Clone + Debug + DeserializeOwned + PartialEq + Serialize + Send + Sync }

open_struct! { engine::Expectation { model: String, claim: String, line: u32, holds: Option<bool> } }
implements! { engine::Expectation:
    Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

open_struct! { engine::Explanation {
    focus: engine::Focus, headline: engine::Headline, notes: Vec<String>, allowed_in_sc: Option<bool>,
    cases: Vec<engine::Case>, examples: u64, exhibit: Option<engine::Exhibit>, film: Option<engine::Film>,
    workbench: Option<engine::Workbench>,
} }
implements! { engine::Explanation: Clone + Debug + DeserializeOwned + PartialEq + Serialize + Send + Sync }

open_struct! { engine::Film {
    frames: Vec<engine::Frame>, reexecutions: Vec<engine::Reexecuted>, arrives: bool,
} }
implements! { engine::Film: Clone + Debug + DeserializeOwned + PartialEq + Serialize + Send + Sync }

whole_struct! { engine::Focus {
    target: Option<engine::Target>, case: usize, example: u64, commit: Option<engine::Commitment>,
    draw: Vec<String>, edits: Option<Vec<engine::GraphEdit>>,
} }
implements! { engine::Focus:
    Clone + Debug + Default + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

open_struct! { engine::Frame {
    title: String, caption: String, picture: render::Picture, reexecution: usize,
} }
implements! { engine::Frame: Clone + Debug + DeserializeOwned + PartialEq + Serialize + Send + Sync }

open_enum! { engine::GraphEdit { Read { read: usize, source: usize }, Earlier(usize) } }
implements! { engine::GraphEdit:
    Clone + Copy + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

open_struct! { engine::Guarantee {
    locations: Vec<String>, premises: Vec<engine::Premise>, conclusion: String,
} }
implements! { engine::Guarantee: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }

open_struct! { engine::Headline {
    verdict: engine::Verdict, subject: String, predicate: String, qualifier: String,
} }
implements! { engine::Headline:
    Clone + Debug + DeserializeOwned + Display + Eq + PartialEq + Serialize + Send + Sync
}

implements! { engine::Job: Sized }
functions! { engine::Job {
    run(self: &mut engine::Job, u32) -> Option<engine::Response>;
    stop(self: &engine::Job);
    progress(self: &engine::Job) -> engine::Progress;
} }

same! { engine::Language, lang::translate::Language }
open_enum! { engine::Language { Wl, Cpp, Rust, Litmus } }

open_enum! { engine::Load { Witness, Run(u32) } }
implements! { engine::Load:
    Clone + Copy + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

open_struct! { engine::LocalDrf { chosen: Option<engine::Guarantee>, alone: Vec<engine::Guarantee> } }
implements! { engine::LocalDrf: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }
constants! { engine::LocalDrf { MODEL: &'static str } }

open_struct! { engine::Marking { is_right: bool, feedback: String } }
implements! { engine::Marking: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }

open_struct! { engine::Message {
    text: String, hint: Option<String>, position: Option<lang::Position>, file: Option<String>,
} }
implements! { engine::Message:
    Clone + Debug + Default + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}
fn message_plain(text: impl Into<String>) -> engine::Message {
    engine::Message::plain(text)
}

implements! { engine::Meter: Debug + Default }
fn meter_run<T>(work: impl AsyncFnOnce(&engine::Meter) -> T) -> T {
    engine::Meter::run(work)
}

open_struct! { engine::MixedExhibit {
    focus: engine::Focus, outcome: Vec<String>, subject: String, examples: u64, picture: render::Picture,
    unjudged: Option<String>, source_reason: Option<engine::Reason>, target_reason: Option<engine::Reason>,
    source: engine::Exhibit, target: engine::Exhibit,
} }
implements! { engine::MixedExhibit: Clone + Debug + DeserializeOwned + PartialEq + Serialize + Send + Sync }

open_struct! { engine::Move {
    key: String, label: String, rule: String, refusal: Option<String>, keeps_target: Option<bool>,
    cell: Option<(usize, usize)>, has_aside: bool,
} }
implements! { engine::Move: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }
