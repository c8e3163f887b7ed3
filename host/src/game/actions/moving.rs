//! Moving characters, across regions and over items.

use smallvec::SmallVec;
use torus_terrain::{Direction, Point};
use torus_vm::Context;

use super::ticks;
use crate::game::bits::{STATF_FREEZE, STATF_HIDDEN, STATF_INVISIBLE, STATF_STONE};
use crate::game::shard::Access;
use crate::game::triggers::{Event, Trigger};
use crate::world::{Action, CharId, Notice, Object, Place};

/// An item is stepped on if it is less than this far above or below the feet.
const UNDERFOOT: u8 = 16;

/// Puts a character somewhere at once.
pub(crate) fn teleport(cx: &mut Context, id: CharId, to: Point) {
    let world = cx.world_mut();
    let from = world.presence(id);
    if world.position(id).is_none()
        && let Some(character) = world.edit_char(id, Notice::NONE).filter(|it| it.home == Point::default())
    {
        character.home = to;
    }
    world.place_char(id, to, Notice::MOVE);
    let to = world.presence(id);
    ticks::after_arrival(cx.shard(), id);
    announce_crossing(cx, id, from, to);
}

/// Takes a creature off the map. It is kept, however long it stays away.
pub(crate) fn withdraw(cx: &mut Context, id: CharId) {
    let world = cx.world_mut();
    let from = world.presence(id);
    let discard = world.timers_of(id.into()).find(|(_, timer)| timer.action == Action::Discard).map(|(key, _)| key);
    discard.map(|key| world.take_timer(key));
    world.withdraw_char(id);
    cx.scratch().newborn.retain(|newborn| *newborn != id.into());
    cx.shard().ticks.forget(id);
    announce_crossing(cx, id, from, None);
}

pub(crate) fn turn(cx: &mut Context, id: CharId, direction: Direction, notice: Notice) {
    if cx.world().character(id).is_some_and(|character| character.facing != direction)
        && let Some(character) = cx.world_mut().edit_char(id, notice)
    {
        character.facing = direction;
    }
}

/// Takes one step, if the ground and the regions allow it. Follow it with [`tread`].
pub(crate) fn step(cx: &mut Context, id: CharId, direction: Direction, notice: Notice) -> bool {
    let realm = cx.realm();
    let from = realm.world.presence(id).filter(|_| !realm.has_flag(id, STATF_FREEZE | STATF_STONE));
    let Some((from, to)) = from.zip(realm.step(id, direction)) else { return false };
    let (left, entered) = (realm.rules.regions.ids_at(Some(from)), realm.rules.regions.ids_at(Some(to)));
    let exits = left.iter().filter(|region| !entered.contains(region)).map(|region| (*region, Trigger::Exit));
    let entries = entered.iter().rev().filter(|region| !left.contains(region)).map(|region| (*region, Trigger::Enter));
    for (region, trigger) in exits.chain(entries).chain(entered.iter().map(|region| (*region, Trigger::Step))) {
        if Event::on(Object::Region(region)).by(id).fire(cx, trigger) || cx.world().presence(id) != Some(from) {
            return false;
        }
    }
    cx.world_mut().place_char(id, to, notice);
    ticks::after_step(cx.shard(), id, from, to);
    true
}

/// Fires `@Step` on the items under a character, for as long as it stays on them.
pub(crate) fn tread(cx: &mut Context, id: CharId) {
    if cx.realm().has_flag(id, STATF_HIDDEN | STATF_INVISIBLE) {
        Event::on(id).by(id).fire(cx, Trigger::StepStealth);
    }
    let Some(here) = cx.world().presence(id).filter(|_| cx.realm().rules.handles(Trigger::Step)) else { return };
    let items = cx.world().items_near(here, 0).filter(|(_, at)| at.z.abs_diff(here.z) < UNDERFOOT);
    for (item, at) in items.collect::<SmallVec<[_; 8]>>() {
        if cx.world().presence(id) == Some(here) && cx.world().place(item) == Some(Place::Ground(at)) {
            Event::on(item).by(id).fire(cx, Trigger::Step);
        }
    }
}

/// Fires `@Exit` and `@Enter` for a move that cannot be refused. `None` is outside the world.
pub(crate) fn announce_crossing(cx: &mut Context, id: CharId, from: Option<Point>, to: Option<Point>) {
    let regions = &cx.realm().rules.regions;
    let (left, entered) = (regions.ids_at(from), regions.ids_at(to));
    for region in left.iter().filter(|region| !entered.contains(region)) {
        if cx.world().holds(id.into()) {
            Event::on(Object::Region(*region)).by(id).fire(cx, Trigger::Exit);
        }
    }
    for region in entered.iter().rev().filter(|region| !left.contains(region)) {
        // A handler may have sent the character on.
        if cx.world().presence(id) == to {
            Event::on(Object::Region(*region)).by(id).fire(cx, Trigger::Enter);
        }
    }
}
