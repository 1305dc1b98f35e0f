//! XMM: the consistent graphs that the rules Execute and Re-Execute can build.
//!
//! Execute alone builds exactly those without a cycle of `po` and `rf`, which the incremental search
//! finds. The others extend a *seed*, a cyclic graph that `full` or `xmc` has reached.

mod attempts;
mod film;
mod full;
mod premises;
mod rewind;
mod runs;
mod sketch;
mod words;
mod workshop;
mod xmc;

use std::collections::BTreeSet;
use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use weaklens_graph::cat::Plan;
use weaklens_graph::execution::Graph;
use weaklens_lang::{Diagnostic, Location, Span, Value};

pub(crate) use self::film::film;
use self::premises::Attempt;
use self::runs::Runs;
use self::sketch::Sketch;
use self::workshop::Workshop;
use crate::cut::Cause;
use crate::explore::execution::{Ending, Execution};
use crate::explore::{Finding, Goal, Search, Strategy};
use crate::meter::Meter;
use crate::model::Reexecution;
use crate::protocol::Query;
use crate::summary::Tallies;
use crate::test::Test;

/// Why a model's text cannot serve as the consistency predicate.
pub(crate) fn unfit(plan: &Plan) -> Option<Diagnostic> {
    let closed = plan.prefix_closed_axioms(true);
    let fault = if plan.relation("rpo").and(plan.relation("vf")).is_none() {
        "re-execution needs the relations `rpo` and `vf`".into()
    } else if plan.uses_dependencies() || plan.linearised.is_some() {
        "re-execution cannot be combined with `addr`, `data`, `ctrl` or `with`".into()
    } else {
        let axiom = &plan.checks[plan.axioms().find(|axiom| !closed.contains(axiom))?].name;
        format!("re-execution needs axioms that stay broken as a graph grows, and {axiom} might not")
    };
    Some(Diagnostic::new(Span::default(), fault).hint("`xc20.cat` is an example"))
}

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
    Rewind(Sketch, Sketch),
}

type Lineage = Option<Rc<Link>>;

fn depth(lineage: &Lineage) -> usize {
    std::iter::successors(lineage.as_deref(), |link| link.earlier.as_deref()).count()
}

/// What has been built.
#[derive(Debug, Default)]
pub(crate) struct Construction {
    runs: Runs,
    seeds: Vec<(Sketch, Lineage)>,
    /// Graphs that were reached, finished or not. Every finished one with a cycle is here.
    built: Vec<(Sketch, Lineage)>,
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

    /// The sketch of a consistent finding, if it has not come before.
    fn new_finding(
        &mut self,
        shop: &mut Workshop<'_>,
        search: &Search<'_>,
        finding: Finding,
    ) -> Option<Sketch> {
        let graph = search.graph();
        let sketch = finding.consistent.then(|| shop.sketch(graph))??;
        let main =
            graph.events.iter().filter(|event| event.thread == 0).map(|event| (&event.read, &event.written));
        let end = (
            std::mem::discriminant(&finding.ending),
            (finding.ending == Ending::Done).then(|| search.outcome()),
        );
        self.is_new((&sketch, Vec::from_iter(main), end)).then_some(sketch)
    }
}

/// A search in progress.
struct Builder<'a> {
    shop: Workshop<'a>,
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
    fn keep(&mut self, sketch: &Sketch) {
        self.bytes += 400 + 100 * sketch.threads.len() + 60 * sketch.size();
        self.tallies.out_of_memory |= self.bytes >> 20 >= self.query.memory as usize;
    }

    fn is_over(&self) -> bool {
        self.meter.stopped.get() || self.tallies.out_of_memory || self.tallies.is_full()
    }

    fn note_values(&mut self, graph: &Graph) {
        self.values.extend(graph.events.iter().filter_map(|event| event.location.zip(event.written.clone())));
    }
}

/// Tallies every graph that the test's model can build.
pub(crate) async fn construct(
    test: &Test,
    query: &Query,
    meter: &Meter,
    tallies: &mut Tallies,
) -> Construction {
    let (shop, made) = (Workshop::new(test, Runs::new(&test.code)), Construction::default());
    let mut builder = Builder {
        shop,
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
    builder.tallies.cuts.extend(builder.shop.runs.cut);
    builder.tallies.cuts.extend(builder.made.out_of_rounds.then_some(Cause::Rounds(query.rounds)));
    Construction { runs: builder.shop.runs, ..builder.made }
}

impl Construction {
    /// An execution that takes a re-execution.
    pub async fn first_cyclic(&self, test: &Test, meter: &Meter) -> Option<Execution> {
        let shop = Workshop::new(test, self.runs.clone());
        for mut search in self.seeds.iter().flat_map(|(seed, _)| shop.finish(seed, &Goal::Any)) {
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
        test: &Test,
        goal: &Goal,
        mut index: u64,
        meter: &Meter,
    ) -> Option<Execution> {
        let (mut shop, mut seen) = (Workshop::new(test, self.runs.clone()), Seen::default());
        let mut search = Search::new(test, Strategy::for_executions(test), goal.clone());
        let mut is_it = || std::mem::replace(&mut index, 0).checked_sub(1).map(|rest| index = rest).is_none();
        while let Some(finding) = meter.next(&mut search, u64::MAX).await {
            if finding.consistent && is_it() {
                return Some(search.execution(finding.ending));
            }
        }
        for (seed, _) in &self.seeds {
            for mut search in shop.finish(seed, goal) {
                while let Some(finding) = meter.next(&mut search, u64::MAX).await {
                    if seen.new_finding(&mut shop, &search, finding).is_some() && is_it() {
                        return Some(search.execution(finding.ending));
                    }
                }
            }
        }
        None
    }
}
