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
