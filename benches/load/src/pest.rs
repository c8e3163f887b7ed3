//! Clients that misbehave among the bots.

use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use anyhow::Result;
use torus_client::Event;
use torus_protocol::ClientPacket;

use crate::link::{Account, Link};

/// The shard trusts only 127.0.0.1, so a pest is held to the limits of any stranger.
const FIRST_ADDRESS: Ipv4Addr = Ipv4Addr::new(127, 0, 1, 1);

const PAUSE_BEFORE_RETURNING: Duration = Duration::from_secs(1);

/// Asks for large answers as fast as its socket takes them, and comes back whenever it is dropped.
/// Every other one never reads.
pub(crate) async fn misbehave(shard: SocketAddr, number: u32, account: Account) -> Result<()> {
    let from = Ipv4Addr::from_bits(FIRST_ADDRESS.to_bits() + number);
    loop {
        let mut link = Link::enter(shard, from, &account).await?;
        let player = loop {
            if let Event::Entered { player, .. } = link.receive().await? {
                break player;
            }
        };
        let questions = [ClientPacket::Skills(player), ClientPacket::Status(player), ClientPacket::Paperdoll(player)];
        link.flood(&questions, number.is_multiple_of(2)).await;
        tokio::time::sleep(PAUSE_BEFORE_RETURNING).await;
    }
}
