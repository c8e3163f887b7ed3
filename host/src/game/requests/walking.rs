//! A player's steps and stance.

use std::time::Duration;

use torus_protocol::server::{StepAccepted, StepRefused};
use torus_protocol::{Direction, Layer};
use torus_vm::Context;

use crate::game::actions::moving;
use crate::game::bits::{self, STATF_HOVERING, STATF_WAR};
use crate::game::realm::Realm;
use crate::game::shard::Access;
use crate::game::triggers::{Event, Trigger};
use crate::world::{CharId, Notice};

/// What a turn or a refused step costs.
const TURN: Duration = Duration::from_millis(20);
const RESYNC: Duration = Duration::from_secs(1);

/// A little less than clients take, so that an honest one never falls behind.
fn step_time(realm: &Realm, player: CharId, running: bool) -> Duration {
    let is_mounted = realm.has_flag(player, STATF_HOVERING) || realm.world.worn_on(player, Layer::MOUNT).is_some();
    Duration::from_millis(380 >> (u8::from(running) + u8::from(is_mounted)))
}

pub(super) fn walk(cx: &mut Context, player: CharId, direction: Direction, running: bool, sequence: u8) -> Option<()> {
    let is_stale = cx.client(player)?.0.awaits_first_step && sequence != 0;
    let is_turn = cx.world().character(player)?.facing != direction;
    if is_turn && !is_stale {
        moving::turn(cx, player, direction, Notice::STEP);
    }
    let gait = if running { Notice::STEP | Notice::RUN } else { Notice::STEP };
    let has_moved = !is_stale && !is_turn && moving::step(cx, player, direction, gait);
    let is_accepted = has_moved || is_turn && !is_stale;

    // The answer goes before the news, so that the client has moved before it is shown more.
    let shard = cx.shard();
    let (client, realm) = (shard.clients.playing_mut(player)?, &shard.realm);
    let mobile = realm.mobile(player)?;
    client.inbox.steps.spend(realm.world.now(), if has_moved { step_time(realm, player, running) } else { TURN });
    client.awaits_first_step = !is_accepted;
    if is_accepted {
        client.send(&StepAccepted { sequence, notoriety: mobile.notoriety });
    } else {
        client.send(&StepRefused { sequence, at: mobile.at, direction: mobile.direction });
    }
    if has_moved {
        moving::tread(cx, player);
    }
    Some(())
}

pub(super) fn resync(cx: &mut Context, player: CharId) -> Option<()> {
    // A client that is shown a character afresh forgets what it has on offer.
    super::trading::cancel(cx, player);
    let (client, realm) = cx.client(player)?;
    client.inbox.resyncs.spend(realm.world.now(), RESYNC);
    client.resync(realm, player);
    Some(())
}

pub(super) fn change_stance(cx: &mut Context, player: CharId, at_war: bool) -> Option<()> {
    let is_refused = Event::on(player).by(player).numbers([at_war.into()]).fire(cx, Trigger::UserWarmode);
    if is_refused || cx.realm().has_flag(player, STATF_WAR) == at_war {
        let (client, realm) = cx.client(player)?;
        client.send_stance(realm, player);
    } else {
        let character = cx.world_mut().edit_char(player, Notice::LOOK)?;
        character.flags = bits::with(character.flags, STATF_WAR, at_war);
    }
    Some(())
}
