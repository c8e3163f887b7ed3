//! Cutting a file into blocks, before any of them is read.
//!
//! Blocks are lexed and parsed apart, so a mistake never reaches past the next header and the work
//! can be shared among threads.

use std::ops::Range;

use super::ast::BlockKind;
use crate::source::{FileId, Span};

/// A header and the text up to the next one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Section {
    /// From `[` to `]`, with the line's start or end in place of one that is missing. It is empty
    /// for the text before the first header.
    pub(crate) header: Span,
    /// The header's first word.
    pub(crate) keyword: Span,
    pub(crate) kind: Option<BlockKind>,
    pub(crate) body: Span,
}

impl Section {
    /// The whole of a text.
    pub(super) fn headless(file: FileId, text: &str) -> Self {
        let start = Span::new(file, 0..0);
        Self { header: start, keyword: start, kind: None, body: Span::new(file, 0..text.len()) }
    }
}

/// The sections of a file up to its `[EOF]`, starting with the one that has no header.
pub(crate) fn sections(file: FileId, text: &str) -> Vec<Section> {
    let span = |range| Span::new(file, range);
    let mut current = Section::headless(file, text);
    let mut sections = Vec::new();
    while let Some((header, keyword)) = next_header(text, current.body.start as usize) {
        current.body.end = header.start as u32;
        if text[keyword.clone()].eq_ignore_ascii_case("eof") {
            break;
        }
        sections.push(current);
        current = Section {
            kind: kind_named(&text[keyword.clone()]),
            keyword: span(keyword),
            body: span(header.end..text.len()),
            header: span(header),
        };
    }
    sections.push(current);
    sections
}

/// What the `[RESOURCES]` blocks of a file list.
pub(crate) fn resources(file: FileId, text: &str) -> Vec<(String, Span)> {
    sections(file, text)
        .iter()
        .filter(|section| section.kind == Some(BlockKind::Resources))
        .flat_map(|section| listed_paths(text, section.body))
        .collect()
}

/// The path on each line, without comments, and without the quotes or `;` that habit may add.
fn listed_paths(text: &str, body: Span) -> Vec<(String, Span)> {
    let text = &text[..body.end as usize];
    let mut paths = Vec::new();
    let mut at = body.start as usize;
    while at < text.len() {
        let start = at;
        while at < text.len() && text.as_bytes()[at] != b'\n' && comment_end(text, at).is_none() {
            at += 1;
        }
        let is_padding = |c| is_blank(c) || c == '"' || c == ';';
        let rest = text[start..at].trim_start_matches(is_padding);
        let path = rest.trim_end_matches(is_padding);
        if !path.is_empty() {
            let start = at - rest.len();
            let span = Span::new(body.file, start..start + path.len());
            paths.push((path.to_owned(), span));
        }
        at = comment_end(text, at).unwrap_or(at + 1);
    }
    paths
}

/// Besides white space, the invisible characters that come with pasted text and joined files.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}')
}

pub(crate) fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Where the comment that starts at `at` ends, if one does.
pub(super) fn comment_end(text: &str, at: usize) -> Option<usize> {
    let bytes = text.as_bytes();
    match bytes[at..] {
        [b'/', b'/', ..] => Some(line_end(text, at)),
        [b'/', b'*', ..] => {
            let length = memchr::memmem::find(&bytes[at + 2..], b"*/");
            Some(length.map_or(text.len(), |length| at + length + 4))
        }
        _ => None,
    }
}

/// Where the string whose quote is at `at` ends, or, as an error, where its line ends first.
pub(super) fn string_end(text: &str, mut at: usize) -> Result<usize, usize> {
    let bytes = text.as_bytes();
    loop {
        at += 1;
        match bytes[at..] {
            [b'"', ..] => return Ok(at + 1),
            [b'\\', b'"' | b'\\', ..] => at += 1,
            [] | [b'\n', ..] => return Err(at),
            _ => {}
        }
    }
}

pub(super) fn line_end(text: &str, at: usize) -> usize {
    memchr::memchr(b'\n', &text.as_bytes()[at..]).map_or(text.len(), |length| at + length)
}

fn kind_named(word: &str) -> Option<BlockKind> {
    let is_named = |kind: &BlockKind| kind.keyword().eq_ignore_ascii_case(word);
    BlockKind::ALL.into_iter().find(is_named)
}

/// The next header outside comments and strings, and its first word.
fn next_header(text: &str, mut at: usize) -> Option<(Range<usize>, Range<usize>)> {
    let mut starts_line = at == 0;
    let (from, mut previous, mut open) = (at, ';', 0);
    loop {
        // Most text is skipped unread: only the end of each plain run matters, and its `]`s.
        let next = memchr::memchr3(b'[', b'"', b'/', &text.as_bytes()[at..]).map_or(text.len(), |length| at + length);
        for length in memchr::memchr_iter(b']', &text.as_bytes()[at..next]) {
            if open > 0 {
                open -= 1;
            } else if let Some(header) = unopened_header(text, from..at + length + 1) {
                return Some(header);
            }
        }
        let c = char::from(*text.as_bytes().get(next)?);
        let plain = text[at..next].trim_end_matches(is_blank);
        if let Some(last) = plain.chars().next_back() {
            (starts_line, previous) = (false, last);
        }
        starts_line |= text.as_bytes()[at + plain.len()..next].contains(&b'\n');
        if let Some(end) = comment_end(text, next) {
            at = end;
            continue;
        }
        if c == '['
            && starts_line
            && let Some(header) = header_at(text, next, previous)
        {
            return Some(header);
        }
        at = if c == '"' { string_end(text, next).unwrap_or_else(|line_end| line_end) } else { next + 1 };
        (starts_line, previous) = (false, c);
        open += usize::from(c == '[');
    }
}

/// Tells a header from an index or a mapping that starts a line in the middle of a statement.
fn header_at(text: &str, start: usize, previous: char) -> Option<(Range<usize>, Range<usize>)> {
    let end = header_end(text, start);
    let inside = text[start + 1..end].trim_start_matches(is_blank);
    let rest = inside.trim_start_matches(is_word_char);
    let keyword = end - inside.len()..end - rest.len();
    let word = &text[keyword.clone()];
    let rest = rest.trim_start_matches(is_blank);
    let after = text[end..line_end(text, end)].trim_start_matches(is_blank);
    let ends_line = after.is_empty() || after.starts_with("//") || after.starts_with("/*");
    let named = rest.starts_with(is_word_char);
    let is_header = match kind_named(word) {
        _ if previous == ';' => true,
        Some(BlockKind::Test) if previous == '}' && ends_line => true,
        Some(_) => named || rest == "]" && ends_line,
        None if word.eq_ignore_ascii_case("eof") => rest == "]" && ends_line,
        // Sphere's lines have no `;`, and its kinds are in capitals.
        None => named && ends_line && (previous == '}' || !word.contains(char::is_lowercase)),
    };
    is_header.then_some((start..end, keyword))
}

/// The last line of `part`, which ends with a `]` that closes nothing, if it starts as a header does.
fn unopened_header(text: &str, part: Range<usize>) -> Option<(Range<usize>, Range<usize>)> {
    let line_break = memchr::memrchr(b'\n', &text.as_bytes()[part.clone()]);
    let line = line_break.map(|length| part.start + length).or((part.start == 0).then_some(0))?;
    let header = text[line..part.end].trim_start_matches(is_blank);
    let (start, rest) = (part.end - header.len(), header.trim_start_matches(is_word_char));
    let keyword = start..part.end - rest.len();
    let goes_on_as_one = rest.trim_start_matches(is_blank).starts_with(|c| is_word_char(c) || c == '"' || c == ']');
    let ends_line =
        || text[part.end..].trim_start_matches([' ', '\t']).chars().next().is_none_or(|c| "\n/".contains(c));
    (kind_named(&text[keyword.clone()]).is_some() && goes_on_as_one && ends_line())
        .then_some((start..part.end, keyword))
}

/// Just past the `]`. Only a list of parameters may go on over several lines.
fn header_end(text: &str, start: usize) -> usize {
    let line = &text[start..line_end(text, start)];
    // A test's name may hold a `]`.
    let quote = line.find([']', '"']).filter(|&at| line.as_bytes()[at] == b'"');
    let name_end = quote.and_then(|at| string_end(line, at).ok()).unwrap_or(0);
    if let Some(length) = line[name_end..].find(']') {
        return start + name_end + length + 1;
    }
    let in_parameters = |c| is_word_char(c) || is_blank(c) || ",<>)".contains(c);
    let rest = text[start + line.len()..].trim_start_matches(in_parameters);
    if line.contains('(') && rest.starts_with(']') { text.len() - rest.len() + 1 } else { start + line.len() }
}
