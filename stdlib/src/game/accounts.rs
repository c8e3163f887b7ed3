//! What accounts have.

use super::declare::*;

topic! {
    properties {
        /// Its privilege level, a `plevel_` constant from 0 to 7.
        plevel: INT = INT;
        /// Whether it is banned. A ban disconnects its client.
        block: BOOL = FLAG;
        /// Whether it is marked as jailed. What that means is for scripts to say.
        jail: BOOL = FLAG;
        /// Its characters.
        characters: TABLE;
        /// The expansion that its client is offered: 5, Mondain's Legacy.
        resdisp: INT;
        /// The address of its first login, or `""`.
        firstip: STR;
        /// The address of its latest login, or `""`.
        lastip: STR;
        /// The time of its first login, written as `rtime` is, or `""`.
        firstconnectdate: STR;
        /// The time of its latest login, written as `rtime` is, or `""`.
        lastconnectdate: STR;
    }
    verbs {}
}
