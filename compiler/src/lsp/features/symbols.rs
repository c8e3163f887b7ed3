//! The outline of a file, and the search for a name among all the scripts.

use serde_json::{Value, json};

use super::Client;
use super::completion::is_subsequence;
use crate::lsp::model::{Declaration, View, Workspace};
use crate::lsp::wire::Units;
use crate::names::Meaning;
use crate::source::Span;
use crate::syntax::ast::BlockKind;
use crate::syntax::{self, Lexeme, Section, Token};

const MOST_MATCHES: usize = 1000;

pub(crate) fn document_symbols(view: View<'_>, client: &Client) -> Value {
    let all = &view.analysis().declarations;
    let all = &all[all.partition_point(|it| it.name.span.file < view.file)..];
    let mut rest = &all[..all.partition_point(|it| it.name.span.file == view.file)];
    if !client.nests_symbols {
        return rest.iter().map(|declaration| flat(view, declaration)).collect();
    }
    let mut blocks = Vec::new();
    for section in syntax::sections(view.file, view.text()) {
        let own;
        (own, rest) = rest.split_at(rest.partition_point(|it| it.name.span.start < section.body.end));
        blocks.extend(block(view, section, own));
    }
    blocks.into()
}

pub(crate) fn workspace_symbols(workspace: &Workspace, units: Units, query: &str) -> Value {
    let query = query.to_lowercase().replace([' ', '@'], "");
    let mut found = Vec::new();
    for project in workspace.projects() {
        let is_wanted = |it: &&Declaration| !is_setting(it) && is_subsequence(&query, &it.name.key);
        found.extend(project.analysis.declarations.iter().filter(is_wanted).map(|declaration| (project, declaration)));
    }
    found.sort_by_key(|(_, it)| (it.name.key != query, !it.name.key.contains(&query)));
    found.truncate(MOST_MATCHES);
    found.into_iter().map(|(project, it)| flat(View { project, file: it.name.span.file, units }, it)).collect()
}

fn block(view: View<'_>, section: Section, declarations: &[Declaration]) -> Option<Value> {
    let (kind, text) = (section.kind?, view.text());
    let tokens = syntax::tokens_until(text, section, u32::MAX);
    let members = members(&tokens);
    let extent = |name: Span| {
        let member =
            members[members.partition_point(|it| it.end < name.end)..].first().filter(|it| it.start <= name.start);
        member.copied().unwrap_or(name)
    };
    let inner = declarations.iter().filter(|it| it.name.span.start >= section.body.start);
    let mut children: Vec<_> = inner
        .map(|it| {
            (it.name.span, symbol(view, &label(view, it), kind_of(it.meaning), extent(it.name.span), it.name.span))
        })
        .collect();
    for [word, _] in tokens.array_windows().filter(|[word, _]| word.token == Token::OnButton) {
        let whole = extent(word.span);
        let head = text[whole.range()].split(['{', '\n']).next().unwrap_or_default().trim();
        children.push((word.span, symbol(view, head, kind_of(Meaning::Trigger), whole, word.span)));
    }
    children.sort_by_key(|(span, _)| *span);

    let name = syntax::lexemes(text, Span { start: section.keyword.end, ..section.header }).into_iter().next();
    let name = name.filter(|it| matches!(it.token, Token::Name | Token::Str)).map_or(section.keyword, |it| it.span);
    let meaning = match kind {
        BlockKind::Function | BlockKind::Test => Meaning::Function,
        BlockKind::Defname | BlockKind::Typedefs | BlockKind::Resources => Meaning::Group,
        _ => Meaning::Definition,
    };
    let whole = tokens.last().map_or(section.header, |last| section.header.to(last.span));
    let mut block = symbol(view, unquoted(&text[name.range()]), kind_of(meaning), whole, name);
    block["detail"] = kind.keyword().into();
    block["children"] = children.into_iter().map(|(_, child)| child).collect();
    Some(block)
}

/// The extent of each statement or member that is in no braces.
fn members(tokens: &[Lexeme]) -> Vec<Span> {
    let mut depth = 0_usize;
    let ends_member = |lexeme: &Lexeme| {
        depth += usize::from(lexeme.token == Token::OpenBlock);
        depth = depth.saturating_sub(usize::from(lexeme.token == Token::CloseBlock));
        depth == 0 && lexeme.token.is_border()
    };
    tokens.split_inclusive(ends_member).filter_map(|all| Some(all.first()?.span.to(all.last()?.span))).collect()
}

fn symbol(view: View<'_>, name: &str, kind: u8, whole: Span, own: Span) -> Value {
    json!({ "name": name, "kind": kind, "range": view.range(whole), "selectionRange": view.range(own) })
}

fn flat(view: View<'_>, declaration: &Declaration) -> Value {
    let within = declaration.within.as_ref().map(|block| view.analysis().sources.text(block.span));
    json!({
        "name": label(view, declaration),
        "kind": kind_of(declaration.meaning),
        "location": view.location(declaration.name.span),
        "containerName": within.unwrap_or(declaration.kind.keyword()),
    })
}

fn label(view: View<'_>, declaration: &Declaration) -> String {
    let sign = if declaration.meaning == Meaning::Trigger { "@" } else { "" };
    format!("{sign}{}", unquoted(view.analysis().sources.text(declaration.key)))
}

/// Editors refuse a blank name, so such a one keeps its quotes.
fn unquoted(name: &str) -> &str {
    Some(name.trim_matches('"')).filter(|inside| !inside.trim().is_empty()).unwrap_or(name)
}

fn is_setting(declaration: &Declaration) -> bool {
    matches!(declaration.meaning, Meaning::Key | Meaning::Tag(_) | Meaning::Trait)
}

/// The protocol's `SymbolKind`.
fn kind_of(meaning: Meaning) -> u8 {
    match meaning {
        Meaning::Group => 3,
        Meaning::Definition => 5,
        Meaning::Method => 6,
        Meaning::Function | Meaning::Test => 12,
        Meaning::Defname => 14,
        Meaning::Trigger => 24,
        _ => 7,
    }
}
