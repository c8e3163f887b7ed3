//! Between `file:` URIs and paths.
//!
//! Editors differ in what they escape and in the case of a drive letter, so files are compared by
//! their paths, and an open file is always called what its editor calls it.

use std::fmt::Write;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, PartialEq)]
enum System {
    Unix,
    Windows,
}

const SYSTEM: System = if cfg!(windows) { System::Windows } else { System::Unix };

/// Nothing if the URI is not that of a file, as for a buffer that has never been saved.
pub(crate) fn to_path(uri: &str) -> Option<PathBuf> {
    let bytes = decode(uri, SYSTEM)?;
    #[cfg(unix)]
    let path = <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes);
    #[cfg(not(unix))]
    let path = String::from_utf8(bytes).ok()?;
    Some(path.into())
}

pub(crate) fn from_path(path: &Path) -> String {
    encode(path.as_os_str().as_encoded_bytes(), SYSTEM)
}

fn decode(uri: &str, system: System) -> Option<Vec<u8>> {
    let (_, rest) = uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let rest = unescape(rest.as_bytes());
    let rest = rest.strip_prefix(b"//localhost").filter(|path| path.starts_with(b"/")).unwrap_or(&rest);
    let mut path = match (rest, system) {
        ([b'/', b'/', b'/', drive @ ..] | [b'/', b'/', drive @ ..] | [b'/', drive @ ..], System::Windows)
            if has_drive(drive) =>
        {
            [&[drive[0].to_ascii_uppercase()], &drive[1..]].concat()
        }
        ([b'/', b'/', b'/', ..], _) => rest[2..].to_vec(),
        // Only Windows has paths on other machines.
        ([b'/', b'/', ..], System::Unix) => return None,
        ([b'/', ..], _) => rest.to_vec(),
        _ => return None,
    };
    if system == System::Windows {
        path.iter_mut().filter(|byte| **byte == b'/').for_each(|byte| *byte = b'\\');
    }
    Some(path)
}

fn encode(path: &[u8], system: System) -> String {
    let (start, path) = match (path.strip_prefix(br"\\?\").unwrap_or(path), system) {
        (_, System::Unix) => ("file://", path),
        ([b'U', b'N', b'C', b'\\', share @ ..] | [b'\\', b'\\', share @ ..], _) => ("file://", share),
        (local, _) => ("file:///", local),
    };
    path.iter().enumerate().fold(start.to_owned(), |mut uri, (at, &byte)| {
        let is_drive_colon = system == System::Windows && at == 1 && has_drive(path);
        match byte {
            b'\\' if system == System::Windows => uri.push('/'),
            _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) || is_drive_colon => uri.push(byte.into()),
            _ => _ = write!(uri, "%{byte:02X}"),
        }
        uri
    })
}

fn has_drive(path: &[u8]) -> bool {
    matches!(path, [letter, b':', ..] if letter.is_ascii_alphabetic())
}

/// A `%` that starts no escape stands for itself.
fn unescape(mut text: &[u8]) -> Vec<u8> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    let mut bytes = Vec::with_capacity(text.len());
    while let [first, rest @ ..] = text {
        text = match rest {
            [high, low, after @ ..] if let (b'%', Some(high), Some(low)) = (first, digit(high), digit(low)) => {
                bytes.push((high * 16 + low) as u8);
                after
            }
            _ => {
                bytes.push(*first);
                rest
            }
        };
    }
    bytes
}

#[cfg(test)]
mod tests {
    use super::System::{Unix, Windows};
    use super::*;

    fn path(uri: &str, system: System) -> Option<String> {
        decode(uri, system).map(|bytes| String::from_utf8(bytes).unwrap())
    }

    #[test]
    fn every_spelling_of_a_drive_is_one_path() {
        for uri in [
            "file:///c%3A/Mi%20a%C3%B1o/a.tscp",
            "file:///C:/Mi%20a%c3%b1o/a.tscp",
            "file://C:/Mi año/a.tscp",
            "FILE:/c:/Mi año/a.tscp",
            "file://localhost/c%3a/Mi año/a.tscp",
        ] {
            assert_eq!(path(uri, Windows).as_deref(), Some(r"C:\Mi año\a.tscp"), "{uri}");
        }
    }

    #[test]
    fn paths_go_there_and_back() {
        for (system, written, uri) in [
            (Unix, r"/mi año/100%#?\c:.tscp", "file:///mi%20a%C3%B1o/100%25%23%3F%5Cc%3A.tscp"),
            (Windows, r"C:\Mi año\a.tscp", "file:///C:/Mi%20a%C3%B1o/a.tscp"),
            (Windows, r"\\host\share\a.tscp", "file://host/share/a.tscp"),
        ] {
            assert_eq!(encode(written.as_bytes(), system), uri);
            assert_eq!(path(uri, system).as_deref(), Some(written));
        }
    }

    #[test]
    fn verbatim_prefixes_are_dropped() {
        assert_eq!(encode(br"\\?\C:\a.tscp", Windows), "file:///C:/a.tscp");
        assert_eq!(encode(br"\\?\UNC\host\share\a.tscp", Windows), "file://host/share/a.tscp");
    }

    #[test]
    fn only_files_have_paths() {
        for uri in ["untitled:Untitled-1", "git:/a.tscp?HEAD", "file://host/a.tscp", "file:a.tscp", "a.tscp", ""] {
            assert_eq!(path(uri, Unix), None, "{uri}");
        }
        assert_eq!(path("file:///50%/%zz%4", Unix).as_deref(), Some("/50%/%zz%4"));
    }
}
