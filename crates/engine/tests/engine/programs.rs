//! Seeded random litmus tests. Each read has a register of its own, and there is no condition.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
pub enum Flavour {
    C,
    Assembly,
    Mixed,
    /// Only what the viewfront machine defines.
    Viewfront,
    /// Only release stores and acquire loads.
    ReleaseAcquire,
    /// No sc accesses.
    InOrder,
    /// Nor non-atomic ones.
    Atomic,
}

/// `WEAKLENS_SEEDS=20 cargo test` tries twenty times as many programs.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("WEAKLENS_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

struct Writer {
    rng: Rng,
    flavour: Flavour,
    registers: usize,
    /// The current thread's last one.
    last: Option<String>,
}

/// With `accesses` loads, stores and updates, and some fences.
pub fn random(seed: u64, flavour: Flavour, accesses: usize) -> String {
    let mut writer = Writer { rng: Rng::with_seed(seed), flavour, registers: 0, last: None };
    let threads = writer.rng.usize(2..=3);
    let mut text = String::from("init x = 0, y = 0\n");
    for thread in 0..threads {
        writer.last = None;
        text += "thread {\n";
        for position in 0..(accesses + thread) / threads {
            let has_fences = !matches!(flavour, Flavour::Viewfront | Flavour::ReleaseAcquire);
            if has_fences && position > 0 && writer.rng.u8(..4) == 0 {
                text += &format!("  {}\n", writer.fence());
            }
            // Mostly the crosswise pattern of the classic shapes, in which the models differ.
            let place = ["[x]", "[y]"][(thread + position + usize::from(writer.rng.u8(..5) == 0)) % 2];
            text += &format!("  {}\n", writer.statement(place));
        }
        text += "}\n";
    }
    let registers: String = (0..writer.registers).map(|index| format!("r{index}, ")).collect();
    format!("{text}observe {registers}[x], [y]\n")
}

impl Writer {
    fn pick(&mut self, words: &str) -> String {
        self.rng.choice(words.split(' ').collect::<Vec<_>>()).unwrap().into()
    }

    fn is_assembly(&mut self) -> bool {
        self.flavour == Flavour::Assembly || (self.flavour == Flavour::Mixed && self.rng.bool())
    }

    fn fence(&mut self) -> String {
        match self.is_assembly() {
            true => format!("asm {{ {} }}", self.pick("sfence mfence")),
            false => format!("fence.{}", self.pick("acq rel acqrel sc sc")),
        }
    }

    fn statement(&mut self, place: &str) -> String {
        let (assembly, earlier) = (self.is_assembly(), self.last.clone());
        let value = earlier.clone().filter(|_| self.rng.u8(..4) == 0).unwrap_or_else(|| self.pick("1 2"));
        let kind = self.rng.u8(..match self.flavour {
            Flavour::ReleaseAcquire => 8,
            Flavour::Viewfront => 9,
            _ => 10,
        });
        let mode = self.pick(match (assembly, kind) {
            (_, 0..=3) if self.flavour == Flavour::ReleaseAcquire => ".rel",
            _ if self.flavour == Flavour::ReleaseAcquire => ".acq",
            (true, 0..=3) => " .nt",
            (true, _) => "",
            (false, 0..=3) => ".rlx .rlx .rlx .rel .rel .rel .sc .sc .sc .na",
            (false, 4..=7) => ".rlx .rlx .rlx .acq .acq .acq .sc .sc .sc .na",
            (false, _) => ".rlx .acq .rel .acqrel .sc",
        });
        let mode = match (self.flavour, mode.as_str()) {
            (Flavour::InOrder, ".sc") if kind < 8 && self.rng.u8(..3) == 0 => ".na",
            (Flavour::InOrder | Flavour::Atomic, ".sc") | (Flavour::Atomic, ".na") => ".rlx",
            (_, mode) => mode,
        };
        let mut text = match kind {
            0..=3 => format!("{place}{mode} := {value}"),
            4..=7 => format!("{place}{mode}"),
            8 => format!("cas{mode}({place}, {}, {value})", self.pick("0 1")),
            _ if self.rng.bool() => format!("xchg{mode}({place}, {value})"),
            _ => format!("fadd{mode}({place}, 1)"),
        };
        if kind > 3 {
            text = format!("{} := {text}", self.last.insert(format!("r{}", self.registers)));
            self.registers += 1;
        }
        if assembly {
            text = format!("asm {{ {text} }}");
        }
        match earlier.filter(|_| self.rng.u8(..6) == 0) {
            Some(register) => format!("if {register} == {} {{ {text} }}", self.pick("0 1")),
            None => text,
        }
    }
}

/// Threads in a ring that each read one location and write the next, as in load buffering.
pub fn load_buffering(seed: u64) -> String {
    let mut writer = Writer { rng: Rng::with_seed(seed), flavour: Flavour::Atomic, registers: 0, last: None };
    let (places, ring) = (["[x]", "[y]", "[z]"], writer.rng.usize(2..=3));
    let mut text = String::new();
    for thread in 0..(ring + usize::from(writer.rng.bool())).min(3) {
        let extra = |writer: &mut Writer, odds: u8| match writer.rng.u8(..odds) {
            0 if writer.rng.u8(..6) == 0 => format!("fence.{}\n", writer.pick("acq rel acqrel")),
            0 => {
                let place = places[writer.rng.usize(..ring)];
                writer.statement(place) + "\n"
            }
            _ => String::new(),
        };
        writer.last = None;
        let (first, read) = (extra(&mut writer, 4), format!("r{}", writer.registers));
        (writer.registers, writer.last) = (writer.registers + 1, Some(read.clone()));
        let mode = writer.pick(".rlx .rlx .rlx .rlx .rlx .rlx .rlx .acq");
        let (between, place) = (extra(&mut writer, 3), places[(thread + 1) % ring]);
        let store = match writer.rng.u8(..8) {
            0 | 1 => format!("{place} := {read}"),
            2 => format!("if {read} == 1 {{ {place} := 1 }}"),
            3 => format!("if {read} == 0 {{ {place} := 1 }} else {{ {place} := {read} }}"),
            _ => format!("{place} := {}", writer.pick("1 1 2")),
        };
        text +=
            &format!("thread {{\n{first}{read} := {}{mode}\n{between}{store}\n}}\n", places[thread % ring]);
    }
    text
}

/// Programs for hardware: load buffering and the other shapes, with false address dependencies.
pub fn dependent(seed: u64, flavour: Flavour) -> String {
    let text = if seed.is_multiple_of(3) { load_buffering(seed) } else { random(seed, flavour, 6) };
    let (mut rng, mut last) = (Rng::with_seed(seed), None);
    let line = |line: &str| {
        let mut changed = line.to_owned();
        if let Some(register) = last.as_ref().filter(|_| rng.u8(..3) == 0 && !line.starts_with("observe")) {
            for place in ["x", "y"] {
                changed = changed
                    .replace(&format!("[{place}]"), &format!("[*(&{place} + ({register} ^ {register}))]"));
            }
        }
        match line.trim().split_once(" := ") {
            Some((register, _)) if register.starts_with('r') => last = Some(register.to_owned()),
            _ if line == "}" => last = None,
            _ => {}
        }
        changed + "\n"
    };
    text.lines().map(line).collect()
}
