//! A broken axiom: its sentence, and its cycle, whose derived edges unfold on a click.

use std::rc::Rc;

use weaklens_protocol::link::View;
use weaklens_protocol::{Reason, ReasonStep};
use weaklens_render::{Picture, palette};
use yew::prelude::*;

use super::{on, prose, spaced, use_dispatch};
use crate::state::{Action, Dispatch};

#[derive(Properties, PartialEq)]
pub struct Props {
    /// The words before the axiom's name.
    pub lead: AttrValue,
    pub reason: Reason,
    pub picture: Rc<Picture>,
    /// What the paths of its steps start with, in [`View::unfolded`].
    pub path: AttrValue,
    pub view: Rc<View>,
}

#[component]
pub fn ReasonCard(props: &Props) -> Html {
    let (dispatch, Props { lead, reason, picture, path, view }) = (use_dispatch(), props);
    let paths = foldable(&reason.steps, path);
    let (has_folds, all_open) = (!paths.is_empty(), paths.iter().all(|path| view.unfolded.contains(path)));
    let edges = reason.steps.iter().flat_map(|step| &step.edges);
    html! {
        <div class={classes!("reason", path.to_string())}>
            <h3>{ format!("{lead} ") }<span>{ &reason.axiom }</span></h3>
            if let Some(sentence) = &reason.sentence { <p>{ prose(sentence) }</p> }
            <p class="formula"><code>{ &reason.formula }</code></p>
            if !reason.steps.is_empty() {
                <div class="walk" data-nodes={spaced(reason.steps.iter().map(|it| it.from))} data-edges={edge_names(edges)}>
                    <code>{ reason.walk(picture) }</code>
                    if has_folds {
                        <button class="quiet" onclick={on(&dispatch, move || Action::Unfold(paths.clone(), !all_open))}>
                            { if all_open { "Fold all" } else { "Unfold all" } }
                        </button>
                    }
                </div>
                { steps(&reason.steps, path, props, &dispatch) }
            }
            if !reason.also.is_empty() {
                <p class="faint">{ format!("It also breaks {}.", reason.also.join(" and ")) }</p>
            }
        </div>
    }
}

fn foldable(steps: &[ReasonStep], path: &str) -> Vec<String> {
    let derived = steps.iter().enumerate().filter(|(_, step)| !step.parts.is_empty());
    let below = |(index, step): (usize, &ReasonStep)| {
        let path = format!("{path}.{index}");
        foldable(&step.parts, &path).into_iter().chain([path])
    };
    derived.flat_map(below).collect()
}

fn edge_names<'a>(edges: impl Iterator<Item = &'a (usize, usize)>) -> String {
    spaced(edges.map(|(from, to)| format!("{from}-{to}")))
}

fn steps(list: &[ReasonStep], path: &str, props: &Props, dispatch: &Dispatch) -> Html {
    let is_first =
        |index: usize| list[..index].iter().all(|earlier| earlier.relation != list[index].relation);
    html! {
        <ul class="steps">
            for (index, it) in list.iter().enumerate() {
                { step(it, format!("{path}.{index}"), is_first(index), props, dispatch) }
            }
        </ul>
    }
}

/// Where a relation is a union of others, the one that holds here: `ob` by `dob`.
fn only_case(step: &ReasonStep) -> Option<&str> {
    let chain = std::iter::successors(Some(step), |it| it.parts.first().filter(|_| it.parts.len() == 1));
    chain.skip(1).filter(|it| it.meaning.is_some()).last().map(|it| it.relation.as_str())
}

/// Of the steps of one relation in a list, the first says what it means.
fn step(step: &ReasonStep, path: String, is_first: bool, props: &Props, dispatch: &Dispatch) -> Html {
    let (from, to) = (&props.picture.nodes[step.from], &props.picture.nodes[step.to]);
    let caption = match step.is_membership {
        true => html! { <code>{ step.caption(&props.picture) }</code> },
        false => html! {
            <code>
                { &from.name }
                <b class={palette::of_relation(&step.relation).name} data-relation={step.relation.clone()}>
                    { format!(" –{}→ ", step.relation) }
                </b>
                { &to.name }
            </code>
        },
    };
    let meaning = step
        .meaning
        .as_ref()
        .filter(|_| is_first)
        .map(|it| html! { <span class="meaning">{ prose(it) }</span> });
    let (nodes, edges) = (spaced([step.from, step.to]), edge_names(step.edges.iter()));
    if step.parts.is_empty() {
        return html! { <li><div class="step" data-nodes={nodes} data-edges={edges}>{ caption }{ meaning }</div></li> };
    }
    let (open, own) = (props.view.unfolded.contains(&path), path.clone());
    let chain: Vec<&str> = step.parts.iter().map(|part| part.relation.as_str()).collect();
    html! {
        <li>
            <button
                class="step"
                aria-expanded={open.to_string()}
                data-nodes={nodes}
                data-edges={edges}
                onclick={on(dispatch, move || Action::Unfold(vec![own.clone()], !open))}
            >
                { caption }
                if open { <code class="chain">{ format!(" = {}", chain.join("; ")) }</code> }
                else if let Some(inner) = only_case(step) { <code class="chain">{ format!(" by {inner}") }</code> }
                { meaning }
                if let Some(definition) = step.definition.as_ref().filter(|_| open) {
                    <span class="meaning">{ "Defined as " }<code>{ definition }</code></span>
                }
            </button>
            if open { { steps(&step.parts, &path, props, dispatch) } }
        </li>
    }
}
