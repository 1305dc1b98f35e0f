//! The compiled program, the outcomes in three groups, and a mixed graph.

use weaklens_engine::{Compilation, Seen};

use super::{BAD, STRONG, aligned, indented, why};

pub fn compilation(compilation: &Compilation) -> String {
    let mut lines: Vec<String> = compilation.lines.iter().map(|line| line.text.clone()).collect();
    for seen in [Seen::Both, Seen::SourceOnly, Seen::TargetOnly] {
        lines.push(format!("\n{STRONG}{}{STRONG:#}", compilation.heading(seen)));
        let rows = compilation.rows.iter().filter(|row| row.seen == seen).map(|row| row.values.clone());
        let table: Vec<Vec<String>> = std::iter::once(compilation.keys.clone()).chain(rows).collect();
        lines.extend(indented(if table.len() > 1 { aligned(&table) } else { vec!["none".into()] }));
    }
    let style = if compilation.miscompiles() { BAD } else { STRONG };
    lines.push(format!("\n{style}{}{style:#}", compilation.summary));
    if let Some(mixed) = &compilation.mixed {
        let title = format!("Mixed graph for {}", mixed.subject);
        lines.push(format!("\n{}", why::pager(&title, mixed.focus.example, mixed.examples)));
        lines.extend(why::graph(&mixed.picture));
        let target = format!("The {} side", compilation.machine);
        for (side, reason, unjudged) in [
            ("The source side", &mixed.source_reason, &mixed.unjudged),
            (&target, &mixed.target_reason, &None),
        ] {
            lines.push(String::new());
            lines.extend(match reason {
                Some(reason) => why::reason(&format!("{side} breaks"), reason, &mixed.picture),
                None => vec![unjudged.clone().unwrap_or(format!("{STRONG}{side} is consistent.{STRONG:#}"))],
            });
        }
    }
    lines.join("\n") + "\n"
}
