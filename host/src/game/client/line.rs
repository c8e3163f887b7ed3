//! The line in which clients wait to be sent what they did not ask for.
//!
//! A write to a socket costs far more than a packet does, and one step in a crowd is news for all
//! of it. So clients take turns at a steady rate, and each gets all its news in one write. On a
//! quiet shard no turn has to be waited for.

use std::collections::VecDeque;
use std::time::Duration;

use crate::game::ClientId;
use crate::world::WorldTime;

const TURNS_PER_MILLISECOND: u64 = 10;

/// How many turns that nobody took are kept.
const MOST_SPARE_TURNS: u64 = 100;

/// Which clients are served even though there are no turns left.
#[derive(Clone, Copy)]
pub(crate) struct Overdue {
    /// Those who have waited this long,
    pub(crate) after: Duration,
    /// but no more of them than this.
    pub(crate) most: usize,
}

impl Overdue {
    pub(crate) const ALL: Self = Self { after: Duration::ZERO, most: usize::MAX };
}

pub(super) struct Line {
    /// Each with the time that it joined. Some have been served out of turn since.
    waiting: VecDeque<(ClientId, WorldTime)>,
    spare_turns: u64,
    last_served: WorldTime,
}

impl Default for Line {
    fn default() -> Self {
        Self { waiting: VecDeque::new(), spare_turns: MOST_SPARE_TURNS, last_served: WorldTime::default() }
    }
}

impl Line {
    /// Gives the time that the client will be called with.
    pub(super) fn join(&mut self, id: ClientId) -> WorldTime {
        self.waiting.push_back((id, self.last_served));
        self.last_served
    }

    pub(super) fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Calls those whose turn has come, and those who are overdue. `call` tells whether the turn was used.
    pub(super) fn serve(
        &mut self,
        now: WorldTime,
        mut overdue: Overdue,
        mut call: impl FnMut(ClientId, WorldTime) -> bool,
    ) {
        let earned = now.since(self.last_served).as_millis() as u64 * TURNS_PER_MILLISECOND;
        (self.spare_turns, self.last_served) = (MOST_SPARE_TURNS.min(self.spare_turns + earned), now);
        while let Some((id, since)) = self
            .waiting
            .pop_front_if(|(_, since)| self.spare_turns > 0 || overdue.most > 0 && now.since(*since) >= overdue.after)
        {
            match (call(id, since), self.spare_turns) {
                (false, _) => {}
                (true, 0) => overdue.most -= 1,
                (true, _) => self.spare_turns -= 1,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many milliseconds it takes until all have been called, each once and in order.
    fn time_to_serve(clients: u64, uses_turn: bool) -> u64 {
        let (mut line, mut called) = (Line::default(), Vec::new());
        (0..clients).for_each(|id| _ = line.join(ClientId(id)));
        let is_over = |now: &u64| {
            line.serve(WorldTime(*now), Overdue { after: Duration::from_millis(100), most: 50 }, |id, _| {
                called.push(id.0);
                uses_turn
            });
            line.is_empty()
        };
        let time = (0..1000).find(is_over).unwrap();
        assert_eq!(called, Vec::from_iter(0..clients));
        time
    }

    #[test]
    fn few_wait_not_at_all_and_the_overdue_go_faster() {
        assert_eq!([100, 400, 1150, 1750].map(|clients| time_to_serve(clients, true)), [0, 30, 100, 110]);
        assert_eq!(time_to_serve(10_000, false), 0);
    }
}
