//! Which machine a model has. It is plain data, so that the catalogue needs no machine's code.

use crate::aspects::Aspects;

/// The operational models. `weaklens-machines` has the rules of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MachineKind {
    /// One memory: sequential consistency.
    Interleaving,
    /// One memory, and a store buffer for each thread: x86.
    StoreBuffers,
    /// Messages with views, where every access synchronises.
    ReleaseAcquire,
    /// The operational C11, with these aspects on.
    Viewfront(Aspects),
    /// Messages with views, and promises if the model has them.
    Promising(PromisingModel),
}

/// The models that share the memory and the views of the promising semantics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PromisingModel {
    /// No promises; a race is undefined behaviour.
    Vrc11,
    /// Promises of locations; a racy read gives `undef`.
    PsIr,
    /// Promises of messages; no races.
    Ps2,
}
