//! The re-executions to show: those that built a graph, or those that come closest.

use itertools::Itertools;
use weaklens_graph::execution::Graph;
use weaklens_models::BoundProgram;
use weaklens_protocol::Commitment;

use super::canonical::{CanonicalGraph, Place};
use super::premises::{Attempt, Breach, Trial, least_committed};
use super::rewind::rewind;
use super::space::{Facts, GraphSpace};
use super::{Construction, Lineage, Move, depth};
use crate::meter::Meter;
use crate::search::{Goal, Search, Strategy};

/// The closest attempt starts from one of this many graphs, and has one of this many sets of committed events.
const STARTS: usize = 3000;
const COMMITMENTS: usize = 64;

/// A graph to start from.
struct Start<'c> {
    graph: CanonicalGraph,
    facts: Facts,
    lineage: &'c Lineage,
}

/// The failed premises, the events without an image, and then what makes a plainer picture.
type Distance = (usize, usize, usize, usize, std::cmp::Reverse<usize>);

/// The re-executions, in order, after which Execute gives this graph. `None` if they were not found.
fn derivation(space: &mut GraphSpace<'_>, lineage: &Lineage, graph: &CanonicalGraph) -> Option<Vec<Attempt>> {
    let mut attempts: Vec<Attempt> = Vec::new();
    for link in std::iter::successors(lineage.as_deref(), |link| link.earlier.as_deref()) {
        let target = attempts.first().map_or(graph, |next| &next.before);
        let earlier = match &link.step {
            Move::ReExecute(attempt) => vec![attempt.clone()],
            Move::Rewind(from, kept) => rewind(space, from, kept, target)?,
        };
        attempts.splice(0..0, earlier);
    }
    Some(attempts)
}

impl Construction {
    /// Graphs that were built with at most this many re-executions, those most like `after` first.
    async fn starts(
        &self,
        space: &mut GraphSpace<'_>,
        most: usize,
        after: &CanonicalGraph,
        meter: &Meter,
    ) -> Vec<Start<'_>> {
        let built = self.built.iter().filter(|(_, lineage)| depth(lineage) <= most);
        let mut graphs = built.map(|(graph, lineage)| (graph.clone(), lineage)).collect_vec();
        if self.built.first().is_none_or(|(_, lineage)| lineage.is_some()) {
            let mut search = Search::new(space.test, Strategy::for_executions(space.test), Goal::Any);
            while let Some(finding) = meter.next(&mut search, 100 * STARTS as u64).await {
                let Some(graph) = space.canonical(search.graph()).filter(|_| finding.consistent) else {
                    continue;
                };
                // The new graph may be unfinished, and then the old one must not go further in those threads.
                let common = after.places().filter(|&place| graph.has(place));
                graphs.extend([(graph.prefix(&graph.porf_prefix(common)), &None), (graph, &None)]);
            }
        }
        let differences = |graph: &CanonicalGraph| {
            let lacks =
                after.places().filter(|&it| !graph.has(it) || graph.step(it).run != after.step(it).run);
            lacks.count() + graph.places().filter(|&it| !after.has(it)).count()
        };
        let nearest =
            graphs.into_iter().unique_by(|it| it.0.clone()).sorted_by_cached_key(|it| differences(&it.0));
        nearest
            .take(STARTS)
            .map(|(graph, lineage)| Start { facts: space.facts(&graph), graph, lineage })
            .collect()
    }
}

/// The best old graph for these committed events. The determined ones are those that both graphs begin with.
async fn with_committed<'c>(
    space: &mut GraphSpace<'_>,
    starts: &[Start<'c>],
    after: &CanonicalGraph,
    committed: &[Place],
    meter: &Meter,
) -> Option<(Distance, Attempt, &'c Lineage)> {
    let (facts, mut best) = (space.facts(after), None);
    for Start { graph, facts: old, lineage } in
        starts.iter().filter(|start| start.graph.threads[0] == after.threads[0])
    {
        let is_shared = |place: &Place| {
            (place.thread() == 0 || committed.contains(place))
                && graph.has(*place)
                && graph.step(*place).run == after.step(*place).run
        };
        let places =
            |thread: usize| (0..after.threads[thread].len()).map(move |index| Place::new(thread, index));
        let determined =
            (0..after.threads.len()).map(|thread| places(thread).take_while(is_shared).count()).collect_vec();
        let trial = Trial {
            runs: &space.runs,
            before: (graph, old),
            after: (after, &facts),
            determined: &determined,
        };
        let rest = committed.iter().copied().filter(|place| !place.within(&determined)).collect_vec();
        let images = trial.nearest_embedding(&rest);
        let failed = trial.breaches(&images).into_iter().flatten().collect::<Vec<Breach>>().len();
        let missing = images.iter().filter(|image| image.1.is_none()).count();
        let uncommitted = after.size() - committed.len().min(after.size());
        let distance = (failed, missing, depth(lineage), uncommitted, std::cmp::Reverse(graph.size()));
        if best.as_ref().is_none_or(|(least, _, _)| distance < *least) {
            best = Some((distance, trial.attempt(images), *lineage));
        }
        meter.spend(20).await;
        if meter.is_stopped() {
            break;
        }
    }
    best
}

/// Of the ways to close a graph's cycles by running one thread again, the one that breaks least.
async fn closest(
    construction: &Construction,
    space: &mut GraphSpace<'_>,
    graph: &CanonicalGraph,
    meter: &Meter,
) -> Option<(Attempt, Lineage)> {
    let mut found = Vec::new();
    for after in [graph.core()?, graph.clone()].into_iter().dedup() {
        let starts = construction.starts(space, usize::MAX, &after, meter).await;
        for restart in after.places().filter(|&place| after.closes_cycle(place)).take(COMMITMENTS) {
            let mut determined = after.lengths();
            determined[restart.thread()] = restart.index();
            let kept = after.places().filter(|place| place.within(&determined));
            let committed =
                kept.chain(least_committed(&after, &determined, &[restart.thread()])).collect_vec();
            found.extend(with_committed(space, &starts, &after, &committed, meter).await);
        }
        // If the cycles alone can be built, it is the rest that cannot.
        found.retain(|(distance, attempt, _)| {
            distance.0 > 0 || construction.built.iter().all(|it| !it.0.extends(&attempt.after))
        });
    }
    found.into_iter().min_by_key(|found| found.0).map(|(_, attempt, lineage)| (attempt, lineage.clone()))
}

/// The uses of Re-Execute that build a graph, or that come closest to it.
#[non_exhaustive]
pub struct Derivation<'a> {
    /// In order. One whose premises fail ends the derivation.
    pub attempts: Vec<Attempt>,
    /// The position of the attempt whose committed events the user chose.
    pub by_hand: Option<usize>,
    /// The graph that was asked for.
    pub target: CanonicalGraph,
    /// What the graphs of the attempts belong to.
    pub space: GraphSpace<'a>,
}

impl Construction {
    /// How a consistent graph with a cycle of `po` and `rf` is built, or else the closest attempt.
    pub async fn derive<'a>(
        &self,
        test: &'a BoundProgram,
        graph: &Graph,
        commit: Option<&Commitment>,
        meter: &Meter,
    ) -> Option<Derivation<'a>> {
        let mut owned = GraphSpace::new(test, self.runs.clone());
        let space = &mut owned;
        let canonical = space.canonical(graph).filter(|canonical| canonical.core().is_some())?;
        let mut attempts = match self.built.iter().find(|built| built.0 == canonical) {
            Some((_, lineage)) => derivation(space, lineage, &canonical)?,
            None => {
                let (attempt, lineage) = closest(self, space, &canonical, meter).await?;
                [derivation(space, &lineage, &attempt.before)?, vec![attempt]].concat()
            }
        };
        let mut by_hand = None;
        if let Some(commit) = commit.filter(|commit| commit.reexecution < attempts.len()) {
            let after = attempts[commit.reexecution].after.clone();
            let chosen = after.places().enumerate().filter(|(index, _)| commit.events.contains(index));
            let committed = chosen.map(|(_, place)| place).collect_vec();
            let starts = self.starts(space, commit.reexecution, &after, meter).await;
            if let Some((_, attempt, lineage)) =
                with_committed(space, &starts, &after, &committed, meter).await
            {
                let earlier = derivation(space, lineage, &attempt.before)?;
                by_hand = Some(earlier.len());
                attempts.splice(..=commit.reexecution, earlier.into_iter().chain([attempt]));
            }
        }
        Some(Derivation { attempts, by_hand, target: canonical, space: owned })
    }
}

impl GraphSpace<'_> {
    /// How each premise fails, if it does: determined events, re-executed threads, `rpo`, the embedding,
    /// committed reads, and the order of threads.
    pub fn breaches(
        &mut self,
        Attempt { before, after, determined, committed }: &Attempt,
    ) -> [Option<Breach>; 6] {
        let (old, new) = (self.facts(before), self.facts(after));
        Trial { runs: &self.runs, before: (before, &old), after: (after, &new), determined }
            .breaches(committed)
    }
}
