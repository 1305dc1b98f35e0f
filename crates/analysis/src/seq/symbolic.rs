//! Runs a program's tree on symbols, for the proof.
//!
//! [`weaklens_lang::Thread`] takes symbols too, but a proof must see more than it shows: each term that
//! is computed, since even an unused one may fail, and each `freeze` of what may be `undef`. The order of
//! evaluation is that of the lowering: accesses from left to right, and then the operators that remain.
//! The walk is `async` only so that it can pause at each step.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::future::poll_fn;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use weaklens_lang::ast::{Block, Expr, ExprKind, Place, StatementKind};
use weaklens_lang::code::Pure;
use weaklens_lang::operator::{BinaryOp, Fault, UnaryOp};
use weaklens_lang::{Mode, Value};

use super::facts::{Facts, Terms};
use super::lockstep::{Runner, Step};
use super::terms::size;
use super::world::World;
use super::{OLD, Side};

/// The rounds of all loops together, in one run.
const ROUNDS: usize = 2_000;
/// An `await` needs this many rounds to be seen to repeat itself, whatever the unrolling bound.
const LEAST_BOUND: u32 = 3;
const TERM_SIZE: usize = 100;
const MAY_FAIL: Step = Step::Lost("an operator may fail, as arithmetic does on null");
const MAY_STRAY: Step = Step::Lost("the new program may use an address that the old one does not");
const UNKNOWN: Step = Step::Lost("it does not follow a statement or call of this kind");

/// What passes between a walk and its owner at a pause.
#[derive(Default)]
struct Mailbox {
    step: Cell<Option<Step>>,
    landmark: Cell<Option<usize>>,
    answer: Cell<Option<Value>>,
}

pub(super) struct Symbolic<'a> {
    walk: Pin<Box<dyn Future<Output = Step> + 'a>>,
    mailbox: Rc<Mailbox>,
}

impl<'a> Symbolic<'a> {
    /// It adds each term that it computes to `terms`.
    pub fn new(world: &'a World<'a>, side: Side, facts: &'a Facts<'a>, terms: &'a Terms) -> Self {
        let mailbox = Rc::new(Mailbox::default());
        let mut walk = Walk {
            world,
            side,
            facts,
            terms,
            mailbox: mailbox.clone(),
            registers: BTreeMap::new(),
            rounds: 0,
            open_tests: 0,
            loud_steps: 0,
            landmark: None,
        };
        let walk = async move {
            match walk.block(&world.tests[side].program.threads[0]).await {
                Ok(None) => Step::End(world.results.iter().map(|name| walk.register(name)).collect()),
                Ok(Some(_)) => UNKNOWN,
                Err(last) => last,
            }
        };
        Self { walk: Box::pin(walk), mailbox }
    }
}

impl Runner for Symbolic<'_> {
    fn next(&mut self, answer: Value) -> Step {
        self.mailbox.answer.set(Some(answer));
        self.mailbox.landmark.set(None);
        match self.walk.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(last) => last,
            Poll::Pending => self.mailbox.step.take().expect("a walk pauses only at a step"),
        }
    }

    fn landmark(&self) -> Option<usize> {
        self.mailbox.landmark.get()
    }
}

/// The error is the thread's last step.
type Walked<T> = Result<T, Step>;

struct Walk<'a> {
    world: &'a World<'a>,
    side: Side,
    facts: &'a Facts<'a>,
    terms: &'a Terms,
    mailbox: Rc<Mailbox>,
    /// Those of the thread, or of the current call.
    registers: BTreeMap<&'a str, Value>,
    rounds: usize,
    /// Branches so far on something other than a constant.
    open_tests: usize,
    /// Labels and stores so far.
    loud_steps: usize,
    /// For the next step, if that is the first of a loop's round.
    landmark: Option<usize>,
}

fn not(operand: Pure) -> Pure {
    Pure::Unary(UnaryOp::Not, Box::new(operand))
}

/// Whether `&&` and `||` skip it by a branch.
fn has_effects(expression: &Expr) -> bool {
    match &expression.kind {
        ExprKind::Constant(_) | ExprKind::Register(_) => false,
        ExprKind::Binary(BinaryOp::Divide | BinaryOp::Remainder, ..) => true,
        kind @ (ExprKind::Unary(..) | ExprKind::Binary(..)) => kind.operands().into_iter().any(has_effects),
        _ => true,
    }
}

impl<'a> Walk<'a> {
    fn register(&self, name: &str) -> Value {
        self.registers.get(name).cloned().unwrap_or(Value::Int(0))
    }

    /// Pauses at a step, and gives the answer.
    async fn take(&mut self, step: Step) -> Value {
        self.loud_steps += usize::from(!matches!(step, Step::Load { mode: Mode::Na, .. }));
        self.mailbox.step.set(Some(step));
        self.mailbox.landmark.set(self.landmark.take());
        self.mailbox.answer.set(None);
        poll_fn(|_| self.mailbox.answer.take().map_or(Poll::Pending, Poll::Ready)).await
    }

    /// Applies the operators. The old program may be assumed not to fail; the new one must be shown not to.
    fn compute(&self, pure: &Pure) -> Walked<Value> {
        let value = pure.evaluate(&[]).map_err(|fault| {
            // Next to a symbol, the fault may be on a side of `&&` or `||` that is skipped.
            let mut is_certain = fault != Fault::TooLarge;
            pure.leaves(&mut |leaf| is_certain &= matches!(leaf, Pure::Constant(it) if it.is_known()));
            if is_certain { Step::Undefined } else { MAY_FAIL }
        })?;
        if size(&value) > TERM_SIZE {
            return Err(Step::Lost("a term grows too large"));
        }
        self.facts.work.set(self.facts.work.get() + size(&value));
        self.terms.borrow_mut().insert(value.clone());
        if self.side == OLD {
            self.facts.note_computed(&value);
        } else if !self.facts.cannot_fail(&value) {
            return Err(MAY_FAIL);
        }
        Ok(value)
    }

    async fn branch(&mut self, test: &Pure) -> Walked<bool> {
        let value = self.compute(test)?;
        self.open_tests += usize::from(value.truth().is_none());
        Ok(match self.facts.truth(&value) {
            Some(truth) => truth,
            None => self.take(Step::Choose).await == true.into(),
        })
    }

    async fn test(&mut self, test: &'a Expr) -> Walked<bool> {
        let test = self.expression(test).await?;
        self.branch(&test).await
    }

    async fn value(&mut self, expression: &'a Expr) -> Walked<Value> {
        let pure = self.expression(expression).await?;
        self.compute(&pure)
    }

    /// Gives the value of a `return`, if it comes to one.
    async fn block(&mut self, block: &'a Block) -> Walked<Option<Value>> {
        for statement in block {
            if let Some(returned) = Box::pin(self.statement(&statement.kind)).await? {
                return Ok(Some(returned));
            }
        }
        Ok(None)
    }

    async fn statement(&mut self, statement: &'a StatementKind) -> Walked<Option<Value>> {
        match statement {
            StatementKind::Skip => {}
            StatementKind::Evaluate(expression) => drop(self.expression(expression).await?),
            StatementKind::Assign(name, value) => {
                let value = self.value(value).await?;
                self.registers.insert(name, value);
            }
            StatementKind::Store(access, value) => {
                let (pointer, value) = (self.pointer(&access.place).await?, self.expression(value).await?);
                let (address, value) = (self.address(&pointer)?, self.compute(&value)?);
                self.take(Step::Store { address, mode: access.mode, value }).await;
            }
            StatementKind::Free(pointer) => {
                let pointer = self.expression(pointer).await?;
                let address = self.address(&pointer)?;
                self.take(Step::Store { address, mode: Mode::Na, value: Value::Freed }).await;
            }
            StatementKind::If(test, then, otherwise) => {
                let taken = if self.test(test).await? { then } else { otherwise };
                return self.block(taken).await;
            }
            StatementKind::While(..) | StatementKind::DoWhile(..) | StatementKind::Await(_) => {
                return self.repeat(statement).await;
            }
            StatementKind::Assume(test) => self.test(test).await?.then_some(()).ok_or(Step::Stop)?,
            StatementKind::Assert(test) => self.test(test).await?.then_some(()).ok_or(Step::Undefined)?,
            StatementKind::Return(Some(value)) => return self.value(value).await.map(Some),
            StatementKind::Return(None) => return Ok(Some(Value::Int(0))),
            _ => return Err(UNKNOWN),
        }
        Ok(None)
    }

    async fn repeat(&mut self, statement: &'a StatementKind) -> Walked<Option<Value>> {
        let mut open_rounds = 0;
        let mut landmark = self.rounds;
        while self.rounds < ROUNDS && open_rounds <= self.world.codes[self.side].unroll.max(LEAST_BOUND) {
            let (registers, open_tests, loud_steps) =
                (self.registers.clone(), self.open_tests, self.loud_steps);
            (self.rounds, self.landmark) = (self.rounds + 1, Some(landmark));
            self.facts.rounds.set(self.facts.rounds.get() + 1);
            let (returned, goes_on) = match statement {
                StatementKind::While(test, body) => match self.test(test).await? {
                    true => (self.block(body).await?, true),
                    false => (None, false),
                },
                StatementKind::DoWhile(body, test) => match self.block(body).await? {
                    None => (None, self.test(test).await?),
                    returned => (returned, false),
                },
                StatementKind::Await(test) => {
                    let failed = not(self.expression(test).await?);
                    (None, self.branch(&failed).await?)
                }
                _ => return Err(UNKNOWN),
            };
            if returned.is_some() || !goes_on {
                return Ok(returned);
            } else if registers != self.registers {
                landmark = self.rounds;
            } else if loud_steps == self.loud_steps {
                // Nothing has changed, so each round will be like this one. The interpreter sees that only in `await`.
                if !matches!(statement, StatementKind::Await(_)) {
                    self.facts.rounds.set(self.facts.rounds.get() + ROUNDS);
                }
                return Err(Step::Stop);
            }
            open_rounds += u32::from(open_tests != self.open_tests);
        }
        Err(Step::CUT)
    }

    async fn pointer(&mut self, place: &'a Place) -> Walked<Pure> {
        let (world, side) = (self.world, self.side);
        let start = |object| Pure::Constant(Value::Pointer(world.cell(side, object)));
        Ok(match place {
            Place::Named(object) => start(*object),
            Place::Through(pointer) => self.expression(pointer).await?,
            Place::Cell(array, index) => {
                Pure::binary(BinaryOp::Add, start(*array), self.expression(index).await?)
            }
        })
    }

    /// As with operators, the old program may be assumed to stay within its objects.
    fn address(&self, pointer: &Pure) -> Walked<Value> {
        let pointer = self.compute(pointer)?;
        let address =
            if self.facts.is_undef(&pointer) { Value::Undef } else { self.facts.resolved(&pointer) };
        if address.is_known() {
            let own = self.world.value_for(self.side, &address);
            self.world.codes[self.side].cell(&own).map_err(|_| Step::Undefined)?;
            return Ok(address);
        } else if self.side == OLD {
            self.facts.note_accessed(&pointer);
        } else if !self.facts.was_accessed(&pointer) || !self.world.has_one_layout() {
            return Err(MAY_STRAY);
        }
        Ok(pointer)
    }

    /// Takes the expression's steps, and gives the operators that remain to be applied.
    async fn expression(&mut self, expression: &'a Expr) -> Walked<Pure> {
        Box::pin(self.expression_kind(&expression.kind)).await
    }

    async fn expression_kind(&mut self, kind: &'a ExprKind) -> Walked<Pure> {
        Ok(Pure::Constant(match kind {
            ExprKind::Constant(value) => self.world.value_from(self.side, value),
            ExprKind::Register(name) => self.register(name),
            ExprKind::Unary(op, operand) => {
                return Ok(Pure::Unary(*op, Box::new(self.expression(operand).await?)));
            }
            ExprKind::Binary(op, left, right) => return self.binary(*op, left, right).await,
            ExprKind::Load(access) => {
                let pointer = self.pointer(&access.place).await?;
                match self.take(Step::Load { address: self.address(&pointer)?, mode: access.mode }).await {
                    Value::Uninit | Value::Freed => return Err(Step::Undefined),
                    value => value,
                }
            }
            ExprKind::Choice(left, right) => {
                let chosen = if self.take(Step::Choose).await == true.into() { left } else { right };
                self.value(chosen).await?
            }
            ExprKind::Freeze(operand) => match self.value(operand).await? {
                value if self.facts.is_undef(&value) => self.take(Step::Freeze).await,
                value => value,
            },
            ExprKind::Call(name, arguments) => self.call(name, arguments).await?,
            _ => return Err(UNKNOWN),
        }))
    }

    async fn binary(&mut self, op: BinaryOp, left: &'a Expr, right: &'a Expr) -> Walked<Pure> {
        let left = self.expression(left).await?;
        if matches!(op, BinaryOp::And | BinaryOp::Or) && has_effects(right) {
            let mut result = Pure::Constant(self.compute(&not(not(left)))?);
            let goes_on = if op == BinaryOp::And { result.clone() } else { not(result.clone()) };
            if self.branch(&goes_on).await? {
                let right = self.expression(right).await?;
                result = Pure::Constant(self.compute(&not(not(right)))?);
            }
            return Ok(result);
        }
        let right = self.expression(right).await?;
        if matches!(op, BinaryOp::Divide | BinaryOp::Remainder) {
            let nonzero = Pure::binary(BinaryOp::NotEqual, right.clone(), Pure::Constant(Value::Int(0)));
            self.branch(&nonzero).await?.then_some(()).ok_or(Step::Undefined)?;
        }
        Ok(Pure::binary(op, left, right))
    }

    async fn call(&mut self, name: &str, arguments: &'a [Expr]) -> Walked<Value> {
        let functions = &self.world.tests[self.side].program.functions;
        let function = functions.iter().find(|it| it.name == name).ok_or(UNKNOWN)?;
        let mut pures = Vec::new();
        for argument in arguments {
            pures.push(self.expression(argument).await?);
        }
        let parameters = function.parameters.iter().zip(&pures);
        let own =
            parameters.map(|(name, pure)| Ok((name.as_str(), self.compute(pure)?))).collect::<Walked<_>>()?;
        let callers = std::mem::replace(&mut self.registers, own);
        let returned = self.block(&function.body).await?;
        self.registers = callers;
        Ok(returned.unwrap_or(Value::Int(0)))
    }
}
