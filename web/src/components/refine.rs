//! The Refine tab: does a changed thread refine the program, in SEQ?

use std::rc::Rc;

use weaklens_engine::Refinement;
use weaklens_engine::link::View;
use yew::prelude::*;

use super::editor::{Editor, Problem};
use super::use_dispatch;
use crate::app::Answer;
use crate::state::Action;

#[derive(Properties, PartialEq)]
pub struct Props {
    pub view: Rc<View>,
    pub latest: Option<Rc<Answer>>,
    pub current: bool,
}

#[component]
pub fn RefineTab(Props { view, latest, current }: &Props) -> Html {
    let (dispatch, response) = (use_dispatch(), latest.as_ref().map(|answer| &answer.response));
    let fault = response
        .and_then(|it| it.report.message.as_ref())
        .filter(|it| it.file.as_deref() == Some(Refinement::AFTER));
    let problems = current.then(|| fault.and_then(|fault| Problem::of(fault, "error")).into_iter().collect());
    let edited = Callback::from(move |text| dispatch.dispatch(Action::TypeAfter(text)));
    let text = view.after.clone().unwrap_or_else(|| view.query.source.clone());
    html! {
        <div class="exhibit">
            <div class="model">
                <div class="bar"><h2>{ "The new program" }</h2></div>
                <div class="text"><Editor {text} label="New program" {edited} {problems} /></div>
            </div>
            <div class="words">
                <p class="faint">
                    { "May a compiler replace the thread on the left by this one? SEQ runs each alone, against an \
                       environment that grants and takes permissions for non-atomic locations at acquires and atomic stores." }
                </p>
                if let Some(refinement) = response.and_then(|response| response.refinement.as_ref()) {
                    <ol class="behaviour" aria-label="Distinguishing trace">
                        for step in &refinement.trace { <li>{ step }{ "." }</li> }
                    </ol>
                    if let Some(difference) = &refinement.difference { <p class="obstacle bad">{ difference }</p> }
                    <p class="faint">{ format!("Values tried: {}.", refinement.values.join(", ")) }</p>
                }
            </div>
        </div>
    }
}
