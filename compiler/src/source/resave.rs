//! From text back to the bytes that an editor would have saved.

use encoding_rs::{UTF_16BE, UTF_16LE};

use super::decode::{Encoding, encoding_of};

/// Saves `text`, which differs from the text of `saved` only in its blanks, as that was saved.
///
/// Nothing is encoded. Each character keeps its own bytes and each line its own end, so mixed line
/// ends survive, and so do code pages that have two ways to write a character.
pub(crate) fn resave(saved: &[u8], code_page: Option<Encoding>, text: &str) -> Vec<u8> {
    let (encoding, mark) = encoding_of(saved, code_page);
    let ascii = |byte: u8| match encoding {
        _ if encoding == UTF_16LE => vec![byte, 0],
        _ if encoding == UTF_16BE => vec![0, byte],
        _ => vec![byte],
    };
    let (space, lf, cr) = (ascii(b' '), ascii(b'\n'), ascii(b'\r'));
    let characters = characters(encoding, &saved[mark..]);
    let mut line_end = characters.iter().find(|(c, _)| *c == '\n').map_or(&lf[..], |(_, bytes)| bytes);
    let mut old = characters.into_iter().peekable();
    let mut bytes = saved[..mark].to_vec();
    for wanted in text.chars() {
        match wanted {
            ' ' => bytes.extend(&space),
            '\n' => {
                while old.next_if(|(c, _)| *c != '\n' && c.is_whitespace()).is_some() {}
                let previous = line_end;
                line_end = old.next_if(|(c, _)| *c == '\n').map_or(previous, |(_, bytes)| bytes);
                // A CR and then an LF would be one line end.
                if previous == cr && line_end == lf && bytes.ends_with(&cr) {
                    line_end = previous;
                }
                bytes.extend(line_end);
            }
            _ => bytes.extend(old.find(|(c, _)| *c == wanted).into_iter().flat_map(|(_, bytes)| bytes)),
        }
    }
    // What old editors put at the end of a file.
    bytes.extend(old.filter(|(c, _)| matches!(c, '\x1A' | '\0')).flat_map(|(_, bytes)| bytes));
    bytes
}

/// Each character with its bytes. Every line end is one `\n`.
fn characters<'a>(encoding: &'static encoding_rs::Encoding, bytes: &'a [u8]) -> Vec<(char, &'a [u8])> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let (mut characters, mut decoded) = (Vec::with_capacity(bytes.len()), String::with_capacity(32));
    let (mut start, mut open_cr) = (0, None);
    for end in 1..=bytes.len() {
        let _ = decoder.decode_to_string(&bytes[end - 1..end], &mut decoded, false);
        for c in decoded.drain(..) {
            if let Some(cr) = open_cr.take().filter(|_| c == '\n') {
                characters.pop();
                start = cr;
            }
            open_cr = (c == '\r').then_some(start);
            characters.push((if c == '\r' { '\n' } else { c }, &bytes[start..end]));
            start = end;
        }
    }
    characters
}
