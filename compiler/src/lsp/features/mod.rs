//! The answers to the editor's requests, as the JSON that the protocol wants.

mod completion;
mod context;
mod describe;
mod diagnostics;
mod formatting;
mod hover;
mod navigation;
mod operators;
mod rename;
mod signature;
mod symbols;
mod words;

pub(super) use completion::complete;
pub(super) use diagnostics::{diagnostics, quick_fixes};
pub(super) use formatting::format;
pub(super) use hover::hover;
pub(super) use navigation::{definition, highlights, references};
pub(super) use rename::{prepare_rename, rename};
use serde_json::Value;
pub(super) use signature::signature_help;
pub(super) use symbols::{document_symbols, workspace_symbols};

use super::wire::Units;

/// What the editor has said that it can do.
pub(super) struct Client {
    pub(super) units: Units,
    pub(super) watches_files: bool,
    pub(super) prepares_renames: bool,
    hovers_in_markdown: bool,
    nests_symbols: bool,
}

impl Client {
    pub(super) fn new(capabilities: &Value) -> Self {
        let lists = |list: &Value, wanted: &str| list.as_array().is_some_and(|all| all.iter().any(|it| it == wanted));
        let document = &capabilities["textDocument"];
        Self {
            units: if lists(&capabilities["general"]["positionEncodings"], "utf-8") {
                Units::Utf8
            } else {
                Units::Utf16
            },
            watches_files: capabilities["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            prepares_renames: document["rename"]["prepareSupport"] == true,
            hovers_in_markdown: lists(&document["hover"]["contentFormat"], "markdown"),
            nests_symbols: document["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
        }
    }
}
