//! Errors for names that mean nothing, with what they might have meant.

use super::body::BodyResolver;
use super::library;
use crate::diagnostic::{Code, Diagnostic, closest};
use crate::hir::Expr;
use crate::syntax::ast::Name;

/// Each search reads every global name, so a flood of mistakes must not make one each.
const MOST_SEARCHES: usize = 200;

/// How many candidates a search that grows with the scripts may read, after these diagnostics.
pub(super) fn search_limit(earlier: &[Diagnostic]) -> usize {
    if earlier.len() < MOST_SEARCHES * 5 { usize::MAX } else { 0 }
}

/// The names that the compiler handles itself.
const FORMS: [&str; 17] = [
    "ARGV",
    "LOCAL",
    "TAG",
    "TAG0",
    "CTAG",
    "CTAG0",
    "VAR",
    "VAR0",
    "DEF",
    "DEF0",
    "clear",
    "call_other",
    "ARRAY_PUSH",
    "ARRAY_INSERT",
    "ARRAY_REMOVE",
    "ARRAY_CLEAR",
    "ARRAY_LENGTH",
];

impl Diagnostic {
    /// Suggests the nearest of `candidates`, if one is near.
    pub(super) fn suggest_among<'c>(self, name: &Name, candidates: impl IntoIterator<Item = &'c str>) -> Self {
        match closest(&name.key, candidates) {
            Some(meant) => self.suggest(name.span, meant),
            None => self,
        }
    }
}

impl<'a> BodyResolver<'_, 'a> {
    pub(super) fn unknown_name(&mut self, name: &'a Name) -> Expr {
        if self.may_be_lost(name) {
            return self.poison(name.span);
        }
        let spelt = self.spelling(name);
        let diagnostic = Diagnostic::new(Code::UnknownName, name.span, format!("unknown name `{spelt}`"));
        let diagnostic = if self.has_local(&name.key) {
            diagnostic.suggest(name.span, format!("LOCAL.{spelt}"))
        } else if FORMS.iter().any(|form| form.eq_ignore_ascii_case(spelt)) || self.is_group(&name.key) {
            diagnostic.help(format!("`{spelt}` is not a value by itself: something must follow it"))
        } else {
            let global = self.nearest_global(name);
            let methods = self.owner.iter().flat_map(|owner| self.resolver.members[*owner].methods.keys().copied());
            diagnostic.suggest_among(name, self.variables_in_scope().chain(methods).chain(global))
        };
        self.fail(diagnostic)
    }

    pub(super) fn unknown_member(&mut self, name: &'a Name, may_mean_entry: bool) -> Expr {
        let message = format!("objects have no property, verb or function `{}`", self.spelling(name));
        let diagnostic = Diagnostic::new(Code::UnknownMember, name.span, message);
        let diagnostic = if library().functions.contains_key(&name.key) {
            diagnostic.help(format!("`{0}` takes its operand in brackets: `{0}(x)`", self.spelling(name)))
        } else {
            let global = self.nearest_global(name).filter(|meant| self.is_function(&meant.to_lowercase()));
            let diagnostic = match may_mean_entry {
                true => diagnostic.help(format!("an entry of a table is written `[\"{}\"]`", self.spelling(name))),
                false => diagnostic,
            };
            diagnostic.suggest_among(name, object_names().chain(["TAG", "TAG0", "CTAG", "CTAG0"]).chain(global))
        };
        self.fail(diagnostic)
    }

    pub(super) fn unknown_defname(&mut self, name: &'a Name) -> Expr {
        let message = format!("unknown defname `{}`", self.spelling(name));
        let meant = self.nearest_global(name);
        self.fail(Diagnostic::new(Code::UnknownName, name.span, message).suggest_among(name, meant))
    }

    fn nearest_global(&mut self, name: &'a Name) -> Option<&'a str> {
        let (globals, library, known) = (self.resolver.globals, library(), &mut self.resolver.suggestions);
        if known.len() >= MOST_SEARCHES {
            return known.get(name.key.as_str()).copied().flatten();
        }
        *known.entry(&name.key).or_insert_with(|| {
            let scripts =
                globals.function_ids.keys().chain(globals.definition_ids.keys()).chain(globals.defnames.keys());
            let built_in = (library.functions.values().map(|function| function.name))
                .chain(library.ambients.values().map(|ambient| ambient.name))
                .chain(library.constants.values().map(|constant| constant.name));
            closest(&name.key, scripts.copied().chain(built_in).chain(object_names()).chain(FORMS))
        })
    }
}

fn object_names<'a>() -> impl Iterator<Item = &'a str> {
    let properties = library().properties.values().map(|property| property.name);
    properties.chain(library().verbs.values().map(|verb| verb.name))
}
