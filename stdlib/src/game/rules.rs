//! What rules are built with: firing triggers, and looking into definitions.

use super::declare::*;

topic! {
    properties {
        /// Where new characters appear.
        startpoint: VEC_INT;
    }
    verbs {
        /// Runs its handlers of a trigger, such as `"@Hit"`. Integer arguments fill `ARGN1` to `ARGN3`
        /// and a string `ARGS`. Gives null if a handler returned 1 or deleted it, and otherwise the three
        /// numbers as the handlers left them.
        fire(required trigger: STR, optional src: MAYBE_OBJECT, optional argo: MAYBE_OBJECT, rest arguments: MIXED)
            -> VEC_INT.or(NULL);
        /// What a key is set to in a definition, given by its name or by an object that has it; null if
        /// nothing. `x.TRAIT.speed` is short for `setting(x, "trait.speed")`.
        setting(required definition: STR.or(OBJECT), required key: STR) -> MIXED;
        /// The names of the blocks of a kind, such as `"ITEMDEF"`, in order; only those with a prefix, if
        /// one is given.
        definitions(required kind: STR, optional prefix: STR) -> VEC_STR;
        /// The kind of block that has a name, such as `"ITEMDEF"`, or `""`.
        definitionkind(required name: STR) -> STR;
        /// A property, or a `"tag.name"`, by its name; null if it has none such.
        getproperty(required name: STR) -> MIXED;
        /// Sets a property, or a `"tag.name"`, by its name. Gives `""`, or else why it cannot.
        setproperty(required name: STR, required value: MIXED) -> STR;
        /// The point on a tile, nearest in height, at which a character could stand, or `{}` if there is none.
        standingplace(required near: POINT) -> VEC_INT;
        /// Opens an item for `SRC` as a spellbook. Each bit of `spells` is one spell, the lowest the first.
        showspells(required spells: INT) -> NULL;
        /// The player's wish, as in `skilllock`, for strength (0), dexterity (1) or intelligence (2).
        statlock(required stat: INT) -> INT;
    }
}
