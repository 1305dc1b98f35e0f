//! The user's own changes to a graph, and what the axioms make of them.

use weaklens_graph::EventId;
use weaklens_graph::cat::Scratch;
use weaklens_graph::execution::Graph;
use weaklens_models::BoundProgram;
use weaklens_protocol::{Accesses, AnnotatedGraph, EditableGraph, Explanation, GraphEdit, build};
use weaklens_render::Emphasis;

use crate::drawing::Drawing;

/// An edit that does not fit the graph is passed over.
fn apply(graph: &mut Graph, edit: GraphEdit) -> Option<()> {
    match edit {
        GraphEdit::Read { read, source } => {
            let (reader, writer) = (graph.events.get(read)?, graph.events.get(source)?);
            let fits = read != source
                && reader.kind.reads()
                && writer.kind.writes()
                && reader.location == writer.location;
            let value = fits.then(|| writer.written.clone())?;
            (graph.events[read].source, graph.events[read].read) = (Some(source), value);
        }
        GraphEdit::Earlier(write) => {
            let order = &mut graph.mo[graph.events.get(write)?.location?.index()];
            let position = order.iter().position(|&other| other == write).filter(|&position| position > 1)?;
            order.swap(position - 1, position);
        }
        _ => return None,
    }
    Some(())
}

/// If the focus asks for it, adds what can be edited, and shows the edited graph in place of the found one.
pub(super) fn open(explanation: &mut Explanation, test: &BoundProgram, found: &Graph) {
    let Some(edits) = explanation.focus.edits.as_ref().filter(|_| Drawing::fits(found)) else { return };
    let (mut graph, plan) = (found.clone(), &test.model.plan);
    edits.iter().for_each(|&edit| _ = apply(&mut graph, edit));
    let mut drawing = Drawing::new(test, &graph);
    let reason = drawing.blame(plan, Emphasis::Cycle);
    drawing.add_named(&explanation.focus.draw);
    let accesses = |location| {
        let reads = (0..).zip(&graph.events).filter(|(_, event)| event.location == Some(location));
        build!(Accesses {
            location: test.code.locations.name(location),
            writes: graph.mo[location.index()].iter().map(|&write| (write, drawing.caption(write))).collect(),
            reads: reads
                .filter_map(|(read, event)| Some((read, drawing.caption(read), event.source?)))
                .collect(),
        })
    };
    let mut locations: Vec<Accesses> = test.code.locations.all().map(accesses).collect();
    locations.retain(|it| it.writes.len() > 1);
    let mut scratch = Scratch::default();
    let mut evaluation = plan.evaluate(&graph, &mut scratch);
    let axioms =
        plan.axioms().map(|axiom| (plan.checks[axiom].name.clone(), evaluation.passes(axiom))).collect();
    explanation.workbench = Some(build!(EditableGraph { locations, axioms }));
    if graph == *found {
        return;
    }
    let changed: Vec<EventId> =
        (0..graph.events.len()).filter(|&id| graph.events[id].read != found.events[id].read).collect();
    let caveat = "A read now has another value, but its thread's later events are as they were. \
                  The program may not have this graph.";
    let notes = Vec::from_iter((!changed.is_empty()).then(|| drawing.note(caveat.into(), &changed)));
    explanation.notes = vec!["You have changed this graph. The verdict above is about the program.".into()];
    explanation.exhibit = Some(build!(AnnotatedGraph { picture: drawing.picture, reason, notes }));
}
