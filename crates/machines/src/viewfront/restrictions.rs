//! γ keeps release/acquire sound although a release may overtake earlier operations. ω keeps each
//! location coherent although a read may take a write that is still in another thread's buffer.

use petgraph::algo::has_path_connecting;
use petgraph::graphmap::DiGraphMap;
use weaklens_lang::value::Symbol;
use weaklens_lang::{Location, Mode};
use weaklens_models::Aspect;

use super::buffer::{Operation, symbol_name};
use super::{State, Viewfront, insert_sorted};
use crate::front::Time;
use crate::machine::{Premises, Verdict};

impl State {
    /// A relaxed write in a release sequence is restricted like its head.
    pub(super) fn copy_restrictions(&mut self, location: Location, head: Time, time: Time) {
        let of_head = self.gamma.iter().filter(|triple| (triple.0, triple.1) == (location, head));
        let operations: Vec<Symbol> = of_head.map(|triple| triple.2).collect();
        operations
            .into_iter()
            .for_each(|operation| insert_sorted(&mut self.gamma, (location, time, operation)));
    }

    /// An operation has taken effect; a write, at this entry. The releases that overtook it now publish that
    /// entry, and the threads that read it early catch up with it.
    pub(super) fn lift_restrictions(&mut self, operation: Symbol, written: Option<(Location, Time)>) {
        if let Some((location, time)) = written {
            for &(at, release, _) in self.gamma.iter().filter(|triple| triple.2 == operation) {
                self.history[at.index()][release].front.raise(location, time);
            }
            for local in &mut self.locals {
                if let Ok(position) = local.observed.binary_search(&(location, operation)) {
                    local.observed.remove(position);
                    local.viewfront.raise(location, time);
                }
            }
            self.promised_order.retain(|pair| pair.0 != operation && pair.1 != operation);
        }
        self.gamma.retain(|triple| triple.2 != operation);
    }

    /// The thread reads a write that is still pending.
    pub(super) fn observe(&mut self, thread: usize, location: Location, write: Symbol) {
        let earlier =
            self.locals[thread].observed.iter().filter(|seen| seen.0 == location && seen.1 != write);
        earlier.for_each(|seen| insert_sorted(&mut self.promised_order, (seen.1, write)));
        insert_sorted(&mut self.locals[thread].observed, (location, write));
    }

    /// Whether the buffers and the reads so far put one pending write to a location before another.
    fn must_precede(&self, location: Location, first: Symbol, second: Symbol) -> bool {
        let mut order: DiGraphMap<Symbol, ()> = self.promised_order.iter().collect();
        for local in &self.locals {
            let writes =
                local.buffer.operations.iter().filter(|it| !it.is_read() && it.location() == Some(location));
            order.extend(
                writes.clone().zip(writes.skip(1)).map(|(earlier, later)| (earlier.symbol, later.symbol)),
            );
        }
        first != second && order.contains_node(first) && has_path_connecting(&order, first, second, None)
    }
}

impl Viewfront<'_> {
    pub(super) fn restrict_release(
        &self,
        state: &mut State,
        thread: usize,
        entry: (Location, Time),
        overtaken: &[Symbol],
    ) {
        if self.aspects.has(Aspect::Gamma) {
            let observed = state.locals[thread].observed.iter().map(|seen| seen.1);
            overtaken
                .iter()
                .copied()
                .chain(observed)
                .for_each(|it| insert_sorted(&mut state.gamma, (entry.0, entry.1, it)));
        }
    }

    pub(super) fn unrestricted(
        &self,
        state: &State,
        location: Location,
        time: Time,
        premises: Premises,
    ) -> Verdict {
        premises.forbid(
            state.gamma.iter().find(|triple| (triple.0, triple.1) == (location, time)),
            |triple| {
                format!(
                    "γ holds this write back until `{}`, which its release overtook, has happened",
                    self.pending(state, triple.2)
                )
            },
        )
    }

    /// A thread that has read a pending write must wait for it before it touches that location's history.
    pub(super) fn in_observed_order(
        &self,
        state: &State,
        thread: usize,
        operation: &Operation,
        location: Location,
        premises: Premises,
    ) -> Verdict {
        let seen = state.locals[thread]
            .observed
            .iter()
            .find(|seen| seen.0 == location && seen.1 != operation.symbol);
        premises.forbid(seen, |seen| {
            format!("this thread has read `{}` early, so that must land first", self.pending(state, seen.1))
        })?;
        premises.forbid(state.promised_order.iter().find(|pair| pair.1 == operation.symbol), |pair| {
            format!(
                "a thread has read `{}` before this write, so that must land first",
                self.pending(state, pair.0)
            )
        })
    }

    pub(super) fn may_read_foreign<'s>(
        &self,
        state: &'s State,
        thread: usize,
        write: &Operation,
        mut before_either: impl Iterator<Item = &'s Operation>,
        premises: Premises,
    ) -> Verdict {
        premises.forbid(
            before_either.find(|other| matches!(other.mode, Mode::Acq | Mode::Con | Mode::Rel)),
            |other| {
                format!(
                    "only relaxed operations may be pending before either, and `{}` is",
                    self.operation(other)
                )
            },
        )?;
        let mut seen = state.locals[thread].observed.iter().filter(|seen| Some(seen.0) == write.location());
        premises.forbid(seen.find(|seen| state.must_precede(seen.0, write.symbol, seen.1)), |seen| {
            format!("this thread has read `{}`, which comes after this write", self.pending(state, seen.1))
        })
    }

    /// The text of an operation at the top level of some buffer.
    pub(super) fn pending(&self, state: &State, symbol: Symbol) -> String {
        let mut all = state.locals.iter().flat_map(|local| &local.buffer.operations);
        all.find(|operation| operation.symbol == symbol)
            .map_or_else(|| symbol_name(symbol), |it| self.operation(it))
    }
}
