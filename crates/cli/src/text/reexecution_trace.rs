//! A derivation by re-execution: each frame of its trace, and the premises.

use weaklens_engine::{Reexecuted, ReexecutionTrace};

use super::{STRONG, paragraph};

pub fn trace(trace: &ReexecutionTrace) -> Vec<String> {
    let is_refused = trace.reexecutions.iter().any(|step| !step.holds());
    let mut lines = vec![format!(
        "\n{STRONG}{}{STRONG:#}",
        if is_refused { "The closest attempt" } else { "How it is built" }
    )];
    for (index, frame) in trace.frames.iter().enumerate() {
        lines.push(format!("\n{STRONG}{}. {}{STRONG:#}", index + 1, frame.title));
        lines.extend([paragraph(&frame.caption, "  "), String::new()]);
        lines.extend(super::why::graph(&frame.picture));
        lines.extend(
            trace
                .reexecutions
                .iter()
                .filter(|step| step.after == index)
                .flat_map(|step| premises(trace, step)),
        );
    }
    lines
}

fn premises(trace: &ReexecutionTrace, step: &Reexecuted) -> Vec<String> {
    let (old, new) = (&trace.frames[step.before].picture.nodes, &trace.frames[step.after].picture.nodes);
    let pairs = step
        .events
        .iter()
        .zip(new)
        .filter_map(|(event, node)| Some(format!("{} ↦ {}", node.name, old[event.image?].name)));
    let mut lines =
        vec![paragraph(&format!("embedding: {}", pairs.collect::<Vec<_>>().join(", ")), "  "), String::new()];
    for premise in &step.premises {
        let verdict = if premise.failure.is_some() { "FAILS" } else { "holds" };
        lines.push(paragraph(&format!("{verdict}  {}. {}", premise.name, premise.sentence), "  "));
        lines.extend(premise.failure.as_ref().map(|failure| paragraph(failure, "         ")));
    }
    lines
}
