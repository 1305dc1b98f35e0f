//! What all of a test's executions come to: counts, and a few witnesses for each answer.

mod parallel;

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use weaklens_graph::cat::Role;
use weaklens_lang::operator::Fault;
use weaklens_lang::{Span, Value};

pub use self::parallel::Workers;
use crate::cut::Causes;
use crate::explore::execution::{Ending, Execution};
use crate::explore::{Finding, Goal, Search, Strategy};
use crate::machine::{explore, random, with_machine};
use crate::meter::{Meter, Progress};
use crate::protocol::{OtherRuns, Query, Sampling, Status};
use crate::reexecution::{self, Construction};
use crate::test::Test;

/// A search stops when its outcomes hold this many values, rather than run out of memory.
const OUTCOME_VALUES: usize = 8_000_000;
/// Witnesses are kept for this many outcomes; others are searched for when they are asked for.
const WITNESSED_OUTCOMES: usize = 500;

#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    pub executions: u64,
    /// Some of them have undefined behaviour.
    pub racy: bool,
    pub first: Option<Box<Execution>>,
    pub first_run: Option<u32>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Summary {
    pub status: Status,
    pub cuts: Causes,
    /// Its method can miss executions.
    pub may_miss: bool,
    /// Where a thread first faulted, and how.
    pub fault: Option<(Span, Fault)>,
    /// Sorted by their values.
    pub outcomes: Vec<(Vec<Value>, Tally)>,
    /// The first execution that fails each `undefined_unless` or raises each `flag`, by check.
    pub noticed: BTreeMap<usize, Execution>,
    pub stuck: Option<Execution>,
    pub hang: Option<Execution>,
    pub some_discarded: bool,
    pub undefined: bool,
    pub hangs: bool,
    pub racy: Option<bool>,
    /// As in a [`crate::Report`].
    pub states: Option<u64>,
    pub sampled: Option<Sampling>,
    pub other_runs: Vec<OtherRuns>,
    pub out_of_memory: bool,
    /// Under re-execution, how the graphs were built.
    pub construction: Option<Rc<Construction>>,
}

impl Summary {
    pub async fn of(test: &Test, query: &Query, meter: &Meter) -> Self {
        let Some(kind) = test.model.machine.filter(|_| !test.model.has_axioms || query.random.is_some())
        else {
            return Self::of_graphs(test, query, meter).await;
        };
        with_machine!(kind, test, |machine| match query.random {
            Some(sampling) => random::sample(machine, sampling, query.memory, meter).await,
            None => explore::exhaust(machine, query.memory, true, meter).await,
        })
    }

    async fn of_graphs(test: &Test, query: &Query, meter: &Meter) -> Self {
        let mut tallies = Tallies::new(test);
        if test.model.reexecution.is_some() {
            let construction = reexecution::construct(test, query, meter, &mut tallies).await;
            return Self { construction: Some(Rc::new(construction)), ..tallies.summary(test) };
        }
        let mut search = Search::new(test, Strategy::for_executions(test), Goal::Any);
        while !tallies.is_full()
            && let Some(finding) = meter.next(&mut search, u64::MAX).await
        {
            tallies.record(&mut search, finding, meter);
            if let Some(workers) = meter
                .workers
                .as_deref()
                .filter(|it| search.steps() > parallel::SOLO_STEPS && it.available() > 1)
            {
                return parallel::finish(search, tallies, workers, meter).await.summary(test);
            }
        }
        tallies.close(&search);
        tallies.summary(test)
    }

    /// The status as far as absence goes: what an incomplete method finished, it has not shown to be all.
    pub fn certainty(&self) -> Status {
        self.status.max(if self.may_miss { Status::Bounded } else { Status::Complete })
    }

    /// The outcomes that meet a goal.
    pub fn matching<'a>(
        &'a self,
        test: &'a Test,
        goal: &'a Goal,
    ) -> impl Iterator<Item = &'a (Vec<Value>, Tally)> {
        self.outcomes.iter().filter(|(values, _)| goal.may_hold(&test.program, values))
    }

    pub fn count(&self, test: &Test, goal: &Goal) -> u64 {
        self.matching(test, goal).map(|(_, tally)| tally.executions).sum()
    }

    /// An execution for each kind of undefined behaviour, with the check that it fails unless it is stuck.
    pub fn undefined_executions<'a>(
        &'a self,
        test: &'a Test,
    ) -> impl Iterator<Item = (Option<usize>, &'a Execution)> {
        let failed = self
            .noticed
            .iter()
            .filter(|(check, _)| test.model.plan.checks[**check].role == Role::UndefinedUnless);
        failed
            .map(|(check, execution)| (Some(*check), execution))
            .chain(self.stuck.iter().map(|stuck| (None, stuck)))
    }

    /// One of the executions that meet a goal, counting outcome by outcome.
    pub async fn witness(
        &self,
        test: &Test,
        goal: &Goal,
        mut index: u64,
        meter: &Meter,
    ) -> Option<Execution> {
        for (values, tally) in self.matching(test, goal) {
            match (index, &tally.first) {
                (0, Some(first)) => return Some((**first).clone()),
                _ if index < tally.executions => {
                    return match &self.construction {
                        Some(built) => built.nth_execution(test, &Goal::outcome(values), index, meter).await,
                        None => nth_execution(test, Goal::outcome(values), index, meter).await,
                    };
                }
                _ => index -= tally.executions,
            }
        }
        None
    }
}

/// Whether the first outcome stands for the second, as `undef` stands for any value.
pub(crate) fn covers(wide: &[Value], narrow: &[Value]) -> bool {
    wide.iter().zip(narrow).all(|(wide, narrow)| wide == narrow || *wide == Value::Undef)
}

pub(crate) async fn nth_execution(
    test: &Test,
    goal: Goal,
    mut index: u64,
    meter: &Meter,
) -> Option<Execution> {
    let mut search = Search::new(test, Strategy::for_executions(test), goal);
    while let Some(finding) = meter.next(&mut search, u64::MAX).await {
        match (finding.consistent, index) {
            (false, _) => {}
            (true, 0) => return Some(search.execution(finding.ending)),
            (true, _) => index -= 1,
        }
    }
    None
}

/// A finished run makes the clearer picture.
fn is_clearer(ending: Ending, known: Option<&Execution>) -> bool {
    known.is_none_or(|known| known.ending != Ending::Done && ending == Ending::Done)
}

/// The fields of a [`Summary`] that single findings set.
#[derive(Default)]
struct Notable {
    noticed: BTreeMap<usize, Execution>,
    stuck: Option<Execution>,
    hang: Option<Execution>,
    some_discarded: bool,
}

/// A summary in the making, from the findings of one search or several.
#[derive(Default)]
pub(crate) struct Tallies {
    /// The checks that are not axioms.
    notices: Vec<(usize, Role)>,
    width: usize,
    executions: u64,
    outcomes: FxHashMap<Vec<Value>, Tally>,
    notable: Notable,
    pub stopped: bool,
    pub cuts: Causes,
    pub out_of_memory: bool,
}

impl Tallies {
    pub fn new(test: &Test) -> Self {
        let checks = test.model.plan.checks.iter().enumerate();
        let notices = checks.map(|(index, it)| (index, it.role)).filter(|it| it.1 != Role::Axiom).collect();
        Self { notices, width: test.program.outcome_width, ..Self::default() }
    }

    pub fn is_full(&self) -> bool {
        self.outcomes.len() * self.width >= OUTCOME_VALUES
    }

    /// For the same test, with nothing in it.
    fn blank(&self) -> Self {
        Self { notices: self.notices.clone(), width: self.width, ..Self::default() }
    }

    /// Adds what a later part of the search found.
    fn append(&mut self, later: Self) {
        for (values, tally) in later.outcomes {
            let known = self.outcomes.entry(values).or_default();
            // A witness must be the outcome's first execution.
            if known.executions == 0 {
                known.first = tally.first;
            }
            (known.executions, known.racy) = (known.executions + tally.executions, known.racy || tally.racy);
        }
        let (own, other) = (&mut self.notable, later.notable);
        for (check, execution) in other.noticed {
            if is_clearer(execution.ending, own.noticed.get(&check)) {
                own.noticed.insert(check, execution);
            }
        }
        (own.stuck, own.hang) = (own.stuck.take().or(other.stuck), own.hang.take().or(other.hang));
        own.some_discarded |= other.some_discarded;
        self.stopped |= later.stopped;
        self.cuts.extend(later.cuts);
        self.executions += later.executions;
    }

    pub fn record(&mut self, search: &mut Search<'_>, finding: Finding, meter: &Meter) {
        self.count(search, finding);
        meter.progress.set(Progress { executions: self.executions, ..meter.progress.get() });
    }

    fn count(&mut self, search: &mut Search<'_>, Finding { consistent, ending }: Finding) {
        let summary = &mut self.notable;
        summary.some_discarded |= consistent && ending == Ending::Discarded;
        if !consistent || ending == Ending::Discarded {
            return;
        }
        let mut racy = false;
        for &(check, role) in &self.notices {
            if search.passes(check) == (role == Role::Flag) {
                racy |= role == Role::UndefinedUnless;
                if is_clearer(ending, summary.noticed.get(&check)) {
                    summary.noticed.insert(check, search.execution(ending));
                }
            }
        }
        match ending {
            Ending::Stuck { .. } => _ = summary.stuck.get_or_insert_with(|| search.execution(ending)),
            Ending::Waiting { for_ever: true, .. } => {
                _ = summary.hang.get_or_insert_with(|| search.execution(ending))
            }
            Ending::Done => {
                if let Some(tally) = self.outcomes.get_mut(search.outcome()) {
                    tally.executions += 1;
                    tally.racy |= racy;
                } else {
                    let first = (self.outcomes.len() < WITNESSED_OUTCOMES)
                        .then(|| Box::new(search.execution(ending)));
                    self.outcomes.insert(
                        search.outcome().to_vec(),
                        Tally { executions: 1, racy, first, first_run: None },
                    );
                }
                self.executions += 1;
            }
            _ => {}
        }
    }

    /// Notes how a search ended.
    pub fn close(&mut self, search: &Search<'_>) {
        self.stopped |= !search.is_finished();
        self.cuts.extend(search.cuts());
    }

    fn summary(self, test: &Test) -> Summary {
        let mut outcomes: Vec<_> = self.outcomes.into_iter().collect();
        outcomes.sort_unstable_by(|first, second| first.0.cmp(&second.0));
        let status = match (self.stopped, !self.cuts.is_empty()) {
            (true, _) => Status::Stopped,
            (false, true) => Status::Bounded,
            (false, false) => Status::Complete,
        };
        let Notable { noticed, stuck, hang, some_discarded } = self.notable;
        let (hangs, out_of_memory) = (hang.is_some(), self.out_of_memory);
        let fault = stuck.as_ref().and_then(|stuck| match stuck.ending {
            Ending::Stuck { span, fault, .. } => Some((span, fault)),
            _ => None,
        });
        let summary = Summary {
            status,
            cuts: self.cuts,
            may_miss: test.model.incomplete_method().is_some(),
            fault,
            outcomes,
            noticed,
            stuck,
            hang,
            some_discarded,
            hangs,
            out_of_memory,
            ..Summary::default()
        };
        let undefined = summary.undefined_executions(test).next().is_some();
        Summary { undefined, ..summary }
    }
}
