//! Finding a part in a string, or an entry in a collection.

use memchr::memmem;
use torus_vm::{Context, Fault, Meter, Str, Value, View, find_text};

use super::arguments::skip;
use super::collections::entries;
use super::types::*;

declare! {
    "Searching"

    /// Whether a string has the part, or a collection an entry that `equals` it. Case counts.
    contains(required sequence: SEQUENCE, required sought: MIXED) -> BOOL = contains;
    /// Where `contains` first finds it, at or after the start; -1 if nowhere.
    indexOf(required sequence: SEQUENCE, required sought: MIXED, optional start: INT) -> INT = index_of;
    /// Where `contains` last finds it; -1 if nowhere.
    lastIndexOf(required sequence: SEQUENCE, required sought: MIXED) -> INT = last_index_of;
    /// How many times `contains` finds it, without overlaps.
    countOf(required sequence: SEQUENCE, required sought: MIXED) -> INT = count_of;
    /// Whether the text starts with the part. Case counts.
    startsWith(required text: STR, required part: STR) -> BOOL = starts_with;
    /// Whether the text ends with the part. Case counts.
    endsWith(required text: STR, required part: STR) -> BOOL = ends_with;
    /// Whether all the text fits the pattern, ignoring case. `*` stands for any characters and `?` for one.
    matches(required text: STR, required pattern: STR) -> BOOL = matches;
}

fn contains(context: &mut Context, sequence: &Value, sought: &Value) -> Result<bool, Fault> {
    Ok(find(context.meter(), sequence, sought, 0)?.is_some())
}

fn index_of(context: &mut Context, sequence: &Value, sought: &Value, start: Option<i64>) -> Result<i64, Fault> {
    let start = start.unwrap_or(0);
    let Ok(start) = usize::try_from(start) else { fail!("`indexOf` cannot start at a negative position: {start}") };
    Ok(index(find(context.meter(), sequence, sought, start)?))
}

fn index(position: Option<usize>) -> i64 {
    position.map_or(-1, |position| position as i64)
}

/// Charges only for what it passes over, so that finding every occurrence in turn is linear.
fn find(meter: &mut Meter, sequence: &Value, sought: &Value, start: usize) -> Result<Option<usize>, Fault> {
    if Some(start) > sequence.length() {
        return Ok(None);
    }
    let distance = match (sequence.view(), sought.view()) {
        (View::Str(text), _) => {
            let (part, rest) = (part(sought)?, text.slice(start..usize::MAX));
            let offset = find_text(rest, part);
            meter.scan(offset.unwrap_or(rest.len()) + part.len())?;
            offset.map(|offset| if text.is_ascii() { offset } else { rest[..offset].chars().count() })
        }
        (View::Bytes(bytes), _) => {
            let byte = byte(sought)?;
            find_plain(meter, &bytes[start..], |entry| Some(*entry) == byte)?
        }
        (View::VecInt(ints), View::Int(int)) => find_plain(meter, &ints[start..], |entry| *entry == int)?,
        (View::VecStr(strings), View::Str(text)) if text.len() <= size_of::<Value>() => {
            find_plain(meter, &strings[start..], |entry| entry == text)?
        }
        (View::VecStr(strings), View::Str(text)) => find_long(meter, &strings[start..], text)?,
        _ => find_equal(meter, skip(entries(sequence), start).iter(), sought)?,
    };
    Ok(distance.map(|distance| start + distance))
}

fn find_plain<T>(meter: &mut Meter, entries: &[T], is_sought: impl Fn(&T) -> bool) -> Result<Option<usize>, Fault> {
    let position = entries.iter().position(is_sought);
    meter.scan(position.unwrap_or(entries.len()) * size_of::<T>())?;
    Ok(position)
}

fn find_long(meter: &mut Meter, entries: &[Str], sought: &Str) -> Result<Option<usize>, Fault> {
    for (position, entry) in entries.iter().enumerate() {
        meter.scan(if entry.len() == sought.len() { sought.len() } else { 0 })?;
        meter.charge(1)?;
        if entry == sought {
            return Ok(Some(position));
        }
    }
    Ok(None)
}

fn find_equal(meter: &mut Meter, entries: impl Iterator<Item = Value>, sought: &Value) -> Result<Option<usize>, Fault> {
    for (position, entry) in entries.enumerate() {
        meter.charge(1)?;
        if entry.equals(meter, sought)? {
            return Ok(Some(position));
        }
    }
    Ok(None)
}

fn part(sought: &Value) -> Result<&Str, Fault> {
    match sought.as_str() {
        Some(part) => Ok(part),
        None => fail!("a string can be searched for a string, not for {}", sought.kind()),
    }
}

/// `None` for an int that no byte equals.
fn byte(sought: &Value) -> Result<Option<u8>, Fault> {
    match sought.as_int() {
        Some(int) => Ok(int.try_into().ok()),
        None => fail!("a byte array can be searched for an int, not for {}", sought.kind()),
    }
}

fn last_index_of(context: &mut Context, sequence: &Value, sought: &Value) -> Result<i64, Fault> {
    let meter = context.meter();
    Ok(index(match sequence.view() {
        View::Str(text) => {
            let part = part(sought)?;
            let offset = memmem::rfind(text.as_bytes(), part.as_bytes());
            meter.scan(text.len() - offset.unwrap_or(0) + part.len())?;
            offset.map(|offset| text.char_count() - text[offset..].chars().count())
        }
        View::Bytes(bytes) => {
            let position = byte(sought)?.and_then(|byte| memchr::memrchr(byte, bytes));
            meter.scan(bytes.len() - position.unwrap_or(0))?;
            position
        }
        _ => {
            let entries = entries(sequence);
            find_equal(meter, entries.iter().rev(), sought)?.map(|distance| entries.len() - 1 - distance)
        }
    }))
}

fn count_of(context: &mut Context, sequence: &Value, sought: &Value) -> Result<i64, Fault> {
    let stride = if sequence.as_str().is_some() { part(sought)?.char_count() } else { 1 };
    if stride == 0 {
        fail!("`countOf` cannot look for an empty string");
    }
    let (mut count, mut start) = (0, 0);
    while let Some(position) = find(context.meter(), sequence, sought, start)? {
        context.meter().charge(1)?;
        (count, start) = (count + 1, position + stride);
    }
    Ok(count)
}

fn starts_with(context: &mut Context, text: &Str, part: &Str) -> Result<bool, Fault> {
    context.meter().scan(part.len())?;
    Ok(text.starts_with(part.as_str()))
}

fn ends_with(context: &mut Context, text: &Str, part: &Str) -> Result<bool, Fault> {
    context.meter().scan(part.len())?;
    Ok(text.ends_with(part.as_str()))
}

/// On a mismatch only the latest `*` takes one more character, which keeps the work below the
/// product of the two lengths.
fn matches(context: &mut Context, text: &Str, pattern: &Str) -> Result<bool, Fault> {
    let (mut text, mut pattern) = (text.chars(), pattern.chars());
    let mut latest_star = None;
    loop {
        context.meter().charge(1)?;
        let wanted = pattern.next();
        if wanted == Some('*') {
            latest_star = Some((text.clone(), pattern.clone()));
            continue;
        }
        match (text.next(), wanted, &mut latest_star) {
            (None, wanted, _) => return Ok(wanted.is_none()),
            (Some(found), Some(wanted), _) if wanted == '?' || same_letter(found, wanted) => {}
            (_, _, None) => return Ok(false),
            (_, _, Some((after_star, rest))) => {
                after_star.next();
                (text, pattern) = (after_star.clone(), rest.clone());
            }
        }
    }
}

fn same_letter(left: char, right: char) -> bool {
    if left.is_ascii() && right.is_ascii() {
        return left.eq_ignore_ascii_case(&right);
    }
    Str::from(left).eq_ignore_case(&right.into())
}
