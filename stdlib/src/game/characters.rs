//! What characters have.

use super::declare::*;

topic! {
    properties {
        /// Shown after the name on the paperdoll.
        title: STR = STR;
        /// The body that clients draw.
        body: INT = INT;
        /// The body that it was made with, to return to.
        obody: INT = INT;
        /// The hue that it was made with, to return to.
        oskin: INT = INT;
        /// Whether it is female.
        female: BOOL = FLAG;
        /// 1 human, 2 elf, 3 gargoyle.
        race: INT;
        /// The way that it faces, as a `dir_` constant.
        dir: INT = INT;
        /// Its `statf_` bits. A region's are the `flags` of its `AREADEF`, and can only be read.
        flags: INT = INT;
        /// Strength.
        str: INT = INT;
        /// Dexterity.
        dex: INT = INT;
        /// Intelligence.
        int: INT = INT;
        /// Hit points.
        hits: INT = INT;
        /// Stamina.
        stam: INT = INT;
        /// Mana.
        mana: INT = INT;
        /// Full hit points. It follows `str` until set, and again once set to 0.
        maxhits: INT = INT;
        /// Full stamina. It follows `dex` in the same way.
        maxstam: INT = INT;
        /// Full mana. It follows `int` in the same way.
        maxmana: INT = INT;
        /// Karma.
        karma: INT = INT;
        /// Fame.
        fame: INT = INT;
        /// Murders counted against it.
        kills: INT = INT;
        /// How often it has died.
        deaths: INT = INT;
        /// How well fed it is.
        food: INT = INT;
        /// The armour rating in its status window.
        armor: INT = INT;
        /// The colour of its name, as a `noto_` constant. At 0 its flags decide.
        notoriety: INT = INT;
        /// A creature's `brain_` constant.
        npc: INT = INT;
        /// A number for what it is doing, for scripts to use.
        action: INT = INT;
        /// The most that it can pick up and carry, in tenths of a stone: 40 stones, and 3.5 for each
        /// point of strength.
        maxweight: INT;
        /// Stones to add to `maxweight`.
        modmaxweight: INT = INT;
        /// The total amount of type `t_gold` that it carries, its bank box aside.
        gold: INT;
        /// Where it belongs; at first, where it was first put.
        home: VEC_INT = POINT;
    }
    verbs {
        /// The item on a layer.
        findlayer(required layer: INT) -> MAYBE_OBJECT;
        /// Puts an item on, if its layer is free and its triggers agree. Otherwise it goes in the backpack.
        equip(required item: OBJECT) -> BOOL;
        /// Puts an item in the backpack, where it takes in a stack like itself, or else at its feet.
        bounce(required item: OBJECT) -> NULL;
        /// Turns and takes one step, by the same rules as a player.
        walk(required direction: INT, optional running: FLAG) -> BOOL;
        /// Turns toward an object or a point.
        face(required toward: POINT.or(OBJECT)) -> NULL;
        /// Plays one of its body's animations.
        anim(required action: INT, optional frames: INT, optional times: INT, optional backwards: FLAG) -> NULL;
        /// Whether an object is in view, and not hidden from it.
        cansee(required object: OBJECT) -> BOOL;
        /// Whether nothing stands between it and an object or a point.
        canseelos(required target: POINT.or(OBJECT)) -> BOOL;
        /// Whether an object is within reach, in sight, and not shut away or someone else's.
        cantouch(required object: OBJECT) -> BOOL;
        /// Sets or clears `statf_insubstantial`, which hides it from all but staff of its own level.
        invis(required hidden: FLAG) -> NULL;
    }
}
