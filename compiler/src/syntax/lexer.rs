//! From the text of one block to its tokens.

use super::outline::{comment_end, is_blank, is_word_char, line_end, string_end};
use super::token::{Lexeme, Token, keyword, symbol};
use crate::diagnostic::{Allowance, Code, Diagnostic};
use crate::source::{FileId, Span};

/// The quotes that word processors and other languages put round text.
const DOUBLE_QUOTES: [char; 8] = ['“', '”', '„', '‟', '«', '»', '″', '＂'];
const SINGLE_QUOTES: [char; 7] = ['\'', '‘', '’', '‚', '‛', '`', '´'];

/// What the lexer finds in a part of a file.
#[derive(Debug, Default)]
pub(super) struct Lexed {
    pub(super) lexemes: Vec<Lexeme>,
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) allowances: Vec<Allowance>,
}

/// Replaces the lexemes of `found` by those of `part`, and adds to the rest.
pub(super) fn lex(text: &str, part: Span, found: &mut Lexed) {
    found.lexemes.clear();
    Lexer { text: &text[..part.end as usize], file: part.file, at: part.start as usize, found }.run();
}

struct Lexer<'a> {
    text: &'a str,
    file: FileId,
    at: usize,
    found: &'a mut Lexed,
}

impl Lexer<'_> {
    fn run(&mut self) {
        let bytes = self.text.as_bytes();
        while let Some(&byte) = bytes.get(self.at) {
            let start = self.at;
            let token = match byte {
                b' ' | b'\t' | b'\n' => {
                    self.at += 1;
                    continue;
                }
                b'/' if let Some(end) = comment_end(self.text, start) => {
                    self.comment(end);
                    continue;
                }
                b'a'..=b'z' | b'A'..=b'Z' | b'_' => self.word(),
                b'0'..=b'9' => self.number(),
                b'"' => self.string(),
                _ if let Some((token, length)) = symbol(&bytes[start..]) => {
                    self.at += length;
                    token
                }
                _ if let Some(token) = self.unusual() => token,
                _ => continue,
            };
            self.found.lexemes.push(Lexeme { token, span: self.span_from(start) });
        }
    }

    fn span_from(&self, start: usize) -> Span {
        Span::new(self.file, start..self.at)
    }

    fn skip_while(&mut self, wanted: impl Fn(char) -> bool) {
        self.at = self.text.len() - self.text[self.at..].trim_start_matches(wanted).len();
    }

    fn skip_word(&mut self) {
        let bytes = self.text.as_bytes();
        while bytes.get(self.at).is_some_and(|byte| byte.is_ascii_alphanumeric() || *byte == b'_') {
            self.at += 1;
        }
        if bytes.get(self.at).is_some_and(|byte| !byte.is_ascii()) {
            self.skip_while(is_word_char);
        }
    }

    fn word(&mut self) -> Token {
        let start = self.at;
        self.skip_word();
        let previous = self.found.lexemes.last().map(|lexeme| lexeme.token);
        // `TAG.for` is a tag like any other.
        if matches!(previous, Some(Token::Dot | Token::Arrow | Token::DoubleColon)) {
            return Token::Name;
        }
        keyword(&self.text.as_bytes()[start..self.at]).unwrap_or(Token::Name)
    }

    /// Takes all that could be meant as one number; `literal` judges it.
    fn number(&mut self) -> Token {
        let (start, bytes) = (self.at, self.text.as_bytes());
        let mut is_hex = bytes[start] == b'0';
        self.skip_word();
        if let [b'.', b'0'..=b'9', ..] = bytes[self.at..] {
            is_hex = false;
            self.at += 1;
            self.skip_word();
        }
        if !is_hex && let [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = bytes[self.at - 1..] {
            self.at += 1;
            self.skip_word();
        }
        Token::Number
    }

    fn string(&mut self) -> Token {
        let start = self.at;
        let line_end = match string_end(self.text, start) {
            Ok(end) => {
                self.at = end;
                return Token::Str;
            }
            Err(line_end) => line_end,
        };
        let line = self.text[start..line_end].trim_end();
        if let Some((at, quote)) = line.char_indices().rfind(|(_, c)| DOUBLE_QUOTES.contains(c)) {
            return self.wrongly_quoted(start + at + quote.len_utf8());
        }
        // The statement probably ends where it seems to.
        self.at = start + line.strip_suffix([';', '{']).unwrap_or(line).len();
        let help = if line.contains("\\\"") {
            r#"`\"` is a quote inside the string; a backslash at its end is written `\\`"#
        } else {
            r#"close it with `"`; for a line break inside it, write `\n`"#
        };
        let message = "this string does not end on its line";
        self.found.diagnostics.push(Diagnostic::new(Code::Unterminated, self.span_from(start), message).help(help));
        Token::Invalid
    }

    /// Reports the text from here to `end`, which has a wrong quote at one end or both.
    fn wrongly_quoted(&mut self, end: usize) -> Token {
        let start = std::mem::replace(&mut self.at, end);
        let (span, quoted) = (self.span_from(start), &self.text[start..end]);
        let mut inside = quoted.chars();
        let ends = [inside.next(), inside.next_back()];
        let cause = match ends {
            [Some('\''), Some('\'')] => "single quotes",
            [Some('`'), Some('`')] => "backticks",
            _ => "curly quotes",
        };
        let message = format!("this text is in {cause}, but a string takes straight double quotes (\")");
        let mut diagnostic = Diagnostic::new(Code::WrongQuotes, span, message)
            .suggest(span, format!("\"{}\"", inside.as_str().replace('"', "\\\"")));
        if !quoted.starts_with(['\'', '`']) {
            diagnostic = diagnostic.help("word processors and web pages curl quotes; edit scripts as plain text");
        }
        self.found.diagnostics.push(diagnostic);
        Token::Str
    }

    /// Whatever is not ASCII, or is no symbol. A blank gives nothing, nor does a comment with `#`.
    #[cold]
    fn unusual(&mut self) -> Option<Token> {
        let start = self.at;
        let first = self.text[start..].chars().next()?;
        let after = start + first.len_utf8();
        if is_blank(first) {
            self.at = after;
            return None;
        }
        if first.is_alphabetic() {
            return Some(self.word());
        }
        if first == '@' && self.text[after..].starts_with(is_word_char) {
            self.at = after;
            self.skip_word();
            return Some(Token::Trigger);
        }
        if let Some(end) = self.quotation_end(first, after) {
            return Some(self.wrongly_quoted(end));
        }
        self.at = after;
        self.found.diagnostics.push(stray(first, self.span_from(start)));
        let previous = self.found.lexemes.last().map(|lexeme| lexeme.token);
        if first == '#' && matches!(previous, None | Some(Token::Semicolon | Token::OpenBrace | Token::CloseBrace)) {
            self.at = line_end(self.text, start);
            return None;
        }
        self.skip_while(|c| !(c.is_ascii_graphic() || is_blank(c)) || c == first);
        Some(Token::Invalid)
    }

    /// Where the text that a wrong quote opens is closed on its line.
    fn quotation_end(&self, quote: char, inside: usize) -> Option<usize> {
        let is_double = DOUBLE_QUOTES.contains(&quote);
        if !is_double && !SINGLE_QUOTES.contains(&quote) {
            return None;
        }
        let closes = |c| if is_double { c == '"' || DOUBLE_QUOTES.contains(&c) } else { SINGLE_QUOTES.contains(&c) };
        let rest = &self.text[inside..];
        let mut candidates = rest.char_indices().filter(|&(_, c)| c == '\n' || closes(c));
        // An apostrophe stands inside a word. It is passed only once, which keeps the lexer linear.
        let first = candidates.next()?;
        let is_apostrophe =
            first.1 != '\n' && !is_double && rest[first.0 + first.1.len_utf8()..].starts_with(is_word_char);
        let (at, closer) = if is_apostrophe { candidates.next()? } else { first };
        (closer != '\n').then_some(inside + at + closer.len_utf8())
    }

    fn comment(&mut self, end: usize) {
        let start = std::mem::replace(&mut self.at, end);
        let comment = &self.text[start..end];
        if let Some(words) = comment.strip_prefix("//") {
            self.allowances(start, words.trim_start());
        } else if !comment[2..].ends_with("*/") {
            let span = Span::new(self.file, start..start + 2);
            let diagnostic = Diagnostic::new(Code::Unterminated, span, "this comment never ends");
            self.found.diagnostics.push(diagnostic.help("close it with `*/`"));
            self.found.lexemes.push(Lexeme { token: Token::Invalid, span });
        }
    }

    /// Reads `allow(a, b)` from the words of the comment that starts at `start`.
    fn allowances(&mut self, start: usize, words: &str) {
        let Some((opening, rest)) = words.split_at_checked("allow(".len()) else { return };
        if !opening.eq_ignore_ascii_case("allow(") {
            return;
        }
        let Some((names, _reason)) = rest.split_once(')') else { return };
        let before = self.text[..start].trim_end_matches(|c| c != '\n' && is_blank(c));
        let own_line = before.is_empty() || before.ends_with('\n');
        let mut at = self.at - rest.len();
        for padded in names.split(',') {
            let name_start = at + padded.len() - padded.trim_start().len();
            let name = Span::new(self.file, name_start..name_start + padded.trim().len());
            self.found.allowances.push(Allowance { name, own_line });
            at += padded.len() + 1;
        }
    }
}

fn stray(c: char, span: Span) -> Diagnostic {
    let shown = match c {
        _ if c.is_control() => format!("the character U+{:04X}", c as u32),
        _ if c.is_ascii() => format!("`{c}`"),
        _ => format!("`{c}` (U+{:04X})", c as u32),
    };
    if DOUBLE_QUOTES.contains(&c) || SINGLE_QUOTES.contains(&c) {
        let kind = if c.is_ascii() { "single" } else { "curly" };
        let message = format!("{shown} is a {kind} quote, but a string takes straight double quotes (\")");
        return Diagnostic::new(Code::WrongQuotes, span, message);
    }
    let diagnostic = Diagnostic::new(Code::StrayCharacter, span, format!("{shown} has no meaning outside a string"));
    let plain = match c {
        '#' => return diagnostic.help("a comment starts with `//`"),
        '$' => return diagnostic.help("a variable is written without a sign: `local total = 1;`"),
        '\\' => return diagnostic.help("a statement may go on over several lines without it"),
        '‐'..='―' | '−' => "-".into(),
        '×' | '·' => "*".into(),
        '÷' => "/".into(),
        '…' => "..".into(),
        '≤' => "<=".into(),
        '≥' => ">=".into(),
        '≠' => "!=".into(),
        '\u{37E}' => ";".into(),
        // East Asian keyboards give a full-width twin of each ASCII symbol.
        '！'..='～' => char::from((c as u32 - '！' as u32) as u8 + b'!').to_string(),
        _ => return diagnostic,
    };
    diagnostic.suggest(span, plain)
}
