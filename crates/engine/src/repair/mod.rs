//! The least modes and fences that rule a target out: above the program's own to fix it, below them to relax it.

mod minimal;

use petgraph::algo::toposort;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashMap;
use weaklens_graph::cat::{Base, Role};
use weaklens_graph::{EventId, Kind};
use weaklens_lang::ast::{Feature, Format};
use weaklens_lang::knob::{self, Knob};
use weaklens_lang::mode::AccessKind;
use weaklens_lang::scheme::Scheme;
use weaklens_lang::{Mode, listing};

use self::minimal::{Lattice, Level, Setting};
use crate::explain::drawing::Drawing;
use crate::explain::{counted, goal_of, under_sc};
use crate::explore::execution::Ending;
use crate::explore::{Goal, Search, Strategy};
use crate::job::Analysis;
use crate::meter::Meter;
use crate::protocol::{Change, Focus, Query, Repair, Status, Suggestion, Target};
use crate::report::subject;
use crate::summary::{Summary, nth_execution};
use crate::test::Test;

const SUGGESTIONS: usize = 12;
/// With more places to change than this, no search is begun.
const KNOBS: usize = 400;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Fix,
    Relax,
}

/// A rough price: each guarantee costs something, and costs more in a fence, which orders more.
fn cost(kind: AccessKind, setting: Option<Mode>) -> i32 {
    let each = if kind == AccessKind::Fence { 3 } else { 2 };
    let both = if matches!(kind, AccessKind::Fence | AccessKind::Rmw) { 2 * each } else { each };
    match setting {
        None | Some(Mode::Na) => 0,
        Some(Mode::Acq | Mode::Rel | Mode::Sf) => 1 + each,
        Some(Mode::AcqRel) => 1 + both,
        Some(Mode::Sc | Mode::Mf) => 5 + both,
        Some(_) => 1,
    }
}

/// The knobs that can turn in this direction, each with its settings from the weakest.
pub(crate) fn choices(test: &Test, direction: Direction) -> Vec<(Knob, Vec<Option<Mode>>)> {
    let (model, strength) = (&test.model, |setting: Option<Mode>| setting.map_or(0, Mode::strength));
    let has_nt = test.source.contains(".nt") && model.defines(Feature::InlineAssembly);
    let choice = |knob: Knob| {
        let is_defined = |setting: Option<Mode>| match (setting, knob.kind == AccessKind::Fence) {
            (Some(Mode::Na), _) => model.defines(Feature::NonAtomic),
            (Some(Mode::Sc), false) => model.defines(Feature::ScAccess),
            (Some(mode), true) => {
                model.defines(Feature::Fence) && (mode != Mode::Sc || model.defines(Feature::ScFence))
            }
            _ => true,
        };
        let (now, mut settings) = (strength(knob.setting), knob.settings());
        let (weaker, stronger) = (|it: u8| it & !now == 0, |it: u8| now & !it == 0);
        settings.retain(|&it| {
            is_defined(it)
                && strength(it) != now
                && if direction == Direction::Fix { stronger(strength(it)) } else { weaker(strength(it)) }
        });
        settings.insert(if direction == Direction::Fix { 0 } else { settings.len() }, knob.setting);
        (settings.len() > 1).then_some((knob, settings))
    };
    knob::knobs(&test.program, &test.source, has_nt).into_iter().filter_map(choice).collect()
}

/// Whether the program is defined and does not meet the goal, with the status of the search.
pub(crate) async fn excludes(
    test: &Test,
    query: &Query,
    goal: Option<&Goal>,
    meter: &Meter,
) -> (bool, Status) {
    if !test.model.has_axioms || test.model.reexecution.is_some() {
        let summary = Summary::of(test, query, meter).await;
        return (
            !summary.undefined && goal.is_none_or(|goal| summary.count(test, goal) == 0),
            summary.certainty(),
        );
    }
    let checks = &test.model.plan.checks;
    let mut search = Search::new(test, Strategy::for_executions(test), Goal::Any);
    while let Some(finding) = meter.next(&mut search, u64::MAX).await {
        let is_wanted = match finding.ending {
            _ if !finding.consistent || finding.ending == Ending::Discarded => continue,
            Ending::Done => goal.is_some_and(|goal| goal.may_hold(&test.program, search.outcome())),
            ending => matches!(ending, Ending::Stuck { .. }),
        };
        if is_wanted
            || (0..checks.len()).any(|it| checks[it].role == Role::UndefinedUnless && !search.passes(it))
        {
            return (false, Status::Complete);
        }
    }
    let status = if search.is_bounded() { Status::Bounded } else { Status::Complete };
    (true, if search.is_finished() { status } else { Status::Stopped })
}

/// The accesses of a sequentially consistent run that meets the goal, or without one that faults.
async fn interleaving(test: &Test, query: &Query, goal: Option<&Goal>, meter: &Meter) -> Option<Vec<String>> {
    let sc = under_sc(test)?;
    let found = match goal {
        Some(goal) => nth_execution(&sc, goal.clone(), 0, meter).await,
        None => Summary::of(&sc, query, meter).await.stuck,
    };
    let graph = found?.graph;
    let mut order: DiGraphMap<EventId, ()> = [Base::Po, Base::Rf, Base::Mo]
        .iter()
        .flat_map(|base| base.value(&graph).pairs().collect::<Vec<_>>())
        .collect();
    for (read, event) in graph.events.iter().enumerate() {
        order.add_node(read);
        order.extend(
            event
                .source
                .and_then(|it| graph.overwriter(it))
                .filter(|&it| it != read)
                .map(|write| (read, write)),
        );
    }
    let (drawing, turns) = (Drawing::new(&sc, &graph), toposort(&order, None).ok()?);
    Some(
        turns
            .into_iter()
            .filter(|&it| graph.events[it].kind != Kind::Init)
            .map(|event| drawing.turn(event))
            .collect(),
    )
}

fn change(test: &Test, knob: Knob, setting: Option<Mode>) -> Change {
    let (span, text) = knob.edit(&test.source, setting);
    let words = match (knob.setting, setting) {
        (None, Some(mode)) => format!("add `{}` before it", knob.fence(mode)),
        (Some(old), Some(mode)) => format!("make the `{old}` {} `{mode}`", knob.kind.noun()),
        _ => "remove the fence".into(),
    };
    let compiled = |target: &str| match (Scheme::named(target), setting) {
        (_, Some(mode)) if mode.is_x86() && target != "ex86" => "not applicable".into(),
        (Some(scheme), Some(mode)) => listing::mnemonics(scheme, knob.kind, mode),
        _ => "nothing".into(),
    };
    Change {
        line: test.line_of(knob.span),
        words,
        range: (span.start, span.end),
        text,
        x86: compiled("ex86"),
        armv8: compiled("armv8"),
    }
}

pub(crate) async fn repair(
    analysis: &Analysis,
    focus: &Focus,
    direction: Option<Direction>,
    meter: &Meter,
) -> Repair {
    let (test, summary, query) =
        (&analysis.test, &analysis.summary, Query { random: None, ..analysis.query.clone() });
    // Undefined behaviour is ruled out in any case, and is the target if nothing else is.
    let asked = focus.target.clone().or((!summary.undefined).then_some(Target::Condition));
    let goal = asked.as_ref().and_then(|target| goal_of(target, analysis));
    let (goal, target) = (goal.as_ref(), asked.filter(|_| goal.is_some()).unwrap_or(Target::Undefined));
    let what = match goal {
        None => "undefined behaviour".into(),
        Some(Goal::Condition(false)) => "a failure of the condition".into(),
        Some(goal) => format!("`{}`", subject(test, goal)),
    };
    let mut repair = Repair {
        focus: Focus { target: Some(target), ..Focus::default() },
        status: summary.certainty(),
        is_reachable: summary.undefined || goal.is_some_and(|goal| summary.count(test, goal) > 0),
        summary: String::new(),
        suggestions: Vec::new(),
        interleaving: Vec::new(),
    };
    let direction = direction.unwrap_or(if repair.is_reachable { Direction::Fix } else { Direction::Relax });
    let choices = choices(test, direction);
    repair.summary = match (direction, repair.is_reachable) {
        _ if matches!(test.program.format, Format::Assembly(_)) => {
            repair.status = Status::Unsupported;
            "Modes and fences can be changed in C and `.wl` programs, but not in an assembly test.".into()
        }
        (_, false) if summary.status == Status::Stopped => {
            "The search was stopped, so nothing can be suggested.".into()
        }
        (Direction::Fix, false) => format!("There is nothing to fix: no run that was found has {what}."),
        (Direction::Relax, true) => {
            format!("There is nothing to relax: the program does not rule out {what}.")
        }
        _ if choices.len() > KNOBS => {
            repair.status = Status::Stopped;
            format!("The program has more than {KNOBS} places to change, so no search was made.")
        }
        _ => {
            repair.interleaving = if repair.is_reachable {
                interleaving(test, &query, goal, meter).await.unwrap_or_default()
            } else {
                Vec::new()
            };
            let is_bounded = repair.interleaving.is_empty()
                && suggest(&mut repair, (test, &query), &choices, goal, meter).await;
            conclusion(&repair, is_bounded, &what, &test.model.title)
        }
    };
    if let Some(method) =
        test.model.incomplete_method().filter(|_| !repair.is_reachable || !repair.suggestions.is_empty())
    {
        let (name, full) = (method.name, method.full_model);
        repair.summary =
            format!("{name} can miss outcomes, so only `{full}` can confirm this. {}", repair.summary);
    }
    repair
}

/// Tells whether the search of a program that it suggests was not exhaustive.
async fn suggest(
    repair: &mut Repair,
    (test, query): (&Test, &Query),
    choices: &[(Knob, Vec<Option<Mode>>)],
    goal: Option<&Goal>,
    meter: &Meter,
) -> bool {
    let levels = |(knob, settings): &(Knob, Vec<Option<Mode>>)| {
        let level = |&it: &Option<Mode>| Level {
            strength: it.map_or(0, Mode::strength),
            cost: cost(knob.kind, it) - cost(knob.kind, knob.setting),
        };
        settings.iter().map(level).collect()
    };
    let lattice = Lattice(choices.iter().map(levels).collect());
    let turned = |setting: &Setting| -> Vec<(Knob, Option<Mode>)> {
        let all = choices.iter().zip(setting).map(|((knob, settings), &level)| (*knob, settings[level]));
        all.filter(|(knob, setting)| knob.setting != *setting).collect()
    };
    let text = |setting: &Setting| {
        knob::edited(&test.source, turned(setting).into_iter().map(|(knob, it)| knob.edit(&test.source, it)))
    };
    let (mut known, mut status) = (FxHashMap::<Setting, bool>::default(), Status::Complete);
    let mut passes = async |setting: &Setting| {
        if !known.contains_key(setting) {
            meter.spend(1000).await;
            let (excluded, reach) = match test.variant(&text(setting)) {
                Some(variant) => excludes(&variant, query, goal, meter).await,
                None => (false, Status::Complete),
            };
            status = status.max(if excluded { reach } else { Status::Complete });
            known.insert(setting.clone(), excluded);
        }
        (status != Status::Stopped && !meter.stopped.get()).then(|| known[setting])
    };
    let (found, is_whole) = match passes(&lattice.top()).await {
        Some(true) => lattice.minimal(SUGGESTIONS, passes).await,
        hopeless => (Vec::new(), hopeless.is_some()),
    };
    repair.status = if is_whole { status } else { Status::Stopped };
    let suggestion = |setting: &Setting| Suggestion {
        changes: turned(setting).into_iter().map(|(knob, setting)| change(test, knob, setting)).collect(),
        cost: lattice.cost(setting),
        source: text(setting),
    };
    repair.suggestions = found.iter().map(suggestion).filter(|it| !it.changes.is_empty()).collect();
    status == Status::Bounded
}

fn conclusion(repair: &Repair, is_bounded: bool, what: &str, model: &str) -> String {
    let ways = counted(repair.suggestions.len() as u64, "way");
    let caveat =
        if is_bounded { " Each holds only as far as the search went, which was not exhaustive." } else { "" };
    let more = if repair.status == Status::Stopped { " There may be more." } else { "" };
    match (repair.is_reachable, repair.suggestions.is_empty()) {
        _ if !repair.interleaving.is_empty() => {
            format!("No ordering can help: even sequential consistency allows {what}, by this interleaving.")
        }
        (_, true) if repair.status == Status::Stopped => {
            "The search was stopped before it found a suggestion.".into()
        }
        (true, true) => format!("No change of these modes and fences rules out {what} in {model}."),
        (false, true) => {
            format!("Nothing can be weakened: each mode and fence is needed to rule out {what}.")
        }
        (true, false) => format!(
            "{ways} to rule out {what} in {model}, the cheapest first. Each needs all its changes.{caveat}{more}"
        ),
        (false, false) => format!(
            "{ways} to weaken the program and still rule out {what} in {model}, the cheapest first.{caveat}{more}"
        ),
    }
}
