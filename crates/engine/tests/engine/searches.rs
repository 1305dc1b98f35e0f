//! The incremental search, the candidate search and brute force agree.

use weaklens_engine::{Engine, Observation, Request, Status, Task, Verdict};
use weaklens_explore::{Ending, Goal, Search, Strategy};
use weaklens_graph::cat::Role;

use crate::checker::{candidates, naive};
use crate::programs::{Flavour, random, seeds};
use crate::support::{
    ASM_MODELS, C_MODELS, axiomatic_gallery, executions, findings, key, query, run, sorted_keys, test,
    under_text,
};

fn cases(count: u64, accesses: usize) -> impl Iterator<Item = weaklens_engine::Query> {
    seeds(count).map(move |seed| match seed % 3 {
        _ if seed % 10 == 1 => query(&random(seed, Flavour::InOrder, accesses), "vrc11-axioms"),
        0 => query(&random(seed, Flavour::Mixed, accesses), ASM_MODELS[(seed / 3 % 3) as usize]),
        _ => query(&random(seed, Flavour::C, accesses), C_MODELS[(seed % 7) as usize]),
    })
}

/// The candidate searches assume nothing, so this also tests what the built-in models declare of themselves.
#[test]
fn the_two_searches_agree() {
    for query in cases(400, 6).chain(axiomatic_gallery().into_iter().map(|it| it.0)) {
        let test = test(&query);
        let incremental = executions(&test, Strategy::for_executions(&test));
        assert!(
            !incremental.is_empty() && incremental.windows(2).all(|pair| pair[0] != pair[1]),
            "{query:?}"
        );
        assert_eq!(incremental, executions(&test, Strategy::PRUNED_CANDIDATES), "{query:?}");
        assert_eq!(incremental, executions(&test, Strategy::ALL_CANDIDATES), "{query:?}");
    }
}

#[test]
fn the_engine_agrees_with_brute_force() {
    for query in cases(150, 5) {
        let (test, items) = (test(&query), naive::items(&query));
        let mut graphs = candidates::all(&test, &items, 5);
        graphs.retain(|(graph, _)| naive::judge(&items, graph).all_pass(Role::Axiom));
        let racy =
            graphs.iter().any(|(graph, _)| !naive::judge(&items, graph).all_pass(Role::UndefinedUnless));
        assert_eq!(
            executions(&test, Strategy::for_executions(&test)),
            sorted_keys(graphs.iter().map(|it| &it.0)),
            "{query:?}"
        );
        assert_eq!(run(query.clone()).undefined, racy, "{query:?}");
    }
}

#[test]
fn a_split_search_finds_the_same_in_the_same_order() {
    let mut splits = 0;
    for query in cases(60, 7) {
        let test = test(&query);
        let new = || Search::new(&test, Strategy::for_executions(&test), Goal::Any);
        let keys = |search: &mut Search<'_>| -> Vec<String> {
            findings(search)
                .iter()
                .filter(|it| it.1.ending == Ending::Done)
                .map(|it| key(&it.1.graph))
                .collect()
        };
        let mut first = new();
        let mut found = Vec::new();
        let early = first.advance(1000).filter(|finding| finding.ending == Ending::Done);
        found.extend(early.map(|finding| key(&first.execution(finding.ending).graph)));
        let mut second = first.split();
        splits += usize::from(second.is_some());
        found.extend(keys(&mut first));
        found.extend(second.iter_mut().flat_map(keys));
        assert_eq!(found, keys(&mut new()), "{query:?}");
    }
    assert!(splits > 50);
}

#[test]
fn a_stopped_job_keeps_what_it_found_and_forbids_nothing() {
    let source = format!("{}exists [x] == 0", "thread { fadd([x], 1) }\n".repeat(14));
    let mut job = Engine::default().start(Request { query: query(&source, "rc11"), task: Task::Run });
    assert!(job.run(100_000).is_none() && job.progress().executions > 0);
    job.stop();
    let report = job.run(1).unwrap().report;
    assert_eq!((report.status, report.executions), (Status::Stopped, job.progress().executions));
    assert!(report.rows.iter().all(|row| row.verdict != Verdict::Forbidden));
    assert_eq!(report.headline.unwrap().verdict, Verdict::NotFound);
}

#[test]
fn a_model_that_admits_thin_air_is_bounded() {
    let coherence = "acyclic po-loc | rf | mo | fr";
    let copying = "thread { a := [x]; [y] := a }\nthread { b := [y]; [x] := b }\nexists a == 42";
    let report = run(under_text(copying, coherence));
    assert_eq!((report.status, report.observation), (Status::Bounded, Observation::Sometimes));
    let report = run(under_text(&copying.replace("[y] := a", "[y] := 42"), coherence));
    assert_eq!((report.status, report.observation), (Status::Complete, Observation::Sometimes));
}

#[test]
fn graphs_may_have_hundreds_of_events() {
    let stores: String = (1..=300).map(|value| format!("[x] := {value}; ")).collect();
    let report = run(query(
        &format!("thread {{ {stores}[y].rel := 1 }}\nthread {{ a := [y].acq; b := [x] }}"),
        "rc11",
    ));
    assert_eq!(report.executions, 301 + 1);
}

/// The specialised plan, with values kept from graph to graph, against the text as compiled, evaluated afresh.
#[test]
fn the_optimised_evaluation_is_the_plain_one() {
    let hardware = seeds(60).map(|seed| {
        query(
            &crate::programs::dependent(seed, Flavour::InOrder),
            ["armv8s", "power", "imm"][seed as usize % 3],
        )
    });
    let mut verdicts = [0; 2];
    for query in cases(150, 6).chain(hardware) {
        let test = test(&query);
        for strategy in [Strategy::ALL_CANDIDATES, Strategy::for_executions(&test)] {
            let mut all = findings(&mut Search::new(&test, strategy, Goal::Any));
            all.retain(|it| it.1.ending != Ending::Prefix);
            for (consistent, found) in all.iter().take(300) {
                assert_eq!(
                    *consistent,
                    test.model.plan.evaluate(&found.graph, &mut Default::default()).is_consistent(),
                    "{query:?}"
                );
                verdicts[usize::from(*consistent)] += 1;
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 1000), "{verdicts:?}");
}

/// Rows of one word and of several take different paths.
#[test]
fn closures_and_cycles_agree_with_petgraph() {
    use petgraph::algo::{has_path_connecting, is_cyclic_directed};
    for seed in seeds(120) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let size = [rng.usize(1..20), 64, rng.usize(65..140)][seed as usize % 3];
        let edges: Vec<(usize, usize)> =
            (0..rng.usize(..=size * 3 / 2)).map(|_| (rng.usize(..size), rng.usize(..size))).collect();
        let (graph, mut matrix) = (
            petgraph::graphmap::DiGraphMap::<usize, ()>::from_edges(&edges),
            weaklens_graph::Matrix::default(),
        );
        matrix.reset(size, size);
        edges.iter().for_each(|&(from, to)| matrix.insert(from, to));
        assert_eq!(matrix.is_acyclic(), !is_cyclic_directed(&graph));
        matrix.make_transitive();
        for (from, to) in itertools::iproduct!(0..size, 0..size) {
            let reaches = graph.neighbors(from).any(|next| has_path_connecting(&graph, next, to, None));
            assert_eq!(matrix.contains(from, to), reaches, "seed {seed}");
        }
    }
}

/// Runs the pieces one after another, last first.
struct Backwards(usize, std::rc::Rc<std::cell::Cell<usize>>);

impl weaklens_engine::Workers for Backwards {
    fn available(&self) -> usize {
        self.0
    }

    fn run(&self, tasks: Vec<Box<dyn FnOnce() + Send + '_>>) {
        self.1.set(self.1.get() + tasks.len());
        tasks.into_iter().rev().for_each(|task| task());
    }
}

#[test]
fn the_answer_does_not_depend_on_the_threads() {
    let tasks = std::rc::Rc::default();
    for seed in seeds(6) {
        let (first, others) = (random(seed, Flavour::C, 5), "thread { fadd([z], 1) }\n".repeat(7));
        let request =
            Request { query: query(&(others + &first), "rc11"), task: Task::Explain(Default::default()) };
        let mut job = Engine::with_workers(Backwards(2 + seed as usize % 6, std::rc::Rc::clone(&tasks)))
            .start(request.clone());
        let shared = std::iter::repeat_with(|| job.run(100_000)).flatten().next().unwrap();
        assert_eq!(shared, Engine::default().answer(request), "{first}");
    }
    assert!(tasks.get() > 20, "only {} pieces were run", tasks.get());
}
