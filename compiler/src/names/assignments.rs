//! Every way of changing a place, spelt out in the few that the code generator knows.
//!
//! The parts of a place are worked out once and from the left. Where a place is visited twice,
//! they are bound to hidden variables first.

use compact_str::CompactString;
use torus_stdlib::game::{Ambient, Property};
use torus_vm::bytecode::Action;
use torus_vm::{IntVec, Operator, TagScope, Type, Value};

use super::body::BodyResolver;
use super::library;
use crate::diagnostic::{Code, Diagnostic};
use crate::hir::{Expr, ExprKind, Key, Tag, VarId};
use crate::source::Span;
use crate::syntax::ast::{self, Assignment, ExprKind as Syntax, Name};

/// Hidden variables with their values, in the order that those are worked out.
pub(super) type Bindings = Vec<(VarId, Expr)>;

struct Place {
    root: Root,
    path: Vec<Key>,
    span: Span,
}

enum Root {
    Var(VarId),
    Tag { scope: TagScope, owner: Expr, name: CompactString, zero: bool },
    Ambient(&'static Ambient),
    Property(&'static Property, Expr),
}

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
        let (assignment, sign, source) = match source.kind {
            ExprKind::Binary(operator @ (Operator::Add | Operator::Concat), sign, operands)
                if assignment == Assignment::Plain && place.appends_to_itself(&operands) =>
            {
                let [_, appended] = *operands;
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
        self.within(bindings, steps)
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

    /// Reads `target` as an expression, and then takes that apart.
    fn place(&mut self, target: &'a ast::Expr, is_read: bool) -> Option<Place> {
        let reads_before = self.plain_variable(target).map(|var| (var, self.variables[var.0].is_read));
        let (mut expr, mut path) = (self.expr(target), Vec::new());
        if let Some((var, was_read)) = reads_before {
            self.variables[var.0].is_read = was_read || is_read;
        }
        let (root, why) = loop {
            break match expr.kind {
                ExprKind::Index(base, key) => {
                    path.push(*key);
                    expr = *base;
                    continue;
                }
                ExprKind::Var(var) if self.is_argument(var) => (None, "copy the argument to a local first"),
                ExprKind::Var(var) => (Some(Root::Var(var)), ""),
                ExprKind::Tag(tag) => {
                    (Some(Root::Tag { scope: tag.scope, owner: tag.owner, name: tag.name, zero: tag.zero }), "")
                }
                ExprKind::Ambient(ambient) => (ambient.writable.then_some(Root::Ambient(ambient)), "the game sets it"),
                ExprKind::Property(property, object) => (
                    (property.accepts != Type::NEVER).then_some(Root::Property(property, *object)),
                    "it can only be read",
                ),
                ExprKind::Error => return None,
                _ => (None, "only a local, a tag, a property or an entry of one can be changed"),
            };
        };
        if let Some(Root::Var(var)) = root {
            self.variables[var.0].is_assigned = true;
        } else if root.is_none() {
            let shown: String = self.resolver.sources.text(target.span).chars().take(60).collect();
            self.fail(
                Diagnostic::new(Code::NotAssignable, target.span, format!("cannot assign to `{shown}`")).help(why),
            );
        }
        path.reverse();
        Some(Place { root: root?, path, span: target.span })
    }

    /// The variable that `target` is, if it is no more than that.
    fn plain_variable(&mut self, target: &'a ast::Expr) -> Option<VarId> {
        match &target.kind {
            Syntax::Name(name) => self.variable(name),
            Syntax::Member(word, name) if self.is_form(word, "local") => Some(self.local(name)),
            _ => None,
        }
    }

    fn change(&mut self, place: Place, action: Action, source: Expr) -> Expr {
        let is_whole = place.path.is_empty() && action == Action::Assign;
        let Place { root, path, span } = place;
        let kind = match root {
            Root::Var(var) if is_whole => ExprKind::Assign(var, self.fitted(var, source).into()),
            Root::Var(var) if self.variables[var.0].annotation.is_some() => {
                let update = self.make(span, ExprKind::Update { var, path, action, source: source.into() });
                let updated = self.make(span, ExprKind::Var(var));
                ExprKind::Sequence(vec![update, self.change(Place::of(var, span), Action::Assign, updated)])
            }
            Root::Var(var) => ExprKind::Update { var, path, action, source: source.into() },
            Root::Tag { scope, owner, name, .. } => {
                let tag = Tag { scope, owner, name, zero: false }.into();
                ExprKind::UpdateTag { tag, path, action, source: source.into() }
            }
            Root::Ambient(ambient) if is_whole => {
                let source = self.demand(ambient.ty, format!("`{}`", ambient.name), source);
                ExprKind::SetAmbient(ambient, source.into())
            }
            Root::Property(property, object) if is_whole => ExprKind::SetProperty(property, [object, source].into()),
            // Only a copy of these can be changed in part.
            Root::Ambient(_) | Root::Property(..) => {
                let mut bindings = Bindings::new();
                let whole = self.pin(Place { root, path: Vec::new(), span }, &mut bindings);
                let copy = self.hidden();
                bindings.push((copy, self.fetch(&whole)));
                let update = self.change(Place { path, ..Place::of(copy, span) }, action, source);
                let changed = self.make(span, ExprKind::Take(copy));
                let steps = vec![update, self.change(whole, Action::Assign, changed)];
                let steps = self.sequence(span, steps);
                return self.within(bindings, steps);
            }
        };
        self.make(span, kind)
    }

    /// The value in a pinned place.
    fn fetch(&mut self, place: &Place) -> Expr {
        let Place { root, path, span } = self.same_place(place);
        let root = match root {
            Root::Var(var) => ExprKind::Var(var),
            Root::Tag { scope, owner, name, zero } => {
                ExprKind::Tag(Tag { scope, owner, name, zero: zero && path.is_empty() }.into())
            }
            Root::Ambient(ambient) => ExprKind::Ambient(ambient),
            Root::Property(property, object) => ExprKind::Property(property, object.into()),
        };
        let root = self.make(span, root);
        path.into_iter().fold(root, |base, key| self.make(span, ExprKind::Index(base.into(), key.into())))
    }

    /// The same place, with parts that can be named again without running again.
    fn pin(&mut self, place: Place, bindings: &mut Bindings) -> Place {
        let root = match place.root {
            Root::Tag { scope, owner, name, zero } => {
                Root::Tag { scope, owner: self.bind(owner, bindings), name, zero }
            }
            Root::Property(property, object) => Root::Property(property, self.bind(object, bindings)),
            root => root,
        };
        let path = place.path.into_iter().map(|key| Key { value: self.bind(key.value, bindings), ..key }).collect();
        Place { root, path, span: place.span }
    }

    fn same_place(&mut self, place: &Place) -> Place {
        let root = match &place.root {
            Root::Var(var) => Root::Var(*var),
            Root::Tag { scope, owner, name, zero } => {
                Root::Tag { scope: *scope, owner: self.again(owner), name: name.clone(), zero: *zero }
            }
            Root::Ambient(ambient) => Root::Ambient(ambient),
            Root::Property(property, object) => Root::Property(property, self.again(object)),
        };
        let path = place.path.iter().map(|key| Key { value: self.again(&key.value), from_end: key.from_end }).collect();
        Place { root, path, span: place.span }
    }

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

impl Place {
    fn of(var: VarId, span: Span) -> Self {
        Self { root: Root::Var(var), path: Vec::new(), span }
    }

    /// Whether this is `place = place + x` for a tag or an entry, which as `+=` needs no copy.
    fn appends_to_itself(&self, [left, _]: &[Expr; 2]) -> bool {
        let mut read = left;
        for key in self.path.iter().rev() {
            match &read.kind {
                ExprKind::Index(base, other) if other.from_end == key.from_end && other.value.repeats(&key.value) => {
                    read = base;
                }
                _ => return false,
            }
        }
        match (&self.root, &read.kind) {
            (Root::Var(var), ExprKind::Var(other)) => var == other && !self.path.is_empty(),
            (Root::Tag { scope, owner, name, zero: false }, ExprKind::Tag(tag)) => {
                (*scope, name, false) == (tag.scope, &tag.name, tag.zero) && tag.owner.repeats(owner)
            }
            _ => false,
        }
    }
}
