//! Defnames, and the values that are fixed outside any function.

use std::collections::BTreeMap;

use torus_vm::Value;

use super::Resolver;
use super::body::BodyResolver;
use crate::diagnostic::{Code, Diagnostic};
use crate::hir::{Expr, ExprKind, Fixed, Stmt};
use crate::syntax::ast::{self, Name, Setting};

impl<'a> Resolver<'a> {
    /// Works out the defnames that nothing uses too, so that their mistakes are found.
    pub(super) fn check_defnames(&mut self) {
        for name in &self.globals.defname_order {
            self.defname(name);
        }
    }

    pub(super) fn defname(&mut self, name: &str) -> Option<Fixed> {
        let statements = self.globals.defnames.get(name)?;
        Some(self.fix(&statements[0].name, |body| body.defname_value(statements)))
    }

    /// Works out a named value, once. One that is no constant becomes a function.
    pub(super) fn fix(&mut self, name: &Name, value: impl FnOnce(&mut BodyResolver<'_, 'a>) -> Expr) -> Fixed {
        let spelt = self.sources.text(name.span);
        match self.fixed.get(&name.span) {
            Some(Some(fixed)) => return fixed.clone(),
            Some(None) => {
                self.report(Diagnostic::new(Code::Cycle, name.span, format!("`{spelt}` depends on itself")));
                return Fixed::Unknown;
            }
            None => self.fixed.insert(name.span, None),
        };
        let mut body = BodyResolver::outside_code(self);
        let value = value(&mut body);
        let fixed = match (&value.constant, &value.kind) {
            (Some(constant), _) => {
                let fixed = Fixed::Constant(constant.clone());
                self.record(|record| record.constants.push(value));
                fixed
            }
            (None, ExprKind::Error) => Fixed::Unknown,
            (None, _) => {
                let body = body.finish(spelt.into(), name.span, vec![Stmt::Return(value)]);
                let id = self.reserve_body();
                self.bodies[id.0].body = Some(body);
                Fixed::Computed(id)
            }
        };
        self.fixed.insert(name.span, Some(fixed.clone()));
        self.record(|record| drop(record.values.insert(name.span, fixed.clone())));
        fixed
    }

    /// An integer that must be known now.
    pub(super) fn integer(&mut self, expr: &'a ast::Expr, what: &str) -> Option<i64> {
        let mut body = BodyResolver::outside_code(self);
        let value = body.expr(expr);
        let number = value.constant.as_ref().and_then(Value::as_int);
        if number.is_none() && !matches!(value.kind, ExprKind::Error) {
            body.fail(Diagnostic::new(Code::NotConstant, expr.span, format!("{what} must be a constant int")));
        }
        number
    }
}

impl<'a> BodyResolver<'_, 'a> {
    /// The last plain statement, or a table of the indexed ones after it.
    fn defname_value(&mut self, statements: &[&'a Setting]) -> Expr {
        let mut standing = BTreeMap::<Option<i64>, (&Setting, Expr)>::new();
        for &setting in statements {
            let index =
                setting.index.as_ref().map(|index| self.resolver.integer(index, "a defname's index").unwrap_or(0));
            let value = self.expr(&setting.value);
            let replaced = match standing.first_key_value() {
                Some((first, _)) if first.is_some() != index.is_some() => {
                    std::mem::take(&mut standing).pop_last().map(|it| it.1)
                }
                _ => standing.remove(&index),
            };
            if let Some((earlier, earlier_value)) = replaced
                && !self.may_be_same(&earlier_value, &value)
            {
                let message =
                    format!("`{}` is stated again with another value, which wins", self.spelling(&setting.name));
                let warning = Diagnostic::new(Code::RedefinedDefname, setting.name.span, message);
                self.resolver.report(warning.label(earlier.name.span, "first stated here"));
            }
            standing.insert(index, (setting, value));
        }
        if let Some((_, value)) = standing.remove(&None) {
            return value;
        }
        let span = statements[0].name.span;
        let entries =
            standing.into_iter().map(|(index, (_, value))| (Some(self.literal(span, index)), value)).collect();
        self.make(span, ExprKind::Table(entries))
    }

    fn may_be_same(&self, first: &Expr, second: &Expr) -> bool {
        let words = |expr: &Expr| self.resolver.sources.text(expr.span).split_whitespace().map(str::to_lowercase);
        match (&first.constant, &second.constant) {
            (Some(first), Some(second)) => first == second,
            // Nothing is known of a value that has drawn an error.
            _ if [first, second].iter().any(|value| matches!(value.kind, ExprKind::Error)) => true,
            _ => words(first).eq(words(second)),
        }
    }
}
