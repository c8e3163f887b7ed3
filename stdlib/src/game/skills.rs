//! The skills. Each is a property, a `CHARDEF` key and a constant.

use super::declare::*;
use super::{Constant, Key, Literal};

macro_rules! skills {
    ($($name:ident=$number:literal)*) => {
        topic! {
            properties {$(
                /// The skill, in tenths of a point.
                $name: INT = INT;
            )*}
            verbs {
                /// A skill by its `skill_` constant, in tenths of a point. Given a value, sets it first.
                skill(required skill: INT, optional value: INT) -> INT;
                /// The most that a skill may reach, at first 1000. Given a value, sets it first.
                skillcap(required skill: INT, optional cap: INT) -> INT;
                /// The player's wish for a skill: 0 up, 1 down, 2 locked. Given a value, sets it first.
                skilllock(required skill: INT, optional lock: INT) -> INT;
            }
        }

        pub(super) const CONSTANTS: &[Constant] = &[$(Constant {
            name: concat!("skill_", stringify!($name)),
            value: Literal::Int($number),
            help: "The number of a skill.",
        }),*];

        pub(super) const KEYS: &[Key] = &[$(Key {
            name: stringify!($name),
            blocks: &["CHARDEF"],
            ty: INT,
            choices: &[],
            help: "The skill that each starts with, in tenths of a point.",
        }),*];
    };
}

skills! {
    alchemy=0 anatomy=1 animallore=2 itemid=3 armslore=4 parrying=5 begging=6 blacksmithing=7 bowcraft=8
    peacemaking=9 camping=10 carpentry=11 cartography=12 cooking=13 detectinghidden=14 enticement=15
    evaluatingintel=16 healing=17 fishing=18 forensics=19 herding=20 hiding=21 provocation=22 inscription=23
    lockpicking=24 magery=25 magicresistance=26 tactics=27 snooping=28 musicianship=29 poisoning=30 archery=31
    spiritspeak=32 stealing=33 tailoring=34 taming=35 tasteid=36 tinkering=37 tracking=38 veterinary=39
    swordsmanship=40 macefighting=41 fencing=42 wrestling=43 lumberjacking=44 mining=45 meditation=46 stealth=47
    removetrap=48 necromancy=49 focus=50 chivalry=51 bushido=52 ninjitsu=53 spellweaving=54 mysticism=55
    imbuing=56 throwing=57
}
