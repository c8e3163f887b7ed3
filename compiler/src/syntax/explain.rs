//! Putting a failure of the grammar into words, with advice for the habits of other languages.

use torus_vm::Operator;

use super::grammar::{Context, Unexpected};
use super::literal::abridged;
use super::token::{TYPES, Token, keyword};
use crate::diagnostic::{Code, Diagnostic, closest};
use crate::source::Span;

/// How many tokens away one mistake may show as another.
const NEARBY: usize = 100;
const MISSING_BRACES: &str = "the body of an `if`, `else`, `while` or `for` goes in braces, even for one statement";

/// Adds to the context's diagnostics one for each failure that no earlier mistake accounts for, and
/// then the `unpaired` braces on the same terms.
pub(super) fn failures(context: &mut Context<'_>, mut failures: Vec<Unexpected>, mut unpaired: Vec<Diagnostic>) {
    let braces_in_doubt = !unpaired.is_empty();
    if context.diagnostics.iter().any(|diagnostic| diagnostic.message() == MISSING_BRACES) {
        unpaired.clear();
    }
    failures.sort_by_key(|failure| failure.at);
    failures.dedup_by_key(|failure| failure.at);
    for (earlier, &failure) in failures.iter().enumerate() {
        let is_echo = match context.tokens.get(failure.at) {
            Some(Token::Else | Token::ElseIf) => earlier > 0 || braces_in_doubt,
            _ if earlier > 0 && was_cut_short(context, failures[earlier - 1].at, failure.at) => true,
            _ => has_invalid_rest(context, failure.at),
        };
        if !is_echo {
            let diagnostic = Failure { context, unexpected: failure, at: failure.at }.explain();
            context.diagnostics.push(diagnostic);
        }
    }
    // What the lexer gave up on may have held a brace.
    if !context.tokens.contains(&Token::Invalid) {
        context.diagnostics.append(&mut unpaired);
    }
}

/// Whether the failure `at` is in what is left of a line after an `earlier` one at a misplaced `;` or brace.
fn was_cut_short(context: &Context<'_>, earlier: usize, at: usize) -> bool {
    context.tokens[earlier].is_border() && !(earlier + 1..=at).any(|at| context.starts_line(at))
}

/// Whether the lexer has complained of what is left of the statement on this line. A missing quote
/// shows only at the line's end.
fn has_invalid_rest(context: &Context<'_>, at: usize) -> bool {
    let goes_on = |&next: &usize| !context.tokens[next].is_border() && (next == at || !context.starts_line(next));
    (at..context.tokens.len()).take_while(goes_on).take(NEARBY).any(|next| context.tokens[next] == Token::Invalid)
}

/// For the place before the token `at`.
pub(super) fn missing_semicolon(context: &Context<'_>, at: usize) -> Diagnostic {
    let last = context.span(at.saturating_sub(1)..at);
    let span = Span { start: context.text.floor_char_boundary(last.end as usize - 1) as u32, ..last };
    let message = format!("missing `;` after `{}`", abridged(&context.text[last.range()]));
    Diagnostic::new(Code::MissingSemicolon, span, message).label(span, "add `;` after this")
}

/// For a body that starts at the token `at`.
pub(super) fn missing_braces(context: &Context<'_>, at: usize) -> Diagnostic {
    let span = context.span(at - 1..at);
    let diagnostic = Diagnostic::new(Code::Syntax, span, MISSING_BRACES);
    match context.tokens.get(at) {
        Some(Token::Semicolon) => diagnostic.label(span, "expected `{` after this, found `;`"),
        Some(Token::OpenParen) if context.tokens[at - 1] == Token::Else => {
            diagnostic.help("`else` takes no condition; `elseif` does")
        }
        _ => diagnostic.label(span, "expected `{` after this"),
    }
}

struct Failure<'a, 'b> {
    context: &'b Context<'a>,
    unexpected: Unexpected,
    at: usize,
}

impl Failure<'_, '_> {
    /// The token that is `back` places before the one at fault.
    fn token(&self, back: usize) -> Option<Token> {
        self.context.tokens.get(self.at.checked_sub(back)?).copied()
    }

    fn word(&self, back: usize) -> &str {
        self.at.checked_sub(back).map_or("", |at| self.context.word(at))
    }

    fn expected(&self, token: Token) -> bool {
        self.unexpected.expected(token)
    }

    /// At the end, where there is no token, the last one is pointed at.
    fn span(&self) -> Span {
        let at = self.at - usize::from(self.word(0).is_empty() && self.at > 0);
        self.context.spans.get(at).copied().unwrap_or(self.context.origin)
    }

    fn explain(&self) -> Diagnostic {
        let found = match self.word(0) {
            "" => "the end".into(),
            word => format!("`{}`", abridged(word)),
        };
        let wanted = self.wanted();
        let message = format!("expected {wanted}, found {found}");
        let plain =
            |code| Diagnostic::new(code, self.span(), &message).label(self.span(), format!("expected {wanted}"));
        if let Some(advice) = self.advice() {
            return plain(Code::Syntax).help(advice);
        }
        match (self.unclosed(), self.token(0)) {
            (Some(opener), _) => plain(Code::UnbalancedBracket).label(opener, "this is not closed"),
            (None, Some(Token::CloseParen | Token::CloseSquare)) if self.innermost_opener().is_none() => {
                Diagnostic::new(Code::UnbalancedBracket, self.span(), format!("this {found} closes nothing"))
            }
            (None, Some(next)) if self.expected(Token::Semicolon) && self.follows_value() && next.starts_value() => {
                missing_semicolon(self.context, self.at).help("or is an operator missing?")
            }
            _ => plain(Code::Syntax),
        }
    }

    fn follows_value(&self) -> bool {
        self.token(1).is_some_and(Token::ends_value)
    }

    fn wanted(&self) -> String {
        const PUNCTUATION: [(Token, &str); 7] = [
            (Token::Comma, "`,`"),
            (Token::CloseParen, "`)`"),
            (Token::CloseSquare, "`]`"),
            (Token::CloseBrace, "`}`"),
            (Token::Semicolon, "`;`"),
            (Token::EndClause, "`;`"),
            (Token::OpenBlock, "`{`"),
        ];
        const OTHERS: [(Token, &str); 7] = [
            (Token::Name, "a name"),
            (Token::Str, "a string"),
            (Token::EQUALS, "`=`"),
            (Token::Colon, "`:`"),
            (Token::OpenParen, "`(`"),
            (Token::OpenBrace, "`{`"),
            (Token::OpenCall, "`(`"),
        ];
        let is_expected = |(token, _): &&(Token, &str)| self.expected(*token);
        let punctuation: Vec<_> = PUNCTUATION.iter().filter(is_expected).map(|&(_, shown)| shown).collect();
        let first_other = OTHERS.iter().find(is_expected).map(|&(_, shown)| shown);
        let between_items = matches!(self.token(1), None | Some(Token::Semicolon | Token::CloseBlock));
        match first_other {
            _ if self.expected(Token::Inherit) => "a setting, a trigger or a method".into(),
            _ if self.expected(Token::Number) && (between_items || self.token(1) == Some(Token::OpenBlock)) => {
                if self.at == 0 && !self.expected(Token::If) { "a value" } else { "a statement" }.into()
            }
            _ if self.expected(Token::Number) && !self.follows_value() => "a value".into(),
            Some(name @ "a name") if !self.follows_value() => name.into(),
            _ if !punctuation.is_empty() => punctuation.join(" or "),
            other => other.unwrap_or("the end").into(),
        }
    }

    /// The bracket of this statement that the token at fault is inside.
    fn innermost_opener(&self) -> Option<usize> {
        let mut depth = 0;
        for (at, &token) in self.context.tokens[..self.at].iter().enumerate().rev() {
            match token {
                _ if token.is_border() || token.is_leading() => break,
                _ if token.closes() => depth += 1,
                _ if token.opens() && depth == 0 => return Some(at),
                _ if token.opens() => depth -= 1,
                _ => {}
            }
        }
        None
    }

    /// That bracket, if the statement ends or another kind is closed while it is open.
    fn unclosed(&self) -> Option<Span> {
        let ends =
            |token: Token| token.closes() || token.is_leading() || matches!(token, Token::Semicolon | Token::OpenBlock);
        let could_close =
            [Token::CloseParen, Token::CloseSquare, Token::CloseBrace].into_iter().any(|t| self.expected(t));
        let opener = self.innermost_opener().filter(|_| could_close && self.token(0).is_none_or(ends))?;
        Some(self.context.spans[opener])
    }

    fn advice(&self) -> Option<String> {
        use Token::*;
        let (found, previous) = (self.token(0)?, self.token(1).unwrap_or(Semicolon));
        let advice = match (previous, found) {
            (_, Else | ElseIf) if self.expected(If) => "it must come straight after the `}` of an `if`",
            (_, On | OnButton | Method) if !self.expected(Inherit) && !self.follows_value() => {
                "triggers and methods belong in a block such as `[EVENTS name]`; a function is a `[FUNCTION name]` block"
            }
            (_, Trigger) => "a trigger is written `ON @Name { ... }`, in a block such as `[EVENTS name]`",
            (_, If | While | For | Return | Local | Type(_)) if self.expected(Inherit) => {
                "statements go inside a trigger, as in `ON @Create { ... }`"
            }
            (If | ElseIf | While | For, _) if self.expected(OpenParen) => {
                "it goes in brackets, as in `if (hits > 0) { ... }`"
            }
            (CloseParen, Binary(_) | Logical(_)) if self.expected(OpenBlock) => {
                "put the whole condition in one pair of brackets"
            }
            (_, OpenSquare) if self.expected(Number) => "a collection is written in braces, as in `{1, 2}`",
            (_, Binary(Operator::Add)) if self.expected(Number) && !self.follows_value() => {
                "`+` needs a value on each side"
            }
            (_, Dot) if self.context.tokens.get(self.at + 1) == Some(&Number) => {
                "a float starts with a digit, as in `0.5`"
            }
            (Dot, _) if self.token(2) == Some(Number) => "a float has a digit after its point, as in `5.0`",
            (Dot, Number) => "a name cannot start with a digit; for an entry, write `[1]`",
            (Token::EQUALS, Token::GREATER | Token::LESS) if self.touches() => "the comparisons are `>=` and `<=`",
            (Token::LESS, Token::GREATER) | (Name | Number | CloseParen, Tilde) => "\"not equal\" is `!=`",
            (Binary(Operator::Concat | Operator::Pow), Token::EQUALS) => {
                "this operator has no assigning form; `+=` appends to a string"
            }
            (_, Binary(Operator::Concat) | Colon) if self.expected(EndClause) => {
                "the loops are `for (x in collection)` and `for (local i = 0; i < 10; i++)`"
            }
            (_, In) => "`in` belongs to `for (x in collection)`",
            (CloseParen | CloseSquare, OpenParen) if self.touches() => {
                "only a name can be called; put the function in a local first"
            }
            (Str, Str) => "join strings with `+`",
            (Str, Name) if self.touches() => r#"a quote inside a string is written `\"`"#,
            (_, Comma) if self.expected(Semicolon) && self.follows_value() => "statements are separated by `;`",
            _ => return self.advice_on_words(previous, found),
        };
        Some(advice.into())
    }

    fn touches(&self) -> bool {
        self.context.spans[self.at - 1].end == self.context.spans[self.at].start
    }

    fn advice_on_words(&self, previous: Token, found: Token) -> Option<String> {
        let starts_statement = |back| self.token(back + 1).is_none_or(Token::is_border);
        let declares = previous == Token::Name && ["local", "int", "string"].contains(&&*self.word(1).to_lowercase());
        if keyword(self.word(0).as_bytes()).is_some()
            && (declares || self.expected(Token::Name) && !self.expected(Token::If))
        {
            return Some(format!("`{}` is a reserved word", self.word(0)));
        }
        if found == Token::OpenBlock && self.expected(Token::Semicolon) {
            let first = (1..=self.at)
                .find(|&back| starts_statement(back) || self.token(back).is_some_and(Token::is_leading))?;
            return Some(match closest(self.word(first), ["if", "elseif", "else", "while", "for"]) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "only `if`, `elseif`, `else`, `while` and `for` take a body".into(),
            });
        }
        if previous != Token::Name || !found.starts_value() {
            return None;
        }
        let word = self.word(1);
        if word.eq_ignore_ascii_case("on") {
            return Some(format!("a trigger is written `ON @{} {{ ... }}`", abridged(self.word(0))));
        }
        let in_parameters = self.expected(Token::CloseParen) && !self.expected(Token::OpenCall);
        let is_assigned = matches!(self.context.tokens.get(self.at + 1), Some(&Token::EQUALS));
        if found == Token::Name && (in_parameters || starts_statement(1) && is_assigned) {
            let types = TYPES.map(|(name, _)| name).join(", ");
            Some(format!("`{}` is not a type; a variable is declared with `local`, or one of: {types}", abridged(word)))
        } else if !self.expected(Token::Semicolon) {
            None
        } else if let Some(near) = closest(word, ["return"]) {
            Some(format!("did you mean `{near}`?"))
        } else {
            Some(format!("arguments go in brackets, as in `{}({})`", abridged(word), abridged(self.word(0))))
        }
    }
}
