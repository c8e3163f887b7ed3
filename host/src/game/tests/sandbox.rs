//! A game with a clock that the test moves, and clients that decode what they are sent.

use std::collections::VecDeque;
use std::net::Ipv4Addr;
use std::time::Duration;

pub(crate) use torus_client::{Event as Seen, Place as SeenAt, View, new_character};
use torus_compiler::{Format, Sources};
pub(crate) use torus_protocol::client::{DropPlace, Speech};
pub(crate) use torus_protocol::{ClientPacket, ClientVersion, Direction, Serial};
use torus_terrain::Terrain;
use torus_vm::{JitMode, Limits, Options, Program, Symbol, Value};

use super::log;
use crate::game::triggers::Event;
use crate::game::{ClientId, Game, Output, Overdue, Settings};
use crate::world::{Credentials, Object, World};

pub(crate) const SECOND: Duration = Duration::from_secs(1);

/// Every script can `note` what happens, for [`Sandbox::notes`].
const NOTES: &str = "[FUNCTION note(what)]\nVAR.notes = (VAR.notes ? VAR.notes : {}) + {toString(what)};";

/// The point that lies some tiles from where new characters start.
pub(crate) fn near(east: i16, south: i16) -> torus_protocol::Point {
    let start = Settings::default().start;
    torus_protocol::Point::new(start.x.wrapping_add_signed(east), start.y.wrapping_add_signed(south), 0)
}

/// The script may be indented.
pub(crate) fn compile(script: &str) -> Program {
    let script = script.lines().map(str::trim_start).collect::<Vec<_>>().join("\n");
    let mut sources = Sources::new();
    sources.add("test.tscp", script);
    sources.add("notes.tscp", NOTES);
    let compilation = torus_compiler::compile(&sources, torus_compiler::Options::default());
    compilation.program.unwrap_or_else(|| {
        let mut report = Vec::new();
        torus_compiler::render(&compilation.diagnostics, &sources, Format::Human, &mut report).unwrap();
        panic!("{}", String::from_utf8_lossy(&report))
    })
}

/// The default settings, but with limits and dice that are the same on every machine.
pub(crate) fn settings() -> Settings {
    let limits = Limits { steps: Some(200_000), ..Limits::default() };
    Settings { scripts: Options { jit: JitMode::Off, limits, seed: Some(1) }, ..Settings::default() }
}

/// Dropping it fails the test if a warning or an error was logged and not taken with [`Self::log`].
pub(crate) struct Sandbox {
    pub(crate) game: Game,
    now: Duration,
    /// By [`ClientId`].
    screens: Vec<Screen>,
}

#[derive(Default)]
struct Screen {
    view: View,
    unread: Vec<Seen>,
    is_closed: bool,
    sequence: u8,
    /// The steps that have not been answered.
    steps: VecDeque<Direction>,
}

impl Sandbox {
    pub(crate) fn new(script: &str) -> Self {
        Self::with(script, World::default(), Terrain::flat(), settings())
    }

    pub(crate) fn with(script: &str, world: World, terrain: Terrain, settings: Settings) -> Self {
        log::take();
        Self {
            game: Game::new(world, terrain, compile(script), settings).unwrap(),
            now: Duration::ZERO,
            screens: Vec::new(),
        }
    }

    /// Starts again with the world as it is, as after a crash.
    pub(crate) fn restart(&mut self, script: &str) {
        let mut world = std::mem::take(self.game.world_mut());
        for player in world.characters().map(|(id, _)| id).collect::<Vec<_>>() {
            world.set_online(player, false);
        }
        self.game = Game::new(world, Terrain::flat(), compile(script), settings()).unwrap();
        self.now = Duration::ZERO;
    }

    /// Brings a client to the character list.
    pub(crate) fn connect(&mut self, account: &str, version: Option<ClientVersion>) -> ClientId {
        if self.game.credentials(account).is_none() {
            self.game.put_account(Credentials { name: account.into(), plevel: 1, ..Credentials::default() });
        }
        let who = ClientId(self.screens.len() as u64);
        self.screens.push(Screen::default());
        self.game.connect(who, account, version, Ipv4Addr::LOCALHOST.into());
        self.deliver();
        who
    }

    /// Brings a player into the world, with a new character unless the account has one.
    pub(crate) fn join(&mut self, name: &str) -> ClientId {
        let who = self.connect(name, Some(ClientVersion::NEWEST));
        let has_one = self.seen(who).iter().any(|it| matches!(it, Seen::Characters(names) if !names[0].is_empty()));
        let create = ClientPacket::CreateCharacter(Box::new(new_character(name, ClientVersion::NEWEST)));
        self.send(who, if has_one { ClientPacket::PlayCharacter { slot: 0 } } else { create });
        who
    }

    pub(crate) fn leave(&mut self, who: ClientId) {
        self.game.disconnect(who);
        self.deliver();
    }

    pub(crate) fn send(&mut self, who: ClientId, packet: ClientPacket) {
        self.game.receive(who, packet);
        self.deliver();
    }

    /// Lets time pass, stopping wherever the game has something due.
    pub(crate) fn wait(&mut self, time: Duration) {
        let end = self.now + time;
        while let Some(due) = self.game.next_due().filter(|due| *due <= end) {
            self.now = self.now.max(due);
            self.game.advance(self.now);
        }
        self.now = end;
        self.game.advance(end);
        self.deliver();
    }

    pub(crate) fn say(&mut self, who: ClientId, text: &str) {
        self.send(who, ClientPacket::Speech(Speech { text: text.into(), ..Speech::default() }));
    }

    /// Asks for one step or turn, without waiting.
    pub(crate) fn step(&mut self, who: ClientId, direction: Direction) {
        let screen = self.screen(who);
        let sequence = screen.sequence;
        screen.sequence = sequence.checked_add(1).unwrap_or(1);
        screen.steps.push_back(direction);
        self.send(who, ClientPacket::Walk { direction, running: false, sequence });
    }

    /// Turns if need be, and asks for some steps at a walking pace.
    pub(crate) fn walk(&mut self, who: ClientId, direction: Direction, steps: usize) {
        for _ in 0..steps + usize::from(self.view(who).direction != direction) {
            self.step(who, direction);
            self.wait(Duration::from_millis(400));
        }
    }

    /// Waits long enough to lift again, and asks to.
    pub(crate) fn lift(&mut self, who: ClientId, item: Serial, amount: u16) {
        self.wait(SECOND / 2);
        self.send(who, ClientPacket::Lift { item, amount });
    }

    pub(crate) fn drag(&mut self, who: ClientId, item: Serial, amount: u16, place: DropPlace) {
        self.lift(who, item, amount);
        self.send(who, ClientPacket::Drop { item, place });
    }

    /// Calls a script's function with the player as `SELF` and `SRC`.
    pub(crate) fn try_call(&mut self, who: ClientId, function: &str) -> Result<Value, String> {
        let player = self.game.world().find(self.serial(who)).and_then(Object::as_char).expect("the player exists");
        let call = |cx: &mut torus_vm::Context| cx.call_named(Symbol::new(function), &[]);
        let outcome = self.game.event(|cx| Event::on(player).by(player).run(cx, call));
        self.deliver();
        outcome.map_err(|fault| fault.to_string())
    }

    #[track_caller]
    pub(crate) fn call(&mut self, who: ClientId, function: &str) -> Value {
        self.try_call(who, function).unwrap_or_else(|fault| panic!("{fault}"))
    }

    /// The serial of the object in a VAR.
    #[track_caller]
    pub(crate) fn var(&self, name: &str) -> Serial {
        let value = self.game.world().tags(Object::Serv).and_then(|vars| vars.get(Symbol::new(name)));
        Object::from(value.and_then(Value::as_object).expect("the VAR holds an object")).serial()
    }

    /// The strings in `VAR.notes`, which it empties.
    pub(crate) fn notes(&mut self) -> Vec<String> {
        let vars = self.game.world_mut().edit_tags(Object::Serv).unwrap();
        let notes = vars.get(Symbol::new("notes")).and_then(Value::as_str_vec).cloned().unwrap_or_default();
        vars.set(Symbol::new("notes"), Value::NULL);
        notes.iter().map(|note| note.to_string()).collect()
    }

    /// What a client has been sent since it was last asked.
    pub(crate) fn seen(&mut self, who: ClientId) -> Vec<Seen> {
        std::mem::take(&mut self.screen(who).unread)
    }

    /// As [`seen`](Self::seen), but only the texts of messages.
    pub(crate) fn heard(&mut self, who: ClientId) -> Vec<String> {
        self.seen(who)
            .into_iter()
            .filter_map(|it| if let Seen::Message(it) = it { Some(it.text) } else { None })
            .collect()
    }

    pub(crate) fn view(&self, who: ClientId) -> &View {
        &self.screens[who.0 as usize].view
    }

    pub(crate) fn serial(&self, who: ClientId) -> Serial {
        self.view(who).player
    }

    pub(crate) fn is_closed(&self, who: ClientId) -> bool {
        self.screens[who.0 as usize].is_closed
    }

    /// The warnings and errors since it was last asked.
    pub(crate) fn log(&mut self) -> Vec<String> {
        log::take()
    }

    pub(crate) fn deliver(&mut self) {
        self.game.flush(Overdue::ALL, |who, output| {
            let screen = &mut self.screens[who.0 as usize];
            assert!(!screen.is_closed, "a closed client was sent {output:?}");
            match output {
                Output::Packets(batch) => {
                    batch.packets().for_each(|packet| screen.take(Seen::decode(packet, batch.version()).unwrap()));
                }
                Output::Close => screen.is_closed = true,
            }
        });
    }

    fn screen(&mut self, who: ClientId) -> &mut Screen {
        &mut self.screens[who.0 as usize]
    }
}

impl Drop for Sandbox {
    fn drop(&mut self) {
        let log = log::take();
        assert!(log.is_empty() || std::thread::panicking(), "the game logged {log:#?}");
    }
}

impl Screen {
    fn take(&mut self, event: Seen) {
        match event {
            Seen::StepAccepted { .. } => self.steps.pop_front().into_iter().for_each(|step| self.view.step(step)),
            Seen::StepRefused { .. } | Seen::Placed { .. } => (self.sequence, self.steps) = (0, VecDeque::new()),
            Seen::Moved(mobile) => assert!(
                mobile.serial == self.view.player || self.view.mobiles.contains_key(&mobile.serial),
                "a client was told to move a mobile that it does not know"
            ),
            _ => {}
        }
        self.view.apply(&event);
        self.unread.push(event);
    }
}
