//! The premises of Re-Execute (Fig. 4 of "Relaxed Memory Concurrency Re-executed").

use itertools::Itertools;
use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;

use super::canonical::{CanonicalGraph, Place};
use super::runs::Runs;
use super::space::Facts;

/// An embedding is the best of at most this many that keep labels and threads.
const EMBEDDINGS: usize = 50_000;

/// A use of the rule, whether or not its premises hold.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attempt {
    /// The graph that the rule starts from.
    pub before: CanonicalGraph,
    /// The graph that it would lead to.
    pub after: CanonicalGraph,
    /// How many events of each thread are determined.
    pub determined: Vec<usize>,
    /// The other committed events of `after`, each with its image in `before`.
    pub committed: Vec<(Place, Option<Place>)>,
}

/// How a premise fails. Events are those of the new graph, unless it says otherwise.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Breach {
    /// Its image comes right after the determined events.
    NotMaximal(Place),
    /// A thread loses events, and is not run again.
    Dropped {
        /// The one that loses them.
        thread: usize,
    },
    /// An `rpo` edge starts at an event that is run again.
    Rpo(Place, Place),
    /// The old graph has no event that this committed one could be mapped to.
    NoImage(Place),
    /// The relation holds between them in one graph only: the new one if `is_new`.
    Changed {
        /// `rf`, `mo`, `rmw` or `rpo`.
        relation: &'static str,
        /// Where the edge starts; `None` for an initial write.
        from: Option<Place>,
        /// Where it ends.
        to: Place,
        /// The new graph has the edge, and the old one lacks it.
        is_new: bool,
    },
    /// A committed read takes its value from a write that is not committed.
    Ungrounded {
        /// The committed read.
        read: Place,
        /// Its source.
        write: Place,
    },
    /// These threads have new events, and observe each other in a ring.
    Unordered(Vec<usize>),
}

/// An attempt with the relations of its two graphs.
#[derive(Clone, Copy)]
pub(super) struct Trial<'a> {
    pub runs: &'a Runs,
    pub before: (&'a CanonicalGraph, &'a Facts),
    pub after: (&'a CanonicalGraph, &'a Facts),
    pub determined: &'a [usize],
}

type Images = [(Place, Option<Place>)];

impl Trial<'_> {
    pub fn attempt(&self, committed: Vec<(Place, Option<Place>)>) -> Attempt {
        let (before, after) = (self.before.0.clone(), self.after.0.clone());
        Attempt { before, after, determined: self.determined.into(), committed }
    }

    /// Each premise, in the order of [`super::GraphSpace::breaches`].
    pub fn breaches(&self, committed: &Images) -> [Option<Breach>; 6] {
        let is_committed =
            |place: Place| place.within(self.determined) || committed.iter().any(|it| it.0 == place);
        let (before, (after, facts)) = (self.before.0, self.after);
        let is_dropped = |&thread: &usize| {
            before.threads[thread].len() > self.determined[thread]
                && after.threads[thread].len() == self.determined[thread]
        };
        let ungrounded = |read: Place| {
            let write =
                after.step(read).source.filter(|&write| is_committed(read) && !is_committed(write))?;
            Some(Breach::Ungrounded { read, write })
        };
        let uncommitted = after.places().filter(|&place| !is_committed(place)).map(Place::thread).dedup();
        [
            self.not_maximal(committed),
            (0..after.threads.len()).find(is_dropped).map(|thread| Breach::Dropped { thread }),
            facts
                .rpo
                .iter()
                .find(|edge| !edge.0.within(self.determined))
                .map(|edge| Breach::Rpo(edge.0, edge.1)),
            self.not_embedded(committed),
            after.places().find_map(ungrounded),
            thread_cycle(facts, &uncommitted.collect_vec()).map(Breach::Unordered),
        ]
    }

    fn not_maximal(&self, committed: &Images) -> Option<Breach> {
        let is_next = |image: Place| image.index() == self.determined[image.thread()];
        committed.iter().find(|it| it.1.is_some_and(is_next)).map(|it| Breach::NotMaximal(it.0))
    }

    fn not_embedded(&self, committed: &Images) -> Option<Breach> {
        let ((before, old), (after, new)) = (self.before, self.after);
        let missing = committed.iter().filter(|it| it.1.is_none()).map(|it| it.0);
        // A write that no graph has is the cause, and the reads of it are effects.
        if let Some(event) = missing.min_by_key(|&event| after.label(event, self.runs).kind.reads()) {
            return Some(Breach::NoImage(event));
        }
        let determined =
            after.places().filter(|place| place.within(self.determined)).map(|place| (place, place));
        let pairs = determined
            .chain(committed.iter().filter_map(|&(event, image)| Some((event, image?))))
            .collect_vec();
        let image = |event: Place| pairs.iter().find(|pair| pair.0 == event).map(|pair| pair.1);
        for &(to, old_to) in &pairs {
            let from = after.step(to).source;
            // A source that is not committed breaks another premise.
            let kept = from.map_or(Some(None), |write| image(write).map(Some));
            if kept.is_some_and(|source| source != before.step(old_to).source) {
                return Some(Breach::Changed { relation: "rf", from, to, is_new: true });
            }
        }
        let rmw = |graph: &CanonicalGraph, read: Place, write: Place| {
            self.runs[graph.step(write).run].exclusive && read.index() + 1 == write.index()
        };
        for (&(from, old_from), &(to, old_to)) in pairs.iter().cartesian_product(&pairs) {
            let changed = |relation, is_new: bool, is_old: bool| {
                (is_new != is_old).then_some(Breach::Changed { relation, from: Some(from), to, is_new })
            };
            let mut breach = None;
            if from.thread() == to.thread() {
                breach = changed("rpo", new.rpo(from, to), old.rpo(old_from, old_to)).or(changed(
                    "rmw",
                    rmw(after, from, to),
                    rmw(before, old_from, old_to),
                ));
            }
            if breach.is_none() && after.mo_before(from, to) {
                breach = changed("mo", true, before.mo_before(old_from, old_to));
            }
            if breach.is_some() {
                return breach;
            }
        }
        None
    }

    /// The events of the old graph that a committed one could be mapped to.
    fn images(&self, event: Place) -> impl Iterator<Item = Place> + Clone {
        let (before, thread, label) = (self.before.0, event.thread(), self.after.0.label(event, self.runs));
        let rest = (self.determined[thread]..before.threads[thread].len())
            .map(move |index| Place::new(thread, index));
        rest.filter(move |&image| before.label(image, self.runs) == label)
    }

    fn injections(&self, committed: &[Place]) -> impl Iterator<Item = Vec<(Place, Option<Place>)>> {
        let choices =
            committed.iter().map(|&event| self.images(event).map(move |image| (event, Some(image))));
        choices.multi_cartesian_product().filter(|images| images.iter().map(|it| it.1).all_unique())
    }

    /// An embedding of these committed events with which the determined ones are maximal.
    pub fn embedding(&self, committed: &[Place]) -> Option<Vec<(Place, Option<Place>)>> {
        self.injections(committed)
            .find(|images| self.not_maximal(images).is_none() && self.not_embedded(images).is_none())
    }

    /// As much of an embedding as there is.
    pub fn nearest_embedding(&self, committed: &[Place]) -> Vec<(Place, Option<Place>)> {
        let faults =
            |images: &Vec<_>| (self.not_embedded(images).is_some(), self.not_maximal(images).is_some());
        self.injections(committed).take(EMBEDDINGS).min_by_key(faults).unwrap_or_else(|| {
            let mut images: Vec<(Place, Option<Place>)> = Vec::new();
            for &event in committed {
                let free = self.images(event).find(|&image| images.iter().all(|it| it.1 != Some(image)));
                images.push((event, free));
            }
            images
        })
    }
}

/// Some of these threads that observe each other in a ring.
pub(super) fn thread_cycle(facts: &Facts, threads: &[usize]) -> Option<Vec<usize>> {
    let edges = threads.iter().copied().cartesian_product(threads.iter().copied());
    let order: DiGraphMap<usize, ()> =
        edges.filter(|&(from, to)| facts.observes.contains(from, to)).collect();
    tarjan_scc(&order).into_iter().find(|ring| ring.len() > 1).map(|ring| ring.into_iter().sorted().collect())
}

/// The least committed events outside the determined ones, if only these threads may have others.
pub(super) fn least_committed(after: &CanonicalGraph, determined: &[usize], free: &[usize]) -> Vec<Place> {
    let kept = after.places().filter(|place| place.within(determined) || !free.contains(&place.thread()));
    let all = kept.clone().chain(kept.filter_map(|place| after.step(place).source));
    all.filter(|place| !place.within(determined)).sorted().dedup().collect()
}
