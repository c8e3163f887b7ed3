//! The game's state, which the VM owns so that natives can reach it.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::time::SystemTime;

use foldhash::HashSet;
use torus_protocol::client::GumpReply;
use torus_protocol::server::{MenuEntry, TooltipLine};
use torus_terrain::Terrain;
use torus_vm::{Context, Fault, Handle, Host, Symbol, TagScope, Tags};

use super::actions::ticks::Ticks;
use super::client::{Client, Clients};
use super::costs::Costs;
use super::failures::{Failures, one_line};
use super::realm::Realm;
use super::requests::dialogs::Draft;
use super::trial::Trial;
use super::triggers::Trigger;
use super::{ClientId, Settings};
use crate::world::{CharId, News, Notice, Object, World, WorldTime};

pub(crate) struct Shard {
    pub(crate) realm: Realm,
    pub(crate) clients: Clients,
    pub(crate) settings: Settings,
    pub(crate) scratch: Scratch,
    /// Clients whose next request came too soon, by when its turn comes.
    pub(crate) waiting: BTreeSet<(WorldTime, ClientId)>,
    pub(crate) ticks: Ticks,
    pub(super) failures: Failures,
    /// The test that is running, under `torusd test`.
    pub(super) trial: Option<Box<Trial>>,
    pub(super) costs: Costs,
    /// One moment, on the world's clock and in seconds since 1970.
    calendar: (WorldTime, u64),
    /// What an object that cannot have tags of some scope reads.
    no_tags: Tags,
}

/// What lasts only while an event is being handled.
#[derive(Default)]
pub(crate) struct Scratch {
    /// How many scripts are waiting for one that they set off.
    pub(crate) nesting: usize,
    /// Triggers that must not fire again for an object until their action is over.
    pub(crate) under_way: HashSet<(Object, Trigger)>,
    /// Objects that were made, and may still be nowhere.
    pub(crate) newborn: Vec<Object>,
    /// Clients to close.
    pub(crate) dismissed: Vec<ClientId>,
    /// Players whose trades may have changed.
    pub(crate) traders: Vec<CharId>,
    /// Kept for its capacity.
    pub(crate) news: Vec<(News, Notice)>,
    pub(crate) dialog: Option<Draft>,
    pub(crate) reply: Option<GumpReply>,
    pub(crate) tooltip: Option<Vec<TooltipLine>>,
    pub(crate) menu: Option<Vec<MenuEntry>>,
}

impl Shard {
    pub(super) fn new(world: World, terrain: Terrain, settings: Settings) -> Self {
        let since_1970 = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        Self {
            calendar: (world.now(), since_1970.as_secs()),
            realm: Realm { world, terrain, rules: Rc::default(), light: 0, edition: 0 },
            clients: Clients::default(),
            failures: Failures::new(settings.errors_logged),
            costs: Costs::default(),
            settings,
            scratch: Scratch::default(),
            waiting: BTreeSet::new(),
            ticks: Ticks::default(),
            trial: None,
            no_tags: Tags::new(),
        }
    }

    /// Seconds since 1970.
    pub(crate) fn real_time(&self) -> u64 {
        let (clock, seconds) = self.calendar;
        seconds + self.realm.world.now().since(clock).as_secs()
    }

    /// When there is next something to do.
    pub(super) fn next_due(&self) -> Option<WorldTime> {
        let timer = self.realm.world.timers().next().map(|(key, _)| key.due);
        let request = self.waiting.first().map(|(due, _)| *due);
        timer.into_iter().chain(request).chain(self.ticks.next_due()).min()
    }

    /// Closes a player's client once the present event is over.
    pub(crate) fn dismiss(&mut self, player: CharId) {
        self.scratch.dismissed.extend(self.clients.playing(player).map(|client| client.id));
    }
}

#[cold]
fn deleted(owner: Object) -> Fault {
    Fault::new(format!("the script used the tags of {} that has been deleted", owner.kind()))
}

impl Host for Shard {
    fn exists(&self, object: Handle) -> bool {
        self.realm.exists(object.into())
    }

    fn tags(&self, scope: TagScope, owner: Handle) -> Result<&Tags, Fault> {
        let (world, owner) = (&self.realm.world, Object::from(owner));
        let tags = match (scope, owner) {
            (TagScope::Var, _) => world.tags(Object::Serv),
            (TagScope::Tag, _) => world.tags(owner),
            (TagScope::Ctag, Object::Char(player)) => self.clients.playing(player).map(|client| &client.tags),
            (TagScope::Ctag, _) => None,
        };
        tags.or_else(|| world.holds(owner).then_some(&self.no_tags)).ok_or_else(|| deleted(owner))
    }

    fn tags_mut(&mut self, scope: TagScope, owner: Handle) -> Result<&mut Tags, Fault> {
        let owner = if scope == TagScope::Var { Object::Serv } else { owner.into() };
        if scope != TagScope::Ctag {
            return self.realm.world.edit_tags(owner).ok_or_else(|| deleted(owner));
        }
        let client = owner.as_char().and_then(|player| self.clients.playing_mut(player));
        client.map(|client| &mut client.tags).ok_or_else(|| Fault::new("only a player who is logged in has CTAGs"))
    }

    fn definition(&self, object: Handle) -> Result<Option<Symbol>, Fault> {
        let object = Object::from(object);
        if !self.realm.exists(object) {
            return Err(Fault::new(format!("the script called a method of {} that has been deleted", object.kind())));
        }
        Ok(self.realm.definition_name(object))
    }

    fn print(&mut self, line: &str) -> Result<(), Fault> {
        tracing::info!("{}", one_line(line));
        Ok(())
    }
}

/// The shard, as reached through a running VM.
pub(crate) trait Access {
    fn shard(&mut self) -> &mut Shard;

    fn shard_ref(&self) -> &Shard;

    fn realm(&self) -> &Realm {
        &self.shard_ref().realm
    }

    fn world(&self) -> &World {
        &self.realm().world
    }

    fn world_mut(&mut self) -> &mut World {
        &mut self.shard().realm.world
    }

    fn scratch(&mut self) -> &mut Scratch {
        &mut self.shard().scratch
    }

    /// A player's client, with all news told, so that what is sent next finds its objects there.
    fn client(&mut self, player: CharId) -> Option<(&mut Client, &Realm)> {
        let shard = self.shard();
        shard.publish();
        Some((shard.clients.playing_mut(player)?, &shard.realm))
    }
}

impl Access for Context<'_> {
    #[inline]
    fn shard(&mut self) -> &mut Shard {
        self.host_mut()
    }

    #[inline]
    fn shard_ref(&self) -> &Shard {
        self.host()
    }
}
