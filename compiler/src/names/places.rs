//! What can be assigned to: finding it, reading it and changing it.
//!
//! The parts of a place are worked out once and from the left. Where a place is visited twice,
//! they are bound to hidden variables first.

use compact_str::CompactString;
use torus_stdlib::game::{Ambient, Property};
use torus_vm::bytecode::Action;
use torus_vm::{TagScope, Type};

use super::bindings::Bindings;
use super::body::BodyResolver;
use crate::diagnostic::{Code, Diagnostic};
use crate::hir::{Expr, ExprKind, Key, Tag, VarId};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind as Syntax};

pub(super) struct Place {
    pub(super) root: Root,
    pub(super) path: Vec<Key>,
    pub(super) span: Span,
}

pub(super) enum Root {
    Var(VarId),
    Tag { scope: TagScope, owner: Expr, name: CompactString, zero: bool },
    Ambient(&'static Ambient),
    Property(&'static Property, Expr),
}

impl<'a> BodyResolver<'_, 'a> {
    /// Reads `target` as an expression, and then takes that apart.
    pub(super) fn place(&mut self, target: &'a ast::Expr, is_read: bool) -> Option<Place> {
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
                ExprKind::Error => {
                    self.suggest_declaring(target);
                    return None;
                }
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

    /// In many languages assigning to a name declares it.
    fn suggest_declaring(&mut self, target: &ast::Expr) {
        let name = self.resolver.sources.text(target.span);
        let is_unknown = |latest: &&mut Diagnostic| latest.code == Code::UnknownName && latest.span == target.span;
        if let Some(latest) = self.resolver.diagnostics.last_mut().filter(is_unknown) {
            latest.help.push(format!("a new variable is declared with `local {name}`"));
        }
    }

    /// The variable that `target` is, if it is no more than that.
    fn plain_variable(&mut self, target: &'a ast::Expr) -> Option<VarId> {
        match &target.kind {
            Syntax::Name(name) => self.variable(name),
            Syntax::Member(word, name) if self.is_form(word, "local") => Some(self.local(name)),
            _ => None,
        }
    }

    pub(super) fn change(&mut self, place: Place, action: Action, source: Expr) -> Expr {
        let is_whole = place.path.is_empty() && action == Action::Assign;
        let Place { root, path, span } = place;
        if let (Root::Var(var), false) = (&root, is_whole) {
            self.variables[var.0].is_edited = true;
        }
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
    pub(super) fn fetch(&mut self, place: &Place) -> Expr {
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
    pub(super) fn pin(&mut self, place: Place, bindings: &mut Bindings) -> Place {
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

    pub(super) fn same_place(&mut self, place: &Place) -> Place {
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
}

impl Place {
    fn of(var: VarId, span: Span) -> Self {
        Self { root: Root::Var(var), path: Vec::new(), span }
    }

    /// Whether this is `place = place + x` for a tag or an entry, which as `+=` needs no copy.
    pub(super) fn appends_to_itself(&self, [left, _]: &[Expr; 2]) -> bool {
        let Some(read) = left.base_under(&self.path) else { return false };
        match (&self.root, &read.kind) {
            (Root::Var(var), ExprKind::Var(other)) => var == other && !self.path.is_empty(),
            (Root::Tag { scope, owner, name, zero: false }, ExprKind::Tag(tag)) => {
                (*scope, name, false) == (tag.scope, &tag.name, tag.zero) && tag.owner.repeats(owner)
            }
            _ => false,
        }
    }
}
