//! Values.
//!
//! A [`Value`] is two words. The low byte of the first is its [`Tag`]. Numbers, handles and strings
//! of up to 14 bytes live in the two words; anything larger points to a [`buffer::Buffer`].
//! Assignment shares a buffer and the first change copies it, so there are no cycles to collect.
//!
//! [`Str`], [`Vector`] and [`Table`] have the layout of a `Value` whose tag is known, so a
//! reference to one converts to the other for free.
#![allow(unsafe_code)]

pub(crate) mod buffer;
mod codec;
mod compare;
mod convert;
mod entries;
pub(crate) mod hint;
pub(crate) mod keyed;
pub(crate) mod marks;
pub(crate) mod pool;
mod repr;
pub(crate) mod string;
pub(crate) mod table;
pub(crate) mod vector;

use std::cell::Cell;
use std::marker::PhantomData;
use std::mem::{self, ManuallyDrop};
use std::ptr;

pub use codec::DecodeError;
pub use entries::Entries;
pub use pool::live_bytes;
pub use string::{Scribe, Str};
pub use table::Table;
pub use vector::{Bytes, IntVec, StrVec, Vector};

use crate::{Kind, Symbol};

#[cfg(not(all(target_endian = "little", target_pointer_width = "64")))]
compile_error!("values are laid out for 64-bit little-endian machines");

/// A game object, as scripts hold it. Its bits mean something only to the host.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Handle(pub u64);

/// How a value is stored. Tags with the [`Tag::OWNING`] bit hold a reference to a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Tag {
    Null = 0,
    Bool = 1,
    Int = 2,
    Float = 3,
    Object = 4,
    Function = 5,
    ShortStr = 7,
    LongStr = 8,
    VecInt = 9,
    VecStr = 10,
    Table = 11,
    Bytes = 12,
}

impl Tag {
    pub(crate) const OWNING: u8 = 8;
    pub(crate) const ALL: [Self; 12] = {
        use Tag::*;
        [Null, Bool, Int, Float, Object, Function, ShortStr, LongStr, VecInt, VecStr, Table, Bytes]
    };

    pub(crate) const fn kind(self) -> Kind {
        match self {
            Self::Null => Kind::Null,
            Self::Bool => Kind::Bool,
            Self::Int => Kind::Int,
            Self::Float => Kind::Float,
            Self::Object => Kind::Object,
            Self::Function => Kind::Function,
            Self::ShortStr | Self::LongStr => Kind::Str,
            Self::VecInt => Kind::VecInt,
            Self::VecStr => Kind::VecStr,
            Self::Table => Kind::Table,
            Self::Bytes => Kind::Bytes,
        }
    }
}

/// Any TSCP value. Cloning one is cheap, and `==` is the language's `===`.
#[repr(C)]
pub struct Value {
    head: u64,
    tail: u64,
    /// Reference counts are not atomic.
    thread_bound: PhantomData<*const ()>,
}

/// A value taken apart, for `match`.
#[derive(Clone, Copy, Debug)]
pub enum View<'a> {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Str(&'a Str),
    VecInt(&'a IntVec),
    VecStr(&'a StrVec),
    Table(&'a Table),
    Bytes(&'a Bytes),
    Object(Handle),
    Function(Symbol),
}

/// A type that is a [`Value`] of one kind.
///
/// # Safety
/// Its layout must be exactly that of a value whose kind is `KIND`.
pub(crate) unsafe trait Typed: Sized {
    const KIND: Kind;

    #[inline]
    fn as_value(&self) -> &Value {
        // SAFETY: the trait's contract.
        unsafe { &*ptr::from_ref(self).cast() }
    }

    #[inline]
    fn into_value(self) -> Value {
        ManuallyDrop::new(self).as_value().bit_copy()
    }
}

impl Value {
    pub const NULL: Self = Self::plain(Tag::Null, 0);

    #[inline]
    pub fn function(name: Symbol) -> Self {
        Self::plain(Tag::Function, name.number().into())
    }

    #[inline]
    pub fn kind(&self) -> Kind {
        self.tag().kind()
    }

    #[inline]
    pub fn view(&self) -> View<'_> {
        // SAFETY: each cast is to the type that the tag names.
        unsafe {
            match self.tag() {
                Tag::Null => View::Null,
                Tag::Bool => View::Bool(self.tail != 0),
                Tag::Int => View::Int(self.tail as i64),
                Tag::Float => View::Float(f64::from_bits(self.tail)),
                Tag::Object => View::Object(Handle(self.tail)),
                Tag::Function => View::Function(Symbol::from_number(self.tail as u32)),
                Tag::ShortStr | Tag::LongStr => View::Str(&*ptr::from_ref(self).cast()),
                Tag::VecInt => View::VecInt(&*ptr::from_ref(self).cast()),
                Tag::VecStr => View::VecStr(&*ptr::from_ref(self).cast()),
                Tag::Table => View::Table(&*ptr::from_ref(self).cast()),
                Tag::Bytes => View::Bytes(&*ptr::from_ref(self).cast()),
            }
        }
    }

    /// Leaves null in its place.
    #[inline]
    pub fn take(&mut self) -> Self {
        let taken = self.bit_copy();
        (self.head, self.tail) = (Tag::Null as u64, 0);
        taken
    }

    /// Replaces a value that owns nothing.
    #[inline(always)]
    pub(crate) fn overwrite(&mut self, value: Self) {
        debug_assert!(!self.is_owning());
        mem::forget(mem::replace(self, value));
    }

    /// Where its buffer is, if it has one. Two values with one address are the same.
    #[doc(hidden)]
    pub fn address(&self) -> Option<usize> {
        self.is_owning().then_some(self.tail as usize)
    }

    /// A value that owns nothing.
    #[inline]
    const fn plain(tag: Tag, tail: u64) -> Self {
        Self { head: tag as u64, tail, thread_bound: PhantomData }
    }

    #[inline]
    pub(crate) fn tag(&self) -> Tag {
        // SAFETY: every constructor puts a tag in the low byte.
        unsafe { mem::transmute(self.head as u8) }
    }

    #[inline]
    pub(crate) fn is_owning(&self) -> bool {
        self.head as u8 & Tag::OWNING != 0
    }

    /// Whether one is an unchanged copy of the other. It never looks inside, so equal values may not be.
    #[inline(always)]
    pub fn is_copy_of(&self, other: &Self) -> bool {
        self.head == other.head && self.tail == other.tail
    }

    /// The two words. Equal words mean the very same value.
    #[inline]
    pub(crate) fn words(&self) -> [u64; 2] {
        [self.head, self.tail]
    }

    /// The same value without a reference of its own, for as long as `self` is left alone.
    ///
    /// # Safety
    /// The copy must not be used once `self` has been changed or dropped.
    #[inline]
    pub(crate) unsafe fn alias(&self) -> ManuallyDrop<Self> {
        ManuallyDrop::new(self.bit_copy())
    }

    /// Copies word by word. One 16-byte load would stall on the two stores that wrote the value.
    #[inline]
    fn bit_copy(&self) -> Self {
        // SAFETY: a read through a reference. Volatile only so that the two loads stay apart.
        let head = unsafe { ptr::read_volatile(&self.head) };
        Self { head, tail: self.tail, thread_bound: PhantomData }
    }

    #[inline]
    pub(crate) fn cast<T: Typed>(&self) -> Option<&T> {
        // SAFETY: `Typed`'s contract.
        self.is::<T>().then(|| unsafe { &*ptr::from_ref(self).cast() })
    }

    #[inline]
    pub(crate) fn cast_mut<T: Typed>(&mut self) -> Option<&mut T> {
        // SAFETY: `Typed`'s contract; whatever is written through it is a valid value too.
        self.is::<T>().then(|| unsafe { &mut *ptr::from_mut(self).cast() })
    }

    #[inline]
    pub(crate) fn int_ref(&self) -> Option<&i64> {
        // SAFETY: any word is a valid integer.
        (self.tag() == Tag::Int).then(|| unsafe { &*ptr::from_ref(&self.tail).cast() })
    }

    #[inline]
    pub(crate) fn float_ref(&self) -> Option<&f64> {
        // SAFETY: any word is a valid float.
        (self.tag() == Tag::Float).then(|| unsafe { &*ptr::from_ref(&self.tail).cast() })
    }

    /// The second word, which is all of a number or a bool.
    #[inline]
    pub(crate) fn bits(&self) -> u64 {
        self.tail
    }

    #[inline]
    fn is<T: Typed>(&self) -> bool {
        match T::KIND {
            Kind::Str => matches!(self.tag(), Tag::ShortStr | Tag::LongStr),
            Kind::VecInt => self.tag() == Tag::VecInt,
            Kind::VecStr => self.tag() == Tag::VecStr,
            Kind::Table => self.tag() == Tag::Table,
            other => self.kind() == other,
        }
    }

    #[inline]
    fn references(&self) -> Option<&Cell<usize>> {
        // SAFETY: an owning value points to a live buffer, whose first field is its count.
        self.is_owning().then(|| unsafe { &*ptr::with_exposed_provenance(self.tail as usize) })
    }

    /// Gives up the value's reference, unless it is the last. If so, the value must still be dropped.
    ///
    /// # Safety
    /// If this gives true, the value must be neither used nor dropped again.
    #[inline(always)]
    pub(crate) unsafe fn let_go(&self) -> bool {
        self.references().is_none_or(|references| {
            let is_shared = references.get() > 1;
            references.update(|count| count - usize::from(is_shared));
            is_shared
        })
    }

    /// Drops the last reference to a buffer.
    ///
    /// # Safety
    /// The words must be those of an owning value that is not used again.
    #[inline(never)]
    pub(crate) unsafe extern "C" fn free(head: u64, tail: u64) {
        let tag = ManuallyDrop::new(Self { head, tail, thread_bound: PhantomData }).tag();
        // SAFETY: the tail is the buffer that the tag names.
        unsafe { Self::dropper(tag)(tail) }
    }

    /// What drops a reference to the buffer of a value with this tag, which must be an owning one.
    #[inline(always)]
    pub(crate) fn dropper(tag: Tag) -> unsafe extern "C" fn(u64) {
        match tag {
            Tag::VecInt => drop_buffer::<i64, ()>,
            Tag::LongStr => drop_buffer::<u8, string::Text>,
            Tag::Table => drop_buffer::<Self, table::Rest>,
            Tag::VecStr => drop_buffer::<Str, ()>,
            _ => drop_buffer::<u8, ()>,
        }
    }
}

/// Each kind has its own function, so that a plain buffer does not pay for saving a table's registers.
///
/// # Safety
/// The address must be that of such a buffer, whose reference is not used again.
#[inline(never)]
unsafe extern "C" fn drop_buffer<T: buffer::Element, X>(address: u64) {
    // SAFETY: the caller's contract; a buffer is one pointer.
    drop(unsafe { mem::transmute_copy::<u64, buffer::Buffer<T, X>>(&address) });
}

// SAFETY: a value without the owning bit is its two words alone.
unsafe impl buffer::Element for Value {
    /// One pass with no branch in it is quicker than asking each. A few are not worth the pass.
    #[inline(always)]
    fn are_plain(values: &[Self]) -> bool {
        const FEW: usize = 4;
        let none_owns = || values.iter().fold(0, |heads, value| heads | value.head) as u8 & Tag::OWNING == 0;
        values.len() > FEW && !values[0].is_owning() && none_owns()
    }
}

impl Clone for Value {
    #[inline]
    fn clone(&self) -> Self {
        let copy = self.bit_copy();
        if let Some(references) = copy.references() {
            references.update(|count| count + 1);
        }
        copy
    }
}

impl Drop for Value {
    #[inline]
    fn drop(&mut self) {
        match self.references() {
            None => {}
            Some(references) if references.get() > 1 => references.update(|count| count - 1),
            // SAFETY: the value is owning, and this is its end.
            Some(_) => unsafe { Self::free(self.head, self.tail) },
        }
    }
}

impl Default for Value {
    #[inline]
    fn default() -> Self {
        Self::NULL
    }
}
