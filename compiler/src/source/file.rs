//! One decoded file, and the way from a byte offset to a line and a column.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::OnceLock;

/// Characters are counted ahead at every multiple of this many bytes, so that a column on an
/// enormous line costs no more than one on a short line.
const CHECKPOINT_BYTES: usize = 1024;

/// What a file's text is parsed as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Script,
    Expression,
    /// The body of a function, as typed at a prompt.
    Statements,
}

#[derive(Clone, Debug)]
pub(crate) struct File {
    /// For line tables: relative to the folder that holds the scripts.
    pub(crate) name: String,
    /// For diagnostics: as the user would open it from the working directory.
    pub(crate) path: String,
    /// Absent for a script from memory.
    pub(crate) on_disk: Option<PathBuf>,
    pub(crate) text: String,
    pub(crate) form: Form,
    line_starts: Vec<u32>,
    checkpoints: OnceLock<Vec<usize>>,
}

impl File {
    pub(super) fn new(name: String, text: String, form: Form) -> Self {
        let breaks = memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at as u32 + 1);
        Self {
            path: name.clone(),
            on_disk: None,
            name,
            line_starts: std::iter::once(0).chain(breaks).collect(),
            text,
            form,
            checkpoints: OnceLock::new(),
        }
    }

    /// The line of an offset, counted from 1.
    pub(crate) fn line(&self, offset: u32) -> u32 {
        self.line_starts.partition_point(|&start| start <= offset) as u32
    }

    /// The column of an offset, counted in characters from 1.
    pub(crate) fn column(&self, offset: u32) -> usize {
        let line_start = self.line_starts[self.line(offset) as usize - 1];
        self.chars_before(offset) - self.chars_before(line_start) + 1
    }

    /// Where a line is in the text, without its line end.
    pub(crate) fn line_range(&self, line: u32) -> Option<Range<usize>> {
        let start = *self.line_starts.get(line.checked_sub(1)? as usize)?;
        let next = self.line_starts.get(line as usize);
        Some(start as usize..next.map_or(self.text.len(), |&next| next as usize - 1))
    }

    fn chars_before(&self, offset: u32) -> usize {
        let bytes = self.text.as_bytes();
        let checkpoints = self.checkpoints.get_or_init(|| {
            let totals = bytes.chunks(CHECKPOINT_BYTES).scan(0, |total, chunk| {
                *total += count_chars(chunk);
                Some(*total)
            });
            std::iter::once(0).chain(totals).collect()
        });
        let passed = offset as usize / CHECKPOINT_BYTES;
        checkpoints[passed] + count_chars(&bytes[passed * CHECKPOINT_BYTES..offset as usize])
    }
}

/// Counts the bytes that start a character, so the slice may be cut anywhere.
fn count_chars(utf8: &[u8]) -> usize {
    utf8.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
}
