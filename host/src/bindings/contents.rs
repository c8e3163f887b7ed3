//! What a container or a character holds.

use torus_protocol::Layer;
use torus_vm::{Context, Fault, Str, Symbol};

use super::arguments::{ItemType, Thing};
use super::call::{charge, list, present};
use crate::game::actions::life::{self, Removal};
use crate::game::shard::Access;
use crate::world::{CharId, Item, ItemId, Notice, Object};

natives! { cx;
    get topobj(this: Thing) { cx.world().outermost(this.object()) }
    get count(this: Thing) { cx.world().contents(this.object()).len() }
    get contents(this: Thing) {
        list(cx, cx.world().contents(this.object()).iter().map(|id| Object::Item(*id)).collect())?
    }
    get weight(this: Thing) {
        charge_for_search(cx, this)?;
        cx.realm().weight(this.object())
    }
    get gold(this: CharId) {
        charge_for_search(cx, Thing::Char(this))?;
        cx.realm().gold(this)
    }
    verb findcont(this: Thing, position: i64) {
        usize::try_from(position).ok().and_then(|position| cx.world().contents(this.object()).get(position).copied())
    }
    verb findlayer(this: CharId, layer: u8) { cx.world().worn_on(this, Layer(layer)) }
    verb findid(this: Thing, itemdef: Str) {
        let name = Symbol::find(&itemdef);
        find(cx, this, |_, item| name.is_some() && item.definition == name)?
    }
    verb findtype(this: Thing, kind: ItemType) { find(cx, this, |cx, item| cx.realm().kind(item) == kind.0)? }
    verb rescount(this: Thing, itemdef: Str) { total(&stacks(cx, this, &itemdef)?) }
    verb consume(this: Thing, itemdef: Str, amount: Option<u32>) {
        let (stacks, amount) = (stacks(cx, this, &itemdef)?, amount.unwrap_or(1));
        total(&stacks) >= amount.into() && consume(cx, &stacks, amount)?
    }
}

fn charge_for_search(cx: &mut Context, holder: Thing) -> Result<(), Fault> {
    charge(cx, cx.world().descendants(holder.object()).count())
}

fn find(cx: &mut Context, holder: Thing, is_wanted: impl Fn(&Context, &Item) -> bool) -> Result<Option<ItemId>, Fault> {
    let mut seen = 0;
    let items = cx.world().descendants(holder.object()).inspect(|_| seen += 1);
    let found = { items }.find(|id| cx.world().item(*id).is_some_and(|item| is_wanted(cx, item)));
    charge(cx, seen).map(|()| found)
}

/// The holder's belongings of one definition, each with its amount.
fn stacks(cx: &mut Context, holder: Thing, itemdef: &str) -> Result<Vec<(ItemId, u16)>, Fault> {
    charge_for_search(cx, holder)?;
    let Some(name) = Symbol::find(itemdef) else { return Ok(Vec::new()) };
    let items = cx.realm().belongings(holder.object()).filter_map(|id| Some((id, cx.world().item(id)?)));
    Ok(items.filter(|(_, item)| item.definition == Some(name)).map(|(id, item)| (id, item.amount)).collect())
}

fn total(stacks: &[(ItemId, u16)]) -> u64 {
    stacks.iter().map(|(_, amount)| u64::from(*amount)).sum()
}

/// Settles what goes before any trigger runs, and lets none of them save it: it has been paid.
fn consume(cx: &mut Context, stacks: &[(ItemId, u16)], mut owed: u32) -> Result<bool, Fault> {
    let mut emptied = Vec::new();
    for &(id, amount) in stacks {
        if let Some(still_owed) = owed.checked_sub(amount.into()) {
            emptied.push(id);
            owed = still_owed;
        } else {
            present(cx.world_mut().edit_item(id, Notice::AMOUNT))?.amount -= owed as u16;
            break;
        }
    }
    for id in emptied {
        life::destroy(cx, id.into(), Removal::Forced);
    }
    Ok(true)
}
