//! Firing timers.

use std::time::{Duration, Instant};

use torus_vm::Context;

use super::is_nowhere;
use super::life::{self, Removal};
use crate::game::bits::{ATTR_DECAY, ATTR_STATIC};
use crate::game::shard::Access;
use crate::game::triggers::{Event, Trigger};
use crate::world::{Action, Object, Timer};

/// How long timers may keep clients waiting. The rest fire in the next round.
const SLICE: Duration = Duration::from_millis(5);

/// Fires what is due, in order. A timer that a handler sets waits for a later round.
pub(in crate::game) fn fire_due(cx: &mut Context) {
    let (now, first_new) = (cx.world().now(), cx.world().next_timer_number());
    let mut started = None;
    loop {
        let next = cx.world().timers().next().map(|(key, _)| key);
        let Some(key) = next.filter(|key| key.due <= now && key.number < first_new) else { return };
        if started.get_or_insert_with(Instant::now).elapsed() > SLICE {
            return;
        }
        if let Some(timer) = cx.world_mut().take_timer(key) {
            fire(cx, timer);
        }
    }
}

fn fire(cx: &mut Context, timer: Timer) {
    let owner = Object::from(timer.owner);
    let mut event = Event::on(owner).by(cx.world().outermost(owner).as_char());
    match timer.action {
        Action::Call(call) => event.call(cx, call.function, &call.args),
        Action::Discard if is_nowhere(cx.world(), owner) => life::destroy(cx, owner, Removal::Forced),
        Action::Discard => {}
        Action::Trigger => {
            let is_saved = event.fire(cx, Trigger::Timer) || cx.world().trigger_timer(owner).is_some();
            let item = owner.as_item().and_then(|id| cx.world().item(id));
            if !is_saved && item.is_some_and(|item| item.has_attr(ATTR_DECAY) && !item.has_attr(ATTR_STATIC)) {
                life::destroy(cx, owner, Removal::Asked);
            }
        }
    }
}
