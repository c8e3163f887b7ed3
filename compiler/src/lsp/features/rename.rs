//! Renaming, which must not change what any name means.
//!
//! The rules of lookup are not restated here. The renamed scripts are compiled, and the rename is
//! refused unless their names fall into the same groups as before.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use serde_json::{Value, json};
use torus_vm::TagScope;

use super::words;
use crate::diagnostic::{Code, Diagnostic};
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
    if let Some(span) = places.iter().find(|span| view.project.is_closed_in_code_page(span.file)) {
        let file = analysis.sources.name(span.file);
        return Err(Refusal::because(format!(
            "open {file} in its own encoding first: it is not Unicode, and an edit might garble it"
        )));
    }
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
    let errors: Vec<_> = analysis.errors().collect();
    if let Some(error) = errors.iter().find(|error| home.is_none() && error.code == Code::Unreadable) {
        return Err(Refusal::because(format!("mend {} first: {}", place(analysis, error.span), error.message())));
    }
    for errors in errors.chunk_by(|one, next| one.span.file == next.span.file) {
        let file = errors[0].span.file;
        let text = &analysis.sources.file(file).text;
        let is_unread = |word: &Span| {
            text[word.range()].trim_matches('"').to_lowercase() == subject.name.key
                && analysis.mention_at(file, word.start + 1).is_none()
        };
        for section in syntax::sections(file, text) {
            let whole = section.header.to(section.body);
            let holds = |span: Span| span.file == file && (whole.start..=whole.end).contains(&span.start);
            let first = errors.get(errors.partition_point(|error| error.span.start < whole.start));
            let Some(error) = first.filter(|error| holds(error.span) && home.is_none_or(holds)) else { continue };
            let words = syntax::lexemes(text, Span { start: section.keyword.end, ..whole });
            if let Some(word) = words.iter().map(|word| word.span).find(is_unread) {
                let (line, spelt) = (analysis.sources.line(error.span), &text[word.range()]);
                let hidden = format!("it hides what `{spelt}` means at {}", place(analysis, word));
                return Err(Refusal::because(format!("mend the error on line {line} first: {hidden}")));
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
    if optional_reads(&after) > optional_reads(before) {
        return Err(Refusal::because(format!("`{new_name}` is taken: a script reads `DEF0.{new_name}`")));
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

/// How many `DEF0.name` find something. One that does not is no mistake, and a rename could bring it to life.
fn optional_reads(analysis: &Analysis) -> usize {
    let follows_def0 = |span: Span| {
        let before = &analysis.sources.file(span.file).text[..span.start as usize];
        before
            .strip_suffix('.')
            .and_then(|it| it.rsplit(|c| !is_word_char(c)).next())
            .is_some_and(|word| word.eq_ignore_ascii_case("def0"))
    };
    analysis.mentions.iter().filter(|mention| follows_def0(mention.name.span)).count()
}

fn place(analysis: &Analysis, span: Span) -> String {
    format!("{}:{}", analysis.sources.name(span.file), analysis.sources.line(span))
}
