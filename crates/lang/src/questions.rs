//! Resolves the names in a test's condition, its filter and its list of what to observe.

use crate::ast::{Expr, ExprKind, Format, Place, Program};
use crate::condition::{Condition, Observable, Owner, Pure, Quantifier};
use crate::diagnostic::{Diagnostic, Span, listed};
use crate::limits;
use crate::location::Location;
use crate::value::Value;

/// What a parser gathers about the final state. Names are resolved once the threads are known.
#[derive(Default)]
pub(crate) struct Questions {
    pub condition: Option<(Quantifier, Expr)>,
    pub filter: Option<Expr>,
    pub observe: Vec<Expr>,
}

impl Questions {
    pub fn resolve(self, program: &mut Program, source: &str) -> Result<(), Diagnostic> {
        program.locations.lay_out()?;
        let mut names = Names { registers: registers_of(program), program };
        let asked = self.condition.iter().map(|(_, formula)| formula).chain(&self.observe);
        for expression in asked {
            names.formula(expression)?;
        }
        if self.condition.is_none() && self.observe.is_empty() && !names.program.format.is_herds() {
            // Reading C++ and Rust adds helper registers.
            let is_shown =
                |it: &&(Owner, String)| names.program.format == Format::Wl || !it.1.starts_with('_');
            let all = names
                .registers
                .iter()
                .filter(is_shown)
                .map(|(owner, name)| Observable::Register(*owner, name.clone()));
            names.program.observables = all.collect();
        }
        // Registers by thread and then memory, as in herd7; within those, as first mentioned.
        names.program.observables.sort_by_key(|observable| match observable {
            Observable::Register(owner, _) => (false, Some(*owner)),
            Observable::Memory(_) => (true, None),
        });
        names.program.outcome_width = names.program.observables.len();
        let mut resolve = |(quantifier, expression): (Quantifier, Expr)| {
            let text = expression.span.text(source).split_whitespace().collect::<Vec<_>>().join(" ");
            let formula = names.formula(&expression)?;
            Ok(Condition { quantifier, formula, text, span: expression.span })
        };
        let condition = self.condition.map(&mut resolve).transpose()?;
        program.filter = self.filter.map(|filter| resolve((Quantifier::Forall, filter))).transpose()?;
        program.condition = condition;
        Ok(())
    }
}

fn registers_of(program: &Program) -> Vec<(Owner, String)> {
    let threads = program.threads.iter().enumerate().map(|(index, body)| (Owner::Thread(index), body));
    let main = [&program.before, &program.after].map(|block| (Owner::Main, block));
    let mut registers: Vec<(Owner, String)> = Vec::new();
    for (owner, block) in threads.chain(main) {
        for (name, _) in program.registers_in(block) {
            let entry = (owner, name.to_owned());
            if owner != Owner::Main || !registers.contains(&entry) {
                registers.push(entry);
            }
        }
    }
    registers
}

struct Names<'a> {
    program: &'a mut Program,
    registers: Vec<(Owner, String)>,
}

impl Names<'_> {
    fn formula(&mut self, expression: &Expr) -> Result<Pure, Diagnostic> {
        let span = expression.span;
        let observable = match &expression.kind {
            ExprKind::Constant(value) => return Ok(Pure::Constant(value.clone())),
            ExprKind::Unary(op, operand) => return Ok(Pure::Unary(*op, Box::new(self.formula(operand)?))),
            ExprKind::Binary(op, left, right) => {
                return Ok(Pure::binary(*op, self.formula(left)?, self.formula(right)?));
            }
            ExprKind::Register(name) => Observable::Register(self.owner_of(name, span)?, name.clone()),
            ExprKind::OwnedRegister(owner, name) => self.owned_register(*owner, name, span)?,
            ExprKind::Load(access) => Observable::Memory(self.cell(&access.place, span)?),
            _ => {
                return Err(Diagnostic::new(span, "a condition cannot do this")
                    .hint("it compares registers, final memory such as `[x]`, and constants"));
            }
        };
        let observables = &mut self.program.observables;
        let index = observables.iter().position(|known| *known == observable).unwrap_or_else(|| {
            observables.push(observable);
            observables.len() - 1
        });
        if index == limits::OBSERVED {
            return Err(Diagnostic::new(
                span,
                format!("a test can observe at most {} names", limits::OBSERVED),
            ));
        }
        Ok(Pure::Register(index))
    }

    fn owner_of(&self, name: &str, span: Span) -> Result<Owner, Diagnostic> {
        let owners: Vec<Owner> =
            self.registers.iter().filter(|(_, known)| known == name).map(|(owner, _)| *owner).collect();
        match owners[..] {
            [owner] => Ok(owner),
            [] => Err(self.unknown(format!("no thread has a register `{name}`"), name, span)),
            _ => {
                let key =
                    |owner: &Owner| Observable::Register(*owner, name.into()).key(&self.program.locations);
                Err(Diagnostic::new(span, format!("more than one thread has a register `{name}`"))
                    .hint(format!("say which: {}", listed(owners.iter().map(key), "or"))))
            }
        }
    }

    fn owned_register(&mut self, owner: Owner, name: &str, span: Span) -> Result<Observable, Diagnostic> {
        let observable = Observable::Register(owner, name.into());
        if let Owner::Thread(thread) = owner
            && thread >= self.program.threads.len()
        {
            return Err(Diagnostic::new(span, format!("there is no thread {thread}"))
                .hint("threads are numbered from 0"));
        }
        if !self.registers.iter().any(|known| known.0 == owner && known.1 == name) {
            let key = observable.key(&self.program.locations);
            if !self.program.format.is_herds() {
                return Err(self.unknown(format!("there is no register `{key}`"), name, span));
            }
            self.program
                .warnings
                .push(Diagnostic::new(span, format!("`{key}` is never assigned, so it is 0")));
            self.registers.push((owner, name.into()));
        }
        Ok(observable)
    }

    fn unknown(&self, message: String, name: &str, span: Span) -> Diagnostic {
        let locations = &self.program.locations;
        let hint = if locations.find(name).is_some() {
            format!("for the final value of the location, write `[{name}]`")
        } else if self.registers.is_empty() {
            format!("load a value into it first: `{name} := [x]`")
        } else {
            let key =
                |(owner, name): &(Owner, String)| Observable::Register(*owner, name.clone()).key(locations);
            format!("the registers are {}", listed(self.registers.iter().take(12).map(key), "and"))
        };
        Diagnostic::new(span, message).hint(hint)
    }

    fn cell(&mut self, place: &Place, span: Span) -> Result<Location, Diagnostic> {
        let address = match place {
            Place::Named(pointer) => Some(Value::Pointer(*pointer)),
            Place::Cell(array, index) => match index.kind {
                ExprKind::Constant(Value::Int(index)) => {
                    crate::operator::BinaryOp::Add.apply(Value::Pointer(*array), Value::Int(index)).ok()
                }
                _ => None,
            },
            Place::Through(_) => None,
        };
        match address {
            Some(Value::Pointer(pointer)) => self.program.locations.cell(pointer),
            _ => None,
        }
        .ok_or_else(|| {
            Diagnostic::new(span, "this is not one fixed location")
                .hint("a condition names memory as `[x]`, or as `[d[2]]` with a number inside the array")
        })
    }
}
