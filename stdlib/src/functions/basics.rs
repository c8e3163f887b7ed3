//! Output, errors and the comparisons that no operator makes.

use super::types::*;

declare! {
    /// Writes one line: each value as `toString` gives it, with a space between them.
    print(rest values: MIXED) -> NULL = print;
    /// Fails, with the message if there is one, unless the condition holds.
    assert(required condition: MIXED, optional message: MIXED) -> NULL = assert;
    /// Fails with the message.
    error(required message: MIXED) -> NEVER = error;
    /// Strict equality: case counts and nothing converts, except that an int equals the same float.
    equals(required left: MIXED, required right: MIXED) -> BOOL = equals;
    /// -1, 0 or 1: numbers by value, strings in dictionary order with case, collections entry by entry.
    compare(required left: NUMBER.or(SEQUENCE), required right: NUMBER.or(SEQUENCE)) -> INT = compare;
}
