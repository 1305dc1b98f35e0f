//! Tests, models and searches, below `Request` and `Response`.

use std::collections::BTreeMap;

use weaklens_engine::execution::{Ending, Execution};
use weaklens_engine::link::{LinkError, Tab, View};
use weaklens_engine::mixed::{self, Expansion, MixedGraph, NodeKind};
use weaklens_engine::model::{self, BUILT_IN, BuiltIn, Model, ModelError};
use weaklens_engine::search::{Goal, Search, Strategy};
use weaklens_engine::test::Test;
use weaklens_engine::why::cases::{CaseSplit, Coverage};
use weaklens_engine::why::counted;
use weaklens_engine::{Meter, Query, Scheme, Status};
use weaklens_graph::cat::Scratch;
use weaklens_graph::{Graph, Kind};
use weaklens_lang::Value::{self, Int};
use weaklens_lang::ast::Feature;
use weaklens_lang::operator::Fault;
use weaklens_lang::{Mode, parse};

use crate::{MP, SB, all};

const LB: &str = "thread { a := [x]; [y] := 1 }\nthread { b := [y]; [x] := 1 }\nexists a + b == 2";

fn test(source: &str, model: &str) -> Test {
    Test::new(&Query::new(source).under(model)).unwrap()
}

fn load(name: &str) -> Model {
    Model::load(name, &BTreeMap::new()).unwrap()
}

fn is_consistent(model: &Model, graph: &Graph) -> bool {
    model.plan.on(graph, &mut Scratch::default()).is_consistent()
}

/// The rest of a search's findings, each with whether it is consistent.
fn findings(search: &mut Search<'_>) -> Vec<(bool, Execution)> {
    let mut found = Vec::new();
    while !search.is_finished() {
        found.extend(search.advance(10).map(|it| (it.consistent, search.execution(it.ending))));
    }
    found
}

fn executions(test: &Test, goal: Goal) -> Vec<Execution> {
    let found = findings(&mut Search::new(test, Strategy::for_executions(test), goal));
    found.into_iter().filter(|it| it.0).map(|it| it.1).collect()
}

fn outcomes(test: &Test, goal: Goal) -> Vec<String> {
    let show = |it: Execution| all(&it.outcome, |value| value.show(&test.code.locations)).join(" ");
    let mut outcomes = all(executions(test, goal), show);
    outcomes.sort();
    outcomes
}

#[test]
fn a_test_has_its_program_code_and_model() {
    let test = Test::new(&Query::new(MP)).unwrap();
    assert_eq!((&*test.source, test.program.name.as_deref(), &*test.model.name), (MP, Some("MP"), "rc11"));
    assert_eq!((test.code.routines.len(), test.code.unroll, test.warnings.len()), (3, 4, 0));
    assert_eq!(test.keys(), ["1:b", "1:a"]);
    assert_eq!(test.line_of(test.program.threads[1][0].span), 3);
}

#[test]
fn a_query_is_refused() {
    let refusal = |source: &str, model: &str| Test::new(&Query::new(source).under(model)).unwrap_err();
    let syntax = refusal("thread { [x] = 1 }", "rc11");
    assert_eq!((syntax.status, syntax.message.position.unwrap().column), (Status::Error, 14));
    let unknown = refusal(MP, "unheard");
    assert_eq!((unknown.test.as_deref(), unknown.model.as_deref()), (Some("MP"), Some("unheard")));
    let source = "thread { print 1 }";
    let print = refusal(source, "rc11");
    assert_eq!(print.status, Status::Unsupported);
    assert!(
        !print.offers.is_empty()
            && print.offers.iter().all(|it| test(source, it).model.defines(Feature::Print))
    );
}

#[test]
fn built_in_models_describe_themselves() {
    let traits = |it: Model| {
        (it.porf_acyclic, it.coherent, it.splits_updates, it.has_axioms, it.reexecution.is_some())
    };
    assert_eq!(
        ["sc", "rc11", "armv8", "xc20"].map(|name| traits(load(name))),
        [
            (true, true, false, true, false),
            (true, true, false, true, false),
            (false, true, true, true, false),
            (false, true, true, true, true)
        ]
    );
    assert_eq!(load("armv8").lowering.scheme, Scheme::named("armv8"));
    assert!(BUILT_IN.iter().all(|it| BuiltIn::named(it.name).unwrap().title == it.title));
    let (program, sc) = (parse(SB).unwrap(), BuiltIn::named("sc").unwrap());
    assert!(sc.has_machine() && model::file(sc.file.unwrap(), &BTreeMap::new()).is_some());
    assert_eq!(BuiltIn::default_for(&program), "rc11");
    assert!(BuiltIn::supporting(&program).contains(&"rc11".into()));
    assert!(BuiltIn::steppable(&program).contains(&"sc".into()));
    assert!(load("rc11").unsupported(&program).is_none());

    let mut query = Query::new(SB).under("copy.cat");
    query.files.insert("copy.cat".into(), sc.copy("sc").unwrap());
    assert_eq!(outcomes(&Test::new(&query).unwrap(), Goal::Any), ["0 1", "1 0", "1 1"]);
}

#[test]
fn a_model_is_loaded_from_files() {
    let files = [
        ("a.cat", "include \"b.cat\"\nacyclic po | com as Order"),
        ("b.cat", "let com = rf | mo | fr"),
        ("bad.cat", "acyclic"),
    ];
    let files = BTreeMap::from(files.map(|(name, text)| (name.to_string(), text.to_string())));
    assert_eq!(model::includes(&files["a.cat"]), ["b.cat"]);
    assert_eq!(model::with_includes("a.cat", &files), ["a.cat", "b.cat"]);
    let model = Model::load("a.cat", &files).unwrap();
    assert!(model.porf_acyclic);
    let weak = model.without(&["Order".into()]);
    assert_eq!((all(&weak.switched_off, |it| &*it.name), weak.plan.axioms().count()), (vec!["Order"], 0));
    assert!(matches!(Model::load("bad.cat", &files), Err(ModelError::InText(_, text)) if text == "acyclic"));
    assert!(matches!(Model::load("unheard", &files), Err(ModelError::Unknown(_))));
}

#[test]
fn a_search_finds_the_outcomes_of_its_goal() {
    let weak = test(SB, "rc11");
    assert_eq!(outcomes(&weak, Goal::Any), ["0 0", "0 1", "1 0", "1 1"]);
    assert_eq!(outcomes(&weak, Goal::Condition(true)), ["0 0"]);
    assert_eq!(outcomes(&weak, Goal::Values(vec![(1, Int(1))])), ["0 1", "1 1"]);
    assert_eq!(outcomes(&weak, Goal::outcome(&[Int(1), Int(0)])), ["1 0"]);
    assert_eq!(outcomes(&test(SB, "sc"), Goal::Any), ["0 1", "1 0", "1 1"]);
    assert_eq!(outcomes(&test(LB, "armv8"), Goal::Condition(true)), ["1 1"]);
    assert!(!Goal::Condition(true).may_hold(&weak.program, &[Int(1), Int(0)]));
}

#[test]
fn a_strategy_decides_which_graphs_are_built() {
    let test = test(LB, "rc11");
    let quickest = Strategy::for_executions(&test);
    assert_eq!((quickest.cyclic, quickest.coherent, quickest.prune), (false, true, true));
    let candidates = findings(&mut Search::new(&test, Strategy::ALL_CANDIDATES, Goal::Any));
    assert_eq!(candidates.len(), 4);
    assert!(candidates.iter().all(|(consistent, it)| *consistent == (it.outcome != [Int(1), Int(1)])));
    assert_eq!(executions(&test, Goal::Any).len(), 3);
}

#[test]
fn a_finding_has_its_graph() {
    let test = test(MP, "rc11");
    let mut search = Search::new(&test, Strategy::for_executions(&test), Goal::outcome(&[Int(5), Int(1)]));
    let finding = std::iter::repeat_with(|| search.advance(100)).take(100).flatten().next().unwrap();
    assert_eq!((finding.consistent, finding.ending), (true, Ending::Done));
    assert!(test.model.plan.axioms().all(|check| search.passes(check)));
    assert!(search.steps() > 0 && !search.is_bounded() && (0.0..=1.0).contains(&search.fraction_done()));
    let execution = search.execution(finding.ending);
    assert_eq!((search.graph(), search.outcome()), (&execution.graph, &execution.outcome[..]));
    let events = &execution.graph.events;
    assert_eq!(
        all(events, |it| it.kind),
        [Kind::Init, Kind::Init, Kind::Write, Kind::Write, Kind::Read, Kind::Read]
    );
    assert_eq!(
        all(events, |it| (it.thread, it.mode.name(), it.source)),
        [
            (0, "na", None),
            (0, "na", None),
            (1, "na", None),
            (1, "rel", None),
            (2, "acq", Some(3)),
            (2, "na", Some(2))
        ]
    );
    assert_eq!(
        all(&events[2..], |it| it.span.text(MP)),
        ["[d].na := 5", "[f].rel := 1", "[f].acq", "[d].na"]
    );
    assert_eq!((&events[3].after[..], &events[5].after[..]), (&[2][..], &[4][..]));
    assert_eq!(execution.graph.mo, [[0, 2], [1, 3]]);
    assert!(is_consistent(&test.model, &execution.graph));
}

#[test]
fn a_run_has_an_ending() {
    let ending = |source| executions(&test(source, "rc11"), Goal::Any)[0].ending;
    assert_eq!(ending("thread { assume [x] == 1 }"), Ending::Discarded);
    assert!(matches!(ending("thread { await [x] == 1 }"), Ending::Waiting { thread: 1, for_ever: true, .. }));
    assert!(matches!(
        ending("thread { assert [x] }"),
        Ending::Stuck { thread: 1, fault: Fault::Assertion, .. }
    ));
}

#[test]
fn the_halves_of_a_split_search_find_all_in_order() {
    let test = test(&"thread { a := fadd([x], 1) }\n".repeat(3), "rc11");
    let rest = |search: &mut Search<'_>| -> Vec<Vec<Value>> { all(findings(search), |it| it.1.outcome) };
    let mut search = Search::new(&test, Strategy::for_executions(&test), Goal::Any);
    let whole = rest(&mut search.clone());
    assert_eq!(whole.len(), 6);
    let mut other = loop {
        assert!(search.advance(1).is_none() && !search.is_finished());
        if let Some(other) = search.split() {
            break other;
        }
    };
    assert_eq!([rest(&mut search), rest(&mut other)].concat(), whole);
}

#[test]
fn a_forbidden_outcome_splits_into_cases() {
    let test = test(MP, "rc11");
    let split = Meter::run(async |meter| CaseSplit::of(&test, &Goal::Condition(true), meter).await);
    assert_eq!(split.coverage, Coverage::Whole);
    let [case] = &split.cases[..] else { panic!("not one case") };
    assert_eq!(test.model.plan.checks[case.axiom.unwrap()].name, "Coherence");
    assert_eq!(all(&case.candidates, |it| &it.outcome[..]), [[Int(0), Int(1)]]);
    assert_eq!([1, 2].map(|count| counted(count, "case")), ["1 case", "2 cases"]);
}

#[test]
fn a_graph_lifts_to_a_mixed_one() {
    let test = test("thread { [x].sc := 1; fence.acq; a := fadd([x], 1) }", "rc11-ex86");
    let (source, scheme) = (executions(&test, Goal::Any).remove(0).graph, Scheme::named("ex86").unwrap());
    let kinds = [NodeKind::Init, NodeKind::WriteThenMfence, NodeKind::ErasedFence, NodeKind::Update];
    assert_eq!(all(&source.events, |it| NodeKind::of(it, scheme)), kinds.map(Some));
    let lifted = MixedGraph::lift(&source, scheme);
    assert_eq!(lifted.target.holders, [0, 1, 1, 3]);
    assert_eq!(all(lifted.target.held_by(1), |it| it.mode), [Mode::Tso, Mode::Mf]);
    assert_eq!(all(&lifted.graph.events, |it| it.tags), [2048, 4, 1024, 64]);
    assert_eq!(lifted.source_projection(), source);
    assert!(is_consistent(&mixed::source_side(), &lifted.graph));
    assert!(is_consistent(&mixed::target_side(scheme).unwrap(), &lifted.graph));
    assert_eq!(Expansion::of(&source, true).holders, [0, 1, 2, 3, 3]);
}

#[test]
fn a_link_holds_its_view() {
    let mut view = View::of(Query::new("thread { [x] := 1 }").under("sc"));
    (view.tab, view.frame) = (Tab::Step, Some(2));
    assert_eq!(View::decode(&format!("index.html#{}", view.encode())).as_ref(), Ok(&view));
    let released = "v1.eJxFkd1uwjAMhV-l8nUvAO2q0p4EoclLXJqRxCV2RCfEu8-hK9z55-Scz-0drpXKLwx3EK7FEQygUyH03b07Lqdu-Oz23QN6S\
        Owp2lacNWOIJPbo0UPNhaMtPnooXLOXZ5kocbPd7w5tgdlzgiHXGHuI7FADZ1MeTz3cgk5ctTVmp_jdQpTmFsOuthibljPpZuBQj\
        HPXAy2Y5rjWjlMKL4kveFvtyQeVdWz2heKWvcKPHD35VSpuokSbxVz4h1wTG1AKi6kMFuPlCVSwfav2amYJq8ooUJXSrF-o72vRb\
        zVK8PRiGQu2tIPNR6WyiYSuMIwYhdpR2ZLkfflE7rI1tFBxQV7A7a-FfP73_wO7Vp7J";
    assert_eq!(View::decode(released).as_ref(), Ok(&view));
    assert_eq!(View::decode(&view.encode()[..12]), Err(LinkError::Damaged));
}
