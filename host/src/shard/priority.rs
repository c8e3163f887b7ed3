//! Letting those who are playing go first.

/// Has the calling thread, and any that it starts, give way to the world and the sockets for good.
///
/// It does nothing but on Linux, since elsewhere the same call would slow the whole process.
pub(crate) fn give_way() {
    // Against a thread that is always busy, this still leaves a tenth of a core.
    #[cfg(target_os = "linux")]
    rustix::process::nice(10).ok();
}
