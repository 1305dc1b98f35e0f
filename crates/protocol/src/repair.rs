//! Changes of modes and fences.

use serde::{Deserialize, Serialize};

use crate::focus::Focus;
use crate::report::Status;

/// The least modes and fences that rule a target out.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Repair {
    /// With the target as it was understood.
    pub focus: Focus,
    /// `bounded` if a search met a limit or can miss executions, and `stopped` if there may be suggestions that are not listed.
    pub status: Status,
    /// The program as it is has the target, or undefined behaviour.
    pub is_reachable: bool,
    /// What was found, in a sentence.
    pub summary: String,
    /// The cheapest first.
    pub suggestions: Vec<Suggestion>,
    /// If even sequential consistency allows the target, the accesses of such a run in order.
    pub interleaving: Vec<String>,
}

/// One set of changes that rules the target out, with nothing stronger than it must be.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Suggestion {
    /// They are to be made together.
    pub changes: Vec<Change>,
    /// What it adds to the cost of the program's modes and fences.
    pub cost: i32,
    /// The program with the changes made.
    pub source: String,
}

/// A new mode for one access, or a fence that is added, changed or removed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Change {
    /// Where it is in the program, from 1.
    pub line: u32,
    /// "make the store `rel`", or "add `fence.sc` before it".
    pub words: String,
    /// The bytes of the program that it replaces, and the new text.
    pub range: (u32, u32),
    /// What takes the place of `range`.
    pub text: String,
    /// What the access or the fence then compiles to.
    pub x86: String,
    /// The same as `x86`, for Armv8.
    pub armv8: String,
}
