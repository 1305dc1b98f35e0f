//! `weaklens drf`

use std::io::Write;
use std::path::Path;

use anyhow::Result;
use serde_json::{Value, json};
use weaklens_engine::{Guarantee, LocalDrf, Premise, Task};

use crate::arguments::{Drf, PlainFormat};
use crate::batch::{self, Item};
use crate::input::Source;
use crate::{Exit, text};

pub fn run(arguments: &Drf, out: &mut dyn Write) -> Result<Exit> {
    let source = Source::read(&arguments.file);
    let item = Item {
        locations: &arguments.locations,
        ..Item::new(&source, arguments.model.as_deref(), Path::new(""), Task::Drf)
    };
    let answer = batch::one(item, &arguments.limits);
    match (arguments.format, &answer.response.drf) {
        (PlainFormat::Json, drf) => {
            let mut fields = super::run::json_line(&answer);
            fields.insert("safety".into(), json!(answer.response.safety));
            fields.insert("drf".into(), json!(drf));
            writeln!(out, "{}", Value::Object(fields))?;
        }
        (PlainFormat::Text, drf) => {
            text::messages::print(&answer);
            for check in &answer.response.safety {
                let verdict = check.holds.map_or("not known", |holds| if holds { "holds" } else { "fails" });
                writeln!(
                    out,
                    "{} {verdict}\n  Premise: {}\n  {}\n",
                    check.name, check.premise, check.conclusion
                )?;
                // The premises mostly fail on one race, so it is shown once.
                let is_first = answer.response.safety.iter().find(|it| it.witness.is_some()) == Some(check);
                if let Some(witness) =
                    check.witness.as_ref().filter(|_| is_first || !check.name.starts_with("DRF"))
                {
                    writeln!(out, "{}\n", text::why::annotated_graph(witness).join("\n"))?;
                }
            }
            drf.iter().try_for_each(|drf| {
                writeln!(out, "Local guarantees of PS2.1\n{}", report(drf, &arguments.file))
            })?;
        }
    }
    Ok(answer.exit())
}

fn report(drf: &LocalDrf, file: &Path) -> String {
    if drf.alone.is_empty() {
        return "The program has no shared location.".into();
    }
    let all = || drf.chosen.iter().chain(&drf.alone);
    let verdict = |premise: &Premise| {
        premise.holds.map_or("not known", |holds| if holds { "holds" } else { "racy" }).to_owned()
    };
    let row = |it: &Guarantee| {
        [vec![it.locations.join(",")], it.premises.iter().map(verdict).collect(), vec![it.conclusion.clone()]]
            .concat()
    };
    let theorems = all().take(1).flat_map(|it| &it.premises).map(|premise| premise.theorem.clone());
    let rows: Vec<Vec<String>> =
        std::iter::once(["L".into()].into_iter().chain(theorems).collect()).chain(all().map(row)).collect();
    let racy = all().flat_map(|it| &it.premises).find(|premise| premise.holds == Some(false));
    let hint = racy
        .map(|premise| format!("\nTo see a race: weaklens trace {} -m {}", file.display(), premise.model));
    text::aligned(&rows).into_iter().chain(hint).collect::<Vec<_>>().join("\n")
}
