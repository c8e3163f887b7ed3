//! The operators that take vectors as sets.

use std::hash::Hash;

use foldhash::HashSet;
use smallvec::{SmallVec, smallvec};

use super::collections::filter;
use super::kernel::Outcome;
use crate::value::vector::Item;
use crate::{IntVec, Meter, Str, Vector};

/// The most entries that are searched one by one rather than hashed.
const SCANNED: usize = 16;

pub(super) fn drop_ints(meter: &mut Meter, vector: &IntVec, unwanted: &IntVec) -> Outcome<IntVec> {
    charge(meter, unwanted)?;
    let unwanted = Set::of(unwanted);
    filter(meter, vector, |entry| !unwanted.contains(entry))
}

pub(super) fn union<T: Member>(meter: &mut Meter, left: &Vector<T>, right: &Vector<T>) -> Outcome<Vector<T>> {
    charge(meter, left)?;
    charge(meter, right)?;
    let (mut seen, mut union) = (Set::with_room_for([left, right]), Vector::default());
    for entry in left.iter().chain(right.iter()).filter(|entry| seen.insert(entry)) {
        union.push(meter, entry.clone())?;
    }
    Ok(union)
}

pub(super) fn intersection<T: Member>(meter: &mut Meter, left: &Vector<T>, right: &Vector<T>) -> Outcome<Vector<T>> {
    charge(meter, left)?;
    charge(meter, right)?;
    let mut unseen = Set::of(right);
    filter(meter, left, |entry| unseen.remove(entry))
}

fn charge<T: Member>(meter: &mut Meter, entries: &[T]) -> Outcome<()> {
    meter.charge(entries.len())?;
    meter.scan(entries.iter().map(T::hashed_bytes).sum())
}

/// An entry of a set.
pub(super) trait Member: Item + Hash + Eq {
    fn hashed_bytes(&self) -> usize;
    fn as_int(&self) -> Option<i64>;
}

impl Member for i64 {
    fn hashed_bytes(&self) -> usize {
        0
    }

    fn as_int(&self) -> Option<i64> {
        Some(*self)
    }
}

impl Member for Str {
    fn hashed_bytes(&self) -> usize {
        self.len()
    }

    fn as_int(&self) -> Option<i64> {
        None
    }
}

enum Set<'a, T> {
    Close(Bits),
    Few(SmallVec<[&'a T; SCANNED]>),
    Many(HashSet<&'a T>),
}

impl<'a, T: Member> Set<'a, T> {
    #[inline(always)]
    fn of(entries: &'a [T]) -> Self {
        let mut set = Self::with_room_for([entries]);
        entries.iter().for_each(|entry| _ = set.insert(entry));
        set
    }

    /// An empty set, into which only these entries may be put.
    #[inline(always)]
    fn with_room_for<const N: usize>(lists: [&[T]; N]) -> Self {
        let count = lists.iter().map(|list| list.len()).sum();
        match Bits::spanning(lists.into_iter().flatten().filter_map(T::as_int), count) {
            Some(bits) => Self::Close(bits),
            None if count <= SCANNED => Self::Few(SmallVec::new()),
            None => Self::Many(HashSet::with_capacity_and_hasher(count, Default::default())),
        }
    }

    #[inline(always)]
    fn contains(&self, entry: &T) -> bool {
        match self {
            Self::Close(bits) => entry.as_int().is_some_and(|int| bits.get(int)),
            Self::Few(entries) => entries.contains(&entry),
            Self::Many(entries) => entries.contains(entry),
        }
    }

    /// Whether it is new.
    #[inline(always)]
    fn insert(&mut self, entry: &'a T) -> bool {
        match self {
            Self::Close(bits) => entry.as_int().is_some_and(|int| !bits.replace(int, true)),
            Self::Few(entries) => (!entries.contains(&entry)).then(|| entries.push(entry)).is_some(),
            Self::Many(entries) => entries.insert(entry),
        }
    }

    /// Whether it was there.
    #[inline(always)]
    fn remove(&mut self, entry: &T) -> bool {
        match self {
            Self::Close(bits) => entry.as_int().is_some_and(|int| bits.replace(int, false)),
            Self::Few(entries) => {
                entries.iter().position(|it| *it == entry).map(|at| entries.swap_remove(at)).is_some()
            }
            Self::Many(entries) => entries.remove(entry),
        }
    }
}

/// A bit for each int from the least on. Those outside read as clear.
struct Bits {
    least: i64,
    words: SmallVec<[u64; 16]>,
}

impl Bits {
    /// Unless there are no ints, or they are so far apart that hashing `count` of them is less work.
    #[inline(always)]
    fn spanning(ints: impl Iterator<Item = i64>, count: usize) -> Option<Self> {
        let (least, most) = ints.fold((i64::MAX, i64::MIN), |(least, most), int| (least.min(int), most.max(int)));
        let words = most.abs_diff(least) / u64::from(u64::BITS) + 1;
        (words <= 2 * count.max(SCANNED / 2) as u64).then(|| Self { least, words: smallvec![0; words as usize] })
    }

    #[inline(always)]
    fn get(&self, int: i64) -> bool {
        let (word, mask) = self.place(int);
        self.words.get(word).is_some_and(|word| word & mask != 0)
    }

    /// Gives what the bit was.
    #[inline(always)]
    fn replace(&mut self, int: i64, bit: bool) -> bool {
        let (word, mask) = self.place(int);
        let Some(word) = self.words.get_mut(word) else { return false };
        std::mem::replace(word, if bit { *word | mask } else { *word & !mask }) & mask != 0
    }

    #[inline(always)]
    fn place(&self, int: i64) -> (usize, u64) {
        let offset = int.wrapping_sub(self.least) as u64;
        ((offset / u64::from(u64::BITS)) as usize, 1 << (offset % u64::from(u64::BITS)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;

    fn distinct(entries: impl Iterator<Item = i64>) -> Vec<i64> {
        let mut seen = HashSet::default();
        entries.filter(|entry| seen.insert(*entry)).collect()
    }

    #[test]
    fn every_form_of_set_gives_what_a_plain_search_does() {
        let (meter, mut random) = (&mut Meter::unlimited(), Random::new(1));
        for _ in 0..3000 {
            let mut draw = |choices: &[i64]| choices[random.between(0, choices.len() as i64 - 1) as usize];
            let (start, stride) = (draw(&[0, -20, i64::MIN, i64::MAX - 20]), draw(&[1, 7, 64, 1 << 40, 1 << 62]));
            let [left, right] = [(); 2].map(|()| {
                let count = random.between(0, 30);
                let entries = (0..count).map(|_| start.wrapping_add(random.between(0, 40).wrapping_mul(stride)));
                IntVec::from(&entries.collect::<Vec<_>>()[..])
            });
            let lefts = || left.iter().copied();
            let expected = [
                distinct(lefts().chain(right.iter().copied())),
                distinct(lefts().filter(|entry| right.contains(entry))),
                lefts().filter(|entry| !right.contains(entry)).collect(),
            ];
            let found = [union, intersection, drop_ints].map(|kernel| kernel(meter, &left, &right).unwrap().to_vec());
            assert_eq!(found, expected, "{:?} and {:?}", &left[..], &right[..]);
        }
    }
}
