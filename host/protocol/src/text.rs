//! Text as the client stores it, and ways to keep a player's text from becoming markup.

use encoding_rs::WINDOWS_1252;

/// Makes `text` show as itself wherever the client reads HTML: in HTML gump controls, tooltips
/// and cliloc arguments.
pub fn escape_html(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// Makes `text` exactly one argument of a cliloc. A tab would start the next
/// argument, and a leading `#` would name another cliloc.
pub(crate) fn cliloc_argument(text: &str) -> String {
    let text = text.replace(char::is_control, " ");
    if text.starts_with('#') { format!(" {text}") } else { text }
}

/// The 8-bit form of `text`, with `?` for what Windows-1252 lacks. A NUL would end it early.
pub(crate) fn narrow(text: &str) -> impl Iterator<Item = u8> {
    text.chars().filter(|&c| c != '\0').map(|c| {
        if c.is_ascii() {
            return c as u8;
        }
        match *WINDOWS_1252.encode(c.encode_utf8(&mut [0; 4])).0 {
            [byte] => byte,
            _ => b'?',
        }
    })
}

/// At most `limit` UTF-16 units of `text`, without NULs and without half a surrogate pair.
pub(crate) fn wide(text: &str, limit: usize) -> impl Iterator<Item = u16> {
    let mut units = 0;
    let end = text.char_indices().find(|(_, c)| {
        units += c.len_utf16();
        units > limit
    });
    text[..end.map_or(text.len(), |(at, _)| at)].encode_utf16().filter(|&unit| unit != 0)
}

/// At most `limit` bytes of `text` in UTF-8, without NULs and without half a character.
pub(crate) fn utf8(text: &str, limit: usize) -> impl Iterator<Item = u8> {
    text[..text.floor_char_boundary(limit)].bytes().filter(|&byte| byte != 0)
}

/// The text of 8-bit `bytes`.
pub(crate) fn from_narrow(bytes: &[u8]) -> String {
    WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned()
}
