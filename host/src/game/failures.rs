//! Script errors: all are counted, and no one line of script can fill the log with them.

use std::time::Duration;

use foldhash::HashMap;
use torus_vm::Fault;
use tracing::error;

use crate::world::WorldTime;

const PERIOD: Duration = Duration::from_secs(60);

/// How many lines of script are remembered as having failed, and how much of each message.
const REMEMBERED: usize = 20;
const MESSAGE_BYTES: usize = 500;

pub(super) struct Failures {
    logged_per_period: u64,
    /// How often each file and line has failed in this period.
    counts: HashMap<(String, u32), u64>,
    period_start: WorldTime,
    pub(super) total: u64,
    /// Oldest first.
    recent: Vec<Failure>,
}

/// The errors of one line of script.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub(crate) file: String,
    pub(crate) line: u32,
    pub(crate) function: String,
    /// The text of the line, which the game does not have.
    pub(crate) source: Option<String>,
    /// Of the latest.
    pub(crate) message: String,
    /// When the latest was, in seconds since 1970.
    pub(crate) time: u64,
    pub(crate) count: u64,
}

impl Failures {
    pub(super) fn new(logged_per_period: u32) -> Self {
        let (counts, period_start, total, recent) = Default::default();
        Self { logged_per_period: logged_per_period.into(), counts, period_start, total, recent }
    }

    pub(super) fn report(&mut self, fault: &Fault, now: WorldTime, real_time: u64) {
        if self.counts.is_empty() {
            self.period_start = now;
        }
        let frame = fault.trace().first();
        let (file, line) = frame.map(|frame| (frame.file.clone(), frame.line)).unwrap_or_default();
        let count = self.counts.entry((file.clone(), line)).or_default();
        *count += 1;
        if *count <= self.logged_per_period {
            let is_last = *count == self.logged_per_period;
            let note = if is_last { " (further errors here are only counted, for up to a minute)" } else { "" };
            let trace = fault.to_string()[fault.message().len()..].replace("\n  ", ", ");
            error!("script error: {}{trace}{note}", one_line(fault.message()));
        }
        self.total += 1;
        let function = frame.map(|frame| frame.function.clone()).unwrap_or_default();
        let message = fault.message()[..fault.message().floor_char_boundary(MESSAGE_BYTES)].to_owned();
        remember(&mut self.recent, Failure { file, line, function, source: None, message, time: real_time, count: 1 });
    }

    /// Ends the period if it is time, and logs what was only counted.
    #[inline]
    pub(super) fn advance(&mut self, now: WorldTime) {
        if !self.counts.is_empty() && now.since(self.period_start) >= PERIOD {
            self.end_period();
        }
    }

    #[cold]
    pub(super) fn end_period(&mut self) {
        for ((file, line), count) in self.counts.drain() {
            if let more @ 1.. = count.saturating_sub(self.logged_per_period) {
                let place = if file.is_empty() { String::new() } else { format!(" at {file}:{line}") };
                error!("script error: {more} more{place} in the last minute, which were not logged");
            }
        }
    }

    /// The lines that have failed since this was last called, oldest first.
    pub(super) fn take_recent(&mut self) -> Vec<Failure> {
        std::mem::take(&mut self.recent)
    }
}

/// Puts `failure` last in a short list that has each line once.
pub(crate) fn remember(recent: &mut Vec<Failure>, mut failure: Failure) {
    if let Some(same) = recent.iter().position(|it| it.line == failure.line && it.file == failure.file) {
        failure.count += recent.remove(same).count;
    } else if recent.len() == REMEMBERED {
        recent.remove(0);
    }
    recent.push(failure);
}

/// `text` with its control characters escaped, so that it cannot pass for lines of the log.
pub(crate) fn one_line(text: &str) -> String {
    let mut line = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() { line.extend(character.escape_default()) } else { line.push(character) }
    }
    line
}
