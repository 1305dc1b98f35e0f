use std::collections::BTreeSet;
use std::path::Path;

use weaklens_engine::{Engine, Explanation, Focus, Query, Report, Request, Status, Task};
use weaklens_explore::{Ending, Execution, Goal, Search, Strategy};
use weaklens_graph::execution::Graph;
use weaklens_models::BoundProgram;

pub const C_MODELS: [&str; 7] = ["sc", "ra", "rc11", "rc11-cpp20", "rc11-ex86", "ex86", "ex86:nt"];
pub const ASM_MODELS: [&str; 3] = ["rc11-ex86", "ex86", "ex86:nt"];

pub fn query(source: &str, model: &str) -> Query {
    Query::new(source).under(model)
}

/// A query under a model given as text.
pub fn under_text(source: &str, cat: &str) -> Query {
    let mut query = query(source, "own.cat");
    query.files.insert("own.cat".into(), cat.into());
    query
}

pub fn run(query: Query) -> Report {
    Engine::default().answer(Request { query, task: Task::Run }).report
}

pub fn explain(query: Query) -> Explanation {
    let response = Engine::default().answer(Request { query, task: Task::Explain(Focus::default()) });
    response.explanation.unwrap_or_else(|| panic!("{:?}", response.report))
}

pub fn test(query: &Query) -> BoundProgram {
    BoundProgram::new(query).unwrap_or_else(|refusal| panic!("{:?} in\n{}", refusal.message, query.source))
}

/// Each as its values with spaces between them.
pub fn found(report: &Report) -> BTreeSet<String> {
    report
        .rows
        .iter()
        .filter(|row| row.verdict == weaklens_engine::Verdict::Allowed)
        .map(|row| row.values.join(" "))
        .collect()
}

pub fn outcomes(source: &str, model: &str) -> BTreeSet<String> {
    let report = run(query(source, model));
    assert_eq!(report.status, Status::Complete, "{:?} under {model} in\n{source}", report.message);
    found(&report)
}

/// All that a search finds, each with whether it is consistent.
pub fn findings(search: &mut Search<'_>) -> Vec<(bool, Execution)> {
    let mut all = Vec::new();
    while !search.is_finished() {
        all.extend(search.advance(10_000).map(|found| (found.consistent, search.execution(found.ending))));
    }
    all
}

/// The finished consistent graphs, sorted.
pub fn executions(test: &BoundProgram, strategy: Strategy) -> Vec<String> {
    let all = findings(&mut Search::new(test, strategy, Goal::Any));
    sorted_keys(
        all.iter().filter(|(consistent, it)| *consistent && it.ending == Ending::Done).map(|it| &it.1.graph),
    )
}

pub fn sorted_keys<'a>(graphs: impl Iterator<Item = &'a Graph>) -> Vec<String> {
    let mut keys: Vec<String> = graphs.map(key).collect();
    keys.sort();
    keys
}

/// The same for two graphs that differ only in the order in which their events were added.
pub fn key(graph: &Graph) -> String {
    let name = |id: usize| {
        let thread = graph.events[id].thread;
        (thread, graph.events[..id].iter().filter(|event| event.thread == thread).count())
    };
    let describe = |(id, event): (usize, &weaklens_graph::execution::Event)| {
        format!(
            "{:?}",
            (name(id), event.kind, event.location, &event.read, &event.written, event.source.map(name))
        )
    };
    let events: BTreeSet<String> = graph.events.iter().enumerate().map(describe).collect();
    let mo: Vec<Vec<_>> =
        graph.mo.iter().map(|order| order.iter().map(|&write| name(write)).collect()).collect();
    format!("{events:?} {mo:?} {:?}", graph.chosen.iter().map(|&event| name(event)).collect::<Vec<_>>())
}

pub fn example(name: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../web/gallery").join(name))
        .unwrap()
}

/// Each `expect` line of the gallery: a query under its model, and its claim.
pub fn gallery() -> Vec<(Query, String)> {
    let mut all = Vec::new();
    for source in example("index.txt")
        .split_whitespace()
        .map(|word| word.trim_start_matches("seq:"))
        .filter(|word| word.ends_with(".wl"))
        .map(example)
    {
        for expectation in weaklens_lang::parse(&source).unwrap().expectations {
            let mut query = query(&source, &expectation.model);
            if expectation.model.ends_with(".cat") {
                query.files.insert(expectation.model.clone(), example(&expectation.model));
            }
            all.push((query, expectation.claim.word().into()));
        }
    }
    all
}

/// Those under a model that is axioms alone, and has a read-modify-write as one event.
pub fn axiomatic_gallery() -> Vec<(Query, String)> {
    gallery()
        .into_iter()
        .filter(|(query, _)| test(query).model.has_axioms && !test(query).model.splits_updates)
        .collect()
}

pub fn ask(query: Query, task: Task) -> weaklens_engine::Response {
    Engine::default().answer(Request { query, task })
}
