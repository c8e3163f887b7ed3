//! `TAG.s = TAG.s + a + b`, without a copy of the old string.
//!
//! The old string is put aside, and the rest is joined to an empty one instead. That is then appended in one go,
//! so a failure on the way leaves the place as it was.

use torus_vm::bytecode::{Action, Class, Instr, Intrinsic, Opcode, Reg};
use torus_vm::{Operator, Type, Value};

use super::assembler::Label;
use super::function::{Held, Hold, Writer};
use super::places::Target;
use crate::hir::{Expr, ExprKind, Key};
use crate::source::Span;

/// `first + a + b`, or the same with `..`.
struct Chain<'e> {
    operator: Operator,
    first: &'e Expr,
    /// Each with its operator's place.
    added: Vec<(Span, &'e Expr)>,
}

impl<'e> Chain<'e> {
    fn of(mut whole: &'e Expr) -> Option<Self> {
        let ExprKind::Binary(operator @ (Operator::Add | Operator::Concat), ..) = whole.kind else { return None };
        let mut added = Vec::new();
        while let ExprKind::Binary(own, sign, operands) = &whole.kind
            && *own == operator
        {
            added.push((*sign, &operands[1]));
            whole = &operands[0];
        }
        added.reverse();
        Some(Self { operator, first: whole, added })
    }
}

impl Writer<'_, '_> {
    /// False unless `source` joins text to the very place that it is assigned to.
    pub(super) fn append_in_place(&mut self, expr: &Expr, target: Target, path: &[Key], source: &Expr) -> bool {
        let is_text = |chain: &Chain| {
            let adds_text = chain.added.iter().any(|(_, operand)| self.ty(operand) == Type::STR);
            self.ty(chain.first).overlaps(Type::STR) && (adds_text || chain.operator == Operator::Concat)
        };
        let is_own = |chain: &Chain| chain.first.base_under(path).is_some_and(|base| target.is_read_by(base));
        let Some(chain) = Chain::of(source).filter(|chain| self.optimise && is_own(chain) && is_text(chain)) else {
            return false;
        };
        let way: Vec<_> = target.way(path).map(|part| self.value_before(part, source.assigns)).collect();
        let [mut old, mut joined] = [(); 2].map(|()| self.temporary(Class::Value));
        let [begun, listed, whole, end] = [(); 4].map(|()| self.asm.label());
        self.eval(chain.first, joined.reg);
        self.asm.emit(Instr::LoadNull { dst: old.reg });
        self.jump_unless_text(joined.reg, begun);
        self.take(old.reg, joined.reg);
        let empty = self.load(&Value::from(""), joined.reg);
        self.asm.emit(empty);
        self.asm.place(begun);
        for (sign, operand) in chain.added {
            let right = self.value(operand);
            self.at(sign);
            self.asm.emit(Instr::GrowMixed { operator: chain.operator, place: joined.reg, right: right.reg });
            self.done([right]);
        }

        self.at(expr.span);
        self.asm.jump(Instr::JumpIfNull { when: true, src: old.reg, to: 0 }, whole);
        self.jump_unless_text(joined.reg, listed);
        if source.acts || source.assigns {
            // The place may have been changed meanwhile.
            self.change(target, path, &way, Action::Assign, &mut old);
        }
        self.asm.emit(Instr::LoadNull { dst: old.reg });
        self.change(target, path, &way, Action::Apply(chain.operator), &mut joined);
        self.asm.jump(Instr::Jump { to: 0 }, end);
        self.asm.place(listed);
        self.restore_start(old.reg, joined.reg);
        self.asm.place(whole);
        self.change(target, path, &way, Action::Assign, &mut joined);
        self.asm.place(end);
        self.done(way.into_iter().chain([old, joined]));
        true
    }

    fn jump_unless_text(&mut self, tested: Reg, target: Label) {
        let (name, is_text) = (self.temporary(Class::Value), self.temporary(Class::Bool));
        let (import, wanted) = (self.generator.pools.import(&["typeOf"]), self.constant_value(&Value::from("string")));
        self.asm.emit(Instr::CallIntrinsic {
            intrinsic: Intrinsic::TypeOf,
            dst: name.reg,
            left: tested,
            right: tested,
            import,
        });
        self.asm.emit(Instr::Typed { opcode: Opcode::SameStrStr, dst: is_text.reg, left: name.reg, right: wanted.reg });
        self.asm.jump(Instr::JumpIf { when: false, src: is_text.reg, to: 0 }, target);
        self.done([name, is_text, wanted]);
    }

    /// Adding a collection to a string has made that the first entry, which still lacks the `old` text.
    fn restore_start(&mut self, old: Reg, list: Reg) {
        let (first, entry) = (self.constant_value(&Value::from(0)), self.temporary(Class::Value));
        self.asm.emit(Instr::Index { dst: entry.reg, base: list, key: first.reg });
        self.asm.emit(Instr::GrowMixed { operator: Operator::Add, place: old, right: entry.reg });
        self.asm.emit(Instr::Store { place: list, key: first.reg, src: old });
        self.asm.emit(Instr::LoadNull { dst: old });
        self.done([first, Held { hold: Hold::Sharing, ..entry }]);
    }
}
