//! Doing things later.

use std::time::Duration;

use torus_vm::Context;

use super::arguments::{Callback, Delay, Thing};
use super::call::charge;
use crate::game::quotas;
use crate::game::shard::Access;
use crate::world::{Action, Call, Object};

natives! { cx;
    get timer(this: Thing) { remaining(cx, this).map_or(-1, |left| left.as_millis().div_ceil(1000) as i64) }
    set timer(this: Thing, timer: Delay) { cx.world_mut().set_trigger_timer(this.object(), timer.duration()) }
    get timerms(this: Thing) { remaining(cx, this).map_or(-1, |left| left.as_millis() as i64) }
    set timerms(this: Thing, timerms: i64) {
        cx.world_mut().set_trigger_timer(this.object(), u64::try_from(timerms).ok().map(Duration::from_millis))
    }
    verb timerf(this: Object, seconds: Delay, function: Callback; ..arguments) {
        let Some(delay) = seconds.duration() else { fail!("`seconds` of `timerf` cannot be negative") };
        quotas::admit_timer(cx, function.0)?;
        let call = Call { function: function.0, args: arguments.to_vec() };
        cx.world_mut().start_timer(this, delay, Action::Call(Box::new(call)))
    }
    verb timerfstop(this: Object, function: Option<Callback>) {
        charge(cx, cx.world().timers_of(this).count())?;
        let is_meant = |action: &Action| {
            matches!(action, Action::Call(call) if function.as_ref().is_none_or(|it| it.0 == call.function))
        };
        let calls = cx.world().timers_of(this).filter(|(_, timer)| is_meant(&timer.action));
        let keys: Vec<_> = calls.map(|(key, _)| key).collect();
        keys.into_iter().filter_map(|key| cx.world_mut().take_timer(key)).count()
    }
}

fn remaining(cx: &Context, this: Thing) -> Option<Duration> {
    Some(cx.world().trigger_timer(this.object())?.due.since(cx.world().now()))
}
