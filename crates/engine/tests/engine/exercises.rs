//! Marking, and the claims and exercises of the lessons.

use std::path::Path;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};
use weaklens_engine::{Attempt, ExerciseKind, Focus, Load, Marking, Query, Target, Task, Verdict, Walk};

use crate::support::{ask, query, run};

const MP: &str = "thread {\n[x] := 1\n[y] := 1\n}\nthread {\na := [y]\nb := [x]\n}\nexists a == 1 && b == 0";

fn mark(query: Query, attempt: Attempt) -> Marking {
    ask(query, Task::Mark(attempt)).marking.unwrap()
}

#[test]
fn a_fix_must_work_be_weakest_and_change_nothing_else() {
    let feedback = |changes: &[(&str, &str)]| {
        let changed = changes.iter().fold(MP.to_owned(), |text, (old, new)| text.replace(old, new));
        let marking = mark(Query::new(changed), Attempt::Fix(MP.into()));
        if marking.is_right { "right".into() } else { marking.feedback }
    };
    let (release, acquire) = (("[y] :=", "[y].rel :="), ("a := [y]", "a := [y].acq"));
    assert_eq!(feedback(&[release, acquire]), "right");
    assert_eq!(feedback(&[release, ("b :=", "fence.acq; b :=")]), "right");
    assert!(feedback(&[release]).contains("still happen"));
    assert!(feedback(&[release, ("a := [y]", "a := [y].sc")]).contains("line 6 is stronger"));
    assert!(
        feedback(&[release, acquire, ("[x] := 1", "fence.rel; [x].rel := 1")]).contains("line 2 is stronger")
    );
    for cheat in
        [("[y] := 1", "[y] := 2"), ("b == 0", "b == 7"), ("[x] := 1", "[x].na := 1"), ("b := [x]", "b := 1")]
    {
        assert!(feedback(&[cheat]).starts_with("Only"), "{cheat:?}");
    }
}

#[test]
fn only_moves_that_were_made_reach_an_outcome() {
    let test = || query(MP, "viewfront");
    let mut walk =
        ask(test(), Task::Step(Focus::default(), Walk::loading(Load::Witness))).stepper.unwrap().walk;
    assert!(mark(test(), Attempt::Reach(walk.clone())).is_right);
    walk.position -= 1;
    assert!(!mark(test(), Attempt::Reach(walk)).is_right);
    assert!(!mark(test(), Attempt::Reach(Walk::loading(Load::Witness))).is_right);
    let other = Focus { target: Some(Target::Outcome(vec!["0".into(), "0".into()])), ..Focus::default() };
    let walk = ask(test(), Task::Step(other, Walk::loading(Load::Witness))).stepper.unwrap().walk;
    assert!(mark(test(), Attempt::Reach(walk)).feedback.contains("another way"));
}

#[test]
fn a_test_is_set_only_as_what_can_be_solved_and_without_its_answer() {
    let pose = |source: &str, model: &str| ask(query(source, model), Task::Pose).exercises.unwrap();
    let suited = |source: &str, model: &str| {
        pose(source, model).kinds.iter().map(|it| it.1.is_none()).collect::<Vec<_>>()
    };
    assert_eq!(suited(MP, "rc11"), [true, false, true]);
    assert_eq!(suited(MP, "viewfront"), [true, true, true]);
    assert_eq!(suited(MP, "sc"), [true, false, false]);
    assert_eq!(suited("thread { while 1 { a := 1 } }\nexists a == 1", "rc11"), [false; 3]);
    assert_eq!(pose(&format!("// It is allowed.\n{MP}\nexpect rc11 allowed"), "rc11").source, MP);
}

/// Each fenced block of each lesson: its file, its info string and its text.
fn blocks() -> Vec<(String, String, String)> {
    let mut all = Vec::new();
    for entry in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../web/lessons")).unwrap() {
        let path = entry.unwrap().path();
        let text = std::fs::read_to_string(&path).unwrap();
        let events: Vec<Event<'_>> = Parser::new(&text).collect();
        for pair in events.windows(2) {
            if let [Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))), Event::Text(code)] = pair {
                all.push((path.display().to_string(), info.to_string(), code.to_string()));
            }
        }
    }
    all
}

#[test]
fn every_claim_of_a_lesson_holds_and_every_exercise_can_be_solved() {
    let blocks = blocks();
    assert!(blocks.len() > 40);
    for (file, info, source) in blocks {
        let (word, model) = info.split_once(' ').unwrap_or_else(|| panic!("{file}: {info}"));
        let claims = run(query(&source, model)).expectations;
        assert!(claims.iter().any(|it| it.model == model), "{file} claims nothing of\n{source}");
        for claim in claims {
            let report = run(query(&source, &claim.model));
            let checked = report.expectations.iter().find(|it| it.line == claim.line);
            assert_eq!(
                checked.and_then(|it| it.holds),
                Some(true),
                "{file}: {claim:?} {:?}\n{source}",
                report.message
            );
        }
        if word != "test" {
            let kind: ExerciseKind = serde_json::from_value(word.into()).unwrap();
            let kinds = ask(query(&source, model), Task::Pose).exercises.unwrap().kinds;
            assert!(kinds.contains(&(kind, None)), "{file}: {kinds:?}\n{source}");
            let guesses = [
                Verdict::Allowed,
                Verdict::Forbidden,
                Verdict::Guaranteed,
                Verdict::Violated,
                Verdict::Undefined,
            ];
            assert_eq!(
                guesses
                    .iter()
                    .filter(|it| mark(query(&source, model), Attempt::Predict(**it)).is_right)
                    .count(),
                1
            );
        }
    }
}
