//! What each name in the source turned out to mean, kept for an editor.
//!
//! A compilation that has no [`Record`] pays one branch for each name.

use compact_str::CompactString;
use foldhash::HashMap;
use torus_vm::TagScope;

use super::body::BodyResolver;
use super::{Resolver, library};
use crate::hir::{BodyId, Expr, Fixed, VarId};
use crate::source::Span;
use crate::syntax::ast::{self, Name};

#[derive(Default)]
pub(crate) struct Record {
    /// In no order, and more than once where heirs have their own copy of a body.
    pub(crate) mentions: Vec<Mention>,
    /// The variables, by the place where each is first named.
    pub(crate) variables: Vec<(Span, BodyId, VarId)>,
    /// The values of defnames and settings, by the place of their name.
    pub(crate) values: HashMap<Span, Fixed>,
    /// The expressions that came out constant, and so are in no body.
    pub(crate) constants: Vec<Expr>,
}

/// One use of a name. Two are of the same thing if their keys and their meanings are equal.
#[derive(Clone, Debug)]
pub(crate) struct Mention {
    pub(crate) name: Name,
    pub(crate) meaning: Meaning,
    /// Which of several methods or settings of this name it is, if that is known.
    pub(crate) target: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Meaning {
    /// With the place where it is declared.
    Variable(Span),
    /// `LOCAL.name`, with the place where it is first named.
    Local(Span),
    Tag(TagScope),
    Trait,
    Function,
    Test,
    Definition,
    Defname,
    Group,
    /// A call may reach any method of its name, so they count as one thing.
    Method,

    Builtin,
    Ambient,
    Property,
    Verb,
    Constant,
    Trigger,
    Key,
    PointField,
}

impl Resolver<'_> {
    #[inline]
    pub(super) fn record(&mut self, write: impl FnOnce(&mut Record)) {
        if let Some(record) = &mut self.record {
            write(record);
        }
    }
}

impl BodyResolver<'_, '_> {
    #[inline]
    pub(super) fn note(&mut self, name: &Name, meaning: Meaning) {
        self.note_member(name, meaning, None);
    }

    #[inline]
    pub(super) fn note_member(&mut self, name: &Name, meaning: Meaning, target: Option<Span>) {
        self.resolver.record(|record| record.mentions.push(Mention { name: name.clone(), meaning, target }));
    }

    #[inline]
    pub(super) fn note_variable(&mut self, name: &Name, var: VarId, meaning: fn(Span) -> Meaning) {
        if self.resolver.record.is_some()
            && let Some(first) = self.variables[var.0].name
        {
            self.note(name, meaning(first.span));
        }
    }

    /// A string may be the name of a definition, a function or a trigger.
    #[inline]
    pub(super) fn note_text(&mut self, text: &str, span: Span) {
        let globals = self.resolver.globals;
        self.resolver.record(|record| {
            let key = CompactString::from_str_to_lowercase(text.strip_prefix('@').unwrap_or(text));
            let meaning = match key.as_str() {
                key if text.starts_with('@') && library().triggers.contains_key(key) => Meaning::Trigger,
                // An ordinary word is more likely to be said to a player than to be meant as a name.
                key if text.starts_with('@') || !key.contains('_') => return,
                key if globals.definition(key).is_some() => Meaning::Definition,
                key if globals.function_ids.contains_key(key) => Meaning::Function,
                _ => return,
            };
            record.mentions.push(Mention { name: Name { key, span }, meaning, target: None });
        });
    }

    /// A string in a place where it can only be a name.
    pub(super) fn note_quoted(&mut self, expr: &ast::Expr, meaning: Meaning) {
        if self.resolver.record.is_some()
            && let ast::ExprKind::Str(text) = &expr.kind
        {
            self.note(&Name { key: text.to_lowercase(), span: expr.span }, meaning);
        }
    }

    pub(super) fn note_variables(&mut self, body: BodyId) {
        let named = self.variables.iter().enumerate();
        let named = named.filter_map(|(var, variable)| Some((variable.name?.span, body, VarId(var))));
        self.resolver.record(|record| record.variables.extend(named));
    }
}
