//! TODO

#![warn(missing_docs)]

mod aspects;
mod bound_program;
mod compat;
mod local_level;
mod machine_kind;
mod mixed_graph;
mod model;
mod node_kind;

pub use aspects::{Aspect, Aspects};
pub use bound_program::{BoundProgram, Refusal};
pub use local_level::{LocalLevel, cells_named};
pub use machine_kind::{MachineKind, PromisingModel};
pub use mixed_graph::{Expansion, MixedGraph, held_by, source_side, target_side, untagged};
pub use model::{
    BUILT_IN, BuiltIn, FILES, LIBRARY, Model, ModelError, Reexecution, file, includes, with_includes,
};
pub use node_kind::NodeKind;
