//! Statements.

use chumsky::prelude::*;

use super::{
    Extra, Here, Input, Parse, Unexpected, expr, list, name, report, rest_of_statement, skip_to, span, terminator,
    trimmed,
};
use crate::syntax::ast::{Expr, ExprKind, Param, Stmt, StmtKind};
use crate::syntax::explain;
use crate::syntax::token::Token;

/// What is in the brackets of a `for`.
enum Clauses {
    Counting(Option<Stmt>, Option<Expr>, Option<Expr>),
    Walking(Option<Param>, Param, Expr),
    Unreadable,
}

/// Statements up to a `}` or the end. This never fails.
pub(super) fn statements<'a>(expression: impl Parse<'a, Expr>) -> impl Parse<'a, Vec<Stmt>> {
    recursive(|statements| {
        let block = block(statements);
        let simple = simple(expression.clone()).boxed();
        let body = body(block.clone(), simple.clone()).boxed();
        let condition = condition(expression.clone()).boxed();

        let else_if = just(Token::ElseIf).or(just(Token::Else).ignore_then(just(Token::If)));
        let branch = condition.clone().then(body.clone());
        let branches = branch.clone().separated_by(else_if).at_least(1).collect().map(trimmed);
        let conditional = just(Token::If)
            .ignore_then(branches)
            .then(just(Token::Else).ignore_then(body.clone()).or_not())
            .map(|(branches, otherwise)| StmtKind::If(branches, otherwise));
        let while_loop = just(Token::While).ignore_then(branch).map(|(test, body)| StmtKind::While(test, body));
        let for_loop = just(Token::For).ignore_then(clauses(expression).boxed()).then(body).map(for_loop);

        let unreadable = none_of([Token::CloseBlock]).then(rest_of_statement()).map(|_| StmtKind::Error);
        let statement = choice((conditional, while_loop, for_loop, block.map(StmtKind::Block), simple))
            .recover_with(via_parser(unreadable))
            .map_with(stmt);
        let empty = just(Token::Semicolon).repeated();
        empty.ignore_then(statement.then_ignore(empty).repeated().collect().map(trimmed))
    })
}

pub(super) fn block<'a>(statements: impl Parse<'a, Vec<Stmt>>) -> impl Parse<'a, Vec<Stmt>> {
    statements.delimited_by(just(Token::OpenBlock), just(Token::CloseBlock))
}

/// A name, with its type or without.
pub(super) fn parameter<'a>() -> impl Parse<'a, Param> {
    let ty = select! { Token::Type(ty) => Some(ty), Token::Local => None };
    ty.or_not().then(name()).map(|(ty, name)| Param { name, ty: ty.flatten() })
}

fn stmt(kind: StmtKind, here: &mut Here<'_, '_>) -> Stmt {
    Stmt { kind, span: span(here) }
}

/// A statement that ends with `;`.
fn simple<'a>(expression: impl Parse<'a, Expr>) -> impl Parse<'a, StmtKind> {
    let results = expression.clone().separated_by(just(Token::Comma)).collect().map(trimmed);
    choice((
        just(Token::Return).ignore_then(results).map(StmtKind::Return),
        declaration(expression.clone()),
        select! { Token::Break => StmtKind::Break, Token::Continue => StmtKind::Continue },
        expression.map(StmtKind::Expr),
    ))
    .then_ignore(terminator())
}

fn declaration<'a>(expression: impl Parse<'a, Expr>) -> impl Parse<'a, StmtKind> {
    select! { Token::Type(ty) => Some(ty), Token::Local => None }
        .then(list(name().then(just(Token::EQUALS).ignore_then(expression).or_not())))
        .map(|(ty, names)| StmtKind::Declare(ty, names))
}

/// A block. Without its braces, one statement is taken for it, so that an `else` still finds its `if`.
fn body<'a>(block: impl Parse<'a, Vec<Stmt>>, simple: impl Parse<'a, StmtKind>) -> impl Parse<'a, Vec<Stmt>> {
    let condition_of_else = just(Token::OpenParen).then(skip_to(|token| token == Token::Semicolon));
    let bare = condition_of_else.ignore_then(block.clone()).map(StmtKind::Block).or(simple);
    let bare = bare.map_with(stmt).or_not().map_with(|statement, here| {
        let first = here.span().start;
        if here.state().skipped_to != Some(first) {
            let diagnostic = explain::missing_braces(here.state(), first);
            report(here, diagnostic);
        }
        Vec::from_iter(statement)
    });
    block.or(bare)
}

/// Expressions with commas between them, as one.
fn sequence<'a>(expression: impl Parse<'a, Expr>) -> impl Parse<'a, Expr> {
    list(expression).map_with(|mut items, here| match items.len() {
        1 => items.remove(0),
        _ => expr(ExprKind::Group(items), here),
    })
}

/// Round brackets that hold all there is before a body. If they cannot be read, all of that is passed over.
fn before_body<'a, Output: 'a>(
    inside: impl Parse<'a, Output>,
    unreadable: fn(&mut Here<'_, '_>) -> Output,
) -> impl Parse<'a, Output> {
    let is_whole = custom::<_, Input<'a>, _, Extra<'a>>(|input| match input.peek() {
        Some(Token::Binary(_) | Token::Logical(_) | Token::CloseParen | Token::Invalid) => {
            Err(Unexpected { at: *input.cursor().inner(), expected: Unexpected::bit(Token::OpenBlock) })
        }
        _ => Ok(()),
    });
    let skipped = skip_to(|token| token == Token::Semicolon).map_with(move |(), here| {
        here.state().skipped_to = Some(here.span().end);
        unreadable(here)
    });
    inside
        .delimited_by(just(Token::OpenParen), just(Token::CloseParen))
        .then_ignore(is_whole)
        .recover_with(via_parser(skipped))
}

fn condition<'a>(expression: impl Parse<'a, Expr>) -> impl Parse<'a, Expr> {
    before_body(sequence(expression), |here| expr(ExprKind::Error, here))
}

fn clauses<'a>(expression: impl Parse<'a, Expr>) -> impl Parse<'a, Clauses> {
    // The one place that reads tokens again: at most those of two names with their types.
    let walking = parameter()
        .then(just(Token::Comma).ignore_then(parameter()).or_not())
        .then_ignore(just(Token::In))
        .then(expression.clone())
        .map(|((first, second), collection)| match second {
            Some(value) => Clauses::Walking(Some(first), value, collection),
            None => Clauses::Walking(None, first, collection),
        });
    let start = declaration(expression.clone()).or(sequence(expression.clone()).map(StmtKind::Expr)).map_with(stmt);
    let clause = just(Token::EndClause).ignore_then(sequence(expression).or_not());
    let counting =
        group((start.or_not(), clause.clone(), clause)).map(|(start, test, step)| Clauses::Counting(start, test, step));
    before_body(walking.or(counting), |_| Clauses::Unreadable)
}

fn for_loop((clauses, body): (Clauses, Vec<Stmt>)) -> StmtKind {
    match clauses {
        Clauses::Counting(init, condition, step) => StmtKind::For {
            init: init.map(Box::new),
            condition: condition.map(Box::new),
            step: step.map(Box::new),
            body,
        },
        Clauses::Walking(key, value, collection) => {
            StmtKind::ForIn { key: key.map(Box::new), value: Box::new(value), collection, body }
        }
        Clauses::Unreadable => StmtKind::Error,
    }
}
