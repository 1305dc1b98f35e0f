//! The theorems of "Extending the C/C++ Memory Model with Inline Assembly", on random programs.

use weaklens_engine::model::{self, Model};
use weaklens_engine::{Compilation, Engine, Focus, Query, Request, Scheme, Seen, Task};
use weaklens_explore::{Goal, Search, Strategy};
use weaklens_graph::cat::Scratch;
use weaklens_graph::execution::Graph;
use weaklens_models::MixedGraph;

use crate::programs::{Flavour, random, seeds};
use crate::support::{findings, found, outcomes, query, run, test};

const SCHEMES: [&str; 2] = ["ex86", "ex86:nt"];

fn compile(source: &str, scheme: &str) -> Compilation {
    let request = Request { query: Query::new(source), task: Task::Compile(scheme.into(), Focus::default()) };
    Engine::default().answer(request).compilation.unwrap()
}

fn assert_same(flavour: Flavour, other: &str) {
    let mut weak = 0;
    for source in seeds(500).map(|seed| random(seed, flavour, 6)) {
        let [ours, theirs] = ["rc11-ex86", other].map(|model| run(query(&source, model)));
        let summary = |it: &weaklens_engine::Report| (found(it), it.executions, it.undefined);
        assert_eq!(summary(&ours), summary(&theirs), "{source}");
        let sc = "acyclic po | rf | mo | fr";
        weak += usize::from(ours.executions > run(crate::support::under_text(&source, sc)).executions);
    }
    assert!(weak > 25, "only {weak} programs had a weak behaviour");
}

#[test]
fn without_assembly_it_is_rc11() {
    assert_same(Flavour::C, "rc11-cpp20");
}

#[test]
fn with_only_assembly_it_is_ex86() {
    assert_same(Flavour::Assembly, "ex86");
}

#[test]
fn the_standard_scheme_adds_no_outcome() {
    let defined = seeds(700)
        .map(|seed| random(seed, Flavour::Mixed, 6))
        .filter(|it| !run(query(it, "rc11-ex86")).undefined);
    let checked =
        defined.inspect(|it| assert!(outcomes(it, "ex86").is_subset(&outcomes(it, "rc11-ex86")), "{it}"));
    assert!(checked.count() > 400);
}

#[test]
fn the_non_temporal_scheme_adds_none_without_assembly() {
    for source in seeds(300).map(|seed| random(seed, Flavour::C, 6)) {
        assert!(!compile(&source, "ex86:nt").miscompiles(), "{source}");
    }
}

#[test]
fn the_non_temporal_scheme_miscompiles_a_relaxed_store_before_an_x86_store() {
    let source = "thread { [x].rlx := 1; asm { [y] := 1 } }\nthread { a := [y].acq; b := [x].rlx }";
    let compilation = compile(source, "ex86:nt");
    let added: Vec<_> =
        compilation.rows.iter().filter(|row| row.seen == Seen::TargetOnly).map(|row| &row.values).collect();
    assert!(compilation.miscompiles() && added == [&["1", "0"]]);
    let witness = compilation.mixed.unwrap();
    assert!(
        witness.outcome == ["1", "0"] && witness.source_reason.is_some() && witness.target_reason.is_none()
    );
    assert!(!compile(source, "ex86").miscompiles());
}

#[test]
fn the_printed_program_is_what_was_run() {
    for seed in seeds(100) {
        let (source, scheme) = (random(seed, Flavour::Mixed, 5), SCHEMES[seed as usize % 2]);
        let lines: Vec<String> = compile(&source, scheme).lines.into_iter().map(|line| line.text).collect();
        assert_eq!(outcomes(&lines.join("\n"), "ex86"), outcomes(&source, scheme), "{source}");
    }
}

fn is_consistent(model: &Model, graph: &Graph) -> bool {
    model.plan.evaluate(graph, &mut Scratch::default()).is_consistent()
}

fn load(name: &str) -> Model {
    Model::load(name, &Default::default()).unwrap()
}

fn mixed_graphs(source: &str, scheme: Scheme) -> Vec<MixedGraph> {
    let test = test(&query(source, "rc11-ex86"));
    let all = findings(&mut Search::new(&test, Strategy::ALL_CANDIDATES, Goal::Any));
    all.iter().map(|(_, candidate)| MixedGraph::lift(&candidate.graph, scheme)).collect()
}

/// Theorems D.7 and D.13, on every candidate, consistent or not.
#[test]
fn a_mixed_graph_is_consistent_on_a_side_exactly_when_its_projection_is() {
    let (source_side, source_model, target_model) =
        (weaklens_models::source_side(), load("rc11-ex86"), load("ex86"));
    for scheme in SCHEMES.map(|name| Scheme::named(name).unwrap()) {
        let (target_side, mut verdicts) =
            (weaklens_models::target_side(scheme).unwrap(), std::collections::BTreeSet::new());
        for source in seeds(200).map(|seed| random(seed, [Flavour::C, Flavour::Mixed][seed as usize % 2], 5))
        {
            for mixed in mixed_graphs(&source, scheme) {
                let sides =
                    (is_consistent(&source_side, &mixed.graph), is_consistent(&target_side, &mixed.graph));
                assert_eq!(
                    sides.0,
                    is_consistent(&source_model, &weaklens_models::untagged(mixed.graph.clone())),
                    "{source}"
                );
                assert_eq!(sides.1, is_consistent(&target_model, &mixed.target.graph), "{scheme}\n{source}");
                verdicts.insert(sides);
            }
        }
        assert!(verdicts.len() >= 3, "{verdicts:?}");
    }
}

#[test]
fn definition_d12_as_printed_breaks_the_transfer_principle() {
    let source = "thread { [x] := 1; [u].rel := 1; a := [y] }\nthread { [y] := 1; [v].rel := 1; b := [x] }";
    let mut files = std::collections::BTreeMap::new();
    let printed =
        model::file("mixed-ex86-nt.cat", &files).unwrap().replace("po?; [Kept \\ R-R]", "po?; [Kept]");
    files.insert("printed.cat".to_owned(), printed);
    let scheme = Scheme::named("ex86:nt").unwrap();
    let agrees = |side: &Model| {
        let on = |it: &MixedGraph| {
            is_consistent(side, &it.graph) == is_consistent(&load("ex86"), &it.target.graph)
        };
        mixed_graphs(source, scheme).iter().all(on)
    };
    assert!(agrees(&weaklens_models::target_side(scheme).unwrap()));
    assert!(!agrees(&Model::load("printed.cat", &files).unwrap()));
}
