//! The dialog that shows the test in another language.

use weaklens_protocol::link::View;
use weaklens_protocol::{Language, Query, Request, Task};
use web_sys::HtmlDialogElement;
use yew::prelude::*;

use super::export::file_name;
use super::{choice, copy, prose, use_dispatch};
use crate::pool::use_pool;
use crate::script;
use crate::state::Action;

#[derive(Properties, PartialEq)]
pub struct Props {
    pub query: Query,
    pub closed: Callback<()>,
}

#[component]
pub fn Translations(Props { query, closed }: &Props) -> Html {
    let (dispatch, dialog) = (use_dispatch(), use_node_ref());
    let (language, copied) = (use_state(|| Language::Cpp), use_state(|| None::<Language>));
    let response =
        use_pool(vec![Request { query: query.clone(), task: Task::Translate(*language) }]).pop().flatten();
    use_effect_with((), {
        let dialog = dialog.clone();
        move |()| dialog.cast::<HtmlDialogElement>().iter().for_each(|dialog| _ = dialog.show_modal())
    });
    let pick = |it: Language| {
        let language = language.clone();
        choice(it.title(), *language == it, Callback::from(move |_| language.set(it)))
    };
    let body = response.map(|response| {
        let Some(translation) = &response.translation else {
            return html! { <p class="bad">{ "The test has an error. Mend it first." }</p> };
        };
        let (text, name) = (AttrValue::from(translation.text.clone()), file_name(response.report.test.as_deref(), language.format().extension()));
        let (shown, saved, done) = (*language, text.clone(), copied.setter());
        let (to_copy, done) = (text.clone(), Callback::from(move |()| done.set(Some(shown))));
        let mut view = View::of(query.clone());
        (view.query.source, view.query.locations) = (text.to_string(), Vec::new());
        let (dispatch, is_whole) = (dispatch.clone(), translation.caveats.is_empty());
        let edit = closed.reform(move |_| dispatch.dispatch(Action::Open(Box::new(view.clone()))));
        html! {
            <>
                if !is_whole {
                    <p class="obstacle doubtful" role="note">
                        { if text.is_empty() { "It cannot be shown. " } else { "This is only a sketch. " } }
                        { prose(&format!("{} has no way to say this: {}.", shown.title(), translation.caveats.join("; "))) }
                    </p>
                }
                <pre tabindex="0" aria-label="Translation" role="region">{ text.clone() }</pre>
                <div class="actions">
                    <button disabled={text.is_empty()} onclick={move |_| copy(&to_copy, done.clone())}>
                        { if *copied == Some(shown) { "Copied" } else { "Copy" } }
                    </button>
                    <button disabled={!is_whole} onclick={move |_| script::download(&name, &saved)}>{ "Save" }</button>
                    <button disabled={!is_whole} onclick={edit}>{ "Open in the editor" }</button>
                </div>
            </>
        }
    });
    html! {
        <dialog
            class="translation"
            ref={dialog}
            aria-label="The test in another language"
            closedby="any"
            onclose={closed.reform(|_| ())}
        >
            <div class="bar">
                <div class="joined" role="group" aria-label="Language">{ for Language::ALL.map(pick) }</div>
                <span class="spacer" />
                <button onclick={closed.reform(|_| ())}>{ "Close" }</button>
            </div>
            { body }
        </dialog>
    }
}
