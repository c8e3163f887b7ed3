//! What is saved of each object: plain data, with no rules.
//!
//! Where an object is does not live here but in the [`World`](super::World), which alone may
//! change it.

use torus_protocol::{Layer, Lock, Race};
use torus_terrain::{Direction, Point};
use torus_vm::{Handle, Symbol, Tags};

use super::{AccountId, CharId, ItemId};

/// The one place where an item is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// Made by a script, and not yet put anywhere.
    Nowhere,
    Ground(Point),
    /// `x` and `y` are pixels in the container's window.
    Inside {
        container: ItemId,
        x: u16,
        y: u16,
    },
    Worn {
        wearer: CharId,
        layer: Layer,
    },
    /// On a player's cursor.
    Held {
        holder: CharId,
    },
}

/// An item. A world holds millions, so what few of them have is in `extra`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Item {
    /// Its `ITEMDEF`, which the scripts may no longer have.
    pub(crate) definition: Option<Symbol>,
    pub(crate) graphic: u16,
    pub(crate) hue: u16,
    /// At least 1.
    pub(crate) amount: u16,
    /// `graphic` numbers a multi (a house, a ship) instead of a tile. Fixed when the item is made.
    pub(crate) is_multi: bool,
    /// The `attr_*` bits.
    pub(crate) attr: u32,
    pub(crate) tags: Tags,
    pub(crate) extra: Option<Box<ItemExtra>>,
}

/// The rare fields of an item. `None` means "as its definition says".
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ItemExtra {
    pub(crate) name: Option<String>,
    /// What scripts call its `type`.
    pub(crate) kind: Option<Symbol>,
    /// Of one unit, in tenths of a stone.
    pub(crate) weight: Option<u32>,
    pub(crate) events: Vec<Symbol>,
    pub(crate) more1: i64,
    pub(crate) more2: i64,
    pub(crate) morep: Point,
    pub(crate) link: Option<Handle>,
    /// The `BOOK` that it shows, unless it has a `writing` of its own.
    pub(crate) book: Option<Symbol>,
    pub(crate) writing: Option<Box<Writing>>,
}

/// What a book says.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Writing {
    pub(crate) title: String,
    pub(crate) author: String,
    /// The lines of each page.
    pub(crate) pages: Vec<Vec<String>>,
}

impl Item {
    pub(crate) fn extra(&self) -> Option<&ItemExtra> {
        self.extra.as_deref()
    }

    pub(crate) fn extra_mut(&mut self) -> &mut ItemExtra {
        self.extra.get_or_insert_default()
    }

    pub(crate) fn events(&self) -> &[Symbol] {
        self.extra().map_or(&[], |extra| &extra.events)
    }

    pub(crate) fn has_attr(&self, bits: u32) -> bool {
        self.attr & bits != 0
    }
}

/// A player's character or a creature.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Character {
    /// Its `CHARDEF`, which the scripts may no longer have.
    pub(crate) definition: Option<Symbol>,
    /// Set for a player's character, and only when it is made.
    pub(crate) account: Option<AccountId>,
    pub(crate) name: String,
    pub(crate) title: String,
    pub(crate) body: u16,
    pub(crate) hue: u16,
    pub(crate) is_female: bool,
    pub(crate) race: Race,
    pub(crate) facing: Direction,
    /// The `statf_*` bits.
    pub(crate) flags: u32,
    pub(crate) stats: Stats,
    /// By skill number. Those past the end have their default.
    pub(crate) skills: Vec<Skill>,
    pub(crate) home: Point,
    pub(crate) events: Vec<Symbol>,
    pub(crate) tags: Tags,
}

impl Character {
    pub(crate) fn has_flag(&self, bits: u32) -> bool {
        self.flags & bits != 0
    }

    pub(crate) fn skill(&self, number: usize) -> Skill {
        self.skills.get(number).copied().unwrap_or_default()
    }

    pub(crate) fn skill_mut(&mut self, number: usize) -> &mut Skill {
        if self.skills.len() <= number {
            self.skills.resize(number + 1, Skill::default());
        }
        &mut self.skills[number]
    }
}

macro_rules! stats {
    ($($stat:ident)*) => {
        /// A number that every character has. Saves rely on the order, so add at the end.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Stat { $($stat),* }

        impl Stat {
            pub(crate) const ALL: &[Self] = &[$(Self::$stat),*];
        }
    };
}

stats! {
    Str Dex Int Hits Stam Mana MaxHits MaxStam MaxMana StrLock DexLock IntLock
    Karma Fame Kills Deaths Food Armor Notoriety Brain Action ModMaxWeight OriginalBody OriginalHue
}

/// A value for each [`Stat`]. A maximum of 0 follows strength, dexterity or intelligence.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Stats(pub(crate) [i32; Stat::ALL.len()]);

impl Stats {
    pub(crate) fn get(&self, stat: Stat) -> i32 {
        match (stat, self.0[stat as usize]) {
            (Stat::MaxHits, 0) => self.get(Stat::Str),
            (Stat::MaxStam, 0) => self.get(Stat::Dex),
            (Stat::MaxMana, 0) => self.get(Stat::Int),
            (_, value) => value,
        }
    }

    pub(crate) fn set(&mut self, stat: Stat, value: i32) {
        self.0[stat as usize] = value;
    }
}

/// How far a character has come in one skill, in tenths of a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Skill {
    pub(crate) value: u16,
    pub(crate) cap: u16,
    pub(crate) lock: Lock,
}

impl Default for Skill {
    fn default() -> Self {
        Self { value: 0, cap: 1000, lock: Lock::Up }
    }
}

/// The most characters that any client can list.
pub(crate) const CHARACTER_SLOTS: usize = 7;

/// The part of an account that decides who may log in, and as what.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Credentials {
    /// As it was first spelled. Names are compared without regard to case.
    pub(crate) name: String,
    pub(crate) password_hash: String,
    /// From 0, a guest, through 1, a player, to 7, the owner.
    pub(crate) plevel: u8,
    pub(crate) banned: bool,
}

/// An account. Accounts are never deleted.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Account {
    pub(crate) credentials: Credentials,
    pub(crate) characters: [Option<CharId>; CHARACTER_SLOTS],
    pub(crate) is_jailed: bool,
    pub(crate) first_visit: Option<Visit>,
    pub(crate) last_visit: Option<Visit>,
    pub(crate) tags: Tags,
}

/// One login.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Visit {
    /// Seconds since 1970.
    pub(crate) time: u64,
    pub(crate) address: String,
}
