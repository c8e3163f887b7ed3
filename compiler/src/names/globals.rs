//! What the blocks declare.

use std::collections::hash_map::Entry;

use foldhash::{HashMap, HashSet};

use super::spelling::search_limit;
use crate::diagnostic::{Code, Diagnostic};
use crate::hir::BodyId;
use crate::source::{Sources, Span};
use crate::syntax::ast::{self, Block, BlockKind, Body, Member, Name, Setting};

#[derive(Default)]
pub(super) struct Globals<'a> {
    /// Each one's position is its [`BodyId`].
    pub(super) functions: Vec<Routine<'a>>,
    pub(super) function_ids: HashMap<&'a str, BodyId>,
    pub(super) tests: Vec<Routine<'a>>,
    pub(super) definitions: Vec<Definition<'a>>,
    pub(super) definition_ids: HashMap<&'a str, usize>,
    /// In the order that they are first stated.
    pub(super) defname_order: Vec<&'a str>,
    /// Every statement of each, in source order.
    pub(super) defnames: HashMap<&'a str, Vec<&'a Setting>>,
    pub(super) groups: HashMap<&'a str, HashSet<&'a str>>,
}

pub(super) struct Routine<'a> {
    pub(super) name: &'a Name,
    pub(super) code: &'a ast::Code,
    pub(super) damaged: bool,
}

pub(super) struct Definition<'a> {
    pub(super) kind: BlockKind,
    pub(super) name: &'a Name,
    /// A dialog's are those of its `BUTTONEVENTS`.
    pub(super) members: Vec<&'a Member>,
    pub(super) code: Option<&'a ast::Code>,
    pub(super) damaged: bool,
}

impl<'a> Globals<'a> {
    pub(super) fn gather(blocks: &'a [Block], sources: &Sources, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut globals = Self::default();
        // Functions, definitions and tests each have names of their own.
        let mut taken = HashMap::<(u8, &str), Span>::default();
        for block in blocks {
            if let Body::Defnames(settings) = &block.body {
                globals.add_defnames(block.name.as_ref(), settings);
            }
            let (Some(name), Body::Code(_) | Body::Members(_)) = (&block.name, &block.body) else { continue };
            let namespace = match block.kind {
                BlockKind::Function => 0,
                BlockKind::Test => 1,
                BlockKind::ButtonEvents => 2,
                _ => 3,
            };
            match taken.entry((namespace, &name.key)) {
                Entry::Occupied(first) => diagnostics.push(duplicate(name.span, *first.get(), sources)),
                Entry::Vacant(vacant) => {
                    vacant.insert(name.span);
                    globals.add(block, name);
                }
            }
        }
        for block in blocks.iter().filter(|block| block.kind == BlockKind::ButtonEvents) {
            diagnostics.extend(globals.add_buttons(block, sources, search_limit(diagnostics)));
        }
        globals
    }

    pub(super) fn definition(&self, name: &str) -> Option<(usize, &Definition<'a>)> {
        self.definition_ids.get(name).map(|&id| (id, &self.definitions[id]))
    }

    /// Whether the name is declared by something that could not be read, and so may be anything.
    pub(super) fn is_unreadable(&self, name: &str) -> bool {
        self.defnames.get(name).into_iter().flatten().any(|setting| matches!(setting.value.kind, ast::ExprKind::Error))
    }

    fn add(&mut self, block: &'a Block, name: &'a Name) {
        let (kind, damaged) = (block.kind, block.damaged);
        let (members, code) = match (&block.body, kind) {
            (Body::Code(code), BlockKind::Function) => {
                self.function_ids.insert(&name.key, BodyId(self.functions.len()));
                return self.functions.push(Routine { name, code, damaged });
            }
            (Body::Code(code), BlockKind::Test) => return self.tests.push(Routine { name, code, damaged }),
            (Body::Code(code), _) => (Vec::new(), Some(code)),
            (Body::Members(members), _) if kind != BlockKind::ButtonEvents => (members.iter().collect(), None),
            _ => return,
        };
        self.definition_ids.insert(&name.key, self.definitions.len());
        self.definitions.push(Definition { kind, name, members, code, damaged });
    }

    fn add_defnames(&mut self, group: Option<&'a Name>, settings: &'a [Setting]) {
        for setting in settings {
            let statements = self.defnames.entry(&setting.name.key).or_default();
            if statements.is_empty() {
                self.defname_order.push(&setting.name.key);
            }
            statements.push(setting);
        }
        if let Some(group) = group {
            self.groups.entry(&group.key).or_default().extend(settings.iter().map(|setting| setting.name.key.as_str()));
        }
    }

    fn add_buttons(&mut self, block: &'a Block, sources: &Sources, limit: usize) -> Option<Diagnostic> {
        let (Some(name), Body::Members(members)) = (&block.name, &block.body) else { return None };
        let is_dialog = |definition: &Definition<'_>| definition.kind == BlockKind::Dialog;
        if let Some(&id) = self.definition_ids.get(name.key.as_str()).filter(|id| is_dialog(&self.definitions[**id])) {
            self.definitions[id].members.extend(members);
            self.definitions[id].damaged |= block.damaged;
            return None;
        }
        let dialogs = self.definitions.iter().filter(|it| is_dialog(it)).map(|dialog| dialog.name.key.as_str());
        let message = format!("there is no `[DIALOG {}]` for these buttons", sources.text(name.span));
        Some(Diagnostic::new(Code::UnknownName, name.span, message).suggest_among(name, dialogs.take(limit)))
    }
}

pub(super) fn duplicate(again: Span, first: Span, sources: &Sources) -> Diagnostic {
    Diagnostic::new(Code::DuplicateName, again, format!("`{}` is declared twice", sources.text(again)))
        .label(again, "declared again here")
        .label(first, "first declared here")
}
