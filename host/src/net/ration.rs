//! An allowance that is used up and grows back.

use std::time::{Duration, Instant};

/// So many in a period, all at once or spread out. It grows back evenly.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ration {
    /// How long one takes to grow back.
    each: Duration,
    period: Duration,
    whole_at: Option<Instant>,
}

impl Ration {
    pub(super) fn new(count: u32, period: Duration) -> Self {
        Self { each: period / count, period, whole_at: None }
    }

    /// How long it is until there is one to spend.
    pub(super) fn wait(&self, now: Instant) -> Duration {
        (self.debt(now) + self.each).saturating_sub(self.period)
    }

    pub(super) fn spend(&mut self, now: Instant, count: u32) {
        self.whole_at = Some(now + self.debt(now) + self.each * count);
    }

    pub(super) fn is_whole(&self, now: Instant) -> bool {
        self.debt(now).is_zero()
    }

    fn debt(&self, now: Instant) -> Duration {
        self.whole_at.map_or(Duration::ZERO, |whole_at| whole_at.saturating_duration_since(now))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ration_grows_back_evenly_and_no_further_than_whole() {
        let (start, minute) = (Instant::now(), Duration::from_mins(1));
        let mut ration = Ration::new(3, 3 * minute);
        let mut spend_all = |now| {
            (0..9)
                .take_while(|_| {
                    ration.wait(now).is_zero() && {
                        ration.spend(now, 1);
                        true
                    }
                })
                .count()
        };
        assert_eq!(spend_all(start), 3);
        assert_eq!(spend_all(start + minute / 2), 0);
        assert_eq!(spend_all(start + minute), 1);
        assert_eq!(spend_all(start + 60 * minute), 3);
        assert_eq!(ration.wait(start + 60 * minute), minute);
        assert!(!ration.is_whole(start + 62 * minute) && ration.is_whole(start + 63 * minute));
    }
}
