//! The papers' program transformations, wherever their shape fits. Whether one is sound is up to the model.

use std::collections::BTreeSet;

use crate::ast::{
    Access, Block, Expr, ExprKind, Format, Owner, Place, Program, Rmw, Statement, StatementKind,
    assigned_registers,
};
use crate::condition::Observable;
use crate::diagnostic::Span;
use crate::mode::{AccessKind, Mode};
use crate::value::{Pointer, Value};

/// No more of one kind are listed.
const OF_A_KIND: usize = 24;

/// One access or fence of C.
pub type Operation = (AccessKind, Mode);

/// The changes that the papers ask a model to allow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transform {
    /// Swaps two neighbouring statements of these kinds.
    Reorder(Operation, Operation),
    /// The first stays, and the second goes.
    Merge(Operation, Operation),
    /// Gives an access or a fence a stronger mode.
    Strengthen,
    /// Keeps a location that one thread uses in a register.
    Promote {
        /// Inline assembly stores to the location.
        assembly: bool,
    },
    /// Adds a load of this mode, whose value is not used.
    IntroduceLoad(Mode),
    /// Runs two threads one after the other.
    Sequentialise {
        /// The threads have no interaction through inline assembly.
        nitia: bool,
        /// An `sc` fence parts them.
        fenced: bool,
    },
}

/// A program after one change.
pub struct Rewrite {
    /// The kind of change.
    pub transform: Transform,
    /// The change in words, with its lines.
    pub title: String,
    /// What the program has become.
    pub program: Program,
}

/// An access somewhere in a block. One through a pointer or in a call may go anywhere.
struct Use {
    object: Option<u32>,
    kind: AccessKind,
    mode: Mode,
}

fn uses(block: &[Statement]) -> Vec<Use> {
    fn of(access: &Access, kind: AccessKind) -> Use {
        let object =
            if let Place::Named(at) | Place::Cell(at, _) = &access.place { Some(at.object) } else { None };
        Use { object, kind, mode: access.mode }
    }
    fn within(expression: &Expr) -> Vec<Use> {
        let own = match &expression.kind {
            ExprKind::Load(access) => vec![of(access, AccessKind::Load)],
            ExprKind::Rmw(access, Rmw::CompareExchange { expected, .. }) => {
                vec![of(access, AccessKind::Rmw), of(expected, AccessKind::Rmw)]
            }
            ExprKind::Rmw(access, _) => vec![of(access, AccessKind::Rmw)],
            ExprKind::Call(..) => [AccessKind::Load, AccessKind::Store]
                .map(|kind| Use { object: None, kind, mode: Mode::Tso })
                .into(),
            _ => Vec::new(),
        };
        expression.kind.operands().into_iter().flat_map(within).chain(own).collect()
    }
    let mut all = Vec::new();
    for Statement { kind, .. } in block {
        all.extend(kind.expressions().into_iter().flat_map(within));
        all.extend(kind.blocks().into_iter().flat_map(|inner| uses(inner)));
        all.extend(if let StatementKind::Store(access, _) = kind {
            Some(of(access, AccessKind::Store))
        } else {
            None
        });
    }
    all
}

fn mentions(expression: &Expr, register: &str) -> bool {
    matches!(&expression.kind, ExprKind::Register(name) if name == register)
        || expression.kind.operands().into_iter().any(|operand| mentions(operand, register))
}

/// A statement that is one access to a named location, or one fence.
#[derive(Clone, Copy)]
struct Simple<'a> {
    operation: Operation,
    location: Option<Pointer>,
    sets: Option<&'a String>,
}

fn simple(statement: &Statement) -> Option<Simple<'_>> {
    if statement.kind.expressions().iter().any(|it| it.overwritten_register().is_some()) {
        return None;
    }
    let (access, kind, sets) = match &statement.kind {
        StatementKind::Fence(mode) => {
            return Some(Simple { operation: (AccessKind::Fence, *mode), location: None, sets: None });
        }
        StatementKind::Store(access, _) => (access, AccessKind::Store, None),
        StatementKind::Assign(name, Expr { kind: ExprKind::Load(access), .. }) => {
            (access, AccessKind::Load, Some(name))
        }
        StatementKind::Assign(name, Expr { kind: ExprKind::Rmw(access, _), .. }) => {
            (access, AccessKind::Rmw, Some(name))
        }
        StatementKind::Evaluate(Expr { kind: ExprKind::Rmw(access, _), .. }) => {
            (access, AccessKind::Rmw, None)
        }
        _ => return None,
    };
    let Place::Named(location) = access.place else { return None };
    (uses(std::slice::from_ref(statement)).len() == 1).then_some(Simple {
        operation: (kind, access.mode),
        location: Some(location),
        sets,
    })
}

struct Rewriter<'a> {
    program: &'a Program,
    source: &'a str,
    found: Vec<Rewrite>,
}

/// Each way in which one [`Transform`] applies to the program.
pub fn rewrites(program: &Program, source: &str) -> Vec<Rewrite> {
    let mut rewriter = Rewriter { program, source, found: Vec::new() };
    for (thread, body) in
        program.threads.iter().enumerate().filter(|_| !matches!(program.format, Format::Assembly(_)))
    {
        (1..body.len()).for_each(|second| _ = rewriter.neighbours(thread, second));
        (0..body.len()).for_each(|index| _ = rewriter.strengthen(thread, index));
        rewriter.locations(thread);
        (0..program.threads.len())
            .filter(|&other| other != thread)
            .for_each(|other| rewriter.sequentialise(thread, other));
    }
    rewriter.found
}

impl Rewriter<'_> {
    fn add(&mut self, transform: Transform, title: String, change: impl FnOnce(&mut Program)) {
        let is_alike =
            |other: &&Rewrite| std::mem::discriminant(&other.transform) == std::mem::discriminant(&transform);
        if self.found.iter().filter(is_alike).count() < OF_A_KIND {
            let mut program = self.program.clone();
            change(&mut program);
            self.found.push(Rewrite { transform, title, program });
        }
    }

    fn quote(&self, statement: &Statement) -> String {
        format!("`{}`", statement.span.text(self.source))
    }

    fn neighbours(&mut self, thread: usize, index: usize) -> Option<()> {
        let [early, late] = [index - 1, index].map(|at| &self.program.threads[thread][at]);
        let (first, second, [one, other]) =
            (simple(early)?, simple(late)?, [early, late].map(|it| self.quote(it)));
        let needs = |user: &Statement, set: Option<&String>| {
            set.is_some_and(|name| user.kind.expressions().into_iter().any(|it| mentions(it, name)))
        };
        let ((first_kind, first_mode), (second_kind, second_mode)) = (first.operation, second.operation);
        if first.location != second.location {
            let clash = needs(late, first.sets)
                || needs(early, second.sets)
                || (first.sets.is_some() && first.sets == second.sets);
            let title = format!("Swap {one} and {other}");
            return (!clash).then(|| {
                self.add(Transform::Reorder(first.operation, second.operation), title, |it| {
                    it.threads[thread].swap(index - 1, index)
                })
            });
        }
        let known = match &early.kind {
            StatementKind::Store(_, value) => Some(value.clone()),
            _ => first.sets.map(|name| Expr::register(name, early.span)),
        };
        match (first_kind, second_kind) {
            (AccessKind::Load | AccessKind::Store, AccessKind::Load) => {
                let forwarded = StatementKind::Assign(second.sets?.clone(), known?).at(late.span);
                let title = format!("Take the value of {other} from {one}");
                self.add(Transform::Merge(first.operation, second.operation), title, |it| {
                    it.threads[thread][index] = forwarded
                });
            }
            (AccessKind::Fence, AccessKind::Fence) if second_mode.is_at_most(first_mode) => {
                let title = format!("Drop {other} after {one}");
                self.add(Transform::Merge(first.operation, second.operation), title, |it| {
                    _ = it.threads[thread].remove(index)
                });
            }
            (AccessKind::Store, AccessKind::Store) | (AccessKind::Fence, AccessKind::Fence) => {
                let title = format!("Drop {one} before {other}");
                self.add(Transform::Merge(second.operation, first.operation), title, |it| {
                    _ = it.threads[thread].remove(index - 1)
                });
            }
            _ => {}
        }
        Some(())
    }

    fn strengthen(&mut self, thread: usize, index: usize) -> Option<()> {
        let statement = &self.program.threads[thread][index];
        let stronger = match simple(statement)?.operation {
            (_, Mode::Sc) => return None,
            (_, Mode::Na) => Mode::Rlx,
            (AccessKind::Load, Mode::Rlx | Mode::Con) => Mode::Acq,
            (AccessKind::Store, Mode::Rlx | Mode::Srlx) => Mode::Rel,
            (AccessKind::Load | AccessKind::Store, _) | (_, Mode::AcqRel) => Mode::Sc,
            _ => Mode::AcqRel,
        };
        self.add(Transform::Strengthen, format!("Make {} `{stronger}`", self.quote(statement)), |program| {
            match &mut program.threads[thread][index].kind {
                StatementKind::Fence(mode) | StatementKind::Store(Access { mode, .. }, _) => *mode = stronger,
                StatementKind::Assign(_, value) | StatementKind::Evaluate(value) => {
                    if let ExprKind::Load(access) | ExprKind::Rmw(access, _) = &mut value.kind {
                        access.mode = stronger;
                    }
                }
                _ => {}
            }
        });
        Some(())
    }

    /// Load introduction and register promotion.
    fn locations(&mut self, thread: usize) {
        let (program, none) = (self.program, Span::default());
        let bodies = program
            .threads
            .iter()
            .chain([&program.before, &program.after])
            .chain(program.functions.iter().map(|it| &it.body));
        let (own, all): (Vec<Use>, Vec<Use>) =
            (uses(&program.threads[thread]), bodies.flat_map(|body| uses(body)).collect());
        let registers = assigned_registers(&program.threads[thread]);
        let fresh = |stem: &str| {
            (0..)
                .map(|marks| format!("{stem}{}", "_".repeat(marks)))
                .find(|name| registers.iter().all(|it| it.0 != name))
                .unwrap_or_default()
        };
        for (index, object) in (0..).zip(program.locations.objects()).filter(|it| it.1.length.is_none()) {
            let (name, pointer) = (&object.name, Pointer { object: index, offset: 0 });
            let at = |uses: &'_ [Use]| -> Vec<Operation> {
                uses.iter().filter(|it| it.object == Some(index)).map(|it| (it.kind, it.mode)).collect()
            };
            let (ours, anyones) = (at(&own), at(&all));
            let mode = if anyones.iter().any(|it| it.1 == Mode::Na) { Mode::Na } else { Mode::Rlx };
            if let Ok(load) = ExprKind::Load(Access { place: Place::Named(pointer), mode }).at(none)
                && object.initial != Value::Uninit
            {
                let title = format!("Start thread {thread} with an unused load `[{name}].{mode}`");
                self.add(Transform::IntroduceLoad(mode), title, |it| {
                    it.threads[thread].insert(0, StatementKind::Assign(fresh("unused"), load).at(none))
                });
            }
            let is_observed = program
                .observables
                .iter()
                .any(|it| matches!(it, Observable::Memory(cell) if object.cells().contains(&cell.index())));
            let (mut body, register) = (program.threads[thread].clone(), fresh(&format!("local_{name}")));
            promote(&mut body, pointer, &register);
            let is_private =
                !ours.is_empty() && ours.len() == anyones.len() && !object.escapes && !is_observed;
            if is_private && at(&uses(&body)).is_empty() && object.initial != Value::Uninit {
                body.insert(
                    0,
                    StatementKind::Assign(register, Expr::constant(object.initial.clone(), none)).at(none),
                );
                let assembly = ours.iter().any(|it| it.0 == AccessKind::Store && it.1.is_x86());
                self.add(
                    Transform::Promote { assembly },
                    format!("Keep `{name}` in a register of thread {thread}"),
                    |it| it.threads[thread] = body,
                );
            }
        }
    }

    fn sequentialise(&mut self, first: usize, second: usize) {
        let (program, mut names) = (self.program, BTreeSet::new());
        // Once threads are renumbered, only its name identifies a register.
        if !program
            .threads
            .iter()
            .flat_map(|body| program.registers_in(body))
            .all(|register| names.insert(register.0))
        {
            return;
        }
        let (ours, theirs) = (uses(&program.threads[first]), uses(&program.threads[second]));
        let interacts = |readers: &[Use], writers: &[Use]| {
            readers.iter().filter(|it| it.kind == AccessKind::Load).any(|read| {
                let meets = |write: &Use| read.object.zip(write.object).is_none_or(|(a, b)| a == b);
                writers.iter().any(|write| {
                    write.kind == AccessKind::Store
                        && (read.mode.is_x86() || write.mode.is_x86())
                        && meets(write)
                })
            })
        };
        let nitia = !interacts(&ours, &theirs) && !interacts(&theirs, &ours);
        for fenced in [false, true].into_iter().take(if nitia { 1 } else { 2 }) {
            let title = format!(
                "Run thread {second} after thread {first}{}",
                if fenced { ", with `fence.sc` between" } else { "" }
            );
            self.add(Transform::Sequentialise { nitia, fenced }, title, |program| {
                let (kept, gone) = (first.min(second), first.max(second));
                let fence =
                    Vec::from_iter(fenced.then(|| StatementKind::Fence(Mode::Sc).at(Span::default())));
                program.threads[kept] =
                    [&program.threads[first][..], &fence, &program.threads[second]].concat();
                program.threads.remove(gone);
                for observable in &mut program.observables {
                    if let Observable::Register(Owner::Thread(thread), _) = observable {
                        *thread = if *thread == gone { kept } else { *thread - usize::from(*thread > gone) };
                    }
                }
            });
        }
    }
}

/// Turns the plain loads and stores of a location into uses of a register.
fn promote(block: &mut Block, location: Pointer, register: &str) {
    let is_it = |access: &Access| matches!(access.place, Place::Named(at) if at == location);
    for Statement { kind, span } in block {
        match kind {
            StatementKind::Store(access, value) if is_it(access) => {
                *kind = StatementKind::Assign(register.into(), value.clone())
            }
            StatementKind::Assign(_, value) if matches!(&value.kind, ExprKind::Load(access) if is_it(access)) => {
                *value = Expr::register(register, *span)
            }
            StatementKind::Par(_) => {}
            _ => kind.blocks_mut().into_iter().for_each(|inner| promote(inner, location, register)),
        }
    }
}
