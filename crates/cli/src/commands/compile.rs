//! `weaklens compile`

use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::{Value, json};
use weaklens_engine::{Compilation, Seen, Task};
use weaklens_render::Switches;

use super::run::{json_line, json_outcome};
use crate::arguments::{Compile, CompileFormat};
use crate::batch::{self, Answer, Item};
use crate::input::Source;
use crate::{Exit, text};

pub fn run(arguments: &Compile, out: &mut dyn Write) -> Result<Exit> {
    let (source, focus) = (Source::read(&arguments.file), arguments.choice.focus(0));
    let task = Task::Compile(arguments.to.clone(), focus.clone());
    let item = Item::new(&source, arguments.model.as_deref(), Path::new(""), task);
    let answer = batch::one(item, &arguments.limits);
    if arguments.format != CompileFormat::Json {
        text::messages::print(&answer);
    }
    let Some(compilation) = &answer.response.compilation else {
        if arguments.format == CompileFormat::Json {
            writeln!(out, "{}", Value::Object(json_line(&answer)))?;
        }
        return Ok(Exit::BadInput);
    };
    if let Some(mixed) = &compilation.mixed {
        super::ensure_understood(&focus, &mixed.focus, &compilation.keys)?;
    }
    let svg = || {
        let mixed = compilation.mixed.as_ref().context("there is no mixed graph to draw");
        mixed.map(|mixed| weaklens_render::svg(&mixed.picture, &Switches::new()))
    };
    match arguments.format {
        CompileFormat::Text => write!(out, "{}", text::compiled::compilation(compilation))?,
        CompileFormat::Json => writeln!(out, "{}", as_json(&answer, compilation))?,
        CompileFormat::Svg => write!(out, "{}", svg()?)?,
    }
    if let Some(path) = &arguments.svg {
        std::fs::write(path, svg()?).with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(if compilation.miscompiles() { Exit::Refuted } else { Exit::Success })
}

fn as_json(answer: &Answer<'_>, compilation: &Compilation) -> Value {
    let group = |seen: Seen| -> Value {
        let rows = compilation.rows.iter().filter(|row| row.seen == seen);
        rows.map(|row| json_outcome(&compilation.keys, &row.values)).collect()
    };
    json!({
        "file": answer.path.to_string_lossy(),
        "test": text::test_name(answer),
        "model": compilation.source_model,
    "scheme": compilation.scheme,
        "status": compilation.status,
        "undefined": compilation.undefined,
        "miscompiled": compilation.miscompiles(),
        "program": compilation.lines,
        "both": group(Seen::Both),
        "source_only": group(Seen::SourceOnly),
        "target_only": group(Seen::TargetOnly),
        "mixed": compilation.mixed,
    })
}
