//! The keyed part of a table: pairs in insertion order, found in one of three ways.
//!
//! While the keys are consecutive integers a key is its own position. Otherwise a few pairs are
//! told apart by their [`Marks`], and more get a hash index. A removed pair leaves a null key until the next rebuild.

use std::hash::BuildHasher;
use std::iter;
use std::ops::Range;

use super::buffer::Buffer;
use super::hint::Hint;
use super::marks::Marks;
use super::{Str, Tag, Value};
use crate::{Fault, Meter};

const VACANT: u32 = u32::MAX;
pub(crate) const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

#[derive(Clone)]
#[repr(C)]
pub(crate) struct Pair {
    pub(crate) key: Value,
    pub(crate) value: Value,
}

#[derive(Clone)]
#[repr(C)]
pub(crate) struct Lookup {
    /// The first key, while the keys are consecutive. First, for native code.
    first: i64,
    /// Positions of pairs by hash, probed linearly, with the seed of the hash.
    index: Option<Index>,
    marks: Marks,
    removed: u32,
    consecutive: bool,
}

pub(crate) const INDEX_OFFSET: i32 = std::mem::offset_of!(Lookup, index) as i32;
pub(crate) const MARKS_OFFSET: i32 = std::mem::offset_of!(Lookup, marks) as i32;

pub(crate) type Index = Buffer<u32, u64>;
pub(crate) type Pairs = Buffer<Pair, Lookup>;

#[derive(Clone)]
#[repr(transparent)]
pub(crate) struct Keyed(Pairs);

impl Keyed {
    #[inline]
    pub(crate) fn with_capacity(capacity: usize) -> Self {
        Self(Pairs::new(capacity, Lookup { first: 0, index: None, marks: Marks::NONE, removed: 0, consecutive: true }))
    }

    /// # Safety
    /// Each pair must be written before any is read, with a name of its own; and the marks must be theirs.
    #[inline]
    #[allow(unsafe_code)]
    pub(crate) unsafe fn unfilled(len: usize, marks: Marks) -> Self {
        let mut pairs = Pairs::new(len, Lookup { first: 0, index: None, marks, removed: 0, consecutive: false });
        // SAFETY: there is room, and the caller writes the pairs.
        unsafe { pairs.set_len(len) };
        Self(pairs)
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len() - self.0.extra().removed as usize
    }

    /// Every pair in order, the removed ones included.
    #[inline]
    pub(crate) fn slots(&self) -> &[Pair] {
        &self.0
    }

    /// Where `key` is. It must not be null.
    #[inline(always)]
    pub(crate) fn find(&self, key: &Value) -> Option<usize> {
        if key.is_owning() { self.find_long(key) } else { self.find_plain(key) }
    }

    /// As [`Self::find_plain`], trying first where the hint says.
    #[inline(always)]
    pub(crate) fn find_hinted(&self, key: &Value, hint: &Hint) -> Option<usize> {
        if key.tag() != Tag::ShortStr {
            let position = self.find_plain(key);
            hint.note_key(position);
            return position;
        }
        let guess = hint.guess();
        if self.0.get(guess).is_some_and(|pair| pair.key.is_copy_of(key)) {
            return Some(guess);
        }
        self.find_plain(key).inspect(|position| hint.note_name(*position))
    }

    /// As [`Self::find`], for a key that its words identify.
    #[inline(always)]
    fn find_plain(&self, key: &Value) -> Option<usize> {
        self.search(key, key.words(), |found| found.is_copy_of(key))
    }

    #[inline(never)]
    fn find_long(&self, key: &Value) -> Option<usize> {
        let text = key.as_str()?;
        self.search(key, hashed_words(key), |found| found.tag() == Tag::LongStr && found.as_str() == Some(text))
    }

    #[inline(always)]
    fn search(&self, key: &Value, hashed: [u64; 2], is_key: impl Fn(&Value) -> bool) -> Option<usize> {
        let lookup = self.0.extra();
        if let Some(index) = &lookup.index {
            let mut bucket = first_bucket(*index.extra(), hashed);
            loop {
                // A vacant bucket holds a position past any pair.
                let position = *index.get(bucket & (index.len() - 1))? as usize;
                if is_key(&self.0.get(position)?.key) {
                    return Some(position);
                }
                bucket = bucket.wrapping_add(1);
            }
        } else if lookup.consecutive {
            let position = key.as_int()?.wrapping_sub(lookup.first) as usize;
            self.0.get(position).filter(|pair| !pair.key.is_null()).map(|_| position)
        } else {
            lookup.marks.candidates(hashed).find(|position| self.0.get(*position).is_some_and(|pair| is_key(&pair.key)))
        }
    }

    pub(super) fn is_shared(&self) -> bool {
        self.0.is_shared()
    }

    #[inline(always)]
    pub(crate) fn unshared_value(&mut self, position: usize) -> Option<&mut Value> {
        Some(&mut self.0.unshared()?.items().get_mut(position)?.value)
    }

    #[inline]
    pub(crate) fn value_mut(&mut self, meter: &mut Meter, position: usize) -> Result<&mut Value, Fault> {
        Ok(&mut self.0.edit(meter, 0)?.items()[position].value)
    }

    pub(crate) fn reserve(&mut self, meter: &mut Meter, pairs: usize) -> Result<(), Fault> {
        self.0.edit(meter, pairs).map(drop)
    }

    /// Adds a key that is not there yet.
    #[inline(always)]
    pub(crate) fn append(&mut self, meter: &mut Meter, key: Value, value: Value) -> Result<(), Fault> {
        let position = self.0.len();
        let mut editor = self.0.edit(meter, 1)?;
        editor.push(Pair { key, value });
        let (pairs, lookup) = editor.parts();
        lookup.note(pairs, position);
        if let Some(index) = lookup.index.as_mut().filter(|index| buckets_for(pairs.len()) <= index.len()) {
            enter(index, pairs, position..pairs.len());
        } else if lookup.needs_index(pairs) {
            lookup.index = Some(index_of(pairs, pairs.len() * 3 / 2));
        }
        Ok(())
    }

    pub(crate) fn remove(&mut self, meter: &mut Meter, position: usize) -> Result<(), Fault> {
        let (pairs, lookup) = self.0.edit(meter, 0)?.parts();
        pairs[position] = Pair { key: Value::NULL, value: Value::NULL };
        lookup.removed += 1;
        if lookup.removed as usize * 2 > pairs.len() {
            let mut packed = Self::with_capacity((pairs.len() - lookup.removed as usize) * 2);
            let (mut editor, take) =
                (packed.0.edit_freely(0), |pair: &mut Pair| Pair { key: pair.key.take(), value: pair.value.take() });
            pairs.iter_mut().filter(|pair| !pair.key.is_null()).for_each(|pair| editor.push(take(pair)));
            let (pairs, lookup) = editor.parts();
            (0..pairs.len()).for_each(|position| lookup.note(pairs, position));
            lookup.index = lookup.needs_index(pairs).then(|| index_of(pairs, pairs.len() * 2));
            *self = packed;
        }
        Ok(())
    }
}

impl Lookup {
    /// Takes in the key of the next pair, for the ways that need no index.
    #[inline(always)]
    fn note(&mut self, pairs: &[Pair], position: usize) {
        let key = &pairs[position].key;
        if position == 0 {
            self.first = key.as_int().unwrap_or_default();
        }
        if position < Marks::MOST {
            self.marks = self.marks.with(position, hashed_words(key));
        }
        self.consecutive &= key.as_int() == Some(self.first.wrapping_add(position as i64));
    }

    #[inline(always)]
    fn needs_index(&self, pairs: &[Pair]) -> bool {
        !self.consecutive && pairs.len() > Marks::MOST
    }
}

#[inline]
fn hashed_words(key: &Value) -> [u64; 2] {
    key.as_str().filter(|_| key.is_owning()).and_then(Str::long_hash).map_or(key.words(), |hash| [0, hash])
}

/// The first bucket to try, before it is masked. One product of both words would do badly under some seeds.
#[inline(always)]
fn first_bucket(seed: u64, words: [u64; 2]) -> usize {
    let fold = |mixed: u64, word: u64| {
        let product = u128::from(mixed ^ word) * u128::from(SPREAD);
        (product >> 64) as u64 ^ product as u64
    };
    words.into_iter().fold(seed, fold) as usize
}

/// The fewest buckets for this many pairs. Each collision costs a mispredicted branch, so an index
/// is sparse until its size starts to cost more.
fn buckets_for(pairs: usize) -> usize {
    pairs * if pairs <= 8192 { 4 } else { 2 }
}

/// Reuses the bucket of a removed pair, so that one key coming and going leaves no long trail.
#[inline(always)]
fn enter(index: &mut Index, pairs: &[Pair], positions: Range<usize>) {
    let is_free = |taken: u32| pairs.get(taken as usize).is_none_or(|pair| pair.key.is_null());
    let (buckets, &mut seed) = index.edit_freely(0).parts();
    let mask = buckets.len() - 1;
    for position in positions.filter(|position| !pairs[*position].key.is_null()) {
        let mut bucket = first_bucket(seed, hashed_words(&pairs[position].key)) & mask;
        // There are more buckets than pairs.
        while !is_free(buckets[bucket]) {
            bucket = (bucket + 1) & mask;
        }
        buckets[bucket] = position as u32;
    }
}

/// With buckets enough for the `expected` number of pairs.
#[inline(never)]
fn index_of(pairs: &[Pair], expected: usize) -> Index {
    // Players choose keys, so they must not be able to choose collisions.
    let seed = foldhash::fast::RandomState::default().hash_one(0);
    let buckets = buckets_for(pairs.len()).max(buckets_for(expected)).next_power_of_two();
    let mut index = Buffer::new(buckets, seed);
    index.edit_freely(0).extend(iter::repeat_n(VACANT, buckets));
    enter(&mut index, pairs, 0..pairs.len());
    index
}
