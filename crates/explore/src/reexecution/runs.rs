//! What each thread can do on its own, as a tree of runs: a run is a sequence of labels.

use rustc_hash::FxHashMap;
use weaklens_graph::Kind;
use weaklens_graph::execution::Event;
use weaklens_lang::thread::Action;
use weaklens_lang::{Code, Location, Mode, Span, Thread, Value};

use crate::cut::CutCause;

/// A thread that chooses freely has several states after one run. Past this many, the search is bounded.
const STATES: usize = 4096;

pub(super) type RunId = u32;

/// What the embedding must keep. It does not show that an event is part of a read-modify-write.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Label {
    pub kind: Kind,
    pub location: Option<Location>,
    pub mode: Mode,
    pub value: Option<Value>,
}

impl Label {
    pub fn of(event: &Event) -> Self {
        let kind = if event.kind.reads() { Kind::Read } else { event.kind };
        let value = event.read.clone().or(event.written.clone());
        Self { kind, location: event.location, mode: event.mode, value }
    }
}

#[derive(Clone, Debug)]
struct Cursor {
    thread: Thread,
    /// The write of a read-modify-write whose read is done.
    owed: Option<(Label, Span)>,
}

/// A run, with its last event.
#[derive(Clone, Debug)]
pub(super) struct Run {
    pub label: Label,
    /// It is the write of a read-modify-write.
    pub exclusive: bool,
    failed: bool,
    span: Span,
    cursors: Vec<Cursor>,
}

impl Run {
    pub fn event(&self) -> Event {
        let Label { kind, location, mode, ref value } = self.label;
        let (read, written) = if kind == Kind::Read { (value.clone(), None) } else { (None, value.clone()) };
        let kind = if self.failed { Kind::FailedUpdate } else { kind };
        let mut event = Event::new(kind, mode, location);
        (event.read, event.written, event.span) = (read, written, self.span);
        event
    }

    /// The thread's states, but for those in the middle of a read-modify-write.
    pub fn threads(&self) -> impl Iterator<Item = &Thread> + Clone {
        self.cursors.iter().filter(|cursor| cursor.owed.is_none()).map(|cursor| &cursor.thread)
    }

    /// Where its next event may read.
    pub fn reads(&self) -> Vec<Location> {
        let mut locations: Vec<Location> = self.threads().filter_map(reads).collect();
        locations.sort();
        locations.dedup();
        locations
    }
}

fn reads(thread: &Thread) -> Option<Location> {
    match *thread.action() {
        Action::Read { location, .. } | Action::Update { location, .. } => Some(location),
        _ => None,
    }
}

/// What a read gets, or nothing for an event that does not read.
type Input = Option<(Location, Value)>;

#[derive(Clone, Debug, Default)]
pub(super) struct Runs {
    /// The empty run of each routine comes first.
    runs: Vec<Run>,
    next: FxHashMap<(RunId, Input), Vec<RunId>>,
    pub cut: Option<CutCause>,
}

impl std::ops::Index<RunId> for Runs {
    type Output = Run;

    fn index(&self, run: RunId) -> &Run {
        &self.runs[run as usize]
    }
}

impl Runs {
    pub fn new(code: &Code) -> Self {
        let (main, mut runs) = (Thread::main(code, false), Self::default());
        for routine in 0..code.routines.len() {
            let thread = if routine == 0 { main.clone() } else { main.start(code, routine) };
            let label = Label { kind: Kind::Init, location: None, mode: Mode::Na, value: None };
            let cursors = runs.decided(code, Cursor { thread, owed: None });
            runs.runs.push(Run { label, exclusive: false, failed: false, span: Span::default(), cursors });
        }
        runs
    }

    /// The runs that are one event longer.
    pub fn after(&mut self, code: &Code, run: RunId, input: Input) -> Vec<RunId> {
        let key = (run, input);
        if let Some(known) = self.next.get(&key) {
            return known.clone();
        }
        let first = self.runs.len();
        for cursor in self[run].cursors.clone() {
            let Some(mut longer) = step(code, cursor, &key.1) else { continue };
            longer.cursors =
                longer.cursors.pop().map(|cursor| self.decided(code, cursor)).unwrap_or_default();
            let is_same =
                |other: &&mut Run| (&other.label, other.exclusive) == (&longer.label, longer.exclusive);
            match self.runs[first..].iter_mut().find(is_same) {
                Some(same) if same.cursors.len() >= STATES => self.cut = Some(CutCause::Choices(STATES)),
                Some(same) => same.cursors.extend(longer.cursors),
                None => self.runs.push(longer),
            }
        }
        self.next.entry(key).or_insert((first as RunId..self.runs.len() as RunId).collect()).clone()
    }

    /// The states that the free choices before the next action lead to.
    fn decided(&mut self, code: &Code, cursor: Cursor) -> Vec<Cursor> {
        let (mut decided, mut open) = (Vec::new(), vec![cursor]);
        while decided.len() < STATES
            && let Some(cursor) = open.pop()
        {
            if !matches!(cursor.thread.action(), Action::Branch(_)) {
                decided.push(cursor);
                continue;
            }
            for truth in [false, true] {
                let mut fork = cursor.clone();
                fork.thread.decide(code, truth);
                open.push(fork);
            }
        }
        self.cut = self.cut.or((!open.is_empty()).then_some(CutCause::Choices(STATES)));
        decided
    }
}

/// The next event of one state, if it takes this input.
fn step(code: &Code, Cursor { mut thread, owed }: Cursor, input: &Input) -> Option<Run> {
    let run = |label, span, exclusive, failed, cursor| Run {
        label,
        exclusive,
        failed,
        span,
        cursors: vec![cursor],
    };
    if let Some((label, span)) = owed {
        return input.is_none().then(|| run(label, span, true, false, Cursor { thread, owed: None }));
    } else if reads(&thread) != input.as_ref().map(|input| input.0) {
        return None;
    }
    let (span, mut owed, mut failed) = (thread.span(code), None, false);
    let seen = input.as_ref().map(|input| input.1.clone());
    let access = |kind, location, mode, value| Label { kind, location: Some(location), mode, value };
    let label = match thread.action().clone() {
        Action::Fence(mode) => Label { kind: Kind::Fence, location: None, mode, value: None },
        Action::Write { location, mode, value } => access(Kind::Write, location, mode, Some(value)),
        Action::Read { location, mode } => access(Kind::Read, location, mode, seen.clone()),
        Action::Update { location, mode, failure } => {
            let update =
                thread.update(code, seen.as_ref()?).ok().filter(|update| update.0.truth() == Some(true));
            owed = update.map(|(_, new)| (access(Kind::Write, location, mode.write_part(), Some(new)), span));
            failed = owed.is_none();
            access(Kind::Read, location, if failed { failure } else { mode.read_part() }, seen.clone())
        }
        _ => return None,
    };
    match seen {
        Some(value) => thread.resume_read(code, value, owed.is_some(), 0),
        None => thread.resume(code),
    }
    Some(run(label, span, false, failed, Cursor { thread, owed }))
}
