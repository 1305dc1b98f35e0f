//! TODO

#![warn(missing_docs)]

mod cut;
mod meter;
mod parallel;
mod reexecution;
mod search;
mod subject;
mod summary;
mod tallies;
mod workers;

pub use cut::{CutCause, CutCauses, MAX_MOVES};
pub use meter::Meter;
pub use reexecution::{Attempt, Breach, CanonicalGraph, Construction, Derivation, GraphSpace, Place};
pub use search::{Ending, Execution, Finding, Goal, Search, Strategy};
pub use subject::subject;
pub use summary::{Summary, covers, nth_execution};
pub use tallies::Tally;
pub use workers::Workers;
