//! What `SERV` has. These names mean the same on any object.

use super::declare::*;

topic! {
    properties {
        /// The shard's name.
        servname: STR;
        /// The version of Torus.
        version: STR;
        /// The date and time in UTC, such as `"2025/03/31 18:05:09"`.
        rtime: STR;
        /// Milliseconds for which the world has run, over all restarts. Timers follow this clock.
        clock: INT;
        /// How many players are in the world.
        clients: INT;
        /// How many items exist.
        itemcount: INT;
        /// How many characters exist.
        charcount: INT;
        /// The darkness, from 0 to 30, wherever no region sets its own. It starts at 0.
        globallight: INT = INT;
    }
    verbs {
        /// Makes an item, and fires its `@Create`. Unless given a container or a character, it is
        /// nowhere until `p` or `cont` is set.
        newitem(required itemdef: STR, optional amount: INT, optional cont: OBJECT) -> OBJECT;
        /// Makes a creature, and fires its `@Create`. It is nowhere until `p` is set.
        newnpc(required chardef: STR) -> OBJECT;
        /// Calls a function on each player in the world.
        allclients(required function: CALLBACK, rest arguments: MIXED) -> NULL;
        /// Shows a line to every player.
        broadcast(required text: MIXED, optional hue: INT) -> NULL;
        /// Writes a line to the shard's log.
        log(required text: MIXED) -> NULL;
        /// The item or character that has a `uid`.
        finduid(required uid: INT) -> MAYBE_OBJECT;
        /// The account that has a name.
        findaccount(required name: STR) -> MAYBE_OBJECT;
        /// The region of an `AREADEF`.
        area(required areadef: STR) -> MAYBE_OBJECT;
    }
}
