//! What can be told of text that is typed at a prompt, before it is parsed.

use torus_vm::Type;

use super::lexer::{Lexed, lex};
use super::outline::is_blank;
use super::token::{Lexeme, TYPES, Token};
use crate::source::{FileId, Span};

pub(crate) struct Input<'a> {
    text: &'a str,
    lexemes: Vec<Lexeme>,
}

impl<'a> Input<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        let mut lexed = Lexed::default();
        lex(text, Span::new(FileId::default(), 0..text.len()), &mut lexed);
        Self { text, lexemes: lexed.lexemes }
    }

    /// No statement starts with `[`.
    pub(crate) fn is_blocks(&self) -> bool {
        self.lexemes.first().is_some_and(|first| first.token == Token::OpenSquare)
    }

    /// Whether more lines should follow. Blocks go on up to an empty one.
    pub(crate) fn is_unfinished(&self) -> bool {
        use Token::*;
        let Some(last) = self.lexemes.last() else { return false };
        let depth = |lexeme: &Lexeme| isize::from(lexeme.token.opens()) - isize::from(lexeme.token.closes());
        let ends_with_empty_line = self.text.rsplit('\n').next().is_some_and(|line| line.chars().all(is_blank));
        match last.token {
            Invalid if self.word(last) == "/*" => true,
            // A string that does not end has taken brackets with it.
            _ if self.lexemes.iter().any(|lexeme| lexeme.token == Invalid) && !self.is_blocks() => false,
            _ if self.lexemes.iter().map(depth).sum::<isize>() > 0 => !self.is_abandoned(),
            _ if ends_with_empty_line => false,
            Binary(_) | Logical(_) | Assign(_) | Comma | Question | Colon | Else => true,
            _ => self.is_blocks(),
        }
    }

    /// Two empty lines end anything.
    fn is_abandoned(&self) -> bool {
        self.text.rsplit('\n').take_while(|line| line.chars().all(is_blank)).count() >= 2
    }

    /// The text with the last `;` that it may lack.
    pub(crate) fn terminated(&self) -> String {
        let mut text = self.text.to_owned();
        match self.lexemes[..] {
            // Alone, these would be an empty block.
            [Lexeme { token: Token::OpenBrace, .. }, Lexeme { token: Token::CloseBrace, .. }] => text = "({});".into(),
            [.., last] if last.token != Token::Semicolon => text.insert(last.span.end as usize, ';'),
            _ => {}
        }
        text
    }

    /// Each `owner.name`, such as `LOCAL.total`.
    pub(crate) fn members(&self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let is_member = |lexemes: &&[Lexeme; 3]| lexemes.map(|it| it.token) == [Token::Name, Token::Dot, Token::Name];
        self.lexemes.array_windows().filter(is_member).map(|[owner, _, name]| (self.word(owner), self.word(name)))
    }

    fn word(&self, lexeme: &Lexeme) -> &'a str {
        &self.text[lexeme.span.range()]
    }
}

/// The word that declares a variable with this annotation.
pub(crate) fn declaring_word(annotation: Option<Type>) -> &'static str {
    TYPES.iter().find(|(_, ty)| Some(*ty) == annotation).map_or("local", |(word, _)| word)
}
