//! The examples: the files of `web/gallery`, in the groups and the order of its `index.txt`.

use weaklens_engine::Query;
use weaklens_engine::link::{Tab, View};

use crate::state::DEFAULT_SAMPLING;

const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/gallery.rs"));

pub struct Group {
    pub title: &'static str,
    pub examples: Vec<Example>,
}

#[derive(Clone, Copy)]
pub struct Example {
    text: &'static str,
    /// How it opens: on a tab, with `random` runs, beside the new program in `[seq:]FILE`, or compiled by a scheme.
    opening: Option<&'static str>,
}

fn file(name: &str) -> Option<&'static str> {
    FILES.iter().find(|file| file.0 == name).map(|file| file.1)
}

/// A paragraph of the index is a title, and then a line for each example: its file, and perhaps how it opens.
pub fn groups() -> Vec<Group> {
    let example = |line: &'static str| {
        let mut words = line.split_whitespace();
        Some(Example { text: file(words.next()?)?, opening: words.next() })
    };
    let group = |paragraph: &'static str| {
        let mut lines = paragraph.lines();
        Some(Group { title: lines.next()?, examples: lines.filter_map(example).collect() })
    };
    file("index.txt").unwrap_or_default().split("\n\n").filter_map(group).collect()
}

pub fn opening() -> View {
    groups().first().and_then(|group| group.examples.first()).map(Example::view).unwrap_or_default()
}

/// What a test calls itself, in either format.
pub fn name_of(source: &str) -> Option<&str> {
    let named = source.lines().find_map(|line| {
        ["name ", "C ", "X86 ", "X86_64 ", "AArch64 ", "PPC "].iter().find_map(|it| line.strip_prefix(it))
    });
    named.map(str::trim)
}

impl Example {
    pub fn name(&self) -> &'static str {
        name_of(self.text).unwrap_or_default()
    }

    pub fn description(&self) -> String {
        self.text.lines().map_while(|line| line.strip_prefix("// ")).collect::<Vec<_>>().join(" ")
    }

    /// The `expect` lines are for the tests. The first names the model, and all name the `.cat` files to offer.
    pub fn view(&self) -> View {
        let models = || self.text.lines().filter_map(|line| line.strip_prefix("expect ")?.split(' ').next());
        let lines: Vec<&str> = self.text.lines().filter(|line| !line.starts_with("expect ")).collect();
        let mut query = Query::new(lines.join("\n").trim_end());
        query.model = models().next().map(String::from);
        query.files = models().filter_map(|name| Some((name.into(), file(name)?.into()))).collect();
        let mut view = View::of(query);
        match self.opening {
            None => {}
            Some("step") => view.tab = Tab::Step,
            Some("drf") => view.tab = Tab::Drf,
            Some("compare") => view.tab = Tab::Compare,
            Some("repair") => view.tab = Tab::Repair,
            Some(after) if after.ends_with(".wl") => {
                view.seq = after.starts_with("seq:");
                let after =
                    Self { text: file(after.trim_start_matches("seq:")).unwrap_or_default(), opening: None };
                (view.tab, view.after) = (Tab::Refine, Some(after.view().query.source));
            }
            Some("random") => {
                (view.query.model, view.query.random) = (Some("viewfront".into()), Some(DEFAULT_SAMPLING))
            }
            Some(scheme) => (view.tab, view.scheme) = (Tab::Compile, Some(scheme.into())),
        }
        view
    }
}
