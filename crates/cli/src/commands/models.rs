//! `weaklens models`

use std::collections::BTreeMap;
use std::io::Write;

use anyhow::{Context, Result};
use weaklens_engine::Aspect;
use weaklens_engine::model::{self, BUILT_IN, BuiltIn};

use crate::arguments::Models;
use crate::{Exit, text};

pub fn run(arguments: &Models, out: &mut dyn Write) -> Result<Exit> {
    if let Some(model) =
        arguments.name.as_deref().and_then(BuiltIn::named).filter(|model| model.file.is_none())
    {
        writeln!(
            out,
            "{}.\nThis model is a machine, so it has no text; `weaklens trace` names its rules.",
            model.summary
        )?;
        if model.name != "viewfront" {
            return Ok(Exit::Success);
        }
        let rows =
            Aspect::ALL.map(Aspect::words).map(|(option, _, meaning)| vec![option.into(), meaning.into()]);
        text::aligned(&rows).iter().try_for_each(|line| writeln!(out, "  {line}"))?;
    } else if let Some(name) = &arguments.name {
        let (file, no_files) =
            (BuiltIn::named(name).and_then(|model| model.file).unwrap_or(name), BTreeMap::new());
        let text =
            model::file(file, &no_files).with_context(|| format!("there is no built-in model `{name}`"))?;
        write!(out, "{text}")?;
    } else {
        let rows: Vec<Vec<String>> =
            BUILT_IN.iter().map(|model| vec![model.name.into(), model.summary.into()]).collect();
        text::aligned(&rows).iter().try_for_each(|line| writeln!(out, "{line}"))?;
    }
    Ok(Exit::Success)
}
