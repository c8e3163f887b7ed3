//! The world: every object, where it is, and what is due to happen.
//!
//! It knows neither scripts nor clients. Reading is here and changing is in [`door`]. An id may
//! outlive its object, so every look-up may find nothing.

mod census;
mod changes;
mod door;
mod ids;
mod model;
mod restore;
mod sectors;
mod slab;
mod timers;
mod unsaved;

use foldhash::HashMap;
use torus_protocol::{Layer, Serial};
use torus_terrain::Point;
use torus_vm::{Symbol, Tags};

pub(crate) use changes::{News, Notice};
pub(crate) use door::Misplaced;
pub(crate) use ids::{AccountId, CharId, ItemId};
pub(crate) use ids::{Id, Object, RegionId, name_hash};
pub(crate) use model::Credentials;
pub(crate) use model::{
    Account, CHARACTER_SLOTS, Character, Item, ItemExtra, Place, Skill, Stat, Stats, Visit, Writing,
};
pub(crate) use restore::Restore;
pub(crate) use timers::{Action, Call, Timer, TimerKey, WorldTime};
pub(crate) use unsaved::{Change, Counters};

use census::Census;
use sectors::Sectors;
use slab::Slab;
use timers::Timers;
use unsaved::Unsaved;

/// Everything that is saved. The default is an empty world.
#[derive(Default)]
pub(crate) struct World {
    items: Slab<ItemId, ItemNode>,
    characters: Slab<CharId, CharNode>,
    accounts: Slab<AccountId, Account>,
    /// By name in lower case.
    account_names: HashMap<String, AccountId>,
    vars: Tags,
    region_tags: HashMap<RegionId, Tags>,
    sectors: Sectors,
    item_census: Census,
    char_census: Census,
    timers: Timers,
    counters: Counters,
    unsaved: Unsaved,
    news: Vec<News>,
}

struct ItemNode {
    item: Item,
    place: Place,
    /// Where its place lists it, so that leaving takes no search.
    index: u32,
    notice: Notice,
    /// Counts changes to its tooltip.
    revision: u16,
    contents: Option<Box<Contents>>,
}

/// Boxed, because few items are containers.
#[derive(Default)]
struct Contents(Vec<ItemId>);

impl ItemNode {
    fn new(item: Item) -> Self {
        Self { item, place: Place::Nowhere, index: 0, notice: Notice::NONE, revision: 0, contents: None }
    }
}

#[derive(Default)]
struct CharNode {
    character: Character,
    position: Option<Point>,
    is_online: bool,
    /// Where its sector lists it.
    index: u32,
    notice: Notice,
    /// Counts changes to its tooltip.
    revision: u16,
    /// What it wears, and what it holds on the cursor.
    carried: Vec<ItemId>,
}

impl CharNode {
    fn new(character: Character) -> Self {
        Self { character, ..Self::default() }
    }
}

impl Place {
    /// The container or character that has the item.
    pub(crate) fn parent(self) -> Option<Object> {
        match self {
            Self::Nowhere | Self::Ground(_) => None,
            Self::Inside { container, .. } => Some(container.into()),
            Self::Worn { wearer: id, .. } | Self::Held { holder: id } => Some(id.into()),
        }
    }
}

impl World {
    pub(crate) fn now(&self) -> WorldTime {
        self.counters.clock
    }

    pub(crate) fn item(&self, id: ItemId) -> Option<&Item> {
        self.items.get(id).map(|node| &node.item)
    }

    pub(crate) fn character(&self, id: CharId) -> Option<&Character> {
        self.characters.get(id).map(|node| &node.character)
    }

    pub(crate) fn account(&self, id: AccountId) -> Option<&Account> {
        self.accounts.get(id)
    }

    pub(crate) fn account_named(&self, name: &str) -> Option<AccountId> {
        self.account_names.get(&name.to_lowercase()).copied()
    }

    pub(crate) fn items(&self) -> impl Iterator<Item = (ItemId, &Item)> {
        self.items.iter().map(|(id, node)| (id, &node.item))
    }

    pub(crate) fn characters(&self) -> impl Iterator<Item = (CharId, &Character)> {
        self.characters.iter().map(|(id, node)| (id, &node.character))
    }

    pub(crate) fn accounts(&self) -> impl Iterator<Item = (AccountId, &Account)> {
        self.accounts.iter()
    }

    pub(crate) fn item_count(&self) -> usize {
        self.items.len()
    }

    pub(crate) fn char_count(&self) -> usize {
        self.characters.len()
    }

    pub(crate) fn account_count(&self) -> usize {
        self.accounts.len()
    }

    /// How many items have a definition.
    pub(crate) fn items_of(&self, definition: Option<Symbol>) -> usize {
        self.item_census.of(definition)
    }

    /// How many characters have a definition.
    pub(crate) fn chars_of(&self, definition: Option<Symbol>) -> usize {
        self.char_census.of(definition)
    }

    /// Whether the object exists. Regions belong to the scripts, so any may.
    pub(crate) fn holds(&self, object: Object) -> bool {
        match object {
            Object::Char(id) => self.characters.get(id).is_some(),
            Object::Item(id) => self.items.get(id).is_some(),
            Object::Account(id) => self.accounts.get(id).is_some(),
            Object::Region(_) | Object::Serv => true,
        }
    }

    /// The item or character that has `serial` now.
    pub(crate) fn find(&self, serial: Serial) -> Option<Object> {
        let item = self.items.find(serial).map(Object::Item);
        item.or_else(|| self.characters.find(serial).map(Object::Char))
    }

    /// The TAGs of an object; those of `SERV` are the VARs. A region has none until one is set.
    pub(crate) fn tags(&self, object: Object) -> Option<&Tags> {
        match object {
            Object::Char(id) => self.character(id).map(|character| &character.tags),
            Object::Item(id) => self.item(id).map(|item| &item.tags),
            Object::Account(id) => self.account(id).map(|account| &account.tags),
            Object::Region(id) => self.region_tags.get(&id),
            Object::Serv => Some(&self.vars),
        }
    }

    pub(crate) fn place(&self, id: ItemId) -> Option<Place> {
        self.items.get(id).map(|node| node.place)
    }

    /// Where a character stands, or stood when it logged out.
    pub(crate) fn position(&self, id: CharId) -> Option<Point> {
        self.characters.get(id)?.position
    }

    /// Where a character stands, if it is in the world.
    pub(crate) fn presence(&self, id: CharId) -> Option<Point> {
        let node = self.characters.get(id)?;
        node.position.filter(|_| node.is_online || node.character.account.is_none())
    }

    /// Where each creature stands.
    pub(crate) fn creature_positions(&self) -> impl Iterator<Item = Point> {
        self.characters
            .iter()
            .filter(|(_, node)| node.character.account.is_none())
            .filter_map(|(_, node)| node.position)
    }

    pub(crate) fn is_online(&self, id: CharId) -> bool {
        self.characters.get(id).is_some_and(|node| node.is_online)
    }

    /// A number that changes when the object's tooltip does.
    pub(crate) fn revision(&self, object: Object) -> u16 {
        match object {
            Object::Char(id) => self.characters.get(id).map_or(0, |node| node.revision),
            Object::Item(id) => self.items.get(id).map_or(0, |node| node.revision),
            _ => 0,
        }
    }

    /// The object itself, then what holds it, and so on outward.
    pub(crate) fn outward(&self, object: Object) -> impl Iterator<Item = Object> {
        std::iter::successors(Some(object), |inner| match inner {
            Object::Item(id) => self.place(*id)?.parent(),
            _ => None,
        })
    }

    pub(crate) fn outermost(&self, object: Object) -> Object {
        self.outward(object).last().unwrap_or(object)
    }

    /// Whether `inner` is `outer`, or lies within it at any depth.
    pub(crate) fn encloses(&self, outer: ItemId, inner: ItemId) -> bool {
        self.outward(inner.into()).any(|holder| holder == outer.into())
    }

    /// Where an object is on the map, by way of whatever holds it.
    pub(crate) fn point_of(&self, object: Object) -> Option<Point> {
        match self.outermost(object) {
            Object::Char(id) => self.position(id),
            Object::Item(id) => match self.place(id)? {
                Place::Ground(point) => Some(point),
                _ => None,
            },
            _ => None,
        }
    }

    /// What is directly in a container, or worn or held by a character, in no fixed order.
    pub(crate) fn contents(&self, holder: Object) -> &[ItemId] {
        let list = match holder {
            Object::Char(id) => self.characters.get(id).map(|node| &node.carried),
            Object::Item(id) => self.items.get(id).and_then(|node| Some(&node.contents.as_ref()?.0)),
            _ => None,
        };
        list.map_or(&[], |list| list)
    }

    /// The contents at every depth, each container before what it holds.
    pub(crate) fn descendants(&self, holder: Object) -> impl Iterator<Item = ItemId> {
        let mut levels = vec![self.contents(holder).iter()];
        std::iter::from_fn(move || {
            loop {
                if let Some(&id) = levels.last_mut()?.next() {
                    levels.push(self.contents(id.into()).iter());
                    return Some(id);
                }
                levels.pop();
            }
        })
    }

    pub(crate) fn equipment(&self, wearer: CharId) -> impl Iterator<Item = (Layer, ItemId)> {
        let carried = self.contents(wearer.into()).iter();
        carried.filter_map(|&id| match self.place(id)? {
            Place::Worn { layer, .. } => Some((layer, id)),
            _ => None,
        })
    }

    pub(crate) fn worn_on(&self, wearer: CharId, layer: Layer) -> Option<ItemId> {
        let mut equipment = self.equipment(wearer);
        equipment.find_map(|(worn, id)| (worn == layer).then_some(id))
    }

    pub(crate) fn held_by(&self, holder: CharId) -> Option<ItemId> {
        let mut carried = self.contents(holder.into()).iter().copied();
        carried.find(|&id| self.place(id) == Some(Place::Held { holder }))
    }
}
