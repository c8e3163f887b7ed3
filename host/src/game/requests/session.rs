//! From the character list into the world, and out again.

use std::net::IpAddr;

use torus_protocol::server::{
    AskVersion, CHARACTER_SLOTS, CharacterList, CharacterListUpdate, City, DeleteRefused, EnterRefused, Features,
    LoginRefused,
};
use torus_protocol::{Batch, ClientVersion, Cliloc, Facet};
use torus_vm::Context;

use super::{dragging, looking, trading};
use crate::game::ClientId;
use crate::game::actions::life::{self, Removal};
use crate::game::actions::{moving, ticks};
use crate::game::client::Client;
use crate::game::failures::one_line;
use crate::game::realm::on_screen;
use crate::game::shard::{Access, Shard};
use crate::game::triggers::{Event, Trigger};
use crate::world::{AccountId, CharId, Notice, Visit, World};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    /// At the character list.
    Choosing {
        has_version: bool,
    },
    /// It has chosen, but the world cannot be drawn until its version is known.
    AskedVersion(CharId),
    Playing(CharId),
}

pub(in crate::game) fn connect(
    cx: &mut Context,
    id: ClientId,
    name: &str,
    version: Option<ClientVersion>,
    from: IpAddr,
) {
    let world = cx.world();
    let is_welcome = |account: &AccountId| world.account(*account).is_some_and(|it| !it.credentials.banned);
    let Some(account) = world.account_named(name).filter(is_welcome) else {
        let mut refusal = Batch::new(version.unwrap_or(ClientVersion::OLDEST));
        refusal.push(&LoginRefused::Blocked);
        return cx.shard().clients.close(id, refusal);
    };
    if let Some(earlier) = cx.shard().clients.of_account(account) {
        expel(cx, earlier, "its account logged in again");
    }
    let visit = Visit { time: cx.shard().real_time(), address: from.to_string() };
    let Shard { realm, clients, settings, .. } = cx.shard();
    if let Some(account) = realm.world.edit_account(account) {
        account.first_visit.get_or_insert_with(|| visit.clone());
        account.last_visit = Some(visit);
    }
    clients.insert(Client::new(id, account, version));
    let Some(client) = clients.get_mut(id) else { return };
    let (at, facet) = (on_screen(settings.start), Facet(settings.start.facet));
    client.send(&Features::MONDAINS_LEGACY);
    client.send(&CharacterList {
        names: &character_names(&realm.world, account),
        cities: &[City { name: &settings.name, building: "The start", at, facet, description: Cliloc(0) }],
        flags: CharacterList::CONTEXT_MENUS | CharacterList::TOOLTIPS | CharacterList::ELVES,
    });
}

fn character_names(world: &World, account: AccountId) -> [&str; CHARACTER_SLOTS] {
    std::array::from_fn(|slot| match in_slot(world, account, slot as u32).and_then(|id| world.character(id)) {
        // An empty name would show the slot as free.
        Some(character) if character.name.is_empty() => "Nameless",
        Some(character) => &character.name,
        None => "",
    })
}

fn in_slot(world: &World, account: AccountId, slot: u32) -> Option<CharId> {
    *world.account(account)?.characters.get(slot as usize)?
}

/// The account of a client that is at the character list.
pub(super) fn choosing(cx: &Context, id: ClientId) -> Option<AccountId> {
    let client = cx.shard_ref().clients.get(id)?;
    matches!(client.stage, Stage::Choosing { .. }).then_some(client.account)
}

pub(super) fn choose(cx: &mut Context, id: ClientId, slot: u32) -> Option<()> {
    match in_slot(cx.world(), choosing(cx, id)?, slot) {
        Some(player) => enter(cx, id, player),
        None => turn_away(cx, id, EnterRefused::NoSuchCharacter),
    }
}

pub(super) fn turn_away(cx: &mut Context, id: ClientId, why: EnterRefused) -> Option<()> {
    cx.shard().clients.get_mut(id)?.send(&why);
    None
}

pub(super) fn delete(cx: &mut Context, id: ClientId, slot: u32) -> Option<()> {
    let account = choosing(cx, id)?;
    let doomed = in_slot(cx.world(), account, slot);
    if let Some(doomed) = doomed {
        life::destroy(cx, doomed.into(), Removal::Forced);
    }
    let Shard { realm, clients, .. } = cx.shard();
    let client = clients.get_mut(id)?;
    match doomed {
        Some(_) => client.send(&CharacterListUpdate(&character_names(&realm.world, account))),
        None => client.send(&DeleteRefused::NoSuchCharacter),
    }
    Some(())
}

/// The first version that a client tells stands: packets have been laid out by it.
pub(super) fn learn_version(cx: &mut Context, id: ClientId, version: ClientVersion) -> Option<()> {
    let client = cx.shard().clients.get_mut(id)?;
    let chosen = match client.stage {
        Stage::Choosing { has_version: false } => None,
        Stage::AskedVersion(player) => Some(player),
        _ => return None,
    };
    client.out.set_version(version);
    client.stage = Stage::Choosing { has_version: true };
    enter(cx, id, chosen?)
}

pub(super) fn enter(cx: &mut Context, id: ClientId, player: CharId) -> Option<()> {
    if !cx.world().holds(player.into()) {
        return turn_away(cx, id, EnterRefused::CouldNotAttach);
    }
    let shard = cx.shard();
    let client = shard.clients.get_mut(id)?;
    if client.stage == (Stage::Choosing { has_version: false }) {
        client.stage = Stage::AskedVersion(player);
        client.send(&AskVersion);
        return Some(());
    }
    // The operator may have changed the maps since the character was last here.
    if !shard.realm.world.position(player).is_some_and(|at| shard.realm.terrain.contains(at)) {
        shard.realm.world.place_char(player, shard.settings.start, Notice::NONE);
    }
    shard.realm.world.set_online(player, true);
    shard.publish();
    shard.clients.attach(id, player);
    tracing::info!("{} entered the world", describe(shard, id)?);
    if shard.clients.get_mut(id)?.show_world(&shard.realm, player).is_none() {
        expel(cx, id, "the starting point is on a facet that does not exist");
        return None;
    }
    looking::send_stat_locks(cx, player);
    ticks::after_arrival(cx.shard(), player);
    moving::announce_crossing(cx, player, None, cx.world().presence(player));
    Event::on(player).by(player).fire(cx, Trigger::Login);
    Some(())
}

/// Closes a client for a reason that the log should have.
pub(in crate::game) fn expel(cx: &mut Context, id: ClientId, why: &str) {
    if let Some(who) = describe(cx.shard_ref(), id) {
        tracing::info!("closing the connection of {who}: {why}");
    }
    close(cx, id);
}

pub(crate) fn close(cx: &mut Context, id: ClientId) {
    if let Some(player) = cx.shard().clients.get(id).and_then(Client::player) {
        dragging::put_back(cx, player);
        trading::cancel(cx, player);
        Event::on(player).by(player).fire(cx, Trigger::Logout);
        moving::announce_crossing(cx, player, cx.world().presence(player), None);
        trading::abandon(cx, player);
        let shard = cx.shard();
        shard.publish();
        tracing::info!("{} left the world", describe(shard, id).unwrap_or_default());
        shard.realm.world.set_online(player, false);
        shard.ticks.forget(player);
    }
    cx.shard().clients.remove(id);
}

fn describe(shard: &Shard, id: ClientId) -> Option<String> {
    let client = shard.clients.get(id)?;
    let account = shard.realm.name(crate::world::Object::Account(client.account));
    Some(one_line(&match client.player() {
        Some(player) => format!("{} (account {account})", shard.realm.name(player.into())),
        None => format!("account {account}"),
    }))
}
