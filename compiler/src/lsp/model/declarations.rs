//! What the blocks and their members declare.

use foldhash::HashSet;
use torus_vm::TagScope;

use crate::names::{Meaning, Mention, library};
use crate::source::{Sources, Span};
use crate::syntax::ast::{Block, BlockKind, Body, Code, Member, Name};
use crate::syntax::is_word_char;

/// A block's name, a defname, a setting, a trigger or a method.
pub(crate) struct Declaration {
    pub(crate) name: Name,
    pub(crate) meaning: Meaning,
    /// The kind of block that it is, or is in.
    pub(crate) kind: BlockKind,
    /// The name of the block that it is in.
    pub(crate) within: Option<Name>,
    pub(crate) params: Vec<Span>,
    /// The whole of a setting's key, by which its value is recorded.
    pub(crate) key: Span,
}

/// Adds each declaration to `mentions` too, with the uses of names that are outside expressions.
pub(super) fn gather(blocks: &[Block], sources: &Sources, mentions: &mut Vec<Mention>) -> Vec<Declaration> {
    let definitions = blocks.iter().filter(|block| meaning_of(block.kind) == Some(Meaning::Definition));
    let definitions: HashSet<_> = definitions.filter_map(|block| Some(&block.name.as_ref()?.key)).collect();
    let mut declarations = Vec::new();
    for block in blocks {
        let mut declare = |name: &Name, meaning, within: Option<&Name>, code: Option<&Code>, key| {
            let params = code.iter().flat_map(|code| &code.params).map(|param| param.name.span).collect();
            // What stands in for a block of an unknown kind has the whole header for its name.
            if !sources.text(name.span).starts_with('[') {
                let (name, within) = (name.clone(), within.cloned());
                declarations.push(Declaration { name, meaning, kind: block.kind, within, params, key });
            }
        };
        let mut refer = |name: &Name| {
            let is_known = definitions.contains(&name.key);
            mentions.extend(is_known.then(|| Mention {
                name: name.clone(),
                meaning: Meaning::Definition,
                target: None,
            }));
        };
        let within = block.name.as_ref();
        match (within, meaning_of(block.kind), &block.body) {
            (Some(name), Some(meaning), Body::Code(code)) => declare(name, meaning, None, Some(code), name.span),
            (Some(name), Some(meaning), _) => declare(name, meaning, None, None, name.span),
            (Some(dialog), None, Body::Members(_)) => refer(dialog),
            _ => {}
        }
        match &block.body {
            Body::Defnames(all) => {
                all.iter().for_each(|it| declare(&it.name, Meaning::Defname, within, None, it.name.span))
            }
            Body::Members(members) => {
                for member in members {
                    match member {
                        Member::Trigger(name, _) => declare(name, Meaning::Trigger, within, None, name.span),
                        Member::Method(name, code) => declare(name, Meaning::Method, within, Some(code), name.span),
                        Member::Setting(it) if let Some((name, meaning)) = setting(&it.name, sources) => {
                            declare(&name, meaning, within, None, it.name.span);
                        }
                        Member::Inherit(base) => refer(base),
                        Member::Setting(_) | Member::Buttons { .. } | Member::Page { .. } => {}
                    }
                }
            }
            Body::Code(_) | Body::Resources => {}
        }
    }
    declarations.sort_by_key(|declaration| declaration.name.span);
    mentions.extend(declarations.iter().map(|it| {
        let is_one_of_many = matches!(it.meaning, Meaning::Method | Meaning::Key | Meaning::Trigger);
        Mention { name: it.name.clone(), meaning: it.meaning, target: is_one_of_many.then_some(it.name.span) }
    }));
    declarations
}

/// What the name in a header is, if the header declares it.
fn meaning_of(kind: BlockKind) -> Option<Meaning> {
    match kind {
        BlockKind::Resources | BlockKind::ButtonEvents => None,
        BlockKind::Defname | BlockKind::Typedefs => Some(Meaning::Group),
        BlockKind::Function => Some(Meaning::Function),
        BlockKind::Test => Some(Meaning::Test),
        _ => Some(Meaning::Definition),
    }
}

/// The last word of a setting's key, and what it names.
fn setting(key: &Name, sources: &Sources) -> Option<(Name, Meaning)> {
    let (meaning, word) = match key.key.split_once('.') {
        Some(("tag", word)) => (Meaning::Tag(TagScope::Tag), word),
        Some(("trait", word)) => (Meaning::Trait, word),
        None if library().keys.contains_key(&key.key) => (Meaning::Key, key.key.as_str()),
        _ => return None,
    };
    let before = sources.text(key.span).trim_end_matches(is_word_char).len() as u32;
    Some((Name { key: word.into(), span: Span { start: key.span.start + before, ..key.span } }, meaning))
}
