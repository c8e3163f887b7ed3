//! What items have.

use super::declare::*;

topic! {
    properties {
        /// How many are in the stack, from 1 to 65535. Setting it to 0 deletes the item.
        amount: INT = INT;
        /// The container or character that has it. Given a character, it is worn if it can be, and
        /// else goes in the backpack.
        cont: MAYBE_OBJECT = OBJECT;
        /// The layer that it is on, or else the one where it would be worn, or 0.
        layer: INT;
        /// The name of its type, which chooses its `TYPEDEF`.
        type: STR = ITEM_TYPE;
        /// Its `attr_` bits.
        attr: INT = INT;
        /// The weight of one unit, in tenths of a stone.
        baseweight: INT = INT;
        /// The `value` of its definition.
        value: INT;
        /// A number for scripts to use.
        more1: INT = INT;
        /// Another number for scripts to use.
        more2: INT = INT;
        /// A point for scripts to use.
        morep: VEC_INT = POINT;
        /// An object for scripts to use, such as a key's door; null once that is deleted.
        link: MAYBE_OBJECT = MAYBE_OBJECT;
        /// The `BOOK` that it shows, or `""`. Setting it wipes what players wrote.
        book: STR = STR;
    }
    verbs {
        /// Makes a copy beside it, with its TAGs but not its contents or timers. `@Create` does not fire.
        dupe() -> OBJECT;
        /// Opens a container, or a book, for `SRC`. A bank box stays open until they move.
        open() -> NULL;
    }
}
