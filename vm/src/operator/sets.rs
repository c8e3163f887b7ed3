//! The operators that take vectors as sets.

use std::hash::Hash;

use foldhash::HashSet;
use smallvec::SmallVec;

use super::collections::filter;
use super::kernel::Outcome;
use super::lanes::bounds;
use crate::value::vector::Item;
use crate::{IntVec, Meter, Str, Vector};

/// The most entries that are searched one by one rather than hashed.
const SCANNED: usize = 16;

pub(super) fn drop_ints(meter: &mut Meter, vector: &IntVec, unwanted: &IntVec) -> Outcome<IntVec> {
    charge(meter, unwanted)?;
    let mut room = Room::new();
    let Some(mut flags) = Flags::spanning(&mut room, [unwanted]) else {
        let unwanted = Set::of(unwanted);
        return filter(meter, vector, |entry| !unwanted.contains(entry));
    };
    unwanted.iter().for_each(|entry| _ = flags.replace(*entry, true));
    keep_ints(meter, [vector], |entry| !*flags.of(entry))
}

pub(super) fn int_union(meter: &mut Meter, left: &IntVec, right: &IntVec) -> Outcome<IntVec> {
    let mut room = Room::new();
    let Some(mut seen) = Flags::spanning(&mut room, [left, right]) else { return union(meter, left, right) };
    meter.charge(left.len() + right.len())?;
    keep_ints(meter, [left, right], |entry| !seen.replace(entry, true))
}

pub(super) fn int_intersection(meter: &mut Meter, left: &IntVec, right: &IntVec) -> Outcome<IntVec> {
    let mut room = Room::new();
    let Some(mut unseen) = Flags::spanning(&mut room, [right]) else { return intersection(meter, left, right) };
    meter.charge(left.len() + right.len())?;
    right.iter().for_each(|entry| _ = unseen.replace(*entry, true));
    keep_ints(meter, [left], |entry| unseen.replace(entry, false))
}

pub(super) fn union<T: Member>(meter: &mut Meter, left: &Vector<T>, right: &Vector<T>) -> Outcome<Vector<T>> {
    charge(meter, left)?;
    charge(meter, right)?;
    let (mut seen, mut union) = (Set::<T>::with_capacity(left.len() + right.len()), Vector::default());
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

#[inline(always)]
fn keep_ints<const N: usize>(
    meter: &mut Meter,
    lists: [&[i64]; N],
    mut keep: impl FnMut(i64) -> bool,
) -> Outcome<IntVec> {
    let mut kept = IntVec::with_capacity(meter, lists.iter().map(|list| list.len()).sum())?;
    lists.into_iter().for_each(|list| kept.edit_freely().extend_where(list, &mut keep));
    Ok(kept)
}

fn charge<T: Member>(meter: &mut Meter, entries: &[T]) -> Outcome<()> {
    meter.charge(entries.len())?;
    meter.scan(entries.iter().map(T::hashed_bytes).sum())
}

/// An entry of a set.
pub(super) trait Member: Item + Hash + Eq {
    fn hashed_bytes(&self) -> usize;
}

impl Member for i64 {
    fn hashed_bytes(&self) -> usize {
        0
    }
}

impl Member for Str {
    fn hashed_bytes(&self) -> usize {
        self.len()
    }
}

enum Set<'a, T> {
    Few(SmallVec<[&'a T; SCANNED]>),
    Many(HashSet<&'a T>),
}

impl<'a, T: Member> Set<'a, T> {
    #[inline(always)]
    fn of(entries: &'a [T]) -> Self {
        let mut set = Self::with_capacity(entries.len());
        entries.iter().for_each(|entry| _ = set.insert(entry));
        set
    }

    #[inline(always)]
    fn with_capacity(count: usize) -> Self {
        match count {
            0..=SCANNED => Self::Few(SmallVec::new()),
            _ => Self::Many(HashSet::with_capacity_and_hasher(count, Default::default())),
        }
    }

    #[inline(always)]
    fn contains(&self, entry: &T) -> bool {
        match self {
            Self::Few(entries) => entries.contains(&entry),
            Self::Many(entries) => entries.contains(entry),
        }
    }

    /// Whether it is new.
    #[inline(always)]
    fn insert(&mut self, entry: &'a T) -> bool {
        match self {
            Self::Few(entries) => (!entries.contains(&entry)).then(|| entries.push(entry)).is_some(),
            Self::Many(entries) => entries.insert(entry),
        }
    }

    /// Whether it was there.
    #[inline(always)]
    fn remove(&mut self, entry: &T) -> bool {
        match self {
            Self::Few(entries) => {
                entries.iter().position(|it| *it == entry).map(|at| entries.swap_remove(at)).is_some()
            }
            Self::Many(entries) => entries.remove(entry),
        }
    }
}

/// Most flags fit on the stack.
struct Room {
    near: [bool; Self::NEAR],
    far: Vec<bool>,
}

impl Room {
    const NEAR: usize = 256;

    #[inline(always)]
    fn new() -> Self {
        Self { near: [false; _], far: Vec::new() }
    }
}

/// A flag for each int from the least on, and a last one that stands for all the others.
struct Flags<'a> {
    least: i64,
    flags: &'a mut [bool],
}

impl<'a> Flags<'a> {
    /// Unless there are no ints, or they are so far apart that hashing them is less work.
    #[inline(always)]
    fn spanning<const N: usize>(room: &'a mut Room, lists: [&[i64]; N]) -> Option<Self> {
        let (least, most) =
            lists.into_iter().filter_map(bounds).reduce(|one, other| (one.0.min(other.0), one.1.max(other.1)))?;
        let count: usize = lists.iter().map(|list| list.len()).sum();
        let span = Some(most.abs_diff(least)).filter(|span| *span < (64 * count).clamp(1000, 1 << 24) as u64)?;
        let len = span as usize + 2;
        if len > Room::NEAR {
            room.far = vec![false; len];
        }
        Some(Self { least, flags: room.near.get_mut(..len).unwrap_or(&mut room.far) })
    }

    #[inline(always)]
    fn of(&mut self, int: i64) -> &mut bool {
        let position = (int.wrapping_sub(self.least) as u64).min(self.flags.len() as u64 - 1);
        &mut self.flags[position as usize]
    }

    /// Gives what the flag was. Only that of a spanned int may be set.
    #[inline(always)]
    fn replace(&mut self, int: i64, flag: bool) -> bool {
        std::mem::replace(self.of(int), flag)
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
            let found =
                [int_union, int_intersection, drop_ints].map(|kernel| kernel(meter, &left, &right).unwrap().to_vec());
            assert_eq!(found, expected, "{:?} and {:?}", &left[..], &right[..]);
        }
    }
}
