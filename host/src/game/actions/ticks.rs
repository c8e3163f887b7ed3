//! `@Tick`: a heartbeat for characters that stops while no player is near.
//!
//! A character whose tick falls due with nobody in range leaves the queue, and so costs nothing. A
//! player wakes all in range on entering each cell of a coarse grid. The range is a cell wider than
//! the view, so nobody is ever seen asleep. None of this is saved: players arrive after a restart too.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use foldhash::HashMap;
use torus_terrain::Point;
use torus_vm::Context;

use crate::game::realm::{Route, VIEW_RANGE};
use crate::game::shard::{Access, Shard};
use crate::game::triggers::{Event, Trigger};
use crate::world::{CharId, Id, WorldTime};

const CELL: u16 = 8;
const WAKING_RANGE: u16 = VIEW_RANGE + CELL;
/// Those that wake together have their first ticks spread over this many milliseconds.
const WAKING_SPREAD: u32 = 251;
/// How long ticks may keep clients waiting. The rest fire in the next round.
const SLICE: Duration = Duration::from_millis(3);

#[derive(Default)]
pub(crate) struct Ticks {
    tickers: HashMap<CharId, Ticker>,
    queue: BTreeSet<(WorldTime, CharId)>,
}

#[derive(Default)]
struct Ticker {
    due: Option<WorldTime>,
    last: Option<WorldTime>,
    route: Option<Box<Route>>,
}

impl Ticks {
    pub(crate) fn next_due(&self) -> Option<WorldTime> {
        self.queue.first().map(|(due, _)| *due)
    }

    /// Has a character tick at `due`, unless it will sooner.
    pub(crate) fn schedule(&mut self, id: CharId, due: WorldTime) {
        let ticker = self.tickers.entry(id).or_default();
        if ticker.due.is_none_or(|earlier| due < earlier) {
            ticker.due.replace(due).map(|earlier| self.queue.remove(&(earlier, id)));
            self.queue.insert((due, id));
        }
    }

    /// The way that a character is following.
    pub(crate) fn route(&mut self, id: CharId) -> &mut Option<Box<Route>> {
        &mut self.tickers.entry(id).or_default().route
    }

    /// For a character that leaves the world.
    pub(crate) fn forget(&mut self, id: CharId) {
        if let Some(due) = self.tickers.remove(&id).and_then(|ticker| ticker.due) {
            self.queue.remove(&(due, id));
        }
    }

    fn wake(&mut self, id: CharId, now: WorldTime) {
        if self.tickers.get(&id).is_none_or(|ticker| ticker.due.is_none()) {
            let spread = id.serial().0.wrapping_mul(97) % WAKING_SPREAD;
            self.schedule(id, now.after(Duration::from_millis(u64::from(spread) + 1)));
        }
    }
}

/// For a character that has appeared or jumped: it wakes, and if it is a player so do those around it.
pub(crate) fn after_arrival(shard: &mut Shard, id: CharId) {
    let Shard { realm, ticks, .. } = shard;
    let Some(here) = realm.world.presence(id).filter(|_| realm.rules.handles(Trigger::Tick)) else { return };
    if realm.world.is_online(id) {
        realm.world.chars_near(here, WAKING_RANGE).for_each(|(near, _)| ticks.wake(near, realm.world.now()));
    } else {
        ticks.wake(id, realm.world.now());
    }
}

pub(super) fn after_step(shard: &mut Shard, id: CharId, from: Point, to: Point) {
    if (from.x / CELL, from.y / CELL) != (to.x / CELL, to.y / CELL) && shard.realm.world.is_online(id) {
        after_arrival(shard, id);
    }
}

pub(in crate::game) fn fire_due(cx: &mut Context) {
    let (now, mut started) = (cx.world().now(), None);
    while let Some(&(due, id)) = cx.shard().ticks.queue.first().filter(|(due, _)| *due <= now) {
        if started.get_or_insert_with(Instant::now).elapsed() > SLICE {
            return;
        }
        let Shard { realm, ticks, .. } = cx.shard();
        ticks.queue.remove(&(due, id));
        let ticker = ticks.tickers.entry(id).or_default();
        ticker.due = None;
        let is_near = |at| realm.world.is_online(id) || realm.world.players_near(at, WAKING_RANGE).next().is_some();
        if realm.world.presence(id).is_some_and(is_near) {
            let elapsed = ticker.last.replace(now).map_or(0, |last| now.since(last).as_millis() as i64);
            Event::on(id).by(id).numbers([elapsed]).fire(cx, Trigger::Tick);
        } else {
            ticker.route = None;
        }
    }
}
