//! Consume: the result of a read carries a front, which counts for reads whose address is computed from it.

use weaklens_lang::value::Symbol;
use weaklens_lang::{Location, Mode};

use super::buffer::Operation;
use super::{State, Viewfront};
use crate::front::{Front, Time};

impl State {
    /// The thread's viewfront at a location; for a read, raised by what its address carries.
    pub(super) fn view(&self, thread: usize, operation: &Operation, location: Location) -> Option<Time> {
        let carried =
            operation.depends_on.iter().filter(|_| operation.is_read()).map(|&read| &self.carried[read].1);
        carried.chain([&self.locals[thread].viewfront]).filter_map(|front| front.at(location)).max()
    }
}

impl Viewfront<'_> {
    /// The number under which a thread tracks the result of this read.
    pub(super) fn track(&self, state: &mut State, read: Symbol) -> usize {
        if !self.consumes {
            return 0;
        }
        state.carried.iter().position(|known| known.0 == read).unwrap_or_else(|| {
            state.carried.push((read, Front::default()));
            state.carried.len() - 1
        })
    }

    /// The result carries what the address did, and after a consume load also the front of the entry read.
    pub(super) fn carry(
        &self,
        state: &mut State,
        read: &Operation,
        mode: Mode,
        entry: Option<(Location, Time)>,
    ) {
        if !self.consumes {
            return;
        }
        let mut front = Front::default();
        read.depends_on.iter().for_each(|&earlier| front.join(&state.carried[earlier].1));
        if let (Mode::Con, Some((location, time))) = (mode, entry) {
            front.join(&state.history[location.index()][time].front);
        }
        let place = self.track(state, read.symbol);
        state.carried[place].1 = front;
    }
}
