//! The premises of Re-Execute, and their failures, in words.

use itertools::Itertools;
use weaklens_explore::{Breach, Place};

pub(super) const PREMISES: [(&str, &str); 6] = [
    ("Determined", "The determined events begin both graphs, and go as far as the committed ones do."),
    ("Re-executed threads", "A thread that loses events is run again."),
    (
        "Relaxed program order",
        "No `rpo` edge starts at an event that is run again: it cannot pass an acquire or a release.",
    ),
    (
        "Embedding",
        "The old graph has each committed event, with the same `rf`, `mo`, `rmw` and `rpo` among them.",
    ),
    ("Committed reads", "A committed read takes its value from a committed write."),
    ("Thread order", "The threads with new events can be run one after another."),
];

/// `event` describes an event of the new graph, and `thread` names a thread.
pub(super) fn failure(
    breach: &Breach,
    event: &dyn Fn(Place) -> String,
    thread: &dyn Fn(usize) -> String,
) -> String {
    match *breach {
        Breach::NotMaximal(committed) => format!(
            "{} stands for the first event that {} would run again, so that one would have to be determined.",
            event(committed),
            thread(committed.thread())
        ),
        Breach::Dropped { thread: dropped } => {
            format!(
                "The old graph has more events of {}, and the new one has none in their place.",
                thread(dropped)
            )
        }
        Breach::Rpo(from, to) => format!(
            "{} is run again, but it must stay before {}: an acquire or a release orders them.",
            event(from),
            event(to)
        ),
        Breach::NoImage(committed) => format!(
            "{} would have to be committed, but in the closest graph that can be built first, {} has no such \
             event. Nothing but the cycle itself grounds it.",
            event(committed),
            thread(committed.thread())
        ),
        Breach::Changed { relation, from, to, is_new } => {
            let (has, lacks) = if is_new { ("new", "old") } else { ("old", "new") };
            let from = from.map_or("the initial write".into(), event);
            format!(
                "The {has} graph has `{relation}` from {from} to {}, and the {lacks} one does not.",
                event(to)
            )
        }
        Breach::Ungrounded { read, write } => {
            format!("{} is committed, but it reads from {}, which is not.", event(read), event(write))
        }
        Breach::Unordered(ref ring) => format!(
            "Each of {} has new events and observes a write of another, so none of them can go first.",
            ring.iter().map(|&it| thread(it)).join(" and ")
        ),
    }
}
