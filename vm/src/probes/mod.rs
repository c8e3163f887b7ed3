//! Hidden natives that measure a run. Only a program that is rewritten or compiled for the purpose
//! calls them, so others pay nothing.

mod rewrite;
mod timing;

use std::cell::RefCell;

pub use timing::{Share, Timing, profile};
pub(crate) use timing::{note_exit, note_loop};

use crate::{Context, Fault, Native, Value};

/// The import that adds one to the counter whose number it is given.
pub const COUNT: &str = "<count>";
const ENTER: &str = "<enter>";
const LEAVE: &str = "<leave>";

thread_local! {
    static COUNTERS: RefCell<Vec<u64>> = const { RefCell::new(Vec::new()) };
}

/// Does `work`, and gives how often its scripts passed each of so many counters.
pub fn count<T>(counters: usize, work: impl FnOnce() -> T) -> (T, Vec<u64>) {
    COUNTERS.set(vec![0; counters]);
    (work(), COUNTERS.take())
}

pub(crate) fn interpreted(import: &str) -> Option<Native> {
    match import {
        COUNT => Some(add_one),
        ENTER => Some(timing::enter::<false>),
        LEAVE => Some(timing::leave),
        _ => None,
    }
}

/// What native code calls in place of an import, so that a probe can tell the tiers apart.
pub(crate) fn compiled(import: &str) -> Option<Native> {
    (import == ENTER).then_some(timing::enter::<true>)
}

fn add_one(_: &mut Context, arguments: &[Value]) -> Result<Value, Fault> {
    COUNTERS.with_borrow_mut(|counters| counters.get_mut(number(arguments)).map(|counter| *counter += 1));
    Ok(Value::NULL)
}

/// A bundle may call a probe too, and with anything.
fn number(arguments: &[Value]) -> usize {
    arguments.first().and_then(Value::as_int).map_or(usize::MAX, |number| number as usize)
}
