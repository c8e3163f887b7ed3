//! What each address has open, and has lately done.

use std::collections::HashMap;
use std::net::{IpAddr, Ipv6Addr};
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use tokio::sync::{Mutex as Turns, MutexGuard as Turn};

use super::ration::Ration;
use crate::config::Allowances;

const NEW_ACCOUNTS_PERIOD: Duration = Duration::from_hours(1);
const WRONG_PASSWORDS_PERIOD: Duration = Duration::from_mins(10);

/// The table is not swept while it is smaller than this.
const FEW: usize = 64;

pub(super) struct Addresses {
    allowances: Allowances,
    table: Mutex<Table>,
}

#[derive(Default)]
struct Table {
    /// Each open connection holds a reference to its record.
    records: HashMap<IpAddr, Arc<Turns<Record>>>,
    size_after_sweep: usize,
}

pub(super) struct Record {
    pub(super) new_accounts: Ration,
    pub(super) wrong_passwords: Ration,
}

/// An open connection's claim on its address.
pub(super) struct Admission {
    pub(super) address: IpAddr,
    /// A trusted address has none.
    record: Option<Arc<Turns<Record>>>,
}

impl Admission {
    /// Waits until no other connection from the address has its record.
    pub(super) async fn turn(&self) -> Option<Turn<'_, Record>> {
        Some(self.record.as_ref()?.lock().await)
    }
}

impl Addresses {
    pub(super) fn new(allowances: Allowances) -> Self {
        Self { allowances, table: Mutex::default() }
    }

    /// `None` if the address has too many connections.
    pub(super) fn admit(&self, address: IpAddr) -> Option<Admission> {
        let Allowances { trusted, connections, new_accounts, wrong_passwords, .. } = &self.allowances;
        if trusted.contains(address) {
            return Some(Admission { address, record: None });
        }
        let mut table = self.table.lock();
        if table.records.len() >= FEW.max(2 * table.size_after_sweep) {
            table.sweep();
        }
        let record = table.records.entry(household(address)).or_insert_with(|| {
            Arc::new(Turns::new(Record {
                new_accounts: Ration::new(*new_accounts, NEW_ACCOUNTS_PERIOD),
                wrong_passwords: Ration::new(*wrong_passwords, WRONG_PASSWORDS_PERIOD),
            }))
        });
        let open = Arc::strong_count(record) - 1;
        (open < *connections as usize).then(|| Admission { address, record: Some(record.clone()) })
    }
}

impl Table {
    /// Forgets the addresses that have nothing open and nothing against them.
    fn sweep(&mut self) {
        let now = Instant::now();
        let is_clean = |record: &Record| record.new_accounts.is_whole(now) && record.wrong_passwords.is_whole(now);
        self.records.retain(|_, record| !Arc::get_mut(record).is_some_and(|record| is_clean(record.get_mut())));
        self.size_after_sweep = self.records.len();
    }
}

/// Whoever has one IPv6 address has all that share its first half.
fn household(address: IpAddr) -> IpAddr {
    match address {
        IpAddr::V4(_) => address,
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
    }
}

#[cfg(test)]
mod tests {
    use std::net::Ipv4Addr;

    use super::*;
    use crate::config::Config;

    fn addresses() -> Addresses {
        Addresses::new(Allowances { connections: 2, ..Config::default().network.strangers })
    }

    #[test]
    fn connections_are_counted_by_household_and_not_on_loopback() {
        let addresses = addresses();
        let admit = |address: &str| addresses.admit(address.parse().unwrap());
        let open = ["2001:db8::1", "2001:db8::2", "192.0.2.1", "192.0.2.1", "::1", "::1", "::1"].map(admit);
        assert!(open.iter().all(Option::is_some));
        let further = || ["2001:db8::3", "192.0.2.1", "2001:db8:0:1::1", "192.0.2.2"].map(|it| admit(it).is_some());
        assert_eq!(further(), [false, false, true, true]);
        drop(open);
        assert_eq!(further(), [true; 4]);
    }

    #[test]
    fn only_addresses_with_something_against_them_are_remembered() {
        let (addresses, guesser) = (addresses(), IpAddr::from([192, 0, 2, 1]));
        let with_record = |look: fn(&mut Ration) -> bool| {
            look(&mut addresses.admit(guesser).unwrap().record.unwrap().blocking_lock().wrong_passwords)
        };
        with_record(|ration| {
            ration.spend(Instant::now(), 10);
            true
        });
        for number in 0..10_000 {
            addresses.admit(Ipv4Addr::from_bits(0x0A00_0000 + number).into()).unwrap();
        }
        assert!(addresses.table.lock().records.len() <= FEW);
        assert!(with_record(|ration| !ration.is_whole(Instant::now())));
    }
}
