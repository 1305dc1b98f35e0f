//! Where a thread stands in program order, which is partial where C leaves operands unsequenced.

use smallvec::SmallVec;
use weaklens_graph::EventId;
use weaklens_lang::code::Sequencing;

type Events = SmallVec<[EventId; 2]>;

#[derive(Clone, Debug, Default)]
pub(super) struct Position {
    /// What the thread's next event follows.
    pub last: Events,
    /// For each group of operands that it is in: what came before them, and the ends of those that are done.
    open: Vec<(Events, Events)>,
}

impl Position {
    pub fn after(last: Events) -> Self {
        Self { last, open: Vec::new() }
    }

    /// Reuses the memory: a search saves a thread at each step.
    pub fn copy_from(&mut self, other: &Self) {
        match (&mut self.last[..], &other.last[..]) {
            ([own], [theirs]) => *own = *theirs,
            _ => self.last.clone_from(&other.last),
        }
        if !self.open.is_empty() || !other.open.is_empty() {
            self.open.clone_from(&other.open);
        }
    }

    /// Comes after all that another thread has done, too.
    pub fn follow(&mut self, other: &Self) {
        self.last.extend_from_slice(&other.last);
        self.last.sort_unstable();
        self.last.dedup();
    }

    /// Passes these marks and then the event, and gives the events that it comes right after.
    pub fn advance(&mut self, marks: &[Sequencing], event: EventId) -> Events {
        for mark in marks {
            match (mark, self.open.last_mut()) {
                (Sequencing::Next, Some((before, ends))) => {
                    ends.extend(std::mem::replace(&mut self.last, before.clone()))
                }
                (Sequencing::Close, Some((_, ends))) => {
                    self.last.append(ends);
                    self.last.sort_unstable();
                    self.last.dedup();
                    self.open.pop();
                }
                _ => self.open.push((self.last.clone(), Events::new())),
            }
        }
        std::mem::replace(&mut self.last, smallvec::smallvec![event])
    }
}
