//! The Refine tab: does a second program add a behaviour? For the whole program, or for one thread in SEQ.

use std::rc::Rc;

use weaklens_protocol::link::View;
use weaklens_protocol::{Optimisation, Refinement, Transformation};
use yew::prelude::*;

use super::annotated_graph::evidence;
use super::editor::{Editor, Problem};
use super::{choice, on, prose, use_dispatch};
use crate::answers::{Answer, Answers};
use crate::state::{Action, Dispatch};

#[derive(Properties, PartialEq)]
pub struct Props {
    pub view: Rc<View>,
    pub answers: Answers,
    pub current: bool,
}

#[component]
pub fn RefineTab(Props { view, answers, current }: &Props) -> Html {
    let (dispatch, response) = (use_dispatch(), answers.latest.as_ref().map(|answer| &answer.response));
    let fault = response
        .and_then(|it| it.report.message.as_ref())
        .filter(|it| it.file.as_deref() == Some(Refinement::AFTER));
    let problems = current.then(|| fault.and_then(|fault| Problem::of(fault, "error")).into_iter().collect());
    let typist = dispatch.clone();
    let edited = Callback::from(move |text| typist.dispatch(Action::TypeAfter(text)));
    let text = view.after.clone().unwrap_or_else(|| view.query.source.clone());
    let of_this_program = |answer: &&Rc<Answer>| answer.request.query == view.query;
    let offers =
        answers.valid.as_ref().filter(of_this_program).and_then(|it| it.response.optimisation.as_ref());
    let optimisation = response.and_then(|response| response.optimisation.as_ref());
    html! {
        <div class="refine">
            <div class="annotated inline">
                <div class="model">
                    <div class="bar">
                        <h2>{ "The new program" }</h2>
                        <span class="spacer" />
                        if view.after.is_some() {
                            <button class="quiet" onclick={on(&dispatch, || Action::Transform(None))}>
                                { "Copy the old one" }
                            </button>
                        }
                    </div>
                    <div class="text"><Editor text={text.clone()} label="New program" {edited} {problems} /></div>
                </div>
                <div class="words">
                    <div class="joined" role="group" aria-label="Context">
                        { choice("This program", !view.seq, on(&dispatch, || Action::UseSeq(false))) }
                        { choice("Any context (SEQ)", view.seq, on(&dispatch, || Action::UseSeq(true))) }
                    </div>
                    if view.seq {
                        { in_seq(response.and_then(|response| response.refinement.as_ref())) }
                    } else {
                        <p class="faint">{ "Edit the new program, or choose one of the papers' transformations." }</p>
                        { for offers.map(|it| transformations(&dispatch, &it.offers, &text)) }
                    }
                </div>
            </div>
            { for optimisation.map(|it| difference(it, view)) }
        </div>
    }
}

fn transformations(dispatch: &Dispatch, offers: &[Transformation], after: &str) -> Html {
    let mut families: Vec<&String> = offers.iter().map(|offer| &offer.family).collect();
    families.sort();
    families.dedup();
    let item = |offer: &Transformation| {
        let (source, chosen) = (offer.source.clone(), offer.source == after);
        html! {
            <li>
                <button
                    class="card"
                    aria-pressed={chosen.to_string()}
                    onclick={on(dispatch, move || Action::Transform(Some(source.clone())))}
                >
                    <div>{ prose(&offer.title) }</div>
                    <span>{ &offer.claim }</span>
                </button>
            </li>
        }
    };
    html! {
        for family in families {
            <details class="family">
                <summary>{ family }</summary>
                <ul>{ for offers.iter().filter(|offer| offer.family == *family).map(item) }</ul>
            </details>
        }
    }
}

fn difference(optimisation: &Optimisation, view: &Rc<View>) -> Html {
    html! {
        <>
            { for optimisation.witness.as_ref().map(|it| evidence("witness", "The new program", it, view)) }
            { for optimisation.refutation.as_ref().map(|it| evidence("refutation", "The old program", it, view)) }
        </>
    }
}

fn in_seq(refinement: Option<&Refinement>) -> Html {
    html! {
        <>
            <p class="faint">
                { "May a compiler replace the thread on the left by this one? SEQ runs each alone, against an \
                   environment that grants and takes permissions for non-atomic locations at acquires and atomic stores." }
            </p>
            if let Some(refinement) = refinement {
                <ol class="behaviour" aria-label="Distinguishing trace">
                    for step in &refinement.trace { <li>{ step }{ "." }</li> }
                </ol>
                if let Some(difference) = &refinement.difference { <p class="obstacle bad">{ difference }</p> }
                if let Some(gap) = &refinement.gap {
                    <p class="obstacle doubtful">{ gap }{ " Other values may still tell the two apart." }</p>
                }
                if refinement.sound == Some(true) {
                    <p class="obstacle good">{ "Proved: the argument covers every value that the environment can give." }</p>
                }
                if refinement.sound == Some(false) {
                    <p class="faint">{ format!("Values tried: {}.", refinement.values.join(", ")) }</p>
                }
            }
        </>
    }
}
