//! Making and deleting objects.

use std::rc::Rc;

use smallvec::SmallVec;
use torus_protocol::Layer;
use torus_vm::{Context, Fault, Symbol};

use super::{fire_once, placing};
use crate::game::rules::{Initial, TYPES};
use crate::game::shard::Access;
use crate::game::triggers::{Event, Trigger, report, source};
use crate::world::{CharId, Character, Item, ItemId, Notice, Object, Place, Stat, Stats};

const BACKPACK_GRAPHIC: u16 = 0xE75;
const HUMAN_BODY: u16 = 0x190;

/// Each gauge with its maximum.
const GAUGES: [(Stat, Stat); 3] =
    [(Stat::Hits, Stat::MaxHits), (Stat::Stam, Stat::MaxStam), (Stat::Mana, Stat::MaxMana)];

/// Makes an item, nowhere. Its `@Create` may have moved or deleted it by the time this returns.
pub(crate) fn create_item(cx: &mut Context, name: Symbol, amount: Option<u16>) -> Result<ItemId, Fault> {
    let rules = Rc::clone(&cx.realm().rules);
    let definition = rules.items.get(&name).ok_or_else(|| Fault::new(format!("there is no ITEMDEF `{name}`")))?;
    let is_multi = definition.kind == Some(TYPES.multi);
    let id = cx.world_mut().create_item(Item { definition: Some(name), amount: 1, is_multi, ..Item::default() });
    initialise(cx, id.into(), &definition.initial)?;
    if let Some((amount, item)) = amount.zip(cx.world_mut().edit_item(id, Notice::NONE)) {
        item.amount = amount;
    }
    Event::on(id).by(source(cx)).fire(cx, Trigger::Create);
    Ok(id)
}

/// Makes a creature, nowhere.
pub(crate) fn create_npc(cx: &mut Context, name: Symbol) -> Result<CharId, Fault> {
    if !cx.realm().rules.characters.contains_key(&name) {
        return Err(Fault::new(format!("there is no CHARDEF `{name}`")));
    }
    let mut character = Character { definition: Some(name), name: name.name().into(), ..Character::default() };
    character.body = HUMAN_BODY;
    for stat in [Stat::Str, Stat::Dex, Stat::Int] {
        character.stats.set(stat, 10);
    }
    let id = create_char(cx, character)?;
    let creator = source(cx);
    awaken(cx, id, Event::on(id).by(creator));
    Ok(id)
}

/// Makes a character with what its definition gives it. [`awaken`] completes it.
pub(crate) fn create_char(cx: &mut Context, character: Character) -> Result<CharId, Fault> {
    let rules = Rc::clone(&cx.realm().rules);
    let definition = rules.char_def(&character);
    let id = cx.world_mut().create_char(character);
    initialise(cx, id.into(), &definition.initial)?;
    Ok(id)
}

/// Fires a new character's `@Create`. Gauges that the handlers leave alone end up full.
pub(crate) fn awaken(cx: &mut Context, id: CharId, mut event: Event) -> Option<()> {
    let fill = |stats: &mut Stats, (gauge, maximum)| stats.set(gauge, stats.get(maximum));
    let character = cx.world_mut().edit_char(id, Notice::NONE)?;
    GAUGES.into_iter().for_each(|gauge| fill(&mut character.stats, gauge));
    let before = character.stats.clone();

    event.fire(cx, Trigger::Create);

    let character = cx.world_mut().edit_char(id, Notice::HEALTH)?;
    for gauge in GAUGES {
        if character.stats.get(gauge.0) == before.get(gauge.0) {
            fill(&mut character.stats, gauge);
        }
    }
    character.stats.set(Stat::OriginalBody, character.body.into());
    character.stats.set(Stat::OriginalHue, character.hue.into());
    Some(())
}

/// Sets what a definition gives each new object. On a failure the object is deleted.
fn initialise(cx: &mut Context, object: Object, initial: &Initial) -> Result<(), Fault> {
    cx.scratch().newborn.push(object);
    apply(cx, object, initial).map_err(|fault| {
        erase(cx, object);
        Fault::new(format!("{}: {}", initial.origin, fault.message()))
    })
}

fn apply(cx: &mut Context, object: Object, initial: &Initial) -> Result<(), Fault> {
    for (set, setting) in &initial.settings {
        let value = cx.evaluate(setting)?;
        set(cx, &[object.into(), value])?;
    }
    for (name, setting) in &initial.tags {
        let value = cx.evaluate(setting)?;
        if let Some(tags) = cx.world_mut().edit_tags(object) {
            tags.set(*name, value);
        }
    }
    Ok(())
}

/// A character's backpack, which is made if it has none: an `i_backpack`, if the scripts have that.
pub(crate) fn backpack(cx: &mut Context, wearer: CharId) -> Option<ItemId> {
    if cx.world().worn_on(wearer, Layer::BACKPACK).is_none() {
        let name = Symbol::find("i_backpack").filter(|name| cx.realm().rules.items.contains_key(name));
        let defined = name.and_then(|name| create_item(cx, name, None).inspect_err(|fault| report(cx, fault)).ok());
        let pack = defined.filter(|pack| cx.realm().is_container(*pack)).unwrap_or_else(|| {
            let mut pack = Item { graphic: BACKPACK_GRAPHIC, amount: 1, ..Item::default() };
            pack.extra_mut().kind = Some(TYPES.container);
            pack.extra_mut().name = Some("backpack".into());
            cx.world_mut().create_item(pack)
        });
        if placing::move_item(cx, pack, Place::Worn { wearer, layer: Layer::BACKPACK }).is_err() {
            cx.world_mut().remove_item(pack);
        }
    }
    cx.world().worn_on(wearer, Layer::BACKPACK).filter(|pack| cx.realm().is_container(*pack))
}

/// Makes a copy of an item, nowhere, without its contents or timers.
pub(crate) fn duplicate(cx: &mut Context, id: ItemId) -> Option<ItemId> {
    let item = cx.world().item(id)?.clone();
    let copy = cx.world_mut().create_item(item);
    cx.scratch().newborn.push(copy.into());
    Some(copy)
}

/// Whether an object's `@Destroy` can save it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Removal {
    Asked,
    Forced,
}

/// Deletes an object with all that it holds, once each has had its `@Destroy`. What a handler takes
/// out in time survives.
pub(crate) fn destroy(cx: &mut Context, object: Object, removal: Removal) {
    let mut warned = SmallVec::<[Object; 4]>::new();
    let mut warn = |cx: &mut Context, doomed: Object| {
        cx.realm().rules.handles(Trigger::Destroy) && cx.scratch().under_way.insert((doomed, Trigger::Destroy)) && {
            warned.push(doomed);
            Event::on(doomed).by(source(cx)).fire(cx, Trigger::Destroy)
        }
    };
    if !warn(cx, object) || removal == Removal::Forced {
        if let Some(Place::Worn { wearer, .. }) = object.as_item().and_then(|id| cx.world().place(id)) {
            fire_once(cx, object, wearer, Trigger::Unequip);
        }
        for item in cx.world().descendants(object).collect::<Vec<_>>() {
            if cx.realm().rules.handles(Trigger::Destroy) && cx.world().outward(item.into()).any(|it| it == object) {
                warn(cx, item.into());
            }
        }
        erase(cx, object);
    }
    for doomed in warned {
        cx.scratch().under_way.remove(&(doomed, Trigger::Destroy));
    }
}

fn erase(cx: &mut Context, object: Object) {
    match object {
        Object::Item(id) => cx.world_mut().remove_item(id),
        Object::Char(id) => {
            cx.shard().dismiss(id);
            cx.shard().ticks.forget(id);
            cx.world_mut().remove_char(id);
        }
        _ => {}
    }
}
