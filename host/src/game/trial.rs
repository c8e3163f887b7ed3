//! A `TEST` block being run: its players, who act through packets as clients do, and its clock.
//!
//! The test is itself a running script, so each of its actions is a whole event inside that call.

use std::net::Ipv4Addr;
use std::time::Duration;

use foldhash::HashMap;
use torus_client::{Event as Seen, Gump, View};
use torus_protocol::{ClientPacket, ClientVersion, Direction, Serial};
use torus_stdlib::game::SELF;
use torus_vm::{Context, Fault, FunctionId};

use super::actions::settle;
use super::requests::{inbox, session};
use super::shard::{Access, Shard};
use super::{ClientId, Game, Output};
use crate::world::{CharId, Object};

#[derive(Default)]
pub(crate) struct Trial {
    screens: HashMap<ClientId, Screen>,
    /// The latest connection of each player.
    connections: HashMap<CharId, ClientId>,
    /// The first script error that the game has caught, and the test has yet to hear of.
    fault: Option<Fault>,
}

/// What one client has been sent.
#[derive(Default)]
pub(crate) struct Screen {
    pub(crate) view: View,
    /// The lines of messages and dialogs that the test has not forgotten.
    pub(crate) told: Vec<String>,
    pub(crate) cursor: Option<u32>,
    pub(crate) prompt: Option<u32>,
    pub(crate) dialog: Option<Gump>,
    pub(crate) trade: Option<Serial>,
    sequence: u8,
    step: Option<Direction>,
}

impl Trial {
    pub(super) fn note(&mut self, fault: &Fault) {
        self.fault.get_or_insert_with(|| fault.clone());
    }
}

impl Screen {
    /// The request for the next step.
    pub(crate) fn step(&mut self, direction: Direction) -> ClientPacket {
        let sequence = self.sequence;
        (self.sequence, self.step) = (sequence.checked_add(1).unwrap_or(1), Some(direction));
        ClientPacket::Walk { direction, running: false, sequence }
    }

    fn take(&mut self, event: Seen) {
        self.view.apply(&event);
        match event {
            Seen::StepAccepted { .. } => self.step.take().into_iter().for_each(|step| self.view.step(step)),
            Seen::StepRefused { .. } | Seen::Placed { .. } => self.sequence = 0,
            Seen::TargetCursor(id) => self.cursor = Some(id),
            Seen::TradeOpened { own, .. } => self.trade = Some(own),
            Seen::TradeClosed => self.trade = None,
            Seen::Prices(rows) => self.told.extend(rows.iter().map(|(price, name)| format!("{name}: {price}"))),
            Seen::SellList(rows) => self.told.extend(rows.iter().map(|(_, price, name)| format!("{name}: {price}"))),
            Seen::Prompt(id) => self.prompt = Some(id),
            Seen::Message(message) => self.told.push(match message.cliloc {
                Some(cliloc) => format!("#{cliloc} {}", message.text),
                None => message.text,
            }),
            Seen::PartyMessage { text, .. } => self.told.push(text),
            Seen::Gump(gump) => {
                self.told.extend_from_slice(&gump.lines);
                self.dialog = Some(gump);
            }
            _ => {}
        }
    }
}

impl Game {
    /// Starts the game and runs a `TEST` block. An error in any script that it sets off is its failure.
    pub(crate) fn run_test(mut self, test: FunctionId) -> Result<(), Fault> {
        self.vm.host_mut::<Shard>().trial = Some(Box::default());
        self.start();
        let cx = &mut self.vm.context();
        cx.set_ambient(SELF.slot, Object::Serv.into());
        conclude(cx)?;
        let outcome = cx.call(test, &[]);
        conclude(cx).and(outcome).map(drop)
    }
}

/// Makes something happen as an event of its own, after what the test has changed directly.
pub(crate) fn happen<T>(cx: &mut Context, event: impl FnOnce(&mut Context) -> T) -> Result<T, Fault> {
    if cx.shard().trial.is_some() && cx.scratch().nesting > 0 {
        return Err(Fault::new("a test cannot act, wait or listen from inside a trigger"));
    }
    trial(cx)?;
    conclude(cx)?;
    let outcome = event(cx);
    conclude(cx).map(|()| outcome)
}

/// Connects a client to an account, and has it choose or make a character.
pub(crate) fn log_in(cx: &mut Context, account: &str, choice: ClientPacket) -> Result<CharId, Fault> {
    let id = ClientId(trial(cx)?.screens.len() as u64);
    trial(cx)?.screens.insert(id, Screen::default());
    let player = happen(cx, |cx| {
        session::connect(cx, id, account, Some(ClientVersion::NEWEST), Ipv4Addr::LOCALHOST.into());
        inbox::receive(cx, id, choice);
        cx.shard().clients.get(id)?.player()
    })?;
    let player = player.ok_or_else(|| Fault::new(format!("the shard does not let `{account}` in")))?;
    trial(cx)?.connections.insert(player, id);
    Ok(player)
}

/// The connection of a player who is in the world.
pub(crate) fn connection(cx: &mut Context, player: CharId) -> Result<ClientId, Fault> {
    let client = happen(cx, |cx| cx.shard().clients.playing(player).map(|client| client.id))?;
    client.ok_or_else(|| Fault::new(format!("{} is not a player who is logged in", cx.realm().name(player.into()))))
}

/// Has a player's client send a packet.
pub(crate) fn act(cx: &mut Context, player: CharId, packet: ClientPacket) -> Result<(), Fault> {
    let id = connection(cx, player)?;
    happen(cx, |cx| inbox::receive(cx, id, packet))
}

/// What a player has been sent so far.
pub(crate) fn screen<'a>(cx: &'a mut Context, player: CharId) -> Result<&'a mut Screen, Fault> {
    happen(cx, |_| ())?;
    let Trial { screens, connections, .. } = trial(cx)?;
    let screen = connections.get(&player).and_then(|id| screens.get_mut(id));
    screen.ok_or_else(|| Fault::new("only a character from `newplayer` has a screen"))
}

/// Moves the clock on, stopping wherever something is due.
pub(crate) fn wait(cx: &mut Context, time: Duration) -> Result<(), Fault> {
    let end = cx.world().now().after(time);
    while let Some(due) = cx.shard().next_due().filter(|due| *due <= end) {
        cx.meter().charge(1)?;
        happen(cx, |cx| super::advance_to(cx, due))?;
    }
    happen(cx, |cx| cx.world_mut().advance_to(end))
}

fn trial<'a>(cx: &'a mut Context) -> Result<&'a mut Trial, Fault> {
    cx.shard().trial.as_deref_mut().ok_or_else(|| Fault::new("this works only in a TEST block, under `torusd test`"))
}

/// Ends an event, and delivers its packets.
fn conclude(cx: &mut Context) -> Result<(), Fault> {
    settle(cx);
    let Shard { clients, realm, trial: Some(trial), .. } = cx.shard() else { return Ok(()) };
    clients.flush(realm.world.now(), super::Overdue::ALL, |id, output| {
        let Output::Packets(batch) = output else { return };
        for packet in batch.packets() {
            match Seen::decode(packet, batch.version()) {
                Ok(event) => trial.screens.entry(id).or_default().take(event),
                Err(error) => trial.note(&Fault::new(error.to_string())),
            }
        }
    });
    trial.fault.take().map_or(Ok(()), Err)
}
