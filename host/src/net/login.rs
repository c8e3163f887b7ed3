//! The steps from a new socket to a client that may enter the game.
//!
//! A client logs in twice. The first time it gives its password, chooses the shard and is relayed
//! to it with a key. The second time, nearly always on a new socket, it shows that key.

use std::net::{IpAddr, Ipv4Addr, SocketAddrV4};

use torus_protocol::client::Credentials;
use torus_protocol::server::{LoginRefused, Pong, Relay, Shard, ShardList};
use torus_protocol::{ClientPacket, ClientVersion};

use super::authentication::Refusal;
use super::connection::{Connection, Ending, within};
use super::{Pass, Server};

/// Ends with the game login, which most connections never get to.
pub(super) async fn admit(server: &Server, connection: &mut Connection) -> Result<Pass, Ending> {
    let patience = server.config.login_timeout;
    let mut packet = within(patience, connection.incoming.next_packet()).await?;
    if let ClientPacket::AccountLogin(credentials) = packet {
        relay(server, connection, credentials).await?;
        packet = within(patience, connection.incoming.next_packet()).await?;
    }
    let ClientPacket::GameLogin { key, credentials } = packet else { return Err(Ending::OutOfTurn) };

    connection.outgoing.transmitter = connection.incoming.receiver.game_transmitter();
    let Some(mut pass) = server.tickets.redeem(key, &credentials, connection.peer.ip()) else {
        let reason = "its relay key is unknown, used, expired or someone else's";
        return refuse(connection, &credentials, Refusal::new(LoginRefused::Invalid, reason)).await;
    };
    if let Some(version) = pass.version {
        connection.incoming.receiver.set_version(version);
    }
    pass.version = connection.incoming.receiver.version();
    Ok(pass)
}

async fn relay(server: &Server, connection: &mut Connection, credentials: Credentials) -> Result<(), Ending> {
    let version = connection.incoming.receiver.version();
    if let Some(Err(reason)) = version.map(check_version) {
        return refuse(connection, &credentials, Refusal::new(LoginRefused::CommunicationProblem, reason)).await;
    }
    let account = match server.authenticator.authenticate(&credentials).await {
        Ok(account) => account,
        Err(refusal) => return refuse(connection, &credentials, refusal).await,
    };

    let address = relay_address(server, connection);
    let most = server.config.max_connections as usize;
    let percent_full = ((most - server.free_connections.available_permits()) * 100 / most) as u8;
    connection.send(ShardList(&[Shard { name: &server.name, percent_full, address: *address.ip() }])).await?;
    within(server.config.idle_timeout, wait_for_choice(connection)).await?;

    let pass =
        Pass { account: account.name, password_hash: account.password_hash, address: connection.peer.ip(), version };
    let key =
        server.tickets.issue(pass, credentials).map_err(|error| Ending::Refused(format!("no relay key: {error}")))?;
    connection.incoming.receiver.expect_game_login(key);
    connection.send(Relay { address, key }).await
}

/// An old client tells its version only after it has logged in.
pub(super) fn check_version(version: ClientVersion) -> Result<(), String> {
    let is_served = version.major >= ClientVersion::OLDEST.major;
    if is_served { Ok(()) } else { Err(format!("the client's version, {version}, is before 5.0")) }
}

async fn wait_for_choice(connection: &mut Connection) -> Result<(), Ending> {
    loop {
        match connection.incoming.next_packet().await? {
            // There is one shard, whether the client counts from 0 or from 1.
            ClientPacket::SelectShard { .. } => return Ok(()),
            ClientPacket::Ping(number) => connection.send(Pong(number)).await?,
            // The official client describes its hardware here.
            ClientPacket::Unhandled { .. } | ClientPacket::Version(_) => {}
            _ => return Err(Ending::OutOfTurn),
        }
    }
}

fn relay_address(server: &Server, connection: &Connection) -> SocketAddrV4 {
    let local = connection.local;
    match (server.config.public_address, local.ip()) {
        (Some((ip, port)), _) => SocketAddrV4::new(ip, port.unwrap_or(local.port())),
        (None, IpAddr::V4(ip)) => SocketAddrV4::new(ip, local.port()),
        // The packet has no room for IPv6. This makes ClassicUO use the address that it has.
        (None, IpAddr::V6(_)) => SocketAddrV4::new(Ipv4Addr::UNSPECIFIED, local.port()),
    }
}

async fn refuse<T>(connection: &mut Connection, credentials: &Credentials, refusal: Refusal) -> Result<T, Ending> {
    // The reason belongs in the log even if the client has gone.
    _ = connection.send(refusal.packet).await;
    Err(Ending::Refused(format!("the login of {:?} is refused: {}", credentials.account, refusal.reason)))
}
