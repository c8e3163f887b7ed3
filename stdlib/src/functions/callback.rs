//! A script's function that is called for entry after entry.

use torus_vm::{Context, Fault, FunctionId, Symbol, Type, Value};

use super::arguments::Argument;

#[derive(Clone, Copy)]
pub(super) struct Callback {
    pub(super) name: Symbol,
    /// Looked up at the first call.
    found: Option<FunctionId>,
}

impl Callback {
    pub(super) fn of(value: &Value) -> Option<Self> {
        value.as_function().map(|name| Self { name, found: None })
    }

    #[inline(always)]
    pub(super) fn call<const N: usize>(
        &mut self,
        context: &mut Context,
        arguments: &mut [Value; N],
    ) -> Result<Value, Fault> {
        let function = self.found.map_or_else(|| context.named(self.name), Ok)?;
        self.found = Some(function);
        context.call_back(function, arguments)
    }
}

impl Argument<'_> for Callback {
    #[inline(always)]
    fn take(value: &Value, _: Type) -> Option<Self> {
        Self::of(value)
    }
}
