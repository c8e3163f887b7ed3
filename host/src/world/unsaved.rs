//! What storage has yet to hear of.
//!
//! Only the fact of a change is noted, and only once, so however long the disk keeps the world
//! waiting, these notes never outgrow the world.

use std::collections::{BTreeSet, VecDeque};
use std::mem;

use torus_protocol::Serial;
use torus_terrain::Point;
use torus_vm::Tags;

use super::{Account, AccountId, CharId, Character, Item, ItemId, Place, RegionId, Timer, TimerKey, World, WorldTime};

/// The world's own counters, which are saved with every batch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Counters {
    pub(crate) clock: WorldTime,
    /// No handle has a later epoch.
    pub(crate) epoch: u32,
}

/// Something that has changed, as it is now. `None` means that it is gone.
pub(crate) enum Change<'a> {
    Item(Serial, Option<(ItemId, &'a Item, Place)>),
    Char(Serial, Option<(CharId, &'a Character, Option<Point>)>),
    Account(Serial, Option<(AccountId, &'a Account)>),
    Timer(TimerKey, Option<&'a Timer>),
    Region(RegionId, Option<&'a Tags>),
    /// All the VARs, of which some have changed.
    Vars(&'a Tags),
}

/// The changes to what is not in a slab. A slab has its own [`Marks`].
#[derive(Default)]
pub(super) struct Unsaved {
    pub(super) timers: BTreeSet<TimerKey>,
    pub(super) regions: BTreeSet<RegionId>,
    pub(super) vars: bool,
}

/// A queue of a slab's slots that holds none twice.
#[derive(Default)]
pub(super) struct Marks {
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
}

impl Marks {
    #[inline]
    pub(super) fn insert(&mut self, index: usize) {
        if self.is_queued.len() <= index {
            self.is_queued.resize(index + 1, false);
        }
        if !mem::replace(&mut self.is_queued[index], true) {
            self.queue.push_back(index as u32);
        }
    }

    pub(super) fn pop(&mut self) -> Option<u32> {
        self.queue.pop_front().inspect(|&index| self.is_queued[index as usize] = false)
    }

    pub(super) fn len(&self) -> usize {
        self.queue.len()
    }
}

impl World {
    pub(crate) fn counters(&self) -> Counters {
        self.counters
    }

    pub(crate) fn has_changes(&self) -> bool {
        self.change_count() > 0
    }

    pub(crate) fn change_count(&self) -> usize {
        let Unsaved { timers, regions, vars } = &self.unsaved;
        let in_slabs = self.items.unsaved_count() + self.characters.unsaved_count() + self.accounts.unsaved_count();
        in_slabs + timers.len() + regions.len() + usize::from(*vars)
    }

    /// Hands over one change, and counts it as saved. What tends to change again soon comes last.
    pub(crate) fn take_change(&mut self) -> Option<Change<'_>> {
        if let Some((serial, now)) = self.items.take_unsaved() {
            Some(Change::Item(serial, now.map(|(id, node)| (id, &node.item, node.place))))
        } else if let Some((serial, now)) = self.accounts.take_unsaved() {
            Some(Change::Account(serial, now))
        } else if let Some(key) = self.unsaved.timers.pop_first() {
            Some(Change::Timer(key, self.timers.get(key)))
        } else if let Some((serial, now)) = self.characters.take_unsaved() {
            Some(Change::Char(serial, now.map(|(id, node)| (id, &node.character, node.position))))
        } else if let Some(id) = self.unsaved.regions.pop_first() {
            Some(Change::Region(id, self.region_tags.get(&id).filter(|tags| !tags.is_empty())))
        } else {
            mem::take(&mut self.unsaved.vars).then_some(Change::Vars(&self.vars))
        }
    }
}
