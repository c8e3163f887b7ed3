//! Finding the brace that is to blame when those of a block do not pair up.

use super::token::Token;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

/// Counting blames the outermost brace. The first pair among `tokens` whose lines are indented
/// differently is usually nearer to the mistake.
pub(super) fn unclosed(text: &str, outermost: Span, tokens: &[Token], spans: &[Span]) -> Diagnostic {
    let span = misaligned(text, tokens, spans, |open, close| close < open).map_or(outermost, |(open, _)| open);
    Diagnostic::new(Code::UnbalancedBracket, span, "this `{` is never closed").help("add a `}` where its body ends")
}

pub(super) fn stray(text: &str, last: Span, tokens: &[Token], spans: &[Span]) -> Diagnostic {
    let span = misaligned(text, tokens, spans, |open, close| close > open).map_or(last, |(_, close)| close);
    Diagnostic::new(Code::UnbalancedBracket, span, "this `}` closes nothing").help("remove it, or add its `{`")
}

pub(super) fn unopened(head: Span) -> Diagnostic {
    Diagnostic::new(Code::UnbalancedBracket, head, "the body of a trigger or a method goes in braces")
        .label(head, "expected `{` after this")
}

fn misaligned(text: &str, tokens: &[Token], spans: &[Span], is_odd: fn(usize, usize) -> bool) -> Option<(Span, Span)> {
    let mut open = Vec::new();
    let mut indent = 0;
    let mut previous_end = spans.first().map_or(0, |first| first.start.saturating_sub(256));
    for (&token, &span) in tokens.iter().zip(spans) {
        let gap = &text.as_bytes()[previous_end as usize..span.start as usize];
        let new_line = gap.iter().rev().position(|&byte| byte == b'\n');
        let is_close = token == Token::CloseBlock;
        // A condition may go on over several lines; its statement's first line is the one that counts.
        if is_close || token.is_leading() || matches!(token, Token::Else | Token::ElseIf) {
            indent = new_line.unwrap_or(indent);
        }
        if token == Token::OpenBlock {
            open.push((span, indent));
        } else if is_close
            && let Some((opener, opener_indent)) = open.pop()
            && new_line.is_some()
            && is_odd(opener_indent, indent)
        {
            return Some((opener, span));
        }
        previous_end = span.end;
    }
    None
}
