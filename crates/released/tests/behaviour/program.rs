//! Programs, their code, and what rewrites them.

use weaklens_lang::Value::{self, Int};
use weaklens_lang::ast::{Claim, ExprKind, Feature, Format, Owner, Place, Spelling, StatementKind};
use weaklens_lang::code::{Pure, Slot};
use weaklens_lang::condition::{Observable, Quantifier};
use weaklens_lang::mode::AccessKind::{Fence, Load, Store};
use weaklens_lang::operator::{BinaryOp, Fault};
use weaklens_lang::scheme::Scheme;
use weaklens_lang::strengthening::strengthens;
use weaklens_lang::transform::{Transform, rewrites};
use weaklens_lang::translate::{Language, translate};
use weaklens_lang::value::{Pointer, Symbol};
use weaklens_lang::{Code, Location, Lowering, Mode, Program, knob, listing, parse, print};

use crate::{MP, SB, all, lower};

fn modes(program: &Program) -> Vec<Mode> {
    all(&program.mode_sites, |site| site.mode)
}

#[test]
fn a_program_has_its_parts() {
    let program = parse(MP).unwrap();
    assert_eq!((program.name.as_deref(), program.format), (Some("MP"), Format::Wl));
    assert_eq!(all(&program.threads, Vec::len), [2, 2]);
    assert!(program.before.is_empty() && program.after.is_empty() && program.filter.is_none());
    assert_eq!(all(program.observed(), |it| it.key(&program.locations)), ["1:b", "1:a"]);
    assert!(program.observables.contains(&Observable::Register(Owner::Thread(1), "a".into())));
    assert_eq!(program.outcome_width, 2);
    assert_eq!(all(&program.expectations, |it| (&*it.model, it.claim)), [("rc11", Claim::Forbidden)]);
    assert_eq!(modes(&program), [Mode::Na, Mode::Rel, Mode::Acq, Mode::Na]);
    assert_eq!(all(&program.mode_sites, |site| site.kind), [Store, Store, Load, Load]);
    assert_eq!(program.first_use(Feature::NonAtomic).map(|span| span.text(MP)), Some("[d].na := 5"));
    assert_eq!(program.first_use(Feature::Fence), None);
    assert_eq!(all(program.registers_in(&program.threads[1]), |it| it.0), ["a", "b"]);

    let statement = &program.threads[0][1];
    let StatementKind::Store(access, value) = &statement.kind else { panic!("not a store") };
    assert_eq!((statement.span.text(MP), access.mode), ("[f].rel := 1", Mode::Rel));
    assert!(matches!(access.place, Place::Named(pointer) if Some(pointer) == program.locations.find("f")));
    assert!(matches!(value.kind, ExprKind::Constant(Int(1))));
    assert_eq!(all(program.threads[1][1].kind.blocks(), Vec::len), [1, 0]);
}

#[test]
fn a_condition_judges_a_state() {
    let condition = parse(SB).unwrap().condition.unwrap();
    assert_eq!((condition.quantifier, &*condition.text), (Quantifier::Exists, "a + b == 0"));
    let sum = Pure::binary(BinaryOp::Add, Pure::Register(0), Pure::Register(1));
    assert_eq!(sum.evaluate(&[Int(2), Int(3)]), Ok(Int(5)));
    assert_eq!(condition.formula, Pure::binary(BinaryOp::Equal, sum, Pure::Constant(Int(0))));
    assert!(condition.holds(&[Int(0), Int(0)]) && !condition.holds(&[Int(0), Int(1)]));
    assert_eq!(condition.truth(&[Int(0), Value::symbol(Symbol(1))]), None);
}

#[test]
fn a_fault_has_its_place() {
    let source = "thread { [x] = 1 }";
    let position = parse(source).unwrap_err().span.position(source);
    assert_eq!((position.line, position.column), (1, 14));
}

#[test]
fn code_has_routines_slots_and_modes() {
    let source = "init x = 3, d[2] = 7
thread { a := [x].acq; fence.sc; [d[1]].rel := 9 }
thread { b := cas.acqrel([x], 3, 4) }
observe a, [x]";
    let options = Lowering { unroll: 2, ..Lowering::default() };
    let (code, warnings) = Code::lower(&parse(source).unwrap(), options).unwrap();
    assert_eq!((code.unroll, warnings.len()), (2, 0));
    let routines = all(&code.routines, |it| (&*it.name, it.parent));
    assert_eq!(routines, [("main", None), ("thread 0", Some(0)), ("thread 1", Some(0))]);
    assert_eq!(code.routines[1].names, [("a".into(), 0)]);
    assert_eq!(all(&code.routines[2].text, |span| span.text(source)), ["b := cas.acqrel([x], 3, 4)"]);
    assert!(matches!(
        code.slots[..],
        [Slot::Register { routine: 1, register: 0 }, Slot::Memory(Location(0))]
    ));
    assert_eq!(all(&code.constants, |it| it.show(&code.locations)), ["1", "3", "4", "7", "9"]);
    assert_eq!(all(code.locations.all(), |it| code.locations.name(it)), ["x", "d[0]", "d[1]"]);
    assert_eq!(all(code.locations.all(), |it| code.locations.initial(it)), [&Int(3), &Int(7), &Int(7)]);
    assert_eq!(
        all(code.modes(), |(mode, fence)| (mode.name(), fence)),
        [("acq", false), ("sc", true), ("rel", false), ("acqrel", false), ("acq", false)]
    );
    assert_eq!(code.modes_at(Location(0)), [Mode::Acq, Mode::AcqRel]);
    assert!(code.has_updates() && !lower(SB).has_updates());
    let cell = |offset| code.cell(&Value::Pointer(Pointer { object: 1, offset }));
    assert_eq!((cell(1), cell(2)), (Ok(Location(2)), Err(Fault::OutOfBounds)));
    assert_eq!(code.cell(&Value::Null), Err(Fault::NullAccess));
}

#[test]
fn lowering_reads_the_fields_that_a_client_has_changed() {
    let mut program = parse(SB).unwrap();
    program.threads[0][0].kind = StatementKind::Fence(Mode::Sc);
    let lowered = |options| Code::lower(&program, options).unwrap().0;
    assert_eq!(lowered(Lowering::default()).modes().next(), Some((Mode::Sc, true)));
    let as_updates = lowered(Lowering { sc_fences_as_updates: true, ..Lowering::default() });
    assert_eq!((as_updates.has_updates(), as_updates.locations.count()), (true, 3));
}

#[test]
fn modes_keep_their_numbers() {
    assert_eq!(Mode::OF_C.map(Mode::name), ["na", "con", "rlx", "srlx", "acq", "rel", "acqrel", "sc"]);
    assert_eq!(Mode::OF_C.map(Mode::code), [0, 1, 2, 3, 4, 5, 6, 7]);
    assert_eq!(Mode::OF_C.map(Mode::strength), [0, 1, 1, 1, 3, 5, 7, 15]);
    assert_eq!((Mode::AcqRel.read_part(), Mode::AcqRel.write_part()), (Mode::Acq, Mode::Rel));
    assert_eq!(Mode::Rel.spelt(Spelling::Cpp), "memory_order_release");
}

#[test]
fn a_printed_or_translated_program_reads_back() {
    let program = parse(MP).unwrap();
    let again = parse(&print::source(&program)).unwrap();
    assert_eq!((modes(&again), again.observed()), (modes(&program), program.observed()));
    let program = parse("thread { [x].rel := 1 }\nthread { a := [x].acq }\nexists a == 1").unwrap();
    for language in Language::ALL {
        let translation = translate(&program, language);
        let again = parse(&translation.text).unwrap();
        assert_eq!((again.format, again.threads.len(), translation.caveats.len()), (language.format(), 2, 0));
        assert!(modes(&again).starts_with(&[Mode::Rel, Mode::Acq]), "{}", translation.text);
    }
}

#[test]
fn knobs_strengthen_a_program() {
    let program = parse(SB).unwrap();
    let knobs = knob::knobs(&program, SB, false);
    assert_eq!(
        all(&knobs, |it| (it.kind.noun(), it.setting.map(Mode::name))),
        [
            ("store", Some("rlx")),
            ("fence", None),
            ("load", Some("rlx")),
            ("store", Some("rlx")),
            ("fence", None),
            ("load", Some("rlx"))
        ]
    );
    assert_eq!(
        all(knobs[0].settings(), |it| it.map(Mode::name)),
        [Some("na"), Some("rlx"), Some("rel"), Some("sc")]
    );
    let fence = knobs.iter().find(|it| it.kind == Fence).unwrap();
    let edited = knob::edited(SB, [knobs[0].edit(SB, Some(Mode::Rel)), fence.edit(SB, Some(Mode::Sc))]);
    assert_eq!(edited.lines().next(), Some("thread { [x].rel := 1; fence.sc; a := [y] }"));
    let stronger = parse(&knob::edited(SB, [knobs[0].edit(SB, Some(Mode::Sc))])).unwrap();
    assert!(strengthens(&stronger, &program) && !strengthens(&program, &stronger));
}

#[test]
fn a_rewrite_reorders_two_accesses() {
    let reorder = Transform::Reorder((Store, Mode::Rlx), (Load, Mode::Rlx));
    let mut rewrites = rewrites(&parse(SB).unwrap(), SB);
    rewrites.retain(|it| it.transform == reorder);
    assert_eq!(rewrites.len(), 2);
    let thread = &rewrites[0].program.threads[0];
    assert!(matches!(
        (&thread[0].kind, &thread[1].kind),
        (StatementKind::Assign(..), StatementKind::Store(..))
    ));
}

#[test]
fn schemes_compile_accesses() {
    let schemes = Scheme::TARGETS.map(|name| Scheme::named(name).unwrap());
    assert_eq!(schemes.map(|it| it.to_string()), Scheme::TARGETS);
    assert_eq!(
        schemes.map(|it| listing::mnemonics(it, Store, Mode::Sc)),
        ["MOV; MFENCE", "STLR", "STLR", "sync; stw", "sync; stw"]
    );
    assert_eq!(
        schemes.map(|it| listing::mnemonics(it, Load, Mode::Acq)),
        ["MOV", "LDAR", "LDAR", "lwz; isync", "lwz; isync"]
    );
    let [x86, arm, ..] = schemes;
    let store = x86.translate(Store, Mode::Sc);
    assert_eq!((store.before, store.mode, store.after), (&[][..], Some(Mode::Tso), &[Mode::Mf][..]));

    let source = "thread { [x].sc := 1; a := [y].acq }";
    let program = parse(source).unwrap();
    let compiled = print::compiled(&program, x86);
    assert_eq!(
        all(compiled.iter().filter(|it| it.origin.is_some()), |it| it.text.trim()),
        ["[x] := 1", "mfence", "a := [y]"]
    );
    let code = Code::lower(&program, Lowering { scheme: Some(arm), ..Lowering::default() }).unwrap().0;
    assert_ne!(arm.architecture, x86.architecture);
    let lines = listing::assembly(&code, arm.architecture);
    let origins =
        lines.iter().filter_map(|it| Some((it.text.split_whitespace().next()?, it.origin?.text(source))));
    assert_eq!(
        origins.collect::<Vec<_>>(),
        [("MOV", "[x].sc := 1"), ("STLR", "[x].sc := 1"), ("LDAR", "[y].acq")]
    );
}
