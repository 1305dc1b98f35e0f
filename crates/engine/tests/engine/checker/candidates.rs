//! Every candidate execution, by brute force: guess what each read returns, then try every `rf` and `mo`.

use itertools::Itertools;
use weaklens_graph::Kind;
use weaklens_graph::cat::syntax::Item;
use weaklens_graph::execution::{Event, Graph};
use weaklens_lang::code::Slot;
use weaklens_lang::thread::{Action, Halt};
use weaklens_lang::{Code, Thread, Value};
use weaklens_models::BoundProgram;
use weaklens_protocol::build;

use super::naive;

#[derive(Clone)]
struct Run {
    events: Vec<Event>,
    /// By routine, as far as each has got, with its last events.
    threads: Vec<Option<(Thread, Vec<usize>)>>,
    strands: u32,
}

/// Each with its outcome. Reads return the program's constants, or numbers up to `largest`.
pub fn all(test: &BoundProgram, items: &[Item], largest: i64) -> Vec<(Graph, Vec<Value>)> {
    let code = &test.code;
    let values: Vec<Value> = (0..=largest).map(Value::Int).chain(code.constants.clone()).unique().collect();
    let mut start = Run {
        events: Graph::initial(&code.locations).events,
        threads: vec![None; code.routines.len()],
        strands: 1,
    };
    start.threads[0] = Some((Thread::main(code, false), Vec::new()));
    let mut candidates = Vec::new();
    for run in finish(code, &values, start, 0, 1) {
        for graph in graphs(&run.events, code) {
            let value = |slot: &Slot| match *slot {
                Slot::Memory(location) => graph.final_value(location).clone(),
                Slot::Register { routine, register } => {
                    run.threads[routine].as_ref().unwrap().0.final_value(code, register).unwrap().clone()
                }
            };
            let outcome = code.slots.iter().map(value).collect_vec();
            let chooses = items.iter().any(|item| matches!(item, Item::With { .. }));
            let orders = if chooses { naive::judge(items, &graph).linearisations } else { vec![Vec::new()] };
            candidates.extend(
                orders.into_iter().map(|chosen| (build!(Graph { chosen, ..graph.clone() }), outcome.clone())),
            );
        }
    }
    candidates
}

/// The ways for one routine to reach its end.
fn finish(code: &Code, values: &[Value], run: Run, routine: usize, strand: u32) -> Vec<Run> {
    let (thread, after) = run.threads[routine].clone().unwrap();
    let emit = |event: Event| {
        let (mut run, mut thread, id) = (run.clone(), thread.clone(), run.events.len());
        match event.read.clone() {
            Some(value) => thread.resume_read(code, value, event.written.is_some(), id),
            None => thread.resume(code),
        }
        run.events.push(build!(Event { thread: routine, strand, after: after.clone().into(), ..event }));
        run.threads[routine] = Some((thread, vec![id]));
        finish(code, values, run, routine, strand)
    };
    let reading = |event: &dyn Fn(&Value) -> Event| {
        values
            .iter()
            .flat_map(|value| emit(build!(Event { read: Some(value.clone()), ..event(value) })))
            .collect()
    };
    match thread.action().clone() {
        Action::Halt(Halt::Done) => vec![run],
        Action::Halt(_) => Vec::new(),
        Action::Fence(mode) => emit(Event::new(Kind::Fence, mode, None)),
        Action::Write { location, mode, value } => {
            emit(build!(Event { written: Some(value), ..Event::new(Kind::Write, mode, Some(location)) }))
        }
        Action::Read { location, mode } => reading(&|_| Event::new(Kind::Read, mode, Some(location))),
        Action::Update { location, mode, failure } => {
            reading(&|old| match thread.update(code, old).unwrap() {
                (Value::Int(0), _) => Event::new(Kind::FailedUpdate, failure, Some(location)),
                (_, new) => {
                    build!(Event { written: Some(new), ..Event::new(Kind::Update, mode, Some(location)) })
                }
            })
        }
        Action::Spawn => {
            let children = thread.children(code);
            let start = |mut run: Run, child: usize| {
                (run.threads[child], run.strands) =
                    (Some((thread.start(code, child), after.clone())), run.strands + 1);
                let strand = run.strands;
                finish(code, values, run, child, strand)
            };
            let runs = children
                .iter()
                .fold(vec![run], |runs, &child| runs.into_iter().flat_map(|it| start(it, child)).collect());
            let join = |mut run: Run| {
                let (mut parent, ended) =
                    (thread.clone(), children.iter().map(|&child| run.threads[child].as_ref().unwrap()));
                parent.join(code, ended.clone().map(|child| &child.0));
                let last = ended.flat_map(|child| child.1.clone()).collect();
                (run.threads[routine], run.strands) = (Some((parent, last)), run.strands + 1);
                let strand = run.strands;
                finish(code, values, run, routine, strand)
            };
            runs.into_iter().flat_map(join).collect()
        }
        other => panic!("the checker does not know {other:?}"),
    }
}

fn graphs(events: &[Event], code: &Code) -> Vec<Graph> {
    let ids = || 0..events.len();
    let sources = |read: usize| -> Vec<Option<usize>> {
        let fits = |&write: &usize| {
            write != read
                && events[write].location == events[read].location
                && events[write].written == events[read].read
        };
        if events[read].read.is_some() { ids().filter(fits).map(Some).collect() } else { vec![None] }
    };
    let orders = |location: weaklens_lang::Location| -> Vec<Vec<usize>> {
        let writes = ids()
            .filter(|&id| events[id].location == Some(location) && events[id].written.is_some())
            .collect_vec();
        let (initial, later) = writes.split_first().unwrap();
        later
            .iter()
            .copied()
            .permutations(later.len())
            .map(|order| [vec![*initial], order].concat())
            .collect()
    };
    let every_mo = || code.locations.all().map(orders).multi_cartesian_product();
    let with_sources = |rf: Vec<Option<usize>>| {
        events.iter().zip(rf).map(|(it, source)| build!(Event { source, ..it.clone() })).collect_vec()
    };
    let every_rf = ids().map(sources).multi_cartesian_product().map(with_sources);
    every_rf
        .flat_map(|events| {
            every_mo().map(move |mo| build!(Graph { events: events.clone(), mo, chosen: Vec::new() }))
        })
        .collect()
}

/// Whether each thread of `start` begins one of `whole`, with the same `rf` and `mo` as far as it has them.
pub fn extends(whole: &Graph, start: &Graph) -> bool {
    let of_thread =
        |graph: &Graph, thread: usize| graph.events.iter().positions(|it| it.thread == thread).collect_vec();
    let counterpart = |id: usize| {
        let thread = start.events[id].thread;
        of_thread(whole, thread).get(of_thread(start, thread).binary_search(&id).ok()?).copied()
    };
    let Some(map) = (0..start.events.len()).map(counterpart).collect::<Option<Vec<usize>>>() else {
        return false;
    };
    let same = |(early, &late): (&Event, &usize)| {
        let late = &whole.events[late];
        (early.kind, early.mode, early.location) == (late.kind, late.mode, late.location)
            && early.source.is_none_or(|write| late.source == Some(map[write]))
    };
    let ordered = |(early, late): (&Vec<usize>, &Vec<usize>)| {
        early.iter().map(|&write| map[write]).eq(late.iter().copied().filter(|write| map.contains(write)))
    };
    start.events.iter().zip(&map).all(same) && start.mo.iter().zip(&whole.mo).all(ordered)
}
