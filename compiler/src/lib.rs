//! The TSCP compiler: source text in, a program and diagnostics out.
//!
//! The passes, in order: `source` decodes files, `syntax` parses them, `names` resolves them to
//! `hir`, `types` infers and checks, and `codegen` writes bytecode.

mod codegen;
mod compile;
mod diagnostic;
mod hir;
mod names;
mod source;
mod stack;
mod syntax;
mod types;

pub use compile::{Compilation, Options, check_syntax, compile};
pub use diagnostic::{Diagnostic, Format, Location, Severity, render};
pub use source::{Encoding, LoadError, Sources, UnknownEncoding};
