//! "Forbidden" as a case split: every candidate that meets a goal, grouped by the cycle that rules it out.

use rustc_hash::FxHashMap;
use weaklens_explore::{Ending, Execution, Goal, Meter, Search, Strategy};
use weaklens_graph::Kind;
use weaklens_graph::cat::{Explainer, Scratch, Step, Violation};
use weaklens_graph::execution::Graph;
use weaklens_lang::{Location, Span};
use weaklens_models::BoundProgram;

use crate::drawing::Drawing;

/// Past these, whole candidates give way to prefixes, and prefixes to a partial list.
const WHOLE: (usize, u64) = (300, 300_000);
const PREFIXES: (usize, u64) = (1500, 1_000_000);

/// How much of the candidates a [`CaseSplit`] accounts for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    /// The cases hold every candidate.
    Whole,
    /// Every candidate extends a graph in the cases.
    Prefixes,
    /// A limit was met, so some candidates are in no case.
    Partial,
}

/// The candidates that one cycle rules out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Case {
    /// A position among the model's checks. Without one, the graphs are consistent, but no re-execution builds them.
    pub axiom: Option<usize>,
    /// The relations around the cycle: "po; rf; po; fr".
    pub shape: String,
    /// At least one, the most instructive first.
    pub candidates: Vec<Execution>,
}

/// The candidates that meet a goal, grouped by why the model rejects them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CaseSplit {
    /// The most instructive first.
    pub cases: Vec<Case>,
    /// Whether they leave any candidate out.
    pub coverage: Coverage,
}

/// The same cycle through the same lines of code is the same reason, whatever else the graph holds.
type Cycle = Vec<(usize, Span, Option<Location>, String)>;

impl CaseSplit {
    /// Searches the candidates within fixed limits. The goal should have no execution.
    pub async fn of(test: &BoundProgram, goal: &Goal, meter: &Meter) -> Self {
        let (mut candidates, mut exhaustive) =
            gather(test, Strategy::ALL_CANDIDATES, goal, WHOLE, meter).await;
        if !exhaustive {
            (candidates, exhaustive) = gather(test, Strategy::PRUNED_CANDIDATES, goal, PREFIXES, meter).await;
        }
        let whole = candidates.iter().all(|candidate| candidate.ending == Ending::Done);
        let mut groups: FxHashMap<(usize, Cycle), Vec<(Rank, Execution)>> = FxHashMap::default();
        let (mut scratch, mut unbuilt) = (Scratch::default(), Vec::new());
        for (found, candidate) in candidates.into_iter().enumerate() {
            if meter.is_stopped() || !Drawing::fits(&candidate.graph) {
                exhaustive = false;
                continue;
            }
            meter.spend(candidate.graph.events.len().pow(3) / 8).await;
            let mut explainer = Explainer::new(test.model.plan.evaluate(&candidate.graph, &mut scratch));
            let Some(violation) = explainer.clearest_violation() else {
                unbuilt.push(candidate);
                continue;
            };
            let rank = Rank::of(&candidate, &violation, explainer.broken_axioms().len(), found);
            groups
                .entry((violation.check, cycle(&candidate.graph, &violation)))
                .or_default()
                .push((rank, candidate));
        }
        let mut groups: Vec<_> = groups.into_iter().collect();
        groups.iter_mut().for_each(|(_, members)| members.sort_by_key(|member| member.0));
        groups.sort_by_key(|(_, members)| members[0].0);
        let case = |((axiom, cycle), members): ((usize, Cycle), Vec<(Rank, Execution)>)| Case {
            axiom: Some(axiom),
            shape: cycle.into_iter().map(|step| step.3).collect::<Vec<_>>().join("; "),
            candidates: members.into_iter().map(|member| member.1).collect(),
        };
        let coverage = match (exhaustive, whole) {
            (false, _) => Coverage::Partial,
            (true, true) => Coverage::Whole,
            (true, false) => Coverage::Prefixes,
        };
        let unbuilt = Case { axiom: None, shape: "consistent, but not built".into(), candidates: unbuilt };
        let first = Some(unbuilt).filter(|case| !case.candidates.is_empty());
        Self { cases: first.into_iter().chain(groups.into_iter().map(case)).collect(), coverage }
    }
}

/// The rejected graphs that a search finds within its limits, and whether those are all.
async fn gather(
    test: &BoundProgram,
    strategy: Strategy,
    goal: &Goal,
    (graphs, steps): (usize, u64),
    meter: &Meter,
) -> (Vec<Execution>, bool) {
    let mut search = Search::new(test, strategy, goal.clone());
    let mut found = Vec::new();
    while found.len() <= graphs
        && let Some(finding) = meter.next(&mut search, steps).await
    {
        let is_rejected = !finding.consistent || test.model.reexecution.is_some();
        found.extend(is_rejected.then(|| search.execution(finding.ending)));
    }
    (found, search.is_finished())
}

fn cycle(graph: &Graph, violation: &Violation) -> Cycle {
    let edges = violation.steps.iter().flat_map(Step::basic_steps);
    let describe = |edge: &Step| {
        let event = &graph.events[edge.from];
        (event.thread, event.span, event.location, edge.relation.clone())
    };
    edges.map(describe).collect()
}

/// Lower is more instructive: a graph that looks plausible until one sees the cycle.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    /// A thread contradicts its own accesses to a location.
    absurd: bool,
    /// The cycle stays on one location.
    one_location: bool,
    unfinished: bool,
    broken_axioms: usize,
    length: usize,
    found: usize,
}

impl Rank {
    fn of(candidate: &Execution, violation: &Violation, broken_axioms: usize, found: usize) -> Self {
        let events = &candidate.graph.events;
        let edges: Vec<&Step> = violation.steps.iter().flat_map(Step::basic_steps).collect();
        let visited = || edges.iter().map(|edge| &events[edge.from]).filter(|event| event.kind != Kind::Init);
        let pairs = || visited().zip(visited().skip(1));
        Self {
            absurd: pairs().all(|(first, second)| first.thread == second.thread),
            one_location: pairs().all(|(first, second)| first.location == second.location),
            unfinished: candidate.ending != Ending::Done,
            broken_axioms,
            length: edges.len(),
            found,
        }
    }
}
