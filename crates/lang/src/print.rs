//! Prints a program as `.wl`: as it is, or as an x86 scheme compiles it, with every thread in `asm`.

use crate::ast::{Access, Block, Expr, ExprKind, Place, Program, Rmw, Statement, StatementKind};
use crate::code::Pure;
use crate::condition::Observable;
use crate::diagnostic::Span;
use crate::location::{Location, Locations};
use crate::mode::{AccessKind, Mode};
use crate::operator::{BinaryOp, UnaryOp};
use crate::scheme::{Scheme, Translation};
use crate::value::Value;

/// The read-modify-writes that combine the old value with an operand.
pub(crate) const FETCH_OPERATIONS: [(&str, BinaryOp); 5] = [
    ("fadd", BinaryOp::Add),
    ("fsub", BinaryOp::Subtract),
    ("fand", BinaryOp::BitAnd),
    ("for", BinaryOp::BitOr),
    ("fxor", BinaryOp::BitXor),
];

/// One line of a printed program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    /// With its indentation.
    pub text: String,
    /// The source that it was compiled from.
    pub origin: Option<Span>,
}

/// The program as `.wl`, with each access as the x86 scheme compiles it.
pub fn compiled(program: &Program, scheme: Scheme) -> Vec<Line> {
    let mut printer = Printer { program, scheme: Some(scheme), lines: Vec::new(), indent: 0, in_asm: true };
    printer.program();
    printer.lines
}

/// It has the same observed names, and no comments.
pub fn source(program: &Program) -> String {
    let mut printer = Printer { program, scheme: None, lines: Vec::new(), indent: 0, in_asm: false };
    printer.program();
    printer.lines.into_iter().map(|line| line.text + "\n").collect()
}

/// `x`, `d[i]`, `*p` or `p->next`.
pub(crate) fn place_name(program: &Program, place: &Place) -> String {
    Printer { program, scheme: None, lines: Vec::new(), indent: 0, in_asm: false }.place_name(place)
}

struct Printer<'a> {
    program: &'a Program,
    scheme: Option<Scheme>,
    in_asm: bool,
    lines: Vec<Line>,
    indent: usize,
}

/// Binds tighter than any infix operator.
pub(crate) const OPERAND: u8 = u8::MAX;

impl Printer<'_> {
    fn line(&mut self, text: impl AsRef<str>, origin: Option<Span>) {
        self.lines.push(Line { text: format!("{}{}", "  ".repeat(self.indent), text.as_ref()), origin });
    }

    fn program(&mut self) {
        let program = self.program;
        let locations = &program.locations;
        if let Some(name) = &program.name {
            self.line(format!("name {name}"), None);
        }
        for layout in locations.layouts() {
            self.line(format!("struct {} {{ {} }}", layout.name, layout.fields.join(", ")), None);
        }
        for object in locations.objects() {
            let length = object.length.map(|length| format!("[{length}]")).unwrap_or_default();
            // A location that is observed but never accessed needs its declaration.
            let only_observed = object
                .cells()
                .any(|cell| program.observables.contains(&Observable::Memory(Location(cell as u32))));
            if object.length.is_some() || object.initial != Value::Int(0) || only_observed {
                self.line(format!("init {}{length} = {}", object.name, object.initial.show(locations)), None);
            }
        }
        for function in &program.functions {
            self.body(&format!("fn {}({})", function.name, function.parameters.join(", ")), &function.body);
        }
        if !program.before.is_empty() {
            self.body("before", &program.before);
        }
        program.threads.iter().for_each(|thread| self.body("thread", thread));
        if !program.after.is_empty() {
            self.body("after", &program.after);
        }
        let keys: Vec<String> = program.observables.iter().map(|name| name.key(locations)).collect();
        self.lines.extend(questions(program, &keys));
    }

    fn body(&mut self, heading: &str, block: &Block) {
        self.line(format!("{heading} {}", if self.in_asm { "{ asm {" } else { "{" }), None);
        self.indented(block);
        self.line(if self.in_asm { "} }" } else { "}" }, None);
    }

    fn translate(&self, kind: AccessKind, mode: Mode) -> Translation {
        self.scheme.map_or(Translation::to(mode), |scheme| scheme.translate(kind, mode))
    }

    /// A mode as it follows an access.
    fn suffix(&self, mode: Mode) -> String {
        if self.in_asm && mode != Mode::Nt { String::new() } else { format!(".{mode}") }
    }

    fn indented(&mut self, block: &Block) {
        self.indent += 1;
        block.iter().for_each(|statement| self.statement(statement));
        self.indent -= 1;
    }

    /// Blocks with text before, between and after them.
    fn compound(&mut self, opening: String, blocks: &[&Block], between: &str, closing: &str, origin: Span) {
        for (index, block) in blocks.iter().enumerate() {
            self.line(
                if index == 0 { format!("{opening} {{") } else { format!("}} {between} {{") },
                Some(origin),
            );
            self.indented(block);
        }
        self.line(format!("}}{closing}"), None);
    }

    fn statement(&mut self, statement: &Statement) {
        let span = statement.span;
        let text = match &statement.kind {
            StatementKind::Asm(body) if self.in_asm => {
                return body.iter().for_each(|inner| self.statement(inner));
            }
            StatementKind::Asm(body) => {
                self.in_asm = true;
                self.compound("asm".into(), &[body], "", "", span);
                return self.in_asm = false;
            }
            StatementKind::Store(access, value) => return self.store(access, value, span),
            StatementKind::If(condition, then, otherwise) => {
                let blocks = if otherwise.is_empty() { &[then][..] } else { &[then, otherwise] };
                return self.compound(
                    format!("if {}", self.value(condition)),
                    blocks,
                    "else",
                    "",
                    condition.span,
                );
            }
            StatementKind::While(condition, body) => {
                return self.compound(
                    format!("while {}", self.value(condition)),
                    &[body],
                    "",
                    "",
                    condition.span,
                );
            }
            StatementKind::DoWhile(body, condition) => {
                let closing = format!(" while {}", self.value(condition));
                return self.compound("do".into(), &[body], "", &closing, condition.span);
            }
            StatementKind::Par(_) => {
                return self.compound("par".into(), &statement.kind.blocks(), "||", "", span);
            }
            StatementKind::Fence(mode) => fence(self.translate(AccessKind::Fence, *mode).mode),
            StatementKind::Skip => "skip".into(),
            StatementKind::Assign(name, value) => format!("{name} := {}", self.value(value)),
            StatementKind::Evaluate(value)
                if matches!(value.kind, ExprKind::Call(..) | ExprKind::Rmw(..)) =>
            {
                self.value(value)
            }
            StatementKind::Evaluate(value) => format!("_ := {}", self.value(value)),
            StatementKind::Await(value) => format!("await {}", self.value(value)),
            StatementKind::Assume(value) => format!("assume {}", self.value(value)),
            StatementKind::Assert(value) => format!("assert {}", self.value(value)),
            StatementKind::Print(value) => format!("print {}", self.value(value)),
            StatementKind::Free(value) => format!("free {}", self.value(value)),
            StatementKind::Return(Some(value)) => format!("return {}", self.value(value)),
            StatementKind::Return(None) => "return".into(),
            StatementKind::Label(label) => format!("// {label}:"),
            StatementKind::JumpIf(condition, label) => {
                format!("// if {} go to {label}", self.value(condition))
            }
        };
        self.line(text, Some(span));
    }

    fn store(&mut self, access: &Access, value: &Expr, span: Span) {
        let translation = self.translate(AccessKind::Store, access.mode);
        let suffix = self.suffix(translation.mode.unwrap_or(access.mode));
        translation.before.iter().for_each(|&mode| self.line(fence(Some(mode)), Some(span)));
        self.line(format!("{}{suffix} := {}", self.place(&access.place), self.value(value)), Some(span));
        translation.after.iter().for_each(|&mode| self.line(fence(Some(mode)), Some(span)));
    }

    fn place(&self, place: &Place) -> String {
        format!("[{}]", self.place_name(place))
    }

    fn place_name(&self, place: &Place) -> String {
        let locations = &self.program.locations;
        match place {
            Place::Named(pointer) => locations.target_name(*pointer),
            Place::Cell(array, index) => format!("{}[{}]", locations.object(*array).name, self.value(index)),
            Place::Through(pointer) => match pointer.as_field() {
                Some((pointer, field)) => format!("{}->{field}", self.value(pointer)),
                None => format!("*{}", self.expression(pointer, OPERAND)),
            },
        }
    }

    fn compare_exchange(&self, weak: bool) -> &'static str {
        if weak && !self.in_asm { "compare_exchange_weak" } else { "compare_exchange" }
    }

    fn value(&self, expression: &Expr) -> String {
        self.expression(expression, 0)
    }

    /// In brackets, if its operator binds less tightly than `binding`.
    fn expression(&self, expression: &Expr, binding: u8) -> String {
        let expression = expression.without_idle_conversions();
        match &expression.kind {
            ExprKind::Constant(value) => value.show(&self.program.locations),
            ExprKind::Register(name) | ExprKind::OwnedRegister(_, name) => name.clone(),
            ExprKind::Unary(op, operand) => unary(*op, |binding| self.expression(operand, binding)),
            ExprKind::Binary(op, left, right) => {
                binary(*op, binding, |side, binding| self.expression([left, right][side], binding))
            }
            ExprKind::Load(access) => self.place(&access.place) + &self.suffix(access.mode),
            ExprKind::Choice(left, right) => format!("choice({}, {})", self.value(left), self.value(right)),
            ExprKind::Freeze(operand) => format!("freeze({})", self.value(operand)),
            ExprKind::Call(..) if expression.as_field().is_some() => {
                format!("&{}", self.place_name(&Place::Through(Box::new(expression.clone()))))
            }
            ExprKind::Call(name, arguments) => {
                let arguments: Vec<String> = arguments.iter().map(|argument| self.value(argument)).collect();
                format!("{}({})", expression.printed_name(name), arguments.join(", "))
            }
            ExprKind::Rmw(access, rmw) => {
                let (name, operands) = match rmw {
                    Rmw::Exchange(new) => ("xchg", self.value(new)),
                    Rmw::Fetch(op, operand) => {
                        let entry = FETCH_OPERATIONS.iter().find(|(_, known)| known == op);
                        (entry.map_or("fadd", |(name, _)| name), self.value(operand))
                    }
                    Rmw::Cas { expected, new, .. } => {
                        ("cas", format!("{}, {}", self.value(expected), self.value(new)))
                    }
                    Rmw::TryCas { expected, new, weak, .. } => (
                        self.compare_exchange(*weak),
                        format!("{}, {}", self.value(expected), self.value(new)),
                    ),
                    Rmw::CompareExchange { expected, new, weak, .. } => (
                        self.compare_exchange(*weak),
                        format!("{}, {}", self.place(&expected.place), self.value(new)),
                    ),
                };
                let failure = match rmw {
                    Rmw::Cas { failure, .. }
                    | Rmw::CompareExchange { failure, .. }
                    | Rmw::TryCas { failure, .. }
                        if *failure != access.mode.read_part() =>
                    {
                        self.suffix(*failure)
                    }
                    _ => String::new(),
                };
                format!(
                    "{name}{}{failure}({}, {operands})",
                    self.suffix(access.mode),
                    self.place(&access.place)
                )
            }
        }
    }
}

/// The lines `observe`, `filter` and `exists`, with these names for the observables.
pub(crate) fn questions(program: &Program, keys: &[String]) -> Vec<Line> {
    let mut asked = vec![false; keys.len()];
    if let Some(condition) = &program.condition {
        condition.formula.leaves(&mut |leaf| {
            if let Pure::Register(index) = leaf {
                asked[*index] = true;
            }
        });
    }
    let observe = asked[..program.outcome_width].contains(&false).then(|| Line {
        text: format!("observe {}", keys[..program.outcome_width].join(", ")),
        origin: None,
    });
    let condition = program.condition.iter().map(|condition| (condition.quantifier.keyword(), condition));
    let conditions =
        program.filter.iter().map(|filter| ("filter", filter)).chain(condition).map(|(keyword, it)| Line {
            text: format!("{keyword} {}", formula(&it.formula, keys, &program.locations, 0)),
            origin: Some(it.span),
        });
    observe.into_iter().chain(conditions).collect()
}

fn formula(part: &Pure, keys: &[String], locations: &Locations, binding: u8) -> String {
    match part {
        Pure::Constant(value) => value.show(locations),
        Pure::Register(index) => keys[*index].clone(),
        Pure::Unary(op, operand) => unary(*op, |binding| formula(operand, keys, locations, binding)),
        Pure::Binary(op, both) => {
            binary(*op, binding, |side, binding| formula([&both.0, &both.1][side], keys, locations, binding))
        }
    }
}

fn fence(mode: Option<Mode>) -> String {
    match mode {
        None => "skip".into(),
        Some(Mode::Sf) => "sfence".into(),
        Some(Mode::Mf) => "mfence".into(),
        Some(mode) => format!("fence.{mode}"),
    }
}

pub(crate) fn unary(op: UnaryOp, operand: impl Fn(u8) -> String) -> String {
    match op {
        UnaryOp::Negate => format!("-{}", operand(OPERAND)),
        UnaryOp::Not => format!("!{}", operand(OPERAND)),
        UnaryOp::First => format!("fst({})", operand(0)),
        UnaryOp::Second => format!("snd({})", operand(0)),
    }
}

pub(crate) fn binary(op: BinaryOp, binding: u8, operand: impl Fn(usize, u8) -> String) -> String {
    let Some((symbol, strength)) = op.infix() else {
        return format!("({}, {})", operand(0, 0), operand(1, 0));
    };
    let text = format!("{} {symbol} {}", operand(0, strength), operand(1, strength + 1));
    if strength < binding { format!("({text})") } else { text }
}
