//! Behaviours that a search of a promising machine loses if it takes too short a cut.

use weaklens_engine::{Guarantee, Status, Task};

use crate::support::{ask, found, outcomes, query, run};

fn guarantee(source: &str, location: &str) -> Guarantee {
    let drf = ask(query(source, "ps2.1"), Task::Drf).drf.unwrap();
    drf.alone.into_iter().find(|it| it.locations == [location]).unwrap()
}

fn premises(guarantee: &Guarantee) -> Vec<Option<bool>> {
    guarantee.premises.iter().map(|premise| premise.holds).collect()
}

#[test]
fn a_store_certifies_a_promise_that_an_update_on_another_branch_fulfils() {
    for update in [
        "b := fadd([x], 1)",
        "b := cas([x], 0, 1)",
        "q := [p]; b := xchg([*q], 1)",
        "if (a, 2) == (1, 2) { b := fadd([x], 1) }",
    ] {
        let source = format!(
            "init p = &x
             thread {{ a := [y]; if a == 1 {{ {update} }} else {{ [x] := 1 }} }}
             thread {{ c := [x]; [y] := c }}
             observe a, b, c"
        );
        assert_eq!(Vec::from_iter(outcomes(&source, "ps2.1")), ["0 0 0", "0 0 1", "1 0 1"], "{update}");
    }
}

#[test]
fn drf_finds_a_race_behind_a_promise_that_an_update_fulfils() {
    let source = "thread { a := [y]; if a == 1 { b := fadd([x], 1); [z] := 1 } else { [x] := 1 } }
                  thread { c := [x]; [y] := c; d := [z] }";
    assert_eq!(premises(&guarantee(source, "z")), [Some(false); 3]);
}

#[test]
fn undefined_behaviour_certifies_a_write_on_another_branch() {
    let certifying = |value: &str| {
        let source = format!(
            "thread {{ a := [y]; if a == 0 {{ b := 1 / a }} else {{ [x] := {value} }} }}
             thread {{ c := [x]; [y] := c }}
             observe a, c"
        );
        let report = run(query(&source, "ps2.1"));
        assert!(report.undefined);
        (report.status, Vec::from_iter(found(&report)))
    };
    assert_eq!(certifying("3 + 4"), (Status::Complete, vec!["7 7".into()]));
    // Any number but 0 would do, so no list is complete.
    assert_eq!(certifying("a"), (Status::Bounded, vec!["1 1".into()]));
}

#[test]
fn undefined_behaviour_certifies_no_more_promises_than_there_are_writes() {
    let source = "thread { a := [y]; [x] := 1; [x] := 2; assert a == 2 }
                  thread { b := [x]; c := [x]; [y] := b * c }";
    let report = run(query(source, "ps2.1"));
    assert!(report.undefined && found(&report).contains("2 1 2"));
    // The second thread cannot fail, so its product is never a guess.
    assert_eq!(report.status, Status::Complete);
}

/// The run stops at the division, before the load can race with the store.
#[test]
fn drf_guarantees_nothing_where_undefined_behaviour_may_hide_a_race() {
    let guarantee = guarantee("thread { [x] := 1; a := 1 / 0 }\nthread { b := [x] }", "x");
    assert_eq!(premises(&guarantee)[0], None);
    assert!(guarantee.conclusion.contains("undefined behaviour"), "{}", guarantee.conclusion);
}

/// Only the promise of y leads to the store of 1, and the round that reads it fails.
#[test]
fn a_certification_tries_an_await_again() {
    let source = "thread { await [x].acq == 2; [y] := 1 }
                  thread { [x].rel := 2 }
                  thread { if [y] { [x] := 1 } }";
    assert_eq!(run(query(source, "ps2.1:pf=x")).racy, Some(true));
}

/// The promise of 3 must forget z before that of 2 can, and must keep w for the CAS that fulfils it.
#[test]
fn a_promise_is_lowered_to_a_view_that_the_promise_before_it_takes_only_later() {
    let source = "thread { [z].rel := 1; [x].rel := 1 }
                  thread { [w].rel := 1; fence.rel; a := [y]; if a { [x] := 2 } else { cas([x], 1, 2) } }
                  thread { b := [y]; if b { c := cas([x], 2, 3) } else { [x] := 3 } }
                  thread { assume [x].acq == 3; assume [z] == 0; [y].rel := 1 }
                  observe a, b, c";
    assert!(outcomes(source, "ps2.1").contains("1 1 2"));
}
