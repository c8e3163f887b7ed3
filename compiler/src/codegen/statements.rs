//! Statements.

use torus_vm::bytecode::{Class, Instr};
use torus_vm::{Operator, Type, Value};

use super::calls::Dying;
use super::function::{BUFFERED, Exits, Held, Hold, Writer};
use crate::hir::{Expr, ExprKind, ForIn, Loop, Stmt, VarId};

impl Writer<'_, '_> {
    pub(super) fn block(&mut self, statements: &[Stmt]) {
        let outer = self.declared.len();
        statements.iter().for_each(|statement| self.statement(statement));
        self.declared.split_off(outer).into_iter().for_each(|var| self.retire(var));
    }

    fn statement(&mut self, statement: &Stmt) {
        self.count(statement.span());
        match statement {
            Stmt::Expr(expr) => self.effect(expr),
            Stmt::Declare(var, value) => {
                self.declare(*var, value);
                self.declared.push(*var);
            }
            Stmt::If(arms, otherwise) => {
                let end = self.asm.label();
                for (position, (condition, body)) in arms.iter().enumerate() {
                    let next = self.asm.label();
                    self.count(Some(condition.span));
                    self.branch(condition, false, next);
                    self.block(body);
                    if position + 1 < arms.len() || !otherwise.is_empty() {
                        self.asm.jump(Instr::Jump { to: 0 }, end);
                    }
                    self.asm.place(next);
                }
                self.block(otherwise);
                self.asm.place(end);
            }
            Stmt::Loop(repeat) => self.repeat(repeat),
            Stmt::ForIn(walk) => self.walk(walk),
            Stmt::Block(statements) => self.block(statements),
            Stmt::Break(_) | Stmt::Continue(_) => {
                if let Some(exits) = self.loops.last() {
                    let target = if matches!(statement, Stmt::Break(_)) { exits.broken } else { exits.continued };
                    self.asm.jump(Instr::Jump { to: 0 }, target);
                }
            }
            Stmt::Return(value) => self.finish_with(value),
        }
    }

    /// The variable that a chain of joins starts from, if it may hold a string or a collection.
    fn extended_variable(&self, mut value: &Expr) -> Option<VarId> {
        let whole = value;
        while let ExprKind::Binary(Operator::Add | Operator::Concat, _, operands) = &value.kind {
            value = &operands[0];
        }
        let is_joined =
            !std::ptr::eq(value, whole) && self.constant(whole).is_none() && self.ty(whole).overlaps(BUFFERED);
        self.variable_in(value).filter(|_| is_joined && self.ty(value).overlaps(BUFFERED))
    }

    fn finish_with(&mut self, value: &Expr) {
        if let (None, ExprKind::Conditional(parts)) = (self.constant(value), &value.kind) {
            let otherwise = self.asm.label();
            self.branch(&parts[0], false, otherwise);
            self.finish_with(&parts[1]);
            self.asm.place(otherwise);
            return crate::stack::with_room(|| self.finish_with(&parts[2]));
        }
        self.dying = Some(Dying::All { call: value.id });
        let result = match self.extended_variable(value) {
            // Nothing else will see it, so it may grow where it stands.
            Some(var) => {
                self.assign(var, value);
                Held::borrowed(self.home(var))
            }
            None => self.value(value),
        };
        self.dying = None;
        self.at(value.span);
        self.asm.emit(Instr::Return { src: result.reg });
        self.done([result]);
    }

    fn repeat(&mut self, Loop { condition, step, body, span }: &Loop) {
        let (broken, continued) = (self.asm.label(), self.asm.label());
        self.loops.push(Exits { broken, continued });
        let counted = step.as_ref().and_then(|step| self.counted(condition, step));
        let mut head = self.asm.label_here();
        self.branch(condition, false, broken);
        if counted.is_some() {
            head = self.asm.label_here();
        }
        self.block(body);
        self.asm.place(continued);
        if let Some((counter, limit, inclusive)) = counted {
            let (counter, limit) = (self.home(counter), self.value(limit));
            self.at(*span);
            let cost = self.asm.cost_since(head);
            self.asm.jump(Instr::CountUp { inclusive, counter, limit: limit.reg, cost, to: 0 }, head);
            self.done([limit]);
        } else {
            step.iter().for_each(|step| self.effect(step));
            self.at(*span);
            self.asm.jump(Instr::Loop { cost: self.asm.cost_since(head), to: 0 }, head);
        }
        self.loops.pop();
        self.asm.place(broken);
    }

    /// The counter, the limit and whether that is included, for `counter < limit; counter++`.
    fn counted<'e>(&self, condition: &'e Expr, step: &Expr) -> Option<(VarId, &'e Expr, bool)> {
        let ExprKind::Binary(operator @ (Operator::Lt | Operator::Le), _, compared) = &condition.kind else {
            return None;
        };
        let ExprKind::Assign(counter, next) = &step.kind else { return None };
        let ExprKind::Binary(Operator::Add, _, added) = &self.unwrapped(next).kind else { return None };
        let limit = &compared[1];
        let counts = [&compared[0], &added[0]].map(|operand| self.variable_in(operand)) == [Some(*counter); 2]
            && added[1].constant == Some(Value::from(1))
            && self.var_type(*counter) == Type::INT;
        let is_steady = self.ty(limit) == Type::INT && !limit.acts && !limit.assigns && limit.uses_of(*counter) == 0;
        (counts && is_steady).then_some((*counter, limit, *operator == Operator::Le))
    }

    fn walk(&mut self, ForIn { key, value, collection, body }: &ForIn) {
        // A register of its own keeps the collection as it was at the start.
        let mut walked = self.own_value(collection);
        if self.asm.class(walked.reg) == Class::Value {
            walked = Held { hold: Hold::Sharing, ..walked };
        }
        let position = self.temporary(Class::Int);
        let variables = || key.iter().chain([value]).copied();
        for var in variables() {
            self.homes[var.0] = Some(self.asm.register(Class::of(self.var_type(var))));
        }
        let (broken, continued) = (self.asm.label(), self.asm.label());
        self.at(collection.span);
        self.asm.emit(Instr::LoadInt { dst: position.reg, value: 0 });
        self.asm.jump(Instr::Jump { to: 0 }, continued);
        let head = self.asm.label_here();
        if let Some(key) = key {
            self.asm.emit(Instr::EntryKey { dst: self.home(*key), collection: walked.reg, position: position.reg });
        }
        self.loops.push(Exits { broken, continued });
        self.block(body);
        self.loops.pop();
        self.asm.place(continued);
        self.at(collection.span);
        let (dst, cost) = (self.home(*value), self.asm.cost_since(head));
        self.asm.jump(Instr::NextEntry { dst, collection: walked.reg, position: position.reg, cost, to: 0 }, head);
        self.asm.place(broken);
        variables().for_each(|var| self.retire(var));
        self.done([walked, position]);
    }
}
