//! `weaklens refine`

use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::{Value, json};
use weaklens_engine::{Message, Query, Refinement, Task};

use crate::arguments::{PlainFormat, Refine};
use crate::batch::{self, Item};
use crate::input::{self, Source};
use crate::{Exit, text};

pub fn run(arguments: &Refine, out: &mut dyn Write) -> Result<Exit> {
    let after = input::read(&arguments.after).with_context(|| arguments.after.display().to_string())?;
    let (before, task) = (Source::read(&arguments.before), Task::RefineSeq(after.clone()));
    let answer =
        batch::one(Item::new(&before, Some(Refinement::MODEL), Path::new(""), task), &arguments.limits);
    let (refinement, fault) = (&answer.response.refinement, &answer.response.report.message);
    match (arguments.format, refinement, fault) {
        (PlainFormat::Json, None, _) => writeln!(out, "{}", Value::Object(super::run::json_line(&answer)))?,
        (PlainFormat::Json, Some(refinement), _) => writeln!(out, "{}", json!(refinement))?,
        (_, Some(refinement), _) => {
            writeln!(out, "{}", refinement.summary)?;
            refinement.trace.iter().try_for_each(|step| writeln!(out, "  {step}."))?;
            refinement.difference.iter().try_for_each(|difference| writeln!(out, "{difference}"))?;
        }
        (_, _, Some(fault)) if fault.file.is_some() => {
            let mut message: Message = fault.clone();
            message.file = None;
            text::messages::print_error(&message, &arguments.after, &Query::new(after));
        }
        _ => text::messages::print(&answer),
    }
    Ok(if refinement.as_ref().is_some_and(|it| it.sound == Some(false)) {
        Exit::Refuted
    } else {
        answer.exit()
    })
}
