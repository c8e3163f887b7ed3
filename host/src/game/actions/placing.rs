//! Moving items: onto the ground, into containers, onto characters.

use std::time::Duration;

use torus_protocol::Layer;
use torus_vm::Context;

use super::{fire_once, life};
use crate::game::bits::{ATTR_DECAY, ATTR_STATIC};
use crate::game::shard::Access;
use crate::game::triggers::{Event, Trigger};
use crate::world::{CharId, Id, ItemId, Misplaced, Notice, Place, World};

/// Moves an item, after its `@Unequip` if it is worn.
pub(crate) fn move_item(cx: &mut Context, id: ItemId, place: Place) -> Result<(), Misplaced> {
    cx.world().check_place(id, place)?;
    if let Some(from @ Place::Worn { wearer, .. }) = cx.world().place(id)
        && from != place
    {
        fire_once(cx, id.into(), wearer, Trigger::Unequip);
    }
    relocate(cx, id, place)
}

/// Moves an item, with no trigger. Decay belongs to lying on the ground, and ends with it.
pub(crate) fn relocate(cx: &mut Context, id: ItemId, place: Place) -> Result<(), Misplaced> {
    let world = cx.world_mut();
    let from = world.place(id);
    world.place_item(id, place)?;
    if matches!(place, Place::Ground(_)) {
        resume_decay(cx, id);
    } else if matches!(from, Some(Place::Ground(_)))
        && let Some(item) = world.edit_item(id, Notice::NONE).filter(|item| item.has_attr(ATTR_DECAY))
    {
        item.attr &= !ATTR_DECAY;
        world.set_trigger_timer(id.into(), None);
    }
    Ok(())
}

/// Gives an item on the ground that has `attr_decay` a timer, if it has none.
pub(crate) fn resume_decay(cx: &mut Context, id: ItemId) {
    let shard = cx.shard();
    let world = &mut shard.realm.world;
    if matches!(world.place(id), Some(Place::Ground(_))) && world.item(id).is_some_and(|it| it.has_attr(ATTR_DECAY)) {
        start_decay(world, id, shard.settings.decay);
    }
}

/// Has an item decay after a time, unless it is scenery or its timer is already in use.
pub(crate) fn start_decay(world: &mut World, id: ItemId, after: Duration) {
    if world.trigger_timer(id.into()).is_none()
        && let Some(item) = world.edit_item(id, Notice::NONE).filter(|item| !item.has_attr(ATTR_STATIC))
    {
        item.attr |= ATTR_DECAY;
        world.set_trigger_timer(id.into(), Some(after));
    }
}

/// A place in a container for an item that was given none. Serials scatter items over the window.
pub(crate) fn somewhere_in(container: ItemId, item: ItemId) -> Place {
    let scatter = item.serial().0.wrapping_mul(0x9E37_79B1);
    Place::Inside { container, x: 44 + (scatter >> 16) as u16 % 96, y: 65 + (scatter >> 8) as u16 % 64 }
}

/// Makes two stacks one. The realm must have said that they can merge.
pub(crate) fn merge(world: &mut World, kept: ItemId, absorbed: ItemId) {
    let amount = world.item(absorbed).map_or(0, |item| item.amount);
    world.remove_item(absorbed);
    if let Some(item) = world.edit_item(kept, Notice::AMOUNT) {
        item.amount += amount;
    }
}

/// Puts an item in a character's backpack, where it takes in a stack like itself, or else at its feet.
pub(crate) fn stow(cx: &mut Context, owner: CharId, id: ItemId) -> Result<(), Misplaced> {
    if let Some(Place::Worn { wearer, .. }) = cx.world().place(id) {
        fire_once(cx, id.into(), wearer, Trigger::Unequip);
    }
    pack_away(cx, owner, id)
}

fn pack_away(cx: &mut Context, owner: CharId, id: ItemId) -> Result<(), Misplaced> {
    let Some(pack) = life::backpack(cx, owner).filter(|pack| !cx.world().encloses(id, *pack)) else {
        let feet = cx.world().position(owner).ok_or(Misplaced::Gone)?;
        return relocate(cx, id, Place::Ground(feet));
    };
    let stack = cx.realm().stack_for(id, pack);
    relocate(cx, id, stack.and_then(|stack| cx.world().place(stack)).unwrap_or_else(|| somewhere_in(pack, id)))?;
    if let Some(stack) = stack {
        merge(cx.world_mut(), id, stack);
    }
    Ok(())
}

/// Puts an item on a character, if the layer is free and its triggers agree. An item that
/// `@Equip` refuses goes in the backpack; otherwise a refusal leaves it where it is.
pub(crate) fn wear(cx: &mut Context, wearer: CharId, id: ItemId, layer: Layer) -> bool {
    let (from, place) = (cx.world().place(id), Place::Worn { wearer, layer });
    let is_on = |cx: &Context| cx.world().place(id) == Some(place);
    if is_on(cx)
        || cx.world().check_place(id, place).is_err()
        || fire_once(cx, id.into(), wearer, Trigger::EquipTest)
        || cx.world().place(id) != from
        || move_item(cx, id, place).is_err()
    {
        return is_on(cx);
    }
    if Event::on(id).by(wearer).fire(cx, Trigger::Equip) && is_on(cx) {
        // With nowhere else to go, it stays on.
        pack_away(cx, wearer, id).ok();
    }
    is_on(cx)
}

/// Has a character wear an item if it can, and else carry it. Tells whether it is worn.
pub(crate) fn give(cx: &mut Context, receiver: CharId, id: ItemId) -> Result<bool, Misplaced> {
    let from = cx.world().place(id);
    let is_worn = cx.realm().layer_for(id).is_some_and(|layer| wear(cx, receiver, id, layer));
    if !is_worn && cx.world().place(id) == from {
        stow(cx, receiver, id)?;
    }
    Ok(is_worn)
}
