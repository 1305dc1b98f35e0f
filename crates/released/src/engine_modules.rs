//! The modules of `weaklens-engine`.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::fmt::{Debug, Display};
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use weaklens_engine as engine;
use weaklens_graph as graph;
use weaklens_lang as lang;

module! { engine::execution }

whole_enum! { engine::execution::Ending {
    Done, Discarded, Waiting { thread: usize, span: lang::Span, for_ever: bool }, Cut,
    Stuck { thread: usize, span: lang::Span, fault: lang::operator::Fault }, Prefix,
} }
implements! { engine::execution::Ending: Clone + Copy + Debug + Eq + PartialEq + Send + Sync }

whole_struct! { engine::execution::Execution {
    graph: graph::Graph, ending: engine::execution::Ending, outcome: Vec<lang::Value>,
    thin_air: Vec<graph::EventId>,
} }
implements! { engine::execution::Execution: Clone + Debug + Send + Sync }

module! { engine::link }

open_struct! { engine::link::View {
    query: engine::Query, tab: engine::link::Tab, focus: engine::Focus, relations: BTreeMap<String, bool>,
    unfolded: BTreeSet<String>, scheme: Option<String>, projection: engine::link::Projection,
    walk: engine::Walk, frame: Option<usize>, after: Option<String>, seq: bool,
    contrast: Option<engine::Disagreement>, check: Option<String>, exercise: Option<engine::link::Exercise>,
    reading: Option<String>,
} }
implements! { engine::link::View:
    Clone + Debug + Default + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}
functions! { engine::link::View {
    of(engine::Query) -> engine::link::View;
    exercise(engine::Query, engine::ExerciseKind, &str) -> engine::link::View;
    encode(self: &engine::link::View) -> String;
    decode(&str) -> Result<engine::link::View, engine::link::LinkError>;
} }

open_struct! { engine::link::Exercise {
    kind: engine::ExerciseKind, prompt: String, original: String, lesson: Option<(String, usize)>,
    solved: bool,
} }
implements! { engine::link::Exercise:
    Clone + Debug + Default + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

open_enum! { engine::link::Tab { Why, Step, Compile, Drf, Refine, Model, Compare, Repair } }
implements! { engine::link::Tab:
    Clone + Copy + Debug + Default + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

numbered_enum! { engine::link::Projection { Mixed, Source, Target, All } }
implements! { engine::link::Projection:
    Clone + Copy + Debug + Default + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

open_enum! { engine::link::LinkError { Damaged, Newer(u32), NewerView, TooLarge } }
implements! { engine::link::LinkError: Clone + Debug + Display + Eq + Error + PartialEq + Send + Sync }

constants! { engine::link { VERSION: u32 } }

module! { engine::mixed }

numbered_enum! { engine::mixed::NodeKind {
    Read, Write, WriteThenMfence, NonTemporalWrite, SfenceThenWrite, WriteBetweenFences, Update, FailedUpdate,
    Mfence, Sfence, ErasedFence, Init,
} }
implements! { engine::mixed::NodeKind: Clone + Copy + Debug + Eq + PartialEq + Send + Sync }
constants! { engine::mixed::NodeKind { NAMES: [&'static str; 12] } }
functions! { engine::mixed::NodeKind {
    of(&graph::Event, lang::scheme::Scheme) -> Option<engine::mixed::NodeKind>;
} }

whole_struct! { engine::mixed::MixedGraph {
    scheme: lang::scheme::Scheme, graph: graph::Graph, target: engine::mixed::Expansion,
} }
implements! { engine::mixed::MixedGraph: Clone + Debug + Send + Sync }
functions! { engine::mixed::MixedGraph {
    lift(&graph::Graph, lang::scheme::Scheme) -> engine::mixed::MixedGraph;
    source_projection(self: &engine::mixed::MixedGraph) -> graph::Graph;
} }

whole_struct! { engine::mixed::Expansion { graph: graph::Graph, holders: Vec<graph::EventId> } }
implements! { engine::mixed::Expansion: Clone + Debug + Send + Sync }
functions! { engine::mixed::Expansion {
    of(&graph::Graph, bool) -> engine::mixed::Expansion;
} }
fn mixed_expansion_held_by(
    it: &engine::mixed::Expansion,
    node: graph::EventId,
) -> impl Iterator<Item = &graph::Event> + Send + Sync {
    it.held_by(node)
}

functions! { engine::mixed {
    source_side() -> engine::model::Model;
    target_side(lang::scheme::Scheme) -> Option<engine::model::Model>;
} }

module! { engine::model }

open_struct! { engine::model::BuiltIn {
    name: &'static str, title: &'static str, summary: &'static str, file: Option<&'static str>,
} }
implements! { engine::model::BuiltIn: Debug + Send + Sync }
functions! { engine::model::BuiltIn {
    named(&str) -> Option<&'static engine::model::BuiltIn>;
    copy(self: &engine::model::BuiltIn, &str) -> Option<String>;
    constructs(self: &engine::model::BuiltIn) -> Vec<(&'static str, bool)>;
    has_machine(self: &engine::model::BuiltIn) -> bool;
    default_for(&lang::Program) -> &'static str;
    supporting(&lang::Program) -> Vec<String>;
    steppable(&lang::Program) -> Vec<String>;
} }

open_struct! { engine::model::Model {
    name: String, title: String, plan: Arc<graph::cat::Plan>, lowering: lang::Lowering, porf_acyclic: bool,
    coherent: bool, splits_updates: bool, reexecution: Option<engine::model::Reexecution>, has_axioms: bool,
    switched_off: Vec<graph::cat::Check>,
} }
implements! { engine::model::Model: Clone + Debug + Send + Sync }
functions! { engine::model::Model {
    load(&str, &BTreeMap<String, String>) -> Result<engine::model::Model, engine::model::ModelError>;
    without(self: engine::model::Model, &[String]) -> engine::model::Model;
    defines(self: &engine::model::Model, lang::ast::Feature) -> bool;
    unsupported(self: &engine::model::Model, &lang::Program) -> Option<(lang::Diagnostic, Vec<String>)>;
    remarks(self: &engine::model::Model, &lang::Program) -> Vec<lang::Diagnostic>;
} }
fn model_model_weakenings(it: &engine::model::Model) -> impl Iterator<Item = String> + Send + Sync {
    it.weakenings()
}

numbered_enum! { engine::model::Reexecution { All, Xmc } }
implements! { engine::model::Reexecution: Clone + Copy + Debug + Eq + PartialEq + Send + Sync }

whole_enum! { engine::model::ModelError { Unknown(lang::Diagnostic), InText(lang::Diagnostic, String) } }
implements! { engine::model::ModelError: Debug + Send + Sync }

constants! { engine::model {
    BUILT_IN: &'static [engine::model::BuiltIn], FILES: &'static [(&'static str, &'static str)],
    LIBRARY: [&'static str; 3],
} }
functions! { engine::model {
    file(&str, &'a BTreeMap<String, String>) -> Option<&'a str>;
    includes(&str) -> Vec<String>;
    with_includes(&str, &BTreeMap<String, String>) -> Vec<String>;
} }

module! { engine::search }

whole_enum! { engine::search::Goal { Any, Condition(bool), Values(Vec<(usize, lang::Value)>) } }
implements! { engine::search::Goal: Clone + Debug + Eq + PartialEq + Send + Sync }
functions! { engine::search::Goal {
    outcome(&[lang::Value]) -> engine::search::Goal;
    may_hold(self: &engine::search::Goal, &lang::Program, &[lang::Value]) -> bool;
} }

whole_struct! { engine::search::Strategy { cyclic: bool, coherent: bool, prune: bool } }
implements! { engine::search::Strategy: Clone + Copy + Debug + Eq + PartialEq + Send + Sync }
constants! { engine::search::Strategy {
    ALL_CANDIDATES: engine::search::Strategy, PRUNED_CANDIDATES: engine::search::Strategy,
} }
functions! { engine::search::Strategy {
    for_executions(&engine::test::Test) -> engine::search::Strategy;
} }

whole_struct! { engine::search::Finding { consistent: bool, ending: engine::execution::Ending } }
implements! { engine::search::Finding: Clone + Copy + Debug + Eq + PartialEq + Send + Sync }

implements! { engine::search::Search<'a>: Clone + Debug + Send + Sync }
functions! { engine::search::Search<'a> {
    new(&'a engine::test::Test, engine::search::Strategy, engine::search::Goal) -> engine::search::Search<'a>;
    is_finished(self: &engine::search::Search<'a>) -> bool;
    is_bounded(self: &engine::search::Search<'a>) -> bool;
    steps(self: &engine::search::Search<'a>) -> u64;
    fraction_done(self: &engine::search::Search<'a>) -> f64;
    split(self: &mut engine::search::Search<'a>) -> Option<engine::search::Search<'a>>;
    advance(self: &mut engine::search::Search<'a>, u64) -> Option<engine::search::Finding>;
    passes(self: &mut engine::search::Search<'a>, usize) -> bool;
    graph(self: &'s engine::search::Search<'a>) -> &'s graph::Graph;
    outcome(self: &'s engine::search::Search<'a>) -> &'s [lang::Value];
    execution(self: &engine::search::Search<'a>, engine::execution::Ending) -> engine::execution::Execution;
} }

module! { engine::test }

open_struct! { engine::test::Test {
    source: String, program: lang::Program, model: engine::model::Model, code: lang::Code,
    warnings: Vec<lang::Diagnostic>,
} }
implements! { engine::test::Test: Clone + Debug + Send + Sync }
functions! { engine::test::Test {
    new(&engine::Query) -> Result<engine::test::Test, Box<engine::test::Refusal>>;
    keys(self: &engine::test::Test) -> Vec<String>;
    line_of(self: &engine::test::Test, lang::Span) -> u32;
} }

whole_struct! { engine::test::Refusal {
    status: engine::Status, message: engine::Message, offers: Vec<String>, test: Option<String>,
    model: Option<String>,
} }
implements! { engine::test::Refusal: Clone + Debug + Send + Sync }

module! { engine::why }

functions! { engine::why {
    counted(u64, &str) -> String;
} }

module! { engine::why::cases }

numbered_enum! { engine::why::cases::Coverage { Whole, Prefixes, Partial } }
implements! { engine::why::cases::Coverage: Clone + Copy + Debug + Eq + PartialEq + Send + Sync }

whole_struct! { engine::why::cases::Case {
    axiom: Option<usize>, shape: String, candidates: Vec<engine::execution::Execution>,
} }
implements! { engine::why::cases::Case: Clone + Debug + Send + Sync }

whole_struct! { engine::why::cases::CaseSplit {
    cases: Vec<engine::why::cases::Case>, coverage: engine::why::cases::Coverage,
} }
implements! { engine::why::cases::CaseSplit: Clone + Debug + Send + Sync }
async fn why_cases_case_split_of(
    test: &engine::test::Test,
    goal: &engine::search::Goal,
    meter: &engine::Meter,
) -> engine::why::cases::CaseSplit {
    engine::why::cases::CaseSplit::of(test, goal, meter).await
}
