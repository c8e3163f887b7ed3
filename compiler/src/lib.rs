//! The TSCP compiler: source text in, a program and diagnostics out.

mod diagnostic;
mod source;
mod syntax;
