//! XMC (§4 of "Relaxed Memory Concurrency Re-executed"): re-execute one thread, from a read in a
//! load-buffering race. It can miss graphs, so what it does not find is never called forbidden.

use std::collections::VecDeque;
use std::rc::Rc;

use itertools::Itertools;
use weaklens_graph::cat::NodeId;
use weaklens_graph::execution::Graph;
use weaklens_graph::{EventId, Kind, Matrix};
use weaklens_lang::Mode;

use super::canonical::{CanonicalGraph, Place, places};
use super::premises::{Attempt, Trial, least_committed};
use super::{Builder, Lineage, Link, Move, Seen};
use crate::search::{Finding, Goal, Search, Strategy};

/// The positions from here on stand for committed writes that a thread has yet to make again.
const AWAITED: usize = 0x8000;

/// A finished graph, and its reads in load-buffering races.
struct Racy {
    graph: CanonicalGraph,
    reads: Vec<Place>,
    lineage: Lineage,
}

struct Checker<'b, 'a> {
    builder: &'b mut Builder<'a>,
    hb: Option<NodeId>,
    restarts: Seen,
    seeds: Seen,
    this_round: VecDeque<Racy>,
    /// Those that write a value which no graph of an earlier round has.
    next_round: Vec<Racy>,
}

pub(super) async fn search(builder: &mut Builder<'_>) {
    let (test, meter) = (builder.space.test, builder.meter);
    let (restarts, seeds, this_round, next_round) = Default::default();
    let hb = test.fast_plan.relation("hb");
    let mut checker = Checker { builder, hb, restarts, seeds, this_round, next_round };
    let mut search = Search::new(test, Strategy::for_executions(test), Goal::Any);
    while !checker.builder.is_over()
        && let Some(finding) = meter.next(&mut search, u64::MAX).await
    {
        // Cyclic graphs wait for the next round, so that the witness of an outcome is as plain as can be.
        if let Some(racy) = checker.record(&mut search, finding, &None) {
            checker.builder.keep(&racy.graph);
            checker.next_round.push(racy);
        }
        checker.builder.note_values(search.graph());
    }
    checker.builder.tallies.close(&search);
    for _ in 0..checker.builder.query.rounds {
        for racy in std::mem::take(&mut checker.next_round) {
            checker.builder.note_values(&checker.builder.space.graph(&racy.graph));
            checker.this_round.push_back(racy);
        }
        while !checker.builder.is_over()
            && let Some(racy) = checker.this_round.pop_front()
        {
            for &read in &racy.reads {
                checker.phases(&racy, read).await;
            }
        }
    }
    checker.builder.made.out_of_rounds = !checker.next_round.is_empty();
}

impl Checker<'_, '_> {
    fn record(&mut self, search: &mut Search<'_>, finding: Finding, lineage: &Lineage) -> Option<Racy> {
        self.builder.tallies.record(search, finding, self.builder.meter);
        let candidates = if finding.consistent { restartable(search.graph()) } else { Vec::new() };
        let hb = (!candidates.is_empty()).then(|| self.hb.map(|hb| search.relation(hb)))??;
        let graph = search.graph();
        let racy = candidates.into_iter().filter(|&read| is_in_race(graph, &hb, read)).collect_vec();
        let places = (!racy.is_empty()).then(|| places(graph))?;
        let reads = racy.into_iter().filter_map(|read| places[read]).collect();
        Some(Racy { graph: self.builder.space.canonical(graph)?, reads, lineage: lineage.clone() })
    }

    /// Phases II and III apply to the graph that phase I produced, as in the paper's Figs. 8 and 9.
    async fn phases(&mut self, racy: &Racy, read: Place) {
        let link = |step: Move, earlier: &Lineage| Some(Rc::new(Link { step, earlier: earlier.clone() }));
        for attempt in self.restart(&racy.graph, read).await {
            let cyclic = attempt.after.clone();
            let lineage = link(Move::ReExecute(attempt), &racy.lineage);
            self.finish(&cyclic, &lineage).await;

            let kept = cyclic.prefix(&cyclic.porf_prefix([read]));
            if kept.core().is_some() {
                self.finish(&kept.clone(), &link(Move::Rewind(cyclic.clone(), kept), &lineage)).await;
            }

            for earlier in (0..read.index()).map(|index| Place::new(read.thread(), index)) {
                if cyclic.label(earlier, &self.builder.space.runs).kind == Kind::Read {
                    for attempt in self.restart(&cyclic, earlier).await {
                        self.finish(&attempt.after.clone(), &link(Move::ReExecute(attempt), &lineage)).await;
                    }
                }
            }
        }
    }

    async fn finish(&mut self, seed: &CanonicalGraph, lineage: &Lineage) {
        if !self.seeds.is_new(seed) {
            return;
        }
        self.builder.keep(seed);
        self.builder.made.seeds.push((seed.clone(), lineage.clone()));
        for mut search in self.builder.space.finish(seed, &Goal::Any) {
            while !self.builder.is_over()
                && let Some(finding) = self.builder.meter.next(&mut search, u64::MAX).await
            {
                let builder = &mut *self.builder;
                let Some(canonical) = builder.finished.new_finding(&mut builder.space, &search, finding)
                else {
                    continue;
                };
                builder.keep(&canonical);
                builder.made.built.push((canonical, lineage.clone()));
                let mut writes =
                    search.graph().events.iter().filter_map(|it| it.location.zip(it.written.clone()));
                let is_old = writes.all(|write| builder.values.contains(&write));
                match self.record(&mut search, finding, lineage) {
                    Some(racy) if is_old => self.this_round.push_back(racy),
                    racy => self.next_round.extend(racy),
                }
            }
            self.builder.tallies.close(&search);
        }
    }

    /// Runs a thread again from this read, until it has made each write that the other threads read.
    async fn restart(&mut self, before: &CanonicalGraph, read: Place) -> Vec<Attempt> {
        let (thread, mut determined) = (read.thread(), before.lengths());
        determined[thread] = read.index();
        let committed = least_committed(before, &determined, &[thread]);
        let awaited =
            |write: Place| Some(Place::new(thread, AWAITED + committed.iter().position(|&it| it == write)?));
        let mut start = before.prefix(&determined);
        start.mo = before.mo.iter().map(|&(at, write)| (at, awaited(write).unwrap_or(write))).collect();
        start.mo.retain(|write| write.1.within(&determined) || write.1.index() >= AWAITED);
        start
            .threads
            .iter_mut()
            .flatten()
            .for_each(|step| step.source = step.source.map(|it| awaited(it).unwrap_or(it)));
        let space = &mut self.builder.space;
        let labels = committed.iter().map(|&write| before.label(write, &space.runs).clone()).collect_vec();
        if !self.restarts.is_new((&start, thread, &labels)) {
            return Vec::new();
        }
        let (mut attempts, mut open) = (Vec::new(), vec![start]);
        while !self.builder.meter.is_stopped()
            && let Some(graph) = open.pop()
        {
            let missing =
                graph.mo.iter().map(|write| write.1).filter(|write| write.index() >= AWAITED).collect_vec();
            self.builder.meter.spend(20 + 4 * graph.size()).await;
            if missing.is_empty() {
                let mut redone = (read.index()..graph.threads[thread].len()).map(|it| Place::new(thread, it));
                if redone.any(|event| graph.closes_cycle(event)) && space.is_consistent(&graph) {
                    let (old, new) = (space.facts(before), space.facts(&graph));
                    let (runs, determined) = (&space.runs, &determined[..]);
                    let trial = Trial { runs, before: (before, &old), after: (&graph, &new), determined };
                    let embedding = trial.embedding(&least_committed(&graph, determined, &[thread]));
                    let valid = embedding.filter(|it| trial.breaches(it).iter().all(Option::is_none));
                    attempts.extend(valid.map(|embedding| trial.attempt(embedding)));
                }
                continue;
            }
            let place = Place::new(thread, graph.threads[thread].len());
            let all = graph.longer(thread, &space.test.code, &mut space.runs);
            for run in all.iter().map(|longer| longer.step(place)).dedup() {
                let is_made = |write: &&Place| labels[write.index() - AWAITED] == space.runs[run.run].label;
                for &write in missing.iter().filter(is_made) {
                    let mut longer = graph.clone();
                    longer.threads[thread].push(run);
                    let sources = longer.threads.iter_mut().flatten().flat_map(|step| &mut step.source);
                    let mentions = sources.chain(longer.mo.iter_mut().map(|it| &mut it.1));
                    mentions.filter(|it| **it == write).for_each(|it| *it = place);
                    open.push(longer);
                }
            }
            for longer in all {
                let label = longer.label(place, &space.runs);
                if is_relaxed(label.mode) && (!label.kind.reads() || space.is_consistent(&longer)) {
                    open.push(longer);
                }
            }
        }
        attempts
    }
}

/// Any other event between the restart and a committed write would break the premise on `rpo`.
fn is_relaxed(mode: Mode) -> bool {
    matches!(mode, Mode::Na | Mode::Rlx | Mode::Srlx)
}

/// The reads from which a restart has writes to commit, and is not bound to break the premise on `rpo`.
fn restartable(graph: &Graph) -> Vec<EventId> {
    let (events, mut reads) = (&graph.events, Vec::new());
    let mut is_read = vec![false; events.len()];
    for event in events.iter().filter(|event| event.thread > 0) {
        event.source.into_iter().for_each(|write| is_read[write] |= events[write].thread != event.thread);
    }
    // For each thread: no committed write yet, only relaxed ones, or some other.
    let mut later = vec![None; events.iter().map(|event| event.thread + 1).max().unwrap_or(0)];
    for (id, event) in events.iter().enumerate().rev().filter(|(_, event)| event.thread > 0) {
        let relaxed = &mut later[event.thread];
        if is_read[id] {
            *relaxed = Some(relaxed.unwrap_or(true) && is_relaxed(event.mode));
        } else if event.kind.reads() && *relaxed == Some(true) {
            // A compare-and-swap has another mode if it goes the other way.
            let may_change =
                event.kind == Kind::FailedUpdate || events.iter().any(|it| it.paired == Some(id));
            reads.extend((may_change || is_relaxed(event.mode)).then_some(id));
        }
    }
    reads
}

/// Definition 15: the read races with a write that it leads to by `po` and `rf`, and does not read it.
fn is_in_race(graph: &Graph, hb: &Matrix, read: EventId) -> bool {
    let (events, mut follows) = (&graph.events, vec![false; graph.events.len()]);
    let Some(location) = events[read].location else { return false };
    let races = |write: &&EventId| {
        events[**write].kind != Kind::Init
            && events[read].source != Some(**write)
            && !hb.contains(read, **write)
            && !hb.contains(**write, read)
    };
    let writes = graph.mo[location.index()].iter().filter(races).collect_vec();
    follows[read] = true;
    let mut grew = !writes.is_empty();
    while std::mem::take(&mut grew) {
        for (id, event) in events.iter().enumerate() {
            if !follows[id] && event.after.iter().chain(&event.source).any(|&earlier| follows[earlier]) {
                (follows[id], grew) = (true, true);
            }
        }
    }
    writes.into_iter().any(|&write| follows[write])
}
