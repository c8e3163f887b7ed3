//! What the code has already loaded or checked on every path to where it stands.
//!
//! It is kept by SSA value, so writing a register outdates nothing: the register just stops naming
//! that value. Only stores and calls do. Where paths meet, what they agree on is kept.

use std::rc::Rc;

use cranelift_codegen::ir::Value;

use super::registers::Words;
use crate::bytecode::{Intrinsic, NameId};
use crate::jit::fact::TagSet;
use crate::{Operator, TagScope};

/// More would cost time in compiling, and registers in running.
const MOST_KNOWN: usize = 64;
/// The oldest are not forgotten to make room, since a loop may rely on them.
pub(super) const MOST_LASTING: usize = 24;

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

/// The entries that a store may have changed.
#[derive(Clone)]
pub(super) struct Reach {
    pub(super) key: Key,
    /// Tables that are known not to be the one stored to.
    pub(super) spared: Vec<Value>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    /// In its holder's own buffer.
    Own,
    /// In this buffer of a table's: its own, or that of its pairs.
    Within(Value),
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
    /// Such a part has a pair at this position. Pairs stay, if only as removed ones, until it is replaced.
    HasPair(Value, u8),
    /// An entry of a table, or a tag of an object.
    Entry(Spot),
    /// The same, but the address is that of a spare null if there is no such entry.
    Sought(Spot),
    /// What a holder has under a key.
    Content(Value, Key, Words),
    Unshared(Value),
    /// A result, whose checks have passed.
    Worked(Work, [Term; 2], Value),
    /// Nothing with this effect has happened since a peeled round began.
    Spared(Effect),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Work {
    Ints(Operator),
    Floats(Operator),
    Intrinsic(Intrinsic),
}

/// An operand. Each use of a constant has an SSA value of its own.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Term {
    Constant(i64),
    Value(Value),
}

/// What a call may do, beside making new values.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Effect {
    None,
    /// Take references to buffers, or change a register that is then loaded again.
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
            all.remove(MOST_LASTING);
        }
        all.push(known);
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Known> {
        self.0.iter().copied()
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
        let shared = self.0.iter().zip(other.iter()).take_while(|(own, other)| *own == other).count();
        if shared < self.0.len() {
            let agreed = |own: Known| other.0[shared..].iter().find_map(|other| own.meet(*other));
            let rest: Vec<_> = self.iter().skip(shared).filter_map(agreed).collect();
            Rc::make_mut(&mut self.0).splice(shared.., rest);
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
        self.keep(|known| known.outdated_by().is_none_or(|least| effect < least));
    }

    /// Starts to note which effects there are. What is worth taking into a loop is learnt from here on.
    pub(super) fn watch(&mut self) {
        *self = Self(Rc::new([Effect::Shares, Effect::Changes, Effect::Anything].map(Known::Spared).to_vec()));
    }

    /// As [`Self::has`], but a value may have been checked for fewer tags since.
    pub(super) fn implies(&self, wanted: Known) -> bool {
        self.iter().any(|known| known.meet(wanted).is_some())
    }

    /// Notes that an entry, which had one of the `old` tags, now holds `words`.
    pub(super) fn store(&mut self, spot: Spot, reach: &Reach, old: TagSet, words: Words) {
        self.keep(|known| match known {
            Known::Content(holder, key, held) => !(reach.covers(holder, key) && held.tags.overlaps(old)),
            _ => true,
        });
        self.learn(Known::Content(spot.holder, spot.key, words));
    }

    /// Notes that a key has been added to or removed from some table that is none of the `others`.
    pub(super) fn rearrange(&mut self, others: &[Value]) {
        self.keep(|known| match known {
            Known::Entry(Spot { key: Key::Tag(..), .. }) | Known::Content(_, Key::Tag(..), _) => true,
            Known::Entry(Spot { holder, .. }) | Known::Sought(Spot { holder, .. }) => others.contains(&holder),
            Known::Pairs(holder, _) | Known::Content(holder, ..) => others.contains(&holder),
            _ => known != Known::Spared(Effect::Changes),
        });
    }

    /// Notes that a table's entries may have moved.
    pub(super) fn forget_table(&mut self, table: Value) {
        self.keep(|known| match known {
            Known::Entry(Spot { holder, .. }) | Known::Sought(Spot { holder, .. }) | Known::Pairs(holder, _) => {
                holder != table
            }
            _ => true,
        });
    }

    pub(super) fn store_ambient(&mut self, slot: u8, words: Words) {
        self.keep(|known| match known {
            Known::Ambient(other, _) => other != slot,
            _ => known != Known::Spared(Effect::Anything),
        });
        self.learn(Known::Ambient(slot, words));
    }

    fn keep(&mut self, holds: impl Fn(Known) -> bool) {
        if !self.0.iter().all(|known| holds(*known)) {
            Rc::make_mut(&mut self.0).retain(|known| holds(*known));
        }
    }
}

impl Known {
    /// What holds either way, if the two differ at most in the tags that a value has been checked for.
    fn meet(self, other: Self) -> Option<Self> {
        let either = |own: Words, other: Words| {
            ((own.head, own.tail) == (other.head, other.tail)).then_some(Words { tags: own.tags | other.tags, ..own })
        };
        match (self, other) {
            (Self::Ambient(slot, own), Self::Ambient(same, other)) if slot == same => {
                either(own, other).map(|words| Self::Ambient(slot, words))
            }
            (Self::Content(holder, key, own), Self::Content(same, same_key, other))
                if (holder, key) == (same, same_key) =>
            {
                either(own, other).map(|words| Self::Content(holder, key, words))
            }
            _ => (self == other).then_some(self),
        }
    }

    /// The least effect after which it may no longer hold.
    pub(super) fn outdated_by(self) -> Option<Effect> {
        match self {
            Self::Plain(..) | Self::Worked(..) | Self::HasPair(..) => None,
            Self::Spared(effect) => Some(effect),
            Self::Ambient(..) => Some(Effect::Anything),
            Self::Pairs(..) | Self::Entry(..) | Self::Sought(..) | Self::Content(..) => Some(Effect::Changes),
            Self::Unshared(_) => Some(Effect::Shares),
        }
    }
}

impl Reach {
    pub(super) fn covers(&self, holder: Value, key: Key) -> bool {
        key.may_be(self.key) && !self.spared.contains(&holder)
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
