//! Expressions.

use torus_vm::bytecode::{Action, Class, Instr, Opcode, Reg, Slicing};
use torus_vm::{Type, Value};

use super::function::{Held, Hold, Writer};
use crate::hir::{Demand, Expr, ExprKind, Key, VarId};
use crate::names::library;
use crate::stack;
use crate::syntax::ast::Unary;

/// How many entries of a literal are in registers at once.
const ENTRIES_AT_ONCE: usize = 32;

impl Writer<'_, '_> {
    /// Works out an expression into `dst`. That may be the register of [`Self::assigned`], which is
    /// not written while the expression may still read it.
    pub(super) fn eval(&mut self, expr: &Expr, dst: Reg) {
        self.at(expr.span);
        match self.constant(expr) {
            Some(constant) => {
                let load = self.load(constant, dst);
                self.asm.emit(load);
            }
            None => stack::with_room(|| self.compute(expr, dst)),
        }
    }

    /// As [`Self::eval`], for a variable's new value. If its entries are to be changed, a small literal is made
    /// afresh: that is quicker than copying a constant.
    pub(super) fn eval_for(&mut self, var: VarId, value: &Expr, dst: Reg) {
        const MOST_ENTRIES: usize = 7;
        let is_small = match &value.kind {
            ExprKind::Table(entries) => entries.len() <= MOST_ENTRIES && entries.iter().all(|(key, _)| key.is_some()),
            ExprKind::Collect(entries) => (1..=MOST_ENTRIES).contains(&entries.len()),
            _ => false,
        };
        if is_small && self.edited.binary_search(&var).is_ok() {
            self.at(value.span);
            self.compute(value, dst);
        } else {
            self.eval(value, dst);
        }
    }

    /// Runs an expression whose value is not used.
    pub(super) fn effect(&mut self, expr: &Expr) {
        self.at(expr.span);
        match &expr.kind {
            ExprKind::Literal | ExprKind::Var(_) => {}
            ExprKind::Sequence(parts) => parts.iter().for_each(|part| self.effect(part)),
            ExprKind::Let(var, parts) => {
                self.declare(*var, &parts[0]);
                stack::with_room(|| self.effect(&parts[1]));
                self.retire(*var);
            }
            ExprKind::Conditional(parts) => self.choose(parts, |writer, part| stack::with_room(|| writer.effect(part))),
            ExprKind::Assign(var, value) => self.assign(*var, value),
            ExprKind::SetAmbient(..) | ExprKind::Update { .. } | ExprKind::UpdateTag { .. } => self.update(expr),
            _ => {
                let held = self.own_value(expr);
                self.done([held]);
            }
        }
    }

    /// Whether a value is known to meet a demand as it is.
    pub(super) fn meets(&self, value: &Expr, demand: &Demand) -> bool {
        self.ty(value).kinds().all(|kind| demand.ty.overlaps(Type::of(kind)))
    }

    /// The expression without checks that are known to pass.
    pub(super) fn unwrapped<'e>(&self, expr: &'e Expr) -> &'e Expr {
        match &expr.kind {
            ExprKind::Expect(demand, inner) if self.meets(inner, demand) => self.unwrapped(inner),
            _ => expr,
        }
    }

    fn compute(&mut self, expr: &Expr, dst: Reg) {
        match &expr.kind {
            ExprKind::Var(var) => self.copy(dst, self.home(*var)),
            ExprKind::Take(var) => self.take(dst, self.home(*var)),
            ExprKind::Let(var, parts) => {
                self.declare(*var, &parts[0]);
                self.eval(&parts[1], dst);
                self.retire(*var);
            }
            ExprKind::Sequence(parts) => {
                parts[..parts.len() - 1].iter().for_each(|part| self.effect(part));
                self.eval(&parts[parts.len() - 1], dst);
            }
            ExprKind::Ambient(ambient) => self.asm.emit(Instr::GetAmbient { slot: ambient.slot, dst }),
            ExprKind::Tag(tag) => {
                let name = self.generator.pools.name(&tag.name);
                self.with(expr, [&tag.owner], |[owner]| Instr::GetTag {
                    scope: tag.scope,
                    zero: tag.zero,
                    dst,
                    owner,
                    name,
                });
            }

            ExprKind::Collect(entries) => self.collect_into(expr, entries, dst),
            ExprKind::Table(entries) => self.table_into(expr, entries, dst),
            ExprKind::Roll(ends) => self.with(expr, ends.each_ref(), |[low, high]| Instr::Roll { dst, low, high }),
            ExprKind::Pick(choices) => self.pick_into(expr, choices, dst),
            ExprKind::Index(base, key) => self.index_into(expr, base, key, dst),
            ExprKind::Slice(base, ends) => {
                let operands = [&**base, &ends[0].value, &ends[1].value];
                let ends = Slicing { first_from_end: ends[0].from_end, last_from_end: ends[1].from_end };
                self.with(expr, operands, |[base, first, last]| Instr::Slice { dst, base, first, last, ends });
            }
            ExprKind::Argument(all, index) => {
                let arguments = self.home(*all);
                self.with(expr, [index], |[index]| Instr::Argument { dst, arguments, index });
            }
            ExprKind::IntOrZero(var) => self.int_or_zero_into(*var, dst),

            ExprKind::Unary(Unary::Not, _) | ExprKind::Logical(..) => self.truth_into(expr, dst),
            ExprKind::Unary(operator, operand) => self.unary_into(*operator, operand, expr.span, dst),
            ExprKind::Binary(operator, sign, operands) => self.binary_into(*operator, *sign, operands, dst),
            ExprKind::Conditional(parts) => self.choose(parts, |writer, part| writer.eval(part, dst)),
            ExprKind::Expect(demand, value) if self.meets(value, demand) => self.eval(value, dst),
            ExprKind::Expect(demand, value) => self.expect_into(demand, value, dst),

            ExprKind::Property(..) | ExprKind::SetProperty(..) | ExprKind::Native(..) | ExprKind::Verb(..) => {
                self.native_into(expr, dst)
            }
            ExprKind::Call { body, receiver, arguments } => {
                self.call_into(expr, *body, receiver.as_deref(), arguments, dst)
            }
            ExprKind::CallValue(operands) | ExprKind::CallMethod(operands) => {
                self.dynamic_call_into(expr, operands, dst)
            }

            ExprKind::Assign(..) | ExprKind::SetAmbient(..) | ExprKind::Update { .. } | ExprKind::UpdateTag { .. } => {
                self.effect(expr);
                self.asm.emit(Instr::LoadNull { dst });
            }
            ExprKind::Literal | ExprKind::Error => self.asm.emit(Instr::LoadNull { dst }),
        }
    }

    /// Emits one instruction on these operands.
    pub(super) fn with<const N: usize>(
        &mut self,
        expr: &Expr,
        operands: [&Expr; N],
        instr: impl FnOnce([Reg; N]) -> Instr,
    ) {
        let held = self.values(operands);
        self.at(expr.span);
        self.asm.emit(instr(std::array::from_fn(|position| held[position].reg)));
        self.done(held);
    }

    fn choose(&mut self, [condition, then, otherwise]: &[Expr; 3], mut arm: impl FnMut(&mut Self, &Expr)) {
        let (second, end) = (self.asm.label(), self.asm.label());
        self.branch(condition, false, second);
        arm(self, then);
        self.asm.jump(Instr::Jump { to: 0 }, end);
        self.asm.place(second);
        arm(self, otherwise);
        self.asm.place(end);
    }

    fn expect_into(&mut self, demand: &Demand, value: &Expr, dst: Reg) {
        let held = if self.asm.class(dst) == Class::Value {
            self.eval(value, dst);
            Held { reg: dst, hold: Hold::Borrowed }
        } else {
            self.value(value).unshared()
        };
        self.at(value.span);
        if demand.converts && (demand.ty, self.ty(value)) == (Type::FLOAT, Type::INT) {
            self.unboxed(Class::Float, dst, |dst| Instr::IntToFloat { dst, src: held.reg });
        } else {
            let subject = self.generator.pools.name(&demand.subject);
            self.asm.emit(Instr::Expect { converts: demand.converts, dst, src: held.reg, ty: demand.ty, subject });
        }
        self.done([held]);
    }

    fn index_into(&mut self, expr: &Expr, base: &Expr, key: &Key, dst: Reg) {
        let is_int_vec = self.ty(base).within(Type::VEC_INT | Type::EMPTY) && self.ty(&key.value) == Type::INT;
        self.with(expr, [base, &key.value], |[base, index]| match (key.from_end, is_int_vec) {
            (true, _) => Instr::IndexFromEnd { dst, base, index },
            (false, true) => Instr::IndexVecInt { dst, base, index },
            (false, false) => Instr::Index { dst, base, key: index },
        });
    }

    fn collect_into(&mut self, expr: &Expr, entries: &[Expr], dst: Reg) {
        let (first, rest) = entries.split_at(entries.len().min(ENTRIES_AT_ONCE));
        let apart = (!rest.is_empty()).then(|| self.temporary(Class::Value));
        let place = apart.map_or(dst, |held| held.reg);
        self.with_list(expr, first, |entries| Instr::Collect { dst: place, entries });
        for entry in rest {
            self.with_list(expr, [entry], |operands| Instr::Update { action: Action::Push, place, operands });
        }
        self.take(dst, place);
        self.done(apart);
    }

    fn table_into(&mut self, expr: &Expr, entries: &[(Option<Expr>, Expr)], dst: Reg) {
        if entries.len() <= ENTRIES_AT_ONCE {
            return self.small_table_into(expr, entries, dst);
        }
        let [whole, part] = [(); 2].map(|()| self.temporary(Class::Value));
        self.small_table_into(expr, &[], whole.reg);
        for chunk in entries.chunks(ENTRIES_AT_ONCE) {
            self.small_table_into(expr, chunk, part.reg);
            self.asm.emit(Instr::GrowTyped { opcode: Opcode::AddTableTable, place: whole.reg, right: part.reg });
        }
        self.take(dst, whole.reg);
        self.done([whole, Held { hold: Hold::Sharing, ..part }]);
    }

    fn small_table_into(&mut self, expr: &Expr, entries: &[(Option<Expr>, Expr)], dst: Reg) {
        let mut held = self.values(entries.iter().flat_map(|(key, value)| key.iter().chain([value])));
        let mut operands = held.iter_mut().map(|held| self.surrender(held)).collect::<Vec<_>>().into_iter();
        let (mut plain, mut keyed) = (Vec::new(), Vec::new());
        for (key, _) in entries {
            if key.is_some() { keyed.extend(operands.by_ref().take(2)) } else { plain.extend(operands.next()) }
        }
        let pairs = keyed.len() as u16 / 2;
        let operands = self.generator.pools.list(plain.into_iter().chain(keyed));
        self.at(expr.span);
        self.asm.emit(Instr::NewTable { dst, pairs, operands });
        self.done(held);
    }

    fn pick_into(&mut self, expr: &Expr, choices: &[(Expr, Expr)], dst: Reg) {
        let (drawn, end) = (self.temporary(Class::Int), self.asm.label());
        self.with_list(expr, choices.iter().map(|(_, weight)| weight), |weights| Instr::Pick {
            dst: drawn.reg,
            weights,
        });
        for (position, (value, _)) in choices.iter().enumerate() {
            let next = self.asm.label();
            if position + 1 < choices.len() {
                self.asm.jump(Instr::JumpIfNeIntImm { left: drawn.reg, right: position as i64, to: 0 }, next);
            }
            self.eval(value, dst);
            self.asm.jump(Instr::Jump { to: 0 }, end);
            self.asm.place(next);
        }
        self.asm.place(end);
        self.done([drawn]);
    }

    fn int_or_zero_into(&mut self, var: VarId, dst: Reg) {
        let (src, ty) = (self.home(var), self.var_type(var));
        if ty == Type::INT {
            return self.copy(dst, src);
        }
        self.asm.emit(Instr::LoadInt { dst, value: 0 });
        if ty.overlaps(Type::INT) {
            let (name, wanted, end) =
                (self.temporary(Class::Value), self.constant_value(&Value::from("int")), self.asm.label());
            let import = self.generator.pools.import(&[library().function("typeof").name]);
            let arguments = self.generator.pools.list([Held { reg: src, hold: Hold::Borrowed }.operand()]);
            self.asm.emit(Instr::CallNative { dst: name.reg, import, arguments });
            self.asm.emit(Instr::Typed {
                opcode: Opcode::SameStrStr,
                dst: name.reg,
                left: name.reg,
                right: wanted.reg,
            });
            self.asm.jump(Instr::JumpIf { when: false, src: name.reg, to: 0 }, end);
            self.copy(dst, src);
            self.asm.place(end);
            self.done([name, wanted]);
        }
    }
}
