//! Checks a search's graphs against the model, and learns which checks pay.

use weaklens_graph::cat::{Evaluation, Plan, Scratch};
use weaklens_graph::execution::Graph;
use weaklens_models::BoundProgram;

use super::Strategy;

/// A search moves among graphs of a few sizes. Each size keeps the relations that its labels settle.
const SIZES: usize = 8;
/// The first few partial graphs of a size are not checked: in a small search, that costs more than it saves.
const GRACE: u32 = 6;
/// After this many partial graphs of one size have passed in a row, only one in this many is checked.
const TRUST: u32 = 32;

#[derive(Clone, Debug)]
pub(super) struct Judge<'a> {
    plan: &'a Plan,
    /// The axiom that failed last comes first in both.
    axioms: Vec<usize>,
    pruning_axioms: Vec<usize>,
    scratches: [Scratch; SIZES],
    /// By the size of the graph.
    streaks: Vec<u32>,
}

impl<'a> Judge<'a> {
    pub fn new(test: &'a BoundProgram, strategy: Strategy) -> Self {
        let plan = &test.fast_plan;
        // The incremental search builds no such cycle.
        let is_needed = |axiom: &usize| {
            strategy.cyclic || test.model.reexecution.is_some() || !plan.is_porf_axiom(*axiom)
        };
        let closed =
            if strategy.prune { test.model.plan.prefix_closed_axioms(strategy.cyclic) } else { Vec::new() };
        let (axioms, pruning_axioms) =
            (plan.axioms().filter(is_needed).collect(), closed.into_iter().filter(is_needed).collect());
        Self { plan, axioms, pruning_axioms, scratches: Default::default(), streaks: Vec::new() }
    }

    pub fn can_prune(&self) -> bool {
        !self.pruning_axioms.is_empty()
    }

    /// With `whole`, all the axioms. Otherwise those that no extension can mend.
    pub fn accepts(&mut self, graph: &Graph, whole: bool) -> bool {
        let axioms = if whole { &mut self.axioms } else { &mut self.pruning_axioms };
        let mut evaluation = self.plan.evaluate(graph, &mut self.scratches[graph.events.len() % SIZES]);
        let Some(failed) = axioms.iter().position(|&axiom| !evaluation.passes(axiom)) else { return true };
        axioms[..=failed].rotate_right(1);
        if let Some(streak) = self.streaks.get_mut(graph.events.len()).filter(|_| !whole) {
            *streak = GRACE;
        }
        false
    }

    /// Whether this partial graph may go unchecked. That only risks work: whole graphs are always checked.
    pub fn trusts(&mut self, graph: &Graph) -> bool {
        let size = graph.events.len();
        self.streaks.resize(self.streaks.len().max(size + 1), 0);
        self.streaks[size] = self.streaks[size].wrapping_add(1);
        self.streaks[size] <= GRACE
            || (self.streaks[size] > TRUST && !self.streaks[size].is_multiple_of(TRUST))
    }

    /// The relations of the graph that was checked last.
    pub fn again<'b>(&'b mut self, graph: &'b Graph) -> Evaluation<'b> {
        self.plan.evaluate_again(graph, &mut self.scratches[graph.events.len() % SIZES])
    }
}
