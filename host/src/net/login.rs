//! The steps from a new socket to a client that may enter the game.
//!
//! A client logs in twice. The first time it gives its password, chooses a shard and is relayed
//! to it with a key. The second time, nearly always on a new socket, it shows that key.

use torus_protocol::client::Credentials;
use torus_protocol::server::{LoginRefused, Pong, Relay, Shard, ShardList};
use torus_protocol::{ClientPacket, ClientVersion};

use super::addresses::Admission;
use super::authentication::Refusal;
use super::connection::{Connection, Ending, within};
use super::{Pass, Server, tickets};

/// Ends with the game login, which most connections never get to.
pub(super) async fn admit(server: &Server, connection: &mut Connection, from: &Admission) -> Result<Pass, Ending> {
    let patience = server.config.login_timeout;
    let mut packet = within(patience, connection.incoming.next_packet()).await?;
    if let ClientPacket::AccountLogin(credentials) = packet {
        relay(server, connection, credentials, from).await?;
        packet = within(patience, connection.incoming.next_packet()).await?;
    }
    let ClientPacket::GameLogin { key, credentials } = packet else { return Err(Ending::OutOfTurn) };

    connection.outgoing.transmitter = connection.incoming.receiver.game_transmitter();
    let address = connection.peer.ip();
    let invalid = |reason| Refusal::new(LoginRefused::Invalid, reason);
    let pass = match tickets::read_transfer_key(key) {
        Some(version) if server.config.accept_relays => authenticate(server, &credentials, version, from).await,
        Some(_) => Err(invalid("it comes from another shard's list, and accept_relays is off")),
        None => (server.tickets.redeem(key, &credentials, address))
            .ok_or_else(|| invalid("its relay key is unknown, used, expired or someone else's")),
    };
    let mut pass = match pass {
        Ok(pass) => pass,
        Err(refusal) => return refuse(server, connection, &credentials, refusal).await,
    };
    if let Some(version) = pass.version {
        connection.incoming.receiver.set_version(version);
    }
    pass.version = connection.incoming.receiver.version();
    server.traffic.logins.add(1);
    Ok(pass)
}

async fn authenticate(
    server: &Server,
    credentials: &Credentials,
    version: Option<ClientVersion>,
    from: &Admission,
) -> Result<Pass, Refusal> {
    version.map_or(Ok(()), check_version).map_err(Refusal::trouble)?;
    let account = server.authenticator.authenticate(credentials, from).await?;
    Ok(Pass { account: account.name, password_hash: account.password_hash, address: from.address, version })
}

async fn relay(
    server: &Server,
    connection: &mut Connection,
    credentials: Credentials,
    from: &Admission,
) -> Result<(), Ending> {
    let pass = match authenticate(server, &credentials, connection.incoming.receiver.version(), from).await {
        Ok(pass) => pass,
        Err(refusal) => return refuse(server, connection, &credentials, refusal).await,
    };

    let listed = server.directory.list_for(connection.peer, connection.local);
    let shards = listed.iter().enumerate().map(|(index, (name, address))| Shard {
        name,
        percent_full: if index == 0 { server.percent_full() } else { 0 },
        address: *address.ip(),
    });
    connection.send(ShardList(&Vec::from_iter(shards))).await?;
    let choice = within(server.config.idle_timeout, wait_for_choice(connection)).await?;

    // Some clients count from 1, so a choice that is not listed means this shard.
    if let Some(&(_, address)) = listed.get(choice).filter(|_| choice > 0) {
        connection.send(Relay { address, key: tickets::transfer_key(pass.version) }).await?;
        return Err(Ending::Closed);
    }
    let key =
        server.tickets.issue(pass, credentials).map_err(|error| Ending::Refused(format!("no relay key: {error}")))?;
    connection.incoming.receiver.expect_game_login(key);
    connection.send(Relay { address: listed[0].1, key }).await
}

/// An old client tells its version only after it has logged in.
pub(super) fn check_version(version: ClientVersion) -> Result<(), String> {
    let is_served = version.major >= ClientVersion::OLDEST.major;
    if is_served { Ok(()) } else { Err(format!("the client's version, {version}, is before 5.0")) }
}

async fn wait_for_choice(connection: &mut Connection) -> Result<usize, Ending> {
    // A client pings about once a second here, at the most.
    const MOST_PACKETS: usize = 1000;
    for _ in 0..MOST_PACKETS {
        match connection.incoming.next_packet().await? {
            ClientPacket::SelectShard { index } => return Ok(index.into()),
            ClientPacket::Ping(number) => connection.send(Pong(number)).await?,
            // The official client describes its hardware here.
            ClientPacket::Unhandled { .. } | ClientPacket::Version(_) => {}
            _ => return Err(Ending::OutOfTurn),
        }
    }
    Err(Ending::Refused(format!("it sent {MOST_PACKETS} packets without choosing a shard")))
}

async fn refuse<T>(
    server: &Server,
    connection: &mut Connection,
    credentials: &Credentials,
    refusal: Refusal,
) -> Result<T, Ending> {
    server.traffic.logins_refused.add(1);
    // The reason belongs in the log even if the client has gone.
    _ = connection.send(refusal.packet).await;
    Err(Ending::Refused(format!("the login of {:?} is refused: {}", credentials.account, refusal.reason)))
}
