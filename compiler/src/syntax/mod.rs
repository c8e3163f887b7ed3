//! From text to a syntax tree.

pub(crate) mod ast;
mod outline;

pub(crate) use outline::resources;
