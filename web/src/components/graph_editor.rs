//! Moving an `rf` edge or reordering `mo` in the graph that is shown.

use weaklens_protocol::{Accesses, EditableGraph, Focus, GraphEdit};
use web_sys::HtmlSelectElement;
use yew::prelude::*;

use super::on_focus;
use crate::state::{Action, Dispatch};

pub fn graph_editor(dispatch: &Dispatch, editable: Option<&EditableGraph>, focus: &Focus) -> Html {
    let with = |edits: Option<Vec<GraphEdit>>| on_focus(dispatch, Focus { edits, ..focus.clone() });
    let Some(editable) = editable else {
        return html! { <button class="quiet" onclick={with(Some(Vec::new()))}>{ "Change this graph" }</button> };
    };
    html! {
        <section class="graph-editor" aria-label="Change this graph">
            <div class="bar">
                <h3>{ "Change this graph" }</h3>
                <span class="spacer" />
                <button class="quiet" onclick={with(None)}>{ "Undo and close" }</button>
            </div>
            <ul class="bar" aria-label="Axioms">
                for (name, holds) in &editable.axioms {
                    <li class={classes!("pill", if *holds { "good" } else { "bad" })}>
                        { format!("{name} {}", if *holds { "holds" } else { "breaks" }) }
                    </li>
                }
            </ul>
            for accesses in &editable.locations { { location(dispatch, accesses, focus) } }
        </section>
    }
}

fn then(focus: &Focus, edit: GraphEdit) -> Focus {
    let mut focus = focus.clone();
    focus.edits.get_or_insert_default().push(edit);
    focus
}

fn location(dispatch: &Dispatch, accesses: &Accesses, focus: &Focus) -> Html {
    let source = |&(read, ref caption, now): &(usize, String, usize)| {
        let (dispatch, focus) = (dispatch.clone(), focus.clone());
        let onchange = move |event: Event| {
            if let Ok(source) = event.target_unchecked_into::<HtmlSelectElement>().value().parse() {
                dispatch.dispatch(Action::Focus(then(&focus, GraphEdit::Read { read, source })));
            }
        };
        html! {
            <label>
                <code>{ caption }</code>{ " reads from " }
                <select {onchange}>
                    for (write, caption) in accesses.writes.iter().filter(|write| write.0 != read) {
                        <option key={*write} value={write.to_string()} selected={*write == now}>{ caption }</option>
                    }
                </select>
            </label>
        }
    };
    html! {
        <>
            { for accesses.reads.iter().map(source) }
            if accesses.writes.len() > 2 {
                <ol class="behaviour" aria-label={format!("Modification order of {}", accesses.location)}>
                    for (position, (write, caption)) in accesses.writes.iter().enumerate() {
                        <li>
                            <code>{ caption }</code>
                            if position > 1 {
                                <button
                                    class="quiet"
                                    aria-label={format!("Move {caption} earlier")}
                                    onclick={on_focus(dispatch, then(focus, GraphEdit::Earlier(*write)))}
                                >
                                    { "Move earlier" }
                                </button>
                            }
                        </li>
                    }
                </ol>
            }
        </>
    }
}
