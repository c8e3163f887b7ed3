//! The types that inference found at a place in the source.
//!
//! A function has types for each way that it is called. What an author wants to see is all the ways
//! that the scripts do call it, and only where there is none, the one for `mixed` arguments.

use foldhash::HashMap;
use torus_vm::bytecode::Action;
use torus_vm::{Operator, Type};

use super::Analysis;
use crate::hir::{BodyId, Expr, ExprKind, Stmt, VarId};
use crate::names::{Meaning, Mention};
use crate::source::Span;
use crate::types::{self, Instance, InstanceId, Typing};

/// Indexes that are built when a type is first asked for.
pub(super) struct Inferred {
    /// For each body, the instances that are worth showing.
    instances: Vec<Vec<InstanceId>>,
    /// By the place of their names.
    bodies: HashMap<Span, Vec<BodyId>>,
    variables: HashMap<Span, Vec<(BodyId, VarId)>>,
}

/// A binary operator with the types of its operands.
pub(crate) struct Operation {
    pub(crate) operator: Operator,
    pub(crate) operands: Vec<(Type, Type)>,
}

impl Analysis {
    /// What a variable holds where it is mentioned.
    pub(crate) fn type_of_variable(&self, mention: &Mention) -> Option<Type> {
        let (Meaning::Variable(first) | Meaning::Local(first)) = mention.meaning else { return None };
        if mention.meaning == Meaning::Variable(mention.name.span) {
            return self.first_type(first);
        }
        let uses = self.inferred().variables.get(&first)?.iter().map(|&(body, var)| {
            let is_use = |expr: &&Expr| {
                use ExprKind::*;
                matches!(expr.kind, Var(it) | Take(it) | Assign(it, _) | Update { var: it, .. } if it == var)
                    && holds(expr.span, mention.name.span)
            };
            let found = self.exprs(body).filter(is_use).min_by_key(|expr| expr.span.range().len());
            self.over(body, |instance| match found.map(|expr| (expr, &expr.kind)) {
                Some((_, ExprKind::Assign(_, value))) => instance.facts.of(value),
                Some((expr, _)) => instance.facts.of(expr),
                None => Type::NEVER,
            })
        });
        known(uses).or_else(|| self.first_type(first))
    }

    /// What the variable that is declared here starts as.
    pub(crate) fn first_type(&self, name: Span) -> Option<Type> {
        known(self.inferred().variables.get(&name)?.iter().map(|&(id, var)| {
            let body = &self.program.bodies[id.0];
            let value = statements(&body.statements).find_map(|statement| match statement {
                Stmt::Declare(declared, value) if *declared == var => Some(value),
                _ => None,
            });
            self.over(id, |instance| match (value, body.inputs().position(|input| input == var)) {
                (Some(value), _) => instance.facts.of(value),
                (None, Some(position)) => instance.inputs[position],
                (None, None) => instance.facts.vars[var.0],
            })
        }))
    }

    /// What the function, method or computed value that is named here gives.
    pub(crate) fn result(&self, name: Span) -> Option<Type> {
        known(self.inferred().bodies.get(&name)?.iter().map(|&body| self.over(body, |instance| instance.result)))
    }

    /// What the call of a built-in function gives, for the arguments that it has here.
    pub(crate) fn result_of_builtin(&self, name: Span) -> Option<Type> {
        let is_call = |expr: &&Expr| matches!(expr.kind, ExprKind::Native(..)) && expr.span.start == name.start;
        known(self.bodies_around(name).filter_map(|body| {
            let call = self.exprs(body).find(is_call)?;
            Some(self.over(body, |instance| instance.facts.of(call)))
        }))
    }

    /// The operation whose sign is here: `+`, `+=` or `++`.
    pub(crate) fn operation(&self, sign: Span, operator: Operator) -> Operation {
        // The sign of `x++` is all of it, so the narrowest that holds this one is meant.
        let width = |expr: &Expr| match &expr.kind {
            ExprKind::Binary(it, own, _) if *it == operator => holds(*own, sign).then(|| own.range().len()),
            ExprKind::Update { action, .. } | ExprKind::UpdateTag { action, .. }
                if *action == Action::Apply(operator) =>
            {
                holds(expr.span, sign).then(|| expr.span.range().len())
            }
            _ => None,
        };
        let mut operands = Vec::new();
        for body in self.bodies_around(sign) {
            let Some(expr) = self.exprs(body).filter(|expr| width(expr).is_some()).min_by_key(|expr| width(expr))
            else {
                continue;
            };
            operands.extend(self.instances(body).filter_map(|Instance { facts, .. }| {
                let (whole, path, source) = match &expr.kind {
                    ExprKind::Binary(_, _, sides) => return Some((facts.of(&sides[0]), facts.of(&sides[1]))),
                    ExprKind::Update { path, source, .. } => (facts.of(expr), path, source),
                    ExprKind::UpdateTag { path, source, .. } => (Type::MIXED, path, source),
                    _ => return None,
                };
                Some((path.iter().fold(whole, |base, key| types::index(base, facts.of(&key.value))), facts.of(source)))
            }));
        }
        let constants = self.record.constants.iter().filter(|constant| holds(constant.span, sign));
        operands.extend(within(constants.collect()).filter(|expr| width(expr).is_some()).filter_map(|expr| {
            let ExprKind::Binary(_, _, sides) = &expr.kind else { return None };
            let ty = |side: &Expr| side.constant.as_ref().map(types::of_constant);
            ty(&sides[0]).zip(ty(&sides[1]))
        }));
        Operation { operator, operands }
    }

    fn over(&self, body: BodyId, ty: impl Fn(&Instance) -> Type) -> Type {
        self.instances(body).map(ty).fold(Type::NEVER, Type::or)
    }

    fn instances(&self, body: BodyId) -> impl Iterator<Item = &Instance> {
        self.inferred().instances[body.0].iter().map(|id| &self.typing.instances[id.0])
    }

    /// Those that start last before a place. Heirs may each have a copy of one.
    fn bodies_around(&self, place: Span) -> impl Iterator<Item = BodyId> {
        let bodies = &self.inferred().bodies;
        let mut before: Vec<_> =
            bodies.keys().filter(|name| name.file == place.file && name.start <= place.start).collect();
        before.sort();
        // A built-in that is passed as a value has a body too, which starts where it is named.
        let has_place =
            |expr: &Expr| holds(expr.span, place) || matches!(expr.kind, ExprKind::Binary(_, sign, _) if sign == place);
        let is_around = |body: &BodyId| self.exprs(*body).any(has_place);
        let around = before.into_iter().rev().map(|name| &bodies[name]).find(|all| all.iter().any(is_around));
        around.into_iter().flatten().copied()
    }

    fn exprs(&self, body: BodyId) -> impl Iterator<Item = &Expr> {
        let mut roots = Vec::new();
        for statement in statements(&self.program.bodies[body.0].statements) {
            match statement {
                Stmt::Expr(expr) | Stmt::Declare(_, expr) | Stmt::Return(expr) => roots.push(expr),
                Stmt::If(arms, _) => roots.extend(arms.iter().map(|(condition, _)| condition)),
                Stmt::Loop(repeat) => roots.extend(repeat.step.iter().chain([&repeat.condition])),
                Stmt::ForIn(walk) => roots.push(&walk.collection),
                Stmt::Block(_) | Stmt::Break(_) | Stmt::Continue(_) => {}
            }
        }
        within(roots)
    }

    fn inferred(&self) -> &Inferred {
        self.inferred.get_or_init(|| {
            let count = self.program.bodies.len();
            let instances = called_instances(&self.typing, count);
            let mut inferred = Inferred { instances, bodies: HashMap::default(), variables: HashMap::default() };
            for (id, body) in self.program.bodies.iter().enumerate() {
                inferred.bodies.entry(body.span).or_default().push(BodyId(id));
            }
            for &(name, body, var) in &self.record.variables {
                inferred.variables.entry(name).or_default().push((body, var));
            }
            inferred
        })
    }
}

/// Follows calls from the bodies that no other calls, and then from any that are left.
fn called_instances(typing: &Typing, bodies: usize) -> Vec<Vec<InstanceId>> {
    let mut is_called = vec![false; bodies];
    for caller in &typing.instances {
        let callees = caller.facts.callees.values().map(|callee| typing.instances[callee.0].body);
        callees.filter(|callee| *callee != caller.body).for_each(|callee| is_called[callee.0] = true);
    }
    let mut found = vec![Vec::new(); bodies];
    for root in (0..bodies).filter(|body| !is_called[*body]).chain(0..bodies) {
        let mut pending = Vec::from_iter(found[root].is_empty().then(|| Typing::generic(BodyId(root))));
        while let Some(id) = pending.pop() {
            let instance = &typing.instances[id.0];
            if !found[instance.body.0].contains(&id) {
                found[instance.body.0].push(id);
                pending.extend(instance.facts.callees.values());
            }
        }
    }
    found
}

/// These statements, and all that are inside them.
fn statements(outermost: &[Stmt]) -> impl Iterator<Item = &Stmt> {
    let mut pending: Vec<_> = outermost.iter().collect();
    std::iter::from_fn(move || {
        let statement = pending.pop()?;
        match statement {
            Stmt::If(arms, otherwise) => pending.extend(arms.iter().flat_map(|(_, body)| body).chain(otherwise)),
            Stmt::Loop(repeat) => pending.extend(&repeat.body),
            Stmt::ForIn(walk) => pending.extend(&walk.body),
            Stmt::Block(block) => pending.extend(block),
            _ => {}
        }
        Some(statement)
    })
}

/// These expressions, and all that are inside them.
fn within(mut pending: Vec<&Expr>) -> impl Iterator<Item = &Expr> {
    std::iter::from_fn(move || pending.pop().inspect(|expr| expr.kind.operands(|operand| pending.push(operand))))
}

fn holds(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}

/// All of these, unless that is nothing, as in code that never runs.
fn known(types: impl Iterator<Item = Type>) -> Option<Type> {
    Some(types.fold(Type::NEVER, Type::or)).filter(|ty| *ty != Type::NEVER)
}
