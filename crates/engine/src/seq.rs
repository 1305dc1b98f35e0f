//! Refinement in SEQ, Fig. 8 of "Putting Weak Memory in Order via a Promising Intermediate Representation".
//!
//! SEQ runs one thread against any environment. P is the non-atomic locations that it may use, F those
//! that it has written since its last release, and M their values. Every choice is a label, so the old
//! program has at most one way to match the new one, and the two can run in lockstep.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rustc_hash::FxHashSet;
use weaklens_lang::ast::Feature;
use weaklens_lang::condition::Observable;
use weaklens_lang::thread::{Action, Halt};
use weaklens_lang::{Diagnostic, Mode, Span, Thread, Value};

use crate::machine::explore::Fingerprinter;
use crate::meter::Meter;
use crate::protocol::{Message, Query, Refinement, Status};
use crate::test::{Refusal, Test};

/// More would make the starts too many.
const PLAIN_LOCATIONS: usize = 5;
const VALUES: usize = 4;
const STATES: usize = 2_000_000;

type Names = BTreeSet<String>;

#[derive(Clone, Hash)]
struct Side {
    thread: Thread,
    written: Names,
    /// Only for the locations of P.
    memory: BTreeMap<String, Value>,
    undefined: bool,
}

/// The old side and the new one, and the trace so far.
#[derive(Clone)]
struct Pair([Side; 2], Vec<String>);

struct Checker<'a> {
    tests: [&'a Test; 2],
    plain: Vec<String>,
    /// The integers, and then `undef`.
    values: Vec<Value>,
    bounded: bool,
}

pub(crate) async fn check(query: &Query, after: &str, meter: &Meter) -> Result<Refinement, Box<Refusal>> {
    let in_after = |refusal: Box<Refusal>| {
        Box::new(Refusal {
            message: Message { file: Some(Refinement::AFTER.into()), ..refusal.message.clone() },
            offers: Vec::new(),
            ..*refusal
        })
    };
    let (old, new) = (load(&query.source, query)?, load(after, query).map_err(in_after)?);
    let (mut plain, mut atomic) = (Names::new(), Names::new());
    for test in [&old, &new] {
        for location in test.code.locations.all() {
            let modes = test.code.modes_at(location);
            plain.extend(modes.contains(&Mode::Na).then(|| test.code.locations.name(location)));
            atomic.extend(
                modes.iter().any(|&mode| mode != Mode::Na).then(|| test.code.locations.name(location)),
            );
        }
    }
    if let Some(mixed) = plain.intersection(&atomic).next() {
        return Err(unsupported(
            &old,
            format!("SEQ does not define both atomic and non-atomic accesses to `{mixed}`"),
            None,
        ));
    } else if plain.len() > PLAIN_LOCATIONS {
        return Err(unsupported(
            &old,
            format!("SEQ is checked for at most {PLAIN_LOCATIONS} non-atomic locations"),
            None,
        ));
    }
    let constants = [&old, &new]
        .into_iter()
        .flat_map(|test| test.code.constants.iter().filter(|it| matches!(it, Value::Int(_))).cloned());
    let values = [Value::Int(0), Value::Int(1)]
        .into_iter()
        .chain(constants)
        .unique()
        .take(VALUES)
        .sorted()
        .chain([Value::Undef]);
    let mut checker = Checker {
        tests: [&old, &new],
        plain: plain.into_iter().collect(),
        values: values.collect(),
        bounded: false,
    };
    Ok(checker.search(meter).await)
}

fn unsupported(test: &Test, text: String, span: Option<Span>) -> Box<Refusal> {
    let hint = "SEQ takes one thread of loads and stores";
    let message = Message::at(&Diagnostic::new(span.unwrap_or_default(), text).hint(hint), &test.source);
    Box::new(Refusal {
        status: Status::Unsupported,
        message,
        offers: Vec::new(),
        test: test.program.name.clone(),
        model: None,
    })
}

fn load(source: &str, query: &Query) -> Result<Test, Box<Refusal>> {
    let test = Test::new(&Query { unroll: query.unroll, ..Query::new(source).under(Refinement::MODEL) })?;
    let program = &test.program;
    let lacking = [(Feature::Fence, "fences"), (Feature::Update, "updates"), (Feature::Print, "`print`")];
    if let Some((span, what)) =
        lacking.into_iter().find_map(|(feature, what)| Some((program.first_use(feature)?, what)))
    {
        return Err(unsupported(&test, format!("SEQ does not define {what}"), Some(span)));
    } else if test.code.routines.len() != 2 || !program.before.is_empty() || !program.after.is_empty() {
        return Err(unsupported(&test, "SEQ compares programs of exactly one thread".into(), None));
    }
    Ok(test)
}

fn listed(names: impl IntoIterator<Item = String>) -> String {
    format!("{{{}}}", names.into_iter().join(", "))
}

impl Checker<'_> {
    async fn search(&mut self, meter: &Meter) -> Refinement {
        let side = |test: &Test| {
            let thread = Thread::main(&test.code, false).start(&test.code, 1);
            Side { thread, written: Names::new(), memory: BTreeMap::new(), undefined: false }
        };
        let mut queue: std::collections::VecDeque<Pair> =
            self.gains(&Pair(self.tests.map(side), Vec::new()), "It starts".into()).into();
        let (mut seen, mut hasher) = (FxHashSet::default(), Fingerprinter::default());
        let mut refinement = Refinement {
            values: self.values.iter().map(|it| self.show(0, it)).collect(),
            ..Refinement::default()
        };
        while seen.len() + queue.len() < STATES
            && !meter.stopped.get()
            && let Some(mut pair) = queue.pop_front()
        {
            meter.spend(40).await;
            if !seen.insert(hasher.of(&pair.0)) {
                continue;
            }
            match self.advance(&mut pair) {
                Ok(next) => queue.extend(next),
                Err(difference) => {
                    let summary =
                        "Not shown sound: the new program has a behaviour that the old one does not match."
                            .into();
                    return Refinement {
                        sound: Some(false),
                        summary,
                        trace: pair.1,
                        difference: Some(difference),
                        ..refinement
                    };
                }
            }
        }
        let values = refinement.values.join(", ");
        (refinement.status, refinement.sound, refinement.summary) = match (queue.is_empty(), self.bounded) {
            (false, _) => (Status::Stopped, None, "Stopped: no difference was found so far.".into()),
            (_, true) => {
                (Status::Bounded, None, "Bounded: no difference was found within the loop bound.".into())
            }
            _ => (
                Status::Complete,
                Some(true),
                format!("Sound: the new program refines the old, over the values {values}."),
            ),
        };
        refinement
    }

    fn show(&self, side: usize, value: &Value) -> String {
        value.show(&self.tests[side].code.locations)
    }

    /// The old program's `undef` stands for any value.
    fn covers(&self, old: &Value, new: &Value) -> bool {
        *old == Value::Undef || self.show(0, old) == self.show(1, new)
    }

    /// Each way for the environment to grant more locations, with their values.
    fn gains(&self, pair: &Pair, lead: String) -> Vec<Pair> {
        let lacking = self.plain.iter().filter(|name| !pair.0[0].memory.contains_key(*name));
        let options = |name: &String| {
            self.values.iter().map(|value| Some((name.clone(), value.clone()))).chain([None]).collect_vec()
        };
        let gain = |gained: Vec<Option<(String, Value)>>| {
            let (mut next, gained) = (pair.clone(), gained.into_iter().flatten().collect_vec());
            next.0.iter_mut().for_each(|side| side.memory.extend(gained.clone()));
            next.1.push(format!(
                "{lead} with permission for {}",
                listed(gained.iter().map(|it| format!("{} = {}", it.0, self.show(0, &it.1))))
            ));
            next
        };
        lacking.map(options).multi_cartesian_product().map(gain).collect()
    }

    /// NA-READ, NA-WRITE and their racy forms, up to the next label.
    fn run_plain(&self, index: usize, pair: &mut Pair) {
        let (code, side, who) = (&self.tests[index].code, &mut pair.0[index], ["old", "new"][index]);
        while !side.undefined {
            match side.thread.action().clone() {
                Action::Read { location, mode: Mode::Na } => {
                    let name = code.locations.name(location);
                    let value = side.memory.get(&name).cloned().unwrap_or(Value::Undef);
                    pair.1.push(format!("The {who} program reads {name} = {}", self.show(index, &value)));
                    side.thread.resume_read(code, value, false, 0);
                }
                Action::Write { location, mode: Mode::Na, value } => {
                    let name = code.locations.name(location);
                    side.undefined = !side.memory.contains_key(&name);
                    let race = if side.undefined { " without permission, which is a race" } else { "" };
                    pair.1.push(format!(
                        "The {who} program writes {name} = {}{race}",
                        self.show(index, &value)
                    ));
                    side.memory.insert(name.clone(), value);
                    side.written.insert(name);
                    side.thread.resume(code);
                }
                Action::Halt(Halt::Undefined(_)) => side.undefined = true,
                _ => return,
            }
        }
    }

    /// A side's next label, without the values.
    fn label(&self, index: usize, side: &Side) -> String {
        let name = |location| self.tests[index].code.locations.name(location);
        match *side.thread.action() {
            Action::Read { location, mode } => format!("loads [{}].{mode}", name(location)),
            Action::Write { location, mode, .. } => format!("stores to [{}].{mode}", name(location)),
            Action::Branch(_) => "makes a choice".into(),
            Action::Freeze => "freezes undef".into(),
            Action::Halt(Halt::Done) => "ends".into(),
            _ => "stops".into(),
        }
    }

    /// The pairs after the next label, or how the two sides differ.
    fn advance(&mut self, pair: &mut Pair) -> Result<Vec<Pair>, String> {
        (0..2).for_each(|index| self.run_plain(index, pair));
        let [old, new] = &pair.0;
        let is_cut = |side: &Side| *side.thread.action() == Action::Halt(Halt::Cut);
        if old.undefined || (!new.undefined && (is_cut(old) || is_cut(new))) {
            self.bounded |= !old.undefined;
            return Ok(Vec::new());
        } else if new.undefined {
            return Err("The new program has undefined behaviour, and the old one has none so far.".into());
        } else if let Some(extra) = new.written.difference(&old.written).next() {
            return Err(format!("The new program has written {extra}, and the old one has not."));
        }
        let (old_label, label) = (self.label(0, old), self.label(1, new));
        if label == "stops" {
            return Ok(Vec::new());
        } else if old_label != label {
            return Err(format!("Next, the new program {label}, but the old one {old_label}."));
        }
        let both = |words: String, step: &dyn Fn(&mut Side, usize)| {
            let mut next = pair.clone();
            next.0.iter_mut().enumerate().for_each(|(index, side)| step(side, index));
            next.1.push(words);
            next
        };
        let code = |index: usize| &self.tests[index].code;
        Ok(match (old.thread.action(), new.thread.action()) {
            (&Action::Read { mode, .. }, _) => {
                let read = |value: &Value| {
                    both(format!("Each {label} and gets {}", self.show(0, value)), &|side, it| {
                        side.thread.resume_read(code(it), value.clone(), false, 0)
                    })
                };
                let pairs = self.values.iter().map(read);
                if mode == Mode::Acq {
                    pairs.flat_map(|next| self.gains(&next, "The acquire comes".into())).collect()
                } else {
                    pairs.collect()
                }
            }
            (Action::Write { value: old_value, .. }, Action::Write { value, .. }) => {
                self.compare(&format!("Each {label}"), [("the value".into(), old_value, value)], old, new)?;
                let release = |lost: Vec<&String>| {
                    both(
                        format!(
                            "Each {label}, and gives up {}",
                            listed(lost.iter().map(|it| it.to_string()))
                        ),
                        &|side, it| {
                            side.memory.retain(|name, _| !lost.contains(&name));
                            side.written.clear();
                            side.thread.resume(code(it));
                        },
                    )
                };
                old.memory.keys().powerset().map(release).collect()
            }
            (Action::Branch(_), _) => [true, false]
                .map(|truth| {
                    both(format!("Each chooses {truth}"), &|side, it| side.thread.decide(code(it), truth))
                })
                .into(),
            (Action::Freeze, _) => {
                let freeze = |value: &Value| {
                    both(format!("Each freezes undef to {}", self.show(0, value)), &|side, it| {
                        side.thread.resume_freeze(code(it), value.clone())
                    })
                };
                self.values.iter().filter(|value| **value != Value::Undef).map(freeze).collect()
            }
            _ => {
                self.compare("Each ends", self.results(old, new), old, new)?;
                Vec::new()
            }
        })
    }

    /// The registers that the old program observes, on both sides.
    fn results<'s>(&self, old: &'s Side, new: &'s Side) -> Vec<(String, &'s Value, &'s Value)> {
        let register = |index: usize, side: &'s Side, name: &str| {
            let names = &self.tests[index].code.routines[1].names;
            names.iter().find(|it| it.0 == name).map_or(&Value::Int(0), |it| side.thread.register(it.1))
        };
        let result = |observed: &Observable| match observed {
            Observable::Register(_, name) => {
                Some((name.clone(), register(0, old, name), register(1, new, name)))
            }
            Observable::Memory(_) => None,
        };
        self.tests[0].program.observed().iter().filter_map(result).collect()
    }

    /// These values and the memory, which a release or the end makes visible.
    fn compare<'s>(
        &self,
        moment: &str,
        values: impl IntoIterator<Item = (String, &'s Value, &'s Value)>,
        old: &'s Side,
        new: &'s Side,
    ) -> Result<(), String> {
        let memory =
            old.memory.iter().zip(new.memory.values()).map(|((name, old), new)| (name.clone(), old, new));
        match values.into_iter().chain(memory).find(|(_, old, new)| !self.covers(old, new)) {
            Some((name, old, new)) => Err(format!(
                "{moment}, but {name} is {} in the new program and {} in the old.",
                self.show(1, new),
                self.show(0, old)
            )),
            None => Ok(()),
        }
    }
}
