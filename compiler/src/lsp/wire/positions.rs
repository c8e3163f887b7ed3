//! Places as an editor counts them.

use serde::{Deserialize, Serialize};

use crate::source::File;

/// Both numbers count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
pub(crate) struct Position {
    pub(crate) line: u32,
    pub(crate) character: u32,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub(crate) struct Range {
    pub(crate) start: Position,
    pub(crate) end: Position,
}

/// What [`Position::character`] counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Units {
    Utf8,
    Utf16,
}

impl Units {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "utf-8",
            Self::Utf16 => "utf-16",
        }
    }

    pub(crate) fn count(self, text: &str) -> u32 {
        match self {
            Self::Utf16 if !text.is_ascii() => text.encode_utf16().count() as u32,
            _ => text.len() as u32,
        }
    }

    pub(crate) fn position(self, file: &File, offset: u32) -> Position {
        let line = file.line(offset);
        let start = file.line_range(line).map_or(0, |line| line.start);
        Position {
            line: line - 1,
            character: self.count(&file.text[start..file.text.floor_char_boundary(offset as usize)]),
        }
    }

    /// A place beyond the end of its line, or of the file, means that end.
    pub(crate) fn offset(self, file: &File, position: Position) -> u32 {
        let line = file.line_range(position.line.saturating_add(1));
        line.map_or(file.text.len(), |line| line.start + self.bytes(&file.text[line], position.character)) as u32
    }

    /// The same, in text that has the editor's own line ends.
    pub(crate) fn offset_in_buffer(self, text: &str, position: Position) -> usize {
        let mut rest = text;
        for _ in 0..position.line {
            let Some(end) = line_end(rest) else { return text.len() };
            rest = &rest[end + if rest[end..].starts_with("\r\n") { 2 } else { 1 }..];
        }
        text.len() - rest.len() + self.bytes(&rest[..line_end(rest).unwrap_or(rest.len())], position.character)
    }

    /// The place of an offset, in text that has the editor's own line ends.
    pub(crate) fn position_in_buffer(self, text: &str, offset: usize) -> Position {
        let before = &text[..offset];
        let line = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        let start = before.rfind(['\n', '\r']).map_or(0, |end| end + 1);
        Position { line: line as u32, character: self.count(&before[start..]) }
    }

    /// How many bytes the whole characters take that fit in so many units.
    fn bytes(self, line: &str, units: u32) -> usize {
        let mut taken = 0;
        let overflows = |&(_, c): &(usize, char)| {
            taken += if self == Self::Utf8 { c.len_utf8() } else { c.len_utf16() };
            taken > units as usize
        };
        line.char_indices().find(overflows).map_or(line.len(), |(at, _)| at)
    }
}

fn line_end(text: &str) -> Option<usize> {
    memchr::memchr2(b'\n', b'\r', text.as_bytes())
}
