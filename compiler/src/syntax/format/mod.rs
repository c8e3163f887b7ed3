//! The formatter. It changes blanks and nothing else.
//!
//! `pieces` lists a file's tokens and comments, `joints` decides what lies between them, `wrap`
//! breaks the lines that are too long, and `lines` indents and writes them. Every break that `wrap`
//! adds is one that `joints` would keep, so a second pass changes nothing.

mod joints;
mod lines;
mod pieces;
#[cfg(test)]
mod tests;
mod wrap;

use crate::source::{FileId, resave};
use crate::{Encoding, Severity, Sources, check_syntax};

const WIDTH: usize = 120;
const INDENT: usize = 4;

/// A script in the one style, with the encoding and line ends that it was saved with. `None` if it
/// has a syntax error.
///
/// `code_page` is for a file that is neither UTF-8 nor UTF-16, as in [`Sources::load`].
pub fn format_script(saved: &[u8], code_page: Option<Encoding>) -> Option<Vec<u8>> {
    let before = Sources::of_one_file("", saved, code_page);
    if check_syntax(&before).iter().any(|diagnostic| diagnostic.severity() == Severity::Error) {
        return None;
    }
    let file = before.file(FileId::default());
    let pieces = pieces::read(file);
    let text = lines::write(&pieces, joints::decide(&pieces));
    if text == file.text {
        return Some(saved.to_vec());
    }
    let formatted = resave(saved, code_page, &text);
    // Blanks can matter, so the result is read again as the compiler would read it.
    let after = Sources::of_one_file("", &formatted, code_page);
    let meaning = |piece: &pieces::Piece| (piece.kind, piece.text.to_owned());
    let is_same = pieces::read(after.file(FileId::default())).iter().map(meaning).eq(pieces.iter().map(meaning));
    is_same.then_some(formatted)
}
