//! Comparing models, safe reasoning, and changes to a model or a graph.

use weaklens_engine::{Comparison, Disagreement, Focus, GraphEdit, Observation, Status, Task, Verdict};

use crate::programs::{Flavour, random, seeds};
use crate::support::{ask, example, found, outcomes, query, run, under_text};

#[test]
fn differences_come_first_and_a_cut_search_forbids_nothing() {
    let reports = ["sc", "rc11"].map(|model| run(query(&example("SB+rlx.wl"), model)));
    let first = Comparison::of(&reports).rows.remove(0);
    assert!(
        first.differs
            && first.values == ["0", "0"]
            && first.verdicts == [Verdict::Forbidden, Verdict::Allowed]
    );
    let mut cut = reports.clone();
    (cut[0].status, cut[0].rows) = (Status::Stopped, Vec::new());
    assert!(Comparison::of(&cut).rows.iter().all(|row| !row.differs && row.verdicts[0] == Verdict::NotFound));
}

#[test]
fn a_contrast_names_the_edge_that_one_model_lacks() {
    let summary = |file: &str, outcome: &str, allowing: &str, forbidding: &str| {
        let outcome = outcome.split(' ').map(String::from).collect();
        let asked = Disagreement { outcome, allowing: allowing.into(), forbidding: forbidding.into() };
        ask(query(&example(file), allowing), Task::Contrast(asked)).contrast.unwrap().summary
    };
    assert!(
        summary("RSEQ+store.wl", "2 0", "rc11-cpp20", "rc11")
            .contains("`b –sw→ d` closes a cycle against Coherence. RC11 (C++20) lacks")
    );
    assert!(summary("MP+rlx.wl", "1 0", "power", "ex86").contains("–ppo→"));
    assert!(
        summary("LB+rlx.wl", "1 1", "armv8", "rc11")
            .starts_with("RC11 rejects this cycle by its axiom No-Thin-Air")
    );
    assert!(summary("LB+rlx.wl", "1 1", "ps2.1", "rc11").contains("does not judge by one graph"));
}

/// Theorem 4.5 of the inline-assembly paper, Theorem 1 of the re-execution paper, and robustness.
#[test]
fn where_a_premise_holds_so_does_its_conclusion() {
    let mut held = [[0; 2]; 4];
    for seed in seeds(300) {
        let source = match (
            random(seed, [Flavour::C, Flavour::Atomic, Flavour::Mixed][seed as usize % 3], 4),
            seed % 4,
        ) {
            (text, 0) => text
                .replace(".rlx", ".sc")
                .replace(".acqrel", ".sc")
                .replace("].rel", "].sc")
                .replace("].acq", "].sc"),
            (text, 1) => text.replace(".rlx :=", ".rel :=").replace("].rlx", "].acq"),
            (text, _) => text,
        };
        let (response, sc) = (
            ask(query(&source, "rc11-ex86"), Task::Safety),
            run(under_text(&source, "acyclic po | rf | mo | fr")),
        );
        let is_sc = !response.report.undefined && response.report.executions == sc.executions;
        for (index, check) in response.safety.iter().enumerate() {
            match (check.holds, index) {
                (Some(true), 0) => assert!(is_sc, "{source}"),
                (Some(true), 1 | 2) => assert_eq!(
                    outcomes(&source, "xc20"),
                    outcomes(&source, ["ra", "rc20"][index - 1]),
                    "{source}"
                ),
                (holds, 3) => assert_eq!(holds, Some(is_sc), "{source}"),
                (holds, _) => assert_eq!(check.witness.is_some(), holds == Some(false), "{source}"),
            }
            check.holds.into_iter().for_each(|holds| held[index][usize::from(holds)] += 1);
        }
    }
    assert!(held.as_flattened().iter().all(|&count| count > 10), "{held:?}");
    let robustness = |model: &str| ask(query(&example("LB+rlx.wl"), model), Task::Safety).safety[3].holds;
    assert_eq!(
        ["rc11", "xc20", "armv8", "ps2.1", "vrc11"].map(robustness),
        [true, false, false, false, true].map(Some)
    );
}

#[test]
fn an_axiom_that_is_switched_off_is_as_if_it_were_deleted() {
    let axioms = [
        ("Local", "acyclic po-loc | rf | mo | fr"),
        ("Causal", "acyclic po | rf"),
        ("Fresh", "irreflexive (po | rf)+; fr"),
    ];
    let text = |without: &str| {
        axioms
            .iter()
            .filter(|it| it.0 != without)
            .map(|it| format!("{} as {}\n", it.1, it.0))
            .collect::<String>()
    };
    for seed in seeds(30) {
        let (source, name) = (random(seed, Flavour::C, 4), axioms[seed as usize % 3].0);
        let mut switched = under_text(&source, &text(""));
        switched.without = vec![name.into()];
        assert_eq!(found(&run(switched)), found(&run(under_text(&source, &text(name)))), "{name}\n{source}");
    }
    for (file, axiom) in [("LB+rlx.wl", "No-Thin-Air"), ("CoRR.wl", "Coherence")] {
        let mut switched = query(&example(file), "rc11");
        switched.without = vec![axiom.into()];
        assert_eq!(run(switched).observation, Observation::Sometimes);
    }
}

#[test]
fn a_graph_can_be_changed_and_any_relation_drawn() {
    let explain = |edits: Vec<GraphEdit>| {
        let focus = Focus { edits: Some(edits), draw: vec!["eco".into()], ..Focus::default() };
        ask(query(&example("MP+rel+acq.wl"), "rc11"), Task::Explain(focus)).explanation.unwrap()
    };
    let before = explain(Vec::new());
    assert!(before.exhibit.unwrap().picture.edges.iter().any(|edge| edge.relation == "eco"));
    let bench = before.workbench.unwrap();
    assert_eq!(bench.axioms[0], ("Coherence".into(), false));
    let (read, source) = (bench.locations[0].reads[0].0, bench.locations[0].writes[1].0);
    let after = explain(vec![
        GraphEdit::Earlier(usize::MAX),
        GraphEdit::Read { read: 0, source: 1 },
        GraphEdit::Read { read, source },
    ]);
    assert!(
        after.workbench.unwrap().axioms.iter().all(|axiom| axiom.1)
            && after.exhibit.unwrap().reason.is_none()
    );
}

#[test]
fn a_model_in_the_style_of_herd7_is_read() {
    let tso = r#"My TSO
        include "cos.cat" include "x86fences.cat" include "filters.cat"
        procedure ordered(r) = acyclic r end
        let locked = try X with {}
        let extra = try unheard-of with 0
        let global = if "weak" || not "strong" && "x" then 0 else rfe | co | fr
        if variant "weak" let ppo = 0 else let ppo = RM(po) | WW(po) | mfence | AM(po) | MA(po) | extra end
        call ordered(po-loc | rf | co | fr) as uniproc
        empty domain 0
        call ordered(ppo | global) as tso"#;
    for source in seeds(60).map(|seed| random(seed, Flavour::Assembly, 6).replace(".nt", "")) {
        assert_eq!(found(&run(under_text(&source, tso))), outcomes(&source, "ex86"), "{source}");
    }
    let mut looping = under_text("thread { skip }", "\ninclude \"other.cat\"");
    looping.files.insert("other.cat".into(), "include \"own.cat\"".into());
    let message = run(looping).message.unwrap();
    assert!(message.text.ends_with("includes itself") && message.position.unwrap().line == 2, "{message:?}");
}

#[test]
fn a_copy_of_a_model_that_allows_thin_air_is_contrasted_as_the_original_is() {
    let mut copy = query(&example("OOTA.wl"), "own.cat");
    copy.files.insert(
        "own.cat".into(),
        weaklens_engine::model::BuiltIn::named("c20").unwrap().copy("c20").unwrap(),
    );
    let report = run(copy.clone());
    let outcome = report.rows.iter().find(|row| row.satisfies_condition).unwrap().values.clone();
    let asked = Disagreement { outcome, allowing: "own.cat".into(), forbidding: "rc20".into() };
    assert!(ask(copy, Task::Contrast(asked)).contrast.unwrap().exhibit.is_some());
}
