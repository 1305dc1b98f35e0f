//! Explanations: a graph, the rule that it breaks, and the steps of the cycle.

use serde::{Deserialize, Serialize};
use weaklens_render::Picture;

use crate::focus::Focus;
use crate::reexecution_trace::ReexecutionTrace;
use crate::report::Headline;

/// Why a target can or cannot happen, by graphs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The focus as it was understood.
    pub focus: Focus,
    /// The verdict on the target.
    pub headline: Headline,
    /// Sentences about the answer as a whole.
    pub notes: Vec<String>,
    /// For an allowed target, whether sequential consistency allows it too, if that is known.
    pub allowed_in_sc: Option<bool>,
    /// For a target without executions, its candidates grouped by reason, the most instructive first.
    pub cases: Vec<Case>,
    /// How many graphs there are to page through: executions, or candidates of the chosen case.
    pub examples: u64,
    /// The graph of the chosen page, if there is one that can be drawn.
    pub exhibit: Option<AnnotatedGraph>,
    /// How re-execution builds the graph that is shown, or the closest that it comes.
    pub film: Option<ReexecutionTrace>,
    /// What can be changed in that graph, if [`Focus::edits`] asks.
    pub workbench: Option<EditableGraph>,
}

/// What can be changed in the graph that is shown, and what the axioms say of it now.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EditableGraph {
    /// Those that some thread writes.
    pub locations: Vec<Accesses>,
    /// Each axiom's name, and whether it holds.
    pub axioms: Vec<(String, bool)>,
}

/// Those of one location, each with its number and its caption.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Accesses {
    /// Its name in the program.
    pub location: String,
    /// In modification order, the initial write first.
    pub writes: Vec<(usize, String)>,
    /// Each also with the number of its write.
    pub reads: Vec<(usize, String, usize)>,
}

/// An explanation in brief: a graph, or under a machine the moves of a trace.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Evidence {
    /// The verdict on the target.
    pub headline: Option<Headline>,
    /// Sentences about the answer as a whole.
    pub notes: Vec<String>,
    /// The graph, under a model with axioms.
    pub exhibit: Option<AnnotatedGraph>,
    /// The label of each move, under a machine.
    pub moves: Vec<String>,
    /// Why the trace goes no further.
    pub obstacle: Option<String>,
}

/// The candidate executions that one cycle rules out.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Case {
    /// The name of the axiom that they break, or "Re-Execute" if they only cannot be built.
    pub axiom: String,
    /// The relations around its cycle: "po; rf; po; fr".
    pub shape: String,
    /// How many there are.
    pub candidates: u64,
}

/// One graph, and what there is to say about it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AnnotatedGraph {
    /// Ready for `weaklens-render`.
    pub picture: Picture,
    /// The rule that it breaks.
    pub reason: Option<Reason>,
    /// What else there is to see in it, such as stale reads.
    pub notes: Vec<Note>,
}

/// A sentence about some nodes of a picture.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Note {
    /// The sentence, with code in backticks.
    pub text: String,
    /// Positions among the picture's nodes.
    pub nodes: Vec<usize>,
}

/// A check of the model that a graph fails, with the cycle or the edge that shows it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reason {
    /// The check's name in the model's text.
    pub axiom: String,
    /// What the text says that it means.
    pub sentence: Option<String>,
    /// As the model writes it.
    pub formula: String,
    /// The edges of the cycle, in order.
    pub steps: Vec<ReasonStep>,
    /// Other axioms that the graph breaks.
    pub also: Vec<String>,
}

impl Reason {
    /// Its top steps in one line: "a –hb→ d –eco→ a".
    pub fn walk(&self, picture: &Picture) -> String {
        let name = |node: usize| picture.nodes[node].name.as_str();
        let edges = self.steps.iter().filter(|step| !step.is_membership);
        let hops: String = edges.map(|step| format!(" –{}→ {}", step.relation, name(step.to))).collect();
        format!("{}{hops}", self.steps.first().map_or("", |step| name(step.from)))
    }
}

/// One edge of a cycle or of a derivation, or a node's membership of a set.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReasonStep {
    /// Positions among the picture's nodes.
    pub from: usize,
    /// Where it ends. A membership ends where it starts.
    pub to: usize,
    /// As the model writes it: `hb`, or `[Release]` for a set.
    pub relation: String,
    /// It says that a node is in a set, and is no edge.
    pub is_membership: bool,
    /// What the model's text says that the relation means.
    pub meaning: Option<String>,
    /// The relation's formula, if it is derived.
    pub definition: Option<String>,
    /// The picture's edges that it comes down to.
    pub edges: Vec<(usize, usize)>,
    /// The steps that it is derived from.
    pub parts: Vec<ReasonStep>,
}

impl ReasonStep {
    /// "b –sw→ c", or "b (W.rel y 1) is in Release".
    pub fn caption(&self, picture: &Picture) -> String {
        let (from, to) = (&picture.nodes[self.from], &picture.nodes[self.to]);
        match self.is_membership {
            true => format!("{} ({}) is in {}", from.name, from.label, self.set()),
            false => format!("{} –{}→ {}", from.name, self.relation, to.name),
        }
    }

    /// For a membership, the set without its brackets.
    pub fn set(&self) -> &str {
        self.relation.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(&self.relation)
    }
}
