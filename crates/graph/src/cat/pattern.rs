//! Evaluates a plan on a pattern: a few events of a graph of which nothing else is known.
//!
//! Each relation gets two bounds, the pairs that it has in every graph that contains the pattern, and those
//! that it may have in some. Negation swaps them. So a claim about the lower bound holds for all such graphs,
//! whatever their size, and whether or not the text is monotone. What is not tracked is left at "maybe":
//! dependencies, annotations, hardware marks, `FW`, `domain`, `range`, `with` and `let rec`.

use weaklens_lang::Mode;
use weaklens_lang::hardware::Marks;

use super::base::Base;
use super::plan::{Node, NodeId, Plan};
use crate::execution::Kind;

/// A relation on up to four events, with four bits for each row.
pub(super) type Pairs = u16;
/// A set of positions in [`Prover::labels`].
type Labels = u64;
/// The tags that every access of a kind and a mode has.
pub type Tagging<'a> = &'a dyn Fn(Kind, Mode) -> u32;

const EVENTS: usize = 4;
const DIAGONAL: Pairs = 0x8421;
/// After this many evaluations for one plan, nothing more is proved.
const EVALUATIONS: u32 = 2000;
/// Stands for every mode without a label of its own.
const OTHER_MODE: Mode = Mode::Hardware(Marks::PLAIN);

pub(super) const fn pair(from: usize, to: usize) -> Pairs {
    1 << (from * EVENTS + to)
}

fn sequence(left: Pairs, right: Pairs) -> Pairs {
    (0..EVENTS).fold(0, |all, middle| all | ((left >> middle & 0x1111) * (right >> (middle * EVENTS) & 0xf)))
}

pub(super) fn closure(pairs: Pairs) -> Pairs {
    let two_steps = pairs | sequence(pairs, pairs);
    two_steps | sequence(two_steps, two_steps)
}

pub(super) fn inverse(pairs: Pairs) -> Pairs {
    let column = |row: usize| {
        (0..EVENTS).fold(0, |all, to| all | ((pairs >> (row * EVENTS + to) & 1) * pair(to, row)))
    };
    (0..EVENTS).fold(0, |all, row| all | column(row))
}

pub(super) fn has_loop(pairs: Pairs) -> bool {
    pairs & DIAGONAL != 0
}

/// Distinct accesses, and the edges that they are known to have.
#[derive(Clone, Copy)]
pub(super) struct Pattern<'a> {
    /// The kinds that each event may have.
    pub kinds: &'a [&'a [Kind]],
    pub po: Pairs,
    pub rf: Pairs,
    pub mo: Pairs,
    /// Says exactly which pairs of `po` are the halves of an update.
    pub rmw: Pairs,
    /// These two need to be given in one direction only.
    pub internal: Pairs,
    pub external: Pairs,
    pub one_location: bool,
}

/// What a relation or a set of labels surely has, and what it possibly has.
#[derive(Clone, Copy)]
struct Bounds {
    sure: u64,
    possible: u64,
}

impl Bounds {
    const UNKNOWN: Self = Self::at_least(0);

    const fn at_least(sure: u64) -> Self {
        Self { sure, possible: u64::MAX }
    }

    fn exactly(members: u64) -> Self {
        Self { sure: members, possible: members }
    }

    fn map(self, monotone: impl Fn(u64) -> u64) -> Self {
        Self { sure: monotone(self.sure), possible: monotone(self.possible) }
    }

    fn with(self, other: Self, monotone: impl Fn(u64, u64) -> u64) -> Self {
        Self { sure: monotone(self.sure, other.sure), possible: monotone(self.possible, other.possible) }
    }

    fn complement(self) -> Self {
        Self { sure: !self.possible, possible: !self.sure }
    }
}

/// Proves claims about all graphs that contain a pattern, by cases on the kinds and modes of its events.
pub(super) struct Prover<'a> {
    plan: &'a Plan,
    labels: Vec<(Kind, Mode)>,
    /// The relations that the axioms need, operands first.
    relations: Vec<NodeId>,
    /// The sets that those relations mention.
    sets: Vec<NodeId>,
    /// For a set, its labels. For a relation, its pairs in the last evaluation.
    bounds: Vec<Bounds>,
    /// The labels of the kind [`Kind::Update`].
    updates: Labels,
    evaluations: u32,
}

impl<'a> Prover<'a> {
    /// For graphs whose accesses have these kinds.
    pub fn new(plan: &'a Plan, kinds: impl Iterator<Item = Kind>, tagging: Option<Tagging<'_>>) -> Self {
        let modes = || Mode::OF_C.into_iter().chain([Mode::Tso, Mode::Nt, OTHER_MODE]);
        let labels = kinds
            .flat_map(|kind| modes().filter(move |&mode| kind.can_have(mode)).map(move |mode| (kind, mode)));
        let bounds = vec![Bounds::UNKNOWN; plan.nodes.len()];
        let (labels, relations, sets) = (labels.collect(), Vec::new(), Vec::new());
        let mut prover = Self { plan, labels, relations, sets, bounds, updates: 0, evaluations: 0 };
        assert!(prover.labels.len() <= Labels::BITS as usize, "`Labels` needs more bits");
        prover.updates = prover.labels_with(|kind, _| kind == Kind::Update);

        let mut is_needed = vec![false; plan.nodes.len()];
        plan.axioms().for_each(|axiom| is_needed[plan.checks[axiom].node] = true);
        for id in (0..plan.nodes.len()).rev() {
            if is_needed[id] {
                plan.nodes[id].operands().into_iter().for_each(|operand| is_needed[operand] = true);
            }
        }
        for (id, &node) in plan.nodes.iter().enumerate().filter(|it| is_needed[it.0]) {
            if !plan.facts[id].is_set {
                prover.relations.push(id);
                prover.sets.extend(node.operands().into_iter().filter(|&it| plan.facts[it].is_set));
            } else if let Node::Base(base) = node {
                prover.bounds[id] = prover.base_set(base, tagging);
            } else {
                prover.bounds[id] = prover.boolean(node);
            }
        }
        prover
    }

    fn labels_with(&self, has: impl Fn(Kind, Mode) -> bool) -> Labels {
        self.labels.iter().rev().fold(0, |all, &(kind, mode)| all << 1 | Labels::from(has(kind, mode)))
    }

    fn base_set(&self, base: Base, tagging: Option<Tagging<'_>>) -> Bounds {
        let of_other_modes = || Bounds { sure: 0, possible: self.labels_with(|_, mode| mode == OTHER_MODE) };
        match (base, tagging) {
            (Base::Mode(mode), _) if mode != OTHER_MODE && self.labels.iter().any(|it| it.1 == mode) => {
                Bounds::exactly(self.labels_with(|kind, own| own == mode && kind != Kind::Init))
            }
            (Base::Mode(_) | Base::Marked(_), _) => of_other_modes(),
            (Base::Tag(bit, _), Some(tags)) => {
                let sure =
                    self.labels_with(|kind, mode| kind != Kind::Init && tags(kind, mode) >> bit & 1 == 1);
                Bounds { sure, possible: sure | self.labels_with(|kind, _| kind == Kind::Init) }
            }
            (Base::All, _) => Bounds::exactly(Labels::MAX),
            (Base::Reads, _) => Bounds::exactly(self.labels_with(|kind, _| kind.reads())),
            (Base::Writes, _) => Bounds::exactly(self.labels_with(|kind, _| kind.writes())),
            (Base::Fences, _) => Bounds::exactly(0),
            (Base::Updates, _) => Bounds::exactly(self.updates),
            (Base::FailedUpdates, _) => {
                Bounds::exactly(self.labels_with(|kind, _| kind == Kind::FailedUpdate))
            }
            (Base::InitialWrites, _) => Bounds::exactly(self.labels_with(|kind, _| kind == Kind::Init)),
            _ => Bounds::UNKNOWN,
        }
    }

    /// The operations that sets and relations share.
    fn boolean(&self, node: Node) -> Bounds {
        let of = |operand: NodeId| self.bounds[operand];
        match node {
            Node::Empty { .. } => Bounds::exactly(0),
            Node::Named { body, .. } => of(body),
            Node::Union(left, right) => of(left).with(of(right), |a, b| a | b),
            Node::Intersection(left, right) => of(left).with(of(right), |a, b| a & b),
            Node::Difference(left, right) => of(left).with(of(right).complement(), |a, b| a & b),
            Node::Complement(operand) => of(operand).complement(),
            _ => Bounds::UNKNOWN,
        }
    }

    /// Bounds each relation, for events whose labels are among these.
    fn evaluate(&mut self, pattern: &Pattern<'_>, events: &[Labels]) {
        let indices = || 0..events.len();
        let all = indices().fold(0, |all, row| all | ((1 << events.len()) - 1) << (row * EVENTS));
        let identity = |set: Bounds| {
            let loops = |has: &dyn Fn(Labels) -> bool| {
                indices().filter(|&it| has(events[it])).fold(0, |all, it| all | u64::from(pair(it, it)))
            };
            Bounds {
                sure: loops(&|own| own & !set.sure == 0),
                possible: loops(&|own| own & set.possible != 0),
            }
        };
        let then = |left: u64, right: u64| u64::from(sequence(left as Pairs, right as Pairs));
        let both_ways = |pairs: Pairs| u64::from(pairs | inverse(pairs));
        let id = u64::from(DIAGONAL);
        let internal =
            Bounds { sure: both_ways(pattern.internal) | id, possible: !both_ways(pattern.external) };
        for index in 0..self.relations.len() {
            let of = |operand: NodeId| self.bounds[operand];
            let is_identity = |operand: NodeId| matches!(self.plan.nodes[operand], Node::Identity(_));
            let bounds = match self.plan.nodes[self.relations[index]] {
                Node::Base(Base::Po) => Bounds { sure: pattern.po.into(), possible: !id },
                Node::Base(Base::Rf) => Bounds::at_least(pattern.rf.into()),
                Node::Base(Base::Mo) => Bounds::at_least(closure(pattern.mo).into()),
                Node::Base(Base::Rmw) => Bounds {
                    sure: u64::from(pattern.rmw) | identity(Bounds::exactly(self.updates)).sure,
                    possible: (pattern.rmw | !pattern.po).into(),
                },
                Node::Base(Base::Loc) => Bounds::at_least(if pattern.one_location { all } else { id }),
                Node::Base(Base::Int) => internal,
                Node::Base(Base::Ext) => internal.complement(),
                Node::Base(Base::Id) => Bounds::exactly(id),
                Node::Identity(set) => identity(of(set)),
                Node::Product(left, right) => identity(of(left))
                    .with(identity(of(right)), |rows, columns| then(then(rows, all), columns)),
                Node::Inverse(relation) => of(relation).map(|pairs| inverse(pairs as Pairs).into()),
                Node::Optional(relation) => of(relation).map(|pairs| pairs | id),
                Node::Sequence(left, right) if is_identity(left) || is_identity(right) => {
                    of(left).with(of(right), then)
                }
                // A path may also go through events outside the pattern.
                Node::Sequence(left, right) => Bounds::at_least(then(of(left).sure, of(right).sure)),
                Node::Plus(relation) => Bounds::at_least(closure(of(relation).sure as Pairs).into()),
                node => self.boolean(node),
            };
            self.bounds[self.relations[index]] = bounds.map(|pairs| pairs & all);
        }
    }

    /// The pairs of the pattern that a relation of an axiom has in every graph of the case at hand.
    pub fn sure_pairs(&self, node: NodeId) -> Pairs {
        if self.plan.facts[node].is_set { 0 } else { self.bounds[node].sure as Pairs }
    }

    /// Whether the claim holds however the pattern's events are labelled. `false` may also mean "not known".
    pub fn proves(&mut self, pattern: &Pattern<'_>, claim: &dyn Fn(&Self) -> bool) -> bool {
        let mut events = [0; EVENTS];
        for (labels, kinds) in events.iter_mut().zip(pattern.kinds) {
            *labels = self.labels_with(|kind, _| kinds.contains(&kind));
        }
        let events = &mut events[..pattern.kinds.len()];
        events.contains(&0) || self.proves_by_cases(pattern, events, claim)
    }

    fn proves_by_cases(
        &mut self,
        pattern: &Pattern<'_>,
        events: &mut [Labels],
        claim: &dyn Fn(&Self) -> bool,
    ) -> bool {
        self.evaluations += 1;
        if self.evaluations > EVALUATIONS {
            return false;
        }
        self.evaluate(pattern, events);
        if claim(self) {
            return true;
        }
        let divides = |part: Labels| {
            let event = events.iter().position(|&own| own & part != 0 && own & !part != 0)?;
            Some((event, part))
        };
        let parts = self.sets.iter().flat_map(|&set| [self.bounds[set].sure, self.bounds[set].possible]);
        let Some((event, part)) = parts.chain([self.updates]).find_map(divides) else { return false };
        let whole = events[event];
        // Outside a set there are usually fewer edges, so a case that fails is met sooner.
        let holds = [whole & !part, whole & part].into_iter().all(|case| {
            events[event] = case;
            self.proves_by_cases(pattern, events, claim)
        });
        events[event] = whole;
        holds
    }
}
