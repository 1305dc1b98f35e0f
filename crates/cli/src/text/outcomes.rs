//! The table of outcomes.

use weaklens_engine::why::counted;
use weaklens_engine::{Report, Row, Status, Verdict};

use super::{DOUBTFUL, FAINT, STRONG};
use crate::batch::Answer;

pub fn caveat(report: &Report) -> Option<&'static str> {
    match report.status {
        _ if report.sampled.is_some() => {
            Some("stopped: random runs cannot show that something never happens")
        }
        _ if report.out_of_memory => Some("stopped at the memory cap: raise --memory, or try --random 10000"),
        Status::Bounded => Some("bounded: a loop or a range of values was cut, so there may be more"),
        Status::Stopped => Some("stopped: time or memory ran out, so there may be more"),
        _ => None,
    }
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
        let verdict = match row.verdict {
            Verdict::Allowed if row.racy => "allowed, with undefined behaviour",
            Verdict::Allowed => "allowed",
            Verdict::Forbidden => "forbidden",
            _ => "not found",
        };
        let marker = match (
            report.condition.as_ref().is_some_and(|it| it.quantifier == "forall"),
            row.satisfies_condition,
        ) {
            (false, true) => "<- the condition",
            (true, false) => "<- refutes the condition",
            _ => "",
        };
        let verdict = row.first_run.map_or(verdict.into(), |first| runs(report, row.executions, first));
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
        caveat(report),
    ];
    let flags = report.flags.iter().map(|flag| format!("flag {flag}"));
    let notices = notices.into_iter().flatten().map(String::from).chain(flags);
    lines.extend(notices.map(|notice| format!("{DOUBTFUL}{notice}{DOUBTFUL:#}")));
    lines.join("\n") + "\n"
}

/// One bar of the histogram of random runs.
fn runs(report: &Report, count: u64, first: u32) -> String {
    let total = report.sampled.map_or(1, |sampled| u64::from(sampled.runs));
    let bar = "#".repeat((20 * count).div_ceil(total) as usize);
    format!("{bar:20} {}, first in run {first}", counted(count, "run"))
}
