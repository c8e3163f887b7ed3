//! What `SERV` has and does.

use std::num::NonZeroU16;
use std::time::{Duration, SystemTime};

use torus_protocol::{Hue, Serial};
use torus_stdlib::game::{SELF, SRC};
use torus_vm::{Context, Fault, Str, Symbol, Value};

use super::arguments::{Callback, Coordinates, Darkness, Text, Thing, fitting};
use super::call::{Argument, Unfit, charge};
use super::items::put_into;
use super::players::with_client;
use crate::game::actions::life;
use crate::game::quotas;
use crate::game::shard::Access;
use crate::game::triggers::with_ambients;
use crate::world::{Object, RegionId};

natives! { cx;
    get servname(_: Value) { cx.shard_ref().settings.name.as_str() }
    get startpoint(_: Value) { Some(cx.shard_ref().settings.start) }
    get version(_: Value) { env!("CARGO_PKG_VERSION") }
    get rtime(_: Value) { date(cx.shard_ref().real_time()) }
    get clock(_: Value) { cx.world().now().0 }
    get clients(_: Value) { cx.shard_ref().clients.player_count() }
    get itemcount(_: Value) { cx.world().item_count() }
    get charcount(_: Value) { cx.world().char_count() }
    get globallight(_: Value) { cx.realm().light }
    set globallight(_: Value, value: Darkness) {
        charge(cx, cx.shard_ref().clients.player_count())?;
        cx.shard().realm.light = value.0;
        cx.shard().update_all_surroundings()
    }

    verb newitem(_: Value, itemdef: Str, amount: Option<NonZeroU16>, cont: Option<Thing>) {
        let itemdef = known("ITEMDEF", &itemdef)?;
        quotas::admit_item(cx, Some(itemdef))?;
        let item = life::create_item(cx, itemdef, amount.map(NonZeroU16::get))?;
        if let Some(cont) = cont.filter(|_| cx.world().holds(item.into())) {
            put_into(cx, item, cont)?;
        }
        item
    }
    verb newnpc(_: Value, chardef: Str) {
        let chardef = known("CHARDEF", &chardef)?;
        quotas::admit_creature(cx, chardef)?;
        life::create_npc(cx, chardef)?
    }
    verb finduid(_: Value, uid: i64) { u32::try_from(uid).ok().and_then(|serial| cx.world().find(Serial(serial))) }
    verb findaccount(_: Value, name: Str) { cx.world().account_named(&name).map(Object::Account) }
    verb standingplace(_: Value, near: Coordinates) { cx.realm().standing_place(near.over(cx.shard_ref().settings.start)) }
    verb area(_: Value, areadef: Str) { region(cx, &areadef) }

    verb allclients(_: Value, function: Callback; ..arguments) {
        charge(cx, cx.shard_ref().clients.player_count())?;
        for player in cx.shard().clients.players() {
            if cx.world().holds(player.into()) {
                let names = [(SELF.slot, Object::Char(player).into())];
                with_ambients(cx, names, |cx| cx.call_named(function.0, arguments))?;
            }
        }
    }
    verb trysrc(this: Object, src: Object, function: Callback; ..arguments) {
        let names = [(SELF.slot, this.into()), (SRC.slot, src.into())];
        with_ambients(cx, names, |cx| cx.call_named(function.0, arguments))?
    }
    verb broadcast(_: Value, text: Text, hue: Option<Hue>) {
        charge(cx, cx.shard_ref().clients.player_count() * 4)?;
        for player in cx.shard().clients.players() {
            with_client(cx, player, |client| client.tell_in(hue, &text));
        }
    }
    verb log(_: Value, text: Text) { cx.print(&text)? }
}

impl Argument for NonZeroU16 {
    fn from_value(_: &mut Context, value: &Value) -> Result<Self, Unfit> {
        fitting(value).and_then(Self::new).ok_or(Unfit::wanted("an integer from 1 to 65535"))
    }
}

/// Looks a name up without interning it, since a player may have typed it.
pub(super) fn known(kind: &str, name: &str) -> Result<Symbol, Fault> {
    Symbol::find(name).ok_or_else(|| Fault::new(format!("there is no {kind} `{name}`")))
}

pub(super) fn region(cx: &Context, areadef: &str) -> Option<Object> {
    Some(Object::Region(RegionId::named(&areadef.to_lowercase()))).filter(|region| cx.realm().exists(*region))
}

/// Seconds since 1970, as a date and a time in UTC.
pub(super) fn date(seconds: u64) -> String {
    const END_OF_9999: u64 = 253_402_300_799;
    let moment = SystemTime::UNIX_EPOCH + Duration::from_secs(seconds.min(END_OF_9999));
    humantime::format_rfc3339_seconds(moment).to_string().replace('-', "/").replace('T', " ").replace('Z', "")
}
