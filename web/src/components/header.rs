//! The bar on top: examples, the model, the theme and the share link.

use std::rc::Rc;

use weaklens_engine::link::View;
use weaklens_engine::model::{BUILT_IN, BuiltIn};
use web_sys::{HtmlInputElement, HtmlSelectElement};
use yew::prelude::*;

use super::examples::Examples;
use super::use_dispatch;
use crate::app::Answers;
use crate::state::Action;
use crate::{navigation, theme};

#[derive(Properties, PartialEq)]
pub struct Props {
    pub view: Rc<View>,
    pub answers: Answers,
}

#[component]
pub fn Header(Props { view, answers }: &Props) -> Html {
    let dark = use_state(theme::restore);
    let other = if *dark { "Light" } else { "Dark" };
    let switch_theme = move |_| {
        theme::choose(!*dark);
        dark.set(!*dark);
    };
    html! {
        <header>
            <h1><img src="icon.svg" alt="" />{ "weaklens" }</h1>
            <Examples />
            <ModelPicker view={view.clone()} answers={answers.clone()} />
            <span class="spacer" />
            <button onclick={switch_theme} aria-label={format!("{other} theme")}>{ other }</button>
            <Share view={view.clone()} />
        </header>
    }
}

#[component]
fn ModelPicker(Props { view, answers }: &Props) -> Html {
    let (dispatch, select, query) = (use_dispatch(), use_node_ref(), &view.query);
    let chosen = query.model.clone().unwrap_or_default();
    // Once the user has picked an option, its `selected` attribute no longer decides what shows.
    use_effect({
        let (select, chosen) = (select.clone(), chosen.clone());
        move || select.cast::<HtmlSelectElement>().iter().for_each(|select| select.set_value(&chosen))
    });
    let onchange = move |event: Event| {
        let name = event.target_unchecked_into::<HtmlSelectElement>().value();
        dispatch.dispatch(Action::ChooseModel(Some(name).filter(|name| !name.is_empty())));
    };
    let in_use = answers.latest.as_ref().filter(|answer| answer.request.query.model.is_none());
    let in_use = in_use.and_then(|answer| BuiltIn::named(&answer.response.report.model));
    let automatic = in_use.map_or("Automatic".into(), |model| format!("Automatic: {}", model.title));
    let is_unknown = |name: &&String| {
        BUILT_IN.iter().all(|model| model.name != **name) && !query.files.contains_key(*name)
    };
    html! {
        <label class="picker">
            <span>{ "Model" }</span>
            <select ref={select} {onchange}>
                <option value="">{ automatic }</option>
                for model in BUILT_IN {
                    <option value={model.name} title={model.summary}>{ model.title }</option>
                }
                for name in query.files.keys().chain(query.model.iter().filter(is_unknown)) {
                    <option value={name.clone()}>{ name }</option>
                }
            </select>
        </label>
    }
}

#[derive(Properties, PartialEq)]
struct ShareProps {
    view: Rc<View>,
}

#[component]
fn Share(ShareProps { view }: &ShareProps) -> Html {
    let (link, copied) = (use_state(String::new), use_state(|| false));
    let onclick = {
        let (view, link, copied) = (view.clone(), link.setter(), copied.setter());
        move |_| {
            let (address, copied) = (navigation::link_to(&view), copied.clone());
            link.set(address.clone());
            copied.set(false);
            // Only a secure page has a clipboard.
            if gloo_utils::window().is_secure_context() {
                let writing = gloo_utils::window().navigator().clipboard().write_text(&address);
                yew::platform::spawn_local(async move {
                    copied.set(wasm_bindgen_futures::JsFuture::from(writing).await.is_ok())
                });
            }
        }
    };
    let onfocus = |event: FocusEvent| event.target_unchecked_into::<HtmlInputElement>().select();
    html! {
        <>
            <button class="primary" popovertarget="share" {onclick}>{ "Share" }</button>
            <div id="share" popover="auto">
                <strong role="status">{ if *copied { "Link copied" } else { "Copy this link" } }</strong>
                <input readonly=true aria-label="Share link" value={(*link).clone()} {onfocus} />
                <p>{ "It holds the program, the model and this view. Nothing is sent to a server." }</p>
            </div>
        </>
    }
}
