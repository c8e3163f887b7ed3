//! The machine, as its owner holds it.

use std::any::{Any, TypeId};
use std::hash::{BuildHasher, RandomState};
use std::ptr;

use super::frame::Stack;
use super::image::Image;
use super::{Context, Host, LinkError, Machine, Native, Position};
use crate::{Limits, Meter, Program, Random, Value};

/// The stack that a [`Vm`]'s thread should have. On a smaller one it takes more as it needs it,
/// which makes every call from the host slow.
pub const STACK_BYTES: usize = 64 << 20;

/// When bytecode becomes native code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum JitMode {
    Off,
    /// Once it is hot, on another thread.
    #[default]
    Auto,
    /// Before it first runs.
    Always,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub jit: JitMode,
    pub limits: Limits,
    /// For dice that roll the same on every run.
    pub seed: Option<u64>,
}

/// How the running program's work has been split between the tiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tiers {
    /// Functions and loops that have native code.
    pub compiled: usize,
    /// Calls that began in the interpreter.
    pub interpreted: u64,
}

/// A program with its host, ready to run on this thread.
pub struct Vm {
    machine: Box<Machine>,
    image: Box<Image>,
    mode: JitMode,
}

impl Vm {
    /// Links `program`, asking `natives` for each name that it imports.
    pub fn new<H: Host>(
        program: Program,
        host: H,
        options: Options,
        natives: impl Fn(&str) -> Option<Native>,
    ) -> Result<Self, LinkError> {
        crate::value::pool::open();
        let stack = Stack::new();
        let machine = Box::new(Machine {
            meter: Meter::new(options.limits),
            ambient: [Value::NULL; _],
            fault: None,
            result: 0,
            entry_position: 0,
            rare_call: [0; 4],
            position: Position::nowhere(stack.bottom()),
            garbage: Value::NULL,
            image: ptr::null(),
            top: stack.bottom(),
            stack,
            host: Box::new(host),
            host_type: TypeId::of::<H>(),
            random: Random::new(options.seed.unwrap_or_else(|| RandomState::new().hash_one(0))),
            interpreted_calls: 0,
        });
        let image = Image::link(program, &machine, options.jit, natives)?;
        Ok(Self { machine, image, mode: options.jit })
    }

    /// Swaps in another program and frees the old one's native code. On an error the old one stays.
    pub fn reload(&mut self, program: Program, natives: impl Fn(&str) -> Option<Native>) -> Result<(), LinkError> {
        self.image = Image::link(program, &self.machine, self.mode, natives)?;
        self.machine.interpreted_calls = 0;
        Ok(())
    }

    /// The way to the host and to calling scripts.
    #[inline]
    pub fn context(&mut self) -> Context<'_> {
        self.machine.image = &raw const *self.image;
        Context { machine: &mut self.machine, image: &self.image }
    }

    /// # Panics
    /// If the machine was made with another type of host.
    pub fn host<H: Host>(&self) -> &H {
        (&*self.machine.host as &dyn Any).downcast_ref().expect("the host is of the type asked for")
    }

    /// # Panics
    /// As [`Self::host`].
    pub fn host_mut<H: Host>(&mut self) -> &mut H {
        (self.machine.host_mut() as &mut dyn Any).downcast_mut().expect("the host is of the type asked for")
    }

    pub fn tiers(&self) -> Tiers {
        Tiers { compiled: self.image.jit.compiled(&self.image), interpreted: self.machine.interpreted_calls }
    }

    /// Makes [`JitMode::Auto`] compile a function at its second call, and wait for each piece of
    /// native code, so that tests reach its bets soon and take the same path every time.
    #[doc(hidden)]
    pub fn wait_for_jit(&mut self) {
        self.image.jit.wait_always();
        self.image.routines.iter().for_each(|routine| routine.countdown.update(|calls| calls.min(1)));
    }
}
