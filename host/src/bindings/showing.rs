//! What an object lets players see and hear.

use torus_protocol::server::{Animation, Effect, EffectKind, Sound};
use torus_protocol::{Graphic, Hue, SpeechKind};
use torus_vm::{Context, Fault, Value};

use super::arguments::{Text, Thing, fitting};
use super::call::{Argument, Unfit};
use crate::game::actions::talking::{self, SPEECH_HUE};
use crate::game::realm::{VIEW_RANGE, on_screen};
use crate::game::shard::Access;
use crate::game::triggers::source;
use crate::world::{CharId, Id, Notice, Object};

natives! { cx;
    verb say(this: Thing, text: Text, hue: Option<Hue>) {
        talking::say(cx.shard(), this.object(), SpeechKind::Say, hue.unwrap_or(SPEECH_HUE), &text);
    }
    verb emote(this: Thing, text: Text, hue: Option<Hue>) {
        talking::say(cx.shard(), this.object(), SpeechKind::Emote, hue.unwrap_or(SPEECH_HUE), &format!("*{}*", &*text));
    }
    verb message(this: Thing, text: Text, hue: Option<Hue>) {
        if let Some(viewer) = source(cx) {
            talking::label(cx.shard(), viewer, this.object(), hue.unwrap_or(SPEECH_HUE), &text);
        }
    }
    verb sound(this: Thing, sound: u16) {
        if let Some(here) = cx.world().point_of(this.object()) {
            cx.shard().send_around(here, VIEW_RANGE, &Sound { id: sound, at: on_screen(here) });
        }
    }
    verb effect(
        this: Thing, kind: EffectKind, graphic: Graphic, speed: Option<u8>, duration: Option<u8>, explodes: bool,
        hue: Option<Hue>, blend: Option<u32>
    ) {
        let (speed, duration) = (speed.unwrap_or(5), duration.unwrap_or(15));
        let (hue, blend_mode) = (hue.unwrap_or_default(), blend.unwrap_or(0));
        let effect = Effect { kind, graphic, speed, duration, explodes, hue, blend_mode, ..Effect::default() };
        play(cx, this.object(), effect)?
    }
    verb anim(this: CharId, action: u16, frames: Option<u16>, times: Option<u16>, backwards: bool) {
        let (frames, times) = (frames.unwrap_or(7), times.unwrap_or(1));
        let animation = Animation { mobile: this.serial(), action, frames, times, backwards, delay: 0 };
        cx.shard().send_to_onlookers(this.into(), &animation)
    }
    verb update | updatex(this: Thing) { notice(cx, this, Notice::LOOK | Notice::STATUS) }
    verb resendtooltip(this: Thing) { notice(cx, this, Notice::TOOLTIP) }
}

impl Argument for EffectKind {
    fn from_value(_: &mut Context, value: &Value) -> Result<Self, Unfit> {
        let kinds = [Self::Moving, Self::Lightning, Self::AtPlace, Self::OnObject];
        fitting(value).and_then(|code: usize| kinds.get(code).copied()).ok_or(Unfit::wanted("an `effect_` constant"))
    }
}

fn notice(cx: &mut Context, this: Thing, notice: Notice) {
    match this {
        Thing::Item(id) => cx.world_mut().notice_item(id, notice),
        Thing::Char(id) => cx.world_mut().notice_char(id, notice),
    }
}

fn play(cx: &mut Context, on: Object, effect: Effect) -> Result<(), Fault> {
    let target = cx.world().outermost(on);
    let origin = match (effect.kind, source(cx)) {
        (EffectKind::Moving, Some(caster)) => caster.into(),
        (EffectKind::Moving, None) => fail!("a bolt flies from `SRC`, and there is none; use `trysrc`"),
        _ => target,
    };
    if let Some((from, to)) = cx.world().point_of(origin).zip(cx.world().point_of(target)) {
        let ends = Effect {
            source: origin.serial(),
            target: target.serial(),
            from: on_screen(from),
            to: on_screen(to),
            ..effect
        };
        cx.shard().send_around(to, VIEW_RANGE, &Effect { fixed_direction: effect.kind != EffectKind::Moving, ..ends });
    }
    Ok(())
}
