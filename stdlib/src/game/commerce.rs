//! Vendors' lists and secure trade.

use super::declare::*;

topic! {
    properties {
        /// The player with whom it has a trade open.
        tradepartner: MAYBE_OBJECT;
    }
    verbs {
        /// Shows `SRC` what this vendor sells: `prices` has each item as a key, with the price of one.
        /// An order that passes the shard's checks goes to `function(lines, total)`, with the vendor as
        /// `SELF`; each line has `"item"`, `"amount"` and `"price"`. Gives whether a list was shown.
        showbuylist(required prices: TABLE, required function: CALLBACK) -> BOOL;
        /// As `showbuylist`, for the items of `SRC` that this vendor would buy, at up to 65535 each.
        showselllist(required prices: TABLE, required function: CALLBACK) -> BOOL;
        /// Opens a secure trade with another player, unless the two have one open, and adds the item to
        /// this player's offer. Gives false if either is dead, out of reach, unwilling or in another trade.
        opentrade(required partner: OBJECT, optional item: OBJECT) -> BOOL;
        /// Ends its trade, if it has one. Each offer goes back to its owner's backpack.
        canceltrade() -> NULL;
    }
}
