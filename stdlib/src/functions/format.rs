//! The templates of `format`.

use torus_vm::{Context, Entries, Fault, Meter, Scribe, Str, Value};

use super::arguments::Number;
use super::text::repeated;

const DEFAULT_DECIMALS: usize = 6;
const USUAL_VALUE_BYTES: usize = 6;
const MAX_DECIMALS: usize = 100;

/// `%`, any of the flags `-`, `0` and `+`, a width, `.` and a precision, then a letter.
#[derive(Default)]
struct Placeholder {
    to_the_left: bool,
    zeros: bool,
    plus: bool,
    width: usize,
    precision: Option<usize>,
    letter: u8,
}

pub(super) fn format(context: &mut Context, template: &Str, values: Entries) -> Result<Str, Fault> {
    let meter = context.meter();
    meter.scan(template.len())?;
    let mut text = Scribe::new(meter, template.len() + values.len() * USUAL_VALUE_BYTES)?;
    let (mut start, mut filled) = (0, 0);
    loop {
        if let Entries::Values(values) = values {
            let (stop, used) = text.fill(template, start, &values[filled..]);
            meter.charge(used)?;
            (start, filled) = (stop, filled + used);
        }
        let rest = &template[start..];
        let Some(percent) = rest.bytes().position(|byte| byte == b'%') else { break };
        meter.charge(1)?;
        let Some((placeholder, after)) = Placeholder::parse(&rest[percent + 1..]) else {
            text.append_part(meter, template, &rest[..=percent])?;
            start += percent + 1 + usize::from(rest[percent + 1..].starts_with('%'));
            continue;
        };
        let Some(value) = values.get(filled) else {
            fail!("`format` has no value for placeholder {} of its template", filled + 1)
        };
        text.append_part(meter, template, &rest[..percent])?;
        let piece = placeholder.fill(meter, &value)?;
        text.append(meter, &piece)?;
        (start, filled) = (template.len() - after.len(), filled + 1);
    }
    if filled < values.len() {
        fail!("`format` has no placeholder in its template for value {}", filled + 1);
    }
    text.append_part(meter, template, &template[start..])?;
    Ok(text.finish())
}

impl Placeholder {
    /// Reads what follows a `%`, and gives the text after it too.
    #[inline(always)]
    fn parse(text: &str) -> Option<(Self, &str)> {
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

    #[inline(always)]
    fn fill(&self, meter: &mut Meter, value: &Value) -> Result<Str, Fault> {
        let body = self.body(meter, value)?;
        if self.width == 0 && !self.plus { Ok(body) } else { self.pad(meter, &body) }
    }

    #[inline(never)]
    fn pad(&self, meter: &mut Meter, body: &Str) -> Result<Str, Fault> {
        let (sign, body) = match body.strip_prefix('-') {
            _ if self.letter == b's' => ("", body.as_str()),
            Some(digits) => ("-", digits),
            None => (if self.plus { "+" } else { "" }, body.as_str()),
        };
        let missing = self.width.saturating_sub(sign.len() + body.chars().count());
        let padding = repeated(meter, if self.zeros && !self.to_the_left { "0" } else { " " }, missing)?;
        let parts = match (self.to_the_left, self.zeros) {
            (true, _) => [sign, body, &padding],
            (false, true) => [sign, &padding, body],
            (false, false) => [&padding, sign, body],
        };
        let mut padded = Str::EMPTY;
        parts.into_iter().try_for_each(|part| padded.push_str(meter, part)).map(|()| padded)
    }

    /// The value's text, before any padding.
    #[inline]
    fn body(&self, meter: &mut Meter, value: &Value) -> Result<Str, Fault> {
        Ok(match (self.letter, Number::of(value), self.precision) {
            (b's', _, None) => value.to_text(meter)?,
            (b's', _, Some(kept)) => {
                let whole = value.to_text(meter)?;
                Str::build(meter, whole.slice(0..kept))?
            }
            (b'f', Some(number), decimals) => fixed(number.to_float(), decimals.unwrap_or(DEFAULT_DECIMALS))?,
            (b'f', None, _) => fail!("`%f` takes a number, not {}", value.kind()),
            (letter, _, Some(_)) => fail!("`%{}` takes no precision", char::from(letter)),
            (b'd', Some(Number::Int(int)), _) => int.into(),
            (b'x', Some(Number::Int(int)), _) => format!("{int:x}").into(),
            (b'X', Some(Number::Int(int)), _) => format!("{int:X}").into(),
            (letter, ..) => fail!("`%{}` takes an int, not {}", char::from(letter), value.kind()),
        })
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
        fail!("`%f` gives at most {MAX_DECIMALS} decimals");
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
    use torus_vm::Random;

    use super::*;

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
