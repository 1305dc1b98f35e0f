//! Tables of text, such as a machine's history, as SVG, DOT and TikZ.

use crate::dot::markup;
use crate::geometry::{Point, Rect};
use crate::svg::{FONTS, plain, rect, text};
use crate::tikz::{environment, escaped, point, rectangle};

const FONT: f32 = 13.0;
/// The width of a character, and the height of a line.
const ADVANCE: f32 = FONT * 0.62;
const LINE: f32 = 19.0;
const PADDING: f32 = 7.0;

/// A grid of cells under a title.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TextTable {
    /// It stands above the first row.
    pub title: String,
    /// The first row and the first column are headings.
    pub rows: Vec<Vec<TextCell>>,
}

/// One entry of a table.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TextCell {
    /// Without any, the cell has no frame.
    pub lines: Vec<String>,
    /// It is drawn so as to stand out, as for what has just changed.
    pub highlighted: bool,
}

impl TextCell {
    /// A cell of one line that is not highlighted.
    pub fn of(text: &str) -> Self {
        Self { lines: vec![text.into()], highlighted: false }
    }

    fn fill(&self) -> &'static str {
        if self.highlighted { "FFF3B8" } else { "FFFFFF" }
    }
}

#[derive(Default)]
struct Sheet<'a> {
    frames: Vec<(Rect, &'a TextCell)>,
    /// Each with its centre, and whether it is bold.
    texts: Vec<(Point, &'a str, bool)>,
    width: f32,
    height: f32,
}

fn width_of(text: &str) -> f32 {
    text.chars().count() as f32 * ADVANCE + 2.0 * PADDING
}

impl<'a> Sheet<'a> {
    fn of(tables: &'a [TextTable]) -> Self {
        let mut sheet = Self::default();
        tables.iter().for_each(|table| sheet.add(table));
        sheet
    }

    fn add(&mut self, TextTable { title, rows }: &'a TextTable) {
        let width = |column: usize| {
            let lines = rows.iter().filter_map(|row| row.get(column)).flat_map(|cell| &cell.lines);
            lines.map(|line| width_of(line)).fold(4.0 * PADDING, f32::max)
        };
        let widths: Vec<f32> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
        self.texts.push((Point::new(width_of(title) / 2.0, self.height + LINE), title, true));
        self.width = self.width.max(width_of(title)).max(widths.iter().sum::<f32>() + PADDING);
        self.height += 1.5 * LINE;
        for (row, cells) in rows.iter().enumerate() {
            let height = cells.iter().map(|cell| cell.lines.len()).max().unwrap_or(1) as f32 * LINE + PADDING;
            let (top, mut left) = (self.height, 0.0);
            for (column, (cell, width)) in cells.iter().zip(&widths).enumerate() {
                let (frame, is_heading) =
                    (Rect { left, top, right: left + width, bottom: top + height }, row == 0 || column == 0);
                self.frames.extend((!is_heading && !cell.lines.is_empty()).then_some((frame, cell)));
                let centre = |line: usize| {
                    Point::new(frame.centre().x, top + PADDING / 2.0 + LINE * (line as f32 + 0.5))
                };
                self.texts.extend(
                    cell.lines.iter().enumerate().map(|(line, text)| (centre(line), &text[..], is_heading)),
                );
                left += width;
            }
            self.height += height;
        }
        self.height += PADDING;
    }
}

/// All the tables in one image that stands alone.
pub fn svg(tables: &[TextTable]) -> String {
    let Sheet { frames, texts, width, height } = Sheet::of(tables);
    let (width, height) = (width.ceil(), height.ceil());
    let mut parts = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" height="{height}" "#
        ) + &format!(r#"font-family="{}" text-anchor="middle">"#, FONTS),
        rect(Rect { left: 0.0, top: 0.0, right: width, bottom: height }, r##"fill="#FFFFFF""##),
    ];
    parts.extend(
        frames
            .iter()
            .map(|(frame, cell)| rect(*frame, &format!(r##"fill="#{}" stroke="#7C879B""##, cell.fill()))),
    );
    let paint = |is_bold: bool| {
        if is_bold { r##"fill="#1B2333" font-weight="bold""## } else { r##"fill="#1B2333""## }
    };
    parts.extend(
        texts.iter().map(|&(centre, words, is_bold)| text(centre, FONT, paint(is_bold), &plain(words))),
    );
    parts.join("\n") + "\n</svg>\n"
}

/// All the tables, for a LaTeX document.
pub fn tikz(tables: &[TextTable]) -> String {
    let Sheet { frames, texts, .. } = Sheet::of(tables);
    let frame = |(frame, cell): &(Rect, &TextCell)| {
        format!(
            "\\draw[fill={}] {};",
            if cell.highlighted { "yellow!25" } else { "white" },
            rectangle(*frame)
        )
    };
    let text = |&(centre, text, _): &(Point, &str, bool)| {
        format!("\\node at {} {{{}}};", point(centre), escaped(text))
    };
    environment(&frames.iter().map(frame).chain(texts.iter().map(text)).collect::<Vec<_>>())
}

/// All the tables in one graph for Graphviz.
pub fn dot(tables: &[TextTable]) -> String {
    let cell = |cell: &TextCell| {
        let lines: Vec<String> = cell.lines.iter().map(|line| markup(line)).collect();
        format!(r##"<td bgcolor="#{}">{}</td>"##, cell.fill(), lines.join("<br/>"))
    };
    let node = |(index, table): (usize, &TextTable)| {
        let row =
            |cells: &Vec<TextCell>| format!("    <tr>{}</tr>\n", cells.iter().map(cell).collect::<String>());
        let (columns, title) = (table.rows.first().map_or(1, Vec::len), markup(&table.title));
        let heading = format!(r#"<tr><td colspan="{columns}" border="0">{title}</td></tr>"#);
        let rows: String = table.rows.iter().map(row).collect();
        format!(
            "  table{index} [label=<<table border=\"0\" cellborder=\"1\" cellspacing=\"0\">\n    {heading}\n{rows}  </table>>];\n"
        )
    };
    format!(
        "digraph tables {{\n  node [shape=plain, fontname=monospace];\n{}}}\n",
        tables.iter().enumerate().map(node).collect::<String>()
    )
}
