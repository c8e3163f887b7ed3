//! The language's `format`. A template that is a constant is read once, and any other as it is filled.

mod placeholder;
mod template;

pub(crate) use template::Template;

use self::placeholder::Placeholder;
use crate::value::string::find_byte;
use crate::{Entries, Fault, Meter, Scribe, Str};

const USUAL_VALUE_BYTES: usize = 6;

/// Fills each placeholder of the template with the next value.
pub fn format(meter: &mut Meter, template: &Str, values: Entries) -> Result<Str, Fault> {
    meter.scan(template.len())?;
    let mut text = Scribe::new(meter, template.len() + values.len() * USUAL_VALUE_BYTES)?;
    let (mut rest, mut filled) = (template.as_str(), 0);
    while !rest.is_empty() {
        if let Entries::Values(values) = values {
            let (stop, used) = text.fill(template, template.len() - rest.len(), &values[filled..]);
            meter.charge(used)?;
            (rest, filled) = (&template[stop..], filled + used);
        }
        let (plain, placeholder) = take_piece(&mut rest);
        meter.charge(usize::from(placeholder.is_some() || !rest.is_empty()))?;
        text.append_part(meter, template, plain)?;
        if let Some(placeholder) = placeholder {
            let missing = || fault!("`format` has no value for placeholder {} of its template", filled + 1);
            placeholder.fill(meter, &values.get(filled).ok_or_else(missing)?, &mut text)?;
            filled += 1;
        }
    }
    if filled < values.len() {
        return Err(fault!("`format` has no placeholder in its template for value {}", filled + 1));
    }
    Ok(text.finish())
}

/// Takes the text up to the next `%`, and the placeholder that this starts. If it starts none, it is text too.
#[inline(always)]
fn take_piece<'a>(template: &mut &'a str) -> (&'a str, Option<Placeholder>) {
    let whole = std::mem::take(template);
    let Some(percent) = find_byte(whole.as_bytes(), b'%') else { return (whole, None) };
    let after = &whole[percent + 1..];
    if let Some((placeholder, rest)) = Placeholder::parse(after) {
        *template = rest;
        return (&whole[..percent], Some(placeholder));
    }
    *template = after.strip_prefix('%').unwrap_or(after);
    (&whole[..=percent], None)
}
