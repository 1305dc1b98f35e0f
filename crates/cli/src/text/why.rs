//! An explanation: the graph as a table, the cycle, and each of its edges unfolded.

use weaklens_engine::counted;
use weaklens_engine::{AnnotatedGraph, Evidence, Explanation, Reason, ReasonStep, Report, Target};
use weaklens_render::{Node, Picture};

use super::{FAINT, STRONG, aligned, indented, paragraph};

const CASES_LISTED: usize = 12;

pub fn explanation(report: &Report, explanation: &Explanation) -> String {
    let mut lines = vec![super::headline(&explanation.headline)];
    lines.extend(explanation.notes.iter().map(|note| paragraph(note, "")));
    if report.undefined && explanation.focus.target != Some(Target::Undefined) {
        lines.push(
            "The program also has undefined behaviour; without --outcome, this command shows it.".into(),
        );
    }
    let (focus, cases) = (&explanation.focus, &explanation.cases);
    if cases.len() > 1 {
        lines.push(format!("\n{STRONG}Reasons{STRONG:#} (choose one with --case)"));
        let rows = (0..).zip(cases).take(CASES_LISTED).map(|(index, case)| {
            let number = format!("{} {}", if index == focus.case { ">" } else { " " }, index + 1);
            vec![number, case.axiom.clone(), case.shape.clone(), counted(case.candidates, "candidate")]
        });
        lines.extend(aligned(&rows.collect::<Vec<_>>()));
        lines.extend(
            (cases.len() > CASES_LISTED).then(|| format!("  and {} more", cases.len() - CASES_LISTED)),
        );
    }
    if let Some(shown) = &explanation.exhibit {
        let noun = if cases.is_empty() { "Execution" } else { "Candidate" };
        lines.push(format!("\n{}", pager(noun, focus.example, explanation.examples)));
        lines.extend(annotated_graph(shown));
    }
    lines.extend(explanation.film.iter().flat_map(super::reexecution_trace::trace));
    lines.join("\n") + "\n"
}

pub fn pager(noun: &str, example: u64, examples: u64) -> String {
    let position = format!(" {} of {examples} (choose one with --example)", example + 1);
    format!("{STRONG}{noun}{STRONG:#}{}", if examples > 1 { &position } else { "" })
}

pub fn evidence(title: &str, evidence: &Evidence) -> String {
    let mut lines = vec![format!("\n{STRONG}{title}{STRONG:#}")];
    lines.extend(evidence.headline.as_ref().map(super::headline));
    lines.extend(evidence.notes.iter().map(|note| paragraph(note, "")));
    lines.extend(evidence.exhibit.iter().flat_map(annotated_graph));
    lines.extend((1..).zip(&evidence.moves).map(|(number, taken)| format!("  {number}. {taken}")));
    lines.extend(evidence.obstacle.as_ref().map(|obstacle| paragraph(obstacle, "")));
    lines.join("\n")
}

pub fn annotated_graph(annotated: &AnnotatedGraph) -> Vec<String> {
    let mut lines = graph(&annotated.picture);
    if let Some(broken) = &annotated.reason {
        lines.push(String::new());
        lines.extend(reason("It breaks", broken, &annotated.picture));
    }
    lines.extend(annotated.notes.iter().map(|note| format!("\n{}", paragraph(&note.text, ""))));
    lines
}

pub fn graph(picture: &Picture) -> Vec<String> {
    let cell = |node: &Node| {
        let targets = node.target_caption().map(|targets| format!(" => {targets}")).unwrap_or_default();
        let mark = node.mark.map(|mark| format!(" ({})", mark.words())).unwrap_or_default();
        format!("{}{targets}{mark}  ", node.caption())
    };
    let members = |column: Option<usize>| picture.nodes.iter().filter(move |node| node.column == column);
    let column = |index: usize| {
        std::iter::once(picture.columns[index].title.clone()).chain(members(Some(index)).map(cell))
    };
    let columns: Vec<Vec<String>> = (0..picture.columns.len()).map(|index| column(index).collect()).collect();
    let row =
        |index: usize| columns.iter().map(|cells| cells.get(index).cloned().unwrap_or_default()).collect();
    let rows: Vec<Vec<String>> = (0..columns.iter().map(Vec::len).max().unwrap_or(0)).map(row).collect();
    let mut lines: Vec<String> = indented(aligned(&rows)).collect();
    lines.push(String::new());
    lines.push(paragraph(&members(None).map(Node::caption).collect::<Vec<_>>().join(", "), "  "));
    for relation in ["rf", "mo", "fr"] {
        let edges = picture.edges.iter().filter(|edge| edge.relation == relation);
        let edges: Vec<String> = edges
            .map(|edge| format!("{} → {}", picture.nodes[edge.from].name, picture.nodes[edge.to].name))
            .collect();
        lines.extend(
            (!edges.is_empty()).then(|| paragraph(&format!("{relation}: {}", edges.join(", ")), "  ")),
        );
    }
    lines
}

pub fn reason(lead: &str, reason: &Reason, picture: &Picture) -> Vec<String> {
    let mut lines =
        vec![format!("{STRONG}{lead} {}{STRONG:#} {FAINT}({}){FAINT:#}", reason.axiom, reason.formula)];
    lines.extend(reason.sentence.as_ref().map(|sentence| paragraph(sentence, "  ")));
    let (mut steps, mut explained) = (Vec::new(), Vec::new());
    reason.steps.iter().for_each(|step| unfold(step, picture, ("", ""), &mut explained, &mut steps));
    if !steps.is_empty() {
        lines.push(format!("\n  {STRONG}{}{STRONG:#}\n", reason.walk(picture)));
    }
    let width = steps.iter().map(|(tree, _)| tree.chars().count()).max().unwrap_or(0);
    for (tree, meaning) in steps {
        lines.push(format!("  {tree:width$}  {FAINT}{meaning}{FAINT:#}"));
    }
    lines.extend(
        (!reason.also.is_empty()).then(|| format!("\n  It also breaks {}.", reason.also.join(" and "))),
    );
    lines
}

/// Adds a step and its parts as branches of a tree. A relation's meaning is given the first time only.
fn unfold<'a>(
    step: &'a ReasonStep,
    picture: &Picture,
    (branch, trunk): (&str, &str),
    explained: &mut Vec<&'a str>,
    lines: &mut Vec<(String, String)>,
) {
    let is_new = !explained.contains(&step.relation.as_str());
    explained.push(&step.relation);
    let meaning = step.meaning.as_deref().filter(|_| is_new).unwrap_or_default();
    let mut wrapped = textwrap::wrap(meaning, 64).into_iter().map(String::from);
    lines.push((format!("{branch}{}", step.caption(picture)), wrapped.next().unwrap_or_default()));
    let below = format!("{trunk}{}", if step.parts.is_empty() { "" } else { "│" });
    lines.extend(wrapped.map(|rest| (below.clone(), rest)));
    for (index, part) in step.parts.iter().enumerate() {
        let (fork, stem) = if index + 1 == step.parts.len() { ("└ ", "  ") } else { ("├ ", "│ ") };
        unfold(part, picture, (&format!("{trunk}{fork}"), &format!("{trunk}{stem}")), explained, lines);
    }
}
