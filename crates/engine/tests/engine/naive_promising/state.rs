//! Machine states as the papers have them: a set of messages and reservations, each on an interval.

use std::hash::{Hash, Hasher};

use super::program::{LOCATIONS, Mode, REGISTERS, Value};

pub type Time = u8;
pub type View = [Time; LOCATIONS.len()];

/// After each step the ends of the intervals are spaced this far apart, which stands for density.
const SPACING: Time = 4;

pub fn join(first: View, second: View) -> View {
    std::array::from_fn(|at| first[at].max(second[at]))
}

pub fn is_within(small: View, large: View) -> bool {
    join(small, large) == large
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Message {
    pub value: Value,
    pub view: View,
    pub mode: Mode,
    /// The search for a PF race waits for it to be read.
    pub watched: bool,
}

/// `at@(from, to]`. Without a message, it is a reservation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Item {
    pub at: usize,
    pub from: Time,
    pub to: Time,
    pub message: Option<Message>,
    /// Whose promise set it is in.
    pub owner: Option<u8>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Thread {
    pub next: usize,
    /// The guard of the next statement has been passed.
    pub entered: bool,
    pub failed: bool,
    pub registers: [Value; REGISTERS],
    pub rel: [View; LOCATIONS.len()],
    pub cur: View,
    pub acq: View,
}

#[derive(Clone, PartialEq, Eq)]
pub struct State {
    pub threads: [Thread; 3],
    /// By location, then time.
    pub memory: Vec<Item>,
    pub sc: View,
    /// Who has promised each location, in PS^IR.
    pub promised: [Option<u8>; LOCATIONS.len()],
}

/// A word at a time, because the derived hash would take a quarter of the search.
impl Hash for State {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        for Thread { next, registers, rel, cur, acq, .. } in &self.threads {
            let [first, second, ..] = registers.map(|value| value.unwrap_or(u8::MAX));
            let bytes = [*next as u8, first, second, rel[0][1], rel[1][0], cur[0], cur[1], acq[0] ^ acq[1]];
            hasher.write_u64(u64::from_le_bytes(bytes));
        }
        for Item { from, to, message, owner, .. } in &self.memory {
            let (value, view) = message.map_or((None, [0; 2]), |it| (it.value, it.view));
            let bytes =
                [*from, *to, value.unwrap_or(u8::MAX), view[0], view[1], owner.unwrap_or(u8::MAX), 0, 0];
            hasher.write_u64(u64::from_le_bytes(bytes));
        }
    }
}

impl State {
    pub fn initial() -> Self {
        let message = Some(Message { value: Some(0), view: View::default(), mode: Mode::Na, watched: false });
        Self {
            threads: [Thread { registers: [Some(0); REGISTERS], ..Thread::default() }; 3],
            memory: (0..LOCATIONS.len())
                .map(|at| Item { at, from: 0, to: 0, message, owner: None })
                .collect(),
            sc: View::default(),
            promised: Default::default(),
        }
    }

    pub fn messages(&self, at: usize) -> impl Iterator<Item = (Item, Message)> {
        self.memory.iter().filter(move |item| item.at == at).filter_map(|item| Some((*item, item.message?)))
    }

    pub fn promises(&self, me: usize) -> impl Iterator<Item = Item> {
        self.memory.iter().copied().filter(move |it| it.owner == Some(me as u8) && it.message.is_some())
    }

    pub fn owes(&self, me: usize) -> bool {
        self.promises(me).next().is_some() || self.promised.contains(&Some(me as u8))
    }

    /// The free stretches of a location. The last has no end.
    pub fn gaps(&self, at: usize) -> Vec<(Time, Option<Time>)> {
        let items = || self.memory.iter().filter(|item| item.at == at);
        let ends = items().skip(1).map(|item| Some(item.from)).chain([None]);
        items().map(|item| item.to).zip(ends).filter(|&(start, end)| Some(start) != end).collect()
    }

    /// Adds an item. It takes the place of one that ends with it, and the front of one that it begins.
    pub fn put(&mut self, new: Item) {
        let position = self.memory.iter().take_while(|old| (old.at, old.to) < (new.at, new.to)).count();
        if let Some(next) = self.memory.get_mut(position).filter(|next| next.at == new.at) {
            if next.to == new.to {
                return *next = new;
            }
            next.from = next.from.max(new.to);
        }
        self.memory.insert(position, new);
    }

    pub fn cancel(&mut self, me: usize) {
        self.memory.retain(|item| item.message.is_some() || item.owner != Some(me as u8));
    }

    /// All that the thread's steps depend on.
    pub fn alone(&self, me: usize) -> Self {
        let mut alone = Self { threads: [Thread::default(); 3], ..self.clone() };
        alone.threads[me] = self.threads[me];
        alone
    }

    /// Definition 3.1.
    pub fn cap(&mut self) {
        for at in 0..LOCATIONS.len() {
            for (from, end) in self.gaps(at) {
                self.put(Item { at, from, to: end.unwrap_or(from + 1), message: None, owner: None });
            }
        }
    }

    /// The same order of timestamps, evenly spaced.
    pub fn spaced(mut self) -> Self {
        for at in 0..LOCATIONS.len() {
            let (mut renamed, mut last) = ([0; 256], (0, 0));
            for item in self.memory.iter_mut().filter(|item| item.at == at) {
                for time in [&mut item.from, &mut item.to] {
                    if *time != last.0 {
                        last = (*time, last.1 + SPACING);
                    }
                    (renamed[usize::from(last.0)], *time) = (last.1, last.1);
                }
            }
            let messages = self.memory.iter_mut().filter_map(|item| Some(&mut item.message.as_mut()?.view));
            let threads =
                self.threads.iter_mut().flat_map(|it| it.rel.iter_mut().chain([&mut it.cur, &mut it.acq]));
            for view in messages.chain(threads).chain([&mut self.sc]) {
                view[at] = renamed[usize::from(view[at])];
            }
        }
        self
    }
}
