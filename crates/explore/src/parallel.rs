//! One search on several threads. Its pieces are put together in their order, so the result is that of one thread.

use std::sync::atomic::{AtomicBool, Ordering};

use weaklens_protocol::{Progress, build};

use crate::meter::Meter;
use crate::search::Search;
use crate::tallies::Tallies;
use crate::workers::Workers;

/// Between two meetings of the threads.
const ROUND_STEPS: u64 = 2_000_000;
/// A search that ends sooner stays on one thread.
pub(crate) const SOLO_STEPS: u64 = 100_000;

/// Each on cache lines of its own.
#[repr(align(128))]
struct Piece<'a> {
    search: Search<'a>,
    tallies: Tallies,
}

impl Piece<'_> {
    fn work(&mut self, someone_is_idle: &AtomicBool) {
        let end = self.search.steps() + ROUND_STEPS;
        while self.search.steps() < end && !self.search.is_finished() && !self.tallies.is_full() {
            if let Some(finding) = self.search.advance(1000) {
                self.tallies.count(&mut self.search, finding);
            }
            if someone_is_idle.load(Ordering::Relaxed)
                && self.search.steps() + ROUND_STEPS > end + SOLO_STEPS / 10
            {
                return;
            }
        }
        someone_is_idle.store(true, Ordering::Relaxed);
    }
}

pub(crate) async fn finish(
    search: Search<'_>,
    tallies: Tallies,
    workers: &dyn Workers,
    meter: &Meter,
) -> Tallies {
    let (blank, mut pieces) = (tallies.blank(), vec![Piece { search, tallies }]);
    let is_open = |piece: &Piece<'_>| !piece.search.is_finished();
    while !meter.is_stopped() && pieces.iter().any(is_open) && !pieces.iter().any(|it| it.tallies.is_full()) {
        while pieces.iter().filter(|it| is_open(it)).count() < workers.available()
            && let Some(index) =
                (0..pieces.len()).min_by_key(|&it| pieces[it].search.split_depth().unwrap_or(usize::MAX))
            && let Some(search) = pieces[index].search.split()
        {
            pieces.insert(index + 1, Piece { search, tallies: blank.blank() });
        }
        let someone_is_idle = &AtomicBool::new(false);
        let open = pieces.iter_mut().filter(|it| is_open(it));
        workers.run(open.map(|piece| Box::new(move || piece.work(someone_is_idle)) as _).collect());
        // A finished piece hands its findings to the next, so that the list stays short.
        while let Some(index) = pieces[..pieces.len() - 1].iter().position(|it| !is_open(it)) {
            let Piece { search, mut tallies } = pieces.remove(index);
            tallies.close(&search);
            tallies.append(std::mem::take(&mut pieces[index].tallies));
            pieces[index].tallies = tallies;
        }
        let executions = pieces.iter().map(|it| it.tallies.executions).sum();
        let fraction = pieces.iter().map(|it| it.search.fraction_done()).sum::<f64>() / pieces.len() as f64;
        meter.set_progress(build!(Progress { executions, fraction, ..meter.progress() }));
        meter.spend(ROUND_STEPS as usize).await;
    }
    pieces.into_iter().fold(blank, |mut all, Piece { search, tallies }| {
        all.append(tallies);
        all.close(&search);
        all
    })
}
