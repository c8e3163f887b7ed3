//! Double clicks.

use torus_protocol::Serial;
use torus_protocol::server::{LiftRefused, Paperdoll};
use torus_vm::Context;

use super::{books, refuse, shown};
use crate::game::bits::{CAN_I_DCIGNOREDIST, CAN_I_DCIGNORELOS, STATF_WAR};
use crate::game::realm::Leeway;
use crate::game::rules::TYPES;
use crate::game::shard::Access;
use crate::game::triggers::{Event, Trigger};
use crate::world::{CharId, Id, ItemId, Object};

/// Humans, elves and gargoyles, living and dead, and the staff's robed figure.
const BODIES_WITH_A_PAPERDOLL: [u16; 13] =
    [0x190, 0x191, 0x192, 0x193, 0x25D, 0x25E, 0x25F, 0x260, 0x29A, 0x29B, 0x2B6, 0x2B7, 0x3DB];

pub(super) fn double_click(cx: &mut Context, player: CharId, serial: Serial) -> Option<()> {
    let object = shown(cx, player, serial)?;
    if let Some(item) = object.as_item() {
        if cx.realm().is_on_offer(item) {
            return inspect_offer(cx, player, item);
        }
        check_use(cx, player, item)?;
    }
    if Event::on(object).by(player).fire(cx, Trigger::DClick) {
        return None;
    }
    let Some(item) = object.as_item() else { return ask_for_paperdoll(cx, player, serial) };
    let realm = cx.realm();
    if realm.is_kind(item, TYPES.locked) && !realm.is_staff(player) {
        return refuse(cx, player, "That is locked.");
    }
    // Opening a bank box is what brings it into reach, so only scripts do that.
    let (client, realm) = cx.client(player)?;
    client.reach(realm, object).ok()?;
    open(cx, player, item)
}

/// Both parties to a trade may look into the bags on offer, and neither may use anything.
fn inspect_offer(cx: &mut Context, player: CharId, item: ItemId) -> Option<()> {
    let (client, realm) = cx.client(player)?;
    if realm.is_container(item) && !realm.is_kind(item, TYPES.locked) && !client.is_trade_box(item) {
        client.open_container(realm, item)
    } else {
        refuse(cx, player, "That is on offer in a trade.")
    }
}

fn check_use(cx: &mut Context, player: CharId, item: ItemId) -> Option<()> {
    let (client, realm) = cx.client(player)?;
    let can = realm.rules.item_def(realm.world.item(item)?).can;
    let (any_distance, through_walls) = (can & CAN_I_DCIGNOREDIST != 0, can & CAN_I_DCIGNORELOS != 0);
    let why = match realm.reach(player, item.into(), Leeway { any_distance, through_walls, ..client.leeway() }) {
        _ if !realm.has_hands(player) => "The dead cannot do that.",
        Ok(()) => return Some(()),
        Err(LiftRefused::TooFar) => "That is too far away.",
        Err(LiftRefused::OutOfSight) => "You cannot see that from here.",
        Err(LiftRefused::NotYours) => "That is not yours.",
        Err(_) => "You cannot reach that.",
    };
    refuse(cx, player, why)
}

/// Shows a player what is in a container or a book. It does nothing with any other item.
pub(crate) fn open(cx: &mut Context, player: CharId, item: ItemId) -> Option<()> {
    let (client, realm) = cx.client(player)?;
    if realm.is_container(item) { client.open_container(realm, item) } else { books::open(client, realm, item) }
}

pub(super) fn ask_for_paperdoll(cx: &mut Context, player: CharId, serial: Serial) -> Option<()> {
    let id = shown(cx, player, serial).and_then(Object::as_char)?;
    let (client, realm) = cx.client(player)?;
    let character =
        realm.world.character(id).filter(|it| id == player || BODIES_WITH_A_PAPERDOLL.contains(&it.body))?;
    let title = match character.title.as_str() {
        "" => character.name.clone(),
        title => format!("{}, {title}", character.name),
    };
    let (war_mode, may_undress) = (character.has_flag(STATF_WAR), id == player || realm.is_staff(player));
    client.send(&Paperdoll { mobile: id.serial(), title: &title, war_mode, may_undress });
    Some(())
}
