//! What the bots have done, and how long they waited.

use std::collections::HashMap;
use std::fmt;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use torus_protocol::Serial;

#[derive(Default)]
pub(crate) struct Tally {
    counts: Mutex<Counts>,
    last_spoken: Mutex<HashMap<Serial, Instant>>,
}

#[derive(Default)]
pub(crate) struct Counts {
    /// From asking for each step to reading its answer.
    pub(crate) steps: Waits,
    /// From one bot's speaking to each other's hearing it.
    pub(crate) hearings: Waits,
    pub(crate) steps_refused: u64,
    pub(crate) lines: u64,
    pub(crate) item_moves: u64,
    pub(crate) lifts_refused: u64,
    pub(crate) attacks: u64,
    pub(crate) dropped: u64,
}

/// How many waits there were of each length, in [`Waits::GRAIN`]s rounded up.
#[derive(Default)]
pub(crate) struct Waits(Vec<u64>);

impl Tally {
    pub(crate) fn add<T>(&self, count: impl FnOnce(&mut Counts) -> T) -> T {
        count(&mut self.counts.lock().expect("counting does not panic"))
    }

    pub(crate) fn note_speaking(&self, speaker: Serial) {
        self.last_spoken.lock().expect("counting does not panic").insert(speaker, Instant::now());
        self.add(|counts| counts.lines += 1);
    }

    pub(crate) fn note_hearing(&self, speaker: Serial) {
        if let Some(spoken) = self.last_spoken.lock().expect("counting does not panic").get(&speaker) {
            self.add(|counts| counts.hearings.note(spoken.elapsed()));
        }
    }

    /// All since it was last taken.
    pub(crate) fn take(&self) -> Counts {
        self.add(std::mem::take)
    }
}

impl Waits {
    const GRAIN: Duration = Duration::from_micros(100);

    pub(crate) fn note(&mut self, wait: Duration) {
        let grains = wait.as_micros().div_ceil(Self::GRAIN.as_micros()) as usize;
        self.0.resize(self.0.len().max(grains + 1), 0);
        self.0[grains] += 1;
    }

    pub(crate) fn count(&self) -> u64 {
        self.0.iter().sum()
    }

    /// The wait that this percentage of them did not exceed.
    fn percentile(&self, percent: u64) -> Duration {
        let mut left = (self.count() * percent).div_ceil(100);
        let reaches_rank = |count: &u64| {
            left = left.saturating_sub(*count);
            left == 0
        };
        Self::GRAIN * self.0.iter().position(reaches_rank).unwrap_or(0) as u32
    }
}

impl fmt::Display for Waits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [half, most, all] = [50, 99, 100].map(|percent| self.percentile(percent).as_secs_f64() * 1e3);
        write!(f, "50% in {half:.1} ms, 99% in {most:.1} ms, all in {all:.0} ms")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_by_nearest_rank() {
        let tally = Tally::default();
        (1..=200).rev().for_each(|ms| tally.add(|counts| counts.steps.note(Duration::from_millis(ms))));
        assert_eq!(tally.take().steps.to_string(), "50% in 100.0 ms, 99% in 198.0 ms, all in 200 ms");
        assert_eq!(tally.take().steps.count(), 0);
    }
}
