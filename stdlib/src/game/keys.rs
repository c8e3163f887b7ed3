//! The settings of definitions.

use super::Key;
use super::declare::*;

macro_rules! keys {
    ($($(#[doc = $help:literal])+ $name:ident in $($block:ident)+: $ty:expr $(, one of $($choice:literal)+)?;)*) => {
        pub(super) const KEYS: &[Key] = &[$(Key {
            name: stringify!($name),
            blocks: &[$(stringify!($block)),+],
            ty: $ty,
            choices: &[$($($choice),+)?],
            help: help!($($help)+),
        }),*];
    };
}

keys! {
    /// The graphic or the body. For type `t_multi`, the number of the house or ship.
    id in ITEMDEF CHARDEF: INT;
    /// Its name.
    name in ITEMDEF CHARDEF AREADEF: STR;
    /// The hue that each starts with.
    color in ITEMDEF CHARDEF: INT;
    /// `can_i_` bits for an item, added to what the client's files say. `mt_` bits for a character; by default `mt_walk`.
    can in ITEMDEF CHARDEF: INT;
    /// `EVENTS` blocks that apply to every object of the definition.
    tevents in ITEMDEF CHARDEF: NAMES;
    /// `EVENTS` blocks that each object starts with, or that apply to the region.
    events in ITEMDEF CHARDEF AREADEF: NAMES;
    /// Attaches the block to every object of a kind.
    applies in EVENTS: STR, one of "players" "npcs" "items";
    /// With `applies`: runs after the blocks that do not set this, so that they can overrule it.
    fallback in EVENTS: FLAG;

    /// Its type: a built-in `t_` name or a `TYPEDEF`.
    type in ITEMDEF: ITEM_TYPE;
    /// Of one unit, in stones.
    weight in ITEMDEF: NUMBER;
    /// Its worth in gold, for scripts to use.
    value in ITEMDEF: INT;
    /// Where it is worn.
    layer in ITEMDEF: INT;
    /// How tall it stands, for walking and sight. By default 16 if it blocks either.
    height in ITEMDEF: INT;
    /// The amount that each starts with.
    amount in ITEMDEF: INT;
    /// The `attr_` bits that each starts with.
    attr in ITEMDEF: INT;
    /// The `more1` that each starts with.
    more1 in ITEMDEF: INT;
    /// The `more2` that each starts with.
    more2 in ITEMDEF: INT;
    /// A container's window. By default, a backpack's.
    gump in ITEMDEF: INT;
    /// How many items players can put in a container, at every depth together. By default 125.
    maxitems in ITEMDEF: INT;
    /// How many stones players can put in a container. By default there is no limit.
    maxweight in ITEMDEF: INT;
    /// The `BOOK` that it shows. A `t_book` without one is blank, and players can write in it.
    book in ITEMDEF: STR;
    /// How many pages a book has, at most 255. A blank one has 16 by default.
    pages in ITEMDEF BOOK: INT;

    /// A character's title, or a book's.
    title in CHARDEF BOOK: STR;
    /// Who wrote the book.
    author in BOOK: STR;
    /// `page 1 = { "line" "line" }`: the lines of one page, of which clients show eight.
    page in BOOK: NAMES;

    /// Whether each is female.
    female in CHARDEF: FLAG;
    /// The `statf_` bits that each starts with, or a region's `region_flag_` bits.
    flags in CHARDEF AREADEF: INT;
    /// The strength that each starts with.
    str in CHARDEF: INT;
    /// The dexterity that each starts with.
    dex in CHARDEF: INT;
    /// The intelligence that each starts with.
    int in CHARDEF: INT;
    /// Full hit points, if not `str`.
    maxhits in CHARDEF: INT;
    /// Full stamina, if not `dex`.
    maxstam in CHARDEF: INT;
    /// Full mana, if not `int`.
    maxmana in CHARDEF: INT;
    /// The karma that each starts with.
    karma in CHARDEF: INT;
    /// The fame that each starts with.
    fame in CHARDEF: INT;
    /// The armour rating that each starts with.
    armor in CHARDEF: INT;
    /// The `noto_` constant that each starts with.
    notoriety in CHARDEF: INT;
    /// The `brain_` constant that each starts with.
    npc in CHARDEF: INT;

    /// `{left, top, right, bottom}` and optionally a facet. The right and bottom edges are outside.
    /// Write `rect[1]`, `rect[2]` for more.
    rect in AREADEF: POINT;
    /// Where `go` takes a character. By default, the middle of the first `rect`.
    p in AREADEF: POINT;
    /// The darkness in the region, from 0 to 30.
    light in AREADEF: INT;
    /// The tune that plays on entering.
    music in AREADEF: INT;
}
