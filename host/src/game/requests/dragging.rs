//! Lifting an item onto the cursor, and putting it back.

use std::time::Duration;

use torus_protocol::server::LiftRefused;
use torus_protocol::{Layer, Serial};
use torus_vm::Context;

use crate::game::actions::{fire_once, life, placing};
use crate::game::bits::ATTR_DECAY;
use crate::game::client::Client;
use crate::game::realm::Realm;
use crate::game::shard::Access;
use crate::game::triggers::{Event, Trigger};
use crate::world::{CharId, ItemId, Notice, Object, Place};

/// The time between two lifts, and how much of it is forgiven because networks are uneven.
const LIFT_TIME: Duration = Duration::from_millis(500);
const LIFT_CREDIT: Duration = Duration::from_millis(100);

/// What a player holds, and how to undo that.
#[derive(Clone, Copy)]
pub(crate) struct Lift {
    pub(crate) item: ItemId,
    from: Place,
    was_decaying: bool,
    /// What was left of its stack.
    rest: Option<ItemId>,
}

/// Whether players put things on a layer and take them off.
pub(super) fn is_for_clothing(layer: Layer) -> bool {
    layer < Layer::MOUNT && ![Layer::HAIR, Layer::BEARD, Layer::BACKPACK].contains(&layer)
}

pub(super) fn lift(cx: &mut Context, player: CharId, serial: Serial, amount: u16) -> Option<()> {
    let item = cx.world().find(serial).and_then(Object::as_item);
    if let Err(why) = item.ok_or(LiftRefused::CannotLift).and_then(|item| try_lift(cx, player, item, amount)) {
        let (client, realm) = cx.client(player)?;
        client.send(&why);
        // The client has already taken it off the screen.
        if let Some(item) = item.map(Object::Item).filter(|item| client.is_shown(realm, *item)) {
            client.show(realm, item);
        }
        // A refusal empties the client's cursor, whatever was on it.
        if let Some(lift) = client.lifted.take() {
            undo(cx, player, lift);
        }
    }
    Some(())
}

fn try_lift(cx: &mut Context, player: CharId, id: ItemId, wanted: u16) -> Result<(), LiftRefused> {
    let (client, realm) = cx.client(player).ok_or(LiftRefused::Silently)?;
    let (from, amount) = check(client, realm, player, id, wanted)?;
    if !realm.is_staff(player) {
        if !client.inbox.lifts.wait(realm.world.now(), LIFT_CREDIT).is_zero() {
            client.tell("You must wait a moment before lifting something else.");
            return Err(LiftRefused::Silently);
        }
        client.inbox.lifts.spend(realm.world.now(), LIFT_TIME);
    }
    let mut event = Event::on(id).by(player).numbers([amount.into()]);
    let is_refused = match from {
        Place::Worn { wearer, .. } => fire_once(cx, id.into(), wearer, Trigger::Unequip),
        Place::Inside { container, .. } => {
            event.with(container).fire(cx, Trigger::PickupPack)
                || cx.world().place(id) == Some(from)
                    && Event::on(container).by(player).with(id).numbers([amount.into()]).fire(cx, Trigger::PickupSelf)
        }
        _ => event.fire(cx, Trigger::PickupGround),
    };
    if is_refused || cx.world().place(id) != Some(from) {
        return Err(LiftRefused::Silently);
    }
    let (client, realm) = cx.client(player).ok_or(LiftRefused::Silently)?;
    let (_, amount) = check(client, realm, player, id, amount)?;
    take(cx, player, id, from, amount).ok_or(LiftRefused::Silently)
}

/// Where the item is and how much of it would be lifted, if the player may.
fn check(
    client: &mut Client,
    realm: &Realm,
    player: CharId,
    id: ItemId,
    wanted: u16,
) -> Result<(Place, u16), LiftRefused> {
    let (item, from) = realm.world.item(id).zip(realm.world.place(id)).ok_or(LiftRefused::CannotLift)?;
    if realm.world.held_by(player).is_some() {
        return Err(LiftRefused::AlreadyHolding);
    }
    client.reach(realm, id.into())?;
    let is_staff = realm.is_staff(player);
    let is_part_of_wearer = matches!(from, Place::Worn { layer, .. } if !is_for_clothing(layer));
    if is_part_of_wearer || item.is_multi || !realm.has_hands(player) || !realm.is_movable(item) && !is_staff {
        return Err(LiftRefused::CannotLift);
    }
    let amount = if realm.is_stackable(id) { wanted.clamp(1, item.amount) } else { item.amount };
    let weight = realm.weight(id.into()) - u64::from(realm.unit_weight(item)) * u64::from(item.amount - amount);
    let is_carried = realm.world.outermost(id.into()) == player.into()
        && !realm.world.outward(id.into()).filter_map(Object::as_item).any(|holder| realm.is_bank(holder));
    if !is_carried && !is_staff && weight > 0 && realm.weight(player.into()) + weight > realm.max_weight(player) {
        client.tell("That is too heavy for you.");
        return Err(LiftRefused::Silently);
    }
    Ok((from, amount))
}

/// The client holds on to the serial that it lifted, so it is the rest of a stack that is new.
fn take(cx: &mut Context, player: CharId, id: ItemId, from: Place, amount: u16) -> Option<()> {
    let item = cx.world().item(id)?;
    let (left, was_decaying) = (item.amount - amount, item.has_attr(ATTR_DECAY));
    let rest = if left > 0 { life::duplicate(cx, id) } else { None };
    placing::relocate(cx, id, Place::Held { holder: player }).ok()?;
    if let Some(rest) = rest {
        cx.world_mut().edit_item(id, Notice::TOOLTIP)?.amount = amount;
        cx.world_mut().edit_item(rest, Notice::NONE)?.amount = left;
        placing::relocate(cx, rest, from).ok()?;
    }
    cx.client(player)?.0.lifted = Some(Lift { item: id, from, was_decaying, rest });
    if let Some(rest) = rest {
        Event::on(id).by(player).with(rest).fire(cx, Trigger::PickupStack);
    }
    Some(())
}

/// Returns what a player holds, if anything, to where it came from.
pub(super) fn put_back(cx: &mut Context, player: CharId) -> Option<()> {
    let (client, _) = cx.client(player)?;
    let lift = client.lifted.take()?;
    client.send(&LiftRefused::Silently);
    undo(cx, player, lift);
    Some(())
}

fn undo(cx: &mut Context, player: CharId, Lift { item, from, was_decaying, rest }: Lift) {
    let is_still_held = |cx: &Context| cx.world().held_by(player) == Some(item);
    match from {
        Place::Worn { wearer, layer } => _ = placing::wear(cx, wearer, item, layer),
        _ if placing::relocate(cx, item, from).is_ok() => {
            let shard = cx.shard();
            if let Some(rest) =
                rest.filter(|it| shard.realm.world.place(*it) == Some(from) && shard.realm.can_merge(item, *it))
            {
                placing::merge(&mut shard.realm.world, item, rest);
            }
            if was_decaying {
                placing::start_decay(&mut shard.realm.world, item, shard.settings.decay);
            }
        }
        _ => {}
    }
    if is_still_held(cx) {
        // This fails only if a handler deletes the item or its holder.
        placing::stow(cx, player, item).ok();
    }
}
