//! One run of the compiler's passes, with all that they found kept.

use std::cell::OnceCell;

use compact_str::CompactString;
use foldhash::HashMap;

use super::declarations::{self, Declaration};
use super::inferred::Inferred;
use crate::compile::Typed;
use crate::diagnostic::{Diagnostic, Severity};
use crate::hir;
use crate::names::{Meaning, Mention, Record};
use crate::source::{FileId, Sources, Span};
use crate::syntax::{self, is_word_char};
use crate::types::Typing;

pub(crate) struct Analysis {
    pub(crate) sources: Sources,
    /// The very ones that `torusc check` gives.
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// Every name that means something, declarations too, in reading order. Each span is a bare word.
    pub(crate) mentions: Vec<Mention>,
    /// In reading order.
    pub(crate) declarations: Vec<Declaration>,
    declared: HashMap<(Meaning, CompactString), Vec<usize>>,
    pub(crate) program: hir::Program,
    pub(crate) record: Record,
    pub(super) typing: Typing,
    pub(super) inferred: OnceCell<Inferred>,
}

impl Analysis {
    pub(crate) fn new(sources: Sources) -> Self {
        let (mut record, mut blocks) = (Record::default(), Vec::new());
        let mut typed = Typed::new(syntax::parse(&sources), &sources, Some(&mut record), |tree| blocks = tree);
        let diagnostics = typed.check(&sources);

        let mut mentions = std::mem::take(&mut record.mentions);
        let declarations = declarations::gather(&blocks, &sources, &mut mentions);
        mentions.retain_mut(|mention| narrow(mention, &sources));
        // Of the accounts of one name, the first is from the definition that it is written in.
        mentions.sort_by_key(|mention| mention.name.span);
        mentions.dedup_by_key(|mention| mention.name.span);
        let mut declared = HashMap::<_, Vec<_>>::default();
        for (at, declaration) in declarations.iter().enumerate() {
            declared.entry((declaration.meaning, declaration.name.key.clone())).or_default().push(at);
        }
        Self {
            sources,
            diagnostics,
            mentions,
            declarations,
            declared,
            program: typed.scripts,
            record,
            typing: typed.typing,
            inferred: OnceCell::new(),
        }
    }

    /// The name that an offset is in, or just after.
    pub(crate) fn mention_at(&self, file: FileId, offset: u32) -> Option<&Mention> {
        let after = self.mentions.partition_point(|it| (it.name.span.file, it.name.span.start) <= (file, offset));
        self.mentions[..after].last().filter(|it| it.name.span.file == file && offset <= it.name.span.end)
    }

    pub(crate) fn mentions_of<'a>(&'a self, thing: &'a Mention) -> impl Iterator<Item = &'a Mention> {
        self.mentions.iter().filter(|other| other.meaning == thing.meaning && other.name.key == thing.name.key)
    }

    pub(crate) fn declared(&self, meaning: Meaning, key: &str) -> impl DoubleEndedIterator<Item = &Declaration> {
        self.declared.get(&(meaning, key.into())).into_iter().flatten().map(|&at| &self.declarations[at])
    }

    /// The declarations that a name may stand for.
    pub(crate) fn targets<'a>(
        &'a self,
        mention: &Mention,
    ) -> impl DoubleEndedIterator<Item = &'a Declaration> + use<'a> {
        let target = mention.target;
        let all = self.declared.get(&(mention.meaning, mention.name.key.clone())).into_iter().flatten();
        all.map(|&at| &self.declarations[at])
            .filter(move |it| target.is_none_or(|span| span.end == it.name.span.end && span.file == it.name.span.file))
    }

    pub(crate) fn is_declaration(&self, mention: &Mention) -> bool {
        match mention.meaning {
            Meaning::Variable(first) | Meaning::Local(first) => first == mention.name.span,
            _ => self.declaration_at(mention.name.span).is_some(),
        }
    }

    pub(crate) fn declaration_at(&self, name: Span) -> Option<&Declaration> {
        let at = self.declarations.binary_search_by_key(&name, |declaration| declaration.name.span).ok()?;
        Some(&self.declarations[at])
    }

    pub(crate) fn definition(&self, key: &str) -> Option<&hir::Definition> {
        self.program.definitions.iter().find(|definition| definition.name == key)
    }

    pub(crate) fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.severity() == Severity::Error)
    }
}

/// Takes the quotes off a name that is written as a string. One with escapes in it is dropped.
fn narrow(Mention { name, .. }: &mut Mention, sources: &Sources) -> bool {
    let text = sources.text(name.span);
    if text.starts_with(is_word_char) {
        return true;
    }
    let inside = text.trim_start_matches(['"', '@']);
    let word = inside.trim_end_matches('"');
    name.span.start += (text.len() - inside.len()) as u32;
    name.span.end = name.span.start + word.len() as u32;
    !word.is_empty() && word.chars().all(is_word_char)
}
