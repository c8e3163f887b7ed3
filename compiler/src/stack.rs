//! Room to recurse. The parser bounds one expression's depth, but not how long a chain of defnames
//! or of calls may be.

/// Enough to drop the deepest tree that the parser allows, from wherever a pass stands.
const RED_ZONE: usize = 16 << 20;
const SEGMENT: usize = 64 << 20;

#[inline]
pub(crate) fn with_room<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE, SEGMENT, work)
}
