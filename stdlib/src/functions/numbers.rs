//! Arithmetic beyond the operators.

use super::types::*;

declare! {
    /// The nearest int; halves go away from zero.
    round(required number: NUMBER) -> INT = round;
    /// The greatest int that is not above the number.
    floor(required number: NUMBER) -> INT = floor;
    /// The least int that is not below the number.
    ceiling(required number: NUMBER) -> INT = ceiling;
    /// -1 below zero, else 1, also for zero.
    sign(required number: NUMBER) -> INT = sign;
    /// The number without its sign.
    abs(required number: NUMBER) -> {common_number} = abs;
    /// The least of the numbers; a float if any of them is.
    min(required number: NUMBER, rest others: NUMBER) -> {common_number} = min;
    /// The greatest of the numbers; a float if any of them is.
    max(required number: NUMBER, rest others: NUMBER) -> {common_number} = max;
    /// The number, moved to the nearer bound if it is outside them; a float if any of the three is.
    clamp(required number: NUMBER, required low: NUMBER, required high: NUMBER) -> {common_number} = clamp;
    /// The square root.
    sqrt(required number: NUMBER) -> FLOAT = sqrt;
}
