//! The least modes and fences that rule a target out: above the program's own to fix it, below them to relax it.
//!
//! It relies on a stronger mode or one more fence never adding an outcome. Each suggestion has been searched.

mod minimal;

use petgraph::algo::toposort;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashMap;
use weaklens_explain::{Drawing, Exploration, goal_of};
use weaklens_explore::{Ending, Goal, Meter, Search, Strategy, nth_execution, subject};
use weaklens_graph::cat::{Base, Role};
use weaklens_graph::{EventId, Kind};
use weaklens_lang::ast::{Feature, Format};
use weaklens_lang::mode::AccessKind;
use weaklens_lang::ordering_site::{self, OrderingSite};
use weaklens_lang::scheme::Scheme;
use weaklens_lang::strengthening::strengthens;
use weaklens_lang::{Mode, Program, Span, listing};
use weaklens_models::BoundProgram;
use weaklens_protocol::{Change, Focus, Query, Repair, Status, Suggestion, Target, build, counted};

use self::minimal::{Lattice, Level, Setting};
use crate::cache::summarise;

const SUGGESTIONS: usize = 12;
/// With more places to change than this, no search is begun.
const SITES: usize = 400;

/// Which way [`repair`] changes modes and fences.
#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Direction {
    /// Stronger, until the target is ruled out.
    Fix,
    /// Weaker, while the target stays ruled out.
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

/// The sites that can turn in this direction, each with its settings from the weakest.
fn choices(test: &BoundProgram, direction: Direction) -> Vec<(OrderingSite, Vec<Option<Mode>>)> {
    let (model, strength) = (&test.model, |setting: Option<Mode>| setting.map_or(0, Mode::strength));
    let has_nt = test.source.contains(".nt") && model.defines(Feature::InlineAssembly);
    let choice = |site: OrderingSite| {
        let is_defined = |setting: Option<Mode>| match (setting, site.kind == AccessKind::Fence) {
            (Some(Mode::Na), _) => model.defines(Feature::NonAtomic),
            (Some(Mode::Sc), false) => model.defines(Feature::ScAccess),
            (Some(mode), true) => {
                model.defines(Feature::Fence) && (mode != Mode::Sc || model.defines(Feature::ScFence))
            }
            _ => true,
        };
        let (now, mut settings) = (strength(site.setting), site.settings());
        let (weaker, stronger) = (|it: u8| it & !now == 0, |it: u8| now & !it == 0);
        settings.retain(|&it| {
            is_defined(it)
                && strength(it) != now
                && if direction == Direction::Fix { stronger(strength(it)) } else { weaker(strength(it)) }
        });
        settings.insert(if direction == Direction::Fix { 0 } else { settings.len() }, site.setting);
        (settings.len() > 1).then_some((site, settings))
    };
    ordering_site::ordering_sites(&test.program, &test.source, has_nt)
        .into_iter()
        .filter_map(choice)
        .collect()
}

/// Whether the program is defined and does not meet the goal, with the status of the search.
async fn excludes(test: &BoundProgram, query: &Query, goal: Option<&Goal>, meter: &Meter) -> (bool, Status) {
    if !test.model.has_axioms || test.model.reexecution.is_some() {
        let summary = summarise(test, query, meter).await;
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
async fn interleaving(
    test: &BoundProgram,
    query: &Query,
    goal: Option<&Goal>,
    meter: &Meter,
) -> Option<Vec<String>> {
    let sc = test.under_sc()?;
    let found = match goal {
        Some(goal) => nth_execution(&sc, goal.clone(), 0, meter).await,
        None => summarise(&sc, query, meter).await.stuck,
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

fn change(test: &BoundProgram, site: OrderingSite, setting: Option<Mode>) -> Change {
    let (span, text) = site.edit(&test.source, setting);
    let words = match (site.setting, setting) {
        (None, Some(mode)) => format!("add `{}` before it", site.fence(mode)),
        (Some(old), Some(mode)) => format!("make the `{old}` {} `{mode}`", site.kind.noun()),
        _ => "remove the fence".into(),
    };
    let compiled = |target: &str| match (Scheme::named(target), setting) {
        (_, Some(mode)) if mode.is_x86() && target != "ex86" => "not applicable".into(),
        (Some(scheme), Some(mode)) => listing::mnemonics(scheme, site.kind, mode),
        _ => "nothing".into(),
    };
    build!(Change {
        line: test.line_of(site.span),
        words,
        range: (span.start, span.end),
        text,
        x86: compiled("ex86"),
        armv8: compiled("armv8"),
    })
}

/// The least changes for the focus. Without a direction, it fixes what can happen and relaxes what cannot.
pub async fn repair(
    exploration: &Exploration,
    focus: &Focus,
    direction: Option<Direction>,
    meter: &Meter,
) -> Repair {
    let (test, summary, query) = (
        &exploration.test,
        &exploration.summary,
        build!(Query { random: None, ..exploration.query.clone() }),
    );
    // Undefined behaviour is ruled out in any case, and is the target if nothing else is.
    let asked = focus.target.clone().or((!summary.undefined).then_some(Target::Condition));
    let goal = asked.as_ref().and_then(|target| goal_of(target, exploration));
    let (goal, target) = (goal.as_ref(), asked.filter(|_| goal.is_some()).unwrap_or(Target::Undefined));
    let what = match goal {
        None => "undefined behaviour".into(),
        Some(Goal::Condition(false)) => "a failure of the condition".into(),
        Some(goal) => format!("`{}`", subject(test, goal)),
    };
    let mut repair = build!(Repair {
        focus: Focus { target: Some(target), ..Focus::default() },
        status: summary.certainty(),
        is_reachable: summary.undefined || goal.is_some_and(|goal| summary.count(test, goal) > 0),
        summary: String::new(),
        suggestions: Vec::new(),
        interleaving: Vec::new(),
    });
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
        _ if choices.len() > SITES => {
            repair.status = Status::Stopped;
            format!("The program has more than {SITES} places to change, so no search was made.")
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
    (test, query): (&BoundProgram, &Query),
    choices: &[(OrderingSite, Vec<Option<Mode>>)],
    goal: Option<&Goal>,
    meter: &Meter,
) -> bool {
    let levels = |(site, settings): &(OrderingSite, Vec<Option<Mode>>)| {
        let level = |&it: &Option<Mode>| Level {
            strength: it.map_or(0, Mode::strength),
            cost: cost(site.kind, it) - cost(site.kind, site.setting),
        };
        settings.iter().map(level).collect()
    };
    let lattice = Lattice(choices.iter().map(levels).collect());
    let changed = |setting: &Setting| -> Vec<(OrderingSite, Option<Mode>)> {
        let all = choices.iter().zip(setting).map(|((site, settings), &level)| (*site, settings[level]));
        all.filter(|(site, setting)| site.setting != *setting).collect()
    };
    let text = |setting: &Setting| {
        ordering_site::edited(
            &test.source,
            changed(setting).into_iter().map(|(site, it)| site.edit(&test.source, it)),
        )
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
        (status != Status::Stopped && !meter.is_stopped()).then(|| known[setting])
    };
    let (found, is_whole) = match passes(&lattice.top()).await {
        Some(true) => lattice.minimal(SUGGESTIONS, passes).await,
        hopeless => (Vec::new(), hopeless.is_some()),
    };
    repair.status = if is_whole { status } else { Status::Stopped };
    let suggestion = |setting: &Setting| {
        build!(Suggestion {
            changes: changed(setting)
                .into_iter()
                .map(|(site, setting)| change(test, site, setting))
                .collect(),
            cost: lattice.cost(setting),
            source: text(setting),
        })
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

/// A mode or a fence that could be weaker, though not weaker than in `original`, with the goal still ruled out.
pub async fn needlessly_strong(
    exploration: &Exploration,
    original: &Program,
    goal: Option<&Goal>,
    meter: &Meter,
) -> Option<Span> {
    let test = &exploration.test;
    // A stronger program never has more outcomes, so if any weaker one will do, one with a single change does.
    for (site, settings) in choices(test, Direction::Relax) {
        for setting in settings.into_iter().filter(|&it| it != site.setting) {
            let weaker =
                test.variant(&ordering_site::edited(&test.source, [site.edit(&test.source, setting)]));
            if let Some(weaker) = weaker.filter(|it| strengthens(&it.program, original))
                && excludes(&weaker, &exploration.query, goal, meter).await == (true, Status::Complete)
            {
                return Some(site.span);
            }
        }
    }
    None
}
