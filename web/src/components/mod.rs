//! The parts of the page, and the few helpers that they share.

pub mod answer;
mod compile;
mod editor;
mod examples;
mod graph;
pub mod header;
mod model;
mod outcomes;
pub mod program;
mod reason;
mod why;

use weaklens_engine::{Focus, Verdict};
use yew::prelude::*;

use crate::state::{Action, Dispatch};

#[hook]
fn use_dispatch() -> Dispatch {
    use_context::<Dispatch>().expect("the app provides it")
}

/// A handler that dispatches an action, whatever the event.
pub fn on<E>(dispatch: &Dispatch, action: impl Fn() -> Action + 'static) -> Callback<E> {
    let dispatch = dispatch.clone();
    Callback::from(move |_| dispatch.dispatch(action()))
}

fn on_focus<E>(dispatch: &Dispatch, focus: Focus) -> Callback<E> {
    on(dispatch, move || Action::Focus(focus.clone()))
}

fn tone(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Allowed | Verdict::Guaranteed => "good",
        Verdict::Forbidden | Verdict::Violated => "bad",
        _ => "doubtful",
    }
}

/// A sentence of the engine's, with what stands in backquotes as code.
fn prose(text: &str) -> Html {
    let part = |(index, part): (usize, &str)| {
        if index % 2 == 1 {
            html! { <code>{ part }</code> }
        } else {
            part.into()
        }
    };
    text.split('`').enumerate().map(part).collect()
}

fn spaced<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(" ")
}

/// One of a row of buttons of which one is chosen.
fn choice(label: &str, chosen: bool, onclick: Callback<MouseEvent>) -> Html {
    html! { <button aria-pressed={chosen.to_string()} {onclick}>{ label }</button> }
}

/// "‹ execution 2 of 5 ›"
fn pager(dispatch: &Dispatch, noun: &str, focus: &Focus, examples: u64) -> Html {
    let turn = |symbol: &str, direction: &str, example: Option<u64>| {
        let onclick = example.map(|example| on_focus(dispatch, Focus { example, ..focus.clone() }));
        html! { <button aria-label={format!("{direction} {noun}")} disabled={example.is_none()} {onclick}>{ symbol }</button> }
    };
    html! {
        <div class="pager">
            { turn("‹", "Previous", focus.example.checked_sub(1)) }
            <span>{ format!("{noun} {} of {examples}", focus.example + 1) }</span>
            { turn("›", "Next", Some(focus.example + 1).filter(|&next| next < examples)) }
        </div>
    }
}
