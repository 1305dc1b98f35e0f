//! Checks a trace as a reader would: from its pictures alone, with the paper's definitions over sets of pairs.

use std::collections::BTreeSet;

use weaklens_engine::{Reexecuted, ReexecutionTrace};
use weaklens_lang::thread::Action;
use weaklens_lang::{Code, Thread, Value};
use weaklens_models::BoundProgram;
use weaklens_render::{Mark, Picture};

/// A thread and a position; for an initial write, its location and no position.
type Event = (String, Option<usize>);
type Relation = BTreeSet<(Event, Event)>;

#[derive(Clone, Debug, PartialEq)]
struct Label {
    kind: char,
    mode: String,
    location: String,
    value: String,
}

#[derive(Debug)]
pub struct Drawn {
    events: Vec<(Event, Label, Option<Mark>)>,
    po: Relation,
    rf: Relation,
    mo: Relation,
    rmw: Relation,
}

fn then(first: &Relation, second: &Relation) -> Relation {
    let from = |(a, b): &(Event, Event)| {
        Vec::from_iter(second.iter().filter(|it| it.0 == *b).map(|it| (a.clone(), it.1.clone())))
    };
    first.iter().flat_map(from).collect()
}

fn chain(relations: &[&Relation]) -> Relation {
    relations[1..].iter().fold(relations[0].clone(), |so_far, next| then(&so_far, next))
}

fn plus(relation: &Relation) -> Relation {
    let longer = relation | &then(relation, relation);
    if longer == *relation { longer } else { plus(&longer) }
}

fn is_irreflexive(relation: &Relation) -> bool {
    relation.iter().all(|(a, b)| a != b)
}

impl Drawn {
    pub fn of(picture: &Picture) -> Self {
        let event = |index: usize| {
            let node = &picture.nodes[index];
            let words: Vec<&str> = node.label.split([' ', '.']).chain([""; 3]).collect();
            let label = |kind, mode: &str, location: &str, value: &str| Label {
                kind,
                mode: mode.into(),
                location: location.into(),
                value: value.into(),
            };
            let Some(column) = node.column else {
                return ((node.name[5..].to_owned(), None), label('W', "", &node.name[5..], words[1]), None);
            };
            let position = picture.nodes[..index].iter().filter(|it| it.column == node.column).count();
            let label = label(node.label.chars().next().unwrap(), words[1], words[2], words[3]);
            ((picture.columns[column].title.clone(), Some(position)), label, node.mark)
        };
        let events: Vec<_> = (0..picture.nodes.len()).map(event).collect();
        let relation = |name: &str| -> Relation {
            let edges = picture.edges.iter().filter(|edge| edge.relation == name);
            edges.map(|edge| (events[edge.from].0.clone(), events[edge.to].0.clone())).collect()
        };
        Self {
            po: plus(&relation("po")),
            rf: relation("rf"),
            mo: plus(&relation("mo")),
            rmw: relation("rmw"),
            events,
        }
    }

    fn made(&self) -> impl Iterator<Item = &(Event, Label, Option<Mark>)> {
        self.events.iter().filter(|it| it.0.1.is_some())
    }

    fn label(&self, event: &Event) -> Option<&Label> {
        self.events.iter().find(|it| it.0 == *event).map(|it| &it.1)
    }

    fn only(&self, kinds: &str, modes: &str) -> Relation {
        let fits = |label: &Label| {
            kinds.contains(label.kind) && (modes.is_empty() || modes.split(' ').any(|it| it == label.mode))
        };
        self.events.iter().filter(|it| fits(&it.1)).map(|it| (it.0.clone(), it.0.clone())).collect()
    }

    fn hb(&self) -> Relation {
        let (id, fences) = (self.only("RWF", ""), self.only("F", ""));
        let sw = chain(&[
            &self.only("WF", "rel acqrel"),
            &(&id | &then(&fences, &self.po)),
            &self.only("W", "rlx rel"),
            &(&id | &plus(&then(&self.rf, &self.rmw))),
            &self.rf,
            &self.only("R", "rlx acq"),
            &(&id | &then(&self.po, &fences)),
            &self.only("RF", "acq acqrel"),
        ]);
        plus(&(&self.po | &sw))
    }

    fn rpo(&self) -> Relation {
        let parts = [
            chain(&[&self.only("R", "rlx acq"), &self.po, &self.only("F", "acq acqrel")]),
            then(&self.only("RF", "acq acqrel"), &self.po),
            then(&self.po, &self.only("WF", "rel acqrel")),
            chain(&[&self.only("F", "rel acqrel"), &self.po, &self.only("W", "rlx rel")]),
        ];
        plus(&parts.into_iter().flatten().collect())
    }

    pub fn is_cyclic(&self) -> bool {
        !is_irreflexive(&plus(&(&self.po | &self.rf)))
    }

    /// Well formed, with a write for each read, and consistent in C20.
    pub fn is_consistent(&self) -> bool {
        let fr = then(&self.rf.iter().map(|(a, b)| (b.clone(), a.clone())).collect(), &self.mo);
        let (hb, eco) = (self.hb(), plus(&(&(&self.rf | &self.mo) | &fr)));
        let gives = |write: &Event, read: &Label| {
            self.label(write)
                .is_some_and(|it| (it.kind, &it.location, &it.value) == ('W', &read.location, &read.value))
        };
        let mut reads = self.events.iter().filter(|it| it.1.kind == 'R');
        reads.all(|(read, label, _)| self.rf.iter().any(|(write, to)| to == read && gives(write, label)))
            && is_irreflexive(&(&hb | &then(&hb, &eco)))
            && self.rmw.is_disjoint(&then(&fr, &self.mo))
    }

    /// Execute can lead from that graph to this one.
    fn follows(&self, earlier: Option<&Self>) -> bool {
        let is_old = |event: &Event| event.1.is_none() || earlier.is_some_and(|it| it.label(event).is_some());
        let old = |relation: &Relation| {
            Relation::from_iter(relation.iter().filter(|it| is_old(&it.0) && is_old(&it.1)).cloned())
        };
        let keeps = earlier.is_none_or(|earlier| {
            earlier.made().all(|it| self.label(&it.0) == Some(&it.1))
                && (old(&self.rf), old(&self.mo), old(&self.rmw))
                    == (earlier.rf.clone(), earlier.mo.clone(), earlier.rmw.clone())
        });
        let porf = plus(&(&self.po | &self.rf));
        keeps && self.is_consistent() && porf.iter().all(|(a, b)| is_old(a) || (a != b && !is_old(b)))
    }

    /// Each thread's labels are the start of one of its runs. The programs have only numbers, and make no choices.
    fn is_of(&self, code: &Code) -> bool {
        (1..code.routines.len()).all(|routine| {
            let mut thread = Thread::main(code, false).start(code, routine);
            let mut own = self.made().filter(|it| it.0.0 == code.routines[routine].name);
            while let Some((event, label, _)) = own.next() {
                let (value, mut wrote) = (Value::Int(label.value.parse().unwrap_or(0)), None);
                let (kind, mode, location) = match thread.action().clone() {
                    Action::Fence(mode) => ('F', mode, None),
                    Action::Write { location, mode, value: written } if written == value => {
                        ('W', mode, Some(location))
                    }
                    Action::Read { location, mode } => ('R', mode, Some(location)),
                    Action::Update { location, mode, failure } => {
                        let (succeeds, new) = thread.update(code, &value).unwrap();
                        let (mode_name, value) = (mode.write_part().to_string(), new.show(&code.locations));
                        wrote = succeeds.truth().unwrap().then(|| Label {
                            kind: 'W',
                            mode: mode_name,
                            value,
                            ..label.clone()
                        });
                        ('R', if wrote.is_some() { mode.read_part() } else { failure }, Some(location))
                    }
                    _ => return false,
                };
                let location = location.map(|it| code.locations.name(it)).unwrap_or_default();
                let mut is_wrong = |write: &Label| {
                    own.next().is_some_and(|next| {
                        next.1 != *write || !self.rmw.contains(&(event.clone(), next.0.clone()))
                    })
                };
                if (kind, mode.name(), &location) != (label.kind, &label.mode, &label.location)
                    || wrote.as_ref().is_some_and(&mut is_wrong)
                {
                    return false;
                }
                if kind == 'R' {
                    thread.resume_read(code, value, wrote.is_some(), 0)
                } else {
                    thread.resume(code)
                }
            }
            true
        })
    }
}

/// Whether each of the first six premises holds.
pub fn premises(trace: &ReexecutionTrace, step: &Reexecuted) -> [bool; 6] {
    let (old, new) =
        (Drawn::of(&trace.frames[step.before].picture), Drawn::of(&trace.frames[step.after].picture));
    let initial =
        new.events.iter().filter(|it| it.0.1.is_none()).map(|it| (it.0.clone(), Some(it.0.clone())));
    let mapped = step.events.iter().zip(&new.events).filter(|it| it.0.committed);
    let f: Vec<(Event, Option<Event>)> = mapped
        .map(|(it, event)| (event.0.clone(), it.image.map(|image| old.events[image].0.clone())))
        .chain(initial)
        .collect();
    let is_committed = |event: &Event| f.iter().any(|it| it.0 == *event);
    let determined: Vec<&Event> =
        new.made().filter(|it| it.2 == Some(Mark::Determined)).map(|it| &it.0).collect();
    let length = |thread: &str| determined.iter().filter(|it| it.0 == thread).count();
    let is_next = |event: &Event| event.1 == Some(length(&event.0));
    let keeps = |before: &Relation, after: &Relation| {
        let pairs = f.iter().flat_map(|a| f.iter().map(move |b| (a, b)));
        pairs.into_iter().all(|(a, b)| {
            after.contains(&(a.0.clone(), b.0.clone()))
                == a.1.clone().zip(b.1.clone()).is_some_and(|it| before.contains(&it))
        })
    };
    let is_alike = |(event, image): &(Event, Option<Event>)| {
        event.1.is_none()
            || image.as_ref().is_some_and(|it| it.0 == event.0 && old.label(it) == new.label(event))
    };
    let id = new.only("RWF", "");
    let vf = chain(&[&new.only("W", ""), &(&id | &new.rf), &(&id | &new.hb())]);
    let has_uncommitted = |thread: &String| new.made().any(|it| it.0.0 == *thread && !is_committed(&it.0));
    let order = vf.into_iter().filter(|(write, event)| write.0 != event.0 && has_uncommitted(&event.0));
    [
        determined
            .iter()
            .all(|&it| it.1 < Some(length(&it.0)) && f.contains(&(it.clone(), Some(it.clone()))))
            && !f.iter().flat_map(|it| &it.1).any(is_next),
        old.made().filter(|it| is_next(&it.0)).all(|it| new.label(&it.0).is_some()),
        new.rpo().iter().all(|edge| determined.contains(&&edge.0)),
        f.iter().all(is_alike)
            && BTreeSet::from_iter(f.iter().map(|it| &it.1)).len() == f.len()
            && [(&old.rf, &new.rf), (&old.mo, &new.mo), (&old.rmw, &new.rmw), (&old.rpo(), &new.rpo())]
                .iter()
                .all(|it| keeps(it.0, it.1)),
        new.rf.iter().all(|(write, read)| is_committed(write) || !is_committed(read)),
        is_irreflexive(&plus(&order.map(|(write, event)| ((write.0, None), (event.0, None))).collect())),
    ]
}

/// From the determined events to the new graph, one event at a time. Only a committed read waits for its write.
fn is_guided(trace: &ReexecutionTrace, step: &Reexecuted) -> bool {
    let new = Drawn::of(&trace.frames[step.after].picture);
    let is_committed =
        |event: &Event| new.made().zip(&step.events).any(|(it, rebuilt)| it.0 == *event && rebuilt.committed);
    let determined = new.made().filter(|it| it.2 == Some(Mark::Determined)).count();
    let frames = trace.frames[step.before + 1..step.after].iter().map(|frame| Drawn::of(&frame.picture));
    frames.len() == new.made().count() - determined + 1
        && frames.enumerate().all(|(added, graph)| {
            let has_source = |read: &Event| graph.rf.iter().any(|edge| edge.1 == *read);
            graph.made().count() == determined + added
                && graph.rf.is_subset(&new.rf)
                && graph.made().all(|(event, label, _)| {
                    new.label(event) == Some(label)
                        && (label.kind != 'R' || has_source(event) || is_committed(event))
                })
        })
}

/// Whether the trace derives its last frame from the initial writes.
pub fn accepts(trace: &ReexecutionTrace, test: &BoundProgram) -> bool {
    let (drawn, mut earlier) = (|frame: usize| Drawn::of(&trace.frames[frame].picture), None);
    for step in &trace.reexecutions {
        let (old, new) = (drawn(step.before), drawn(step.after));
        let is_valid = premises(trace, step) == [true; 6] && is_guided(trace, step) && new.is_consistent();
        if !(is_valid && old.follows(earlier.as_ref()) && old.is_of(&test.code) && new.is_of(&test.code)) {
            return false;
        }
        earlier = Some(new);
    }
    let last = drawn(trace.frames.len() - 1);
    last.follows(earlier.as_ref()) && last.is_of(&test.code)
}
