//! Each move in words: its key, its label, the name of its rule, and what it does.

use weaklens_lang::thread::Action;
use weaklens_lang::{Mode, Value};
use weaklens_models::Aspect;

use super::buffer::{Address, Operation, Path, symbol_name};
use super::{Access, Source, State, Viewfront};
use crate::machine::{Description, Machine};
use crate::threads::short_name;

fn in_words(key: String, label: String, rule: &'static str, effect: String) -> Description {
    Description { key, label, rule, effect, cell: None }
}

/// "then.else."
fn path_key(path: Path) -> String {
    path.sides().map(|side| ["then.", "else."][side]).collect()
}

impl Viewfront<'_> {
    /// "α1: read [y].rlx", or "α2: [x].rel := α1 + 1".
    pub(super) fn operation(&self, operation: &Operation) -> String {
        format!("{}: {}", symbol_name(operation.symbol), self.access_text(operation))
    }

    fn access_text(&self, operation: &Operation) -> String {
        let access = format!("[{}].{}", self.place(operation), operation.mode);
        operation
            .value
            .as_ref()
            .map_or_else(|| format!("read {access}"), |value| format!("{access} := {}", self.show(value)))
    }

    fn place(&self, operation: &Operation) -> String {
        match &operation.address {
            Address::Known(location) => self.name(*location),
            Address::Pending(pointer) => format!("*{}", self.show(pointer)),
            Address::Faulty(_) => "?".into(),
        }
    }

    pub(super) fn description(&self, state: &State, thread: usize, access: Access) -> Description {
        let next = |path: Path| self.next_operation(state, thread, path).expect("it was offered");
        match access {
            Access::Perform(source) => match next(Path::TOP) {
                (cas, Action::Update { failure, .. }) => {
                    self.describe_cas(state, thread, &cas, failure, source)
                }
                (operation, _) => self.describe_effect(state, thread, &operation, source),
            },
            Access::Resolve { path, index, source } => {
                let operation = &state.scope(thread, path).1.operations[index];
                let mut plain = match source {
                    Source::Forwarded => self.describe_forwarding(state, thread, path, index),
                    _ => self.describe_effect(state, thread, operation, source),
                };
                let name = symbol_name(operation.symbol);
                plain.key = format!("resolve {}{index} {}", path_key(path), plain.key);
                Description {
                    label: format!("resolve {name}: {}", plain.label),
                    effect: format!("resolves {name}: it {}", plain.effect),
                    ..plain
                }
            }
            Access::Postpone(path) => {
                let (operation, _) = next(path);
                let (text, name) = (self.access_text(&operation), symbol_name(operation.symbol));
                let (verb, rule, rest) = match operation.is_read() {
                    true => {
                        ("read", "Read-Postpone", format!("and goes on with the symbol {name} for its value"))
                    }
                    false => ("write", "Write-Postpone", format!("as {name}, and goes on")),
                };
                let key = format!("postpone {}{verb} {}", path_key(path), self.place(&operation));
                let branch = path
                    .sides()
                    .last()
                    .map_or("", |side| [" in the then-branch", " in the else-branch"][side]);
                in_words(
                    key,
                    format!("postpone {text}{branch}"),
                    rule,
                    format!("puts `{text}` into its buffer {rest}."),
                )
            }
            Access::Speculate(path) => {
                let effect = "does not know the condition yet, so it opens a buffer for each branch.".into();
                in_words(
                    format!("speculate {}if", path_key(path)),
                    "speculate on both branches".into(),
                    "If-Speculation",
                    effect,
                )
            }
            Access::Choose(path, first) => {
                let which = if first { "first" } else { "second" };
                let effect = format!("takes the {which} alternative in a speculated branch.");
                in_words(
                    format!("choose {}{which}", path_key(path)),
                    format!("choose the {which} in a branch"),
                    "Choice",
                    effect,
                )
            }
            Access::Promote { path, first, second } => {
                let write = &state.scope(thread, path.into_branch(0).unwrap_or(path)).1.operations[first];
                let text = self.access_text(write);
                let effect =
                    format!("will do `{text}` in either branch, so it lifts that write out of the `if`.");
                in_words(
                    format!("promote {}{first} {second}", path_key(path)),
                    format!("promote {text}"),
                    "Write-Promote",
                    effect,
                )
            }
            Access::Inherit(child) => {
                let text = self.operation(&state.locals[child].buffer.operations[0]);
                let effect = format!("takes `{text}` from a joined thread into its own buffer.");
                in_words(
                    format!("inherit {}", short_name(self.code, child)),
                    format!("inherit {text}"),
                    "Join-Interleave",
                    effect,
                )
            }
        }
    }

    fn describe_forwarding(&self, state: &State, thread: usize, path: Path, index: usize) -> Description {
        let write = self.forwardable(state, thread, path, index).expect("it was offered");
        let label = format!("take the value of {}", symbol_name(write.symbol));
        let effect =
            format!("takes the value of its own pending `{}`. No front changes.", self.operation(write));
        in_words("forward".into(), label, "Read-Forward", effect)
    }

    fn describe_effect(
        &self,
        state: &State,
        thread: usize,
        operation: &Operation,
        source: Source,
    ) -> Description {
        let at = self.place(operation);
        let cell =
            operation.location().zip(if let Source::History(time) = source { Some(time) } else { None });
        match (source, cell, &operation.value) {
            (Source::Foreign { thread: other, index }, ..) => {
                let (write, owner) =
                    (&state.locals[other].buffer.operations[index], &self.code.routines[other].name);
                let key = format!("read {at} from {} {index}", short_name(self.code, other));
                let label = format!("take the value of {owner}'s {}", symbol_name(write.symbol));
                in_words(
                    key,
                    label,
                    "Read-Buffered",
                    format!("reads `{}` early, from the buffer of {owner}.", self.operation(write)),
                )
            }
            (_, Some((location, time)), _) => {
                let value = self.show(&state.history[location.index()][time].value);
                let (rule, result) = match operation.mode {
                    Mode::Na => ("Non-atomic read", "which is the last write"),
                    Mode::Con => ("Consume read", "and the value carries the front stored there"),
                    Mode::Acq => ("Acquire read", "and joins the front stored there into its viewfront"),
                    Mode::Sc => ("SC read", "and joins the front stored there into its viewfront"),
                    _ => ("Relaxed read", "and its viewfront moves up to that write alone"),
                };
                let effect = format!("reads {at} = {value} at timestamp {time}, {result}.");
                let words = in_words(
                    format!("read {at}@{time}"),
                    format!("read {at}@{time} = {value}"),
                    rule,
                    effect,
                );
                Description { cell: Some((time, location.index())), ..words }
            }
            (.., value) => {
                let (key, label) = match value {
                    None => (format!("read {at}"), format!("read {at}")),
                    Some(Value::Freed) => (format!("free {at}"), format!("free {at}")),
                    Some(value) => (format!("write {at}"), format!("write {at} := {}", self.show(value))),
                };
                if state.stuck_cause(thread, operation).is_some() {
                    return in_words(
                        key,
                        format!("{label}, which is undefined"),
                        "Stuck",
                        format!("tries to {label}, and gets stuck."),
                    );
                }
                let (rule, effect) = self.describe_write(state, thread, operation);
                in_words(key, label, rule, effect)
            }
        }
    }

    fn describe_write(&self, state: &State, thread: usize, write: &Operation) -> (&'static str, String) {
        let (Some(location), Some(value)) = (write.location(), &write.value) else {
            return ("Resolve", String::new());
        };
        let (local, at) = (&state.locals[thread], self.name(location));
        let (rule, stored) = match write.mode {
            _ if *value == Value::Freed => {
                return ("Delete", format!("frees {at}. Any later access to it is undefined."));
            }
            Mode::Na => ("Non-atomic write", "and moves the non-atomic front to it"),
            Mode::Rel => ("Release write", "with its whole viewfront stored beside it"),
            Mode::Sc => {
                ("SC write", "with its whole viewfront stored beside it, and moves the SC front to it")
            }
            _ if local.write_front.at(location).is_some() => {
                ("Relaxed write", "with the front of its earlier release there")
            }
            _ => ("Relaxed write", "with a front that names only this write"),
        };
        let overtakes = local.buffer.operations.first().is_some_and(|first| first.symbol != write.symbol);
        let restricted = overtakes && super::history::releases(write.mode) && self.aspects.has(Aspect::Gamma);
        let caveat = if restricted {
            " It overtakes pending operations, so γ keeps acquirers away for now."
        } else {
            ""
        };
        let time = state.history[location.index()].len();
        (rule, format!("appends {at} = {} at timestamp {time}, {stored}.{caveat}", self.show(value)))
    }

    fn describe_cas(
        &self,
        state: &State,
        thread: usize,
        cas: &Operation,
        failure: Mode,
        source: Source,
    ) -> Description {
        let (at, key) = (self.place(cas), format!("cas {}", self.place(cas)));
        let (Some(location), Source::History(time)) = (cas.location(), source) else {
            return in_words(
                key,
                format!("CAS on {at}"),
                "Stuck",
                format!("tries a CAS on {at}, and gets stuck."),
            );
        };
        let old = self.show(&state.history[location.index()][time].value);
        let (label, rule, rest) =
            match self.comparison(state, thread, cas, location, failure).written.map(|it| self.show(&it)) {
                Some(new) => (
                    format!("CAS {at}: {old} → {new}"),
                    "CAS-Success",
                    format!("and appends {new}, passing the stored front on"),
                ),
                None => (
                    format!("CAS {at} = {old}, and fail"),
                    "CAS-Fail",
                    "which is not what it expects, so it only reads".into(),
                ),
            };
        let effect = format!("finds {at} = {old} in the last entry, {rest}.");
        Description { cell: Some((time, location.index())), ..in_words(key, label, rule, effect) }
    }
}
