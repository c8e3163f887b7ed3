//! Renaming, which must not change what any name means.
//!
//! The rules of lookup are not restated here. The renamed scripts are compiled, and the rename is
//! refused unless their names fall into the same groups as before.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use serde_json::{Value, json};
use torus_vm::TagScope;

use super::words;
use crate::Diagnostic;
use crate::lsp::model::{Analysis, Cursor};
use crate::lsp::wire::Refusal;
use crate::names::{Meaning, Mention, library};
use crate::source::{FileId, Sources, Span};
use crate::syntax::ast::BlockKind;
use crate::syntax::{self, Token, is_word_char};

pub(crate) fn prepare_rename(cursor: Cursor<'_>) -> Result<Value, Refusal> {
    let span = subject(cursor)?.name.span;
    Ok(json!({ "range": cursor.view.range(span), "placeholder": cursor.view.analysis().sources.text(span) }))
}

/// The edits, and what the author should know before saving them.
pub(crate) fn rename(cursor: Cursor<'_>, new_name: &str) -> Result<(Value, Option<String>), Refusal> {
    let (subject, view) = (subject(cursor)?, cursor.view);
    let analysis = view.analysis();
    check_spelling(new_name, subject.meaning)?;
    check_all_is_read(analysis, subject)?;
    let places: Vec<_> = analysis.mentions_of(subject).map(|it| it.name.span).collect();
    check_meanings(analysis, &places, new_name)?;

    let mut changes = BTreeMap::<_, Vec<_>>::new();
    for span in places {
        changes.entry(view.project.uri(span.file)).or_default().push(view.edit(span, new_name));
    }
    let is_saved = match subject.meaning {
        Meaning::Tag(scope) => scope != TagScope::Ctag,
        _ => analysis.targets(subject).any(|it| it.meaning == Meaning::Definition && it.kind != BlockKind::Dialog),
    };
    let old_name = analysis.sources.text(subject.name.span);
    let caution = (is_saved && new_name.to_lowercase() != subject.name.key)
        .then(|| format!("Only the scripts are changed: a world that has been saved still says `{old_name}`."));
    Ok((json!({ "changes": changes }), caution))
}

fn subject(cursor: Cursor<'_>) -> Result<&Mention, Refusal> {
    use Meaning::*;
    let mention = cursor.mention().ok_or_else(|| Refusal::because("there is no known name here to rename"))?;
    let spelt = cursor.view.analysis().sources.text(mention.name.span);
    match mention.meaning {
        Test if !spelt.chars().all(is_word_char) => {
            Err(Refusal::because("nothing refers to a test: just edit its name"))
        }
        Variable(_) | Local(_) | Tag(_) | Trait | Function | Test | Defname | Group | Method => Ok(mention),
        // A `TYPEDEF` may add triggers to a built-in type.
        Definition if !library().constants.contains_key(&mention.name.key) => Ok(mention),
        _ => Err(Refusal::because(format!("`{spelt}` is built in, so it cannot be renamed"))),
    }
}

fn check_spelling(name: &str, meaning: Meaning) -> Result<(), Refusal> {
    let is_word = name.starts_with(|c: char| c.is_alphabetic() || c == '_') && name.chars().all(is_word_char);
    if !is_word {
        return Err(Refusal::because(format!(
            "`{name}` is not a name: use letters, digits and `_`, and start with no digit"
        )));
    }
    let follows_dot = matches!(meaning, Meaning::Tag(_) | Meaning::Local(_) | Meaning::Trait);
    let lexemes = syntax::lexemes(name, Span::new(FileId::default(), 0..name.len()));
    if !follows_dot && (lexemes.iter().any(|lexeme| lexeme.token != Token::Name) || words::find(name).is_some()) {
        return Err(Refusal::because(format!("`{name}` is a word of the language")));
    }
    Ok(())
}

/// A use may be hiding in a statement that could not be read, or in a block that is declared twice.
fn check_all_is_read(analysis: &Analysis, subject: &Mention) -> Result<(), Refusal> {
    let home = match subject.meaning {
        Meaning::Variable(first) | Meaning::Local(first) => Some(first),
        _ => None,
    };
    let mut errors = analysis.errors().map(|error| error.span).peekable();
    for (id, file) in analysis.sources.files() {
        while errors.next_if(|error| error.file < id).is_some() {}
        let sections =
            if errors.peek().is_some_and(|it| it.file == id) { syntax::sections(id, &file.text) } else { Vec::new() };
        for section in sections {
            let whole = section.header.to(section.body);
            let holds = |span: &Span| span.file == id && (whole.start..=whole.end).contains(&span.start);
            let Some(error) = std::iter::from_fn(|| errors.next_if(holds)).last() else { continue };
            let is_unread = |span: &Span| {
                file.text[span.range()].trim_matches('"').to_lowercase() == subject.name.key
                    && analysis.mention_at(id, span.start + 1).is_none()
            };
            let mut words =
                syntax::lexemes(&file.text, Span { start: section.keyword.end, ..whole }).into_iter().map(|it| it.span);
            if let Some(word) = words.find(is_unread).filter(|_| home.as_ref().is_none_or(holds)) {
                let (spelt, place) = (analysis.sources.text(word), place(analysis, word));
                let line = analysis.sources.line(error);
                return Err(Refusal::because(format!(
                    "mend the error on line {line} first: it hides what `{spelt}` means at {place}"
                )));
            }
        }
    }
    Ok(())
}

/// `places` are in reading order.
fn check_meanings(before: &Analysis, places: &[Span], new_name: &str) -> Result<(), Refusal> {
    let mut sources = Sources::new();
    for (id, file) in before.sources.files() {
        let (mut text, mut copied) = ("\u{FEFF}".to_owned(), 0);
        for span in places.iter().filter(|span| span.file == id) {
            text.extend([&file.text[copied..span.start as usize], new_name]);
            copied = span.end as usize;
        }
        sources.add(&file.name, text + &file.text[copied..]);
    }
    let after = Analysis::new(sources);

    let (mut forth, mut back) = (HashMap::default(), HashMap::default());
    let (mut pending, mut shift, mut file) = (places.iter().peekable(), 0_i64, FileId::default());
    for old in &before.mentions {
        let span = old.name.span;
        if std::mem::replace(&mut file, span.file) != span.file {
            shift = 0;
        }
        let new = after.mention_at(file, (i64::from(span.start) + shift) as u32);
        let is_renamed = pending.next_if_eq(&&span).is_some();
        if is_renamed {
            shift += new_name.len() as i64 - span.range().len() as i64;
        }
        let is_quoted = before.sources.file(file).text[..span.start as usize].ends_with('"');
        let (was, is) = ((old.meaning, &old.name.key), new.map(|new| (new.meaning, &new.name.key)));
        let holds = match is {
            Some(is) => *forth.entry(was).or_insert(is) == is && *back.entry(is).or_insert(was) == was,
            // A string is not taken for a name unless it has a `_`, but it works as one all the same.
            None => is_renamed && is_quoted,
        };
        if !holds {
            return Err(Refusal::because(format!("`{new_name}` is taken: it would clash at {}", place(before, span))));
        }
    }
    let identity = |analysis: &Analysis, it: &Diagnostic| (it.code, it.span.file, analysis.sources.line(it.span));
    let known: HashSet<_> = before.errors().map(|error| identity(before, error)).collect();
    match after.errors().find(|error| !known.contains(&identity(&after, error))) {
        Some(error) => Err(Refusal::because(format!(
            "`{new_name}` would cause an error at {}: {}",
            place(&after, error.span),
            error.message()
        ))),
        None => Ok(()),
    }
}

fn place(analysis: &Analysis, span: Span) -> String {
    format!("{}:{}", analysis.sources.name(span.file), analysis.sources.line(span))
}
