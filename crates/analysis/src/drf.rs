//! The local data-race-freedom guarantees of PS2.1: which premises hold, for L and for each location alone.
//!
//! They are LDRF-PF, LDRF-RA and LDRF-SC of "Modular Data-Race-Freedom Guarantees in the Promising
//! Semantics". A premise holds if the complete search of its L-machine finds neither a race nor undefined
//! behaviour.

use weaklens_explore::Meter;
use weaklens_models::{BoundProgram, LocalLevel, Refusal};
use weaklens_protocol::{Guarantee, LocalDrf, Premise, Query, Status, build};

use crate::cache::SearchCache;

/// Which premises of the local guarantees hold, for the query's locations together and for each alone.
pub async fn check_local_drf(
    cache: &SearchCache,
    query: &Query,
    meter: &Meter,
) -> Result<LocalDrf, Box<Refusal>> {
    let query = build!(Query { random: None, ..query.clone().under(LocalDrf::MODEL) });
    let objects = BoundProgram::new(&query)?.code.locations.objects().to_vec();
    let mut drf = build!(LocalDrf { chosen: None, alone: Vec::new() });
    if !query.locations.is_empty() {
        drf.chosen = Some(guarantee(cache, &query, query.locations.clone(), meter).await?);
    }
    for object in objects {
        drf.alone.push(guarantee(cache, &query, vec![object.name], meter).await?);
    }
    Ok(drf)
}

async fn guarantee(
    cache: &SearchCache,
    query: &Query,
    locations: Vec<String>,
    meter: &Meter,
) -> Result<Guarantee, Box<Refusal>> {
    let (mut premises, names) = (Vec::new(), locations.join(", "));
    let mut undefined = false;
    for (_, option, reasoning) in LocalLevel::OPTIONS {
        let model = format!("{}:{option}={}", LocalDrf::MODEL, locations.join("+"));
        let exploration = cache.explore(&query.clone().under(&model), meter).await?;
        let holds = match (exploration.summary.racy, exploration.summary.status) {
            (Some(true), _) => Some(false),
            // A run stops at undefined behaviour, perhaps before a race.
            (_, status) => (status == Status::Complete && !exploration.summary.undefined).then_some(true),
        };
        undefined |= holds.is_none() && exploration.summary.undefined;
        premises.push(build!(Premise {
            theorem: format!("LDRF-{}", option.to_uppercase()),
            reasoning: reasoning.into(),
            model,
            holds,
        }));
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
    Ok(build!(Guarantee { locations, premises, conclusion }))
}
