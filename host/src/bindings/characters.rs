//! What characters have and do.

use torus_protocol::Graphic;
use torus_terrain::{Direction, EYE_HEIGHT};
use torus_vm::{Context, Fault, Native, Value};

use super::arguments::{Coordinates, Thing, Whereabouts};
use super::call::{Call, admit, present};
use crate::game::actions::{moving, placing};
use crate::game::bits::{self, STATF_INSUBSTANTIAL};
use crate::game::client::Client;
use crate::game::realm::{VIEW_RANGE, bearing};
use crate::game::shard::Access;
use crate::world::{CharId, Character, ItemId, Notice, Object, Stat};

natives! { cx;
    get title(this: CharId) { character(cx, this)?.title.as_str() }
    set title(this: CharId, title: String) { edit(cx, this, Notice::TOOLTIP)?.title = title }
    get body(this: CharId) { character(cx, this)?.body }
    set body(this: CharId, body: Graphic) { edit(cx, this, Notice::LOOK)?.body = body.0 }
    get female(this: CharId) { character(cx, this)?.is_female }
    set female(this: CharId, female: bool) { edit(cx, this, Notice::LOOK | Notice::STATUS)?.is_female = female }
    get race(this: CharId) { character(cx, this)?.race as u8 }
    get maxweight(this: CharId) { cx.realm().max_weight(this) }
    get home(this: CharId) { Some(character(cx, this)?.home) }
    set home(this: CharId, home: Coordinates) {
        let home = Whereabouts::At(home).point(cx, this.into());
        edit(cx, this, Notice::NONE)?.home = home.unwrap_or_default()
    }
    get flags(this: Object) {
        match this {
            Object::Char(id) => character(cx, id)?.flags,
            Object::Region(id) => present(cx.realm().rules.regions.get(id))?.flags,
            _ => fail!("`flags` belongs to a character or a region, not to {}", this.kind()),
        }
    }
    set flags(this: CharId, flags: u32) { edit(cx, this, Notice::LOOK)?.flags = flags }
    verb invis(this: CharId, hidden: bool) {
        let character = edit(cx, this, Notice::LOOK)?;
        character.flags = bits::with(character.flags, STATF_INSUBSTANTIAL, hidden)
    }

    verb equip(this: CharId, item: ItemId) { placing::give(cx, this, item)? }
    verb bounce(this: CharId, item: ItemId) { placing::stow(cx, this, item)? }

    get dir(this: CharId) { character(cx, this)?.facing as u8 }
    set dir(this: CharId, dir: Direction) { moving::turn(cx, this, dir, Notice::MOVE) }
    verb face(this: CharId, toward: Whereabouts) {
        let ends = cx.world().position(this).zip(toward.point(cx, this.into()));
        if let Some(direction) = ends.and_then(|(from, to)| bearing(from, to)) {
            moving::turn(cx, this, direction, Notice::MOVE);
        }
    }
    verb walk(this: CharId, direction: Direction, running: bool) {
        moving::turn(cx, this, direction, Notice::MOVE);
        let gait = if running { Notice::MOVE | Notice::RUN } else { Notice::MOVE };
        let has_moved = moving::step(cx, this, direction, gait);
        if has_moved {
            moving::tread(cx, this);
        }
        has_moved
    }

    verb cansee(this: CharId, object: Thing) { cx.realm().sees(this, object.object()) }
    verb canseelos(this: CharId, target: Whereabouts) {
        let realm = cx.realm();
        let ends = realm.world.position(this).zip(target.point(cx, this.into()));
        ends.is_some_and(|(from, to)| from.within(VIEW_RANGE, to) && match target {
            Whereabouts::Of(object) => realm.has_line_to(this, object),
            Whereabouts::At(_) => realm.has_line(this, to, EYE_HEIGHT),
        })
    }
    verb cantouch(this: CharId, object: Thing) {
        let leeway = cx.shard_ref().clients.playing(this).map(Client::leeway).unwrap_or_default();
        cx.realm().reach(this, object.object(), leeway).is_ok()
    }
}

macro_rules! stats {
    ($($notice:expr => $($name:ident $stat:ident),+;)*) => {
        /// The properties that are one [`Stat`] each.
        pub(super) fn stats() -> impl Iterator<Item = (String, Native)> {
            let natives: &[(&str, Native, Native)] = &[$($((
                stringify!($name),
                |cx, values| get_stat(cx, Call::new(stringify!($name), values), Stat::$stat),
                |cx, values| set_stat(cx, Call::new(stringify!($name), values), Stat::$stat, $notice),
            ),)+)*];
            natives.iter().flat_map(|(name, get, set)| [(format!(".{name}"), *get), (format!(".{name}="), *set)])
        }
    };
}

stats! {
    Notice::HEALTH => str Str, hits Hits, maxhits MaxHits;
    Notice::STATUS => dex Dex, int Int, stam Stam, mana Mana, maxstam MaxStam, maxmana MaxMana, armor Armor,
        modmaxweight ModMaxWeight;
    Notice::LOOK => notoriety Notoriety;
    Notice::NONE => karma Karma, fame Fame, kills Kills, deaths Deaths, food Food, npc Brain, action Action,
        obody OriginalBody, oskin OriginalHue;
}

#[inline]
fn get_stat(cx: &mut Context, mut call: Call, stat: Stat) -> Result<Value, Fault> {
    let this = call.next(cx, "this")?;
    Ok(i64::from(character(cx, this)?.stats.get(stat)).into())
}

fn set_stat(cx: &mut Context, mut call: Call, stat: Stat, notice: Notice) -> Result<Value, Fault> {
    admit(cx)?;
    let (this, value) = (call.next(cx, "this")?, call.next(cx, "value")?);
    edit(cx, this, notice)?.stats.set(stat, value);
    Ok(Value::NULL)
}

#[inline]
pub(super) fn character<'a>(cx: &'a Context, id: CharId) -> Result<&'a Character, Fault> {
    present(cx.world().character(id))
}

pub(super) fn edit<'a>(cx: &'a mut Context, id: CharId, notice: Notice) -> Result<&'a mut Character, Fault> {
    present(cx.world_mut().edit_char(id, notice))
}
