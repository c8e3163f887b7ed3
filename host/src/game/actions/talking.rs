//! Text above an object's head.

use torus_protocol::server::{Message, Voice};
use torus_protocol::{Graphic, Hue, SpeechKind};

use crate::game::realm::{Realm, VIEW_RANGE};
use crate::game::shard::Shard;
use crate::world::{CharId, Object};

pub(crate) const SPEECH_HUE: Hue = Hue(0x3B2);

/// How many tiles a kind of speech carries, if it is spoken aloud.
pub(crate) fn range(kind: SpeechKind) -> Option<u16> {
    match kind {
        SpeechKind::Whisper => Some(1),
        SpeechKind::Yell => Some(VIEW_RANGE),
        SpeechKind::Guild | SpeechKind::Alliance => None,
        _ => Some(15),
    }
}

/// Has an object speak to the players in range. Clients draw it over what holds the object.
pub(crate) fn say(shard: &mut Shard, speaker: Object, kind: SpeechKind, hue: Hue, text: &str) -> Option<()> {
    let (realm, name) = (&shard.realm, shard.realm.name(speaker).into_owned());
    let voice = voice(realm, realm.world.outermost(speaker), &name, kind, hue);
    let here = realm.world.point_of(speaker)?;
    shard.send_around(here, range(kind)?, &Message { voice, text });
    Some(())
}

/// Shows text above an object to one player.
pub(crate) fn label(shard: &mut Shard, viewer: CharId, object: Object, hue: Hue, text: &str) -> Option<()> {
    shard.publish();
    let name = shard.realm.name(object);
    let voice = voice(&shard.realm, object, &name, SpeechKind::Label, hue);
    shard.clients.playing_mut(viewer)?.send(&Message { voice, text });
    Some(())
}

fn voice<'a>(realm: &Realm, object: Object, name: &'a str, kind: SpeechKind, hue: Hue) -> Voice<'a> {
    Voice { serial: object.serial(), graphic: Graphic(realm.graphic(object)), name, kind, hue, ..Voice::default() }
}
