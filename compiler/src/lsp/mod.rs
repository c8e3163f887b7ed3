//! The language server.
//!
//! `wire` is the protocol, `model` is what the compiler's own passes have found out about the
//! scripts, and each of `features` answers one kind of request from the model.

mod features;
mod model;
mod server;
mod wire;

use std::io::{self, Read, Write};

/// Speaks the Language Server Protocol until the editor says `exit` or hangs up. It is an error if
/// that comes before `shutdown`.
///
/// `encoding` is the code page of files that are not Unicode, where no `torus.toml` names one.
pub(crate) fn serve_editor(
    input: impl Read + Send + 'static,
    mut output: impl Write,
    encoding: Option<crate::Encoding>,
) -> io::Result<()> {
    let inbox = wire::Inbox::listen(input)?;
    crate::stack::with_room(|| server::run(inbox, &mut output, encoding))
}
