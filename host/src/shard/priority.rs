//! Letting those who are playing go first.

use std::thread;
use std::time::{Duration, Instant};

const TURN: Duration = Duration::from_micros(300);
/// A turn is followed by a rest as long as its wait for a core. The bound lets logins get on where the cores are full.
const LEAST_REST: Duration = Duration::from_micros(1);
const MOST_REST: Duration = Duration::from_micros(500);

/// Has the calling thread, and any that it starts, give way to the world and the sockets for good.
///
/// It does nothing but on Linux, since elsewhere the same call would slow the whole process.
pub(crate) fn give_way() {
    // Against a thread that is always busy, this still leaves a tenth of a core.
    #[cfg(target_os = "linux")]
    rustix::process::nice(10).ok();
}

/// Does some work in short turns. The work must often call what it is given.
///
/// A low priority is not enough. Only a core that falls idle takes over a thread that is waiting for another,
/// so unbroken work leaves the world and the sockets queueing for one core.
pub(crate) fn in_spare_time(work: impl FnOnce(&mut dyn FnMut())) {
    let (mut started, mut used) = (Instant::now(), time_on_a_core());
    work(&mut || {
        // Elsewhere the shortest sleep may be longer than a turn.
        if let Some(before) = used.filter(|_| started.elapsed() >= TURN) {
            let ran = time_on_a_core().unwrap_or(before) - before;
            thread::sleep(started.elapsed().saturating_sub(ran).clamp(LEAST_REST, MOST_REST));
            (started, used) = (Instant::now(), time_on_a_core());
        }
    });
}

/// How long the calling thread has really run, where the system says.
#[cfg(target_os = "linux")]
pub(crate) fn time_on_a_core() -> Option<Duration> {
    rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime).try_into().ok()
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn time_on_a_core() -> Option<Duration> {
    None
}
