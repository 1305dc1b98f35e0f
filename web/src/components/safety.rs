//! The top of the DRF tab: the premises of the global theorems, robustness, and a witness where one fails.

use std::rc::Rc;

use weaklens_protocol::SafetyCheck;
use weaklens_protocol::link::View;
use yew::prelude::*;

use super::annotated_graph::annotated_graph;
use super::{on, prose};
use crate::state::{Action, Dispatch};

pub fn safety(dispatch: &Dispatch, checks: &[SafetyCheck], view: &Rc<View>) -> Html {
    let shown =
        checks.iter().find(|check| Some(&check.name) == view.check.as_ref() && check.witness.is_some());
    let row = |check: &SafetyCheck| {
        let (is_open, name) = (shown == Some(check), check.name.clone());
        let onclick = on(dispatch, move || Action::ShowCheck((!is_open).then(|| name.clone())));
        html! {
            <tr class={classes!("group", is_open.then_some("together"))}>
                <th>{ &check.name }</th>
                <td class="conclusion">{ prose(&check.premise) }</td>
                <td>
                    if check.witness.is_some() {
                        <button class="pill bad" aria-expanded={is_open.to_string()} {onclick}>{ "fails: show why" }</button>
                    } else if let Some(holds) = check.holds {
                        <span class={classes!("pill", if holds { "good" } else { "bad" })}>
                            { if holds { "holds" } else { "fails" } }
                        </span>
                    } else {
                        <span class="pill doubtful">{ "not known" }</span>
                    }
                </td>
                <td class="conclusion">{ prose(&check.conclusion) }</td>
            </tr>
        }
    };
    html! {
        <section class="safety" aria-label="Is SC reasoning safe here?">
            <div class="drf">
                <h3>{ "Is SC reasoning safe here?" }</h3>
                <div class="scroll" tabindex="0"><table><tbody>{ for checks.iter().map(row) }</tbody></table></div>
            </div>
            if let Some((check, witness)) = shown.and_then(|check| Some((check, check.witness.as_ref()?))) {
                { annotated_graph("safety", witness, if check.name.starts_with("DRF") { "Has a" } else { "Breaks" }, Html::default(), view) }
            }
        </section>
    }
}
