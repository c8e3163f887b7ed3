//! Between values and Rust's types.

use super::{Bytes, Handle, IntVec, Str, StrVec, Table, Tag, Typed, Value, View};
use crate::Symbol;

macro_rules! conversions {
    ($($source:ty: |$name:ident| $value:expr;)*) => {$(
        impl From<$source> for Value {
            #[inline]
            fn from($name: $source) -> Self {
                $value
            }
        }
    )*};
}

conversions! {
    bool: |flag| Self::plain(Tag::Bool, flag.into());
    i64: |number| Self::plain(Tag::Int, number as u64);
    f64: |number| Self::plain(Tag::Float, number.to_bits());
    Handle: |handle| Self::plain(Tag::Object, handle.0);
    &str: |text| Str::from(text).into_value();
    String: |text| Str::from(text).into_value();
    Str: |text| text.into_value();
    IntVec: |vector| vector.into_value();
    StrVec: |vector| vector.into_value();
    Bytes: |bytes| bytes.into_value();
    Table: |table| table.into_value();
}

impl<T: Into<Value>> From<Option<T>> for Value {
    #[inline]
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::NULL, T::into)
    }
}

/// Each `as_` method answers only for its own kind, and converts nothing.
impl Value {
    #[inline]
    pub fn is_null(&self) -> bool {
        self.tag() == Tag::Null
    }

    #[inline]
    pub fn as_bool(&self) -> Option<bool> {
        (self.tag() == Tag::Bool).then_some(self.tail != 0)
    }

    #[inline]
    pub fn as_int(&self) -> Option<i64> {
        (self.tag() == Tag::Int).then_some(self.tail as i64)
    }

    #[inline]
    pub fn as_float(&self) -> Option<f64> {
        (self.tag() == Tag::Float).then_some(f64::from_bits(self.tail))
    }

    #[inline]
    pub fn as_object(&self) -> Option<Handle> {
        (self.tag() == Tag::Object).then_some(Handle(self.tail))
    }

    #[inline]
    pub fn as_function(&self) -> Option<Symbol> {
        match self.view() {
            View::Function(name) => Some(name),
            _ => None,
        }
    }

    #[inline]
    pub fn as_str(&self) -> Option<&Str> {
        self.cast()
    }

    #[inline(always)]
    pub(crate) fn as_short_str(&self) -> Option<&Str> {
        self.as_str().filter(|_| self.tag() == Tag::ShortStr)
    }

    #[inline]
    pub fn as_int_vec(&self) -> Option<&IntVec> {
        self.cast()
    }

    #[inline]
    pub fn as_str_vec(&self) -> Option<&StrVec> {
        self.cast()
    }

    #[inline]
    pub fn as_table(&self) -> Option<&Table> {
        self.cast()
    }

    #[inline]
    pub fn as_bytes(&self) -> Option<&Bytes> {
        self.cast()
    }

    /// What `lengthOf` answers: characters, bytes, or entries of the array part.
    #[inline]
    pub fn length(&self) -> Option<usize> {
        match self.view() {
            View::Str(text) => Some(text.char_count()),
            View::VecInt(vector) => Some(vector.len()),
            View::VecStr(vector) => Some(vector.len()),
            View::Table(table) => Some(table.array().len()),
            View::Bytes(bytes) => Some(bytes.len()),
            _ => None,
        }
    }

    /// As [`Self::length`], for a vector or a table.
    #[inline(always)]
    pub(crate) fn array_length(&self) -> Option<usize> {
        let ints = || self.as_int_vec().map(|vector| vector.len());
        let strs = || self.as_str_vec().map(|vector| vector.len());
        ints().or_else(strs).or_else(|| self.as_table().map(|table| table.array().len()))
    }

    /// Its truth in a condition, given a way to tell whether an object still exists.
    #[inline]
    pub fn is_true(&self, exists: impl FnOnce(Handle) -> bool) -> bool {
        match self.view() {
            View::Null => false,
            View::Bool(flag) => flag,
            View::Int(number) => number != 0,
            View::Float(number) => number != 0.0,
            View::Object(handle) => exists(handle),
            View::Table(table) => !table.is_empty(),
            _ => self.length() != Some(0),
        }
    }
}
