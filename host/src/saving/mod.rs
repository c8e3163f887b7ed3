//! Saving the world as it changes, with no pause, and loading it again.
//!
//! A few times a second the objects that changed are encoded into a batch, which the store's thread
//! commits. Script values cannot leave the world's thread, so the encoding is done there, in slices
//! between events. No batch is begun until the last is on the disk: while the disk is slow or full,
//! all that grows is the world's set of marks on changed objects.

mod codec;
mod records;
mod rows;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::time::{Duration, Instant};

use torus_store::{Batch, Error, Store, Writer};

use crate::shard::time_on_a_core;
use crate::world::{World, WorldTime};
use rows::Rows;

/// The least time from the start of one batch to the start of the next.
const INTERVAL: Duration = Duration::from_millis(200);
/// The same after a batch of over [`LARGE`] changes. Most of those are characters that move all the time.
const INTERVAL_WHEN_BUSY: Duration = Duration::from_millis(500);
const LARGE: usize = 1000;
/// How long encoding may hold the world's thread at a time.
const SLICE: Duration = Duration::from_millis(1);
/// Once the game has run this long between a batch's slices, each slice first makes up for what has
/// changed since the last. Scripts may change the world faster than plain slices drain it.
const OVERDUE: Duration = Duration::from_millis(400);
/// How far the clock may run ahead of its saved value while timers depend on it.
const CLOCK_SLACK: Duration = Duration::from_millis(500);
/// How soon to look again whether the disk is done.
const DISK_POLL: Duration = Duration::from_millis(10);
/// How long a shard that is stopping waits for a disk that fails.
const PATIENCE: Duration = Duration::from_secs(30);

/// Keeps a folder's `world.db` up to date with a [`World`].
pub(crate) struct Saver {
    writer: Writer,
    rows: Rows,
    /// The batch that is being encoded.
    open: Option<Batch>,
    last_begun: Instant,
    /// How much of the time since then has gone into slices.
    time_in_slices: Duration,
    /// How many changes the last slice left over.
    left_over: usize,
    batches_submitted: u64,
    /// How many changes the batch that was last submitted holds.
    last_size: usize,
    /// The last moment that is known to be on the disk, and the one that the writer is bringing there.
    saved_moment: Instant,
    submitted_moment: Instant,
    saved_clock: WorldTime,
    is_hurried: bool,
    longest_slice: Duration,
    longest_work: Duration,
}

/// A moment that [`Saver::hurry`] was asked to save.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark(u64);

/// The changes that are not yet on the disk.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Backlog {
    pub(crate) changes: usize,
    /// The oldest of them is no older than this.
    pub(crate) age: Duration,
    /// The longest that saving has held the world's thread since the start.
    pub(crate) longest_hold: Duration,
    /// The same, without the time in which the system gave the core to something else.
    pub(crate) longest_work: Duration,
}

impl Saver {
    /// Locks `folder` and loads its world, which is empty if it has none yet.
    pub(crate) fn open(folder: &Path) -> Result<(Self, World), Error> {
        let started = Instant::now();
        let store = Store::open(folder)?;
        let (rows, world, problems) = Rows::load(&store)?;
        for problem in problems {
            tracing::warn!("{problem}");
        }
        let (items, characters) = (world.item_count(), world.char_count());
        tracing::info!("loaded {items} items and {characters} characters in {:.2} s", started.elapsed().as_secs_f64());
        let saver = Self {
            writer: store.start()?,
            rows,
            open: None,
            last_begun: Instant::now(),
            time_in_slices: Duration::ZERO,
            left_over: 0,
            batches_submitted: 0,
            last_size: 0,
            saved_moment: Instant::now(),
            submitted_moment: Instant::now(),
            saved_clock: world.now(),
            is_hurried: false,
            longest_slice: Duration::ZERO,
            longest_work: Duration::ZERO,
        };
        Ok((saver, world))
    }

    /// Does a slice of whatever is due, and returns how soon it must be called again at the latest.
    /// Call it between events, never inside one.
    pub(crate) fn step(&mut self, world: &mut World) -> Duration {
        let now = Instant::now();
        if self.open.is_none() {
            if self.writer.is_idle() {
                self.saved_moment =
                    if world.has_changes() { self.saved_moment.max(self.submitted_moment) } else { now };
            }
            if let Some(delay) = self.delay(world, now) {
                return delay;
            }
            (self.last_begun, self.time_in_slices) = (now, Duration::ZERO);
        }
        let (mut batch, used) = (self.open.take().unwrap_or_default(), time_on_a_core());
        let mut caught_up = (now - self.last_begun < OVERDUE + self.time_in_slices).then_some(now);
        let is_whole = self.rows.collect(world, &mut batch, |world| {
            caught_up = caught_up.or_else(|| (world.change_count() <= self.left_over).then(Instant::now));
            caught_up.is_some_and(|since| since.elapsed() >= SLICE)
        });
        let slice = now.elapsed();
        self.time_in_slices += slice;
        self.longest_slice = self.longest_slice.max(slice);
        let work = used.zip(time_on_a_core()).map_or(slice, |(before, after)| slice.min(after - before));
        self.longest_work = self.longest_work.max(work);
        if !is_whole {
            (self.open, self.left_over) = (Some(batch), world.change_count());
            return Duration::ZERO;
        }
        // The one row that every batch has is no change.
        self.last_size = batch.len() - 1;
        self.submitted_moment = now;
        self.writer.submit(batch);
        self.batches_submitted += 1;
        self.saved_clock = world.now();
        self.is_hurried = false;
        DISK_POLL
    }

    /// What a crash would lose now.
    pub(crate) fn backlog(&self, world: &World) -> Backlog {
        let being_written = if self.writer.is_idle() { 0 } else { self.last_size };
        let changes = world.change_count() + self.open.as_ref().map_or(0, Batch::len) + being_written;
        let age = if changes > 0 { self.saved_moment.elapsed() } else { Duration::ZERO };
        Backlog { changes, age, longest_hold: self.longest_slice, longest_work: self.longest_work }
    }

    /// Has the world as it is now saved without the usual delay.
    pub(crate) fn hurry(&mut self) -> Mark {
        self.is_hurried = true;
        Mark(self.batches_submitted + 1)
    }

    pub(crate) fn has_written(&self, Mark(batches): Mark) -> bool {
        self.batches_submitted - u64::from(!self.writer.is_idle()) >= batches
    }

    /// Saves all that is left, waits for the disk, and unlocks the folder.
    pub(crate) fn close(mut self, world: &mut World) -> Result<(), Error> {
        let (batches, longest) = (self.batches_submitted, self.longest_slice);
        tracing::debug!("saved {batches} batches, holding the world for at most {longest:.1?} at a time");
        let mut batch = self.open.take().unwrap_or_default();
        self.rows.collect(world, &mut batch, |_| false);
        self.writer.close(batch, PATIENCE)
    }

    /// How long to wait, if it is not yet time for a new batch.
    fn delay(&self, world: &World, now: Instant) -> Option<Duration> {
        if !self.writer.is_idle() {
            return Some(DISK_POLL);
        }
        if self.is_hurried {
            return None;
        }
        let interval = if self.last_size > LARGE { INTERVAL_WHEN_BUSY } else { INTERVAL };
        let rest = interval.saturating_sub(now - self.last_begun);
        if !rest.is_zero() {
            return Some(rest);
        }
        let clock_is_stale = world.now().since(self.saved_clock) >= CLOCK_SLACK && world.timers().next().is_some();
        (!world.has_changes() && !clock_is_stale).then_some(INTERVAL)
    }
}
