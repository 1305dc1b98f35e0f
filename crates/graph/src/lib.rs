//! Execution graphs, and the cat language that judges them. Nothing here knows a particular model.

pub mod cat;
mod graph;
mod matrix;

pub use graph::{Event, EventId, Graph, Kind};
pub use matrix::Matrix;
