//! Objects as packets describe them.

use torus_protocol::server::{
    ContainedItem, Gauge, GroundItem, MobileFlags, MobileView, Notoriety, Skill, Status, StatusDetails, WornItem,
};
use torus_protocol::{Graphic, Hue};
use torus_terrain::Point;

use super::Realm;
use crate::game::bits::*;
use crate::world::{CharId, Character, Id, ItemId, Place, Stat};

/// The classic limits that the status window shows.
const STAT_CAP: u16 = 225;
const MOST_FOLLOWERS: u8 = 5;
const CORPSE: u16 = 0x2006;

/// A point without its facet.
pub(crate) fn on_screen(point: Point) -> torus_protocol::Point {
    torus_protocol::Point::new(point.x, point.y, point.z)
}

fn shown(character: &Character, stat: Stat) -> u16 {
    character.stats.get(stat).clamp(0, u16::MAX.into()) as u16
}

fn stones(tenths: u64) -> u16 {
    u16::try_from(tenths / 10).unwrap_or(u16::MAX)
}

/// What a `noto_` constant means.
pub(crate) fn notoriety_numbered(number: i32) -> Option<Notoriety> {
    use Notoriety::*;
    [Innocent, Ally, Attackable, Criminal, Enemy, Murderer, Invulnerable].into_iter().find(|it| *it as i32 == number)
}

fn notoriety(character: &Character) -> Notoriety {
    use Notoriety::*;
    match notoriety_numbered(character.stats.get(Stat::Notoriety)) {
        Some(chosen) => chosen,
        None if character.has_flag(STATF_INVUL) => Invulnerable,
        None if character.has_flag(STATF_CRIMINAL) => Criminal,
        None => Innocent,
    }
}

impl Realm {
    pub(crate) fn mobile(&self, id: CharId) -> Option<MobileView> {
        let character = self.world.character(id)?;
        Some(MobileView {
            serial: id.serial(),
            body: Graphic(character.body),
            at: on_screen(self.world.position(id)?),
            direction: character.facing,
            running: false,
            hue: Hue(character.hue),
            flags: MobileFlags {
                frozen: character.has_flag(STATF_FREEZE | STATF_STONE),
                female: character.is_female,
                poisoned: character.has_flag(STATF_POISONED),
                flying: character.has_flag(STATF_HOVERING),
                yellow_bar: character.has_flag(STATF_INVUL),
                // Characters do not block one another, and the client must not think that they do.
                walks_through_mobiles: character.account.is_some(),
                war_mode: character.has_flag(STATF_WAR),
                hidden: character.has_flag(STATF_HIDDEN | STATF_INVISIBLE | STATF_INSUBSTANTIAL),
            },
            notoriety: notoriety(character),
        })
    }

    pub(crate) fn ground_item(&self, id: ItemId, viewer: CharId) -> Option<GroundItem> {
        let (item, Place::Ground(at)) = (self.world.item(id)?, self.world.place(id)?) else { return None };
        // Clients read a corpse's amount as its body.
        let corpse = item.extra().filter(|extra| item.graphic == CORPSE && extra.more1 > 0);
        Some(GroundItem {
            serial: id.serial(),
            graphic: Graphic(item.graphic),
            is_multi: item.is_multi,
            amount: corpse.map_or(item.amount, |extra| extra.more1 as u16),
            at: on_screen(at),
            facing: corpse.map_or(0, |extra| extra.more2 as u8 % 8),
            hue: Hue(item.hue),
            movable: self.is_movable(item) || !item.is_multi && self.is_staff(viewer),
            hidden: item.has_attr(ATTR_INVIS),
        })
    }

    pub(crate) fn contained_item(&self, id: ItemId) -> Option<ContainedItem> {
        let (item, Place::Inside { container, x, y }) = (self.world.item(id)?, self.world.place(id)?) else {
            return None;
        };
        let (serial, graphic, hue) = (id.serial(), Graphic(item.graphic), Hue(item.hue));
        Some(ContainedItem { serial, graphic, amount: item.amount, x, y, grid: 0, container: container.serial(), hue })
    }

    pub(crate) fn worn_item(&self, id: ItemId) -> Option<WornItem> {
        let (item, Place::Worn { layer, .. }) = (self.world.item(id)?, self.world.place(id)?) else { return None };
        Some(WornItem { serial: id.serial(), graphic: Graphic(item.graphic), layer, hue: Hue(item.hue) })
    }

    /// A character's status as `viewer` may know it: of others, only how hurt they are.
    pub(crate) fn status(&self, id: CharId, viewer: CharId) -> Option<Status<'_>> {
        let character = self.world.character(id)?;
        let stat = |stat| shown(character, stat);
        let gauge = |current, maximum| Gauge { current: stat(current), maximum: stat(maximum) };
        let mut status = Status { mobile: id.serial(), name: &character.name, ..Status::default() };
        status.hits = gauge(Stat::Hits, Stat::MaxHits);
        if id != viewer {
            let percent = (u32::from(status.hits.current) * 100).div_ceil(status.hits.maximum.max(1).into());
            return Some(Status { hits: Gauge { current: percent.min(100) as u16, maximum: 100 }, ..status });
        }
        status.details = Some(StatusDetails {
            female: character.is_female,
            race: character.race,
            strength: stat(Stat::Str),
            dexterity: stat(Stat::Dex),
            intelligence: stat(Stat::Int),
            stamina: gauge(Stat::Stam, Stat::MaxStam),
            mana: gauge(Stat::Mana, Stat::MaxMana),
            gold: u32::try_from(self.gold(id)).unwrap_or(u32::MAX),
            armour: stat(Stat::Armor),
            weight: Gauge { current: stones(self.weight(id.into())), maximum: stones(self.max_weight(id)) },
            stat_cap: STAT_CAP,
            most_followers: MOST_FOLLOWERS,
            ..StatusDetails::default()
        });
        Some(status)
    }

    pub(crate) fn skill(&self, id: CharId, number: usize) -> Option<Skill> {
        let skill = self.world.character(id)?.skill(number);
        Some(Skill { id: number as u16, value: skill.value, base: skill.value, lock: skill.lock, cap: skill.cap })
    }
}
