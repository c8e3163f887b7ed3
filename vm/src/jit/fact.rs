//! What is known about one register at one point.

use std::ops::{BitAnd, BitOr};

use super::ranges::Range;
use crate::bytecode::{Class, ConstantId, FunctionId, Instr};
use crate::machine::image::Image;
use crate::value::Tag;
use crate::{Kind, Type, Value};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct TagSet(pub(super) u16);

impl TagSet {
    pub(super) const NONE: Self = Self(0);
    pub(super) const NULL: Self = Self::of(&[Tag::Null]);
    pub(super) const BOOL: Self = Self::of(&[Tag::Bool]);
    pub(super) const INT: Self = Self::of(&[Tag::Int]);
    pub(super) const FLOAT: Self = Self::of(&[Tag::Float]);
    pub(super) const OBJECT: Self = Self::of(&[Tag::Object]);
    pub(super) const SHORT_STR: Self = Self::of(&[Tag::ShortStr]);
    pub(super) const LONG_STR: Self = Self::of(&[Tag::LongStr]);
    pub(super) const STR: Self = Self::of(&[Tag::ShortStr, Tag::LongStr]);
    pub(super) const VEC_INT: Self = Self::of(&[Tag::VecInt]);
    pub(super) const VEC_STR: Self = Self::of(&[Tag::VecStr]);
    pub(super) const TABLE: Self = Self::of(&[Tag::Table]);
    /// Those whose second word is the integer that they count as.
    pub(super) const INT_BITS: Self = Self::of(&[Tag::Null, Tag::Bool, Tag::Int]);
    /// Those whose buffer's length is their own.
    pub(super) const ARRAY: Self = Self::of(&[Tag::VecInt, Tag::VecStr, Tag::Table, Tag::Bytes]);
    pub(super) const OWNING: Self = Self(Self::ARRAY.0 | Self::LONG_STR.0);
    pub(super) const ANY: Self = Self::of(&Tag::ALL);

    pub(super) const fn of(tags: &[Tag]) -> Self {
        match tags {
            [] => Self::NONE,
            [first, rest @ ..] => Self(1 << *first as u8 | Self::of(rest).0),
        }
    }

    /// Of a value's first word.
    pub(super) fn of_head(head: u64) -> Self {
        Self(1 << head as u8)
    }

    pub(super) fn of_type(ty: Type) -> Self {
        Self::ANY
            .iter()
            .filter(|tag| ty.overlaps(Type::of(tag.kind())))
            .fold(Self::NONE, |set, tag| set | Self::of(&[tag]))
    }

    pub(super) fn of_class(class: Class) -> Self {
        match class {
            Class::Int => Self::INT,
            Class::Bool => Self::BOOL,
            Class::Float => Self::FLOAT,
            Class::Value => Self::ANY,
        }
    }

    pub(super) fn iter(self) -> impl Iterator<Item = Tag> + Clone {
        Tag::ALL.into_iter().filter(move |tag| self.0 >> *tag as u8 & 1 == 1)
    }

    pub(super) fn kinds(self) -> impl Iterator<Item = Kind> + Clone {
        self.iter().map(Tag::kind)
    }

    pub(super) fn only(self) -> Option<Tag> {
        self.iter().next().filter(|_| self.0.is_power_of_two())
    }

    /// Whether it is surely a table's key, and known to be an int or known not to be.
    pub(super) fn is_key(self) -> bool {
        self == Self::INT || self.within(Self::STR | Self::OBJECT)
    }

    pub(super) fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub(super) fn within(self, other: Self) -> bool {
        self.0 & !other.0 == 0
    }

    pub(super) fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl BitOr for TagSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for TagSet {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

/// Some of a unit's small literals, by number: those that a register stands for without their having been made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Literals(u32);

impl Literals {
    pub(super) const NONE: Self = Self(0);
    pub(super) const MOST: usize = 31;
    const MADE: u32 = 1 << Self::MOST;

    pub(super) fn only(literal: usize) -> Self {
        Self(1 << literal)
    }

    pub(super) fn iter(self) -> impl Iterator<Item = usize> {
        (0..Self::MOST).filter(move |literal| self.0 >> literal & 1 == 1)
    }

    pub(super) fn count(self) -> usize {
        self.0.count_ones() as usize
    }

    pub(super) fn union(self, other: Self) -> Self {
        Self((self.0 | other.0) & !Self::MADE)
    }

    /// On some path the register holds a real value.
    pub(super) fn may_be_made(self) -> bool {
        self.0 & Self::MADE != 0
    }

    fn join(self, other: Self) -> Self {
        Self(self.0 | other.0 | if (self == Self::NONE) == (other == Self::NONE) { 0 } else { Self::MADE })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fact {
    pub(super) tags: TagSet,
    /// Of the second word, whatever the tag.
    pub(super) bits: Range,
    /// The constant that it is, where that is more than tag and bits can say.
    pub(super) constant: Option<ConstantId>,
    pub(super) unmade: Literals,
}

impl Fact {
    pub(super) const NULL: Self = Self::ranged(TagSet::NULL, Range::exactly(0));
    pub(super) const BOOL: Self = Self::ranged(TagSet::BOOL, Range { low: 0, high: 1 });
    pub(super) const ANY: Self = Self::of(TagSet::ANY);

    pub(super) const fn of(tags: TagSet) -> Self {
        Self::ranged(tags, Range::ALL)
    }

    pub(super) const fn int(bits: Range) -> Self {
        Self::ranged(TagSet::INT, bits)
    }

    pub(super) const fn ranged(tags: TagSet, bits: Range) -> Self {
        Self { tags, bits, constant: None, unmade: Literals::NONE }
    }

    /// What a register of `class` holds once this is put in it.
    pub(super) fn kept_in(self, class: Class) -> Self {
        if class == Class::Value { self } else { Self::ranged(TagSet::of_class(class), self.bits) }
    }

    pub(super) fn join(self, other: Self) -> Self {
        let constant = self.constant.filter(|_| self.constant == other.constant);
        Self {
            tags: self.tags | other.tags,
            bits: self.bits.join(other.bits),
            constant,
            unmade: self.unmade.join(other.unmade),
        }
    }

    /// A join that can only be repeated a few times before nothing changes.
    pub(super) fn widen(self, other: Self) -> Self {
        Self { bits: self.bits.widen(other.bits), ..self.join(other) }
    }

    pub(super) fn admits(&self, value: &Value, image: &Image) -> bool {
        TagSet::of(&[value.tag()]).within(self.tags)
            && Range::exactly(value.bits() as i64).within(self.bits)
            && self.constant.is_none_or(|id| image.constants[id.index()].words() == value.words())
    }

    /// Its tag, and its bits if they are an integer.
    pub(super) fn of_value(value: &Value) -> Self {
        let tags = TagSet::of(&[value.tag()]);
        Self::ranged(tags, if tags.within(TagSet::INT_BITS) { Range::exactly(value.bits() as i64) } else { Range::ALL })
    }

    /// All that can be said of a running function's registers.
    pub(super) fn of_registers(image: &Image, function: FunctionId, registers: &[Value]) -> impl Iterator<Item = Self> {
        let mut facts: Vec<_> = registers.iter().map(Self::of_value).collect();
        for instr in &image.function(function).code {
            match *instr {
                Instr::LoadConstant { dst, constant }
                    if image.constants[constant.index()].words() == registers[dst.index()].words() =>
                {
                    facts[dst.index()].constant = Some(constant);
                }
                Instr::LoadFloat { dst, value } if Value::from(value).words() == registers[dst.index()].words() => {
                    facts[dst.index()].bits = Range::exactly(value.to_bits() as i64);
                }
                _ => {}
            }
        }
        facts.into_iter()
    }
}
