//! The events that scripts can handle.

use super::Trigger;

macro_rules! triggers {
    ($($(#[doc = $help:literal])+ $name:ident;)*) => {
        pub(super) const TRIGGERS: &[Trigger] = &[$(Trigger { name: stringify!($name), help: help!($($help)+) }),*];
    };
}

triggers! {
    /// An item or a character has been made. For a new player, `ARGN1` and `ARGN2` are the chosen
    /// shirt and trouser hues and `ARGN3` the profession.
    Create;
    /// It is about to be deleted. `return 1` keeps it, unless it is going with its holder or its player deleted it.
    Destroy;
    /// Its `timer` has run out. `return 1` saves an item with `attr_decay` from decaying.
    Timer;
    /// `SRC` clicked it. `return 1` shows no name.
    Click;
    /// `SRC` double-clicked it. `return 1` opens no container, book or paperdoll.
    DClick;
    /// `SRC` wants its tooltip: call `addtooltip` or `addcliloc`. `return 1` leaves out the name.
    ClientTooltip;
    /// `SRC` wants its context menu: call `addcontextentry`.
    ContextMenuRequest;
    /// `SRC` chose the entry whose tag is `ARGN1`.
    ContextMenuSelect;
    /// A character, or an item on the ground, heard the player `SRC` say `ARGS` in talk mode `ARGN1`.
    Hear;
    /// `SRC` stepped onto an item, or is about to step within a region, where `return 1` refuses the step.
    Step;

    /// A player has entered the world.
    Login;
    /// A player is about to leave the world.
    Logout;
    /// A player is about to say `ARGS` in talk mode `ARGN1` and hue `ARGN2`, which the handler may
    /// change. `return 1` says nothing.
    Speech;
    /// A player asks for war mode if `ARGN1` is 1, or for peace. `return 1` refuses.
    UserWarmode;
    /// A player asks to attack the character `ARGO`. Answer with `showfoe`.
    UserAttack;
    /// A player makes the `party_` request `ARGN1`. `ARGO` may be any player in the world.
    UserParty;
    /// A player has come near this character, or the time given to `tick` is up and one is near.
    /// `ARGN1` is the milliseconds since the last time, or 0.
    Tick;
    /// `SRC` is dropping the item `ARGO` on this character. `return 1` refuses it, unless the handler has moved it.
    ReceiveItem;

    /// Fired by scripts: it is about to take `SRC` as its foe. `return 1` refuses, as in all that are "about to".
    Attack;
    /// Fired by scripts: it is about to swing the weapon `ARGO`, or null, at `SRC`. The handler may change
    /// `ARGN1`, the tenths of a second until the next swing, and `ARGN2`, the percent chance to hit.
    HitTry;
    /// Fired by scripts: it has missed `SRC` with `ARGO`.
    HitMiss;
    /// Fired by scripts: it is about to hit `SRC` with `ARGO` for `ARGN1`, which the handler may change.
    Hit;
    /// Fired by scripts: it is about to parry the blow of `SRC` with the shield `ARGO`.
    HitParry;
    /// Fired by scripts: it is about to take `ARGN1` damage of the kind `ARGN2` from `SRC`, or from null.
    /// The handler may change both. Armour counts afterwards.
    GetHit;
    /// Fired by scripts: it has lost `ARGN1` hit points to damage of the kind `ARGN2` from `SRC`, or from null.
    Wounded;
    /// Fired by scripts: it is about to be poisoned by `SRC`, or by null, at the level `ARGN1`, which the handler may change.
    Poisoned;
    /// Fired by scripts: it is about to regain `ARGN1` hit points, `ARGN2` stamina and `ARGN3` mana, which the
    /// handler may change.
    RegenStat;
    /// Fired by scripts: it is about to die, by the hand of `SRC` or of null. If refused it keeps a hit point.
    Death;
    /// Fired by scripts: this creature is dying, and about to be given its loot.
    CreateLoot;
    /// Fired by scripts: it has died and left the corpse `ARGO`, or null. A creature is deleted next.
    DeathCorpse;
    /// Fired by scripts: it has killed `ARGO`. `return 1` leaves its fame, karma and murders as they are.
    Kill;
    /// Fired by scripts: this ghost is about to come back to life with `ARGN1` hit points, which the handler may change.
    Resurrect;
    /// Fired by scripts: it is about to be a criminal for `ARGN1` seconds, which the handler may change.
    Criminal;
    /// Fired by scripts: it is about to have one more murder counted against it, that of `ARGO`.
    MurderMark;
    /// Fired by scripts: a guard is about to come for it. `SRC` called them, or is null.
    CallGuards;
    /// Fired by scripts: this creature is about to pick a fight with `SRC`.
    NPCLookAtChar;
    /// Fired by scripts: this creature is about to chase or flee from its foe, `SRC`.
    NPCActFight;
    /// Fired by scripts: this pet is about to go after `SRC`, whom it follows.
    NPCActFollow;
    /// Fired by scripts: this creature is about to wander, or to head for home.
    NPCActWander;
    /// Fired by scripts: this creature is about to become the pet of `SRC`.
    Tame;
    /// Fired by scripts: this pet is about to obey the order `ARGS` of `SRC`.
    PetCommand;
    /// Fired by scripts: it is about to ride `ARGO`.
    Mount;
    /// Fired by scripts: it has got off `ARGO`.
    Dismount;
    /// Fired by scripts: this spawner has put the creature `ARGO` in the world.
    Spawn;
    /// Fired by scripts: this player is about to be invited to the party of `SRC`.
    PartyInvite;
    /// Fired by scripts: this player has left a party.
    PartyLeave;
    /// Fired by scripts: this player is about to run the command `ARGS`, which their level allows.
    Command;

    /// An item is about to be put on `SRC`. `return 1` refuses.
    EquipTest;
    /// An item has been put on `SRC`. `return 1` sends it to the backpack.
    Equip;
    /// An item is about to come off `SRC`. `return 1` stops a player from lifting it.
    Unequip;
    /// `SRC` is lifting `ARGN1` of it from the ground. `return 1` refuses, as in every `@Pickup_` trigger.
    Pickup_Ground;
    /// `SRC` is lifting `ARGN1` of it from the container `ARGO`.
    Pickup_Pack;
    /// `SRC` is lifting the item `ARGO` out of this container.
    Pickup_Self;
    /// `SRC` has lifted a part of this stack, and `ARGO` is the rest. It cannot be refused.
    Pickup_Stack;
    /// `SRC` is dropping it on the ground at `ARGS`, to decay in `ARGN1` seconds, which the handler
    /// may change; -1 is never. In every `@DropOn_` trigger, `return 1` puts the item back unless
    /// the handler has moved it.
    DropOn_Ground;
    /// `SRC` is dropping it on or into the item `ARGO`.
    DropOn_Item;
    /// `SRC` is dropping it on the character `ARGO`.
    DropOn_Char;
    /// `SRC` is dropping the item `ARGO` on or into this one.
    DropOn_Self;

    /// `SRC` picked the character `ARGO` with its cursor.
    TargOn_Char;
    /// `SRC` picked the item `ARGO` with its cursor.
    TargOn_Item;
    /// `SRC` picked the point `SRC.targp` with its cursor. `ARGN1` is the graphic of a static there, or 0.
    TargOn_Ground;
    /// `SRC` put its cursor away.
    TargOn_Cancel;

    /// `SRC` is entering this region. `return 1` refuses a step; other moves have already happened.
    Enter;
    /// `SRC` is leaving this region. `return 1` refuses a step; other moves have already happened.
    Exit;
    /// The shard has started. It fires on every region, and may take 10 seconds.
    Startup;

    /// `SRC` is about to open a trade with this player. `return 1` refuses.
    TradeCreate;
    /// This player and `SRC` have both accepted, and this one is to get the contents of `ARGO`.
    /// `return 1` clears the ticks instead.
    TradeAccepted;
    /// Its trade with `SRC` is over. `ARGN1` is 1 if the offers changed hands.
    TradeClose;
    /// A player has pressed the button of the skill `ARGN1`.
    SkillSelect;
    /// A player asks to cast the spell `ARGN1`, counted from 1.
    SpellSelect;
    /// A player has used a macro. `ARGN1` is `043` to open the spellbook, `058` to open a door, or
    /// `0c7` for the gesture `ARGS`.
    UserExtCmd;
    /// It has taken a step while it has `statf_hidden` or `statf_invisible`.
    StepStealth;

    /// Fired by scripts: `SRC` is buying `ARGN1` of this item from the vendor `ARGO`, at `ARGN2` each,
    /// which the handler may change. `return 1` refuses.
    Buy;
    /// Fired by scripts: as `@Buy`, when `SRC` is selling this item.
    Sell;
    /// Fired by scripts: this vendor is about to fill its shelves. `return 1` leaves them as they are.
    NPCRestock;
    /// Fired by scripts: it begins to use the skill `ARGN1`, which takes `ARGN2` tenths of a second.
    /// The handler may change that. `return 1` refuses.
    SkillStart;
    /// Fired by scripts: it has passed a check of the skill `ARGN1`. `return 1` makes that a failure.
    SkillSuccess;
    /// Fired by scripts: it has failed a check of the skill `ARGN1`.
    SkillFail;
    /// Fired by scripts: its use of the skill `ARGN1` was interrupted.
    SkillAbort;
    /// Fired by scripts: it has `ARGN2` chances in 1000 to gain in the skill `ARGN1`, which the handler
    /// may change. `return 1` gains nothing.
    SkillGain;
    /// Fired by scripts: practice has moved its skill `ARGN1` to `ARGN2`.
    SkillChange;
    /// Fired by scripts: it has crafted the item `ARGO` with the skill `ARGN1`.
    SkillMakeItem;
    /// Fired by scripts: it begins the spell `ARGN1` from the book or scroll `ARGO`. That costs `ARGN2`
    /// mana and takes `ARGN3` tenths of a second, which the handler may change. `return 1` refuses.
    SpellCast;
    /// Fired by scripts: it has cast the spell `ARGN1`, at `ARGO` if that is an object. `return 1` gives no effect.
    SpellSuccess;
    /// Fired by scripts: its spell `ARGN1` has fizzled, or been interrupted.
    SpellFail;
    /// Fired by scripts: the spell `ARGN1` of `SRC` reaches this character or item, with the skill `ARGN2`,
    /// which the handler may change. `return 1` gives no effect.
    SpellEffect;
}
