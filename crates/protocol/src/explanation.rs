//! Explanations: a graph, the rule that it breaks, and the steps of the cycle.

use serde::{Deserialize, Serialize};
use weaklens_render::Picture;

use crate::focus::Focus;
use crate::reexecution_trace::ReexecutionTrace;
use crate::report::Headline;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The focus as it was understood.
    pub focus: Focus,
    pub headline: Headline,
    pub notes: Vec<String>,
    /// For an allowed target, whether sequential consistency allows it too, if that is known.
    pub allowed_in_sc: Option<bool>,
    /// For a target without executions, its candidates grouped by reason, the most instructive first.
    pub cases: Vec<Case>,
    /// How many graphs there are to page through: executions, or candidates of the chosen case.
    pub examples: u64,
    pub exhibit: Option<AnnotatedGraph>,
    /// How re-execution builds the exhibit's graph, or the closest that it comes.
    pub film: Option<ReexecutionTrace>,
    pub workbench: Option<EditableGraph>,
}

/// What can be changed in the exhibit's graph, and what the axioms say of it now.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EditableGraph {
    pub locations: Vec<Accesses>,
    /// Each axiom's name, and whether it holds.
    pub axioms: Vec<(String, bool)>,
}

/// Those of one location, each with its number and its caption.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Accesses {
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
    pub headline: Option<Headline>,
    pub notes: Vec<String>,
    pub exhibit: Option<AnnotatedGraph>,
    pub moves: Vec<String>,
    /// Why the trace goes no further.
    pub obstacle: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Case {
    pub axiom: String,
    /// The relations around its cycle: "po; rf; po; fr".
    pub shape: String,
    pub candidates: u64,
}

/// One graph, and what there is to say about it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AnnotatedGraph {
    pub picture: Picture,
    /// The rule that it breaks.
    pub reason: Option<Reason>,
    pub notes: Vec<Note>,
}

/// A sentence about some nodes of a picture.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Note {
    pub text: String,
    pub nodes: Vec<usize>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reason {
    pub axiom: String,
    pub sentence: Option<String>,
    /// As the model writes it.
    pub formula: String,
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
    pub to: usize,
    pub relation: String,
    pub is_membership: bool,
    pub meaning: Option<String>,
    pub definition: Option<String>,
    /// The picture's edges that it comes down to.
    pub edges: Vec<(usize, usize)>,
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
