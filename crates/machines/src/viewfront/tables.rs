//! A state as the tables of the paper's figures.

use weaklens_lang::thread::Action;
use weaklens_lang::{Location, Thread};
use weaklens_models::Aspect;
use weaklens_protocol::{Badge, Cell, Table, build};

use super::buffer::Buffer;
use super::{State, Viewfront};
use crate::front::{Front, Message, Time};
use crate::machine::Machine;
use crate::threads::{self, short_name};

impl Viewfront<'_> {
    pub(super) fn all_tables(&self, state: &State) -> Vec<Table> {
        let shown = threads::shown(&state.threads, self.code);
        let buffers = self.aspects.has(Aspect::Postponement).then(|| self.buffers(state, &shown));
        let restrictions = Some(self.restrictions(state)).filter(|table| !table.rows.is_empty());
        [
            Some(self.history(state, &threads::readers(&state.threads, self.code))),
            buffers,
            restrictions,
            Some(self.fronts(state, &shown)),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    fn history(&self, state: &State, shown: &[usize]) -> Table {
        let viewfronts: Vec<(usize, &Front)> =
            shown.iter().map(|&it| (it, &state.locals[it].viewfront)).collect();
        let column = |location: Location| {
            let cell = |(time, message): (Time, &Message)| {
                let mut cell = message.cell(self.code, location, time, &viewfronts);
                let restricted = state.gamma.iter().any(|triple| (triple.0, triple.1) == (location, time));
                let marks = [
                    (
                        state.sc_front.at(location) == Some(time),
                        "sc",
                        "The SC front: no sc read takes an older write",
                    ),
                    (
                        state.na_front.at(location) == Some(time),
                        "na",
                        "The non-atomic front: an access from behind it is a race",
                    ),
                    (restricted, "γ", "Nobody may acquire this write yet"),
                    (
                        state.freed.contains(&location) && state.last(location) == Some(time),
                        "freed",
                        "Any access is undefined",
                    ),
                ];
                let marks = marks.into_iter().filter(|mark| mark.0);
                cell.badges.extend(marks.map(|(_, text, meaning)| {
                    build!(Badge { text: text.into(), meaning: meaning.into(), thread: None })
                }));
                cell
            };
            (self.name(location), state.history[location.index()].iter().enumerate().map(cell).collect())
        };
        let caption =
            "Each write, over the front stored with it. A thread may read from its badge downwards.";
        Table::of_columns("History", caption, 0, self.code.locations.all().map(column).collect())
    }

    fn fronts(&self, state: &State, shown: &[usize]) -> Table {
        let locals = || shown.iter().map(|&thread| (short_name(self.code, thread), &state.locals[thread]));
        let viewfronts = locals().map(|(name, local)| (format!("{name} view"), &local.viewfront));
        let writes = locals().map(|(name, local)| (format!("{name} release"), &local.write_front));
        let others = writes.chain([("sc".into(), &state.sc_front), ("na".into(), &state.na_front)]);
        let row = |(name, front): (String, &Front)| {
            let time = |location| Cell::of(front.at(location).map_or("–".into(), |time| time.to_string()));
            (name, self.code.locations.all().map(time).collect())
        };
        build!(Table {
            title: "Fronts".into(),
            caption:
                "Timestamps: what each thread knows, its own last release, and the last sc and na writes."
                    .into(),
            columns: self.code.locations.all().map(|location| self.name(location)).collect(),
            rows: viewfronts.chain(others.filter(|(_, front)| !front.is_empty())).map(row).collect(),
        })
    }

    fn buffers(&self, state: &State, shown: &[usize]) -> Table {
        let column = |&thread: &usize| {
            let mut lines = Vec::new();
            self.list(&state.threads.runners[thread].thread, &state.locals[thread].buffer, 0, &mut lines);
            (self.code.routines[thread].name.clone(), lines)
        };
        let caption = "Postponed operations in program order. A symbol stands for what its read will give.";
        Table::of_columns("Operation buffers", caption, 1, shown.iter().map(column).collect())
    }

    fn list(&self, thread: &Thread, buffer: &Buffer, depth: usize, lines: &mut Vec<Cell>) {
        let line = |text: String| Cell::of(format!("{}{text}", "  ".repeat(depth)));
        lines.extend(buffer.operations.iter().map(|operation| line(self.operation(operation))));
        if let (Some(branches), Action::Branch(Some(condition))) = (&buffer.branches, thread.action()) {
            for (heading, branch) in
                [format!("if {}", self.show(condition)), "else".into()].into_iter().zip(branches.iter())
            {
                lines.push(line(heading));
                self.list(&branch.thread, &branch.buffer, depth + 1, lines);
            }
        }
    }

    fn restrictions(&self, state: &State) -> Table {
        let gamma = state.gamma.iter().map(|&(location, time, pending)| {
            ("γ", format!("an acquire of {}@{time}", self.name(location)), pending)
        });
        let omega = state.locals.iter().enumerate().flat_map(|(thread, local)| {
            let name = short_name(self.code, thread);
            local.observed.iter().map(move |&(location, pending)| {
                ("ω", format!("{name}'s use of {}", self.name(location)), pending)
            })
        });
        let row = |(kind, waiter, pending): (&str, String, _)| {
            (kind.into(), vec![Cell::of(waiter), Cell::of(self.pending(state, pending))])
        };
        build!(Table {
            title: "Restrictions".into(),
            caption: "γ: a release overtook the operation. ω: the thread read it from another's buffer."
                .into(),
            columns: vec!["this".into(), "waits for".into()],
            rows: gamma.chain(omega).map(row).collect(),
        })
    }
}
