//! What the code has already loaded or checked on every path to where it stands.
//!
//! It is kept by SSA value, so writing a register outdates nothing: the register just stops naming
//! that value. Only stores and calls do. Where paths meet, what they agree on is kept.

use std::rc::Rc;

use cranelift_codegen::ir::Value;

use super::registers::Words;
use crate::TagScope;
use crate::bytecode::NameId;
use crate::jit::fact::TagSet;

/// More would cost time in compiling, and registers in running.
const MOST_KNOWN: usize = 32;

/// The name of an entry, or of a tag.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Key {
    Constant([u64; 2]),
    Int(Value),
    Named([Value; 2]),
    Tag(TagScope, NameId),
}

/// Where an entry is.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Spot {
    /// The table, or the owner of the tag.
    pub(super) holder: Value,
    pub(super) key: Key,
    pub(super) address: Value,
    pub(super) part: Part,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    /// In its holder's own buffer.
    Own,
    Keyed(Value),
    /// Where it may be read, but not changed.
    Readable,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Known {
    Ambient(u8, Words),
    /// A string's words, and ones that compare alike with short ASCII text.
    Plain([Value; 2], [Value; 2]),
    /// The keyed part of a table.
    Pairs(Value, Value),
    /// An entry of a table, or a tag of an object.
    Entry(Spot),
    /// The same, but the address is that of a spare null if there is no such entry.
    Sought(Spot),
    /// What a holder has under a key.
    Content(Value, Key, Words),
    Unshared(Value),
}

/// What a call may do, beside making new values.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Effect {
    None,
    /// Take references to buffers.
    Shares,
    /// Change entries and tags.
    Changes,
    /// Run natives or scripts.
    Anything,
}

#[derive(Clone, Default)]
pub(super) struct Knowledge(Rc<Vec<Known>>);

impl Knowledge {
    pub(super) fn learn(&mut self, known: Known) {
        let all = Rc::make_mut(&mut self.0);
        if all.len() == MOST_KNOWN {
            all.remove(0);
        }
        all.push(known);
    }

    pub(super) fn has(&self, known: Known) -> bool {
        self.0.contains(&known)
    }

    pub(super) fn find<T>(&self, pick: impl Fn(Known) -> Option<T>) -> Option<T> {
        self.0.iter().rev().find_map(|known| pick(*known))
    }

    /// Where an entry is, if that is known well enough for reading or for `changing` it.
    pub(super) fn spot(&self, holder: Value, key: Key, changing: bool) -> Option<Spot> {
        let serves =
            |spot: Spot| (spot.holder, spot.key) == (holder, key) && !(changing && spot.part == Part::Readable);
        self.find(|known| if let Known::Entry(spot) = known { serves(spot).then_some(spot) } else { None })
    }

    pub(super) fn sought(&self, holder: Value, key: Key) -> Option<Spot> {
        self.find(|known| match known {
            Known::Entry(spot) | Known::Sought(spot) if (spot.holder, spot.key) == (holder, key) => Some(spot),
            _ => None,
        })
    }

    pub(super) fn meet(&mut self, other: &Self) {
        if !Rc::ptr_eq(&self.0, &other.0) {
            self.keep(|known| other.has(known));
        }
    }

    /// Notes that the value with this first word has been checked for `tags`.
    pub(super) fn narrow(&mut self, head: Value, tags: TagSet) {
        for known in Rc::make_mut(&mut self.0) {
            if let Known::Ambient(_, words) | Known::Content(_, _, words) = known
                && words.head == head
                && words.tags.overlaps(tags)
            {
                words.tags = words.tags & tags;
            }
        }
    }

    pub(super) fn suffer(&mut self, effect: Effect) {
        self.keep(|known| match known {
            Known::Plain(..) => true,
            Known::Ambient(..) => effect < Effect::Anything,
            Known::Pairs(..) | Known::Entry(..) | Known::Sought(..) | Known::Content(..) => effect < Effect::Changes,
            Known::Unshared(_) => effect < Effect::Shares,
        });
    }

    /// Notes that an entry, which had one of the `old` tags, now holds `words`.
    pub(super) fn store(&mut self, spot: Spot, old: TagSet, words: Words) {
        self.keep(|known| match known {
            Known::Content(_, other, held) => !(other.may_be(spot.key) && held.tags.overlaps(old)),
            _ => true,
        });
        self.learn(Known::Content(spot.holder, spot.key, words));
    }

    pub(super) fn store_ambient(&mut self, slot: u8, words: Words) {
        self.keep(|known| !matches!(known, Known::Ambient(other, _) if other == slot));
        self.learn(Known::Ambient(slot, words));
    }

    fn keep(&mut self, holds: impl Fn(Known) -> bool) {
        if !self.0.iter().all(|known| holds(*known)) {
            Rc::make_mut(&mut self.0).retain(|known| holds(*known));
        }
    }
}

impl Key {
    fn may_be(self, other: Self) -> bool {
        let is_short = |words: [u64; 2]| !TagSet::of_head(words[0]).overlaps(TagSet::OWNING);
        match (self, other) {
            (Self::Tag(..), _) | (_, Self::Tag(..)) => self == other,
            (Self::Constant(left), Self::Constant(right)) if is_short(left) => left == right,
            _ => self.is_int() == other.is_int(),
        }
    }

    fn is_int(self) -> bool {
        match self {
            Self::Constant([head, _]) => TagSet::of_head(head) == TagSet::INT,
            other => matches!(other, Self::Int(_)),
        }
    }
}
