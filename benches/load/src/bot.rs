//! One player, who never stands still.

use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use tokio::sync::OwnedSemaphorePermit;
use tokio::time::{Instant, MissedTickBehavior, interval_at};
use torus_client::{Event, Place};
use torus_protocol::client::{DropPlace, Speech};
use torus_protocol::{ClientPacket, Direction, Layer, Point, Serial};

use crate::link::{Account, Link};
use crate::tally::Tally;

/// The pace of walking. A bot asks for a step on every beat, unless the last is still unanswered.
const BEAT: Duration = Duration::from_millis(400);

/// In every so many beats it speaks once, picks a fight once, and puts an item down and takes it back.
const ROUND: u32 = 40;

/// One bot in this many reads each packet as it comes. The rest read only when they await a step's
/// answer, which spares the shard's cores some of what real clients do on their own machines.
const LISTENER_IN: u32 = 20;

const LINE: &str = "A fine day for a walk.";

/// It walks a square, with a turn and then this many steps on each side.
const SIDE: u32 = 4;

const TOKEN_GRAPHIC: u16 = 0x1869;

#[derive(Default)]
struct Bot {
    serial: Serial,
    at: Point,
    facing: Direction,
    pack: Serial,
    token: Serial,
    /// The last mobile that came within reach.
    neighbour: Option<Serial>,
    /// It takes a second step halfway through each beat.
    running: bool,
    is_halfway: bool,
    listens: bool,
    beats: u32,
    steps: u32,
    sequence: u8,
    unanswered: Option<(Instant, Direction)>,
}

/// Plays until the future is dropped or the connection fails. `turn` is given up once it has entered.
pub(crate) async fn play(
    shard: SocketAddr,
    account: Account,
    running: bool,
    turn: OwnedSemaphorePermit,
    tally: Arc<Tally>,
) -> Result<()> {
    let mut link = Link::enter(shard, Ipv4Addr::LOCALHOST, &account).await?;
    // Bots are spread over the round and over the beat, as players are.
    let scatter = account.number.wrapping_mul(0x9E37_79B9) >> 16;
    let mut bot = Bot {
        running,
        listens: account.number.is_multiple_of(LISTENER_IN),
        beats: scatter % ROUND,
        steps: scatter % (4 * (SIDE + 1)),
        ..Bot::default()
    };
    link.send(&[ClientPacket::Ping(0)]).await?;
    loop {
        match link.receive().await? {
            Event::Pong(_) => break,
            event => bot.take(event, &tally),
        }
    }
    link.send(&[ClientPacket::Use(bot.pack)]).await?;
    drop(turn);

    let mut beats = interval_at(Instant::now() + BEAT * scatter / (1 << 16), if running { BEAT / 2 } else { BEAT });
    beats.set_missed_tick_behavior(MissedTickBehavior::Skip);
    loop {
        while let Some(event) = link.next_event()? {
            bot.take(event, &tally);
        }
        tokio::select! {
            biased;
            read = link.read(), if bot.listens || bot.unanswered.is_some() => read?,
            _ = beats.tick() => link.send(&bot.act(&tally)).await?,
        }
    }
}

impl Bot {
    fn act(&mut self, tally: &Tally) -> Vec<ClientPacket> {
        self.is_halfway = self.running && !self.is_halfway;
        let mut packets = if self.is_halfway { Vec::new() } else { self.pass_the_time(tally) };
        if self.unanswered.is_none() {
            let direction = Direction::from_code((self.steps / (SIDE + 1) % 4 * 2) as u8);
            packets.push(ClientPacket::Walk { direction, running: self.running, sequence: self.sequence });
            self.steps += 1;
            self.sequence = self.sequence.checked_add(1).unwrap_or(1);
            self.unanswered = Some((Instant::now(), direction));
        }
        packets
    }

    fn pass_the_time(&mut self, tally: &Tally) -> Vec<ClientPacket> {
        self.beats += 1;
        let carry = |place| {
            tally.add(|counts| counts.item_moves += 1);
            vec![ClientPacket::Lift { item: self.token, amount: 1 }, ClientPacket::Drop { item: self.token, place }]
        };
        match (self.beats % ROUND, self.neighbour) {
            (0, _) => {
                tally.note_speaking(self.serial);
                vec![ClientPacket::Speech(Speech { text: LINE.into(), ..Speech::default() })]
            }
            (10, _) => carry(DropPlace::Ground(self.at)),
            (12, _) => carry(DropPlace::Onto(self.pack)),
            (20, Some(neighbour)) => {
                tally.add(|counts| counts.attacks += 1);
                vec![ClientPacket::WarMode(true), ClientPacket::Attack(neighbour)]
            }
            (36, _) => vec![ClientPacket::WarMode(false)],
            _ => Vec::new(),
        }
    }

    fn take(&mut self, event: Event, tally: &Tally) {
        match event {
            Event::Entered { player, at, direction } => (self.serial, self.at, self.facing) = (player, at, direction),
            Event::Placed { at, direction } => (self.at, self.facing, self.sequence) = (at, direction, 0),
            Event::StepAccepted { .. } => {
                let Some((asked, direction)) = self.unanswered.take() else { return };
                tally.add(|counts| counts.steps.note(asked.elapsed()));
                if std::mem::replace(&mut self.facing, direction) == direction {
                    let (east, south) = direction.offset();
                    self.at.x = self.at.x.wrapping_add_signed(east.into());
                    self.at.y = self.at.y.wrapping_add_signed(south.into());
                }
            }
            Event::StepRefused { at, direction, .. } => {
                (self.at, self.facing, self.sequence) = (at, direction, 0);
                self.unanswered.take().inspect(|(asked, _)| tally.add(|counts| counts.steps.note(asked.elapsed())));
                tally.add(|counts| counts.steps_refused += 1);
            }
            Event::Shown(_, worn) => {
                let pack = worn.iter().find(|item| item.place == Place::Worn(self.serial, Layer::BACKPACK));
                self.pack = pack.map_or(self.pack, |pack| pack.serial);
            }
            Event::Contents(items) => {
                self.token = items.iter().find(|item| item.graphic == TOKEN_GRAPHIC).map_or(self.token, |it| it.serial);
            }
            Event::Moved(other) if other.serial != self.serial && is_near(other.at, self.at) => {
                self.neighbour = Some(other.serial);
            }
            Event::Message(said) if self.listens && said.speaker != self.serial && said.text == LINE => {
                tally.note_hearing(said.speaker)
            }
            Event::LiftRefused(_) => tally.add(|counts| counts.lifts_refused += 1),
            _ => {}
        }
    }
}

fn is_near(a: Point, b: Point) -> bool {
    a.x.abs_diff(b.x).max(a.y.abs_diff(b.y)) <= 2
}
