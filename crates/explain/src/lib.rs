//! TODO

#![warn(missing_docs)]

mod annotated_graph;
mod cases;
mod diagnosis;
mod drawing;
mod explanation;
mod exploration;
mod graph_edits;
mod reexecution_trace;
mod report;
mod stepper;
mod targets;

pub use annotated_graph::{annotate_notice, annotate_weakness};
pub use cases::{Case, CaseSplit, Coverage};
pub use drawing::Drawing;
pub use explanation::{evidence, explain};
pub use exploration::Exploration;
pub use report::report;
pub use stepper::step_through;
pub use targets::goal_of;
