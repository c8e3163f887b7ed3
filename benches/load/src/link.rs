//! A bot's connection, and the way into the world.

use std::net::SocketAddr;

use anyhow::{Result, bail, ensure};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use torus_client::{Codec, Dialect, Event, encode, new_character};
use torus_protocol::client::Credentials;
use torus_protocol::{ClientPacket, ClientVersion};

const VERSION: ClientVersion = ClientVersion::NEWEST;

pub(crate) struct Link {
    socket: TcpStream,
    codec: Codec,
}

impl Link {
    /// Makes an account and asks for a character. What comes next is the world.
    pub(crate) async fn enter(shard: SocketAddr, number: u32) -> Result<Self> {
        let credentials = Credentials { account: format!("bot{number}"), password: "load".into() };
        let mut login = Self::open(shard, Codec::login(Dialect::default(), 1)).await?;
        login.send(&[ClientPacket::AccountLogin(credentials.clone())]).await?;
        let key = loop {
            match login.receive().await? {
                Event::Shards(_) => login.send(&[ClientPacket::SelectShard { index: 0 }]).await?,
                Event::Relay { key, .. } => break key,
                _ => {}
            }
        };
        let mut game = Self::open(shard, Codec::game(Dialect::default(), key)).await?;
        game.send(&[ClientPacket::GameLogin { key, credentials }]).await?;
        while !matches!(game.receive().await?, Event::Characters(_)) {}
        game.send(&[ClientPacket::CreateCharacter(Box::new(new_character(&name(number), VERSION)))]).await?;
        Ok(game)
    }

    async fn open(shard: SocketAddr, (codec, opening): (Codec, Vec<u8>)) -> Result<Self> {
        let mut socket = TcpStream::connect(shard).await?;
        socket.set_nodelay(true)?;
        socket.write_all(&opening).await?;
        Ok(Self { socket, codec })
    }

    pub(crate) async fn send(&mut self, packets: &[ClientPacket]) -> Result<()> {
        let bytes = Vec::from_iter(packets.iter().flat_map(|packet| encode(packet, VERSION)));
        Ok(self.socket.write_all(&bytes).await?)
    }

    /// Nothing is lost if the future is dropped.
    pub(crate) async fn receive(&mut self) -> Result<Event> {
        loop {
            match self.codec.next_event()? {
                Some(Event::Refused(reason)) => bail!("refused with reason {reason}"),
                Some(event) => return Ok(event),
                None => {}
            }
            let mut piece = [0; 2048];
            let length = self.socket.read(&mut piece).await?;
            ensure!(length > 0, "the shard closed the connection");
            self.codec.feed(&mut piece[..length]);
        }
    }
}

/// Characters' names have only letters.
fn name(number: u32) -> String {
    const STARTS: [&str; 12] = ["Al", "Bran", "Cor", "Dun", "El", "Fen", "Gar", "Hal", "Is", "Mor", "Ros", "Tam"];
    const ENDS: [&str; 11] = ["wen", "ric", "a", "mund", "iel", "ok", "eth", "win", "ora", "is", "dan"];
    [STARTS[number as usize % STARTS.len()], ENDS[number as usize % ENDS.len()]].concat()
}
