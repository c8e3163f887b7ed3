//! What the machine needs from the world around it.

use std::any::Any;

use crate::{Context, Fault, Handle, Symbol, TagScope, Tags, Value};

/// A function written in Rust. It checks the number and the types of its own arguments.
pub type Native = fn(&mut Context<'_>, &[Value]) -> Result<Value, Fault>;

/// The world that scripts run in. The rest of it reaches them through [`Native`]s.
pub trait Host: Any {
    /// Whether the object has not been deleted.
    fn exists(&self, object: Handle) -> bool;

    /// `owner` means nothing for [`TagScope::Var`].
    fn tags(&self, scope: TagScope, owner: Handle) -> Result<&Tags, Fault>;

    /// As [`Self::tags`], for a change that may need saving.
    fn tags_mut(&mut self, scope: TagScope, owner: Handle) -> Result<&mut Tags, Fault>;

    /// The definition whose methods `object->method()` calls.
    fn definition(&self, object: Handle) -> Result<Option<Symbol>, Fault>;

    fn print(&mut self, line: &str) -> Result<(), Fault>;
}
