//! Steps in words, memory as timelines, and a certification as a trace of its own.

use weaklens_lang::thread::Action;
use weaklens_lang::{Location, Value};
use weaklens_models::PromisingModel;
use weaklens_protocol::{Badge, Cell, Table, build};

use super::certify::Reservations;
use super::memory::{Message, Place};
use super::steps::{Lowering, Solo, ThreadStep};
use super::{Access, Promising, State};
use crate::front::{Front, Time};
use crate::machine::{Aside, Description, Machine};
use crate::threads::{self, short_name};

fn place_words(place: Place) -> String {
    match place {
        Place::After(time) => format!("after @{time}"),
        Place::Touching(time) => format!("touching @{time}"),
        Place::Splitting(time) => format!("splitting @{time}"),
        Place::Fulfilling(time) => format!("fulfilling @{time}"),
    }
}

impl Promising<'_> {
    pub(super) fn describe_thread_step(&self, solo: &Solo, step: ThreadStep) -> Description {
        let (location, mode) = self.accessed(solo).unwrap_or((Location(0), weaklens_lang::Mode::Rlx));
        let at = self.accessed(solo).map(|it| self.name(it.0)).unwrap_or_default();
        let old = |time: Time| &solo.memory.at(location)[time].value;
        let mut cell = None;
        let (key, label, rule, effect) = match (step, solo.thread.action()) {
            (ThreadStep::Read(time) | ThreadStep::Update(time, None), action) => {
                let (value, fails) = (
                    self.show(old(time)),
                    if matches!(action, Action::Update { .. }) { ", and fail" } else { "" },
                );
                let promised = if solo.memory.at(location)[time].promised_by.is_some() {
                    " That message is still a promise."
                } else {
                    ""
                };
                cell = Some((location.index(), time));
                let effect =
                    format!("reads {at} = {value} at timestamp {time}, and its view moves there.{promised}");
                (format!("read {at}@{time}"), format!("read {at}@{time} = {value}{fails}"), "Read", effect)
            }
            (ThreadStep::Write { place, fulfils }, Action::Write { value, .. }) => {
                let (value, place, pays) =
                    (self.show(value), place_words(place), fulfils || matches!(place, Place::Fulfilling(_)));
                let (rule, tail) =
                    if pays { ("Fulfil", ", which pays off its promise") } else { ("Write", "") };
                let place = format!("{place}{}", if fulfils { ", fulfilling" } else { "" });
                let effect = format!("writes {at} = {value} in mode {mode}{tail}.");
                (format!("write {at} {place}"), format!("write {at} := {value} {place}"), rule, effect)
            }
            (ThreadStep::Update(time, Some(place)), _) => {
                let new = self
                    .show(&solo.thread.update(self.code, old(time)).map_or(Value::Undef, |update| update.1));
                let (old, place) = (self.show(old(time)), place_words(place));
                cell = Some((location.index(), time));
                let effect = format!(
                    "reads {at} = {old} and writes {new} touching it, so that nothing can come between them."
                );
                (
                    format!("update {at} {place}"),
                    format!("update {at}: {old} → {new} {place}"),
                    "Update",
                    effect,
                )
            }
            (ThreadStep::Promise { location, value, place }, _) => {
                let (message, place) =
                    (self.assignment(location, &self.values.borrow()[value]), place_words(place));
                let effect = format!(
                    "promises {message}. Others can read it now; a run alone shows that it can be fulfilled."
                );
                (
                    format!("promise {message} {place}"),
                    format!("promise {message} {place}"),
                    "Promise",
                    effect,
                )
            }
            (ThreadStep::PromiseLocation(location), _) => {
                let at = self.name(location);
                let effect = format!(
                    "promises a non-atomic write to {at}. Until then, other threads' accesses to {at} race."
                );
                (format!("promise {at}"), format!("promise {at}"), "Promise", effect)
            }
            (ThreadStep::Lower { location, time, by }, _) => {
                let extent = match by {
                    Lowering::Wholly => String::new(),
                    Lowering::Partly => " partly".into(),
                    Lowering::On(other) => format!(" on {}", self.name(other)),
                };
                let words = format!("lower {}@{time}{extent}", self.name(location));
                (
                    words.clone(),
                    words,
                    "Lower",
                    "lowers the view of its promise, so that its readers learn less.".into(),
                )
            }
            (ThreadStep::Race, Action::Read { .. }) if self.flavour == PromisingModel::PsIr => (
                format!("race {at}"),
                format!("race on {at}, and read undef"),
                "Racy read",
                format!("races on {at}, so it reads `undef`."),
            ),
            (ThreadStep::Race, _) => (
                format!("race {at}"),
                format!("race on {at}, which is undefined"),
                "Race",
                format!("races on {at}."),
            ),
            (ThreadStep::Fence, Action::Fence(mode)) => (
                "fence".into(),
                format!("fence.{mode}"),
                "Fence",
                format!("passes a `fence.{mode}`, which updates its views."),
            ),
            (ThreadStep::Choose(first), _) => {
                let which = if first { "first" } else { "second" };
                (
                    format!("choose {which}"),
                    format!("choose the {which}"),
                    "Choice",
                    format!("takes the {which} alternative."),
                )
            }
            (ThreadStep::Retry, _) => {
                ("retry".into(), "try again".into(), "Await", "starts another round of its `await`.".into())
            }
            (ThreadStep::Freeze(index), _) => {
                let value = self.show(&self.code.constants[index]);
                (
                    format!("freeze {value}"),
                    format!("freeze to {value}"),
                    "Freeze",
                    format!("turns `undef` into {value}."),
                )
            }
            _ => (
                "stay".into(),
                "stay".into(),
                "Reserve",
                "cancels its reservations and takes no step.".into(),
            ),
        };
        Description { key, label, rule, effect, cell }
    }

    pub(super) fn describe_machine_step(&self, state: &State, thread: usize, access: Access) -> Description {
        let solo = state.solo(thread);
        let mut words = self.describe_thread_step(&solo, access.step);
        let reserved = self
            .certify(&self.after_step(&solo, access.step))
            .get(access.reserving)
            .cloned()
            .unwrap_or_default();
        if !reserved.is_empty() {
            let places = reserved
                .iter()
                .map(|&(location, time)| format!("{}@{time}", self.name(location)))
                .collect::<Vec<_>>()
                .join(", ");
            words.key += &format!(" reserving {places}");
            words.label += &format!(", and reserve after {places}");
            words.effect +=
                &format!(" It reserves the place right after {places}, for an update in its certification.");
        }
        words
    }

    pub(super) fn certification(&self, state: &State, thread: usize, access: Option<Access>) -> Aside<State> {
        let (mut state, mut solo) = (State { capped: true, ..state.clone() }, state.solo(thread));
        let mut held: Option<Reservations> = Some(state.memory.reservations(thread).collect());
        if let Some(access) = access {
            let added = self.take(&mut solo, access.step, false);
            held = self.certify(&solo).get(access.reserving).cloned();
            state.adopt(solo.clone(), added);
        }
        let (path, obstacle) = self.best_attempt(&solo, held.as_ref());
        held.iter()
            .flatten()
            .for_each(|&(at, time)| state.memory.messages[at.index()][time].reserved_by = Some(thread));
        let mut aside = Aside { start: state.clone(), steps: Vec::new(), obstacle };
        for step in path {
            let words = self.describe_thread_step(&solo, step);
            let added = self.take(&mut solo, step, true);
            state.adopt(solo.clone(), added);
            aside.steps.push((words, state.clone()));
        }
        aside
    }

    pub(super) fn timeline(&self, state: &State) -> Table {
        let readers = threads::readers(&state.threads, self.code);
        let badge = |text: String, meaning: &str, thread: Option<usize>| {
            build!(Badge { text, meaning: meaning.into(), thread })
        };
        let owned = |what: &str, meaning: &str, thread: usize| {
            badge(format!("{} {what}", short_name(self.code, thread)), meaning, Some(thread))
        };
        let row = |location: Location| {
            let cell = |(time, message): (Time, &Message)| {
                let views = readers.iter().filter(|&&thread| state.views[thread].seen(location) == time);
                let mut badges: Vec<Badge> =
                    views.map(|&it| badge(short_name(self.code, it), "Its current view", Some(it))).collect();
                badges.extend(
                    message
                        .promised_by
                        .map(|it| owned("promise", "Not written yet, but others can read it", it)),
                );
                badges.extend(message.reserved_by.map(|it| {
                    owned("reserves next", "Only this thread may put a message right after this one", it)
                }));
                let is_last = time + 1 == state.memory.at(location).len();
                badges.extend(
                    state.memory.promised[location.index()]
                        .filter(|_| is_last)
                        .map(|it| owned("promises a write", "Any other thread's access races", it)),
                );
                let is_capped = state.capped
                    && !message.fresh
                    && message.reserved_by.is_none()
                    && state.memory.has_gap_after(location, time);
                badges.extend(is_capped.then(|| {
                    badge("cap".into(), "The place right after it is blocked, so no update can read it", None)
                }));
                let interval = if message.touches {
                    format!("({}, {time}]", time - 1)
                } else if time == 0 {
                    "(0, 0]".into()
                } else {
                    format!("({}½, {time}]", time - 1)
                };
                let view = if message.view.is_empty() {
                    String::new()
                } else {
                    format!(" {}", message.view.show(self.code))
                };
                build!(Cell {
                    detail: format!("{}{view}", interval.replace("(0½", "(½")),
                    readers: readers
                        .iter()
                        .copied()
                        .filter(|&thread| state.views[thread].seen(location) <= time)
                        .collect(),
                    after_gap: time > 0 && !message.touches,
                    tentative: message.promised_by.is_some(),
                    badges,
                    ..Cell::of(self.show(&message.value))
                })
            };
            (self.name(location), state.memory.at(location).iter().enumerate().map(cell).collect::<Vec<_>>())
        };
        let mut rows: Vec<(String, Vec<Cell>)> = self.code.locations.all().map(row).collect();
        let length = rows.iter().map(|row| row.1.len()).max().unwrap_or(0);
        rows.iter_mut().for_each(|row| row.1.resize(length, Cell::default()));
        build!(Table {
            title: if state.capped { "Capped memory" } else { "Memory" }.into(),
            caption: "A timeline for each location: each message's value, interval and view.".into(),
            columns: (0..length).map(|time| format!("@{time}")).collect(),
            rows,
        })
    }

    pub(super) fn views_table(&self, state: &State) -> Table {
        let row = |name: String, view: &Front| {
            (
                name,
                self.code
                    .locations
                    .all()
                    .map(|location| Cell::of(view.at(location).unwrap_or(0).to_string()))
                    .collect(),
            )
        };
        let mut rows = Vec::new();
        for thread in threads::shown(&state.threads, self.code) {
            let (name, views) = (short_name(self.code, thread), &state.views[thread]);
            rows.push(row(format!("{name} cur"), &views.cur));
            rows.extend((views.acq != views.cur).then(|| row(format!("{name} acq"), &views.acq)));
            // One that names only its own location publishes nothing.
            let publishes = |at: &Location| {
                self.code
                    .locations
                    .all()
                    .any(|other| other != *at && views.rel[at.index()].at(other).is_some())
            };
            rows.extend(
                self.code
                    .locations
                    .all()
                    .filter(publishes)
                    .map(|at| row(format!("{name} rel({})", self.name(at)), &views.rel[at.index()])),
            );
        }
        rows.extend((!state.memory.sc.is_empty()).then(|| row("sc".into(), &state.memory.sc)));
        build!(Table {
            title: "Views".into(),
            caption: "cur: what a thread has seen. acq: what an acquire fence would add. rel: what its writes publish.".into(),
            columns: self.code.locations.all().map(|location| self.name(location)).collect(),
            rows,
        })
    }
}
