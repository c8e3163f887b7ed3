//! What the operator's console and status page see of the game, and do to it.

use torus_terrain::Point;
use torus_vm::{FunctionId, Meter, Program};

use super::costs::{self, Cost};
use super::failures::Failure;
use super::requests::session;
use super::shard::{Access, Shard};
use super::triggers::Event;
use super::{ClientId, Game};
use crate::bindings;
use crate::world::Object;

/// An account that is logged in.
#[derive(Clone, Debug)]
pub(crate) struct Visitor {
    pub(crate) client: ClientId,
    pub(crate) account: String,
    pub(crate) plevel: u8,
    pub(crate) address: String,
    /// When it logged in, in seconds since 1970.
    pub(crate) since: u64,
    /// Its name and place, unless the client is still at the character list.
    pub(crate) character: Option<(String, Point)>,
}

impl Game {
    /// In the order that they connected.
    pub(crate) fn visitors(&self) -> Vec<Visitor> {
        let Shard { realm, clients, .. } = self.shard();
        let describe = |id| {
            let client = clients.get(id)?;
            let account = realm.world.account(client.account)?;
            let visit = account.last_visit.as_ref()?;
            let character = |player| Some((realm.name(Object::Char(player)).into(), realm.world.position(player)?));
            Some(Visitor {
                client: id,
                account: account.credentials.name.clone(),
                plevel: account.credentials.plevel,
                address: visit.address.clone(),
                since: visit.time,
                character: client.player().and_then(character),
            })
        };
        clients.ids().into_iter().filter_map(describe).collect()
    }

    pub(crate) fn player_count(&self) -> usize {
        self.shard().clients.player_count()
    }

    /// Shows every player a system message, and says how many they are.
    pub(crate) fn broadcast(&mut self, text: &str) -> usize {
        let clients = &mut self.vm.host_mut::<Shard>().clients;
        for player in clients.players() {
            clients.playing_mut(player).into_iter().for_each(|client| client.tell(text));
        }
        clients.player_count()
    }

    pub(crate) fn kick(&mut self, client: ClientId) {
        self.event(|cx| {
            cx.shard().clients.get_mut(client).into_iter().for_each(|it| it.tell("You have been disconnected."));
            session::expel(cx, client, "the operator kicked it");
        });
    }

    /// Runs a function of a program that is not the game's, with `SERV` as `SELF`, and shows its result.
    pub(crate) fn evaluate(&mut self, guest: Program, function: FunctionId) -> Result<String, String> {
        let outcome = self.event(|cx| {
            costs::excuse_next_call(cx);
            let value = Event::on(Object::Serv).run(cx, |cx| cx.call_guest(guest, function, bindings::native))?;
            if let Some(object) = value.as_object().map(Object::from).filter(|object| cx.realm().exists(*object)) {
                return Ok(format!("{}: {}", object.kind(), cx.realm().label(object)));
            }
            value.repr(&mut Meter::new(cx.shard_ref().settings.scripts.limits)).map(|text| text.to_string())
        });
        outcome.map_err(|fault| fault.to_string())
    }

    pub(crate) fn costliest(&mut self, count: usize) -> Vec<Cost> {
        costs::costliest(&self.vm.context(), count)
    }

    /// How many functions and loops have native code.
    pub(crate) fn native_count(&self) -> usize {
        self.vm.tiers().compiled
    }

    /// How many script errors there have been in all.
    pub(crate) fn failure_count(&self) -> u64 {
        self.shard().failures.total
    }

    /// The lines of script that have failed since this was last called.
    pub(crate) fn take_failures(&mut self) -> Vec<Failure> {
        self.vm.host_mut::<Shard>().failures.take_recent()
    }
}
