//! The argument for all values.
//!
//! Both programs run in lockstep, and each value from the environment is a new symbol, which stands for
//! any integer, pointer or pair, `null` or `undef`. The run splits into cases wherever the symbols matter:
//! whether a term is `undef`, which way a branch goes, whether two addresses are one. It also splits on
//! each permission and each choice. So any real run follows one of the cases, and it is enough that in
//! each case:
//!
//! 1. the two programs have the same labels;
//! 2. each value that the new one shows is the old one's term, up to rewritings that hold for all values,
//!    or the old one's is `undef`;
//! 3. the new one applies no operator and uses no address that could fail, unless the old one has by then
//!    done the same, for then the old one is undefined first;
//! 4. the run ends, or the old program is undefined, or both come back to a state that they were in.
//!
//! A case that fails may be one that no values lead to, so it is a gap in the proof and no counter-example.

use std::collections::BTreeSet;

use weaklens_explore::Meter;
use weaklens_lang::Value;
use weaklens_lang::ast::Format;

use super::choices::Choices;
use super::facts::{Facts, Terms};
use super::lockstep::{Ending, Lockstep};
use super::symbolic::Symbolic;
use super::world::World;
use super::{NEW, OLD};

const STEPS: usize = 2_000_000;
/// After a gap, further cases only serve to find terms for the search.
const STEPS_WITH_A_GAP: usize = 50_000;

pub(super) struct Attempt {
    /// Why it is no proof, unless it is one.
    pub gap: Option<String>,
    /// All that the programs computed.
    pub terms: BTreeSet<Value>,
    /// The most rounds of loops in one case.
    pub rounds: usize,
}

pub(super) async fn attempt(world: &World<'_>, meter: &Meter) -> Attempt {
    // A program refines itself, whatever its loops do.
    if world.tests[OLD].source.trim() == world.tests[NEW].source.trim() {
        return Attempt { gap: None, terms: BTreeSet::new(), rounds: 0 };
    }
    let (choices, terms) = (Choices::default(), Terms::default());
    // The tree does not show the types of other languages. The walk still finds terms for the search.
    let has_types = world.tests.iter().any(|test| test.program.format != Format::Wl);
    let mut gap = has_types.then_some("it follows only the .wl notation, whose integers have one width");
    let (mut spent, mut rounds) = (0, 0);
    loop {
        let facts = Facts::new(&choices);
        let [mut old, mut new] = [OLD, NEW].map(|side| Symbolic::new(world, side, &facts, &terms));
        let mut lockstep = Lockstep::new(world, &facts, &choices);
        gap = gap.or(match lockstep.run([&mut old, &mut new]) {
            Ending::Matched => None,
            Ending::Differs(_) | Ending::DiffersInChoosing(_) => {
                Some("it cannot show that the two programs always do the same")
            }
            Ending::OnlyNewStops => Some("the new program may stop or hang where the old one goes on"),
            Ending::Lost(reason) => Some(reason),
        });
        let work = lockstep.steps + facts.work.get();
        (spent, rounds) = (spent + work, rounds.max(facts.rounds.get()));
        meter.spend(work).await;
        if !choices.advance() {
            break;
        } else if meter.is_stopped() || spent > gap.map_or(STEPS, |_| STEPS_WITH_A_GAP) {
            gap = gap.or(Some("it did not get through all its cases"));
            break;
        }
    }
    let gap = gap.map(|reason| format!("The argument for all values does not go through: {reason}."));
    Attempt { gap, terms: terms.take(), rounds }
}
