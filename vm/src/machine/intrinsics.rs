//! The usual cases of the commonest natives. Each gives nothing where the native itself must decide.

use crate::bytecode::Intrinsic;
use crate::limits::BYTES_PER_STEP;
use crate::operator::lanes::Lanes;
use crate::value::string::ShortWords;
use crate::value::{Tag, Typed};
use crate::{Entries, Str, Value};

/// Added before truncating, it rounds halves away from zero, and what is just below a half toward it.
pub(crate) const NEARLY_HALF: f64 = 0.5f64.next_down();

#[inline(always)]
pub(super) fn shortcut(intrinsic: Intrinsic, left: &Value, right: &Value) -> Option<Value> {
    use Intrinsic::*;
    Some(match (intrinsic, left.as_int()) {
        (Sum | Least | Greatest | Contains | IndexOf, _) => return None,
        (TypeOf, _) => TYPE_NAMES[left.tag() as usize].into(),
        (IsInt | IsNumber, Some(_)) => true.into(),
        (IsInt | IsNumber, None) if may_spell_number(left) => return None,
        (IsInt | IsNumber, None) => (intrinsic == IsNumber && left.as_float().is_some()).into(),
        (Length, _) => length(left)?.into(),
        (End, _) => (length(left)? - 1).into(),
        (HasKey, _) => left.as_table().filter(|_| is_key(right))?.get(right).is_some().into(),
        (Sign, _) => Value::from(if number(left)? < 0.0 { -1 } else { 1 }),
        (Char, _) => {
            let (text, position) = (ascii(left)?, usize::try_from(right.as_int()?).ok()?);
            let byte = text.get(position).or_else(|| text.get(position.checked_rem(text.len())?))?;
            Str::from(char::from(byte & 0x7f)).into()
        }
        (FromCode, code) => Str::from(char::from(u8::try_from(code?).ok().filter(u8::is_ascii)?)).into(),
        (Abs, Some(int)) => int.checked_abs()?.into(),
        (Abs, None) => left.as_float()?.abs().into(),
        (Sqrt, _) => number(left).filter(|number| *number >= 0.0)?.sqrt().into(),
        (Floor | Round | Ceiling, Some(int)) => int.into(),
        (Floor | Round | Ceiling, None) => whole(intrinsic, left.as_float()?)?.into(),
        (ToFloat, int) => (int? as f64).into(),
        (Exp | Sin | Cos | Tan | Atan, _) => curve(intrinsic, number(left)?, number(right)?).into(),
        (Log, _) => number(left).filter(|number| *number > 0.0)?.ln().into(),
        (Min | Max, int) => match int.zip(right.as_int()) {
            Some((left, right)) => if intrinsic == Min { left.min(right) } else { left.max(right) }.into(),
            // Zeros have signs and NaN has no order, so those are left to the native.
            None => match (number(left)?, number(right)?) {
                (left, right) if left < right => if intrinsic == Min { left } else { right }.into(),
                (left, right) if left > right => if intrinsic == Min { right } else { left }.into(),
                _ => return None,
            },
        },
    })
}

/// As [`shortcut`], for one that [`Intrinsic::surveys`]. It also gives the bytes that are to be charged for.
#[inline(always)]
pub(super) fn survey(intrinsic: Intrinsic, left: &Value, right: &Value) -> Option<(Value, usize)> {
    if !matches!(intrinsic, Intrinsic::Contains | Intrinsic::IndexOf) {
        let ints = left.as_int_vec().filter(|_| intrinsic.surveys())?;
        return Some((summary(Lanes::detect(), intrinsic, ints)?.into(), ints.len() * summary_bytes(intrinsic)));
    }
    let entries = left.entries()?;
    let (position, entry_bytes) = match (entries, right.tag()) {
        (Entries::Ints([]), _) => (None, 0),
        (Entries::Ints(ints), Tag::Int) => (ints.iter().position(|int| *int as u64 == right.bits()), size_of::<i64>()),
        (Entries::Strs(words), Tag::ShortStr) => {
            (words.iter().position(|word| word.as_value().is_copy_of(right)), size_of::<Str>())
        }
        (Entries::Values(values), Tag::ShortStr | Tag::Object) => {
            (values.iter().position(|value| value.is_copy_of(right)), BYTES_PER_STEP)
        }
        _ => return None,
    };
    let result = match intrinsic {
        Intrinsic::Contains => position.is_some().into(),
        _ => position.map_or(-1, |position| position as i64).into(),
    };
    Some((result, position.unwrap_or(entries.len()) * entry_bytes))
}

/// What an entry costs, as in the native. `min` and `max` take each as an argument.
#[inline(always)]
pub(crate) fn summary_bytes(intrinsic: Intrinsic) -> usize {
    if intrinsic == Intrinsic::Sum { size_of::<i64>() } else { size_of::<Value>() }
}

/// The least, the greatest or else the sum, if there is one.
#[inline(always)]
pub(crate) fn summary(lanes: Lanes, intrinsic: Intrinsic, ints: &[i64]) -> Option<i64> {
    match intrinsic {
        Intrinsic::Least => lanes.bounds(ints).map(|(least, _)| least),
        Intrinsic::Greatest => lanes.bounds(ints).map(|(_, most)| most),
        _ => lanes.sum(ints),
    }
}

#[inline(always)]
pub(super) fn clamp([value, low, high]: [&Value; 3]) -> Option<Value> {
    if let (Some(low), Some(high)) = (low.as_int(), high.as_int()) {
        match value.as_int() {
            _ if low > high => return None,
            Some(int) => return Some(int.max(low).min(high).into()),
            None => {}
        }
    }
    match (number(value)?, number(low)?, number(high)?) {
        (value, low, high) if low < value && value < high => Some(value.into()),
        (value, low, high) if value < low && low < high => Some(low.into()),
        (value, low, high) if low < high && high < value => Some(high.into()),
        _ => None,
    }
}

/// What `typeOf` gives, by the number of a tag.
pub(crate) static TYPE_NAMES: [ShortWords; 16] = {
    let (mut names, mut position) = ([Str::short_words(""); _], 0);
    while position < Tag::ALL.len() {
        let tag = Tag::ALL[position];
        names[tag as usize] = Str::short_words(tag.kind().name());
        position += 1;
    }
    names
};

/// Only `atan` has a use for `other`.
#[inline(always)]
pub(crate) fn curve(intrinsic: Intrinsic, number: f64, other: f64) -> f64 {
    match intrinsic {
        Intrinsic::Sin => number.sin(),
        Intrinsic::Cos => number.cos(),
        Intrinsic::Tan => number.tan(),
        Intrinsic::Atan => number.atan2(other),
        Intrinsic::Log => number.ln(),
        _ => number.exp(),
    }
}

#[inline(always)]
fn length(sequence: &Value) -> Option<i64> {
    Some(sequence.array_length().or_else(|| Some(ascii(sequence)?.len()))? as i64)
}

/// False for what is no string, and for a short one that starts as a word does.
#[inline(always)]
fn may_spell_number(value: &Value) -> bool {
    let is_word = |text: &Str| text.as_bytes().first().is_some_and(u8::is_ascii_alphabetic);
    value.as_short_str().map_or(value.tag() == Tag::LongStr, |text| !is_word(text))
}

#[inline(always)]
fn is_key(value: &Value) -> bool {
    value.as_int().is_some() || crate::place::is_table_key(value)
}

#[inline(always)]
fn whole(intrinsic: Intrinsic, float: f64) -> Option<i64> {
    /// Floats of this size and more do not fit an integer.
    const INT_LIMIT: f64 = i64::MAX as f64;
    let truncated = (float.abs() < INT_LIMIT).then_some(float as i64)?;
    Some(match intrinsic {
        Intrinsic::Floor => truncated - i64::from(truncated as f64 > float),
        Intrinsic::Ceiling => truncated + i64::from((truncated as f64) < float),
        _ => (float + NEARLY_HALF.copysign(float)) as i64,
    })
}

#[inline(always)]
fn number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_int().map(|int| int as f64))
}

#[inline(always)]
fn ascii(value: &Value) -> Option<&[u8]> {
    value.as_str().filter(|text| text.is_ascii()).map(|text| text.as_bytes())
}
