//! A test on both sides of a compilation scheme: the code, the outcomes, and a mixed graph.

use std::collections::BTreeMap;

use weaklens_graph::Graph;
use weaklens_lang::diagnostic::listed;
use weaklens_lang::scheme::Scheme;
use weaklens_lang::{Value, print};
use weaklens_render::Emphasis;

use crate::execution::Execution;
use crate::job::{Analysis, Engine};
use crate::meter::Meter;
use crate::mixed::{self, MixedGraph};
use crate::model::Model;
use crate::protocol::{
    Compilation, CompiledLine, CompiledRow, Exhibit, Focus, Message, MixedExhibit, Query, Seen, Status,
    Target,
};
use crate::report;
use crate::search::Goal;
use crate::summary::nth_execution;
use crate::test::{Refusal, Test};
use crate::why::{self, drawing::Drawing};

pub(crate) async fn compile(
    engine: &Engine,
    query: &Query,
    scheme: &str,
    focus: &Focus,
    meter: &Meter,
) -> Result<Compilation, Box<Refusal>> {
    let scheme = Scheme::named(scheme).ok_or_else(|| {
        let hint = Some(format!("the schemes are {}", listed(Scheme::ALL.map(|scheme| scheme.name), "and")));
        let message =
            Message { hint, ..Message::plain(format!("there is no compilation scheme `{scheme}`")) };
        Refusal { status: Status::Error, message, offers: Vec::new(), test: None, model: None }
    })?;
    let query = Query { random: None, ..query.clone() };
    let source = engine.analyse(&query.clone().under(Compilation::SOURCE_MODEL), meter).await?;
    let target = engine.analyse(&query.clone().under(scheme.name), meter).await?;
    let test = &source.test;
    let mut sides: BTreeMap<&[Value], Seen> =
        source.summary.outcomes.iter().map(|it| (&it.0[..], Seen::SourceOnly)).collect();
    for (values, _) in &target.summary.outcomes {
        sides.entry(values).and_modify(|seen| *seen = Seen::Both).or_insert(Seen::TargetOnly);
    }
    let row = |(values, seen): (&[Value], Seen)| CompiledRow {
        values: values.iter().map(|value| value.show(&test.code.locations)).collect(),
        seen,
    };
    let mut rows: Vec<CompiledRow> = sides.into_iter().map(row).collect();
    rows.sort_by_key(|row| row.seen);
    let line = |line: print::Line| CompiledLine {
        text: line.text,
        source_line: line.origin.map(|span| test.line_of(span)),
    };
    let mut compilation = Compilation {
        scheme: scheme.name.into(),
        lines: print::compiled(&test.program, scheme).into_iter().map(line).collect(),
        status: source.summary.status.max(target.summary.status),
        undefined: source.summary.undefined,
        keys: test.keys(),
        rows,
        summary: String::new(),
        mixed: None,
    };
    compilation.summary = summary(&compilation, target.summary.stuck.is_some());
    // What was asked for, then a miscompilation, then the condition, then any outcome.
    let outcome = |row: &CompiledRow| Target::Outcome(row.values.clone());
    let added = compilation.rows.first().filter(|row| row.seen == Seen::TargetOnly).map(outcome);
    let targets =
        [focus.target.clone(), added, Some(Target::Condition), compilation.rows.first().map(outcome)];
    for wanted in targets.into_iter().flatten() {
        let example =
            if focus.target.as_ref().is_none_or(|asked| *asked == wanted) { focus.example } else { 0 };
        let Some(goal) = why::goal_of(&wanted, &source).or_else(|| why::goal_of(&wanted, &target)) else {
            continue;
        };
        if let Some((execution, example, examples)) =
            example_of(&source, &target, scheme, &goal, example, meter).await
        {
            let focus = Focus { target: Some(wanted), example, ..Focus::default() };
            compilation.mixed = exhibit(&source.test, &target.test, scheme, &execution, focus, examples);
            break;
        }
    }
    Ok(compilation)
}

impl Compilation {
    /// The language that the schemes compile from.
    pub const SOURCE_MODEL: &str = "rc11-ex86";

    /// x86 has an outcome that the language certainly forbids.
    pub fn miscompiles(&self) -> bool {
        self.status == Status::Complete
            && !self.undefined
            && self.rows.iter().any(|row| row.seen == Seen::TargetOnly)
    }

    /// The heading of a group of rows.
    pub fn heading(&self, seen: Seen) -> &'static str {
        match (seen, self.status == Status::Complete) {
            (Seen::Both, _) => "In both",
            (Seen::SourceOnly, true) => "Allowed by the language, but never on x86",
            (Seen::SourceOnly, false) => "Allowed by the language, and not found on x86",
            (Seen::TargetOnly, true) if !self.undefined => "Seen on x86, but forbidden by the language",
            (Seen::TargetOnly, _) => "Seen on x86, and not found in the language",
        }
    }
}

fn summary(compilation: &Compilation, target_stuck: bool) -> String {
    let added = compilation.rows.iter().filter(|row| row.seen == Seen::TargetOnly).count();
    let outcomes = why::counted(added as u64, "outcome");
    match compilation.status {
        _ if compilation.undefined => {
            "The source has undefined behaviour, so any compiled behaviour is correct.".into()
        }
        Status::Complete if added > 0 => {
            format!("Miscompiled: x86 has {outcomes} that the language forbids.")
        }
        Status::Complete if target_stuck => {
            "Miscompiled: a run on x86 faults, which the language rules out.".into()
        }
        Status::Complete => {
            "Compiled correctly: every outcome on x86 is one that the language allows.".into()
        }
        Status::Bounded => format!("Bounded: within the loop bound, x86 adds {outcomes}."),
        _ => "Stopped: the search was cut, so the two sides cannot be compared.".into(),
    }
}

/// A source graph that meets the goal, its number and how many there are: one that x86 allows if there
/// is one, else one that the language allows, else a candidate that both forbid.
async fn example_of(
    source: &Analysis,
    target: &Analysis,
    scheme: &'static Scheme,
    goal: &Goal,
    example: u64,
    meter: &Meter,
) -> Option<(Execution, u64, u64)> {
    let page = |count: u64| Some((example.min(count.checked_sub(1)?), count));
    if let Some((index, count)) = page(target.summary.count(&target.test, goal)) {
        let test = Test { mixed: Some(scheme), ..source.test.under(mixed::target_side(scheme)).ok()? };
        return Some((nth_execution(&test, goal.clone(), index, meter).await?, index, count));
    }
    if let Some((index, count)) = page(source.summary.count(&source.test, goal)) {
        return Some((source.summary.witness(&source.test, goal, index, meter).await?, index, count));
    }
    let split = source.case_split(goal, meter).await;
    let candidates: Vec<&Execution> = split.cases.iter().flat_map(|case| &case.candidates).collect();
    let candidates: Vec<&Execution> = candidates.into_iter().filter(|it| !it.outcome.is_empty()).collect();
    let (index, count) = page(candidates.len() as u64)?;
    Some((candidates[index as usize].clone(), index, count))
}

fn exhibit(
    source: &Test,
    target: &Test,
    scheme: &'static Scheme,
    execution: &Execution,
    focus: Focus,
    examples: u64,
) -> Option<MixedExhibit> {
    let mixed = MixedGraph::lift(&execution.graph, scheme);
    let (target_graph, holders) = mixed.target_projection();
    if !Drawing::fits(&target_graph) || !Drawing::fits(&mixed.graph) {
        return None;
    }
    let mut drawing = Drawing::new(source, &mixed.graph);
    drawing.add_targets(&mixed);
    let source_reason = drawing.blame(&mixed::source_side().plan, Emphasis::Cycle);
    let target_reason = drawing.blame(&mixed::target_side(scheme).plan, Emphasis::TargetCycle);
    let projection = |mut drawing: Drawing<'_>, model: &Model, emphasis: Emphasis| {
        let reason = drawing.blame(&model.plan, emphasis);
        Exhibit { picture: drawing.picture, reason, notes: Vec::new() }
    };
    let source_graph: Graph = mixed.source_projection();
    let mut target_drawing = Drawing::new(target, &target_graph);
    target_drawing.name_after(&drawing, &holders);
    Some(MixedExhibit {
        focus,
        outcome: execution.outcome.iter().map(|value| value.show(&source.code.locations)).collect(),
        subject: report::subject(source, &Goal::outcome(&execution.outcome)),
        examples,
        source: projection(Drawing::new(source, &source_graph), &source.model, Emphasis::Cycle),
        target: projection(target_drawing, &target.model, Emphasis::TargetCycle),
        picture: drawing.picture,
        source_reason,
        target_reason,
    })
}
