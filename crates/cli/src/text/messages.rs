//! Errors and warnings, on standard error, with the line that they are about.

use std::path::Path;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use weaklens_engine::{Message, Query, Status, model};

use crate::batch::Answer;

pub fn print(answer: &Answer<'_>) {
    let report = &answer.response.report;
    let level = if report.status == Status::Unsupported {
        Level::ERROR.with_name("unsupported")
    } else {
        Level::ERROR
    };
    let warnings = report.warnings.iter().map(|warning| (Level::WARNING, warning));
    for (level, message) in report.message.iter().map(|error| (level.clone(), error)).chain(warnings) {
        anstream::eprintln!("{}\n", render(level, message, answer.path, &answer.query));
    }
}

pub fn print_error(message: &Message, path: &Path, query: &Query) {
    anstream::eprintln!("{}\n", render(Level::ERROR, message, path, query));
}

pub fn one_line(message: &Message) -> String {
    let file = message.file.as_ref().map(|file| format!("{file}, ")).unwrap_or_default();
    let place = message.position.map(|at| format!("{file}line {}, column {}: ", at.line, at.column));
    format!("{}{}", place.unwrap_or_default(), message.text)
}

fn render(level: Level<'_>, message: &Message, path: &Path, query: &Query) -> String {
    let path = message.file.clone().unwrap_or_else(|| path.display().to_string());
    let text =
        message.file.as_ref().and_then(|file| model::file(file, &query.files)).unwrap_or(&query.source);
    let group = Group::with_title(level.primary_title(&message.text));
    let group = match message.position {
        None => group.element(Origin::path(&path)),
        Some(at) => {
            let line = text.split('\n').nth(at.line as usize - 1).unwrap_or_default();
            let offset =
                |column: u32| line.char_indices().nth(column as usize - 1).map_or(line.len(), |it| it.0);
            let end = if at.end_line == at.line { offset(at.end_column) } else { line.len() };
            let snippet = Snippet::source(line).line_start(at.line as usize).path(&path);
            group.element(snippet.annotation(AnnotationKind::Primary.span(offset(at.column)..end)))
        }
    };
    let hints = message.hint.iter().map(|hint| Level::HELP.with_name("hint").message(hint));
    Renderer::styled().render(&[group.elements(hints)])
}
