//! Where the tags of the last few owners are, so that native code seldom has to ask the host.

use crate::tags::epoch;
use crate::{Handle, TagScope, Tags};

/// Lines for each scope. An owner's line is the low bits of the two halves of its handle, mixed.
pub(crate) const WAYS: usize = 4;

#[derive(Default)]
#[repr(transparent)]
pub(crate) struct TagCache([[Line; WAYS]; TagScope::ALL.len()]);

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(crate) struct Line {
    pub(crate) owner: u64,
    /// The buffer of its tags, or zero.
    pub(crate) slots: usize,
    /// The [`epoch`]s in which the host lent them for reading, and for writing.
    pub(crate) readable: u64,
    pub(crate) writable: u64,
}

impl TagCache {
    #[inline]
    pub(super) fn remember(&mut self, scope: TagScope, owner: Handle, tags: &Tags, for_writing: bool) {
        let (line, now) = (&mut self.0[scope as usize][(owner.0 ^ owner.0 >> 32) as usize % WAYS], epoch::now());
        let is_writable = for_writing || (line.owner, line.writable) == (owner.0, now);
        *line =
            Line { owner: owner.0, slots: tags.address(), readable: now, writable: if is_writable { now } else { 0 } };
    }
}
