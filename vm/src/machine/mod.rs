//! The machine that runs a program, and the interpreter that is its reference.

mod calls;
mod context;
mod finder;
pub(crate) mod frame;
mod host;
pub(crate) mod image;
mod interpreter;
pub(crate) mod intrinsics;
mod operations;
mod vm;

use std::any::TypeId;

pub(crate) use calls::too_deep;
pub use context::{Context, Outline};
pub use host::{Host, Native};
pub use image::LinkError;
pub(crate) use interpreter::{Dividends, Position, Seen, Threaded};
pub use vm::{JitMode, Options, STACK_BYTES, Tiers, Vm};

use self::frame::{Frame, Stack};
use self::image::Image;
use crate::bytecode::AMBIENT_SLOTS;
use crate::{Fault, Meter, Random, Value};

/// All that changes as scripts run. It stays at one address, which native code knows.
pub(crate) struct Machine {
    pub(crate) meter: Meter,
    pub(crate) ambient: [Value; AMBIENT_SLOTS],
    /// The error that native code is unwinding with.
    pub(crate) fault: Option<Fault>,
    /// What Rust answers native code with, beyond one word.
    pub(crate) result: u64,
    pub(crate) entry_position: usize,
    /// A function and its arguments. In registers, they would turn a loop's variables out of theirs.
    pub(crate) rare_call: [u64; 4],
    /// Where the interpreter has stopped, or goes on after a loop's native code has exited.
    pub(crate) position: Position,
    garbage: Value,
    /// The [`Vm`]'s current image, for native code's way back into Rust.
    pub(crate) image: *const Image,
    pub(crate) stack: Stack,
    /// Where the next frame goes, while a native or the host runs.
    pub(crate) top: Frame,
    /// Borrowed mutably only for its tags, or through [`Self::host_mut`].
    host: Box<dyn Host>,
    host_type: TypeId,
    pub(crate) random: Random,
    interpreted_calls: u64,
}

impl Machine {
    #[inline(always)]
    fn host_mut(&mut self) -> &mut dyn Host {
        crate::tags::memo::forget();
        &mut *self.host
    }
}
