//! Strings. Positions and lengths count characters.

use super::types::*;

declare! {
    /// The character at a position, as a string. The position wraps round, so -1 is the last.
    getChar(required text: STR, required position: INT) -> STR = get_char;
    /// The codes of the characters.
    getChars(required text: STR) -> VEC_INT = get_chars;
    /// The characters from one position to another, both included. Both wrap round.
    subString(required text: STR, required first: INT, required last: INT) -> STR = sub_string;
    /// The entries as text, with the separator between them.
    join(required collection: COLLECTION, optional separator: STR) -> STR = join;
    /// Fills each placeholder of the template with the next value, in one pass.
    format(required template: STR, rest values: MIXED) -> STR = format;
}
