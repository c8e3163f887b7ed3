//! The one heap structure behind strings, vectors and tables: a reference-counted, copy-on-write
//! array whose header and items share an allocation.
//!
//! Native code reads the header and the items directly, at the offsets given here.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::marker::PhantomData;
use std::mem::{offset_of, size_of};
use std::ops::Deref;
use std::ptr::{self, NonNull};

use super::pool;
use crate::limits::MAX_VALUE_BYTES;
use crate::{Fault, Meter};

#[repr(C)]
struct Header<X> {
    references: Cell<usize>,
    len: usize,
    capacity: usize,
    extra: X,
}

pub(crate) const REFERENCES_OFFSET: i32 = offset_of!(Header<()>, references) as i32;
pub(crate) const LEN_OFFSET: i32 = offset_of!(Header<()>, len) as i32;
pub(crate) const CAPACITY_OFFSET: i32 = offset_of!(Header<()>, capacity) as i32;
pub(crate) const EXTRA_OFFSET: i32 = size_of::<Header<()>>() as i32;

/// What a buffer can hold.
///
/// # Safety
/// Items that [`Self::are_plain`] accepts must own nothing. Unless it is overridden, all that have no `Drop` must be
/// plain data.
pub unsafe trait Element: Sized {
    /// Whether these are plain data, to be copied as bytes and never dropped.
    #[inline(always)]
    fn are_plain(_: &[Self]) -> bool {
        !std::mem::needs_drop::<Self>()
    }
}

macro_rules! elements {
    ($($ty:ty),*) => {$(
        // SAFETY: each is a number, or has a `Drop` and so never counts as plain.
        unsafe impl Element for $ty {}
    )*};
}

elements!(u8, u32, i64, super::Str, super::keyed::Pair, crate::tags::Slot);

/// Items of type `T` after a header that also holds an `X`.
#[repr(transparent)]
pub(crate) struct Buffer<T: Element, X = ()>(NonNull<Header<X>>, PhantomData<T>);

impl<T: Element, X> Buffer<T, X> {
    pub(crate) const ITEMS_OFFSET: usize = size_of::<Header<X>>();

    #[inline]
    pub(crate) fn new(capacity: usize, extra: X) -> Self {
        let header = pool::allocate(Self::bytes(capacity)).cast::<Header<X>>();
        // SAFETY: the size includes the header.
        unsafe {
            header.write(Header { references: Cell::new(1), len: 0, capacity, extra });
            Self(header, PhantomData)
        }
    }

    /// # Safety
    /// The buffer must be unshared and have the room, and its items must be written before they are used.
    #[inline]
    pub(crate) unsafe fn set_len(&mut self, len: usize) {
        // SAFETY: the caller's contract.
        unsafe { self.0.as_mut().len = len };
    }

    #[inline]
    pub(crate) fn extra(&self) -> &X {
        &self.header().extra
    }

    #[inline]
    pub(crate) fn is_shared(&self) -> bool {
        self.header().references.get() > 1
    }

    /// The length, without a look at items that may not have been written.
    #[inline]
    pub(super) fn stated_len(&self) -> usize {
        self.header().len
    }

    #[inline]
    pub(super) fn capacity(&self) -> usize {
        self.header().capacity
    }

    #[inline]
    fn header(&self) -> &Header<X> {
        // SAFETY: this reference keeps the allocation alive.
        unsafe { self.0.as_ref() }
    }

    #[inline]
    pub(super) fn items(&self) -> *mut T {
        // SAFETY: the items start right after the header, in the same allocation.
        unsafe { self.0.as_ptr().add(1).cast() }
    }

    #[inline]
    fn bytes(capacity: usize) -> usize {
        const { assert!(align_of::<T>() <= align_of::<u64>() && align_of::<Header<X>>() <= align_of::<u64>()) };
        assert!(capacity <= u32::MAX as usize, "a value's size fits in memory");
        capacity * size_of::<T>() + Self::ITEMS_OFFSET
    }

    #[inline]
    fn free(&mut self) {
        let bytes = Self::bytes(self.header().capacity);
        // SAFETY: this was the last reference, the first `len` items are initialised, and the
        // allocation was made with this size.
        unsafe {
            if std::mem::needs_drop::<T>() && !T::are_plain(self) {
                ptr::drop_in_place(ptr::slice_from_raw_parts_mut(self.items(), self.len()));
            }
            ptr::drop_in_place(self.0.as_ptr());
            pool::free(self.0.cast(), bytes);
        }
    }
}

impl<T: Element + Clone, X: Clone> Buffer<T, X> {
    /// Makes room for `additional` items in a buffer of its own, within the meter's limits.
    #[inline]
    pub(crate) fn edit(&mut self, meter: &mut Meter, additional: usize) -> Result<Editor<'_, T, X>, Fault> {
        if !self.has_room(additional) {
            meter.allocate(self.len().saturating_add(additional).saturating_mul(size_of::<T>()))?;
            self.make_room(additional);
        }
        Ok(Editor(self))
    }

    /// As [`Self::edit`], where the size is already known to be acceptable.
    #[inline]
    pub(crate) fn edit_freely(&mut self, additional: usize) -> Editor<'_, T, X> {
        if !self.has_room(additional) {
            self.make_room(additional);
        }
        Editor(self)
    }

    /// The items, if they can be changed where they stand.
    #[inline(always)]
    pub(crate) fn unshared(&mut self) -> Option<Editor<'_, T, X>> {
        (!self.is_shared()).then_some(Editor(self))
    }

    /// As [`Self::unshared`], if there is also room for more items.
    #[inline(always)]
    pub(crate) fn with_room(&mut self, additional: usize) -> Option<Editor<'_, T, X>> {
        self.has_room(additional).then_some(Editor(self))
    }

    /// Appends, if that needs no new memory.
    #[inline(always)]
    pub(crate) fn push_if_room(&mut self, item: impl FnOnce() -> T) -> bool {
        let (has_room, len) = (self.has_room(1), self.len());
        if has_room {
            // SAFETY: the buffer is unshared, and has room for one more item.
            unsafe {
                self.items().add(len).write(item());
                self.set_len(len + 1);
            }
        }
        has_room
    }

    #[inline]
    fn has_room(&self, additional: usize) -> bool {
        !self.is_shared() && additional <= self.header().capacity - self.len()
    }

    #[inline(never)]
    fn make_room(&mut self, additional: usize) {
        /// A buffer that is growing will grow again, so it gets some slack from the start.
        const SLACK_BYTES: usize = 48;
        let needed = self.len().saturating_add(additional);
        let slack = if additional == 0 { 0 } else { SLACK_BYTES / size_of::<T>() };
        // Spare capacity is filled without asking the meter, so it must stay within the limit.
        let limited = |wanted: usize| wanted.min(MAX_VALUE_BYTES / size_of::<T>()).max(needed);
        if self.is_shared() {
            let mut copy = Self::new(limited(needed.saturating_add(slack)), self.extra().clone());
            Editor(&mut copy).extend_from_slice(self);
            *self = copy;
            return;
        }
        let capacity = limited(needed.saturating_add(slack).max(self.header().capacity * 2));
        let (old, new) = (Self::bytes(self.header().capacity), Self::bytes(capacity));
        // SAFETY: nothing else points into the allocation, which was made with `old`.
        unsafe {
            self.0 = pool::resize(self.0.cast(), old, new).cast();
            self.0.as_mut().capacity = capacity;
        }
    }
}

impl<T: Element, X> Deref for Buffer<T, X> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: the first `len` items are initialised.
        unsafe { std::slice::from_raw_parts(self.items(), self.header().len) }
    }
}

impl<T: Element, X> Clone for Buffer<T, X> {
    #[inline]
    fn clone(&self) -> Self {
        self.header().references.update(|count| count + 1);
        Self(self.0, PhantomData)
    }
}

impl<T: Element, X> Drop for Buffer<T, X> {
    #[inline]
    fn drop(&mut self) {
        if self.is_shared() {
            self.header().references.update(|count| count - 1);
        } else {
            self.free();
        }
    }
}

/// Proof that a buffer is not shared, and so the only way to change one.
pub(crate) struct Editor<'a, T: Element, X = ()>(&'a mut Buffer<T, X>);

impl<'a, T: Element + Clone, X: Clone> Editor<'a, T, X> {
    #[inline]
    pub(crate) fn parts(self) -> (&'a mut [T], &'a mut X) {
        // SAFETY: the buffer is unshared and borrowed for `'a`; the two parts do not overlap.
        unsafe {
            let items = std::slice::from_raw_parts_mut(self.0.items(), self.0.len());
            (items, &mut (*self.0.0.as_ptr()).extra)
        }
    }

    #[inline]
    pub(crate) fn items(self) -> &'a mut [T] {
        self.parts().0
    }

    #[inline]
    pub(crate) fn extra(&mut self) -> &mut X {
        Editor(&mut *self.0).parts().1
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, item: T) {
        self.0.edit_freely(1).0.push_if_room(|| item);
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<T> {
        let len = self.0.len().checked_sub(1)?;
        // SAFETY: the last item is initialised, and stops being part of the buffer.
        unsafe {
            self.0.0.as_mut().len = len;
            Some(self.0.items().add(len).read())
        }
    }

    #[inline(always)]
    pub(crate) fn extend(&mut self, items: impl ExactSizeIterator<Item = T>) {
        let count = items.len();
        let mut len = self.0.edit_freely(count).0.len();
        let start = self.0.items();
        // A loop with one end can be vectorised.
        for (item, _) in items.zip(0..count) {
            // SAFETY: there is room for `count` more items.
            unsafe { start.add(len).write(item) };
            len += 1;
        }
        // SAFETY: the buffer is unshared, and `len` items are now initialised.
        unsafe { self.0.set_len(len) };
    }

    /// Appends up to the first error.
    #[inline(always)]
    pub(crate) fn try_extend<E>(&mut self, items: impl ExactSizeIterator<Item = Result<T, E>>) -> Result<(), E> {
        let count = items.len();
        let mut len = self.0.edit_freely(count).0.len();
        let start = self.0.items();
        let outcome = items.take(count).try_for_each(|item| {
            // SAFETY: there is room for `count` more items.
            unsafe { start.add(len).write(item?) };
            len += 1;
            Ok(())
        });
        // SAFETY: the buffer is unshared, and `len` items are now initialised.
        unsafe { self.0.0.as_mut().len = len };
        outcome
    }

    /// Appends the items that `keep` accepts, with no branch on its answer.
    #[inline(always)]
    pub(crate) fn extend_where(&mut self, items: &[T], mut keep: impl FnMut(T) -> bool)
    where
        T: Copy,
    {
        let mut len = self.0.edit_freely(items.len()).0.len();
        let start = self.0.items();
        for &item in items {
            // SAFETY: there is room for all of the items.
            unsafe { start.add(len).write(item) };
            len += usize::from(keep(item));
        }
        // SAFETY: the buffer is unshared, and `len` items are now initialised.
        unsafe { self.0.set_len(len) };
    }

    #[inline]
    pub(crate) fn extend_from_slice(&mut self, items: &[T]) {
        if !T::are_plain(items) {
            return self.extend(items.iter().cloned());
        }
        let len = self.0.edit_freely(items.len()).0.len();
        // SAFETY: there is room, and the items are plain data.
        unsafe {
            copy_bytes(items.as_ptr().cast(), self.0.items().add(len).cast(), size_of_val(items));
            self.0.0.as_mut().len = len + items.len();
        }
    }

    /// Appends the first `count` items. Copying all of them is quicker, as their number is known.
    #[inline(always)]
    pub(crate) fn extend_from_start<const N: usize>(&mut self, items: [T; N], count: usize)
    where
        T: Copy,
    {
        let len = self.0.edit_freely(N).0.len();
        // SAFETY: there is room for all of them.
        unsafe {
            self.0.items().add(len).cast::<[T; N]>().write(items);
            self.0.set_len(len + count.min(N));
        }
    }

    pub(crate) fn insert(&mut self, index: usize, item: T) {
        let len = self.0.edit_freely(1).0.len();
        assert!(index <= len);
        // SAFETY: there is room for one more item, and the gap is filled at once.
        unsafe {
            let gap = self.0.items().add(index);
            gap.copy_to(gap.add(1), len - index);
            gap.write(item);
            self.0.set_len(len + 1);
        }
    }

    pub(crate) fn remove(&mut self, index: usize) -> Option<T> {
        let later = self.0.len().checked_sub(index)?.checked_sub(1)?;
        // SAFETY: the item is initialised, and the gap is closed at once.
        unsafe {
            let gap = self.0.items().add(index);
            let item = gap.read();
            gap.copy_from(gap.add(1), later);
            self.0.set_len(index + later);
            Some(item)
        }
    }
}

/// As [`ptr::copy_nonoverlapping`]. A few bytes take two moves that may overlap, which beats a call.
#[inline(always)]
pub(super) unsafe fn copy_bytes(from: *const u8, to: *mut u8, count: usize) {
    // SAFETY: the caller's contract; `width` is at most `count`.
    let ends = |width: usize| unsafe {
        ptr::copy_nonoverlapping(from, to, width);
        ptr::copy_nonoverlapping(from.add(count - width), to.add(count - width), width);
    };
    match count {
        0 => {}
        1 => ends(1),
        2..4 => ends(2),
        4..8 => ends(4),
        8..16 => ends(8),
        16..=32 => ends(16),
        // SAFETY: the caller's contract.
        _ => unsafe { ptr::copy_nonoverlapping(from, to, count) },
    }
}
