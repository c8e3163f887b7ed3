//! Standard output and standard error.
//!
//! A failure to write to standard error is ignored: there is nowhere left to tell of it.

use std::cell::RefCell;
use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::rc::Rc;

use super::Failure;
use super::arguments::{Format, Reporting};
use crate::{Diagnostic, Severity, Sources, render, terminal};

const BUFFER_BYTES: usize = 64 << 10;

/// Standard output, buffered unless a person is watching. It remembers its first error, so that one
/// which stops a script is not taken for the script's own fault.
#[derive(Clone)]
pub(super) struct Stdout(Rc<RefCell<Stream>>);

struct Stream {
    writer: BufWriter<io::Stdout>,
    error: Option<io::Error>,
}

impl Stdout {
    pub(super) fn new() -> Self {
        let stdout = io::stdout();
        let capacity = if stdout.is_terminal() { 0 } else { BUFFER_BYTES };
        Self(Rc::new(RefCell::new(Stream { writer: BufWriter::with_capacity(capacity, stdout), error: None })))
    }

    pub(super) fn print(text: impl Display) -> Result<(), Failure> {
        Self::with(|stdout| write!(stdout, "{text}"))
    }

    pub(super) fn with(write: impl FnOnce(&mut Self) -> io::Result<()>) -> Result<(), Failure> {
        let mut stdout = Self::new();
        // `finish` gives the error.
        let _ = write(&mut stdout);
        stdout.finish()
    }

    /// Flushes, and tells whether everything was written.
    pub(super) fn finish(self) -> Result<(), Failure> {
        let stream = &mut *self.0.borrow_mut();
        stream.error.take().map_or_else(|| stream.writer.flush(), Err).map_err(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::Usage(format!("cannot write to standard output: {error}")),
        })
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let stream = &mut *self.0.borrow_mut();
        match stream.writer.write_all(bytes) {
            Ok(()) => Ok(bytes.len()),
            Err(error) => Err(stream.error.insert(error).kind().into()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.borrow_mut().writer.flush()
    }
}

/// Shows the diagnostics, and fails if they are grave enough.
pub(super) fn report(diagnostics: &[Diagnostic], sources: &Sources, reporting: &Reporting) -> Result<(), Failure> {
    if diagnostics.is_empty() {
        return Ok(());
    }
    let count = |severity| diagnostics.iter().filter(|diagnostic| diagnostic.severity() == severity).count();
    let (errors, warnings) = (count(Severity::Error), count(Severity::Warning));
    let to_stdout = |format| Stdout::with(|stdout| render(diagnostics, sources, format, stdout));
    match reporting.format {
        Format::Json => to_stdout(crate::Format::Json)?,
        Format::Github => to_stdout(crate::Format::Github)?,
        Format::Human => {
            let mut stderr = BufWriter::new(io::stderr());
            let _ = render(diagnostics, sources, terminal::stderr_format(), &mut stderr);
            if errors + warnings > 0 {
                let denied = if errors == 0 && reporting.deny_warnings { " (denied by --deny-warnings)" } else { "" };
                let _ = writeln!(stderr, "{}, {}{denied}", counted(errors, "error"), counted(warnings, "warning"));
            }
        }
    }
    if errors > 0 || warnings > 0 && reporting.deny_warnings { Err(Failure::Script) } else { Ok(()) }
}

/// Tells a person, but not a log, that the work is done.
pub(super) fn reassure(message: impl Display) {
    if io::stderr().is_terminal() {
        tell(message);
    }
}

pub(super) fn tell(message: impl Display) {
    let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}

pub(super) fn complain(message: impl Display) {
    tell(format_args!("error: {message}"));
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
