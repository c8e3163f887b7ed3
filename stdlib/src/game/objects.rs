//! What items and characters both have.

use super::declare::*;

topic! {
    properties {
        /// Its name. That of an account, a region or `SERV` can only be read.
        name: STR = STR;
        /// The number by which clients know it. A deleted object's number is used again in time.
        uid: INT;
        /// The same as `uid`.
        serial: INT;
        /// The name of its definition, or `""`.
        baseid: STR;
        /// An item's graphic, or a character's body.
        dispid: INT = INT;
        /// The same as `dispid`.
        id: INT = INT;
        /// The same as `dispid`.
        dispiddec: INT;
        /// Its hue; 0 leaves it as it is drawn.
        color: INT = INT;
        /// Where it is, or its outermost holder is: `{x, y, z, m}`, or `{}` if nowhere. Setting it
        /// puts it on the ground there. Without `z` it finds the floor, and without `m` it stays on
        /// its facet. A region's is the `p` of its `AREADEF`.
        p: VEC_INT = POINT;
        /// The smallest region that it is in.
        region: MAYBE_OBJECT;
        /// Seconds until its `@Timer`, rounded up, or -1 for never.
        timer: INT = NUMBER;
        /// `timer` in milliseconds.
        timerms: INT = INT;
        /// The `EVENTS` blocks attached to it. A vector replaces them, so `+=` and `-=` work. A
        /// single name adds one, and `"-name"` removes one.
        events: VEC_STR = NAMES;
        /// In tenths of a stone, with all that it holds.
        weight: INT;
        /// The character or outermost container that has it, or else itself.
        topobj: OBJECT;
        /// The items directly in a container or on a character, in no fixed order.
        contents: TABLE;
        /// How many `contents` it has.
        count: INT;
        /// Whether it still exists. Unlike any other property, it can be read from a deleted object.
        isvalid: BOOL;
        /// Whether it is an item.
        isitem: BOOL;
        /// Whether it is a character.
        ischar: BOOL;
        /// Whether it is a player's character, logged in or not.
        isplayer: BOOL;
        /// Its kind, as a `tref_` constant.
        getreftype: INT;
    }
    verbs {
        /// Speaks aloud.
        say(required text: MIXED, optional hue: INT) -> NULL;
        /// Shows an action above it, between asterisks.
        emote(required text: MIXED, optional hue: INT) -> NULL;
        /// Shows text above it, to `SRC` alone.
        message(required text: MIXED, optional hue: INT) -> NULL;
        /// Plays a sound where it is.
        sound(required sound: INT) -> NULL;
        /// Shows an effect of an `effect_` kind. A bolt flies to it from `SRC`.
        effect(
            required kind: INT, required graphic: INT, optional speed: INT, optional duration: INT,
            optional explodes: FLAG, optional hue: INT, optional blend: INT
        ) -> NULL;
        /// Deletes it with all that it holds, unless its `@Destroy` returns 1.
        remove() -> NULL;
        /// Moves it to a point, to an object or to a region's `p`.
        go(required place: POINT.or(OBJECT)) -> NULL;
        /// Moves it by an offset, whatever is in the way.
        move(required east: INT, required south: INT, optional up: INT) -> NULL;
        /// Tiles to an object or a point, by default `SRC`; 65535 to another facet or to nowhere.
        distance(optional to: POINT.or(OBJECT)) -> INT;
        /// The items on the ground within a range of at most 255, nearest first, without itself.
        itemsnear(required range: INT) -> TABLE;
        /// The characters within a range of at most 255, nearest first, without itself.
        charsnear(required range: INT) -> TABLE;
        /// An item of that definition among its contents, at any depth.
        findid(required itemdef: STR) -> MAYBE_OBJECT;
        /// An item of that type among its contents, at any depth.
        findtype(required type: ITEM_TYPE) -> MAYBE_OBJECT;
        /// The entry of `contents` at a position, from 0.
        findcont(required position: INT) -> MAYBE_OBJECT;
        /// The total amount of that definition that it holds, at any depth, a bank box aside.
        rescount(required itemdef: STR) -> INT;
        /// Uses up an amount, by default 1, of what `rescount` counts. With too little, it takes
        /// none and gives false.
        consume(required itemdef: STR, optional amount: INT) -> BOOL;
        /// Whether that block is among its `events`.
        isevent(required events: STR) -> BOOL;
        /// Calls a function later, with this object as `SELF`. The call survives restarts and
        /// reloads, and is dropped if the object is deleted.
        timerf(required seconds: NUMBER, required function: CALLBACK, rest arguments: MIXED) -> NULL;
        /// Cancels its waiting calls of one function, or of all. Gives how many there were.
        timerfstop(optional function: CALLBACK) -> INT;
        /// Calls a function with this object as `SELF` and another as `SRC`.
        trysrc(required src: OBJECT, required function: CALLBACK, rest arguments: MIXED) -> MIXED;
        /// Shows it to clients again. Changing a property does that by itself.
        update() -> NULL;
        /// The same as `update`.
        updatex() -> NULL;
        /// Makes clients ask for its tooltip again, as after a change to a TAG that it shows.
        resendtooltip() -> NULL;
    }
}
