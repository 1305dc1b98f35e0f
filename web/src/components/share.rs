//! The share link: to the view, to embed, or to the test as an exercise.

use std::rc::Rc;

use weaklens_protocol::link::View;
use weaklens_protocol::{ExerciseKind, Query, Request, Task};
use web_sys::HtmlInputElement;
use yew::prelude::*;

use super::{choice, copy};
use crate::navigation::link_to;
use crate::pool::use_pool;

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Link,
    Embed,
    Exercise,
}

#[derive(Properties, PartialEq)]
pub struct Props {
    pub view: Rc<View>,
}

#[component]
pub fn Share(Props { view }: &Props) -> Html {
    // The view as it was when the button was pressed.
    let (shared, form) = (use_state(|| None::<Rc<View>>), use_state(|| Form::Link));
    let onclick = {
        let (view, shared, form) = (view.clone(), shared.setter(), form.setter());
        move |_| {
            shared.set(Some(view.clone()));
            form.set(Form::Link);
        }
    };
    let pick = |(it, label): (Form, &str)| {
        let form = form.clone();
        choice(label, *form == it, Callback::from(move |_| form.set(it)))
    };
    let body = shared.as_ref().map(|view| match *form {
        Form::Link => html! {
            <>
                <Copied label="Share link" text={link_to(view, false)} />
                <p>{ "It holds the program, the model and this view. Nothing is sent to a server." }</p>
            </>
        },
        Form::Embed => html! {
            <>
                <Copied
                    label="Embed code"
                    text={format!(r#"<iframe src="{}" title="weaklens" width="960" height="560"></iframe>"#, link_to(view, true))}
                />
                <p>{ "Paste it into a slide or a blog. Readers can edit the test there." }</p>
            </>
        },
        Form::Exercise => html! { <Setter query={view.query.clone()} /> },
    });
    html! {
        <>
            <button class="primary" popovertarget="share" {onclick}>{ "Share" }</button>
            <div id="share" popover="auto">
                <div class="joined" role="group" aria-label="Share as">
                    { for [(Form::Link, "Link"), (Form::Embed, "Embed"), (Form::Exercise, "Exercise")].map(pick) }
                </div>
                { body }
            </div>
        </>
    }
}

#[derive(Properties, PartialEq)]
struct CopiedProps {
    label: &'static str,
    text: String,
}

/// A text that goes to the clipboard whenever it changes.
#[component]
fn Copied(CopiedProps { label, text }: &CopiedProps) -> Html {
    let copied = use_state(String::new);
    let done = copied.setter();
    let again = {
        let text = text.clone();
        Callback::from(move |()| {
            let (done, own) = (done.clone(), text.clone());
            copy(&text, Callback::from(move |()| done.set(own.clone())));
        })
    };
    use_effect_with(text.clone(), {
        let again = again.clone();
        move |_| again.emit(())
    });
    let onfocus = |event: FocusEvent| event.target_unchecked_into::<HtmlInputElement>().select();
    html! {
        <div class="copied">
            <input readonly=true aria-label={*label} value={text.clone()} {onfocus} />
            <button onclick={again.reform(|_| ())}>{ "Copy" }</button>
            <strong role="status">{ if *copied == *text { "Copied" } else { "" } }</strong>
        </div>
    }
}

#[derive(Properties, PartialEq)]
struct SetterProps {
    query: Query,
}

#[component]
fn Setter(SetterProps { query }: &SetterProps) -> Html {
    let (chosen, prompt) = (use_state(ExerciseKind::default), use_state(String::new));
    let Some(response) = use_pool(vec![Request { query: query.clone(), task: Task::Pose }]).pop().flatten()
    else {
        return html! { <p>{ "Checking what the test can be set as…" }</p> };
    };
    let Some(exercises) = &response.exercises else {
        return html! { <p>{ "The test has an error. Mend it first." }</p> };
    };
    let option = |(kind, obstacle): &(ExerciseKind, Option<String>)| {
        let (kind, chosen) = (*kind, chosen.clone());
        let checked = *chosen == kind && obstacle.is_none();
        html! {
            <label>
                <input
                    type="radio"
                    name="exercise"
                    {checked}
                    disabled={obstacle.is_some()}
                    onchange={move |_| chosen.set(kind)}
                />
                { super::exercise::title(kind) }
                if let Some(obstacle) = obstacle { <span class="faint">{ format!(": {obstacle}") }</span> }
            </label>
        }
    };
    let mut query = query.clone();
    query.source.clone_from(&exercises.source);
    let typed = prompt.setter();
    let oninput =
        move |event: InputEvent| typed.set(event.target_unchecked_into::<HtmlInputElement>().value());
    html! {
        <>
            { for exercises.kinds.iter().map(option) }
            <input aria-label="Your question" placeholder="Your question, if you want one" value={(*prompt).clone()} {oninput} />
            if exercises.kinds.contains(&(*chosen, None)) {
                <Copied label="Exercise link" text={link_to(&View::exercise(query, *chosen, &prompt), false)} />
            }
            <p>
                { "The link leaves out comment lines, and hides the answer until it is found. It is not a secret: students can give up." }
            </p>
        </>
    }
}
