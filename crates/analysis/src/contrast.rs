//! Where two models disagree: one graph, and the edge that one has and the other lacks.
//!
//! It needs models that judge by the graph alone, and otherwise says that it has nothing to show.

use weaklens_explain::{Drawing, goal_of};
use weaklens_explore::Meter;
use weaklens_graph::cat::{Explainer, Scratch, Step, StepKind};
use weaklens_models::{BoundProgram, Refusal};
use weaklens_protocol::{AnnotatedGraph, Contrast, Disagreement, Query, Target, build};
use weaklens_render::Emphasis;

use crate::cache::SearchCache;
use crate::source_graph::{expand, judges, nth_allowed};

/// The derived steps of a cycle, each after its parts.
fn derived(steps: &[Step]) -> Vec<&Step> {
    steps
        .iter()
        .flat_map(|step| derived(&step.parts).into_iter().chain([step]))
        .filter(|step| step.kind == StepKind::Named)
        .collect()
}

/// One graph of the outcome that the first model allows, with the cycle that the second has against it.
pub async fn contrast(
    cache: &SearchCache,
    query: &Query,
    asked: &Disagreement,
    meter: &Meter,
) -> Result<Contrast, Box<Refusal>> {
    let under = |model: &str| build!(Query { random: None, ..query.clone().under(model) });
    let (exploration, strict) =
        (cache.explore(&under(&asked.allowing), meter).await?, BoundProgram::new(&under(&asked.forbidding))?);
    let lenient = &exploration.test;
    let (allowing, forbidding) = (&lenient.model.title, &strict.model.title);
    let bare = |summary: String| Ok(build!(Contrast { summary, exhibit: None }));
    if let Some(test) = [lenient, &strict].into_iter().find(|test| !judges(test)) {
        return bare(format!(
            "{} does not judge by one graph alone. Its own cell has its reasons.",
            test.model.title
        ));
    }
    let found = match goal_of(&Target::Outcome(asked.outcome.clone()), &exploration) {
        Some(goal) => nth_allowed(lenient, &goal, 0, meter).await,
        None => None,
    };
    let Some(graph) = found.map(|execution| execution.graph).filter(Drawing::fits) else {
        return bare(format!("No graph of {allowing} with this outcome can be shown."));
    };
    let (ours, theirs, mut scratch) = (expand(lenient, &graph), expand(&strict, &graph), Scratch::default());
    let Some(violation) =
        Explainer::new(strict.model.plan.evaluate(&theirs.graph, &mut scratch)).clearest_violation()
    else {
        return bare(format!("{forbidding} allows this outcome too."));
    };
    let (plan, mut scratch) = (&*lenient.model.plan, Scratch::default());
    let mut evaluation = plan.evaluate(&ours.graph, &mut scratch);
    let ends = |step: &Step| (theirs.holders[step.from], theirs.holders[step.to]);
    let mut steps = derived(&violation.steps);
    steps.retain(|step| strict.model.plan.relation(&step.relation).is_some() && ends(step).0 != ends(step).1);
    let lacked = steps.iter().find(|step| {
        let has = |node| {
            evaluation
                .value(node)
                .pairs()
                .any(|(from, to)| (ours.holders[from], ours.holders[to]) == ends(step))
        };
        plan.relation(&step.relation).map(has) == Some(false)
    });
    let foreign = || steps.iter().find(|step| plan.relation(&step.relation).is_none());
    let mut drawing = Drawing::new(lenient, &graph);
    let reason = drawing.blame_through(&strict.model.plan, &theirs, Emphasis::Cycle);
    let axiom = &strict.model.plan.checks[violation.check].name;
    let summary = match lacked.or_else(foreign) {
        Some(step) => {
            let ((from, to), relation) = (ends(step), &step.relation);
            drawing.stress(from, to, relation, Emphasis::TargetCycle);
            let lack = if lacked.is_some() { "lacks that edge" } else { "has no such relation" };
            let edge = format!("{} –{relation}→ {}", drawing.name(from), drawing.name(to));
            format!(
                "In {forbidding}, `{edge}` closes a cycle against {axiom}. {allowing} {lack}, and allows the graph."
            )
        }
        None => format!(
            "{forbidding} rejects this cycle by its axiom {axiom}. No axiom of {allowing} rules it out."
        ),
    };
    Ok(build!(Contrast {
        summary,
        exhibit: Some(build!(AnnotatedGraph { picture: drawing.picture, reason, notes: Vec::new() }))
    }))
}
