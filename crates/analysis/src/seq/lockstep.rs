//! SEQ's rules: one run of the two programs, side by side, against one environment.
//!
//! Atomic accesses, choices and `freeze` are labels, which the environment sees and answers. So the old
//! program has at most one way to match the new one, and the two can go from label to label together.
//! Non-atomic accesses are silent. They need a permission, which the environment may grant at the start
//! and at an acquire, and take at an atomic store.

use weaklens_lang::{Mode, Value};

use super::choices::Choices;
use super::world::World;
use super::{NEW, OLD, Side};

const WHO: [&str; 2] = ["old", "new"];

/// What a thread does next. Addresses and values are the world's.
#[derive(Clone, Debug)]
pub(super) enum Step {
    Load {
        address: Value,
        mode: Mode,
    },
    Store {
        address: Value,
        mode: Mode,
        value: Value,
    },
    /// A `choice`, or a branch on `undef`.
    Choose,
    Freeze,
    /// With the values of [`World::results`].
    End(Vec<Value>),
    /// An `assume` failed, or it spins for ever without a label.
    Stop,
    Undefined,
    /// It cannot be followed further, for this reason.
    Lost(&'static str),
}

impl Step {
    pub const CUT: Self = Self::Lost("a loop may run past the bound");
}

pub(super) trait Runner {
    /// Takes the answer to its last step, which is ignored if that needs none.
    fn next(&mut self, answer: Value) -> Step;

    /// A number that it gives twice only if it is at the same step in the same state.
    fn landmark(&self) -> Option<usize> {
        None
    }
}

/// Where values come from, and what is known about them.
pub(super) trait Environment {
    fn any_value(&self) -> Value;
    fn any_but_undef(&self) -> Value;
    /// Whether two addresses lead to one cell. This may be a choice.
    fn aliases(&self, first: &Value, second: &Value) -> bool;
    /// Whether the values are surely the same, or the old one is `undef`, which stands for any.
    fn covers(&self, old: &Value, new: &Value) -> bool;
    /// Whether SEQ defines this access: no cell is both atomic and non-atomic.
    fn admits(&self, _address: &Value, _mode: Mode) -> bool {
        true
    }
}

pub(super) enum Ending {
    Matched,
    /// How the new program does what the old one does not.
    Differs(String),
    /// The same, where only one of the two makes a choice. That is often just a branch on `undef`.
    DiffersInChoosing(String),
    /// It has no behaviour beyond this point, so SEQ has nothing to compare.
    OnlyNewStops,
    Lost(&'static str),
}

/// A non-atomic location. What the environment did with it is chosen only when a program comes to use it.
#[derive(Clone, PartialEq)]
struct Cell {
    address: Value,
    /// M on each side, if the permission was held at the last use. `None` is the value that came with the
    /// permission, which nobody has looked at yet.
    held: Option<[Option<Value>; 2]>,
    may_be_lacking: bool,
    may_be_granted_anew: bool,
    /// F: it was written since the last atomic store.
    written: [bool; 2],
}

pub(super) struct Lockstep<'a> {
    world: &'a World<'a>,
    environment: &'a dyn Environment,
    choices: &'a Choices,
    cells: Vec<Cell>,
    /// The steps in words, if they are wanted.
    pub trace: Option<Vec<String>>,
    /// A measure of the work done.
    pub steps: usize,
}

impl<'a> Lockstep<'a> {
    pub fn new(world: &'a World<'a>, environment: &'a dyn Environment, choices: &'a Choices) -> Self {
        Self { world, environment, choices, cells: Vec::new(), trace: None, steps: 1 }
    }

    pub fn run(&mut self, mut runners: [&mut dyn Runner; 2]) -> Ending {
        self.say(|_| "Both programs start".into());
        let (mut answer, mut visited) = (Value::Int(0), Vec::new());
        loop {
            // The old program goes first: once it is undefined, it matches anything.
            let old = match self.run_to_label(OLD, runners[OLD], answer.clone()) {
                Step::Undefined => return Ending::Matched,
                Step::Lost(reason) => return Ending::Lost(reason),
                old => old,
            };
            let new = self.run_to_label(NEW, runners[NEW], answer);
            if let [Some(old), Some(new)] = runners.each_mut().map(|runner| runner.landmark()) {
                // Whatever can happen from here could happen from the first visit.
                let state = (old, new, self.cells.clone());
                if visited.contains(&state) {
                    return Ending::Matched;
                }
                visited.push(state);
            }
            match self.take_label(&old, &new) {
                Ok(next) => answer = next,
                Err(ending) => return ending,
            }
        }
    }

    fn say(&mut self, words: impl FnOnce(&World<'_>) -> String) {
        if let Some(trace) = &mut self.trace {
            trace.push(words(self.world));
        }
    }

    /// NA-READ, NA-WRITE and their racy forms.
    fn run_to_label(&mut self, side: Side, runner: &mut dyn Runner, mut answer: Value) -> Step {
        let who = WHO[side];
        loop {
            self.steps += 1 + self.cells.len() / 8;
            match runner.next(answer) {
                Step::Load { address, mode } | Step::Store { address, mode, .. }
                    if !self.environment.admits(&address, mode) =>
                {
                    return Step::Lost("a location is both atomic and non-atomic");
                }
                Step::Load { address, mode: Mode::Na } => {
                    let cell = self.settle(&address);
                    answer = self.content(cell, side).unwrap_or(Value::Undef);
                    self.say(|it| {
                        format!("The {who} program reads {} = {}", it.name(&address), it.show(&answer))
                    });
                }
                Step::Store { address, mode: Mode::Na, value } => {
                    let cell = self.settle(&address);
                    let race =
                        self.cells[cell].held.as_ref().map_or(" without permission, which is a race", |_| "");
                    self.say(|it| {
                        format!("The {who} program writes {} = {}{race}", it.name(&address), it.show(&value))
                    });
                    let Some(held) = &mut self.cells[cell].held else { return Step::Undefined };
                    held[side] = Some(value);
                    self.cells[cell].written[side] = true;
                    answer = Value::Int(0);
                }
                step => return step,
            }
        }
    }

    /// Finds an address's cell, and chooses what has become of its permission.
    fn settle(&mut self, address: &Value) -> usize {
        let known = self.cells.iter().position(|cell| self.environment.aliases(&cell.address, address));
        let index = known.unwrap_or(self.cells.len());
        if known.is_none() {
            let (address, written) = (address.clone(), [false; 2]);
            self.cells.push(Cell {
                address,
                held: None,
                may_be_lacking: true,
                may_be_granted_anew: true,
                written,
            });
        }
        let cell = &mut self.cells[index];
        // With no acquire or atomic store since its last use, nothing has become of it.
        if !cell.may_be_granted_anew && (cell.held.is_none() || !cell.may_be_lacking) {
            return index;
        }
        let options = [
            cell.held.take().map(|held| (Some(held), "The environment has left them the permission for")),
            cell.may_be_granted_anew
                .then_some((Some([None, None]), "By now the environment has granted the permission for")),
            Some((None, "At this point the environment has the permission for")),
        ];
        let mut options: Vec<_> = options.into_iter().flatten().collect();
        let (held, words) = options.swap_remove(self.choices.pick(options.len()));
        (cell.may_be_lacking, cell.may_be_granted_anew) = (held.is_none(), false);
        cell.held = held;
        self.say(|it| format!("{words} {}", it.name(address)));
        index
    }

    /// What a cell holds on one side, unless the permission is lacking.
    fn content(&mut self, cell: usize, side: Side) -> Option<Value> {
        let held = self.cells[cell].held.as_mut()?;
        if held[side].is_none() {
            let is_empty = self.world.uses.empty_cells && !self.choices.flip();
            let granted = if is_empty { Value::Uninit } else { self.environment.any_value() };
            held.iter_mut().filter(|it| it.is_none()).for_each(|it| *it = Some(granted.clone()));
        }
        held[side].clone()
    }

    /// Takes the label on both sides, and gives the environment's answer.
    fn take_label(&mut self, old: &Step, new: &Step) -> Result<Value, Ending> {
        let (world, environment) = (self.world, self.environment);
        let differs = |words: String| Err(Ending::Differs(words));
        if let Step::Lost(reason) = new {
            return Err(Ending::Lost(reason));
        } else if let Step::Undefined = new {
            return differs(
                "The new program has undefined behaviour, and the old one has none so far.".into(),
            );
        } else if let Some(cell) = self.cells.iter().find(|cell| cell.written[NEW] && !cell.written[OLD]) {
            let name = world.name(&cell.address);
            return differs(format!("The new program has written {name}, and the old one has not."));
        }
        let each = || format!("Each {}", label(world, new));
        match (old, new) {
            (Step::Load { address: old_address, mode: old_mode }, Step::Load { address, mode })
                if old_mode == mode && environment.covers(old_address, address) =>
            {
                if *mode == Mode::Acq {
                    self.cells.iter_mut().for_each(|cell| cell.may_be_granted_anew |= cell.may_be_lacking);
                }
                let value = environment.any_value();
                self.say(|it| format!("{} and gets {}", each(), it.show(&value)));
                Ok(value)
            }
            (
                Step::Store { address: old_address, mode: old_mode, value: old_value },
                Step::Store { address, mode, value },
            ) if old_mode == mode && environment.covers(old_address, address) => {
                self.compare(&each, &|| "the value".into(), old_value, value)?;
                self.compare_memory(&each)?;
                for cell in &mut self.cells {
                    (cell.may_be_lacking, cell.written) = (true, [false; 2]);
                }
                self.say(|_| each());
                Ok(Value::Int(0))
            }
            (Step::Choose, Step::Choose) => {
                let truth = self.choices.flip();
                self.say(|_| format!("Each chooses {truth}"));
                Ok(truth.into())
            }
            (Step::Freeze, Step::Freeze) => {
                let value = environment.any_but_undef();
                self.say(|it| format!("{} to {}", each(), it.show(&value)));
                Ok(value)
            }
            (Step::End(old), Step::End(new)) => {
                for (name, (old, new)) in world.results.iter().zip(old.iter().zip(new)) {
                    self.compare(&each, &|| name.to_string(), old, new)?;
                }
                self.compare_memory(&each)?;
                Err(Ending::Matched)
            }
            (Step::Stop, Step::Stop) => Err(Ending::Matched),
            (_, Step::Stop) => Err(Ending::OnlyNewStops),
            _ => {
                let words = format!(
                    "Next, the new program {}, but the old one {}.",
                    label(world, new),
                    label(world, old)
                );
                let chooses = matches!(old, Step::Choose) || matches!(new, Step::Choose);
                if chooses { Err(Ending::DiffersInChoosing(words)) } else { differs(words) }
            }
        }
    }

    /// An atomic store, or the end, makes the memory visible.
    fn compare_memory(&mut self, moment: &dyn Fn() -> String) -> Result<(), Ending> {
        for cell in 0..self.cells.len() {
            if self.cells[cell].written != [false; 2]
                && let (Some(old), Some(new)) = (self.content(cell, OLD), self.content(cell, NEW))
            {
                self.compare(moment, &|| self.world.name(&self.cells[cell].address), &old, &new)?;
            }
        }
        Ok(())
    }

    fn compare(
        &self,
        moment: &dyn Fn() -> String,
        name: &dyn Fn() -> String,
        old: &Value,
        new: &Value,
    ) -> Result<(), Ending> {
        // `undef` stands for any value, but not for the lack of one.
        let is_empty = matches!(new, Value::Uninit | Value::Freed);
        if old == new || (!is_empty && self.environment.covers(old, new)) {
            return Ok(());
        }
        let (old, new) = (self.world.show(old), self.world.show(new));
        Err(Ending::Differs(format!(
            "{}, but {} is {new} in the new program and {old} in the old.",
            moment(),
            name()
        )))
    }
}

/// A step in words, without its values.
fn label(world: &World<'_>, step: &Step) -> String {
    match step {
        Step::Load { address, mode } => format!("loads [{}].{mode}", world.name(address)),
        Step::Store { address, mode, .. } => format!("stores to [{}].{mode}", world.name(address)),
        Step::Choose => "makes a choice".into(),
        Step::Freeze => "freezes undef".into(),
        Step::End(_) => "ends".into(),
        Step::Stop | Step::Undefined | Step::Lost(_) => "stops".into(),
    }
}
