//! From one type to another.

use super::types::*;

declare! {
    /// The name of the value's type.
    typeOf(required value: MIXED) -> STR = type_of;
    /// The value as a script would write it.
    repr(required value: MIXED) -> STR = repr;
    /// A float rounded down, a bool as 0 or 1, or the number in a string (decimal, or hex after `0x`).
    toInt(required value: SCALAR) -> INT = to_int;
    /// An int or a bool as a float, or the number in a string.
    toFloat(required value: SCALAR) -> FLOAT = to_float;
    /// A string itself, a byte array as its characters, and anything else as `repr` gives it.
    toString(required value: MIXED) -> STR = to_string;
    /// True for a number above zero and for anything whose `lengthOf` is above zero.
    toBool(required value: MIXED) -> BOOL = to_bool;
    /// The text as a byte array, in UTF-8.
    toChars(required text: STR) -> BYTES = to_chars;
    /// A byte array of that many zeros.
    newByteArray(required length: INT) -> BYTES = new_byte_array;
    /// Whether `toFloat` would take this number or string.
    isNumber(required value: MIXED) -> BOOL = is_number;
    /// The number in hex with a leading zero, as scripts write it: `0ff`.
    hval(required number: INT) -> STR = hval;
}
