//! Source files and places in them.
//!
//! Every file is decoded once, here, to UTF-8 with `\n` line ends. Spans count bytes of that text,
//! so nothing later knows how a file was saved.

mod decode;
mod file;
mod load;
mod paths;
mod resave;

pub use decode::{Encoding, UnknownEncoding};
pub(crate) use file::{File, Form};
pub use load::LoadError;
pub(crate) use load::read;
pub(crate) use paths::{identity, is_script, scripts_beneath};
pub(crate) use resave::resave;

use foldhash::HashMap;

use crate::diagnostic::Diagnostic;

/// The scripts that are compiled together.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<File>,
    by_name: HashMap<String, FileId>,
    /// What decoding the files and following their `[RESOURCES]` had to say.
    problems: Vec<Diagnostic>,
    missing: Vec<std::path::PathBuf>,
}

impl Sources {
    /// No scripts yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a script from memory, as text or as the bytes of a file. Its `[RESOURCES]` are not
    /// followed: only [`Sources::load`] touches the disk.
    pub fn add(&mut self, name: impl Into<String>, content: impl AsRef<[u8]>) {
        self.add_file(name.into(), content.as_ref(), None, Form::Script);
    }

    /// Adds one expression, which becomes the result of `[FUNCTION main]`.
    pub fn add_expression(&mut self, name: impl Into<String>, expression: &str) {
        self.add_file(name.into(), expression.as_bytes(), None, Form::Expression);
    }

    /// One script from memory, read as [`Sources::load`] would read its file.
    pub(crate) fn of_one_file(name: &str, saved: &[u8], code_page: Option<Encoding>) -> Self {
        let mut sources = Self::new();
        sources.add_file(name.into(), saved, code_page, Form::Script);
        sources
    }

    /// A line, counted from 1, of the file that a program's line tables and traces call `name`.
    pub fn source_line(&self, name: &str, line: u32) -> Option<&str> {
        let file = self.named(name)?;
        file.line_range(line).map(|range| &file.text[range])
    }

    pub(crate) fn named(&self, name: &str) -> Option<&File> {
        self.by_name.get(name).map(|id| self.file(*id))
    }

    pub(crate) fn add_file(&mut self, name: String, bytes: &[u8], encoding: Option<Encoding>, form: Form) -> FileId {
        let id = FileId(self.files.len() as u32);
        let (text, problem) = decode::decode(id, bytes, encoding);
        self.problems.extend(problem);
        self.by_name.entry(name.clone()).or_insert(id);
        self.files.push(File::new(name, text, form));
        id
    }

    /// Every file, in the order of loading.
    pub(crate) fn files(&self) -> impl Iterator<Item = (FileId, &File)> {
        (0..).map(FileId).zip(&self.files)
    }

    pub(crate) fn file(&self, id: FileId) -> &File {
        &self.files[id.0 as usize]
    }

    pub(crate) fn problems(&self) -> &[Diagnostic] {
        &self.problems
    }

    /// The name for a program's line tables. It does not depend on the working directory.
    pub(crate) fn name(&self, id: FileId) -> &str {
        &self.file(id).name
    }

    pub(crate) fn text(&self, span: Span) -> &str {
        &self.file(span.file).text[span.range()]
    }

    /// The line, counted from 1, on which `span` starts.
    pub(crate) fn line(&self, span: Span) -> u32 {
        self.file(span.file).line(span.start)
    }
}

/// One of the files of a compilation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FileId(pub(crate) u32);

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Span {
    pub(crate) file: FileId,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    /// The limit on a file's size keeps every offset within 32 bits.
    pub(crate) fn new(file: FileId, range: std::ops::Range<usize>) -> Self {
        Self { file, start: range.start as u32, end: range.end as u32 }
    }

    /// From the start of this span to the end of `last`.
    pub(crate) fn to(self, last: Self) -> Self {
        Self { end: last.end.max(self.start), ..self }
    }

    pub(crate) fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}
