//! Just enough of TSCP's words to find a line's comment, literals and last expression.

/// What a piece of a line is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Int,
    Float,
    Text,
    Bool,
    Null,
    Name,
    /// One character of an operator, or a bracket.
    Mark,
    /// Blanks, or a `/* */` comment.
    Blank,
    /// From `//` to the end of the line.
    Comment,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
}

impl Token<'_> {
    pub fn is_literal(&self) -> bool {
        matches!(self.class, Class::Int | Class::Float | Class::Text | Class::Bool | Class::Null)
    }

    /// 1 for a bracket that opens, -1 for one that closes.
    pub fn nesting(&self) -> i32 {
        match self.text {
            "(" | "[" | "{" => 1,
            ")" | "]" | "}" => -1,
            _ => 0,
        }
    }
}

/// The pieces of a line, which together are all of it.
pub fn tokens(mut line: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    while let Some(first) = line.chars().next() {
        let (class, length) = match first {
            '/' if line.starts_with("//") => (Class::Comment, line.len()),
            '/' if line.starts_with("/*") => (Class::Blank, line.find("*/").map_or(line.len(), |end| end + 2)),
            '"' => (Class::Text, string_length(line)),
            '0'..='9' => number(line),
            'a'..='z' | 'A'..='Z' | '_' => word(line),
            ' ' => (Class::Blank, line.len() - line.trim_start().len()),
            _ => (Class::Mark, first.len_utf8()),
        };
        let (text, rest) = line.split_at(length);
        tokens.push(Token { class, text });
        line = rest;
    }
    tokens
}

/// The pieces of a line that mean something to the compiler.
pub fn words(line: &str) -> Vec<Token<'_>> {
    tokens(line).into_iter().filter(|token| !matches!(token.class, Class::Blank | Class::Comment)).collect()
}

/// A line's code, and its comment without the slashes.
pub(crate) fn split_comment(line: &str) -> (&str, &str) {
    let comment = tokens(line).pop().filter(|token| token.class == Class::Comment).map_or("", |token| token.text);
    (line[..line.len() - comment.len()].trim_end(), comment.trim_start_matches('/').trim())
}

/// A line's earlier statements and its last, if that is an expression.
pub(crate) fn split_last_expression(code: &str) -> Option<(&str, &str)> {
    const STATEMENTS: [&str; 6] = ["if", "elseif", "elif", "else", "for", "while"];
    let code = code.strip_suffix(';')?;
    let (mut start, mut offset, mut depth) = (0, 0, 0);
    let mut first_word = None;
    for token in tokens(code) {
        offset += token.text.len();
        depth += token.nesting();
        if token.class != Class::Blank {
            let has_body = STATEMENTS.contains(first_word.get_or_insert(token.text));
            if depth == 0 && token.text == if has_body { "}" } else { ";" } {
                (start, first_word) = (offset, None);
            }
        }
    }
    let is_declaration = matches!(&words(&code[start..])[..], [ty, name, equals, ..]
        if ty.class == Class::Name && name.class == Class::Name && equals.text == "=");
    (!is_declaration).then(|| code.split_at(start))
}

fn string_length(line: &str) -> usize {
    let mut characters = line.char_indices().skip(1);
    while let Some((offset, character)) = characters.next() {
        match character {
            '"' => return offset + 1,
            '\\' => drop(characters.next()),
            _ => {}
        }
    }
    line.len()
}

fn word_length(text: &str) -> usize {
    text.find(|character: char| !character.is_ascii_alphanumeric() && character != '_').unwrap_or(text.len())
}

fn number(line: &str) -> (Class, usize) {
    let whole = word_length(line);
    match line[whole..].strip_prefix('.').filter(|rest| rest.starts_with(|first: char| first.is_ascii_digit())) {
        Some(fraction) => (Class::Float, whole + 1 + word_length(fraction)),
        None => (Class::Int, whole),
    }
}

fn word(line: &str) -> (Class, usize) {
    let length = word_length(line);
    let class = match line[..length].to_ascii_lowercase().as_str() {
        "true" | "false" => Class::Bool,
        "null" => Class::Null,
        _ => Class::Name,
    };
    (class, length)
}
