//! What a relation, a mode or an axiom means, beside it while it is under the pointer or has the focus.

use std::rc::Rc;

use gloo_events::EventListener;
use gloo_utils::{document, window};
use wasm_bindgen::JsCast;
use weaklens_protocol::Report;
use web_sys::Element;
use yew::prelude::*;

use crate::answers::Answer;
use crate::components::prose;

const ENTRIES: &str = include_str!("../../reading/glossary.md");
const WIDTH: f64 = 320.0;
/// A term's own element, a mode in the editor, and an edge's label and a node in a graph.
const BEARERS: &str =
    "[data-term], [data-relation], .program .tok-typeName, .graph .label tspan, .graph .node";

/// A line of the glossary is "- `name`, `other name`: meaning".
fn general(term: &str) -> Option<String> {
    let mut entries = ENTRIES.lines().filter_map(|line| line.strip_prefix("- ")?.split_once(": "));
    entries.find(|entry| entry.0.contains(&format!("`{term}`"))).map(|entry| entry.1.into())
}

/// The relations and the axioms that the model's own text names.
pub fn of_model(report: &Report) -> impl Iterator<Item = (&String, &String)> {
    let axioms = report.axioms.iter().filter_map(|axiom| Some((&axiom.name, axiom.sentence.as_ref()?)));
    axioms.chain(report.relations.iter().map(|(name, meaning)| (name, meaning)))
}

fn entry(bearer: &Element, report: Option<&Report>) -> Option<(String, String)> {
    let text = bearer.text_content().unwrap_or_default();
    let relation =
        bearer.get_attribute("data-relation").or((bearer.tag_name() == "tspan").then(|| text.clone()));
    let mode = || Some(text.rsplit(':').next()?.split_whitespace().next()?.rsplit('.').next()?.into());
    let term = relation.clone().or(bearer.get_attribute("data-term")).or_else(mode)?;
    let own =
        report.filter(|_| relation.is_some()).and_then(|it| of_model(it).find(|entry| *entry.0 == term));
    let meaning = own.map(|entry| entry.1.clone()).or_else(|| general(&term))?;
    Some((term, meaning))
}

fn bearer(event: &Event) -> Option<Element> {
    let target: Element = event.target()?.dyn_into().ok()?;
    let is_arrow = event.dyn_ref::<KeyboardEvent>().map(|it| it.key().starts_with("Arrow"));
    match is_arrow {
        Some(true) if target.class_name().contains("cm-content") => {
            window().get_selection().ok()??.anchor_node()?.parent_element()?
        }
        Some(_) if event.dyn_ref::<KeyboardEvent>()?.key() != "Tab" => return None,
        _ => target,
    }
    .closest(BEARERS)
    .ok()?
}

#[derive(Properties, PartialEq)]
pub struct Props {
    pub answer: Option<Rc<Answer>>,
}

#[component]
pub fn Tooltip(Props { answer }: &Props) -> Html {
    let shown = use_state_eq(|| None::<Element>);
    let setter = shown.setter();
    use_effect_with((), move |()| {
        let listeners = ["pointerover", "focusin", "keyup", "wheel"].map(|name| {
            let setter = setter.clone();
            EventListener::new(&document(), name, move |event| {
                setter.set(bearer(event).filter(|_| name != "wheel"))
            })
        });
        move || drop(listeners)
    });
    use_effect_with((*shown).clone(), |bearer| {
        let bearer = bearer.clone().and_then(|it| it.query_selector("input").ok().flatten().or(Some(it)));
        let bearer = bearer.filter(|it| it.closest(".cm-editor").is_ok_and(|editor| editor.is_none()));
        bearer.iter().for_each(|it| _ = it.set_attribute("aria-describedby", "tooltip"));
        move || bearer.iter().for_each(|it| _ = it.remove_attribute("aria-describedby"))
    });
    let report = answer.as_ref().map(|answer| &answer.response.report);
    let Some((bearer, (term, meaning))) =
        shown.as_ref().filter(|it| it.is_connected()).and_then(|it| Some((it, entry(it, report)?)))
    else {
        return Html::default();
    };
    let (place, screen) = (bearer.get_bounding_client_rect(), gloo_utils::document_element());
    let (left, height) = (
        place.left().min(f64::from(screen.client_width()) - WIDTH - 8.0).max(8.0),
        f64::from(screen.client_height()),
    );
    let side = match place.top() > height / 2.0 {
        true => format!("bottom: {:.0}px", height - place.top() + 6.0),
        false => format!("top: {:.0}px", place.bottom() + 6.0),
    };
    html! {
        <p key={term.clone()} id="tooltip" role="tooltip" style={format!("left: {left:.0}px; {side}; max-width: {WIDTH}px")}>
            <strong><code>{ &term }</code></strong>{ " " }{ prose(&meaning) }
        </p>
    }
}
