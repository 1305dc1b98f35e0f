//! One memory that all threads share: SC, and with a store buffer for each thread, x86.
//!
//! The x86 machine is not from a paper. It is meant to have the outcomes of Ex86, Definition B.1 of
//! "Extending the C/C++ Memory Model with Inline Assembly", and the tests compare the two. Plain stores leave
//! a buffer in order, as do stores to one location, and none passes an `sfence`.

use weaklens_lang::operator::Fault;
use weaklens_lang::thread::{Action, Incidental};
use weaklens_lang::{Location, Mode, Span, Value};
use weaklens_models::BoundProgram;
use weaklens_protocol::{Cell, Table, build};

use crate::machine::{Description, Machine, Offers, Premises, Standing, Verdict};
use crate::threads::{self, Cause, Control, Phase, Stuck, Threads, has_threads};

pub(crate) struct Buffered<'a> {
    pub test: &'a BoundProgram,
    pub buffers_stores: bool,
}

#[derive(Clone, Debug, Hash)]
enum Entry {
    Store { location: Location, value: Value, non_temporal: bool, span: Span },
    Sfence,
}

#[derive(Clone, Debug, Hash)]
pub(crate) struct State {
    threads: Threads,
    memory: Vec<Value>,
    buffers: Vec<Vec<Entry>>,
    /// What each location held before, so that the stepper can say why it cannot be read.
    overwritten: Incidental<Vec<Vec<Value>>>,
}
has_threads!(State);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Access {
    /// The thread's next action.
    Perform,
    /// A read of an overwritten value, which is always refused.
    ReadOld(usize),
    /// This entry of the thread's buffer reaches memory.
    Drain(usize),
}

impl State {
    fn buffered(&self, thread: usize, location: Location) -> Option<&Value> {
        self.buffers[thread].iter().rev().find_map(|entry| match entry {
            Entry::Store { location: at, value, .. } if *at == location => Some(value),
            _ => None,
        })
    }

    fn visible(&self, thread: usize, location: Location) -> &Value {
        self.buffered(thread, location).unwrap_or(&self.memory[location.index()])
    }

    fn store(&mut self, thread: usize, span: Span, location: Location, value: Value) {
        let old = std::mem::replace(&mut self.memory[location.index()], value);
        if old == Value::Freed {
            self.threads.stuck = Some(Stuck { thread, span, cause: Cause::Fault(Fault::UseAfterFree) });
        }
        self.overwritten.0[location.index()].push(old);
    }
}

impl Buffered<'_> {
    fn entry(&self, entry: &Entry) -> String {
        let Entry::Store { location, value, non_temporal, .. } = entry else { return "sfence".into() };
        format!(
            "[{}]{} := {}",
            self.test.code.locations.name(*location),
            if *non_temporal { ".nt" } else { "" },
            self.show(value)
        )
    }

    fn may_drain(&self, earlier: &[Entry], entry: &Entry, premises: Premises) -> Verdict {
        let Entry::Store { location, non_temporal, .. } = entry else { return Ok(()) };
        let rule = |other: &Entry| match other {
            Entry::Sfence => Some("no store passes an sfence"),
            Entry::Store { location: at, .. } if at == location => {
                Some("stores to one location stay in order")
            }
            Entry::Store { non_temporal: false, .. } if !non_temporal => Some("plain stores stay in order"),
            Entry::Store { .. } => None,
        };
        let obstacle = earlier.iter().find_map(|other| Some((other, rule(other)?)));
        premises.forbid(obstacle, |(other, rule)| {
            format!("`{}` is before it in the buffer, and {rule}", self.entry(other))
        })
    }

    fn needs_empty_buffer(&self, state: &State, thread: usize, premises: Premises) -> Verdict {
        premises.forbid(state.buffers[thread].first(), |entry| {
            let name = &self.test.code.routines[thread].name;
            format!("this is a full barrier, and `{}` is still in {name}'s store buffer", self.entry(entry))
        })
    }
}

impl Machine for Buffered<'_> {
    type State = State;
    type Access = Access;

    fn test(&self) -> &BoundProgram {
        self.test
    }

    fn start(&self) -> State {
        let (code, locations) = (&self.test.code, &self.test.code.locations);
        State {
            threads: Threads::new(code, false),
            memory: locations.all().map(|location| locations.initial(location).clone()).collect(),
            buffers: vec![Vec::new(); code.routines.len()],
            overwritten: Incidental(vec![Vec::new(); locations.count()]),
        }
    }

    fn accesses(&self, state: &State, thread: usize, offers: &mut Offers<Access>) {
        let (premises, buffer) = (offers.premises, &state.buffers[thread]);
        match *state.threads.action(thread) {
            Action::Read { location, .. } => {
                offers.add(thread, Access::Perform, Standing::Open);
                let old = state.overwritten.0[location.index()].iter().enumerate();
                for (time, _) in old.filter(|(_, value)| *value != state.visible(thread, location)) {
                    let reason = premises
                        .words(|| "memory holds only the latest value, and this one is overwritten".into());
                    offers.add(thread, Access::ReadOld(time), Standing::Refused(reason));
                }
            }
            Action::Write { .. } | Action::Fence(Mode::Sf | Mode::Hardware(_)) if self.buffers_stores => {
                offers.add(thread, Access::Perform, Standing::Eager);
            }
            Action::Write { .. } | Action::Update { .. } | Action::Fence(_) => {
                offers.judged(thread, Access::Perform, self.needs_empty_buffer(state, thread, premises));
            }
            _ => {}
        }
        for (index, entry) in buffer.iter().enumerate().filter(|(_, entry)| !matches!(entry, Entry::Sfence)) {
            offers.judged(thread, Access::Drain(index), self.may_drain(&buffer[..index], entry, premises));
        }
    }

    fn access(&self, state: &mut State, thread: usize, access: Access) {
        let code = &self.test.code;
        let span = state.threads.runners[thread].thread.span(code);
        match (access, state.threads.action(thread).clone()) {
            (Access::Drain(index), _) => {
                if let Entry::Store { location, value, span, .. } = state.buffers[thread].remove(index) {
                    state.store(thread, span, location, value);
                }
            }
            (Access::ReadOld(time), Action::Read { location, .. }) => {
                let value = state.overwritten.0[location.index()][time].clone();
                state.threads.finish_read(code, thread, location, value, false, 0);
            }
            (_, Action::Read { location, .. }) => {
                let value = state.visible(thread, location).clone();
                state.threads.finish_read(code, thread, location, value, false, 0);
            }
            (_, Action::Update { location, .. }) => {
                let old = state.memory[location.index()].clone();
                let new = state.threads.written_by_update(code, thread, &old);
                state.threads.finish_read(code, thread, location, old, new.is_some(), 0);
                new.into_iter().for_each(|new| state.store(thread, span, location, new));
            }
            (_, action) => {
                match action {
                    Action::Write { location, value, .. } if !self.buffers_stores => {
                        state.store(thread, span, location, value)
                    }
                    Action::Write { location, value, mode } => {
                        state.buffers[thread].push(Entry::Store {
                            location,
                            value,
                            non_temporal: mode == Mode::Nt,
                            span,
                        });
                    }
                    Action::Fence(Mode::Sf)
                        if !matches!(state.buffers[thread].last(), Some(Entry::Sfence)) =>
                    {
                        state.buffers[thread].push(Entry::Sfence);
                    }
                    _ => {}
                }
                state.threads.runners[thread].thread.resume(code);
            }
        }
        // An sfence with nothing before it has done its work.
        let buffer = &mut state.buffers[thread];
        buffer.drain(..buffer.iter().take_while(|entry| matches!(entry, Entry::Sfence)).count());
    }

    fn admits(&self, state: &State, thread: usize, control: Control, premises: Premises) -> Verdict {
        let starts = matches!(control, Control::Spawn | Control::Start(_));
        let mut drained =
            state.threads.joined(&self.test.code, thread, control).chain(starts.then_some(thread));
        drained.try_for_each(|thread| self.needs_empty_buffer(state, thread, premises))
    }

    fn follow(&self, _: &mut State, _: usize, _: Control) {}

    fn could_read_other(&self, state: &State, thread: usize, location: Location, value: &Value) -> bool {
        state.visible(thread, location) != value
    }

    fn is_drained(&self, state: &State, thread: usize) -> bool {
        state.buffers[thread].is_empty()
    }

    fn final_value(&self, state: &State, location: Location) -> Value {
        state.memory[location.index()].clone()
    }

    fn describe(&self, state: &State, thread: usize, access: Access) -> Description {
        let (code, mut cell) = (&self.test.code, None);
        let name = |location: Location| code.locations.name(location);
        let (key, label, rule, effect) = match (access, state.threads.action(thread)) {
            (Access::Drain(index), _) => {
                let entry = self.entry(&state.buffers[thread][index]);
                let effect =
                    format!("moves `{entry}` from its store buffer to memory, where all threads see it.");
                (format!("drain {index}"), format!("drain {entry}"), "Drain", effect)
            }
            (Access::ReadOld(time), &Action::Read { location, .. }) => {
                let (at, value) = (name(location), self.show(&state.overwritten.0[location.index()][time]));
                cell = Some((time, location.index()));
                (format!("read {at}@{time}"), format!("read {at} = {value}"), "Read", String::new())
            }
            (_, &Action::Read { location, .. }) => {
                let (at, value) = (name(location), self.show(state.visible(thread, location)));
                let forwarded = state.buffered(thread, location).is_some();
                cell = (!forwarded).then(|| (state.overwritten.0[location.index()].len(), location.index()));
                let (rule, source) =
                    if forwarded { ("Forward", "its own store buffer") } else { ("Read", "memory") };
                (
                    format!("read {at}"),
                    format!("read {at} = {value}"),
                    rule,
                    format!("reads {at} = {value} from {source}."),
                )
            }
            (_, Action::Write { location, value, .. }) => {
                let (at, value) = (name(*location), self.show(value));
                let (verb, rule, place) = match self.buffers_stores {
                    true => ("buffer", "Buffer", "its store buffer, where no other thread sees it yet"),
                    false => ("write", "Write", "memory, where all threads see it at once"),
                };
                (
                    format!("write {at}"),
                    format!("{verb} {at} := {value}"),
                    rule,
                    format!("puts {at} = {value} into {place}."),
                )
            }
            (_, &Action::Update { location, .. }) => {
                let (at, old) = (name(location), &state.memory[location.index()]);
                let (new, old) = (state.threads.written_by_update(code, thread, old), self.show(old));
                let (label, effect) = match new.map(|new| self.show(&new)) {
                    Some(new) => (
                        format!("update {at}: {old} → {new}"),
                        format!("changes {at} from {old} to {new} in one step."),
                    ),
                    None => (
                        format!("compare {at} = {old}, and fail"),
                        format!("finds {at} = {old}, so it writes nothing."),
                    ),
                };
                (format!("update {at}"), label, "Update", effect)
            }
            (_, Action::Fence(Mode::Sf)) if self.buffers_stores => (
                "fence".into(),
                "sfence".into(),
                "Store fence",
                "keeps its later stores behind those in its buffer.".into(),
            ),
            (_, Action::Fence(Mode::Hardware(_))) if self.buffers_stores => (
                "fence".into(),
                "fence".into(),
                "Fence",
                "passes the fence, which leaves its store buffer as it is.".into(),
            ),
            _ => (
                "fence".into(),
                "fence".into(),
                "Fence",
                "passes the fence: all its writes are in memory.".into(),
            ),
        };
        Description { key, label, rule, effect, cell }
    }

    fn debug_check(&self, state: &State) {
        for (buffer, runner) in state.buffers.iter().zip(&state.threads.runners) {
            debug_assert!(self.buffers_stores || buffer.is_empty(), "SC buffers nothing");
            debug_assert!(
                runner.phase == Phase::Running || buffer.is_empty(),
                "spawn and join need empty buffers"
            );
            debug_assert!(
                !matches!(buffer.first(), Some(Entry::Sfence)),
                "an sfence that orders nothing is dropped"
            );
        }
    }

    fn tables(&self, state: &State) -> Vec<Table> {
        let code = &self.test.code;
        let shown = threads::shown(&state.threads, code);
        let column = |location: Location| {
            let old = state.overwritten.0[location.index()].iter();
            let old =
                old.map(|value| build!(Cell { detail: "overwritten".into(), ..Cell::of(self.show(value)) }));
            let readers = threads::readers(&state.threads, code)
                .into_iter()
                .filter(|&thread| state.buffered(thread, location).is_none())
                .collect();
            let latest = build!(Cell { readers, ..Cell::of(self.show(&state.memory[location.index()])) });
            (code.locations.name(location), old.chain([latest]).collect())
        };
        let caption = "Each location's writes in order. Only the last can be read.";
        let memory = Table::of_columns("Memory", caption, 0, code.locations.all().map(column).collect());
        let buffer = |&thread: &usize| {
            (
                code.routines[thread].name.clone(),
                state.buffers[thread].iter().map(|it| Cell::of(self.entry(it))).collect(),
            )
        };
        let caption = "Stores on their way to memory, the oldest first. A thread reads its own.";
        let buffers = Table::of_columns("Store buffers", caption, 1, shown.iter().map(buffer).collect());
        [memory].into_iter().chain(self.buffers_stores.then_some(buffers)).collect()
    }
}
