//! Drawing diagnostics on their lines of source, with ariadne.

use std::collections::HashMap;
use std::convert::Infallible;
use std::fmt;
use std::io::{self, Write};
use std::ops::Range;

use ariadne::{Cache, Color, Config, IndexType, Label, Report, ReportKind, Source};

use super::Location;
use crate::diagnostic::{Diagnostic, Severity};
use crate::source::{FileId, Sources, Span};

/// Nobody reads more than this many. Errors are kept before warnings.
const MOST_SHOWN: usize = 500;
/// A longer line is not drawn; the text at fault is quoted instead.
const LONGEST_LINE_BYTES: usize = 400;
/// How much of such a line is quoted.
const QUOTED_BYTES: usize = 60;

pub(super) fn write(
    diagnostics: &[Diagnostic],
    sources: &Sources,
    colour: bool,
    out: &mut impl Write,
) -> io::Result<()> {
    let is_error = |diagnostic: &Diagnostic| diagnostic.severity() == Severity::Error;
    let mut room_for_others = MOST_SHOWN.saturating_sub(diagnostics.iter().filter(|d| is_error(d)).count());
    let has_room = |diagnostic: &&Diagnostic| {
        is_error(diagnostic) || room_for_others.checked_sub(1).inspect(|&left| room_for_others = left).is_some()
    };
    let mut files = Files { sources, drawn: HashMap::new() };
    for diagnostic in diagnostics.iter().filter(has_room).take(MOST_SHOWN) {
        let mut drawing = Vec::new();
        draw(diagnostic, &mut files, colour, &mut drawing)?;
        String::from_utf8_lossy(&drawing).lines().try_for_each(|line| writeln!(out, "{}", line.trim_end()))?;
    }
    if diagnostics.len() > MOST_SHOWN {
        writeln!(out, "... and {} more; `torusc check --format json` lists all", diagnostics.len() - MOST_SHOWN)?;
    }
    Ok(())
}

fn draw(diagnostic: &Diagnostic, files: &mut Files<'_>, colour: bool, out: &mut Vec<u8>) -> io::Result<()> {
    let sources = files.sources;
    let (kind, hue) = match diagnostic.severity() {
        Severity::Error => (ReportKind::Error, Color::Red),
        Severity::Warning => (ReportKind::Warning, Color::Yellow),
        Severity::Note => (ReportKind::Advice, Color::Cyan),
    };
    let config = Config::new().with_color(colour).with_index_type(IndexType::Byte);
    let helps: Vec<_> = diagnostic.help.iter().map(|help| printable(help)).collect();
    let mut report = Report::build(kind, (diagnostic.span.file, diagnostic.span.range()))
        .with_config(config)
        .with_code(diagnostic.code())
        .with_message(printable(&diagnostic.message));
    let is_drawn = drawable(diagnostic.span, sources).is_some();
    let labels = labels(diagnostic);
    if is_drawn {
        report.with_helps(&helps);
        if diagnostic.severity() == Severity::Warning {
            report.add_note(format!("`// allow({})` on the line silences this", diagnostic.code.name()));
        }
        report.add_labels(labels.iter().filter_map(|(span, text)| {
            let label = Label::new((span.file, drawable(*span, sources)?)).with_message(text);
            Some(label.with_color(if *span == diagnostic.span { hue } else { Color::Blue }))
        }));
    }
    report.finish().write(files, &mut *out)?;
    if diagnostic.severity() == Severity::Note {
        // ariadne's own kinds lack this one, and it colours any other whatever it is told.
        *out = String::from_utf8_lossy(out).replacen("Advice", "Note", 1).into_bytes();
    }
    if !is_drawn {
        labels.iter().try_for_each(|(span, text)| quote(*span, text, sources, out))?;
        helps.iter().try_for_each(|help| writeln!(out, "   Help: {help}"))?;
    }
    Ok(())
}

/// In reading order, starting with the file at fault. The diagnostic's own span always has one.
fn labels(diagnostic: &Diagnostic) -> Vec<(Span, String)> {
    let own = diagnostic.span;
    let mut labels = diagnostic.labels.clone();
    labels.extend(diagnostic.did_you_mean());
    if !labels.iter().any(|(span, _)| span.file == own.file && (own.start..=own.end).contains(&span.start)) {
        labels.push((own, "here".into()));
    }
    labels.iter_mut().for_each(|(_, text)| *text = printable(text));
    labels.sort_by_key(|&(span, _)| (span.file != own.file, span));
    labels.dedup_by(|(span, text), (kept_span, kept)| {
        let is_repeat = span == kept_span;
        if is_repeat {
            *kept = format!("{kept}; {text}");
        }
        is_repeat
    });
    labels
}

/// The part of a span on its first line, if that line can be drawn.
fn drawable(span: Span, sources: &Sources) -> Option<Range<usize>> {
    let line = sources.file(span.file).line_range(sources.line(span))?;
    (1..=LONGEST_LINE_BYTES).contains(&line.len()).then(|| span.start as usize..line.end.min(span.end as usize))
}

fn quote(span: Span, label: &str, sources: &Sources, out: &mut impl Write) -> io::Result<()> {
    let Location { file, line, column } = Location::start_of(span, sources);
    write!(out, "   at {}:{line}:{column}", printable(file))?;
    let rest = &sources.file(span.file).text[span.start as usize..];
    match rest[..rest.floor_char_boundary(QUOTED_BYTES)].lines().next() {
        Some(text) if !text.is_empty() => writeln!(out, ", {label}: {}", printable(text)),
        _ => writeln!(out),
    }
}

/// Replaces what would steer a terminal, or what ariadne would take for the end of a line, by
/// characters of the same length in bytes.
fn printable(text: &str) -> String {
    let replace = |c| match c {
        '\n' | '\t' => c,
        _ if c.is_ascii_control() => '?',
        _ if c.is_control() => '¿',
        '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    text.chars().map(replace).collect()
}

/// The files that have been drawn from.
struct Files<'a> {
    sources: &'a Sources,
    drawn: HashMap<FileId, Source>,
}

impl Cache<FileId> for Files<'_> {
    type Storage = String;

    fn fetch(&mut self, id: &FileId) -> Result<&Source, impl fmt::Debug> {
        let text = &self.sources.file(*id).text;
        Ok::<_, Infallible>(self.drawn.entry(*id).or_insert_with(|| Source::from(printable(text))))
    }

    fn display<'a>(&self, id: &'a FileId) -> Option<impl fmt::Display + 'a> {
        Some(printable(&self.sources.file(*id).path))
    }
}
