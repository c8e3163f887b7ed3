//! What an item or a character is, and where.

use torus_protocol::{Graphic, Hue};
use torus_terrain::Point;
use torus_vm::{Context, Fault, Str, StrVec, Symbol, Table, Value};

use super::arguments::{Coordinates, Names, Range, Thing, Whereabouts};
use super::call::{Argument, charge, list, present};
use crate::game::actions::life::{self, Removal};
use crate::game::actions::{moving, placing};
use crate::game::bits::{TREF_ACCOUNT, TREF_CHAR, TREF_ITEM, TREF_RESDEF, TREF_SERV};
use crate::game::shard::Access;
use crate::game::triggers::source;
use crate::world::{Notice, Object, Place, World};

natives! { cx;
    get name(this: Object) { name(cx, this) }
    set name(this: Thing, name: String) {
        match this {
            Thing::Item(id) => present(cx.world_mut().edit_item(id, Notice::TOOLTIP))?.extra_mut().name = Some(name),
            Thing::Char(id) => present(cx.world_mut().edit_char(id, Notice::TOOLTIP | Notice::STATUS))?.name = name,
        }
    }
    get uid | serial(this: Thing) { this.object().serial().0 }
    get baseid(this: Object) { cx.realm().definition_name(this) }
    get dispid | id | dispiddec(this: Thing) { cx.realm().graphic(this.object()) }
    set dispid | id(this: Thing, value: Graphic) {
        match this {
            Thing::Item(id) => present(cx.world_mut().edit_item(id, Notice::LOOK | Notice::TOOLTIP))?.graphic = value.0,
            Thing::Char(id) => present(cx.world_mut().edit_char(id, Notice::LOOK))?.body = value.0,
        }
    }
    get color(this: Thing) {
        match this {
            Thing::Item(id) => present(cx.world().item(id))?.hue,
            Thing::Char(id) => present(cx.world().character(id))?.hue,
        }
    }
    set color(this: Thing, value: Hue) {
        match this {
            Thing::Item(id) => present(cx.world_mut().edit_item(id, Notice::LOOK))?.hue = value.0,
            Thing::Char(id) => present(cx.world_mut().edit_char(id, Notice::LOOK))?.hue = value.0,
        }
    }

    get isvalid(this: Value) { this.as_object().is_some() && cx.is_true(&this) }
    get isitem(this: Object) { this.as_item().is_some() }
    get ischar(this: Object) { this.as_char().is_some() }
    get isplayer(this: Object) { this.as_char().and_then(|id| cx.world().character(id)?.account).is_some() }
    get getreftype(this: Object) {
        match this {
            Object::Item(_) => TREF_ITEM,
            Object::Char(_) => TREF_CHAR,
            Object::Account(_) => TREF_ACCOUNT,
            Object::Region(_) => TREF_RESDEF,
            Object::Serv => TREF_SERV,
        }
    }

    get events(this: Thing) { Value::from(events(cx, this).iter().map(|it| Str::from(it.name())).collect::<StrVec>()) }
    set events(this: Thing, value: Value) { set_events(cx, this, &value)? }
    verb isevent(this: Thing, name: Str) { Symbol::find(&name).is_some_and(|name| events(cx, this).contains(&name)) }
    verb remove(this: Thing) { life::destroy(cx, this.object(), Removal::Asked) }

    get p(this: Object) { Whereabouts::Of(this).point(cx, this) }
    set p(this: Thing, value: Coordinates) { go(cx, this, Whereabouts::At(value))? }
    verb go(this: Thing, place: Value) {
        let region = place.as_str().and_then(|name| super::shard::region(cx, name));
        let place = Whereabouts::from_value(cx, &region.map_or(place.clone(), Value::from)).map_err(|_| {
            Fault::new(format!("`go` needs a point, an object or a region, not {}", place.excerpt()))
        })?;
        go(cx, this, place)?
    }
    verb r#move(this: Thing, east: i32, south: i32, up: Option<i32>) {
        let Some(from) = cx.world().point_of(this.object()) else { fail!("what is nowhere cannot `move`") };
        let to = || Some(Point {
            x: i32::from(from.x).checked_add(east)?.try_into().ok()?,
            y: i32::from(from.y).checked_add(south)?.try_into().ok()?,
            z: i32::from(from.z).checked_add(up.unwrap_or(0))?.try_into().ok()?,
            ..from
        });
        let Some(to) = to() else { fail!("that `move` leads off the map") };
        put(cx, this, to)?
    }
    get region(this: Thing) { cx.realm().region_of(this.object()).map(|region| Object::Region(region.id)) }
    verb distance(this: Thing, to: Option<Whereabouts>) {
        let to = to.or(source(cx).map(|id| Whereabouts::Of(id.into()))).and_then(|to| to.point(cx, this.object()));
        cx.world().point_of(this.object()).and_then(|here| here.distance(to?)).unwrap_or(u16::MAX)
    }
    verb itemsnear(this: Thing, range: Range) {
        nearest_first(cx, this, &range, |world, at| erased(world.items_near(at, range.0)))?
    }
    verb charsnear(this: Thing, range: Range) {
        nearest_first(cx, this, &range, |world, at| erased(world.chars_near(at, range.0)))?
    }
}

pub(super) fn name(cx: &Context, object: Object) -> Str {
    if object == Object::Serv {
        cx.shard_ref().settings.name.as_str().into()
    } else {
        (&*cx.realm().name(object)).into()
    }
}

fn events<'a>(cx: &'a Context, this: Thing) -> &'a [Symbol] {
    match this {
        Thing::Item(id) => cx.world().item(id).map_or(&[], |item| item.events()),
        Thing::Char(id) => cx.world().character(id).map_or(&[], |character| &character.events),
    }
}

fn set_events(cx: &mut Context, this: Thing, value: &Value) -> Result<(), Fault> {
    let Names(names) =
        Names::from_value(cx, value).map_err(|it| Fault::new(format!("`events` {}", it.explain(value))))?;
    charge(cx, names.len())?;
    let before = events(cx, this);
    let mut after = if value.as_str().is_some() { before.to_vec() } else { Vec::new() };
    for name in &names {
        let bare = name.trim_start_matches(['+', '-']);
        // A block that the scripts have lost may stay attached, in case it comes back.
        let block = Symbol::find(bare).filter(|it| cx.realm().rules.events.contains_key(it) || before.contains(it));
        let Some(block) = block else { fail!("there is no EVENTS block `{bare}`") };
        if name.starts_with('-') {
            after.retain(|attached| *attached != block);
        } else if !after.contains(&block) {
            after.push(block);
        }
    }
    match this {
        Thing::Item(id) => present(cx.world_mut().edit_item(id, Notice::TOOLTIP))?.extra_mut().events = after,
        Thing::Char(id) => present(cx.world_mut().edit_char(id, Notice::TOOLTIP))?.events = after,
    }
    Ok(())
}

fn go(cx: &mut Context, this: Thing, place: Whereabouts) -> Result<(), Fault> {
    let Some(to) = place.point(cx, this.object()) else { fail!("the place to go to is nowhere") };
    let lacks_height = matches!(place, Whereabouts::At(at) if at.z.is_none());
    put(cx, this, if lacks_height { cx.realm().floor(to) } else { to })
}

fn put(cx: &mut Context, this: Thing, to: Point) -> Result<(), Fault> {
    if !cx.realm().terrain.contains(to) {
        fail!("the point {},{},{},{} is off the map", to.x, to.y, to.z, to.facet);
    }
    match this {
        Thing::Item(id) => placing::move_item(cx, id, Place::Ground(to))?,
        Thing::Char(id) => moving::teleport(cx, id, to),
    }
    Ok(())
}

pub(super) fn erased(found: impl Iterator<Item = (impl Into<Object>, Point)>) -> Vec<(Object, Point)> {
    found.map(|(id, at)| (id.into(), at)).collect()
}

pub(super) fn nearest_first(
    cx: &mut Context,
    this: Thing,
    range: &Range,
    find: impl FnOnce(&World, Point) -> Vec<(Object, Point)>,
) -> Result<Table, Fault> {
    let Some(here) = cx.world().point_of(this.object()) else { return list(cx, Vec::new()) };
    let mut found = find(cx.world(), here);
    charge(cx, found.len() + usize::from(range.0).pow(2) / 64)?;
    found.sort_unstable_by_key(|(object, at)| (at.distance(here), object.serial()));
    list(cx, found.into_iter().map(|(object, _)| object).filter(|object| *object != this.object()).collect())
}
