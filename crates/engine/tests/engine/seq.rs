//! SEQ says "Sound" only for all values, and finds the values that tell two programs apart.

use weaklens_engine::{Refinement, SeqVerdict, Status, Task};

use crate::support::{ask, query};

/// Each is a thread's body, or a whole text.
fn refine(before: &str, after: &str) -> Refinement {
    let whole =
        |text: &str| if text.contains("thread") { text.into() } else { format!("thread {{ {text} }}") };
    let response = ask(query(&whole(before), "psir"), Task::RefineSeq(whole(after)));
    response.refinement.unwrap_or_else(|| panic!("{:?} in {before} or {after}", response.report.message))
}

/// In each line, `{{old => new}}` marks what changes.
fn sides(change: &str) -> [String; 2] {
    let (start, rest) = change.split_once("{{").unwrap();
    let (middle, end) = rest.split_once("}}").unwrap();
    let (old, new) = middle.split_once("=>").unwrap();
    [old, new].map(|part| format!("{start}{part}{end}"))
}

fn check_each(changes: &[(&str, &str)], verdict: SeqVerdict, sound: Option<bool>) {
    let wrong = changes.iter().filter_map(|(change, words)| {
        let [before, after] = sides(change);
        let it = refine(&before, &after);
        let text = format!("{} {}. {:?} {:?}", it.summary, it.trace.join(". "), it.difference, it.gap);
        (it.verdict != verdict || it.sound != sound || !text.contains(words))
            .then(|| format!("{change}\n  {text}"))
    });
    let wrong: Vec<String> = wrong.collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

fn assert_refuted(changes: &[(&str, &str)]) {
    check_each(changes, SeqVerdict::CounterExample, Some(false));
}

#[test]
fn integers_that_tell_two_programs_apart_are_found() {
    assert_refuted(&[
        ("[z] := 2; [z] := 3; a := [x]; [y] := a == {{7 => 8}}", "gets 7."),
        ("a := [x]; [y] := {{a * a => a}}", "gets -1."),
        ("a := [x]; [y] := {{a < 100 => a <= 100}}", "gets 100."),
        ("a := [x]; [y] := {{a > 40 && a < 42 => 0 * a}}", "gets 41."),
        ("a := [x]; [y] := {{a == 3 + 4 => 0}}", "gets 7."),
        ("a := [x]; [y] := {{a * 2 == 14 => 0}}", "gets 7."),
        ("a := [x]; [y] := {{(a - 5) * 37 + 1 == 3701 => 0}}", "gets 105."),
        ("a := [x]; [y] := {{a * a == 1369 => 0}}", "gets 37."),
        ("a := [x]; b := [z]; [y] := {{a + b == 100 => 0}}", "gets 100."),
        ("a := [x]; b := [z]; [y] := {{a + b == 100 && a - b == 20 => 0}}", "gets 60."),
        ("a := [x]; [y] := {{a / 7 == 13 && a % 7 == 5 => 0}}", "gets 96."),
        ("a := [x]; [y] := {{a == -9 => 0}}", "gets -9."),
        ("a := [x]; [y] := {{a % 2 => a & 1}}", "gets -1."),
        ("a := [x]; [y] := {{a + 1 > a => 1}}", "gets 9223372036854775807."),
        ("a := [x]; {{if a == 7 { [y] := 1 } => skip}}", "gets 7."),
        ("a := [x].na; [y].na := {{a / 10 == 7 => 0}}", "reads x = 70."),
        ("a := [x]; {{skip => t := 1 / (a - 12)}}", "gets 12."),
        ("a := [x]; {{skip => assert a != 6 * 7}}", "gets 42."),
        (
            "a := [x]; b := [x]; c := [x]; d := [x]; e := [x]; f := [x]; [y] := {{a == 17 && f == 23 => 0}}",
            "gets 17.",
        ),
    ]);
}

#[test]
fn pointers_arrays_and_pairs_are_followed() {
    assert_refuted(&[
        ("p := [q].acq; a := [*p].na; [y] := {{a => 99}}", "gets &other."),
        (
            "p := [q]; r := [q]; [*p].na := 1; [*r].na := 2; a := {{[*p].na => 1}}",
            "a is 1 in the new program and 2",
        ),
        ("p := [q]; [x].na := 1; [*p].na := 2; a := {{[x].na => 1}}", "gets &x."),
        (
            "p := [q]; r := [q]; {{[*p].na := 1; [*r].na := 2 => [*r].na := 2; [*p].na := 1}}",
            "is 1 in the new",
        ),
        ("p := [q]; a := [*p].na; {{skip => t := [*(p + 1)].na}}", "undefined behaviour"),
        ("p := [q]; {{if p { a := [*p].na } => t := [*p].na; if p { a := t } }}", "undefined behaviour"),
        ("p := [q]; a := [*(p + 20)].na; [y] := {{a => 0}}", "reads others[20] = 1."),
        ("p := [q]; [y] := {{p == null => 0}}", "gets null."),
        ("init d[3] = 0; thread { i := [x]; {{skip => t := [d[i]].na}} }", "undefined behaviour"),
        (
            "init d[9] = 0; thread { i := [x]; [d[7]].na := 1; [d[i]].na := 2; a := {{[d[7]].na => 1}} }",
            "gets 7.",
        ),
        ("init d[{{300 => 299}}] = 0; thread { i := [x]; a := [d[i]].na }", "gets 299."),
        ("a := [x]; [y] := {{fst(a) => snd(a)}}", "gets (0, 1)."),
        ("a := [x]; [y] := a == null; {{skip => t := a * 0; t := 0}}", "undefined behaviour"),
        ("init n = uninit; thread { {{skip => t := [n].na}} }", "reads n = uninit"),
    ]);
}

#[test]
fn undef_and_waiting_are_followed() {
    assert_refuted(&[
        ("a := [x]; [y] := {{0 => a * 0}}", "the value is undef in the new"),
        ("a := [x]; [y] := {{0 => a - a}}", "the value is undef in the new"),
        ("a := [x].na; [y] := {{freeze(a) => a}}", "freezes undef"),
        ("a := freeze([x].na); [y] := {{a == 55 => 0}}", " 55."),
        ("a := [x]; {{assume a != 31 => skip}}; [y] := 1", "gets 31."),
        ("await [f] {{== 5 => >= 5}}", "gets 6."),
        // Only the second round shows the difference.
        ("{{t := [f]; t := 0 => await [f] == 1}}", "the new program loads [f].rlx, but the old one ends"),
    ]);
}

#[test]
fn the_usual_optimisations_are_proved() {
    let changes = [
        "a := [f]; [x].na := a * a; b := {{[x].na => a * a}}",
        "a := [x].na; b := {{[x].na => a}}",
        "{{[x].na := 1 => skip}}; [x].na := 2; [f].rel := 1",
        "a := [x].na; {{[x].na := a => skip}}",
        "{{skip => t := [x].na}}; [y] := 1",
        "{{[x].na := 1; a := [y].na => a := [y].na; [x].na := 1}}",
        "{{[x].na := 1; c := [f].acq => [x].na := 1; c := [f].acq; [x].na := 1}}",
        "a := [x]; if a == 1 { [y] := {{a => 1}} }",
        "a := [x]; [y] := {{a * 0 + 1 => 1}}",
        "a := [x]; b := [z]; [y] := {{a + b => b + a}}",
        "a := [x]; [y] := {{a * 2 => a + a}}",
        "a := [x]; {{if a < 5 { [y] := 1 } => if 5 > a { [y] := 1 } }}",
        "a := [x]; b := a / 3; c := {{a / 3 => b}}",
        "p := [q].acq; [*p].na := 1; a := {{[*p].na => 1}}",
        "p := [q].acq; a := [*p].na; b := {{[*p].na => a}}",
        "init d[3] = 0; thread { i := [x]; [d[i]].na := 4; a := {{[d[i]].na => 4}} }",
        "a := freeze([x].na); b := {{freeze(a) => a}}",
        "await [f].acq == 1; a := [x].na; b := {{[x].na => a}}",
        "while [f] { skip }; [x].na := 1; a := {{[x].na => 1}}",
        "while i < 3 { [x].na := i; i := i + 1 }; a := {{[x].na => 2}}",
        "fn twice(v) { return v + v }\nthread { a := [x]; [y] := {{twice(a) => a + a}} }",
        "while [f] { n := n + {{1=>1}} }",
    ];
    check_each(&changes.map(|change| (change, "for all values")), SeqVerdict::Proved, Some(true));
}

#[test]
fn without_a_proof_it_names_the_values_tried() {
    let changes = [
        (
            "a := [x]; [y] := {{a * 3 => a + a + a}}",
            "for the values -9223372036854775808, -100 to 100, 9223372036854775807, undef.",
        ),
        // Only 5171 would refute it.
        ("a := [x]; [y] := {{(a ^ 1234) == 4321 => 0 * a}}", "cannot show"),
        // So would a pointer, which neither program has to do with.
        ("a := [x]; {{skip => t := a * 2; t := 0}}", "an operator may fail"),
        ("a := freeze([x]); {{skip => assume a != 7}}; [y] := 1", "may stop or hang"),
        ("[x].na := 0; {{skip => await [x].na == 1}}", "may stop or hang"),
        ("a := [x]; b := [x]; {{skip => while 1 { skip } }}", "may stop or hang"),
        ("while [f] { n := n + 1 }; [y] := {{n < 50 => 1}}", "within the loop bound"),
    ];
    check_each(&changes, SeqVerdict::NoCounterExample, None);
    let [before, after] = sides(changes[0].0);
    assert_eq!(refine(&before, &after).status, Status::Bounded);
}

#[test]
fn a_language_with_types_gets_counter_examples_but_no_proof() {
    let in_c = |value: &str| {
        format!(
            "C test\n{{ }}\nP0(atomic_int* x, atomic_int* y) {{\n\
             int a = atomic_load_explicit(x, memory_order_relaxed);\n\
             atomic_store_explicit(y, {value}, memory_order_relaxed);\n}}\nexists (0:a=0)"
        )
    };
    let change =
        |after| ask(query(&in_c("a == 7"), "psir"), Task::RefineSeq(in_c(after))).refinement.unwrap();
    assert_eq!(change("a == 8").verdict, SeqVerdict::CounterExample);
    assert!(change("7 == a").gap.unwrap().contains("only the .wl notation"));
}
