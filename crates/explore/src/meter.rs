//! Lets long work be written as plain `async` code, and still run a budget of steps at a time.
//!
//! The budget is in steps and not in time, so the same request pauses at the same places on every machine.

use std::cell::Cell;
use std::future::poll_fn;
use std::rc::Rc;
use std::task::Poll;

use weaklens_protocol::{Progress, build};

use crate::search::{Finding, Search};
use crate::workers::Workers;

/// A budget of steps that long work spends, with its progress and a request to stop.
#[derive(Debug, Default)]
pub struct Meter {
    fuel: Cell<i64>,
    stopped: Cell<bool>,
    progress: Cell<Progress>,
    workers: Option<Rc<dyn Workers>>,
}

impl Meter {
    /// One that lends these threads to long searches of graphs.
    pub fn with_workers(workers: Option<Rc<dyn Workers>>) -> Self {
        Self { workers, ..Self::default() }
    }

    pub(crate) fn workers(&self) -> Option<&dyn Workers> {
        self.workers.as_deref()
    }

    /// Sets the steps that work may take before it next hands control back.
    pub fn refuel(&self, steps: u32) {
        self.fuel.set(steps.into());
    }

    /// Asks all work to end with what it has found.
    pub fn stop(&self) {
        self.stopped.set(true);
    }

    /// Whether work must end now, and say that its answer is partial.
    #[inline]
    pub fn is_stopped(&self) -> bool {
        self.stopped.get()
    }

    /// What the current search last said of itself.
    #[inline]
    pub fn progress(&self) -> Progress {
        self.progress.get()
    }

    /// Replaces what [`Self::progress`] tells.
    #[inline]
    pub fn set_progress(&self, progress: Progress) {
        self.progress.set(progress);
    }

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
    pub async fn spend(&self, steps: usize) {
        self.fuel.set(self.fuel.get() - steps as i64);
        poll_fn(|_| if self.fuel.get() > 0 || self.is_stopped() { Poll::Ready(()) } else { Poll::Pending })
            .await;
    }

    /// The search's next finding. `None` once it is over, has taken `limit` steps in all, or is stopped.
    pub async fn next(&self, search: &mut Search<'_>, limit: u64) -> Option<Finding> {
        while !self.is_stopped() && !search.is_finished() && search.steps() < limit {
            let before = search.steps();
            let finding = search.advance(self.fuel.get().clamp(1, 1000) as u64);
            let spent = search.steps() - before;
            if spent as i64 >= self.fuel.get() {
                self.set_progress(build!(Progress { fraction: search.fraction_done(), ..self.progress() }));
            }
            self.spend(spent as usize).await;
            if finding.is_some() {
                return finding;
            }
        }
        None
    }
}
