//! The shards that a client may choose from, and where each is for that client.

use std::net::{IpAddr, Ipv4Addr, SocketAddr, SocketAddrV4};
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tracing::{info, warn};

use crate::config::{self, Endpoint, Subnets};

/// How often a host name is looked up again, since a home connection's address changes.
const LOOKUP_INTERVAL: Duration = Duration::from_mins(1);
const LOOKUP_PATIENCE: Duration = Duration::from_secs(5);

pub(super) struct Directory {
    name: String,
    public: Option<Arc<Location>>,
    lan: Subnets,
    others: Vec<(String, Arc<Location>)>,
}

struct Location {
    endpoint: Endpoint,
    /// The last that was found.
    ip: Mutex<Option<Ipv4Addr>>,
}

impl Directory {
    pub(super) async fn open(name: String, config: &config::Network) -> Self {
        let mut directory = Self { name, public: None, lan: config.lan_addresses.clone(), others: Vec::new() };
        if let Some(endpoint) = &config.public_address {
            directory.public = Some(Location::follow(endpoint.clone()).await);
        }
        for (name, endpoint) in &config.other_shards {
            directory.others.push((name.clone(), Location::follow(endpoint.clone()).await));
        }
        directory
    }

    /// This shard, and then those others whose addresses are known, for a client that has reached `local`.
    pub(super) fn list_for(&self, client: SocketAddr, local: SocketAddr) -> Vec<(&str, SocketAddrV4)> {
        let reached = match local.ip() {
            IpAddr::V4(ip) => ip,
            // The packet has no room for IPv6. This makes ClassicUO use the address that it has.
            IpAddr::V6(_) => Ipv4Addr::UNSPECIFIED,
        };
        let public = self.public.as_ref().filter(|_| !self.lan.contains(client.ip()));
        let own = public.and_then(|public| public.address(local.port()));
        let own = (self.name.as_str(), own.unwrap_or(SocketAddrV4::new(reached, local.port())));
        let others = self.others.iter().filter_map(|(name, at)| Some((name.as_str(), at.address(config::USUAL_PORT)?)));
        std::iter::once(own).chain(others).collect()
    }
}

impl Location {
    /// Finds `endpoint`, and keeps doing so if it is a name. No login waits for a name server.
    async fn follow(endpoint: Endpoint) -> Arc<Self> {
        let location = Arc::new(Self { ip: Mutex::new(endpoint.host.parse().ok()), endpoint });
        if location.ip.lock().is_none() {
            let mut was_found = location.look_up(true).await;
            let location = location.clone();
            tokio::spawn(async move {
                loop {
                    tokio::time::sleep(LOOKUP_INTERVAL).await;
                    was_found = location.look_up(was_found).await;
                }
            });
        }
        location
    }

    /// Says whether it has found the name.
    async fn look_up(&self, is_failure_news: bool) -> bool {
        let host = self.endpoint.host.as_str();
        let addresses = tokio::time::timeout(LOOKUP_PATIENCE, tokio::net::lookup_host((host, 0))).await;
        let found = addresses.into_iter().flatten().flatten().find_map(|address| match address.ip() {
            IpAddr::V4(ip) => Some(ip),
            IpAddr::V6(_) => None,
        });
        match found {
            Some(ip) if self.ip.lock().replace(ip) != found => info!("{host} is at {ip}"),
            None if is_failure_news => warn!("cannot find an IPv4 address for {host}; trying again every minute"),
            _ => {}
        }
        found.is_some()
    }

    fn address(&self, usual_port: u16) -> Option<SocketAddrV4> {
        Some(SocketAddrV4::new((*self.ip.lock())?, self.endpoint.port.unwrap_or(usual_port)))
    }
}
