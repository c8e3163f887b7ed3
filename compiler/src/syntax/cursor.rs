//! The text as the lexer sees it, for an editor. None of this needs the text to parse.

use super::ast::{BlockKind, ExprKind};
use super::lexer::{Lexed, lex};
use super::literal;
use super::outline::{Section, comment_end};
use super::roles::{self, Content};
use super::token::{Lexeme, Token, Tokens};
use crate::source::Span;

/// The words and symbols of a part of `text`.
pub(crate) fn lexemes(text: &str, part: Span) -> Vec<Lexeme> {
    let mut lexed = Lexed::default();
    lex(text, part, &mut lexed);
    lexed.lexemes
}

/// The tokens of a block's body up to `end`, with their roles settled. What is open there stays open.
pub(crate) fn tokens_until(text: &str, section: Section, end: u32) -> Vec<Lexeme> {
    let content = section.kind.map_or(Content::Statements, Content::of);
    let part = Span { end: end.clamp(section.body.start, section.body.end), ..section.body };
    let mut tokens = Tokens::default();
    if section.kind != Some(BlockKind::Resources) {
        roles::assign(text, section.header, &lexemes(text, part), content, &mut tokens);
    }
    let mut all: Vec<_> =
        tokens.kinds.into_iter().zip(tokens.spans).map(|(token, span)| Lexeme { token, span }).collect();
    while all.pop_if(|last| last.token == Token::CloseBlock && last.span.range().is_empty()).is_some() {}
    all
}

/// Where the comment starts that holds `offset`. No word or symbol may lie between `from` and there.
pub(crate) fn comment_around(text: &str, mut from: usize, offset: usize) -> Option<usize> {
    while let Some(length) = text.get(from..offset)?.find('/') {
        let start = from + length;
        from = comment_end(text, start)?;
        let is_closed = text[start..].starts_with("/*") && text[start + 2..from].ends_with("*/");
        if offset < from || offset == from && !is_closed {
            return Some(start);
        }
    }
    None
}

/// The value of an integer as it is written.
pub(crate) fn integer(digits: &str) -> Option<i64> {
    let mut mistakes = Vec::new();
    match literal::number(digits, Span::default(), &mut mistakes) {
        ExprKind::Int(number) => Some(number),
        _ => None,
    }
}
