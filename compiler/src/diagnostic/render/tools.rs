//! The formats of one line for each diagnostic.

use std::io::{self, Write};

use serde_json::Value;
use torus_vm::TraceFrame;

use super::Location;
use crate::diagnostic::{Diagnostic, Severity};
use crate::source::{Sources, Span};

pub(super) fn json(diagnostic: &Diagnostic, sources: &Sources, out: &mut impl Write) -> io::Result<()> {
    let (start, end) = extent(diagnostic, sources);
    let fields: [(&str, Value); 10] = [
        ("file", start.file.into()),
        ("line", start.line.into()),
        ("column", start.column.into()),
        ("end_line", end.line.into()),
        ("end_column", end.column.into()),
        ("severity", diagnostic.severity().to_string().into()),
        ("code", diagnostic.code().into()),
        ("name", diagnostic.code.name().into()),
        ("message", full_message(diagnostic).into()),
        ("help", diagnostic.help.as_slice().into()),
    ];
    writeln!(out, "{{{}}}", fields.map(|(key, value)| format!("\"{key}\":{value}")).join(","))
}

pub(super) fn github(diagnostic: &Diagnostic, sources: &Sources, out: &mut impl Write) -> io::Result<()> {
    let command = match diagnostic.severity() {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note => "notice",
    };
    let (Location { file, line, column }, end) = extent(diagnostic, sources);
    let file = property(file.strip_prefix("./").unwrap_or(file));
    write!(out, "::{command} file={file},line={line},col={column},endLine={}", end.line)?;
    if end.line == line {
        write!(out, ",endColumn={}", end.column)?;
    }
    let message = diagnostic.help.iter().fold(full_message(diagnostic), |message, help| message + "\nhelp: " + help);
    writeln!(out, ",title={} {}::{}", diagnostic.code(), diagnostic.code.name(), escape(&message))
}

/// An error for GitHub Actions, on a line of the file that a trace names.
pub fn annotation(sources: &Sources, frame: &TraceFrame, title: &str, message: &str) -> String {
    let path = sources.named(&frame.file).map_or(&frame.file, |file| &file.path);
    let file = property(path.strip_prefix("./").unwrap_or(path));
    format!("::error file={file},line={},title={}::{}", frame.line, property(title), escape(message))
}

fn escape(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    escape(text).replace(':', "%3A").replace(',', "%2C")
}

/// The first character, and the one after the last.
fn extent<'a>(diagnostic: &Diagnostic, sources: &'a Sources) -> (Location<'a>, Location<'a>) {
    let after = Span { start: diagnostic.span.end, ..diagnostic.span };
    (diagnostic.location(sources), Location::start_of(after, sources))
}

fn full_message(diagnostic: &Diagnostic) -> String {
    match diagnostic.did_you_mean() {
        Some((_, question)) => format!("{}; {question}", diagnostic.message),
        None => diagnostic.message.clone(),
    }
}
