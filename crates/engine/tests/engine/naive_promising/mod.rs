//! The promising machines against one that has none of their shortcuts and shares none of their code.
//!
//! It has timestamp intervals and a capped memory, and it promises every value of a small domain, at every
//! place and with every view. A program that is too large for it is passed over, and the tests count those.

mod program;
mod rules;
mod search;
mod state;

use weaklens_engine::Status;

use self::program::{LOCATIONS, Recipe, seeded};
use self::rules::{Literal, Model, Rules};
use crate::programs::seeds;
use crate::support::{found, query, run};

/// The steps that the naive machine may take on one program. A run with more seeds allows up to ten times as many.
const BUDGET: usize = 50_000;

const ATOMIC: Recipe = Recipe { non_atomics: false, faults: false, extras: 0 };
const RACY: Recipe = Recipe { non_atomics: true, ..ATOMIC };
const LITERAL: [Literal; 3] = [Literal::Writes, Literal::Reservations, Literal::Promises];

fn name(model: Model) -> String {
    let (level, set) = match model {
        Model::Vrc11 => return "vrc11".into(),
        Model::PsIr => return "psir".into(),
        Model::Ps2 => return "ps2.1".into(),
        Model::Pf(set) => ("pf", set),
        Model::Ra(set) => ("ra", set),
        Model::Sc(set) => ("sc", set),
    };
    let names: Vec<&str> = LOCATIONS.into_iter().zip(set).filter(|it| it.1).map(|it| it.0).collect();
    format!("ps2.1:{level}={}", names.join("+"))
}

/// Compares the two on seeded programs, which have up to `recipe.extras` statements added.
fn compare(count: u64, recipe: Recipe, literal: &[Literal], model: impl Fn(u64) -> Model) {
    let (mut compared, mut promising, budget) = (0, 0, BUDGET * seeds(1).count().min(10));
    for seed in seeds(count) {
        let program = seeded(seed, Recipe { extras: seed as usize % (recipe.extras + 1), ..recipe });
        let (model, source) = (model(seed), program.text());
        let Some(naive) = search::behaviour(Rules { program: &program, model, literal }, budget) else {
            continue;
        };
        let (report, context) =
            (run(query(&source, &name(model))), format!("{}, seed {seed}\n{source}", name(model)));
        assert_eq!(report.undefined, naive.undefined, "{context}");
        // Undefined behaviour certifies any value, and the two try different ones.
        if report.status == Status::Bounded && recipe.faults && naive.undefined {
            continue;
        }
        assert_eq!((report.status, found(&report)), (Status::Complete, naive.outcomes), "{context}");
        assert!(report.racy.is_none_or(|racy| racy == naive.racy), "racy: {} under {context}", naive.racy);
        let in_order = if recipe.non_atomics { "vrc11" } else { "ps2.1:pf=x+y" };
        compared += 1;
        promising += u64::from(found(&report) != found(&run(query(&source, in_order))));
    }
    let tried = seeds(count).end;
    println!("{compared} of {tried} compared, {promising} with outcomes that no in-order run has");
    assert!(compared >= tried / 5 && (promising > 0 || model(0) == Model::Vrc11), "{compared} {promising}");
}

#[test]
fn ps2_equals_the_naive_machine() {
    compare(40, Recipe { extras: 2, ..ATOMIC }, &[], |_| Model::Ps2);
}

#[test]
fn ps2_needs_none_of_the_literal_steps() {
    for steps in LITERAL {
        compare(12, ATOMIC, &[steps], |_| Model::Ps2);
    }
}

#[test]
fn ps2_equals_the_naive_machine_where_a_fault_certifies() {
    compare(20, Recipe { faults: true, extras: 1, ..ATOMIC }, &[], |_| Model::Ps2);
}

#[test]
fn the_l_machines_equal_the_naive_ones() {
    compare(45, Recipe { extras: 3, ..ATOMIC }, &[], |seed| {
        let set =
            [[false, true], [true, false], [false, true], [true, false], [true, true]][seed as usize % 5];
        [Model::Pf, Model::Ra, Model::Sc][seed as usize % 3](set)
    });
}

#[test]
fn psir_equals_the_literal_machine() {
    compare(20, Recipe { extras: 2, ..RACY }, &LITERAL, |_| Model::PsIr);
}

#[test]
fn vrc11_equals_the_literal_machine() {
    compare(60, Recipe { extras: 3, ..RACY }, &LITERAL, |_| Model::Vrc11);
}
