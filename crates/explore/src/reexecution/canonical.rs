//! A graph in a canonical form: a run of each thread, with `rf` and `mo`. It may be unfinished.
//!
//! The main thread's events are those before it starts the others. They are always determined, like
//! initial writes. What it does after the join is left to Execute.

use weaklens_graph::execution::Graph;
use weaklens_graph::{EventId, Kind};
use weaklens_lang::{Code, Location};

use super::runs::{Label, RunId, Runs};

/// An event: its thread, and its position there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Place {
    thread: u16,
    index: u16,
}

impl Place {
    /// The event at this position of this thread, from 0.
    pub fn new(thread: usize, index: usize) -> Self {
        Self { thread: thread as u16, index: index as u16 }
    }

    /// The number of its routine.
    pub fn thread(self) -> usize {
        self.thread.into()
    }

    /// How many events of its thread come before it.
    pub fn index(self) -> usize {
        self.index.into()
    }

    /// Whether it is among the first events of its thread.
    pub fn within(self, lengths: &[usize]) -> bool {
        self.index() < lengths[self.thread()]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Step {
    /// The thread's run up to and with this event.
    pub(super) run: RunId,
    /// For a read, its write unless that is the initial one. The write may be missing from the graph.
    pub source: Option<Place>,
}

/// A graph that is equal to another exactly if the two differ only in the order in which events were added.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct CanonicalGraph {
    pub(super) threads: Vec<Vec<Step>>,
    /// The threads' writes, by location and then in modification order.
    pub(super) mo: Vec<(Location, Place)>,
}

impl CanonicalGraph {
    pub(super) fn empty(code: &Code) -> Self {
        Self { threads: vec![Vec::new(); code.routines.len()], mo: Vec::new() }
    }

    /// `None` if its values are not those of a run.
    pub(super) fn of(graph: &Graph, code: &Code, runs: &mut Runs) -> Option<Self> {
        let (mut canonical, places) = (Self::empty(code), places(graph));
        for (event, place) in graph.events.iter().zip(&places) {
            let Some(place) = place else { continue };
            let (label, run) = (Label::of(event), canonical.run(place.thread()));
            let longer = runs.after(code, run, event.location.zip(event.read.clone()));
            let is_it =
                |&run: &RunId| runs[run].label == label && runs[run].exclusive == event.paired.is_some();
            let source = event.source.and_then(|write| places[write]);
            canonical.threads[place.thread()].push(Step { run: longer.into_iter().find(is_it)?, source });
        }
        let writes = graph.mo.iter().flatten();
        canonical.mo = writes.filter_map(|&write| graph.events[write].location.zip(places[write])).collect();
        Some(canonical)
    }

    /// The events are numbered thread by thread, after the initial writes.
    pub(super) fn graph(&self, code: &Code, runs: &Runs) -> Graph {
        let mut graph = Graph::initial(&code.locations);
        let id = self.numbering(graph.events.len());
        let start = self.threads[0].len().checked_sub(1).map(|last| id(Place::new(0, last)));
        for place in self.places() {
            let (step, own) = (self.step(place), id(place));
            let mut event = runs[step.run].event();
            (event.thread, event.strand) = (place.thread(), place.thread() as u32 + 1);
            event.after.extend(if place.index > 0 {
                Some(own - 1)
            } else {
                start.filter(|_| place.thread > 0)
            });
            event.paired = runs[step.run].exclusive.then(|| own - 1);
            event.source = match step.source {
                Some(write) => self.has(write).then(|| id(write)),
                None => event.location.filter(|_| event.kind.reads()).map(Location::index),
            };
            graph.events.push(event);
        }
        for &(location, write) in self.mo.iter().filter(|write| self.has(write.1)) {
            graph.mo[location.index()].push(id(write));
        }
        graph
    }

    /// Each event's position in [`crate::GraphSpace::graph`], if the first has this one.
    pub fn numbering(&self, first: usize) -> impl Fn(Place) -> EventId + use<> {
        let start = |next: &mut usize, steps: &Vec<Step>| Some(std::mem::replace(next, *next + steps.len()));
        let starts: Vec<usize> = self.threads.iter().scan(first, start).collect();
        move |place| starts[place.thread()] + place.index()
    }

    /// Its events, thread by thread in program order.
    pub fn places(&self) -> impl Iterator<Item = Place> + Clone {
        let of = |(thread, steps): (usize, &Vec<Step>)| {
            (0..steps.len()).map(move |index| Place::new(thread, index))
        };
        self.threads.iter().enumerate().flat_map(of)
    }

    pub(super) fn lengths(&self) -> Vec<usize> {
        self.threads.iter().map(Vec::len).collect()
    }

    /// How many events it has, without initial writes.
    pub fn size(&self) -> usize {
        self.threads.iter().map(Vec::len).sum()
    }

    /// Whether the thread has come as far as this event.
    pub fn has(&self, place: Place) -> bool {
        place.index() < self.threads[place.thread()].len()
    }

    pub(super) fn step(&self, place: Place) -> Step {
        self.threads[place.thread()][place.index()]
    }

    /// For a read, its write unless that is the initial one.
    pub fn source(&self, read: Place) -> Option<Place> {
        self.step(read).source
    }

    pub(super) fn label<'a>(&self, place: Place, runs: &'a Runs) -> &'a Label {
        &runs[self.step(place).run].label
    }

    pub(super) fn run(&self, thread: usize) -> RunId {
        self.threads[thread].last().map_or(thread as RunId, |step| step.run)
    }

    /// Whether these are writes to one location, in this order.
    pub(super) fn mo_before(&self, first: Place, second: Place) -> bool {
        let position = |write: Place| self.mo.iter().position(|other| other.1 == write);
        position(first).zip(position(second)).is_some_and(|(a, b)| a < b && self.mo[a].0 == self.mo[b].0)
    }

    /// The first events of each thread. Reads keep their sources.
    pub fn prefix(&self, lengths: &[usize]) -> Self {
        let threads = self.threads.iter().zip(lengths).map(|(steps, &length)| steps[..length].to_vec());
        let mo = self.mo.iter().copied().filter(|write| write.1.within(lengths)).collect();
        Self { threads: threads.collect(), mo }
    }

    /// Whether the other graph is a prefix of this one.
    pub fn extends(&self, other: &Self) -> bool {
        other.places().all(|place| self.has(place)) && self.prefix(&other.lengths()) == *other
    }

    /// The lengths of the least prefix that has these events, and the write of each of its reads.
    pub(super) fn porf_prefix(&self, events: impl IntoIterator<Item = Place>) -> Vec<usize> {
        let (mut lengths, mut wanted) = (vec![0; self.threads.len()], Vec::from_iter(events));
        lengths[0] = self.threads[0].len();
        while let Some(place) = wanted.pop() {
            let length = &mut lengths[place.thread()];
            if place.index() >= *length {
                let added = &self.threads[place.thread()][*length..=place.index()];
                wanted.extend(added.iter().filter_map(|step| step.source));
                *length = place.index() + 1;
            }
        }
        lengths
    }

    /// Whether a path of `po` and `rf` leads from this read back to it through its own write.
    pub(super) fn closes_cycle(&self, read: Place) -> bool {
        self.step(read)
            .source
            .is_some_and(|write| write.thread > 0 && read.within(&self.porf_prefix([write])))
    }

    /// The cycles of `po` and `rf`, and what leads to them. Execute can add the rest.
    pub(super) fn core(&self) -> Option<Self> {
        let cyclic: Vec<Place> = self.places().filter(|&place| self.closes_cycle(place)).collect();
        (!cyclic.is_empty()).then(|| self.prefix(&self.porf_prefix(cyclic)))
    }

    /// Add Event: every way to give this thread one more event, consistent or not.
    pub(super) fn longer(&self, thread: usize, code: &Code, runs: &mut Runs) -> Vec<Self> {
        let (run, place) = (self.run(thread), Place::new(thread, self.threads[thread].len()));
        let with = |run: RunId, source: Option<Place>| {
            let mut longer = self.clone();
            longer.threads[thread].push(Step { run, source });
            longer
        };
        let mut all = Vec::new();
        for run in runs.after(code, run, None) {
            let Some(location) = runs[run].label.location else {
                all.push(with(run, None));
                continue;
            };
            for position in self.writes_to(location).start..=self.writes_to(location).end {
                all.push(with(run, None));
                all.last_mut().into_iter().for_each(|longer| longer.mo.insert(position, (location, place)));
            }
        }
        for location in runs[run].reads() {
            let writes =
                self.mo[self.writes_to(location)].iter().map(|write| write.1).filter(|&it| self.has(it));
            for source in std::iter::once(None).chain(writes.map(Some)) {
                let written = source.and_then(|write| self.label(write, runs).value.as_ref());
                let value = written.unwrap_or(code.locations.initial(location)).clone();
                all.extend(
                    runs.after(code, run, Some((location, value))).into_iter().map(|run| with(run, source)),
                );
            }
        }
        all
    }

    fn writes_to(&self, location: Location) -> std::ops::Range<usize> {
        self.mo.partition_point(|write| write.0 < location)
            ..self.mo.partition_point(|write| write.0 <= location)
    }
}

/// Where each event of a graph stands in its canonical. The main thread's first strand ends at the spawn.
pub(super) fn places(graph: &Graph) -> Vec<Option<Place>> {
    let mut lengths = Vec::new();
    let place = |event: &weaklens_graph::execution::Event| {
        if event.kind == Kind::Init || (event.thread == 0 && event.strand != 1) {
            return None;
        }
        lengths.resize(lengths.len().max(event.thread + 1), 0);
        lengths[event.thread] += 1;
        Some(Place::new(event.thread, lengths[event.thread] - 1))
    };
    graph.events.iter().map(place).collect()
}
