//! Reading messages ahead of the server, so that it can tell a pause in typing and a cancelled request.
//!
//! `lsp_server::Connection` ends at the first message that it cannot parse. Here such a message is
//! refused, and the next is read.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread;
use std::time::Duration;

use lsp_server::{ErrorCode, Message, RequestId};
use serde_json::{Value, json};

use super::Refusal;

const READ_AHEAD: usize = 64;
const LONGEST_HEADER: u64 = 4096;

pub(crate) enum Incoming {
    Message(Message),
    /// With its id, or null.
    Malformed(Value, Refusal),
}

pub(crate) struct Inbox {
    arriving: Receiver<io::Result<Incoming>>,
    waiting: VecDeque<io::Result<Incoming>>,
}

impl Inbox {
    pub(crate) fn listen(input: impl Read + Send + 'static) -> io::Result<Self> {
        let (sender, arriving) = sync_channel(READ_AHEAD);
        thread::Builder::new().spawn(move || {
            let mut input = BufReader::new(input);
            while let Some(frame) = read_frame(&mut input).transpose() {
                let is_last = frame.is_err();
                if sender.send(frame.map(|body| parse(&body))).is_err() || is_last {
                    break;
                }
            }
        })?;
        Ok(Self { arriving, waiting: VecDeque::new() })
    }

    /// Waits for the next message, unless the input has ended.
    pub(crate) fn next(&mut self) -> io::Result<Option<Incoming>> {
        self.waiting.pop_front().or_else(|| self.arriving.recv().ok()).transpose()
    }

    pub(crate) fn stays_empty_for(&mut self, pause: Duration) -> bool {
        if self.waiting.is_empty() {
            self.waiting.extend(self.arriving.recv_timeout(pause));
        }
        self.waiting.is_empty()
    }

    pub(crate) fn has_cancelled(&mut self, id: &RequestId) -> bool {
        self.waiting.extend(self.arriving.try_iter().take(READ_AHEAD.saturating_sub(self.waiting.len())));
        self.waiting.iter().any(|incoming| {
            matches!(incoming, Ok(Incoming::Message(Message::Notification(note)))
                if note.method == "$/cancelRequest" && note.params["id"] == json!(id))
        })
    }
}

/// Answers a message whose id need not be one that `lsp_server` can hold.
pub(crate) fn refuse_unread(id: &Value, refusal: &Refusal, output: &mut impl Write) -> io::Result<()> {
    let error = json!({ "code": refusal.code as i32, "message": refusal.message });
    let body = json!({ "jsonrpc": "2.0", "id": id, "error": error }).to_string();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}

/// Without a length there is no telling where the next message starts, so that is an error.
fn read_frame(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.by_ref().take(LONGEST_HEADER).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(line.trim_ascii());
        let bad_header = || {
            let shown: String = line.chars().take(60).collect();
            io::Error::new(io::ErrorKind::InvalidData, format!("expected a `Content-Length` header, found {shown:?}"))
        };
        match (line.split_once(':'), length) {
            (Some((name, value)), _) if name.eq_ignore_ascii_case("content-length") => {
                length = Some(value.trim().parse::<u64>().map_err(|_| bad_header())?);
            }
            (Some((name, _)), _) if name.eq_ignore_ascii_case("content-type") => {}
            (Some(_), Some(_)) => {}
            (None, Some(length)) if line.is_empty() => {
                // Memory is taken as the bytes arrive, whatever the header promises.
                let mut body = Vec::new();
                let is_whole = input.take(length).read_to_end(&mut body)? as u64 == length;
                return Ok(is_whole.then_some(body));
            }
            (None, None) if line.is_empty() => {}
            _ => return Err(bad_header()),
        }
    }
}

fn parse(body: &[u8]) -> Incoming {
    let text = String::from_utf8_lossy(body);
    let value: Value = match serde_json::from_str(&text).or_else(|_| serde_json::from_str(&mend_surrogates(&text))) {
        Ok(value) => value,
        Err(error) => {
            return Incoming::Malformed(Value::Null, Refusal::new(ErrorCode::ParseError, format!("not JSON: {error}")));
        }
    };
    let id = value.get("id").cloned();
    match (value.is_object().then(|| serde_json::from_value(value).ok()).flatten(), id) {
        (Some(Message::Notification(_)), id @ Some(_)) | (None, id) => {
            let message = "a request is an object with a `method`, and an `id` that is a string or a 32-bit integer";
            let id = id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default();
            Incoming::Malformed(id, Refusal::new(ErrorCode::InvalidRequest, message))
        }
        (Some(message), _) => Incoming::Message(message),
    }
}

/// An editor's text may hold half of a surrogate pair, and a Rust string may not. U+FFFD is as wide.
fn mend_surrogates(json: &str) -> String {
    const ESCAPE: usize = "\\uD800".len();
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::new(), json);
    while let Some(at) = rest.find('\\') {
        mended.push_str(&rest[..at]);
        rest = &rest[at..];
        let (length, replacement) = match unit(rest) {
            Some(0xD800..=0xDBFF) if matches!(unit(&rest[ESCAPE..]), Some(0xDC00..=0xDFFF)) => (2 * ESCAPE, None),
            Some(0xD800..=0xDFFF) => (ESCAPE, Some("\u{FFFD}")),
            _ => (rest.ceil_char_boundary(2), None),
        };
        mended.push_str(replacement.unwrap_or(&rest[..length]));
        rest = &rest[length..];
    }
    mended + rest
}
