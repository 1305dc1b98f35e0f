//! Evaluates a plan on a graph: lazily, each node once, and with memory kept from graph to graph.

use super::plan::{Node, NodeId, Plan};
use super::syntax::Test;
use crate::graph::Graph;
use crate::matrix::Matrix;

/// The values of one plan's nodes.
#[derive(Clone, Debug, Default)]
pub struct Scratch {
    values: Vec<Matrix>,
    valid: Vec<bool>,
    /// The labels and program order of the last graph. While they stay, so do the static nodes.
    shape: Vec<u64>,
    spare_shape: Vec<u64>,
}

pub struct Evaluation<'a> {
    pub(super) plan: &'a Plan,
    pub(super) graph: &'a Graph,
    scratch: &'a mut Scratch,
}

impl Plan {
    /// `scratch` must not have served another plan.
    pub fn on<'a>(&'a self, graph: &'a Graph, scratch: &'a mut Scratch) -> Evaluation<'a> {
        let shape = &mut scratch.spare_shape;
        shape.clear();
        for event in &graph.events {
            let location = event.location.map_or(0, |location| u64::from(location.0) + 1);
            shape.push(
                u64::from(event.strand) << 32
                    | location << 16
                    | u64::from(event.mode.code()) << 8
                    | event.kind as u64,
            );
            let paired = event.paired.map_or(0, |read| read as u64 + 1);
            shape.push(u64::from(event.tags) << 32 | paired << 16 | event.after.len() as u64);
            shape.extend(event.after.iter().map(|&earlier| earlier as u64));
        }
        let same_shape = *shape == scratch.shape;
        std::mem::swap(shape, &mut scratch.shape);
        scratch.values.resize_with(self.nodes.len(), Matrix::default);
        scratch.valid.resize(self.nodes.len(), false);
        scratch
            .valid
            .iter_mut()
            .zip(&self.facts)
            .for_each(|(valid, facts)| *valid &= same_shape && facts.is_static);
        self.again(graph, scratch)
    }

    /// Goes on with the values in `scratch`, which must have served this very graph last.
    pub fn again<'a>(&'a self, graph: &'a Graph, scratch: &'a mut Scratch) -> Evaluation<'a> {
        Evaluation { plan: self, graph, scratch }
    }
}

impl Evaluation<'_> {
    /// Whether the check at this position in [`Plan::checks`] passes.
    pub fn passes(&mut self, check: usize) -> bool {
        let check = &self.plan.checks[check];
        if matches!(self.plan.nodes[check.node], Node::Empty { .. }) {
            return !check.negated;
        }
        let value = self.value(check.node);
        let holds = match check.test {
            Test::Acyclic => value.is_acyclic(),
            Test::Irreflexive => value.is_irreflexive(),
            Test::Empty => value.is_empty(),
        };
        holds != check.negated
    }

    pub fn is_consistent(&mut self) -> bool {
        self.plan.axioms().all(|axiom| self.passes(axiom))
    }

    pub fn value(&mut self, node: NodeId) -> &Matrix {
        if !self.scratch.valid[node] {
            self.compute(node);
        }
        &self.scratch.values[node]
    }

    fn compute(&mut self, id: NodeId) {
        let node = self.plan.nodes[id];
        // An empty operand of these settles the result, and spares the other one.
        let settled = match node {
            Node::Variable { group, .. } => return self.solve(group),
            Node::Base(_) => false,
            Node::Empty { .. } => true,
            Node::Intersection(first, second)
            | Node::Sequence(first, second)
            | Node::From(first, second)
            | Node::To(second, first) => self.value(first).is_empty() || self.value(second).is_empty(),
            _ => {
                node.map(|operand| {
                    self.value(operand);
                    operand
                });
                false
            }
        };
        let (values, rest) = self.scratch.values.split_at_mut(id);
        let (out, size) = (&mut rest[0], self.graph.events.len());
        match node {
            _ if settled => out.reset(if self.plan.facts[id].is_set { 1 } else { size }, size),
            Node::Base(base) => base.compute(self.graph, out),
            Node::Union(left, right) => out.set_wordwise(&values[left], &values[right], |a, b| a | b),
            Node::Intersection(left, right) => out.set_wordwise(&values[left], &values[right], |a, b| a & b),
            Node::Difference(left, right) => out.set_wordwise(&values[left], &values[right], |a, b| a & !b),
            Node::Sequence(left, right) => out.set_sequence(&values[left], &values[right]),
            Node::Product(left, right) => out.set_product(&values[left], &values[right]),
            Node::From(set, relation) => out.set_from(&values[set], &values[relation]),
            Node::To(relation, set) => out.set_to(&values[relation], &values[set]),
            Node::Identity(set) => out.set_identity(&values[set]),
            Node::Inverse(relation) => out.set_inverse(&values[relation]),
            Node::Complement(operand) => out.set_complement(&values[operand]),
            Node::Domain(relation) => out.set_domain(&values[relation]),
            Node::Range(relation) => out.set_range(&values[relation]),
            Node::Named { body, .. } => out.set_copy(&values[body]),
            Node::Plus(relation) => {
                out.set_copy(&values[relation]);
                out.make_transitive();
            }
            Node::Optional(relation) => {
                out.set_copy(&values[relation]);
                out.make_reflexive();
            }
            Node::Empty { .. } | Node::Variable { .. } => {}
        }
        self.scratch.valid[id] = true;
    }

    /// The least solution of a `let rec`, by iteration from empty.
    fn solve(&mut self, group: usize) {
        let (plan, size) = (self.plan, self.graph.events.len());
        let group = &plan.groups[group];
        for &(variable, _) in &group.equations {
            self.scratch.values[variable].reset(if plan.facts[variable].is_set { 1 } else { size }, size);
            self.scratch.valid[variable] = true;
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            group.inner.clone().for_each(|node| self.scratch.valid[node] &= !plan.facts[node].is_recursive);
            for &(variable, body) in &group.equations {
                self.value(body);
                if let Ok([old, new]) = self.scratch.values.get_disjoint_mut([variable, body])
                    && old != new
                {
                    old.set_copy(new);
                    changed = true;
                }
            }
        }
    }
}
