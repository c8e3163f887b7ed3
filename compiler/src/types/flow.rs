//! Following the types of variables through statements.

use foldhash::HashMap;
use torus_vm::{Operator, Type, Value};

use super::solver::Solver;
use super::{Facts, InstanceId};
use crate::hir::{Body, Expr, ExprKind, ForIn, Loop, Stmt, VarId};
use crate::stack;
use crate::syntax::ast::{Logical, Unary};

/// What the variables hold at one point.
#[derive(Clone, PartialEq)]
pub(super) struct State {
    pub(super) vars: Vec<Type>,
    /// Code that cannot be reached is still followed, to be checked, but adds nothing where paths meet.
    pub(super) is_reached: bool,
}

impl State {
    pub(super) fn join(&mut self, other: &Self) {
        if other.is_reached && !self.is_reached {
            self.clone_from(other);
        } else if other.is_reached == self.is_reached {
            self.vars.iter_mut().zip(&other.vars).for_each(|(own, other)| *own = *own | *other);
        }
    }
}

fn merge(into: &mut Option<State>, state: &State) {
    match into {
        Some(merged) => merged.join(state),
        None => *into = Some(state.clone()),
    }
}

#[derive(Default)]
struct Exits {
    broken: Option<State>,
    continued: Option<State>,
}

pub(super) struct Flow<'s, 'a> {
    pub(super) solver: &'s mut Solver<'a>,
    pub(super) id: InstanceId,
    pub(super) facts: Facts,
    pub(super) state: State,
    result: Type,
    loops: Vec<Exits>,
    /// Where each inner loop last settled. Starting from there keeps nested loops from taking
    /// exponential time.
    heads: HashMap<u32, State>,
}

impl<'s, 'a> Flow<'s, 'a> {
    pub(super) fn through(solver: &'s mut Solver<'a>, id: InstanceId, body: &Body, inputs: &[Type]) -> (Facts, Type) {
        let vars = vec![Type::NEVER; body.var_count];
        let facts =
            Facts { exprs: vec![Type::NEVER; body.expr_count], vars: vars.clone(), callees: HashMap::default() };
        let state = State { vars, is_reached: true };
        let mut flow =
            Self { solver, id, facts, state, result: Type::NEVER, loops: Vec::new(), heads: HashMap::default() };
        body.inputs().zip(inputs).for_each(|(var, ty)| flow.assign(var, *ty));
        // Null counts among what a `LOCAL` holds only if something reads it unset.
        body.locals.iter().for_each(|var| flow.state.vars[var.0] = Type::NULL);
        flow.block(&body.statements);
        (flow.facts, flow.result)
    }

    pub(super) fn assign(&mut self, var: VarId, ty: Type) {
        self.state.vars[var.0] = ty;
        self.read(var);
    }

    pub(super) fn read(&mut self, var: VarId) -> Type {
        self.facts.vars[var.0] = self.facts.vars[var.0] | self.state.vars[var.0];
        self.state.vars[var.0]
    }

    /// Follows a condition. The state is left as it is where that holds, and the other is returned.
    pub(super) fn branch(&mut self, condition: &Expr) -> State {
        stack::with_room(|| self.split(condition))
    }

    fn split(&mut self, condition: &Expr) -> State {
        let otherwise = match &condition.kind {
            ExprKind::Unary(Unary::Not, operand) => {
                let otherwise = self.branch(operand);
                std::mem::replace(&mut self.state, otherwise)
            }
            ExprKind::Logical(Logical::And, operands) => {
                let mut otherwise = self.branch(&operands[0]);
                otherwise.join(&self.branch(&operands[1]));
                otherwise
            }
            ExprKind::Logical(Logical::Or, operands) => {
                let otherwise = self.branch(&operands[0]);
                let early = std::mem::replace(&mut self.state, otherwise);
                let otherwise = self.branch(&operands[1]);
                self.state.join(&early);
                otherwise
            }
            _ => return self.test(condition),
        };
        self.facts.exprs[condition.id as usize] = Type::BOOL;
        otherwise
    }

    fn test(&mut self, condition: &Expr) -> State {
        self.expr(condition);
        let mut otherwise = self.state.clone();
        if let Some(constant) = &condition.constant {
            let untaken = if constant.is_true(|_| true) { &mut otherwise } else { &mut self.state };
            untaken.is_reached = false;
        } else if let Some((var, when)) = shown_not_null(condition) {
            let ty = &mut if when { &mut self.state } else { &mut otherwise }.vars[var.0];
            *ty = ty.without(Type::NULL);
        }
        otherwise
    }

    fn block(&mut self, statements: &[Stmt]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Expr(expr) => _ = self.expr(expr),
            Stmt::Declare(var, value) => {
                let ty = self.expr(value);
                self.assign(*var, ty);
            }
            Stmt::If(arms, otherwise) => {
                let mut ends = None;
                for (condition, body) in arms {
                    let next = self.branch(condition);
                    self.block(body);
                    merge(&mut ends, &std::mem::replace(&mut self.state, next));
                }
                self.block(otherwise);
                ends.iter().for_each(|ends| self.state.join(ends));
            }
            Stmt::Loop(repeat) => {
                let Loop { condition, step, body, .. } = &**repeat;
                self.repeat(condition.id, |flow| flow.branch(condition), body, step.as_ref());
            }
            Stmt::ForIn(walk) => {
                let ForIn { key, value, collection, body } = &**walk;
                let walked = self.expr(collection);
                let enter = |flow: &mut Self| {
                    let done = flow.state.clone();
                    let (keys, entries) = super::rules::walked(walked);
                    key.iter().for_each(|key| flow.assign(*key, keys));
                    flow.assign(*value, entries);
                    done
                };
                self.repeat(collection.id, enter, body, None);
            }
            Stmt::Block(statements) => self.block(statements),
            Stmt::Break(_) | Stmt::Continue(_) => {
                if let Some(exits) = self.loops.last_mut() {
                    let exit =
                        if matches!(statement, Stmt::Break(_)) { &mut exits.broken } else { &mut exits.continued };
                    merge(exit, &self.state);
                }
                self.state.is_reached = false;
            }
            Stmt::Return(value) => {
                let ty = self.expr(value);
                if std::mem::take(&mut self.state.is_reached) {
                    self.result = self.result | ty;
                }
            }
        }
    }

    /// Goes round a loop until the types at its head settle. `enter` gives the state that leaves it.
    fn repeat(&mut self, id: u32, enter: impl Fn(&mut Self) -> State, body: &[Stmt], step: Option<&Expr>) {
        if let Some(settled) = self.heads.get(&id) {
            self.state.join(settled);
        }
        loop {
            let head = self.state.clone();
            let mut done = enter(self);
            self.loops.push(Exits::default());
            self.block(body);
            let Exits { broken, continued } = self.loops.pop().unwrap_or_default();
            continued.iter().for_each(|continued| self.state.join(continued));
            if let Some(step) = step {
                self.expr(step);
            }
            self.state.join(&head);
            if self.state == head {
                broken.iter().for_each(|broken| done.join(broken));
                self.state = done;
                if self.loops.is_empty() {
                    self.heads.clear();
                } else {
                    self.heads.insert(id, head);
                }
                return;
            }
        }
    }
}

/// The variable that is not null when the condition has the truth given with it.
fn shown_not_null(condition: &Expr) -> Option<(VarId, bool)> {
    match &condition.kind {
        ExprKind::Var(var) => Some((*var, true)),
        ExprKind::Binary(
            operator @ (Operator::Eq | Operator::Ne | Operator::Same | Operator::NotSame),
            _,
            operands,
        ) => {
            let ExprKind::Var(var) = operands[0].kind else { return None };
            let when = matches!(operator, Operator::Ne | Operator::NotSame);
            operands[1].constant.as_ref().is_some_and(Value::is_null).then_some((var, when))
        }
        _ => None,
    }
}
