//! What storage has yet to hear of, and what clients have.

use std::mem;
use std::ops::BitOr;
use std::time::Duration;

use foldhash::HashSet;

use super::slab::Slab;
use super::{AccountId, CharId, Id, ItemId, Place, Point, RegionId, TimerKey, World, WorldTime};

/// How far the clock may run ahead of its saved value while timers depend on it.
const CLOCK_SLACK: Duration = Duration::from_millis(500);

/// What has changed since the last save. Look each up in the world: if it is there, write it; if
/// not, it was deleted. Nothing is listed twice.
#[derive(Debug, Default)]
pub(crate) struct Changes {
    pub(crate) items: Vec<ItemId>,
    pub(crate) characters: Vec<CharId>,
    pub(crate) accounts: Vec<AccountId>,
    /// Regions whose TAGs changed.
    pub(crate) regions: HashSet<RegionId>,
    pub(crate) timers: HashSet<TimerKey>,
    /// Some VAR changed.
    pub(crate) vars: bool,
}

impl Changes {
    fn is_empty(&self) -> bool {
        self.items.is_empty()
            && self.characters.is_empty()
            && self.accounts.is_empty()
            && self.regions.is_empty()
            && self.timers.is_empty()
            && !self.vars
    }
}

/// The world's own counters. Save them with every batch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Counters {
    pub(crate) clock: WorldTime,
    /// No handle has a later epoch.
    pub(crate) epoch: u32,
}

/// What about an object clients must be told again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Notice(u8);

impl Notice {
    pub(crate) const NONE: Self = Self(0);
    /// How it is drawn, or who may see it.
    pub(crate) const LOOK: Self = Self(1);
    pub(crate) const TOOLTIP: Self = Self(1 << 1);
    /// A character's step or turn, which its own client has already made.
    pub(crate) const STEP: Self = Self(1 << 2);
    /// The move was a step at a run.
    pub(crate) const RUN: Self = Self(1 << 3);
    /// Any other move.
    pub(crate) const MOVE: Self = Self(1 << 4);
    /// A character's status window.
    pub(crate) const STATUS: Self = Self(1 << 5);
    /// A character's health bar, which others see too.
    pub(crate) const HEALTH: Self = Self(1 << 6);

    pub(crate) fn any(self, of: Self) -> bool {
        self.0 & of.0 != 0
    }
}

impl BitOr for Notice {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// An object that changed or went, and where clients last saw it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum News {
    Item {
        id: ItemId,
        was: Place,
        /// Where its outermost holder stood.
        was_at: Option<Point>,
    },
    Char {
        id: CharId,
        was_at: Option<Point>,
    },
}

/// The object `id`, which is listed as changed if it was not yet.
pub(super) fn touch<'a, I: Id, T>(slab: &'a mut Slab<I, T>, unsaved: &mut Vec<I>, id: I) -> Option<&'a mut T> {
    let slot = slab.slot_mut(id)?;
    if !mem::replace(&mut slot.unsaved, true) {
        unsaved.push(id);
    }
    Some(&mut slot.value)
}

fn mark_saved<I: Id, T>(slab: &mut Slab<I, T>, ids: &[I]) {
    for id in ids {
        if let Some(slot) = slab.slot_mut(*id) {
            slot.unsaved = false;
        }
    }
}

impl World {
    pub(crate) fn counters(&self) -> Counters {
        self.counters
    }

    /// Whether a save would write anything.
    pub(crate) fn has_changes(&self) -> bool {
        let clock_matters = self.timers().next().is_some();
        !self.unsaved.is_empty() || clock_matters && self.now().since(self.saved_clock) >= CLOCK_SLACK
    }

    /// Hands over what has changed, and counts it as saved. Call it between two events.
    pub(crate) fn take_changes(&mut self) -> Changes {
        let changes = mem::take(&mut self.unsaved);
        mark_saved(&mut self.items, &changes.items);
        mark_saved(&mut self.characters, &changes.characters);
        mark_saved(&mut self.accounts, &changes.accounts);
        self.saved_clock = self.now();
        changes
    }

    /// Has clients told of an item again, though nothing that is saved has changed.
    pub(crate) fn notice_item(&mut self, id: ItemId, notice: Notice) {
        let Some(node) = self.items.get_mut(id).filter(|_| notice != Notice::NONE) else {
            return;
        };
        let (earlier, was) = (node.notice, node.place);
        node.notice = earlier | notice;
        if notice.any(Notice::TOOLTIP) {
            node.revision = node.revision.wrapping_add(1);
        }
        if earlier == Notice::NONE {
            let was_at = self.point_of(id.into());
            self.news.push(News::Item { id, was, was_at });
        }
    }

    /// As [`notice_item`](Self::notice_item), for a character.
    pub(crate) fn notice_char(&mut self, id: CharId, notice: Notice) {
        let node = self.characters.get_mut(id);
        let Some(node) = node.filter(|_| notice != Notice::NONE) else {
            return;
        };
        if node.notice == Notice::NONE {
            let was_at = node.position;
            self.news.push(News::Char { id, was_at });
        }
        node.notice = node.notice | notice;
        if notice.any(Notice::TOOLTIP) {
            node.revision = node.revision.wrapping_add(1);
        }
    }

    pub(crate) fn has_news(&self) -> bool {
        !self.news.is_empty()
    }

    /// Moves the news into `into`, oldest first, each with what there is to tell.
    pub(crate) fn take_news(&mut self, into: &mut Vec<(News, Notice)>) {
        into.extend(self.news.drain(..).map(|news| {
            let notice = match news {
                News::Item { id, .. } => self.items.get_mut(id).map(|node| &mut node.notice),
                News::Char { id, .. } => self.characters.get_mut(id).map(|node| &mut node.notice),
            };
            (news, notice.map_or(Notice::MOVE, mem::take))
        }));
    }
}
