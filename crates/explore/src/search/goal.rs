//! Which runs a search is after.

use weaklens_lang::{Program, Value};

/// The runs that a search reports. It prunes the others as early as it can.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Goal {
    /// Every run, also those that wait, are cut or get stuck.
    Any,
    /// Finished runs in which the test's condition has this truth.
    Condition(bool),
    /// Finished runs in which these observables, by position, have these values.
    Values(Vec<(usize, Value)>),
}

impl Goal {
    /// The runs that end with exactly these values.
    pub fn outcome(values: &[Value]) -> Self {
        Self::Values(values.iter().cloned().enumerate().collect())
    }

    pub(super) fn admits_failed_runs(&self) -> bool {
        *self == Self::Any
    }

    /// `observed` has a symbolic value for each name that is not settled.
    pub fn may_hold(&self, program: &Program, observed: &[Value]) -> bool {
        match self {
            Self::Any => true,
            Self::Condition(wanted) => {
                program.condition.as_ref().map_or(Some(true), |condition| condition.truth(observed))
                    != Some(!wanted)
            }
            Self::Values(values) => {
                values.iter().all(|(index, value)| !observed[*index].is_known() || observed[*index] == *value)
            }
        }
    }
}
