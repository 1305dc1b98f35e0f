//! `weaklens convert`

use std::io::Write;

use anyhow::{Context, Result};
use weaklens_engine::{Engine, Language, Query, Request, Task};

use crate::arguments::{Convert, Written};
use crate::{Exit, input, text};

pub fn run(arguments: &Convert, out: &mut dyn Write) -> Result<Exit> {
    let language = match arguments.to {
        Written::Wl => Language::Wl,
        Written::Cpp => Language::Cpp,
        Written::Rust => Language::Rust,
        Written::Litmus => Language::Litmus,
    };
    let file = &arguments.file;
    let query = Query::new(input::read(file).with_context(|| file.display().to_string())?);
    let response =
        Engine::default().answer(Request { query: query.clone(), task: Task::Translate(language) });
    response.report.message.iter().for_each(|message| text::messages::print_error(message, file, &query));
    let Some(translation) = response.translation else { return Ok(Exit::BadInput) };
    write!(out, "{}", translation.text)?;
    for caveat in &translation.caveats {
        eprintln!("warning: {} has no way to say this: {caveat}", language.title());
    }
    Ok(if translation.caveats.is_empty() { Exit::Success } else { Exit::Refuted })
}
