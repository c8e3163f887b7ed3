//! What is due to happen, in order.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use torus_vm::{Handle, Symbol, Value};

use super::census::Census;
use super::{Object, World};

/// Milliseconds for which the world has run. It stands still while the shard is down.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct WorldTime(pub(crate) u64);

impl WorldTime {
    pub(crate) fn after(self, delay: Duration) -> Self {
        let delay = u64::try_from(delay.as_millis()).unwrap_or(u64::MAX);
        // Storage has signed integers.
        Self(self.0.saturating_add(delay).min(i64::MAX as u64))
    }

    /// Zero if `earlier` is not earlier.
    pub(crate) fn since(self, earlier: Self) -> Duration {
        Duration::from_millis(self.0.saturating_sub(earlier.0))
    }
}

/// Names a timer, and orders timers as they fire: by time, then as they were set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TimerKey {
    pub(crate) due: WorldTime,
    /// No two timers of a world have the same.
    pub(crate) number: u64,
}

/// A timer ends when its owner is deleted.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Timer {
    pub(crate) owner: Handle,
    pub(crate) action: Action,
}

impl Timer {
    fn function(&self) -> Option<Symbol> {
        if let Action::Call(call) = &self.action { Some(call.function) } else { None }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Action {
    /// The owner's `timer`: fires `@Timer`. An object has at most one.
    Trigger,
    /// Deletes the owner if it has still not been put anywhere.
    Discard,
    /// A `timerf`.
    Call(Box<Call>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Call {
    pub(crate) function: Symbol,
    pub(crate) args: Vec<Value>,
}

#[derive(Default)]
pub(super) struct Timers {
    queue: BTreeMap<TimerKey, Timer>,
    /// Owner, whether it is the owner's `timer`, and key.
    by_owner: BTreeSet<(u64, bool, TimerKey)>,
    /// By the function that they call.
    census: Census,
    pub(super) next_number: u64,
}

impl Timers {
    pub(super) fn get(&self, key: TimerKey) -> Option<&Timer> {
        self.queue.get(&key)
    }

    pub(super) fn insert(&mut self, key: TimerKey, timer: Timer) {
        self.by_owner.insert(Self::entry(key, &timer));
        self.census.add(timer.function());
        self.queue.insert(key, timer);
        self.next_number = self.next_number.max(key.number + 1);
    }

    fn remove(&mut self, key: TimerKey) -> Option<Timer> {
        let timer = self.queue.remove(&key)?;
        self.by_owner.remove(&Self::entry(key, &timer));
        self.census.remove(timer.function());
        Some(timer)
    }

    fn entry(key: TimerKey, timer: &Timer) -> (u64, bool, TimerKey) {
        (timer.owner.0, matches!(timer.action, Action::Trigger), key)
    }

    fn owned_by(&self, owner: Handle, only_trigger: bool) -> impl Iterator<Item = TimerKey> {
        let first = TimerKey { due: WorldTime(0), number: 0 };
        let entries = self.by_owner.range((owner.0, only_trigger, first)..);
        entries.take_while(move |entry| entry.0 == owner.0).map(|entry| entry.2)
    }
}

impl World {
    pub(crate) fn timers(&self) -> impl Iterator<Item = (TimerKey, &Timer)> {
        self.timers.queue.iter().map(|(key, timer)| (*key, timer))
    }

    pub(crate) fn timer_count(&self) -> usize {
        self.timers.queue.len()
    }

    /// How many timers are to call `function`.
    pub(crate) fn timers_calling(&self, function: Symbol) -> usize {
        self.timers.census.of(Some(function))
    }

    pub(crate) fn timers_of(&self, owner: Object) -> impl Iterator<Item = (TimerKey, &Timer)> {
        let keys = self.timers.owned_by(owner.handle(), false);
        keys.map(|key| (key, &self.timers.queue[&key]))
    }

    /// What scripts call the owner's `timer`.
    pub(crate) fn trigger_timer(&self, owner: Object) -> Option<TimerKey> {
        self.timers.owned_by(owner.handle(), true).next()
    }

    /// The number that the next timer will get.
    pub(crate) fn next_timer_number(&self) -> u64 {
        self.timers.next_number
    }

    pub(crate) fn start_timer(&mut self, owner: Object, delay: Duration, action: Action) {
        let key = TimerKey { due: self.now().after(delay), number: self.timers.next_number };
        let owner = owner.handle();
        self.timers.insert(key, Timer { owner, action });
        self.unsaved.timers.insert(key);
    }

    pub(crate) fn set_trigger_timer(&mut self, owner: Object, delay: Option<Duration>) {
        if let Some(key) = self.trigger_timer(owner) {
            self.take_timer(key);
        }
        if let Some(delay) = delay {
            self.start_timer(owner, delay, Action::Trigger);
        }
    }

    /// Cancels a timer, or takes it in order to fire it.
    pub(crate) fn take_timer(&mut self, key: TimerKey) -> Option<Timer> {
        let timer = self.timers.remove(key)?;
        // One that comes and goes between two saves is never written.
        if !self.unsaved.timers.remove(&key) {
            self.unsaved.timers.insert(key);
        }
        Some(timer)
    }

    pub(super) fn cancel_timers_of(&mut self, owner: Object) {
        let keys: Vec<_> = self.timers.owned_by(owner.handle(), false).collect();
        for key in keys {
            self.take_timer(key);
        }
    }
}
