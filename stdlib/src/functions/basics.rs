//! Output and errors.

use torus_vm::{Context, Entries, Fault, Str, Value};

use super::text::joined;
use super::types::*;

declare! {
    "Output and errors"

    /// Writes one line: each value as `toString` gives it, with a space between them.
    print(rest values: MIXED) -> NULL = print;
    /// Fails, with the message if there is one, unless the condition holds.
    assert(required condition: MIXED, optional message: MIXED) -> NULL = assert;
    /// Fails with the message.
    error(required message: MIXED) -> NEVER = error;
}

fn print(context: &mut Context, values: Entries) -> Result<Value, Fault> {
    let line = joined(context.meter(), values, &Str::from(' '))?;
    context.meter().scan(line.len())?;
    context.print(&line)?;
    Ok(Value::NULL)
}

fn assert(context: &mut Context, condition: &Value, message: Option<&Value>) -> Result<Value, Fault> {
    match message {
        _ if context.is_true(condition) => Ok(Value::NULL),
        Some(message) => fail!("assertion failed: {}", message_text(context, message)?),
        None => fail!("assertion failed"),
    }
}

fn error(context: &mut Context, message: &Value) -> Result<Value, Fault> {
    Err(Fault::new(message_text(context, message)?))
}

/// A message goes to a log, so a vast one is cut short.
fn message_text(context: &mut Context, message: &Value) -> Result<String, Fault> {
    const KEPT_CHARS: usize = 4096;
    let text = message.to_text(context.meter())?;
    let ellipsis = if text.char_count() > KEPT_CHARS { "..." } else { "" };
    Ok([text.slice(0..KEPT_CHARS), ellipsis].concat())
}
