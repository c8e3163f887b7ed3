//! Changes to the world that fire triggers. Players and scripts go through the same ones.

pub(crate) mod life;
pub(crate) mod moving;
pub(crate) mod placing;
pub(super) mod startup;
pub(crate) mod talking;
pub(crate) mod ticks;
pub(super) mod timers;

use torus_vm::Context;

use super::requests::{session, trading};
use super::shard::Access;
use super::triggers::{Event, Trigger};
use crate::world::{Action, CharId, Object, Place};

/// Ends an event: does what had to wait until no script was running, and tells clients.
pub(super) fn settle(cx: &mut Context) {
    cx.shard().publish();
    for player in std::mem::take(&mut cx.scratch().traders) {
        trading::review(cx, player);
    }
    while let Some(client) = cx.scratch().dismissed.pop() {
        session::close(cx, client);
    }
    let shard = cx.shard();
    let world = &mut shard.realm.world;
    for object in shard.scratch.newborn.drain(..) {
        if is_nowhere(world, object) {
            world.start_timer(object, shard.settings.decay, Action::Discard);
        }
    }
    // Only a native that panicked can have left these set.
    shard.scratch.nesting = 0;
    shard.scratch.under_way.clear();
    shard.publish();
}

fn is_nowhere(world: &crate::world::World, object: Object) -> bool {
    match object {
        Object::Item(id) => world.place(id) == Some(Place::Nowhere),
        Object::Char(id) => world.holds(object) && world.position(id).is_none(),
        _ => false,
    }
}

/// Fires a trigger unless it is already running for the object, so that its handler can do the very
/// thing that it is being told of.
pub(crate) fn fire_once(cx: &mut Context, object: Object, source: CharId, trigger: Trigger) -> bool {
    if !cx.realm().rules.handles(trigger) || !cx.scratch().under_way.insert((object, trigger)) {
        return false;
    }
    let is_refused = Event::on(object).by(source).fire(cx, trigger);
    cx.scratch().under_way.remove(&(object, trigger));
    is_refused
}
