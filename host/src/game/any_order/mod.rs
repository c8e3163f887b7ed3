//! Players who send well-formed packets in any order, as some bytes dictate, to the default shard.
//!
//! After each move the world must be whole, all that was sent must decode, and no script may have
//! failed. The fuzzer and a seeded test both drive this.

mod choices;
pub(crate) mod invariants;
mod packets;

use std::net::Ipv4Addr;
use std::sync::LazyLock;
use std::time::Duration;

use torus_client::{Event as Seen, Gump, View, new_character};
use torus_compiler::Sources;
use torus_protocol::{ClientPacket, ClientVersion, Serial};
use torus_terrain::Terrain;
use torus_vm::{JitMode, Limits, Options, Program, Symbol, Value};

use self::choices::Choices;
use super::triggers::Event;
use super::{ClientId, Game, Output, Overdue, Settings};
use crate::world::{Credentials, Object, World};

/// Each one's name, level and client.
const PLAYERS: [(&str, u8, ClientVersion); 3] = [
    ("Ann", 1, ClientVersion::NEWEST),
    ("Bob", 1, ClientVersion::OLDEST),
    ("Staff", 7, ClientVersion::new(7, 0, 9, 0)),
];

/// What would take a player far more moves than a run has.
const SHORTCUTS: &str = r#"
[FUNCTION any_order_visit(n, other)] if (other) { p = other.p; }
[FUNCTION any_order_gift(n)]
local all = SERV.definitions("ITEMDEF", "i_");
bounce(SERV.newitem(all[n % lengthOf(all)]));
[FUNCTION any_order_weaken(n)] hits = min(hits, 1);
"#;

static PROGRAM: LazyLock<Program> = LazyLock::new(|| {
    let mut sources = Sources::new();
    crate::DEFAULT_SCRIPTS.iter().for_each(|(name, text)| sources.add(*name, text));
    sources.add("shortcuts.tscp", SHORTCUTS);
    let compilation = torus_compiler::compile(&sources, torus_compiler::Options::default());
    compilation.program.unwrap_or_else(|| panic!("{:?}", compilation.diagnostics))
});

/// Plays `moves` in a new world, and panics if anything is amiss. Call it on a thread with
/// [`torus_vm::STACK_BYTES`] of stack.
pub fn play_in_any_order(moves: &[u8]) {
    let mut choices = Choices::new(moves);
    let limits = Limits { steps: Some(10_000_000), ..Limits::default() };
    let scripts = Options { jit: JitMode::Off, limits, seed: Some(choices.byte().into()) };
    let settings = Settings { scripts, decay: Duration::from_mins(1), ..Settings::default() };
    let game = Game::new(World::default(), Terrain::flat(), PROGRAM.clone(), settings).unwrap();
    let mut table = Table { game, now: Duration::ZERO, seats: Default::default(), connections: 0 };
    for (seat, (name, plevel, version)) in PLAYERS.into_iter().enumerate() {
        table.game.put_account(Credentials { name: name.into(), plevel, ..Credentials::default() });
        table.connect(seat, Some(version));
        table.send(seat, ClientPacket::CreateCharacter(Box::new(new_character(name, version))));
    }
    table.check();
    while !choices.is_empty() {
        table.play(&mut choices);
        table.check();
    }
    table.game.shut_down();
    table.check();
}

struct Table {
    game: Game,
    now: Duration,
    seats: [Seat; PLAYERS.len()],
    connections: u64,
}

/// What one client knows.
#[derive(Default)]
struct Seat {
    client: Option<ClientId>,
    view: View,
    /// The id of its latest cursor or prompt.
    question: u32,
    dialog: Option<Gump>,
    menu: (Serial, Vec<u16>),
    trade_window: Serial,
    /// The latest list of a container's or a vendor's items.
    listed: Vec<Serial>,
    sequence: u8,
}

impl Table {
    fn play(&mut self, choices: &mut Choices<'_>) {
        let seat = choices.below(PLAYERS.len());
        let version = PLAYERS[seat].2;
        match choices.below(32) {
            _ if self.seats[seat].client.is_none() => {
                self.connect(seat, Some(version));
                self.send(seat, ClientPacket::PlayCharacter { slot: 0 });
            }
            0 => self.connect(seat, choices.pick(&[Some(version), None])),
            1 => self.seats[seat].client.take().into_iter().for_each(|client| self.game.disconnect(client)),
            2 => self.game.reload(PROGRAM.clone()).unwrap(),
            3..8 => self.wait(Duration::from_millis(choices.pick(&[100, 500, 500, 1500, 4000, 20_000]))),
            8..11 => self.take_shortcut(seat, choices),
            _ => {
                let packet = packets::choose(choices, &mut self.seats[seat], self.game.world(), version);
                self.send(seat, packet);
            }
        }
    }

    fn connect(&mut self, seat: usize, version: Option<ClientVersion>) {
        self.connections += 1;
        let client = ClientId(self.connections);
        self.seats[seat] = Seat { client: Some(client), ..Seat::default() };
        self.game.connect(client, PLAYERS[seat].0, version, Ipv4Addr::LOCALHOST.into());
    }

    fn send(&mut self, seat: usize, packet: ClientPacket) {
        self.seats[seat].client.inspect(|client| self.game.receive(*client, packet));
    }

    fn wait(&mut self, time: Duration) {
        let end = self.now + time;
        while self.now < end {
            self.now = self.game.next_due().map_or(end, |due| due.max(self.now + Duration::from_millis(50)).min(end));
            self.game.advance(self.now);
        }
    }

    fn take_shortcut(&mut self, seat: usize, choices: &mut Choices<'_>) {
        let world = self.game.world();
        let player = world.find(self.seats[seat].view.player).and_then(Object::as_char);
        let Some(player) = player.filter(|player| world.is_online(*player)) else { return };
        let function = choices.pick(&["any_order_visit", "any_order_visit", "any_order_gift", "any_order_weaken"]);
        let present = Vec::from_iter(world.characters().map(|(id, _)| id).filter(|id| world.presence(*id).is_some()));
        let other = Object::Char(choices.pick(&present));
        let arguments: [Value; 2] = [i64::from(choices.word()).into(), other.into()];
        self.game.event(|cx| Event::on(player).by(player).call(cx, Symbol::new(function), &arguments));
    }

    fn check(&mut self) {
        self.game.flush(Overdue::ALL, |client, output| {
            let seat = self.seats.iter_mut().find(|seat| seat.client == Some(client));
            match (output, seat) {
                (Output::Packets(batch), seat) => {
                    let events = Vec::from_iter(batch.packets().map(|it| Seen::decode(it, batch.version()).unwrap()));
                    seat.into_iter().for_each(|seat| events.iter().for_each(|event| seat.take(event)));
                }
                (Output::Close, seat) => seat.into_iter().for_each(|seat| seat.client = None),
            }
        });
        invariants::assert_whole(self.game.world());
        invariants::assert_clients_match(&self.game);
        let failures = self.game.take_failures();
        assert!(failures.is_empty(), "{failures:#?}");
    }
}

impl Seat {
    fn take(&mut self, event: &Seen) {
        self.view.apply(event);
        match event {
            Seen::StepRefused { .. } | Seen::Placed { .. } => self.sequence = 0,
            Seen::TargetCursor(id) | Seen::Prompt(id) => self.question = *id,
            Seen::Gump(gump) => self.dialog = Some(gump.clone()),
            Seen::ContextMenu { object, entries } => self.menu = (*object, entries.iter().map(|it| it.0).collect()),
            Seen::TradeOpened { own, .. } => self.trade_window = *own,
            Seen::Contents(items) => self.listed = items.iter().map(|item| item.serial).collect(),
            Seen::SellList(rows) => self.listed = rows.iter().map(|row| row.0).collect(),
            _ => {}
        }
    }
}

#[cfg(test)]
#[test]
fn no_order_of_packets_breaks_the_default_shard() {
    for seed in 0..4 {
        println!("seed {seed}");
        let mut random = torus_vm::Random::new(seed);
        let moves = Vec::from_iter((0..1500).map(|_| random.between(0, 255) as u8));
        let play = move || play_in_any_order(&moves);
        std::thread::Builder::new().stack_size(torus_vm::STACK_BYTES).spawn(play).unwrap().join().unwrap();
    }
}
