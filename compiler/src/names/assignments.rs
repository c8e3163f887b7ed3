//! Every way of changing a place, spelt out in the few that the code generator knows.

use torus_vm::bytecode::Action;
use torus_vm::{IntVec, Operator, Value};

use super::bindings::Bindings;
use super::body::BodyResolver;
use super::library;
use super::places::{Place, Root};
use crate::diagnostic::{Code, Diagnostic};
use crate::hir::{Expr, ExprKind, Key};
use crate::source::Span;
use crate::syntax::ast::{self, Assignment, ExprKind as Syntax, Name};

/// Which value an assignment has.
#[derive(Clone, Copy, PartialEq)]
enum Gives {
    Nothing,
    Old,
    New,
}

impl<'a> BodyResolver<'_, 'a> {
    pub(super) fn assignment(&mut self, expr: &'a ast::Expr, is_used: bool) -> Expr {
        let (assignment, sign, target, source, postfix) = match &expr.kind {
            Syntax::Assign(assignment, sign, target, source) => (*assignment, *sign, target, Some(source), false),
            Syntax::Step { operator, postfix, target } => {
                (Assignment::Compound(*operator), expr.span, target, None, *postfix)
            }
            _ => return self.expr(expr),
        };
        let place = self.place(target, assignment != Assignment::Plain || is_used);
        let source = match source {
            Some(source) => self.stored(source),
            None => self.literal(expr.span, 1),
        };
        let Some(place) = place else {
            let poison = self.poison(expr.span);
            return self.sequence(expr.span, vec![source, poison]);
        };
        let gives = if !is_used {
            Gives::Nothing
        } else if postfix {
            Gives::Old
        } else {
            Gives::New
        };
        let mut bindings = Bindings::new();
        let mut first_read = None;
        let (assignment, sign, source) = match source.kind {
            ExprKind::Binary(operator @ (Operator::Add | Operator::Concat), sign, operands)
                if assignment == Assignment::Plain && place.appends_to_itself(&operands) =>
            {
                let [read, appended] = *operands;
                // A place that cannot be read must fail before the right side runs.
                let is_inert = appended.constant.is_some() || matches!(appended.kind, ExprKind::Var(_));
                first_read = (!is_inert).then_some(read);
                (Assignment::Compound(operator), sign, appended)
            }
            _ => (assignment, sign, source),
        };
        let steps = match assignment {
            Assignment::Plain => self.plain(place, source, gives, &mut bindings),
            Assignment::Compound(operator) => self.compound(place, (operator, sign), source, gives, &mut bindings),
            Assignment::IfTrue | Assignment::IfFalse => {
                let place = self.pin(place, &mut bindings);
                let (test, same) = (self.fetch(&place), self.same_place(&place));
                let mut arms = [self.change(same, Action::Assign, source), self.literal(sign, Value::NULL)];
                arms.rotate_left(usize::from(assignment == Assignment::IfFalse));
                let [then, otherwise] = arms;
                let choice = self.make(expr.span, ExprKind::Conditional([test, then, otherwise].into()));
                [choice].into_iter().chain(is_used.then(|| self.fetch(&place))).collect()
            }
        };
        let steps = self.sequence(expr.span, steps);
        let whole = self.within(bindings, steps);
        match first_read {
            Some(read) => self.sequence(expr.span, vec![read, whole]),
            None => whole,
        }
    }

    /// `clear` and the `ARRAY_` functions, whose first argument is a place.
    pub(super) fn place_form(&mut self, name: &Name, arguments: &'a [ast::Expr], span: Span) -> Option<Expr> {
        let (action, usage) = match name.key.as_str() {
            "clear" => (Action::Assign, &["place"][..]),
            "array_clear" | "array_length" => (Action::Empty, &["vector"][..]),
            "array_push" => (Action::Push, &["vector", "value"][..]),
            "array_insert" => (Action::Insert, &["vector", "index", "value"][..]),
            "array_remove" => (Action::Remove, &["vector", "index"][..]),
            _ => return None,
        };
        if arguments.len() != usage.len() {
            self.exprs(arguments);
            let message = format!("the arguments must be as in `{}({})`", self.spelling(name), usage.join(", "));
            return Some(self.fail(Diagnostic::new(Code::ArgumentCount, span, message)));
        }
        if name.key == "array_length" {
            return Some(self.array_length(&arguments[0], span));
        }
        let (place, mut rest) = (self.place(&arguments[0], true), self.exprs(&arguments[1..]).into_iter());
        let Some(mut place) = place else { return Some(self.poison(span)) };
        if matches!(action, Action::Insert | Action::Remove) {
            place.path.extend(rest.next().map(|value| Key { value, from_end: false }));
        }
        let source = rest.next().unwrap_or_else(|| self.literal(span, Value::NULL));
        Some(self.change(place, action, source))
    }

    /// The length, with null for an empty vector.
    fn array_length(&mut self, vector: &'a ast::Expr, span: Span) -> Expr {
        let (vector, mut bindings) = (self.expr(vector), Bindings::new());
        let vector = if matches!(vector.kind, ExprKind::Var(_)) { vector } else { self.bind(vector, &mut bindings) };
        let operands = [self.again(&vector), self.literal(span, Value::NULL)];
        let is_null = self.make(span, ExprKind::Binary(Operator::Same, span, operands.into()));
        let parts = [is_null, self.literal(span, IntVec::default()), vector];
        let vector = self.make(span, ExprKind::Conditional(parts.into()));
        let length = self.make(span, ExprKind::Native(library().function("lengthof"), vec![vector]));
        self.within(bindings, length)
    }

    fn plain(&mut self, place: Place, source: Expr, gives: Gives, bindings: &mut Bindings) -> Vec<Expr> {
        if gives == Gives::Nothing {
            return vec![self.change(place, Action::Assign, source)];
        }
        if let (Root::Var(_), []) = (&place.root, &place.path[..]) {
            let after = self.fetch(&place);
            return vec![self.change(place, Action::Assign, source), after];
        }
        let place = self.pin(place, bindings);
        let source = self.bind(source, bindings);
        let result = self.again(&source);
        vec![self.change(place, Action::Assign, source), result]
    }

    fn compound(
        &mut self,
        place: Place,
        (operator, sign): (Operator, Span),
        source: Expr,
        gives: Gives,
        bindings: &mut Bindings,
    ) -> Vec<Expr> {
        let (in_place, disturbed) = match place.root {
            Root::Var(var) => (!place.path.is_empty(), source.assigns && source.uses_of(var) > 0),
            Root::Tag { zero, .. } => (!zero || !place.path.is_empty(), source.acts),
            Root::Ambient(_) | Root::Property(..) => (false, false),
        };
        if in_place && !disturbed && gives == Gives::Nothing {
            return vec![self.change(Place { span: sign, ..place }, Action::Apply(operator), source)];
        }
        let place = self.pin(place, bindings);
        let mut old = self.fetch(&place);
        if gives == Gives::Old || in_place && disturbed {
            old = self.bind(old, bindings);
        }
        let result = match gives {
            Gives::Nothing => None,
            Gives::Old => Some(self.again(&old)),
            Gives::New => Some(self.fetch(&place)),
        };
        if !in_place {
            let new = self.make(place.span, ExprKind::Binary(operator, sign, [old, source].into()));
            return [self.change(place, Action::Assign, new)].into_iter().chain(result).collect();
        }
        // The source may change the place, whose value was to be read first. Putting that value
        // back also leaves it unshared, so that it still grows where it stands.
        let (mut steps, mut source) = (Vec::new(), source);
        if let (true, ExprKind::Var(var)) = (disturbed, &old.kind) {
            source = self.bind(source, bindings);
            let (same, old) = (self.same_place(&place), self.make(sign, ExprKind::Take(*var)));
            steps.push(self.change(same, Action::Assign, old));
        }
        steps.push(self.change(Place { span: sign, ..place }, Action::Apply(operator), source));
        steps.into_iter().chain(result).collect()
    }
}
