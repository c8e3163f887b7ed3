//! A game with one player and no sockets, for benchmarks. It is no part of the crate's API.

use std::net::Ipv4Addr;

use torus_protocol::{ClientPacket, ClientVersion};
use torus_terrain::Terrain;
use torus_vm::{Program, Symbol, Value};

use super::triggers::{Event, Trigger};
use super::{ClientId, Game, Settings};
use crate::world::{CharId, Credentials, World};

/// It has a shard's default limits and JIT, and needs a thread with [`torus_vm::STACK_BYTES`].
pub struct Rig {
    game: Game,
    player: CharId,
}

impl Rig {
    pub fn new(program: Program, name: &str) -> Result<Self, String> {
        let game = Game::new(World::default(), Terrain::flat(), program, Settings::default());
        let (mut game, client) = (game.map_err(|error| error.to_string())?, ClientId(0));
        game.put_account(Credentials { name: name.into(), plevel: 1, ..Credentials::default() });
        game.connect(client, name, Some(ClientVersion::NEWEST), Ipv4Addr::LOCALHOST.into());
        game.receive(
            client,
            ClientPacket::CreateCharacter(torus_client::new_character(name, ClientVersion::NEWEST).into()),
        );
        let player = game.world().characters().next().ok_or("the character was refused")?.0;
        Ok(Self { game, player })
    }

    /// Fires the player's `@GetHit` with each blow as `ARGN1`, and counts the times that it returns 1.
    pub fn strike(&mut self, blows: impl Iterator<Item = i64>) -> usize {
        let player = self.player;
        self.game.event(|cx| {
            blows.filter(|blow| Event::on(player).by(player).numbers([*blow]).fire(cx, Trigger::GetHit)).count()
        })
    }

    pub fn call(&mut self, function: &str) -> Result<Value, String> {
        let player = self.player;
        let outcome = self.game.event(|cx| Event::on(player).run(cx, |cx| cx.call_named(Symbol::new(function), &[])));
        outcome.map_err(|fault| fault.to_string())
    }

    pub fn reload(&mut self, program: Program) -> Result<(), String> {
        self.game.reload(program).map_err(|error| error.to_string())
    }

    pub fn has_native_code(&self) -> bool {
        self.game.vm.tiers().compiled > 0
    }
}
