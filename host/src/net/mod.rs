//! Sockets. Each connection is a task that logs its client in, and then carries packets to and
//! from the world's thread.
//!
//! All that waits is bounded. The number of connections has a limit; each has only a few packets
//! on their way to the world, and only so many bytes on their way back.

mod authentication;
mod connection;
mod login;
mod outbox;
mod play;
mod tickets;

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::sync::Semaphore;
use tracing::{info, warn};

pub(crate) use outbox::Outbox;
pub(crate) use tickets::Pass;

use self::authentication::Authenticator;
use self::connection::{Connection, Ending};
use self::tickets::Tickets;
use crate::shard::Inbox;
use crate::{ClientId, config};

/// Room for the database, scripts and whatever else is open beside the sockets.
const OTHER_FILES: u64 = 256;

/// How often the log says that connections are being turned away.
const WARNING_INTERVAL: Duration = Duration::from_secs(10);

/// What all connections share.
pub(crate) struct Server {
    name: String,
    config: config::Network,
    world: Inbox,
    authenticator: Authenticator,
    tickets: Tickets,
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
    pub(crate) fn new(name: String, config: config::Network, world: Inbox) -> Arc<Self> {
        // Many systems allow only 1024 files until asked. If this fails, accepting says so in time.
        _ = rlimit::increase_nofile_limit(u64::from(config.max_connections) + OTHER_FILES);
        let authenticator = Authenticator::new(world.clone(), config.create_accounts);
        let free_connections = Arc::new(Semaphore::new(config.max_connections as usize));
        Arc::new(Self { name, config, world, authenticator, tickets: Tickets::default(), free_connections })
    }

    /// Accepts connections until the future is dropped.
    pub(crate) async fn accept(self: Arc<Self>, listener: TcpListener) {
        let mut last_warning: Option<Instant> = None;
        let mut warn_rarely = |warning: String| {
            if last_warning.is_none_or(|last| last.elapsed() > WARNING_INTERVAL) {
                last_warning = Some(Instant::now());
                warn!("{warning}");
            }
        };
        for number in 1.. {
            let (socket, peer) = match listener.accept().await {
                Ok(accepted) => accepted,
                Err(error) => {
                    warn_rarely(format!("cannot accept connections: {error}"));
                    // Trying again at once would spin while there are no file descriptors.
                    tokio::time::sleep(Duration::from_millis(50)).await;
                    continue;
                }
            };
            let Ok(place) = self.free_connections.clone().try_acquire_owned() else {
                warn_rarely(format!("refusing connections: max_connections is {}", self.config.max_connections));
                continue;
            };
            let server = self.clone();
            tokio::spawn(async move {
                server.serve(ClientId(number), socket, peer).await;
                drop(place);
            });
        }
    }

    /// Waits until every connection has ended.
    pub(crate) async fn drained(&self) {
        _ = self.free_connections.acquire_many(self.config.max_connections).await;
    }

    async fn serve(&self, client: ClientId, socket: TcpStream, peer: SocketAddr) {
        let Ok(mut connection) = Connection::new(socket, peer) else { return };
        let ending = match login::admit(self, &mut connection).await {
            Ok(pass) => play::carry_packets(self, &mut connection, client, pass).await,
            Err(ending) => ending,
        };
        if !matches!(ending, Ending::Closed) {
            info!("closing the connection from {peer}: {ending}");
        }
        connection.close().await;
    }
}
