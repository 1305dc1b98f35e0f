//! Expressions to instructions: accesses are emitted left to right, and a pure remainder is returned.

use super::{Lowerer, Scope};
use crate::ast::{Access, Expr, ExprKind, Place, Rmw, assigned_registers};
use crate::code::{Address, Change, Op, Pure};
use crate::diagnostic::{Diagnostic, Span, listed};
use crate::mode::{AccessKind, Mode};
use crate::operator::{BinaryOp, Fault, UnaryOp};
use crate::value::Value;

/// Whether evaluating it takes instructions, which `&&` and `||` must be able to skip.
fn has_effects(expression: &Expr) -> bool {
    match &expression.kind {
        ExprKind::Constant(_) | ExprKind::Register(_) => false,
        ExprKind::Binary(BinaryOp::Divide | BinaryOp::Remainder, ..) => true,
        kind @ (ExprKind::Unary(..) | ExprKind::Binary(..)) => kind.operands().into_iter().any(has_effects),
        _ => true,
    }
}

fn not(operand: Pure) -> Pure {
    Pure::Unary(UnaryOp::Not, Box::new(operand))
}

impl<'a> Lowerer<'a> {
    pub(super) fn expression(&mut self, expression: &'a Expr) -> Result<Pure, Diagnostic> {
        let span = expression.span;
        self.visit(span, |lowerer| match &expression.kind {
            ExprKind::Constant(value) => {
                lowerer.constants.insert(value.clone());
                Ok(Pure::Constant(value.clone()))
            }
            ExprKind::Register(name) | ExprKind::OwnedRegister(_, name) => Ok(lowerer.register(name, span)),
            ExprKind::Unary(op, operand) => Ok(Pure::Unary(*op, Box::new(lowerer.expression(operand)?))),
            ExprKind::Binary(op, left, right) => lowerer.binary(*op, left, right, span),
            ExprKind::Load(access) => {
                let address = lowerer.address(&access.place)?;
                lowerer.load(address, access.mode, span)
            }
            ExprKind::Rmw(access, rmw) => lowerer.rmw(access, rmw, span),
            ExprKind::Choice(left, right) => lowerer.choice(left, right, span),
            ExprKind::Freeze(operand) => {
                let (value, to) = (lowerer.expression(operand)?, lowerer.temporary(span)?);
                lowerer.constants.extend([Value::Int(0), Value::Int(1)]);
                lowerer.emit(Op::Freeze(to, value), span);
                Ok(Pure::Register(to))
            }
            ExprKind::Call(name, arguments) => lowerer.call(name, arguments, span),
        })
    }

    fn register(&mut self, name: &str, span: Span) -> Pure {
        if let Some(known) = self.scope().names.get(name) {
            return known.clone();
        }
        if self.warnings.len() < 20 && self.warnings.iter().all(|warning| warning.span != span) {
            let mut warning =
                Diagnostic::new(span, format!("the register `{name}` is never assigned here, so it is 0"));
            if self.program.locations.find(name).is_some() {
                warning = warning.hint(format!("to read the location, write `[{name}]`"));
            }
            self.warnings.push(warning);
        }
        Pure::int(0)
    }

    fn binary(
        &mut self,
        op: BinaryOp,
        left: &'a Expr,
        right: &'a Expr,
        span: Span,
    ) -> Result<Pure, Diagnostic> {
        let left = self.expression(left)?;
        if matches!(op, BinaryOp::And | BinaryOp::Or) && has_effects(right) {
            let result = self.temporary(span)?;
            self.emit(Op::Assign(result, not(not(left))), span);
            let go_on =
                if op == BinaryOp::And { Pure::Register(result) } else { not(Pure::Register(result)) };
            let skip = self.emit(Op::JumpUnless(go_on, 0), span);
            let right = self.expression(right)?;
            self.emit(Op::Assign(result, not(not(right))), span);
            self.land(skip);
            self.end_if(skip);
            return Ok(Pure::Register(result));
        }
        let right = self.expression(right)?;
        if matches!(op, BinaryOp::Divide | BinaryOp::Remainder) {
            // A check of its own, so that a symbolic divisor forks here.
            let nonzero = Pure::binary(BinaryOp::NotEqual, right.clone(), Pure::int(0));
            self.emit(Op::Require(nonzero, Fault::DivisionByZero), span);
        }
        Ok(Pure::binary(op, left, right))
    }

    fn choice(&mut self, left: &'a Expr, right: &'a Expr, span: Span) -> Result<Pure, Diagnostic> {
        let result = self.temporary(span)?;
        let to_right = self.emit(Op::Choose(0), span);
        let left = self.expression(left)?;
        self.emit(Op::Assign(result, left), span);
        let to_end = self.emit(Op::Jump(0), span);
        self.land(to_right);
        let right = self.expression(right)?;
        self.emit(Op::Assign(result, right), span);
        self.land(to_end);
        Ok(Pure::Register(result))
    }

    pub(super) fn address(&mut self, place: &'a Place) -> Result<Address, Diagnostic> {
        let (pointer, cells) = match place {
            Place::Named(object) => (Pure::Constant(Value::Pointer(*object)), None),
            Place::Through(pointer) => (self.expression(pointer)?, None),
            Place::Cell(array, index) => {
                let cell = Pure::binary(
                    BinaryOp::Add,
                    Pure::Constant(Value::Pointer(*array)),
                    self.expression(index)?,
                );
                (cell, Some(self.code.locations.object(*array).cells()))
            }
        };
        let mut constant = true;
        pointer.leaves(&mut |leaf| constant &= matches!(leaf, Pure::Constant(_)));
        if let Some(Ok(Value::Pointer(fixed))) = constant.then(|| pointer.evaluate(&[]))
            && let Some(location) = self.code.locations.cell(fixed)
        {
            return Ok(Address::Fixed(location));
        }
        Ok(Address::Computed(pointer, cells))
    }

    fn load(&mut self, address: Address, mode: Mode, span: Span) -> Result<Pure, Diagnostic> {
        let to = self.temporary(span)?;
        self.access(self.translate(AccessKind::Load, mode), span, |mode| Op::Load { to, address, mode });
        Ok(Pure::Register(to))
    }

    fn update(
        &mut self,
        address: Address,
        modes: (Mode, Mode),
        change: Change,
        span: Span,
    ) -> Result<Pure, Diagnostic> {
        let to = self.temporary(span)?;
        let translation = match (self.options.scheme, &change) {
            (Some(scheme), Change::Cas { .. }) => scheme.translate_cas(modes.0, modes.1),
            _ => self.translate(AccessKind::Rmw, modes.0),
        };
        // Compiled, one instruction reads, whether it then fails or not.
        let failure = self.options.scheme.and(translation.mode).map_or(modes.1, Mode::read_part);
        self.access(translation, span, |mode| Op::Update { to, address, mode, failure, change });
        Ok(Pure::Register(to))
    }

    fn rmw(&mut self, access: &'a Access, rmw: &'a Rmw, span: Span) -> Result<Pure, Diagnostic> {
        let (address, mode) = (self.address(&access.place)?, access.mode);
        let (change, failure) = match rmw {
            Rmw::Exchange(new) => (Change::Exchange(self.expression(new)?), mode),
            Rmw::Fetch(op, operand) => (Change::Fetch(*op, self.expression(operand)?), mode),
            Rmw::Cas { expected, new, failure } => {
                (Change::Cas { expected: self.expression(expected)?, new: self.expression(new)? }, *failure)
            }
            Rmw::TryCas { expected, new, failure, weak } => {
                let weak = *weak && self.options.spurious_failures && !mode.is_x86();
                return self.try_cas(address, expected, new, (mode, *failure), weak, span);
            }
            Rmw::CompareExchange { expected, new, failure, weak } => {
                let weak = *weak && self.options.spurious_failures && !mode.is_x86();
                return self.compare_exchange(address, expected, new, (mode, *failure), weak, span);
            }
        };
        self.update(address, (mode, failure), change, span)
    }

    fn try_cas(
        &mut self,
        address: Address,
        expected: &'a Expr,
        new: &'a Expr,
        modes: (Mode, Mode),
        weak: bool,
        span: Span,
    ) -> Result<Pure, Diagnostic> {
        let (old, new, succeeded) =
            (self.expression(expected)?, self.expression(new)?, self.temporary(span)?);
        let equal = |seen: &Pure| Pure::binary(BinaryOp::Equal, seen.clone(), old.clone());
        let spurious = weak.then(|| self.emit(Op::Choose(0), span));
        let seen = self.update(address.clone(), modes, Change::Cas { expected: old.clone(), new }, span)?;
        self.emit(Op::Assign(succeeded, equal(&seen)), span);
        if let ExprKind::Register(name) = &expected.kind {
            let register = self.declare(name, span)?;
            self.emit(Op::Assign(register, seen), span);
        }
        if let Some(spurious) = spurious {
            let to_end = self.emit(Op::Jump(0), span);
            self.land(spurious);
            let seen = self.load(address, modes.1, span)?;
            self.emit(Op::Assume(equal(&seen)), span);
            self.emit(Op::Assign(succeeded, Pure::int(0)), span);
            self.land(to_end);
        }
        Ok(Pure::Register(succeeded))
    }

    fn compare_exchange(
        &mut self,
        address: Address,
        expected: &'a Access,
        new: &'a Expr,
        modes: (Mode, Mode),
        weak: bool,
        span: Span,
    ) -> Result<Pure, Diagnostic> {
        let (cell, new) = (self.address(&expected.place)?, self.expression(new)?);
        let old = self.load(cell.clone(), expected.mode, span)?;
        let succeeded = self.temporary(span)?;
        let spurious = weak.then(|| self.emit(Op::Choose(0), span));
        let seen = self.update(address.clone(), modes, Change::Cas { expected: old.clone(), new }, span)?;
        self.emit(Op::Assign(succeeded, Pure::binary(BinaryOp::Equal, seen.clone(), old.clone())), span);
        let mut to_end = vec![self.emit(Op::JumpUnless(not(Pure::Register(succeeded)), 0), span)];
        self.store(cell.clone(), seen, expected.mode, span);
        if let Some(spurious) = spurious {
            to_end.push(self.emit(Op::Jump(0), span));
            self.land(spurious);
            let seen = self.load(address, modes.1, span)?;
            // Where the values differ, the other branch has this run already.
            self.emit(Op::Assume(Pure::binary(BinaryOp::Equal, seen.clone(), old)), span);
            self.store(cell, seen, expected.mode, span);
            self.emit(Op::Assign(succeeded, Pure::int(0)), span);
        }
        to_end.into_iter().for_each(|jump| self.land(jump));
        Ok(Pure::Register(succeeded))
    }

    fn call(&mut self, name: &'a str, arguments: &'a [Expr], span: Span) -> Result<Pure, Diagnostic> {
        let functions = &self.program.functions;
        let Some(function) = functions.iter().find(|function| function.name == name) else {
            let known = functions
                .iter()
                .take(8)
                .map(|function| function.name.as_str())
                .chain(["cas", "fadd", "xchg"]);
            return Err(Diagnostic::new(span, format!("there is no function `{name}`"))
                .hint(format!("define it with `fn`, or use {}", listed(known, "or"))));
        };
        if function.parameters.len() != arguments.len() {
            return Err(Diagnostic::new(span, format!("`{name}` has the wrong number of arguments"))
                .hint(format!("it is `{name}({})`", function.parameters.join(", "))));
        } else if self.scopes.iter().any(|scope| scope.function == Some(name)) {
            return Err(Diagnostic::new(span, format!("`{name}` calls itself"))
                .hint("functions are inlined, so write a loop instead"));
        }
        let mut scope = Scope { function: Some(name), result: self.temporary(span)?, ..Scope::default() };
        let live = self.live;
        let locals = assigned_registers(&function.body);
        let mut values = Vec::new();
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            values.push((parameter.as_str(), self.expression(argument)?));
        }
        let unset = locals.iter().filter(|(local, _)| function.parameters.iter().all(|known| known != local));
        for (name, value) in values.into_iter().chain(unset.map(|(local, _)| (*local, Pure::int(0)))) {
            // A constant argument stays one, so that `[*p]` is known to be a fixed location.
            if matches!(value, Pure::Constant(_)) && locals.iter().all(|(local, _)| *local != name) {
                scope.names.insert(name, value);
            } else {
                let register = self.temporary(span)?;
                self.emit(Op::Assign(register, value), span);
                scope.names.insert(name, Pure::Register(register));
            }
        }
        let result = scope.result;
        self.emit(Op::Assign(result, Pure::int(0)), span);
        self.scopes.push(scope);
        self.block(&function.body)?;
        for jump in self.scopes.pop().unwrap_or_default().returns {
            self.land(jump);
        }
        self.live = live;
        Ok(Pure::Register(result))
    }
}
