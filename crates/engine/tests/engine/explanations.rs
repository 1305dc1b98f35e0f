//! The independent checker accepts every "forbidden", and rejects one that has been tampered with.

use std::collections::BTreeSet;

use weaklens_engine::{Query, ReasonStep, Verdict};
use weaklens_explain::{CaseSplit, Coverage};
use weaklens_explore::{Goal, Meter};
use weaklens_graph::cat::{Explainer, Scratch, Step, Violation};
use weaklens_graph::execution::Graph;
use weaklens_render::Picture;

use crate::checker::{candidates, derivation, naive};
use crate::programs::{Flavour, random, seeds};
use crate::support::{
    ASM_MODELS, C_MODELS, axiomatic_gallery, explain, query, run, sorted_keys, test, under_text,
};

const MP: &str =
    "thread { [x] := 1; [y].rel := 1 }\nthread { a := [y].acq; b := [x] }\nexists a == 1 && b == 0";

fn violation(query: &Query, graph: &Graph) -> Violation {
    Explainer::new(test(query).model.plan.evaluate(graph, &mut Scratch::default()))
        .clearest_violation()
        .unwrap()
}

fn split(query: &Query, goal: &Goal) -> CaseSplit {
    Meter::run(async |meter| CaseSplit::of(&test(query), goal, meter).await)
}

/// Checks the explanation of a test's condition, and gives the names of the axioms that it blames.
fn check(query: &Query, truth: bool) -> Vec<String> {
    let (test, goal, items) = (test(query), Goal::Condition(truth), naive::items(query));
    let (split, context) = (split(query, &goal), format!("{:?}\n{}", query.model, query.source));
    let shown = || split.cases.iter().flat_map(|case| &case.candidates).map(|candidate| &candidate.graph);
    let mut wanted = candidates::all(&test, &items, 4);
    wanted.retain(|(_, outcome)| test.program.condition.as_ref().unwrap().holds(outcome) == truth);
    match split.coverage {
        Coverage::Whole => {
            assert_eq!(sorted_keys(shown()), sorted_keys(wanted.iter().map(|it| &it.0)), "{context}")
        }
        Coverage::Prefixes => assert!(
            wanted.iter().all(|it| shown().any(|start| candidates::extends(&it.0, start))),
            "{context}"
        ),
        Coverage::Partial => panic!("{context}"),
    }
    for case in &split.cases {
        for graph in case.candidates.iter().map(|candidate| &candidate.graph) {
            let violation = violation(query, graph);
            assert_eq!(Some(violation.check), case.axiom, "{context}");
            assert!(
                derivation::accepts(&naive::judge(&items, graph), &violation),
                "{violation:#?}\n{context}"
            );
        }
    }
    let explanation = explain(query.clone());
    assert_eq!(
        explanation.cases.iter().map(|case| case.candidates).sum::<u64>(),
        shown().count() as u64,
        "{context}"
    );
    if let Some(annotated) = explanation.exhibit {
        annotated.reason.unwrap().steps.iter().for_each(|step| assert_drawn(step, &annotated.picture));
    }
    explanation.cases.into_iter().map(|case| case.axiom).collect()
}

/// The bold edges of the picture lead from the step's start to its end.
fn assert_drawn(step: &ReasonStep, picture: &Picture) {
    let end = step.edges.iter().fold(step.from, |at, &(from, to)| {
        assert_eq!(at, from);
        assert!(
            picture.edges.iter().any(|edge| (edge.from, edge.to) == (from, to) && !edge.emphasis.is_empty())
        );
        to
    });
    assert_eq!(end, step.to);
}

#[test]
fn the_gallery_is_explained() {
    // The brute force guesses values among the constants, and no constant is an allocated block's address.
    let can_be_guessed =
        |query: &Query| test(query).program.first_use(weaklens_lang::ast::Feature::Allocation).is_none();
    let claims = axiomatic_gallery()
        .into_iter()
        .filter(|it| can_be_guessed(&it.0))
        .filter(|(_, claim)| claim == "forbidden" || claim == "always");
    let blamed: BTreeSet<String> =
        claims.flat_map(|(query, claim)| check(&query, claim == "forbidden")).collect();
    for axiom in "Coherence Atomicity SC No-Thin-Air Coherence-I Coherence-II Coherence-III Internal External"
        .split(' ')
    {
        assert!(blamed.contains(axiom), "no example breaks {axiom}");
    }
}

#[test]
fn random_programs_are_explained() {
    let mut cases = 0;
    for seed in seeds(300) {
        let (flavour, models) =
            if seed % 3 == 0 { (Flavour::Mixed, &ASM_MODELS[..]) } else { (Flavour::C, &C_MODELS[..]) };
        let (source, model) = (random(seed, flavour, 5), models[(seed / 3) as usize % models.len()]);
        let report = run(query(&source, model));
        let mut forbidden: Vec<_> =
            report.rows.iter().filter(|row| row.verdict == Verdict::Forbidden).collect();
        fastrand::Rng::with_seed(seed).shuffle(&mut forbidden);
        for row in forbidden.into_iter().take(8) {
            let equations: Vec<String> =
                report.keys.iter().zip(&row.values).map(|(key, it)| format!("{key} == {it}")).collect();
            cases += check(&query(&format!("{source}exists {}", equations.join(" && ")), model), true).len();
        }
    }
    assert!(cases > 300, "only {cases} cases were checked");
}

#[test]
fn a_recursive_definition_is_explained() {
    let model = "let rec hb = po | rf | hb; hb\nirreflexive hb; fr as Stale";
    assert_eq!(check(&under_text(MP, model), true), ["Stale"]);
}

#[test]
fn the_checker_rejects_a_tampered_explanation() {
    let (query, items) = (query(MP, "rc11"), naive::items(&query(MP, "rc11")));
    let graph = &split(&query, &Goal::Condition(true)).cases[0].candidates[0].graph;
    let (judgement, honest) = (naive::judge(&items, graph), violation(&query, graph));
    assert!(derivation::accepts(&judgement, &honest));
    let tamperings: [fn(&mut Vec<Step>); 5] = [
        |steps| _ = steps.pop(),
        |steps| _ = steps[0].parts.remove(1),
        |steps| _ = steps[0].parts[1].parts.pop(),
        |steps| steps[0].parts[0].relation = "rf".into(),
        |steps| steps[1].parts[0].parts[1].from += 1,
    ];
    for tamper in tamperings {
        let mut forged = honest.clone();
        tamper(&mut forged.steps);
        assert!(!derivation::accepts(&judgement, &forged));
    }
}

#[test]
fn too_many_candidates_give_way_to_prefixes() {
    let source = format!("{}exists [x] == 3", "thread { fadd([x], 1) }\n".repeat(4));
    let explanation = explain(query(&source, "rc11"));
    assert_eq!(explanation.headline.verdict, Verdict::Forbidden);
    assert!(explanation.notes[0].contains("Each begins with one of these"), "{:?}", explanation.notes);
    assert_eq!(explanation.cases[0].axiom, "Atomicity");
    check(&query(&source, "rc11"), true);
}

#[test]
fn a_lack_of_candidates_is_diagnosed() {
    let note = |source: &str| explain(query(source, "rc11")).notes.join(" ");
    assert!(note("thread { [x] := 1 }\nexists [x] == 2").contains("nothing writes 2 to x"));
    assert!(
        note("thread { [x] := 1 }\nthread { a := [x]; b := a }\nexists a == 1 && b == 0")
            .contains("together")
    );
}
