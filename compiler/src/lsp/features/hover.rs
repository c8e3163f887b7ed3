//! What is under the pointer.

use serde_json::{Value, json};

use super::describe::{Description, describe, paragraphs};
use super::{Client, operators, words};
use crate::lsp::model::Cursor;
use crate::names::Mention;
use crate::source::Span;
use crate::syntax::{self, Lexeme, Token};

pub(crate) fn hover(cursor: Cursor<'_>, client: &Client) -> Value {
    let named = |mention: &Mention| Some((mention.name.span, describe(cursor.view.analysis(), mention)?));
    let under = cursor.mention().filter(|mention| cursor.offset < mention.name.span.end);
    let found = under.and_then(named).or_else(|| unnamed(cursor)).or_else(|| cursor.mention().and_then(named));
    let Some((span, Description { signature, help, .. })) = found else { return Value::Null };
    let contents = if client.hovers_in_markdown {
        json!({ "kind": "markdown", "value": paragraphs([&format!("```tscp\n{signature}\n```"), &help]) })
    } else {
        json!({ "kind": "plaintext", "value": paragraphs([&signature, &help]) })
    };
    json!({ "contents": contents, "range": cursor.view.range(span) })
}

/// An operator, a number, or a word of the language.
fn unnamed(cursor: Cursor<'_>) -> Option<(Span, Description)> {
    let (section, text) = (cursor.section()?, cursor.view.text());
    let is_under = |span: Span| (span.start..span.end).contains(&cursor.offset);
    if is_under(section.keyword) {
        let kind = section.kind?;
        return Some((section.keyword, Description::new(format!("[{}]", kind.keyword()), words::block_help(kind))));
    }
    let Lexeme { token, span } =
        syntax::tokens_until(text, section, u32::MAX).into_iter().find(|it| is_under(it.span))?;
    let written = &text[span.range()];
    let description = match token {
        Token::Number => {
            let number = syntax::integer(written)?;
            let is_plain_hex = written.len() > 1 && written.starts_with('0') && !written.contains(['x', 'X', 'b', 'B']);
            let help = if is_plain_hex { "A leading zero means hexadecimal." } else { "" };
            Description::new(format!("int = {number} // 0x{number:x}"), help)
        }
        Token::Name => words::find(written).map(|(_, usage, help)| Description::new(*usage, *help))?,
        Token::Trigger => describe(cursor.view.analysis(), cursor.view.analysis().mention_at(span.file, span.end)?)?,
        _ => operators::describe(cursor.view.analysis(), token, span)?,
    };
    Some((span, description))
}
