//! Addresses, as an operator writes them.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

/// Where clients are to connect.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Endpoint {
    /// An IPv4 address or a host name.
    pub(crate) host: String,
    pub(crate) port: Option<u16>,
}

impl Endpoint {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let (host, port) = match text.split_once(':') {
            Some((host, port)) => (host, Some(port.parse().ok().filter(|port| *port > 0)?)),
            None => (text, None),
        };
        let is_label = |label: &str| !label.is_empty() && label.bytes().all(|c| c.is_ascii_alphanumeric() || c == b'-');
        // A name that ends in a number is a mistyped address.
        let is_name = host.split('.').all(is_label) && host.rsplit('.').next()?.contains(char::is_alphabetic);
        (is_name || host.parse::<Ipv4Addr>().is_ok()).then(|| Self { host: host.into(), port })
    }
}

/// The addresses that start as one does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Subnet {
    address: IpAddr,
    prefix: u32,
}

impl Subnet {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let (address, prefix) = text.split_once('/').map_or((text, None), |(address, bits)| (address, Some(bits)));
        let address: IpAddr = address.parse().ok()?;
        let width = if address.is_ipv4() { Ipv4Addr::BITS } else { Ipv6Addr::BITS };
        let prefix = prefix.map_or(Ok(width), str::parse).ok().filter(|prefix| *prefix <= width)?;
        Some(Self { address, prefix })
    }

    fn contains(self, address: IpAddr) -> bool {
        match (self.address, address) {
            (IpAddr::V4(own), IpAddr::V4(other)) => (own.to_bits() ^ other.to_bits()).leading_zeros() >= self.prefix,
            (IpAddr::V6(own), IpAddr::V6(other)) => (own.to_bits() ^ other.to_bits()).leading_zeros() >= self.prefix,
            _ => false,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Subnets(Vec<Subnet>);

impl Subnets {
    pub(super) fn loopback() -> Self {
        ["127.0.0.0/8", "::1"].into_iter().filter_map(Subnet::parse).collect()
    }

    pub(crate) fn contains(&self, address: IpAddr) -> bool {
        self.0.iter().any(|subnet| subnet.contains(address))
    }
}

impl FromIterator<Subnet> for Subnets {
    fn from_iter<T: IntoIterator<Item = Subnet>>(subnets: T) -> Self {
        Self(Vec::from_iter(subnets))
    }
}
