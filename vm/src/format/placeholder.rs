//! One placeholder of a template, and the text that it makes of a value.

use crate::{Fault, Meter, Scribe, Str, Value, View};

const DEFAULT_DECIMALS: usize = 6;
const MAX_DECIMALS: usize = 100;

/// `%`, any of the flags `-`, `0` and `+`, a width, `.` and a precision, then a letter.
#[derive(Clone, Copy, Default)]
pub(super) struct Placeholder {
    to_the_left: bool,
    zeros: bool,
    plus: bool,
    width: usize,
    precision: Option<usize>,
    letter: u8,
}

impl Placeholder {
    /// Reads what follows a `%`, and gives the text after it too.
    #[inline(always)]
    pub(super) fn parse(text: &str) -> Option<(Self, &str)> {
        let mut placeholder = Self::default();
        let mut rest = text.as_bytes();
        while let [flag @ (b'-' | b'0' | b'+'), after @ ..] = rest {
            placeholder.to_the_left |= *flag == b'-';
            placeholder.zeros |= *flag == b'0';
            placeholder.plus |= *flag == b'+';
            rest = after;
        }
        placeholder.width = take_number(&mut rest);
        if let [b'.', after @ ..] = rest {
            rest = after;
            placeholder.precision = Some(take_number(&mut rest));
        }
        let [letter @ (b's' | b'd' | b'x' | b'X' | b'f'), after @ ..] = rest else {
            return None;
        };
        placeholder.letter = *letter;
        Some((placeholder, &text[text.len() - after.len()..]))
    }

    /// Whether it is just `%d` or `%s`.
    pub(super) fn is_plain(&self) -> bool {
        self.width == 0 && !self.plus && self.precision.is_none() && matches!(self.letter, b'd' | b's')
    }

    #[inline(always)]
    pub(super) fn takes_text(&self) -> bool {
        self.letter == b's'
    }

    #[inline(never)]
    pub(super) fn fill(&self, meter: &mut Meter, value: &Value, text: &mut Scribe) -> Result<(), Fault> {
        let whole = self.body(meter, value)?;
        if self.width == 0 && !self.plus {
            return text.append(meter, &whole);
        }
        let (sign, body) = match whole.strip_prefix('-') {
            _ if self.takes_text() => ("", whole.as_str()),
            Some(digits) => ("-", digits),
            None => (if self.plus { "+" } else { "" }, whole.as_str()),
        };
        let missing = self.width.saturating_sub(whole.char_count() + usize::from(sign == "+"));
        let (before, zeros, after) = match (self.to_the_left, self.zeros) {
            (true, _) => (0, 0, missing),
            (false, true) => (0, missing, 0),
            (false, false) => (missing, 0, 0),
        };
        text.append_many(meter, b' ', before)?;
        text.append_part(meter, &whole, sign)?;
        text.append_many(meter, b'0', zeros)?;
        text.append_part(meter, &whole, body)?;
        text.append_many(meter, b' ', after)
    }

    /// The value's text, before any padding.
    #[inline]
    fn body(&self, meter: &mut Meter, value: &Value) -> Result<Str, Fault> {
        let decimals = self.precision.unwrap_or(DEFAULT_DECIMALS);
        match (self.letter, value.view(), self.precision) {
            (b's', _, None) => value.to_text(meter),
            (b's', _, Some(kept)) => {
                let whole = value.to_text(meter)?;
                Str::build(meter, whole.slice(0..kept))
            }
            (b'f', View::Int(int), _) => fixed(int as f64, decimals),
            (b'f', View::Float(float), _) => fixed(float, decimals),
            (b'f', ..) => Err(fault!("`%f` takes a number, not {}", value.kind())),
            (letter, _, Some(_)) => Err(fault!("`%{}` takes no precision", char::from(letter))),
            (b'd', View::Int(int), _) => Ok(int.into()),
            (b'x', View::Int(int), _) => Ok(Str::hexadecimal(int, false)),
            (b'X', View::Int(int), _) => Ok(Str::hexadecimal(int, true)),
            (letter, ..) => Err(fault!("`%{}` takes an int, not {}", char::from(letter), value.kind())),
        }
    }
}

fn take_number(text: &mut &[u8]) -> usize {
    let mut number = 0usize;
    while let [digit @ b'0'..=b'9', after @ ..] = text {
        number = number.saturating_mul(10).saturating_add(usize::from(digit - b'0'));
        *text = after;
    }
    number
}

fn fixed(number: f64, decimals: usize) -> Result<Str, Fault> {
    if decimals > MAX_DECIMALS {
        return Err(fault!("`%f` gives at most {MAX_DECIMALS} decimals"));
    }
    Ok(match small_fixed(number, decimals) {
        Some(text) => text,
        None if number.is_nan() => "nan".into(),
        None => format!("{number:.decimals$}").into(),
    })
}

/// Exactly what Rust's formatting gives, in integer arithmetic, for numbers of ordinary size.
fn small_fixed(number: f64, decimals: usize) -> Option<Str> {
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    let bits = number.abs().to_bits();
    // The number is `mantissa / 2 ** shift`.
    let mantissa = bits & ((1 << FRACTION_BITS) - 1) | 1 << FRACTION_BITS;
    let shift = (f64::MAX_EXP as u32 - 1 + FRACTION_BITS).checked_sub((bits >> FRACTION_BITS) as u32);
    let shift = shift.filter(|shift| (1..u128::BITS).contains(shift))?;
    let scaled = u128::from(mantissa) * u128::from(10u64.checked_pow(decimals as u32)?);
    let (whole, rest, half) = (scaled >> shift, scaled & ((1 << shift) - 1), 1 << (shift - 1));
    let mut digits = u64::try_from(whole + u128::from(rest > half || rest == half && whole % 2 == 1)).ok()?;

    let (mut text, mut start) = ([b'-'; 24], 24);
    for position in 0.. {
        if position == decimals && decimals > 0 {
            start -= 1;
            text[start] = b'.';
        }
        start -= 1;
        (text[start], digits) = (b'0' + (digits % 10) as u8, digits / 10);
        if digits == 0 && position >= decimals {
            break;
        }
    }
    str::from_utf8(&text[start - usize::from(number < 0.0)..]).ok().map(Str::from)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;

    #[test]
    fn decimals_are_rounded_as_rust_rounds_them() {
        let mut random = Random::new(1);
        let edges = [0.0, -0.0, 0.5, 1.5, 2.5, 0.125, -0.001, 1e15, 1e19, 1e-30, f64::MIN_POSITIVE, f64::INFINITY];
        let drawn: Vec<_> = (0..4000)
            .map(|_| random.between(-1 << 20, 1 << 20) as f64 / [1.0, 3.0, 64.0, 1000.0][random.between(0, 3) as usize])
            .collect();
        for number in drawn.into_iter().flat_map(|number| [number, number * 1e9, number * 1e-9]).chain(edges) {
            for decimals in [0, 1, 2, 3, 6, 19, 20] {
                assert_eq!(fixed(number, decimals).unwrap().as_str(), format!("{number:.decimals$}"));
            }
        }
    }
}
