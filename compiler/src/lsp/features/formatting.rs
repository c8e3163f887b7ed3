//! `torusc fmt` for a document.

use serde_json::{Value, json};

use crate::lsp::wire::{Range, Units};

/// One edit, of no more lines than it must have, so that the editor's marks stay where they are.
/// Text with syntax errors gets none: they are on show already.
pub(crate) fn format(text: &str, units: Units) -> Value {
    let Some(tidy) = crate::format_script(text.as_bytes(), None).and_then(|bytes| String::from_utf8(bytes).ok()) else {
        return Value::Null;
    };
    if tidy == text {
        return json!([]);
    }
    let same = |(old, new): (&str, &str)| (old == new).then_some(old.len());
    let head: usize = lines(text).zip(lines(&tidy)).map_while(same).sum();
    let tail: usize = lines(&text[head..]).rev().zip(lines(&tidy[head..]).rev()).map_while(same).sum();
    let [start, end] = [head, text.len() - tail].map(|offset| units.position_in_buffer(text, offset));
    json!([{ "range": Range { start, end }, "newText": tidy[head..tidy.len() - tail] }])
}

fn lines(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split_inclusive('\n')
}
