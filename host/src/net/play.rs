//! A logged-in connection: packets to the world, and batches back.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::{Semaphore, mpsc};
use torus_protocol::ClientPacket;

use super::connection::{Connection, Ending, FAREWELL, Incoming, Outgoing, within};
use super::outbox::{Deliveries, Parcel};
use super::ration::Ration;
use super::{Outbox, Pass, Server, login};
use crate::ClientId;
use crate::shard::Event;

/// How many packets of one client may wait for the world. Beyond that its socket is not read, so a
/// flood slows the one who sends it, and others wait behind no more than these.
const PACKETS_IN_FLIGHT: usize = 4;

/// How long a burst of packets may borrow from the future. A client asks much on entering a town.
const BURST_SECONDS: u32 = 10;

/// This many bytes count as one more packet.
const BYTES_PER_PACKET: u64 = 256;

/// How many batches go into one write.
const BATCHES_AT_ONCE: usize = 256;

pub(super) async fn carry_packets(
    server: &Server,
    connection: &mut Connection,
    client: ClientId,
    pass: Pass,
) -> Ending {
    let (outbox, Deliveries { parcels, closed }) = Outbox::new(server.config.send_queue_bytes);
    server.world.post(Event::Join { client, pass, outbox });
    let strangers = &server.config.strangers;
    let pace = Ration::new(strangers.packets * BURST_SECONDS, Duration::from_secs(BURST_SECONDS.into()));
    let pace = (!strangers.trusted.contains(connection.peer.ip())).then_some(pace);
    let given_up = async {
        _ = closed.await;
        tokio::time::sleep(FAREWELL).await;
    };
    let ending = tokio::select! {
        Err(ending) = to_world(server, &mut connection.incoming, client, pace) => ending,
        _ = to_client(parcels, &mut connection.outgoing) => Ending::Closed,
        () = given_up => Ending::Closed,
    };
    server.world.post(Event::Leave(client));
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

async fn to_client(mut parcels: mpsc::UnboundedReceiver<Parcel>, outgoing: &mut Outgoing) -> Result<(), Ending> {
    let mut taken = Vec::new();
    while parcels.recv_many(&mut taken, BATCHES_AT_ONCE).await > 0 {
        outgoing.send(taken.iter().map(Parcel::batch)).await?;
        taken.clear();
    }
    Ok(())
}
