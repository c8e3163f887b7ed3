//! The stored form of a value, for saved worlds and for the constants of a bundle.
//!
//! A version byte, then the value: a code from [`code`] and what that code says follows. Numbers
//! are LEB128, zigzagged where signed. A buffer that appears twice is written once, so the form is
//! never much larger than the value is in memory.

use std::fmt;

use foldhash::HashMap;

use super::{Bytes, Handle, IntVec, Str, StrVec, Table, Typed, Value, View};
use crate::limits::MAX_VALUE_DEPTH;
use crate::{Meter, Symbol};

const VERSION: u8 = 1;

mod code {
    pub(super) const NULL: u8 = 0;
    pub(super) const FALSE: u8 = 1;
    pub(super) const TRUE: u8 = 2;
    /// A signed number.
    pub(super) const INT: u8 = 3;
    /// Eight bytes, little-endian.
    pub(super) const FLOAT: u8 = 4;
    /// A length and UTF-8.
    pub(super) const STR: u8 = 5;
    /// A count and signed numbers.
    pub(super) const VEC_INT: u8 = 6;
    /// A count and values.
    pub(super) const VEC_STR: u8 = 7;
    /// A count and values, then a count and pairs of values.
    pub(super) const TABLE: u8 = 8;
    /// A length and bytes.
    pub(super) const BYTES: u8 = 9;
    /// The handle, as a number.
    pub(super) const OBJECT: u8 = 10;
    /// A length and the name.
    pub(super) const FUNCTION: u8 = 11;
    /// A value that will be needed again. These are numbered from 0 as they end.
    pub(super) const SHARED: u8 = 12;
    /// The number of a shared value.
    pub(super) const AGAIN: u8 = 13;
}

/// Why bytes are not a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecodeError {
    Damaged,
    /// Written in this format, by a later Torus.
    Newer(u8),
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Damaged => f.write_str("the stored value is damaged"),
            Self::Newer(version) => write!(f, "the value is stored in format {version}, which needs a newer Torus"),
        }
    }
}

impl std::error::Error for DecodeError {}

impl Value {
    /// Appends the stored form to `out`.
    pub fn encode(&self, out: &mut Vec<u8>) {
        out.push(VERSION);
        Encoder { out, shared: HashMap::default() }.plain(self);
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        let input = match bytes {
            [VERSION, rest @ ..] => rest,
            [version, ..] if *version > VERSION => return Err(DecodeError::Newer(*version)),
            _ => return Err(DecodeError::Damaged),
        };
        let mut decoder = Decoder { input, shared: Vec::new(), meter: Meter::unlimited() };
        decoder.value(0).filter(|_| decoder.input.is_empty()).ok_or(DecodeError::Damaged)
    }
}

struct Encoder<'a> {
    out: &'a mut Vec<u8>,
    shared: HashMap<[u64; 2], u64>,
}

impl Encoder<'_> {
    fn value(&mut self, value: &Value) {
        if value.references().is_none_or(|references| references.get() == 1) {
            self.plain(value);
        } else if let Some(number) = self.shared.get(&value.words()) {
            self.coded(code::AGAIN, *number);
        } else {
            self.out.push(code::SHARED);
            self.plain(value);
            self.shared.insert(value.words(), self.shared.len() as u64);
        }
    }

    fn plain(&mut self, value: &Value) {
        match value.view() {
            View::Null => self.out.push(code::NULL),
            View::Bool(flag) => self.out.push(if flag { code::TRUE } else { code::FALSE }),
            View::Int(number) => self.coded(code::INT, zigzag(number)),
            View::Float(number) => {
                self.out.push(code::FLOAT);
                self.out.extend(number.to_le_bytes());
            }
            View::Str(text) => self.bytes(code::STR, text.as_bytes()),
            View::Bytes(bytes) => self.bytes(code::BYTES, bytes),
            View::Function(name) => self.bytes(code::FUNCTION, name.name().as_bytes()),
            View::Object(handle) => self.coded(code::OBJECT, handle.0),
            View::VecInt(vector) => {
                self.coded(code::VEC_INT, vector.len() as u64);
                vector.iter().for_each(|entry| self.number(zigzag(*entry)));
            }
            View::VecStr(vector) => {
                self.coded(code::VEC_STR, vector.len() as u64);
                vector.iter().for_each(|entry| self.value(entry.as_value()));
            }
            View::Table(table) => {
                self.coded(code::TABLE, table.array().len() as u64);
                table.array().iter().for_each(|entry| self.value(entry));
                self.number(table.pair_count() as u64);
                for (key, value) in table.pairs() {
                    self.value(key);
                    // Two tables may share their pairs, which then count one reference each.
                    self.value(&value.clone());
                }
            }
        }
    }

    fn bytes(&mut self, code: u8, bytes: &[u8]) {
        self.coded(code, bytes.len() as u64);
        self.out.extend_from_slice(bytes);
    }

    fn coded(&mut self, code: u8, number: u64) {
        self.out.push(code);
        self.number(number);
    }

    fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.out.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.out.push(number as u8);
    }
}

fn zigzag(number: i64) -> u64 {
    (number << 1 ^ number >> 63) as u64
}

struct Decoder<'a> {
    input: &'a [u8],
    shared: Vec<Value>,
    meter: Meter,
}

impl<'a> Decoder<'a> {
    fn value(&mut self, depth: usize) -> Option<Value> {
        match self.byte()? {
            code::SHARED => {
                let code = self.byte()?;
                let value = self.plain(code, depth)?;
                self.shared.push(value.clone());
                Some(value)
            }
            code::AGAIN => {
                let number = self.number()?;
                self.shared.get(number as usize).cloned()
            }
            code => self.plain(code, depth),
        }
    }

    fn plain(&mut self, code: u8, depth: usize) -> Option<Value> {
        Some(match code {
            code::NULL => Value::NULL,
            code::FALSE => false.into(),
            code::TRUE => true.into(),
            code::INT => self.signed()?.into(),
            code::FLOAT => f64::from_le_bytes(self.input.split_off(..8)?.try_into().ok()?).into(),
            code::STR => self.text()?.into(),
            code::BYTES => Bytes::from(self.bytes()?).into(),
            code::FUNCTION => Value::function(Symbol::new(self.text()?)),
            code::OBJECT => Handle(self.number()?).into(),
            code::VEC_INT => (0..self.number()?).map(|_| self.signed()).collect::<Option<IntVec>>()?.into(),
            code::VEC_STR if depth <= MAX_VALUE_DEPTH => {
                (0..self.number()?).map(|_| self.string(depth + 1)).collect::<Option<StrVec>>()?.into()
            }
            code::TABLE if depth < MAX_VALUE_DEPTH => self.table(depth + 1)?.into(),
            _ => return None,
        })
    }

    fn table(&mut self, depth: usize) -> Option<Table> {
        let mut table = Table::new();
        for _ in 0..self.number()? {
            let entry = self.value(depth)?;
            table.push(&mut self.meter, entry).ok()?;
        }
        for _ in 0..self.number()? {
            let (key, value) = (self.value(depth)?, self.value(depth)?);
            table.set_keyed(&mut self.meter, key, value).ok()?;
        }
        Some(table)
    }

    fn string(&mut self, depth: usize) -> Option<Str> {
        self.value(depth)?.as_str().cloned()
    }

    fn text(&mut self) -> Option<&'a str> {
        std::str::from_utf8(self.bytes()?).ok()
    }

    fn bytes(&mut self) -> Option<&'a [u8]> {
        let len = self.number()? as usize;
        self.input.split_off(..len)
    }

    fn byte(&mut self) -> Option<u8> {
        self.input.split_off_first().copied()
    }

    fn signed(&mut self) -> Option<i64> {
        self.number().map(|number| (number >> 1) as i64 ^ -((number & 1) as i64))
    }

    fn number(&mut self) -> Option<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }
}
