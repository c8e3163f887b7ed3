//! The type of each expression.

use torus_vm::Type;

use super::flow::Flow;
use super::rules;
use crate::hir::{BodyId, Expr, ExprKind};
use crate::stack;
use crate::syntax::ast::{Logical, Unary};

impl Flow<'_, '_> {
    pub(super) fn expr(&mut self, expr: &Expr) -> Type {
        let mut ty = stack::with_room(|| self.infer(expr));
        if let Some(constant) = &expr.constant {
            ty = rules::of_constant(constant);
        }
        if !matches!(expr.kind, ExprKind::Update { .. }) {
            self.facts.exprs[expr.id as usize] = ty;
        }
        self.state.is_reached &= ty != Type::NEVER;
        ty
    }

    fn exprs(&mut self, exprs: &[Expr]) -> Vec<Type> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    /// Follows the operands of an expression whose own type does not depend on theirs.
    fn operands(&mut self, expr: &Expr, ty: Type) -> Type {
        expr.kind.operands(|operand| _ = self.expr(operand));
        ty
    }

    fn infer(&mut self, expr: &Expr) -> Type {
        match &expr.kind {
            ExprKind::Literal | ExprKind::Error => Type::MIXED,
            ExprKind::Var(var) | ExprKind::Take(var) => self.read(*var),
            ExprKind::Let(var, parts) => {
                let ty = self.expr(&parts[0]);
                self.assign(*var, ty);
                self.expr(&parts[1])
            }
            ExprKind::Sequence(parts) => parts.iter().fold(Type::NULL, |_, part| self.expr(part)),
            ExprKind::Ambient(ambient) => ambient.ty,
            ExprKind::Tag(tag) => {
                self.operands(expr, if tag.zero { Type::MIXED.without(Type::NULL) } else { Type::MIXED })
            }
            ExprKind::Property(property, _) => self.operands(expr, property.ty),

            ExprKind::Collect(entries) => rules::collection(&self.exprs(entries)),
            ExprKind::Table(_) => self.operands(expr, Type::TABLE),
            ExprKind::Roll(_) | ExprKind::IntOrZero(_) => self.operands(expr, Type::INT),
            ExprKind::Pick(choices) => {
                choices.iter().for_each(|(_, weight)| _ = self.expr(weight));
                let before = self.state.clone();
                self.state.is_reached = false;
                choices.iter().fold(Type::NEVER, |all, (value, _)| {
                    let others = std::mem::replace(&mut self.state, before.clone());
                    let ty = self.expr(value);
                    self.state.join(&others);
                    all | ty
                })
            }
            ExprKind::Index(base, key) => rules::index(self.expr(base), self.expr(&key.value)),
            ExprKind::Slice(base, _) => {
                self.operands(expr, Type::NULL);
                rules::slice(self.facts.of(base))
            }
            ExprKind::Argument(all, _) => {
                let entries = self.read(*all).entry();
                self.operands(expr, entries | Type::NULL)
            }

            ExprKind::Unary(Unary::Not, _) | ExprKind::Logical(Logical::And | Logical::Or, _) => {
                let otherwise = self.branch(expr);
                self.state.join(&otherwise);
                Type::BOOL
            }
            ExprKind::Logical(Logical::Xor, _) => self.operands(expr, Type::BOOL),
            ExprKind::Unary(operator, operand) => rules::unary(*operator, self.expr(operand)).unwrap_or(Type::MIXED),
            ExprKind::Binary(operator, _, operands) => {
                rules::binary(*operator, self.expr(&operands[0]), self.expr(&operands[1]))
            }
            ExprKind::Conditional(parts) => {
                let otherwise = self.branch(&parts[0]);
                let first = self.expr(&parts[1]);
                let then = std::mem::replace(&mut self.state, otherwise);
                let second = self.expr(&parts[2]);
                self.state.join(&then);
                first | second
            }
            ExprKind::Expect(demand, value) => rules::expected(self.expr(value), demand).unwrap_or(demand.ty),

            ExprKind::Call { body, receiver, arguments } => {
                receiver.iter().for_each(|receiver| _ = self.expr(receiver));
                let arguments = self.exprs(arguments);
                self.call(expr, *body, &arguments)
            }
            ExprKind::Native(function, arguments) => rules::native(function, &self.exprs(arguments)),
            ExprKind::Verb(verb, _) => self.operands(expr, verb.result),
            ExprKind::CallValue(_) | ExprKind::CallMethod(_) => self.operands(expr, Type::MIXED),

            ExprKind::Assign(var, value) => {
                let ty = self.expr(value);
                self.assign(*var, ty);
                Type::NULL
            }
            ExprKind::Update { var, path, action, source } => {
                self.operands(expr, Type::NULL);
                let (before, keys) = (self.read(*var), path.iter().map(|key| self.facts.of(&key.value)));
                self.assign(*var, rules::updated(before, &keys.collect::<Vec<_>>(), *action, self.facts.of(source)));
                // Whatever it holds, an update needs it boxed.
                self.facts.vars[var.0] = self.facts.vars[var.0] | Type::TABLE;
                self.facts.exprs[expr.id as usize] = before;
                Type::NULL
            }
            ExprKind::SetAmbient(..) | ExprKind::SetProperty(..) | ExprKind::UpdateTag { .. } => {
                self.operands(expr, Type::NULL)
            }
        }
    }

    fn call(&mut self, expr: &Expr, body: BodyId, arguments: &[Type]) -> Type {
        if arguments.contains(&Type::NEVER) {
            self.facts.callees.remove(&expr.id);
            return Type::NEVER;
        }
        let callee = &self.solver.program.bodies[body.0];
        let params = (0..callee.params.len()).map(|position| arguments.get(position).copied().unwrap_or(Type::NULL));
        let inputs = params.chain(callee.gathered.map(|_| rules::collection(arguments))).collect();
        let (instance, result) = self.solver.call(self.id, body, inputs);
        self.facts.callees.insert(expr.id, instance);
        result
    }
}
