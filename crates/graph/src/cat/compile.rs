//! [`File`] to [`Plan`]: names are resolved, functions inlined, and sets told from relations.
//!
//! Work and depth are bounded, so any text ends in a plan or a diagnostic. herd7 finds a misuse of a set as it
//! evaluates; here it is refused beforehand, as is a `let rec` that may have no least solution.

use std::rc::Rc;
use std::sync::LazyLock;

use weaklens_lang::{Diagnostic, Span};

use super::base::{BUILT_IN, Base};
use super::plan::{Check, Group, Name, Node, NodeId, Plan};
use super::primitive::Primitive;
use super::syntax::{
    Binding, CheckItem, Constraint, Expr, ExprKind, File, Infix, Item, Let, Procedure, Unary,
};
use super::{PRELUDE, Surroundings, herd, parse};

/// Limits that keep evaluation within the stack and compilation within patience.
const DEPTH: usize = 200;
const WORK: usize = 20_000;
const INCLUDES: usize = 32;
/// herd7's models include these for what the prelude defines.
pub const PREDEFINED: [&str; 5] =
    ["cos.cat", "cos-opt.cat", "cos-no-opt.cat", "cos-ok-opt.cat", "stdlib.cat"];

static PARSED_PRELUDE: LazyLock<File> = LazyLock::new(|| parse(PRELUDE).expect("the prelude parses"));

#[derive(Clone)]
enum Meaning {
    Node(NodeId),
    /// With the innermost entry of the scope where it was defined.
    Function(Rc<Binding>, Scope),
    Procedure(Rc<Procedure>, Scope),
}

/// A position in [`Compiler::entries`]; each entry links to the one that it extends.
type Scope = Option<usize>;

struct Compiler<'a> {
    surroundings: Surroundings<'a>,
    plan: Plan,
    entries: Vec<(String, Meaning, Scope)>,
    scope: Scope,
    included: Vec<String>,
    /// The files that are being read, the innermost last.
    open: Vec<String>,
    work: usize,
    depth: usize,
    /// The last error was about a name that herd7 does not define either, so `try` may pass over it.
    is_undefined: bool,
}

pub(super) fn compile(
    preamble: &str,
    text: &str,
    surroundings: Surroundings<'_>,
) -> Result<Plan, Diagnostic> {
    let (plan, entries, included, open) = Default::default();
    let mut compiler = Compiler {
        surroundings,
        plan,
        entries,
        scope: None,
        included,
        open,
        work: 0,
        depth: 0,
        is_undefined: false,
    };
    let tags = (0..).zip(surroundings.tags).map(|(bit, name)| Base::Tag(bit, name));
    for base in BUILT_IN.into_iter().map(|entry| entry.0).chain(tags) {
        let node = compiler.plan.add(Node::Base(base));
        compiler.bind(base.name(), Meaning::Node(node));
    }
    compiler.items(&PARSED_PRELUDE.items, PRELUDE)?;
    compiler.items(&parse(preamble)?.items, preamble)?;
    let (file, predefined) = (parse(text)?, compiler.scope);
    compiler.items(&file.items, text)?;
    compiler.list_relations(predefined);
    compiler.plan.title = file.title;
    Ok(compiler.plan)
}

fn too_large(span: Span) -> Diagnostic {
    Diagnostic::new(span, "this model is too large or too deeply nested").hint("a model is about a page")
}

impl Compiler<'_> {
    fn bind(&mut self, name: &str, meaning: Meaning) {
        self.entries.push((name.into(), meaning, self.scope));
        self.scope = Some(self.entries.len() - 1);
    }

    fn lookup(&self, name: &str) -> Option<&Meaning> {
        let mut chain = std::iter::successors(self.scope, |&entry| self.entries[entry].2);
        chain.find(|&entry| self.entries[entry].0 == name).map(|entry| &self.entries[entry].1)
    }

    fn list_relations(&mut self, since: Scope) {
        let chain = std::iter::successors(self.scope, |&entry| self.entries[entry].2);
        for (name, meaning, _) in chain.take_while(|&entry| Some(entry) != since).map(|it| &self.entries[it])
        {
            if let Meaning::Node(node) = *meaning
                && !self.plan.facts[node].is_set
                && self.plan.relation(name).is_none()
            {
                self.plan.relations.insert(0, (name.clone(), node));
            }
        }
    }

    fn run(&mut self, call: &Expr, name: Option<&String>, text: &str) -> Result<(), Diagnostic> {
        let unknown = || {
            Diagnostic::new(call.span, "this is no call of a procedure")
                .hint("define it above with `procedure`, and give it each argument")
        };
        let ExprKind::Call(called, arguments) = &call.kind else { return Err(unknown()) };
        let Some(Meaning::Procedure(procedure, scope)) = self.lookup(called).cloned() else {
            return Err(unknown());
        };
        let values: Vec<NodeId> = arguments.iter().map(|it| self.expression(it)).collect::<Result<_, _>>()?;
        if values.len() != procedure.parameters.len() {
            return Err(unknown());
        }
        self.spend(call.span)?;
        let (outer, first) = (std::mem::replace(&mut self.scope, scope), self.plan.checks.len());
        procedure
            .parameters
            .iter()
            .zip(values)
            .for_each(|(name, value)| self.bind(name, Meaning::Node(value)));
        self.depth += 1;
        // The body may stand in another file, so its errors and its formulas are shown at the call.
        self.items(&procedure.body, "").map_err(|inner| Diagnostic { span: call.span, ..inner })?;
        (self.scope, self.depth) = (outer, self.depth - 1);
        for check in &mut self.plan.checks[first..] {
            check.formula = format!("call {}", call.span.text(text));
            name.into_iter().for_each(|name| check.name.clone_from(name));
        }
        Ok(())
    }

    fn items(&mut self, items: &[Item], text: &str) -> Result<(), Diagnostic> {
        for item in items {
            match item {
                Item::Procedure(it) => {
                    self.bind(&it.name, Meaning::Procedure(Rc::new(it.clone()), self.scope))
                }
                Item::Call(call, name) => self.run(call, name.as_ref(), text)?,
                Item::Let(definitions) => self.define(definitions)?,
                Item::Include(name, span) => self.include(name, *span)?,
                Item::Check(check) => self.check(check, text)?,
                Item::Show(relations) => {
                    for (name, relation) in relations {
                        self.is_undefined = false;
                        let node = match self.sorted(relation, false) {
                            // herd7 passes over such names, and its own library files have some.
                            Err(_) if self.is_undefined && !self.open.is_empty() => continue,
                            node => node?,
                        };
                        self.plan.shown.retain(|(earlier, _)| earlier != name);
                        self.plan.shown.push((name.clone(), node));
                    }
                }
                Item::With { binding, set, order } => {
                    let chosen = (self.sorted(set, true)?, self.sorted(order, false)?);
                    if self.plan.linearised.replace(chosen).is_some() {
                        return Err(Diagnostic::new(binding.body.span, "a model can have one `with`")
                            .hint("choose one order for both"));
                    }
                    self.define(&Let { recursive: false, bindings: vec![binding.clone()] })?;
                }
                Item::Unshow(names) => self.plan.shown.retain(|(name, _)| !names.contains(name)),
            }
        }
        Ok(())
    }

    fn include(&mut self, name: &str, span: Span) -> Result<(), Diagnostic> {
        if self.open.iter().any(|known| known == name) {
            return Err(Diagnostic::new(span, format!("`{name}` includes itself"))
                .hint("remove one `include` of the loop"));
        } else if self.included.iter().any(|known| known == name) {
            return Ok(());
        } else if name == "cos-opt.cat" {
            self.included.push(name.into());
            let scope = self.scope;
            self.items(&parse(herd::COHERENT_ORDERS)?.items, herd::COHERENT_ORDERS)?;
            self.scope = scope;
            return Ok(());
        } else if PREDEFINED.contains(&name) {
            return Ok(());
        } else if self.included.len() == INCLUDES {
            return Err(too_large(span));
        }
        self.included.push(name.into());
        let text = (self.surroundings.include)(name).ok_or_else(|| {
            Diagnostic::new(span, format!("there is no file `{name}` to include"))
                .hint("a built-in model can be included by its file name, such as \"rc11.cat\"")
        })?;
        self.open.push(name.into());
        let result = parse(&text).and_then(|file| self.items(&file.items, &text));
        self.open.pop();
        result.map_err(|inner| {
            let at = inner.span.position(&text);
            Diagnostic {
                span,
                message: format!("in {name}:{}:{}: {}", at.line, at.column, inner.message),
                ..inner
            }
        })
    }

    fn check(&mut self, check: &CheckItem, text: &str) -> Result<(), Diagnostic> {
        let CheckItem { role, test, negated, .. } = *check;
        let node = if test == Constraint::Empty {
            self.expression(&check.body)?
        } else {
            self.sorted(&check.body, false)?
        };
        let body = check.body.span.text(text).split_whitespace().collect::<Vec<_>>().join(" ");
        let formula = format!("{}{} {body}", if negated { "~" } else { "" }, test.keyword());
        let name = check.name.clone().unwrap_or_else(|| format!("Axiom-{}", self.plan.checks.len() + 1));
        self.plan.checks.push(Check {
            name,
            sentence: check.sentence.clone(),
            formula,
            role,
            test,
            negated,
            node,
        });
        Ok(())
    }

    fn new_name(&mut self, binding: &Binding) -> usize {
        self.plan.names.push(Name { text: binding.name.clone(), sentence: binding.sentence.clone() });
        self.plan.names.len() - 1
    }

    fn define(&mut self, definitions: &Let) -> Result<(), Diagnostic> {
        if definitions.recursive {
            // Nothing declares whether the unknowns are relations or sets.
            let scope = self.scope;
            return self.define_recursive(&definitions.bindings, false).or_else(|error| {
                self.scope = scope;
                self.define_recursive(&definitions.bindings, true).map_err(|_| error)
            });
        }
        let mut meanings = Vec::new();
        for binding in &definitions.bindings {
            self.spend(binding.body.span)?;
            meanings.push(if !binding.parameters.is_empty() {
                Meaning::Function(Rc::new(binding.clone()), self.scope)
            } else if matches!(binding.body.kind, ExprKind::Name(_)) && binding.sentence.is_none() {
                // Another spelling, which explanations need not unfold.
                Meaning::Node(self.expression(&binding.body)?)
            } else {
                let (name, body) = (self.new_name(binding), self.expression(&binding.body)?);
                Meaning::Node(self.add(Node::Named { name, body }, binding.body.span)?)
            });
        }
        definitions
            .bindings
            .iter()
            .zip(meanings)
            .for_each(|(binding, meaning)| self.bind(&binding.name, meaning));
        Ok(())
    }

    fn define_recursive(&mut self, bindings: &[Binding], set: bool) -> Result<(), Diagnostic> {
        let group = self.plan.groups.len();
        self.plan.groups.push(Group::default());
        let first = self.plan.nodes.len();
        for binding in bindings {
            self.spend(binding.body.span)?;
            if !binding.parameters.is_empty() {
                return Err(Diagnostic::new(binding.body.span, "a function cannot be recursive")
                    .hint("`let rec` defines relations and sets"));
            }
            let name = self.new_name(binding);
            let variable = self.plan.add(Node::Variable { name, group, set });
            self.bind(&binding.name, Meaning::Node(variable));
        }
        let unknowns = first..self.plan.nodes.len();
        let mut equations = Vec::new();
        for (variable, binding) in unknowns.clone().zip(bindings) {
            equations.push((variable, self.sorted(&binding.body, set)?));
        }
        let depth = equations.iter().map(|&(_, body)| self.plan.facts[body].depth).sum::<usize>();
        self.plan.facts[unknowns.clone()].iter_mut().for_each(|facts| facts.depth += depth);
        self.plan.groups[group] = Group { equations, inner: unknowns.end..self.plan.nodes.len() };
        if depth > DEPTH {
            return Err(too_large(bindings[0].body.span));
        } else if !self.plan.is_monotone(group) {
            return Err(Diagnostic::new(bindings[0].body.span, "this recursion may have no least solution")
                .hint("its names cannot stand under `~` or to the right of `\\`"));
        }
        Ok(())
    }

    fn spend(&mut self, span: Span) -> Result<(), Diagnostic> {
        self.work += 1;
        if self.work > WORK || self.depth > DEPTH { Err(too_large(span)) } else { Ok(()) }
    }

    fn add(&mut self, node: Node, span: Span) -> Result<NodeId, Diagnostic> {
        let id = self.plan.add(node);
        if self.plan.facts[id].depth > DEPTH { Err(too_large(span)) } else { Ok(id) }
    }

    /// An expression that must be a set, or must be a relation.
    fn sorted(&mut self, expression: &Expr, set: bool) -> Result<NodeId, Diagnostic> {
        let node = self.expression(expression)?;
        self.coerce(node, set, expression.span)
    }

    fn coerce(&mut self, node: NodeId, set: bool, span: Span) -> Result<NodeId, Diagnostic> {
        match (self.plan.nodes[node], self.plan.facts[node].is_set, set) {
            (Node::Empty { .. }, ..) => Ok(self.plan.add(Node::Empty { set })),
            (_, true, false) => Err(Diagnostic::new(span, "this is a set, where a relation is needed")
                .hint("`[S]` relates each event of `S` to itself")),
            (_, false, true) => Err(Diagnostic::new(span, "this is a relation, where a set is needed")
                .hint("`domain(r)` and `range(r)` are the sets at its ends")),
            _ => Ok(node),
        }
    }

    fn expression(&mut self, expression: &Expr) -> Result<NodeId, Diagnostic> {
        self.spend(expression.span)?;
        let scope = self.scope;
        self.depth += 1;
        let node = self.operation(expression);
        self.depth -= 1;
        self.scope = scope;
        node
    }

    fn operation(&mut self, expression: &Expr) -> Result<NodeId, Diagnostic> {
        let span = expression.span;
        let node = match &expression.kind {
            ExprKind::Name(name) => return self.named(name, span),
            ExprKind::Call(name, arguments) => return self.call(name, arguments, span),
            ExprKind::Infix(operator, operands) => return self.infix(*operator, operands),
            ExprKind::LetIn(definitions, body) => {
                return self.define(definitions).and_then(|()| self.expression(body));
            }
            ExprKind::Try(first, second) => {
                self.is_undefined = false;
                return self.expression(first).or_else(|error| {
                    if std::mem::take(&mut self.is_undefined) { self.expression(second) } else { Err(error) }
                });
            }
            ExprKind::EmptyRelation => Node::Empty { set: false },
            ExprKind::EmptySet => Node::Empty { set: true },
            ExprKind::Unary(Unary::Complement, operand) => Node::Complement(self.expression(operand)?),
            ExprKind::Unary(Unary::Identity, set) => Node::Identity(self.sorted(set, true)?),
            ExprKind::Unary(Unary::Inverse, relation) => Node::Inverse(self.sorted(relation, false)?),
            ExprKind::Unary(Unary::Optional, relation) => Node::Optional(self.sorted(relation, false)?),
            ExprKind::Unary(Unary::Plus, relation) => Node::Plus(self.sorted(relation, false)?),
            ExprKind::Unary(Unary::Star, relation) => {
                let repeated = Node::Plus(self.sorted(relation, false)?);
                Node::Optional(self.plan.add(repeated))
            }
        };
        self.add(node, span)
    }

    fn named(&mut self, name: &str, span: Span) -> Result<NodeId, Diagnostic> {
        match (self.lookup(name), Primitive::named(name)) {
            (Some(Meaning::Node(node)), _) => Ok(*node),
            (Some(Meaning::Function(function, _)), _) => Err(Diagnostic::new(span, format!("`{name}` is a function"))
                .hint(format!("call it: `{name}({})`", function.parameters.join(", ")))),
            (_, Some(primitive)) => Ok(self.plan.add(Node::Primitive(primitive))),
            _ if herd::is_instruction_level(name) => Err(Diagnostic::new(span, format!("herd7's `{name}` is not supported"))
                .hint("registers and branches are no events here: use `addr`, `data`, `ctrl` and their `pick-` forms")),
            _ => {
                self.is_undefined = true;
                Err(Diagnostic::new(span, format!("`{name}` is not defined"))
                    .hint("define it above with `let`; built in are po, rf, mo, fr, loc, ext, int, R, W, F and more"))
            }
        }
    }

    fn infix(&mut self, operator: Infix, operands: &[Expr]) -> Result<NodeId, Diagnostic> {
        let mut left = self.expression(&operands[0])?;
        for operand in &operands[1..] {
            let right = self.expression(operand)?;
            let set = match operator {
                Infix::Sequence | Infix::Product => operator == Infix::Product,
                _ if matches!(self.plan.nodes[left], Node::Empty { .. }) => self.plan.facts[right].is_set,
                _ => self.plan.facts[left].is_set,
            };
            let operation = match operator {
                Infix::Union => Node::Union,
                Infix::Sequence => Node::Sequence,
                Infix::Difference => Node::Difference,
                Infix::Intersection => Node::Intersection,
                Infix::Product => Node::Product,
            };
            let node =
                operation(self.coerce(left, set, operands[0].span)?, self.coerce(right, set, operand.span)?);
            left = self.add(node, operand.span)?;
        }
        Ok(left)
    }

    fn call(&mut self, name: &str, arguments: &[Expr], span: Span) -> Result<NodeId, Diagnostic> {
        let node = match (self.lookup(name).cloned(), name, arguments) {
            (Some(Meaning::Function(function, scope)), ..)
                if function.parameters.len() == arguments.len() =>
            {
                let values: Vec<_> =
                    arguments.iter().map(|argument| self.expression(argument)).collect::<Result<_, _>>()?;
                self.scope = scope;
                function
                    .parameters
                    .iter()
                    .zip(values)
                    .for_each(|(name, value)| self.bind(name, Meaning::Node(value)));
                // The body may stand in another file, so its errors are shown at the call.
                return self.expression(&function.body).map_err(|inner| Diagnostic { span, ..inner });
            }
            (Some(Meaning::Function(..)), ..) => return self.named(name, span),
            (None, "domain", [relation]) => Node::Domain(self.sorted(relation, false)?),
            (None, "range", [relation]) => Node::Range(self.sorted(relation, false)?),
            (meaning, ..) => {
                self.is_undefined = meaning.is_none();
                return Err(Diagnostic::new(span, format!("`{name}` is not a function of these arguments"))
                    .hint("the functions are `domain(r)`, `range(r)`, `fencerel(S)` and those defined with `let`"));
            }
        };
        self.add(node, span)
    }
}
