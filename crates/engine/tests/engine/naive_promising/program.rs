//! Tiny programs with branches and updates: their form, their `.wl` text, and seeded ones.

use fastrand::Rng;

pub const LOCATIONS: [&str; 2] = ["x", "y"];
pub const REGISTERS: usize = 5;

/// `None` is `undef`.
pub type Value = Option<u8>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    Na,
    Rlx,
    Srlx,
    Acq,
    Rel,
    AcqRel,
    Sc,
}

impl Mode {
    pub fn acquires(self) -> bool {
        matches!(self, Self::Acq | Self::AcqRel | Self::Sc)
    }

    pub fn releases(self) -> bool {
        matches!(self, Self::Rel | Self::AcqRel | Self::Sc)
    }
}

#[derive(Clone, Copy)]
pub enum Operand {
    Constant(u8),
    Register(usize),
}

#[derive(Clone, Copy)]
pub enum Change {
    Exchange(Operand),
    Increment,
    Cas(u8, Operand),
}

#[derive(Clone, Copy)]
pub enum Op {
    Load {
        to: usize,
        at: usize,
    },
    Await {
        at: usize,
        value: u8,
    },
    Store {
        at: usize,
        value: Operand,
    },
    Update {
        to: usize,
        at: usize,
        change: Change,
    },
    Fence,
    /// A division by zero.
    Fail,
}

/// It runs if `(register == value) == holds`.
#[derive(Clone, Copy)]
pub struct Guard {
    pub register: usize,
    pub value: u8,
    pub holds: bool,
}

#[derive(Clone, Copy)]
pub struct Statement {
    pub guard: Option<Guard>,
    pub op: Op,
    pub mode: Mode,
}

impl Statement {
    pub fn writes(&self, location: usize) -> bool {
        matches!(self.op, Op::Store { at, .. } | Op::Update { at, .. } if at == location)
    }

    pub fn location(&self) -> Option<usize> {
        match self.op {
            Op::Load { at, .. } | Op::Await { at, .. } | Op::Store { at, .. } | Op::Update { at, .. } => {
                Some(at)
            }
            Op::Fence | Op::Fail => None,
        }
    }

    pub fn register(&self) -> Option<usize> {
        match self.op {
            Op::Load { to, .. } | Op::Update { to, .. } => Some(to),
            _ => None,
        }
    }

    fn text(&self, thread: usize) -> String {
        let register = |number: usize| format!("t{thread}r{number}");
        let operand = |operand| match operand {
            Operand::Constant(value) => value.to_string(),
            Operand::Register(number) => register(number),
        };
        let mode = format!("{:?}", self.mode).to_lowercase();
        let text = match self.op {
            Op::Load { to, at } => format!("{} := [{}].{mode}", register(to), LOCATIONS[at]),
            Op::Await { at, value } => format!("await [{}].{mode} == {value}", LOCATIONS[at]),
            Op::Store { at, value } => format!("[{}].{mode} := {}", LOCATIONS[at], operand(value)),
            Op::Update { to, at, change } => {
                let (name, rest) = match change {
                    Change::Exchange(new) => ("xchg", operand(new)),
                    Change::Increment => ("fadd", "1".into()),
                    Change::Cas(old, new) => ("cas", format!("{old}, {}", operand(new))),
                };
                format!("{} := {name}.{mode}([{}], {rest})", register(to), LOCATIONS[at])
            }
            Op::Fence => format!("fence.{mode}"),
            Op::Fail => format!("t{thread}fault := 1 / 0"),
        };
        match self.guard {
            Some(Guard { register: number, value, holds }) => {
                format!("if {} {} {value} {{ {text} }}", register(number), if holds { "==" } else { "!=" })
            }
            None => text,
        }
    }
}

pub struct Program(pub Vec<Vec<Statement>>);

impl Program {
    /// The observed registers, each with its thread. The locations follow them.
    pub fn registers(&self) -> impl Iterator<Item = (usize, usize)> {
        let of_thread = |(thread, code): (usize, &Vec<Statement>)| {
            code.iter().filter_map(|it| Some((thread, it.register()?))).collect::<Vec<_>>()
        };
        self.0.iter().enumerate().flat_map(of_thread)
    }

    /// No run that ends writes more, unless a value comes out of thin air.
    pub fn largest_value(&self) -> u8 {
        let increments = |it: &&Statement| matches!(it.op, Op::Update { change: Change::Increment, .. });
        2 + self.0.iter().flatten().filter(increments).count() as u8
    }

    pub fn text(&self) -> String {
        let mut text = String::from("init x = 0, y = 0\n");
        for (thread, code) in self.0.iter().enumerate() {
            let lines: String = code.iter().map(|it| format!("  {}\n", it.text(thread))).collect();
            text += &format!("thread {{\n{lines}}}\n");
        }
        let registers: String = self.registers().map(|(thread, it)| format!("t{thread}r{it}, ")).collect();
        format!("{text}observe {registers}[x], [y]\n")
    }
}

/// What a seeded program may contain.
#[derive(Clone, Copy)]
pub struct Recipe {
    pub non_atomics: bool,
    pub faults: bool,
    /// How many statements are added to the bare ring.
    pub extras: usize,
}

struct Writer {
    rng: Rng,
    recipe: Recipe,
}

/// Load buffering, in which one write differs between two branches, with some statements strewn in.
pub fn seeded(seed: u64, recipe: Recipe) -> Program {
    let mut writer = Writer { rng: Rng::with_seed(seed), recipe };
    let mut threads = vec![writer.fork(1, 0), writer.relay(0, 1)];
    for _ in 0..recipe.extras {
        if threads.len() == 2 && writer.rng.u8(..8) == 0 {
            threads.push(Vec::new());
        }
        let thread = writer.rng.usize(..threads.len());
        let position = writer.rng.usize(..=threads[thread].len());
        let statement = writer.extra(&threads[thread], position);
        threads[thread].insert(position, statement);
    }
    Program(threads)
}

impl Writer {
    /// Mostly the mode that can be promised.
    fn mode(&mut self, others: &[Mode], is_update: bool) -> Mode {
        match self.rng.u8(..8) {
            0 => others[self.rng.usize(..others.len())],
            1..=4 if self.recipe.non_atomics && !is_update => Mode::Na,
            _ => Mode::Rlx,
        }
    }

    fn guard(&mut self, register: usize) -> Guard {
        Guard { register, value: self.rng.u8(0..=1), holds: self.rng.bool() }
    }

    fn load(&mut self, to: usize, at: usize) -> Statement {
        Statement { guard: None, op: Op::Load { to, at }, mode: self.mode(&[Mode::Acq], false) }
    }

    fn write(&mut self, to: usize, at: usize, known: Option<usize>) -> Statement {
        let value = match (self.rng.u8(..6), known) {
            (0 | 1, Some(register)) => Operand::Register(register),
            (2, _) => Operand::Constant(2),
            _ => Operand::Constant(1),
        };
        let is_update = self.rng.u8(..7) < 3;
        self.write_of(to, at, value, is_update)
    }

    fn write_of(&mut self, to: usize, at: usize, value: Operand, is_update: bool) -> Statement {
        let change = match is_update.then(|| self.rng.u8(..3)) {
            Some(0) => Change::Exchange(value),
            Some(1) => Change::Increment,
            Some(_) => Change::Cas(self.rng.u8(0..=1), value),
            None => {
                let stronger = [Mode::Rel, Mode::Srlx];
                let mode = self.mode(&stronger[..2 - usize::from(self.recipe.non_atomics)], false);
                return Statement { guard: None, op: Op::Store { at, value }, mode };
            }
        };
        let mode = self.mode(&[Mode::Acq, Mode::Rel, Mode::AcqRel], true);
        Statement { guard: None, op: Op::Update { to, at, change }, mode }
    }

    /// A thread that reads one location and writes the other, mostly so that it cannot write first.
    fn relay(&mut self, from: usize, at: usize) -> Vec<Statement> {
        let is_update = self.rng.u8(..4) == 0;
        let write = match self.rng.u8(..4) {
            0 => self.write(1, at, Some(0)),
            1 => Statement {
                guard: Some(Guard { register: 0, value: 0, holds: false }),
                ..self.write(1, at, None)
            },
            _ => self.write_of(1, at, Operand::Register(0), is_update),
        };
        vec![self.load(0, from), write]
    }

    /// The same with a write on each of two branches. Often one is an update, and both could fulfil one promise.
    fn fork(&mut self, from: usize, at: usize) -> Vec<Statement> {
        let (load, guard) = (self.load(0, from), self.guard(0));
        let [write, mut other] = match self.rng.bool() {
            true => [1, 2].map(|to| self.write_of(to, at, Operand::Constant(1), to == 1)),
            false => [1, 2].map(|to| self.write(to, at, Some(0))),
        };
        if self.recipe.faults {
            other.op = Op::Fail;
        }
        let otherwise = Guard { holds: !guard.holds, ..guard };
        vec![load, Statement { guard: Some(guard), ..write }, Statement { guard: Some(otherwise), ..other }]
    }

    fn extra(&mut self, code: &[Statement], position: usize) -> Statement {
        let to = code.iter().filter_map(Statement::register).max().map_or(0, |last| last + 1);
        let known =
            self.rng.choice(code[..position].iter().filter_map(Statement::register).collect::<Vec<_>>());
        let at = self.rng.usize(..LOCATIONS.len());
        let statement = match self.rng.u8(..8) {
            kind if kind == 0 || to == REGISTERS => {
                let mode = [Mode::Acq, Mode::Rel, Mode::AcqRel, Mode::Sc][self.rng.usize(..4)];
                Statement { guard: None, op: Op::Fence, mode }
            }
            1 | 2 => self.load(to, at),
            3 => Statement { op: Op::Await { at, value: self.rng.u8(0..=1) }, ..self.load(to, at) },
            _ => self.write(to, at, known),
        };
        Statement { guard: known.filter(|_| self.rng.u8(..3) == 0).map(|it| self.guard(it)), ..statement }
    }
}
