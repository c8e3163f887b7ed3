//! What players say, and who hears it.

use std::time::Duration;

use smallvec::SmallVec;
use torus_protocol::client::Speech;
use torus_protocol::{Hue, SpeechKind};
use torus_vm::Context;

use super::{plain, refuse};
use crate::game::actions::talking::{self, SPEECH_HUE};
use crate::game::shard::Access;
use crate::game::triggers::{Event, Trigger};
use crate::world::{CharId, Object};

pub(super) const MOST_CHARACTERS: usize = 128;
const MOST_KEYWORDS: usize = 50;

/// What every line costs of a player's pace, and what one that others hear costs on top.
const LINE: Duration = Duration::from_millis(5);
pub(super) const LINE_ALOUD: Duration = Duration::from_millis(45);

pub(super) fn is_within_limits(speech: &Speech) -> bool {
    speech.text.chars().count() <= MOST_CHARACTERS && speech.keywords.len() <= MOST_KEYWORDS
}

pub(super) fn speak(cx: &mut Context, player: CharId, speech: Speech) -> Option<()> {
    use SpeechKind::*;
    spend(cx, player, LINE);
    if !is_within_limits(&speech) {
        return refuse(cx, player, "That is too much to say at once.");
    }
    let text = plain(&speech.text);
    if text.trim().is_empty() || !matches!(speech.kind, Say | Emote | Whisper | Yell | Guild | Alliance) {
        return None;
    }
    let hue = if (2..=1001).contains(&speech.hue.0) { speech.hue } else { SPEECH_HUE };
    let mut event = Event::on(player).by(player).text(text.trim()).numbers([speech.kind as i64, hue.0.into()]);
    if event.fire(cx, Trigger::Speech) || event.text.is_empty() {
        return None;
    }

    let kind = u8::try_from(event.numbers[0]).ok().and_then(SpeechKind::from_code).unwrap_or(speech.kind);
    let hue = u16::try_from(event.numbers[1]).map_or(hue, Hue);
    let (here, range) = (cx.world().presence(player)?, talking::range(kind)?);
    spend(cx, player, LINE_ALOUD);
    talking::say(cx.shard(), player.into(), kind, hue, &event.text);

    if cx.realm().rules.handles(Trigger::Hear) {
        let characters = cx.world().chars_near(here, range).map(|(id, _)| Object::Char(id));
        let items = cx.world().items_near(here, range).map(|(id, _)| Object::Item(id));
        let hearers: SmallVec<[_; 32]> = characters.chain(items).filter(|it| *it != player.into()).collect();
        for hearer in hearers {
            cx.world().character(player)?;
            let mut heard = Event::on(hearer).by(player).text(event.text.clone()).numbers([kind as i64]);
            heard.fire(cx, Trigger::Hear);
        }
    }
    Some(())
}

pub(super) fn spend(cx: &mut Context, player: CharId, cost: Duration) {
    if let Some((client, realm)) = cx.client(player) {
        client.inbox.speech.spend(realm.world.now(), cost);
    }
}
