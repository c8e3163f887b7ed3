//! The TSCP compiler: source text in, a program and diagnostics out.

mod diagnostic;
mod source;
mod syntax;

pub use diagnostic::{Diagnostic, Format, Location, Severity, render};
pub use source::{Encoding, LoadError, Sources, UnknownEncoding};
