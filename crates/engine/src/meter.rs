//! Lets long work be written as plain `async` code, and still run a budget of steps at a time.

use std::cell::Cell;
use std::future::poll_fn;
use std::rc::Rc;
use std::task::Poll;

use serde::{Deserialize, Serialize};

use crate::explore::{Finding, Search};
use crate::summary::Workers;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Progress {
    /// Complete consistent graphs so far, or states of a machine, or random runs.
    pub executions: u64,
    pub states: u64,
    pub runs: u64,
    /// A rough share of the current search that is done, from 0 to 1.
    pub fraction: f64,
}

impl std::fmt::Display for Progress {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let counts = [(self.runs, "run"), (self.states, "state")];
        let (count, noun) = counts.into_iter().find(|it| it.0 > 0).unwrap_or((self.executions, "execution"));
        out.write_str(&crate::explain::counted(count, noun))
    }
}

#[derive(Debug, Default)]
pub struct Meter {
    pub(crate) fuel: Cell<i64>,
    pub(crate) stopped: Cell<bool>,
    pub(crate) progress: Cell<Progress>,
    pub(crate) workers: Option<Rc<dyn Workers>>,
}

impl Meter {
    /// Runs work that takes a meter to its end, without pauses.
    pub fn run<T>(work: impl AsyncFnOnce(&Self) -> T) -> T {
        let meter = Self::default();
        let mut future = std::pin::pin!(work(&meter));
        loop {
            meter.fuel.set(i64::MAX);
            if let Poll::Ready(result) =
                future.as_mut().poll(&mut std::task::Context::from_waker(std::task::Waker::noop()))
            {
                return result;
            }
        }
    }

    /// Accounts for work, and hands control back to the job's owner if the budget is spent.
    pub(crate) async fn spend(&self, steps: usize) {
        self.fuel.set(self.fuel.get() - steps as i64);
        poll_fn(|_| if self.fuel.get() > 0 || self.stopped.get() { Poll::Ready(()) } else { Poll::Pending })
            .await;
    }

    /// The search's next finding. `None` once it is over, has taken `limit` steps in all, or is stopped.
    pub(crate) async fn next(&self, search: &mut Search<'_>, limit: u64) -> Option<Finding> {
        while !self.stopped.get() && !search.is_finished() && search.steps() < limit {
            let before = search.steps();
            let finding = search.advance(self.fuel.get().clamp(1, 1000) as u64);
            let spent = search.steps() - before;
            if spent as i64 >= self.fuel.get() {
                self.progress.set(Progress { fraction: search.fraction_done(), ..self.progress.get() });
            }
            self.spend(spent as usize).await;
            if finding.is_some() {
                return finding;
            }
        }
        None
    }
}
