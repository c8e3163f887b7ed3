//! Showing diagnostics to people and to tools.

mod human;
mod tools;

use std::io::{self, Write};

pub use self::tools::annotation;
use super::Diagnostic;
use crate::source::{Sources, Span};

/// How [`render`] writes diagnostics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Each with its lines of source, as plain text.
    Human,
    /// The same, in a terminal's colours.
    Colour,
    /// One JSON object a line.
    Json,
    /// One annotation for GitHub Actions a line.
    Github,
}

/// Writes the diagnostics that came of compiling `sources`.
pub fn render(diagnostics: &[Diagnostic], sources: &Sources, format: Format, out: &mut impl Write) -> io::Result<()> {
    match format {
        Format::Human | Format::Colour => human::write(diagnostics, sources, format == Format::Colour, out),
        Format::Json => diagnostics.iter().try_for_each(|diagnostic| tools::json(diagnostic, sources, out)),
        Format::Github => diagnostics.iter().try_for_each(|diagnostic| tools::github(diagnostic, sources, out)),
    }
}

/// A place in a script.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location<'a> {
    /// As it would be opened from the working directory.
    pub file: &'a str,
    /// From 1.
    pub line: u32,
    /// From 1, in characters.
    pub column: usize,
}

impl<'a> Location<'a> {
    fn start_of(span: Span, sources: &'a Sources) -> Self {
        let file = sources.file(span.file);
        Self { file: &file.path, line: file.line(span.start), column: file.column(span.start) }
    }
}

impl Diagnostic {
    /// Where it starts in the `sources` that were compiled.
    pub fn location<'a>(&self, sources: &'a Sources) -> Location<'a> {
        Location::start_of(self.span, sources)
    }

    fn did_you_mean(&self) -> Option<(Span, String)> {
        self.suggestion.as_ref().map(|(span, replacement)| (*span, format!("did you mean `{replacement}`?")))
    }
}
