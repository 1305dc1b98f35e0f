//! The Compile tab: both programs, the outcomes of both sides, and the mixed graph with its projections.

use std::rc::Rc;

use weaklens_protocol::link::{Projection, View};
use weaklens_protocol::{
    AnnotatedGraph, AnnotatedMixedGraph, Compilation, Focus, Reason, Scheme, Seen, Status, Target,
};
use weaklens_render::Picture;
use yew::prelude::*;

use super::graph::Graph;
use super::reason::ReasonCard;
use super::{choice, on, on_focus, pager, scheme, use_dispatch};
use crate::answers::Answer;
use crate::state::{Action, Dispatch, scheme_of};

const ROWS_IN_A_GROUP: usize = 200;

#[derive(Properties, PartialEq)]
pub struct Props {
    pub view: Rc<View>,
    /// Absent while the scheme cannot compile the program, when only the choice of a scheme shows.
    pub answer: Option<Rc<Answer>>,
}

#[component]
pub fn CompileTab(Props { view, answer }: &Props) -> Html {
    let dispatch = use_dispatch();
    let choices = Scheme::named(&scheme_of(view)).or(Scheme::named("ex86")).map(|it| {
        html! { <>{ scheme::targets(&dispatch, it) }{ scheme::options(&dispatch, it, Action::ChooseScheme) }</> }
    });
    let Some((compilation, text)) =
        answer.as_ref().and_then(|it| Some((it.response.compilation.as_ref()?, &it.request.query.source)))
    else {
        return html! { <div class="compile"><div class="bar">{ choices }</div></div> };
    };
    let source = (1..).zip(text.lines()).map(|(line, text)| (Some(line), text));
    let source = source.filter(|(_, text)| !text.trim().is_empty() && !text.trim_start().starts_with("//"));
    let compiled = compilation.lines.iter().map(|it| (it.source_line, it.text.as_str()));
    let tone = match compilation.status {
        _ if compilation.miscompiles() => "bad",
        Status::Complete if !compilation.undefined => "good",
        _ => "doubtful",
    };
    html! {
        <div class="compile">
            <div class="bar">
                { choices }
                <strong class={classes!("summary", tone)}>{ &compilation.summary }</strong>
            </div>
            <div class="sides">
                { listing(format!("Source, under {}", compilation.source_title), source) }
                { listing(format!("Compiled, under {}", compilation.machine), compiled) }
                { groups(&dispatch, compilation) }
            </div>
            if let Some(mixed) = &compilation.mixed { { graphs(&dispatch, mixed, &compilation.machine, view) } }
        </div>
    }
}

fn listing<'a>(title: String, lines: impl Iterator<Item = (Option<u32>, &'a str)>) -> Html {
    html! {
        <section class="listing" aria-label={title.clone()}>
            <h3>{ title }</h3>
            <pre tabindex="0">
                for (line, text) in lines { <code data-line={line.map(|line| line.to_string())}>{ text }</code> }
            </pre>
        </section>
    }
}

fn groups(dispatch: &Dispatch, compilation: &Compilation) -> Html {
    let shown = compilation.mixed.as_ref().map(|mixed| &mixed.outcome);
    let group = |seen: Seen| {
        let rows: Vec<&Vec<String>> =
            compilation.rows.iter().filter(|it| it.seen == seen).map(|it| &it.values).collect();
        let row = |values: &Vec<String>| {
            let focus = Focus { target: Some(Target::Outcome(values.clone())), ..Focus::default() };
            html! {
                <tr class={classes!((shown == Some(values)).then_some("chosen"))} onclick={on_focus(dispatch, focus)}>
                    for value in values { <td class="value">{ value }</td> }
                    <td class="count"><button class="quiet">{ "Show" }</button></td>
                </tr>
            }
        };
        let (alarming, colspan) =
            (seen == Seen::TargetOnly && compilation.miscompiles(), (compilation.keys.len() + 1).to_string());
        let count = if rows.is_empty() { "none".into() } else { rows.len().to_string() };
        html! {
            <tbody>
                <tr class="group">
                    <th colspan={colspan.clone()} class={classes!(alarming.then_some("bad"))}>
                        { format!("{}: {count}", compilation.heading(seen)) }
                    </th>
                </tr>
                { for rows.iter().copied().take(ROWS_IN_A_GROUP).map(row) }
                if rows.len() > ROWS_IN_A_GROUP {
                    <tr class="group"><td {colspan}><code>{ "weaklens compile" }</code>{ " lists the rest." }</td></tr>
                }
            </tbody>
        }
    };
    html! {
        <section class="listing groups" aria-label="Outcomes of both sides">
            <h3>{ "Outcomes of both sides" }</h3>
            <div class="scroll">
                <table>
                    <thead><tr>for key in &compilation.keys { <th class="value">{ key }</th> }<td /></tr></thead>
                    { for [Seen::TargetOnly, Seen::SourceOnly, Seen::Both].map(group) }
                </table>
            </div>
        </section>
    }
}

#[derive(Clone, Copy)]
struct Side<'a> {
    /// Of the steps of its reason.
    path: &'static str,
    name: &'a str,
    /// Why it has no verdict.
    unjudged: Option<&'a str>,
}

fn graphs(dispatch: &Dispatch, mixed: &AnnotatedMixedGraph, machine: &str, view: &Rc<View>) -> Html {
    let upper = Side { path: "source", name: "source", unjudged: mixed.unjudged.as_deref() };
    let lower = Side { path: "target", name: machine, unjudged: None };
    let switches = [
        (Projection::Mixed, "Mixed"),
        (Projection::Source, "Source only"),
        (Projection::Target, "Target only"),
        (Projection::All, "All three"),
    ];
    let shows = |projection: Projection| view.projection == projection || view.projection == Projection::All;
    let projection = |scope: &'static str, title: &str, annotated: &AnnotatedGraph, side: Side<'_>| {
        panel(scope, title, &annotated.picture, &[(side, &annotated.reason)], view)
    };
    html! {
        <>
            <div class="bar">
                <div class="joined" role="group" aria-label="Projection">
                    for (it, label) in switches {
                        { choice(label, view.projection == it, on(dispatch, move || Action::Project(it))) }
                    }
                </div>
                <code>{ &mixed.subject }</code>
                <span class="spacer" />
                { pager(dispatch, "graph", &mixed.focus, mixed.examples) }
            </div>
            if shows(Projection::Mixed) {
                { panel("mixed", "Mixed graph: each node is a source event, over the events that it compiles to.",
                    &mixed.picture, &[(upper, &mixed.source_reason), (lower, &mixed.target_reason)], view) }
            }
            if shows(Projection::Source) {
                { projection("source", "Source projection: the upper half of each node.", &mixed.source, upper) }
            }
            if shows(Projection::Target) {
                { projection("target", "Target projection: the lower half of each node.", &mixed.target, lower) }
            }
        </>
    }
}

fn panel(
    scope: &'static str,
    title: &str,
    picture: &Picture,
    sides: &[(Side<'_>, &Option<Reason>)],
    view: &Rc<View>,
) -> Html {
    let picture = Rc::new(picture.clone());
    let verdict = |&(Side { path, name, unjudged }, reason): &(Side<'_>, &Option<Reason>)| match reason
        .clone()
    {
        Some(reason) => html! {
            <ReasonCard lead={format!("The {name} side breaks")} {reason} picture={picture.clone()} {path} view={view.clone()} />
        },
        None if unjudged.is_some() => html! { <p class="faint">{ unjudged }</p> },
        None => {
            html! {
                <div class={classes!("reason", "consistent", path)}>
                    <h3>{ format!("The {name} side is consistent") }</h3>
                </div>
            }
        }
    };
    html! {
        <div class="annotated" data-scope={scope}>
            <Graph picture={picture.clone()} switches={view.relations.clone()} />
            <div class="words">
                <p class="lead">{ title }</p>
                { for sides.iter().map(verdict) }
            </div>
        </div>
    }
}
