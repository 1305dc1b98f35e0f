//! Fixing and relaxing modes and fences.

use itertools::Itertools;
use weaklens_engine::{Change, Focus, Observation, Query, Repair, Status, Target, Task, Verdict};

use crate::programs::{Flavour, random, seeds};
use crate::support::{ask, example, found, query, run};

fn repair(query: Query) -> Repair {
    ask(query, Task::Repair(Focus::default())).repair.unwrap()
}

fn texts(source: &str) -> Vec<String> {
    let words = |it: &Change| it.text.trim().trim_end_matches(';').to_owned();
    repair(Query::new(source)).suggestions.iter().map(|it| it.changes.iter().map(words).join(" ")).collect()
}

#[test]
fn the_classic_repairs() {
    assert_eq!(
        texts(&example("MP+rlx.wl")),
        [".rel .acq", "fence.rel .acq", ".rel fence.acq", "fence.rel fence.acq"]
    );
    let sb = texts(&example("SB+rlx.wl"));
    assert_eq!((sb.len(), sb[0].as_str(), sb[3].as_str()), (4, "fence.sc fence.sc", ".sc .sc .sc .sc"));
    assert_eq!(texts(&example("MP-NT.wl"))[0], "asm { sfence }");
    assert!(texts(&example("MP+na+race.wl")).contains(&".rel .acq".into()));
    let first = &repair(Query::new(example("SB+rlx.wl"))).suggestions[0].changes[0];
    assert_eq!((first.x86.as_str(), first.armv8.as_str()), ("MFENCE", "DMB SY"));
}

#[test]
fn a_c_test_is_repaired_in_its_own_words() {
    let source = "C MP\n{}\nP0 (atomic_int* x, atomic_int* y) {\n  atomic_store_explicit(x, 1, memory_order_relaxed);\n  \
                  atomic_store_explicit(y, 1, memory_order_relaxed);\n}\nP1 (atomic_int* x, atomic_int* y) {\n  \
                  int a = atomic_load(y);\n  int b = atomic_load(x);\n}\nexists (1:a=1 /\\ 1:b=0)";
    assert_eq!(texts(source), ["memory_order_release", "atomic_thread_fence(memory_order_release)"]);
}

#[test]
fn what_sc_allows_cannot_be_repaired() {
    let repair = repair(Query::new("thread { [x] := [x] + 1 }\nthread { [x] := [x] + 1 }\nexists [x] == 1"));
    assert!(repair.summary.starts_with("No ordering can help") && repair.suggestions.is_empty());
    assert_eq!(repair.interleaving.iter().map(|turn| &turn[10..11]).join(""), "RRWW");
}

#[test]
fn sc_message_passing_is_relaxed() {
    let source = "thread {\n[x].sc := 1\nfence.sc\n[y].sc := 1\n}\nthread { a := [y].sc; b := [x].sc }\nexists a == 1 && b == 0";
    let best = &repair(Query::new(source)).suggestions[0];
    assert_eq!(
        best.source,
        "thread {\n[x].rlx := 1\n[y].rel := 1\n}\nthread { a := [y].acq; b := [x].rlx }\nexists a == 1 && b == 0"
    );
}

fn apply<'a>(source: &str, changes: impl DoubleEndedIterator<Item = &'a Change>) -> String {
    let mut text = source.to_owned();
    changes.rev().for_each(|it| text.replace_range(it.range.0 as usize..it.range.1 as usize, &it.text));
    text
}

#[test]
fn every_suggestion_forbids_the_outcome_and_needs_each_change() {
    let (mut fixed, mut relaxed) = (0, 0);
    for seed in seeds(400) {
        let (flavour, model) = [
            (Flavour::C, "rc11"),
            (Flavour::Mixed, "rc11-ex86"),
            (Flavour::Atomic, "power"),
            (Flavour::Atomic, "vrc11"),
        ][seed as usize % 4];
        let program = random(seed, flavour, 5).replace(".sc :=", " :=");
        let (report, sc) = (
            run(query(&program, model)),
            found(&run(crate::support::under_text(&program, "acyclic po | rf | mo | fr"))),
        );
        let Some(weak) = report
            .rows
            .iter()
            .find(|row| row.verdict == Verdict::Allowed && !sc.contains(&row.values.join(" ")))
        else {
            continue;
        };
        let source = format!(
            "{program}exists {}",
            report.keys.iter().zip(&weak.values).map(|(key, it)| format!("{key} == {it}")).join(" && ")
        );
        let forbids = |text: &str| {
            let report = run(query(text, model));
            assert_eq!(report.status, Status::Complete, "{:?}\n{text}", report.message);
            report.observation == Observation::Never && !report.undefined
        };
        let focus = Focus { target: Some(Target::Condition), ..Focus::default() };
        let suggestions = ask(query(&source, model), Task::Fix(focus)).repair.unwrap().suggestions;
        assert!(
            suggestions.is_sorted_by_key(|it| it.cost)
                && (!suggestions.is_empty() || flavour == Flavour::Mixed),
            "{model}\n{source}"
        );
        for suggestion in &suggestions {
            assert!(
                suggestion.source == apply(&source, suggestion.changes.iter()) && forbids(&suggestion.source),
                "{source}"
            );
            for left_out in &suggestion.changes {
                assert!(
                    !forbids(&apply(&source, suggestion.changes.iter().filter(|it| *it != left_out))),
                    "{source}"
                );
            }
            fixed += 1;
        }
        for weaker in suggestions.iter().take(1).flat_map(|it| repair(query(&it.source, model)).suggestions) {
            assert!(
                forbids(&weaker.source) && repair(query(&weaker.source, model)).suggestions.is_empty(),
                "{}",
                weaker.source
            );
            relaxed += 1;
        }
    }
    assert!(fixed > 100 && relaxed > 20, "{fixed} {relaxed}");
}
