//! The task that writes to every client who has logged in.
//!
//! The world hands it all the packets of a tick in one piece, and it writes them without ever
//! waiting for a socket. That costs far less than waking a task for each client.

use std::collections::VecDeque;
use std::mem;
use std::sync::Arc;
use std::time::Duration;

use foldhash::{HashMap, HashSet};
use tokio::sync::{mpsc, oneshot};
use tokio::time::{Instant, sleep_until};
use torus_protocol::{Batch, ClientVersion};

use super::connection::{Ending, FAREWELL, Outgoing};
use super::traffic::Traffic;
use crate::ClientId;

/// How many rounds may wait for the sender before the world does.
const MOST_ROUNDS: usize = 64;

/// How soon a socket that is full is tried again.
const RETRY: Duration = Duration::from_millis(5);

/// The world's end. Dropping it closes every connection, after what has been posted.
pub(crate) struct Outbox {
    round: Round,
    rounds: mpsc::Sender<Round>,
}

/// The way to one client. Dropping it closes the connection.
pub(crate) struct Wire {
    outgoing: Outgoing,
    /// What the socket has had no room for.
    unsent: VecDeque<u8>,
    closing_by: Option<Instant>,
    ended: oneshot::Sender<Ending>,
}

struct Round {
    orders: Vec<(ClientId, Order)>,
    packets: Batch,
}

enum Order {
    Open(Box<Wire>),
    /// So many of the round's packets.
    Send(usize),
    Close,
}

struct Sender {
    wires: HashMap<ClientId, Box<Wire>>,
    /// Those with unsent bytes.
    blocked: HashSet<ClientId>,
    most_unsent: usize,
    encoded: Vec<u8>,
    traffic: Arc<Traffic>,
}

impl Outbox {
    /// Starts the sender. It must be called within the runtime.
    pub(super) fn new(most_unsent: usize, traffic: Arc<Traffic>) -> Self {
        let (rounds, queue) = mpsc::channel(MOST_ROUNDS);
        let (wires, blocked, encoded) = Default::default();
        tokio::spawn(Sender { wires, blocked, most_unsent, encoded, traffic }.run(queue));
        Self { round: Round::default(), rounds }
    }

    pub(crate) fn open(&mut self, client: ClientId, wire: Box<Wire>) {
        self.round.orders.push((client, Order::Open(wire)));
    }

    pub(crate) fn send(&mut self, client: ClientId, batch: &Batch) {
        self.round.orders.push((client, Order::Send(batch.len())));
        self.round.packets.append(batch);
    }

    pub(crate) fn close(&mut self, client: ClientId) {
        self.round.orders.push((client, Order::Close));
    }

    /// Hands the sender all since the last time.
    pub(crate) fn post(&mut self) {
        if !self.round.orders.is_empty() {
            _ = self.rounds.blocking_send(mem::take(&mut self.round));
        }
    }

    /// Whether the sender has yet to begin on something that was posted.
    pub(crate) fn is_behind(&self) -> bool {
        self.rounds.capacity() < MOST_ROUNDS
    }
}

impl Default for Round {
    fn default() -> Self {
        // The packets are laid out already, each for its own client's version.
        Self { orders: Vec::new(), packets: Batch::new(ClientVersion::NEWEST) }
    }
}

impl Wire {
    /// The receiver ends with the wire, and has a reason unless it was simply closed.
    pub(super) fn new(outgoing: Outgoing) -> (Box<Self>, oneshot::Receiver<Ending>) {
        let (ended, ending) = oneshot::channel();
        (Box::new(Self { outgoing, unsent: VecDeque::new(), closing_by: None, ended }), ending)
    }

    /// Writes as much of what is unsent as the socket takes.
    fn catch_up(&mut self) -> Result<(), Ending> {
        while !self.unsent.is_empty() {
            match self.outgoing.try_write(self.unsent.as_slices().0)? {
                0 => return Ok(()),
                written => _ = self.unsent.drain(..written),
            }
        }
        self.unsent.shrink_to_fit();
        Ok(())
    }
}

impl Sender {
    async fn run(mut self, mut rounds: mpsc::Receiver<Round>) {
        let mut next_retry = Instant::now();
        loop {
            tokio::select! {
                biased;
                () = sleep_until(next_retry), if !self.blocked.is_empty() => {
                    self.retry();
                    next_retry = Instant::now() + RETRY;
                }
                round = rounds.recv() => match round {
                    Some(round) => self.carry_out(round).await,
                    None => break,
                },
            }
        }
        Vec::from_iter(self.wires.keys().copied()).into_iter().for_each(|client| self.close(client));
        while !self.wires.is_empty() {
            tokio::time::sleep(RETRY).await;
            self.retry();
        }
    }

    async fn carry_out(&mut self, Round { orders, packets }: Round) {
        let mut packets = packets.packets();
        for (client, order) in orders {
            match order {
                Order::Open(wire) => _ = self.wires.insert(client, wire),
                Order::Send(count) => {
                    if let Err(ending) = self.send(client, packets.by_ref().take(count)) {
                        self.end(client, ending);
                    }
                }
                Order::Close => self.close(client),
            }
            // Sockets are read meanwhile.
            tokio::task::coop::consume_budget().await;
        }
        self.encoded.clear();
        self.encoded.shrink_to(1 << 16);
    }

    /// A client for whom nothing is waiting may be sent any amount.
    fn send<'a>(&mut self, client: ClientId, packets: impl Iterator<Item = &'a [u8]>) -> Result<(), Ending> {
        let Some(wire) = self.wires.get_mut(&client) else {
            packets.for_each(drop);
            return Ok(());
        };
        self.encoded.clear();
        wire.outgoing.transmitter.encode_packets(packets, &mut self.encoded);
        wire.catch_up()?;
        let written = match wire.unsent.len() {
            0 => wire.outgoing.try_write(&self.encoded)?,
            unsent if unsent + self.encoded.len() <= self.most_unsent => 0,
            _ => {
                self.traffic.slow_clients_dropped.add(1);
                return Err(Ending::Unread);
            }
        };
        self.traffic.bytes_sent.add(self.encoded.len());
        if written < self.encoded.len() {
            wire.unsent.extend(&self.encoded[written..]);
            self.blocked.insert(client);
        }
        Ok(())
    }

    fn close(&mut self, client: ClientId) {
        match self.wires.get_mut(&client) {
            Some(wire) if !wire.unsent.is_empty() => _ = wire.closing_by.get_or_insert(Instant::now() + FAREWELL),
            _ => self.end(client, Ending::Closed),
        }
    }

    fn end(&mut self, client: ClientId, ending: Ending) {
        if let Some(wire) = self.wires.remove(&client) {
            _ = wire.ended.send(ending);
        }
    }

    fn retry(&mut self) {
        let now = Instant::now();
        for client in mem::take(&mut self.blocked) {
            let Some(wire) = self.wires.get_mut(&client) else { continue };
            let is_broken = wire.catch_up().is_err();
            if is_broken || wire.closing_by.is_some_and(|deadline| wire.unsent.is_empty() || now >= deadline) {
                self.end(client, Ending::Closed);
            } else if !wire.unsent.is_empty() {
                self.blocked.insert(client);
            }
        }
    }
}
