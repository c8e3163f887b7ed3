//! Loops.

use torus_vm::bytecode::{Class, Instr};
use torus_vm::{Operator, Type, Value};

use super::function::{Exits, Held, Hold, Writer};
use crate::hir::{Expr, ExprKind, ForIn, Loop, VarId};

/// A call of `range` that goes up or down by one.
struct Counting<'e> {
    start: Option<&'e Expr>,
    end: &'e Expr,
    rises: bool,
}

impl Writer<'_, '_> {
    pub(super) fn repeat(&mut self, Loop { condition, step, body, span }: &Loop) {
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

    pub(super) fn walk(&mut self, walk @ ForIn { key, value, collection, body }: &ForIn) {
        if let Some(counting) = self.counting(collection) {
            return self.count_through(walk, counting);
        }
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

    fn counting<'e>(&self, collection: &'e Expr) -> Option<Counting<'e>> {
        let ExprKind::Native(function, arguments) = &collection.kind else { return None };
        if function.name != "range" || arguments.iter().any(|argument| self.ty(argument) != Type::INT) {
            return None;
        }
        let (start, end, step) = match &arguments[..] {
            [end] => (None, end, 1),
            [start, end] => (Some(start), end, 1),
            [start, end, step] => (Some(start), end, self.constant(step)?.as_int()?),
            _ => return None,
        };
        matches!(step, 1 | -1).then_some(Counting { start, end, rises: step == 1 })
    }

    /// `for (i in range(n))`, with no vector.
    fn count_through(
        &mut self,
        ForIn { key, value, collection, body }: &ForIn,
        Counting { start, end, rises }: Counting,
    ) {
        let [counter, limit, position] = [(); 3].map(|()| self.temporary(Class::Int));
        match start {
            Some(start) => self.eval(start, counter.reg),
            None => self.asm.emit(Instr::LoadInt { dst: counter.reg, value: 0 }),
        }
        self.eval(end, limit.reg);
        let variables = || key.iter().chain([value]).copied();
        for var in variables() {
            self.homes[var.0] = Some(self.asm.register(Class::of(self.var_type(var))));
        }
        self.at(collection.span);
        if key.is_some() {
            self.asm.emit(Instr::LoadInt { dst: position.reg, value: 0 });
        }
        let (broken, continued, test) = (self.asm.label(), self.asm.label(), self.asm.label_here());
        let [left, right] = if rises { [limit.reg, counter.reg] } else { [counter.reg, limit.reg] };
        self.asm.jump(Instr::JumpIfLeIntInt { left, right, to: 0 }, broken);
        let head = self.asm.label_here();
        self.copy(self.home(*value), counter.reg);
        if let Some(key) = key {
            self.copy(self.home(*key), position.reg);
            self.asm.emit(Instr::AddIntImm { dst: position.reg, left: position.reg, right: 1 });
        }
        self.loops.push(Exits { broken, continued });
        self.block(body);
        self.loops.pop();
        self.asm.place(continued);
        self.at(collection.span);
        let cost = self.asm.cost_since(head);
        if rises {
            self.asm
                .jump(Instr::CountUp { inclusive: false, counter: counter.reg, limit: limit.reg, cost, to: 0 }, head);
        } else {
            self.asm.emit(Instr::SubIntImm { dst: counter.reg, left: counter.reg, right: 1 });
            self.asm.jump(Instr::Loop { cost, to: 0 }, test);
        }
        self.asm.place(broken);
        variables().for_each(|var| self.retire(var));
        self.done([counter, limit, position]);
    }
}
