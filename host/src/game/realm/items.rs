//! What an item is like. Its own fields decide, then its definition, then the client's files.

use std::borrow::Cow;

use torus_protocol::Layer;
use torus_terrain::TileFlags;
use torus_vm::Symbol;

use super::Realm;
use crate::game::bits::{ATTR_DECAY, ATTR_MOVE_ALWAYS, ATTR_MOVE_NEVER, ATTR_STATIC, CAN_I_PILE};
use crate::game::rules::TYPES;
use crate::world::{CharId, Item, ItemExtra, ItemId, Object, Place};

/// The weight by which the client's files mark what cannot be lifted.
const FIXED_WEIGHT: u8 = 255;

impl Realm {
    pub(super) fn item_name<'a>(&'a self, item: &'a Item) -> Cow<'a, str> {
        if let Some(given) = item.extra().and_then(|extra| extra.name.as_deref()) {
            return given.into();
        }
        let defined = self.rules.item_def(item).name.as_deref();
        match defined.unwrap_or(&self.terrain.item_data(item.graphic).name) {
            "" => item.definition.map_or("item", Symbol::name).into(),
            name => inflect(name, item.amount > 1),
        }
    }

    pub(crate) fn kind(&self, item: &Item) -> Symbol {
        self.rules.item_def(item).kind_of(item)
    }

    pub(crate) fn is_kind(&self, id: ItemId, kind: Symbol) -> bool {
        self.world.item(id).is_some_and(|item| self.kind(item) == kind)
    }

    pub(crate) fn is_container(&self, id: ItemId) -> bool {
        self.world.item(id).is_some_and(|item| {
            let definition = self.rules.item_def(item);
            definition.gump.is_some() || [TYPES.container, TYPES.locked].contains(&definition.kind_of(item))
        })
    }

    pub(crate) fn is_movable(&self, item: &Item) -> bool {
        let is_fixed = item.is_multi || self.tile_weight(item) == Some(FIXED_WEIGHT);
        !item.has_attr(ATTR_MOVE_NEVER | ATTR_STATIC) && (item.has_attr(ATTR_MOVE_ALWAYS) || !is_fixed)
    }

    /// Where an item would be worn.
    pub(crate) fn layer_for(&self, id: ItemId) -> Option<Layer> {
        let item = self.world.item(id)?;
        let data = self.terrain.item_data(item.graphic);
        let from_files = data.flags.contains(TileFlags::WEARABLE).then_some(Layer(data.layer));
        self.rules.item_def(item).layer.or(from_files).filter(|layer| layer.0 != 0)
    }

    pub(crate) fn is_stackable(&self, id: ItemId) -> bool {
        let stacks = |item: &Item| {
            self.rules.item_def(item).can & CAN_I_PILE != 0
                || self.kind(item) == TYPES.gold
                || self.terrain.item_data(item.graphic).flags.contains(TileFlags::STACKABLE)
        };
        self.world.item(id).is_some_and(stacks) && self.world.contents(id.into()).is_empty()
    }

    /// Whether two items can become one stack with nothing lost.
    pub(crate) fn can_merge(&self, one: ItemId, other: ItemId) -> bool {
        let (Some(a), Some(b)) = (self.world.item(one), self.world.item(other)) else {
            return false;
        };
        let plain = ItemExtra::default();
        one != other
            && (a.definition, a.graphic, a.hue) == (b.definition, b.graphic, b.hue)
            && a.attr | ATTR_DECAY == b.attr | ATTR_DECAY
            && a.amount.checked_add(b.amount).is_some()
            && a.extra().unwrap_or(&plain) == b.extra().unwrap_or(&plain)
            && a.tags == b.tags
            && self.is_stackable(one)
            && self.is_stackable(other)
    }

    /// A stack directly in `container` that `item` can merge with.
    pub(crate) fn stack_for(&self, item: ItemId, container: ItemId) -> Option<ItemId> {
        let candidates = if self.is_stackable(item) { self.world.contents(container.into()) } else { &[] };
        candidates.iter().copied().find(|stack| self.can_merge(item, *stack))
    }

    /// In tenths of a stone.
    pub(crate) fn unit_weight(&self, item: &Item) -> u32 {
        let given = item.extra().and_then(|extra| extra.weight).or(self.rules.item_def(item).weight);
        given.unwrap_or_else(|| u32::from(self.terrain.item_data(item.graphic).weight) * 10)
    }

    /// In tenths of a stone, with all that the object holds.
    pub(crate) fn weight(&self, object: Object) -> u64 {
        let items = object.as_item().into_iter().chain(self.belongings(object)).filter_map(|id| self.world.item(id));
        items.map(|item| u64::from(self.unit_weight(item)) * u64::from(item.amount)).fold(0, u64::saturating_add)
    }

    pub(crate) fn gold(&self, owner: CharId) -> i64 {
        let items = self.belongings(owner.into()).filter_map(|id| self.world.item(id));
        items.filter(|item| self.kind(item) == TYPES.gold).map(|item| i64::from(item.amount)).sum()
    }

    /// The contents at every depth, but for a character's bank box.
    pub(crate) fn belongings(&self, holder: Object) -> impl Iterator<Item = ItemId> {
        let carried = self.world.contents(holder).iter().filter(|id| !self.is_bank(**id));
        carried.flat_map(|&id| std::iter::once(id).chain(self.world.descendants(id.into())))
    }

    pub(crate) fn is_bank(&self, id: ItemId) -> bool {
        matches!(self.world.place(id), Some(Place::Worn { layer: Layer::BANK, .. }))
    }

    /// Whether an item is a trade's box, or lies within one.
    pub(crate) fn is_on_offer(&self, id: ItemId) -> bool {
        let mut holders = self.world.outward(id.into()).filter_map(Object::as_item);
        holders.any(|holder| matches!(self.world.place(holder), Some(Place::Worn { layer: Layer::TRADE, .. })))
    }

    /// The weight in the client's files, unless the scripts give one.
    fn tile_weight(&self, item: &Item) -> Option<u8> {
        let is_given = item.extra().is_some_and(|extra| extra.weight.is_some());
        (!is_given && self.rules.item_def(item).weight.is_none()).then(|| self.terrain.item_data(item.graphic).weight)
    }
}

/// Resolves the plural marks in a name: `coin%s`, `loa%ves/f% of bread`.
fn inflect(name: &str, is_plural: bool) -> Cow<'_, str> {
    let is_ending =
        |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'/');
    let mut parts = name.splitn(3, '%');
    let (stem, Some(endings)) = (parts.next().unwrap_or(name), parts.next().filter(|text| is_ending(text))) else {
        return name.into();
    };
    let (plural, singular) = endings.split_once('/').unwrap_or((endings, ""));
    [stem, if is_plural { plural } else { singular }, parts.next().unwrap_or("")].concat().into()
}

#[test]
fn plural_marks_follow_the_amount() {
    let forms = |name| [false, true].map(|is_plural| inflect(name, is_plural));
    assert_eq!(forms("gold coin%s"), ["gold coin", "gold coins"]);
    assert_eq!(forms("loa%ves/f% of bread"), ["loaf of bread", "loaves of bread"]);
    assert_eq!(forms("100% wool"), ["100% wool", "100% wool"]);
}
