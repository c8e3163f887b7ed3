//! A file as a list of all that is not blank.

use std::ops::Range;

use foldhash::HashSet;

use crate::source::{File, FileId, Span};
use crate::syntax::ast::BlockKind;
use crate::syntax::lexer::{Lexed, lex};
use crate::syntax::outline::{self, Section, comment_end, is_blank};
use crate::syntax::roles::{self, Content};
use crate::syntax::token::{Token, Tokens};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Code(Token),
    /// A further part of one token, as in `vector<int>` and `(float)`.
    Rest,
    Comment,
    /// The `[` of a header, or all from `[EOF]` on.
    OpenHeader,
    /// The kind of block that a header names.
    Keyword,
    CloseHeader,
    /// An entry of `[RESOURCES]`.
    Path,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Piece<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    /// How many line ends came before it.
    pub(super) breaks: usize,
    /// An `allow` comment speaks of its line, which must therefore stay whole.
    pub(super) is_pinned: bool,
}

impl Piece<'_> {
    pub(super) fn is(&self, token: Token) -> bool {
        self.kind == Kind::Code(token)
    }

    pub(super) fn width(&self) -> usize {
        self.text.chars().count()
    }
}

pub(super) fn read(file: &File) -> Vec<Piece<'_>> {
    let mut reader = Reader { text: &file.text, lexed: Lexed::default(), found: Vec::new(), at: 0 };
    for section in outline::sections(FileId::default(), &file.text) {
        reader.section(section);
    }
    if reader.at < file.text.len() {
        reader.push(Kind::OpenHeader, reader.at..file.text.strip_suffix('\n').unwrap_or(&file.text).len());
    }
    let allowed = reader.lexed.allowances.iter().map(|it| file.line(it.name.start) + u32::from(it.own_line));
    let pinned: HashSet<_> = allowed.collect();
    let mut end = 0;
    let piece = |(kind, range): (Kind, Range<usize>)| Piece {
        kind,
        breaks: file.text[std::mem::replace(&mut end, range.end)..range.start].matches('\n').count(),
        is_pinned: !pinned.is_empty() && pinned.contains(&file.line(range.start as u32)),
        // Any other blank may be a letter, in a code page that was not named.
        text: if kind == Kind::Comment { file.text[range].trim_end_matches([' ', '\t']) } else { &file.text[range] },
    };
    reader.found.into_iter().map(piece).collect()
}

struct Reader<'a> {
    text: &'a str,
    lexed: Lexed,
    found: Vec<(Kind, Range<usize>)>,
    at: usize,
}

impl Reader<'_> {
    fn section(&mut self, Section { header, keyword, kind, body }: Section) {
        if let Range { start, end } = header.range()
            && keyword.end < header.end
        {
            self.push(Kind::OpenHeader, start..start + 1);
            self.push(Kind::Keyword, keyword.range());
            self.code(header, Span { start: keyword.end, end: header.end - 1, ..header }, Content::Header);
            self.push(Kind::CloseHeader, end - 1..end);
        }
        match kind {
            Some(BlockKind::Resources) => self.paths(body.end as usize),
            kind => self.code(header, body, kind.map_or(Content::Statements, Content::of)),
        }
        self.comments_before(body.end as usize);
    }

    fn code(&mut self, header: Span, part: Span, content: Content) {
        lex(self.text, part, &mut self.lexed);
        let (lexemes, mut tokens) = (std::mem::take(&mut self.lexed.lexemes), Tokens::default());
        roles::assign(self.text, header, &lexemes, content, &mut tokens);
        let mut roles = tokens.kinds.iter().zip(&tokens.spans).peekable();
        let mut previous = Token::Semicolon;
        for lexeme in &lexemes {
            let kind = match roles.next_if(|(_, span)| span.start <= lexeme.span.start) {
                None => Kind::Rest,
                // The `<` that counts from the end is spaced as any prefix is.
                Some((&Token::LESS, _)) if matches!(previous, Token::OpenSquare | Token::Through) => {
                    Kind::Code(Token::Bang)
                }
                Some((&token, _)) => Kind::Code(token),
            };
            if let Kind::Code(token) = kind {
                previous = token;
            }
            self.push(kind, lexeme.span.range());
        }
    }

    fn paths(&mut self, end: usize) {
        loop {
            self.comments_before(end);
            if self.at >= end {
                return;
            }
            let is_past = |&at: &usize| self.text.as_bytes()[at] == b'\n' || comment_end(self.text, at).is_some();
            let path = &self.text[self.at..(self.at..end).find(is_past).unwrap_or(end)];
            self.push(Kind::Path, self.at..self.at + path.trim_end_matches(is_blank).len());
        }
    }

    fn push(&mut self, kind: Kind, range: Range<usize>) {
        self.comments_before(range.start);
        self.at = range.end;
        self.found.push((kind, range));
    }

    /// Passes blanks and comments, up to `limit` or the first thing that is neither.
    fn comments_before(&mut self, limit: usize) {
        while self.at < limit {
            self.at = limit - self.text[self.at..limit].trim_start_matches(is_blank).len();
            let Some(end) = comment_end(self.text, self.at).filter(|_| self.at < limit) else { return };
            self.found.push((Kind::Comment, self.at..end));
            self.at = end;
        }
    }
}
