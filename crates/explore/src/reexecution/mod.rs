//! XMM: the consistent graphs that the rules Execute and Re-Execute of "Relaxed Memory Concurrency
//! Re-executed" can build.
//!
//! Execute alone builds exactly those without a cycle of `po` and `rf`, which the incremental search finds.
//! The others extend a *seed*, a cyclic graph that `full` or `xmc` has reached.
//!
//! The paper's set can be infinite without any loop, so the rounds that bring new values are capped, and a
//! search that meets the cap is bounded. Threads do not nest. See `docs/reexecution.md`.

mod attempts;
mod canonical;
mod full;
mod premises;
mod rewind;
mod runs;
mod space;
mod xmc;

use std::collections::BTreeSet;
use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use weaklens_graph::execution::Graph;
use weaklens_lang::{Location, Value};
use weaklens_models::{BoundProgram, Reexecution};
use weaklens_protocol::Query;

pub use self::attempts::Derivation;
pub use self::canonical::{CanonicalGraph, Place};
pub use self::premises::{Attempt, Breach};
use self::runs::Runs;
pub use self::space::GraphSpace;
use crate::cut::CutCause;
use crate::meter::Meter;
use crate::search::{Ending, Execution, Finding, Goal, Search, Strategy};
use crate::tallies::Tallies;

/// The last step in the making of a graph that is not Execute.
#[derive(Debug)]
struct Link {
    step: Move,
    earlier: Lineage,
}

#[derive(Debug)]
enum Move {
    ReExecute(Attempt),
    /// XMC's phase II: of the first graph, only the second is kept.
    Rewind(CanonicalGraph, CanonicalGraph),
}

type Lineage = Option<Rc<Link>>;

fn depth(lineage: &Lineage) -> usize {
    std::iter::successors(lineage.as_deref(), |link| link.earlier.as_deref()).count()
}

/// What has been built.
#[derive(Debug, Default)]
pub struct Construction {
    runs: Runs,
    seeds: Vec<(CanonicalGraph, Lineage)>,
    /// Graphs that were reached, finished or not. Every finished one with a cycle is here.
    built: Vec<(CanonicalGraph, Lineage)>,
    /// The last round still brought new values.
    out_of_rounds: bool,
}

/// Two seeds may lead to one graph.
#[derive(Default)]
struct Seen(FxHashSet<u128>);

impl Seen {
    fn is_new(&mut self, item: impl Hash) -> bool {
        let mut hasher = xxhash_rust::xxh3::Xxh3Default::new();
        item.hash(&mut hasher);
        self.0.insert(hasher.digest128())
    }

    /// The canonical of a consistent finding, if it has not come before.
    fn new_finding(
        &mut self,
        space: &mut GraphSpace<'_>,
        search: &Search<'_>,
        finding: Finding,
    ) -> Option<CanonicalGraph> {
        let graph = search.graph();
        let canonical = finding.consistent.then(|| space.canonical(graph))??;
        let main =
            graph.events.iter().filter(|event| event.thread == 0).map(|event| (&event.read, &event.written));
        let end = (
            std::mem::discriminant(&finding.ending),
            (finding.ending == Ending::Done).then(|| search.outcome()),
        );
        self.is_new((&canonical, Vec::from_iter(main), end)).then_some(canonical)
    }
}

/// A search in progress.
struct Builder<'a> {
    space: GraphSpace<'a>,
    query: &'a Query,
    meter: &'a Meter,
    tallies: &'a mut Tallies,
    made: Construction,
    finished: Seen,
    /// What the graphs so far write, and the first values.
    values: BTreeSet<(Location, Value)>,
    /// The memory that the graphs kept so far take, roughly.
    bytes: usize,
}

impl Builder<'_> {
    /// Accounts for a graph that is kept.
    fn keep(&mut self, canonical: &CanonicalGraph) {
        self.bytes += 400 + 100 * canonical.threads.len() + 60 * canonical.size();
        self.tallies.out_of_memory |= self.bytes >> 20 >= self.query.memory as usize;
    }

    fn is_over(&self) -> bool {
        self.meter.is_stopped() || self.tallies.out_of_memory || self.tallies.is_full()
    }

    fn note_values(&mut self, graph: &Graph) {
        self.values.extend(graph.events.iter().filter_map(|event| event.location.zip(event.written.clone())));
    }
}

/// Tallies every graph that the test's model can build.
pub(crate) async fn construct(
    test: &BoundProgram,
    query: &Query,
    meter: &Meter,
    tallies: &mut Tallies,
) -> Construction {
    let (space, made) = (GraphSpace::new(test, Runs::new(&test.code)), Construction::default());
    let mut builder = Builder {
        space,
        query,
        meter,
        tallies,
        made,
        finished: Seen::default(),
        values: BTreeSet::new(),
        bytes: 0,
    };
    match test.model.reexecution {
        Some(Reexecution::Xmc) => xmc::search(&mut builder).await,
        _ => full::search(&mut builder).await,
    }
    builder.tallies.stopped |= builder.is_over();
    builder.tallies.cuts.extend(builder.space.runs.cut);
    builder.tallies.cuts.extend(builder.made.out_of_rounds.then_some(CutCause::Rounds(query.rounds)));
    Construction { runs: builder.space.runs, ..builder.made }
}

impl Construction {
    /// An execution that takes a re-execution.
    pub async fn first_cyclic(&self, test: &BoundProgram, meter: &Meter) -> Option<Execution> {
        let space = GraphSpace::new(test, self.runs.clone());
        for mut search in self.seeds.iter().flat_map(|(seed, _)| space.finish(seed, &Goal::Any)) {
            while let Some(finding) = meter.next(&mut search, u64::MAX).await {
                if finding.consistent && finding.ending != Ending::Discarded {
                    return Some(search.execution(finding.ending));
                }
            }
        }
        None
    }

    /// One of the executions that meet a goal: first those without a cycle, then the others.
    pub async fn nth_execution(
        &self,
        test: &BoundProgram,
        goal: &Goal,
        mut index: u64,
        meter: &Meter,
    ) -> Option<Execution> {
        let (mut space, mut seen) = (GraphSpace::new(test, self.runs.clone()), Seen::default());
        let mut search = Search::new(test, Strategy::for_executions(test), goal.clone());
        let mut is_it = || std::mem::replace(&mut index, 0).checked_sub(1).map(|rest| index = rest).is_none();
        while let Some(finding) = meter.next(&mut search, u64::MAX).await {
            if finding.consistent && is_it() {
                return Some(search.execution(finding.ending));
            }
        }
        for (seed, _) in &self.seeds {
            for mut search in space.finish(seed, goal) {
                while let Some(finding) = meter.next(&mut search, u64::MAX).await {
                    if seen.new_finding(&mut space, &search, finding).is_some() && is_it() {
                        return Some(search.execution(finding.ending));
                    }
                }
            }
        }
        None
    }
}
