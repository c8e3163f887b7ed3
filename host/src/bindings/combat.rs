//! What fights, creatures and parties are built with.

use std::time::Duration;

use torus_protocol::server::{PartyNews, Swing};
use torus_vm::Value;

use super::arguments::{Delay, Range, Text, Thing, Whereabouts};
use super::call::{charge, list};
use super::characters::character;
use super::objects::{erased, nearest_first};
use super::players::with_client;
use crate::game::actions::moving;
use crate::game::realm::{Goal, notoriety_numbered};
use crate::game::shard::{Access, Shard};
use crate::world::{CharId, Id, ItemId, Object};

/// A tick that asks for the next at once must still let the clock move.
const SHORTEST_TICK: Duration = Duration::from_millis(10);
const STEPS_PER_TILE_SEARCHED: usize = 32;

natives! { cx;
    get onlineplayers(_: Value) {
        let players = cx.shard().clients.players();
        list(cx, players.into_iter().map(Object::Char).collect())?
    }
    verb playersnear(this: Thing, range: Range) {
        nearest_first(cx, this, &range, |world, at| erased(world.players_near(at, range.0)))?
    }
    verb tick(this: CharId, seconds: Delay) {
        let Some(delay) = seconds.duration() else { fail!("`seconds` of `tick` cannot be negative") };
        let due = cx.world().now().after(delay.max(SHORTEST_TICK));
        cx.shard().ticks.schedule(this, due)
    }
    verb pathto(this: CharId, goal: Whereabouts, range: Option<Range>) {
        let goal = goal.point(cx, this.into()).map(|at| Goal { at, range: range.map_or(1, |range| range.0) });
        let (Shard { realm, ticks, .. }, mut looked_at) = (cx.shard(), 0);
        let step = goal.and_then(|goal| realm.next_step(this, goal, ticks.route(this), &mut looked_at));
        charge(cx, looked_at * STEPS_PER_TILE_SEARCHED)?;
        step.map_or(-1, |direction| direction as i64)
    }
    verb leavemap(this: CharId) {
        if character(cx, this)?.account.is_some() {
            fail!("`leavemap` is for creatures, not for players");
        }
        moving::withdraw(cx, this)
    }

    verb showfoe(this: CharId, foe: Option<CharId>) {
        with_client(cx, this, |client| {
            client.foe = foe;
            client.send_foe();
        })
    }
    verb showswing(this: CharId, victim: CharId) {
        with_client(cx, this, |client| client.send(&Swing { attacker: this.serial(), defender: victim.serial() }))
    }
    verb showdeath(this: CharId, corpse: Option<ItemId>) {
        cx.shard().show_death(this, corpse.map(Id::serial).unwrap_or_default())
    }
    verb shownotoriety(this: CharId, other: CharId, notoriety: i32) {
        let chosen = notoriety_numbered(notoriety);
        if chosen.is_none() && notoriety != 0 {
            fail!("`notoriety` of `shownotoriety` must be a `noto_` constant or 0, not {notoriety}");
        }
        if let Some((client, realm)) = cx.client(this) {
            client.show_notoriety(realm, other, chosen);
        }
    }

    verb showparty(this: CharId, members: Value) {
        let entries = members.as_table().map_or(&[][..], |table| table.array());
        let serial = |member: &Value| Some(Object::from(member.as_object()?).as_char()?.serial());
        let Some(members) = entries.iter().map(serial).collect::<Option<Vec<_>>>() else {
            fail!("`members` of `showparty` must all be characters");
        };
        let news = if members.is_empty() { PartyNews::Left { player: this.serial() } } else { PartyNews::Members(&members) };
        with_client(cx, this, |client| client.send(&news))
    }
    verb showpartyinvite(this: CharId, leader: CharId) {
        with_client(cx, this, |client| client.send(&PartyNews::Invitation { leader: leader.serial() }))
    }
    verb showpartychat(this: CharId, speaker: CharId, text: Text, private: bool) {
        let line = PartyNews::Message { speaker: speaker.serial(), text: &text, is_private: private };
        with_client(cx, this, |client| client.send(&line))
    }
}
