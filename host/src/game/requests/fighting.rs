//! Attacks and parties. What comes of them is for scripts to say.

use torus_protocol::Serial;
use torus_protocol::client::PartyRequest;
use torus_vm::Context;

use super::speech::{self, LINE_ALOUD, MOST_CHARACTERS};
use super::{plain, refuse, shown};
use crate::game::shard::Access;
use crate::game::triggers::{Event, Trigger};
use crate::world::{CharId, Object};

pub(super) fn attack(cx: &mut Context, player: CharId, serial: Serial) -> Option<()> {
    if let Some(victim) = shown(cx, player, serial).and_then(Object::as_char) {
        Event::on(player).by(player).with(victim).fire(cx, Trigger::UserAttack);
    }
    // The client has already marked its choice, and must hear if that does not stand.
    let (client, realm) = cx.client(player)?;
    if client.foe.is_none_or(|foe| realm.world.find(serial) != Some(foe.into())) {
        client.send_foe();
    }
    Some(())
}

pub(super) fn party(cx: &mut Context, player: CharId, request: &PartyRequest) -> Option<()> {
    speech::spend(cx, player, LINE_ALOUD);
    if request.text.chars().count() > MOST_CHARACTERS {
        return refuse(cx, player, "That is too much to say at once.");
    }
    let event = Event::on(player).by(player).text(plain(&request.text).trim()).numbers([request.action as i64]);
    let other = cx.world().find(request.other).and_then(Object::as_char).filter(|id| cx.world().is_online(*id));
    let mut event = if let Some(other) = other { event.with(other) } else { event };
    event.fire(cx, Trigger::UserParty);
    Some(())
}
