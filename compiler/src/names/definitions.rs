//! Definitions: their triggers, methods, buttons and pages.

use foldhash::HashMap;
use torus_vm::{Str, StrVec};

use super::body::{Job, Role};
use super::globals::{Definition, duplicate};
use super::inheritance::{Handler, can_inherit};
use super::{Resolver, library};
use crate::diagnostic::{Code, Diagnostic};
use crate::hir::{self, Fixed};
use crate::source::Span;
use crate::syntax::ast::{self, BlockKind, Member, Name};

impl<'a> Resolver<'a> {
    pub(super) fn definitions(&mut self) -> Vec<hir::Definition> {
        let all = &self.globals.definitions;
        // Each handler is resolved where it is written first, to learn whether its heirs can share it.
        for (id, definition) in all.iter().enumerate() {
            self.check_members(definition);
            for handler in self.handlers(id).into_iter().filter(|handler| handler.home == id) {
                self.handler_body(handler, id);
            }
        }
        self.drain_queue();
        let definitions = all.iter().enumerate().map(|(id, definition)| self.definition(id, definition)).collect();
        self.drain_queue();
        definitions
    }

    fn handlers(&self, id: usize) -> Vec<Handler<'a>> {
        self.members[id].triggers.values().chain(self.members[id].methods.values()).copied().collect()
    }

    fn definition(&mut self, id: usize, definition: &'a Definition<'a>) -> hir::Definition {
        let &Definition { kind, name, code, damaged, .. } = definition;
        let spelt = self.sources.text(name.span);
        let mut resolved = hir::Definition {
            kind,
            name: name.key.clone(),
            header: name.span,
            settings: self.settings(id),
            triggers: Vec::new(),
            methods: Vec::new(),
            body: code.map(|code| self.enqueue(Job::new(spelt.into(), name.span, code, Role::Function, damaged))),
            buttons: Vec::new(),
        };
        for handler in self.handlers(id) {
            let list = if handler.is_trigger { &mut resolved.triggers } else { &mut resolved.methods };
            list.push((handler.name.key.clone(), self.handler_body(handler, id)));
        }
        for member in &definition.members {
            match member {
                Member::Buttons { first, last, span, code } => {
                    let first = self.integer(first, "a button's number").unwrap_or_default();
                    let last = last.as_ref().and_then(|last| self.integer(last, "a button's number")).unwrap_or(first);
                    let job = Job::new(format!("{spelt} button {first}"), *span, code, Role::Trigger, damaged);
                    resolved.buttons.push((first.min(last), first.max(last), self.enqueue(job)));
                }
                Member::Page { number, lines, .. } => {
                    let lines: StrVec = lines.iter().map(|line| Str::from(line.as_str())).collect();
                    let value = Fixed::Constant(lines.into());
                    resolved.settings.push(hir::Setting { key: "page".into(), index: Some(*number), value });
                }
                _ => {}
            }
        }
        resolved
    }

    fn check_members(&mut self, definition: &Definition<'a>) {
        let kind = definition.kind;
        let mut declared = HashMap::<(bool, &str), Span>::default();
        for member in &definition.members {
            let (span, what, belongs) = match member {
                // A line that could not be read may not be meant as a setting at all.
                Member::Setting(ast::Setting { value: ast::Expr { kind: ast::ExprKind::Error, .. }, .. }) => continue,
                Member::Setting(setting) => (setting.name.span, "a setting", kind != BlockKind::Dialog),
                Member::Inherit(base) => (base.span, "`inherit`", can_inherit(kind)),
                Member::Trigger(name, _) => (name.span, "a trigger", can_inherit(kind)),
                Member::Method(name, _) => (name.span, "a method", can_inherit(kind)),
                Member::Buttons { span, .. } => (*span, "a button's handler", kind == BlockKind::Dialog),
                Member::Page { span, .. } => (*span, "a page", kind == BlockKind::Book),
            };
            if !belongs {
                let block = if kind == BlockKind::Dialog { BlockKind::ButtonEvents } else { kind }.keyword();
                self.report(Diagnostic::new(Code::MisplacedMember, span, format!("{what} cannot be in `[{block}]`")));
                continue;
            }
            match member {
                Member::Setting(setting) => self.check_key(setting, kind),
                Member::Trigger(name, _) | Member::Method(name, _) => {
                    let is_trigger = matches!(member, Member::Trigger(..));
                    if let Some(first) = declared.insert((is_trigger, &name.key), name.span) {
                        self.report(duplicate(name.span, first, self.sources));
                    } else if is_trigger {
                        self.check_trigger(name);
                    }
                }
                _ => {}
            }
        }
    }

    fn check_trigger(&mut self, name: &Name) {
        let triggers = &library().triggers;
        if !triggers.contains_key(&name.key) {
            let spelt = self.sources.text(name.span).trim_start_matches('@');
            let warning =
                Diagnostic::new(Code::UnknownTrigger, name.span, format!("the game fires no trigger `@{spelt}`"));
            self.report(warning.suggest_among(name, triggers.values().map(|trigger| trigger.name)));
        }
    }

    fn check_key(&mut self, setting: &ast::Setting, kind: BlockKind) {
        let (name, block) = (&setting.name, kind.keyword());
        let tag = name.key.strip_prefix("tag.").filter(|tag| !tag.contains('.'));
        let is_first_tag = tag.is_some() && setting.index.is_none() && ["ITEMDEF", "CHARDEF"].contains(&block);
        let is_trait = name.key.strip_prefix("trait.").is_some_and(|key| !key.contains('.')) && setting.index.is_none();
        if !is_first_tag && !is_trait && !library().keys.get(&name.key).is_some_and(|key| key.blocks.contains(&block)) {
            let keys = library().keys.values().filter(|key| key.blocks.contains(&block)).map(|key| key.name);
            let message = format!("`[{block}]` has no setting `{}`", self.sources.text(name.span));
            self.report(Diagnostic::new(Code::UnknownKey, name.span, message).suggest_among(name, keys));
        }
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }
}
