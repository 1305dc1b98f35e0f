//! Runs litmus tests under weak memory models, and explains the results.
//!
//! Everything goes through one surface: a [`Request`] in, a [`Response`] out. The engine knows no
//! screen, clock, thread pool or file; a [`Job`] runs for as many steps as its caller gives it.
//!
//! ```
//! use weaklens_engine::{Engine, Observation, Query, Request, Task};
//!
//! let source = "thread { [x] := 1; a := [y] }\nthread { [y] := 1; b := [x] }\nexists a == 0 && b == 0";
//! let ask = |model| Request { query: Query::new(source).under(model), task: Task::Run };
//! let engine = Engine::default();
//! assert_eq!(engine.answer(ask("rc11")).report.observation, Observation::Sometimes);
//! assert_eq!(engine.answer(ask("sc")).report.observation, Observation::Never);
//! ```

mod compilation;
mod contrast;
mod drf;
pub mod execution;
mod job;
pub mod link;
mod machine;
mod meter;
pub mod mixed;
pub mod model;
mod protocol;
mod reexecution;
mod refine;
mod repair;
mod report;
mod safety;
pub mod search;
mod seq;
mod source_graph;
mod step;
mod summary;
pub mod test;
pub mod why;

pub use job::{Engine, Job};
pub use machine::Aspect;
pub use meter::{Meter, Progress};
pub use protocol::*;
pub use summary::Workers;
pub use weaklens_lang::Position;
pub use weaklens_lang::hardware::Architecture;
pub use weaklens_lang::scheme::Scheme;
