//! The protocol: its frames, its parameters, and its ways of naming files and places.

mod inbox;
pub(super) mod params;
mod positions;
pub(super) mod uri;

pub(super) use inbox::{Inbox, Incoming, refuse_unread};
use lsp_server::ErrorCode;
pub(super) use positions::{Position, Range, Units};

/// Why a request gets no result.
#[derive(Debug)]
pub(super) struct Refusal {
    pub(super) code: ErrorCode,
    pub(super) message: String,
}

impl Refusal {
    pub(super) fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        Self { code, message: message.into() }
    }

    /// The request was well formed. Editors show the message to their user.
    pub(super) fn because(message: impl Into<String>) -> Self {
        Self::new(ErrorCode::RequestFailed, message)
    }
}
