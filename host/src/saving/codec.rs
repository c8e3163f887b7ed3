//! The bytes of a record.
//!
//! Integers are LEB128, zigzagged where signed. Text and lists follow their length. Names are
//! spelled out, since a [`Symbol`]'s number means nothing to the next process. A struct is a run of
//! numbered fields that ends with 0 and leaves out those that are zero or empty, so a new field
//! needs a new number and no conversion of old records.

use torus_vm::{Handle, Symbol, Tags, Value};

/// Something that can be part of a record.
pub(super) trait Stored: Sized {
    fn write(&self, out: &mut Vec<u8>);

    /// Takes one from the front of `input`.
    fn read(input: &mut &[u8]) -> Option<Self>;
}

/// Stores structs as numbered fields. It does not compile unless every field has a number.
macro_rules! numbered_fields {
    ($($name:ident { $($number:literal $field:ident,)* })*) => {$(
        impl Stored for $name {
            fn write(&self, out: &mut Vec<u8>) {
                $($crate::saving::codec::write_field($number, &self.$field, out);)*
                out.push(0);
            }

            #[deny(unreachable_patterns)]
            fn read(input: &mut &[u8]) -> Option<Self> {
                let mut record = Self { $($field: Default::default()),* };
                loop {
                    match u32::read(input)? {
                        0 => return Some(record),
                        $($number => record.$field = Stored::read(input)?,)*
                        _ => return None,
                    }
                }
            }
        }
    )*};
}

/// Stores a type as another, given a conversion each way.
macro_rules! stored_as {
    ($($name:ty as $plain:ty: $to:expr, $from:expr;)*) => {$(
        impl Stored for $name {
            fn write(&self, out: &mut Vec<u8>) {
                let to: fn(Self) -> $plain = $to;
                to(*self).write(out);
            }

            fn read(input: &mut &[u8]) -> Option<Self> {
                let from: fn($plain) -> Option<Self> = $from;
                from(Stored::read(input)?)
            }
        }
    )*};
}

pub(super) use {numbered_fields, stored_as};

pub(super) fn write_field<T: Stored + Default + PartialEq>(number: u32, value: &T, out: &mut Vec<u8>) {
    if *value != T::default() {
        number.write(out);
        value.write(out);
    }
}

pub(super) fn write_list<T: Stored>(list: &[T], out: &mut Vec<u8>) {
    list.len().write(out);
    list.iter().for_each(|entry| entry.write(out));
}

/// Reads a list into an array, which may have grown since the list was written.
pub(super) fn read_array<T: Stored + Copy + Default, const N: usize>(input: &mut &[u8]) -> Option<[T; N]> {
    let mut array = [T::default(); N];
    for entry in array.get_mut(..usize::read(input)?)? {
        *entry = T::read(input)?;
    }
    Some(array)
}

impl Stored for u64 {
    fn write(&self, out: &mut Vec<u8>) {
        let mut rest = *self;
        while rest >= 0x80 {
            out.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        out.push(rest as u8);
    }

    fn read(input: &mut &[u8]) -> Option<Self> {
        let mut number = 0;
        for shift in (0..Self::BITS).step_by(7) {
            let byte = *input.split_off_first()?;
            number |= Self::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }
}

stored_as! {
    u8 as u64: u64::from, |wide| wide.try_into().ok();
    u16 as u64: u64::from, |wide| wide.try_into().ok();
    u32 as u64: u64::from, |wide| wide.try_into().ok();
    usize as u64: |count| count as u64, |wide| wide.try_into().ok();
    bool as u64: u64::from, |wide| (wide < 2).then_some(wide == 1);
    i64 as u64: |signed| (signed << 1 ^ signed >> 63) as u64, |wide| Some((wide >> 1) as i64 ^ -((wide & 1) as i64));
    i32 as i64: i64::from, |wide| wide.try_into().ok();
    i8 as i64: i64::from, |wide| wide.try_into().ok();
    Handle as u64: |handle| handle.0, |bits| Some(Handle(bits));
}

impl Stored for String {
    fn write(&self, out: &mut Vec<u8>) {
        write_text(self, out);
    }

    fn read(input: &mut &[u8]) -> Option<Self> {
        read_text(input).map(Self::from)
    }
}

impl Stored for Symbol {
    fn write(&self, out: &mut Vec<u8>) {
        write_text(self.name(), out);
    }

    fn read(input: &mut &[u8]) -> Option<Self> {
        read_text(input).map(Self::new)
    }
}

impl Stored for Value {
    fn write(&self, out: &mut Vec<u8>) {
        // The length is known last, and is turned round to the front.
        let start = out.len();
        self.encode(out);
        let length = out.len() - start;
        length.write(out);
        out[start..].rotate_left(length);
    }

    fn read(input: &mut &[u8]) -> Option<Self> {
        Self::decode(read_bytes(input)?).ok()
    }
}

impl Stored for Tags {
    fn write(&self, out: &mut Vec<u8>) {
        self.iter().count().write(out);
        for (name, value) in self.iter() {
            name.write(out);
            value.write(out);
        }
    }

    fn read(input: &mut &[u8]) -> Option<Self> {
        let mut tags = Self::new();
        for _ in 0..usize::read(input)? {
            tags.set(Symbol::read(input)?, Value::read(input)?);
        }
        Some(tags)
    }
}

impl<T: Stored> Stored for Vec<T> {
    fn write(&self, out: &mut Vec<u8>) {
        write_list(self, out);
    }

    fn read(input: &mut &[u8]) -> Option<Self> {
        (0..usize::read(input)?).map(|_| T::read(input)).collect()
    }
}

impl<T: Stored> Stored for Option<T> {
    fn write(&self, out: &mut Vec<u8>) {
        write_list(self.as_slice(), out);
    }

    fn read(input: &mut &[u8]) -> Option<Self> {
        if bool::read(input)? { T::read(input).map(Some) } else { Some(None) }
    }
}

impl<T: Stored> Stored for Box<T> {
    fn write(&self, out: &mut Vec<u8>) {
        T::write(self, out);
    }

    fn read(input: &mut &[u8]) -> Option<Self> {
        T::read(input).map(Self::new)
    }
}

impl<A: Stored, B: Stored> Stored for (A, B) {
    fn write(&self, out: &mut Vec<u8>) {
        self.0.write(out);
        self.1.write(out);
    }

    fn read(input: &mut &[u8]) -> Option<Self> {
        Some((A::read(input)?, B::read(input)?))
    }
}

fn write_text(text: &str, out: &mut Vec<u8>) {
    text.len().write(out);
    out.extend_from_slice(text.as_bytes());
}

fn read_text<'a>(input: &mut &'a [u8]) -> Option<&'a str> {
    str::from_utf8(read_bytes(input)?).ok()
}

fn read_bytes<'a>(input: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = usize::read(input)?;
    input.split_off(..length)
}
