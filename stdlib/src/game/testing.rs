//! What a `TEST` block can do under `torusd test`.

use super::declare::*;

const SPOT: torus_vm::Type = POINT.or(OBJECT);

topic! {
    properties {}
    verbs {
        /// Makes an account and a character, and logs in. Given up to three `skill_` constants, it starts
        /// with 50, 50 and 20 points of them.
        newplayer(required name: STR, rest skills: INT) -> OBJECT;
        /// Moves the clock on, and does all that falls due.
        wait(required seconds: NUMBER) -> NULL;
        /// The player types a line.
        says(required text: STR) -> NULL;
        /// The player clicks an object once.
        clicks(required object: OBJECT) -> NULL;
        /// The player double-clicks an object.
        uses(required object: OBJECT) -> NULL;
        /// The player goes into war mode and attacks a character; given null, goes back to peace.
        attacks(required victim: MAYBE_OBJECT) -> NULL;
        /// The player turns and takes steps, by default one. Each takes 0.4 seconds.
        walks(required direction: INT, optional steps: INT) -> NULL;
        /// The player picks an object or a point with the cursor; given null, puts the cursor away.
        picks(required target: SPOT.or(NULL)) -> NULL;
        /// After half a second, the player lifts an item, or some of a stack.
        lifts(required item: OBJECT, optional amount: INT) -> NULL;
        /// The player drops what they hold on an object or on the ground.
        drops(required onto: SPOT) -> NULL;
        /// `lifts`, then `drops`.
        drags(required item: OBJECT, required onto: SPOT, optional amount: INT) -> NULL;
        /// The player lifts an item and puts it on.
        wears(required item: OBJECT) -> NULL;
        /// The player presses a button of the latest dialog, with a table of texts by entry, and with
        /// these switches on.
        presses(required button: INT, optional texts: TABLE, rest switches: INT) -> NULL;
        /// The player's client sends a `party_` request.
        asksparty(required request: INT, optional other: MAYBE_OBJECT, optional text: STR) -> NULL;
        /// The player answers a prompt.
        answers(required text: STR) -> NULL;
        /// The player opens an object's context menu and chooses an entry.
        chooses(required object: OBJECT, required tag: INT) -> NULL;
        /// The player orders some of an item from the list that a vendor has shown. Its rows count as
        /// told, as `name: price`.
        buys(required vendor: OBJECT, required item: OBJECT, required amount: INT) -> NULL;
        /// As `buys`, from a list of what the vendor would buy.
        sells(required vendor: OBJECT, required item: OBJECT, required amount: INT) -> NULL;
        /// The player ticks the box in the trade window.
        accepts() -> NULL;
        /// The player presses the button of a skill.
        tries(required skill: INT) -> NULL;
        /// The player asks to cast a spell, by its number.
        casts(required spell: INT) -> NULL;
        /// The player's connection drops.
        logsout() -> NULL;
        /// The player connects again.
        logsin() -> NULL;
        /// Whether any line that the player was told, or shown in a dialog, has this text, in any case.
        heard(required text: STR) -> BOOL;
        /// Fails unless the player `heard` the text, and forgets the lines up to the first that has it.
        expect(required text: STR) -> NULL;
        /// Forgets all that the player was told.
        forgets() -> NULL;
        /// Whether the player's client has the object.
        isshown(required object: OBJECT) -> BOOL;
    }
}
