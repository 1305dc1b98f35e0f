//! Answers in the formats of other tools.

use weaklens_render::table::{TextCell, TextTable};

use crate::report::{Report, Row, Status, Verdict};
use crate::stepper::{Cell, Snapshot, Table};

impl Row {
    /// "allowed", "forbidden" or "not found".
    pub fn verdict_in_words(&self) -> &'static str {
        match self.verdict {
            Verdict::Allowed => "allowed",
            Verdict::Forbidden => "forbidden",
            _ => "not found",
        }
    }
}

fn markdown_text(text: &str) -> String {
    let escape = |it: char| if r"\`*_[]<>|&#!~".contains(it) { format!("\\{it}") } else { it.to_string() };
    text.replace(char::is_control, " ").chars().map(escape).collect()
}

impl Report {
    /// As [`Row::verdict_in_words`], and "not found by XMC" where the method can miss an outcome.
    pub fn verdict_in_words(&self, row: &Row) -> String {
        match (&self.incomplete_method, row.verdict) {
            (Some(method), Verdict::NotFound) => format!("{} by {}", row.verdict_in_words(), method.name),
            _ => row.verdict_in_words().into(),
        }
    }

    /// The headings, and a row for each outcome.
    fn cells(&self) -> Vec<Vec<String>> {
        let counted = match (self.sampled, self.states) {
            (Some(_), _) => Some("runs"),
            (_, Some(_)) => None,
            _ => Some("executions"),
        };
        let heading =
            self.keys.iter().cloned().chain(["verdict"].into_iter().chain(counted).map(String::from));
        let row = |row: &Row| {
            let verdict = self.verdict_in_words(row) + if row.racy { ", undefined" } else { "" };
            row.values
                .iter()
                .cloned()
                .chain([verdict])
                .chain(counted.map(|_| row.executions.to_string()))
                .collect()
        };
        [heading.collect()].into_iter().chain(self.rows.iter().map(row)).collect()
    }

    fn status_in_words(&self) -> &'static str {
        match self.status {
            Status::Complete if self.undefined => "undefined behaviour",
            Status::Complete if self.rows_omitted > 0 => "more outcomes are not listed",
            Status::Complete if !self.is_exhaustive() => "the method can miss outcomes",
            Status::Complete => "complete",
            Status::Bounded => "bounded",
            _ => "stopped",
        }
    }

    /// The outcomes as a table, under a line that names the test and the model.
    pub fn markdown(&self) -> String {
        let line = |cells: &Vec<String>| {
            format!("| {} |\n", cells.iter().map(|it| markdown_text(it)).collect::<Vec<_>>().join(" | "))
        };
        let (cells, test) = (self.cells(), markdown_text(self.test.as_deref().unwrap_or("The test")));
        let caption =
            format!("Outcomes of {test} under {}: {}.", markdown_text(&self.model), self.status_in_words());
        format!(
            "{caption}\n\n{}|{}\n{}",
            line(&cells[0]),
            "---|".repeat(cells[0].len()),
            cells[1..].iter().map(line).collect::<String>()
        )
    }

    /// The outcomes, each with the status of the search. No field holds free text, so none can be a spreadsheet's formula.
    pub fn csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for (index, mut row) in self.cells().into_iter().enumerate() {
            row.push(if index == 0 { "search" } else { self.status_in_words() }.into());
            writer.write_record(row).expect("the rows are of one length, and go to memory");
        }
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
    }
}

impl Snapshot {
    /// Its tables that have rows, for [`weaklens_render::table`].
    pub fn text_tables(&self) -> Vec<TextTable> {
        let cell = |cell: &Cell| {
            let badges = cell.badges.iter().map(|badge| format!(" <{}>", badge.text));
            let first = cell.text.clone()
                + if cell.tentative { " (promised)" } else { "" }
                + &badges.collect::<String>();
            TextCell {
                lines: [first, cell.detail.clone()].into_iter().filter(|it| !it.is_empty()).collect(),
                highlighted: cell.changed,
            }
        };
        let table = |table: &Table| {
            let headings =
                [TextCell::default()].into_iter().chain(table.columns.iter().map(|it| TextCell::of(it)));
            let rows = table.rows.iter().map(|(heading, cells)| {
                [TextCell::of(heading)].into_iter().chain(cells.iter().map(cell)).collect()
            });
            TextTable {
                title: table.title.clone(),
                rows: [headings.collect()].into_iter().chain(rows).collect(),
            }
        };
        self.tables.iter().filter(|table| !table.rows.is_empty()).map(table).collect()
    }
}
