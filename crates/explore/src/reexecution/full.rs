//! The whole model: every re-execution of every graph, finished or not.
//!
//! A round lists the consistent cyclic graphs that the values written so far can ground, and admits
//! each that a rule leads to. The next round starts if that brought a new value.

use std::hash::BuildHasherDefault;
use std::rc::Rc;

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHasher};

use super::canonical::{CanonicalGraph, Place};
use super::premises::{Attempt, Trial, least_committed, thread_cycle};
use super::runs::{Label, RunId};
use super::space::Facts;
use super::{Builder, Lineage, Link, Move, Seen};
use crate::search::{Goal, Search, Strategy};

/// A consistent graph.
#[derive(Default)]
struct Entry {
    /// Those that Execute leads to.
    longer: Vec<usize>,
    is_reached: bool,
    /// It was tried as the result of re-executing each of this many reached graphs.
    tried: usize,
    facts: Option<Rc<Facts>>,
}

/// A way to pick out reached graphs.
#[derive(PartialEq, Eq, Hash)]
enum Trait {
    BeginsWith(RunId),
    EndsAt(RunId),
    Has(usize, Label),
}

struct Pool<'b, 'a> {
    builder: &'b mut Builder<'a>,
    graphs: IndexMap<CanonicalGraph, Entry, BuildHasherDefault<FxHasher>>,
    listed: Seen,
    /// For each of [`super::Construction::built`], its position in `graphs`.
    reached: Vec<usize>,
    /// Positions in `reached`.
    traits: FxHashMap<Trait, FixedBitSet>,
}

pub(super) async fn search(builder: &mut Builder<'_>) {
    let (test, meter) = (builder.space.test, builder.meter);
    let mut search = Search::new(test, Strategy::for_executions(test), Goal::Any);
    while !builder.is_over()
        && let Some(finding) = meter.next(&mut search, u64::MAX).await
    {
        builder.note_values(search.graph());
        builder.tallies.record(&mut search, finding, meter);
    }
    builder.tallies.close(&search);
    let (graphs, listed, reached, traits) = Default::default();
    let mut pool = Pool { builder, graphs, listed, reached, traits };
    for _ in 0..pool.builder.query.rounds {
        let known = pool.builder.values.len();
        pool.round().await;
        pool.builder.made.out_of_rounds = pool.builder.values.len() > known;
        if !pool.builder.made.out_of_rounds {
            break;
        }
    }
}

impl Pool<'_, '_> {
    async fn round(&mut self) {
        for core in self.cores().await {
            if self.graphs.is_empty() {
                self.list(CanonicalGraph::empty(&self.builder.space.test.code)).await;
                self.reach(0, None).await;
            }
            self.list(core).await;
        }
        let mut progress = true;
        while std::mem::take(&mut progress) {
            let open = (0..self.graphs.len()).filter(|&graph| !self.graphs[graph].is_reached);
            for graph in open.sorted_by_key(|&graph| self.canonical(graph).size()) {
                if self.builder.is_over() {
                    return;
                } else if !self.graphs[graph].is_reached
                    && let Some((attempt, earlier)) = self.reexecution_to(graph).await
                {
                    self.reach(graph, Some(Rc::new(Link { step: Move::ReExecute(attempt), earlier }))).await;
                    progress = true;
                }
            }
        }
    }

    fn canonical(&self, graph: usize) -> &CanonicalGraph {
        self.graphs.get_index(graph).expect("graphs are never removed").0
    }

    /// Every consistent cyclic graph is one of these with events added by Execute.
    async fn cores(&mut self) -> Vec<CanonicalGraph> {
        let (builder, mut cores) = (&mut *self.builder, Vec::new());
        let (test, values) = (builder.space.test, Vec::from_iter(builder.values.clone()));
        // A user's axioms may accept a core, and yet reject every way to finish it.
        let strategy = Strategy { cyclic: true, coherent: test.model.coherent, prune: test.model.coherent };
        let (mut search, mut seen) =
            (Search::new(test, strategy, Goal::Any).grounded(&values), Seen::default());
        while !builder.is_over()
            && let Some(finding) = builder.meter.next(&mut search, u64::MAX).await
        {
            if (finding.consistent || !strategy.prune)
                && let Some(core) =
                    builder.space.canonical(search.graph()).and_then(|canonical| canonical.core())
                && seen.is_new(&core)
                && builder.space.is_consistent(&core)
            {
                builder.keep(&core);
                cores.push(core);
            }
        }
        cores
    }

    /// Lists a consistent graph, and all that Execute makes of it.
    async fn list(&mut self, start: CanonicalGraph) {
        let mut next = self.graphs.len();
        self.graphs.entry(start).or_default();
        while next < self.graphs.len() && !self.builder.is_over() {
            let canonical = self.canonical(next).clone();
            let all = self.builder.space.longer(&canonical);
            self.builder.meter.spend(all.len() * (10 + canonical.size() * 2)).await;
            for longer in all {
                if self.listed.is_new(&longer) && self.builder.space.is_consistent(&longer) {
                    self.builder.keep(&longer);
                    self.graphs.entry(longer.clone()).or_default();
                }
                let position = self.graphs.get_index_of(&longer);
                self.graphs[next].longer.extend(position);
            }
            next += 1;
        }
    }

    /// Admits a graph, and all that Execute makes of it.
    async fn reach(&mut self, start: usize, lineage: Lineage) {
        let mut waiting = std::collections::VecDeque::from([start]);
        while !self.builder.is_over()
            && let Some(graph) = waiting.pop_front()
        {
            if std::mem::replace(&mut self.graphs[graph].is_reached, true) {
                continue;
            }
            waiting.extend(&self.graphs[graph].longer);
            let (canonical, position) = (self.canonical(graph).clone(), self.reached.len());
            let runs = &self.builder.space.runs;
            let of_event = |place: Place| {
                [
                    Trait::BeginsWith(canonical.step(place).run),
                    Trait::Has(place.thread(), canonical.label(place, runs).clone()),
                ]
            };
            let ends = (0..canonical.threads.len()).map(|thread| Trait::EndsAt(canonical.run(thread)));
            for it in canonical.places().flat_map(of_event).chain(ends) {
                self.traits.entry(it).or_default().grow_and_insert(position);
            }
            self.reached.push(graph);
            self.builder.meter.spend(canonical.size()).await;
            if lineage.is_some() && self.builder.space.is_terminal(&canonical) {
                self.finish(&canonical).await;
                self.builder.made.seeds.push((canonical.clone(), lineage.clone()));
            }
            self.builder.made.built.push((canonical, lineage.clone()));
        }
    }

    async fn finish(&mut self, seed: &CanonicalGraph) {
        let builder = &mut *self.builder;
        for mut search in builder.space.finish(seed, &Goal::Any) {
            while let Some(finding) = builder.meter.next(&mut search, u64::MAX).await {
                if builder.finished.new_finding(&mut builder.space, &search, finding).is_some() {
                    builder.note_values(search.graph());
                    builder.tallies.record(&mut search, finding, builder.meter);
                }
            }
            builder.tallies.close(&search);
        }
    }

    fn facts(&mut self, graph: usize) -> Rc<Facts> {
        let (canonical, entry) = self.graphs.get_index_mut(graph).expect("graphs are never removed");
        entry.facts.get_or_insert_with(|| Rc::new(self.builder.space.facts(canonical))).clone()
    }

    /// Those of these reached graphs that have a trait, unless none has.
    fn having(&self, mut graphs: FixedBitSet, wanted: &Trait) -> Option<FixedBitSet> {
        graphs.intersect_with(self.traits.get(wanted)?);
        (!graphs.is_clear()).then_some(graphs)
    }

    /// A re-execution that leads to this graph from one that was reached since the last try.
    async fn reexecution_to(&mut self, graph: usize) -> Option<(Attempt, Lineage)> {
        let mut untried = FixedBitSet::with_capacity(self.reached.len());
        untried.insert_range(std::mem::replace(&mut self.graphs[graph].tried, self.reached.len())..);
        let (after, facts) = (self.canonical(graph).clone(), self.facts(graph));
        // Chooses the determined events thread by thread, with the old graphs that begin with them.
        let mut choices = vec![(Vec::new(), untried)];
        while !self.builder.is_over()
            && let Some((determined, graphs)) = choices.pop()
        {
            self.builder.meter.spend(2 + graphs.len() / 1024).await;
            let thread = determined.len();
            let Some(steps) = after.threads.get(thread) else {
                match self.with_determined((&after, &facts), &determined, &graphs).await {
                    None => continue,
                    found => return found,
                }
            };
            // No `rpo` edge may start outside them.
            let sources =
                facts.rpo.iter().filter(|edge| edge.0.thread() == thread).map(|edge| edge.0.index() + 1);
            for length in if thread == 0 { steps.len() } else { sources.max().unwrap_or(0) }..=steps.len() {
                let fitting = match length {
                    _ if length == steps.len() => {
                        self.having(graphs.clone(), &Trait::EndsAt(after.run(thread)))
                    }
                    0 => Some(graphs.clone()),
                    _ => self.having(graphs.clone(), &Trait::BeginsWith(steps[length - 1].run)),
                };
                choices.extend(fitting.map(|graphs| ([&determined[..], &[length]].concat(), graphs)));
            }
        }
        None
    }

    async fn with_determined(
        &mut self,
        (after, facts): (&CanonicalGraph, &Facts),
        determined: &[usize],
        graphs: &FixedBitSet,
    ) -> Option<(Attempt, Lineage)> {
        let redone = (0..determined.len()).filter(|&thread| determined[thread] < after.threads[thread].len());
        // The threads with uncommitted events. More of them means fewer events to embed.
        let mut frees = vec![redone.collect_vec()];
        let mut seen = Seen::default();
        while !self.builder.is_over()
            && let Some(free) = frees.pop()
        {
            self.builder.meter.spend(20).await;
            if let Some(ring) = thread_cycle(facts, &free) {
                let without =
                    |thread: usize| free.iter().copied().filter(|&other| other != thread).collect_vec();
                frees.extend(ring.into_iter().map(without).filter(|fewer| seen.is_new(fewer)));
                continue;
            }
            let committed = least_committed(after, determined, &free);
            let has = |graphs: FixedBitSet, &event: &Place| {
                self.having(
                    graphs,
                    &Trait::Has(event.thread(), after.label(event, &self.builder.space.runs).clone()),
                )
            };
            for position in committed.iter().try_fold(graphs.clone(), has).unwrap_or_default().ones() {
                let (graph, meter) = (self.reached[position], self.builder.meter);
                meter.spend(5).await;
                if !reads_alike(self.canonical(graph), after, determined) {
                    continue;
                }
                let old = self.facts(graph);
                let (runs, before) = (&self.builder.space.runs, (self.canonical(graph), &*old));
                let trial = Trial { runs, before, after: (after, facts), determined };
                if let Some(embedding) = trial.embedding(&committed) {
                    return Some((trial.attempt(embedding), self.builder.made.built[position].1.clone()));
                }
            }
        }
        None
    }
}

/// A quick part of the embedding: `rf` among the determined events.
fn reads_alike(before: &CanonicalGraph, after: &CanonicalGraph, determined: &[usize]) -> bool {
    let inner =
        |source: Option<Place>| Some(source).filter(|it| it.is_none_or(|write| write.within(determined)));
    let mut threads = before.threads.iter().zip(&after.threads).zip(determined);
    threads.all(|((old, new), &length)| {
        old[..length].iter().zip(new).all(|(a, b)| inner(a.source) == inner(b.source))
    })
}
