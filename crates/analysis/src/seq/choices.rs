//! Goes through every way to make a series of choices, by running from the start again for each.

use std::cell::{Cell, RefCell};

#[derive(Default)]
pub(super) struct Choices {
    /// Each choice of the current run: the option taken, and how many there were.
    path: RefCell<Vec<(usize, usize)>>,
    made: Cell<usize>,
    /// If there is one, runs are drawn at random and never run out.
    dice: Option<RefCell<fastrand::Rng>>,
}

impl Choices {
    /// The seed is fixed, so that a question always gets the same answer.
    pub fn random() -> Self {
        Self { dice: Some(fastrand::Rng::with_seed(0).into()), ..Self::default() }
    }

    pub fn pick(&self, options: usize) -> usize {
        let (mut path, at) = (self.path.borrow_mut(), self.made.replace(self.made.get() + 1));
        if at == path.len() {
            let first = self.dice.as_ref().map_or(0, |dice| dice.borrow_mut().u32(..options as u32));
            path.push((first as usize, options));
        }
        path[at].0
    }

    pub fn flip(&self) -> bool {
        self.pick(2) == 0
    }

    /// Prepares to make the same choices again.
    pub fn rewind(&self) {
        self.made.set(0);
    }

    /// Prepares the next run, unless all have been made.
    pub fn advance(&self) -> bool {
        self.rewind();
        let mut path = self.path.borrow_mut();
        if self.dice.is_some() {
            path.clear();
            return true;
        }
        while let Some((taken, options)) = path.pop() {
            if taken + 1 < options {
                path.push((taken + 1, options));
                return true;
            }
        }
        false
    }
}
