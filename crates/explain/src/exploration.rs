//! A program with its search done, which every explanation and analysis starts from.

use std::cell::RefCell;
use std::rc::Rc;

use weaklens_explore::{Goal, Meter, Summary};
use weaklens_models::BoundProgram;
use weaklens_protocol::Query;

use crate::cases::CaseSplit;

/// A test with its search done.
#[non_exhaustive]
pub struct Exploration {
    /// What was asked.
    pub query: Query,
    /// The query's program under its model.
    pub test: BoundProgram,
    /// What the search found.
    pub summary: Summary,
    last_split: RefCell<Option<(Goal, Rc<CaseSplit>)>>,
}

impl Exploration {
    /// `summary` must come from a search of `test`, which `query` was bound to.
    pub fn new(query: Query, test: BoundProgram, summary: Summary) -> Self {
        Self { query, test, summary, last_split: RefCell::default() }
    }

    pub(crate) async fn case_split(&self, goal: &Goal, meter: &Meter) -> Rc<CaseSplit> {
        let known = self.last_split.borrow().clone().filter(|(earlier, _)| earlier == goal);
        if let Some((_, split)) = known {
            return split;
        }
        let split = Rc::new(CaseSplit::of(&self.test, goal, meter).await);
        if !meter.is_stopped() {
            self.last_split.replace(Some((goal.clone(), split.clone())));
        }
        split
    }
}
