//! Chance. These draw from the same seeded generator as dice.

use super::types::*;

declare! {
    /// A float from 0 up to, but never equal to, the limit.
    random(required limit: NUMBER) -> FLOAT = random;
    /// An int from 0 to the limit, both included.
    randomInt(required limit: INT) -> INT = random_int;
    /// True that many times in a hundred.
    chance(required percent: NUMBER) -> BOOL = chance;
    /// One entry of a vector, or of a table's array part.
    randomItem(required collection: COLLECTION) -> {|args| first(args).and(COLLECTION).entry()} = random_item;
    /// One value of a table's keyed part.
    randomValue(required table: COLLECTION) -> MIXED = random_value;
}
