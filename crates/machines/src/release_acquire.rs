//! Release/acquire with views. A write may be put anywhere after its thread's view, and timestamps
//! are positions, so that states are canonical.
//!
//! It is meant to have the outcomes of `ra.cat`, and the tests compare the two. Modes are ignored.

use weaklens_lang::operator::Fault;
use weaklens_lang::thread::Action;
use weaklens_lang::{Location, Value};
use weaklens_models::BoundProgram;
use weaklens_protocol::{Badge, Table, build};

use crate::front::{Front, Message, Time, passed};
use crate::machine::{Description, Machine, Offers, Premises, Standing, Verdict};
use crate::threads::{self, Cause, Control, Phase, Threads, has_threads};

pub(crate) struct ReleaseAcquire<'a> {
    pub test: &'a BoundProgram,
}

#[derive(Clone, Debug, Hash)]
pub(crate) struct State {
    threads: Threads,
    /// Each message with whether an update wrote it, right after the one that it read.
    history: Vec<Vec<(Message, bool)>>,
    views: Vec<Front>,
}
has_threads!(State);

/// The message that a read or an update takes, or that a write follows. A fence ignores it.
pub(crate) type Access = Time;

impl ReleaseAcquire<'_> {
    fn may_read(
        &self,
        state: &State,
        thread: usize,
        location: Location,
        time: Time,
        premises: Premises,
    ) -> Verdict {
        let view = state.views[thread].at(location).filter(|&view| view > time);
        premises.forbid(view, |view| passed(&self.test.code, thread, location, view))
    }

    fn may_follow(
        &self,
        state: &State,
        thread: usize,
        location: Location,
        time: Time,
        premises: Premises,
    ) -> Verdict {
        self.may_read(state, thread, location, time, premises)?;
        let taken = state.history[location.index()].get(time + 1).is_some_and(|next| next.1);
        premises
            .require(!taken, || "an update has read that write, and nothing may come between the two".into())
    }

    /// Every read acquires: the thread learns what the writer knew.
    fn read(state: &mut State, thread: usize, location: Location, time: Time) -> Value {
        let message = &state.history[location.index()][time].0;
        state.views[thread].join(&message.front);
        state.views[thread].raise(location, time);
        message.value.clone()
    }

    /// Every write releases: its message carries all that the thread knows.
    fn write(
        &self,
        state: &mut State,
        thread: usize,
        location: Location,
        time: Time,
        value: Value,
        by_update: bool,
    ) {
        let history = &state.history[location.index()];
        if history[time - 1].0.value == Value::Freed || (value == Value::Freed && time < history.len()) {
            state.threads.get_stuck(&self.test.code, thread, Cause::Fault(Fault::UseAfterFree));
        }
        let stored = state.history.iter_mut().flatten().map(|(message, _)| &mut message.front);
        stored.chain(&mut state.views).for_each(|front| front.make_room(location, time));
        state.views[thread].raise(location, time);
        state.history[location.index()]
            .insert(time, (Message { value, front: state.views[thread].clone() }, by_update));
    }
}

impl Machine for ReleaseAcquire<'_> {
    type State = State;
    type Access = Access;

    fn test(&self) -> &BoundProgram {
        self.test
    }

    fn start(&self) -> State {
        let (code, locations) = (&self.test.code, &self.test.code.locations);
        let first = |location| {
            vec![(Message { value: locations.initial(location).clone(), front: Front::default() }, false)]
        };
        let mut views = vec![Front::default(); code.routines.len()];
        locations.all().for_each(|location| views[0].raise(location, 0));
        State { threads: Threads::new(code, false), history: locations.all().map(first).collect(), views }
    }

    fn accesses(&self, state: &State, thread: usize, offers: &mut Offers<Access>) {
        let (action, premises) = (state.threads.action(thread), offers.premises);
        let location = match *action {
            Action::Read { location, .. }
            | Action::Write { location, .. }
            | Action::Update { location, .. } => location,
            Action::Fence(_) => return offers.add(thread, 0, Standing::Eager),
            _ => return,
        };
        for (time, (message, _)) in state.history[location.index()].iter().enumerate().rev() {
            let writes = match action {
                Action::Update { .. } => {
                    state.threads.written_by_update(&self.test.code, thread, &message.value).is_some()
                }
                _ => matches!(action, Action::Write { .. }),
            };
            let premise = if writes { Self::may_follow } else { Self::may_read };
            offers.judged(thread, time, premise(self, state, thread, location, time, premises));
        }
    }

    fn access(&self, state: &mut State, thread: usize, time: Access) {
        let code = &self.test.code;
        match state.threads.action(thread).clone() {
            action @ (Action::Read { location, .. } | Action::Update { location, .. }) => {
                let old = Self::read(state, thread, location, time);
                let new = state
                    .threads
                    .written_by_update(code, thread, &old)
                    .filter(|_| matches!(action, Action::Update { .. }));
                let wrote = new.map(|new| self.write(state, thread, location, time + 1, new, true)).is_some();
                state.threads.finish_read(code, thread, location, old, wrote, 0);
            }
            action => {
                if let Action::Write { location, value, .. } = action {
                    self.write(state, thread, location, time + 1, value, false);
                }
                state.threads.runners[thread].thread.resume(code);
            }
        }
    }

    fn admits(&self, _: &State, _: usize, _: Control, _: Premises) -> Verdict {
        Ok(())
    }

    fn follow(&self, state: &mut State, thread: usize, control: Control) {
        for (child, routine) in self.test.code.routines.iter().enumerate() {
            match (control, state.threads.runners[child].phase) {
                (Control::Start(started), _) if child == started => {
                    state.views[child] = state.views[thread].clone()
                }
                (Control::JoinOne(joined), _) if child == joined => {
                    let learnt = state.views[child].clone();
                    state.views[thread].join(&learnt);
                }
                _ if routine.parent != Some(thread) || routine.runs_beside_parent() => {}
                (Control::Spawn, Phase::Running) => state.views[child] = state.views[thread].clone(),
                (Control::Join, Phase::Joined) => {
                    let learnt = state.views[child].clone();
                    state.views[thread].join(&learnt);
                }
                _ => {}
            }
        }
    }

    fn could_read_other(&self, state: &State, thread: usize, location: Location, value: &Value) -> bool {
        let readable = &state.history[location.index()][state.views[thread].at(location).unwrap_or(0)..];
        readable.iter().any(|(message, _)| message.value != *value)
    }

    fn is_drained(&self, _: &State, _: usize) -> bool {
        true
    }

    fn final_value(&self, state: &State, location: Location) -> Value {
        state.history[location.index()].last().map_or(Value::Uninit, |last| last.0.value.clone())
    }

    fn describe(&self, state: &State, thread: usize, time: Access) -> Description {
        let (code, action) = (&self.test.code, state.threads.action(thread));
        let (Action::Read { location, .. }
        | Action::Write { location, .. }
        | Action::Update { location, .. }) = *action
        else {
            let effect = "passes the fence, which adds nothing to release and acquire.".into();
            return Description {
                key: "fence".into(),
                label: "fence".into(),
                rule: "Fence",
                effect,
                cell: None,
            };
        };
        let (at, old, next) =
            (code.locations.name(location), &state.history[location.index()][time].0.value, time + 1);
        let (updated, old) =
            (state.threads.written_by_update(code, thread, old).map(|new| self.show(&new)), self.show(old));
        let (verb, label, rule, effect) = match (action, updated) {
            (Action::Write { value, .. }, _) => {
                let value = self.show(value);
                let effect = format!("puts {at} = {value} at timestamp {next}, with all that it knows.");
                ("write", format!("write {at} := {value} after @{time}"), "Release write", effect)
            }
            (Action::Update { .. }, Some(new)) => {
                let effect = format!(
                    "reads {at} = {old}, learns what its writer knew, and puts {new} right after it."
                );
                ("update", format!("update {at}@{time}: {old} → {new}"), "Update", effect)
            }
            _ => {
                let effect =
                    format!("reads {at} = {old} at timestamp {time}, and learns what its writer knew.");
                ("read", format!("read {at}@{time} = {old}"), "Acquire read", effect)
            }
        };
        let cell = (verb != "write").then_some((time, location.index()));
        Description { key: format!("{verb} {at}@{time}"), label, rule, effect, cell }
    }

    fn debug_check(&self, state: &State) {
        debug_assert!(
            state.views.iter().all(|view| view.points_into(&state.history)),
            "a view is past the history"
        );
        for (location, messages) in self.test.code.locations.all().zip(&state.history) {
            debug_assert!(!messages[0].1, "nothing goes before the initial write");
            for (time, (message, _)) in messages.iter().enumerate().skip(1) {
                debug_assert!(message.front.points_into(&state.history), "a stored view is past the history");
                debug_assert!(message.front.at(location) >= Some(time), "a writer has seen its own write");
            }
        }
    }

    fn tables(&self, state: &State) -> Vec<Table> {
        let code = &self.test.code;
        let views: Vec<_> =
            threads::readers(&state.threads, code).into_iter().map(|it| (it, &state.views[it])).collect();
        let column = |location: Location| {
            let cell = |(time, (message, by_update)): (Time, &(Message, bool))| {
                let mut cell = message.cell(code, location, time, &views);
                let meaning = "An update wrote it, so nothing may be put just before it".into();
                cell.badges.extend(
                    by_update.then(|| build!(Badge { text: "update".into(), meaning, thread: None })),
                );
                cell
            };
            (
                code.locations.name(location),
                state.history[location.index()].iter().enumerate().map(cell).collect(),
            )
        };
        let caption = "Each write, over the view stored with it. A thread may read from its badge downwards.";
        vec![Table::of_columns("History", caption, 0, code.locations.all().map(column).collect())]
    }
}
