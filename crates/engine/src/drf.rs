//! The local data-race-freedom guarantees of PS2.1: which premises hold, for L and for each location alone.

use crate::job::Engine;
use crate::machine::promising::local::Level;
use crate::meter::Meter;
use crate::protocol::{Guarantee, LocalDrf, Premise, Query, Status};
use crate::test::{Refusal, Test};

pub(crate) async fn check(engine: &Engine, query: &Query, meter: &Meter) -> Result<LocalDrf, Box<Refusal>> {
    let query = Query { random: None, ..query.clone().under(LocalDrf::MODEL) };
    let objects = Test::new(&query)?.code.locations.objects().to_vec();
    let mut drf = LocalDrf { chosen: None, alone: Vec::new() };
    if !query.locations.is_empty() {
        drf.chosen = Some(guarantee(engine, &query, query.locations.clone(), meter).await?);
    }
    for object in objects {
        drf.alone.push(guarantee(engine, &query, vec![object.name], meter).await?);
    }
    Ok(drf)
}

async fn guarantee(
    engine: &Engine,
    query: &Query,
    locations: Vec<String>,
    meter: &Meter,
) -> Result<Guarantee, Box<Refusal>> {
    let (mut premises, names) = (Vec::new(), locations.join(", "));
    let mut undefined = false;
    for (_, option, reasoning) in Level::OPTIONS {
        let model = format!("{}:{option}={}", LocalDrf::MODEL, locations.join("+"));
        let analysis = engine.analyse(&query.clone().under(&model), meter).await?;
        let holds = match (analysis.summary.racy, analysis.summary.status) {
            (Some(true), _) => Some(false),
            // A run stops at undefined behaviour, perhaps before a race.
            (_, status) => (status == Status::Complete && !analysis.summary.undefined).then_some(true),
        };
        undefined |= holds.is_none() && analysis.summary.undefined;
        premises.push(Premise {
            theorem: format!("LDRF-{}", option.to_uppercase()),
            reasoning: reasoning.into(),
            model,
            holds,
        });
    }
    let conclusion = match premises.iter().rfind(|premise| premise.holds == Some(true)) {
        Some(best) => {
            format!("The premise of {} holds, so on {names} you may reason {}.", best.theorem, best.reasoning)
        }
        None if undefined => format!("A run has undefined behaviour, so no guarantee is known for {names}."),
        None if premises.iter().any(|it| it.holds.is_none()) => {
            format!("The search was cut, so no guarantee is known for {names}.")
        }
        None => format!("Every premise fails, so nothing is guaranteed for {names}."),
    };
    Ok(Guarantee { locations, premises, conclusion })
}
