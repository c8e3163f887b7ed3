//! Strings. Positions and lengths count characters.

use memchr::memmem;
use torus_vm::{Context, Entries, Fault, IntVec, Meter, Operator, Scribe, Str, StrVec, Value, find_text};

use super::types::*;

declare! {
    "Text"

    /// The character at a position, as a string. The position wraps round, so -1 is the last.
    getChar(required text: STR, required position: INT) -> STR = get_char;
    /// The codes of the characters.
    getChars(required text: STR) -> VEC_INT = get_chars;
    /// The string of the character that has this code, or of those that have these codes.
    fromChars(required codes: INT.or(COLLECTION)) -> STR = from_chars;
    /// The characters from one position to another, both included. Both wrap round.
    subString(required text: STR, required first: INT, required last: INT) -> STR = sub_string;
    /// The entries as text, with the separator between them.
    join(required collection: COLLECTION, optional separator: STR) -> STR = join;
    /// The pieces between the separators, as `/` gives them. With no separator, the words between blanks.
    split(required text: STR, optional separator: STR) -> VEC_STR = split;
    /// Fills each placeholder of the template with the next value, in one pass.
    format(required template: STR, rest values: MIXED) -> STR = format;
    /// The text with every occurrence of one part replaced by another. Case counts.
    replace(required text: STR, required old: STR, required new: STR) -> STR = replace;
    /// The text in capitals.
    toUpper(required text: STR) -> STR = |context, text| recased(context, text, true);
    /// The text in small letters.
    toLower(required text: STR) -> STR = |context, text| recased(context, text, false);
    /// The text with its first character as a capital.
    capitalize(required text: STR) -> STR = capitalize;
    /// The text without blanks at either end.
    trim(required text: STR) -> STR = |context, text| trimmed(context, text, str::trim);
    /// The text without blanks at its start.
    trimLeft(required text: STR) -> STR = |context, text| trimmed(context, text, str::trim_start);
    /// The text without blanks at its end.
    trimRight(required text: STR) -> STR = |context, text| trimmed(context, text, str::trim_end);
    /// The value as text, brought up to the width by spaces, or by the one fill character, before it.
    padLeft(required value: SCALAR, required width: INT, optional fill: STR) -> STR = pad_left;
    /// As `padLeft`, with the fill after the text.
    padRight(required value: SCALAR, required width: INT, optional fill: STR) -> STR = pad_right;
}

fn format(context: &mut Context, template: &Str, values: Entries) -> Result<Str, Fault> {
    torus_vm::format(context.meter(), template, values)
}

fn get_char(_: &mut Context, text: &Str, position: i64) -> Result<Str, Fault> {
    match wrapped(text, position).and_then(|position| text.char_at(position)) {
        Some(character) => Ok(character.into()),
        None => fail!("`getChar` cannot take a character from an empty string"),
    }
}

#[inline]
fn wrapped(text: &Str, position: i64) -> Option<usize> {
    let length = text.char_count() as i64;
    let inside = if (0..length).contains(&position) { position } else { position.checked_rem_euclid(length)? };
    Some(inside as usize)
}

fn get_chars(context: &mut Context, text: &Str) -> Result<IntVec, Fault> {
    let mut characters = text.chars();
    let codes = (0..text.char_count()).map(|_| characters.next().map_or(0, |character| character as i64));
    IntVec::build(context.meter(), codes)
}

fn from_chars(context: &mut Context, codes: &Value) -> Result<Str, Fault> {
    let character = |code: &Value| match code.as_int().and_then(|code| char::from_u32(code.try_into().ok()?)) {
        Some(character) => Ok(Str::from(character)),
        None => fail!("{} is not the code of a character", code.excerpt()),
    };
    let Some(codes) = codes.entries() else { return character(codes) };
    context.meter().scan(codes.len() * size_of::<i64>())?;
    let mut text = Str::EMPTY;
    for code in codes.iter() {
        text.append(context.meter(), &character(&code)?)?;
    }
    Ok(text)
}

fn sub_string(context: &mut Context, text: &Str, first: i64, last: i64) -> Result<Str, Fault> {
    match wrapped(text, first).zip(wrapped(text, last)) {
        Some((first, last)) => Str::build(context.meter(), text.slice(first..last + 1)),
        None => Ok(Str::EMPTY),
    }
}

fn join(context: &mut Context, collection: Entries, separator: Option<&Str>) -> Result<Str, Fault> {
    // `join {words, ", "}`
    if let (Entries::Values([inner, second]), None) = (collection, separator)
        && let Some((inner, separator)) = inner.entries().zip(second.as_str())
    {
        return joined(context.meter(), inner, separator);
    }
    joined(context.meter(), collection, separator.unwrap_or(&Str::EMPTY))
}

/// Each entry as `toString` gives it, with `separator` between them.
pub(super) fn joined(meter: &mut Meter, entries: Entries, separator: &Str) -> Result<Str, Fault> {
    meter.scan(entries.len() * size_of::<Value>())?;
    /// A guess at the text of what is not a string.
    const OTHER_BYTES: usize = 4;
    let bytes = match entries {
        Entries::Ints(ints) => ints.len() * OTHER_BYTES,
        Entries::Strs(pieces) => pieces.iter().map(|piece| piece.len()).sum(),
        Entries::Values(values) => values.iter().map(|value| value.as_str().map_or(OTHER_BYTES, |it| it.len())).sum(),
    };
    let mut text = Scribe::new(meter, bytes + entries.len().saturating_sub(1) * separator.len())?;
    for position in 0..entries.len() {
        if position > 0 && !separator.is_empty() {
            text.append(meter, separator)?;
        }
        match entries {
            Entries::Ints(ints) => text.append_value(meter, &ints[position].into())?,
            Entries::Strs(pieces) => text.append(meter, &pieces[position])?,
            Entries::Values(values) => text.append_value(meter, &values[position])?,
        }
    }
    Ok(text.finish())
}

fn split(context: &mut Context, text: &Value, separator: Option<&Value>) -> Result<Value, Fault> {
    let meter = context.meter();
    if let Some(separator) = separator {
        return Operator::Div.apply(meter, text, separator);
    }
    let text = text.as_str().map_or("", Str::as_str);
    meter.scan(text.len())?;
    strings(meter, text.split_whitespace()).map(Value::from)
}

/// The pieces of `text` around the separators of `length` bytes that start at `offsets`.
fn between(text: &str, offsets: impl Iterator<Item = usize>, length: usize) -> impl Iterator<Item = &str> {
    let mut next = 0;
    offsets.chain([text.len()]).map(move |offset| &text[std::mem::replace(&mut next, offset + length)..offset])
}

fn strings<'a>(meter: &mut Meter, pieces: impl Iterator<Item = &'a str>) -> Result<StrVec, Fault> {
    const USUAL_PIECES: usize = 8;
    let mut vector = StrVec::with_capacity(meter, USUAL_PIECES)?;
    for piece in pieces {
        let piece = Str::build(meter, piece)?;
        vector.push(meter, piece)?;
    }
    Ok(vector)
}

fn replace(context: &mut Context, text: &Str, old: &Str, new: &Str) -> Result<Str, Fault> {
    if old.is_empty() {
        fail!("`replace` cannot look for an empty string");
    }
    let meter = context.meter();
    meter.scan(text.len() + old.len())?;
    if let (&[old], &[new]) = (old.as_bytes(), new.as_bytes()) {
        return text.swapped(meter, old, new);
    }
    /// In less text than this, preparing a search costs more than it saves.
    const PREPARED_BYTES: usize = 64;
    let finder = (text.len() > PREPARED_BYTES).then(|| memmem::Finder::new(old.as_bytes()));
    let find = |start: usize| {
        let distance = match &finder {
            Some(finder) => finder.find(&text.as_bytes()[start..]),
            None => find_text(&text[start..], old),
        };
        distance.map(|distance| start + distance)
    };
    let offsets = || std::iter::successors(find(0), |at| find(at + old.len()));
    let count = offsets().count();
    if count == 0 {
        return Ok(text.clone());
    }
    meter.charge(count)?;
    let mut replaced = Scribe::new(meter, text.len() - count * old.len() + count * new.len())?;
    for (position, piece) in between(text, offsets(), old.len()).enumerate() {
        if position > 0 {
            replaced.append(meter, new)?;
        }
        replaced.append_part(meter, text, piece)?;
    }
    Ok(replaced.finish())
}

#[inline(always)]
fn recased(context: &mut Context, text: &Str, in_capitals: bool) -> Result<Str, Fault> {
    text.recased(context.meter(), in_capitals)
}

fn capitalize(context: &mut Context, text: &Str) -> Result<Str, Fault> {
    let (mut characters, mut capitalized) = (text.chars(), Str::EMPTY);
    match characters.next() {
        Some(first) if first.is_ascii() => capitalized = first.to_ascii_uppercase().into(),
        Some(first) => first.to_uppercase().try_for_each(|part| capitalized.append(context.meter(), &part.into()))?,
        None => {}
    }
    capitalized.push_str(context.meter(), characters.as_str())?;
    Ok(capitalized)
}

fn trimmed(context: &mut Context, text: &Str, trim: fn(&str) -> &str) -> Result<Str, Fault> {
    let kept = trim(text);
    context.meter().scan(text.len() - kept.len())?;
    if kept.len() == text.len() { Ok(text.clone()) } else { Str::build(context.meter(), kept) }
}

fn pad_left(context: &mut Context, value: &Value, width: i64, fill: Option<&Str>) -> Result<Str, Fault> {
    let (text, mut padded) = text_and_padding(context.meter(), value, width, fill)?;
    padded.append(context.meter(), &text)?;
    Ok(padded)
}

fn pad_right(context: &mut Context, value: &Value, width: i64, fill: Option<&Str>) -> Result<Str, Fault> {
    let (mut padded, padding) = text_and_padding(context.meter(), value, width, fill)?;
    padded.append(context.meter(), &padding)?;
    Ok(padded)
}

#[inline(always)]
fn text_and_padding(meter: &mut Meter, value: &Value, width: i64, fill: Option<&Str>) -> Result<(Str, Str), Fault> {
    let fill = match fill {
        None => &Str::from(' '),
        Some(fill) if fill.char_count() == 1 => fill,
        Some(fill) => fail!("the fill must be one character, not {}", Value::from(fill.clone()).excerpt()),
    };
    let text = value.to_text(meter)?;
    let missing = usize::try_from(width).unwrap_or(0).saturating_sub(text.char_count());
    Ok((text, fill.repeated(meter, missing)?))
}
