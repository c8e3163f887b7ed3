//! Strings from Rust's types.

use super::{Long, SHORT_BYTES, Str, Text, count_chars, pack};

impl From<&str> for Str {
    #[inline(always)]
    fn from(text: &str) -> Self {
        match text.len() {
            ..=SHORT_BYTES => Self::short(pack(text.as_bytes()), text.len()),
            _ => Self::from_long(long_copy(text)),
        }
    }
}

fn long_copy(text: &str) -> Long {
    let mut long = Long::new(text.len(), Text::new(count_chars(text)));
    long.edit_freely(0).extend_from_slice(text.as_bytes());
    long
}

impl From<String> for Str {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<char> for Str {
    #[inline]
    fn from(character: char) -> Self {
        let mut bytes = [0; 4];
        let len = character.encode_utf8(&mut bytes).len();
        Self::short(u32::from_le_bytes(bytes).into(), len)
    }
}

/// The decimal text of a number.
impl From<i64> for Str {
    #[inline]
    fn from(number: i64) -> Self {
        few_digits(number).map_or_else(|| many_digits(number), |(digits, len)| Self::short(digits.into(), len))
    }
}

fn many_digits(number: i64) -> Str {
    const MILLION: i64 = 1_000_000;
    let (high, low) = ((number / MILLION).abs(), (number % MILLION).abs());
    let Some((digits, len)) = few_digits(if high == 0 { low } else { high }) else {
        return itoa::Buffer::new().format(number).into();
    };
    let mut text = if number < 0 { Str::from('-') } else { Str::EMPTY };
    text.push_short(digits.into(), len);
    if high > 0 {
        text.push_short((triple(low / 1000) | triple(low % 1000) << 24).into(), 6);
    }
    text
}

impl Str {
    /// A negative int shows all its bits.
    #[doc(hidden)]
    pub fn hexadecimal(int: i64, in_capitals: bool) -> Self {
        let digits = if in_capitals { b"0123456789ABCDEF" } else { b"0123456789abcdef" };
        let len = (int as u64 | 1).ilog2() as usize / 4 + 1;
        let text =
            (0..len).fold(0u128, |text, place| text << 8 | u128::from(digits[(int >> (4 * place)) as usize & 15]));
        match len {
            ..=SHORT_BYTES => Self::short(text, len),
            _ => str::from_utf8(&text.to_le_bytes()[..len]).unwrap_or_default().into(),
        }
    }
}

/// The digits of a number from 0 to 999,999, and how many they are.
#[inline(always)]
pub(super) fn few_digits(number: i64) -> Option<(u64, usize)> {
    match number {
        0..1000 => Some(significant(number)),
        1000..1_000_000 => {
            let (high, len) = significant(number / 1000);
            Some((high | triple(number % 1000) << (len * 8), len + 3))
        }
        _ => None,
    }
}

/// Each number below a thousand as three digits, and then how many of them are leading zeros.
static TRIPLES: [u32; 1000] = {
    let (mut triples, mut number) = ([0; _], 0);
    while number < triples.len() {
        let zeros = (number < 10) as u8 + (number < 100) as u8;
        let [hundreds, tens, ones] = [(number / 100) as u8, (number / 10 % 10) as u8, (number % 10) as u8];
        triples[number] = u32::from_le_bytes([b'0' + hundreds, b'0' + tens, b'0' + ones, zeros]);
        number += 1;
    }
    triples
};

/// A number below a thousand as three digits.
#[inline(always)]
fn triple(number: i64) -> u64 {
    (TRIPLES[number as usize] & 0xff_ffff).into()
}

/// The digits of a number below a thousand, and how many they are.
#[inline(always)]
fn significant(number: i64) -> (u64, usize) {
    let triple = TRIPLES[number as usize];
    let zeros = triple >> 24;
    (((triple & 0xff_ffff) >> (zeros * 8)).into(), 3 - zeros as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_spelt_as_rust_spells_them() {
        let edges = (0..19).flat_map(|power| [-1, 0, 1].map(|near| 10i64.pow(power) + near));
        let numbers = (0..20_000).chain((0..10_000).flat_map(|step| [step * 107, step * 100_000_007])).chain(edges);
        for number in numbers.flat_map(|number| [number, -number]).chain([i64::MIN, i64::MAX]) {
            assert_eq!(Str::from(number).as_str(), number.to_string());
            assert_eq!(Str::hexadecimal(number, false).as_str(), format!("{number:x}"));
        }
    }
}
