//! What accounts have.

use torus_vm::{Context, Fault};

use super::call::{list, present};
use super::shard::date;
use crate::game::bits::PLEVEL_OWNER;
use crate::game::shard::Access;
use crate::world::{Account, AccountId, Credentials, Object, Visit};

/// Sphere's number for the expansion that clients are offered.
const MONDAINS_LEGACY: i64 = 5;

natives! { cx;
    get plevel(this: AccountId) { account(cx, this)?.credentials.plevel }
    set plevel(this: AccountId, plevel: u8) {
        if u32::from(plevel) > PLEVEL_OWNER {
            fail!("`plevel` must be from 0 to {PLEVEL_OWNER}, not {plevel}");
        }
        change(cx, this, |credentials| credentials.plevel = plevel)?
    }
    get block(this: AccountId) { account(cx, this)?.credentials.banned }
    set block(this: AccountId, block: bool) { change(cx, this, |credentials| credentials.banned = block)? }
    get jail(this: AccountId) { account(cx, this)?.is_jailed }
    set jail(this: AccountId, jail: bool) { present(cx.world_mut().edit_account(this))?.is_jailed = jail }
    get characters(this: AccountId) {
        list(cx, account(cx, this)?.characters.iter().flatten().map(|id| Object::Char(*id)).collect())?
    }
    get resdisp(_: AccountId) { MONDAINS_LEGACY }
    get firstip(this: AccountId) { address(account(cx, this)?.first_visit.as_ref()) }
    get lastip(this: AccountId) { address(account(cx, this)?.last_visit.as_ref()) }
    get firstconnectdate(this: AccountId) { time(account(cx, this)?.first_visit.as_ref()) }
    get lastconnectdate(this: AccountId) { time(account(cx, this)?.last_visit.as_ref()) }
}

pub(super) fn change(cx: &mut Context, id: AccountId, edit: impl FnOnce(&mut Credentials)) -> Result<(), Fault> {
    edit(&mut present(cx.world_mut().edit_account(id))?.credentials);
    cx.shard().apply_privileges(id);
    Ok(())
}

fn account<'a>(cx: &'a Context, id: AccountId) -> Result<&'a Account, Fault> {
    present(cx.world().account(id))
}

fn address(visit: Option<&Visit>) -> &str {
    visit.map_or("", |visit| &visit.address)
}

fn time(visit: Option<&Visit>) -> String {
    visit.map(|visit| date(visit.time)).unwrap_or_default()
}
