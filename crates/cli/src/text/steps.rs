//! A trace: each move, and the tables after it.

use weaklens_engine::{Cell, Snapshot, Stepper, Table};

use super::{BAD, FAINT, STRONG, aligned, indented, paragraph};

pub fn trace(stepper: &Stepper, with_headline: bool) -> String {
    let mut lines = Vec::from_iter(stepper.headline.as_ref().filter(|_| with_headline).map(super::headline));
    lines.extend(stepper.notes.iter().map(|note| paragraph(note, "")));
    let rows = stepper.snapshots.iter().flat_map(|snapshot| &snapshot.tables).flat_map(|table| &table.rows);
    let legend = match rows.flat_map(|row| &row.1).any(|cell| !cell.badges.is_empty()) {
        true => "In the tables, <T0> marks the front of thread 0, and * what the last move changed.",
        false => "In the tables, * marks what the last move changed.",
    };
    lines.push(format!("{FAINT}{legend}{FAINT:#}\n\n{STRONG}At the start{STRONG:#}"));
    for (index, snapshot) in stepper.snapshots.iter().enumerate() {
        if let Some(taken) = index.checked_sub(1).map(|before| &stepper.timeline[before]) {
            lines.push(format!(
                "\n{STRONG}{index}. {}{STRONG:#} {FAINT}({}){FAINT:#}",
                taken.label, taken.rule
            ));
            lines.push(paragraph(&taken.sentence, "  "));
        }
        lines.extend(state(snapshot));
    }
    lines.extend(
        stepper.obstacle.as_ref().map(|obstacle| format!("\n{BAD}{}{BAD:#}", paragraph(obstacle, ""))),
    );
    lines.join("\n") + "\n"
}

fn state(snapshot: &Snapshot) -> Vec<String> {
    let mut lines: Vec<String> =
        snapshot.tables.iter().filter(|table| !table.rows.is_empty()).flat_map(table).collect();
    let registers = snapshot.threads.iter().filter(|thread| !thread.registers.is_empty()).map(|thread| {
        let values: Vec<String> =
            thread.registers.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        format!("{}: {}", thread.name, values.join(", "))
    });
    let registers = registers.collect::<Vec<_>>().join("; ");
    lines.extend((!registers.is_empty()).then(|| format!("\n{}", paragraph(&registers, "  "))));
    lines.extend(
        snapshot.end.as_ref().map(|(_, words)| format!("\n{STRONG}{}{STRONG:#}", paragraph(words, ""))),
    );
    lines.extend(snapshot.race.as_ref().map(|race| format!("\n{BAD}{}{BAD:#}", paragraph(race, ""))));
    lines
}

fn table(table: &Table) -> Vec<String> {
    let cell = |cell: &Cell| {
        let badges = cell.badges.iter().map(|badge| format!(" <{}>", badge.text));
        let detail = if cell.detail.is_empty() { String::new() } else { format!(" {}", cell.detail) };
        format!(
            "| {}{detail}{}{}",
            cell.text,
            badges.collect::<String>(),
            if cell.changed { " *" } else { "" }
        )
    };
    let head =
        std::iter::once(table.title.clone()).chain(table.columns.iter().map(|column| format!("| {column}")));
    let rows = table
        .rows
        .iter()
        .map(|(heading, cells)| std::iter::once(heading.clone()).chain(cells.iter().map(cell)).collect());
    let rows: Vec<Vec<String>> = std::iter::once(head.collect()).chain(rows).collect();
    std::iter::once(String::new()).chain(indented(aligned(&rows))).collect()
}
