//! Expressions.

use torus_vm::{Operator, Type, Value};

use super::body::BodyResolver;
use super::library;
use crate::diagnostic::{Code, Diagnostic};
use crate::hir::{Demand, Expr, ExprKind, Key};
use crate::source::Span;
use crate::stack;
use crate::syntax::ast::{self, ExprKind as Syntax};
use crate::syntax::unfilled_string;

/// `ARGV[n]` below this is a parameter of its own.
const DIRECT_ARGUMENTS: i64 = 32;

impl<'a> BodyResolver<'_, 'a> {
    pub(super) fn expr(&mut self, expr: &'a ast::Expr) -> Expr {
        stack::with_room(|| self.resolve(expr))
    }

    pub(super) fn exprs(&mut self, exprs: &'a [ast::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    /// An expression whose value is not used.
    pub(super) fn effect(&mut self, expr: &'a ast::Expr) -> Expr {
        let resolved = match &expr.kind {
            Syntax::Assign(..) | Syntax::Step { .. } => self.assignment(expr, false),
            Syntax::Group(parts) => {
                let parts = parts.iter().map(|part| self.effect(part)).collect();
                return self.sequence(expr.span, parts);
            }
            _ => self.expr(expr),
        };
        let has_purpose = resolved.acts || resolved.assigns;
        if !has_purpose
            && !matches!(resolved.kind, ExprKind::Native(..) | ExprKind::Expect(..) | ExprKind::Sequence(_))
            && !matches!(expr.kind, Syntax::Logical(..) | Syntax::Conditional(..))
        {
            let warning = Diagnostic::new(Code::NoEffect, expr.span, "this has no effect: its value is not used");
            self.resolver.report(match resolved.kind {
                ExprKind::Binary(Operator::Eq, operator, _) => warning.suggest(operator, "="),
                _ => warning,
            });
        }
        resolved
    }

    pub(super) fn sequence(&mut self, span: Span, mut parts: Vec<Expr>) -> Expr {
        match parts.len() {
            0 => self.literal(span, Value::NULL),
            1 => parts.remove(0),
            _ => self.make(span, ExprKind::Sequence(parts)),
        }
    }

    pub(super) fn key(&mut self, position: &'a ast::Position) -> Key {
        Key { value: self.expr(&position.index), from_end: position.from_end }
    }

    fn resolve(&mut self, expr: &'a ast::Expr) -> Expr {
        let span = expr.span;
        let kind = match &expr.kind {
            Syntax::Null => return self.literal(span, Value::NULL),
            Syntax::Bool(flag) => return self.literal(span, *flag),
            Syntax::Int(number) => return self.literal(span, *number),
            Syntax::Float(number) => return self.literal(span, *number),
            Syntax::Str(text) => {
                self.resolver.diagnostics.extend(unfilled_string(self.resolver.sources.text(span), span));
                self.note_text(text, span);
                return self.literal(span, text.as_str());
            }
            Syntax::Name(name) => return self.name(name),
            Syntax::Member(object, name) => return self.member(object, name, span),
            Syntax::Call(name, arguments) => return self.call(name, arguments, span),
            Syntax::MemberCall(object, name, arguments) => {
                let object = self.expr(object);
                return self.call_on(object, name, arguments, span);
            }
            Syntax::MethodCall(receiver, name, arguments) => return self.method_call(receiver, name, arguments, span),
            Syntax::InheritedCall(base, name, arguments) => {
                return self.inherited_call(base.as_deref(), name, arguments, span);
            }
            Syntax::Assign(..) | Syntax::Step { .. } => return self.assignment(expr, true),
            Syntax::Group(parts) => {
                let parts = self.exprs(parts);
                return self.sequence(span, parts);
            }

            Syntax::Collection(entries) if entries.iter().all(|entry| entry.key.is_none()) => {
                ExprKind::Collect(entries.iter().map(|entry| self.passed(&entry.value)).collect())
            }
            Syntax::Collection(entries) | Syntax::Mapping(entries) => ExprKind::Table(
                entries.iter().map(|it| (it.key.as_ref().map(|key| self.expr(key)), self.passed(&it.value))).collect(),
            ),
            Syntax::DiceRange(low, high) => ExprKind::Roll(self.both(low, high)),
            Syntax::DicePick(choices) => {
                ExprKind::Pick(choices.iter().map(|(value, weight)| (self.expr(value), self.expr(weight))).collect())
            }
            Syntax::Index(base, position) if self.is_form(base, "argv") && !position.from_end => self.argv(position),
            Syntax::Index(base, position) => ExprKind::Index(self.expr(base).into(), self.key(position).into()),
            Syntax::Range(base, first, last) => {
                let base = self.expr(base);
                let mut end = |position: &'a Option<Box<ast::Position>>, from_end| match position {
                    Some(position) => self.key(position),
                    None => Key { value: self.literal(span, i64::from(from_end)), from_end },
                };
                ExprKind::Slice(base.into(), [end(first, false), end(last, true)].into())
            }

            Syntax::Unary(operator, operand) => ExprKind::Unary(*operator, self.expr(operand).into()),
            Syntax::Binary(operator, sign, left, right) => {
                self.check_precedence(*operator, *sign, left, right);
                ExprKind::Binary(*operator, *sign, self.both(left, right))
            }
            Syntax::Logical(logical, left, right) => ExprKind::Logical(*logical, self.both(left, right)),
            Syntax::Conditional(condition, then, otherwise) => {
                ExprKind::Conditional([condition, then, otherwise].map(|part| self.expr(part)).into())
            }
            Syntax::Convert(ty, operand) => {
                ExprKind::Native(library().function(conversion(*ty)), vec![self.expr(operand)])
            }
            Syntax::Presume(ty, operand) => {
                let demand = Demand { ty: *ty, converts: false, subject: "the value of the cast".into() };
                ExprKind::Expect(demand.into(), self.expr(operand).into())
            }
            Syntax::Error => ExprKind::Error,
        };
        self.make(span, kind)
    }

    fn both(&mut self, left: &'a ast::Expr, right: &'a ast::Expr) -> Box<[Expr; 2]> {
        [self.expr(left), self.expr(right)].into()
    }

    fn argv(&mut self, position: &'a ast::Position) -> ExprKind {
        let index = self.expr(&position.index);
        match index.constant.as_ref().and_then(Value::as_int) {
            Some(position @ 0..DIRECT_ARGUMENTS) => ExprKind::Var(self.argument(position as usize)),
            _ => ExprKind::Argument(self.gathered(), index.into()),
        }
    }

    fn check_precedence(&mut self, operator: Operator, sign: Span, left: &ast::Expr, right: &ast::Expr) {
        let comparison = |side: &ast::Expr| match side.kind {
            Syntax::Binary(inner, ..) if inner.compares() => Some(inner),
            _ => None,
        };
        if !matches!(operator, Operator::And | Operator::Or | Operator::Xor) {
            return;
        }
        let (inner, [means, other]) = match (comparison(left), comparison(right)) {
            (_, Some(inner)) => (inner, [format!("a {operator} (b {inner} c)"), format!("(a {operator} b) {inner} c")]),
            (Some(inner), _) => (inner, [format!("(a {inner} b) {operator} c"), format!("a {inner} (b {operator} c)")]),
            (None, None) => return,
        };
        let message = format!("`{inner}` binds tighter than `{operator}`: this is `{means}`, not `{other}`");
        self.resolver
            .report(Diagnostic::new(Code::BitwisePrecedence, sign, message).help("add the brackets that you mean"));
    }
}

/// The function that a cast stands for.
fn conversion(ty: Type) -> &'static str {
    match ty {
        Type::INT => "toint",
        Type::FLOAT => "tofloat",
        Type::BOOL => "tobool",
        _ => "tostring",
    }
}
