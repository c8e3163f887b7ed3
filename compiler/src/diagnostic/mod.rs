//! What the compiler has to say about a script, as data.

mod allow;
mod code;
mod explain;
mod render;
mod spelling;

pub(crate) use allow::Allowance;
pub(crate) use code::Code;
pub use code::Severity;
pub(crate) use explain::{explain, list_codes};
pub use render::{Format, Location, annotation, render};
pub(crate) use spelling::closest;

use crate::source::{Sources, Span};

/// One mistake, warning or note, at a place in the [`Sources`] that were compiled.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub(crate) code: Code,
    pub(crate) span: Span,
    message: String,
    pub(crate) labels: Vec<(Span, String)>,
    pub(crate) help: Vec<String>,
    pub(crate) suggestion: Option<(Span, String)>,
}

impl Diagnostic {
    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.code.severity()
    }

    /// Its stable code, such as `E0201`.
    pub fn code(&self) -> &'static str {
        self.code.number()
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The message must make sense by itself: a log or an annotation may show nothing else.
    pub(crate) fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self { code, span, message: message.into(), labels: Vec::new(), help: Vec::new(), suggestion: None }
    }

    /// Adds a remark on a span, which may be the diagnostic's own or one in another file.
    pub(crate) fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push((span, text.into()));
        self
    }

    pub(crate) fn help(mut self, text: impl Into<String>) -> Self {
        self.help.push(text.into());
        self
    }

    /// Offers text to put in place of a span. It is shown as "did you mean".
    pub(crate) fn suggest(mut self, span: Span, replacement: impl Into<String>) -> Self {
        self.suggestion = Some((span, replacement.into()));
        self
    }
}

/// Puts diagnostics in reading order, without repeats and without the warnings that are allowed.
///
/// A function that is checked for several argument types may be at fault in one place several
/// times over; the first account is kept.
pub(crate) fn finish(mut diagnostics: Vec<Diagnostic>, allowances: &[Allowance], sources: &Sources) -> Vec<Diagnostic> {
    allow::apply(&mut diagnostics, allowances, sources);
    diagnostics.sort_by_key(|diagnostic| (diagnostic.span, diagnostic.code.number()));
    diagnostics.dedup_by_key(|diagnostic| (diagnostic.span, diagnostic.code));
    diagnostics
}
