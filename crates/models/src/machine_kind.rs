//! TODO

use crate::aspects::Aspects;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MachineKind {
    Interleaving,
    StoreBuffers,
    ReleaseAcquire,
    Viewfront(Aspects),
    Promising(PromisingModel),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PromisingModel {
    /// No promises; a race is undefined behaviour.
    Vrc11,
    /// Promises of locations; a racy read gives `undef`.
    PsIr,
    /// Promises of messages; no races.
    Ps2,
}
