//! Recognising SphereServer's own script language in a block that does not parse.
//!
//! Such a block would draw an error on every line. It gets one instead, which shows the TSCP form
//! of the author's own lines.

use super::ast::{Body, Expr, ExprKind, Setting, Stmt, StmtKind};
use super::grammar::named;
use super::literal::abridged;
use super::outline::{comment_end, is_word_char, string_end};
use super::roles::Content;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

/// The forms that only Sphere has, the most telling first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Form {
    /// `ON=@DClick`.
    Trigger,
    /// `<SRC.NAME>`.
    Substitution,
    /// `ENDIF`.
    End,
    /// `NAME=bread loaf` or `SRC.SYSMESSAGE Hello`.
    Unquoted,
    /// `ID=0103b` or `SRC.SOUND 87`.
    Unended,
}

/// A line without its comments and the blanks around it.
#[derive(Clone, Copy)]
struct Line<'a> {
    text: &'a str,
    span: Span,
}

/// Replaces the diagnostics that Sphere's syntax accounts for by one that names it.
pub(super) fn recognise(text: &str, span: Span, content: Content, body: &mut Body, diagnostics: &mut Vec<Diagnostic>) {
    let lines = lines(text, span);
    let ends_as_tscp = |line: &&Line<'_>| line.text.contains(';') || line.text.ends_with('{') || line.text == "}";
    let tscp_lines = lines.iter().filter(ends_as_tscp).count();
    let may_be_unquoted = tscp_lines == 0 && content != Content::Expression;
    let mut finds: Vec<_> = lines.iter().filter_map(|&line| find(line, content, may_be_unquoted)).collect();
    if finds.is_empty() {
        return;
    }
    if tscp_lines * 2 < lines.len() {
        diagnostics.clear();
        salvage(&lines, span, body);
    } else {
        let mut tainted: Vec<_> = finds.iter().map(|(_, span, _)| *span).collect();
        tainted.iter_mut().for_each(|span| *span = lines[lines.partition_point(|line| line.span.end < span.end)].span);
        let is_tainted =
            |at: u32| tainted.get(tainted.partition_point(|line| line.end < at)).is_some_and(|l| l.start <= at);
        // Without its braces, a trigger or a branch upsets all that follows it.
        let upsets_structure = finds.iter().any(|(form, ..)| *form != Form::Substitution);
        let before = diagnostics.len();
        diagnostics.retain(|diagnostic| !upsets_structure && !is_tainted(diagnostic.span.start));
        if diagnostics.len() == before {
            return;
        }
    }
    finds.sort_by_key(|&(form, span, _)| (form, span));
    finds.dedup_by_key(|(form, ..)| *form);
    let (_, span, tscp) = &finds[0];
    let message = format!("`{}` is Sphere's own syntax; in TSCP write `{tscp}`", abridged(&text[span.range()]));
    let diagnostic = Diagnostic::new(Code::SphereSyntax, *span, message).help(
        "in TSCP a statement ends with `;`, bodies go in braces, arguments in brackets and text in quotes, \
         and a value needs no `< >`",
    );
    diagnostics
        .push(finds.iter().fold(diagnostic, |all, (_, span, tscp)| all.label(*span, format!("in TSCP: `{tscp}`"))));
}

/// A warning for a string such as `"Hello, <SRC.NAME>"`, which Sphere would fill in. Only its own
/// prefixes count, as a gump's HTML looks much the same.
pub(crate) fn unfilled_string(quoted: &str, span: Span) -> Option<Diagnostic> {
    const PREFIXES: [&str; 13] =
        ["src", "act", "argo", "obj", "serv", "local", "dlocal", "tag", "tag0", "ctag", "ctag0", "var", "def"];
    let (start, path) = quoted.match_indices('<').find_map(|(start, _)| {
        let path = leading(&quoted[start + 1..], is_path_char);
        let (prefix, _) = path.split_once('.')?;
        let is_closed = quoted[start + 1 + path.len()..].starts_with('>');
        (is_closed && PREFIXES.iter().any(|known| known.eq_ignore_ascii_case(prefix))).then_some((start, path))
    })?;
    let start = span.start as usize + start;
    let span = Span::new(span.file, start..start + path.len() + 2);
    let path = abridged(path);
    let message = format!("`<{path}>` is Sphere's own syntax: in a TSCP string it stays as it is");
    Some(Diagnostic::new(Code::UnfilledString, span, message).help(format!("join the value on: `\"...\" + {path}`")))
}

/// Keeps only what other blocks may rely on: the names of defnames.
fn salvage(lines: &[Line<'_>], span: Span, body: &mut Body) {
    match body {
        Body::Defnames(settings) => {
            let setting = |line: &Line<'_>| {
                let name = named(leading(line.text, is_word_char), line.span);
                Setting { name, index: None, value: Expr { kind: ExprKind::Error, span: line.span } }
            };
            *settings = lines.iter().map(setting).collect();
        }
        Body::Code(code) => code.statements = vec![Stmt { kind: StmtKind::Error, span }],
        Body::Members(members) => members.clear(),
        Body::Resources => {}
    }
}

fn lines(text: &str, body: Span) -> Vec<Line<'_>> {
    let text = &text[..body.end as usize];
    let mut lines = Vec::new();
    let mut at = body.start as usize;
    while at < text.len() {
        let start = at;
        while at < text.len() && text.as_bytes()[at] != b'\n' && comment_end(text, at).is_none() {
            at = if text.as_bytes()[at] == b'"' { string_end(text, at).unwrap_or_else(|end| end) } else { at + 1 };
        }
        let rest = text[start..at].trim_start();
        let (start, line) = (at - rest.len(), rest.trim_end());
        if !line.is_empty() {
            lines.push(Line { text: line, span: Span::new(body.file, start..start + line.len()) });
        }
        at = comment_end(text, at).unwrap_or(at + 1);
    }
    lines
}

fn leading(text: &str, wanted: impl Fn(char) -> bool) -> &str {
    &text[..text.len() - text.trim_start_matches(wanted).len()]
}

fn is_path_char(c: char) -> bool {
    is_word_char(c) || c == '.'
}

/// The first of Sphere's forms on a line: where it is, and how TSCP writes it.
fn find(line: Line<'_>, content: Content, may_be_unquoted: bool) -> Option<(Form, Span, String)> {
    let word = leading(line.text, is_path_char);
    let rest = line.text[word.len()..].trim_start();
    let value = rest.strip_prefix('=').map(str::trim_start);
    let is = |words: &[&str]| words.iter().any(|known| known.eq_ignore_ascii_case(word));
    if let Some(value) = value.filter(|value| is(&["on"]) && !value.ends_with(';')) {
        let name = abridged(leading(value.trim_start_matches('@'), is_word_char));
        let tscp = match value.chars().next() {
            Some('@') => format!("ON @{name} {{ ... }}"),
            Some('0'..='9') => format!("ON_BUTTON({name}) {{ ... }}"),
            _ => "ON @Speech { ... }".into(),
        };
        return Some((Form::Trigger, line.span, tscp));
    }
    if matches!(rest, "" | ";") && is(&["endif", "endfor", "endwhile", "enddo"]) {
        let statement = if is(&["enddo"]) { "if".into() } else { word[3..].to_lowercase() };
        return Some((Form::End, line.span, format!("{statement} (...) {{ ... }}")));
    }
    if let Some((start, inside)) = substitution(line.text) {
        let start = line.span.start as usize + start;
        return Some((
            Form::Substitution,
            Span::new(line.span.file, start..start + inside.len() + 2),
            abridged(inside),
        ));
    }
    let is_tscp_word =
        is(&["if", "elseif", "elif", "else", "while", "for", "return", "local", "on", "function", "inherit"]);
    let operand = value.unwrap_or(rest);
    // `a = 1` or `print x` may only lack a `;`. Sphere's scripts are in capitals, and its settings have no blanks.
    let looks_foreign = !word.contains(char::is_lowercase)
        || content != Content::Statements && !line.text[word.len()..].starts_with(" =")
        || value.is_none() && word.contains('.');
    let is_plain = operand.starts_with(is_word_char) || content == Content::Defnames && operand.starts_with('{');
    if !may_be_unquoted || word.is_empty() || is_tscp_word || !is_plain || !looks_foreign {
        return None;
    }
    let is_text =
        operand.contains(' ') && operand.starts_with(char::is_alphabetic) && !operand.contains(['|', ',', '+']);
    let quote = if is_text { "\"" } else { "" };
    let (word, operand) = (abridged(word), abridged(operand));
    let tscp = match value.is_some() || content != Content::Statements {
        true => format!("{word} = {quote}{operand}{quote};"),
        false => format!("{word}({quote}{operand}{quote});"),
    };
    Some((if is_text { Form::Unquoted } else { Form::Unended }, line.span, tscp))
}

/// The first `<name>` outside strings that is no type and no pair of comparisons: its start, and its inside.
fn substitution(line: &str) -> Option<(usize, &str)> {
    let mut at = 0;
    while let Some(found) = line[at..].find(['<', '"']) {
        let start = at + found;
        if line.as_bytes()[start] == b'"' {
            at = string_end(line, start).ok()?;
            continue;
        }
        at = start + 1;
        let inside = leading(&line[at..], |c| is_path_char(c) || c == '[' || c == ']');
        let before = line[..start].trim_end();
        let is_type = before.as_bytes().last_chunk::<6>().is_some_and(|word| word.eq_ignore_ascii_case(b"vector"));
        if inside.starts_with(char::is_alphabetic) && line[at + inside.len()..].starts_with('>') && !is_type {
            return Some((start, inside));
        }
    }
    None
}
