//! What each definition has, once `inherit` is followed.

use std::collections::BTreeMap;

use super::globals::Globals;
use super::spelling::search_limit;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::{self, BlockKind, Member, Name};

/// Each level copies the members of those above it.
const MAX_INHERITANCE_DEPTH: usize = 100;

/// A definition's members. Its own win over inherited ones, and a later base over an earlier.
#[derive(Clone, Default)]
pub(super) struct Members<'a> {
    /// In the order that they are inherited.
    pub(super) bases: Vec<usize>,
    /// Every statement of each key, all from one definition.
    pub(super) settings: BTreeMap<&'a str, Vec<&'a ast::Setting>>,
    pub(super) triggers: BTreeMap<&'a str, Handler<'a>>,
    pub(super) methods: BTreeMap<&'a str, Handler<'a>>,
    /// Greater than that of each base.
    pub(super) depth: usize,
}

/// A trigger or a method.
#[derive(Clone, Copy)]
pub(super) struct Handler<'a> {
    pub(super) name: &'a Name,
    pub(super) code: &'a ast::Code,
    pub(super) is_trigger: bool,
    /// The definition that it is written in.
    pub(super) home: usize,
}

pub(super) fn flatten<'a>(globals: &Globals<'a>, diagnostics: &mut Vec<Diagnostic>) -> Vec<Members<'a>> {
    let mut flattener =
        Flattener { globals, diagnostics, done: vec![None; globals.definitions.len()], open: Vec::new() };
    (0..globals.definitions.len()).for_each(|id| flattener.visit(id));
    flattener.done.into_iter().flatten().collect()
}

pub(crate) fn can_inherit(kind: BlockKind) -> bool {
    matches!(
        kind,
        BlockKind::Events | BlockKind::Typedef | BlockKind::Itemdef | BlockKind::Chardef | BlockKind::Areadef
    )
}

struct Flattener<'g, 'a> {
    globals: &'g Globals<'a>,
    diagnostics: &'g mut Vec<Diagnostic>,
    done: Vec<Option<Members<'a>>>,
    /// The definitions whose bases are being visited.
    open: Vec<usize>,
}

impl<'a> Flattener<'_, 'a> {
    fn visit(&mut self, id: usize) {
        if self.done[id].is_some() {
            return;
        }
        let definition = &self.globals.definitions[id];
        let mut members = Members::default();
        self.open.push(id);
        for member in definition.members.iter().filter(|_| can_inherit(definition.kind)) {
            if let Member::Inherit(base) = member
                && let Err(diagnostic) = self.inherit(&mut members, base)
            {
                self.diagnostics.push(*diagnostic);
            }
        }
        self.open.pop();
        let mut settings = BTreeMap::<_, Vec<_>>::new();
        for member in &definition.members {
            let handler = |name, code, is_trigger| Handler { name, code, is_trigger, home: id };
            match member {
                Member::Setting(setting) => settings.entry(setting.name.key.as_str()).or_default().push(setting),
                Member::Trigger(name, code) => drop(members.triggers.insert(&name.key, handler(name, code, true))),
                Member::Method(name, code) => drop(members.methods.insert(&name.key, handler(name, code, false))),
                Member::Inherit(_) | Member::Buttons { .. } | Member::Page { .. } => {}
            }
        }
        members.settings.extend(settings);
        self.done[id] = Some(members);
    }

    fn inherit(&mut self, members: &mut Members<'a>, name: &Name) -> Result<(), Box<Diagnostic>> {
        let error = |code, message: String| Diagnostic::new(code, name.span, message);
        let too_deep = || error(Code::TooLarge, format!("inheritance nests more than {MAX_INHERITANCE_DEPTH} deep"));
        let Some((id, _)) = self.globals.definition(&name.key).filter(|(_, base)| can_inherit(base.kind)) else {
            if self.globals.is_unreadable(&name.key) {
                return Ok(());
            }
            let bases = self.globals.definitions.iter().filter(|base| can_inherit(base.kind));
            let message = format!("there is no definition `{}` to inherit from", name.key);
            return Err(error(Code::UnknownBase, message)
                .suggest_among(name, bases.map(|base| &*base.name.key).take(search_limit(self.diagnostics)))
                .into());
        };
        if self.open.contains(&id) {
            return Err(error(Code::Cycle, format!("`{}` inherits from itself", name.key)).into());
        }
        if self.open.len() > MAX_INHERITANCE_DEPTH {
            return Err(too_deep().into());
        }
        self.visit(id);
        let base = self.done[id].as_ref().filter(|base| base.depth < MAX_INHERITANCE_DEPTH).ok_or_else(too_deep)?;
        members.bases.push(id);
        members.depth = members.depth.max(base.depth + 1);
        members.settings.extend(base.settings.clone());
        members.triggers.extend(&base.triggers);
        members.methods.extend(&base.methods);
        Ok(())
    }
}
