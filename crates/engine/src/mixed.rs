//! Mixed execution graphs: each node holds a source event and the target events that it compiles to.
//! See §4.2 and Appendix D of "Extending the C/C++ Memory Model with Inline Assembly".

use smallvec::SmallVec;
use weaklens_graph::{Event, EventId, Graph, Kind};
use weaklens_lang::Mode;
use weaklens_lang::scheme::{self, Scheme};

use crate::model::Model;

/// The kinds of node of Figs. 15 and 17, named by their source and then their target events.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeKind {
    Read,
    Write,
    WriteThenMfence,
    NonTemporalWrite,
    SfenceThenWrite,
    WriteBetweenFences,
    Update,
    FailedUpdate,
    Mfence,
    Sfence,
    ErasedFence,
    Init,
}

impl NodeKind {
    /// The sets that a cat text over mixed nodes can use.
    pub const NAMES: [&str; 12] = [
        "R-R",
        "W-W",
        "W-WMF",
        "W-NT",
        "W-SFW",
        "W-SFWMF",
        "RMW-RMW-S",
        "RMW-RMW-F",
        "F-MF",
        "F-SF",
        "F-none",
        "I-I",
    ];

    pub fn of(source: &Event, scheme: &Scheme) -> Self {
        let translation = scheme.translate(source.kind.access(), source.mode);
        match (source.kind, translation.before, translation.mode, translation.after) {
            (Kind::Init, ..) => Self::Init,
            (Kind::Read, ..) => Self::Read,
            (Kind::Update, ..) => Self::Update,
            (Kind::FailedUpdate, ..) => Self::FailedUpdate,
            (Kind::Fence, _, None, _) => Self::ErasedFence,
            (Kind::Fence, _, Some(Mode::Sf), _) => Self::Sfence,
            (Kind::Fence, ..) => Self::Mfence,
            (Kind::Write, _, Some(Mode::Nt), _) => Self::NonTemporalWrite,
            (Kind::Write, [], _, []) => Self::Write,
            (Kind::Write, [], ..) => Self::WriteThenMfence,
            (Kind::Write, _, _, []) => Self::SfenceThenWrite,
            (Kind::Write, ..) => Self::WriteBetweenFences,
        }
    }

    pub(crate) fn tag(self) -> u32 {
        1 << self as u32
    }
}

#[derive(Clone, Debug)]
pub struct MixedNode {
    pub kind: NodeKind,
    /// Zero, one or several, in program order.
    pub targets: Vec<Event>,
}

#[derive(Clone, Debug)]
pub struct MixedGraph {
    pub scheme: &'static Scheme,
    /// The nodes with their source events, each tagged with its kind, and `po`, `rf` and `mo` between them.
    pub graph: Graph,
    /// One for each event of `graph`.
    pub nodes: Vec<MixedNode>,
}

/// The text that judges the source side of a mixed graph: Definition D.6.
pub fn source_side() -> Model {
    Model::built_in_file("mixed-source.cat")
}

/// The text that judges the target side: Definition D.5, or D.12 for the non-temporal scheme.
pub fn target_side(scheme: &Scheme) -> Model {
    let mut model =
        Model::built_in_file(if *scheme == scheme::X86 { "mixed-ex86.cat" } else { "mixed-ex86-nt.cat" });
    model.lowering.spurious_failures = false;
    model
}

impl MixedGraph {
    /// Pairs each event of a source graph with what the scheme makes of it.
    pub fn lift(source: &Graph, scheme: &'static Scheme) -> Self {
        let node = |event: &Event| {
            let kind = NodeKind::of(event, scheme);
            if kind == NodeKind::Init {
                return MixedNode { kind, targets: vec![event.clone()] };
            }
            let translation = scheme.translate(event.kind.access(), event.mode);
            let access =
                translation.mode.map(|mode| Event { mode, tags: 0, dependencies: None, ..event.clone() });
            let fence = |&mode: &Mode| Event {
                thread: event.thread,
                strand: event.strand,
                span: event.span,
                ..Event::new(Kind::Fence, mode, None)
            };
            let (before, after) = (translation.before.iter().map(fence), translation.after.iter().map(fence));
            MixedNode { kind, targets: before.chain(access).chain(after).collect() }
        };
        let nodes: Vec<MixedNode> = source.events.iter().map(node).collect();
        let mut graph = source.clone();
        graph.events.iter_mut().zip(&nodes).for_each(|(event, node)| event.tags = node.kind.tag());
        Self { scheme, graph, nodes }
    }

    pub fn source_projection(&self) -> Graph {
        let mut graph = self.graph.clone();
        graph.events.iter_mut().for_each(|event| event.tags = 0);
        graph
    }

    /// The target graph, and for each of its events the node that holds it.
    pub fn target_projection(&self) -> (Graph, Vec<EventId>) {
        let (mut events, mut holders): (Vec<Event>, Vec<EventId>) = Default::default();
        // For each node, its access, and the target events that what follows it comes right after.
        let mut accesses: Vec<EventId> = Vec::new();
        let mut exits: Vec<SmallVec<[EventId; 2]>> = Vec::new();
        for (id, node) in self.nodes.iter().enumerate() {
            let mut after: SmallVec<[EventId; 2]> =
                self.graph.events[id].after.iter().flat_map(|&earlier| exits[earlier].clone()).collect();
            after.sort_unstable();
            after.dedup();
            accesses
                .push(events.len() + node.targets.iter().position(|it| it.kind != Kind::Fence).unwrap_or(0));
            for target in &node.targets {
                let after = std::mem::replace(&mut after, smallvec::smallvec![events.len()]);
                events.push(Event { after, ..target.clone() });
                holders.push(id);
            }
            exits.push(after);
        }
        events.iter_mut().for_each(|event| event.source = event.source.map(|write| accesses[write]));
        let mo =
            self.graph.mo.iter().map(|order| order.iter().map(|&write| accesses[write]).collect()).collect();
        (Graph { events, mo, chosen: Vec::new() }, holders)
    }
}
