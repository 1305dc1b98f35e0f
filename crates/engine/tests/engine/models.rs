//! The cat language, and how the built-in models relate.

use weaklens_engine::model::{BUILT_IN, FILES};
use weaklens_engine::{Status, Verdict};

use crate::programs::{Flavour, random, seeds};
use crate::support::{explain, found, gallery, outcomes, query, run, test, under_text};

const SB: &str = "thread { [x] := 1; a := [y] }\nthread { [y] := 1; b := [x] }\nexists a == 0 && b == 0";

#[test]
fn the_gallery_meets_its_expectations() {
    for (query, claim) in gallery() {
        let verdicts: Vec<bool> = run(query.clone()).expectations.iter().filter_map(|it| it.holds).collect();
        assert_eq!(verdicts, [true], "{claim} under {:?} in\n{}", query.model, query.source);
    }
}

#[test]
fn the_models_are_ordered_by_strength() {
    for source in seeds(200).map(|seed| random(seed, Flavour::C, 6)) {
        for (stronger, weaker) in [("sc", "ra"), ("sc", "ex86"), ("sc", "rc11"), ("rc11", "rc11-cpp20")] {
            assert!(
                outcomes(&source, stronger).is_subset(&outcomes(&source, weaker)),
                "{stronger} {weaker}\n{source}"
            );
        }
    }
}

#[test]
fn a_copy_of_a_built_in_model_is_the_same_model() {
    for model in BUILT_IN.iter().filter(|model| model.file.is_some() && model.name != "xc20:xmc") {
        let sources =
            seeds(20).map(|seed| random(seed, [Flavour::C, Flavour::InOrder][seed as usize % 2], 5));
        for source in sources.filter(|it| run(query(it, model.name)).status == Status::Complete) {
            assert_eq!(
                found(&run(under_text(&source, &model.copy(model.name).unwrap()))),
                outcomes(&source, model.name),
                "{}",
                model.name
            );
        }
    }
}

#[test]
fn every_built_in_axiom_has_a_name_and_a_sentence() {
    for model in BUILT_IN {
        for check in &test(&query(SB, model.name)).model.plan.checks {
            assert!(check.sentence.is_some() && !check.name.starts_with("Axiom"), "{}", check.formula);
        }
    }
    assert!(FILES.iter().all(|(_, text)| text.starts_with('"')));
}

#[test]
fn many_spellings_of_sequential_consistency_agree() {
    let spellings = [
        "acyclic sb | rf | co | rb",
        "let com = rf | mo | fr\nirreflexive (po | com)+",
        "let rec order = po | rf | mo | fr | order; order\nempty order & id",
        "let rec a = po | b; a and b = rf | mo | fr | a | b; b\nirreflexive b",
        "let join(r, s) = r | s\nacyclic join(join(po, rf), let c = mo | fr in c)",
        "include \"sc.cat\"",
        "let hb = (po | rf | mo | fr)*\nempty domain((hb \\ id) & hb^-1)",
        "acyclic ~(~po & ~rf) | (W * W) & mo | [range(rf)]; fr",
    ];
    for source in seeds(15).map(|seed| random(seed, Flavour::C, 5)) {
        for cat in spellings {
            assert_eq!(found(&run(under_text(&source, cat))), outcomes(&source, "sc"), "{cat}\n{source}");
        }
    }
}

#[test]
fn flags_undefined_behaviour_and_shown_relations() {
    let cat = "acyclic po | rf\nlet com = rf | mo | fr\nflag ~acyclic po | com as Weak\nflag ~empty RMW as Never\nshow com";
    assert_eq!(run(under_text(SB, cat)).flags, ["Weak"]);
    assert!(explain(under_text(SB, cat)).exhibit.unwrap().picture.relations.contains(&"com".into()));
    let explanation = explain(under_text(SB, "undefined_unless empty rfe \\ (IW * R) as Talk"));
    assert_eq!(explanation.headline.verdict, Verdict::Undefined);
    assert_eq!(explanation.exhibit.unwrap().reason.unwrap().axiom, "Talk");
}

#[test]
fn a_faulty_model_is_refused_at_its_line_and_column() {
    let doubling: String = (0..40).map(|n| format!("let f{}(r) = f{n}(r); f{n}(r)\n", n + 1)).collect();
    for (cat, line, column, words) in [
        ("acyclic po | oops", 1, 14, "`oops` is not defined"),
        ("\nacyclic W", 2, 9, "a set"),
        ("let rec r = po \\ r", 1, 13, "least solution"),
        ("include \"absent.cat\"", 1, 9, "no file"),
        ("(* open", 1, 1, "comment"),
        (&format!("let f0(r) = r\n{doubling}acyclic f40(po)"), 42, 9, "too large"),
    ] {
        let report = run(under_text(SB, cat));
        let message = report.message.unwrap();
        let at = message.position.unwrap();
        assert_eq!((report.status, at.line, at.column), (Status::Error, line, column), "{}", message.text);
        assert!(message.text.contains(words) && message.file.is_some(), "{}", message.text);
    }
}
