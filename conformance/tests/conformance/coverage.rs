//! The cases leave out no cell of the operator table, and no way to call a function.

use std::collections::HashSet;

use torus_conformance::tokens::{Class, Token, words};
use torus_conformance::{Case, Expectation};
use torus_stdlib::functions;
use torus_vm::{Kind, Operator, cells, operator_result};

use crate::cases::case_files;

pub(crate) const CORE_KINDS: [Kind; 4] = [Kind::Int, Kind::Str, Kind::VecInt, Kind::VecStr];

#[test]
fn each_of_the_256_core_cells_is_shown_to_work_or_to_be_refused() {
    use Operator::*;
    let shown = shown_cells();
    let mut missing = Vec::new();
    for operator in [Add, Sub, Mul, Div, Rem, Eq, Ne, Same, NotSame, Lt, Le, Gt, Ge, Or, And, Xor] {
        for (left, right) in CORE_KINDS.into_iter().flat_map(|left| CORE_KINDS.map(|right| (left, right))) {
            if !shown.contains(&(operator, left, right, operator_result(operator, left, right).is_some())) {
                missing.push(format!("{left} {operator} {right}"));
            }
        }
    }
    assert!(missing.is_empty(), "no case for {missing:#?}");
}

#[test]
fn every_opcode_of_the_operator_table_is_shown_to_work() {
    let shown = shown_cells();
    let (covered, others): (Vec<_>, Vec<_>) =
        cells().partition(|cell| shown.contains(&(cell.operator, cell.left, cell.right, true)));
    let missing: Vec<_> = (others.iter())
        .filter(|cell| covered.iter().all(|done| (done.operator, done.opcode) != (cell.operator, cell.opcode)))
        .map(|cell| format!("{} {} {} ({})", cell.left, cell.operator, cell.right, cell.opcode))
        .collect();
    assert!(missing.is_empty(), "no case for {missing:#?}");
}

#[test]
fn every_function_is_called_in_all_three_forms() {
    let mut shown = HashSet::new();
    for file in case_files() {
        for words in file.cases.iter().flat_map(Case::lines).map(words) {
            shown.extend(words.windows(2).filter_map(|pair| Some((pair[0].text.to_owned(), call_form(&pair[1])?))));
        }
    }
    let mut missing = Vec::new();
    for function in functions() {
        let forms: &[_] = if function.params.is_empty() { &["(a, b)"] } else { &["(a, b)", "{a, b}", "x"] };
        let absent = forms.iter().filter(|form| !shown.contains(&(function.name.to_owned(), **form)));
        missing.extend(absent.map(|form| format!("{} {form}", function.name)));
    }
    assert!(missing.is_empty(), "no case for {missing:#?}");
}

fn call_form(after_name: &Token) -> Option<&'static str> {
    match after_name.text {
        "(" => Some("(a, b)"),
        "{" => Some("{a, b}"),
        _ => (after_name.class != Class::Mark).then_some("x"),
    }
}

/// The cells of the cases that are one operator between two plain operands, with whether each works.
fn shown_cells() -> HashSet<(Operator, Kind, Kind, bool)> {
    let cell = |case: &Case| {
        let works = match case.sole_expectation()? {
            Expectation::Prints(_) => true,
            Expectation::Refused => false,
            _ => return None,
        };
        let words = words(case.one_line.as_ref()?.strip_suffix(';')?);
        let (left, rest) = operand(&words)?;
        Operator::ALL.iter().find_map(|operator| {
            let (symbol, rest) = rest.split_at_checked(operator.symbol().len())?;
            let (right, rest) = operand(rest)?;
            let is_spelt = symbol.iter().map(|token| token.text).collect::<String>() == operator.symbol();
            (is_spelt && rest.is_empty()).then_some((*operator, left, right, works))
        })
    };
    case_files().iter().flat_map(|file| &file.cases).filter_map(cell).collect()
}

/// The kind of the operand that `words` start with, and the words after it.
fn operand<'a, 'text>(words: &'a [Token<'text>]) -> Option<(Kind, &'a [Token<'text>])> {
    let (first, rest) = words.split_first()?;
    let kind = match (first.class, first.text) {
        (Class::Int, _) => Kind::Int,
        (Class::Float, _) => Kind::Float,
        (Class::Text, _) => Kind::Str,
        (Class::Bool, _) => Kind::Bool,
        (Class::Null, _) => Kind::Null,
        (_, "SELF" | "SERV") => Kind::Object,
        (_, "-") => return operand(rest),
        (_, "toChars") => return Some((Kind::Bytes, bracketed(rest)?.1)),
        (_, "as_value") => return Some((Kind::Function, bracketed(rest)?.1)),
        (_, "{") => {
            let (inside, rest) = bracketed(words)?;
            let only = |class| inside.iter().all(|token| token.class == class || [",", "-"].contains(&token.text));
            let vector =
                [(Class::Int, Kind::VecInt), (Class::Text, Kind::VecStr)].into_iter().find(|(class, _)| only(*class));
            // `{}` serves as either vector, so it shows nothing about one.
            return (!inside.is_empty()).then_some((vector.map_or(Kind::Table, |(_, kind)| kind), rest));
        }
        _ => return None,
    };
    Some((kind, rest))
}

/// What is inside the brackets that `words` start with, and what follows them.
fn bracketed<'a, 'text>(words: &'a [Token<'text>]) -> Option<(&'a [Token<'text>], &'a [Token<'text>])> {
    let mut depth = 0;
    let close = words.iter().position(|token| {
        depth += token.nesting();
        depth == 0
    })?;
    Some((words.get(1..close)?, &words[close + 1..]))
}
