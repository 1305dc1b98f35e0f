//! TODO

#![warn(missing_docs)]

mod cache;
mod compilation;
mod contrast;
mod drf;
mod refine;
mod repair;
mod safety;
mod seq;
mod source_graph;

pub use cache::SearchCache;
pub use compilation::compile;
pub use contrast::contrast;
pub use drf::check_local_drf;
pub use refine::check_optimisation;
pub use repair::{Direction, needlessly_strong, repair};
pub use safety::check_safety;
pub use seq::check_seq_refinement;
