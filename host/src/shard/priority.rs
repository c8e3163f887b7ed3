//! Letting those who are playing go first.

use std::thread;
use std::time::{Duration, Instant};

/// Has the calling thread, and any that it starts, give way to the world and the sockets for good.
///
/// It does nothing but on Linux, since elsewhere the same call would slow the whole process.
pub(crate) fn give_way() {
    // Against a thread that is always busy, this still leaves a tenth of a core.
    #[cfg(target_os = "linux")]
    rustix::process::nice(10).ok();
}

/// Does some work, and then rests if it had to share its core, so that those it held up can catch up.
pub(crate) fn in_spare_time(work: impl FnOnce()) {
    let (started, used) = (Instant::now(), time_on_a_core());
    work();
    if let Some((before, after)) = used.zip(time_on_a_core()) {
        thread::sleep(rest_after(started.elapsed().saturating_sub(after - before)));
    }
}

/// It has a bound, so that logins still get on where the cores are always full.
fn rest_after(waited: Duration) -> Duration {
    (waited * 4).min(Duration::from_millis(80))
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
