//! What building graphs needs at hand: the threads' runs, and the model's predicate and relations.

use itertools::Itertools;
use weaklens_graph::Matrix;
use weaklens_graph::cat::{NodeId, Scratch};
use weaklens_graph::execution::Graph;
use weaklens_lang::Thread;
use weaklens_lang::thread::Action;

use super::runs::Runs;
use super::sketch::{Place, Sketch};
use crate::explore::{Goal, Search, Strategy};
use crate::test::Test;

pub(super) struct Workshop<'a> {
    pub test: &'a Test,
    pub runs: Runs,
    scratch: Scratch,
}

/// The relations of one graph that the premises speak of.
#[derive(Clone, Debug)]
pub(super) struct Facts {
    pub rpo: Vec<(Place, Place)>,
    /// Between threads: `vf` leads from a write of the first to an event of the second.
    pub observes: Matrix,
}

impl Facts {
    pub fn rpo(&self, first: Place, second: Place) -> bool {
        self.rpo.binary_search(&(first, second)).is_ok()
    }
}

impl<'a> Workshop<'a> {
    pub fn new(test: &'a Test, runs: Runs) -> Self {
        Self { test, runs, scratch: Scratch::default() }
    }

    pub fn sketch(&mut self, graph: &Graph) -> Option<Sketch> {
        Sketch::of(graph, &self.test.code, &mut self.runs)
    }

    pub fn graph(&self, sketch: &Sketch) -> Graph {
        sketch.graph(&self.test.code, &self.runs)
    }

    pub fn is_consistent(&mut self, sketch: &Sketch) -> bool {
        self.test.fast_plan.evaluate(&self.graph(sketch), &mut self.scratch).is_consistent()
    }

    pub fn facts(&mut self, sketch: &Sketch) -> Facts {
        let (graph, plan, places) =
            (self.graph(sketch), &self.test.fast_plan, Vec::from_iter(sketch.places()));
        let (mut evaluation, first) = (plan.evaluate(&graph, &mut self.scratch), graph.mo.len());
        let mut pairs = |relation: Option<NodeId>| -> Vec<(Place, Place)> {
            let place = |event: usize| places.get(event.checked_sub(first)?).copied();
            let pairs = relation.map(|node| evaluation.value(node).pairs()).into_iter().flatten();
            pairs.filter_map(|(from, to)| place(from).zip(place(to))).collect()
        };
        let mut facts = Facts { rpo: pairs(plan.relation("rpo")), observes: Matrix::default() };
        facts.rpo.retain(|(from, to)| from.thread() == to.thread());
        facts.observes.reset(sketch.threads.len(), sketch.threads.len());
        for (write, event) in pairs(plan.relation("vf")) {
            if write.thread() != event.thread() {
                facts.observes.insert(write.thread(), event.thread());
            }
        }
        facts
    }

    /// Every way to add one event to any thread, consistent or not.
    pub fn longer(&mut self, sketch: &Sketch) -> Vec<Sketch> {
        let has_started = sketch.size() > sketch.threads[0].len();
        let can_start = self.runs[sketch.run(0)].threads().any(|main| *main.action() == Action::Spawn);
        let threads = usize::from(has_started)..if can_start { sketch.threads.len() } else { 1 };
        threads.flat_map(|thread| sketch.longer(thread, &self.test.code, &mut self.runs)).collect()
    }

    /// Whether each thread may have come to its end.
    pub fn is_terminal(&self, sketch: &Sketch) -> bool {
        let halts = |thread: &Thread| matches!(thread.action(), Action::Halt(_));
        (1..sketch.threads.len()).all(|thread| self.runs[sketch.run(thread)].threads().any(halts))
    }

    /// Execute, to the end: a search for each state that the threads may be in.
    pub fn finish(&self, sketch: &Sketch, goal: &Goal) -> impl Iterator<Item = Search<'a>> + use<'a> {
        let states = |thread: usize| {
            let states = self.runs[sketch.run(thread)].threads();
            states.filter(|state| thread > 0 || *state.action() == Action::Spawn).cloned().collect_vec()
        };
        let (test, graph, goal) = (self.test, self.graph(sketch), goal.clone());
        (0..sketch.threads.len()).map(states).collect_vec().into_iter().multi_cartesian_product().map(
            move |threads| {
                Search::new(test, Strategy::for_executions(test), goal.clone())
                    .resumed(graph.clone(), threads)
            },
        )
    }
}
