//! What a player's character has beyond any other.

use super::declare::*;

topic! {
    properties {
        /// Its account; null for a creature.
        account: MAYBE_OBJECT;
        /// Whether a client is playing it.
        isonline: BOOL;
        /// Whether its account has `plevel_gm` or more, which frees it from reach and weight.
        isgm: BOOL;
        /// Its client's version, such as `"7.0.15.1"`, or `""`.
        clientversion: STR;
        /// The same as `clientversion`.
        reportedcliver: STR;
        /// The object that it last picked with a cursor; null after picking the ground.
        targ: MAYBE_OBJECT;
        /// The point that it last picked with a cursor, or `{}`.
        targp: VEC_INT;
        /// The graphic of the static that it last picked with a cursor; 0 after picking anything else.
        targtile: INT;
    }
    verbs {
        /// Shows a line in the corner of its screen.
        sysmessage(required text: MIXED, optional hue: INT) -> NULL;
        /// Shows a line from the client's own table, with its gaps filled.
        sysmessageloc(required cliloc: INT, rest arguments: MIXED) -> NULL;
        /// Plays a tune to it alone.
        music(required tune: INT) -> NULL;
        /// Gives a cursor for picking an object. `item.target()` gives it to `SRC`, and
        /// `player.target()` to that player. `@TargOn_` triggers then fire on the item, or on the
        /// item whose script is running, or else on the player.
        target(optional prompt: MIXED) -> NULL;
        /// As `target`, but the ground may be picked too.
        targetg(optional prompt: MIXED) -> NULL;
        /// Gives a cursor for picking an object, and then calls a function on the player with the
        /// object as `ARGO`.
        targetf(required function: CALLBACK, rest arguments: MIXED) -> NULL;
        /// As `targetf`, but the ground may be picked too: `ARGO` is then null, and `targp` the point.
        targetfg(required function: CALLBACK, rest arguments: MIXED) -> NULL;
        /// Calls a function on the player with the next line that they type, unless they cancel.
        promptconsole(required function: CALLBACK, optional prompt: MIXED) -> NULL;
        /// In `@ClientTooltip`, adds a line of plain text.
        addtooltip(required text: MIXED) -> NULL;
        /// In `@ClientTooltip`, adds a line from the client's own table, with its gaps filled.
        addcliloc(required cliloc: INT, rest arguments: MIXED) -> NULL;
        /// In `@ContextMenuRequest`, adds an entry. A cliloc below 65536 counts from 3000000.
        addcontextentry(required tag: INT, required cliloc: INT, optional disabled: FLAG) -> NULL;
        /// Closes its connection once the present event is over.
        disconnect() -> NULL;
        /// Bans its account, and disconnects it.
        kick() -> NULL;
    }
}
