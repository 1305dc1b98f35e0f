//! Call frames, allocation, and threads that start at run time.

use weaklens_engine::{CutKind, Engine, Query, Status};

use crate::support::{found, outcomes, query, run};

fn only(source: &str, model: &str) -> String {
    Vec::from_iter(outcomes(source, model)).join(" | ")
}

fn cuts(source: &str) -> Vec<CutKind> {
    run(Query::new(source)).cuts.iter().map(|cut| cut.kind).collect()
}

#[test]
fn each_call_has_its_own_registers() {
    let fib = "fn fib(n) { if n < 2 { return n }; a := fib(n - 1); return a + fib(n - 2) }\nthread { r := fib(12) }";
    let parity = "fn even(n) { if n == 0 { return 1 }; return odd(n - 1) }\n\
     fn odd(n) { if n == 0 { return 0 }; return even(n - 1) }\n\
                  thread { par { a := even(9) } || { b := odd(9) } }";
    for model in ["rc11", "armv8", "xc20", "ps2.1"] {
        assert_eq!(only(fib, model), "144", "{model}");
    }
    assert_eq!(only(parity, "rc11"), "0 1");
}

#[test]
fn a_dependency_passes_through_frames() {
    let source = |result: &str| {
        format!(
            "fn pass(v, n) {{ if n == 0 {{ return {result} }}; return pass(v, n - 1) }}\n\
             thread {{ a := [x]; [y] := pass(a, 3) }}\nthread {{ b := [y].acq; [x] := 1 }}\nexists a == 1 && b == 1"
        )
    };
    let is_allowed = |result: &str| run(query(&source(result), "armv8")).positive > 0;
    assert_eq!((is_allowed("1"), is_allowed("v * 0 + 1")), (true, false));
}

#[test]
fn only_a_recursion_that_hangs_on_memory_is_bounded() {
    assert_eq!(cuts("fn fill(n) { if n > 0 { fadd([x], 1); fill(n - 1) } }\nthread { fill(20) }"), []);
    assert_eq!(cuts("fn spin() { if [x] == 0 { spin() } }\nthread { spin() }"), [CutKind::LoopBound]);
    assert_eq!(cuts("fn down(n) { if n > 0 { down(n - 1) } }\nthread { down(9999) }"), [CutKind::CallDepth]);
}

fn stack(push: &str) -> String {
    format!(
        "struct Node {{ value, next }}\ninit top = null\n\
         fn push(v) {{ n := alloc(Node); [n->value].na := v\n\
           do {{ t := [top]; [n->next].na := t }} while cas.{push}([top], t, n) != t }}\n\
         thread {{ push(1) }}\nthread {{ push(2) }}\n\
         thread {{ p := [top].acq; while p != null {{ s := 10 * s + [p->value].na; p := [p->next].na }} }}\nobserve s"
    )
}

#[test]
fn a_stack_of_allocated_nodes_needs_its_release() {
    let (right, wrong) = (run(Query::new(stack("rel"))), run(Query::new(stack("rlx"))));
    assert_eq!((right.undefined, wrong.undefined), (false, true));
    assert_eq!(Vec::from_iter(found(&right)), ["0", "1", "12", "2", "21"]);
}

#[test]
fn each_allocation_is_a_new_block() {
    for source in [
        "thread { while i < 9 { q := p; p := alloc(2); same := same + (p == q); i := i + 1 } }\nobserve same",
        "thread { while i < 3 { q := p; par { p := alloc(1) } || { skip }; same := same + (p == q); \
         i := i + 1 } }\nobserve same",
        "fn new() { return alloc(1) }\n\
         thread { a := spawn(new()); b := spawn(new()); same := join(a) == join(b) }\nobserve same",
    ] {
        assert_eq!(only(source, "rc11"), "0", "{source}");
    }
    assert_eq!(
        only("struct Node { value, next }\nthread { p := alloc(Node); q := &p->next }", "sc"),
        "&Node#1 &Node#1.next"
    );
    assert_eq!(cuts("init n = 2\nthread { p := alloc([n]) }"), [CutKind::Memory]);
    assert_eq!(cuts("thread { p := alloc(5000) }"), [CutKind::Memory]);
}

#[test]
fn a_block_starts_uninitialised_and_is_freed_whole() {
    for (body, is_undefined) in [
        ("[*(p + 1)] := 1; a := [*(p + 1)]; free p", false),
        ("a := [*p]", true),
        ("[*(p + 2)] := 1", true),
        ("[*(p + 1)] := 1; free p; a := [*(p + 1)]", true),
        ("free p; free p", true),
        ("free p + 1", true),
    ] {
        for model in ["rc11", "sc", "vrc11"] {
            assert_eq!(
                run(query(&format!("thread {{ p := alloc(2); {body} }}"), model)).undefined,
                is_undefined,
                "{body}: {model}"
            );
        }
    }
}

#[test]
fn a_started_thread_runs_beside_its_parent() {
    let source = "fn worker(k) { [y] := k; return [x] + [d].na }\n\
                  thread { [d].na := 10; t := spawn(worker(1)); [x] := 1; a := [y]; b := join(t); [d].na := 0 }\nobserve a, b";
    assert_eq!(only(source, "rc11"), "0 10 | 0 11 | 1 10 | 1 11");
    assert_eq!(only(source, "sc"), "0 11 | 1 10 | 1 11");
    assert!(!run(Query::new(source)).undefined);
    assert!(run(Query::new(source.replace("b := join(t)", "b := 0"))).undefined);
    assert_eq!(run(query(source, "ps2.1")).status, Status::Unsupported);
}

#[test]
fn threads_start_in_loops_and_outlive_their_parents() {
    let workers = "fn add(n) { while i < n { fadd([x], 1); i := i + 1 } }\n\
     thread { while k < 2 { spawn(add(5)); k := k + 1 } }\nobserve [x]";
    assert_eq!(only(workers, "rc11"), "10");
    let tree = "fn grow(n) { fadd([x], 1); if n > 0 { a := spawn(grow(n - 1)); join(a) } }\nthread { grow(6) }\nobserve [x]";
    assert_eq!(only(tree, "armv8"), "7");
    let deadlock = "fn wait() { await [h] != 0; join([h]) }\nthread { [h] := spawn(wait()) }";
    assert!(
        run(Query::new(deadlock)).hangs
            && Engine::search_machine(&query(deadlock, "sc"), true).unwrap().hangs
    );
    assert!(run(Query::new("thread { join(7) }")).undefined);
}

#[test]
fn a_program_s_own_function_hides_a_built_in_one() {
    assert_eq!(
        only(
            "fn join(a, b) { return a + b }\nfn alloc(n) { return n }\nthread { r := join(alloc(1), 2) }",
            "ps2.1"
        ),
        "3"
    );
}

/// Accesses around a `spawn` and a `join`, whose handle may pass through memory.
fn random_family(seed: u64) -> (String, String) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut accesses = |register: &str| {
        let access = |_| match (rng.u8(..5), ["x", "y"][rng.usize(..2)]) {
            (0 | 1, location) => format!("[{location}] := {}", rng.u8(1..3)),
            (2, location) => format!("{register} := 3 * {register} + fadd([{location}], 1)"),
            (_, location) => format!("{register} := 3 * {register} + [{location}]"),
        };
        format!("{register} := {register}; {}", Vec::from_iter((0..1 + seed % 2).map(access)).join("; "))
    };
    let [child, before, beside, after, other] = ["c", "a", "a", "a", "b"].map(&mut accesses);
    let handle = if seed.is_multiple_of(3) { "[h] := t; t := [h]; " } else { "" };
    let rest = format!("{after} }}\nthread {{ {other} }}\ninit x = 0, y = 0\nobserve a, b, r, [x], [y]");
    (
        format!(
            "fn child() {{ {child}; return c }}\nthread {{ {before}; t := spawn(child()); {handle}{beside}; r := join(t); {rest}"
        ),
        format!("thread {{ {before}; par {{ {child}; r := c }} || {{ {beside} }}; {rest}"),
    )
}

#[test]
fn spawn_and_join_agree_with_par_and_with_the_machines() {
    for seed in crate::programs::seeds(24) {
        let (spawned, nested) = random_family(seed);
        for model in ["sc", "ra", "rc11"] {
            let (ours, theirs) = (run(query(&spawned, model)), run(query(&nested, model)));
            assert_eq!(
                (found(&ours), ours.executions),
                (found(&theirs), theirs.executions),
                "{model}:\n{spawned}"
            );
        }
        for model in ["sc", "ra", "ex86"] {
            let machine = Engine::search_machine(&query(&spawned, model), true).unwrap();
            assert_eq!(found(&machine), outcomes(&spawned, model), "{model}:\n{spawned}");
        }
        // Its search lets reads go on before their writes, so a handle can be symbolic.
        assert!(outcomes(&spawned, "imm").is_superset(&outcomes(&spawned, "rc11")), "{spawned}");
    }
}

#[test]
fn the_printer_keeps_structs_and_built_in_calls() {
    let printed = weaklens_lang::print::source(&weaklens_lang::parse(&stack("rel")).unwrap());
    assert!(printed.contains("[p->next].na"), "{printed}");
    assert_eq!(found(&run(Query::new(printed))), found(&run(Query::new(stack("rel")))));
}

#[test]
fn an_access_keeps_the_name_that_the_source_gives_its_place() {
    let source = "struct Node { value, next }\nbefore { p := alloc(Node); [p->next] := 1 }\nthread { skip }";
    let (code, _) =
        weaklens_lang::Code::lower(&weaklens_lang::parse(source).unwrap(), Default::default()).unwrap();
    assert_eq!(weaklens_lang::Thread::main(&code, false).place_name(&code), Some("p->next"));
}
