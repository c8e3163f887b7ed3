//! The questions of `roles` that a token's neighbours cannot answer.
//!
//! A search through braces stops at the first `;`, and the limit on nesting bounds how often any one
//! lexeme is passed.

use foldhash::HashSet;

use super::token::{Lexeme, Token};
use crate::source::Span;

/// Whether the braces that `lexemes` starts with hold no comma and no key of their own.
pub(super) fn lacks_separators(lexemes: &[Lexeme]) -> bool {
    let (mut depth, mut questions) = (0, 0);
    for Lexeme { token, .. } in &lexemes[1..] {
        match token {
            Token::Semicolon => return false,
            _ if token.opens() => depth += 1,
            _ if token.closes() && depth == 0 => break,
            _ if token.closes() => depth -= 1,
            _ if depth > 0 => {}
            Token::Question => questions += 1,
            Token::Colon if questions > 0 => questions -= 1,
            Token::Colon | Token::Comma => return false,
            _ => {}
        }
    }
    true
}

/// Whether the braces that `lexemes` starts with, where a statement may start, are a value: they hold
/// no statement, and an expression goes on after them.
pub(super) fn starts_expression(lexemes: &[Lexeme]) -> bool {
    let mut depth = 0;
    for (at, Lexeme { token, .. }) in lexemes.iter().enumerate() {
        match token {
            _ if token.is_leading() || *token == Token::Semicolon => break,
            _ if token.opens() => depth += 1,
            _ if token.closes() && depth > 1 => depth -= 1,
            _ if token.closes() => {
                return match lexemes.get(at + 1).map(|next| next.token) {
                    Some(Token::Semicolon) => at > 1,
                    Some(Token::Step(_)) | None => false,
                    Some(next) => next.is_operator() && !next.starts_value(),
                };
            }
            _ => {}
        }
    }
    false
}

/// In lower case, the names that a block seems to declare: those among its header's parameters, those
/// that it assigns, and those that stand alone in a declaration, a method's head or a `for`.
pub(super) fn declared_names(text: &str, header: Span, lexemes: &[Lexeme]) -> HashSet<String> {
    use Token::*;
    let parameters = text[header.range()].split_once('(').map_or("", |(_, parameters)| parameters);
    let parameters = parameters.split(|c: char| c.is_whitespace() || ",)>".contains(c));
    let mut in_declaration = false;
    let locals = lexemes.array_windows().filter_map(|[before, lexeme, after]| {
        in_declaration = match (before.token, lexeme.token) {
            (Name | Token::GREATER, Name) | (For, _) => true,
            (Semicolon | OpenBrace | In, _) => false,
            _ => in_declaration,
        };
        let stands_alone = matches!(before.token, Name | Token::GREATER | Comma | OpenParen)
            && matches!(after.token, Comma | CloseParen | Semicolon | In);
        let is_assigned = before.token != Dot && after.token == Token::EQUALS;
        (lexeme.token == Name && (is_assigned || in_declaration && stands_alone)).then(|| &text[lexeme.span.range()])
    });
    parameters.chain(locals).map(str::to_lowercase).collect()
}

pub(super) fn is_library_function(name: &str) -> bool {
    torus_stdlib::functions().any(|function| function.name.eq_ignore_ascii_case(name) && !function.params.is_empty())
}
