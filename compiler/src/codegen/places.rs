//! Assignments and updates.

use torus_vm::Type;
use torus_vm::bytecode::{Action, Class, Instr, List, Mode, Operand};

use super::calls::Dying;
use super::function::Writer;
use super::operators::int_instruction;
use crate::hir::{Expr, ExprKind, Key, VarId};

impl Writer<'_, '_> {
    pub(super) fn assign(&mut self, var: VarId, value: &Expr) {
        let is_overwritten_early = value.assigns_to(var);
        let dying = (value.acts && !is_overwritten_early).then(|| Dying::One { var, uses: value.uses_of(var) });
        let outer = (self.assigned.replace(var), std::mem::replace(&mut self.dying, dying));
        // An assignment inside the value would overwrite a result that is half made.
        if is_overwritten_early {
            let held = self.own_value(value);
            self.take(self.home(var), held.reg);
            self.done([held]);
        } else {
            self.eval_for(var, value, self.home(var));
        }
        (self.assigned, self.dying) = outer;
    }

    pub(super) fn update(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::SetAmbient(ambient, value) => {
                self.with(expr, [value], |[src]| Instr::SetAmbient { slot: ambient.slot, src })
            }
            ExprKind::Update { var, path, action, source } => {
                let place = self.home(*var);
                let is_int_vec = self.known(self.facts.of(expr)).within(Type::VEC_INT | Type::EMPTY);
                if let ([Key { value: key, from_end: false }], Action::Apply(operator)) = (&path[..], *action)
                    && let Some(instr) = int_instruction(operator)
                    && is_int_vec
                    && (self.ty(key) | self.ty(source)) == Type::INT
                {
                    let (held, entry) = (self.values([key, &**source]), self.temporary(Class::Int));
                    self.at(expr.span);
                    self.asm.emit(Instr::IndexVecInt { dst: entry.reg, base: place, index: held[0].reg });
                    self.asm.emit(instr(entry.reg, entry.reg, held[1].reg));
                    self.asm.emit(Instr::StoreVecInt { place, index: held[0].reg, src: entry.reg });
                    return self.done(held.into_iter().chain([entry]));
                }
                let ([Key { value: key, from_end: false }], Action::Assign) = (&path[..], action) else {
                    return self.with_path(expr, None, path, source, |operands| Instr::Update {
                        action: *action,
                        place,
                        operands,
                    });
                };
                let are_ints = (self.ty(key) | self.ty(source)) == Type::INT;
                self.with(expr, [key, source], |[key, src]| match is_int_vec && are_ints {
                    true => Instr::StoreVecInt { place, index: key, src },
                    false => Instr::Store { place, key, src },
                });
            }
            ExprKind::UpdateTag { tag, path, action, source } => {
                let (scope, name, action) = (tag.scope, self.generator.pools.name(&tag.name), *action);
                if path.is_empty() && action == Action::Assign {
                    self.with(expr, [&tag.owner, source], |[owner, src]| Instr::SetTag { scope, owner, src, name });
                } else {
                    self.with_path(expr, Some(&tag.owner), path, source, |operands| Instr::UpdateTag {
                        scope,
                        action,
                        name,
                        operands,
                    });
                }
            }
            _ => {}
        }
    }

    fn with_path(
        &mut self,
        expr: &Expr,
        owner: Option<&Expr>,
        path: &[Key],
        source: &Expr,
        instr: impl FnOnce(List) -> Instr,
    ) {
        let mut held = self.values(owner.into_iter().chain(path.iter().map(|key| &key.value)).chain([source]));
        let from_end = owner.map(|_| false).into_iter().chain(path.iter().map(|key| key.from_end));
        let key = |(held, from_end): (&super::function::Held, bool)| Operand {
            reg: held.reg,
            mode: if from_end { Mode::FromEnd } else { Mode::Copy },
        };
        let mut operands: Vec<_> = held.iter().zip(from_end).map(key).collect();
        operands.extend(held.last_mut().map(|source| self.surrender(source)));
        let operands = self.generator.pools.list(operands);
        self.at(expr.span);
        self.asm.emit(instr(operands));
        self.done(held);
    }
}
