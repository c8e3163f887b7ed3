//! Sockets. Each connection is a task that logs its client in, and then carries its packets
//! to the world's thread. One more task, the [`sender`], writes the world's packets to them all.
//!
//! All that waits is bounded. The number of connections has a limit; each has only a few packets
//! on their way to the world, and only so many bytes on their way back.

mod addresses;
mod authentication;
mod connection;
mod directory;
mod hashers;
mod login;
mod muffler;
mod play;
mod ration;
mod sender;
mod tickets;
mod traffic;

use std::io::ErrorKind;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::sync::Semaphore;
use tracing::{info, warn};

pub(crate) use sender::{Outbox, Wire};
pub(crate) use tickets::Pass;

use self::addresses::{Addresses, Admission};
use self::authentication::Authenticator;
use self::connection::{Connection, Ending};
use self::directory::Directory;
use self::muffler::Muffler;
use self::tickets::Tickets;
use self::traffic::Traffic;
use crate::shard::Inbox;
use crate::{ClientId, config};

/// Room for the database, scripts and whatever else is open beside the sockets.
const OTHER_FILES: u64 = 96;

/// How many connections that end badly are logged in a [`Muffler`]'s period.
const CLOSINGS_LOGGED: u32 = 200;

/// Trying a newcomer's ciphers takes a fifth of a millisecond, so a crowd of them is let in a few at a time.
const ACCEPTED_AT_ONCE: u64 = 3;

/// What all connections share.
pub(crate) struct Server {
    pub(crate) traffic: Arc<Traffic>,
    config: config::Network,
    world: Inbox,
    authenticator: Authenticator,
    directory: Directory,
    addresses: Addresses,
    tickets: Tickets,
    closings: Muffler,
    /// `max_connections`, or fewer if files are scarce.
    capacity: u32,
    free_connections: Arc<Semaphore>,
}

/// Opens the port. It must be called within the runtime.
pub(crate) fn bind(address: SocketAddr) -> Result<TcpListener> {
    // After a restart, everybody comes back at once.
    const BACKLOG: u32 = 4096;
    let listen = || {
        let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
        // On Unix this lets a shard restart at once. On Windows it would let two share the port.
        socket.set_reuseaddr(cfg!(unix))?;
        socket.bind(address)?;
        socket.listen(BACKLOG)
    };
    listen().with_context(|| format!("cannot listen on {address}"))
}

impl Server {
    pub(crate) async fn new(name: String, config: config::Network, world: Inbox) -> Result<Arc<Self>> {
        let capacity = make_room_for(config.max_connections);
        Ok(Arc::new(Self {
            directory: Directory::open(name, &config).await,
            authenticator: Authenticator::new(world.clone(), config.create_accounts)
                .context("cannot start the threads that hash passwords")?,
            addresses: Addresses::new(config.strangers.clone()),
            tickets: Tickets::default(),
            capacity,
            free_connections: Arc::new(Semaphore::new(capacity as usize)),
            traffic: Arc::default(),
            closings: Muffler::new(CLOSINGS_LOGGED),
            config,
            world,
        }))
    }

    /// The world's way to its clients. It must be called within the runtime.
    pub(crate) fn open_outbox(&self) -> Outbox {
        Outbox::new(self.config.send_queue_bytes as usize, self.traffic.clone())
    }

    /// Accepts connections until the future is dropped.
    pub(crate) async fn accept(self: Arc<Self>, listener: TcpListener) {
        let [failures, overflows, crowds] = [(); 3].map(|()| Muffler::new(1));
        for number in 1.. {
            let (socket, peer) = match listener.accept().await {
                Ok(accepted) => accepted,
                // One that has hung up while it waited is no reason to keep the others waiting.
                Err(error) if matches!(error.kind(), ErrorKind::ConnectionAborted | ErrorKind::ConnectionReset) => {
                    continue;
                }
                Err(error) => {
                    failures.pass().inspect(|note| warn!("cannot accept connections: {error}{note}"));
                    // Trying again at once would spin while there are no file descriptors.
                    tokio::time::sleep(Duration::from_millis(50)).await;
                    continue;
                }
            };
            let address = peer.ip().to_canonical();
            let Some(from) = self.addresses.admit(address) else {
                self.traffic.connections_refused.add(1);
                let most = self.config.strangers.connections;
                crowds.pass().inspect(|note| warn!("refusing {address}: connections_per_address is {most}{note}"));
                continue;
            };
            let Ok(place) = self.free_connections.clone().try_acquire_owned() else {
                self.traffic.connections_refused.add(1);
                overflows.pass().inspect(|note| warn!("refusing connections: {}{note}", self.describe_capacity()));
                continue;
            };
            let server = self.clone();
            tokio::spawn(async move {
                server.serve(ClientId(number), socket, peer, &from).await;
                drop(place);
            });
            if number % ACCEPTED_AT_ONCE == 0 {
                tokio::time::sleep(Duration::from_millis(1)).await;
            }
        }
    }

    /// Waits until every connection has ended.
    pub(crate) async fn drained(&self) {
        _ = self.free_connections.acquire_many(self.capacity).await;
    }

    pub(crate) fn connection_count(&self) -> usize {
        self.capacity as usize - self.free_connections.available_permits()
    }

    fn percent_full(&self) -> u8 {
        (self.connection_count() * 100 / self.capacity as usize) as u8
    }

    fn describe_capacity(&self) -> String {
        match self.capacity {
            most if most == self.config.max_connections => format!("max_connections is {most}"),
            most => format!("the limit on open files leaves room for {most}"),
        }
    }

    async fn serve(&self, client: ClientId, socket: TcpStream, peer: SocketAddr, from: &Admission) {
        let Ok(mut connection) = Connection::new(socket, peer, self.traffic.clone()) else { return };
        let admitted = login::admit(self, &mut connection, from).await;
        let Connection { peer, mut incoming, outgoing, .. } = connection;
        let ending = match admitted {
            Ok(pass) => play::carry_packets(self, &mut incoming, outgoing, client, pass).await,
            Err(ending) => {
                drop(outgoing);
                ending
            }
        };
        if !matches!(ending, Ending::Closed) {
            self.closings.pass().inspect(|note| info!("closing the connection from {peer}: {ending}{note}"));
        }
        incoming.linger().await;
    }
}

/// How many connections the process can have, and still open the files that it needs.
fn make_room_for(connections: u32) -> u32 {
    // Many systems allow only 1024 files until asked.
    let wanted = u64::from(connections) + OTHER_FILES;
    let allowed = rlimit::increase_nofile_limit(wanted).unwrap_or(wanted);
    if allowed >= wanted {
        return connections;
    }
    let room = (allowed - OTHER_FILES.min(allowed / 2)).clamp(1, connections.into()) as u32;
    if room < connections {
        info!("the system allows {allowed} open files, which leaves room for {room} connections");
    }
    room
}
