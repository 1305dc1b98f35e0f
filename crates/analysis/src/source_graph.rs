//! One graph that several models can judge: the program's own accesses, with an update as one event.

use weaklens_explore::{Execution, Goal, Meter, Search, Strategy};
use weaklens_graph::cat::Scratch;
use weaklens_graph::execution::Graph;
use weaklens_lang::ast::Feature;
use weaklens_models::{BoundProgram, BuiltIn, Expansion, MixedGraph, Model};

/// The search for a graph to show is given up after this many steps.
const STEPS: u64 = 20_000_000;

/// Whether the test's model allows exactly the source graphs whose expansions are consistent.
pub(crate) fn judges(test: &BoundProgram) -> bool {
    let (model, has_fences) = (&test.model, test.program.first_use(Feature::ScFence).is_some());
    let has_own_events =
        has_fences && (model.lowering.sc_fences_as_updates || model.plan.linearised.is_some());
    // Compiled, unsequenced operands have an order, which the source graph lacks.
    let orders_operands =
        model.lowering.scheme.is_some() && coherent(test).is_some_and(|it| it.leaves_accesses_unsequenced());
    model.has_axioms && !has_own_events && !orders_operands && model.reexecution.is_none()
}

/// A source graph as the test's model sees it: compiled, or with its updates split.
pub(crate) fn expand(test: &BoundProgram, graph: &Graph) -> Expansion {
    match test.model.lowering.scheme {
        Some(scheme) => MixedGraph::lift(graph, scheme).target,
        None => Expansion::of(graph, test.model.splits_updates),
    }
}

/// The program under a model that only asks for coherence, with dependencies.
pub(crate) fn coherent(test: &BoundProgram) -> Option<BoundProgram> {
    let mut model = Model::built_in_file("coherent.cat");
    model.lowering.spurious_failures = test.model.lowering.spurious_failures;
    // Its axioms are for updates of one event, so a pair of exclusives is left to the judge.
    model.coherent = test.program.first_use(Feature::Exclusive).is_none();
    test.under(model).ok()
}

/// One of the source graphs that meet a goal, and that the test's model allows.
pub(crate) async fn nth_allowed(
    judge: &BoundProgram,
    goal: &Goal,
    index: u64,
    meter: &Meter,
) -> Option<Execution> {
    let test = coherent(judge)?;
    // A model that may be weaker than that needs every candidate.
    let is_unchanged = BuiltIn::named(&judge.model.name).is_some() && judge.model.switched_off.is_empty();
    let is_weaker = !is_unchanged || !judge.model.coherent || judge.model.name == "c20";
    let strategy = if is_weaker { Strategy::ALL_CANDIDATES } else { Strategy::for_executions(&test) };
    let (mut search, mut scratch, mut found) =
        (Search::new(&test, strategy, goal.clone()), Scratch::default(), 0);
    while let Some(finding) = meter.next(&mut search, STEPS).await {
        if finding.consistent || is_weaker {
            let execution = search.execution(finding.ending);
            meter.spend(execution.graph.events.len() * 10).await;
            found += u64::from(
                judge
                    .model
                    .plan
                    .evaluate(&expand(judge, &execution.graph).graph, &mut scratch)
                    .is_consistent(),
            );
            if found > index {
                return Some(execution);
            }
        }
    }
    None
}
