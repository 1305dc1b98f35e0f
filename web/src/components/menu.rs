//! A button that opens a short list of actions.

use std::sync::atomic::{AtomicU32, Ordering};

use web_sys::HtmlElement;
use yew::prelude::*;

#[derive(Properties, PartialEq)]
pub struct Props {
    pub label: &'static str,
    /// Tells it from others with the same label, for a screen reader.
    #[prop_or_default]
    pub name: Option<&'static str>,
    #[prop_or_default]
    pub class: Classes,
    pub children: Html,
}

#[component]
pub fn Menu(Props { label, name, class, children }: &Props) -> Html {
    static MADE: AtomicU32 = AtomicU32::new(0);
    let (id, list) = (use_state(|| format!("menu-{}", MADE.fetch_add(1, Ordering::Relaxed))), use_node_ref());
    let onclick = {
        let list = list.clone();
        move |_| list.cast::<HtmlElement>().iter().for_each(|list| _ = list.hide_popover())
    };
    html! {
        <>
            <button class={class.clone()} aria-label={*name} popovertarget={(*id).clone()}>{ *label }</button>
            <div id={(*id).clone()} class="menu" popover="auto" ref={list} {onclick}>{ children.clone() }</div>
        </>
    }
}
