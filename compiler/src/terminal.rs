//! What the command lines show only to a person.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};
use std::{env, mem};

use crate::Format;

/// Work that ends sooner shows nothing.
const PATIENCE: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);
/// A line that wraps could not be wiped.
const MOST_COLUMNS: usize = 60;

/// Whether `stream` is a terminal that shows colour, and `NO_COLOR` does not forbid that.
pub(crate) fn is_colourful(stream: impl IsTerminal) -> bool {
    let is_declined = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    // The old console of Windows shows escape codes as text; the terminals that obey them set one of these.
    let is_able = match env::var_os("TERM") {
        Some(terminal) => terminal != "dumb",
        None => env::var_os("WT_SESSION").is_some(),
    };
    stream.is_terminal() && is_able && !is_declined
}

/// How to show diagnostics on standard error.
pub fn stderr_format() -> Format {
    if is_colourful(io::stderr()) { Format::Colour } else { Format::Human }
}

/// A line on standard error, if that is a terminal, that says what is taking long. Dropping it wipes the line.
pub struct Progress(Option<(Sender<String>, JoinHandle<()>)>);

impl Progress {
    pub fn start(doing: impl Into<String>) -> Self {
        if !io::stderr().is_terminal() {
            return Self(None);
        }
        let ((updates, inbox), mut doing) = (mpsc::channel(), doing.into());
        let show = move || {
            let (started, mut due, mut width) = (Instant::now(), PATIENCE, 0);
            loop {
                match inbox.recv_timeout(due.saturating_sub(started.elapsed())) {
                    Ok(update) => doing = update,
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => break,
                }
                if let spent = started.elapsed()
                    && spent >= due
                {
                    let doing: String = doing.chars().filter(|c| !c.is_control()).take(MOST_COLUMNS).collect();
                    let line = format!("{doing}... {:.1} s", spent.as_secs_f64());
                    width = width.max(line.chars().count());
                    _ = io::stderr().write_all(format!("\r{line:width$}").as_bytes());
                    due = spent + TICK;
                }
            }
            if width > 0 {
                _ = io::stderr().write_all(format!("\r{:width$}\r", "").as_bytes());
            }
        };
        Self(thread::Builder::new().spawn(show).ok().map(|thread| (updates, thread)))
    }

    /// Shows a line for as long as `work` takes.
    pub fn during<T>(doing: impl Into<String>, work: impl FnOnce() -> T) -> T {
        let _progress = Self::start(doing);
        work()
    }

    pub fn update(&self, doing: String) {
        if let Some((updates, _)) = &self.0 {
            _ = updates.send(doing);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((updates, thread)) = self.0.take() {
            mem::drop(updates);
            _ = thread.join();
        }
    }
}
