//! Vectors and byte arrays.
#![allow(unsafe_code)]

use std::fmt;
use std::mem::MaybeUninit;
use std::ops::Deref;

use super::buffer::{Buffer, Editor, Element};
use super::{Str, Tag, Typed};
use crate::limits::MAX_VALUE_BYTES;
use crate::{Fault, Kind, Meter};

/// A `vector<int>`.
pub type IntVec = Vector<i64>;
/// A `vector<string>`.
pub type StrVec = Vector<Str>;
/// A byte array.
pub type Bytes = Vector<u8>;

/// What a [`Vector`] can hold. It cannot be named outside this crate, so the list is closed.
pub trait Item: Element + Clone {
    const HEAD: u64;
    const KIND: Kind;
}

macro_rules! items {
    ($($item:ty => $tag:ident),*) => {$(
        impl Item for $item {
            const HEAD: u64 = Tag::$tag as u64;
            const KIND: Kind = Kind::$tag;
        }
    )*};
}

items!(i64 => VecInt, Str => VecStr, u8 => Bytes);

/// A copy-on-write array of one type.
#[derive(Clone)]
#[repr(C)]
pub struct Vector<T: Item> {
    head: u64,
    items: Buffer<T>,
}

// SAFETY: a tag, then the buffer that this tag names.
unsafe impl<T: Item> Typed for Vector<T> {
    const KIND: Kind = T::KIND;
}

impl<T: Item> Vector<T> {
    /// An empty vector with room for `capacity` entries, if the limits allow that many.
    #[inline]
    pub fn with_capacity(meter: &mut Meter, capacity: usize) -> Result<Self, Fault> {
        meter.allocate(capacity.saturating_mul(size_of::<T>()))?;
        Ok(Self::unmetered(capacity))
    }

    /// Collects `items`, if the limits allow that many.
    #[inline]
    pub fn build(meter: &mut Meter, items: impl ExactSizeIterator<Item = T>) -> Result<Self, Fault> {
        let mut vector = Self::with_capacity(meter, items.len())?;
        vector.items.edit_freely(0).extend(items);
        Ok(vector)
    }

    /// With room for one more entry, since a part of a vector is often taken in order to add to it.
    #[inline]
    pub(crate) fn copy_of(meter: &mut Meter, items: &[T]) -> Result<Self, Fault> {
        meter.allocate(size_of_val(items))?;
        let mut vector = Self::unmetered((items.len() + 1).min(MAX_VALUE_BYTES / size_of::<T>()));
        vector.edit_freely().extend_from_slice(items);
        Ok(vector)
    }

    #[inline(always)]
    pub fn push(&mut self, meter: &mut Meter, item: T) -> Result<(), Fault> {
        self.edit(meter, 1)?.push(item);
        Ok(())
    }

    #[inline]
    pub fn extend_from_slice(&mut self, meter: &mut Meter, items: &[T]) -> Result<(), Fault> {
        self.edit(meter, items.len())?.extend_from_slice(items);
        Ok(())
    }

    /// The entries, copied first if they are shared.
    #[inline]
    pub fn as_mut_slice(&mut self, meter: &mut Meter) -> Result<&mut [T], Fault> {
        Ok(self.edit(meter, 0)?.items())
    }

    /// The entries, if they can be changed where they stand.
    #[inline]
    pub(crate) fn unshared(&mut self) -> Option<&mut [T]> {
        self.items.unshared().map(Editor::items)
    }

    pub(crate) fn is_shared(&self) -> bool {
        self.items.is_shared()
    }

    #[inline(always)]
    pub(crate) fn push_if_room(&mut self, item: &T) -> bool {
        self.items.push_if_room(|| item.clone())
    }

    #[inline]
    pub(crate) fn edit(&mut self, meter: &mut Meter, additional: usize) -> Result<Editor<'_, T>, Fault> {
        self.items.edit(meter, additional)
    }

    /// For filling the room that is already there.
    #[inline(always)]
    pub(crate) fn edit_freely(&mut self) -> Editor<'_, T> {
        self.items.edit_freely(0)
    }

    /// # Safety
    /// Every entry must be written before any is read or dropped.
    #[inline]
    pub(crate) unsafe fn unfilled(len: usize) -> Self {
        let mut vector = Self::unmetered(len);
        // SAFETY: there is room, and the caller writes the entries.
        unsafe { vector.items.set_len(len) };
        vector
    }

    #[inline]
    fn unmetered(capacity: usize) -> Self {
        Self { head: T::HEAD, items: Buffer::new(capacity, ()) }
    }
}

impl IntVec {
    /// A vector of what `fill` writes.
    ///
    /// # Safety
    /// If `fill` succeeds it must have written every entry.
    #[inline(always)]
    pub(crate) unsafe fn filled(len: usize, fill: impl FnOnce(&mut [MaybeUninit<i64>]) -> Option<()>) -> Option<Self> {
        // SAFETY: the caller's contract.
        unsafe {
            let mut vector = Self::unfilled(len);
            fill(vector.room()).map(|()| vector)
        }
    }

    /// # Safety
    /// The vector must be unshared, and no entry may be read again until it has been written.
    #[inline(always)]
    pub(crate) unsafe fn room(&mut self) -> &mut [MaybeUninit<i64>] {
        // SAFETY: the caller's contract.
        unsafe { std::slice::from_raw_parts_mut(self.items.items().cast(), self.items.stated_len()) }
    }
}

impl<T: Item> Default for Vector<T> {
    fn default() -> Self {
        Self::unmetered(0)
    }
}

impl<T: Item> Deref for Vector<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T: Item> From<&[T]> for Vector<T> {
    fn from(items: &[T]) -> Self {
        let mut vector = Self::unmetered(items.len());
        vector.items.edit_freely(0).extend_from_slice(items);
        vector
    }
}

impl<T: Item> FromIterator<T> for Vector<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let items = items.into_iter();
        let mut vector = Self::unmetered(items.size_hint().0);
        let mut editor = vector.items.edit_freely(0);
        items.for_each(|item| editor.push(item));
        vector
    }
}

impl<T: Item + fmt::Debug> fmt::Debug for Vector<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}
