//! Reading standard input, whatever it is.

use std::io::{self, BufRead, IsTerminal, Read};

/// Input with a longer line than this is not commands.
const LINE_BYTES: u64 = 64 << 10;

/// `None` once the input has ended, is closed or cannot be read.
pub(super) fn next_line() -> Option<String> {
    #[cfg(unix)]
    wait_for_foreground();
    let mut line = Vec::new();
    let length = io::stdin().lock().take(LINE_BYTES).read_until(b'\n', &mut line).ok()? as u64;
    if length == LINE_BYTES {
        tracing::warn!(
            "standard input has a line of over {} KiB, so the console has stopped reading it",
            LINE_BYTES >> 10
        );
    }
    (1..LINE_BYTES).contains(&length).then(|| String::from_utf8_lossy(&line).into_owned())
}

pub(super) fn is_typed() -> bool {
    io::stdin().is_terminal()
}

/// A background job that reads its terminal is stopped, the whole process and not just the thread.
/// So the read waits until there is a line, and that line is ours.
#[cfg(unix)]
fn wait_for_foreground() {
    use rustix::event::{PollFd, PollFlags, poll};

    let stdin = io::stdin();
    let owner = || rustix::termios::tcgetpgrp(&stdin).ok();
    while owner().is_some() {
        let is_readable = poll(&mut [PollFd::new(&stdin, PollFlags::IN)], None).is_ok();
        if is_readable && owner() == Some(rustix::process::getpgrp()) {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(200));
    }
}
