//! The parts of each message's parameters that the server reads.

use serde::Deserialize;

use super::{Position, Range};

#[derive(Deserialize)]
pub(crate) struct Named {
    pub(crate) uri: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct InDocument {
    pub(crate) text_document: Named,
}

#[derive(Deserialize)]
pub(crate) struct AtPosition {
    pub(crate) position: Position,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Rename {
    pub(crate) new_name: String,
}

#[derive(Deserialize)]
pub(crate) struct InRange {
    pub(crate) range: Range,
}

#[derive(Deserialize)]
pub(crate) struct Query {
    pub(crate) query: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Opened {
    pub(crate) text_document: Contents,
}

#[derive(Deserialize)]
pub(crate) struct Contents {
    pub(crate) uri: String,
    pub(crate) version: Option<i64>,
    pub(crate) text: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Changed {
    pub(crate) text_document: Versioned,
    pub(crate) content_changes: Vec<Change>,
}

#[derive(Deserialize)]
pub(crate) struct Versioned {
    pub(crate) uri: String,
    pub(crate) version: Option<i64>,
}

#[derive(Deserialize)]
pub(crate) struct Change {
    /// Without one, the text is the whole document.
    pub(crate) range: Option<Range>,
    pub(crate) text: String,
}

#[derive(Deserialize)]
pub(crate) struct FoldersChanged {
    pub(crate) event: Folders,
}

#[derive(Deserialize)]
pub(crate) struct Folders {
    pub(crate) added: Vec<Named>,
    pub(crate) removed: Vec<Named>,
}
