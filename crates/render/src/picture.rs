//! What to draw, with no coordinates.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Picture {
    pub columns: Vec<Column>,
    /// Those of one column stand in program order.
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    /// The relations that can be switched on and off.
    pub relations: Vec<String>,
    /// Relations whose edges can be asked for.
    #[serde(default)]
    pub more: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Column {
    pub title: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Node {
    /// What sentences call it: "a", or "init x".
    pub name: String,
    /// "W.rlx x 1"
    pub label: String,
    /// Initial writes have none, and stand above the columns.
    pub column: Option<usize>,
    pub line: Option<u32>,
    pub mark: Option<Mark>,
    /// The lower half of a domino: what the event compiles to.
    pub targets: Option<Vec<String>>,
}

impl Node {
    pub fn new(name: String, label: String, column: Option<usize>) -> Self {
        Self { name, label, column, line: None, mark: None, targets: None }
    }

    /// "a: W.rlx x 1", or "init x = 0".
    pub fn caption(&self) -> String {
        format!("{}{} {}", self.name, if self.column.is_some() { ":" } else { "" }, self.label)
    }

    pub fn target_caption(&self) -> Option<String> {
        self.targets
            .as_ref()
            .map(|targets| if targets.is_empty() { "nothing".into() } else { targets.join("; ") })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Mark {
    Stale,
    Race,
    ThinAir,
    Fault,
    Waiting,
    Flagged,
    /// The parts of a re-execution.
    Determined,
    Committed,
    Discarded,
    Uncommitted,
    Pending,
}

impl Mark {
    pub fn words(self) -> &'static str {
        match self {
            Self::Stale => "stale",
            Self::Race => "data race",
            Self::ThinAir => "out of thin air",
            Self::Fault => "undefined",
            Self::Waiting => "waits for ever",
            Self::Flagged => "flagged",
            Self::Determined => "determined",
            Self::Committed => "committed",
            Self::Discarded => "discarded",
            Self::Uncommitted => "new",
            Self::Pending => "awaits its write",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub relation: String,
    pub emphasis: Vec<Emphasis>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Emphasis {
    /// On the cycle that breaks an axiom.
    Cycle,
    /// On the cycle that breaks an axiom of the compilation target.
    TargetCycle,
}

/// The relations that the reader switched on or off.
pub type Switches = BTreeMap<String, bool>;

pub fn is_on(relation: &str, switches: &Switches) -> bool {
    switches
        .get(relation)
        .copied()
        .unwrap_or(matches!(relation, "po" | "rf" | "mo" | "fr" | "sw" | "rmw" | "addr" | "data"))
}

/// All the visible edges from one node to another, drawn as one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arrow {
    pub from: usize,
    pub to: usize,
    /// That of a cycle first; it gives the arrow its colour.
    pub relations: Vec<String>,
    pub emphasis: Vec<Emphasis>,
}

impl Picture {
    /// What it shows as sentences, for a reader who cannot see it.
    pub fn in_words(&self, switches: &Switches) -> Vec<String> {
        let event = |node: &Node| {
            let target = node.target_caption().map(|it| format!(", compiled to {it}")).unwrap_or_default();
            format!(
                "{}{target}{}",
                node.caption(),
                node.mark.map(|it| format!(" ({})", it.words())).unwrap_or_default()
            )
        };
        let column = |(column, title): (Option<usize>, &str)| {
            (
                title.to_owned(),
                self.nodes.iter().filter(|it| it.column == column).map(event).collect::<Vec<_>>(),
            )
        };
        let threads = self.columns.iter().enumerate().map(|(index, it)| (Some(index), &it.title[..]));
        let (cycle, others): (Vec<Arrow>, Vec<Arrow>) =
            self.arrows(switches).into_iter().partition(|it| !it.emphasis.is_empty());
        let edge = |arrow: &Arrow| {
            format!(
                "{} {} {}",
                self.nodes[arrow.from].name,
                arrow.relations.join(" and "),
                self.nodes[arrow.to].name
            )
        };
        let edges = [("Edges in bold", cycle), ("Edges", others)]
            .map(|(title, arrows)| (title.to_owned(), arrows.iter().map(edge).collect()));
        let lists = [(None, "Initial writes")]
            .into_iter()
            .chain(threads)
            .map(column)
            .chain(edges)
            .filter(|it| !it.1.is_empty());
        ["Execution graph.".into()]
            .into_iter()
            .chain(lists.map(|(title, items)| format!("{title}: {}.", items.join("; "))))
            .collect()
    }

    /// The edges of a cycle are always visible.
    pub fn arrows(&self, switches: &Switches) -> Vec<Arrow> {
        let mut visible: Vec<&Edge> = self
            .edges
            .iter()
            .filter(|edge| !edge.emphasis.is_empty() || is_on(&edge.relation, switches))
            .collect();
        visible.sort_by_key(|edge| (edge.emphasis.is_empty(), edge.relation != "po"));
        let mut arrows: BTreeMap<(usize, usize), Arrow> = BTreeMap::new();
        for &Edge { from, to, ref relation, ref emphasis } in visible {
            let arrow =
                arrows.entry((from, to)).or_insert(Arrow { from, to, relations: vec![], emphasis: vec![] });
            arrow.relations.push(relation.clone());
            arrow.emphasis.extend(emphasis);
        }
        arrows.into_values().collect()
    }
}
