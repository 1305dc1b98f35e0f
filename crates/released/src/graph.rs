//! The items of `weaklens-graph`.

use std::fmt::Debug;
use std::hash::Hash;
use std::sync::Arc;

use smallvec::SmallVec;
use weaklens_graph as graph;
use weaklens_lang as lang;

whole_struct! { graph::Event {
    kind: graph::Kind, mode: lang::Mode, location: Option<lang::Location>, read: Option<lang::Value>,
    written: Option<lang::Value>, source: Option<graph::EventId>, paired: Option<graph::EventId>,
    thread: usize, strand: u32, after: SmallVec<[graph::EventId; 2]>, span: lang::Span,
    dependencies: Option<Arc<lang::dependency::Dependencies>>, tags: u32,
} }
implements! { graph::Event: Clone + Debug + Eq + PartialEq + Send + Sync }
functions! { graph::Event {
    new(graph::Kind, lang::Mode, Option<lang::Location>) -> graph::Event;
    split(self: graph::Event, graph::EventId) -> [graph::Event; 2];
} }

same! { graph::EventId, usize }

whole_struct! { graph::Graph {
    events: Vec<graph::Event>, mo: Vec<Vec<graph::EventId>>, chosen: Vec<graph::EventId>,
} }
implements! { graph::Graph: Clone + Debug + Default + Eq + PartialEq + Send + Sync }
functions! { graph::Graph {
    initial(&lang::Locations) -> graph::Graph;
    push(self: &mut graph::Graph, graph::Event, usize) -> graph::EventId;
    truncate(self: &mut graph::Graph, usize);
    last_write(self: &graph::Graph, lang::Location) -> graph::EventId;
    final_value(self: &graph::Graph, lang::Location) -> &lang::Value;
    written(self: &graph::Graph, graph::EventId) -> &lang::Value;
    overwriter(self: &graph::Graph, graph::EventId) -> Option<graph::EventId>;
    reading_order(self: &graph::Graph, graph::EventId) -> (bool, usize, graph::EventId);
} }

numbered_enum! { graph::Kind { Init, Read, Write, Update, FailedUpdate, Fence } }
implements! { graph::Kind: Clone + Copy + Debug + Eq + Hash + Ord + PartialEq + PartialOrd + Send + Sync }
functions! { graph::Kind {
    reads(self: graph::Kind) -> bool;
    writes(self: graph::Kind) -> bool;
    access(self: graph::Kind) -> lang::mode::AccessKind;
} }

implements! { graph::Matrix: Clone + Debug + Default + Eq + PartialEq + Send + Sync }
functions! { graph::Matrix {
    reset(self: &mut graph::Matrix, usize, usize);
    contains(self: &graph::Matrix, usize, usize) -> bool;
    insert(self: &mut graph::Matrix, usize, usize);
    is_empty(self: &graph::Matrix) -> bool;
    make_transitive(self: &mut graph::Matrix);
    is_irreflexive(self: &graph::Matrix) -> bool;
    is_acyclic(self: &graph::Matrix) -> bool;
} }
fn matrix_successors(it: &graph::Matrix, row: usize) -> impl Iterator<Item = usize> + Send + Sync {
    it.successors(row)
}
fn matrix_pairs(it: &graph::Matrix) -> impl Iterator<Item = (usize, usize)> + Send + Sync {
    it.pairs()
}

module! { graph::cat }

whole_enum! { graph::cat::Base {
    Po, Rf, Mo, Rmw, Chosen, Loc, Int, Ext, Id, Addr, Data, Ctrl, Casdep, All, Reads, Writes, Fences, Updates,
    FailedUpdates, InitialWrites, FinalWrites, Mode(lang::Mode), Marked(lang::hardware::Marks),
    Tag(u32, &'static str),
} }
implements! { graph::cat::Base: Clone + Copy + Debug + Eq + Hash + PartialEq + Send + Sync }
functions! { graph::cat::Base {
    name(self: graph::cat::Base) -> &'static str;
    meaning(self: graph::cat::Base) -> Option<&'static str>;
    on(self: graph::cat::Base, &graph::Graph) -> graph::Matrix;
} }

implements! { graph::cat::Explainer<'a>: Sized }
functions! { graph::cat::Explainer<'a> {
    new(graph::cat::Evaluation<'a>) -> graph::cat::Explainer<'a>;
    broken_axioms(self: &mut graph::cat::Explainer<'a>) -> Vec<usize>;
    clearest_violation(self: &mut graph::cat::Explainer<'a>) -> Option<graph::cat::Violation>;
    violation(self: &mut graph::cat::Explainer<'a>, usize) -> graph::cat::Violation;
} }

whole_struct! { graph::cat::Step {
    from: graph::EventId, to: graph::EventId, kind: graph::cat::StepKind, relation: String,
    meaning: Option<String>, definition: Option<String>, parts: Vec<graph::cat::Step>,
} }
implements! { graph::cat::Step: Clone + Debug + Eq + PartialEq + Send + Sync }
functions! { graph::cat::Step {
    basic_steps(self: &graph::cat::Step) -> Vec<&graph::cat::Step>;
} }

numbered_enum! { graph::cat::StepKind { Basic, Named, Term, Reversed, Member } }
implements! { graph::cat::StepKind: Clone + Copy + Debug + Eq + PartialEq + Send + Sync }

whole_struct! { graph::cat::Violation { check: usize, steps: Vec<graph::cat::Step> } }
implements! { graph::cat::Violation: Clone + Debug + Eq + PartialEq + Send + Sync }

implements! { graph::cat::Evaluation<'a>: Send + Sync }
functions! { graph::cat::Evaluation<'a> {
    passes(self: &mut graph::cat::Evaluation<'a>, usize) -> bool;
    is_consistent(self: &mut graph::cat::Evaluation<'a>) -> bool;
    value(self: &'s mut graph::cat::Evaluation<'a>, graph::cat::NodeId) -> &'s graph::Matrix;
} }

implements! { graph::cat::Scratch: Clone + Debug + Default + Send + Sync }

open_struct! { graph::cat::Check {
    name: String, sentence: Option<String>, formula: String, role: graph::cat::Role, test: graph::cat::Test,
    negated: bool,
} }
implements! { graph::cat::Check: Clone + Debug + Send + Sync }

same! { graph::cat::NodeId, usize }

open_struct! { graph::cat::Plan {
    title: Option<String>, checks: Vec<graph::cat::Check>, shown: Vec<(String, graph::cat::NodeId)>,
    relations: Vec<(String, graph::cat::NodeId)>,
    linearised: Option<(graph::cat::NodeId, graph::cat::NodeId)>,
} }
implements! { graph::cat::Plan: Clone + Debug + Default + Send + Sync }
functions! { graph::cat::Plan {
    prefix_closed_axioms(self: &graph::cat::Plan, bool) -> Vec<usize>;
    forbids_porf_cycles(self: &graph::cat::Plan) -> bool;
    is_porf_axiom(self: &graph::cat::Plan, usize) -> bool;
    uses_dependencies(self: &graph::cat::Plan) -> bool;
    on(self: &'a graph::cat::Plan, &'a graph::Graph, &'a mut graph::cat::Scratch)
        -> graph::cat::Evaluation<'a>;
    again(self: &'a graph::cat::Plan, &'a graph::Graph, &'a mut graph::cat::Scratch)
        -> graph::cat::Evaluation<'a>;
    relation(self: &graph::cat::Plan, &str) -> Option<graph::cat::NodeId>;
    meaning(self: &graph::cat::Plan, graph::cat::NodeId) -> Option<&str>;
    glossary(self: &graph::cat::Plan) -> Vec<(String, String)>;
    compile(&str, graph::cat::Surroundings<'_>) -> Result<graph::cat::Plan, lang::Diagnostic>;
} }
fn cat_plan_axioms(it: &graph::cat::Plan) -> impl Iterator<Item = usize> + Send + Sync {
    it.axioms()
}
fn cat_plan_specialised(
    it: &graph::cat::Plan,
    is_absent: impl Fn(graph::cat::Base) -> bool,
) -> graph::cat::Plan {
    it.specialised(is_absent)
}

numbered_enum! { graph::cat::Role { Axiom, Flag, UndefinedUnless } }
implements! { graph::cat::Role: Clone + Copy + Debug + Eq + PartialEq + Send + Sync }

numbered_enum! { graph::cat::Test { Acyclic, Irreflexive, Empty } }
implements! { graph::cat::Test: Clone + Copy + Debug + Eq + PartialEq + Send + Sync }
constants! { graph::cat::Test { ALL: [graph::cat::Test; 3] } }
functions! { graph::cat::Test {
    keyword(self: graph::cat::Test) -> &'static str;
} }

whole_struct! { graph::cat::Surroundings<'a> {
    include: &'a dyn Fn(&str) -> Option<String>, tags: &'a [&'static str],
} }
implements! { graph::cat::Surroundings<'a>: Clone + Copy }

constants! { graph::cat { PREDEFINED: [&'static str; 5], PRELUDE: &'static str } }
functions! { graph::cat {
    parse(&str) -> Result<graph::cat::syntax::File, lang::Diagnostic>;
    parse_expression(&str) -> Result<graph::cat::syntax::Expr, lang::Diagnostic>;
} }

module! { graph::cat::syntax }

whole_struct! { graph::cat::syntax::File { title: Option<String>, items: Vec<graph::cat::syntax::Item> } }
implements! { graph::cat::syntax::File: Clone + Debug + Default + Send + Sync }

whole_enum! { graph::cat::syntax::Item {
    Let(graph::cat::syntax::Let), Include(String, lang::Span), Check(graph::cat::syntax::CheckItem),
    Show(Vec<(String, graph::cat::syntax::Expr)>), Unshow(Vec<String>),
    Procedure(graph::cat::syntax::Procedure), Call(graph::cat::syntax::Expr, Option<String>),
    With { binding: graph::cat::syntax::Binding, set: graph::cat::syntax::Expr, order: graph::cat::syntax::Expr },
} }
implements! { graph::cat::syntax::Item: Clone + Debug + Send + Sync }

whole_struct! { graph::cat::syntax::Procedure {
    name: String, parameters: Vec<String>, body: Vec<graph::cat::syntax::Item>,
} }
implements! { graph::cat::syntax::Procedure: Clone + Debug + Send + Sync }

whole_struct! { graph::cat::syntax::Let { recursive: bool, bindings: Vec<graph::cat::syntax::Binding> } }
implements! { graph::cat::syntax::Let: Clone + Debug + Send + Sync }

whole_struct! { graph::cat::syntax::Binding {
    name: String, parameters: Vec<String>, body: graph::cat::syntax::Expr, sentence: Option<String>,
} }
implements! { graph::cat::syntax::Binding: Clone + Debug + Send + Sync }

whole_struct! { graph::cat::syntax::CheckItem {
    role: graph::cat::Role, test: graph::cat::Test, negated: bool, body: graph::cat::syntax::Expr,
    name: Option<String>, sentence: Option<String>,
} }
implements! { graph::cat::syntax::CheckItem: Clone + Debug + Send + Sync }

same! { graph::cat::syntax::Role, graph::cat::Role }
numbered_enum! { graph::cat::syntax::Role { Axiom, Flag, UndefinedUnless } }

same! { graph::cat::syntax::Test, graph::cat::Test }
numbered_enum! { graph::cat::syntax::Test { Acyclic, Irreflexive, Empty } }

whole_struct! { graph::cat::syntax::Expr { kind: graph::cat::syntax::ExprKind, span: lang::Span } }
implements! { graph::cat::syntax::Expr: Clone + Debug + Send + Sync }

whole_enum! { graph::cat::syntax::ExprKind {
    Name(String), EmptyRelation, EmptySet, Infix(graph::cat::syntax::Infix, Vec<graph::cat::syntax::Expr>),
    Unary(graph::cat::syntax::Unary, Box<graph::cat::syntax::Expr>),
    Call(String, Vec<graph::cat::syntax::Expr>),
    LetIn(graph::cat::syntax::Let, Box<graph::cat::syntax::Expr>),
    Try(Box<graph::cat::syntax::Expr>, Box<graph::cat::syntax::Expr>),
} }
implements! { graph::cat::syntax::ExprKind: Clone + Debug + Send + Sync }

numbered_enum! { graph::cat::syntax::Infix { Union, Sequence, Difference, Intersection, Product } }
implements! { graph::cat::syntax::Infix: Clone + Copy + Debug + Eq + PartialEq + Send + Sync }
constants! { graph::cat::syntax::Infix { ALL: [graph::cat::syntax::Infix; 5] } }
functions! { graph::cat::syntax::Infix {
    symbol(self: graph::cat::syntax::Infix) -> &'static str;
} }

numbered_enum! { graph::cat::syntax::Unary { Plus, Star, Optional, Inverse, Complement, Identity } }
implements! { graph::cat::syntax::Unary: Clone + Copy + Debug + Eq + PartialEq + Send + Sync }
