//! A verified program: what the compiler gives and a bundle holds.

mod bundle;
mod definition;
mod disassemble;
mod verify;

use std::sync::Arc;

pub use bundle::BundleError;
pub use definition::{Buttons, Definition, Setting, Source};

use crate::bytecode::{Code, FunctionId};

/// Compiled scripts. Every `Program` has been verified, and cloning one is cheap.
#[derive(Clone, Debug)]
pub struct Program(Arc<Code>);

impl Program {
    /// Verifies `code`.
    #[doc(hidden)]
    pub fn new(code: Code) -> Result<Self, BundleError> {
        verify::verify(&code).map_err(BundleError::Invalid)?;
        Ok(Self(Arc::new(code)))
    }

    /// The `FUNCTION` block of this name, in any case.
    pub fn function(&self, name: &str) -> Option<FunctionId> {
        let name = name.to_lowercase();
        let position = self.0.exports.binary_search_by(|(export, _)| export.cmp(&name)).ok()?;
        Some(self.0.exports[position].1)
    }

    /// The `TEST` blocks, in source order.
    pub fn tests(&self) -> impl Iterator<Item = (&str, FunctionId)> {
        self.0.tests.iter().map(|(name, function)| (name.as_str(), *function))
    }

    /// The script that a function of this program is written in.
    pub fn file_of(&self, function: FunctionId) -> Option<&str> {
        Some(&self.0.files[self.0.functions.get(function.index())?.file as usize])
    }

    pub fn definitions(&self) -> &[Definition] {
        &self.0.definitions
    }

    #[inline]
    pub(crate) fn code(&self) -> &Code {
        &self.0
    }
}
