//! The machines against their axioms, against themselves, and on the RCU case study.

use weaklens_engine::{Engine, Query, Report, Sampling, Status};

use crate::programs::{Flavour, random, seeds};
use crate::support::{example, found, gallery, outcomes, query, run, under_text};

fn summary(report: &Report) -> impl PartialEq + std::fmt::Debug + use<> {
    (report.status, found(report), report.undefined, report.hangs)
}

fn machine(query: &Query) -> Report {
    Engine::search_machine(query, true).unwrap()
}

#[test]
fn the_stepped_machines_equal_their_axioms() {
    let random = seeds(600).map(|seed| match seed % 4 {
        0 => query(&random(seed, Flavour::C, 6), "sc"),
        1 => query(&random(seed, Flavour::C, 6), "ra"),
        2 => query(&random(seed, Flavour::Mixed, 6), "ex86"),
        _ => query(&random(seed, Flavour::Mixed, 6), "ex86:nt"),
    });
    let others = [
        "thread { [f] := 1; [f] := 0 }\nthread { await [f]; a := [f] }",
        "thread { await xchg([l], 1) == 0; [l] := 0 }\nthread { await cas([l], 0, 1) == 0; a := choice(1, 2) }",
        "before { [x] := 1 }\nthread { par { a := [x] } || { [x] := 2 }; b := [x] }\nthread { [x] := 3 }\nafter { c := [x] }",
        "thread { free &x }\nthread { [x] := 1 }\nthread { a := [y]; assume a == 0 }",
        "thread { [f] := 1 }\nthread { while [f] == 0 { a := a + 1 } }\nfilter a != 1",
    ];
    let others = others.into_iter().flat_map(|source| ["sc", "ra", "ex86"].map(|model| query(source, model)));
    for query in random.chain(others) {
        assert_eq!(
            summary(&machine(&query)),
            summary(&run(query.clone())),
            "{:?}\n{}",
            query.model,
            query.source
        );
    }
}

#[test]
fn without_postponement_release_and_acquire_are_strong_release_acquire() {
    let (strong, mut weak) = ("include \"ra.cat\"\nacyclic po | rf | co", 0);
    for source in seeds(500).map(|seed| random(seed, Flavour::ReleaseAcquire, 6)) {
        let stepped = outcomes(&source, "viewfront:no-postpone");
        assert_eq!(stepped, found(&run(under_text(&source, strong))), "{source}");
        weak += usize::from(stepped != outcomes(&source, "sc"));
    }
    assert!(weak > 20, "only {weak} programs had a weak outcome");
}

#[test]
fn postponing_as_early_as_possible_loses_nothing() {
    let models = ["viewfront", "viewfront", "viewfront:no-gamma:no-na", "viewfront:join"];
    let random =
        seeds(200).map(|seed| query(&random(seed, Flavour::Viewfront, 5), models[seed as usize % 4]));
    let catalogue =
        gallery().into_iter().map(|it| it.0).filter(|it| it.model.as_ref().unwrap().starts_with("viewfront"));
    for query in random.chain(catalogue) {
        assert_eq!(
            summary(&machine(&query)),
            summary(&Engine::search_machine(&query, false).unwrap()),
            "{query:?}"
        );
    }
}

#[test]
fn postponement_only_adds_to_what_interleaving_allows() {
    for source in seeds(200).map(|seed| random(seed, Flavour::Viewfront, 6)) {
        let [sc, in_order, full] =
            ["sc", "viewfront:no-na:no-postpone", "viewfront:no-na"].map(|model| outcomes(&source, model));
        assert!(sc.is_subset(&in_order) && in_order.is_subset(&full), "{source}");
    }
}

#[test]
fn an_expression_waits_for_its_symbol_even_if_its_value_is_plain() {
    let buffering = |value: &str| {
        format!("thread {{ a := [x]; [y] := {value} }}\nthread {{ b := [y]; [x] := b }}\nobserve a")
    };
    assert!(outcomes(&buffering("1"), "viewfront").contains("1"));
    for value in ["a * 0 + 1", "a - a + 1", "a == a", "a || 1", "fst((1, a))"] {
        assert!(!outcomes(&buffering(value), "viewfront").contains("1"), "{value}");
    }
}

#[test]
fn a_fault_counts_only_on_the_path_that_is_taken() {
    let undefined = |body: &str| {
        run(query(&format!("thread {{ [x] := 1 }}\nthread {{ a := [x]; {body} }}"), "viewfront")).undefined
    };
    assert!(undefined("b := 1 / a; b := 0"));
    assert!(undefined("if a { [*b] := 1 }"));
    assert!(!undefined("if a { b := 1 / a }"));
    assert!(!undefined("if a == 2 { assert 0 }"));
    assert!(!undefined("if a == 2 && fst(a) { skip }"));
}

#[test]
fn an_early_join_interleaves_the_buffers_of_both_children() {
    let source = "thread { par { a := [x] } || { b := [y] }; [z] := 1 }\nthread { c := [z]; [x] := c; [y] := c }\nobserve a, b";
    assert!(outcomes(source, "viewfront:join").contains("1 1"));
    assert!(!outcomes(source, "viewfront").contains("1 1"));
}

#[test]
fn what_the_viewfront_machine_lacks_is_unsupported() {
    for statement in [
        "fence.sc",
        "fadd([x], 1)",
        "xchg([x], 1)",
        "[x].srlx := 1",
        "asm { sfence }",
        "a := freeze(1)",
        "print 1",
    ] {
        let report = run(query(&format!("thread {{\n{statement}\n}}"), "viewfront"));
        assert_eq!((report.status, report.message.unwrap().position.unwrap().line), (Status::Unsupported, 2));
    }
    assert_eq!(run(query("init d[2] = 0\nthread { [d[1]] := 1 }", "viewfront")).status, Status::Unsupported);
    assert_eq!(run(query("thread { skip }", "viewfront:no-such")).status, Status::Error);
}

#[test]
fn a_search_stops_at_its_memory_cap_and_keeps_what_it_found() {
    let mut capped =
        query(&"thread { a := [x]; [x] := a + 1; b := [y]; [y] := b + 1 }\n".repeat(6), "viewfront");
    capped.memory = 8;
    let report = run(capped);
    assert!(report.status == Status::Stopped && report.out_of_memory && !found(&report).is_empty());
}

fn sampled(name: &str, runs: u32, seed: u32) -> Report {
    let mut query = query(&example(&format!("viewfronts/{name}.wl")), "viewfront");
    query.random = Some(Sampling { runs, seed });
    run(query)
}

#[test]
fn random_runs_find_the_bug_of_each_broken_rcu() {
    for variant in ["no-wait", "rlx-append", "rlx-head", "rlx-traverse", "con-traverse"] {
        assert!(sampled(&format!("RCU+{variant}"), 500, 1).undefined, "{variant}");
    }
}

#[test]
fn random_runs_find_no_bug_in_the_correct_rcu() {
    let runs = seeds(5000).end;
    let report = sampled("RCU", runs as u32, 1);
    assert!(!report.undefined && report.executions > 0 && report.positive == report.executions);
    let others: Vec<_> = report.other_runs.iter().map(|other| (other.ending.as_str(), other.runs)).collect();
    assert_eq!(others, [("hang", runs - report.executions)]);
}

#[test]
fn a_seed_fixes_the_runs() {
    assert_eq!(sampled("IRIW_rlx", 200, 7), sampled("IRIW_rlx", 200, 7));
    assert_ne!(sampled("IRIW_rlx", 200, 7).rows, sampled("IRIW_rlx", 200, 8).rows);
    assert_eq!(sampled("IRIW_rlx", 200, 7).status, Status::Stopped);
}
