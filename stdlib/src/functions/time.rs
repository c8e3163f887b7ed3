//! The wall clock.

use super::types::*;

declare! {
    /// The seconds since the start of 1970, UTC.
    time() -> FLOAT = time;
    /// The seconds that have passed since a `time()`.
    timeSince(required then: NUMBER) -> FLOAT = time_since;
}
