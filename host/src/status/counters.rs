//! What threads other than the world's count.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::SystemTime;

#[derive(Default)]
pub(crate) struct Counter(AtomicU64);

impl Counter {
    pub(crate) fn add(&self, amount: usize) {
        self.0.fetch_add(amount as u64, Relaxed);
    }

    pub(super) fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

#[derive(Default)]
pub(crate) struct Chores {
    pub(crate) reloads: Chore,
    pub(crate) backups: Chore,
}

/// Something that is done now and then, and may fail.
#[derive(Default)]
pub(crate) struct Chore {
    pub(super) successes: Counter,
    pub(super) failures: Counter,
    /// In seconds since 1970, or 0 for never.
    last_success: AtomicU64,
}

impl Chore {
    pub(crate) fn note(&self, has_succeeded: bool) {
        if has_succeeded {
            self.successes.add(1);
            self.note_earlier_success(SystemTime::now());
        } else {
            self.failures.add(1);
        }
    }

    pub(crate) fn note_earlier_success(&self, time: SystemTime) {
        self.last_success.fetch_max(super::seconds_since_1970(time), Relaxed);
    }

    pub(super) fn last_success(&self) -> Option<u64> {
        Some(self.last_success.load(Relaxed)).filter(|time| *time > 0)
    }
}
