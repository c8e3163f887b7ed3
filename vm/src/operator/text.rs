//! What the operators do to strings.

use std::ops::Range;

use foldhash::HashSet;
use memchr::memmem;

use super::kernel::Outcome;
use crate::value::string::{find_byte, find_text};
use crate::{Meter, Str, StrVec, Value};

/// Below this many bytes, setting up a vectorised search costs more than it saves.
const PLAIN_SEARCH_BYTES: usize = 64;

/// What joins a string as text.
pub(super) trait Text {
    fn text(&self) -> Str;
}

impl Text for i64 {
    #[inline]
    fn text(&self) -> Str {
        Str::from(*self)
    }
}

impl Text for Str {
    #[inline]
    fn text(&self) -> Str {
        self.clone()
    }
}

#[inline]
pub(super) fn count(number: i64) -> Outcome<usize> {
    number.try_into().map_err(|_| fault!("a count cannot be negative, but this one is {number}"))
}

#[inline(always)]
pub(super) fn join(meter: &mut Meter, left: &mut Str, right: &Str) -> Outcome<()> {
    left.append(meter, right)
}

#[inline(always)]
pub(super) fn join_int(meter: &mut Meter, left: &mut Str, right: &i64) -> Outcome<()> {
    left.append(meter, &right.text())
}

#[inline(always)]
pub(super) fn join_any(meter: &mut Meter, left: &mut Str, right: &Value) -> Outcome<()> {
    if let Some(text) = right.as_str() {
        return left.append(meter, text);
    }
    let right = right.as_int().map_or_else(|| right.to_text(meter), |int| Ok(int.into()))?;
    left.append(meter, &right)
}

pub(super) fn join_both(meter: &mut Meter, left: &Value, right: &Value) -> Outcome<Str> {
    let mut joined = left.to_text(meter)?;
    join_any(meter, &mut joined, right)?;
    Ok(joined)
}

pub(super) fn drop_first(meter: &mut Meter, dropped: &i64, text: &Str) -> Outcome<Str> {
    Str::build(meter, text.slice(count(*dropped)?..usize::MAX))
}

pub(super) fn drop_last(meter: &mut Meter, text: &Str, dropped: &i64) -> Outcome<Str> {
    Str::build(meter, text.slice(0..text.char_count().saturating_sub(count(*dropped)?)))
}

pub(super) fn drop_characters(meter: &mut Meter, text: &Str, unwanted: &Str) -> Outcome<Str> {
    meter.charge((text.len() + unwanted.len()) / 16)?;
    let ascii = unwanted.bytes().filter(u8::is_ascii).fold(0u128, |set, byte| set | 1 << byte);
    let others: HashSet<char> = unwanted.chars().filter(|character| !character.is_ascii()).collect();
    let is_unwanted = |c: char| if c.is_ascii() { ascii >> c as u8 & 1 == 1 } else { others.contains(&c) };
    let mut kept = Str::EMPTY;
    text.split(is_unwanted).try_for_each(|piece| kept.push_str(meter, piece))?;
    Ok(kept)
}

pub(super) fn cut_out(meter: &mut Meter, text: &Str, unwanted: &StrVec) -> Outcome<Str> {
    let mut text = text.clone();
    for substring in unwanted.iter() {
        meter.charge(1)?;
        if !substring.is_empty() {
            let mut kept = Str::EMPTY;
            for_pieces(meter, &text, substring, |meter, piece| kept.push_str(meter, &text[piece]))?;
            text = kept;
        }
    }
    Ok(text)
}

pub(super) fn repeat(meter: &mut Meter, text: &Str, times: &i64) -> Outcome<Str> {
    text.repeated(meter, count(*times)?)
}

pub(super) fn chunks(meter: &mut Meter, text: &Str, size: &i64) -> Outcome<StrVec> {
    if *size == 0 {
        return Err(fault!("a string cannot be divided into pieces of zero characters"));
    }
    let size = count(*size)?;
    let mut pieces = StrVec::with_capacity(meter, text.char_count().div_ceil(size))?;
    let mut rest = text.as_str();
    while !rest.is_empty() {
        let end = if text.is_ascii() { Some(size) } else { rest.char_indices().nth(size).map(|(end, _)| end) };
        let (piece, after) = rest.split_at(end.unwrap_or(usize::MAX).min(rest.len()));
        let piece = Str::build(meter, piece)?;
        pieces.push(meter, piece)?;
        rest = after;
    }
    Ok(pieces)
}

pub(super) fn split(meter: &mut Meter, text: &Str, separator: &Str) -> Outcome<StrVec> {
    /// Room for the words of a sentence.
    const EXPECTED_PIECES: usize = 12;
    if separator.is_empty() {
        return chunks(meter, text, &1);
    }
    let mut pieces = StrVec::with_capacity(meter, EXPECTED_PIECES.min(text.len() / 2 + 1))?;
    for_pieces(meter, text, separator, |meter, piece| {
        let piece = Str::build(meter, &text[piece])?;
        pieces.push(meter, piece)
    })?;
    Ok(pieces)
}

pub(super) fn fill_int(meter: &mut Meter, template: &Str, number: &i64) -> Outcome<Str> {
    fill(meter, template, b'd', &number.text())
}

pub(super) fn fill_text(meter: &mut Meter, template: &Str, text: &Str) -> Outcome<Str> {
    fill(meter, template, b's', text)
}

#[inline]
fn fill(meter: &mut Meter, template: &Str, letter: u8, filling: &Str) -> Outcome<Str> {
    meter.scan(template.len())?;
    let (bytes, mut start) = (template.as_bytes(), 0);
    while let Some(at) = find_byte(&bytes[start..], b'%').map(|distance| start + distance) {
        if bytes.get(at + 1) == Some(&letter) {
            return template.splice(meter, at..at + 2, filling);
        }
        start = at + 1;
    }
    Ok(template.clone())
}

/// Visits the bytes between the occurrences of a separator that is not empty.
#[inline(always)]
fn for_pieces(
    meter: &mut Meter,
    text: &str,
    separator: &str,
    mut visit: impl FnMut(&mut Meter, Range<usize>) -> Outcome<()>,
) -> Outcome<()> {
    meter.scan(text.len() + separator.len())?;
    let finder = (text.len() >= PLAIN_SEARCH_BYTES && separator.len() > 1).then(|| memmem::Finder::new(separator));
    let mut start = 0;
    loop {
        let distance = match (&finder, separator.as_bytes()) {
            (_, &[wanted]) => find_byte(&text.as_bytes()[start..], wanted),
            (Some(finder), _) => finder.find(&text.as_bytes()[start..]),
            (None, _) => find_text(&text[start..], separator),
        };
        visit(meter, start..distance.map_or(text.len(), |distance| start + distance))?;
        let Some(distance) = distance else { return Ok(()) };
        start += distance + separator.len();
    }
}
