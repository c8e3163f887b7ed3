//! Hidden variables, for a value that is worked out once and used more often.

use super::body::BodyResolver;
use crate::hir::{Expr, ExprKind, VarId};

/// Hidden variables with their values, in the order that those are worked out.
pub(super) type Bindings = Vec<(VarId, Expr)>;

impl BodyResolver<'_, '_> {
    /// Something that stands for `value` as it is now, for [`Self::again`].
    pub(super) fn bind(&mut self, value: Expr, bindings: &mut Bindings) -> Expr {
        if matches!(value.kind, ExprKind::Literal) {
            return value;
        }
        let (var, span) = (self.hidden(), value.span);
        bindings.push((var, value));
        self.make(span, ExprKind::Var(var))
    }

    pub(super) fn again(&mut self, bound: &Expr) -> Expr {
        match bound.kind {
            ExprKind::Var(var) => self.make(bound.span, ExprKind::Var(var)),
            _ => self.literal(bound.span, bound.constant.clone()),
        }
    }

    pub(super) fn within(&mut self, bindings: Bindings, body: Expr) -> Expr {
        bindings
            .into_iter()
            .rfold(body, |body, (var, value)| self.make(body.span, ExprKind::Let(var, [value, body].into())))
    }
}
