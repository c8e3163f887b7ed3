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

/// Dropping it tells the client that no more will come.
pub(super) struct Outgoing {
    socket: OwnedWriteHalf,
    pub(super) transmitter: Transmitter,
}

/// Why a connection ends.
#[derive(Debug)]
pub(super) enum Ending {
    /// The client hung up, or the world is done with it.
    Closed,
    TimedOut,
    Garbled(StreamError),
    OutOfTurn,
    Unread,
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
            incoming: Incoming { socket: reading, receiver: Receiver::default(), bytes_read: 0, traffic },
            outgoing: Outgoing { socket: writing, transmitter: Transmitter::default() },
        })
    }

    pub(super) async fn send(&mut self, packet: impl ServerPacket) -> Result<(), Ending> {
        let mut batch = Batch::new(self.incoming.receiver.version().unwrap_or(ClientVersion::OLDEST));
        batch.push(&packet);
        let (Outgoing { socket, transmitter }, mut bytes) = (&mut self.outgoing, Vec::new());
        transmitter.encode(&batch, &mut bytes);
        self.incoming.traffic.bytes_sent.add(bytes.len());
        socket.write_all(&bytes).await.map_err(|_| Ending::Closed)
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

    /// Lets the client hang up first. Closing with bytes unread resets the connection, and the
    /// client would lose the last packet, which may say why it was refused.
    pub(super) async fn linger(self) {
        const MOST_BYTES: u64 = 1 << 20;
        _ = timeout(FAREWELL, tokio::io::copy(&mut self.socket.take(MOST_BYTES), &mut tokio::io::sink())).await;
    }
}

impl Outgoing {
    /// Gives how many of the bytes the socket had room for.
    pub(super) fn try_write(&self, bytes: &[u8]) -> Result<usize, Ending> {
        match self.socket.try_write(bytes) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(0),
            outcome => outcome.map_err(|_| Ending::Closed),
        }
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
            Self::Unread => f.write_str("it has left more than send_queue_kib unread"),
            Self::Refused(reason) => f.write_str(reason),
        }
    }
}
