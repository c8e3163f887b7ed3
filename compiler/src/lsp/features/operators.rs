//! What an operator does with the types that it has: its cells of the operator table.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use torus_vm::bytecode::{Coercion, Plan};
use torus_vm::{Kind, Operator, Type};

use super::describe::{Description, paragraphs, type_name};
use crate::lsp::model::{Analysis, Operation};
use crate::source::Span;
use crate::syntax::Token;
use crate::syntax::ast::{Assignment, Logical};

/// With more cells than this to choose from, a list says little.
const MOST_CELLS: usize = 16;

pub(super) fn describe(analysis: &Analysis, token: Token, sign: Span) -> Option<Description> {
    let (usage, help) = match token {
        Token::Binary(operator)
        | Token::Step(operator)
        | Token::PreStep(operator)
        | Token::Assign(Assignment::Compound(operator)) => return binary(&analysis.operation(sign, operator)),
        Token::Logical(Logical::And) => {
            ("a && b -> bool", "Whether both are true. `b` is not evaluated if `a` is false.")
        }
        Token::Logical(Logical::Or) => {
            ("a || b -> bool", "Whether either is true. `b` is not evaluated if `a` is true.")
        }
        Token::Logical(Logical::Xor) => ("a xor b -> bool", "Whether just one is true."),
        Token::Bang | Token::Not => {
            ("!a -> bool", "True for null, `false`, zero, anything empty and a deleted object.")
        }
        Token::Negate => ("-number", "The negative."),
        Token::Tilde => ("~int -> int", "Flips every bit."),
        Token::Assign(Assignment::IfTrue) => ("a &&= b", "Assigns only if `a` is true."),
        Token::Assign(Assignment::IfFalse) => ("a ||= b", "Assigns only if `a` is false."),
        Token::Through => ("a[first..last]", "A range. It includes both ends, and is cut to fit."),
        Token::Arrow => ("object->method()", "Calls a method of the object's definition. Null if it has none such."),
        Token::DoubleColon => ("base::method()", "Calls an inherited method."),
        _ => return None,
    };
    Some(Description::new(usage, help))
}

fn binary(&Operation { operator, ref operands }: &Operation) -> Option<Description> {
    let (left, right) = operands.iter().copied().reduce(|(a, b), (c, d)| (a | c, b | d))?;
    let mut cells: Vec<(Kind, Kind, Plan)> = Vec::new();
    for &(lefts, rights) in operands {
        let side = |kind, ty: Type| (kind, kind == Kind::VecInt && ty.overlaps(Type::EMPTY));
        for (l, r) in lefts.kinds().flat_map(|l| rights.kinds().map(move |r| (l, r))) {
            let plan = operator.plan(l, r).or_else(|| operator.plan_for_empty(side(l, lefts), side(r, rights)));
            cells.extend(plan.map(|plan| (l, r, plan)));
        }
    }
    // Each row of the table once, for the pair that needs the least converting.
    cells.sort_by_key(|(_, _, plan)| [plan.left, plan.right].iter().filter(|it| **it != Coercion::None).count());
    let mut seen = HashSet::new();
    cells.retain(|(_, _, plan)| seen.insert(plan.opcode as usize));

    let asked = format!("{} {operator} {}", operand(left), operand(right));
    let result = cells.iter().fold(Type::NEVER, |all, (_, _, plan)| all | plan.opcode.result());
    let help = match &cells[..] {
        [] => return Some(Description::new(asked, format!("`{operator}` is not defined for these types."))),
        [(l, r, plan)] => paragraphs([&capitalised(&meaning(operator, *plan)), &conversions(*l, *r, *plan)]),
        several => {
            let row =
                |(l, r, plan): &(Kind, Kind, Plan)| format!("- `{l} {operator} {r}`: {}", meaning(operator, *plan));
            let mut lines = vec!["It depends on the types that it meets when it runs:\n".to_owned()];
            lines.extend(several.iter().take(MOST_CELLS).map(row));
            lines.extend((several.len() > MOST_CELLS).then(|| format!("- and {} more", several.len() - MOST_CELLS)));
            lines.join("\n")
        }
    };
    Some(Description::new(format!("{asked} -> {}", type_name(result)), help))
}

fn meaning(operator: Operator, plan: Plan) -> String {
    static HELP: LazyLock<HashMap<usize, &str>> = LazyLock::new(|| {
        let row = |cell: torus_vm::Cell| Some((cell.operator.plan(cell.left, cell.right)?.opcode as usize, cell.help));
        torus_vm::cells().filter_map(row).collect()
    });
    let help = HELP.get(&(plan.opcode as usize)).copied().unwrap_or_default();
    // The table words a family of comparisons once.
    match operator {
        Operator::Eq | Operator::Same => format!("tests: {help}"),
        Operator::Ne | Operator::NotSame => format!("the opposite of: {help}"),
        _ if operator.compares() => format!("compares {help}"),
        _ => help.into(),
    }
}

fn conversions(left: Kind, right: Kind, plan: Plan) -> String {
    let sentences = [(left, plan.left), (right, plan.right)].into_iter().filter_map(|(kind, coercion)| {
        let becomes = match coercion {
            Coercion::None => return None,
            Coercion::ToInt => "0 or 1".into(),
            Coercion::ToFloat => "a float".into(),
            Coercion::ToTable => "a table".into(),
            Coercion::Zero(Kind::Int | Kind::Float) => "0".into(),
            Coercion::Zero(other) => format!("an empty `{other}`"),
        };
        Some(format!("The `{kind}` counts as {becomes}."))
    });
    let mut sentences: Vec<_> = sentences.collect();
    sentences.dedup();
    sentences.join(" ")
}

fn operand(ty: Type) -> String {
    let name = type_name(ty);
    if name.contains(' ') { format!("({name})") } else { name }
}

fn capitalised(phrase: &str) -> String {
    let mut letters = phrase.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}
