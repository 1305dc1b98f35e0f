//! SEQ's proofs of seeded pairs, against a check that shares no code with them and has many more values.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use weaklens_engine::Task;
use weaklens_lang::operator::BinaryOp;
use weaklens_lang::thread::{Action, Halt};
use weaklens_lang::{Code, Location, Lowering, Mode, Thread, Value};

use crate::programs::seeds;
use crate::support::{ask, query};

/// The same in both programs, so that they number their locations and registers alike.
const PRELUDE: &str = "init x = 0, y = 0, f = 0, g = 0, d[2] = 0\nobserve a, b\n\
    fn pick(a, b) { if a { return b }; t := t + 1; return t }\nthread { a := 0; b := 0; t := 0\n";

/// Each holds for some values, and most fail for `undef`, a pointer or the greatest integer.
const TEMPTING_LAWS: [[&str; 2]; 20] = [
    ["(X * 0)", "0"],
    ["(X & 0)", "0"],
    ["(X - X)", "0"],
    ["(X ^ X)", "0"],
    ["(X == X)", "1"],
    ["(X <= X)", "1"],
    ["(X + 0)", "X"],
    ["(0 - X)", "X"],
    ["(X * 1)", "X"],
    ["(X * 2)", "(X + X)"],
    ["(X + Y)", "(Y + X)"],
    ["(X - Y)", "(Y - X)"],
    ["(X && Y)", "(Y && X)"],
    ["(X || 1)", "1"],
    ["(X > Y)", "(Y < X)"],
    ["(X >= Y)", "!(X < Y)"],
    ["(X != Y)", "!(Y == X)"],
    ["!(!(X))", "X"],
    ["fst((X, Y))", "X"],
    ["freeze(X)", "X"],
];

fn one_of<'a>(rng: &mut Rng, options: &[&'a str]) -> &'a str {
    options[rng.usize(..options.len())]
}

fn expression(rng: &mut Rng, depth: u32) -> String {
    if depth == 0 || rng.u32(..3) == 0 {
        if rng.u32(..30) == 0 {
            return one_of(rng, &["null", "(&x)", "[x].na"]).into();
        }
        return one_of(rng, &["a", "a", "a", "b", "b", "t", "0", "1", "2", "7"]).into();
    }
    let (left, right) = (expression(rng, depth - 1), expression(rng, depth - 1));
    let operators = ["+", "-", "*", "/", "%", "&", "|", "^", "==", "!=", "<", "<=", ">", ">=", "&&", "||"];
    match rng.u32(..12) {
        0 => format!("{}({left})", one_of(rng, &["freeze", "!", "-", "fst", "snd"])),
        1 => format!("{}({left}, {right})", one_of(rng, &["", "choice", "pick"])),
        _ => format!("({left} {} {right})", one_of(rng, &operators)),
    }
}

fn statement(rng: &mut Rng) -> String {
    let (register, value) = (one_of(rng, &["a", "b", "t", "t"]), expression(rng, 2));
    let plain = one_of(rng, &["x", "x", "x", "y", "*a", "*b", "d[a]"]);
    match rng.u32(..18) {
        0..3 => format!("{register} := [{plain}].na"),
        3..6 => format!("[{plain}].na := {value}"),
        6..8 => format!("{register} := [f].{}", one_of(rng, &["rlx", "acq"])),
        8..10 => format!("[g].rel := {value}"),
        10..12 => format!("if {value} {{ {} }}", statement(rng)),
        12 => format!("{} {value}", one_of(rng, &["assume", "assert", "await [f].acq ==", "await [x].na <"])),
        13 => format!(
            "while {} {{ {} }}",
            one_of(rng, &["[f]", "[f].acq == a", "t < 2", "[x].na"]),
            statement(rng)
        ),
        14 => format!("do {{ {} }} while {value}", statement(rng)),
        _ => format!("{register} := {value}"),
    }
}

/// A program, and the same with one small change.
fn random_pair(rng: &mut Rng) -> [String; 2] {
    let mut old = vec!["a := [f]".to_owned(), "b := [f]".to_owned()];
    old.extend((0..rng.usize(2..5)).map(|_| statement(rng)));
    let (mut new, at) = (old.clone(), rng.usize(2..old.len()));
    match rng.u32(..9) {
        0 => new.swap(at - 1, at),
        1 => drop(new.remove(at)),
        2 => new.insert(at, statement(rng)),
        3 => new.insert(at, format!("t := {}; t := 0", expression(rng, 2))),
        4..7 => {
            let (mut law, x, y) =
                (*rng.choice(&TEMPTING_LAWS).unwrap(), expression(rng, 1), expression(rng, 1));
            rng.shuffle(&mut law);
            let uses =
                ["[g].rel := E", "b := E", "[x].na := E", "if E { [g].rel := a }", "if a == 7 { b := E }"];
            let usage = one_of(rng, &uses);
            [old[at], new[at]] = law.map(|side| usage.replace('E', &side.replace('X', &x).replace('Y', &y)));
        }
        _ => {
            let words = ["a", "b", "0", "1", "7", "<", "<=", ">", "==", "!=", "+", "-", "*", "&&", "||"];
            let mut tokens: Vec<&str> = old[at].split(' ').collect();
            let token = rng.usize(..tokens.len());
            let kind = |word: &str| word.starts_with(char::is_alphanumeric);
            let others: Vec<&str> = words.into_iter().filter(|it| kind(it) == kind(tokens[token])).collect();
            if tokens.get(token + 1) != Some(&":=") && words.contains(&tokens[token]) {
                tokens[token] = one_of(rng, &others);
            }
            new[at] = tokens.join(" ") + "; skip";
        }
    }
    [old, new].map(|body| format!("{PRELUDE}{}\n}}", body.join("\n")))
}

/// A label or an ending: its words, the values that it shows, and F.
type Label = (String, Vec<Value>, BTreeSet<Location>);

/// One program alone, against the environment that a seed stands for. It grants and takes permissions for
/// all locations at once, where the engine waits until one is used.
fn behaviour(code: &Code, values: &[Value], seed: u64) -> Vec<Label> {
    let mut rng = Rng::with_seed(seed);
    // A few values at a time, so that they often coincide.
    let values: Vec<Value> =
        (0..rng.usize(2..5)).map(|_| values[rng.usize(..values.len())].clone()).collect();
    let any = |rng: &mut Rng| values[rng.usize(..values.len())].clone();
    let grant = |memory: &mut BTreeMap<Location, Value>, rng: &mut Rng| {
        for location in code.locations.all() {
            if rng.u32(..4) > 0 {
                memory.entry(location).or_insert(any(rng));
            }
        }
    };
    let (mut memory, mut written, mut labels) = (BTreeMap::new(), BTreeSet::new(), Vec::new());
    grant(&mut memory, &mut rng);
    let mut thread = Thread::main(code, false).start(code, 1);
    for _ in 0..40 {
        let action = thread.action().clone();
        let mut label = |words: String, mut shown: Vec<Value>, memory: Option<&BTreeMap<Location, Value>>| {
            shown.extend(memory.into_iter().flat_map(|it| it.values().cloned()));
            labels.push((words, shown, written.clone()));
        };
        match action {
            Action::Read { location, mode: Mode::Na } => {
                thread.resume_read(code, memory.get(&location).cloned().unwrap_or(Value::Undef), false, 0)
            }
            Action::Write { location, mode: Mode::Na, value } if memory.contains_key(&location) => {
                memory.insert(location, value);
                written.insert(location);
                thread.resume(code);
            }
            Action::Write { mode: Mode::Na, .. } | Action::Halt(Halt::Undefined(_)) => {
                label("undefined".into(), Vec::new(), None);
                break;
            }
            Action::Read { mode, .. } => {
                label(format!("{action:?}"), Vec::new(), None);
                if mode == Mode::Acq {
                    grant(&mut memory, &mut rng);
                }
                thread.resume_read(code, any(&mut rng), false, 0);
            }
            Action::Write { location, mode, value } => {
                label(format!("store {location:?} {mode}"), vec![value], Some(&memory));
                memory.retain(|_, _| rng.bool());
                written.clear();
                thread.resume(code);
            }
            Action::Branch(_) => {
                label("choice".into(), Vec::new(), None);
                thread.decide(code, rng.bool());
            }
            Action::Freeze => {
                label("freeze".into(), Vec::new(), None);
                thread.resume_freeze(code, Value::Int(rng.i64(-2..9)));
            }
            Action::Halt(Halt::Waiting { .. }) => thread.retry(code),
            Action::Halt(Halt::Cut) => break,
            Action::Halt(Halt::Done) => {
                label(
                    "end".into(),
                    vec![thread.register(0).clone(), thread.register(1).clone()],
                    Some(&memory),
                );
                break;
            }
            _ => {
                label("stop".into(), Vec::new(), None);
                break;
            }
        }
    }
    labels
}

/// Whether any of many environments, with values of every kind, tells the two apart.
fn brute_force_differs(sources: &[String; 2]) -> bool {
    let lower =
        |source: &String| Code::lower(&weaklens_lang::parse(source).unwrap(), Lowering::default()).unwrap().0;
    let codes = sources.each_ref().map(lower);
    let locations = &codes[0].locations;
    let plain = locations.all().filter(|it| !["f", "g"].contains(&locations.name(*it).as_str()));
    let mut values: Vec<Value> =
        (-8..=15).chain([0, 0, 1, 1, 49, i64::MIN, i64::MAX]).map(Value::Int).collect();
    values.extend(plain.flat_map(|it| vec![Value::Pointer(locations.pointer_to(it)); 2]));
    values.extend([Value::Null, Value::Undef, Value::Undef, Value::Undef]);
    values.extend([Value::Int(0), Value::Undef].map(|it| BinaryOp::Pair.apply(it, Value::Int(1)).unwrap()));
    (0..1500).any(|seed| {
        let [old, new] = codes.each_ref().map(|code| behaviour(code, &values, seed));
        old.iter().zip(&new).take_while(|(old, _)| old.0 != "undefined").any(|(old, new)| {
            let covered = old.1.iter().zip(&new.1).all(|(old, new)| *old == Value::Undef || old == new);
            old.0 != new.0 || !covered || !new.2.is_subset(&old.2)
        })
    })
}

#[test]
fn no_environment_refutes_a_proof() {
    let (mut proved, mut refuted, mut confirmed, mut missed) = (0, 0, 0, 0);
    for seed in seeds(60) {
        let pair = random_pair(&mut Rng::with_seed(seed));
        let response = ask(query(&pair[0], "psir"), Task::RefineSeq(pair[1].clone()));
        match response.refinement.unwrap_or_else(|| panic!("{:?} in {pair:?}", response.report.message)).sound
        {
            Some(true) => {
                assert!(!brute_force_differs(&pair), "seed {seed}:\n{}\n{}", pair[0], pair[1]);
                proved += 1;
            }
            Some(false) => {
                refuted += 1;
                confirmed += u32::from(brute_force_differs(&pair));
            }
            None => missed += u32::from(brute_force_differs(&pair)),
        }
    }
    println!(
        "{proved} proved, {refuted} refuted, {confirmed} of those also by brute force, {missed} only by it"
    );
    // So the test has proofs to check, and would notice if an unsound pair were among them.
    assert!(proved > 15 && refuted > 10 && confirmed * 10 > refuted * 8);
}
