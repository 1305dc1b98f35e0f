//! Seeded random runs, as in §6.2 of "Operational Aspects of C/C++ Concurrency": a move that is
//! undefined is taken as soon as it is possible, and otherwise each possible move is as likely as another.

use fastrand::Rng;
use weaklens_explore::{CutCause, MAX_MOVES, Meter, Summary};
use weaklens_protocol::{OtherRuns, Progress, Sampling, Status, build};

use crate::exhaustive::Ends;
use crate::machine::{Offer, Offers, Standing};
use crate::run::{End, Run};

/// The run of this number. `visit` sees each move before it is made.
pub async fn one_run<M: Run>(
    machine: &M,
    (seed, number): (u32, u32),
    meter: &Meter,
    mut visit: impl FnMut(&M::State, &Offer<M::Access>),
) -> End {
    let mut rng = Rng::with_seed(xxhash_rust::xxh3::xxh3_64_with_seed(&number.to_le_bytes(), seed.into()));
    let (mut state, mut offers) = (machine.first_state(), Offers::new(false));
    for _ in 0..MAX_MOVES {
        machine.offer(&state, &mut offers);
        meter.spend(4 + offers.list.len() / 2 + machine.take_work()).await;
        if let Some(end) = machine.end(&state, &offers) {
            return end;
        } else if meter.is_stopped() {
            break;
        }
        offers.list.retain(Offer::is_possible);
        // `u32`, so that a seed means the same in the browser.
        let any = rng.u32(..offers.list.len() as u32) as usize;
        let offer =
            offers.list.iter().find(|offer| offer.standing == Standing::Fatal).unwrap_or(&offers.list[any]);
        visit(&state, offer);
        machine.take(&mut state, offer.thread, offer.step);
    }
    End::Cut(CutCause::Moves)
}

pub(crate) async fn sample<M: Run>(
    machine: &M,
    sampling: Sampling,
    mebibytes: u32,
    meter: &Meter,
) -> Summary {
    let (mut ends, mut others, mut runs) = (Ends::default(), Vec::<OtherRuns>::new(), 0);
    let is_full = |ends: &Ends| ends.bytes(machine.test().program.outcome_width) > u64::from(mebibytes) << 19;
    while runs < sampling.runs && !is_full(&ends) {
        let end = one_run(machine, (sampling.seed, runs + 1), meter, |_, _| {}).await;
        if meter.is_stopped() {
            break;
        }
        runs += 1;
        let ending = match end {
            End::Done(_) => None,
            End::Stuck(_) => Some("undefined"),
            End::Hang(_) => Some("hang"),
            End::Cut(_) => Some("cut"),
            End::Discarded => Some("discarded"),
            End::Blocked => Some("blocked"),
        };
        match others.iter_mut().find(|other| Some(other.ending.as_str()) == ending) {
            Some(other) => other.runs += 1,
            None => others.extend(
                ending.map(|ending| build!(OtherRuns { ending: ending.into(), runs: 1, first_run: runs })),
            ),
        }
        ends.add(end, Some(runs));
        let fraction = f64::from(runs) / f64::from(sampling.runs);
        meter.set_progress(build!(Progress { runs: runs.into(), fraction }));
    }
    others.sort_by(|first, second| second.ending.cmp(&first.ending));
    // No number of runs shows that something cannot happen.
    let (sampled, out_of_memory) = (Some(Sampling { runs, ..sampling }), is_full(&ends));
    build!(Summary { status: Status::Stopped, sampled, other_runs: others, out_of_memory, ..ends.summary() })
}
