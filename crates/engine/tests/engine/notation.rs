//! What the constructs of the input languages mean.

use weaklens_engine::{Observation, Status};

use crate::support::{explain, found, outcomes, query, run};

#[track_caller]
fn assert_outcomes(source: &str, expected: &[&str]) {
    let report = run(weaklens_engine::Query::new(source));
    assert_eq!((report.status, report.undefined), (Status::Complete, false), "{:?}", report.message);
    assert_eq!(found(&report).into_iter().collect::<Vec<_>>(), expected);
}

#[test]
fn expressions_follow_c() {
    assert_outcomes(
        "thread { a := 1 + 2 * 3 - -7 / 2; b := 6 & 3 | 8 ^ 1; c := !0 && 2 < 3 == 1; d := -7 % 2 }",
        &["10 11 1 -1"],
    );
    assert_outcomes(
        "thread { a := 0 && 1 / 0; b := 9223372036854775807 + 1 < 0; c := null == 0 }",
        &["0 1 0"],
    );
}

#[test]
fn pointers_arrays_and_pairs() {
    assert_outcomes(
        "init d[3] = 4, p = &x\nthread { [d[1]] := 5; q := [p]; [*q] := [d[0]] + [d[1]] }\nobserve q, [x]",
        &["&x 9"],
    );
    assert_outcomes("thread { [x] := (1, null); a := [x]; b := fst(a); c := snd(a) }", &["(1, null) 1 null"]);
}

#[test]
fn updates_give_the_value_read() {
    let source = "thread { a := fadd([x], 5); b := cas([x], 0, 9); c := cas([x], 5, 7); d := xchg([x], 1) }";
    assert_outcomes(source, &["0 5 5 7"]);
}

#[test]
fn functions_blocks_and_nested_threads() {
    assert_outcomes(
        "fn twice(v) { a := v * 2; return a }\nthread { a := 1; b := twice(twice(3)) }",
        &["1 12"],
    );
    assert_outcomes("before { [x].na := 1 }\nthread { [x].na := [x].na + 1 }\nafter { r := [x].na }", &["2"]);
    assert_outcomes(
        "thread { a := 1; par { b := a; [x].na := 2 } || { c := a + 1 }; d := [x].na + b + c }",
        &["1 1 2 5"],
    );
    assert_outcomes("thread { a := choice(1, 2); assume a != 1; do { b := b + 1 } while b < a }", &["2 2"]);
}

#[test]
fn await_is_exact_and_reports_hangs() {
    let report =
        run(query("thread { [d].na := 5; [f].rel := 1 }\nthread { await [f].acq; a := [d].na }", "rc11"));
    assert_eq!(
        (report.status, report.executions, report.hangs, report.undefined),
        (Status::Complete, 1, false, false)
    );
    let report = run(query("thread { [f] := 1; [f] := 0 }\nthread { await [f] }", "rc11"));
    assert_eq!((report.status, report.executions, report.hangs), (Status::Complete, 1, true));
}

#[test]
fn a_spin_loop_is_bounded() {
    let report =
        run(query("thread { [f] := 1 }\nthread { while [f] == 0 { skip } }\nexists [f] == 0", "rc11"));
    assert_eq!(report.status, Status::Bounded);
    assert!(!report.headline.unwrap().to_string().contains("forbidden"));
}

#[test]
fn each_kind_of_undefined_behaviour_is_named() {
    for (source, words) in [
        ("thread { a := 1 / [x] }", "division by zero"),
        ("init p = null\nthread { q := [p]; a := [*q] }", "through `null`"),
        ("init d[2] = 0\nthread { i := 2; [d[i]] := 1 }", "outside its array"),
        ("init x = uninit\nthread { a := [x] }", "uninitialised"),
        ("thread { free &x; a := [x] }", "after `free`"),
        ("thread { free &x; [x] := 1 }", "after `free`"),
        ("thread { [x] := 1 }\nthread { assert [x] == 1 }", "failed assertion"),
    ] {
        let notes = explain(query(source, "sc")).exhibit.unwrap().notes;
        assert!(notes.iter().any(|note| note.text.contains(words)), "{notes:?}");
    }
}

#[test]
fn c_litmus_tests() {
    let source = "C cas\n{ x = 1; e = 0; }
        P0(atomic_int* x, int* e) {
          int ok = atomic_compare_exchange_strong(x, e, 2);
          if (!ok) { ok = atomic_compare_exchange_weak_explicit(x, e, 3, memory_order_acq_rel, memory_order_relaxed); }
          atomic_thread_fence(memory_order_seq_cst);
        }
        locations [e;]\n";
    assert_outcomes(&format!("{source}exists (0:ok=1 /\\ x=3)"), &["0 1 1", "1 3 1"]);
    let report = run(query(&format!("{source}filter (0:ok=1)\nforall (x=3)"), "rc11"));
    assert_eq!((report.keys, report.observation), (vec!["[x]".into(), "[e]".into()], Observation::Always));
}

#[test]
fn x86_litmus_tests() {
    let intel = "X86 SB\n{}\n P0 | P1 ;\n MOV [x],$1 | MOV [y],$1 ;\n MOV EAX,[y] | MOV EAX,[x] ;\nexists (0:EAX=0 /\\ 1:EAX=0)";
    assert!(outcomes(intel, "ex86").contains("0 0"));
    let locked = intel.replace("MOV [x],$1", "LOCK INC [x]").replace("MOV [y],$1", "LOCK ADD [y],$1");
    assert!(!outcomes(&locked, "ex86").contains("0 0"));
    let att = "X86_64 MP\n{}\n P0 | P1 ;\n movl $1,%eax | movl (y),%eax ;\n movnti %eax,(x) | movl (x),%ebx ;\n nop | ;\n \
               movl $1,(y) | ;\nexists (1:rax=1 /\\ 1:rbx=0)";
    assert!(outcomes(att, "ex86").contains("1 0"));
    assert!(!outcomes(&att.replace("nop", "sfence"), "ex86").contains("1 0"));
}

/// herd7 7.58 lets this exchange read 1 and still be overwritten by that very write. External forbids it.
#[test]
fn an_exchange_comes_after_the_write_that_it_reads() {
    let source =
        "X86 swap\n{}\n P0 | P1 ;\n MOV [y],$1 | MOV EAX,$2 ;\n | XCHG [y],EAX ;\nexists (1:EAX=1 /\\ y=1)";
    let cases = explain(query(source, "ex86")).cases;
    assert_eq!((cases.len(), cases[0].axiom.as_str(), cases[0].shape.as_str()), (1, "External", "rf; mo"));
}
