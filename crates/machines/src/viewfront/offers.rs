//! The moves of one thread, each with its premises.

use weaklens_lang::mode::AccessKind;
use weaklens_lang::thread::Action;
use weaklens_lang::{Location, Mode, Value};
use weaklens_models::Aspect;

use super::buffer::{Address, Operation, Path, issuer};
use super::{Access, Source, State, Viewfront};
use crate::machine::{Offers, Premises, Standing, Verdict};

/// An operation at its place among a thread's buffers. One that takes effect at once comes after all of them.
#[derive(Clone, Copy)]
struct Placed<'s> {
    state: &'s State,
    thread: usize,
    path: Path,
    index: usize,
    operation: &'s Operation,
}

impl<'s> Placed<'s> {
    fn earlier(self) -> impl Iterator<Item = &'s Operation> {
        self.state.before(self.thread, self.path, self.index)
    }
}

/// A CAS looks at the last entry. With `written`, it succeeds.
pub(super) struct Comparison {
    pub read_mode: Mode,
    pub written: Option<Value>,
}

impl Viewfront<'_> {
    /// The moves within one buffer, and within those nested in it.
    pub(super) fn offer_in(&self, state: &State, thread: usize, path: Path, offers: &mut Offers<Access>) {
        let (runner, buffer) = state.scope(thread, path);
        let postpones = self.aspects.has(Aspect::Postponement);
        if let Some((operation, action)) = self.next_operation(state, thread, path) {
            if path == Path::TOP {
                self.offer_at_once(
                    Placed { state, thread, path, index: buffer.operations.len(), operation: &operation },
                    &action,
                    offers,
                );
            }
            if postpones && operation.can_be_postponed() && !matches!(action, Action::Update { .. }) {
                offers.add(thread, Access::Postpone(path), Standing::Eager);
            }
        } else if buffer.branches.is_none()
            && runner.can_speculate(self.code)
            && path.into_branch(1).is_some()
        {
            offers.add(thread, Access::Speculate(path), Standing::Eager);
        } else if path != Path::TOP && *runner.action() == Action::Branch(None) {
            [true, false]
                .into_iter()
                .for_each(|first| offers.add(thread, Access::Choose(path, first), Standing::Open));
        }
        for (index, operation) in buffer.operations.iter().enumerate() {
            self.offer_pending(Placed { state, thread, path, index, operation }, offers);
        }
        if let Some(branches) = &buffer.branches {
            self.offer_promotions(thread, path, branches, offers);
            (0..2)
                .filter_map(|side| path.into_branch(side))
                .for_each(|inner| self.offer_in(state, thread, inner, offers));
        }
    }

    fn offer_at_once(&self, placed: Placed<'_>, action: &Action, offers: &mut Offers<Access>) {
        let (Placed { state, thread, operation, .. }, premises) = (placed, offers.premises);
        let empty = |what: &str| self.drained(state, thread, what, premises);
        let Action::Update { failure, .. } = *action else {
            let own = match (operation.mode, &operation.value) {
                (_, Some(Value::Freed)) => empty("`free`"),
                (Mode::Sc, None) => empty("an sc read"),
                (Mode::Sc, Some(_)) => premises.forbid(
                    placed.earlier().find(|it| !matches!(it.mode, Mode::Rlx | Mode::Con)),
                    |it| {
                        format!(
                            "an sc write overtakes only relaxed operations, and `{}` is pending",
                            self.operation(it)
                        )
                    },
                ),
                _ => Ok(()),
            };
            return self.offer_effect(placed, own, Access::Perform, offers);
        };
        let (Some(location), true) =
            (operation.location(), state.threads.runners[thread].thread.has_known_operands(self.code))
        else {
            let reason = premises.words(|| "its operands are not known yet".into());
            return offers.add(thread, Access::Perform(Source::None), Standing::Unready(reason));
        };
        let Comparison { read_mode, written } = self.comparison(state, thread, operation, location, failure);
        let own = if written.is_some() && operation.mode == Mode::Rlx { Ok(()) } else { empty("this CAS") };
        let mut verdict = own.and_then(|()| self.in_turn(placed, location, premises));
        match (
            state.stuck_cause(thread, &Operation { mode: read_mode, ..operation.clone() }),
            state.last(location),
        ) {
            (None, Some(last)) => {
                verdict = verdict.and_then(|()| self.unrestricted(state, location, last, premises));
                offers.judged(thread, Access::Perform(Source::History(last)), verdict);
            }
            _ => offers.add(
                thread,
                Access::Perform(Source::None),
                verdict.map_or_else(Standing::Unready, |()| Standing::Fatal),
            ),
        }
    }

    pub(super) fn comparison(
        &self,
        state: &State,
        thread: usize,
        cas: &Operation,
        location: Location,
        failure: Mode,
    ) -> Comparison {
        let last = state.history[location.index()].last();
        let written = last.and_then(|last| state.threads.written_by_update(self.code, thread, &last.value));
        let read_mode = if written.is_some() {
            cas.mode.read_part()
        } else {
            self.aspects.weaken(AccessKind::Load, failure)
        };
        Comparison { read_mode, written }
    }

    fn offer_pending(&self, placed: Placed<'_>, offers: &mut Offers<Access>) {
        let Placed { state, thread, path, index, operation } = placed;
        let (access, premises) = (|source: Source| Access::Resolve { path, index, source }, offers.premises);
        let is_stuck = state.stuck_cause(thread, operation).is_some();
        if path != Path::TOP && (is_stuck || !operation.is_read()) {
            let reason = if is_stuck {
                "it would be undefined, so it waits until its `if` is decided"
            } else {
                "a write cannot leave an undecided branch"
            };
            offers.add(thread, access(Source::None), Standing::Unready(premises.words(|| reason.into())));
        } else {
            self.offer_effect(placed, Ok(()), access, offers);
        }
        let (Some(location), true, Mode::Rlx) = (operation.location(), operation.is_read(), operation.mode)
        else {
            return;
        };
        if self.forwardable(state, thread, path, index).is_some() {
            offers.add(thread, access(Source::Forwarded), Standing::Open);
        }
        for (other, local) in
            state.locals.iter().enumerate().filter(|(other, _)| *other != thread && !is_stuck)
        {
            for (position, write) in local.buffer.operations.iter().enumerate() {
                if write.mode == Mode::Rlx
                    && write.location() == Some(location)
                    && write.known_value().is_some()
                {
                    let before_either = placed.earlier().chain(&local.buffer.operations[..position]);
                    let verdict = (self.unblocked(placed.earlier(), location, true, premises))
                        .and_then(|()| self.may_read_foreign(state, thread, write, before_either, premises));
                    offers.judged(
                        thread,
                        access(Source::Foreign { thread: other, index: position }),
                        verdict,
                    );
                }
            }
        }
    }

    /// Forwarding: the nearest earlier write to a pending read's location, if nothing stands between them.
    pub(super) fn forwardable<'s>(
        &self,
        state: &'s State,
        thread: usize,
        path: Path,
        index: usize,
    ) -> Option<&'s Operation> {
        let read = &state.scope(thread, path).1.operations[index];
        let matters = |other: &&Operation| {
            other.mode == Mode::Acq || other.location().is_none() || other.address == read.address
        };
        let nearest = state.before(thread, path, index).filter(matters).last()?;
        let is_source = nearest.address == read.address && nearest.known_value().is_some();
        (is_source && !self.are_parallel(issuer(nearest.symbol), issuer(read.symbol))).then_some(nearest)
    }

    /// Nothing pending, in this thread or read from another, must come first.
    fn in_turn(&self, placed: Placed<'_>, location: Location, premises: Premises) -> Verdict {
        self.unblocked(placed.earlier(), location, placed.operation.is_read(), premises)?;
        self.in_observed_order(placed.state, placed.thread, placed.operation, location, premises)
    }

    /// The ways for a read or a write to take effect on the history, given the premises of its own rule.
    fn offer_effect(
        &self,
        placed: Placed<'_>,
        own: Verdict,
        access: impl Fn(Source) -> Access,
        offers: &mut Offers<Access>,
    ) {
        let (Placed { state, thread, operation, .. }, premises) = (placed, offers.premises);
        let unready =
            |what: &str| Standing::Unready(premises.words(|| format!("its {what} is not known yet")));
        let location = match operation.address {
            Address::Faulty(_) => return offers.add(thread, access(Source::None), Standing::Fatal),
            Address::Pending(_) => return offers.add(thread, access(Source::None), unready("address")),
            Address::Known(_) if !operation.is_read() && operation.known_value().is_none() => {
                return offers.add(thread, access(Source::None), unready("value"));
            }
            Address::Known(location) => location,
        };
        let verdict = own.and_then(|()| self.in_turn(placed, location, premises));
        if state.stuck_cause(thread, operation).is_some() {
            offers.add(
                thread,
                access(Source::None),
                verdict.map_or_else(Standing::Unready, |()| Standing::Fatal),
            );
        } else if !operation.is_read() {
            offers.judged(thread, access(Source::None), verdict);
        } else {
            let reader = (operation.mode, state.view(thread, operation, location));
            for time in (0..state.history[location.index()].len()).rev() {
                let verdict =
                    self.may_read(state, thread, (location, time), reader, premises).and(verdict.clone());
                offers.judged(thread, access(Source::History(time)), verdict);
            }
        }
    }
}
