//! Strings.
//!
//! A string of up to [`SHORT_BYTES`] is always stored in the value itself: tag, length, text, then
//! zeros. So most words and keys never allocate, and compare as two integers. A longer one is UTF-8
//! in a buffer that also counts its characters.
#![allow(unsafe_code)]

mod appending;
mod bytes;
mod caseless;
mod conversions;
mod copies;
mod scribe;

use std::cell::Cell;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::marker::PhantomData;
use std::mem;
use std::ops::{Deref, Range};
use std::ptr;

pub(crate) use bytes::find_byte;
pub use bytes::find_text;
pub use scribe::Scribe;
pub(crate) use scribe::Snippet;

use super::buffer::Buffer;
use super::{Tag, Typed, Value};
use crate::{Fault, Kind, Meter};

pub(crate) const SHORT_BYTES: usize = 14;
/// The high bit of every byte of text in a short string's two words.
pub(crate) const NON_ASCII_BITS: [u64; 2] = [0x8080_8080_8080_0000, 0x8080_8080_8080_8080];
/// The bit of every byte in which an ASCII letter's two cases differ.
pub(crate) const CASE_BITS: u64 = u64::MAX / 0xff * 0x20;
/// Text that is not ASCII remembers where every this many characters start.
const MARK_SPACING: usize = 16;

/// A Unicode string. Positions count characters, and finding one takes constant time.
#[derive(Clone)]
#[repr(transparent)]
pub struct Str(Value);

pub(crate) type Long = Buffer<u8, Text>;

/// A short string in a form that a static can hold.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct ShortWords([u64; 2]);

impl From<ShortWords> for Value {
    #[inline(always)]
    fn from(ShortWords([head, tail]): ShortWords) -> Self {
        Self { head, tail, thread_bound: PhantomData }
    }
}

/// What a long string knows about its bytes.
#[repr(C)]
pub(crate) struct Text {
    /// First, for native code.
    chars: usize,
    /// Zero until needed.
    hash: Cell<u64>,
    /// Built on demand, and still right after appending. Boxed to keep every header small.
    #[expect(clippy::box_collection)]
    marks: Cell<Option<Box<Vec<u32>>>>,
}

pub(crate) const HASH_OFFSET: i32 = mem::offset_of!(Text, hash) as i32;

impl Text {
    fn new(chars: usize) -> Self {
        Self { chars, hash: Cell::new(0), marks: Cell::new(None) }
    }
}

impl Clone for Text {
    fn clone(&self) -> Self {
        Self::new(self.chars)
    }
}

// SAFETY: a transparent wrapper that only ever holds a string.
unsafe impl Typed for Str {
    const KIND: Kind = Kind::Str;
}

impl Str {
    pub const EMPTY: Self = Self::short(0, 0);

    #[inline]
    pub fn as_str(&self) -> &str {
        let bytes = match self.long() {
            Some(long) => long,
            // SAFETY: the text follows the tag and the length, which is at most `SHORT_BYTES`.
            None => unsafe { std::slice::from_raw_parts(ptr::from_ref(self).cast::<u8>().add(2), self.short_len()) },
        };
        // SAFETY: only whole `str`s are ever put in.
        unsafe { std::str::from_utf8_unchecked(bytes) }
    }

    #[inline]
    pub fn char_count(&self) -> usize {
        match self.long() {
            Some(long) => long.extra().chars,
            None if self.is_ascii() => self.short_len(),
            None => self.chars().count(),
        }
    }

    #[inline]
    pub fn is_ascii(&self) -> bool {
        match self.long() {
            Some(long) => long.extra().chars == long.len(),
            None => self.0.head & NON_ASCII_BITS[0] | self.0.tail & NON_ASCII_BITS[1] == 0,
        }
    }

    #[inline]
    pub fn char_at(&self, position: usize) -> Option<char> {
        self[self.byte_offset(position)..].chars().next()
    }

    /// The characters in `positions`, as far as there are any.
    #[inline]
    pub fn slice(&self, positions: Range<usize>) -> &str {
        let start = self.byte_offset(positions.start);
        &self[start..self.byte_offset(positions.end).max(start)]
    }

    /// A copy of `text`, if the limits allow one.
    #[inline(always)]
    pub fn build(meter: &mut Meter, text: &str) -> Result<Self, Fault> {
        meter.allocate(text.len())?;
        Ok(text.into())
    }

    /// Replaces one character: where it stands, if the new one is as wide.
    pub(crate) fn set_char(&mut self, meter: &mut Meter, position: usize, character: char) -> Result<(), Fault> {
        let (bytes, filling) = (self.byte_offset(position)..self.byte_offset(position + 1), Self::from(character));
        match self.long_mut() {
            Some(long) if bytes.len() == filling.len() => {
                let (text, known) = long.edit(meter, 0)?.parts();
                text[bytes].copy_from_slice(filling.as_bytes());
                known.hash.set(0);
            }
            _ => *self = self.splice(meter, bytes, &filling)?,
        }
        Ok(())
    }

    /// A copy with `filling` in place of some bytes, made in one allocation.
    #[inline]
    pub(crate) fn splice(&self, meter: &mut Meter, bytes: Range<usize>, filling: &Self) -> Result<Self, Fault> {
        let parts = [&self[..bytes.start], filling.as_str(), &self[bytes.end..]];
        let len = self.len() - bytes.len() + filling.len();
        if len <= SHORT_BYTES {
            let mut short = Self::EMPTY;
            parts.iter().for_each(|part| short.push_short(pack(part.as_bytes()), part.len()));
            return Ok(short);
        }
        let mut text = Scribe::new(meter, len)?;
        text.append_part(meter, self, parts[0])?;
        text.append(meter, filling)?;
        text.append_part(meter, self, parts[2])?;
        Ok(text.finish())
    }

    #[inline(always)]
    pub(crate) fn is_copy_of(&self, other: &Self) -> bool {
        self.0.is_copy_of(&other.0)
    }

    /// A long string's hash, computed once. Short ones are hashed by their words.
    pub(crate) fn long_hash(&self) -> Option<u64> {
        thread_local! {
            static HASHER: foldhash::fast::RandomState = foldhash::fast::RandomState::default();
        }
        let cached = &self.long()?.extra().hash;
        if cached.get() == 0 {
            cached.set(HASHER.with(|hasher| hasher.hash_one(self.as_str())) | 1);
        }
        Some(cached.get())
    }

    /// The words of text that is short enough to be stored in them.
    pub(crate) const fn short_words(text: &str) -> ShortWords {
        assert!(text.len() <= SHORT_BYTES);
        let mut bytes = [0; size_of::<u128>()];
        bytes.split_at_mut(text.len()).0.copy_from_slice(text.as_bytes());
        let short = mem::ManuallyDrop::new(Self::short(u128::from_le_bytes(bytes), text.len()));
        // SAFETY: a value is two words.
        ShortWords(unsafe { mem::transmute::<mem::ManuallyDrop<Self>, [u64; 2]>(short) })
    }

    #[inline]
    const fn short(text: u128, len: usize) -> Self {
        let bits = text << 16 | (len as u128) << 8 | Tag::ShortStr as u128;
        Self(Value { head: bits as u64, tail: (bits >> 64) as u64, thread_bound: PhantomData })
    }

    #[inline]
    fn from_long(long: Long) -> Self {
        // SAFETY: a buffer is one pointer, which the value now owns.
        Self(Value::plain(Tag::LongStr, unsafe { mem::transmute::<Long, u64>(long) }))
    }

    #[inline]
    fn long(&self) -> Option<&Long> {
        // SAFETY: the tail of an owning string is its buffer.
        self.0.is_owning().then(|| unsafe { &*ptr::from_ref(&self.0.tail).cast() })
    }

    #[inline]
    fn long_mut(&mut self) -> Option<&mut Long> {
        // SAFETY: as in `long`.
        self.0.is_owning().then(|| unsafe { &mut *ptr::from_mut(&mut self.0.tail).cast() })
    }

    #[inline]
    fn short_len(&self) -> usize {
        usize::from((self.0.head >> 8) as u8)
    }

    #[inline]
    fn short_text(&self) -> u128 {
        (u128::from(self.0.tail) << 64 | u128::from(self.0.head)) >> 16
    }

    /// Where a character starts, or the end for a position past it.
    #[inline]
    fn byte_offset(&self, position: usize) -> usize {
        if self.is_ascii() { position.min(self.len()) } else { self.seek(position) }
    }

    fn seek(&self, position: usize) -> usize {
        let skip = |from: usize, chars: usize| {
            self[from..].char_indices().nth(chars).map_or(self.len(), |(offset, _)| from + offset)
        };
        let Some(known) = self.long().map(Long::extra).filter(|_| position >= MARK_SPACING) else {
            return skip(0, position);
        };
        if position >= known.chars {
            return self.len();
        }
        let mut marks = known.marks.take().unwrap_or_else(|| Box::new(vec![0]));
        while marks.len() <= position / MARK_SPACING {
            marks.push(skip(marks[marks.len() - 1] as usize, MARK_SPACING) as u32);
        }
        let mark = marks[position / MARK_SPACING] as usize;
        known.marks.set(Some(marks));
        skip(mark, position % MARK_SPACING)
    }
}

/// How many of a short string's words tell it from all others. The first has its length.
pub(crate) fn telling_words([head, _]: [u64; 2]) -> usize {
    if (head >> 8) as u8 <= 6 { 1 } else { 2 }
}

/// Up to [`SHORT_BYTES`] bytes as a number, by two loads that may overlap.
#[inline]
fn pack(bytes: &[u8]) -> u128 {
    let len = bytes.len();
    if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        u128::from(u64::from_le_bytes(*first)) | u128::from(u64::from_le_bytes(*last)) << ((len - 8) * 8)
    } else if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        (u64::from(u32::from_le_bytes(*first)) | u64::from(u32::from_le_bytes(*last)) << ((len - 4) * 8)).into()
    } else if len > 0 {
        let byte = |index: usize| u32::from(bytes[index]) << (index * 8);
        (byte(0) | byte(len / 2) | byte(len - 1)).into()
    } else {
        0
    }
}

#[inline]
fn count_chars(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.chars().count() }
}

impl Default for Str {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl Deref for Str {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl PartialEq for Str {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        let has_same_bytes = || self.long().zip(other.long()).is_some_and(|(own, other)| bytes::are_same(own, other));
        self.0.head == other.0.head && (self.0.tail == other.0.tail || has_same_bytes())
    }
}

impl Eq for Str {}

impl Hash for Str {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_str().hash(state);
    }
}

impl fmt::Display for Str {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self.as_str(), f)
    }
}

impl fmt::Debug for Str {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), f)
    }
}
