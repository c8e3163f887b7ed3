//! A template that has been read.

use super::placeholder::Placeholder;
use super::{USUAL_VALUE_BYTES, format, take_piece};
use crate::operator::wrong_operands;
use crate::value::string::Snippet;
use crate::{Entries, Fault, Meter, Operator, Scribe, Str, Value};

pub(crate) struct Template {
    source: Str,
    pieces: Box<[Piece]>,
    /// Nothing if it has not been read after all.
    placeholders: Option<usize>,
    /// If each `%` starts a `%d` or a `%s`, whether that is a `%s`.
    gaps: Option<Box<[bool]>>,
}

struct Piece {
    text: Snippet,
    then: Gap,
}

enum Gap {
    None,
    /// One that [`Placeholder::is_plain`].
    Plain(Placeholder),
    Other(Placeholder),
}

impl Template {
    pub(crate) fn new(source: Str) -> Self {
        /// Pieces may take thirty times the memory of their text, and no limit counts it.
        const MOST_BYTES: usize = 4096;
        if source.len() > MOST_BYTES {
            return Self { source, pieces: Box::default(), placeholders: None, gaps: None };
        }
        let (mut rest, mut pieces, mut placeholders) = (source.as_str(), Vec::new(), 0);
        while !rest.is_empty() {
            let (mut plain, placeholder) = take_piece(&mut rest);
            let mut text = Snippet::take(&mut plain);
            while !plain.is_empty() {
                pieces.push(Piece { text: std::mem::replace(&mut text, Snippet::take(&mut plain)), then: Gap::None });
            }
            let then = placeholder.map_or(Gap::None, |it| if it.is_plain() { Gap::Plain(it) } else { Gap::Other(it) });
            pieces.push(Piece { text, then });
            placeholders += usize::from(placeholder.is_some());
        }
        let letters = source.split('%').skip(1).map(|after| after.bytes().next());
        let gaps = letters.map(|letter| matches!(letter, Some(b'd' | b's')).then(|| letter == Some(b's'))).collect();
        Self { pieces: pieces.into(), placeholders: Some(placeholders), gaps, source }
    }

    /// As `%` with each value in turn.
    #[inline(always)]
    pub(crate) fn fill(&self, meter: &mut Meter, values: &[Value]) -> Result<Str, Fault> {
        // `%` looks through what it has put in already.
        let suits = |(value, takes_text): (&Value, &bool)| match takes_text {
            true => value.as_str().is_some_and(|text| !text.has_byte(b'%')),
            false => value.as_int().is_some(),
        };
        match &self.gaps {
            Some(gaps) if gaps.len() == values.len() && values.iter().zip(gaps).all(suits) => {
                self.format(meter, values)
            }
            _ => self.fill_in_turn(meter, values),
        }
    }

    #[inline(never)]
    fn fill_in_turn(&self, meter: &mut Meter, values: &[Value]) -> Result<Str, Fault> {
        let filled = values
            .iter()
            .try_fold(self.source.clone().into(), |text, value| Operator::Rem.apply(meter, &text, value))?;
        filled.as_str().cloned().ok_or_else(wrong_operands)
    }

    /// As [`format`].
    #[inline(always)]
    pub(crate) fn format(&self, meter: &mut Meter, values: &[Value]) -> Result<Str, Fault> {
        if Some(values.len()) != self.placeholders {
            return format(meter, &self.source, Entries::Values(values));
        }
        // A template of nothing but `%%` has more pieces than its length would be charged for.
        meter.charge(values.len().max(self.pieces.len() / 4))?;
        let (mut text, mut next) = (Scribe::new(meter, self.source.len() + values.len() * USUAL_VALUE_BYTES)?, 0);
        for piece in &self.pieces {
            text.append_snippet(meter, &piece.text)?;
            match &piece.then {
                Gap::None => continue,
                Gap::Plain(placeholder) if text.append_if_short(&values[next], placeholder.takes_text()) => {}
                Gap::Plain(placeholder) | Gap::Other(placeholder) => {
                    placeholder.fill(meter, &values[next], &mut text)?
                }
            }
            next += 1;
        }
        Ok(text.finish())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;

    #[test]
    fn a_template_that_has_been_read_gives_what_one_that_has_not_does() {
        let parts = [
            "%d",
            "%s",
            "%s",
            "%5d",
            "%-20s",
            "%+04d",
            "%.1f",
            "%X",
            "%%",
            "%",
            "%q",
            "é",
            "日本語",
            "fifteen bytes..",
        ];
        let kinds: [Value; 7] = [
            7.into(),
            (-42).into(),
            12_345_678.into(),
            2.5.into(),
            "word".into(),
            "né".into(),
            "far too long to be short".into(),
        ];
        let (meter, mut random, mut filled) = (&mut Meter::unlimited(), Random::new(1), 0);
        for _ in 0..5000 {
            let mut draw = |count: usize| random.between(0, count as i64 - 1) as usize;
            let source = Str::from((0..draw(9)).map(|_| parts[draw(parts.len())]).collect::<String>());
            let template = Template::new(source.clone());
            let count = template.placeholders.unwrap() + usize::from(draw(20) == 0);
            let values: Vec<_> = (0..count).map(|_| kinds[draw(kinds.len())].clone()).collect();
            let text = template.format(meter, &values);
            assert_eq!(text, format(meter, &source, Entries::Values(&values)), "{source:?} with {values:?}");
            assert!(text.iter().all(|text| text.char_count() == text.chars().count()));
            filled += usize::from(text.is_ok());
        }
        assert!(filled > 1000);
    }

    #[test]
    fn filling_at_once_gives_what_filling_in_turn_does() {
        let parts = ["%d", "%s", "%d", "%s", "%d", "%s", "%", "%5d", "d", "s", "é", "fifteen bytes.."];
        let texts =
            ["", "d", "%", "%d", "5%s", "né", "far too long to be short", "far too long, and with %d"].map(Value::from);
        let others = [7.into(), (-42).into(), i64::MIN.into(), 1.into(), 2.5.into(), true.into(), Value::NULL];
        let (kinds, meter, mut random) = ([&texts[..], &others].concat(), &mut Meter::unlimited(), Random::new(1));
        for _ in 0..20_000 {
            let mut draw = |count: usize| random.between(0, count as i64 - 1) as usize;
            let source = Str::from((0..draw(5)).map(|_| parts[draw(parts.len())]).collect::<String>());
            let count = source.matches('%').count() + usize::from(draw(20) == 0);
            let values: Vec<_> = (0..count).map(|_| kinds[draw(kinds.len())].clone()).collect();
            let template = Template::new(source.clone());
            assert_eq!(template.fill(meter, &values), template.fill_in_turn(meter, &values), "{source:?} % {values:?}");
        }
    }
}
