//! Assignments and updates.

use torus_vm::Type;
use torus_vm::bytecode::{Action, Class, Instr, Mode, Operand};

use super::calls::Dying;
use super::function::{Held, Writer};
use super::operators::int_instruction;
use crate::hir::{Expr, ExprKind, Key, Tag, VarId};

/// What a place is, or is inside.
#[derive(Clone, Copy)]
pub(super) enum Target<'e> {
    Var(VarId),
    Tag(&'e Tag),
}

impl<'e> Target<'e> {
    /// What must be worked out to find the place: a tag's owner, and the keys.
    pub(super) fn way(self, path: &'e [Key]) -> impl Iterator<Item = &'e Expr> + Clone {
        let owner = if let Self::Tag(tag) = self { Some(&tag.owner) } else { None };
        owner.into_iter().chain(path.iter().map(|key| &key.value))
    }

    pub(super) fn is_read_by(self, expr: &Expr) -> bool {
        match (self, &expr.kind) {
            (Self::Var(var), ExprKind::Var(read)) => var == *read,
            (Self::Tag(tag), ExprKind::Tag(read)) => {
                (tag.scope, &tag.name) == (read.scope, &read.name) && tag.owner.repeats(&read.owner)
            }
            _ => false,
        }
    }
}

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
            ExprKind::Update { var, path, action: Action::Assign, source }
                if self.append_in_place(expr, Target::Var(*var), path, source) => {}
            ExprKind::UpdateTag { tag, path, action: Action::Assign, source }
                if self.append_in_place(expr, Target::Tag(tag), path, source) => {}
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
                    return self.with_path(expr, Target::Var(*var), path, *action, source);
                };
                let are_ints = (self.ty(key) | self.ty(source)) == Type::INT;
                self.with(expr, [key, source], |[key, src]| match is_int_vec && are_ints {
                    true => Instr::StoreVecInt { place, index: key, src },
                    false => Instr::Store { place, key, src },
                });
            }
            ExprKind::UpdateTag { tag, path, action: Action::Assign, source } if path.is_empty() => {
                let (scope, name) = (tag.scope, self.generator.pools.name(&tag.name));
                self.with(expr, [&tag.owner, source], |[owner, src]| Instr::SetTag { scope, owner, src, name });
            }
            ExprKind::UpdateTag { tag, path, action, source } => {
                self.with_path(expr, Target::Tag(tag), path, *action, source)
            }
            _ => {}
        }
    }

    fn with_path(&mut self, expr: &Expr, target: Target, path: &[Key], action: Action, source: &Expr) {
        let mut held = self.values(target.way(path).chain([source]));
        if let Some((source, way)) = held.split_last_mut() {
            self.at(expr.span);
            self.change(target, path, way, action, source);
        }
        self.done(held);
    }

    /// Emits a change. `way` has the values of [`Target::way`].
    pub(super) fn change(&mut self, target: Target, path: &[Key], way: &[Held], action: Action, source: &mut Held) {
        let from_end = std::iter::repeat_n(false, way.len() - path.len()).chain(path.iter().map(|key| key.from_end));
        let key = |(held, from_end): (&Held, bool)| Operand {
            reg: held.reg,
            mode: if from_end { Mode::FromEnd } else { Mode::Copy },
        };
        let source = self.surrender(source);
        let operands = self.generator.pools.list(way.iter().zip(from_end).map(key).chain([source]));
        let instr = match target {
            Target::Var(var) => Instr::Update { action, place: self.home(var), operands },
            Target::Tag(tag) => {
                Instr::UpdateTag { scope: tag.scope, action, name: self.generator.pools.name(&tag.name), operands }
            }
        };
        self.asm.emit(instr);
    }
}
