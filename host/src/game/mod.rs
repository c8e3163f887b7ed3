//! The game: what clients may do to the world, what they see of it, and when scripts run.
//!
//! - [`rules`] is what the scripts define, and [`realm`] answers questions about the world in
//!   their light. Neither changes anything.
//! - [`client`] keeps each client's picture of the world true.
//! - [`actions`] change the world and fire triggers, for players and scripts alike.
//! - [`requests`] check what a client asks, and then act.
//!
//! A trigger can move or delete anything, so whatever fires one looks again afterwards.

pub(crate) mod actions;
#[cfg(any(test, fuzzing))]
pub(crate) mod any_order;
pub(crate) mod bits;
pub(crate) mod client;
pub(crate) mod costs;
pub(crate) mod failures;
pub(crate) mod operator;
pub(crate) mod quotas;
pub(crate) mod realm;
pub(crate) mod requests;
#[cfg(feature = "rig")]
pub(crate) mod rig;
pub(crate) mod rules;
pub(crate) mod shard;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod trial;
pub(crate) mod triggers;

use std::fmt;
use std::net::IpAddr;
use std::rc::Rc;
use std::time::Duration;

use torus_protocol::{Batch, ClientPacket, ClientVersion};
use torus_stdlib::game::{ARGN1, ARGN2, ARGN3, ARGS, SERV};
use torus_terrain::{Point, Terrain};
use torus_vm::{Limits, Options, Program, Vm};

use crate::bindings;
use crate::world::{AccountId, Credentials, Object, World, WorldTime};
use actions::{startup, ticks, timers};
pub(crate) use client::Overdue;
use quotas::Quotas;
use requests::{inbox, session};
use rules::Rules;
use shard::{Access, Shard};

/// Names one connection. No two have the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ClientId(pub(crate) u64);

/// What an operator can choose about the game.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) name: String,
    /// Where new characters appear.
    pub(crate) start: Point,
    /// How long a dropped item lies on the ground.
    pub(crate) decay: Duration,
    pub(crate) scripts: Options,
    pub(crate) quotas: Quotas,
    /// How many errors of one line of script are logged in a minute.
    pub(crate) errors_logged: u32,
}

impl Default for Settings {
    fn default() -> Self {
        let limits = Limits { time: Some(Duration::from_millis(100)), ..Limits::default() };
        Self {
            name: "Torus".into(),
            start: Point::new(5445, 1153, 0, 0),
            decay: Duration::from_secs(30 * 60),
            scripts: Options { limits, ..Options::default() },
            quotas: Quotas::default(),
            errors_logged: 20,
        }
    }
}

/// What to do with a connection.
#[derive(Debug)]
pub(crate) enum Output<'a> {
    Packets(&'a Batch),
    /// Send what came before, and then drop it. The game has already forgotten the client.
    Close,
}

/// Why a program cannot be the shard's rules.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ScriptsError(String);

impl fmt::Display for ScriptsError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for ScriptsError {}

/// A running shard, without its I/O. Each method is one event, or a round of them.
///
/// Make and use it on one thread, with a stack of [`torus_vm::STACK_BYTES`].
pub(crate) struct Game {
    vm: Vm,
    /// The world's clock when this game was made.
    started: WorldTime,
}

impl Game {
    pub(crate) fn new(
        world: World,
        terrain: Terrain,
        program: Program,
        settings: Settings,
    ) -> Result<Self, ScriptsError> {
        let mut game = Self::unstarted(world, terrain, program, settings)?;
        game.start();
        Ok(game)
    }

    /// A game in which no script has run yet.
    pub(crate) fn unstarted(
        world: World,
        terrain: Terrain,
        program: Program,
        settings: Settings,
    ) -> Result<Self, ScriptsError> {
        let (started, options) = (world.now(), settings.scripts);
        let vm = Vm::new(program, Shard::new(world, terrain, settings), options, bindings::native);
        let mut game = Self { vm: vm.map_err(|error| ScriptsError(error.to_string()))?, started };
        let mut cx = game.vm.context();
        cx.set_ambient(SERV.slot, Object::Serv.into());
        cx.set_ambient(ARGS.slot, "".into());
        for number in [ARGN1, ARGN2, ARGN3] {
            cx.set_ambient(number.slot, 0.into());
        }
        game.adopt_rules()?;
        Ok(game)
    }

    fn start(&mut self) {
        self.event(startup::start);
    }

    /// Swaps in new scripts. On an error the old ones stay.
    pub(crate) fn reload(&mut self, program: Program) -> Result<(), ScriptsError> {
        let old = Program::clone(self.vm.context().program());
        self.link(program)?;
        // Settings can only be read from the program that is linked.
        if let Err(error) = self.adopt_rules() {
            self.link(old)?;
            return Err(error);
        }
        self.vm.context().shard().announce_new_rules();
        Ok(())
    }

    /// Moves the clock to `elapsed` after the game was made, and does a slice of what is due.
    pub(crate) fn advance(&mut self, elapsed: Duration) {
        let now = self.started.after(elapsed);
        self.event(|cx| advance_to(cx, now));
        self.vm.host_mut::<Shard>().failures.advance(now);
    }

    /// When [`advance`](Self::advance) next has something to do, on its scale.
    pub(crate) fn next_due(&self) -> Option<Duration> {
        self.shard().next_due().map(|due| due.since(self.started))
    }

    /// The account that has a name, in any case.
    pub(crate) fn credentials(&self, name: &str) -> Option<&Credentials> {
        let world = self.world();
        Some(&world.account(world.account_named(name)?)?.credentials)
    }

    /// Makes an account, or replaces its credentials. A ban closes its client.
    pub(crate) fn put_account(&mut self, credentials: Credentials) -> AccountId {
        self.event(|cx| {
            let account = cx.world_mut().put_account(credentials);
            cx.shard().apply_privileges(account);
            account
        })
    }

    /// Admits a client that has proved its right to `account`, in place of any that has it now.
    /// If its version is unknown, it is asked before it enters the world.
    pub(crate) fn connect(&mut self, client: ClientId, account: &str, version: Option<ClientVersion>, address: IpAddr) {
        self.event(|cx| session::connect(cx, client, account, version, address));
    }

    /// Takes a packet from a client that is connected. One that comes too soon waits its turn.
    pub(crate) fn receive(&mut self, client: ClientId, packet: ClientPacket) {
        self.event(|cx| inbox::receive(cx, client, packet));
    }

    pub(crate) fn disconnect(&mut self, client: ClientId) {
        self.event(|cx| session::close(cx, client));
    }

    /// Hands over what clients are to be sent. When many have asked for nothing, their news may be
    /// kept for a later flush.
    pub(crate) fn flush(&mut self, overdue: Overdue, send: impl FnMut(ClientId, Output)) {
        let Shard { clients, realm, .. } = self.vm.host_mut();
        clients.flush(realm.world.now(), overdue, send);
    }

    pub(crate) fn has_news_waiting(&self) -> bool {
        self.shard().clients.has_news_waiting()
    }

    /// Logs everyone out.
    pub(crate) fn shut_down(&mut self) {
        for client in self.shard().clients.ids() {
            self.disconnect(client);
        }
        self.vm.host_mut::<Shard>().failures.end_period();
    }

    pub(crate) fn world(&self) -> &World {
        &self.shard().realm.world
    }

    pub(crate) fn world_mut(&mut self) -> &mut World {
        &mut self.vm.host_mut::<Shard>().realm.world
    }

    fn shard(&self) -> &Shard {
        self.vm.host()
    }

    pub(crate) fn event<T>(&mut self, happen: impl FnOnce(&mut torus_vm::Context) -> T) -> T {
        let mut cx = self.vm.context();
        let outcome = happen(&mut cx);
        actions::settle(&mut cx);
        outcome
    }

    fn link(&mut self, program: Program) -> Result<(), ScriptsError> {
        self.vm.reload(program, bindings::native).map_err(|error| ScriptsError(error.to_string()))
    }

    fn adopt_rules(&mut self) -> Result<(), ScriptsError> {
        let mut cx = self.vm.context();
        let rules = Rules::load(&mut cx).map_err(ScriptsError)?;
        cx.shard().realm.rules = Rc::new(rules);
        costs::start_afresh(&mut cx);
        startup::report_missing_definitions(cx.realm());
        Ok(())
    }
}

/// Moves the clock, and does a slice of what is due.
fn advance_to(cx: &mut torus_vm::Context, now: WorldTime) {
    cx.world_mut().advance_to(now);
    inbox::resume_due(cx);
    timers::fire_due(cx);
    ticks::fire_due(cx);
}
