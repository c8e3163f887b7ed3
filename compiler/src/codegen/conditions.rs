//! Conditions, as jumps.

use torus_vm::bytecode::{Class, Instr, Reg};
use torus_vm::{Operator, Type, Value};

use super::assembler::Label;
use super::function::{Held, Hold, Writer};
use super::operators::Path;
use crate::hir::{Expr, ExprKind};
use crate::stack;
use crate::syntax::ast::{Logical, Unary};

impl Writer<'_, '_> {
    /// Jumps to `target` if the truth of `condition` is `when`.
    pub(super) fn branch(&mut self, condition: &Expr, when: bool, target: Label) {
        if let Some(constant) = self.constant(condition) {
            if constant.is_true(|_| true) == when {
                self.asm.jump(Instr::Jump { to: 0 }, target);
            }
            return;
        }
        stack::with_room(|| match &condition.kind {
            ExprKind::Unary(Unary::Not, operand) => self.branch(operand, !when, target),
            ExprKind::Logical(logical @ (Logical::And | Logical::Or), operands) => {
                let (decisive, past) = (*logical == Logical::Or, self.asm.label());
                self.branch(&operands[0], decisive, if decisive == when { target } else { past });
                self.branch(&operands[1], when, target);
                self.asm.place(past);
            }
            ExprKind::Logical(Logical::Xor, operands) => {
                let truths = operands.each_ref().map(|operand| {
                    let truth = self.temporary(Class::Bool);
                    self.truth_into(operand, truth.reg);
                    truth
                });
                let operator = if when { Operator::Ne } else { Operator::Eq };
                self.asm.jump(int_jump(operator, truths[0].reg, truths[1].reg), target);
                self.done(truths);
            }
            ExprKind::Binary(operator, sign, operands) if operator.compares() => {
                self.at(*sign);
                if !self.compare(*operator, operands, when, target) {
                    self.test(condition, when, target);
                }
            }
            _ => self.test(condition, when, target),
        });
    }

    pub(super) fn truth_into(&mut self, condition: &Expr, dst: Reg) {
        let (otherwise, end) = (self.asm.label(), self.asm.label());
        self.branch(condition, false, otherwise);
        self.asm.emit(Instr::LoadBool { dst, value: true });
        self.asm.jump(Instr::Jump { to: 0 }, end);
        self.asm.place(otherwise);
        self.asm.emit(Instr::LoadBool { dst, value: false });
        self.asm.place(end);
    }

    fn test(&mut self, condition: &Expr, when: bool, target: Label) {
        let held = self.value(condition);
        let is_number = self.ty(condition).within(Type::INT | Type::BOOL | Type::NULL);
        self.at(condition.span);
        self.jump_on(held, when, target, |when, src| match is_number {
            true => Instr::JumpIf { when, src, to: 0 },
            false => Instr::JumpIfTruthy { when, src, to: 0 },
        });
    }

    /// Jumps on a value, and gives its register back on both paths.
    fn jump_on(&mut self, held: Held, when: bool, target: Label, jump: impl Fn(bool, Reg) -> Instr) {
        if held.hold == Hold::Sharing {
            let stay = self.asm.label();
            self.asm.jump(jump(!when, held.reg), stay);
            self.asm.emit(Instr::LoadNull { dst: held.reg });
            self.asm.jump(Instr::Jump { to: 0 }, target);
            self.asm.place(stay);
        } else {
            self.asm.jump(jump(when, held.reg), target);
        }
        self.done([held]);
    }

    /// Compares and jumps in one instruction, if there is one for these operands.
    fn compare(&mut self, operator: Operator, operands: &[Expr; 2], when: bool, target: Label) -> bool {
        use Operator::*;
        let [left, right] = operands;
        let is_equality = matches!(operator, Eq | Ne | Same | NotSame);
        if is_equality && self.optimise && right.constant.as_ref().is_some_and(Value::is_null) {
            let held = self.value(left);
            let when = when == matches!(operator, Eq | Same);
            self.jump_on(held, when, target, |when, src| Instr::JumpIfNull { when, src, to: 0 });
            return true;
        }
        match self.path(operator, left, right) {
            Path::Ints => {
                let operator = if when { operator } else { operator.opposite() };
                let immediate = right.constant.as_ref().and_then(Value::as_int);
                if let Some(jump) = immediate.and_then(|right| immediate_jump(operator, right)) {
                    let held = self.value(left);
                    self.asm.jump(jump(held.reg), target);
                    self.done([held]);
                } else {
                    let held = self.values(operands);
                    self.asm.jump(int_jump(operator, held[0].reg, held[1].reg), target);
                    self.done(held);
                }
            }
            Path::Floats if !is_equality => {
                let held = self.floats(operands);
                let [left, right] =
                    if matches!(operator, Lt | Le) { [0, 1] } else { [1, 0] }.map(|side| held[side].reg);
                let jump = match operator {
                    Lt | Gt => Instr::JumpIfLtFloatFloat { when, left, right, to: 0 },
                    _ => Instr::JumpIfLeFloatFloat { when, left, right, to: 0 },
                };
                self.asm.jump(jump, target);
                self.done(held);
            }
            _ => return false,
        }
        true
    }
}

fn int_jump(operator: Operator, left: Reg, right: Reg) -> Instr {
    match operator {
        Operator::Eq | Operator::Same => Instr::JumpIfEqIntInt { left, right, to: 0 },
        Operator::Lt => Instr::JumpIfLtIntInt { left, right, to: 0 },
        Operator::Le => Instr::JumpIfLeIntInt { left, right, to: 0 },
        Operator::Gt => Instr::JumpIfLtIntInt { left: right, right: left, to: 0 },
        Operator::Ge => Instr::JumpIfLeIntInt { left: right, right: left, to: 0 },
        _ => Instr::JumpIfNeIntInt { left, right, to: 0 },
    }
}

fn immediate_jump(operator: Operator, right: i64) -> Option<impl Fn(Reg) -> Instr> {
    let right = match operator {
        Operator::Le => right.checked_add(1)?,
        Operator::Ge => right.checked_sub(1)?,
        _ => right,
    };
    Some(move |left| match operator {
        Operator::Eq | Operator::Same => Instr::JumpIfEqIntImm { left, right, to: 0 },
        Operator::Lt | Operator::Le => Instr::JumpIfLtIntImm { left, right, to: 0 },
        Operator::Gt | Operator::Ge => Instr::JumpIfGtIntImm { left, right, to: 0 },
        _ => Instr::JumpIfNeIntImm { left, right, to: 0 },
    })
}
