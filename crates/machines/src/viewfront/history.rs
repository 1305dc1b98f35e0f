//! What a read or a write does to the history and the fronts when it takes effect.

use weaklens_lang::value::Symbol;
use weaklens_lang::{Location, Mode, Value};
use weaklens_models::Aspect;

use super::{State, Viewfront};
use crate::front::{Front, Message, Time, passed};
use crate::machine::{Premises, Verdict};

pub(super) fn acquires(mode: Mode) -> bool {
    matches!(mode, Mode::Acq | Mode::Sc)
}

pub(super) fn releases(mode: Mode) -> bool {
    matches!(mode, Mode::Rel | Mode::Sc)
}

impl State {
    pub(super) fn last(&self, location: Location) -> Option<Time> {
        self.history[location.index()].len().checked_sub(1)
    }
}

impl Viewfront<'_> {
    /// `view` is the thread's viewfront at the location, raised by what the address carries.
    pub(super) fn may_read(
        &self,
        state: &State,
        thread: usize,
        (location, time): (Location, Time),
        (mode, view): (Mode, Option<Time>),
        premises: Premises,
    ) -> Verdict {
        premises.forbid(view.filter(|&view| view > time), |view| {
            match state.locals[thread].viewfront.at(location) {
                Some(own) if own > time => passed(self.code, thread, location, own),
                _ => format!(
                    "its address comes from a consume load, whose front for {} is at {view}",
                    self.name(location)
                ),
            }
        })?;
        let sc = state.sc_front.at(location).filter(|&sc| mode == Mode::Sc && sc > time);
        premises.forbid(sc, |sc| {
            format!("the SC front for {} is at {sc}, past this write", self.name(location))
        })?;
        if acquires(mode) { self.unrestricted(state, location, time, premises) } else { Ok(()) }
    }

    /// A relaxed read moves the viewfront to its entry; an acquire also learns what the writer knew.
    pub(super) fn read(
        &self,
        state: &mut State,
        thread: usize,
        location: Location,
        time: Time,
        mode: Mode,
    ) -> Value {
        let (message, viewfront) =
            (&state.history[location.index()][time], &mut state.locals[thread].viewfront);
        if mode != Mode::Na {
            viewfront.raise(location, time);
        }
        if acquires(mode) {
            viewfront.join(&message.front);
        }
        message.value.clone()
    }

    /// Appends an entry. `overtaken` are the operations still pending before it in its buffer.
    pub(super) fn write(
        &self,
        state: &mut State,
        thread: usize,
        (location, value): (Location, Value),
        mode: Mode,
        overtaken: &[Symbol],
    ) -> Time {
        let time = state.history[location.index()].len();
        let local = &mut state.locals[thread];
        local.viewfront.raise(location, time);
        let head = local.write_front.at(location);
        let front = match mode {
            Mode::Na => Front::default(),
            _ if releases(mode) => local.viewfront.clone(),
            // A relaxed write carries on its thread's release sequence.
            _ => {
                let mut front = Front::only(location, time);
                head.iter().for_each(|&head| front.join(&state.history[location.index()][head].front));
                front
            }
        };
        if releases(mode) && self.aspects.has(Aspect::WriteFronts) {
            local.write_front.raise(location, time);
        }
        match mode {
            Mode::Sc => state.sc_front.raise(location, time),
            Mode::Na => state.na_front.raise(location, time),
            _ => {}
        }
        state.history[location.index()].push(Message { value, front });
        if releases(mode) {
            self.restrict_release(state, thread, (location, time), overtaken);
        } else if let (Mode::Rlx, Some(head)) = (mode, head) {
            state.copy_restrictions(location, head, time);
        }
        time
    }
}
