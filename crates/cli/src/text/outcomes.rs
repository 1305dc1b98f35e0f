//! The table of outcomes.

use weaklens_engine::counted;
use weaklens_engine::{Cut, CutKind, Report, Row, Status};

use super::{DOUBTFUL, FAINT, STRONG};
use crate::batch::Answer;

/// What the answer leaves out.
pub fn caveats(report: &Report) -> Vec<String> {
    let stop = match report.status {
        _ if report.sampled.is_some() => {
            Some("stopped: random runs cannot show that something never happens")
        }
        _ if report.out_of_memory => Some("stopped at the memory cap: raise --memory, or try --random 10000"),
        Status::Stopped => Some("stopped: time or memory ran out, so there may be more"),
        _ => None,
    };
    let cut = |cut: &Cut| match cut.kind {
        CutKind::LoopBound => format!("bounded: {cut} (--unroll)"),
        CutKind::Rounds => format!("bounded: {cut} (--rounds)"),
        _ => format!("bounded: {cut}"),
    };
    let method = report.incomplete_method.iter().map(|method| {
        format!("{} can miss outcomes: `-m {}` searches the full model", method.name, method.full_model)
    });
    stop.map(String::from).into_iter().chain(report.cuts.iter().map(cut)).chain(method).collect()
}

pub fn report(answer: &Answer<'_>) -> String {
    let report = &answer.response.report;
    let (name, executions) = (super::test_name(answer), report.extent());
    let path = answer.path.display();
    let mut lines = vec![format!(
        "{STRONG}{name}{STRONG:#} under {}: {executions} {FAINT}({path}){FAINT:#}",
        report.model
    )];
    let cells = |row: &Row| {
        let verdict = report.verdict_in_words(row) + if row.racy { ", with undefined behaviour" } else { "" };
        let marker = match (
            report.condition.as_ref().is_some_and(|it| it.quantifier == "forall"),
            row.satisfies_condition,
        ) {
            (false, true) => "<- the condition",
            (true, false) => "<- refutes the condition",
            _ => "",
        };
        let verdict = row.first_run.map_or(verdict, |first| runs(report, row.executions, first));
        [&row.values[..], &[verdict, marker.into()]].concat()
    };
    if !report.keys.is_empty() && !report.rows.is_empty() {
        let table: Vec<Vec<String>> =
            std::iter::once(report.keys.clone()).chain(report.rows.iter().map(cells)).collect();
        lines.extend(super::indented(super::aligned(&table)));
    }
    let others =
        report.other_runs.iter().map(|it| vec![it.words().into(), runs(report, it.runs, it.first_run)]);
    lines.extend(super::indented(super::aligned(&others.collect::<Vec<_>>())));
    lines.extend(report.headline.as_ref().map(super::headline));
    let notices = [
        report.undefined.then_some(match report.sampled {
            Some(_) => "undefined behaviour: `weaklens trace --run K` prints a run",
            None => "undefined behaviour: `weaklens explain` shows where",
        }),
        report.racy.map(|racy| {
            if racy { "racy: the premise of the local DRF theorem fails" } else { "no race on L was found" }
        }),
        report.hangs.then_some("some run waits for ever"),
    ];
    let flags = report.flags.iter().map(|flag| format!("flag {flag}"));
    let notices = notices.into_iter().flatten().map(String::from).chain(caveats(report)).chain(flags);
    lines.extend(notices.map(|notice| format!("{DOUBTFUL}{notice}{DOUBTFUL:#}")));
    lines.join("\n") + "\n"
}

/// One bar of the histogram of random runs.
fn runs(report: &Report, count: u64, first: u32) -> String {
    let total = report.sampled.map_or(1, |sampled| u64::from(sampled.runs));
    let bar = "#".repeat((20 * count).div_ceil(total) as usize);
    format!("{bar:20} {}, first in run {first}", counted(count, "run"))
}
