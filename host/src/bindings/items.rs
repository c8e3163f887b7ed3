//! What items have.

use torus_protocol::Graphic;
use torus_protocol::server::Spellbook;
use torus_terrain::Point;
use torus_vm::{Context, Fault, Str, Symbol};

use super::arguments::{Coordinates, ItemType, Thing};
use super::call::present;
use crate::game::actions::life::{self, Removal};
use crate::game::actions::placing;
use crate::game::quotas;
use crate::game::requests::{books, using};
use crate::game::shard::Access;
use crate::game::triggers::source;
use crate::world::{Id, Item, ItemExtra, ItemId, Misplaced, Notice, Object, Place};

natives! { cx;
    get amount(this: ItemId) { item(cx, this)?.amount }
    set amount(this: ItemId, amount: u16) {
        match amount {
            0 => life::destroy(cx, this.into(), Removal::Forced),
            _ => edit(cx, this, Notice::AMOUNT)?.amount = amount,
        }
    }
    get cont(this: ItemId) { cx.world().place(this).and_then(Place::parent) }
    set cont(this: ItemId, cont: Thing) { put_into(cx, this, cont)? }
    get layer(this: ItemId) {
        match cx.world().place(this) {
            Some(Place::Worn { layer, .. }) => layer.0,
            _ => cx.realm().layer_for(this).map_or(0, |layer| layer.0),
        }
    }
    get r#type(this: ItemId) { cx.realm().kind(item(cx, this)?).name() }
    set r#type(this: ItemId, value: ItemType) {
        edit(cx, this, Notice::STATUS | Notice::TOOLTIP)?.extra_mut().kind = Some(value.0)
    }
    get attr(this: ItemId) { item(cx, this)?.attr }
    set attr(this: ItemId, attr: u32) {
        edit(cx, this, Notice::LOOK)?.attr = attr;
        placing::resume_decay(cx, this)
    }
    get baseweight(this: ItemId) { cx.realm().unit_weight(item(cx, this)?) }
    set baseweight(this: ItemId, value: u32) { edit(cx, this, Notice::STATUS)?.extra_mut().weight = Some(value) }
    get value(this: ItemId) { cx.realm().rules.item_def(item(cx, this)?).value }

    get more1(this: ItemId) { extra(cx, this, |extra| extra.more1) }
    set more1(this: ItemId, value: i64) { edit(cx, this, Notice::NONE)?.extra_mut().more1 = value }
    get more2(this: ItemId) { extra(cx, this, |extra| extra.more2) }
    set more2(this: ItemId, value: i64) { edit(cx, this, Notice::NONE)?.extra_mut().more2 = value }
    get morep(this: ItemId) { Some(extra(cx, this, |extra| extra.morep)) }
    set morep(this: ItemId, value: Coordinates) {
        edit(cx, this, Notice::NONE)?.extra_mut().morep = value.over(Point::default())
    }
    get link(this: ItemId) { extra(cx, this, |extra| extra.link).map(Object::from).filter(|it| cx.realm().exists(*it)) }
    set link(this: ItemId, link: Option<Object>) {
        edit(cx, this, Notice::NONE)?.extra_mut().link = link.map(Object::handle)
    }
    get book(this: ItemId) { books::printed_text(cx.realm(), item(cx, this)?) }
    set book(this: ItemId, name: Str) {
        let book = Symbol::find(&name).filter(|name| cx.realm().rules.books.contains_key(name));
        if book.is_none() && !name.is_empty() {
            fail!("there is no BOOK `{name}`");
        }
        let extra = edit(cx, this, Notice::NONE)?.extra_mut();
        (extra.book, extra.writing) = (book, None);
    }

    verb dupe(this: ItemId) {
        quotas::admit_item(cx, present(cx.world().item(this))?.definition)?;
        let copy = present(life::duplicate(cx, this))?;
        match present(cx.world().place(this))? {
            Place::Nowhere => {}
            place @ Place::Ground(_) => placing::relocate(cx, copy, place)?,
            Place::Inside { container, .. } => placing::relocate(cx, copy, placing::somewhere_in(container, copy))?,
            Place::Worn { wearer: owner, .. } | Place::Held { holder: owner } => placing::stow(cx, owner, copy)?,
        }
        copy
    }
    verb showspells(this: ItemId, spells: i64) {
        let graphic = Graphic(item(cx, this)?.graphic);
        if let Some((client, realm)) = source(cx).and_then(|player| cx.client(player))
            && client.is_shown(realm, this.into())
        {
            // A client may not have been sent what is in its player's backpack.
            client.show(realm, this.into());
            client.send(&Spellbook { book: this.serial(), graphic, spells: spells as u64 });
        }
    }
    verb open(this: ItemId) { _ = source(cx).and_then(|player| using::open(cx, player, this)) }
}

impl From<Misplaced> for Fault {
    fn from(why: Misplaced) -> Self {
        Self::new(format!("the item cannot go there: {why}"))
    }
}

pub(super) fn put_into(cx: &mut Context, id: ItemId, holder: Thing) -> Result<(), Fault> {
    match holder {
        Thing::Char(receiver) => _ = placing::give(cx, receiver, id)?,
        Thing::Item(container) if cx.realm().is_container(container) => {
            placing::move_item(cx, id, placing::somewhere_in(container, id))?;
        }
        Thing::Item(other) => {
            fail!("the item cannot go there: \"{}\" is not a container", cx.realm().name(other.into()))
        }
    }
    Ok(())
}

#[inline]
fn item<'a>(cx: &'a Context, id: ItemId) -> Result<&'a Item, Fault> {
    present(cx.world().item(id))
}

fn edit<'a>(cx: &'a mut Context, id: ItemId, notice: Notice) -> Result<&'a mut Item, Fault> {
    present(cx.world_mut().edit_item(id, notice))
}

fn extra<T: Default>(cx: &Context, id: ItemId, field: impl FnOnce(&ItemExtra) -> T) -> T {
    cx.world().item(id).and_then(Item::extra).map(field).unwrap_or_default()
}
