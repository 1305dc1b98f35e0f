//! What each routine may still do from each instruction. It errs towards "may".

use super::{Address, Code, Instruction, Op, Pool};

impl Code {
    /// Children follow their parents.
    pub(crate) fn find_reach(&mut self) {
        let escaping = self.locations.objects().iter().filter(|object| object.escapes);
        let escaping: Vec<usize> = escaping.flat_map(|object| object.cells()).collect();
        for index in (0..self.routines.len()).rev() {
            let mut routine = std::mem::take(&mut self.routines[index]);
            routine.writes_end = vec![0; self.locations.count()];
            routine.assignments_end = vec![0; routine.registers];
            for (end, instruction) in (1..).zip(&routine.instructions) {
                if let Op::Store { target, .. } | Op::Update { target, .. } = &instruction.op {
                    match &target.address {
                        Address::Fixed(location) => routine.writes_end[location.index()] = end,
                        Address::Computed(_, Some(cells)) => routine.writes_end[cells.clone()].fill(end),
                        Address::Computed(_, None) => {
                            escaping.iter().for_each(|&cell| routine.writes_end[cell] = end)
                        }
                    }
                }
                if let Some(to) = instruction.op.assigned() {
                    routine.assignments_end[to] = end;
                }
                let pool = Pool { routine: index, instruction: end - 1, cells: 0 };
                let children = match &instruction.op {
                    Op::Spawn(children) => Some(children),
                    Op::Start { .. } => routine.pools.get(&pool),
                    _ => None,
                };
                if let Some(children) = children {
                    for child in children.iter().map(|&child| &self.routines[child]) {
                        let written = child.writes_end.iter().enumerate().filter(|(_, end)| **end > 0);
                        written.for_each(|(cell, _)| routine.writes_end[cell] = end);
                        child.shared.iter().flatten().for_each(|&to| routine.assignments_end[to] = end);
                    }
                }
            }
            set_horizons(&mut routine.instructions);
            self.routines[index] = routine;
        }
    }
}

fn set_horizons(instructions: &mut [Instruction]) {
    let mut lowest = instructions.len();
    for (at, instruction) in instructions.iter_mut().enumerate().rev() {
        // A return may lead anywhere.
        let destination =
            if matches!(instruction.op, Op::Return(_)) { Some(0) } else { instruction.op.destination() };
        lowest = lowest.min(at).min(destination.unwrap_or(at));
        instruction.horizon = lowest;
    }
    // Loops of an assembly test may overlap, so one backward jump can lead to another.
    for at in 0..instructions.len() {
        instructions[at].horizon = instructions[instructions[at].horizon].horizon;
    }
}
