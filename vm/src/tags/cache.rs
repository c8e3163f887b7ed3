//! Where the tags of the last few owners are, so that native code seldom has to ask the host.
//!
//! It belongs to the thread, so that [`Tags`] can empty it whenever slots move or come to be shared.
//! An address here is therefore live whatever the host does.

use std::cell::Cell;

use super::{TagScope, Tags};
use crate::Handle;

/// Lines for each scope. Native code chooses among them by where the owner comes from.
pub(crate) const WAYS: usize = 3;

#[repr(C)]
pub(crate) struct Line {
    pub(crate) owner: Cell<u64>,
    /// The buffer of its slots, or zero.
    pub(crate) readable: Cell<usize>,
    /// The same, if the host has lent it for writing and nothing shares it.
    pub(crate) writable: Cell<usize>,
    /// A number that no other filling of a line has had, or zero.
    pub(crate) stamp: Cell<u64>,
}

struct Cache {
    lines: [Line; WAYS * TagScope::ALL.len()],
    /// A bit for each line that is in use.
    filled: Cell<u32>,
    fillings: Cell<u64>,
}

thread_local! {
    static CACHE: Cache = const {
        Cache { lines: [const { Line { owner: Cell::new(0), readable: Cell::new(0), writable: Cell::new(0), stamp: Cell::new(0) } }; _], filled: Cell::new(0), fillings: Cell::new(0) }
    };
}

/// Where this thread's lines are.
pub(crate) fn address() -> usize {
    CACHE.with(|cache| cache.lines.as_ptr().expose_provenance())
}

/// Fills a line, and gives the address that the caller wants from it.
#[inline]
pub(crate) fn remember(line: usize, owner: Handle, tags: &Tags, for_writing: bool) -> usize {
    let readable = tags.0.as_ref().map_or(0, |slots| slots.address());
    let writable = if for_writing && tags.0.as_ref().is_some_and(|slots| !slots.is_shared()) { readable } else { 0 };
    CACHE.with(|cache| {
        cache.filled.update(|filled| filled | 1 << line);
        let line = &cache.lines[line];
        cache.fillings.update(|fillings| fillings + 1);
        line.stamp.set(cache.fillings.get());
        line.owner.set(owner.0);
        line.readable.set(readable);
        line.writable.set(writable);
    });
    if for_writing { writable } else { readable }
}

#[inline(always)]
pub(crate) fn forget() {
    CACHE.with(|cache| {
        while cache.filled.get() != 0 {
            let line = &cache.lines[cache.filled.get().trailing_zeros() as usize];
            line.stamp.set(0);
            line.readable.set(0);
            line.writable.set(0);
            cache.filled.update(|filled| filled & (filled - 1));
        }
    });
}
