//! The menus that save a graph, a machine's tables or the outcomes as a file.

use std::rc::Rc;

use weaklens_protocol::Snapshot;
use weaklens_render::{Picture, Switches, table};
use yew::prelude::*;

use super::menu::Menu;
use crate::answers::Answer;
use crate::script::{download, download_png};

/// A name that any file system takes.
pub fn file_name(test: Option<&str>, extension: &str) -> String {
    let stem: String = test
        .unwrap_or("test")
        .chars()
        .take(80)
        .map(|it| if it.is_alphanumeric() || "+-_".contains(it) { it } else { '_' })
        .collect();
    format!("{stem}.{extension}")
}

/// `draw` is given 0 for SVG, 1 for DOT or 2 for TikZ.
fn pictures(name: &'static str, stem: &'static str, draw: impl Fn(usize) -> String + 'static) -> Html {
    let draw = Rc::new(draw);
    let item = |(label, extension, format): (&str, &'static str, usize)| {
        let (draw, save) = (draw.clone(), if extension == "png" { download_png } else { download });
        html! { <button onclick={move |_| save(&file_name(Some(stem), extension), &draw(format))}>{ label }</button> }
    };
    html! {
        <Menu label="Export" {name}>
            { for [("SVG", "svg", 0), ("PNG", "png", 0), ("DOT", "dot", 1), ("TikZ", "tex", 2)].map(item) }
        </Menu>
    }
}

pub fn graph(picture: &Rc<Picture>, switches: &Switches) -> Html {
    let (picture, switches) = (picture.clone(), switches.clone());
    let formats = [weaklens_render::svg, weaklens_render::dot, weaklens_render::tikz];
    pictures("Export the graph", "graph", move |format| formats[format](&picture, &switches))
}

pub fn tables(snapshot: &Snapshot) -> Html {
    let tables = snapshot.text_tables();
    pictures("Export the tables", "tables", move |format| {
        [table::svg, table::dot, table::tikz][format](&tables)
    })
}

pub fn outcomes(answer: &Rc<Answer>) -> Html {
    let item = |label: &str, extension: &'static str, write: fn(&weaklens_protocol::Report) -> String| {
        let answer = answer.clone();
        let onclick = move |_| {
            download(
                &file_name(answer.response.report.test.as_deref(), extension),
                &write(&answer.response.report),
            )
        };
        html! { <button {onclick}>{ label }</button> }
    };
    html! {
        <Menu label="Export" name="Export the outcomes" class="quiet">
            { item("Markdown", "md", |report| report.markdown()) }
            { item("CSV", "csv", |report| report.csv()) }
        </Menu>
    }
}
