//! The graphs that one program can have, in canonical form: the steps of Execute from each, and the model's
//! consistency predicate and relations on it.

use itertools::Itertools;
use weaklens_graph::Matrix;
use weaklens_graph::cat::{NodeId, Scratch};
use weaklens_graph::execution::Graph;
use weaklens_lang::Thread;
use weaklens_lang::thread::Action;
use weaklens_models::BoundProgram;

use super::canonical::{CanonicalGraph, Place};
use super::runs::Runs;
use crate::search::{Goal, Search, Strategy};

/// The graphs of one program in canonical form: how they grow, and what the model says of each.
pub struct GraphSpace<'a> {
    /// The program and the model that they belong to.
    pub test: &'a BoundProgram,
    pub(super) runs: Runs,
    scratch: Scratch,
}

/// The relations of one graph that the premises speak of.
#[derive(Clone, Debug)]
pub(super) struct Facts {
    pub(super) rpo: Vec<(Place, Place)>,
    /// Between threads: `vf` leads from a write of the first to an event of the second.
    pub(super) observes: Matrix,
}

impl Facts {
    pub(super) fn rpo(&self, first: Place, second: Place) -> bool {
        self.rpo.binary_search(&(first, second)).is_ok()
    }
}

impl<'a> GraphSpace<'a> {
    pub(super) fn new(test: &'a BoundProgram, runs: Runs) -> Self {
        Self { test, runs, scratch: Scratch::default() }
    }

    pub(super) fn canonical(&mut self, graph: &Graph) -> Option<CanonicalGraph> {
        CanonicalGraph::of(graph, &self.test.code, &mut self.runs)
    }

    /// The same graph, in the form that a model evaluates.
    pub fn graph(&self, canonical: &CanonicalGraph) -> Graph {
        canonical.graph(&self.test.code, &self.runs)
    }

    pub(super) fn is_consistent(&mut self, canonical: &CanonicalGraph) -> bool {
        self.test.fast_plan.evaluate(&self.graph(canonical), &mut self.scratch).is_consistent()
    }

    pub(super) fn facts(&mut self, canonical: &CanonicalGraph) -> Facts {
        let (graph, plan, places) =
            (self.graph(canonical), &self.test.fast_plan, Vec::from_iter(canonical.places()));
        let (mut evaluation, first) = (plan.evaluate(&graph, &mut self.scratch), graph.mo.len());
        let mut pairs = |relation: Option<NodeId>| -> Vec<(Place, Place)> {
            let place = |event: usize| places.get(event.checked_sub(first)?).copied();
            let pairs = relation.map(|node| evaluation.value(node).pairs()).into_iter().flatten();
            pairs.filter_map(|(from, to)| place(from).zip(place(to))).collect()
        };
        let mut facts = Facts { rpo: pairs(plan.relation("rpo")), observes: Matrix::default() };
        facts.rpo.retain(|(from, to)| from.thread() == to.thread());
        facts.observes.reset(canonical.threads.len(), canonical.threads.len());
        for (write, event) in pairs(plan.relation("vf")) {
            if write.thread() != event.thread() {
                facts.observes.insert(write.thread(), event.thread());
            }
        }
        facts
    }

    /// Every way to add one event to any thread, consistent or not.
    pub(super) fn longer(&mut self, canonical: &CanonicalGraph) -> Vec<CanonicalGraph> {
        let has_started = canonical.size() > canonical.threads[0].len();
        let can_start = self.runs[canonical.run(0)].threads().any(|main| *main.action() == Action::Spawn);
        let threads = usize::from(has_started)..if can_start { canonical.threads.len() } else { 1 };
        threads.flat_map(|thread| canonical.longer(thread, &self.test.code, &mut self.runs)).collect()
    }

    /// Whether each thread may have come to its end.
    pub(super) fn is_terminal(&self, canonical: &CanonicalGraph) -> bool {
        let halts = |thread: &Thread| matches!(thread.action(), Action::Halt(_));
        (1..canonical.threads.len()).all(|thread| self.runs[canonical.run(thread)].threads().any(halts))
    }

    /// Execute, to the end: a search for each state that the threads may be in.
    pub(super) fn finish(
        &self,
        canonical: &CanonicalGraph,
        goal: &Goal,
    ) -> impl Iterator<Item = Search<'a>> + use<'a> {
        let states = |thread: usize| {
            let states = self.runs[canonical.run(thread)].threads();
            states.filter(|state| thread > 0 || *state.action() == Action::Spawn).cloned().collect_vec()
        };
        let (test, graph, goal) = (self.test, self.graph(canonical), goal.clone());
        (0..canonical.threads.len()).map(states).collect_vec().into_iter().multi_cartesian_product().map(
            move |threads| {
                Search::new(test, Strategy::for_executions(test), goal.clone())
                    .resumed(graph.clone(), threads)
            },
        )
    }
}
