//! Questions about the world that need its terrain or its rules as well.

mod access;
mod appearance;
mod ground;
mod items;
mod paths;

use std::borrow::Cow;
use std::rc::Rc;

use torus_terrain::Terrain;
use torus_vm::Symbol;

pub(crate) use access::{Leeway, VIEW_RANGE, is_drawn};
pub(crate) use appearance::{notoriety_numbered, on_screen};
pub(crate) use paths::{Goal, Route, bearing};

use super::bits::{PLEVEL_GM, STATF_DEAD};
use super::rules::{Region, Rules};
use crate::world::{CharId, Object, Stat, World};

pub(crate) struct Realm {
    pub(crate) world: World,
    pub(crate) terrain: Terrain,
    /// Shared, so that a definition can be held while scripts run.
    pub(crate) rules: Rc<Rules>,
    /// The darkness wherever no region has its own.
    pub(crate) light: u8,
    /// Counts reloads, any of which may change what tooltips say.
    pub(crate) edition: u8,
}

impl Realm {
    #[inline]
    pub(crate) fn exists(&self, object: Object) -> bool {
        match object {
            Object::Region(id) => self.rules.regions.get(id).is_some(),
            _ => self.world.holds(object),
        }
    }

    pub(crate) fn definition_name(&self, object: Object) -> Option<Symbol> {
        match object {
            Object::Char(id) => self.world.character(id)?.definition,
            Object::Item(id) => self.world.item(id)?.definition,
            Object::Region(id) => Some(self.rules.regions.get(id)?.definition),
            Object::Account(_) | Object::Serv => None,
        }
    }

    /// Empty for `SERV`, and for what is gone.
    pub(crate) fn name(&self, object: Object) -> Cow<'_, str> {
        let name = match object {
            Object::Char(id) => self.world.character(id).map(|character| character.name.as_str().into()),
            Object::Item(id) => self.world.item(id).map(|item| self.item_name(item)),
            Object::Account(id) => self.world.account(id).map(|account| account.credentials.name.as_str().into()),
            Object::Region(id) => self.rules.regions.get(id).map(|region| region.name.as_str().into()),
            Object::Serv => None,
        };
        name.unwrap_or_default()
    }

    /// An item's graphic or a character's body.
    pub(crate) fn graphic(&self, object: Object) -> u16 {
        let graphic = match object {
            Object::Char(id) => self.world.character(id).map(|character| character.body),
            _ => object.as_item().and_then(|id| self.world.item(id)).map(|item| item.graphic),
        };
        graphic.unwrap_or(0)
    }

    /// The name, after the amount if it is a stack.
    pub(crate) fn label(&self, object: Object) -> String {
        match object.as_item().and_then(|id| self.world.item(id)) {
            Some(item) if item.amount > 1 => format!("{} {}", item.amount, self.item_name(item)),
            _ => self.name(object).into_owned(),
        }
    }

    /// A number that changes whenever an object's tooltip may have.
    pub(crate) fn revision(&self, object: Object) -> u32 {
        u32::from(self.edition) << u16::BITS | u32::from(self.world.revision(object))
    }

    /// The smallest region that an object is in.
    pub(crate) fn region_of(&self, object: Object) -> Option<&Region> {
        self.rules.regions.at(self.world.point_of(object)?).next()
    }

    pub(crate) fn has_flag(&self, id: CharId, bits: u32) -> bool {
        self.world.character(id).is_some_and(|character| character.has_flag(bits))
    }

    /// 0 for a creature.
    pub(crate) fn plevel(&self, id: CharId) -> u8 {
        let account = self.world.character(id).and_then(|character| self.world.account(character.account?));
        account.map_or(0, |account| account.credentials.plevel)
    }

    pub(crate) fn is_staff(&self, id: CharId) -> bool {
        u32::from(self.plevel(id)) >= PLEVEL_GM
    }

    /// Whether a character can lift and use things.
    pub(crate) fn has_hands(&self, id: CharId) -> bool {
        !self.has_flag(id, STATF_DEAD) || self.is_staff(id)
    }

    /// The most that a character can pick up and carry, in tenths of a stone.
    pub(crate) fn max_weight(&self, id: CharId) -> u64 {
        let stat = |stat| self.world.character(id).map_or(0, |character| i64::from(character.stats.get(stat)));
        u64::try_from(400 + 35 * stat(Stat::Str) + 10 * stat(Stat::ModMaxWeight)).unwrap_or(0)
    }
}
