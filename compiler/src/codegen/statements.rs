//! Statements.

use torus_vm::Operator;
use torus_vm::bytecode::Instr;

use super::calls::Dying;
use super::function::{BUFFERED, Held, Writer};
use crate::hir::{Expr, ExprKind, Stmt, VarId};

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
}
