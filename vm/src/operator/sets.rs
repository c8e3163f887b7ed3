//! The operators that take vectors as sets.

use std::hash::Hash;

use foldhash::HashSet;
use smallvec::SmallVec;

use super::collections::filter;
use super::flags::{Flags, Span, with_flags};
use super::kernel::Outcome;
use crate::value::vector::Item;
use crate::{IntVec, Meter, Str, Vector};

/// The most entries that are searched one by one rather than hashed.
const SCANNED: usize = 16;

pub(super) fn drop_ints(meter: &mut Meter, vector: &IntVec, unwanted: &IntVec) -> Outcome<IntVec> {
    charge(meter, unwanted)?;
    let Some(span) = Span::of([unwanted]) else {
        let unwanted = Set::of(unwanted);
        return filter(meter, vector, |entry| !unwanted.contains(entry));
    };
    with_flags!(span, |flags| {
        unwanted.iter().for_each(|entry| _ = flags.replace(span.inner_position(*entry), true));
        keep_ints(meter, [vector], |entry| !flags.get(span.position(entry)))
    })
}

pub(super) fn int_union(meter: &mut Meter, left: &IntVec, right: &IntVec) -> Outcome<IntVec> {
    let Some(span) = Span::of([left, right]) else { return union(meter, left, right) };
    meter.charge(left.len() + right.len())?;
    with_flags!(span, |seen| keep_ints(meter, [left, right], |entry| !seen.replace(span.inner_position(entry), true)))
}

pub(super) fn int_intersection(meter: &mut Meter, left: &IntVec, right: &IntVec) -> Outcome<IntVec> {
    let Some(span) = Span::of([right]) else { return intersection(meter, left, right) };
    meter.charge(left.len() + right.len())?;
    with_flags!(span, |unseen| {
        right.iter().for_each(|entry| _ = unseen.replace(span.inner_position(*entry), true));
        keep_ints(meter, [left], |entry| unseen.replace(span.position(entry), false))
    })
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
            let (start, stride) = (draw(&[0, -20, i64::MIN, i64::MAX - 20]), draw(&[1, 2, 7, 64, 1 << 40, 1 << 62]));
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
