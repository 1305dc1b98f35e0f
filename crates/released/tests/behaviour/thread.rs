//! A thread, driven through each of its actions.

use std::collections::HashSet;

use weaklens_lang::Value::{self, Int};
use weaklens_lang::dependency::UpdateKind;
use weaklens_lang::operator::Fault;
use weaklens_lang::thread::{Action, Halt};
use weaklens_lang::value::Symbol;
use weaklens_lang::{Code, Location, Mode, Thread};

use crate::{all, lower};

const X: Location = Location(0);
const Y: Location = Location(1);
const DONE: Action = Action::Halt(Halt::Done);
const SYMBOL: Symbol = Symbol(7);

/// A thread with this body, at its first action.
fn start(body: &str) -> (Code, Thread) {
    let code = lower(&format!("init x = 0, y = 0\nthread {{ {body} }}"));
    let thread = Thread::main(&code, true).start(&code, 1);
    (code, thread)
}

/// The same, after its first read.
fn having_read(body: &str, value: Value) -> (Code, Thread) {
    let (code, mut thread) = start(body);
    thread.resume_read(&code, value, false, 2);
    (code, thread)
}

fn register(code: &Code, name: &str) -> usize {
    code.routines[1].names.iter().find(|it| it.0 == name).unwrap().1
}

fn write(location: Location, value: i64) -> Action {
    Action::Write { location, mode: Mode::Rlx, value: Int(value) }
}

#[test]
fn it_reads_fences_and_writes() {
    let source = "thread { a := [x].acq; fence.sc; [y].rel := a + 1 }";
    let code = lower(source);
    let mut thread = Thread::main(&code, false).start(&code, 1);
    let a = register(&code, "a");
    assert_eq!(thread.action(), &Action::Read { location: X, mode: Mode::Acq });
    assert_eq!((thread.final_value(&code, a), thread.dependencies(&code)), (None, None));
    assert!(thread.may_write_later(&code, Y) && !thread.may_write_later(&code, X));
    assert!(thread.may_store(&code, Y, Mode::Rel) && !thread.may_store(&code, Y, Mode::Rlx));
    let first = thread.position();

    thread.resume_read(&code, Int(4), false, 2);
    assert_eq!(thread.action(), &Action::Fence(Mode::Sc));
    assert_eq!((thread.register(a), thread.final_value(&code, a)), (&Int(4), Some(&Int(4))));
    assert_eq!(thread.span(&code).text(source), "fence.sc");
    assert!(thread.position() > first);

    thread.resume(&code);
    assert_eq!(thread.action(), &Action::Write { location: Y, mode: Mode::Rel, value: Int(5) });
    assert!(!thread.may_write_later(&code, Y));
    thread.resume(&code);
    assert_eq!((thread.action(), thread.accesses_made()), (&DONE, 3));
}

#[test]
fn it_updates() {
    let (code, mut thread) = start("a := cas.acqrel([x], 1, 2); b := fadd([y], 3); c := xchg([x], 9)");
    let kind = |thread: &Thread| thread.dependencies(&code).unwrap().update.unwrap();
    assert_eq!(thread.action(), &Action::Update { location: X, mode: Mode::AcqRel, failure: Mode::Acq });
    assert_eq!(kind(&thread), UpdateKind::Cas { success: Mode::AcqRel, failure: Mode::Acq });
    assert_eq!(thread.update(&code, &Int(1)), Ok((Int(1), Int(2))));
    assert_eq!(thread.update(&code, &Int(0)), Ok((Int(0), Int(2))));
    assert_eq!(thread.update(&code, &Value::Uninit), Err(Fault::Uninitialised));
    thread.resume_read(&code, Int(1), true, 2);
    assert_eq!((kind(&thread), thread.update(&code, &Int(4))), (UpdateKind::Fetch, Ok((Int(1), Int(7)))));
    thread.resume_read(&code, Int(4), true, 3);
    assert_eq!((kind(&thread), thread.update(&code, &Int(2))), (UpdateKind::Exchange, Ok((Int(1), Int(9)))));
    thread.resume_read(&code, Int(2), true, 4);
    assert_eq!(["a", "b", "c"].map(|it| thread.register(register(&code, it))), [&Int(1), &Int(4), &Int(2)]);
}

#[test]
fn it_spawns_and_joins() {
    let code = lower("before { [x] := 1 }\nthread { a := 1 }\nthread { b := 2 }\nafter { [x] := 2 }");
    let mut main = Thread::main(&code, false);
    assert_eq!((main.action(), main.children(&code)), (&write(X, 1), &[][..]));
    main.resume(&code);
    assert_eq!((main.action(), main.children(&code)), (&Action::Spawn, &[1, 2][..]));
    let children = all(main.children(&code), |&routine| main.start(&code, routine));
    assert_eq!(all(&children, Thread::action), [&DONE, &DONE]);
    main.join(&code, children.iter());
    assert_eq!(main.action(), &write(X, 2));
}

#[test]
fn it_branches_on_a_choice_or_a_symbol() {
    let ways = |(code, thread): &(Code, Thread)| {
        [true, false].map(|truth| {
            let mut thread = thread.clone();
            thread.decide(code, truth);
            thread.action().clone()
        })
    };
    let free = start("[x] := choice(1, 2)");
    assert_eq!(free.1.action(), &Action::Branch(None));
    assert_eq!(ways(&free), [write(X, 1), write(X, 2)]);

    let symbolic = having_read("a := [x]; if a == 3 { [y] := 1 }", Value::symbol(SYMBOL));
    let Action::Branch(Some(term)) = symbolic.1.action() else { panic!("not a branch") };
    assert_eq!((term.first_symbol(), term.substitute(&|_| Some(Int(3)))), (Some(SYMBOL), Ok(Int(1))));
    assert_eq!(ways(&symbolic), [write(Y, 1), DONE]);
}

#[test]
fn it_locates_a_symbolic_pointer() {
    let (code, mut thread) = having_read("p := [x]; [*p] := 1", Value::symbol(SYMBOL));
    assert_eq!(thread.action(), &Action::Locate(Value::symbol(SYMBOL)));
    assert_eq!(thread.intent(&code, X), Ok(write(X, 1)));
    let mut null = thread.clone();
    null.locate(&code, &Value::Null);
    assert_eq!(null.action(), &Action::Halt(Halt::Undefined(Fault::NullAccess)));
    thread.locate(&code, &Value::Pointer(code.locations.pointer_to(Y)));
    assert_eq!(thread.action(), &write(Y, 1));
}

#[test]
fn it_freezes_only_undef() {
    let body = "a := [x]; [y] := freeze(a)";
    let (code, mut thread) = having_read(body, Value::Undef);
    assert_eq!(thread.action(), &Action::Freeze);
    thread.resume_freeze(&code, Int(6));
    assert_eq!(thread.action(), &write(Y, 6));
    assert_eq!(having_read(body, Int(2)).1.action(), &write(Y, 2));
}

#[test]
fn it_waits_and_retries() {
    let (code, mut thread) = having_read("await [x] == 1; [y] := 1", Int(0));
    assert_eq!(thread.action(), &Action::Halt(Halt::Waiting { events: 1 }));
    thread.retry(&code);
    assert_eq!(thread.action(), &Action::Read { location: X, mode: Mode::Rlx });
    assert_eq!((thread.is_awaiting(&code), thread.accesses_made()), (true, 0));
    thread.resume_read(&code, Int(1), false, 2);
    assert_eq!((thread.action(), thread.is_awaiting(&code)), (&write(Y, 1), false));
}

#[test]
fn it_halts() {
    for (body, value, halt) in [
        ("assume [x] == 1", Int(0), Halt::Discarded),
        ("assert [x] == 1", Int(0), Halt::Undefined(Fault::Assertion)),
        ("a := 1 / [x]", Int(0), Halt::Undefined(Fault::DivisionByZero)),
        ("a := [x]", Value::Freed, Halt::Undefined(Fault::UseAfterFree)),
    ] {
        assert_eq!(having_read(body, value).1.action(), &Action::Halt(halt), "{body}");
    }
    let (_, mut thread) = start("a := [x]");
    thread.abandon(Fault::TooLarge);
    assert_eq!(thread.action(), &Action::Halt(Halt::Cut));
}

#[test]
fn it_tracks_dependencies() {
    let (code, mut thread) =
        start("p := [x]; a := [x]; b := [x]; c := [x]; if c == 0 { cas([*p], b, a * 0) }");
    let pointer = Value::Pointer(code.locations.pointer_to(Y));
    for (event, value) in (2..).zip([pointer, Int(1), Int(1), Int(0)]) {
        thread.resume_read(&code, value, false, event);
    }
    let on = thread.dependencies(&code).unwrap();
    let sets = [&on.address, &on.data, &on.comparand, &on.control];
    assert_eq!(sets.map(|set| all(set.ones(), |it| it)), [[2], [3], [4], [5]]);
    let (read, write) = on.split(6);
    assert!(read.data.is_clear() && write.data.contains(3) && write.comparand.is_clear());
    assert!(on.renumbered(|event| event + 10).address.contains(12));
}

#[test]
fn it_takes_a_value_late() {
    let (_, mut thread) = having_read("a := [x]; [y] := a + 1", Value::symbol(SYMBOL));
    thread.supply(SYMBOL, &Int(2)).unwrap();
    assert_eq!(thread.action(), &write(Y, 3));

    let (code, mut thread) = having_read("a := [x]; xchg([y], a)", Value::symbol(SYMBOL));
    assert!(!thread.has_known_operands(&code));
    thread.supply(SYMBOL, &Int(2)).unwrap();
    assert!(thread.has_known_operands(&code));

    let (code, mut thread) = having_read("a := [x]; [y] := 6 / a", Value::symbol(SYMBOL));
    assert!(thread.checks_divisor(&code) && !thread.can_speculate(&code));
    thread.decide(&code, true);
    assert_eq!(thread.supply(SYMBOL, &Int(0)), Err(Fault::DivisionByZero));
}

#[test]
fn it_speculates() {
    let body = "a := [x]; if a { [y] := 1 } else { [y] := 2 }; [x] := 3";
    let (code, mut thread) = having_read(body, Value::symbol(SYMBOL));
    assert!(thread.can_speculate(&code) && !thread.checks_divisor(&code));
    assert_eq!(thread.speculate(&code, false).action(), &write(Y, 2));
    let mut branch = thread.speculate(&code, true);
    assert_eq!(branch.action(), &write(Y, 1));
    branch.resume(&code);
    assert_eq!(branch.action(), &Action::Halt(Halt::Paused));
    thread.adopt(&code, branch);
    assert_eq!(thread.action(), &write(X, 3));
}

#[test]
fn threads_in_one_state_are_equal() {
    let threads = [1, 1, 2].map(|value| having_read("a := [x]; [y] := a", Int(value)).1);
    assert_eq!(HashSet::from(threads).len(), 2);
}
