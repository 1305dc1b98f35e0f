//! A goal in the program's own names, for the sentences of every layer above.

use weaklens_lang::condition::Observable;
use weaklens_models::BoundProgram;

use crate::search::Goal;

/// A headline does not quote a longer one.
const LONG_CONDITION: usize = 120;

/// A goal as a condition.
pub fn subject(test: &BoundProgram, goal: &Goal) -> String {
    let (program, locations) = (&test.program, &test.code.locations);
    let name = |index: usize| match &program.observables[index] {
        Observable::Register(_, name)
            if program.observables.iter().filter(|it| is_register(it, name)).count() == 1 =>
        {
            name.clone()
        }
        other => other.key(locations),
    };
    match (goal, &program.condition) {
        (Goal::Values(values), _) if !values.is_empty() => {
            let equations = values.iter().map(|(index, value)| {
                format!("{} == {}", name(*index), test.code.show_observed(*index, value))
            });
            equations.collect::<Vec<_>>().join(" && ")
        }
        (Goal::Condition(_), Some(condition)) if condition.text.len() > LONG_CONDITION => {
            "the condition".into()
        }
        (Goal::Condition(_), Some(condition)) => condition.text.clone(),
        _ => "finishing".into(),
    }
}

fn is_register(observable: &Observable, name: &str) -> bool {
    matches!(observable, Observable::Register(_, other) if other == name)
}
