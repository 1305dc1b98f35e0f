//! A test in another language reads back with the same outcomes.

use std::collections::BTreeSet;
use std::process::Command;

use weaklens_engine::{Language, Query, Report, Status, Task, Translation};

use crate::programs::{Flavour, dependent, random, seeds};
use crate::support::{ask, axiomatic_gallery, example, query, run};

fn translated(source: &str, language: Language) -> Translation {
    ask(Query::new(source), Task::Translate(language)).translation.unwrap()
}

/// Rust writes locations in capitals, and a name that is taken gets an underscore.
fn named_outcomes(report: &Report) -> BTreeSet<BTreeSet<(String, &String)>> {
    let keys = || report.keys.iter().map(|key| key.to_lowercase().replace('_', ""));
    report.rows.iter().filter(|row| row.executions > 0).map(|row| keys().zip(&row.values).collect()).collect()
}

fn programs() -> Vec<String> {
    let mut all: BTreeSet<String> = axiomatic_gallery().into_iter().map(|it| it.0.source).collect();
    all.extend(
        ["Mutex", "Ticket-lock", "RW-lock", "Ring-buffer", "Java-18"]
            .map(|it| example(&format!("reexecution/{it}.wl"))),
    );
    all.extend(seeds(60).flat_map(|seed| [random(seed, Flavour::C, 6), dependent(seed, Flavour::C)]));
    all.extend([
        "thread { [x] := 1; [y].rel := 1 }\nthread { a := [y].acq * 2 + [x]; b := !(a & 1 == 1) || [x] < -a }",
        "init e = 1\nthread { [x] := 1 }\nthread { a := compare_exchange_weak.acq([x], [e], 2) }\nobserve a, [e], [x]",
        "thread { [x] := 1 }\nthread { a := compare_exchange([x], e, 2); do { x := fadd([x], 1) } while x < 3 }",
        "init d[2] = 3\nbefore { r := 1; [d[r]] := 4 }\nthread { int := [d[1]] }\nafter { s := r + [d[0]].na }",
    ].map(String::from));
    all.into_iter().collect()
}

#[test]
fn a_translation_without_caveats_has_the_same_outcomes() {
    for language in Language::ALL {
        let mut checked = 0;
        for source in programs() {
            let (Translation { text, caveats, .. }, old) =
                (translated(&source, language), run(query(&source, "rc11")));
            if caveats.is_empty() && old.status == Status::Complete {
                let new = run(query(&text, "rc11"));
                assert_eq!(new.message, None, "{text}");
                assert_eq!(
                    (named_outcomes(&new), new.undefined, new.observation),
                    (named_outcomes(&old), old.undefined, old.observation),
                    "{source}\n{text}"
                );
                checked += 1;
            }
        }
        assert!(checked > 90, "{language:?}: {checked}");
    }
}

#[test]
fn what_a_language_cannot_say_is_a_caveat() {
    for (source, language, words) in [
        ("thread { asm { [x].nt := 1 } }", Language::Cpp, "inline assembly"),
        ("thread { a := [x].con }", Language::Rust, "consume"),
        ("thread { assert [x] }", Language::Litmus, "assert"),
        ("thread { a := [x] }\nexists a < 1", Language::Litmus, "condition"),
        ("X86 t\n{}\n P0 ;\n MFENCE ;", Language::Wl, "machine"),
    ] {
        assert!(translated(source, language).caveats.concat().contains(words), "{source}");
    }
}

#[test]
fn the_rust_compiles() {
    let whole =
        programs().into_iter().map(|it| translated(&it, Language::Rust)).filter(|it| it.caveats.is_empty());
    let modules: String =
        whole.enumerate().map(|(index, it)| format!("mod test{index} {{\n{}}}\n", it.text)).collect();
    let file = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("translated.rs");
    std::fs::write(&file, modules).unwrap();
    let flags = [
        "--edition=2021",
        "--crate-type=lib",
        "--emit=metadata",
        "-Awarnings",
        "--out-dir",
        env!("CARGO_TARGET_TMPDIR"),
    ];
    let output = Command::new("rustc").args(flags).arg(file).output().unwrap();
    assert!(output.status.success(), "{:.3000}", String::from_utf8_lossy(&output.stderr));
}
