//! The parameters of the call that is being typed.

use serde_json::{Value, json};

use super::context::Context;
use super::describe::{describe, imagined};
use crate::lsp::model::Cursor;
use crate::names::Meaning;
use crate::syntax::Token;

pub(crate) fn signature_help(cursor: Cursor<'_>) -> Value {
    Context::at(cursor).and_then(|context| open_call(&context)).unwrap_or_default()
}

fn open_call(context: &Context<'_>) -> Option<Value> {
    let (tokens, analysis) = (context.statement(), context.cursor.view.analysis());
    // Where each open bracket is, and how many commas it has.
    let mut open = Vec::new();
    for (at, lexeme) in tokens.iter().enumerate() {
        match (lexeme.token, open.last_mut()) {
            (Token::Comma, Some((_, commas))) => *commas += 1,
            (token, _) if token.opens() => open.push((at, 0)),
            (token, _) if token.closes() => drop(open.pop()),
            _ => {}
        }
    }
    let (bracket, commas) = open.into_iter().rfind(|(at, _)| tokens[*at].token == Token::OpenCall)?;
    let (name, before) = tokens[..bracket].split_last()?;
    // The compiler has no account of a call that is not finished.
    let meanings: &[Meaning] = match before.last().map(|it| it.token) {
        Some(Token::Method) => &[],
        Some(Token::Arrow | Token::DoubleColon) => &[Meaning::Method],
        Some(Token::Dot) => &[Meaning::Function, Meaning::Verb, Meaning::Definition],
        _ => &[Meaning::Function, Meaning::Verb, Meaning::Builtin, Meaning::Method, Meaning::Definition],
    };
    let known = analysis.mention_at(name.span.file, name.span.start).filter(|_| !meanings.is_empty()).cloned();
    let guesses = meanings.iter().map(|meaning| imagined(context.text(name.span), *meaning, None));
    let description = known.into_iter().chain(guesses).find_map(|mention| describe(analysis, &mention))?;
    let params = &description.params;
    let takes_rest = params.last().is_some_and(|last| last.contains("..."));
    Some(json!({
        "signatures": [{
            "label": description.signature,
            "documentation": { "kind": "markdown", "value": description.help },
            "parameters": params.iter().map(|param| json!({ "label": param })).collect::<Vec<_>>(),
        }],
        "activeSignature": 0,
        "activeParameter": if takes_rest { commas.min(params.len() - 1) } else { commas },
    }))
}
