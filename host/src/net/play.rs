//! A logged-in connection's packets, on their way to the world.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::Semaphore;
use torus_protocol::ClientPacket;

use super::connection::{Ending, Incoming, Outgoing, within};
use super::ration::Ration;
use super::{Pass, Server, Wire, login};
use crate::ClientId;
use crate::shard::Event;

/// How many packets of one client may wait for the world. Beyond that its socket is not read, so a
/// flood slows the one who sends it, and others wait behind no more than these.
const PACKETS_IN_FLIGHT: usize = 4;

/// How long a burst of packets may borrow from the future. A client asks much on entering a town.
const BURST_SECONDS: u32 = 10;

/// This many bytes count as one more packet.
const BYTES_PER_PACKET: u64 = 256;

/// Ends once the world is done with the client, and its last packets are out.
pub(super) async fn carry_packets(
    server: &Server,
    incoming: &mut Incoming,
    outgoing: Outgoing,
    client: ClientId,
    pass: Pass,
) -> Ending {
    let address = pass.address;
    let (wire, mut wire_ended) = Wire::new(outgoing);
    server.world.post(Event::Join { client, pass, wire });
    let strangers = &server.config.strangers;
    let pace = Ration::new(strangers.packets * BURST_SECONDS, Duration::from_secs(BURST_SECONDS.into()));
    let pace = (!strangers.trusted.contains(address)).then_some(pace);
    let ending = tokio::select! {
        Err(ending) = to_world(server, incoming, client, pace) => ending,
        ending = &mut wire_ended => ending.unwrap_or(Ending::Closed),
    };
    server.world.post(Event::Leave(client));
    if !wire_ended.is_terminated() {
        _ = wire_ended.await;
    }
    ending
}

async fn to_world(
    server: &Server,
    incoming: &mut Incoming,
    client: ClientId,
    mut pace: Option<Ration>,
) -> Result<Infallible, Ending> {
    let in_flight = Arc::new(Semaphore::new(PACKETS_IN_FLIGHT));
    loop {
        let place = in_flight.clone().acquire_owned().await.map_err(|_| Ending::Closed)?;
        let bytes_before = incoming.bytes_read;
        let packet = within(server.config.idle_timeout, incoming.next_packet()).await?;
        if let Some(pace) = &mut pace {
            let now = Instant::now();
            let wait = pace.wait(now);
            pace.spend(now, 1 + ((incoming.bytes_read - bytes_before) / BYTES_PER_PACKET) as u32);
            if !wait.is_zero() {
                server.traffic.packets_delayed.add(1);
                tokio::time::sleep(wait).await;
            }
        }
        if let ClientPacket::Version(version) = packet {
            login::check_version(version).map_err(Ending::Refused)?;
        }
        match packet {
            ClientPacket::Unhandled { id } => tracing::debug!("skipped packet 0x{id:02X} from client {}", client.0),
            packet => server.world.post(Event::Packet { client, packet, place }),
        }
    }
}
