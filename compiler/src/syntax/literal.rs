//! The values of numbers and strings.

use std::num::IntErrorKind;

use compact_str::CompactString;

use super::ast::ExprKind;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

/// With fewer digits, `0b...` is hexadecimal.
const BINARY_DIGITS: usize = 8;

/// The digits of the least integer, which is a number only with its sign.
pub(super) const LEAST_INT_DIGITS: &str = "9223372036854775808";

pub(super) fn number(text: &str, span: Span, diagnostics: &mut Vec<Diagnostic>) -> ExprKind {
    let is_binary = |digits: &[u8]| !digits.is_empty() && digits.iter().all(|digit| matches!(digit, b'0' | b'1'));
    let value = match text.as_bytes() {
        [b'-', ..] => Ok(ExprKind::Int(i64::MIN)),
        [b'0', b'x' | b'X', ..] => bits(&text[2..], 16),
        bytes if bytes.contains(&b'.') => float(text),
        [b'0', b'b' | b'B', digits @ ..] if is_binary(digits) => {
            if digits.len() < BINARY_DIGITS {
                diagnostics.push(short_binary(text, span));
                bits(text, 16)
            } else {
                bits(&text[2..], 2)
            }
        }
        [b'0', ..] => bits(text, 16),
        _ => decimal(text),
    };
    value.unwrap_or_else(|reason| {
        diagnostics.push(Diagnostic::new(Code::BadNumber, span, format!("`{}` {reason}", abridged(text))));
        ExprKind::Error
    })
}

fn bits(digits: &str, base: u32) -> Result<ExprKind, &'static str> {
    match u64::from_str_radix(digits, base) {
        Ok(bits) => Ok(ExprKind::Int(bits.cast_signed())),
        Err(error) if *error.kind() == IntErrorKind::PosOverflow => Err("does not fit in 64 bits"),
        Err(_) => Err("is not a number: after a leading zero come the hexadecimal digits, 0 to 9 and a to f"),
    }
}

fn decimal(text: &str) -> Result<ExprKind, &'static str> {
    match text.parse() {
        Ok(value) => Ok(ExprKind::Int(value)),
        Err(_) if text.bytes().all(|byte| byte.is_ascii_digit()) => {
            Err("is too large: the greatest integer is 9223372036854775807")
        }
        Err(_) if text.parse::<f64>().is_ok() => float(text),
        Err(_) if text.bytes().all(|byte| byte.is_ascii_hexdigit()) => {
            Err("is not a number: hexadecimal needs a leading zero")
        }
        Err(_) => Err("is not a number, and a name cannot start with a digit"),
    }
}

fn float(text: &str) -> Result<ExprKind, &'static str> {
    match text.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(ExprKind::Float(value)),
        Ok(_) => Err("is too large for a float"),
        Err(_) => Err("is not a number: a float has decimal digits only, as in `0.5`"),
    }
}

fn short_binary(text: &str, span: Span) -> Diagnostic {
    let value = u64::from_str_radix(text, 16).unwrap_or_default();
    let message = format!("`{text}` is hexadecimal ({value}): binary takes eight or more digits");
    let help = format!("write `0b{:0>BINARY_DIGITS$}` for binary, or `0x{}` for hexadecimal", &text[2..], &text[1..]);
    Diagnostic::new(Code::ShortBinary, span, message).help(help)
}

/// What a string stands for, given with its quotes.
pub(super) fn string(quoted: &str, span: Span, diagnostics: &mut Vec<Diagnostic>) -> CompactString {
    // The lexer has reported any other quotes.
    let Some(mut rest) = quoted.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) else {
        return CompactString::default();
    };
    if !rest.contains('\\') {
        return rest.into();
    }
    let mut text = CompactString::default();
    while let Some((plain, escaped)) = rest.split_once('\\') {
        text.push_str(plain);
        let Some((c, after)) = escape(escaped) else {
            diagnostics.push(bad_escape(escaped, span));
            break;
        };
        text.push(c);
        rest = after;
    }
    text.push_str(rest);
    text
}

/// The character that the text after a backslash stands for, and what follows it.
fn escape(escaped: &str) -> Option<(char, &str)> {
    let (letter, rest) = escaped.split_at_checked(1)?;
    let c = match letter {
        "\"" => '"',
        "\\" => '\\',
        "n" => '\n',
        "r" => '\r',
        "t" => '\t',
        "u" => {
            let (digits, rest) = rest.strip_prefix('{')?.split_once('}')?;
            let code = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
            return Some((char::from_u32(code)?, rest));
        }
        _ => return None,
    };
    Some((c, rest))
}

fn bad_escape(escaped: &str, string: Span) -> Diagnostic {
    let letter = &escaped[..escaped.ceil_char_boundary(1)];
    let start = string.end as usize - 1 - escaped.len();
    let span = Span::new(string.file, start - 1..start + letter.len());
    if letter == "u" {
        let message = r"`\u` takes the hexadecimal code of a Unicode character in braces, as in `\u{e9}`";
        return Diagnostic::new(Code::BadEscape, span, message);
    }
    Diagnostic::new(Code::BadEscape, span, format!(r"`\{letter}` is not an escape"))
        .help(r#"write `\\` for a backslash; the other escapes are `\"`, `\n`, `\r`, `\t` and `\u{...}`"#)
}

/// Text from a script, cut to a length that suits a message.
pub(super) fn abridged(text: &str) -> String {
    const LONGEST: usize = 60;
    let line = text.lines().next().unwrap_or_default();
    match line.char_indices().nth(LONGEST) {
        Some((cut, _)) => format!("{}...", &line[..cut]),
        None => line.to_owned(),
    }
}
