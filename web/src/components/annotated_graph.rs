//! One graph with its reason and its notes, for the views that show a witness.

use std::rc::Rc;

use weaklens_protocol::link::View;
use weaklens_protocol::{AnnotatedGraph, Evidence};
use yew::prelude::*;

use super::graph::Graph;
use super::reason::ReasonCard;
use super::{prose, spaced, tone};

/// `scope` tells it from the other graphs of its view. `lead` stands before the name of the axiom.
pub fn annotated_graph(
    scope: &'static str,
    shown: &AnnotatedGraph,
    lead: &'static str,
    above: Html,
    view: &Rc<View>,
) -> Html {
    let picture = Rc::new(weaklens_render::Picture { more: Vec::new(), ..shown.picture.clone() });
    html! {
        <div class="annotated inline" data-scope={scope}>
            <Graph picture={picture.clone()} switches={view.relations.clone()} />
            <div class="words">
                { above }
                if let Some(reason) = shown.reason.clone() {
                    <ReasonCard {lead} {reason} {picture} path={scope} view={view.clone()} />
                }
                for note in &shown.notes { <p class="note" data-nodes={spaced(&note.nodes)}>{ prose(&note.text) }</p> }
            </div>
        </div>
    }
}

pub fn evidence(scope: &'static str, title: &'static str, evidence: &Evidence, view: &Rc<View>) -> Html {
    let words = html! {
        <>
            <h3>{ title }</h3>
            if let Some(it) = &evidence.headline {
                <p>{ &it.subject }{ " " }<strong class={tone(it.verdict)}>{ &it.predicate }</strong>{ " " }{ &it.qualifier }</p>
            }
            for note in &evidence.notes { <p>{ prose(note) }</p> }
        </>
    };
    match &evidence.exhibit {
        Some(shown) => annotated_graph(scope, shown, "Breaks", words, view),
        None => html! {
            <div class="words alone" data-scope={scope}>
                { words }
                if !evidence.moves.is_empty() { <ol class="behaviour">for it in &evidence.moves { <li>{ it }</li> }</ol> }
                if let Some(obstacle) = &evidence.obstacle { <p class="obstacle bad">{ prose(obstacle) }</p> }
            </div>
        },
    }
}
