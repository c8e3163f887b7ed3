//! A bot's connection, and the way into the world.

use std::future::poll_fn;
use std::mem::MaybeUninit;
use std::net::{Ipv4Addr, SocketAddr};
use std::pin::Pin;
use std::task::{Poll, ready};

use anyhow::{Result, anyhow, bail};
use tokio::io::{self, AsyncRead, AsyncWriteExt, ReadBuf};
use tokio::net::{TcpSocket, TcpStream};
use torus_client::{Codec, Dialect, Event, encode, new_character};
use torus_protocol::client::Credentials;
use torus_protocol::{ClientPacket, ClientVersion};

const VERSION: ClientVersion = ClientVersion::NEWEST;

const PASSWORD: &str = "load";

/// [`PASSWORD`] at Argon2's least cost, which spares each run minutes of logging in.
pub(crate) const CHEAP_HASH: &str =
    "$argon2id$v=19$m=8,t=1,p=1$6phBGW5gWd16vrKxHyGVqg$YpZsqQYO3EJPOhaXaRkWayfWXmShweMk7/QxqKjI5QM";

/// Its name tells `load.tscp` which crowd to join.
pub(crate) struct Account {
    pub(crate) number: u32,
    pub(crate) crowd: u32,
}

pub(crate) struct Link {
    socket: TcpStream,
    codec: Codec,
}

impl Account {
    pub(crate) fn name(&self) -> String {
        format!("{}-{}", self.crowd, self.number)
    }

    /// Characters' names have only letters.
    fn character_name(&self) -> String {
        const STARTS: [&str; 12] = ["Al", "Bran", "Cor", "Dun", "El", "Fen", "Gar", "Hal", "Is", "Mor", "Ros", "Tam"];
        const ENDS: [&str; 11] = ["wen", "ric", "a", "mund", "iel", "ok", "eth", "win", "ora", "is", "dan"];
        [STARTS[self.number as usize % STARTS.len()], ENDS[self.number as usize % ENDS.len()]].concat()
    }
}

impl Link {
    /// Logs in and picks the account's character, making either if need be. What comes next is the world.
    pub(crate) async fn enter(shard: SocketAddr, from: Ipv4Addr, account: &Account) -> Result<Self> {
        let credentials = Credentials { account: account.name(), password: PASSWORD.into() };
        let mut login = Self::open(shard, from, Codec::login(Dialect::default(), 1)).await?;
        login.send(&[ClientPacket::AccountLogin(credentials.clone())]).await?;
        let key = loop {
            match login.receive().await? {
                Event::Shards(_) => login.send(&[ClientPacket::SelectShard { index: 0 }]).await?,
                Event::Relay { key, .. } => break key,
                _ => {}
            }
        };
        let mut game = Self::open(shard, from, Codec::game(Dialect::default(), key)).await?;
        game.send(&[ClientPacket::GameLogin { key, credentials }]).await?;
        let choice = loop {
            match game.receive().await? {
                Event::Characters(names) if names.iter().all(String::is_empty) => {
                    break ClientPacket::CreateCharacter(Box::new(new_character(&account.character_name(), VERSION)));
                }
                Event::Characters(_) => break ClientPacket::PlayCharacter { slot: 0 },
                _ => {}
            }
        };
        game.send(&[choice]).await?;
        Ok(game)
    }

    async fn open(shard: SocketAddr, from: Ipv4Addr, (codec, opening): (Codec, Vec<u8>)) -> Result<Self> {
        let socket = TcpSocket::new_v4()?;
        // Binding would keep a port to itself long after it is closed.
        if from != Ipv4Addr::LOCALHOST {
            socket.bind((from, 0).into())?;
        }
        let mut socket = socket.connect(shard).await?;
        socket.set_nodelay(true)?;
        socket.write_all(&opening).await?;
        Ok(Self { socket, codec })
    }

    pub(crate) async fn send(&mut self, packets: &[ClientPacket]) -> Result<()> {
        Ok(self.socket.write_all(&bytes_of(packets)).await?)
    }

    pub(crate) async fn receive(&mut self) -> Result<Event> {
        loop {
            match self.next_event()? {
                Some(event) => return Ok(event),
                None => self.read().await?,
            }
        }
    }

    /// The next packet of those that have been read.
    pub(crate) fn next_event(&mut self) -> Result<Option<Event>> {
        match self.codec.next_event()? {
            Some(Event::Refused(reason)) => bail!("refused with reason {reason}"),
            event => Ok(event),
        }
    }

    /// Nothing is lost if the future is dropped.
    pub(crate) async fn read(&mut self) -> Result<()> {
        // On the stack, all bots share one buffer, which stays in the processor's cache.
        poll_fn(|cx| {
            let mut room = [MaybeUninit::uninit(); 4096];
            let mut piece = ReadBuf::uninit(&mut room);
            ready!(Pin::new(&mut self.socket).poll_read(cx, &mut piece))?;
            self.codec.feed(piece.filled_mut());
            Poll::Ready(if piece.filled().is_empty() {
                Err(anyhow!("the shard closed the connection"))
            } else {
                Ok(())
            })
        })
        .await
    }

    /// Sends `packets` again and again, until the connection ends.
    pub(crate) async fn flood(mut self, packets: &[ClientPacket], reads: bool) {
        let (bytes, mut sink) = (bytes_of(packets).repeat(100), io::sink());
        let (mut reading, mut writing) = self.socket.split();
        tokio::select! {
            () = async { while writing.write_all(&bytes).await.is_ok() {} } => {}
            _ = io::copy(&mut reading, &mut sink), if reads => {}
        }
    }
}

fn bytes_of(packets: &[ClientPacket]) -> Vec<u8> {
    packets.iter().flat_map(|packet| encode(packet, VERSION)).collect()
}
