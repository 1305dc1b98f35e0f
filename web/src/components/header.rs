//! The bar on top: examples, lessons, files, the model, the theme and the share link.

use std::rc::Rc;

use weaklens_models::{BUILT_IN, BuiltIn};
use weaklens_protocol::link::View;
use web_sys::HtmlSelectElement;
use yew::prelude::*;

use super::examples::Examples;
use super::files::FileMenu;
use super::share::Share;
use super::{on, use_dispatch};
use crate::answers::Answers;
use crate::state::{Action, unsolved};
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
    let (dispatch, picker) =
        (use_dispatch(), html! { <ModelPicker view={view.clone()} answers={answers.clone()} /> });
    if navigation::is_embedded() {
        return html! {
            <header class="embedded">
                { picker }
                <a href={navigation::link_to(view, false)} target="_blank" rel="noopener">{ "Open in weaklens" }</a>
            </header>
        };
    }
    html! {
        <header>
            <h1><img src="icon.svg" alt="" />{ "weaklens" }</h1>
            <button onclick={on(&dispatch, || Action::Read(Some("lessons".into())))}>{ "Learn" }</button>
            <Examples />
            <FileMenu view={view.clone()} answers={answers.clone()} />
            if view.reading.is_none() { { picker } }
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
            <select ref={select} disabled={unsolved(view).is_some()} {onchange}>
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
