//! Machine steps, certification in the capped memory, races, and a plain search of all states.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::program::{LOCATIONS, Mode, Op, Statement, Value};
use super::rules::{Literal, Model, Rules, Step};
use super::state::{Item, State};

/// How many reservations a thread may hold at once.
const RESERVATIONS: usize = 3;

#[derive(Default)]
pub struct Behaviour {
    pub outcomes: BTreeSet<String>,
    pub undefined: bool,
    pub racy: bool,
}

struct Search<'a> {
    rules: Rules<'a>,
    /// Which of a thread's machine steps are certified, in the order in which they are tried.
    certified: FxHashMap<(usize, State), Vec<Vec<bool>>>,
    /// The states from which a thread has been run in search of a race.
    watched: FxHashSet<(usize, State)>,
    work: usize,
}

/// `None` if it takes more than `budget` steps.
pub fn behaviour(rules: Rules<'_>, budget: usize) -> Option<Behaviour> {
    let mut search = Search { rules, certified: Default::default(), watched: Default::default(), work: 0 };
    let (mut stack, mut seen) = (vec![State::initial()], FxHashSet::default());
    let mut run_alone = FxHashSet::default();
    let (threads, mut found) = (0..rules.program.0.len(), Behaviour::default());
    while let Some(state) = stack.pop() {
        if search.work > budget {
            return None;
        }
        if threads.clone().all(|me| rules.ahead(&state, me).is_empty() && !state.owes(me)) {
            found.outcomes.insert(search.outcome(&state));
        }
        for me in threads.clone() {
            if run_alone.insert((me, state.alone(me))) {
                found.undefined = found.undefined || search.reaches(&state, me, |it| it.threads[me].failed);
                found.racy = found.racy || search.reaches(&state, me, |it| is_about_to_race(rules, it, me));
            }
            for step in search.machine_steps(&state, me) {
                found.racy = found.racy || search.opens_pf_race(&step, me);
                let next = step.state.spaced();
                if !next.threads[me].failed && seen.insert(next.clone()) {
                    stack.push(next);
                }
            }
        }
    }
    Some(found)
}

/// Definition 4.8, and its like for SC.
fn is_about_to_race(rules: Rules<'_>, state: &State, me: usize) -> bool {
    let Some(statement) = rules.current(state, me) else { return false };
    let Some(at) = statement.location() else { return false };
    let mut unseen = state.messages(at).filter(|it| rules.is_in_l(at) && it.0.to > state.threads[me].cur[at]);
    match (rules.model, statement.op) {
        (Model::Sc(_), _) => unseen.next().is_some(),
        (Model::Ra(_), Op::Load { .. } | Op::Await { .. } | Op::Update { .. }) => {
            unseen.any(|it| !statement.mode.acquires() || it.1.mode != Mode::Rel)
        }
        _ => false,
    }
}

impl Search<'_> {
    fn outcome(&self, state: &State) -> String {
        let registers =
            self.rules.program.registers().map(|(thread, it)| state.threads[thread].registers[it]);
        let memory = (0..LOCATIONS.len()).map(|at| state.messages(at).last().unwrap().1.value);
        let show = |value: Value| value.map_or("undef".into(), |value| value.to_string());
        registers.chain(memory).map(show).collect::<Vec<_>>().join(" ")
    }

    /// Whether the thread gets there alone, with no cap and no certification.
    fn reaches(&self, state: &State, me: usize, goal: impl Fn(&State) -> bool + Copy) -> bool {
        let mut state = state.clone();
        state.cancel(me);
        let state = state.spaced();
        goal(&state)
            || self.rules.program_steps(&state, me).iter().any(|step| self.reaches(&step.state, me, goal))
    }

    /// Cancellations, one step or none, reservations, and a certification.
    fn machine_steps(&mut self, state: &State, me: usize) -> Vec<Step> {
        let mut state = state.clone();
        state.cancel(me);
        let state = state.spaced();
        let key = (me, state.alone(me));
        let mut verdicts = self.certified.remove(&key).unwrap_or_default();
        let mut steps = self.rules.program_steps(&state, me);
        steps.extend(self.rules.promise_steps(&state, me));
        steps.push(state.into());
        let mut certified = Vec::new();
        for (index, Step { mut state, read, relaxed_write }) in steps.into_iter().enumerate() {
            if verdicts.get(index).is_some_and(|known| !known.contains(&true)) {
                continue;
            }
            // Spacing renames the timestamp, so the message is found again by its rank.
            let rank =
                relaxed_write.map(|(at, to)| (at, state.messages(at).filter(|it| it.0.to < to).count()));
            state = state.spaced();
            let states = self.reservations(state, me, (0, 0), RESERVATIONS);
            self.work += states.len();
            if index == verdicts.len() {
                verdicts.push(states.iter().map(|state| self.is_consistent(state, me)).collect());
            }
            for (state, _) in states.into_iter().zip(&verdicts[index]).filter(|it| *it.1) {
                let relaxed_write = rank.map(|(at, rank)| (at, state.messages(at).nth(rank).unwrap().0.to));
                certified.push(Step { state, read, relaxed_write });
            }
        }
        self.certified.insert(key, verdicts);
        certified
    }

    /// The state with each set of at most `left` reservations, in the gaps from `first` on.
    fn reservations(&self, state: State, me: usize, first: (usize, u8), left: usize) -> Vec<State> {
        let (literal, ahead) = (self.rules.has(Literal::Reservations), self.rules.ahead(&state, me));
        let mut all = Vec::new();
        for at in (0..LOCATIONS.len()).filter(|_| left > 0 && state.owes(me)) {
            let may_use = |it: &&Statement| literal || matches!(it.op, Op::Update { .. });
            let writes = ahead.iter().filter(may_use).filter(|it| it.writes(at)).count();
            let held =
                state.memory.iter().filter(|it| (it.at, it.owner, it.message) == (at, Some(me as u8), None));
            if held.count() >= writes {
                continue;
            }
            for (start, _) in state.gaps(at).into_iter().filter(|gap| (at, gap.0) >= first) {
                for from in start..=start + u8::from(literal) {
                    let mut state = state.clone();
                    state.put(Item { at, from, to: start + 2, message: None, owner: Some(me as u8) });
                    all.extend(self.reservations(state, me, (at, start + 3), left - 1));
                }
            }
        }
        all.push(state);
        all
    }

    /// Definition 3.1.
    fn is_consistent(&mut self, state: &State, me: usize) -> bool {
        if !state.owes(me) {
            return true;
        }
        let mut alone = state.clone().spaced();
        for at in (0..LOCATIONS.len()).filter(|_| !self.rules.has(Literal::Reservations)) {
            for (start, _) in alone.gaps(at) {
                alone.put(Item { at, from: start + 1, to: start + 2, message: None, owner: Some(me as u8) });
            }
        }
        alone.cap();
        alone.cancel(me);
        self.can_fulfil(alone, me, &mut FxHashSet::default())
    }

    fn can_fulfil(&mut self, state: State, me: usize, tried: &mut FxHashSet<State>) -> bool {
        if !state.owes(me) || state.threads[me].failed {
            return true;
        }
        let state = state.spaced();
        let mut steps = self.rules.program_steps(&state, me);
        if self.rules.has(Literal::Promises) {
            if !tried.insert(state.clone()) {
                return false;
            }
            steps.extend(self.rules.promise_steps(&state, me));
        }
        self.work += steps.len();
        steps.into_iter().any(|step| self.can_fulfil(step.state, me, tried))
    }

    /// Definition 4.2.
    fn opens_pf_race(&mut self, step: &Step, writer: usize) -> bool {
        let is_pf = matches!(self.rules.model, Model::Pf(_));
        let Some(written) = step.relaxed_write.filter(|it| is_pf && self.rules.is_in_l(it.0)) else {
            return false;
        };
        let mut state = step.state.clone();
        let item = state.memory.iter_mut().find(|it| (it.at, it.to) == written).unwrap();
        item.message.as_mut().unwrap().watched = true;
        (0..self.rules.program.0.len()).any(|me| me != writer && self.reads_watched(state.clone(), me))
    }

    fn reads_watched(&mut self, state: State, me: usize) -> bool {
        !state.threads[me].failed
            && self.watched.insert((me, state.clone()))
            && self.machine_steps(&state, me).into_iter().any(|step| {
                step.read.is_some_and(|it| it.watched) || self.reads_watched(step.state.spaced(), me)
            })
    }
}
