//! What a thread has only in some programs: call frames, blocks that it allocates, and threads that it starts.

use std::collections::BTreeMap;

use super::{Action, Halt, Limit, Thread};
use crate::code::{Code, Expression, Op, Pool};
use crate::limits;
use crate::operator::{BinaryOp, Fault};
use crate::value::{Pointer, Value};

/// What [`Action::Spawn`] asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spawning {
    /// Run all of [`Thread::children`] to their ends, and answer with [`Thread::join`].
    Par,
    /// Begin this routine with [`Thread::start`], and answer at once with [`Thread::resume_start`].
    Start(usize),
    /// Wait until this routine is done, and answer with [`Thread::resume_join`].
    Join(usize),
}

/// How many blocks or threads have been taken from each pool.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Taken(BTreeMap<Pool, usize>);

impl Taken {
    pub fn include(&mut self, other: &Self) {
        for (&pool, &count) in &other.0 {
            self.0.entry(pool).and_modify(|own| *own = count.max(*own)).or_insert(count);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Pool, usize)> + use<> {
        self.0.clone().into_iter()
    }

    fn count(&self, pool: Pool) -> usize {
        self.0.get(&pool).copied().unwrap_or(0)
    }
}

/// A call in progress. A function has one set of registers, so a frame keeps those of the call around it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Frame {
    call: usize,
    callee: usize,
    pub saved: Vec<Value>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Runtime {
    pub frames: Vec<Frame>,
    pub taken: Taken,
    /// While it joins a symbolic handle: the routine that it asks about, and whether that is the one.
    guess: Option<(usize, bool)>,
    /// It only finds out what it could ask for: reads give `undef`, and nothing is written.
    pub is_surveying: bool,
}

static NOTHING_TAKEN: Taken = Taken(BTreeMap::new());

impl Thread {
    /// A routine that runs as [`Runtime::is_surveying`] says.
    pub(crate) fn surveying(code: &Code, routine: usize, arguments: Vec<Value>) -> Self {
        let runtime = Some(Box::new(Runtime { is_surveying: true, ..Runtime::default() }));
        let mut thread = Self { runtime, ..Self::unstarted(code, routine, false, None) };
        thread.registers.iter_mut().zip(arguments).for_each(|(register, argument)| *register = argument);
        thread.run(code);
        thread
    }

    pub(super) fn is_surveying(&self) -> bool {
        self.runtime.as_ref().is_some_and(|runtime| runtime.is_surveying)
    }

    pub(super) fn runtime(&mut self) -> &mut Runtime {
        self.runtime.get_or_insert_default()
    }

    pub(crate) fn taken(&self) -> &Taken {
        self.runtime.as_ref().map_or(&NOTHING_TAKEN, |runtime| &runtime.taken)
    }

    fn frames(&self) -> &[Frame] {
        self.runtime.as_ref().map_or(&[], |runtime| &runtime.frames)
    }

    pub(super) fn evaluate_all(&self, expressions: &[Expression]) -> Result<Vec<Value>, Fault> {
        expressions.iter().map(|expression| self.evaluate(expression)).collect()
    }

    /// The limit that one more call would pass.
    pub(super) fn limit_of_call(&self, code: &Code, callee: usize) -> Option<Limit> {
        let depth = self.frames().iter().filter(|frame| frame.callee == callee).count();
        if code.routines[self.routine].callees[callee].is_bounded && depth > code.unroll as usize {
            return Some(Limit::RecursionBound(self.span(code)));
        }
        (self.frames().len() == limits::CALL_DEPTH).then(|| Limit::CallDepth(self.span(code)))
    }

    pub(super) fn call(
        &mut self,
        code: &Code,
        callee: usize,
        arguments: &[Expression],
    ) -> Result<Option<Action>, Fault> {
        if self.limit_of_call(code, callee).is_some() {
            return Ok(Some(Action::Halt(Halt::Cut)));
        }
        let (called, values) = (&code.routines[self.routine].callees[callee], self.evaluate_all(arguments)?);
        if let Some(taint) = &mut self.taint {
            taint.enter(called.registers.clone(), arguments, &self.registers);
        }
        let fresh = values.into_iter().chain(std::iter::repeat(Value::Int(0))).take(called.registers.len());
        let saved = self.registers.splice(called.registers.clone(), fresh).collect();
        let call = std::mem::replace(&mut self.at, called.entry);
        self.runtime().frames.push(Frame { call, callee, saved });
        Ok(None)
    }

    pub(super) fn leave(&mut self, code: &Code, result: usize) {
        let Frame { call, callee, saved } =
            self.runtime().frames.pop().expect("only a call reaches a return");
        let (value, registers) =
            (self.registers[result].clone(), code.routines[self.routine].callees[callee].registers.clone());
        self.at = call;
        let to = self.op(code).assigned().expect("a call has a result");
        self.taint.iter_mut().for_each(|taint| taint.leave(registers.clone(), result, to));
        self.registers.splice(registers, saved);
        self.assign(to, value);
    }

    fn pool(&self, cells: u32) -> Pool {
        Pool { routine: self.routine, instruction: self.at, cells }
    }

    /// What the pool hands out next, if it has that many.
    fn next_of(&self, code: &Code, pool: Pool) -> Option<usize> {
        code.routines[self.routine].pools.get(&pool)?.get(self.taken().count(pool)).copied()
    }

    /// Taking is an effect: a round of `await` that does so is not like the one before.
    fn take(&mut self, pool: Pool) {
        *self.runtime().taken.0.entry(pool).or_default() += 1;
        self.effects += 1;
    }

    pub(super) fn allocate(
        &mut self,
        code: &Code,
        to: usize,
        cells: &Expression,
    ) -> Result<Option<Action>, Fault> {
        let pool = match self.evaluate(cells)? {
            Value::Int(cells @ 1..) => self.pool(cells.try_into().unwrap_or(u32::MAX)),
            Value::Undef if self.is_surveying() => return Ok(self.assign(to, Value::Undef)),
            Value::Undef | Value::Symbolic(_) => return Ok(Some(Action::Halt(Halt::Cut))),
            _ => return Err(Fault::WrongOperand),
        };
        let block = match self.next_of(code, pool) {
            _ if self.is_surveying() => Value::Undef,
            Some(object) => Value::Pointer(Pointer { object: object as u32, offset: 0 }),
            None => return Ok(Some(Action::Halt(Halt::Cut))),
        };
        self.take(pool);
        Ok(self.assign(to, block))
    }

    pub(super) fn begin_start(&self, code: &Code, arguments: &[Expression]) -> Result<Action, Fault> {
        self.evaluate_all(arguments)?;
        Ok(if self.is_surveying() || self.next_of(code, self.pool(0)).is_some() {
            Action::Spawn
        } else {
            Action::Halt(Halt::Cut)
        })
    }

    /// A handle is the number of its routine. A symbolic one is compared with each in turn.
    pub(super) fn begin_join(&mut self, code: &Code, handle: &Expression) -> Result<Action, Fault> {
        let is_started =
            |routine: &usize| code.routines.get(*routine).is_some_and(|it| it.runs_beside_parent());
        match (self.evaluate(handle)?, self.runtime().guess) {
            (_, Some((_, true))) => Ok(Action::Spawn),
            (Value::Int(routine), _) => {
                self.runtime().guess = Some((
                    usize::try_from(routine).ok().filter(is_started).ok_or(Fault::WrongOperand)?,
                    true,
                ));
                Ok(Action::Spawn)
            }
            (handle @ Value::Symbolic(_), last) => {
                let next = (last.map_or(0, |last| last.0 + 1)..code.routines.len())
                    .find(is_started)
                    .ok_or(Fault::WrongOperand)?;
                self.runtime().guess = Some((next, false));
                Ok(Action::Branch(Some(BinaryOp::Equal.apply(handle, Value::Int(next as i64))?)))
            }
            _ => Err(Fault::WrongOperand),
        }
    }

    /// Whether the answer was to a question about a handle.
    pub(super) fn decide_handle(&mut self, truth: bool) -> bool {
        let guess = self.runtime.as_mut().and_then(|runtime| runtime.guess.as_mut());
        guess.map(|guess| guess.1 = truth).is_some()
    }

    /// What its action asks for, if that is [`Action::Spawn`].
    pub fn spawning(&self, code: &Code) -> Spawning {
        match (self.op(code), self.runtime.as_ref().and_then(|runtime| runtime.guess)) {
            (Op::Start { .. }, _) => Spawning::Start(self.next_of(code, self.pool(0)).unwrap_or(0)),
            (Op::Join { .. }, Some((routine, _))) => Spawning::Join(routine),
            _ => Spawning::Par,
        }
    }

    /// Goes on after [`Spawning::Start`], with the new thread's handle.
    pub fn resume_start(&mut self, code: &Code) {
        if let Spawning::Start(routine) = self.spawning(code) {
            self.take(self.pool(0));
            self.resume_with(code, Value::Int(routine as i64));
        }
    }

    /// Goes on after [`Spawning::Join`], with what the thread's function returned.
    pub fn resume_join(&mut self, code: &Code, joined: &Self) {
        self.runtime().guess = None;
        let result = code.routines[joined.routine].result;
        self.resume_with(code, result.map_or(Value::Int(0), |result| joined.registers[result].clone()));
    }

    fn resume_with(&mut self, code: &Code, value: Value) {
        if let Some(to) = self.op(code).assigned() {
            self.assign(to, value);
            self.run(code);
        }
    }

    /// In a survey, passes a `spawn`. Gives which thread of its pool that was, and the arguments.
    pub(crate) fn skip_start(&mut self, code: &Code) -> ((Pool, usize), Vec<Value>) {
        let (pool, arguments) = (self.pool(0), self.start_arguments(code));
        let place = (pool, self.taken().count(pool));
        self.take(pool);
        self.resume_with(code, Value::Undef);
        (place, arguments)
    }

    pub(super) fn start_arguments(&self, code: &Code) -> Vec<Value> {
        let Op::Start { arguments, .. } = self.op(code) else { return Vec::new() };
        self.evaluate_all(arguments).expect("they were evaluated before this became the action")
    }

    /// In a survey, passes children that took this much and may have assigned anything.
    pub(crate) fn skip_children(&mut self, code: &Code, taken: &Taken) {
        for &register in
            self.children(code).iter().flat_map(|&child| code.routines[child].shared.iter().flatten())
        {
            self.registers[register] = Value::Undef;
        }
        self.runtime().taken.include(taken);
        self.join(code, std::iter::empty());
    }
}
