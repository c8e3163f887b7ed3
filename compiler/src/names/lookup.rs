//! What a bare name means, and what a name after a dot means.

use torus_stdlib::game::{self, Ambient, Literal, POINT_FIELDS, Property};
use torus_vm::{TagScope, Value};

use super::body::{BodyResolver, Role};
use super::spelling::search_limit;
use super::{Meaning, library};
use crate::diagnostic::{Code, Diagnostic};
use crate::hir::{Expr, ExprKind, Fixed, Key, Tag, VarId};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind as Syntax, Name};

/// The word before a setting that is for scripts to read: `TRAIT.speed`.
const TRAIT: &str = "trait";

impl<'a> BodyResolver<'_, 'a> {
    pub(super) fn name(&mut self, name: &'a Name) -> Expr {
        let (library, span) = (library(), name.span);
        if let Some(var) = self.variable(name) {
            self.note_variable(name, var, Meaning::Variable);
            return self.read(var, span);
        }
        if let Some(ambient) = library.ambients.get(&name.key) {
            self.note(name, Meaning::Ambient);
            return self.ambient(ambient, span);
        }
        if name.key == "argv" {
            let all = self.gathered();
            return self.read(all, span);
        }
        if let Some(property) = self.own_property(name) {
            self.note(name, Meaning::Property);
            self.check_hiding(name, "property");
            let object = self.ambient(&game::SELF, span);
            return self.make(span, ExprKind::Property(property, object.into()));
        }
        if self.is_verb(name) || self.is_function(&name.key) || self.own_method(name).is_some() {
            return self.call(name, &[], span);
        }
        if let Some(value) = self.global_value(name) {
            return value;
        }
        if library.functions.contains_key(&name.key) { self.call(name, &[], span) } else { self.unknown_name(name) }
    }

    pub(super) fn member(&mut self, object: &'a ast::Expr, name: &'a Name, span: Span) -> Expr {
        if let Some(found) = self.qualified(object, name, span) {
            return found;
        }
        let object = self.expr(object);
        if let Some(property) = library().properties.get(&name.key).filter(|_| !self.yields_to_function(name)) {
            self.note(name, Meaning::Property);
            return self.make(span, ExprKind::Property(property, object.into()));
        }
        match POINT_FIELDS.iter().position(|field| name.key == field) {
            Some(field) => {
                self.note(name, Meaning::PointField);
                let key = Key { value: self.literal(name.span, field as i64), from_end: false };
                self.make(span, ExprKind::Index(object.into(), key.into()))
            }
            None => self.call_on(object, name, &[], span),
        }
    }

    /// `LOCAL.x`, a tag, `DEF.x`, `group.x` or `definition.key`, if `object.name` is one of those.
    fn qualified(&mut self, object: &'a ast::Expr, name: &'a Name, span: Span) -> Option<Expr> {
        let word = match &object.kind {
            Syntax::Name(word) if self.variable(word).is_none() => word,
            Syntax::Member(owner, word) if word.key == TRAIT && !self.is_function(TRAIT) && !self.is_prefix(owner) => {
                let owner = self.expr(owner);
                return Some(self.trait_of(owner, name, span));
            }
            Syntax::Member(owner, word) if !self.is_prefix(owner) => {
                let (scope, zero) = tag_word(&word.key).filter(|(scope, _)| *scope != TagScope::Var)?;
                self.note(name, Meaning::Tag(scope));
                let owner = self.expr(owner);
                return Some(self.tag(Tag { scope, owner, name: name.key.clone(), zero }, span));
            }
            _ => return None,
        };
        if let Some((scope, zero)) = tag_word(&word.key) {
            self.note(name, Meaning::Tag(scope));
            let owner = match scope {
                TagScope::Var => self.literal(word.span, Value::NULL),
                _ => self.make(word.span, ExprKind::Ambient(&game::SELF)),
            };
            return Some(self.tag(Tag { scope, owner, name: name.key.clone(), zero }, span));
        }
        let globals = self.resolver.globals;
        let group = globals.groups.get(word.key.as_str());
        Some(match word.key.as_str() {
            "local" if self.role == Role::Fixed => self.not_constant(span),
            "local" => {
                let var = self.local(name);
                self.note_variable(name, var, Meaning::Local);
                self.read(var, span)
            }
            "def" => self.defname_or_definition(name).unwrap_or_else(|| self.unknown_defname(name)),
            "def0" => self.defname_or_definition(name).unwrap_or_else(|| self.literal(span, 0)),
            TRAIT if !self.is_own_name(word) => {
                let owner = self.ambient(&game::SELF, word.span);
                self.trait_of(owner, name, span)
            }
            _ if group.is_some_and(|group| group.contains(name.key.as_str())) => {
                self.note(word, Meaning::Group);
                self.defname_or_definition(name)?
            }
            _ if self.is_object_name(word) => return None,
            _ => match (globals.definition(&word.key), group) {
                (Some((definition, _)), _) => self.setting_of(definition, word, name),
                (None, Some(group)) if !globals.defnames.contains_key(word.key.as_str()) => {
                    let message =
                        format!("the group `{}` has no defname `{}`", self.spelling(word), self.spelling(name));
                    self.fail(
                        Diagnostic::new(Code::UnknownMember, name.span, message)
                            .suggest_among(name, group.iter().copied().take(search_limit(self.resolver.diagnostics))),
                    )
                }
                _ => return None,
            },
        })
    }

    fn trait_of(&mut self, owner: Expr, name: &Name, span: Span) -> Expr {
        self.note(name, Meaning::Trait);
        let shard = self.ambient(&game::SERV, span);
        let key = self.literal(name.span, format!("{TRAIT}.{}", name.key).as_str());
        self.make(span, ExprKind::Verb(library().verbs["setting"], vec![shard, owner, key]))
    }

    fn setting_of(&mut self, definition: usize, word: &Name, key: &Name) -> Expr {
        let settings = &self.resolver.members[definition].settings;
        let plain =
            settings.get(key.key.as_str()).and_then(|all| all.iter().rfind(|setting| setting.index.is_none())).copied();
        self.note(word, Meaning::Definition);
        self.note_member(key, Meaning::Key, plain.map(|setting| setting.name.span));
        let block = self.resolver.globals.definitions[definition].kind.keyword();
        let keys = || library().keys.values().filter(|key| key.blocks.contains(&block)).map(|key| key.name);
        match plain {
            Some(setting) => {
                let fixed = self.resolver.setting(setting);
                self.fixed(fixed, word.span.to(key.span))
            }
            None if keys().any(|known| known.eq_ignore_ascii_case(&key.key)) => self.literal(key.span, Value::NULL),
            None => {
                let message =
                    format!("the definition `{}` has no setting `{}`", self.spelling(word), self.spelling(key));
                self.fail(Diagnostic::new(Code::UnknownMember, key.span, message).suggest_among(key, keys()))
            }
        }
    }

    /// A definition, a defname or a built-in constant.
    pub(super) fn global_value(&mut self, name: &Name) -> Option<Expr> {
        if self.resolver.globals.definition(&name.key).is_some() {
            self.note(name, Meaning::Definition);
            return Some(self.literal(name.span, name.key.as_str()));
        }
        self.defname_or_definition(name)
    }

    fn defname_or_definition(&mut self, name: &Name) -> Option<Expr> {
        if let Some(fixed) = self.resolver.defname(&name.key) {
            self.note(name, Meaning::Defname);
            return Some(self.fixed(fixed, name.span));
        }
        let (meaning, value) = match library().constants.get(&name.key).map(|constant| constant.value) {
            _ if self.resolver.globals.definition(&name.key).is_some() => {
                (Meaning::Definition, name.key.as_str().into())
            }
            Some(Literal::Int(number)) => (Meaning::Constant, Value::from(number)),
            Some(Literal::Str(text)) => (Meaning::Constant, text.into()),
            None => return None,
        };
        self.note(name, meaning);
        Some(self.literal(name.span, value))
    }

    fn fixed(&mut self, fixed: Fixed, span: Span) -> Expr {
        match fixed {
            Fixed::Constant(value) => self.literal(span, value),
            Fixed::Computed(body) => self.make(span, ExprKind::Call { body, receiver: None, arguments: Vec::new() }),
            Fixed::Unknown => self.poison(span),
        }
    }

    pub(super) fn read(&mut self, var: VarId, span: Span) -> Expr {
        self.variables[var.0].is_read = true;
        self.make(span, ExprKind::Var(var))
    }

    pub(super) fn ambient(&mut self, ambient: &'static Ambient, span: Span) -> Expr {
        match self.own_ambient(ambient) {
            Some(var) => self.read(var, span),
            None if self.role == Role::Fixed => self.not_constant(span),
            None => self.make(span, ExprKind::Ambient(ambient)),
        }
    }

    fn tag(&mut self, tag: Tag, span: Span) -> Expr {
        if self.role == Role::Fixed { self.not_constant(span) } else { self.make(span, ExprKind::Tag(tag.into())) }
    }

    fn not_constant(&mut self, span: Span) -> Expr {
        let message = format!("`{}` is known only while a script runs", self.resolver.sources.text(span));
        let help = "a defname or a setting may use numbers, text, dice, functions and other defnames";
        self.fail(Diagnostic::new(Code::NotConstant, span, message).help(help))
    }

    /// Warns where a property or a verb is chosen over the script's own function or defname.
    pub(super) fn check_hiding(&mut self, name: &Name, what: &str) {
        let globals = self.resolver.globals;
        let help = if what == "property" && globals.defnames.contains_key(name.key.as_str()) {
            format!("write `DEF.{0}` for the defname, or `SELF.{0}` for the {what}", self.spelling(name))
        } else if self.is_function(&name.key) {
            format!("rename the function, or write `SELF.{}` for the {what}", self.spelling(name))
        } else {
            return;
        };
        let message = format!("`{}` is the {what} of `SELF` here, which hides the script's own", self.spelling(name));
        self.resolver.report(Diagnostic::new(Code::HiddenName, name.span, message).help(help));
    }

    /// Whether `expr` is this word of the language, and no variable has taken the name.
    pub(super) fn is_form(&self, expr: &ast::Expr, word: &str) -> bool {
        matches!(&expr.kind, Syntax::Name(name) if name.key == word && self.variable(name).is_none())
    }

    /// Whether any name may follow `expr`, so that `LOCAL.tag.name` is not a tag.
    fn is_prefix(&self, expr: &ast::Expr) -> bool {
        let word = match &expr.kind {
            Syntax::Name(word) if self.variable(word).is_none() => word,
            Syntax::Member(_, word) => word,
            _ => return false,
        };
        tag_word(&word.key).is_some() || matches!(expr.kind, Syntax::Name(_)) && word.key == "local"
    }

    pub(super) fn is_function(&self, name: &str) -> bool {
        self.resolver.globals.function_ids.contains_key(name)
    }

    pub(super) fn is_group(&self, name: &str) -> bool {
        self.resolver.globals.groups.contains_key(name)
    }

    pub(super) fn is_verb(&self, name: &Name) -> bool {
        self.role != Role::Fixed && library().verbs.contains_key(&name.key) && !self.yields(name)
    }

    /// The property of `SELF` that a bare name means.
    pub(super) fn own_property(&self, name: &Name) -> Option<&'static Property> {
        library().properties.get(&name.key).copied().filter(|_| self.role != Role::Fixed && !self.yields(name))
    }

    fn yields(&self, name: &Name) -> bool {
        library().yielding.contains(name.key.as_str()) && self.is_own_name(name)
    }

    /// After a dot, only a function of the script's can be meant instead.
    pub(super) fn yields_to_function(&self, name: &Name) -> bool {
        library().yielding.contains(name.key.as_str()) && self.is_function(&name.key)
    }

    fn is_own_name(&self, name: &Name) -> bool {
        let globals = self.resolver.globals;
        self.is_function(&name.key)
            || self.is_group(&name.key)
            || self.own_method(name).is_some()
            || globals.defnames.contains_key(name.key.as_str())
            || globals.definition(&name.key).is_some()
    }

    /// Whether a bare name means something that comes before definitions and groups.
    fn is_object_name(&self, name: &Name) -> bool {
        let is_property = self.own_property(name).is_some();
        is_property || library().ambients.contains_key(&name.key) || self.is_verb(name) || self.is_function(&name.key)
    }
}

/// The scope that a word names, and whether its unset tags read as 0.
pub(crate) fn tag_word(word: &str) -> Option<(TagScope, bool)> {
    let scope = match word.strip_suffix('0').unwrap_or(word) {
        "tag" => TagScope::Tag,
        "ctag" => TagScope::Ctag,
        "var" => TagScope::Var,
        _ => return None,
    };
    Some((scope, word.ends_with('0')))
}
