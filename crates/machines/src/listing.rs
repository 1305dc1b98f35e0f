//! A thread's code, with what it does next marked.

use weaklens_lang::Span;
use weaklens_lang::ast::extent;
use weaklens_models::BoundProgram;
use weaklens_protocol::{CodeLine, build};

/// The routine's own text, and then the body of each function that a cursor is in.
pub(crate) fn of(test: &BoundProgram, routine: usize, cursors: &[Span]) -> Vec<CodeLine> {
    let bodies =
        test.program.functions.iter().filter_map(|function| Some((&function.name, extent(&function.body)?)));
    let own = &test.code.routines[routine].text;
    let holds = |text: &Span, cursor: &Span| text.start <= cursor.start && cursor.start < text.end;
    let mut lines: Vec<CodeLine> = own.iter().flat_map(|&text| stretch(test, text, cursors)).collect();
    let elsewhere = cursors.iter().filter(|cursor| !own.iter().any(|text| holds(text, cursor)));
    for (name, body) in bodies.filter(|(_, body)| elsewhere.clone().any(|cursor| holds(body, cursor))) {
        lines.push(build!(CodeLine { before: format!("// in {name}:"), ..CodeLine::default() }));
        lines.extend(stretch(test, body, cursors));
    }
    lines
}

fn stretch(test: &BoundProgram, text: Span, cursors: &[Span]) -> Vec<CodeLine> {
    let (position, mut start, mut lines) = (text.position(&test.source), text.start as usize, Vec::new());
    for (line, whole) in (position.line..).zip(text.text(&test.source).split('\n')) {
        let margin = if line == position.line { 0 } else { position.column as usize - 1 };
        let indent = whole.bytes().take(margin).take_while(u8::is_ascii_whitespace).count();
        let (from, to) = (start + indent, start + whole.len());
        start = to + 1;
        // Of several, the innermost; a statement of several lines is marked on its first.
        let cursor =
            cursors.iter().filter(|it| (from..to).contains(&(it.start as usize))).max_by_key(|it| it.start);
        let (mark, end) = cursor.map_or((to, to), |it| (it.start as usize, to.min(it.end as usize)));
        let part = |from: usize, to: usize| Span::new(from, to).text(&test.source).to_owned();
        lines.push(build!(CodeLine {
            line,
            before: part(from, mark),
            next: part(mark, end),
            after: part(end, to)
        }));
    }
    lines
}
