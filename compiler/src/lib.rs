//! The TSCP compiler: source text in, a program and diagnostics out.
//!
//! The passes, in order: `source` decodes files, `syntax` parses them, `names` resolves them to
//! `hir`, `types` infers and checks, and `codegen` writes bytecode.

#[doc(hidden)]
pub mod cli;
mod codegen;
mod compile;
mod coverage;
mod diagnostic;
mod hir;
mod lsp;
mod names;
mod source;
mod stack;
mod syntax;
mod terminal;
mod types;

pub use compile::{Compilation, Options, check, check_syntax, compile};
pub use diagnostic::{Diagnostic, Format, Location, Severity, render};
pub use source::{Encoding, LoadError, Sources, UnknownEncoding};
pub use syntax::format_script;

/// What `torusd` shares with `torusc`. It may change in any release.
#[doc(hidden)]
pub mod tools {
    pub use crate::coverage::Coverage;
    pub use crate::diagnostic::annotation;
    pub use crate::terminal::{Progress, stderr_format};
}
