//! `weaklens models`

use std::collections::BTreeMap;
use std::io::Write;

use anyhow::{Context, Result};
use weaklens_engine::model::{self, BUILT_IN, BuiltIn};

use crate::arguments::Models;
use crate::{Exit, text};

pub fn run(arguments: &Models, out: &mut dyn Write) -> Result<Exit> {
    if let Some(name) = &arguments.name {
        let (file, no_files) =
            (BuiltIn::named(name).map_or(name.as_str(), |model| model.file), BTreeMap::new());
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
