//! What the scripts define, in the form that the game looks it up. A reload replaces all of it.

mod load;
mod regions;

use std::sync::LazyLock;

use foldhash::HashMap;
use torus_protocol::{Graphic, Layer};
use torus_vm::{Buttons, FunctionId, Native, Setting, Symbol};

pub(crate) use regions::{Region, Regions};

use super::bits::MT_WALK;
use super::triggers::Trigger;
use crate::world::{Character, Item, Writing};

#[derive(Default)]
pub(crate) struct Rules {
    pub(crate) items: HashMap<Symbol, ItemDef>,
    pub(crate) characters: HashMap<Symbol, CharDef>,
    pub(crate) events: HashMap<Symbol, Handlers>,
    pub(crate) types: HashMap<Symbol, Handlers>,
    pub(crate) dialogs: HashMap<Symbol, DialogDef>,
    pub(crate) books: HashMap<Symbol, Writing>,
    pub(crate) regions: Regions,
    /// Where the program has each definition, for scripts that look into one.
    pub(crate) positions: HashMap<Symbol, usize>,
    pub(crate) all_players: Handlers,
    pub(crate) all_npcs: Handlers,
    pub(crate) all_items: Handlers,
    /// The triggers that anything handles.
    handled: u128,
    /// These stand in where an object has no definition, or the scripts have lost it.
    plain_item: ItemDef,
    plain_char: CharDef,
}

impl Rules {
    #[inline]
    pub(crate) fn handles(&self, trigger: Trigger) -> bool {
        self.handled & trigger.bit() != 0
    }

    pub(crate) fn item_def(&self, item: &Item) -> &ItemDef {
        item.definition.and_then(|name| self.items.get(&name)).unwrap_or(&self.plain_item)
    }

    pub(crate) fn char_def(&self, character: &Character) -> &CharDef {
        character.definition.and_then(|name| self.characters.get(&name)).unwrap_or(&self.plain_char)
    }

    pub(crate) fn events_named(&self, names: &[Symbol]) -> impl Iterator<Item = &Handlers> {
        names.iter().filter_map(|name| self.events.get(name))
    }
}

/// The triggers of one block, or of several in order.
#[derive(Clone, Default)]
pub(crate) struct Handlers {
    handled: u128,
    functions: Vec<(Trigger, FunctionId)>,
}

impl Handlers {
    #[inline]
    pub(crate) fn of(&self, trigger: Trigger) -> impl Iterator<Item = FunctionId> {
        let functions = if self.handled & trigger.bit() == 0 { &[] } else { &self.functions[..] };
        functions.iter().filter(move |(handled, _)| *handled == trigger).map(|(_, function)| *function)
    }

    fn append(&mut self, more: &Self) {
        self.handled |= more.handled;
        self.functions.extend(&more.functions);
    }
}

/// The item types that the game itself acts on.
pub(crate) struct BuiltInTypes {
    pub(crate) normal: Symbol,
    pub(crate) container: Symbol,
    pub(crate) locked: Symbol,
    pub(crate) book: Symbol,
    pub(crate) gold: Symbol,
    pub(crate) multi: Symbol,
}

pub(crate) static TYPES: LazyLock<BuiltInTypes> = LazyLock::new(|| BuiltInTypes {
    normal: Symbol::new("t_normal"),
    container: Symbol::new("t_container"),
    locked: Symbol::new("t_container_locked"),
    book: Symbol::new("t_book"),
    gold: Symbol::new("t_gold"),
    multi: Symbol::new("t_multi"),
});

/// The settings that are rolled for each new object, each with its property's setter.
#[derive(Default)]
pub(crate) struct Initial {
    pub(crate) settings: Vec<(Native, Setting)>,
    /// Those written `TAG.name = value;`.
    pub(crate) tags: Vec<(Symbol, Setting)>,
    /// The block and where it is, for errors.
    pub(crate) origin: String,
}

/// An `ITEMDEF`. `None` leaves a matter to the client's files, or to a default.
#[derive(Default)]
pub(crate) struct ItemDef {
    pub(crate) name: Option<String>,
    pub(crate) kind: Option<Symbol>,
    /// In tenths of a stone, as is `max_weight`.
    pub(crate) weight: Option<u32>,
    pub(crate) value: i64,
    pub(crate) layer: Option<Layer>,
    pub(crate) height: Option<u8>,
    /// The `can_i_` bits.
    pub(crate) can: u32,
    pub(crate) gump: Option<Graphic>,
    pub(crate) max_items: Option<u32>,
    pub(crate) max_weight: Option<u64>,
    pub(crate) book: Option<Symbol>,
    pub(crate) pages: Option<u8>,
    pub(crate) initial: Initial,
    pub(crate) tevents: Handlers,
    pub(crate) own: Handlers,
}

impl ItemDef {
    /// The type of an item that has this definition.
    pub(crate) fn kind_of(&self, item: &Item) -> Symbol {
        item.extra().and_then(|extra| extra.kind).or(self.kind).unwrap_or_else(|| TYPES.normal)
    }
}

pub(crate) struct CharDef {
    /// The `mt_` bits.
    pub(crate) can: u32,
    pub(crate) initial: Initial,
    pub(crate) tevents: Handlers,
    pub(crate) own: Handlers,
}

impl Default for CharDef {
    fn default() -> Self {
        Self { can: MT_WALK, initial: Initial::default(), tevents: Handlers::default(), own: Handlers::default() }
    }
}

pub(crate) struct DialogDef {
    pub(crate) body: Option<FunctionId>,
    pub(crate) buttons: Vec<Buttons>,
}
