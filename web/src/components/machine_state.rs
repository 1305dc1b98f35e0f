//! One state of a machine: each thread with its code and its moves, and the tables.

use weaklens_protocol::{Cell, Move, Snapshot, Table, ThreadView};
use yew::prelude::*;

use super::{on, prose, thread_colour};
use crate::state::{Action, Dispatch};

/// `take` takes the move of a key.
pub fn state(dispatch: &Dispatch, snapshot: &Snapshot, take: &Callback<String>) -> Html {
    let mut shortcuts = 1..=9;
    let threads: Html =
        snapshot.threads.iter().map(|it| thread(dispatch, it, &mut shortcuts, take)).collect();
    html! {
        <div class="state">
            <div class="threads">{ threads }</div>
            <div class="tables">
                for (index, it) in snapshot.tables.iter().enumerate() { { table(it, (index == 0).then_some(snapshot), take) } }
                <div>{ super::export::tables(snapshot) }</div>
            </div>
        </div>
    }
}

fn on_take(take: &Callback<String>, offered: &Move) -> Option<Callback<MouseEvent>> {
    let key = offered.key.clone();
    offered.refusal.is_none().then(|| take.reform(move |_| key.clone()))
}

fn thread(
    dispatch: &Dispatch,
    thread: &ThreadView,
    shortcuts: &mut impl Iterator<Item = u32>,
    take: &Callback<String>,
) -> Html {
    let aside = |key: String, words: &'static str| {
        let onclick = on(dispatch, move || Action::Aside(Some((key.clone(), 0))));
        html! { <button class="quiet" {onclick}>{ words }</button> }
    };
    let offer = |(index, it): (usize, &Move)| {
        let shortcut = if it.refusal.is_none() { shortcuts.next() } else { None };
        let disabled = it.refusal.is_some().to_string();
        // Moves that are refused for one reason give it once, after the last.
        let reason = it
            .refusal
            .as_ref()
            .filter(|_| thread.moves.get(index + 1).is_none_or(|next| next.refusal != it.refusal));
        html! {
            <li>
                <button
                    class="move"
                    aria-disabled={disabled}
                    title={it.rule.clone()}
                    data-key={it.key.clone()}
                    onclick={on_take(take, it)}
                >
                    <kbd aria-hidden="true">{ shortcut.map(|key| key.to_string()) }</kbd>
                    <code>{ &it.label }</code>
                    if it.refusal.is_none() { { prospect(it.keeps_target) } }
                </button>
                if let Some(reason) = reason { <p class="refused">{ prose(reason) }</p> }
                if it.has_aside {
                    { aside(it.key.clone(), if it.refusal.is_some() { "Best attempt" } else { "Certification" }) }
                }
            </li>
        }
    };
    let moves: Html = thread.moves.iter().enumerate().map(offer).collect();
    html! {
        <section class={classes!("thread", thread_colour(thread.thread))} aria-label={thread.name.clone()}>
            <h3>{ &thread.name }<span class="faint">{ &thread.status }</span></h3>
            <pre tabindex="0">
                for line in &thread.code {
                    <code data-line={line.line.to_string()}>
                        { &line.before }if !line.next.is_empty() { <mark>{ &line.next }</mark> }{ &line.after }
                    </code>
                }
            </pre>
            if !thread.registers.is_empty() {
                <p class="registers">for (name, value) in &thread.registers { <code>{ format!("{name} = {value}") }</code> }</p>
            }
            if let Some(key) = thread.aside.clone() { { aside(key, "Certification of its promises") } }
            <ul>{ moves }</ul>
        </section>
    }
}

fn prospect(keeps_target: Option<bool>) -> Html {
    let (tone, sign, meaning) = match keeps_target {
        Some(true) => ("good", "✓", "the target can still be reached"),
        Some(false) => ("bad", "✗", "the target cannot be reached after this"),
        None => {
            ("faint", "?", "the search was cut, so it is not known whether the target can still be reached")
        }
    };
    html! { <span class={classes!("prospect", tone)} role="img" title={meaning} aria-label={meaning}>{ sign }</span> }
}

/// With the snapshot, its cells offer the moves that read them.
fn table(table: &Table, snapshot: Option<&Snapshot>, take: &Callback<String>) -> Html {
    let reads = |at: (usize, usize)| {
        let moves = snapshot
            .iter()
            .flat_map(|it| &it.threads)
            .flat_map(|thread| thread.moves.iter().map(move |it| (thread, it)));
        let button = |(thread, it): (&ThreadView, &Move)| {
            let title =
                it.refusal.as_ref().map_or_else(|| it.label.clone(), |reason| reason.replace('`', ""));
            html! {
                <button
                    class={classes!("read", thread_colour(thread.thread))}
                    aria-disabled={it.refusal.is_some().to_string()}
                    onclick={on_take(take, it)}
                    {title}
                >
                    { format!("{} reads", thread.name.replace("thread ", "T")) }
                </button>
            }
        };
        moves.filter(|(_, it)| it.cell == Some(at)).map(button).collect::<Html>()
    };
    html! {
        <section aria-label={table.title.clone()}>
            <h3>{ &table.title }</h3>
            <p class="meaning">{ if table.rows.is_empty() { "Empty." } else { &table.caption } }</p>
            if !table.rows.is_empty() {
                <div class="scroll" tabindex="0">
                    <table>
                        <thead><tr><td />for column in &table.columns { <th>{ column }</th> }</tr></thead>
                        <tbody>
                            for (row, (heading, cells)) in table.rows.iter().enumerate() {
                                <tr class="group">
                                    <th>{ heading }</th>
                                    for (column, it) in cells.iter().enumerate() { { cell(it, reads((row, column))) } }
                                </tr>
                            }
                        </tbody>
                    </table>
                </div>
            }
        </section>
    }
}

fn cell(cell: &Cell, reads: Html) -> Html {
    let kinds = [
        (cell.changed, "changed"),
        (cell.text.is_empty(), "void"),
        (cell.after_gap, "after-gap"),
        (cell.tentative, "tentative"),
    ];
    html! {
        <td class={kinds.into_iter().filter(|kind| kind.0).map(|kind| kind.1).collect::<Classes>()}>
            <span class="readers">for thread in &cell.readers { <i class={thread_colour(*thread)} /> }</span>
            <code class="text">{ &cell.text }</code>
            for badge in &cell.badges {
                <span class={classes!("badge", badge.thread.map(thread_colour))} title={badge.meaning.clone()}>
                    { &badge.text }
                </span>
            }
            if !cell.detail.is_empty() { <code class="detail" title={cell.detail.clone()}>{ &cell.detail }</code> }
            <span class="reads-here">{ reads }</span>
        </td>
    }
}
