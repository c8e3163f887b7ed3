//! Relay keys, which carry a login over to the game connection.
//!
//! A key is random, short-lived and good once. It works only from the address that it was given
//! to, and only with the same name and password.

use std::collections::HashMap;
use std::net::IpAddr;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use torus_protocol::ClientVersion;
use torus_protocol::client::Credentials;
use torus_protocol::server::Relay;

const LIFETIME: Duration = Duration::from_secs(30);

/// The top byte of a [`transfer_key`]. Another layout of its other bytes needs another one.
const TRANSFER: u32 = 0x54;

/// What a login has established about a client.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Pass {
    pub(crate) account: String,
    /// What the password was checked against. If it has changed since, the pass is void.
    pub(crate) password_hash: String,
    pub(crate) address: IpAddr,
    pub(crate) version: Option<ClientVersion>,
}

/// Each ticket has cost a password hash, which bounds how many there can be.
#[derive(Default)]
pub(super) struct Tickets(Mutex<HashMap<u32, Ticket>>);

struct Ticket {
    pass: Pass,
    /// Kept as typed, which spares the game login a second hash.
    credentials: Credentials,
    expires: Instant,
}

impl Tickets {
    pub(super) fn issue(&self, pass: Pass, credentials: Credentials) -> Result<u32, getrandom::Error> {
        let now = Instant::now();
        let mut tickets = self.0.lock();
        tickets.retain(|_, ticket| now < ticket.expires);
        loop {
            let key = getrandom::u32()?;
            if Relay::is_usable_key(key) && read_transfer_key(key).is_none() && !tickets.contains_key(&key) {
                tickets.insert(key, Ticket { pass, credentials, expires: now + LIFETIME });
                return Ok(key);
            }
        }
    }

    /// Any attempt uses the key up, so it cannot serve for guessing the password.
    pub(super) fn redeem(&self, key: u32, credentials: &Credentials, address: IpAddr) -> Option<Pass> {
        let ticket = self.0.lock().remove(&key)?;
        let is_valid = Instant::now() < ticket.expires
            && address == ticket.pass.address
            && credentials.account.to_lowercase() == ticket.credentials.account.to_lowercase()
            && credentials.password == ticket.credentials.password;
        is_valid.then_some(ticket.pass)
    }
}

/// The key for a client that goes on to another shard. It proves nothing, so that shard checks the
/// password itself. It only carries the version, which a game connection does not tell.
pub(super) fn transfer_key(version: Option<ClientVersion>) -> u32 {
    let ClientVersion { major, minor, revision, patch } = version.unwrap_or(ClientVersion::new(0, 0, 0, 0));
    TRANSFER << 24 | major.min(15) << 20 | minor.min(15) << 16 | revision.min(255) << 8 | patch.min(255)
}

/// The version in `key` if it is a [`transfer_key`], which may have none.
pub(super) fn read_transfer_key(key: u32) -> Option<Option<ClientVersion>> {
    let version = ClientVersion::new(key >> 20 & 15, key >> 16 & 15, key >> 8 & 255, key & 255);
    (key >> 24 == TRANSFER).then_some((version.major > 0).then_some(version))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_void_from_another_address_or_too_late() {
        let (home, elsewhere) = (IpAddr::from([192, 0, 2, 1]), IpAddr::from([192, 0, 2, 2]));
        let pass = Pass { account: "Ann".into(), password_hash: "hash".into(), address: home, version: None };
        let credentials = Credentials { account: "ann".into(), password: "secret".into() };
        let tickets = Tickets::default();
        let [used, stolen, late] = [(); 3].map(|()| tickets.issue(pass.clone(), credentials.clone()).unwrap());
        tickets.0.lock().get_mut(&late).unwrap().expires = Instant::now();

        assert_eq!(tickets.redeem(used, &credentials, home), Some(pass));
        assert_eq!(tickets.redeem(stolen, &credentials, elsewhere), None);
        assert_eq!(tickets.redeem(late, &credentials, home), None);
    }
}
