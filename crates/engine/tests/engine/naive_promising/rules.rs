//! The steps of a thread: Fig. 7 of the PS^IR paper, with the promises of Fig. 5 of the PS2.1 paper.

use super::program::{Change, LOCATIONS, Mode, Op, Operand, Program, Statement, Value};
use super::state::{Item, Message, State, Time, View, is_within, join};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    Vrc11,
    PsIr,
    Ps2,
    /// The L-machines, each with which locations are in L.
    Pf([bool; 2]),
    Ra([bool; 2]),
    Sc([bool; 2]),
}

#[derive(Clone, Copy)]
pub struct Rules<'a> {
    pub program: &'a Program,
    pub model: Model,
    pub literal: &'a [Literal],
}

/// Steps of the papers that can only hinder. With all of them at once, few programs are small enough.
#[derive(Clone, Copy, PartialEq)]
pub enum Literal {
    /// Plain writes that close a gap.
    Writes,
    /// Reservations for plain writes, and ones that touch nothing. Without them, each gap is taken to have one.
    Reservations,
    /// Promises within a certification.
    Promises,
}

pub struct Step {
    pub state: State,
    pub read: Option<Message>,
    /// The location and the timestamp of a write in mode `rlx`.
    pub relaxed_write: Option<(usize, Time)>,
}

impl From<State> for Step {
    fn from(state: State) -> Self {
        Self { state, read: None, relaxed_write: None }
    }
}

/// What a comparison can give.
fn equals(value: Value, constant: u8) -> Vec<bool> {
    value.map_or(vec![true, false], |value| vec![value == constant])
}

impl Rules<'_> {
    pub fn has(&self, steps: Literal) -> bool {
        self.literal.contains(&steps)
    }

    fn promises_messages(&self) -> bool {
        !matches!(self.model, Model::Vrc11 | Model::PsIr)
    }

    pub fn is_in_l(&self, at: usize) -> bool {
        matches!(self.model, Model::Pf(set) | Model::Ra(set) | Model::Sc(set) if set[at])
    }

    fn synchronises(&self, at: usize) -> bool {
        self.is_in_l(at) && !matches!(self.model, Model::Pf(_))
    }

    /// The timestamp below which the thread can neither read nor write.
    fn floor(&self, state: &State, me: usize, at: usize) -> Time {
        match self.model {
            Model::Sc(set) if set[at] => state.messages(at).last().unwrap().0.to,
            _ => state.threads[me].cur[at],
        }
    }

    pub fn ahead(&self, state: &State, me: usize) -> &[Statement] {
        &self.program.0[me][state.threads[me].next..]
    }

    /// The statement that the thread is about to run, once past its guard.
    pub fn current(&self, state: &State, me: usize) -> Option<Statement> {
        self.ahead(state, me).first().copied().filter(|it| it.guard.is_none() || state.threads[me].entered)
    }

    /// The steps of the program that leave the thread well-formed. Their timestamps are not spaced yet.
    pub fn program_steps(&self, state: &State, me: usize) -> Vec<Step> {
        let (thread, mut next) = (state.threads[me], state.clone());
        let Some(&Statement { guard, op, mode }) = self.ahead(state, me).first() else { return Vec::new() };
        (next.threads[me].next, next.threads[me].entered) = (thread.next + 1, false);
        if let Some(guard) = guard.filter(|_| !thread.entered) {
            let mut entered = state.clone();
            entered.threads[me].entered = true;
            let branch = |truth| if truth == guard.holds { entered.clone() } else { next.clone() }.into();
            return equals(thread.registers[guard.register], guard.value).into_iter().map(branch).collect();
        }
        let evaluate = |operand| match operand {
            Operand::Constant(value) => Some(value),
            Operand::Register(number) => thread.registers[number],
        };
        let failed = || {
            let mut failed = next.clone();
            failed.threads[me].failed = true;
            Step::from(failed)
        };
        let mut steps = Vec::new();
        match op {
            Op::Fail => steps.push(failed()),
            Op::Fence => steps.extend(self.fence(next.clone(), me, mode).map(Step::from)),
            Op::Store { at, value } => steps = self.writes(&next, me, at, (evaluate(value), mode), None),
            Op::Await { at, value } => {
                for (item, old) in state.messages(at).filter(|it| it.0.to >= self.floor(state, me, at)) {
                    for succeeds in equals(old.value, value) {
                        let after = self.read(if succeeds { &next } else { state }.clone(), me, item, mode);
                        steps.extend((after != *state).then(|| Step { read: Some(old), ..after.into() }));
                    }
                }
            }
            Op::Load { to, at } | Op::Update { to, at, .. } => {
                for (item, old) in state.messages(at).filter(|it| it.0.to >= self.floor(state, me, at)) {
                    let mut after = self.read(next.clone(), me, item, mode);
                    after.threads[me].registers[to] = old.value;
                    let (succeeds, new) = match op {
                        Op::Update { change: Change::Exchange(new), .. } => (vec![true], evaluate(new)),
                        Op::Update { change: Change::Increment, .. } => {
                            (vec![true], old.value.map(|it| it + 1))
                        }
                        Op::Update { change: Change::Cas(expected, new), .. } => {
                            (equals(old.value, expected), evaluate(new))
                        }
                        _ => (vec![false], None),
                    };
                    let mode = if mode.releases() { Mode::Rel } else { Mode::Rlx };
                    for succeeds in succeeds {
                        let ways = match succeeds {
                            true => self.writes(&after, me, at, (new, mode), Some(item)),
                            false => vec![after.clone().into()],
                        };
                        steps.extend(ways.into_iter().map(|step| Step { read: Some(old), ..step }));
                    }
                }
            }
        }
        match op {
            Op::Load { to, at } if self.model == Model::PsIr && self.races(state, me, at, mode) => {
                next.threads[me].registers[to] = None;
                steps.push(next.into());
            }
            Op::Await { at, .. } if self.model == Model::PsIr && self.races(state, me, at, mode) => {
                steps.push(next.into())
            }
            Op::Load { at, .. } | Op::Await { at, .. } | Op::Store { at, .. } | Op::Update { at, .. }
                if self.races(state, me, at, mode) =>
            {
                steps.push(failed())
            }
            _ => {}
        }
        steps.retain(|Step { state, .. }| state.promises(me).all(|it| state.threads[me].cur[it.at] < it.to));
        steps
    }

    fn races(&self, state: &State, me: usize, at: usize, mode: Mode) -> bool {
        let mut unseen = state.messages(at).filter(|it| it.0.to > state.threads[me].cur[at]);
        !self.promises_messages()
            && (state.promised[at].is_some_and(|owner| owner != me as u8)
                || unseen.any(|it| mode == Mode::Na || it.1.mode == Mode::Na))
    }

    fn read(&self, mut state: State, me: usize, item: Item, mode: Mode) -> State {
        let (thread, view) = (&mut state.threads[me], item.message.unwrap().view);
        thread.cur[item.at] = item.to;
        if mode.acquires() || self.synchronises(item.at) {
            thread.cur = join(thread.cur, view);
        }
        thread.acq = join(thread.acq, if mode == Mode::Na { thread.cur } else { join(thread.cur, view) });
        state
    }

    fn fence(&self, mut state: State, me: usize, mode: Mode) -> Option<State> {
        if state.owes(me) && (mode == Mode::Sc || (mode.releases() && self.promises_messages())) {
            return None;
        }
        let thread = &mut state.threads[me];
        if mode == Mode::Sc {
            state.sc = join(state.sc, thread.acq);
            thread.acq = state.sc;
        }
        if mode.acquires() {
            thread.cur = thread.acq;
        }
        if mode.releases() {
            thread.rel.fill(thread.cur);
        }
        Some(state)
    }

    /// The intervals that a new message can take: in a gap, or at the front of a promise of its own.
    fn intervals(&self, state: &State, me: usize, at: usize, may_touch: bool) -> Vec<(Time, Time)> {
        let mut intervals = Vec::new();
        for (start, end) in state.gaps(at) {
            // In PS2.1, no new message may end where an existing one begins.
            let closing = end.filter(|_| self.has(Literal::Writes) && !self.promises_messages());
            for to in closing.into_iter().chain([start + 2]) {
                intervals.push((start + 1, to));
                intervals.extend(may_touch.then_some((start, to)));
            }
        }
        intervals.extend(state.promises(me).filter(|it| it.at == at).map(|it| (it.from, it.from + 2)));
        intervals.retain(|it| it.1 > self.floor(state, me, at));
        intervals
    }

    fn writes(
        &self,
        state: &State,
        me: usize,
        at: usize,
        (value, mode): (Value, Mode),
        read: Option<Item>,
    ) -> Vec<Step> {
        let own = || state.promises(me).filter(|it| it.at == at);
        if mode == Mode::Rel && own().next().is_some() {
            return Vec::new();
        }
        let added = self.intervals(state, me, at, self.has(Literal::Writes) || read.is_some()).into_iter();
        let fulfilled = own().filter(|it| mode == Mode::Rlx && it.to > state.threads[me].cur[at]);
        let places = added.map(|it| (it, None)).chain(fulfilled.map(|it| ((it.from, it.to), it.message)));
        let mut steps = Vec::new();
        for ((from, to), promise) in places.filter(|it| read.is_none_or(|read| read.to == it.0.0)) {
            let mut state = state.clone();
            let thread = &mut state.threads[me];
            (thread.cur[at], thread.rel[at][at]) = (to, to);
            thread.acq = join(thread.acq, thread.cur);
            if mode == Mode::Rel || self.synchronises(at) {
                thread.rel[at] = join(thread.rel[at], thread.cur);
            }
            let passed_on = read.map_or(View::default(), |it| it.message.unwrap().view);
            let view = if mode == Mode::Na { View::default() } else { join(thread.rel[at], passed_on) };
            if promise.is_some_and(|promise| promise.value != value || !is_within(view, promise.view)) {
                continue;
            }
            let message = Some(Message { value, view, mode, watched: false });
            state.put(Item { at, from, to, message, owner: None });
            if mode == Mode::Na && state.promised[at] == Some(me as u8) {
                let mut paid = state.clone();
                paid.promised[at] = None;
                steps.push(paid.into());
            }
            steps.push(Step { state, read: None, relaxed_write: (mode == Mode::Rlx).then_some((at, to)) });
        }
        steps
    }

    /// Every promise, with any value, interval and view, and every lowering.
    pub fn promise_steps(&self, state: &State, me: usize) -> Vec<Step> {
        let mut steps = Vec::new();
        for at in 0..LOCATIONS.len() {
            if self.model == Model::PsIr && state.promised[at].is_none() {
                let mut state = state.clone();
                state.promised[at] = Some(me as u8);
                steps.push(state.into());
            } else if self.promises_messages() && !self.is_in_l(at) {
                let own: Vec<Item> = state.promises(me).filter(|it| it.at == at).collect();
                let mut items = Vec::new();
                // Undefined behaviour would certify any number, but a run that ends fulfils each.
                if own.len() < self.ahead(state, me).iter().filter(|it| it.writes(at)).count() {
                    for (from, to) in self.intervals(state, me, at, true) {
                        for view in views(state, at, to) {
                            items.extend((0..=self.program.largest_value()).map(|value| {
                                let message =
                                    Message { value: Some(value), view, mode: Mode::Rlx, watched: false };
                                Item { at, from, to, message: Some(message), owner: Some(me as u8) }
                            }));
                        }
                    }
                }
                for item in own {
                    let old = item.message.unwrap();
                    let lower =
                        views(state, at, item.to).filter(|&it| it != old.view && is_within(it, old.view));
                    items.extend(lower.map(|view| Item { message: Some(Message { view, ..old }), ..item }));
                }
                steps.extend(items.into_iter().map(|item| {
                    let mut state = state.clone();
                    state.put(item);
                    Step::from(state)
                }));
            }
        }
        steps
    }
}

/// Every view that a message at this timestamp can carry.
fn views(state: &State, at: usize, time: Time) -> impl Iterator<Item = View> {
    state.messages(1 - at).map(move |(other, _)| if at == 0 { [time, other.to] } else { [other.to, time] })
}
