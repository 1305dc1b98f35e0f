//! Tables for other tools, and the words that the glossary takes from the models.

use weaklens_engine::model::BUILT_IN;
use weaklens_engine::{Focus, Load, Query, Task, Walk};
use weaklens_render::table::{self, TextCell, TextTable};

use crate::support::{ask, explain, query, run};

#[test]
fn outcomes_as_csv_and_markdown() {
    let report = run(Query::new("name <b>|x\nthread { [x] := 1 }\nthread { a := ([x], 2) }"));
    assert_eq!(
        report.csv(),
        "1:a,verdict,executions,search\n\"(0, 2)\",allowed,1,complete\n\"(1, 2)\",allowed,1,complete\n"
    );
    assert_eq!(
        report.markdown(),
        "Outcomes of \\<b\\>\\|x under rc11: complete.\n\n| 1:a | verdict | executions |\n|---|---|---|\n\
         | (0, 2) | allowed | 1 |\n| (1, 2) | allowed | 1 |\n"
    );
    let cut = run(Query::new("thread { [x] := 1 }\nthread { while [x] == 0 { a := 1 } }"));
    assert!(cut.csv().ends_with("bounded\n") && cut.markdown().contains("bounded"));
}

#[test]
fn text_in_a_table_stays_text() {
    let nasty = r"</td>&\input{x}%é";
    let tables = [TextTable { title: nasty.into(), rows: vec![vec![TextCell::of(nasty); 2]; 2] }];
    let svg = table::svg(&tables);
    assert_eq!(
        roxmltree::Document::parse(&svg)
            .unwrap()
            .descendants()
            .filter(|it| it.is_text() && it.text() == Some(nasty))
            .count(),
        5
    );
    assert_eq!(table::dot(&tables).matches("</td>").count(), 5);
    assert!(!table::tikz(&tables).contains(r"\input") && table::tikz(&tables).is_ascii());
}

#[test]
fn tikz_knows_every_sign_in_the_machines_tables() {
    let source = "thread { a := [x]; [y].rel := 1; [z] := a }\nthread { b := [y].acq; if b { [x] := 1 } }\nexists a == 1 || b == 1";
    for model in BUILT_IN.iter().filter(|model| model.has_machine()) {
        let trace =
            ask(query(source, model.name), Task::Trace(Focus::default(), Walk::loading(Load::Witness)))
                .stepper
                .unwrap();
        for text in trace.snapshots.iter().map(|it| table::tikz(&it.text_tables())) {
            assert!(text.contains("\\node") && !text.contains("<U+"), "{text}");
        }
    }
}

#[test]
fn every_relation_that_can_be_drawn_has_a_meaning() {
    let glossary = include_str!("../../../../web/reading/glossary.md");
    for model in BUILT_IN.iter().filter(|model| model.file.is_some()) {
        let test = query("thread { a := fadd([x], 1); [y] := a }", model.name);
        let (picture, known) = (explain(test.clone()).exhibit.unwrap().picture, run(test).relations);
        for name in picture.relations.iter().chain(&picture.more) {
            assert!(
                known.iter().any(|it| it.0 == *name) || glossary.contains(&format!("`{name}`")),
                "{name} of {}",
                model.name
            );
        }
    }
}
