//! Built-in functions as values.
//!
//! A function value is the name of a script function. So each built-in that is passed gets a script
//! function of its own name, which calls it.

use compact_str::CompactString;
use torus_stdlib::{Function, Presence};
use torus_vm::Operator;

use super::body::BodyResolver;
use super::{Resolver, library};
use crate::hir::{Body, BodyId, Expr, ExprKind, Stmt};
use crate::source::Span;
use crate::syntax::ast::Name;

impl Resolver<'_> {
    /// The script functions that stand for the built-ins which were passed.
    pub(super) fn builtin_values(&mut self) -> Vec<(CompactString, BodyId)> {
        let mut functions = Vec::new();
        for (name, span) in std::mem::take(&mut self.passed_builtins) {
            let body = BodyResolver::outside_code(self).caller_of(library().function(&name), span);
            let id = self.reserve_body();
            self.bodies[id.0].body = Some(body);
            functions.push((name, id));
        }
        functions
    }
}

impl BodyResolver<'_, '_> {
    /// Whether a bare name means a built-in that takes arguments, and so cannot be meant as a call.
    pub(super) fn is_builtin_value(&self, name: &Name) -> bool {
        let globals = self.resolver.globals;
        library().functions.get(&name.key).is_some_and(|function| !function.params.is_empty())
            && self.variable(name).is_none()
            && self.own_method(name).is_none()
            && !self.is_function(&name.key)
            && !globals.defnames.contains_key(name.key.as_str())
            && globals.definition(&name.key).is_none()
    }

    fn caller_of(mut self, function: &'static Function, span: Span) -> Body {
        let arguments = if function.spreads {
            vec![self.lone_or_all_arguments(span)]
        } else if function.params[0].presence == Presence::Rest {
            // This is `print`, which joins its arguments in just this way.
            let operands = vec![self.all_arguments(span), self.literal(span, " ")];
            vec![self.make(span, ExprKind::Native(library().function("join"), operands))]
        } else {
            let vars: Vec<_> = (0..function.params.len()).map(|position| self.argument(position)).collect();
            vars.into_iter().map(|var| self.make(span, ExprKind::Var(var))).collect()
        };
        let call = self.make(span, ExprKind::Native(function, arguments));
        let mut statements = self.prelude(&[], span);
        statements.push(Stmt::Return(call));
        self.finish(function.name.into(), span, statements)
    }

    /// A lone argument as it is, and several as the collection that the function spreads.
    fn lone_or_all_arguments(&mut self, span: Span) -> Expr {
        let all = vec![self.all_arguments(span)];
        let compared = [self.make(span, ExprKind::Native(library().function("lengthof"), all)), self.literal(span, 1)];
        let is_lone = self.make(span, ExprKind::Binary(Operator::Eq, span, compared.into()));
        let lone = ExprKind::Argument(self.gathered(), self.literal(span, 0).into());
        let parts = [is_lone, self.make(span, lone), self.all_arguments(span)];
        self.make(span, ExprKind::Conditional(parts.into()))
    }

    fn all_arguments(&mut self, span: Span) -> Expr {
        let all = self.gathered();
        self.make(span, ExprKind::Var(all))
    }
}
