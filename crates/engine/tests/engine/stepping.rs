//! Traces: they replay, they are shortest, and the marks on moves are right.

use weaklens_engine::{
    Engine, Focus, Load, Move, Query, Request, Sampling, Stepper, Target, Task, Verdict, Walk,
};

use crate::programs::{Flavour, random, seeds};
use crate::support::{example, gallery, query, run, test};

const MP: &str =
    "thread { [x] := 1; [y].rel := 1 }\nthread { a := [y].acq; b := [x] }\nexists a == 1 && b == 0";

fn step(engine: &Engine, query: &Query, target: Option<Target>, walk: Walk) -> Stepper {
    let task = Task::Step(Focus { target, ..Focus::default() }, walk);
    engine.answer(Request { query: query.clone(), task }).stepper.unwrap()
}

fn witness(query: &Query) -> Stepper {
    step(&Engine::default(), query, None, Walk::loading(Load::Witness))
}

fn moves(stepper: &Stepper) -> impl Iterator<Item = &Move> {
    stepper.snapshots[0].threads.iter().flat_map(|thread| &thread.moves)
}

fn cases(count: u64) -> impl Iterator<Item = Query> {
    seeds(count).map(|seed| match seed % 7 {
        5 => query(&random(seed, Flavour::InOrder, 4), "psir"),
        6 => query(&random(seed, Flavour::Atomic, 4), "ps2.1"),
        0 => query(&random(seed, Flavour::C, 4), "sc"),
        1 => query(&random(seed, Flavour::C, 4), "ra"),
        2 => query(&random(seed, Flavour::Mixed, 4), "ex86:nt"),
        _ => query(&random(seed, Flavour::Viewfront, 4), "viewfront"),
    })
}

/// Replays a trace afresh, and gives how it ends.
fn replayed(query: &Query, trace: &Stepper) -> (Verdict, String) {
    let again = step(&Engine::default(), query, None, Walk::along(trace.walk.trace.clone()));
    assert_eq!((again.obstacle, again.timeline.len()), (None, trace.walk.trace.len()), "{query:?}");
    again.snapshots[0].end.clone().unwrap_or_else(|| panic!("{query:?} {:?} {:?}", trace.focus, trace.walk))
}

#[test]
fn every_reported_trace_replays_to_its_outcome() {
    let catalogue = gallery().into_iter().map(|it| it.0).filter(|it| !test(it).model.has_axioms);
    for query in cases(100).chain(catalogue) {
        let (engine, report) = (Engine::default(), run(query.clone()));
        for row in report.rows.iter().filter(|row| row.verdict == Verdict::Allowed).take(6) {
            let found = step(
                &engine,
                &query,
                Some(Target::Outcome(row.values.clone())),
                Walk::loading(Load::Witness),
            );
            let expected = format!("The run has ended with `{}`.", found.headline.as_ref().unwrap().subject);
            assert_eq!(replayed(&query, &found), (Verdict::Allowed, expected));
        }
        if report.undefined {
            assert_eq!(replayed(&query, &witness(&query)).0, Verdict::Undefined);
        }
    }
}

#[test]
fn every_random_run_replays_to_how_it_was_counted() {
    let mut query = query(&example("viewfronts/RCU+rlx-append.wl"), "viewfront");
    query.random = Some(Sampling { runs: 60, seed: 3 });
    let (engine, report) = (Engine::default(), run(query.clone()));
    let end = |number: u32| replayed(&query, &step(&engine, &query, None, Walk::loading(Load::Run(number))));
    assert_eq!(report.other_runs.len(), 2);
    for other in &report.other_runs {
        assert_eq!(
            end(other.first_run).0,
            if other.ending == "hang" { Verdict::Hangs } else { Verdict::Undefined }
        );
    }
    query.source = example("viewfronts/IRIW_rlx.wl");
    for row in run(query.clone()).rows.iter().filter(|row| row.executions > 0) {
        let found = step(&engine, &query, None, Walk::loading(Load::Run(row.first_run.unwrap())));
        let [a, b, c, d] = &row.values[..] else { panic!() };
        assert!(
            replayed(&query, &found).1.contains(&format!("a == {a} && b == {b} && c == {c} && d == {d}"))
        );
    }
}

/// Whatever moves are made, the last mark tells whether the run ends on the target.
#[test]
fn a_marked_move_keeps_the_target_and_an_unmarked_one_loses_it() {
    let (mut rng, mut lost) = (fastrand::Rng::with_seed(1), 0);
    for query in cases(100) {
        let (engine, report) = (Engine::default(), run(query.clone()));
        let allowed: Vec<_> = report.rows.iter().filter(|row| row.executions > 0).collect();
        let Some(target) = rng.choice(allowed).map(|row| Target::Outcome(row.values.clone())) else {
            continue;
        };
        let (mut stepper, mut alive) = (step(&engine, &query, Some(target.clone()), Walk::default()), true);
        while stepper.snapshots[0].end.is_none() {
            let possible: Vec<&Move> = moves(&stepper).filter(|it| it.refusal.is_none()).collect();
            assert_eq!(
                possible.iter().any(|it| it.keeps_target.unwrap()),
                alive,
                "{query:?} {:?}",
                stepper.walk
            );
            let next = rng.choice(possible).unwrap();
            alive = next.keeps_target.unwrap();
            stepper =
                step(&engine, &query, Some(target.clone()), stepper.walk.clone().then(next.key.clone()));
        }
        let subject = format!("`{}`", stepper.headline.unwrap().subject);
        assert_eq!(stepper.snapshots[0].end.as_ref().unwrap().1.contains(&subject), alive);
        lost += usize::from(!alive);
    }
    assert!(lost > 20);
}

#[test]
fn a_cut_loop_rules_nothing_out() {
    let counting = query("thread { while i < 6 { [x] := i + 1; i := [x] } }\nexists i == 6", "sc");
    let stepper = step(&Engine::default(), &counting, None, Walk::default());
    assert_eq!(moves(&stepper).map(|it| it.keeps_target).collect::<Vec<_>>(), [None]);
}

#[test]
fn a_witness_postpones_only_what_it_must() {
    let trace = witness(&query(&example("viewfronts/LB_rlx.wl"), "viewfront")).walk.trace;
    assert_eq!(
        trace,
        ["T0 postpone read y", "T0 write x", "T1 read x@1", "T1 write y", "T0 resolve 0 read y@1"]
    );
}

#[test]
fn the_nearest_attempt_ends_at_the_refusal_that_blocks_it() {
    for (source, model, reason) in [
        (MP, "viewfront", "thread 1's front for x is at 1, past this write"),
        (MP, "ra", "thread 1's front for x is at 1, past this write"),
        (MP, "sc", "this one is overwritten"),
        (&example("SB+fences.wl"), "ex86", "overwritten"),
        (&example("viewfronts/SB_sc.wl"), "viewfront", "the SC front"),
        (&example("viewfronts/LB_acq+rlx.wl"), "viewfront", "nothing overtakes an acquire read"),
        (&example("viewfronts/LB_rel+acq+rlx.wl"), "viewfront", "γ holds this write back"),
        (&example("LB+rlx.wl"), "sc", "this far and no further"),
    ] {
        let obstacle = witness(&query(source, model)).obstacle.unwrap();
        assert!(obstacle.contains(reason), "{model}: {obstacle}");
    }
}

/// Saved links hold these keys: never change them.
#[test]
fn a_trace_replays_on_an_edited_program_as_far_as_it_fits() {
    let trace = ["T0 write x", "T0 write y", "T1 read y@1", "T1 read x@0"].map(String::from).to_vec();
    let replay = |source: &str| {
        step(&Engine::default(), &query(source, "viewfront"), None, Walk::along(trace.clone()))
    };
    assert_eq!(replay(&MP.replace(".acq", ".rlx")).obstacle, None);
    let refused = replay(MP);
    assert!(
        refused.walk.position == 3
            && refused.obstacle.unwrap().contains("for 3 of its 4 moves. Next, thread 1")
    );
    let absent = replay(&MP.replace("[y]", "[z]"));
    assert!(absent.walk.position == 1 && absent.obstacle.unwrap().contains("no move `T0 write y`"));
}

#[test]
fn the_keys_of_a_state_are_distinct() {
    let mut rng = fastrand::Rng::with_seed(2);
    let catalogue = gallery().into_iter().map(|it| it.0).filter(|it| !test(it).model.has_axioms);
    for query in cases(60).chain(catalogue) {
        let (engine, mut walk) = (Engine::default(), Walk::default());
        loop {
            let stepper = step(&engine, &query, None, walk.clone());
            let keys: std::collections::BTreeSet<&String> = moves(&stepper).map(|it| &it.key).collect();
            assert_eq!(keys.len(), moves(&stepper).count(), "{query:?} {walk:?}");
            assert!(moves(&stepper).all(|it| it.refusal.as_ref().is_none_or(|reason| !reason.is_empty())));
            let Some(next) =
                rng.choice(moves(&stepper).filter(|it| it.refusal.is_none()).collect::<Vec<_>>())
            else {
                break;
            };
            walk = walk.then(next.key.clone());
        }
    }
}
