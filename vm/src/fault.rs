//! Script errors.

use std::fmt;

/// A [`Fault`] with a formatted message, built out of line.
macro_rules! fault {
    ($($message:tt)*) => {
        $crate::Fault::from_arguments(format_args!($($message)*))
    };
}

/// The innermost and the outermost calls that a trace keeps, each.
const KEPT_FRAMES: usize = 16;

/// A script error: what went wrong, and the chain of calls that led there.
#[derive(Clone, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Fault(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    message: String,
    trace: Vec<TraceFrame>,
    /// Calls left out of the middle of `trace`.
    omitted: usize,
    passed: Option<Limit>,
    /// The message is to start with the name of the native that has raised it.
    lacks_subject: bool,
}

/// One of the [`Limits`](crate::Limits).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    Steps,
    Time,
    Memory,
}

/// One call in a trace.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TraceFrame {
    pub function: String,
    pub file: String,
    pub line: u32,
    /// How many times in a row this same call was made.
    pub times: usize,
}

impl Fault {
    #[cold]
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            message: message.into(),
            trace: Vec::new(),
            omitted: 0,
            passed: None,
            lacks_subject: false,
        }))
    }

    /// For a native that serves under many names. The message goes on from the one that it was called by.
    #[doc(hidden)]
    #[cold]
    pub fn of_called_name(rest: &str) -> Self {
        let mut fault = Self::new(rest);
        fault.0.lacks_subject = true;
        fault
    }

    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The calls, innermost first. A very long chain keeps only its two ends.
    pub fn trace(&self) -> &[TraceFrame] {
        &self.0.trace
    }

    /// The limit that the script passed, if that is what stopped it.
    pub fn limit(&self) -> Option<Limit> {
        self.0.passed
    }

    pub(crate) fn passing(mut self, limit: Limit) -> Self {
        self.0.passed = Some(limit);
        self
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn from_arguments(message: fmt::Arguments<'_>) -> Self {
        Self::new(message.to_string())
    }

    /// Gives the name of the native that has raised it, if that is wanted.
    pub(crate) fn blame(&mut self, import: &str) {
        if std::mem::take(&mut self.0.lacks_subject) {
            self.0.message = format!("`{}` {}", import.trim_matches(['.', '=', '(', ')']), self.0.message);
        }
    }

    /// Records that the fault has passed through a call.
    pub(crate) fn leave(&mut self, function: &str, file: &str, line: u32) {
        let Details { trace, omitted, .. } = &mut *self.0;
        match trace.last_mut() {
            Some(last) if last.line == line && last.function == function && last.file == file => last.times += 1,
            _ => trace.push(TraceFrame { function: function.into(), file: file.into(), line, times: 1 }),
        }
        if trace.len() > 2 * KEPT_FRAMES {
            *omitted += trace.remove(KEPT_FRAMES).times;
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message())?;
        for (position, frame) in self.trace().iter().enumerate() {
            if position == KEPT_FRAMES && self.0.omitted > 0 {
                write!(f, "\n  ... {} more calls", self.0.omitted)?;
            }
            write!(f, "\n  at {}:{} in {}", frame.file, frame.line, frame.function)?;
            if frame.times > 1 {
                write!(f, " ({} times)", frame.times)?;
            }
        }
        Ok(())
    }
}

impl std::error::Error for Fault {}
