//! What fights, creatures and parties are built with.

use super::declare::*;

topic! {
    properties {
        /// The players in the world, in the order that they connected.
        onlineplayers: TABLE;
    }
    verbs {
        /// Has its `@Tick` fire after a time, unless that is due sooner.
        tick(required seconds: NUMBER) -> NULL;
        /// The players within a range of at most 255, nearest first, without itself.
        playersnear(required range: INT) -> TABLE;
        /// The direction of its next step on a way to within a range, by default 1, of an object or a
        /// point. It is -1 once there, or if no way is found.
        pathto(required goal: POINT.or(OBJECT), optional range: INT) -> INT;
        /// Takes a creature off the map, with all that it has, until its `p` is set.
        leavemap() -> NULL;
        /// Shows this player whom they are fighting, or with null that it is nobody.
        showfoe(required foe: MAYBE_OBJECT) -> NULL;
        /// Has this player's client turn toward the character that they strike at.
        showswing(required victim: OBJECT) -> NULL;
        /// Shows it falling and becoming an item of graphic `02006`, whose `more1` is the body and
        /// `more2` the direction. A player also gets the screen of death.
        showdeath(optional corpse: MAYBE_OBJECT) -> NULL;
        /// Until they log out, shows another character to this player with a `noto_` constant in place of
        /// `noto_good`. 0 undoes that.
        shownotoriety(required other: OBJECT, required notoriety: INT) -> NULL;
        /// Shows this player their party, with the leader first; with no members, that they are in none.
        showparty(required members: TABLE.or(torus_vm::Type::EMPTY).or(NULL)) -> NULL;
        /// Lets this player's client accept or decline a leader's invitation.
        showpartyinvite(required leader: OBJECT) -> NULL;
        /// Shows this player a line of chat from a member of their party.
        showpartychat(required speaker: OBJECT, required text: MIXED, optional private: FLAG) -> NULL;
    }
}
