//! XMC's phase II drops events, and no rule does that. This finds re-executions with the same effect.

use super::Seen;
use super::canonical::{CanonicalGraph, Place};
use super::premises::{Attempt, least_committed};
use super::space::GraphSpace;

const GRAPHS: usize = 2000;

/// Steps from a graph to a prefix of the target. Both graphs extend `kept`.
///
/// Each step replaces the end of one thread, which no other thread reads, by a single event.
pub(super) fn rewind(
    space: &mut GraphSpace<'_>,
    from: &CanonicalGraph,
    kept: &CanonicalGraph,
    target: &CanonicalGraph,
) -> Option<Vec<Attempt>> {
    let (mut open, mut seen) = (vec![(distance(from, target), from.clone(), Vec::new())], Seen::default());
    for _ in 0..GRAPHS {
        let nearest = (0..open.len()).min_by_key(|&it| (open[it].0, open[it].2.len()))?;
        let (_, graph, attempts) = open.swap_remove(nearest);
        if target.extends(&graph) {
            return Some(attempts);
        }
        let executed = space
            .longer(&graph)
            .into_iter()
            .filter(|it| distance(it, target).0 <= distance(&graph, target).0);
        let mut moves: Vec<(CanonicalGraph, Option<Attempt>)> =
            executed.map(|longer| (longer, None)).collect();
        for thread in 1..graph.threads.len() {
            for length in kept.threads[thread].len()..graph.threads[thread].len() {
                let mut determined = graph.lengths();
                determined[thread] = length;
                if least_committed(&graph, &determined, &[thread]).is_empty() {
                    for after in graph.prefix(&determined).longer(thread, &space.test.code, &mut space.runs) {
                        let (before, determined) = (graph.clone(), determined.clone());
                        moves.push((
                            after.clone(),
                            Some(Attempt { before, after, determined, committed: Vec::new() }),
                        ));
                    }
                }
            }
        }
        for (next, attempt) in moves {
            if seen.is_new(&next) && space.is_consistent(&next) {
                open.push((distance(&next, target), next, attempts.iter().cloned().chain(attempt).collect()));
            }
        }
    }
    None
}

/// How many events of the graph the target does not have, and how many of the target's it lacks.
fn distance(graph: &CanonicalGraph, target: &CanonicalGraph) -> (usize, usize) {
    let is_shared = |place: Place| target.has(place) && target.step(place) == graph.step(place);
    let misplaced = |place: Place| {
        let others = graph.mo.iter().map(|write| write.1).filter(|&other| is_shared(other));
        others.into_iter().any(|other| graph.mo_before(place, other) != target.mo_before(place, other))
    };
    let of_thread = |thread: usize| {
        let places = (0..graph.threads[thread].len()).map(|index| Place::new(thread, index));
        places.take_while(|&place| is_shared(place) && !misplaced(place)).count()
    };
    let shared: usize = (0..graph.threads.len()).map(of_thread).sum();
    (graph.size() - shared, target.size() - shared)
}
