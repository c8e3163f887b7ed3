//! The mistakes that types show.
//!
//! Something is an error only if it fails for every type that its operands may have. In an instance
//! that is specialised for one caller, it must also be sure to run: a function may well have a
//! branch for another type.

use torus_stdlib::{Param, Presence};
use torus_vm::bytecode::Action;
use torus_vm::{Operator, Type};

use super::rules::{self, ARRAY, SEQUENCE, TABLE_KEY};
use super::{Facts, InstanceId, Typing};
use crate::diagnostic::{Code, Diagnostic};
use crate::hir::{BodyId, Expr, ExprKind, Key, Program, Stmt};
use crate::names::accepts;
use crate::source::Span;
use crate::stack;
use crate::syntax::ast::{Logical, Unary};

pub(crate) fn check(program: &Program, typing: &Typing, diagnostics: &mut Vec<Diagnostic>) {
    let mut is_queued: Vec<_> = (0..typing.instances.len()).map(|id| id < program.bodies.len()).collect();
    let mut queue: Vec<_> = (0..program.bodies.len()).map(|id| (InstanceId(id), None)).collect();
    let mut next = 0;
    while let Some(&(id, call)) = queue.get(next) {
        let instance = &typing.instances[id.0];
        let mut checker = Checker { program, facts: &instance.facts, call, diagnostics, callees: Vec::new() };
        checker.block(&program.bodies[instance.body.0].statements);
        let fresh =
            checker.callees.into_iter().filter(|(callee, _)| !std::mem::replace(&mut is_queued[callee.0], true));
        queue.extend(fresh.map(|(callee, span)| (callee, Some(span))));
        next += 1;
    }
}

struct Checker<'a> {
    program: &'a Program,
    facts: &'a Facts,
    /// The call that a specialised instance was first reached from.
    call: Option<Span>,
    diagnostics: &'a mut Vec<Diagnostic>,
    callees: Vec<(InstanceId, Span)>,
}

impl Checker<'_> {
    fn block(&mut self, statements: &[Stmt]) {
        let is_generic = self.call.is_none();
        for statement in statements {
            match statement {
                Stmt::Expr(expr) | Stmt::Declare(_, expr) | Stmt::Return(expr) => self.expr(expr),
                Stmt::If(arms, otherwise) if is_generic => {
                    for (condition, body) in arms {
                        self.expr(condition);
                        self.block(body);
                    }
                    self.block(otherwise);
                }
                Stmt::If(arms, _) => arms.iter().take(1).for_each(|(condition, _)| self.expr(condition)),
                Stmt::Loop(repeat) => {
                    self.expr(&repeat.condition);
                    if is_generic {
                        repeat.step.iter().for_each(|step| self.expr(step));
                        self.block(&repeat.body);
                    }
                }
                Stmt::ForIn(walk) => {
                    self.expr(&walk.collection);
                    if let Some(ty) = self.lacks(&walk.collection, SEQUENCE | Type::NULL) {
                        self.report(Diagnostic::new(
                            Code::NotIterable,
                            walk.collection.span,
                            format!("`for ... in` cannot walk a value of type {ty}"),
                        ));
                    }
                    if is_generic {
                        self.block(&walk.body);
                    }
                }
                Stmt::Block(statements) => self.block(statements),
                Stmt::Break(_) | Stmt::Continue(_) => {}
            }
            // What follows may be guarded by a `return` or an `error` in there.
            if !is_generic && !matches!(statement, Stmt::Expr(_) | Stmt::Declare(..)) {
                return;
            }
        }
    }

    fn expr(&mut self, expr: &Expr) {
        let always_run = match expr.kind {
            _ if self.call.is_none() => usize::MAX,
            ExprKind::Conditional(_) | ExprKind::Logical(Logical::And | Logical::Or, _) | ExprKind::Pick(_) => 1,
            _ => usize::MAX,
        };
        let mut seen = 0;
        expr.kind.operands(|operand| {
            if seen < always_run {
                stack::with_room(|| self.expr(operand));
            }
            seen += 1;
        });
        self.operation(expr);
    }

    fn operation(&mut self, expr: &Expr) {
        let facts = self.facts;
        match &expr.kind {
            ExprKind::Binary(operator, sign, operands) => {
                self.binary(*operator, *sign, operands.each_ref().map(|operand| (operand.span, facts.of(operand))));
            }
            ExprKind::Unary(operator, operand) if rules::unary(*operator, facts.of(operand)).is_none() => {
                let sign = if *operator == Unary::Negate { '-' } else { '~' };
                self.report(Diagnostic::new(
                    Code::RefusedOperator,
                    expr.span,
                    format!("`{sign}` is not defined for {}", facts.of(operand)),
                ));
            }
            ExprKind::Expect(demand, value) if rules::expected(facts.of(value), demand).is_none() => {
                self.mismatch(value, &demand.subject, demand.ty);
            }
            ExprKind::Index(base, key) => self.path(base.span, facts.of(base), std::slice::from_ref(key)),
            ExprKind::Slice(base, ends) => {
                self.indexable(base.span, facts.of(base), SEQUENCE);
                ends.iter().for_each(|end| self.require(&end.value, "an index", Type::INT));
            }
            ExprKind::Argument(_, index) => self.require(index, "an index", Type::INT),
            ExprKind::Roll(ends) => ends.iter().for_each(|end| self.require(end, "an end of a dice range", Type::INT)),
            ExprKind::Pick(choices) => {
                choices.iter().for_each(|(_, weight)| self.require(weight, "a weight", Type::INT))
            }
            ExprKind::Table(entries) => {
                entries
                    .iter()
                    .flat_map(|(key, _)| key)
                    .for_each(|key| self.require(key, "a key", Type::INT | TABLE_KEY));
            }
            ExprKind::Tag(tag) | ExprKind::UpdateTag { tag, .. } => self.object(&tag.owner, &tag.name),
            ExprKind::Property(property, object) => self.object(object, property.name),
            ExprKind::SetProperty(property, operands) => {
                self.object(&operands[0], property.name);
                self.argument(&operands[1], format_args!("`{}`", property.name), property.accepts);
            }
            ExprKind::Update { path, action, source, .. } => self.update(expr, path, *action, source),
            ExprKind::Call { body, receiver, arguments } => {
                receiver.iter().for_each(|object| self.object(object, &self.program.bodies[body.0].name));
                self.script_call(expr, *body, arguments);
            }
            ExprKind::Native(function, arguments) => match &arguments[..] {
                [only] if function.spreads && facts.of(only).overlaps(Type::COLLECTION) => {}
                _ => self.arguments(expr.span, function.name, function.params, arguments),
            },
            ExprKind::Verb(verb, arguments) => {
                self.object(&arguments[0], verb.name);
                self.arguments(expr.span, verb.name, verb.params, &arguments[1..]);
            }
            ExprKind::CallValue(operands) => {
                if let Some(ty) = self.lacks(&operands[0], Type::FUNCTION | Type::NULL) {
                    let error = Diagnostic::new(
                        Code::NotCallable,
                        operands[0].span,
                        format!("cannot call a local of type {ty}"),
                    );
                    self.report(error.help("a local hides a function of the same name"));
                }
            }
            ExprKind::CallMethod(operands) => {
                self.require(&operands[0], "the left side of `->`", Type::OBJECT | Type::STR | Type::NULL);
                self.require(&operands[1], "a method's name", Type::STR | Type::FUNCTION);
            }
            _ => {}
        }
    }

    fn binary(&mut self, operator: Operator, sign: Span, [(left_span, left), (right_span, right)]: [(Span, Type); 2]) {
        use Operator::*;
        let diagnostic = match (operator, left, right) {
            _ if rules::is_refused(operator, left, right) => Diagnostic::new(
                Code::RefusedOperator,
                sign,
                format!("`{operator}` is not defined for {left} and {right}"),
            ),
            (Eq | Ne, Type::STR, Type::INT) => {
                let message = format!(
                    "`{operator}` between a string and an int compares the string's length: write `lengthOf(s) {operator} n`"
                );
                Diagnostic::new(Code::LengthEquality, sign, message)
                    .help(format!("for the number that it spells, write `toInt(s) {operator} n`"))
            }
            (Lt | Le | Gt | Ge, Type::STR, Type::STR) => {
                let message = format!(
                    "`{operator}` between strings compares their lengths: for dictionary order, write `compare(a, b) {operator} 0`"
                );
                Diagnostic::new(Code::LengthOrdering, sign, message)
                    .help(format!("for lengths, write `lengthOf(a) {operator} lengthOf(b)`"))
            }
            _ => return,
        };
        self.report(
            diagnostic.label(left_span, format!("this is {left}")).label(right_span, format!("this is {right}")),
        );
    }

    fn update(&mut self, expr: &Expr, path: &[Key], action: Action, source: &Expr) {
        let place = self.facts.of(expr);
        let path = if matches!(action, Action::Insert | Action::Remove) { &path[..path.len() - 1] } else { path };
        self.path(expr.span, place, path);
        let entry = path.iter().fold(place, |base, key| rules::index(base, self.facts.of(&key.value)));
        match action {
            Action::Apply(operator) => {
                self.binary(operator, expr.span, [(expr.span, entry), (source.span, self.facts.of(source))])
            }
            Action::Assign if path.len() == 1 && place != Type::NEVER && place.within(Type::STR | Type::BYTES) => {
                self.require(source, "a character's code or a byte", Type::INT);
            }
            Action::Assign => {}
            _ if entry == Type::NEVER || entry.overlaps(ARRAY) => {}
            _ => self.report(Diagnostic::new(
                Code::TypeMismatch,
                expr.span,
                format!("the ARRAY_ functions need a vector or a table, not {entry}"),
            )),
        }
    }

    fn path(&mut self, span: Span, mut base: Type, path: &[Key]) {
        for key in path {
            self.indexable(span, base, SEQUENCE | Type::NULL);
            if base.overlaps(Type::COLLECTION | Type::NULL) && !key.from_end {
                self.require(&key.value, "an index or a key", Type::INT | TABLE_KEY);
            } else if base.overlaps(SEQUENCE) {
                self.require(&key.value, "an index", Type::INT);
            }
            base = rules::index(base, self.facts.of(&key.value));
        }
    }

    fn indexable(&mut self, span: Span, base: Type, allowed: Type) {
        if base != Type::NEVER && !base.overlaps(allowed) {
            self.report(Diagnostic::new(
                Code::NotIndexable,
                span,
                format!("a value of type {base} has no entries to index"),
            ));
        }
    }

    fn script_call(&mut self, call: &Expr, body: BodyId, given: &[Expr]) {
        let (callee, count) = (&self.program.bodies[body.0], given.len());
        if let Some(arity) = callee.arity.filter(|arity| *arity != count) {
            let message = format!("`{}` takes {}, but gets {count}", callee.name, arguments(arity));
            let help = if count < arity { "the missing ones are null" } else { "the extra ones are ignored" };
            self.report(
                Diagnostic::new(Code::ArgumentMismatch, call.span, message)
                    .label(callee.span, "declared here")
                    .help(help),
            );
        }
        let facts = self.facts;
        let misfits = callee.demands().filter_map(|(position, demand)| Some((given.get(position)?, demand)));
        let misfits: Vec<_> =
            misfits.filter(|(value, demand)| rules::expected(facts.of(value), demand).is_none()).collect();
        for (value, demand) in &misfits {
            self.mismatch(value, &format!("{} of `{}`", demand.subject, callee.name), demand.ty);
        }
        if !misfits.is_empty() {
            return;
        }
        self.callees.extend(self.facts.callees.get(&call.id).map(|callee| (*callee, call.span)));
    }

    fn arguments(&mut self, span: Span, name: &str, params: &[Param], given: &[Expr]) {
        if !accepts(params, given.len()) {
            let usage = params.iter().map(|param| match param.presence {
                Presence::Required => param.name.into(),
                Presence::Optional => format!("[{}]", param.name),
                Presence::Rest => format!("{}...", param.name),
            });
            let message =
                format!("`{name}({})` cannot take {}", usage.collect::<Vec<_>>().join(", "), arguments(given.len()));
            return self.report(Diagnostic::new(Code::ArgumentCount, span, message));
        }
        for (argument, param) in given.iter().zip(params.iter().chain(params.last().into_iter().cycle())) {
            let may_be_left_out = if param.presence == Presence::Optional { Type::NULL } else { Type::NEVER };
            if self.lacks(argument, may_be_left_out).is_some() {
                self.argument(argument, format_args!("`{}` of `{name}`", param.name), param.ty);
            }
        }
    }

    /// A value for a native, which takes an int for a float and `{}` for any collection.
    fn argument(&mut self, value: &Expr, subject: std::fmt::Arguments<'_>, ty: Type) {
        let stands_in = [
            (Type::FLOAT, Type::INT),
            (Type::COLLECTION, Type::EMPTY),
            (Type::TABLE, Type::VECTOR),
            (Type::OBJECT, Type::NULL),
        ];
        let accepted =
            stands_in.iter().filter(|(wanted, _)| ty.overlaps(*wanted)).fold(ty, |all, (_, other)| all | *other);
        if self.lacks(value, accepted).is_some() {
            self.mismatch(value, &subject.to_string(), ty);
        }
    }

    fn object(&mut self, object: &Expr, member: &str) {
        if let Some(ty) = self.lacks(object, Type::OBJECT | Type::NULL) {
            self.report(Diagnostic::new(
                Code::TypeMismatch,
                object.span,
                format!("only an object has `{member}`, and this is {ty}"),
            ));
        }
    }

    fn require(&mut self, value: &Expr, subject: &str, ty: Type) {
        if self.lacks(value, ty).is_some() {
            self.mismatch(value, subject, ty);
        }
    }

    fn mismatch(&mut self, value: &Expr, subject: &str, ty: Type) {
        let found = self.facts.of(value);
        let error = Diagnostic::new(Code::TypeMismatch, value.span, format!("{subject} must be {ty}, not {found}"));
        self.report(error.label(value.span, format!("this is {found}")));
    }

    /// The value's type, if it can never be `wanted`.
    fn lacks(&self, value: &Expr, wanted: Type) -> Option<Type> {
        Some(self.facts.of(value)).filter(|ty| *ty != Type::NEVER && !ty.overlaps(wanted))
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(match self.call {
            Some(call) => diagnostic.label(call, "with the arguments of this call"),
            None => diagnostic,
        });
    }
}

fn arguments(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}
