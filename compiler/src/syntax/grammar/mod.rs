//! The grammar, as chumsky parsers over tokens whose roles are settled.
//!
//! No two alternatives start with the same token, so a failure is never tried again another way and
//! parsing is linear. Recovery is by the statement, the condition and the member.

mod expression;
mod member;
mod statement;

use std::ops::Range;

use chumsky::error::Error;
use chumsky::extra::{self, SimpleState};
use chumsky::input::MapExtra;
use chumsky::label::LabelError;
use chumsky::prelude::*;
use chumsky::util::MaybeRef;
use chumsky::{Boxed, DefaultExpected};
use compact_str::CompactString;

use super::ast::{Expr, ExprKind, Member, Name, Param, Setting, Stmt};
use super::literal;
use super::token::Token;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

type Input<'a> = &'a [Token];
type Extra<'a> = extra::Full<Unexpected, SimpleState<Context<'a>>, ()>;
type Here<'a, 'b> = MapExtra<'a, 'b, Input<'a>, Extra<'a>>;
pub(super) type Rule<'a, Output> = Boxed<'a, 'a, Input<'a>, Output, Extra<'a>>;

/// A parser of this grammar.
trait Parse<'a, Output>: Parser<'a, Input<'a>, Output, Extra<'a>> + Clone + 'a {}

impl<'a, Output, P: Parser<'a, Input<'a>, Output, Extra<'a>> + Clone + 'a> Parse<'a, Output> for P {}

/// The rule for each kind of content.
pub(super) struct Grammar<'a> {
    pub(super) parameters: Rule<'a, Vec<Param>>,
    pub(super) expression: Rule<'a, Expr>,
    pub(super) statements: Rule<'a, Vec<Stmt>>,
    pub(super) defnames: Rule<'a, Vec<Setting>>,
    pub(super) members: Rule<'a, Vec<Member>>,
}

impl Grammar<'_> {
    pub(super) fn new() -> Self {
        let expression = expression::expression().boxed();
        let statements = statement::statements(expression.clone()).boxed();
        Self {
            parameters: member::parameters().boxed(),
            defnames: member::defnames(expression.clone()).boxed(),
            members: member::members(expression.clone(), statements.clone()).boxed(),
            expression: expression.then_ignore(just(Token::Semicolon).or_not()).boxed(),
            statements,
        }
    }
}

/// The tokens being parsed, with the text behind them.
pub(super) struct Context<'a> {
    pub(super) text: &'a str,
    pub(super) tokens: &'a [Token],
    pub(super) spans: &'a [Span],
    /// Where the tokens would start if there were any.
    pub(super) origin: Span,
    /// Where the latest unreadable condition ended. It may have taken a `{` with it.
    pub(super) skipped_to: Option<usize>,
    pub(super) diagnostics: Vec<Diagnostic>,
}

impl<'a> Context<'a> {
    /// Reads all the tokens by one rule.
    pub(super) fn parse<Output>(self, rule: &Rule<'a, Output>) -> (Option<Output>, Vec<Unexpected>, Self) {
        let mut state = SimpleState(self);
        let (output, failures) = rule.parse_with_state(state.tokens, &mut state).into_output_errors();
        (output, failures, state.0)
    }

    /// The text of some tokens; for none, the end of the token before.
    pub(super) fn span(&self, tokens: Range<usize>) -> Span {
        let last = tokens.end.checked_sub(1).map_or(self.origin, |last| self.spans[last]);
        if tokens.is_empty() { Span { start: last.end, ..last } } else { self.spans[tokens.start].to(last) }
    }

    pub(super) fn word(&self, at: usize) -> &'a str {
        self.spans.get(at).map_or("", |span| &self.text[span.range()])
    }

    pub(super) fn starts_line(&self, at: usize) -> bool {
        self.spans
            .get(at)
            .is_none_or(|next| self.text[self.span(at..at).end as usize..next.start as usize].contains('\n'))
    }
}

/// A token that fits no rule. It is cheap to make, as every alternative that is passed over makes one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Unexpected {
    pub(super) at: usize,
    expected: u32,
}

impl Unexpected {
    pub(super) fn expected(self, token: Token) -> bool {
        self.expected & Self::bit(token) != 0
    }

    /// Only the tokens that a message may speak of have a bit.
    #[inline(always)]
    fn bit(token: Token) -> u32 {
        1 << match token {
            Token::Name => 0,
            Token::Number => 1,
            Token::Str => 2,
            Token::If => 3,
            Token::Inherit => 4,
            Token::Semicolon => 5,
            Token::EndClause => 6,
            Token::Comma => 7,
            Token::Colon => 8,
            Token::EQUALS => 9,
            Token::OpenParen => 10,
            Token::OpenCall => 11,
            Token::CloseParen => 12,
            Token::CloseSquare => 13,
            Token::CloseBrace => 14,
            Token::OpenBlock => 15,
            Token::OpenBrace => 16,
            _ => return 0,
        }
    }
}

impl<'a> Error<'a, Input<'a>> for Unexpected {
    #[inline(always)]
    fn merge(self, other: Self) -> Self {
        Self { expected: self.expected | other.expected, ..self }
    }
}

impl<'a> LabelError<'a, Input<'a>, DefaultExpected<'a, Token>> for Unexpected {
    #[inline(always)]
    fn expected_found<E>(expected: E, _found: Option<MaybeRef<'a, Token>>, span: SimpleSpan) -> Self
    where
        E: IntoIterator<Item = DefaultExpected<'a, Token>>,
    {
        let bits = expected.into_iter().map(|expected| match expected {
            DefaultExpected::Token(token) => Self::bit(*token),
            _ => 0,
        });
        Self { at: span.start, expected: bits.fold(0, |all, bit| all | bit) }
    }
}

/// The text that was just parsed.
fn span(here: &mut Here<'_, '_>) -> Span {
    let tokens = here.span().into_range();
    here.state().span(tokens)
}

fn spelling<'a>(here: &mut Here<'a, '_>) -> (&'a str, Span) {
    let span = span(here);
    (&here.state().text[span.range()], span)
}

fn report(here: &mut Here<'_, '_>, diagnostic: Diagnostic) {
    here.state().diagnostics.push(diagnostic);
}

fn expr(kind: ExprKind, here: &mut Here<'_, '_>) -> Expr {
    Expr { kind, span: span(here) }
}

pub(super) fn named(word: &str, span: Span) -> Name {
    if !word.is_ascii() {
        return Name { key: word.to_lowercase().into(), span };
    }
    let mut key = CompactString::new(word);
    key.make_ascii_lowercase();
    Name { key, span }
}

fn word<'a>(token: Token) -> impl Parse<'a, Name> {
    just(token).map_with(|_, here| {
        let (word, span) = spelling(here);
        named(word, span)
    })
}

fn name<'a>() -> impl Parse<'a, Name> {
    word(Token::Name)
}

fn number<'a>() -> impl Parse<'a, ExprKind> {
    just(Token::Number).map_with(|_, here| {
        let (digits, span) = spelling(here);
        literal::number(digits, span, &mut here.state().diagnostics)
    })
}

fn string<'a>() -> impl Parse<'a, CompactString> {
    just(Token::Str).map_with(|_, here| {
        let (quoted, span) = spelling(here);
        literal::string(quoted, span, &mut here.state().diagnostics)
    })
}

fn list<'a, Item: 'a>(item: impl Parse<'a, Item>) -> impl Parse<'a, Vec<Item>> {
    item.separated_by(just(Token::Comma)).at_least(1).collect().map(trimmed)
}

/// Most lists have one or two items and room for four, which would double the size of the tree.
fn trimmed<Item>(mut items: Vec<Item>) -> Vec<Item> {
    if items.len() == items.capacity() {
        return items;
    }
    // Shrinking in place may keep the whole allocation.
    let mut exact = Vec::with_capacity(items.len());
    exact.append(&mut items);
    exact
}

/// Passes over tokens up to the first that `stops`, or that belongs to a block or another statement.
fn skip_to<'a>(stops: fn(Token) -> bool) -> impl Parse<'a, ()> {
    let is_border = |token: Token| token.is_leading() || matches!(token, Token::OpenBlock | Token::CloseBlock);
    any().filter(move |&token| !stops(token) && !is_border(token)).repeated()
}

fn rest_of_statement<'a>() -> impl Parse<'a, ()> {
    skip_to(|token| token == Token::Semicolon).then_ignore(just(Token::Semicolon).or_not())
}

/// A `;`. One that is missing at the end of a line is reported, and nothing else is lost.
fn terminator<'a>() -> impl Parse<'a, ()> {
    let forgotten = custom::<_, Input<'a>, _, Extra<'a>>(|input| {
        let at = *input.cursor().inner();
        let starts_statement =
            |token: Token| token.starts_value() || token.is_leading() || matches!(token, Token::Local | Token::Type(_));
        let next = input.peek();
        let context = input.state();
        if next.is_some_and(|next| next != Token::CloseBlock && !(starts_statement(next) && context.starts_line(at))) {
            return Err(Unexpected { at, expected: 0 });
        }
        let diagnostic = super::explain::missing_semicolon(context, at);
        context.diagnostics.push(diagnostic);
        Ok(())
    });
    just(Token::Semicolon).ignored().or(forgotten)
}
