//! The sets and relations of a graph that only some architectures have. None depends on `rf` or `mo`.
//! herd7 derives pick dependencies from events on registers; here the threads record them.

use weaklens_lang::annotation::Annotation;
use weaklens_lang::thread::Dependency;

use crate::execution::Graph;
use crate::matrix::Matrix;

/// Like a [`super::Base`], it is read straight off the events.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Primitive {
    /// A position in [`PICKS`].
    Pick(usize),
    Annotated(Annotation),
}

const PICKS: [(Dependency, &str, &str); 3] = [
    (
        Dependency::PickAddress,
        "pick-addr",
        "What the first read picks, as a CSEL does, which value the address of the second is computed from.",
    ),
    (
        Dependency::PickData,
        "pick-data",
        "What the first read picks, as a CSEL does, which value the second writes, or whether it writes.",
    ),
    (
        Dependency::PickControl,
        "pick-ctrl",
        "The second follows a branch on a value that was picked, as by a CSEL, by what the first read.",
    ),
];

impl Primitive {
    pub fn named(name: &str) -> Option<Self> {
        PICKS
            .iter()
            .position(|pick| pick.1 == name)
            .map(Self::Pick)
            .or_else(|| Annotation::named(name).map(Self::Annotated))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Pick(pick) => PICKS[pick].1,
            Self::Annotated(annotation) => annotation.name(),
        }
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Self::Pick(pick) => PICKS[pick].2,
            Self::Annotated(annotation) => annotation.meaning(),
        }
    }

    pub fn is_set(self) -> bool {
        matches!(self, Self::Annotated(_))
    }

    pub fn compute(self, graph: &Graph, out: &mut Matrix) {
        let size = graph.events.len();
        out.reset(if self.is_set() { 1 } else { size }, size);
        match self {
            Self::Pick(pick) => dependencies(graph, PICKS[pick].0, out),
            Self::Annotated(annotation) => (0..size)
                .filter(|&id| graph.events[id].annotations.contains(annotation))
                .for_each(|id| out.insert(0, id)),
        }
    }
}

/// Adds an edge from each read to the events that depend on it in this way.
pub(super) fn dependencies(graph: &Graph, kind: Dependency, out: &mut Matrix) {
    for (id, event) in graph.events.iter().enumerate() {
        event.dependencies.iter().flat_map(|all| all[kind].iter()).for_each(|read| out.insert(read, id));
    }
}
