//! `weaklens refine`

use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::{Value, json};
use weaklens_engine::{Optimisation, Query, Refinement, Task};

use crate::arguments::{PlainFormat, Refine};
use crate::batch::{self, Answer, Item};
use crate::input::{self, Source};
use crate::{Exit, text};

pub fn run(arguments: &Refine, out: &mut dyn Write) -> Result<Exit> {
    let before = Source::read(&arguments.before);
    let read = |path: &Path| input::read(path).with_context(|| path.display().to_string());
    let after = arguments.after.as_deref().map(read).transpose()?;
    let ask = |after: String| {
        let (model, task) = match arguments.seq {
            true => (Some(Refinement::MODEL), Task::RefineSeq(after)),
            false => (arguments.model.as_deref(), Task::Refine(after)),
        };
        batch::one(Item::new(&before, model, Path::new(""), task), &arguments.limits)
    };
    let answer = ask(after.clone().unwrap_or_else(|| before.text.clone().unwrap_or_default()));
    let (response, is_json) = (&answer.response, arguments.format == PlainFormat::Json);
    let sound = match (&response.refinement, &response.optimisation) {
        (Some(refinement), _) if is_json => {
            writeln!(out, "{}", json!(refinement)).map(|()| refinement.sound)?
        }
        (Some(refinement), _) => {
            writeln!(out, "{}", refinement.summary)?;
            refinement.trace.iter().try_for_each(|step| writeln!(out, "  {step}."))?;
            refinement.difference.iter().chain(&refinement.gap).try_for_each(|it| writeln!(out, "{it}"))?;
            refinement.sound
        }
        (_, Some(optimisation)) if after.is_none() => {
            for offer in &optimisation.offers {
                let here = ask(offer.source.clone()).response.optimisation;
                let (sound, summary) = here.map(|it| (it.sound, it.summary)).unwrap_or_default();
                match is_json {
                    true => writeln!(
                        out,
                        "{}",
                        json!({ "transformation": offer, "sound": sound, "summary": summary })
                    )?,
                    false => {
                        writeln!(out, "{}: {}\n  {}\n  {summary}", offer.family, offer.title, offer.claim)?
                    }
                }
            }
            None
        }
        (_, Some(optimisation)) => report(optimisation.clone(), is_json, out).map(|()| optimisation.sound)?,
        _ if is_json => writeln!(out, "{}", Value::Object(super::run::json_line(&answer))).map(|()| None)?,
        _ => {
            refusal(&answer, arguments.after.as_deref().zip(after));
            None
        }
    };
    Ok(if sound == Some(false) { Exit::Refuted } else { answer.exit() })
}

fn report(mut optimisation: Optimisation, is_json: bool, out: &mut dyn Write) -> std::io::Result<()> {
    if is_json {
        optimisation.offers.clear();
        return writeln!(out, "{}", json!(optimisation));
    }
    writeln!(out, "{}", optimisation.summary)?;
    if optimisation.added.len() > 1 {
        writeln!(
            out,
            "{}",
            text::aligned(&[vec![optimisation.keys], optimisation.added].concat()).join("\n")
        )?;
    }
    let sides =
        [("The second program", optimisation.witness), ("The first program", optimisation.refutation)];
    sides.iter().try_for_each(|(title, it)| {
        it.iter().try_for_each(|it| writeln!(out, "{}", text::why::evidence(title, it)))
    })
}

fn refusal(answer: &Answer<'_>, after: Option<(&Path, String)>) {
    let fault = answer.response.report.message.clone();
    match (fault.filter(|fault| fault.file.as_deref() == Some(Refinement::AFTER)), after) {
        (Some(mut message), Some((path, text))) => {
            message.file = None;
            text::messages::print_error(&message, path, &Query::new(text));
        }
        _ => text::messages::print(answer),
    }
}
