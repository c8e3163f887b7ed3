//! Logging script errors, without letting one line of script fill the log.

use std::time::Duration;

use foldhash::HashMap;
use torus_vm::Fault;

use crate::world::WorldTime;

const PERIOD: Duration = Duration::from_secs(60);
const LOGGED_PER_PERIOD: u64 = 20;

/// How often each file and line has failed since its period began.
#[derive(Default)]
pub(super) struct Failures(HashMap<(String, u32), (WorldTime, u64)>);

impl Failures {
    #[cold]
    pub(super) fn report(&mut self, fault: &Fault, now: WorldTime) {
        let site = fault.trace().first().map(|frame| (frame.file.clone(), frame.line));
        let (since, count) = self.0.entry(site.unwrap_or_default()).or_insert((now, 0));
        let mut note = String::new();
        if now.since(*since) >= PERIOD {
            if *count > LOGGED_PER_PERIOD {
                note = format!(" (and {} more here that were not logged)", *count - LOGGED_PER_PERIOD);
            }
            (*since, *count) = (now, 0);
        }
        *count += 1;
        if *count == LOGGED_PER_PERIOD {
            note = " (further errors here are only counted, for up to a minute)".into();
        }
        if *count <= LOGGED_PER_PERIOD {
            let whole = fault.to_string();
            let trace = whole[fault.message().len()..].replace("\n  ", ", ");
            tracing::error!("script error: {}{trace}{note}", one_line(fault.message()));
        }
    }
}

/// `text` with its control characters escaped, so that it cannot pass for lines of the log.
pub(crate) fn one_line(text: &str) -> String {
    let mut line = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() { line.extend(character.escape_default()) } else { line.push(character) }
    }
    line
}
