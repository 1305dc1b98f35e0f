//! Which reads an access depends on: only what was evaluated, and on Arm also what was picked.

use weaklens_engine::{Observation, Status};

use crate::support::{query, run};

fn is_reachable(source: &str, model: &str) -> bool {
    let report = run(query(source, model));
    assert_eq!(report.status, Status::Complete, "{:?} in\n{source}", report.message);
    report.observation != Observation::Never
}

#[test]
fn an_operand_that_is_not_evaluated_makes_no_dependency() {
    for (test, is_free) in [
        ("one == 1 || a == 1", true),
        ("!(one == 0 && a == 0)", true),
        ("one == 0 || a == 1", false),
        ("a == 1 || one == 1", false),
        ("(one == 1) | (a == 1)", false),
    ] {
        let source = format!(
            "thread {{ a := [x]; one := 1; if {test} {{ [y] := 1 }} }}\nthread {{ b := [y]; [x] := b }}\nexists a == 1 && b == 1"
        );
        for model in ["imm", "armv8", "power"] {
            assert_eq!(is_reachable(&source, model), is_free, "{test} under {model}");
        }
    }
}

#[test]
fn checking_a_divisor_is_no_branch() {
    for (value, is_free) in [("1", true), ("c", false)] {
        let source = format!(
            "thread {{ a := [x]; c := a && 1 / a; [y] := {value} }}\nthread {{ b := [y].acq; [x] := 1 }}\n\
             exists a == 1 && b == 1"
        );
        assert_eq!(is_reachable(&source, "armv8"), is_free, "{value}");
    }
}

/// The left side is only known once a later write has been chosen for its read.
#[test]
fn a_left_side_from_memory_decides_what_the_right_side_adds() {
    let source = |r: u8| {
        format!(
            "thread {{ [z] := 1 }}\nthread {{ r := [z]; s := [x]; if r == 0 || s == 1 {{ [y] := 1 }} }}\n\
             thread {{ a := [y]; [x] := a }}\nexists r == {r} && s == 1"
        )
    };
    assert!(is_reachable(&source(0), "imm"));
    assert!(!is_reachable(&source(1), "imm"));
}

/// Thread 0 reads `x` and runs the instructions. `W9` is then 0, and leads to a load of `y` or a store to it.
/// The other thread accesses `y` and releases `x`. Can the access to `y` overtake the read of `x`?
fn can_overtake(instructions: &str, loads: bool) -> bool {
    let (last, other, outcome) = match loads {
        true => ("LDR W3,[X2,W9,SXTW]", "STR W7,[X2]", "0:X3=0"),
        false => ("STR W7,[X2,W9,SXTW]", "LDR W3,[X2]", "1:X3=1"),
    };
    let rows: String = instructions.split("; ").chain([last]).map(|it| format!("{it} | ;\n")).collect();
    let source = format!(
        "AArch64 t\n{{ 0:X1=x; 0:X2=y; 0:X4=z; 0:X7=1; 1:X1=x; 1:X2=y; 1:X7=1; }}\nP0 | P1;\n\
         LDR W0,[X1] | {other};\n | STLR W7,[X1];\n{rows}exists (0:X0=1 /\\ {outcome})"
    );
    is_reachable(&source, "armv8")
}

#[test]
fn a_pick_orders_stores_but_not_loads() {
    for (instructions, load_can, store_can) in [
        ("NOP", true, true),
        ("EOR W9,W0,W0", false, false),
        // The flags pick.
        ("CMP W0,#1; CSEL W9,W5,W6,EQ", true, false),
        ("CMP W0,#1; CSET W9,NE; EOR W9,W9,W9", true, false),
        ("CMP W0,#1; CSEL W8,W5,W6,EQ; STR W8,[X4]; LDR W9,[X4]", true, false),
        ("CMP W0,#1; CSEL W8,W5,W6,EQ; CBZ W8,L; L:; ISB", false, false),
        // Only the register that is chosen counts.
        ("EOR W8,W0,W0; CMP W7,#1; CSEL W9,W8,W6,EQ", false, false),
        ("EOR W8,W0,W0; CMP W7,#1; CSEL W9,W8,W6,NE", true, true),
        // What a CAS expects picks whether it writes.
        ("EOR W8,W0,W0; CAS W8,W7,[X4]; LDR W9,[X4]; EOR W9,W9,W9", true, false),
        // A CAS that succeeds may keep its register, so a load after it need not wait for its read.
        ("EOR W8,W0,W0; ADD X5,X4,W8,SXTW; CAS W9,W7,[X5]", true, false),
        ("EOR W8,W0,W0; ADD X5,X4,W8,SXTW; SWP W7,W9,[X5]", false, false),
    ] {
        assert_eq!(
            (can_overtake(instructions, true), can_overtake(instructions, false)),
            (load_can, store_can),
            "{instructions}"
        );
    }
}
