//! The table of outcomes.

use weaklens_engine::why::counted;
use weaklens_engine::{Row, Status, Verdict};

use super::{DOUBTFUL, FAINT, STRONG};
use crate::batch::Answer;

pub fn caveat(status: Status) -> Option<&'static str> {
    match status {
        Status::Bounded => Some("bounded: a loop or a range of values was cut, so there may be more"),
        Status::Stopped => Some("stopped: time or memory ran out, so there may be more"),
        _ => None,
    }
}

pub fn report(answer: &Answer<'_>) -> String {
    let report = &answer.response.report;
    let (name, executions) = (super::test_name(answer), counted(report.executions, "execution"));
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
        let marker = if row.satisfies_condition { "<- the condition" } else { "" };
        [&row.values[..], &[verdict.into(), marker.into()]].concat()
    };
    if !report.keys.is_empty() && !report.rows.is_empty() {
        let table: Vec<Vec<String>> =
            std::iter::once(report.keys.clone()).chain(report.rows.iter().map(cells)).collect();
        lines.extend(super::indented(super::aligned(&table)));
    }
    lines.extend(report.headline.as_ref().map(super::headline));
    let notices = [
        report.undefined.then_some("undefined behaviour: `weaklens explain` shows where"),
        report.hangs.then_some("some run waits for ever"),
        caveat(report.status),
    ];
    let flags = report.flags.iter().map(|flag| format!("flag {flag}"));
    let notices = notices.into_iter().flatten().map(String::from).chain(flags);
    lines.extend(notices.map(|notice| format!("{DOUBTFUL}{notice}{DOUBTFUL:#}")));
    lines.join("\n") + "\n"
}
