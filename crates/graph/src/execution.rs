//! Events with program order, reads-from and modification order.

use std::sync::Arc;

use smallvec::SmallVec;
use weaklens_lang::annotation::Annotations;
use weaklens_lang::hardware::Marks;
use weaklens_lang::mode::AccessKind;
use weaklens_lang::thread::Dependencies;
use weaklens_lang::{Location, Locations, Mode, Span, Value};

/// A position in [`Graph::events`].
pub type EventId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    /// The write that gives a location its first value.
    Init,
    Read,
    Write,
    /// A successful read-modify-write, as one event.
    Update,
    /// A compare-and-swap that only read.
    FailedUpdate,
    Fence,
}

impl Kind {
    pub fn reads(self) -> bool {
        matches!(self, Self::Read | Self::Update | Self::FailedUpdate)
    }

    pub fn writes(self) -> bool {
        matches!(self, Self::Init | Self::Write | Self::Update)
    }

    /// The kind of instruction that makes it.
    pub fn access(self) -> AccessKind {
        match self {
            Self::Read => AccessKind::Load,
            Self::Init | Self::Write => AccessKind::Store,
            Self::Update | Self::FailedUpdate => AccessKind::Rmw,
            Self::Fence => AccessKind::Fence,
        }
    }
}

/// One access or fence of an execution.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    pub kind: Kind,
    pub mode: Mode,
    /// What its architecture says of it beyond its mode.
    pub annotations: Annotations,
    pub location: Option<Location>,
    pub read: Option<Value>,
    pub written: Option<Value>,
    /// The write that it reads from, once that is chosen.
    pub source: Option<EventId>,
    /// For the write of a read-modify-write that is two events, its read.
    pub paired: Option<EventId>,
    /// The routine that made it; 0 for an initial write.
    pub thread: usize,
    /// A stretch of one thread between spawns and joins. Two events are internal if they share it.
    pub strand: u32,
    /// Its immediate predecessors in program order, all with lower numbers.
    pub after: SmallVec<[EventId; 2]>,
    pub span: Span,
    pub dependencies: Option<Arc<Dependencies>>,
    /// One bit for each of the extra sets that a model may be given.
    pub tags: u32,
}

impl Event {
    pub fn new(kind: Kind, mode: Mode, location: Option<Location>) -> Self {
        Self {
            kind,
            mode,
            annotations: Annotations::default(),
            location,
            read: None,
            written: None,
            source: None,
            paired: None,
            thread: 0,
            strand: 0,
            after: SmallVec::new(),
            span: Span::default(),
            dependencies: None,
            tags: 0,
        }
    }

    /// An update as two events, of which the read will have this number.
    pub fn split(self, read: EventId) -> [Self; 2] {
        let is_one_instruction = self.mode.has(Marks::AMO) || self.mode.is_x86();
        let (of_read, of_write) =
            self.dependencies.as_ref().map(|both| both.split(read, !is_one_instruction)).unzip();
        let write = Self {
            kind: Kind::Write,
            mode: self.mode.write_part(),
            read: None,
            source: None,
            paired: Some(read),
            after: smallvec::smallvec![read],
            dependencies: of_write.map(Arc::new),
            ..self.clone()
        };
        let (mode, dependencies) = (self.mode.read_part(), of_read.map(Arc::new));
        [Self { kind: Kind::Read, mode, written: None, dependencies, ..self }, write]
    }

    pub(crate) fn reading_order(&self, id: EventId) -> (bool, usize, EventId) {
        (self.kind != Kind::Init, self.thread, id)
    }
}

/// An execution, or the start of one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Graph {
    /// The initial write of each location, then the threads' events.
    pub events: Vec<Event>,
    /// For each location, its writes in modification order, the initial one first.
    pub mo: Vec<Vec<EventId>>,
    /// The order that a model's `with` has chosen, as far as it has been.
    pub chosen: Vec<EventId>,
}

impl Graph {
    /// Only the initial writes.
    pub fn initial(locations: &Locations) -> Self {
        let write = |location: Location| Event {
            written: Some(locations.initial(location).clone()),
            ..Event::new(Kind::Init, Mode::Na, Some(location))
        };
        Self {
            events: locations.all().map(write).collect(),
            mo: locations.all().map(|location| vec![location.index()]).collect(),
            chosen: Vec::new(),
        }
    }

    /// Adds an event, and if it writes, puts it at `position` in its location's order.
    pub fn push(&mut self, event: Event, position: usize) -> EventId {
        let id = self.events.len();
        if let (Some(location), true) = (event.location, event.kind.writes()) {
            self.mo[location.index()].insert(position, id);
        }
        self.events.push(event);
        id
    }

    /// Takes back the newest events.
    pub fn truncate(&mut self, length: usize) {
        for event in self.events.drain(length..).filter(|event| event.kind.writes()) {
            if let Some(location) = event.location {
                self.mo[location.index()].retain(|&write| write < length);
            }
        }
    }

    pub fn last_write(&self, location: Location) -> EventId {
        last_write(&self.mo, location)
    }

    pub fn final_value(&self, location: Location) -> &Value {
        self.written(self.last_write(location))
    }

    pub fn written(&self, write: EventId) -> &Value {
        self.events[write].written.as_ref().unwrap_or(&Value::Uninit)
    }

    /// The write that comes right after this one in modification order.
    pub fn overwriter(&self, write: EventId) -> Option<EventId> {
        overwriter(&self.mo[self.events[write].location?.index()], write)
    }

    /// Where an event stands for a reader: by thread, and then in program order.
    pub fn reading_order(&self, event: EventId) -> (bool, usize, EventId) {
        self.events[event].reading_order(event)
    }
}

pub(crate) fn last_write(mo: &[Vec<EventId>], location: Location) -> EventId {
    mo[location.index()].last().copied().unwrap_or(location.index())
}

pub(crate) fn overwriter(order: &[EventId], write: EventId) -> Option<EventId> {
    order.get(order.iter().position(|&other| other == write)? + 1).copied()
}
