//! From a name to its declaration, and to its other uses.

use serde_json::{Value, json};

use crate::lsp::model::Cursor;
use crate::names::Meaning;
use crate::source::Span;

/// A tag that no definition starts with has no declaration, so its first use stands for one.
pub(crate) fn definition(cursor: Cursor<'_>) -> Value {
    let Some(mention) = cursor.mention() else { return Value::Null };
    let analysis = cursor.view.analysis();
    let mut places: Vec<Span> = match mention.meaning {
        Meaning::Variable(first) | Meaning::Local(first) => vec![first],
        _ => analysis.targets(mention).map(|declaration| declaration.name.span).collect(),
    };
    if places.is_empty() && matches!(mention.meaning, Meaning::Tag(_)) {
        places.extend(analysis.mentions_of(mention).next().map(|first| first.name.span));
    }
    places.into_iter().map(|span| cursor.view.location(span)).collect()
}

pub(crate) fn references(cursor: Cursor<'_>, with_declarations: bool) -> Value {
    let Some(mention) = cursor.mention() else { return Value::Null };
    let analysis = cursor.view.analysis();
    let uses = analysis.mentions_of(mention).filter(|it| with_declarations || !analysis.is_declaration(it));
    uses.map(|it| cursor.view.location(it.name.span)).collect()
}

pub(crate) fn highlights(cursor: Cursor<'_>) -> Value {
    let Some(mention) = cursor.mention() else { return Value::Null };
    let uses = cursor.view.analysis().mentions_of(mention).filter(|it| it.name.span.file == cursor.view.file);
    uses.map(|it| json!({ "range": cursor.view.range(it.name.span) })).collect()
}
