//! The shard's log, on standard error.
//!
//! Entries hold what players typed, so none is written as it is: further lines are indented and
//! control characters are spelled out. No text can pass for an entry or steer the terminal.
//! A thread of its own does the writing, so a stalled terminal never stalls the world.

use std::fmt::{self, Write as _};
use std::io::{self, Write as _};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use tracing::field::Field;
use tracing::level_filters::LevelFilter;
use tracing::{Event, Level, Metadata, Subscriber, span};

const QUEUED_ENTRIES: usize = 4096;
const ENTRY_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Text,
    /// One object a line, with `time`, `level` and `message`.
    Json,
}

enum Message {
    Entry(String),
    /// Is dropped once all before it is written.
    Marker(#[expect(dead_code)] SyncSender<()>),
}

/// The running log. Dropping it waits for what has been logged to be written.
pub(crate) struct Log(SyncSender<Message>);

impl Log {
    pub(crate) fn start(level: Level, format: Format) -> anyhow::Result<Self> {
        let (queue, messages) = mpsc::sync_channel(QUEUED_ENTRIES);
        let lost = Arc::new(AtomicUsize::new(0));
        tracing::subscriber::set_global_default(Logger { level, format, queue: queue.clone(), lost: lost.clone() })?;
        thread::Builder::new().name("log".into()).spawn(move || write_entries(messages, format, &lost))?;
        if format == Format::Json {
            std::panic::set_hook(Box::new(|panic| tracing::error!("{panic}")));
        }
        Ok(Self(queue))
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        // Nobody may be reading, and that must not keep the process from ending.
        const PATIENCE: Duration = Duration::from_secs(2);
        let (marker, passed) = mpsc::sync_channel(0);
        let started = Instant::now();
        while self.0.try_send(Message::Marker(marker.clone())).is_err() && started.elapsed() < PATIENCE {
            thread::sleep(Duration::from_millis(10));
        }
        drop(marker);
        _ = passed.recv_timeout(PATIENCE);
    }
}

fn write_entries(messages: Receiver<Message>, format: Format, lost: &AtomicUsize) {
    // A log that cannot be written has nowhere to say so.
    let write = |entry: &str| _ = io::stderr().write_all(entry.as_bytes());
    for message in messages {
        if let Message::Entry(entry) = &message {
            write(entry);
        }
        if let count @ 1.. = lost.swap(0, Ordering::Relaxed) {
            let text = format!("{count} log entries came faster than they could be written, and are lost");
            write(&format.entry(SystemTime::now(), Level::WARN, &text));
        }
    }
}

struct Logger {
    level: Level,
    format: Format,
    queue: SyncSender<Message>,
    lost: Arc<AtomicUsize>,
}

impl Subscriber for Logger {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.is_event() && *metadata.level() <= self.level
    }

    fn max_level_hint(&self) -> Option<LevelFilter> {
        Some(self.level.into())
    }

    fn event(&self, event: &Event<'_>) {
        let mut text = String::new();
        event.record(&mut |field: &Field, value: &dyn fmt::Debug| {
            _ = match field.name() {
                "message" => write!(text, "{value:?}"),
                name => write!(text, " {name}={value:?}"),
            }
        });
        let entry = self.format.entry(SystemTime::now(), *event.metadata().level(), &text);
        if self.queue.try_send(Message::Entry(entry)).is_err() {
            self.lost.fetch_add(1, Ordering::Relaxed);
        }
    }

    // Spans are never enabled.
    fn new_span(&self, _: &span::Attributes<'_>) -> span::Id {
        span::Id::from_u64(1)
    }
    fn record(&self, _: &span::Id, _: &span::Record<'_>) {}
    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}
    fn enter(&self, _: &span::Id) {}
    fn exit(&self, _: &span::Id) {}
}

impl Format {
    fn entry(self, time: SystemTime, level: Level, text: &str) -> String {
        let time = humantime::format_rfc3339_millis(time);
        let (shown, cut) = text.split_at(text.floor_char_boundary(ENTRY_BYTES));
        let mut text = shown.trim_end().to_owned();
        if !cut.is_empty() {
            _ = write!(text, "... and {} more bytes", cut.len());
        }
        match self {
            Self::Text => format!("{time} {level:<5} {}\n", printable(&text).replace('\n', "\n    | ")),
            Self::Json => {
                let (level, message) = (level.as_str().to_lowercase(), json(&text, steers_display));
                format!("{{\"time\":\"{time}\",\"level\":\"{level}\",\"message\":{message}}}\n")
            }
        }
    }
}

/// `text` with all that could steer a terminal spelled out, except for its line ends.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c != '\n' && steers_display(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown
}

/// JSON in whose strings some more characters are written as escapes.
pub(crate) fn json(value: &impl serde::Serialize, is_escaped: fn(char) -> bool) -> String {
    let mut json = String::new();
    for c in serde_json::to_string(value).unwrap_or_default().chars() {
        if is_escaped(c) { _ = write!(json, "\\u{:04x}", u32::from(c)) } else { json.push(c) }
    }
    json
}

/// Whether `c` moves the cursor, starts a line or turns the direction of writing.
fn steers_display(c: char) -> bool {
    c.is_control() && c != '\t' || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_can_neither_pass_for_an_entry_nor_steer_the_terminal() {
        assert_eq!(
            Format::Text.entry(SystemTime::UNIX_EPOCH, Level::INFO, "Zoë said \x1b[2J\r\n1970 ERROR \u{202E}forged\n"),
            "1970-01-01T00:00:00.000Z INFO  Zoë said \\u{1b}[2J\\r\n    | 1970 ERROR \\u{202e}forged\n"
        );
    }

    #[test]
    fn json_is_one_line_that_cannot_steer_the_terminal_either() {
        let text = "\"Zoë\"\n\x1b\u{9B}\u{202E}";
        let entry = Format::Json.entry(SystemTime::UNIX_EPOCH, Level::WARN, text);
        let expected = r#"{"time":"1970-01-01T00:00:00.000Z","level":"warn","message":"\"Zoë\"\n\u001b\u009b\u202e"}"#;
        assert_eq!(entry, expected.to_owned() + "\n");
        assert_eq!(serde_json::from_str::<serde_json::Value>(&entry).unwrap()["message"], text);
    }

    #[test]
    fn a_huge_entry_is_cut() {
        let entry = Format::Text.entry(SystemTime::UNIX_EPOCH, Level::INFO, &"é".repeat(ENTRY_BYTES));
        assert!(entry.ends_with("é... and 65536 more bytes\n"));
    }
}
