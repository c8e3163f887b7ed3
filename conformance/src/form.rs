//! Hiding a case's literals from the compiler, so that one line tests three kinds of code.

use crate::tokens::{Class, Token, tokens};

/// How much the compiler knows of the operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Their values: the case as it is written.
    Constant,
    /// Their types.
    Typed,
    /// Nothing.
    Mixed,
}

impl Form {
    pub const ALL: [Self; 3] = [Self::Constant, Self::Typed, Self::Mixed];

    /// The functions that rewritten code calls. With no entries, `reduce` gives back its
    /// start, and neither the compiler nor the JIT can see that.
    pub(crate) fn support(self) -> String {
        let mut support = String::new();
        if self != Self::Constant {
            support += "[FUNCTION any_value(mixed given)]\nreturn reduce({}, any_value, given);\n";
        }
        if self == Self::Typed {
            for ty in ["int", "float", "string", "bool"] {
                support += &format!("[FUNCTION any_{ty}(mixed given)]\nreturn ({{{ty}}}) any_value(given);\n");
            }
        }
        support
    }

    /// A line of statements, with its literals hidden.
    pub fn rewrite(self, line: &str) -> String {
        let tokens = tokens(line);
        let mut rewritten = String::new();
        let mut position = 0;
        while position < tokens.len() {
            let (disguise, length) = self.disguise(&tokens[..position], &tokens[position..]).unzip();
            let text: String = tokens[position..][..length.unwrap_or(1)].iter().map(|token| token.text).collect();
            rewritten += &disguise.map_or(text.clone(), |function| format!("{function}({text})"));
            position += length.unwrap_or(1);
        }
        rewritten
    }

    /// The function that hides the literal at the start of `rest`, and how many tokens that has.
    fn disguise(self, before: &[Token], rest: &[Token]) -> Option<(&'static str, usize)> {
        let names_a_base = matches!(rest, [_, one, two, ..] if one.text == ":" && two.text == ":");
        match (self, rest[0].class) {
            _ if names_a_base => None,
            (Self::Typed, Class::Int) => Some(("any_int", 1)),
            (Self::Typed, Class::Float) => Some(("any_float", 1)),
            (Self::Typed, Class::Text) => Some(("any_string", 1)),
            (Self::Typed, Class::Bool) => Some(("any_bool", 1)),
            (Self::Mixed, _) if rest[0].is_literal() => Some(("any_value", 1)),
            (Self::Mixed, _) => constant_collection(before, rest).map(|length| ("any_value", length)),
            _ => None,
        }
    }
}

/// How many tokens the braces at the start of `rest` span, if they hold only literals.
fn constant_collection(before: &[Token], rest: &[Token]) -> Option<usize> {
    let previous = before.iter().rfind(|token| token.class != Class::Blank).map_or("", |token| token.text);
    let is_empty_body = matches!(previous, ")" | "else") && rest.get(1).is_some_and(|next| next.text == "}");
    // After `assert`, braces hold the arguments and are no value.
    if rest[0].text != "{" || is_empty_body || previous == "assert" {
        return None;
    }
    let is_constant =
        |token: &&Token| token.is_literal() || token.class == Class::Blank || "{},:-".contains(token.text);
    let mut depth = 0;
    let last = rest.iter().take_while(is_constant).position(|token| {
        depth += token.nesting();
        depth == 0
    })?;
    Some(last + 1)
}
