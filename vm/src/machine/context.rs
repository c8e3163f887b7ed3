//! The machine, as natives and the host's own code see it.
#![allow(unsafe_code)]

use std::any::{TypeId, type_name};
use std::mem;
use std::ptr;
use std::sync::Arc;

use super::image::Image;
use super::{Host, JitMode, Machine, Native};
use crate::bytecode::{FunctionId, SELF_SLOT};
use crate::program::Source;
use crate::tags::memo;
use crate::{Fault, Meter, Program, Random, Setting, Symbol, Value};

/// A borrowed [`crate::Vm`]. Scripts may be called through it while others are running.
pub struct Context<'a> {
    pub(crate) machine: &'a mut Machine,
    pub(crate) image: &'a Image,
}

/// What a profile says of a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outline<'a> {
    pub name: &'a str,
    pub file: &'a str,
    /// The first that it has code on.
    pub line: u32,
    /// Whether a call now enters native code.
    pub is_native: bool,
}

impl Context<'_> {
    /// Runs a function of the current program. Missing arguments are null. A call that is not
    /// inside another starts with fresh limits.
    #[inline]
    pub fn call(&mut self, function: FunctionId, arguments: &[Value]) -> Result<Value, Fault> {
        let top = self.machine.top;
        if top == self.machine.stack.bottom() {
            self.machine.meter.reset();
        }
        self.machine.meter.charge(1)?;
        // Another machine on this thread may have other objects behind the same handles.
        memo::forget();
        // A script that fails inside `object.function()` has not put `SELF` back.
        let receiver = self.ambient(SELF_SLOT).clone();
        let outcome = self.enter(top, function, arguments.iter().cloned());
        self.machine.top = top;
        memo::forget();
        outcome.inspect_err(|_| drop(self.set_ambient(SELF_SLOT, receiver)))
    }

    /// Runs the function that a function value names.
    pub fn call_named(&mut self, name: Symbol, arguments: &[Value]) -> Result<Value, Fault> {
        self.call(self.named(name)?, arguments)
    }

    /// Interprets a function of another program, such as a line from a console. The natives that it
    /// calls see the current program, and so whatever they set off runs as it always does.
    pub fn call_guest(
        &mut self,
        guest: Program,
        function: FunctionId,
        natives: impl Fn(&str) -> Option<Native>,
    ) -> Result<Value, Fault> {
        let image = Image::link(guest, self.machine, JitMode::Off, natives);
        let image = image.map_err(|error| Fault::new(error.to_string()))?;
        Context { machine: self.machine, image: &image }.call(function, &[])
    }

    /// `None` if the current program has no such function.
    pub fn outline(&self, id: FunctionId) -> Option<Outline<'_>> {
        let is_native = self.image.routines.get(id.index())?.native.get().is_some();
        let function = self.image.function(id);
        let file = &self.image.program.code().files[function.file as usize];
        Some(Outline { name: &function.name, file, line: function.lines.iter().copied().min()?, is_native })
    }

    /// The value of a setting of the current program.
    pub fn evaluate(&mut self, setting: &Setting) -> Result<Value, Fault> {
        match setting.source {
            Source::Constant(id) => self.image.constants.get(id.index()).cloned().ok_or_else(other_program),
            Source::Computed(function) => self.call(function, &[]),
        }
    }

    /// `SELF`, `SRC` or one of their kin.
    #[inline]
    pub fn ambient(&self, slot: u8) -> &Value {
        &self.machine.ambient[usize::from(slot)]
    }

    /// Gives the old value, for putting back.
    #[inline]
    pub fn set_ambient(&mut self, slot: u8, value: Value) -> Value {
        mem::replace(&mut self.machine.ambient[usize::from(slot)], value)
    }

    /// # Panics
    /// If the machine was made with another type of host.
    #[inline]
    pub fn host<H: Host>(&self) -> &H {
        self.expect_host::<H>();
        // SAFETY: the host is an `H`. `Any` would find that out with a virtual call.
        unsafe { &*ptr::from_ref(&*self.machine.host).cast() }
    }

    /// # Panics
    /// As [`Self::host`].
    #[inline]
    pub fn host_mut<H: Host>(&mut self) -> &mut H {
        self.expect_host::<H>();
        // SAFETY: as in `host`.
        unsafe { &mut *ptr::from_mut(self.machine.host_mut()).cast() }
    }

    #[inline]
    pub fn program(&self) -> &Arc<Program> {
        &self.image.program
    }

    #[inline]
    pub fn meter(&mut self) -> &mut Meter {
        &mut self.machine.meter
    }

    #[inline]
    pub fn random(&mut self) -> &mut Random {
        &mut self.machine.random
    }

    /// A value's truth in a condition.
    #[inline]
    pub fn is_true(&self, value: &Value) -> bool {
        value.is_true(|object| self.machine.host.exists(object))
    }

    pub fn print(&mut self, line: &str) -> Result<(), Fault> {
        self.machine.host_mut().print(line)
    }

    /// How many script calls are running.
    #[inline]
    pub fn depth(&self) -> usize {
        self.machine.stack.depth(self.machine.top)
    }

    #[inline]
    fn expect_host<H: Host>(&self) {
        assert!(self.machine.host_type == TypeId::of::<H>(), "the host is not a {}", type_name::<H>());
    }
}

#[cold]
pub(super) fn other_program() -> Fault {
    fault!("the code belongs to scripts that have since been replaced")
}
