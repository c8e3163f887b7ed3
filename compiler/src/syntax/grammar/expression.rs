//! Expressions.

use chumsky::pratt::{infix, left, prefix, right};
use chumsky::prelude::*;
use torus_vm::{Operator, Type};

use super::{Here, Parse, expr, list, name, named, number, report, span, string, trimmed, word};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{Assignment, Entry, Expr, ExprKind, Logical, Name, Position, Unary};
use crate::syntax::token::Token;

/// What may follow the operators that group from the left.
enum Tail {
    Branches(Expr, Expr),
    Assign(Assignment, Span, Expr),
}

/// What may follow a value, tighter than any operator.
enum Suffix {
    Member(Name, Option<Vec<Expr>>),
    Method(Name, Vec<Expr>),
    Index(Position),
    Range(Option<Position>, Option<Position>),
    Step(Operator),
}

/// What may follow a name.
enum Usage {
    Call(Vec<Expr>),
    Inherited(Name, Vec<Expr>),
}

/// An expression without a comma.
pub(super) fn expression<'a>() -> impl Parse<'a, Expr> {
    recursive(|expression| {
        let branches = just(Token::Question)
            .ignore_then(expression.clone())
            .then_ignore(just(Token::Colon))
            .then(expression.clone())
            .map(|(then, otherwise)| Tail::Branches(then, otherwise));
        let assignment = select! { Token::Assign(assignment) = here => (assignment, span(here)) }
            .then(expression.clone())
            .map(|((assignment, at), value)| Tail::Assign(assignment, at, value));
        operators(operand(expression).boxed()).then(assignment.or(branches).or_not()).map_with(|(first, tail), here| {
            let kind = match tail {
                None => return first,
                Some(Tail::Branches(a, b)) => ExprKind::Conditional(first.into(), a.into(), b.into()),
                Some(Tail::Assign(how, at, value)) => ExprKind::Assign(how, at, first.into(), value.into()),
            };
            expr(kind, here)
        })
    })
}

/// The table of precedence.
fn operators<'a>(operand: impl Parse<'a, Expr>) -> impl Parse<'a, Expr> {
    macro_rules! binary {
        ($binding:expr, $($operator:ident)|+) => {
            infix(
                $binding,
                select! { Token::Binary(operator) = here if matches!(operator, $(Operator::$operator)|+) => (operator, span(here)) },
                |left, (operator, at), right, here| {
                    expr(ExprKind::Binary(operator, at, Box::new(left), Box::new(right)), here)
                },
            )
        };
    }
    let logical = |power, logical| {
        infix(left(power), just(Token::Logical(logical)), move |left, _, right, here: &mut Here<'a, '_>| {
            expr(ExprKind::Logical(logical, Box::new(left), Box::new(right)), here)
        })
    };
    let unary = any().filter(|token| {
        use Token::*;
        matches!(token, Negate | Bang | Tilde | PreStep(_) | Convert(_) | Presume(_))
    });
    operand.pratt((
        prefix(15, word(Token::Function), |name, argument, here| expr(ExprKind::Call(name, vec![argument]), here)),
        binary!(right(14), Pow),
        prefix(13, unary, prefixed),
        binary!(left(12), Mul | Div | Rem),
        binary!(left(11), Add | Sub),
        binary!(left(10), Shl | Shr | Ushr),
        binary!(left(9), Concat),
        binary!(left(8), Lt | Le | Gt | Ge),
        binary!(left(7), Eq | Ne | Same | NotSame),
        binary!(left(6), And),
        binary!(left(5), Xor),
        binary!(left(4), Or),
        prefix(3, just(Token::Not), prefixed),
        logical(2, Logical::And),
        logical(1, Logical::Xor),
        logical(0, Logical::Or),
    ))
}

fn prefixed(token: Token, operand: Expr, here: &mut Here<'_, '_>) -> Expr {
    let operand = Box::new(operand);
    let kind = match token {
        Token::Negate => ExprKind::Unary(Unary::Negate, operand),
        Token::Tilde => ExprKind::Unary(Unary::Complement, operand),
        Token::PreStep(operator) => ExprKind::Step { operator, postfix: false, target: operand },
        Token::Presume(ty) => ExprKind::Presume(ty, operand),
        Token::Convert(ty @ (Type::INT | Type::FLOAT | Type::STR | Type::BOOL)) => ExprKind::Convert(ty, operand),
        Token::Convert(ty) => {
            let first = here.span().start;
            let (at, cast) = (here.state().spans[first], here.state().word(first));
            let message = "only `(int)`, `(float)`, `(string)` and `(bool)` convert a value";
            let help = format!("to tell the compiler a value's type, write `({{{}}})`", cast.trim_matches(['(', ')']));
            report(here, Diagnostic::new(Code::Syntax, at, message).help(help));
            ExprKind::Presume(ty, operand)
        }
        _ => ExprKind::Unary(Unary::Not, operand),
    };
    expr(kind, here)
}

/// An atom with its members, calls and indexes.
fn operand<'a>(expression: impl Parse<'a, Expr>) -> impl Parse<'a, Expr> {
    let arguments = expression
        .clone()
        .separated_by(just(Token::Comma))
        .collect()
        .map(trimmed)
        .delimited_by(just(Token::OpenCall), just(Token::CloseParen));
    let position = just(Token::LESS)
        .or_not()
        .then(expression.clone())
        .map(|(from_end, index)| Position { index, from_end: from_end.is_some() });
    let range_end = just(Token::Through).ignore_then(position.clone().or_not());
    let index = position.then(range_end.clone().or_not()).map(|(first, range)| match range {
        None => Suffix::Index(first),
        Some(last) => Suffix::Range(Some(first), last),
    });
    let suffix = choice((
        just(Token::Dot).ignore_then(name()).then(arguments.clone().or_not()).map(|(name, a)| Suffix::Member(name, a)),
        index
            .or(range_end.map(|last| Suffix::Range(None, last)))
            .delimited_by(just(Token::OpenSquare), just(Token::CloseSquare)),
        just(Token::Arrow).ignore_then(name()).then(arguments.clone()).map(|(name, a)| Suffix::Method(name, a)),
        select! { Token::Step(operator) => Suffix::Step(operator) },
    ));
    atom(expression, arguments).foldl_with(suffix.repeated(), |value, suffix, here| {
        let value = Box::new(value);
        let kind = match suffix {
            Suffix::Member(name, None) => ExprKind::Member(value, name),
            Suffix::Member(name, Some(arguments)) => ExprKind::MemberCall(value, name.into(), arguments),
            Suffix::Method(name, arguments) => ExprKind::MethodCall(value, name.into(), arguments),
            Suffix::Index(position) => ExprKind::Index(value, position.into()),
            Suffix::Range(first, last) => ExprKind::Range(value, first.map(Box::new), last.map(Box::new)),
            Suffix::Step(operator) => ExprKind::Step { operator, postfix: true, target: value },
        };
        expr(kind, here)
    })
}

fn atom<'a>(expression: impl Parse<'a, Expr>, arguments: impl Parse<'a, Vec<Expr>>) -> impl Parse<'a, Expr> {
    let inherited = just(Token::DoubleColon).ignore_then(name()).then(arguments.clone());
    let usage = arguments.map(Usage::Call).or(inherited.clone().map(|(name, a)| Usage::Inherited(name, a)));
    let from_name = name().then(usage.or_not()).map(|(name, usage)| match usage {
        None => ExprKind::Name(name),
        Some(Usage::Call(arguments)) => ExprKind::Call(name, arguments),
        Some(Usage::Inherited(method, a)) => ExprKind::InheritedCall(Some(name.into()), method.into(), a),
    });
    let from_string = string().then(inherited.clone().or_not()).map_with(|(text, call), here| match call {
        None => ExprKind::Str(text),
        Some((method, arguments)) => {
            let first = here.span().start;
            let base = named(&text, here.state().spans[first]);
            ExprKind::InheritedCall(Some(base.into()), method.into(), arguments)
        }
    });
    let entry = expression.clone().then(just(Token::Colon).ignore_then(expression.clone()).or_not());
    let entries = entry
        .map(|(first, second)| match second {
            Some(value) => Entry { key: Some(first), value },
            None => Entry { key: None, value: first },
        })
        .separated_by(just(Token::Comma))
        .allow_trailing()
        .collect()
        .map(trimmed);
    choice((
        from_name,
        number(),
        from_string,
        list(expression.clone()).delimited_by(just(Token::OpenParen), just(Token::CloseParen)).map(group),
        select! {
            Token::True => ExprKind::Bool(true),
            Token::False => ExprKind::Bool(false),
            Token::Null => ExprKind::Null,
        },
        entries.clone().delimited_by(just(Token::OpenBrace), just(Token::CloseBrace)).map(ExprKind::Collection),
        expression.repeated().collect().delimited_by(just(Token::OpenDice), just(Token::CloseBrace)).map_with(dice),
        entries.delimited_by(just(Token::OpenMapping), just(Token::CloseSquare)).map(ExprKind::Mapping),
        inherited.map(|(method, arguments)| ExprKind::InheritedCall(None, method.into(), arguments)),
    ))
    .map_with(expr)
}

/// The round brackets of `({ ... })` and `([ ... ])` belong to the literal.
fn group(mut items: Vec<Expr>) -> ExprKind {
    match items[..] {
        [Expr { kind: ExprKind::Collection(_) | ExprKind::Mapping(_), .. }] => items.remove(0).kind,
        _ => ExprKind::Group(items),
    }
}

pub(super) fn collection(values: Vec<Expr>) -> ExprKind {
    ExprKind::Collection(values.into_iter().map(|value| Entry { key: None, value }).collect())
}

/// Braces without commas.
fn dice(entries: Vec<Expr>, here: &mut Here<'_, '_>) -> ExprKind {
    let count = entries.len();
    if count < 2 {
        return collection(entries);
    }
    if count % 2 == 1 {
        let message = format!("dice take two entries, or pairs of a value and its weight, but these have {count}");
        let diagnostic = Diagnostic::new(Code::BadDice, span(here), message);
        report(here, diagnostic.help("for a collection, put commas between the entries"));
        return ExprKind::Error;
    }
    let mut entries = entries.into_iter();
    let mut pairs: Vec<_> = std::iter::from_fn(|| entries.next().zip(entries.next())).collect();
    match pairs.pop_if(|_| count == 2) {
        Some((low, high)) => ExprKind::DiceRange(low.into(), high.into()),
        None => ExprKind::DicePick(pairs),
    }
}
