//! One socket, as a source and a sink of packets.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;
use std::{fmt, io};

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::net::tcp::{OwnedReadHalf, OwnedWriteHalf};
use tokio::time::timeout;
use torus_protocol::stream::{Receiver, StreamError, Transmitter};
use torus_protocol::{Batch, ClientPacket, ClientVersion, ServerPacket};

use super::traffic::Traffic;

/// How long a client has to take its last packets.
pub(super) const FAREWELL: Duration = Duration::from_secs(2);

pub(super) struct Connection {
    pub(super) peer: SocketAddr,
    pub(super) local: SocketAddr,
    pub(super) incoming: Incoming,
    pub(super) outgoing: Outgoing,
}

pub(super) struct Incoming {
    socket: OwnedReadHalf,
    pub(super) receiver: Receiver,
    pub(super) bytes_read: u64,
    traffic: Arc<Traffic>,
}

pub(super) struct Outgoing {
    socket: OwnedWriteHalf,
    pub(super) transmitter: Transmitter,
    traffic: Arc<Traffic>,
}

/// Why a connection ends.
#[derive(Debug)]
pub(super) enum Ending {
    /// The client hung up, or the world is done with it.
    Closed,
    TimedOut,
    Garbled(StreamError),
    OutOfTurn,
    Refused(String),
}

impl Connection {
    pub(super) fn new(socket: TcpStream, peer: SocketAddr, traffic: Arc<Traffic>) -> io::Result<Self> {
        socket.set_nodelay(true)?;
        let local = socket.local_addr()?;
        let (reading, writing) = socket.into_split();
        Ok(Self {
            peer: canonical(peer),
            local: canonical(local),
            incoming: Incoming {
                socket: reading,
                receiver: Receiver::default(),
                bytes_read: 0,
                traffic: traffic.clone(),
            },
            outgoing: Outgoing { socket: writing, transmitter: Transmitter::default(), traffic },
        })
    }

    pub(super) async fn send(&mut self, packet: impl ServerPacket) -> Result<(), Ending> {
        let mut batch = Batch::new(self.incoming.receiver.version().unwrap_or(ClientVersion::OLDEST));
        batch.push(&packet);
        self.outgoing.send([&batch]).await
    }

    /// Lets the client hang up first. Closing with bytes unread resets the connection, and the
    /// client would lose the last packet, which may say why it was refused.
    pub(super) async fn close(mut self) {
        _ = self.outgoing.socket.shutdown().await;
        const MOST_BYTES: u64 = 1 << 20;
        let mut rest = (&mut self.incoming.socket).take(MOST_BYTES);
        _ = timeout(FAREWELL, tokio::io::copy(&mut rest, &mut tokio::io::sink())).await;
    }
}

/// A listener on IPv6 sees IPv4 addresses in their mapped form.
fn canonical(address: SocketAddr) -> SocketAddr {
    SocketAddr::new(address.ip().to_canonical(), address.port())
}

impl Incoming {
    pub(super) async fn next_packet(&mut self) -> Result<ClientPacket, Ending> {
        let mut piece = [0; 1024];
        loop {
            if let Some(packet) = self.receiver.next_packet().map_err(Ending::Garbled)? {
                self.traffic.packets_received.add(1);
                return Ok(packet);
            }
            match self.socket.read(&mut piece).await {
                Ok(length @ 1..) => {
                    self.bytes_read += length as u64;
                    self.traffic.bytes_received.add(length);
                    self.receiver.feed(&piece[..length]);
                }
                _ => return Err(Ending::Closed),
            }
        }
    }
}

impl Outgoing {
    pub(super) async fn send(&mut self, batches: impl IntoIterator<Item = &Batch>) -> Result<(), Ending> {
        let mut bytes = Vec::new();
        for batch in batches {
            bytes.reserve(batch.bytes().len());
            self.transmitter.encode(batch, &mut bytes);
        }
        self.traffic.bytes_sent.add(bytes.len());
        self.socket.write_all(&bytes).await.map_err(|_| Ending::Closed)
    }
}

/// Runs `step`, which ends the connection if it takes longer than `limit`.
pub(super) async fn within<T>(limit: Duration, step: impl Future<Output = Result<T, Ending>>) -> Result<T, Ending> {
    timeout(limit, step).await.unwrap_or(Err(Ending::TimedOut))
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Closed => f.write_str("it was closed"),
            Self::TimedOut => f.write_str("it timed out"),
            Self::Garbled(error) => error.fmt(f),
            Self::OutOfTurn => f.write_str("it sent a packet that has no place at this step of logging in"),
            Self::Refused(reason) => f.write_str(reason),
        }
    }
}
