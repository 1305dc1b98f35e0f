//! Reads that went on before their write was there, and what is known about their values.

use weaklens_graph::EventId;
use weaklens_graph::execution::Graph;
use weaklens_lang::Value;
use weaklens_lang::operator::{BinaryOp, Fault};
use weaklens_lang::value::{Symbol, Term};

#[derive(Clone, Debug)]
pub(super) struct EarlyRead {
    pub event: EventId,
    /// It has declined every write before this event.
    pub floor: EventId,
    pub source: Option<EventId>,
    value: Option<Value>,
    guessed: bool,
    /// What a branch or a compare-and-swap has taken it to be.
    expected: Option<Value>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Symbols {
    /// A symbol is a position in this list.
    pub reads: Vec<EarlyRead>,
    /// The branches taken on symbolic values: each value with the truth that it must turn out to have.
    assumptions: Vec<(Value, bool)>,
}

impl Symbols {
    /// The symbol that the next early read will get.
    pub fn next(&self) -> Value {
        Value::symbol(Symbol(self.reads.len() as u64))
    }

    pub fn open(&mut self, event: EventId, value: Option<Value>) {
        self.reads.push(EarlyRead {
            event,
            floor: event + 1,
            source: None,
            value,
            guessed: false,
            expected: None,
        });
    }

    pub fn assume(&mut self, value: Value, truth: bool) {
        let Value::Symbolic(term) = &value else { return };
        if let Term::Binary { op, left: Value::Symbolic(left), right, .. } = &**term
            && let Term::Symbol(symbol) = **left
            && *op == if truth { BinaryOp::Equal } else { BinaryOp::NotEqual }
            && right.is_known()
            && let Some(read) = self.reads.get_mut(symbol.0 as usize)
        {
            read.expected = Some(right.clone());
        }
        self.assumptions.push((value, truth));
    }

    /// How a branch takes a value, if what is solved or assumed settles that.
    pub fn truth(&self, value: &Value) -> Option<bool> {
        let known = |symbol: Symbol| {
            self.reads.get(symbol.0 as usize).and_then(|it| it.value.clone().or(it.expected.clone()))
        };
        value.substitute(&known).ok()?.truth()
    }

    fn substitute(&self, value: &Value) -> Result<Value, Fault> {
        value.substitute(&|symbol| self.reads.get(symbol.0 as usize)?.value.clone())
    }

    pub fn resolve(&self, value: &Value) -> Value {
        self.substitute(value).unwrap_or_else(|_| value.clone())
    }

    /// Solves values along `rf`, and tells whether the assumptions can still hold.
    pub fn propagate(&mut self, graph: &Graph) -> bool {
        let mut progress = true;
        while std::mem::take(&mut progress) {
            for index in 0..self.reads.len() {
                let EarlyRead { source: Some(source), value: None, .. } = self.reads[index] else { continue };
                let Ok(value) = self.substitute(graph.written(source)) else { return false };
                if value.is_known() {
                    self.reads[index].value = Some(value);
                    progress = true;
                }
            }
        }
        self.assumptions
            .iter()
            .all(|(value, truth)| self.substitute(value).is_ok() && self.truth(value) != Some(!truth))
    }

    /// A read whose value depends on itself. Ask only once every read has its write.
    pub fn self_justifying(&self, graph: &Graph) -> Option<usize> {
        let first = self.reads.iter().position(|read| read.value.is_none())?;
        let needs = |read: &usize| {
            Some(self.resolve(graph.written(self.reads[*read].source?)).first_symbol()?.0 as usize)
        };
        // After this many steps the chain has entered its cycle.
        std::iter::successors(Some(first), needs).take(self.reads.len() + 1).last()
    }

    /// Whether this read would have to give more than it gives, as two increments that read each other would.
    pub fn has_no_solution(&self, read: usize, graph: &Graph) -> bool {
        let written =
            |symbol: Symbol| Some(self.resolve(graph.written(self.reads.get(symbol.0 as usize)?.source?)));
        let own = Symbol(read as u64);
        let others = |symbol: Symbol| written(symbol).filter(|_| symbol != own);
        let unfolded = std::iter::successors(written(own), |value| value.substitute(&others).ok());
        unfolded.take(self.reads.len()).any(|value| value.always_differs_from(own))
    }

    pub fn guess(&mut self, read: usize, value: &Value, graph: &Graph) -> bool {
        let Some(source) = self.reads[read].source else { return false };
        (self.reads[read].value, self.reads[read].guessed) = (Some(value.clone()), true);
        let justified = BinaryOp::Equal.apply(graph.written(source).clone(), value.clone());
        justified.map(|justified| self.assumptions.push((justified, true))).is_ok()
    }

    pub fn guessed(&self) -> Vec<EventId> {
        self.reads.iter().filter(|read| read.guessed).map(|read| read.event).collect()
    }

    pub fn solved(&self, graph: &Graph) -> Graph {
        let mut graph = graph.clone();
        let values =
            graph.events.iter_mut().flat_map(|event| [&mut event.read, &mut event.written]).flatten();
        values.for_each(|value| *value = self.resolve(value));
        graph
    }
}
