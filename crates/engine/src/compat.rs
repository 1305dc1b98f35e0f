//! The released names and modules, as re-exports and conversions of today's.

#![allow(missing_docs)]

pub use weaklens_explore::Meter;
pub use weaklens_protocol::{
    AnnotatedGraph as Exhibit, AnnotatedMixedGraph as MixedExhibit, EditableGraph as Workbench,
    ReexecutionTrace as Film,
};

pub mod test {
    pub use weaklens_models::{BoundProgram as Test, Refusal};
}

pub mod execution {
    use weaklens_explore as current;
    pub use weaklens_explore::Ending;
    use weaklens_graph::{EventId, Graph};
    use weaklens_lang::Value;

    #[derive(Clone, Debug)]
    pub struct Execution {
        pub graph: Graph,
        pub ending: Ending,
        pub outcome: Vec<Value>,
        pub thin_air: Vec<EventId>,
    }

    impl Execution {
        pub(super) fn from_current(
            current::Execution { graph, ending, outcome, thin_air, .. }: current::Execution,
        ) -> Self {
            Self { graph: Graph::from_current(&graph), ending, outcome, thin_air }
        }
    }
}

pub mod search {
    use std::sync::OnceLock;

    use weaklens_explore as explore;
    pub use weaklens_explore::{Finding, Goal, Strategy};
    use weaklens_graph::Graph;
    use weaklens_lang::Value;
    use weaklens_models::BoundProgram;

    use super::execution::{Ending, Execution};

    #[derive(Clone, Debug)]
    pub struct Search<'a> {
        current: explore::Search<'a>,
        graph: OnceLock<Graph>,
    }

    impl<'a> Search<'a> {
        pub fn new(test: &'a BoundProgram, strategy: Strategy, goal: Goal) -> Self {
            Self { current: explore::Search::new(test, strategy, goal), graph: OnceLock::new() }
        }

        pub fn is_finished(&self) -> bool {
            self.current.is_finished()
        }

        pub fn is_bounded(&self) -> bool {
            self.current.is_bounded()
        }

        pub fn steps(&self) -> u64 {
            self.current.steps()
        }

        pub fn fraction_done(&self) -> f64 {
            self.current.fraction_done()
        }

        pub fn split(&mut self) -> Option<Self> {
            Some(Self { current: self.current.split()?, graph: OnceLock::new() })
        }

        pub fn advance(&mut self, budget: u64) -> Option<Finding> {
            self.graph.take();
            self.current.advance(budget)
        }

        pub fn passes(&mut self, check: usize) -> bool {
            self.current.passes(check)
        }

        pub fn graph(&self) -> &Graph {
            self.graph.get_or_init(|| Graph::from_current(self.current.graph()))
        }

        pub fn outcome(&self) -> &[Value] {
            self.current.outcome()
        }

        pub fn execution(&self, ending: Ending) -> Execution {
            Execution::from_current(self.current.execution(ending))
        }
    }
}

pub mod mixed {
    use weaklens_graph::{Event, EventId, Graph};
    use weaklens_lang::scheme::Scheme;
    use weaklens_models as current;
    pub use weaklens_models::{NodeKind, source_side, target_side};

    #[derive(Clone, Debug)]
    pub struct MixedGraph {
        pub scheme: Scheme,
        pub graph: Graph,
        pub target: Expansion,
    }

    impl MixedGraph {
        pub fn lift(source: &Graph, scheme: Scheme) -> Self {
            let mixed = current::MixedGraph::lift(&source.to_current(), scheme);
            Self {
                scheme,
                graph: Graph::from_current(&mixed.graph),
                target: Expansion::from_current(mixed.target),
            }
        }

        pub fn source_projection(&self) -> Graph {
            Graph::from_current(&current::untagged(self.graph.to_current()))
        }
    }

    #[derive(Clone, Debug)]
    pub struct Expansion {
        pub graph: Graph,
        pub holders: Vec<EventId>,
    }

    impl Expansion {
        pub fn of(source: &Graph, split: bool) -> Self {
            Self::from_current(current::Expansion::of(&source.to_current(), split))
        }

        pub fn held_by(&self, node: EventId) -> impl Iterator<Item = &Event> {
            current::held_by(&self.graph.events, &self.holders, node)
        }

        fn from_current(current::Expansion { graph, holders, .. }: current::Expansion) -> Self {
            Self { graph: Graph::from_current(&graph), holders }
        }
    }
}

pub mod why {
    pub use weaklens_protocol::counted;

    pub mod cases {
        use crate::compat::execution::Execution;
        use weaklens_explain as current;
        pub use weaklens_explain::Coverage;
        use weaklens_explore::Goal;
        use weaklens_explore::Meter;
        use weaklens_models::BoundProgram;

        #[derive(Clone, Debug)]
        pub struct Case {
            pub axiom: Option<usize>,
            pub shape: String,
            pub candidates: Vec<Execution>,
        }

        #[derive(Clone, Debug)]
        pub struct CaseSplit {
            pub cases: Vec<Case>,
            pub coverage: Coverage,
        }

        impl CaseSplit {
            pub async fn of(test: &BoundProgram, goal: &Goal, meter: &Meter) -> Self {
                let current::CaseSplit { cases, coverage, .. } =
                    current::CaseSplit::of(test, goal, meter).await;
                let case = |current::Case { axiom, shape, candidates, .. }| Case {
                    axiom,
                    shape,
                    candidates: candidates.into_iter().map(Execution::from_current).collect(),
                };
                Self { cases: cases.into_iter().map(case).collect(), coverage }
            }
        }
    }
}
