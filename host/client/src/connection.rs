//! One blocking socket to a server.

use std::io::{ErrorKind, Read, Write};
use std::net::{SocketAddr, SocketAddrV4, TcpStream};
use std::time::{Duration, Instant};

use torus_protocol::ClientPacket;
use torus_protocol::client::Credentials;

use crate::{Codec, Dialect, Error, Event, Result, encode};

/// How long to wait for anything. Only a test that fails ever waits this long.
pub(crate) const PATIENCE: Duration = Duration::from_secs(30);

/// A login or game connection, with no notion of the steps of either.
#[derive(Debug)]
pub struct Connection {
    pub dialect: Dialect,
    socket: TcpStream,
    codec: Codec,
}

impl Connection {
    /// Opens a login connection, and sends its seed.
    pub fn for_login(address: SocketAddr, dialect: Dialect) -> Result<Self> {
        const SEED: u32 = 0x0100_007F;
        Self::open(address, dialect, Codec::login(dialect, SEED))
    }

    /// Opens a game connection, and sends `key` as its seed.
    pub fn for_game(address: SocketAddr, dialect: Dialect, key: u32) -> Result<Self> {
        Self::open(address, dialect, Codec::game(dialect, key))
    }

    fn open(address: SocketAddr, dialect: Dialect, (codec, opening): (Codec, Vec<u8>)) -> Result<Self> {
        let socket = TcpStream::connect_timeout(&address, PATIENCE)?;
        socket.set_nodelay(true)?;
        socket.set_write_timeout(Some(PATIENCE))?;
        let mut connection = Self { dialect, socket, codec };
        connection.write(&opening)?;
        Ok(connection)
    }

    /// Logs in and chooses the first shard. Gives that shard's address, and the key to it.
    pub fn get_relay(&mut self, credentials: &Credentials) -> Result<(SocketAddrV4, u32)> {
        self.send(&ClientPacket::AccountLogin(credentials.clone()))?;
        loop {
            match self.receive()? {
                Event::Shards(_) => self.send(&ClientPacket::SelectShard { index: 0 })?,
                Event::Relay { address, key } => return Ok((address, key)),
                Event::Refused(reason) => return Err(Error::Refused(reason)),
                _ => {}
            }
        }
    }

    /// Makes a login connection into a game connection, as some clients do.
    pub fn stay_for_game(&mut self, key: u32) {
        (self.codec, _) = Codec::game(self.dialect, key);
    }

    pub fn send(&mut self, packet: &ClientPacket) -> Result<()> {
        self.send_bytes(encode(packet, self.dialect.version))
    }

    /// Sends any bytes, encrypted as packets are.
    pub fn send_bytes(&mut self, mut bytes: Vec<u8>) -> Result<()> {
        self.codec.encrypt(&mut bytes);
        self.write(&bytes)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        Ok(bytes.chunks(self.dialect.piece).try_for_each(|piece| self.socket.write_all(piece))?)
    }

    pub fn receive(&mut self) -> Result<Event> {
        self.receive_before(Instant::now() + PATIENCE)
    }

    pub fn receive_before(&mut self, deadline: Instant) -> Result<Event> {
        let mut piece = [0; 4096];
        loop {
            if let Some(event) = self.codec.next_event()? {
                return Ok(event);
            }
            let wait = deadline.checked_duration_since(Instant::now()).filter(|wait| !wait.is_zero());
            self.socket.set_read_timeout(Some(wait.ok_or(Error::TimedOut)?))?;
            match self.socket.read(&mut piece) {
                Ok(0) => return Err(Error::Closed),
                Ok(length) => self.codec.feed(&mut piece[..length]),
                Err(error) => match error.kind() {
                    ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted => {}
                    ErrorKind::ConnectionReset | ErrorKind::ConnectionAborted => return Err(Error::Closed),
                    _ => return Err(error.into()),
                },
            }
        }
    }
}
