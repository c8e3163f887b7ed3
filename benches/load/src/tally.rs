//! What the bots have done, and how long their steps waited.

use std::sync::Mutex;
use std::time::Duration;

#[derive(Default)]
pub(crate) struct Tally(Mutex<Counts>);

#[derive(Default)]
pub(crate) struct Counts {
    /// From asking for each step to reading its answer.
    waits: Vec<Duration>,
    pub(crate) steps_refused: u64,
    pub(crate) lines: u64,
    pub(crate) item_moves: u64,
    pub(crate) lifts_refused: u64,
    pub(crate) attacks: u64,
    pub(crate) dropped: u64,
}

impl Tally {
    pub(crate) fn add<T>(&self, count: impl FnOnce(&mut Counts) -> T) -> T {
        count(&mut self.0.lock().expect("counting does not panic"))
    }

    pub(crate) fn note_step(&self, wait: Duration) {
        self.add(|counts| counts.waits.push(wait));
    }

    /// All since it was last taken.
    pub(crate) fn take(&self) -> Counts {
        let mut counts = self.add(std::mem::take);
        counts.waits.sort_unstable();
        counts
    }
}

impl Counts {
    pub(crate) fn steps(&self) -> usize {
        self.waits.len()
    }

    /// The wait that this percentage of the steps did not exceed.
    pub(crate) fn wait(&self, percent: usize) -> Duration {
        let rank = (self.waits.len() * percent).div_ceil(100);
        self.waits.get(rank.saturating_sub(1)).copied().unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_by_nearest_rank() {
        let tally = Tally::default();
        (1..=200).rev().for_each(|ms| tally.note_step(Duration::from_millis(ms)));
        let counts = tally.take();
        assert_eq!([50, 99, 100].map(|percent| counts.wait(percent).as_millis()), [100, 198, 200]);
        assert_eq!(tally.take().steps(), 0);
    }
}
