//! The search for a counter-example: the models' own interpreter, on ever wider sets of values.

use std::cell::RefCell;
use std::collections::BTreeMap;

use weaklens_explore::Meter;
use weaklens_lang::thread::{Action, Halt};
use weaklens_lang::value::Pointer;
use weaklens_lang::{Mode, Thread, Value};

use super::choices::Choices;
use super::lockstep::{Ending, Environment, Lockstep, Runner, Step};
use super::world::World;
use super::{NEW, OLD, Side};

/// The steps that one set of values may take.
const STEPS: usize = 500_000;
/// The same, where only a better counter-example is sought.
const STEPS_TO_IMPROVE: usize = 20_000;
/// How often a thread starts a failed round of `await` again.
const RETRIES: u32 = 2;

#[derive(Default)]
pub(super) struct Found {
    /// The steps, and the difference that they lead to.
    pub counter_example: Option<(Vec<String>, String)>,
    /// The set that gave the counter-example, or else the widest whose combinations were all tried.
    pub values: Vec<Value>,
    /// A wider set was tried only in part.
    pub is_partial: bool,
    pub was_cut: bool,
    /// The counter-example is more than a difference in choosing, so a better one need not be sought.
    is_telling: bool,
}

/// Each round has the values of the one before, and ends with `undef`. The interpreter does not tell how
/// long it ran between two accesses, so each run is charged `loop_cost` more steps.
pub(super) async fn run(world: &World<'_>, rounds: &[Vec<Value>], loop_cost: usize, meter: &Meter) -> Found {
    let mut found = Found::default();
    for values in rounds {
        if !found.is_partial {
            found.is_partial =
                !explore(world, values, Choices::default(), loop_cost, &mut found, meter).await;
        }
        if found.is_partial {
            // In order, only the last choices would ever vary.
            explore(world, values, Choices::random(), loop_cost, &mut found, meter).await;
        }
        if found.is_telling {
            break;
        } else if !found.is_partial && found.counter_example.is_none() {
            found.values = values.to_vec();
        }
    }
    found
}

/// Whether it came to an end within its steps.
async fn explore(
    world: &World<'_>,
    values: &[Value],
    choices: Choices,
    loop_cost: usize,
    found: &mut Found,
    meter: &Meter,
) -> bool {
    let run_once = |trace: Option<Vec<String>>| {
        let environment = Concrete { world, values, choices: &choices, is_atomic: RefCell::default() };
        let mut lockstep = Lockstep::new(world, &environment, &choices);
        lockstep.trace = trace;
        let [mut old, mut new] = [OLD, NEW].map(|side| Interpreted::new(world, side));
        let ending = lockstep.run([&mut old, &mut new]);
        (ending, lockstep.steps + loop_cost, lockstep.trace, old.was_cut || new.was_cut)
    };
    let mut spent = 0;
    while spent < found.counter_example.as_ref().map_or(STEPS, |_| STEPS_TO_IMPROVE) && !meter.is_stopped() {
        let (ending, steps, _, was_cut) = run_once(None);
        found.is_telling = matches!(ending, Ending::Differs(_));
        if let Ending::Differs(difference) | Ending::DiffersInChoosing(difference) = ending
            && (found.is_telling || found.counter_example.is_none())
        {
            choices.rewind();
            found.counter_example = run_once(Some(Vec::new())).2.map(|trace| (trace, difference));
            found.values = values.to_vec();
        }
        found.was_cut |= was_cut;
        if found.is_telling || !choices.advance() {
            return true;
        }
        spent += steps;
        meter.spend(steps).await;
    }
    false
}

struct Concrete<'a> {
    world: &'a World<'a>,
    values: &'a [Value],
    choices: &'a Choices,
    /// For the cells that only a pointer reaches, what this run's first access was.
    is_atomic: RefCell<BTreeMap<Pointer, bool>>,
}

impl Environment for Concrete<'_> {
    fn any_value(&self) -> Value {
        self.values[self.choices.pick(self.values.len())].clone()
    }

    fn any_but_undef(&self) -> Value {
        self.values[self.choices.pick(self.values.len() - 1)].clone()
    }

    fn aliases(&self, first: &Value, second: &Value) -> bool {
        first == second
    }

    fn covers(&self, old: &Value, new: &Value) -> bool {
        *old == Value::Undef || old == new
    }

    fn admits(&self, address: &Value, mode: Mode) -> bool {
        let (Value::Pointer(cell), atomic) = (address, mode != Mode::Na) else { return false };
        let by_text = self.world.is_atomic.get(cell).copied();
        atomic == by_text.unwrap_or_else(|| *self.is_atomic.borrow_mut().entry(*cell).or_insert(atomic))
    }
}

struct Interpreted<'a> {
    world: &'a World<'a>,
    side: Side,
    thread: Thread,
    has_started: bool,
    /// The failed rounds of the current `await`, and whether the last one had a label.
    retries: u32,
    has_label: bool,
    was_cut: bool,
}

impl<'a> Interpreted<'a> {
    fn new(world: &'a World<'a>, side: Side) -> Self {
        let code = &world.codes[side];
        let thread = Thread::main(code, false).start(code, 1);
        Self { world, side, thread, has_started: false, retries: 0, has_label: false, was_cut: false }
    }

    fn step(&mut self) -> Step {
        let (world, side, code) = (self.world, self.side, &self.world.codes[self.side]);
        while let Action::Halt(Halt::Waiting { .. }) = self.thread.action() {
            if self.retries == RETRIES {
                self.was_cut = self.has_label;
                // Without a label the environment cannot act, so each round is like the last.
                return if self.has_label { Step::CUT } else { Step::Stop };
            }
            (self.retries, self.has_label) = (self.retries + 1, false);
            self.thread.retry(code);
        }
        if !self.thread.is_awaiting(code) {
            self.retries = 0;
        }
        let address = |location| Value::Pointer(world.cell(side, code.locations.pointer_to(location)));
        let result = |name: &&str| {
            let register = code.routines[1].names.iter().find(|it| it.0 == *name);
            register.map_or(Value::Int(0), |it| world.value_from(side, self.thread.register(it.1)))
        };
        match *self.thread.action() {
            Action::Read { location, mode } => Step::Load { address: address(location), mode },
            Action::Write { location, mode, ref value } => {
                Step::Store { address: address(location), mode, value: world.value_from(side, value) }
            }
            Action::Branch(_) => Step::Choose,
            Action::Freeze => Step::Freeze,
            Action::Halt(Halt::Done) => Step::End(world.results.iter().map(result).collect()),
            Action::Halt(Halt::Discarded) => Step::Stop,
            Action::Halt(Halt::Undefined(_)) => Step::Undefined,
            _ => {
                self.was_cut = true;
                Step::CUT
            }
        }
    }
}

impl Runner for Interpreted<'_> {
    fn next(&mut self, answer: Value) -> Step {
        let (code, answer) = (&self.world.codes[self.side], self.world.value_for(self.side, &answer));
        if std::mem::replace(&mut self.has_started, true) {
            self.has_label |= !matches!(self.thread.action(), Action::Read { mode: Mode::Na, .. });
            match self.thread.action() {
                Action::Read { .. } => self.thread.resume_read(code, answer, false, 0),
                Action::Branch(_) => self.thread.decide(code, answer == true.into()),
                Action::Freeze => self.thread.resume_freeze(code, answer),
                _ => self.thread.resume(code),
            }
        }
        self.step()
    }
}
