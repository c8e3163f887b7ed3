//! What clients have yet to hear of.

use std::mem;
use std::ops::BitOr;

use super::{CharId, ItemId, Place, Point, World};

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
    /// What follows from the size of a stack.
    pub(crate) const AMOUNT: Self = Self(Self::LOOK.0 | Self::TOOLTIP.0 | Self::STATUS.0);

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

impl World {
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
