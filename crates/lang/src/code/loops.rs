//! Finds the loops and recursions that end by themselves, and frees them from the unrolling bound.
//!
//! A register is *unsettled* if its value may differ from run to run: it comes from memory or from a
//! free choice, or a branch on such a value decided whether it was assigned. A loop stays under the
//! bound if such a branch can leave it. A mistake either way is harmless, because a thread that runs
//! too long is cut all the same, and every cut is reported.

use std::collections::BTreeMap;
use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::{Callee, Code, Instruction, Op, Routine};

/// After this many instructions visited in one routine, its loops are left under the bound.
const WORK: usize = 5_000_000;

impl Code {
    /// Of the routines from this one on, which starts with these registers unsettled.
    pub(crate) fn free_counted_loops(&mut self, first: usize, unsettled: FixedBitSet) {
        let repeats =
            |instruction: &Instruction| matches!(instruction.op, Op::Iterate { .. } | Op::Call { .. });
        if !self.routines[first..].iter().flat_map(|routine| &routine.instructions).any(repeats) {
            return;
        }
        // What a branch of a `par` inherits. Parents come before their children.
        let mut inherited = BTreeMap::from([(first, unsettled)]);
        for index in first..self.routines.len() {
            let routine = &self.routines[index];
            let mut start = FixedBitSet::with_capacity(routine.registers);
            if routine.shared.is_some() {
                start.insert_range(..);
            }
            let start = inherited.remove(&index).unwrap_or(start);
            let mut flow = Flow::new(&self.routines, index, start);
            if flow.solve().is_none() {
                continue;
            }
            let counted: Vec<usize> =
                (0..routine.instructions.len()).filter(|&at| flow.is_counted(at)).collect();
            inherited.append(&mut flow.inherited);
            let is_bounded = flow.has_unsettled_callee();
            self.routines[index].callees.iter_mut().for_each(|callee| callee.is_bounded = is_bounded);
            counted.into_iter().for_each(|at| self.routines[index].instructions[at].op = Op::Jump(at + 1));
        }
    }
}

struct Flow<'a> {
    routines: &'a [Routine],
    instructions: &'a [Instruction],
    callees: &'a [Callee],
    /// Some function returns an unsettled value.
    unsettled_results: bool,
    /// The unsettled registers that jumps bring to an instruction.
    arriving: BTreeMap<usize, FixedBitSet>,
    /// The branches on unsettled values, each with the instructions that it decides about.
    unsettled_branches: BTreeMap<usize, Range<usize>>,
    inherited: BTreeMap<usize, FixedBitSet>,
    changed: bool,
    work: usize,
}

impl<'a> Flow<'a> {
    fn new(routines: &'a [Routine], routine: usize, start: FixedBitSet) -> Self {
        Self {
            routines,
            instructions: &routines[routine].instructions,
            callees: &routines[routine].callees,
            unsettled_results: false,
            arriving: BTreeMap::from([(0, start)]),
            unsettled_branches: BTreeMap::new(),
            inherited: BTreeMap::new(),
            changed: true,
            work: 0,
        }
    }

    /// `None` if that takes too long.
    fn solve(&mut self) -> Option<()> {
        while std::mem::take(&mut self.changed) {
            let mut unsettled = FixedBitSet::new();
            for at in 0..self.instructions.len() {
                self.arriving.get(&at).into_iter().for_each(|arriving| unsettled.union_with(arriving));
                self.follow(at, &mut unsettled);
                self.work += 1;
                if self.work > WORK {
                    return None;
                }
            }
        }
        Some(())
    }

    fn follow(&mut self, at: usize, unsettled: &mut FixedBitSet) {
        let op = &self.instructions[at].op;
        let is_unsettled = match op {
            Op::Assign(_, value) | Op::JumpUnless(value, _) => value.mentions(&|it| unsettled.contains(it)),
            Op::Jump(_) | Op::JumpIfSequential(_) => false,
            Op::Call { callee, arguments, .. } => {
                let callee = &self.callees[*callee];
                let parameters = callee.registers.clone().zip(arguments);
                let parameters =
                    parameters.filter(|it| it.1.mentions(&|register| unsettled.contains(register)));
                self.arrive(callee.entry, &parameters.map(|it| it.0).collect());
                self.unsettled_results
            }
            Op::Return(result) if unsettled.contains(*result) => {
                self.changed |= !std::mem::replace(&mut self.unsettled_results, true);
                true
            }
            _ => true,
        };
        if let Some(register) = op.assigned() {
            unsettled.grow(register + 1);
            unsettled.set(register, is_unsettled);
        }
        if let Op::Spawn(children) = op {
            let routines = self.routines;
            let branches = || children.iter().filter(|&&child| routines[child].shared.is_some());
            self.inherited.extend(branches().map(|&child| (child, unsettled.clone())));
            unsettled.extend(branches().flat_map(|&child| routines[child].shared.iter().flatten().copied()));
        }
        if matches!(op, Op::End | Op::Return(_)) {
            unsettled.clear();
        }
        let Some(destination) = op.destination() else { return };
        self.arrive(destination, unsettled);
        if is_unsettled && !self.unsettled_branches.contains_key(&at) {
            let region = self.region(at);
            self.work += region.len();
            self.arrive(region.end, &self.assigned_in(region.clone()));
            self.unsettled_branches.insert(at, region);
        } else if let Op::Jump(_) = op {
            unsettled.clear();
        }
    }

    fn arrive(&mut self, at: usize, unsettled: &FixedBitSet) {
        let known = self.arriving.entry(at).or_default();
        self.changed |= !unsettled.is_subset(known);
        known.union_with(unsettled);
    }

    /// The least stretch around a branch that no jump leaves, but to its end. There the two ways meet.
    fn region(&self, branch: usize) -> Range<usize> {
        let (mut region, mut scanned) = (branch..branch + 1, branch..branch);
        while scanned != region {
            let fresh = (region.start..scanned.start).chain(scanned.end..region.end);
            scanned = region.clone();
            for destination in fresh.filter_map(|at| self.instructions[at].op.destination()) {
                region = region.start.min(destination)..region.end.max(destination);
            }
        }
        region
    }

    fn assigned_in(&self, stretch: Range<usize>) -> FixedBitSet {
        let mut assigned = FixedBitSet::new();
        for Instruction { op, .. } in &self.instructions[stretch] {
            assigned.extend(op.assigned());
            if let Op::Spawn(children) = op {
                assigned.extend(
                    children.iter().flat_map(|&it| self.routines[it].shared.iter().flatten().copied()),
                );
            }
        }
        assigned
    }

    /// Whether the functions with frames branch on an unsettled value, or never branch and so never end.
    fn has_unsettled_callee(&self) -> bool {
        let start = self.callees.first().map_or(self.instructions.len(), |callee| callee.entry);
        self.unsettled_branches.range(start..).next().is_some()
            || !self.instructions[start..].iter().any(|it| matches!(it.op, Op::JumpUnless(..)))
    }

    /// Whether this instruction counts the rounds of a loop that its own registers bring to an end.
    fn is_counted(&self, at: usize) -> bool {
        let Instruction { op: Op::Iterate { body, .. }, awaiting: false, .. } = &self.instructions[at] else {
            return false;
        };
        if self.unsettled_branches.range(body.clone()).any(|(_, region)| region.end >= body.end) {
            return false;
        }
        // `while true` and its like never end, and the bound cuts them far sooner than the other limits.
        let (mut assigned, mut carries) = (FixedBitSet::new(), false);
        for Instruction { op, .. } in self.instructions[body.clone()].iter().rev() {
            assigned.extend(op.assigned());
            carries |= matches!(op, Op::Assign(_, value) if value.mentions(&|it| assigned.contains(it)));
        }
        let can_leave = |branch: usize| match &self.instructions[branch].op {
            Op::JumpUnless(test, _) => {
                test.mentions(&|it| assigned.contains(it)) && self.region(branch).end >= body.end
            }
            _ => false,
        };
        carries && body.clone().any(can_leave)
    }
}
