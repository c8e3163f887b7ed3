//! The login connection, and packets that are about the connection itself.

use std::net::{Ipv4Addr, SocketAddrV4};

use super::{ServerPacket, at_most};
use crate::Batch;

/// 0x82.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LoginRefused {
    /// Shown as "incorrect name or password".
    Invalid = 0,
    InUse = 1,
    Blocked = 2,
    WrongPassword = 3,
    CommunicationProblem = 255,
}

impl ServerPacket for LoginRefused {
    fn write(&self, out: &mut Batch) {
        out.fixed(0x82).u8(*self as u8);
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Shard<'a> {
    pub name: &'a str,
    pub percent_full: u8,
    pub address: Ipv4Addr,
}

/// 0xA8. The shards are numbered from 0.
#[derive(Clone, Copy, Debug)]
pub struct ShardList<'a>(pub &'a [Shard<'a>]);

impl ServerPacket for ShardList<'_> {
    fn write(&self, out: &mut Batch) {
        // ClassicUO keeps only the low byte of an index.
        let shards = at_most(self.0, 256);
        let mut packet = out.variable(0xA8);
        packet.u8(0x5D).u16(shards.len() as u16);
        for (index, shard) in (0..).zip(shards) {
            packet.u16(index).padded(shard.name, 32).u8(shard.percent_full).i8(0);
            packet.bytes(&shard.address.to_bits().to_le_bytes());
        }
    }
}

/// 0x8C: where to open the game connection, and the key to open it with.
#[derive(Clone, Copy, Debug)]
pub struct Relay {
    pub address: SocketAddrV4,
    pub key: u32,
}

impl Relay {
    /// Whether `key` can be told from the other things that a connection may start with.
    pub fn is_usable_key(key: u32) -> bool {
        key != 0 && key != u32::MAX && key >> 24 != 0xEF
    }
}

impl ServerPacket for Relay {
    fn write(&self, out: &mut Batch) {
        out.fixed(0x8C).bytes(&self.address.ip().octets()).u16(self.address.port()).u32(self.key);
    }
}

/// 0xBD.
#[derive(Clone, Copy, Debug)]
pub struct AskVersion;

impl ServerPacket for AskVersion {
    fn write(&self, out: &mut Batch) {
        out.variable(0xBD);
    }
}

/// 0x73: the answer to a ping, with its number.
#[derive(Clone, Copy, Debug)]
pub struct Pong(pub u8);

impl ServerPacket for Pong {
    fn write(&self, out: &mut Batch) {
        out.fixed(0x73).u8(self.0);
    }
}
