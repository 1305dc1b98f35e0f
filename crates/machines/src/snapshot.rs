//! One state of a machine, for people.

use weaklens_explore::{Goal, subject};
use weaklens_lang::thread::{Action, Halt, Limit};
use weaklens_models::BoundProgram;
use weaklens_protocol::{Move, Snapshot, ThreadView, Verdict, build};

use crate::listing;
use crate::machine::{Offer, Offers, Step};
use crate::run::{End, Run};
use crate::threads::{self, Cause, Phase, Stuck};

/// A state as threads with their moves, and tables.
pub fn snapshot<M: Run>(machine: &M, state: &M::State) -> Snapshot {
    let (test, threads, mut offers) = (machine.test(), state.as_ref(), Offers::new(true));
    machine.offer(state, &mut offers);
    let view = |thread: usize| {
        let (runner, routine) = (&threads.runners[thread], &test.code.routines[thread]);
        let describe = |offer: &Offer<M::Access>| {
            let words = machine.describe_step(state, thread, offer.step);
            let (key, refusal) = (machine.key(state, offer), offer.standing.refusal().cloned());
            build!(Move {
                key,
                label: words.label,
                rule: words.rule.into(),
                refusal,
                keeps_target: None,
                cell: words.cell,
                has_aside: matches!(offer.step, Step::Access(access) if machine.has_aside(state, thread, Some(access))),
            })
        };
        let status = match (runner.phase, runner.thread.action()) {
            (Phase::Joining, _) => "waits for its threads",
            (_, Action::Halt(Halt::Done)) if machine.is_drained(state, thread) => "finished",
            (_, Action::Halt(Halt::Done)) => "at its end, with work pending",
            (_, Action::Halt(Halt::Waiting { .. })) => "its await failed",
            (_, Action::Halt(Halt::Cut)) => match runner.thread.limit(&machine.test().code) {
                Some(Limit::LoopBound(_)) => "cut at the loop bound",
                Some(Limit::Instructions(_)) => "cut: it has run too many instructions",
                _ => "cut: a value has grown too large",
            },
            (_, Action::Halt(Halt::Discarded)) => "its assume failed",
            (_, Action::Halt(Halt::Undefined(_))) => "stuck",
            (_, Action::Branch(Some(_))) => "waits for a condition",
            _ => "",
        };
        let register = |(name, register): &(String, usize)| {
            (name.clone(), machine.show(runner.thread.register(*register)))
        };
        build!(ThreadView {
            thread,
            name: routine.name.clone(),
            status: status.into(),
            code: listing::of(test, thread, &machine.cursors(state, thread)),
            aside: machine.has_aside(state, thread, None).then(|| threads::short_name(&test.code, thread)),
            registers: routine.names.iter().map(register).collect(),
            moves: offers.list.iter().filter(|offer| offer.thread == thread).map(describe).collect(),
        })
    };
    let mut shown = threads::shown(threads, &test.code);
    // A main thread without code can still have a move, if its block is only `skip` or a label.
    if shown.first() != Some(&0) && offers.list.first().is_some_and(|offer| offer.thread == 0) {
        shown.insert(0, 0);
    }
    build!(Snapshot {
        threads: shown.into_iter().map(view).collect(),
        tables: machine.tables(state),
        race: machine.race(state),
        end: machine.end(state, &offers).map(|end| ending(test, &end)),
    })
}

/// Marks the cells that differ from those of the snapshot before.
pub fn mark_changes(snapshots: &mut [Snapshot], index: usize) {
    let Ok([before, after]) = snapshots.get_disjoint_mut([index - 1, index]) else { return };
    for table in &mut after.tables {
        let old = before.tables.iter().find(|old| old.title == table.title);
        for (heading, cells) in &mut table.rows {
            for (cell, column) in
                cells.iter_mut().zip(&table.columns).filter(|(cell, _)| !cell.text.is_empty())
            {
                let column = old.and_then(|old| old.columns.iter().position(|other| other == column));
                let mut rows = old.iter().flat_map(|old| &old.rows).filter(|row| row.0 == *heading);
                // A badge that has left a cell shows as a change where it has arrived.
                cell.changed = !rows.any(|(_, row)| {
                    column.map(|column| &row[column]).is_some_and(|old| {
                        (&old.text, &old.detail) == (&cell.text, &cell.detail)
                            && cell.badges.iter().all(|it| old.badges.contains(it))
                    })
                });
                cell.changed &= cell.text != "–";
            }
        }
    }
}

fn ending(test: &BoundProgram, end: &End) -> (Verdict, String) {
    let name = |thread: usize| &test.code.routines[thread].name;
    match end {
        End::Done(values) if values.is_empty() => (Verdict::Allowed, "The run has ended.".into()),
        End::Done(values) => {
            (Verdict::Allowed, format!("The run has ended with `{}`.", subject(test, &Goal::outcome(values))))
        }
        End::Stuck(Stuck { thread, span, cause }) => {
            let place = |location| test.code.locations.name(location);
            let what = match *cause {
                Cause::Fault(fault) => fault.to_string(),
                Cause::Race(at) => format!(
                    "a data race: {} has a promise or a write that it has not seen, and one side is non-atomic",
                    place(at)
                ),
                Cause::UnknownLocation(at) => {
                    format!("a read of uninitialised memory: it knows of no write to {}", place(at))
                }
                Cause::BehindPlainWrite(at) => {
                    format!("a data race: its viewfront is behind a non-atomic write to {}", place(at))
                }
                Cause::PlainAccessBehind(at) => {
                    format!(
                        "a data race: the access is non-atomic, and its viewfront is behind the last write to {}",
                        place(at)
                    )
                }
            };
            let (line, code) = (test.line_of(*span), span.text(&test.source));
            (
                Verdict::Undefined,
                format!(
                    "Undefined behaviour on line {line}, at `{code}`: {} runs into {what}.",
                    name(*thread)
                ),
            )
        }
        End::Hang(thread) => (
            Verdict::Hangs,
            format!("The run waits for ever: nothing is left that could let {} go on.", name(*thread)),
        ),
        End::Discarded => (Verdict::NotFound, "An `assume` or the filter discards this run.".into()),
        End::Cut(cause) => {
            (Verdict::NotFound, format!("This run has no outcome: {}.", cause.described(test).text))
        }
        End::Blocked => (
            Verdict::NotFound,
            "The pending operations wait for each other, so this run has no outcome.".into(),
        ),
    }
}
