//! The declared constants that the game itself acts on.

macro_rules! declared {
    ($($name:ident)*) => {$(
        pub(crate) const $name: u32 = torus_stdlib::game::number(stringify!($name)) as u32;
    )*};
}

declared! {
    ATTR_DECAY ATTR_INVIS ATTR_MOVE_ALWAYS ATTR_MOVE_NEVER ATTR_STATIC
    CAN_I_BLOCK CAN_I_BLOCKLOS CAN_I_CLIMB CAN_I_DCIGNOREDIST CAN_I_DCIGNORELOS CAN_I_DOOR CAN_I_PILE
    CAN_I_PLATFORM CAN_I_WATER
    MT_GHOST MT_SWIM MT_WALK
    PLEVEL_GM PLEVEL_OWNER
    REGION_FLAG_ANNOUNCE REGION_FLAG_NODECAY
    STATF_CRIMINAL STATF_DEAD STATF_FREEZE STATF_HIDDEN STATF_HOVERING STATF_INSUBSTANTIAL STATF_INVISIBLE
    STATF_INVUL STATF_NIGHTSIGHT STATF_POISONED STATF_STONE STATF_WAR
    TREF_ACCOUNT TREF_CHAR TREF_ITEM TREF_RESDEF TREF_SERV
}

/// How many skills there are.
pub(crate) const SKILLS: usize = torus_stdlib::game::number("skill_throwing") as usize + 1;

/// `bits` with `which` set or cleared.
pub(crate) fn with(bits: u32, which: u32, set: bool) -> u32 {
    if set { bits | which } else { bits & !which }
}
