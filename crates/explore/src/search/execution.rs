//! A graph that the search arrived at, and how its threads ended.

use weaklens_graph::EventId;
use weaklens_graph::execution::Graph;
use weaklens_lang::operator::Fault;
use weaklens_lang::{Span, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// Every thread finished, so there is an outcome.
    Done,
    /// An `assume` or the filter rejects the run.
    Discarded,
    /// A thread is in a failed `await`. With `for_ever`, no write is left that could wake it.
    Waiting { thread: usize, span: Span, for_ever: bool },
    /// A thread or the graph met a limit.
    Cut,
    /// Undefined behaviour stopped this thread.
    Stuck { thread: usize, span: Span, fault: Fault },
    /// Only the start of a run, which already breaks an axiom.
    Prefix,
}

#[derive(Clone, Debug)]
pub struct Execution {
    pub graph: Graph,
    pub ending: Ending,
    /// The values of the observed names; empty unless the run is done.
    pub outcome: Vec<Value>,
    /// Reads whose value only justifies itself.
    pub thin_air: Vec<EventId>,
}
