//! A graph built by hand, and cat texts that judge it.

use weaklens_graph::cat::{self, Base, Explainer, Plan, Role, Scratch, StepKind, Surroundings, Test};
use weaklens_graph::{Event, Graph, Kind, Matrix};
use weaklens_lang::Value::Int;
use weaklens_lang::{Location, Mode};

use crate::{SB, all, lower};

const X: Location = Location(0);
const Y: Location = Location(1);

const MODEL: &str = r#""Mine"
include "com.cat"
(* One comes before the other. *)
let order = po | com
acyclic po | rf as NoThinAir
acyclic order as Order
flag ~empty [HOT]; po as Hot
show order"#;

fn plan() -> Plan {
    let include = |name: &str| (name == "com.cat").then(|| "let com = rf | mo | fr".to_string());
    Plan::compile(MODEL, Surroundings { include: &include, tags: &["HOT"] }).unwrap()
}

/// Store buffering in which both reads see 0. Thread 1 has events 2 and 3, and thread 2 has 4 and 5.
fn store_buffering() -> Graph {
    let mut graph = Graph::initial(&lower(SB).locations);
    for (thread, own, other) in [(1, X, Y), (2, Y, X)] {
        let event =
            |kind, mode, at| Event { thread, strand: thread as u32, ..Event::new(kind, mode, Some(at)) };
        let write = Event { written: Some(Int(1)), tags: 1, ..event(Kind::Write, Mode::Rel, own) };
        let after = [graph.push(write, 1)].into_iter().collect();
        let (read, source) = (Some(Int(0)), Some(other.index()));
        graph.push(Event { read, source, after, ..event(Kind::Read, Mode::Acq, other) }, 0);
    }
    graph
}

fn pairs(matrix: &Matrix) -> Vec<(usize, usize)> {
    matrix.pairs().collect()
}

#[test]
fn a_graph_grows_and_shrinks() {
    let mut graph = store_buffering();
    assert_eq!(graph.mo, [[0, 2], [1, 4]]);
    assert_eq!((graph.last_write(Y), graph.final_value(X), graph.written(0)), (4, &Int(1), &Int(0)));
    assert_eq!((graph.overwriter(0), graph.overwriter(2)), (Some(2), None));
    assert_eq!(graph.reading_order(5), (true, 2, 5));
    graph.truncate(2);
    assert_eq!(graph, Graph::initial(&lower(SB).locations));
}

#[test]
fn an_update_splits_in_two() {
    let update = Event::new(Kind::Update, Mode::AcqRel, Some(X));
    let [read, write] = Event { read: Some(Int(0)), written: Some(Int(1)), ..update }.split(2);
    assert_eq!((read.kind, read.mode, read.written), (Kind::Read, Mode::Acq, None));
    assert_eq!(
        (write.kind, write.mode, write.paired, &write.after[..]),
        (Kind::Write, Mode::Rel, Some(2), &[2][..])
    );
}

#[test]
fn bases_are_read_off_a_graph() {
    let graph = store_buffering();
    let on = |base: Base| pairs(&base.on(&graph));
    assert_eq!(on(Base::Po), [(2, 3), (4, 5)]);
    assert_eq!(on(Base::Rf), [(0, 5), (1, 3)]);
    assert_eq!(on(Base::Mo), [(0, 2), (1, 4)]);
    assert_eq!(on(Base::Reads), [(0, 3), (0, 5)]);
    assert_eq!(on(Base::InitialWrites), [(0, 0), (0, 1)]);
    assert_eq!(on(Base::FinalWrites), [(0, 2), (0, 4)]);
    assert_eq!(on(Base::Mode(Mode::Acq)), on(Base::Reads));
    assert_eq!(on(Base::Tag(0, "HOT")), on(Base::Mode(Mode::Rel)));
    assert_eq!(
        [Base::Loc, Base::Int, Base::Ext, Base::Id, Base::Rmw].map(|it| on(it).len()),
        [18, 12, 24, 6, 0]
    );
    assert_eq!([Base::Po, Base::Reads, Base::Mode(Mode::Acq)].map(Base::name), ["po", "R", "ACQ"]);
}

#[test]
fn a_matrix_closes() {
    let mut matrix = Matrix::default();
    matrix.reset(70, 70);
    matrix.insert(0, 1);
    matrix.insert(1, 69);
    matrix.make_transitive();
    assert_eq!(all(matrix.successors(0), |it| it), [1, 69]);
    assert!(matrix.is_acyclic());
    matrix.insert(69, 0);
    assert!(matrix.is_irreflexive() && !matrix.is_acyclic());
}

#[test]
fn a_plan_describes_its_text() {
    let plan = plan();
    assert_eq!(plan.title.as_deref(), Some("Mine"));
    assert_eq!(
        all(&plan.checks, |it| (&*it.name, &*it.formula, it.negated)),
        [
            ("NoThinAir", "acyclic po | rf", false),
            ("Order", "acyclic order", false),
            ("Hot", "~empty [HOT]; po", true)
        ]
    );
    assert_eq!((plan.checks[2].role, plan.checks[2].test), (Role::Flag, Test::Empty));
    assert_eq!(all(plan.axioms(), |it| it), [0, 1]);
    assert_eq!(plan.prefix_closed_axioms(false), [0, 1]);
    assert!(plan.forbids_porf_cycles() && !plan.uses_dependencies() && plan.linearised.is_none());
    let order = plan.relation("order").unwrap();
    assert_eq!(plan.shown, [("order".into(), order)]);
    assert_eq!(plan.meaning(order), Some("One comes before the other."));

    let text = "acyclic po | unheard";
    let fault = Plan::compile(text, Surroundings { include: &|_| None, tags: &[] }).unwrap_err();
    assert_eq!(fault.span.text(text), "unheard");
    assert!(cat::parse(text).is_ok() && cat::parse_expression("po |").is_err());
}

#[test]
fn a_plan_judges_graphs() {
    let (plan, mut graph, mut scratch) = (plan(), store_buffering(), Scratch::default());
    let mut evaluation = plan.on(&graph, &mut scratch);
    assert_eq!([0, 1, 2].map(|check| evaluation.passes(check)), [true, false, true]);
    assert!(!evaluation.is_consistent());
    let com = plan.relation("com").unwrap();
    assert_eq!(
        pairs(plan.again(&graph, &mut scratch).value(com)),
        [(0, 2), (0, 5), (1, 3), (1, 4), (3, 4), (5, 2)]
    );
    graph.events[5].source = Some(2);
    assert!(plan.on(&graph, &mut scratch).is_consistent());
}

#[test]
fn a_specialised_plan_drops_what_is_absent() {
    let graph = store_buffering();
    let consistent = |plan: Plan| plan.on(&graph, &mut Scratch::default()).is_consistent();
    let whole = plan().specialised(|_| false);
    assert!(whole.is_porf_axiom(0) && !whole.is_porf_axiom(1));
    assert!(!consistent(whole));
    assert!(consistent(plan().specialised(|base| base == Base::Mo)));
}

#[test]
fn a_violation_unfolds_to_drawn_edges() {
    let (plan, graph, mut scratch) = (plan(), store_buffering(), Scratch::default());
    let mut explainer = Explainer::new(plan.on(&graph, &mut scratch));
    assert_eq!(explainer.broken_axioms(), [1]);
    let violation = explainer.clearest_violation().unwrap();
    assert_eq!((violation.check, violation.steps.len()), (1, explainer.violation(1).steps.len()));
    assert_eq!(
        all(&violation.steps, |it| (&*it.relation, it.definition.as_deref())),
        [
            ("order", Some("po | com")),
            ("order", Some("po | com")),
            ("order", Some("po | com")),
            ("order", Some("po | com"))
        ]
    );
    let edges: Vec<_> = violation.steps.iter().flat_map(|step| step.basic_steps()).collect();
    assert_eq!(
        all(&edges, |it| (it.from, &*it.relation, it.to)),
        [(2, "po", 3), (3, "fr", 4), (4, "po", 5), (5, "fr", 2)]
    );
    assert!(edges.iter().all(|it| it.kind == StepKind::Basic));
}
