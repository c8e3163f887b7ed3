//! Reading `[KIND name]`.

use super::ast::{Block, BlockKind, Body, Expr, ExprKind, Name, Setting};
use super::grammar::named;
use super::literal::{self, abridged};
use super::outline::{Section, is_word_char};
use super::token::{Lexeme, Token};
use crate::diagnostic::{Code, Diagnostic, closest};
use crate::source::Span;

/// The kind of a block, or the kind that its author must have meant.
pub(super) fn kind(text: &str, section: Section, diagnostics: &mut Vec<Diagnostic>) -> Option<BlockKind> {
    if section.kind.is_some() {
        return section.kind;
    }
    let word = &text[section.keyword.range()];
    let keywords = BlockKind::ALL.map(BlockKind::keyword);
    let (span, message) = match word {
        "" => (section.header, "a header is written `[KIND name]`".into()),
        _ => (section.keyword, format!("there is no kind of block called `{}`", abridged(word))),
    };
    let diagnostic = Diagnostic::new(Code::BadHeader, span, message);
    let near = closest(word, keywords);
    diagnostics.push(match near {
        Some(near) => diagnostic.suggest(span, near),
        None => diagnostic.help(format!("the kinds are {}", keywords.join(", "))),
    });
    BlockKind::ALL.into_iter().find(|kind| Some(kind.keyword()) == near)
}

/// In place of a block of an unknown kind, a defname of its name, so that its uses draw no errors.
pub(super) fn stand_in(text: &str, section: Section) -> Option<Block> {
    let word = text[section.header.range()].split(|c| !is_word_char(c)).filter(|word| !word.is_empty()).take(2).last();
    let word = word.filter(|word| !word.starts_with(|c: char| c.is_ascii_digit()))?;
    let value = Expr { kind: ExprKind::Error, span: section.header };
    let body = Body::Defnames(vec![Setting { name: named(word, section.header), index: None, value }]);
    Some(Block { kind: BlockKind::Defname, name: None, body, damaged: true })
}

/// The name in a header, and the lexemes of the name and its parameters if it has some.
/// `lexemes` are those after the kind.
pub(super) fn name<'a>(
    text: &str,
    header: Span,
    kind: BlockKind,
    lexemes: &'a [Lexeme],
    diagnostics: &mut Vec<Diagnostic>,
) -> (Option<Name>, &'a [Lexeme]) {
    let keyword = kind.keyword();
    let (inside, is_closed) = match lexemes {
        [inside @ .., Lexeme { token: Token::CloseSquare, .. }] => (inside, true),
        _ => (lexemes, false),
    };
    let (name, rest) = match *inside {
        [Lexeme { token: Token::Name, span }, ..] => (Some(named(&text[span.range()], span)), &inside[1..]),
        [Lexeme { token: Token::Str, span }, ..] if kind == BlockKind::Test => {
            (Some(named(&literal::string(&text[span.range()], span, diagnostics), span)), &inside[1..])
        }
        _ => (None, inside),
    };
    let has_parameters = name.is_some() && rest.first().is_some_and(|first| first.token == Token::OpenParen);
    let takes_parameters = matches!(kind, BlockKind::Function | BlockKind::Dialog);
    let needs_name = !matches!(kind, BlockKind::Resources | BlockKind::Defname | BlockKind::Typedefs);
    let mistake = |span, message: String| Some(Diagnostic::new(Code::BadHeader, span, message));
    diagnostics.extend(match *rest {
        _ if !text[header.range()].starts_with('[') => {
            let mended = format!("[{}", &text[header.range()]);
            mistake(header, "this header lacks its `[`".into()).map(|diagnostic| diagnostic.suggest(header, mended))
        }
        _ if !is_closed => mistake(header, "this header lacks its `]`".into()),
        [] if name.is_none() && needs_name => mistake(header, format!("this block needs a name: `[{keyword} name]`")),
        [] | [Lexeme { token: Token::Invalid, .. }, ..] => None,
        _ if has_parameters && takes_parameters => None,
        [first, ..] if has_parameters => mistake(first.span, format!("a block of kind {keyword} takes no parameters")),
        [Lexeme { token, span }, ..] => {
            let found = abridged(&text[span.range()]);
            let (message, help) = match token {
                Token::Number if name.is_none() && matches!(kind, BlockKind::Itemdef | BlockKind::Chardef) => (
                    format!("a definition has a name, not a number as in Sphere's syntax: `[{keyword} name]`"),
                    format!("the number goes inside it: `id = {found};`"),
                ),
                _ if name.is_none() => (
                    format!("`{found}` cannot be the name of a block"),
                    "a name is letters, digits and `_`, starts with no digit, and is not a reserved word".into(),
                ),
                _ if kind == BlockKind::Dialog && found.eq_ignore_ascii_case("button") => (
                    "`[DIALOG name BUTTON]` is Sphere's syntax".into(),
                    "write `[BUTTONEVENTS name]`, with `ON_BUTTON(1) { ... }` for each button".into(),
                ),
                _ => (format!("expected `]`, found `{found}`"), "a name is one word of letters, digits and `_`".into()),
            };
            mistake(span, message).map(|diagnostic| diagnostic.help(help))
        }
    });
    (name, if has_parameters && takes_parameters { inside } else { &[] })
}
