//! From one type to another.

use std::iter;

use torus_vm::{Bytes, Context, Fault, Meter, Str, Value, View};

use super::arguments::Number;
use super::numbers::whole;
use super::types::*;

declare! {
    "Conversions"

    /// The name of the value's type.
    typeOf(required value: MIXED) -> STR = type_of;
    /// The value as a script would write it.
    repr(required value: MIXED) -> STR = repr;
    /// A float rounded down, a bool as 0 or 1, or the number in a string (decimal, or hex after `0x`), rounded down.
    toInt(required value: SCALAR) -> INT = to_int;
    /// An int or a bool as a float, or the number in a string.
    toFloat(required value: SCALAR) -> FLOAT = to_float;
    /// A string itself, a byte array as its characters, and anything else as `repr` gives it.
    toString(required value: MIXED) -> STR = to_string;
    /// True for a number above zero and for anything whose `lengthOf` is above zero.
    toBool(required value: MIXED) -> BOOL = to_bool;
    /// The text as a byte array, in UTF-8.
    toChars(required text: STR) -> BYTES = to_chars;
    /// A byte array of that many zeros.
    newByteArray(required length: INT) -> BYTES = new_byte_array;
    /// Whether the value is an int, or a string that holds one.
    isInt(required value: MIXED) -> BOOL = is_int;
    /// Whether the value is an int or a float, or a string that holds one.
    isNumber(required value: MIXED) -> BOOL = is_number;
    /// Whether the value is null, or a string or a collection with nothing in it.
    isEmpty(required value: MIXED) -> BOOL = is_empty;
    /// The number in hex with a leading zero, as scripts write it: `0ff`.
    hval(required number: INT) -> STR = hval;
}

fn type_of(_: &mut Context, value: &Value) -> Result<Str, Fault> {
    Ok(value.kind().name().into())
}

fn repr(context: &mut Context, value: &Value) -> Result<Str, Fault> {
    value.repr(context.meter())
}

fn to_int(context: &mut Context, value: &Value) -> Result<i64, Fault> {
    match to_number(context.meter(), value)? {
        Number::Int(int) => Ok(int),
        // Digits that an int cannot hold must not round their way back into range.
        Number::Float(float) if value.as_str().is_some() && float <= i64::MIN as f64 => {
            fail!("integer overflow: {} does not fit in an int", value.excerpt())
        }
        Number::Float(float) => whole(float.floor()),
    }
}

fn to_float(context: &mut Context, value: &Value) -> Result<f64, Fault> {
    to_number(context.meter(), value).map(Number::to_float)
}

fn to_number(meter: &mut Meter, value: &Value) -> Result<Number, Fault> {
    match (value.as_bool(), number_in(meter, value)?) {
        (Some(flag), _) => Ok(Number::Int(flag.into())),
        (_, Some(number)) => Ok(number),
        _ => fail!("{} is not a number", value.excerpt()),
    }
}

#[inline]
fn number_in(meter: &mut Meter, value: &Value) -> Result<Option<Number>, Fault> {
    let Some(text) = value.as_str() else {
        return Ok(Number::of(value));
    };
    meter.scan(text.len())?;
    Ok(match text.parse() {
        Ok(int) => Some(Number::Int(int)),
        Err(_) if text.starts_with(|first: char| first.is_ascii_alphabetic()) => None,
        Err(_) => parse(text.trim()),
    })
}

/// Reads a number as a player types it: a leading zero does not make it hex.
fn parse(text: &str) -> Option<Number> {
    if let Ok(int) = text.parse() {
        return Some(Number::Int(int));
    }
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let Some(digits) = unsigned.strip_prefix("0x").or_else(|| unsigned.strip_prefix("0X")) else {
        return text.parse().ok().filter(|float: &f64| float.is_finite()).map(Number::Float);
    };
    // As in a literal, hex may fill all 64 bits.
    let bits = u64::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
    if text.starts_with('-') { 0i64.checked_sub_unsigned(bits) } else { Some(bits as i64) }.map(Number::Int)
}

fn to_string(context: &mut Context, value: &Value) -> Result<Str, Fault> {
    value.to_text(context.meter())
}

fn to_bool(context: &mut Context, value: &Value) -> Result<bool, Fault> {
    Ok(match value.view() {
        View::Int(int) => int > 0,
        View::Float(float) => float > 0.0,
        View::Table(table) => !table.array().is_empty(),
        _ => context.is_true(value),
    })
}

fn to_chars(context: &mut Context, text: &Str) -> Result<Bytes, Fault> {
    context.meter().allocate(text.len())?;
    Ok(text.as_bytes().into())
}

fn new_byte_array(context: &mut Context, length: i64) -> Result<Bytes, Fault> {
    const ZEROS: &[u8] = &[0; 4096];
    let Ok(length) = usize::try_from(length) else { fail!("the length of a byte array cannot be negative: {length}") };
    let meter = context.meter();
    let mut bytes = Bytes::with_capacity(meter, length)?;
    for zeros in iter::repeat_n(ZEROS, length / ZEROS.len()).chain([&ZEROS[..length % ZEROS.len()]]) {
        bytes.extend_from_slice(meter, zeros)?;
    }
    Ok(bytes)
}

fn is_int(context: &mut Context, value: &Value) -> Result<bool, Fault> {
    Ok(matches!(number_in(context.meter(), value)?, Some(Number::Int(_))))
}

fn is_number(context: &mut Context, value: &Value) -> Result<bool, Fault> {
    Ok(number_in(context.meter(), value)?.is_some())
}

fn is_empty(_: &mut Context, value: &Value) -> Result<bool, Fault> {
    Ok(value.is_null() || value.length().is_some() && !value.is_true(|_| true))
}

fn hval(context: &mut Context, number: i64) -> Result<Str, Fault> {
    let mut text = Str::from('0');
    text.append(context.meter(), &Str::hexadecimal(number, false)).map(|()| text)
}
