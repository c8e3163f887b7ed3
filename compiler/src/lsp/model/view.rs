//! A file of a project, and a place in one, in the editor's terms.

use serde_json::{Value, json};

use super::{Analysis, Project};
use crate::lsp::wire::{Position, Range, Units};
use crate::names::Mention;
use crate::source::{FileId, Span};
use crate::syntax::{self, Section};

#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub(crate) project: &'a Project,
    pub(crate) file: FileId,
    pub(crate) units: Units,
}

#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    pub(crate) view: View<'a>,
    pub(crate) offset: u32,
}

impl<'a> View<'a> {
    pub(crate) fn analysis(self) -> &'a Analysis {
        &self.project.analysis
    }

    pub(crate) fn text(self) -> &'a str {
        &self.analysis().sources.file(self.file).text
    }

    pub(crate) fn at(self, position: Position) -> Cursor<'a> {
        Cursor { view: self, offset: self.units.offset(self.analysis().sources.file(self.file), position) }
    }

    /// The span may be in any file of the project.
    pub(crate) fn range(self, span: Span) -> Range {
        let file = self.analysis().sources.file(span.file);
        Range { start: self.units.position(file, span.start), end: self.units.position(file, span.end) }
    }

    pub(crate) fn location(self, span: Span) -> Value {
        json!({ "uri": self.project.uri(span.file), "range": self.range(span) })
    }

    pub(crate) fn edit(self, span: Span, text: &str) -> Value {
        json!({ "range": self.range(span), "newText": text })
    }
}

impl<'a> Cursor<'a> {
    pub(crate) fn mention(self) -> Option<&'a Mention> {
        self.view.analysis().mention_at(self.view.file, self.offset)
    }

    /// The block that it is in. There is none after `[EOF]`.
    pub(crate) fn section(self) -> Option<Section> {
        let sections = syntax::sections(self.view.file, self.view.text());
        sections.into_iter().rfind(|it| it.header.start <= self.offset).filter(|it| self.offset <= it.body.end)
    }
}
