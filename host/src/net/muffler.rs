//! Keeping what strangers can cause from filling the log.

use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::ration::Ration;

const PERIOD: Duration = Duration::from_secs(10);

/// Lets so many entries of one kind through in a period, and counts the rest.
pub(super) struct Muffler(Mutex<(Ration, u64)>);

impl Muffler {
    pub(super) fn new(entries: u32) -> Self {
        Self(Mutex::new((Ration::new(entries, PERIOD), 0)))
    }

    /// If an entry may be logged now, what to add to it.
    pub(super) fn pass(&self) -> Option<String> {
        let (ration, held_back) = &mut *self.0.lock();
        let now = Instant::now();
        if !ration.wait(now).is_zero() {
            *held_back += 1;
            return None;
        }
        ration.spend(now, 1);
        Some(match std::mem::take(held_back) {
            0 => String::new(),
            count => format!(" (after {count} more that were not logged)"),
        })
    }
}
