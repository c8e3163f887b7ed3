//! What definitions and lists of defnames hold.

use chumsky::prelude::*;

use super::expression::collection;
use super::statement::{block, parameter};
use super::{
    Parse, expr, list, name, named, number, report, rest_of_statement, span, spelling, string, terminator, trimmed,
};
use crate::diagnostic::{self, Diagnostic};
use crate::syntax::ast::{Code, Expr, ExprKind, Member, Name, Param, Setting, Stmt};
use crate::syntax::token::Token;

/// `(a, int b)`.
pub(super) fn parameters<'a>() -> impl Parse<'a, Vec<Param>> {
    parameter().separated_by(just(Token::Comma)).collect().delimited_by(just(Token::OpenCall), just(Token::CloseParen))
}

pub(super) fn defnames<'a>(expression: impl Parse<'a, Expr>) -> impl Parse<'a, Vec<Setting>> {
    run_of(setting(name(), expression, rest_of_statement()), any().then(rest_of_statement()).ignored())
}

pub(super) fn members<'a>(
    expression: impl Parse<'a, Expr>,
    statements: impl Parse<'a, Vec<Stmt>>,
) -> impl Parse<'a, Vec<Member>> {
    let block = block(statements);
    let code = block.clone().map(|statements| Code { params: Vec::new(), statements });

    let trigger_name = just(Token::Trigger).map_with(|_, here| {
        let (word, mut span) = spelling(here);
        span.start += 1;
        named(&word[1..], span)
    });
    let trigger =
        just(Token::On).ignore_then(trigger_name).then(code.clone()).map(|(n, code)| Member::Trigger(n, code));
    let method = just(Token::Method)
        .ignore_then(group((name(), parameters(), block.clone())))
        .map(|(name, params, statements)| Member::Method(name, Code { params, statements }));
    let base = name().or(string().map_with(|text, here| named(&text, span(here))));
    let inherit = just(Token::Inherit).ignore_then(base).then_ignore(terminator()).map(Member::Inherit);
    let range = expression.clone().then(just(Token::Comma).ignore_then(expression.clone()).or_not());
    let buttons = just(Token::OnButton)
        .ignore_then(range.delimited_by(just(Token::OpenCall), just(Token::CloseParen)))
        .map_with(|range, here| (range, span(here)))
        .then(code)
        .map(|(((first, last), span), code)| Member::Buttons { first, last, span, code });

    // The body of a member that cannot be read may hold mistakes of its own.
    let body = block.map(drop);
    let rest = rest_of_statement().then_ignore(body.clone().or_not());
    let setting = setting(key(), expression, rest.clone()).map(Member::Setting);
    let unreadable = body.or(any().ignore_then(rest));
    run_of(choice((setting, trigger, method, inherit, buttons, page())), unreadable)
}

/// Items to the end of the block. Where none can be read, `unreadable` takes what is in the way.
fn run_of<'a, Item: 'a>(item: impl Parse<'a, Item>, unreadable: impl Parse<'a, ()>) -> impl Parse<'a, Vec<Item>> {
    let item = just(Token::Semicolon).map(|_| None).or(item.map(Some));
    let items = item.recover_with(via_parser(unreadable.map_with(|(), _| None))).repeated().collect::<Vec<_>>();
    items.map(|items| trimmed(items.into_iter().flatten().collect()))
}

/// A name, or several with dots between them.
fn key<'a>() -> impl Parse<'a, Name> {
    name().foldl(just(Token::Dot).ignore_then(name()).repeated(), |mut key, part| {
        key.key.extend([".", &part.key]);
        Name { span: key.span.to(part.span), ..key }
    })
}

/// A setting keeps its name when its value cannot be read, so its uses draw no errors of their own.
fn setting<'a>(
    name: impl Parse<'a, Name>,
    expression: impl Parse<'a, Expr>,
    skip: impl Parse<'a, ()>,
) -> impl Parse<'a, Setting> {
    let index = expression.clone().delimited_by(just(Token::OpenSquare), just(Token::CloseSquare));
    let value = list(expression).map_with(|mut values, here| match values.len() {
        1 => values.remove(0),
        _ => expr(collection(values), here),
    });
    let unreadable = skip.map_with(|(), here| (None, expr(ExprKind::Error, here)));
    let rest = index.or_not().then_ignore(just(Token::EQUALS)).then(value).then_ignore(terminator());
    name.then(rest.recover_with(via_parser(unreadable))).map(|(name, (index, value))| Setting { name, index, value })
}

/// `page 1 = { "line" "line" }`.
fn page<'a>() -> impl Parse<'a, Member> {
    let number = number().map_with(|number, here| match number {
        ExprKind::Int(number) => number,
        _ => {
            let diagnostic = Diagnostic::new(diagnostic::Code::BadNumber, span(here), "a page's number is an integer");
            report(here, diagnostic);
            0
        }
    });
    let lines = string().map(String::from).then_ignore(just(Token::Comma).or_not()).repeated().collect();
    just(Token::Page)
        .ignore_then(number)
        .map_with(|number, here| (number, span(here)))
        .then_ignore(just(Token::EQUALS))
        .then(lines.delimited_by(just(Token::OpenDice).or(just(Token::OpenBrace)), just(Token::CloseBrace)))
        .map(|((number, span), lines)| Member::Page { number, lines, span })
}
