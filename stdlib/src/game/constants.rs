//! The built-in defnames. Their numbers are Sphere's.

use super::{Constant, Literal, skills};

macro_rules! group {
    ($($name:ident $(= $value:literal)?, $help:literal;)*) => {
        &[$(Constant { name: stringify!($name), value: group!(@value $name $($value)?), help: $help }),*]
    };
    (@value $name:ident $value:literal) => { Literal::Int($value) };
    (@value $name:ident) => { Literal::Str(stringify!($name)) };
}

/// Each with its heading in the reference.
pub(super) const GROUPS: &[(&str, &[Constant])] = &[
    ("Item types", ITEM_TYPES),
    ("Item attributes", ATTRIBUTES),
    ("What an item can do", ITEM_ABILITIES),
    ("Character flags", CHARACTER_FLAGS),
    ("How a character moves", MOVEMENT),
    ("Layers", LAYERS),
    ("Directions", DIRECTIONS),
    ("Notoriety", NOTORIETY),
    ("Brains", BRAINS),
    ("Region flags", REGION_FLAGS),
    ("Talk modes", TALK_MODES),
    ("Party requests", PARTY_REQUESTS),
    ("Effects", EFFECTS),
    ("Privilege levels", PRIVILEGE_LEVELS),
    ("Kinds of object", REFERENCE_TYPES),
    ("Skills", skills::CONSTANTS),
];

const ITEM_TYPES: &[Constant] = group! {
    t_normal, "Does nothing of itself.";
    t_container, "Holds items, and opens on a double click.";
    t_container_locked, "Holds items, which only staff can get at.";
    t_book, "Opens as a book on a double click.";
    t_gold, "Stacks, and counts as gold in the status window.";
    t_multi, "A house or a ship from the client's files.";
};

const ATTRIBUTES: &[Constant] = group! {
    attr_identified = 0x1, "Has been identified; for scripts.";
    attr_decay = 0x2, "Is deleted when its timer runs out. Dropping an item sets this, and lifting clears it.";
    attr_newbie = 0x4, "Is kept at death; for scripts.";
    attr_move_always = 0x8, "Can be lifted, whatever the client's files say.";
    attr_move_never = 0x10, "Only staff can lift it.";
    attr_magic = 0x20, "Is magical; for scripts.";
    attr_owned = 0x40, "Belongs to the town; for scripts.";
    attr_invis = 0x80, "Only staff can see it.";
    attr_cursed = 0x100, "Is cursed; for scripts.";
    attr_blessed = 0x400, "Is blessed; for scripts.";
    attr_static = 0x8000, "Is part of the scenery: only staff can lift it, and it does not decay.";
};

const ITEM_ABILITIES: &[Constant] = group! {
    can_i_door = 0x1, "Ghosts and staff walk through it.";
    can_i_water = 0x2, "Swimmers can stand on it.";
    can_i_platform = 0x4, "Can be stood on.";
    can_i_block = 0x8, "Cannot be walked through.";
    can_i_climb = 0x10, "Is a stair or a ramp.";
    can_i_pile = 0x100, "Stacks.";
    can_i_dcignorelos = 0x4000, "Can be used without a line of sight.";
    can_i_dcignoredist = 0x8000, "Can be used from anywhere in view.";
    can_i_blocklos = 0x1_0000, "Cannot be seen through.";
};

const CHARACTER_FLAGS: &[Constant] = group! {
    statf_invul = 0x1, "Invulnerable: its name and health bar are yellow.";
    statf_dead = 0x2, "A ghost: it passes doors, and cannot lift or use items.";
    statf_freeze = 0x4, "Paralysed: it cannot walk.";
    statf_invisible = 0x8, "Invisible by magic: only staff see it.";
    statf_sleeping = 0x10, "Asleep; for scripts.";
    statf_war = 0x20, "In war mode.";
    statf_reactive = 0x40, "Has reactive armour; for scripts.";
    statf_poisoned = 0x80, "Poisoned: its health bar is green.";
    statf_nightsight = 0x100, "Sees in the dark.";
    statf_reflection = 0x200, "Reflects magic; for scripts.";
    statf_polymorph = 0x400, "Is in another shape; for scripts.";
    statf_incognito = 0x800, "Is in disguise; for scripts.";
    statf_spiritspeak = 0x1000, "Understands ghosts; for scripts.";
    statf_insubstantial = 0x2000, "Only staff of at least its own level see it.";
    statf_stone = 0x4_0000, "Turned to stone: it cannot walk.";
    statf_hovering = 0x8_0000, "Flying, which is as fast as riding.";
    statf_hallucinating = 0x40_0000, "Is seeing things; for scripts.";
    statf_hidden = 0x80_0000, "Hiding: only staff see it.";
    statf_criminal = 0x200_0000, "A criminal: its name is grey.";
    statf_conjured = 0x400_0000, "Was summoned; for scripts.";
    statf_pet = 0x800_0000, "Is tame; for scripts.";
};

const MOVEMENT: &[Constant] = group! {
    mt_ghost = 0x1, "Passes through doors.";
    mt_swim = 0x2, "Moves on water.";
    mt_walk = 0x4, "Moves on land.";
};

const LAYERS: &[Constant] = group! {
    layer_hand1 = 1, "A one-handed weapon.";
    layer_hand2 = 2, "A shield or a two-handed weapon.";
    layer_shoes = 3, "Shoes.";
    layer_pants = 4, "Trousers.";
    layer_shirt = 5, "A shirt.";
    layer_helm = 6, "A hat or a helmet.";
    layer_gloves = 7, "Gloves.";
    layer_ring = 8, "A ring.";
    layer_talisman = 9, "A talisman.";
    layer_collar = 10, "A gorget or a necklace.";
    layer_hair = 11, "Hair, which cannot be lifted.";
    layer_half_apron = 12, "A half apron.";
    layer_chest = 13, "Chest armour.";
    layer_wrist = 14, "A bracelet.";
    layer_beard = 16, "A beard, which cannot be lifted.";
    layer_tunic = 17, "A tunic or a sash.";
    layer_ears = 18, "Earrings.";
    layer_arms = 19, "Arm armour.";
    layer_cape = 20, "A cloak.";
    layer_pack = 21, "The backpack, which cannot be lifted.";
    layer_robe = 22, "A robe.";
    layer_skirt = 23, "A skirt or a kilt.";
    layer_legs = 24, "Leg armour.";
    layer_horse = 25, "A mount, which doubles a player's pace. Clients see no higher layer.";
    layer_vendor_stock = 26, "What a vendor sells; for scripts.";
    layer_bankbox = 29, "The bank box, which weighs nothing and opens only by `open`.";
    layer_special = 30, "The shard keeps a player's offer here while a trade is open.";
};

const DIRECTIONS: &[Constant] = group! {
    dir_n = 0, "North, toward smaller y.";
    dir_ne = 1, "North-east.";
    dir_e = 2, "East, toward larger x.";
    dir_se = 3, "South-east.";
    dir_s = 4, "South.";
    dir_sw = 5, "South-west.";
    dir_w = 6, "West.";
    dir_nw = 7, "North-west.";
};

const NOTORIETY: &[Constant] = group! {
    noto_good = 1, "Innocent: blue.";
    noto_guild_same = 2, "An ally: green.";
    noto_neutral = 3, "Free to attack: grey.";
    noto_criminal = 4, "A criminal: grey.";
    noto_guild_war = 5, "An enemy: orange.";
    noto_evil = 6, "A murderer: red.";
    noto_invul = 7, "Invulnerable: yellow.";
};

const BRAINS: &[Constant] = group! {
    brain_none = 0, "None. What each brain does is for scripts to say.";
    brain_animal = 1, "An animal.";
    brain_human = 2, "A townsperson.";
    brain_healer = 3, "A healer.";
    brain_guard = 4, "A guard.";
    brain_banker = 5, "A banker.";
    brain_vendor = 6, "A vendor.";
    brain_monster = 8, "A monster.";
};

const REGION_FLAGS: &[Constant] = group! {
    region_flag_announce = 0x200, "Players are told when they enter.";
    region_flag_nodecay = 0x1000, "What is dropped here does not decay.";
    region_flag_safe = 0x2000, "Nobody comes to harm; for scripts.";
    region_flag_guarded = 0x4000, "Guards keep watch; for scripts.";
    region_flag_no_pvp = 0x8000, "Players cannot harm one another; for scripts.";
};

const TALK_MODES: &[Constant] = group! {
    talkmode_system = 0, "What clients send for ordinary speech, which carries 15 tiles.";
    talkmode_emote = 2, "An action, which carries 15 tiles.";
    talkmode_whisper = 8, "Carries 1 tile.";
    talkmode_yell = 9, "Carries 18 tiles.";
    talkmode_guild = 13, "Reaches only `@Speech`.";
    talkmode_alliance = 14, "Reaches only `@Speech`.";
};

const PARTY_REQUESTS: &[Constant] = group! {
    party_invite = 1, "Invite `ARGO`, or else someone yet to be picked.";
    party_remove = 2, "Remove `ARGO`, or else someone yet to be picked.";
    party_tell_one = 3, "Say `ARGS` to `ARGO`.";
    party_tell_all = 4, "Say `ARGS` to every member.";
    party_keep_loot = 5, "Members may not loot the player's corpse.";
    party_share_loot = 6, "Members may loot the player's corpse.";
    party_accept = 8, "Accept the invitation of `ARGO`.";
    party_decline = 9, "Decline the invitation of `ARGO`.";
};

const EFFECTS: &[Constant] = group! {
    effect_bolt = 0, "Flies from `SRC` to the object.";
    effect_lightning = 1, "Strikes the object.";
    effect_xyz = 2, "Stays where the object is now.";
    effect_obj = 3, "Follows the object.";
};

const PRIVILEGE_LEVELS: &[Constant] = group! {
    plevel_guest = 0, "A guest.";
    plevel_player = 1, "A player.";
    plevel_counsel = 2, "A counsellor.";
    plevel_seer = 3, "A seer.";
    plevel_gm = 4, "A game master. From here up an account is staff.";
    plevel_dev = 5, "A developer.";
    plevel_admin = 6, "An administrator.";
    plevel_owner = 7, "The owner.";
};

const REFERENCE_TYPES: &[Constant] = group! {
    tref_serv = 0x1, "`SERV`.";
    tref_resdef = 0x10, "A region.";
    tref_account = 0x200, "An account.";
    tref_char = 0x4_0000, "A character.";
    tref_item = 0x8_0000, "An item.";
};
