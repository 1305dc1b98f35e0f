//! The re-executions to show: those that built a graph, or those that come closest.

use itertools::Itertools;

use super::premises::{Attempt, Breach, Trial, least_committed};
use super::rewind::rewind;
use super::sketch::{Place, Sketch};
use super::workshop::{Facts, Workshop};
use super::{Construction, Lineage, Move, depth};
use crate::explore::{Goal, Search, Strategy};
use crate::meter::Meter;

/// The closest attempt starts from one of this many graphs, and has one of this many sets of committed events.
const STARTS: usize = 3000;
const COMMITMENTS: usize = 64;

/// A graph to start from.
pub(super) struct Start<'c> {
    graph: Sketch,
    facts: Facts,
    lineage: &'c Lineage,
}

/// The failed premises, the events without an image, and then what makes a plainer picture.
type Distance = (usize, usize, usize, usize, std::cmp::Reverse<usize>);

/// The re-executions, in order, after which Execute gives this graph. `None` if they were not found.
pub(super) fn derivation(shop: &mut Workshop<'_>, lineage: &Lineage, graph: &Sketch) -> Option<Vec<Attempt>> {
    let mut attempts: Vec<Attempt> = Vec::new();
    for link in std::iter::successors(lineage.as_deref(), |link| link.earlier.as_deref()) {
        let target = attempts.first().map_or(graph, |next| &next.before);
        let earlier = match &link.step {
            Move::ReExecute(attempt) => vec![attempt.clone()],
            Move::Rewind(from, kept) => rewind(shop, from, kept, target)?,
        };
        attempts.splice(0..0, earlier);
    }
    Some(attempts)
}

impl Construction {
    /// Graphs that were built with at most this many re-executions, those most like `after` first.
    pub(super) async fn starts(
        &self,
        shop: &mut Workshop<'_>,
        most: usize,
        after: &Sketch,
        meter: &Meter,
    ) -> Vec<Start<'_>> {
        let built = self.built.iter().filter(|(_, lineage)| depth(lineage) <= most);
        let mut graphs = built.map(|(graph, lineage)| (graph.clone(), lineage)).collect_vec();
        if self.built.first().is_none_or(|(_, lineage)| lineage.is_some()) {
            let mut search = Search::new(shop.test, Strategy::for_executions(shop.test), Goal::Any);
            while let Some(finding) = meter.next(&mut search, 100 * STARTS as u64).await {
                let Some(graph) = shop.sketch(search.graph()).filter(|_| finding.consistent) else {
                    continue;
                };
                // The new graph may be unfinished, and then the old one must not go further in those threads.
                let common = after.places().filter(|&place| graph.has(place));
                graphs.extend([(graph.prefix(&graph.porf_prefix(common)), &None), (graph, &None)]);
            }
        }
        let differences = |graph: &Sketch| {
            let lacks =
                after.places().filter(|&it| !graph.has(it) || graph.step(it).run != after.step(it).run);
            lacks.count() + graph.places().filter(|&it| !after.has(it)).count()
        };
        let nearest =
            graphs.into_iter().unique_by(|it| it.0.clone()).sorted_by_cached_key(|it| differences(&it.0));
        nearest
            .take(STARTS)
            .map(|(graph, lineage)| Start { facts: shop.facts(&graph), graph, lineage })
            .collect()
    }
}

/// The best old graph for these committed events. The determined ones are those that both graphs begin with.
pub(super) async fn with_committed<'c>(
    shop: &mut Workshop<'_>,
    starts: &[Start<'c>],
    after: &Sketch,
    committed: &[Place],
    meter: &Meter,
) -> Option<(Distance, Attempt, &'c Lineage)> {
    let (facts, mut best) = (shop.facts(after), None);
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
        let trial =
            Trial { runs: &shop.runs, before: (graph, old), after: (after, &facts), determined: &determined };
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
        if meter.stopped.get() {
            break;
        }
    }
    best
}

/// Of the ways to close a graph's cycles by running one thread again, the one that breaks least.
pub(super) async fn closest(
    construction: &Construction,
    shop: &mut Workshop<'_>,
    graph: &Sketch,
    meter: &Meter,
) -> Option<(Attempt, Lineage)> {
    let mut found = Vec::new();
    for after in [graph.core()?, graph.clone()].into_iter().dedup() {
        let starts = construction.starts(shop, usize::MAX, &after, meter).await;
        for restart in after.places().filter(|&place| after.closes_cycle(place)).take(COMMITMENTS) {
            let mut determined = after.lengths();
            determined[restart.thread()] = restart.index();
            let kept = after.places().filter(|place| place.within(&determined));
            let committed =
                kept.chain(least_committed(&after, &determined, &[restart.thread()])).collect_vec();
            found.extend(with_committed(shop, &starts, &after, &committed, meter).await);
        }
        // If the cycles alone can be built, it is the rest that cannot.
        found.retain(|(distance, attempt, _)| {
            distance.0 > 0 || construction.built.iter().all(|it| !it.0.extends(&attempt.after))
        });
    }
    found.into_iter().min_by_key(|found| found.0).map(|(_, attempt, lineage)| (attempt, lineage.clone()))
}
