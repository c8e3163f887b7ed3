//! From the bytes that an editor saved to text.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{FileId, Span};
use crate::diagnostic::{Code, Diagnostic};

/// The largest script file. Decoding at most triples it, which keeps offsets within 32 bits.
pub(super) const MAX_FILE_BYTES: usize = 256 << 20;

/// The code page of script files that are neither UTF-8 nor UTF-16.
///
/// It is parsed from a name such as `windows-1251`, `cp1250`, `1253`, `latin2` or `shift_jis`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = UnknownEncoding;

    fn from_str(name: &str) -> Result<Self, UnknownEncoding> {
        let label = name.trim().to_ascii_lowercase();
        let number = label.trim_start_matches(|c: char| !c.is_ascii_digit());
        let windows = match number {
            "866" => "ibm866".into(),
            "932" => "shift_jis".into(),
            "936" => "gbk".into(),
            "950" => "big5".into(),
            "65001" => "utf-8".into(),
            _ => format!("windows-{number}"),
        };
        [label.as_str(), &windows]
            .iter()
            .find_map(|label| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()))
            .map(Self)
            .ok_or_else(|| UnknownEncoding(name.to_owned()))
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.name())
    }
}

/// A name that is not that of an [`Encoding`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownEncoding(String);

impl fmt::Display for UnknownEncoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` is not a known encoding; use a name such as windows-1251, iso-8859-2 or shift_jis", self.0)
    }
}

impl std::error::Error for UnknownEncoding {}

/// The text of a file with `\n` for every line end, and what its author should know about it.
pub(super) fn decode(file: FileId, bytes: &[u8], code_page: Option<Encoding>) -> (String, Option<Diagnostic>) {
    let refuse = |message: String| {
        let problem = Diagnostic::new(Code::Unreadable, Span::new(file, 0..0), message);
        (String::new(), Some(problem))
    };
    if bytes.len() > MAX_FILE_BYTES {
        let limit = MAX_FILE_BYTES >> 20;
        return refuse(format!("this file is over the limit of {limit} MiB"));
    }
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return refuse("this file is saved as UTF-32; save it as UTF-8".into());
    }
    let (encoding, mark) = encoding_of(bytes, code_page);
    let bytes = &bytes[mark..];
    let (decoded, malformed) = encoding.decode_without_bom_handling(bytes);
    // Old DOS editors end a file with Ctrl-Z, and some tools pad one with zeros.
    let text = unify_line_ends(decoded.trim_end_matches(['\x1A', '\0'])).into_owned();
    if text.contains('\0') {
        return refuse("this file is not text: it holds zero bytes".into());
    }
    let problem = if malformed {
        let at = unify_line_ends(&decoded[..valid_length(encoding, bytes)]).len();
        let message = format!("this file is read as {}, but this is not", encoding.name());
        Diagnostic::new(Code::Unreadable, char_span(file, &text, at), message)
            .help("retype the character and save the file as UTF-8")
    } else if encoding == WINDOWS_1252 && code_page.is_none() {
        let at = text.find(|c: char| !c.is_ascii()).unwrap_or(0);
        let span = char_span(file, &text, at);
        let message = "this file is not UTF-8, so it is read as Windows-1252";
        Diagnostic::new(Code::AssumedEncoding, span, message)
            .label(span, format!("read as `{}`", &text[span.range()]))
            .help(
                "save it as UTF-8, or name its code page with `--encoding` \
                 (`encoding` in torus.toml)",
            )
    } else {
        return (text, None);
    };
    (text, Some(problem))
}

/// What a file is read as, and the length of its byte-order mark.
pub(super) fn encoding_of(bytes: &[u8], code_page: Option<Encoding>) -> (&'static encoding_rs::Encoding, usize) {
    recognise(bytes).unwrap_or((code_page.map_or(WINDOWS_1252, |page| page.0), 0))
}

/// The Unicode encoding that the bytes show, and the length of their byte-order mark.
fn recognise(bytes: &[u8]) -> Option<(&'static encoding_rs::Encoding, usize)> {
    encoding_rs::Encoding::for_bom(bytes).or_else(|| {
        let utf8 = || str::from_utf8(bytes).is_ok().then_some(UTF_8);
        Some((unmarked_utf16(bytes).or_else(utf8)?, 0))
    })
}

/// A script's syntax is ASCII, so in UTF-16 many of the high bytes are zero and few of the low.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let (units, _) = bytes[..bytes.len().min(8192)].as_chunks::<2>();
    let ascii_at = |low: usize| {
        let is_ascii = |unit: &&[u8; 2]| unit[1 - low] == 0 && matches!(unit[low], 9..=126);
        units.iter().filter(is_ascii).count()
    };
    let (little, big) = (ascii_at(0), ascii_at(1));
    let enough = units.len() / 10;
    if little > enough.max(big * 4) { Some(UTF_16LE) } else { (big > enough.max(little * 4)).then_some(UTF_16BE) }
}

/// How much text is decoded before the first malformed bytes.
fn valid_length(encoding: &'static encoding_rs::Encoding, bytes: &[u8]) -> usize {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let (mut read, mut written) = (0, 0);
    let mut buffer = [0; 4096];
    loop {
        let (result, more_read, more_written) =
            decoder.decode_to_utf8_without_replacement(&bytes[read..], &mut buffer, true);
        read += more_read;
        written += more_written;
        if result != DecoderResult::OutputFull {
            return written;
        }
    }
}

fn unify_line_ends(text: &str) -> Cow<'_, str> {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text.into() }
}

fn char_span(file: FileId, text: &str, at: usize) -> Span {
    Span::new(file, at..text.ceil_char_boundary(at + 1))
}
