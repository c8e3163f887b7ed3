//! Calls that cross a border: from the host, into natives, by name, and between the tiers.
#![allow(unsafe_code)]

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};

use smallvec::SmallVec;

use super::context::other_program;
use super::frame::Frame;
use super::image::{Entry, Routine};
use super::{Context, Native, Position, STACK_BYTES, interpreter};
use crate::bytecode::{FunctionId, List, Reg};
use crate::jit::NATIVE_BYTES_PER_UNIT;
use crate::{Fault, MAX_CALL_DEPTH, Symbol, Value};

/// Room on the thread's stack for a native, or for the interpreter, and what they call in Rust.
/// Should a handler's jump be compiled as a call, there is room for a whole slice of steps of those.
const RUST_BYTES: usize = if cfg!(tail_calls) { 16 << 20 } else { 1 << 20 };

#[cold]
pub(crate) fn too_deep() -> Fault {
    fault!("calls nest too deep: the depth limit is {MAX_CALL_DEPTH}; is a recursion endless?")
}

impl Context<'_> {
    /// Calls an entry point with any number of arguments, in a new frame at `frame`.
    #[inline(always)]
    pub(crate) fn enter(
        &mut self,
        frame: Frame,
        function: FunctionId,
        arguments: impl Iterator<Item = Value>,
    ) -> Result<Value, Fault> {
        let routine = self.image.routines.get(function.index()).ok_or_else(other_program)?;
        if frame.above(routine.stride) > self.machine.stack.end() {
            return Err(too_deep());
        }
        self.machine.meter.charge(routine.cost as usize)?;
        let params = routine.params as u16;
        if routine.gathers {
            self.gather(frame, params, arguments.collect())?;
        } else {
            let mut registers = (0..params).map(Reg);
            // SAFETY: the frame fits, and is above all that own anything.
            unsafe {
                arguments.zip(&mut registers).for_each(|(argument, reg)| frame.init(reg, argument));
                registers.for_each(|reg| frame.init(reg, Value::NULL));
            }
        }
        // SAFETY: the frame fits and has its arguments.
        unsafe { self.run(routine, frame) }
    }

    /// As [`Self::call`], for a native that passes on any failure. It is put in line, since such a native calls
    /// for entry after entry, and it takes the arguments, so that a total can grow where it stands.
    #[doc(hidden)]
    #[inline(always)]
    pub fn call_back<const N: usize>(
        &mut self,
        function: FunctionId,
        arguments: &mut [Value; N],
    ) -> Result<Value, Fault> {
        let top = self.machine.top;
        self.machine.meter.charge(1)?;
        // As in `call_native`, the result is moved word by word.
        let mut result = Value::NULL;
        let outcome = self
            .enter(top, function, arguments.iter_mut().map(Value::take))
            .map(|mut value| result.overwrite(value.take()));
        self.machine.top = top;
        outcome.map(|()| result.take())
    }

    fn gather(&mut self, frame: Frame, params: u16, arguments: SmallVec<[Value; 4]>) -> Result<(), Fault> {
        let all = Value::collection(self.meter(), &arguments)?;
        let named = (0..params - 1).map(|param| arguments.get(usize::from(param)).cloned().unwrap_or_default());
        for (reg, argument) in (0..params).map(Reg).zip(named.chain([all])) {
            // SAFETY: as in `enter`.
            unsafe { frame.init(reg, argument) };
        }
        Ok(())
    }

    /// Runs a function on its best tier.
    ///
    /// # Safety
    /// `frame` must fit the routine, hold its arguments, and be the highest in use.
    #[inline(always)]
    pub(crate) unsafe fn run(&mut self, routine: &Routine, frame: Frame) -> Result<Value, Fault> {
        // SAFETY: the caller's contract.
        unsafe {
            match routine.native.get() {
                Some(entry) if stacker::remaining_stack() >= Some(self.room_needed(frame)) => {
                    self.run_native(entry, routine, frame)
                }
                _ => self.run_slowly(routine, frame).map(|mut result| result.take()),
            }
        }
    }

    /// # Safety
    /// As [`Self::run`].
    #[inline(never)]
    unsafe fn run_slowly(&mut self, routine: &Routine, frame: Frame) -> Result<Value, Fault> {
        // SAFETY: the caller's contract.
        self.with_room(frame, |this| unsafe {
            match this.image.jit.note_call(this.image, routine, || frame.first(routine.params)) {
                Some(entry) => this.run_native(entry, routine, frame),
                None => {
                    this.machine.interpreted_calls += 1;
                    interpreter::interpret(this.machine, this.image, frame, Position::new(routine, 0, frame))
                }
            }
        })
    }

    /// Interprets the rest of the function in `frame`, from a position in it or in a callee.
    ///
    /// # Safety
    /// The frames from `frame` up to the position's must be linked, and hold their live registers.
    pub(crate) unsafe fn resume(&mut self, frame: Frame, position: Position) -> Result<Value, Fault> {
        // SAFETY: the caller's contract.
        self.with_room(frame, |this| unsafe { interpreter::interpret(this.machine, this.image, frame, position) })
    }

    #[inline(always)]
    fn with_room<T>(&mut self, frame: Frame, work: impl FnOnce(&mut Self) -> T) -> T {
        stacker::maybe_grow(self.room_needed(frame), STACK_BYTES, || work(self))
    }

    /// Native code calls itself with no check of the thread's stack, so there must be room for every
    /// call that the depth limit still allows.
    #[inline(always)]
    fn room_needed(&self, frame: Frame) -> usize {
        let calls_left = if self.image.jit.is_on() { MAX_CALL_DEPTH - self.machine.stack.depth(frame) } else { 0 };
        RUST_BYTES + calls_left * NATIVE_BYTES_PER_UNIT
    }

    /// # Safety
    /// As [`Self::run`], and `entry` must be this routine's.
    #[inline(always)]
    pub(super) unsafe fn run_native(&mut self, entry: Entry, routine: &Routine, frame: Frame) -> Result<Value, Fault> {
        // SAFETY: the caller's contract, and that of `Entry`.
        unsafe {
            if entry(self.machine, frame, routine) {
                return Ok(frame.place(Reg(0)).take());
            }
        }
        Err(self.machine.fault.take().expect("native code that fails leaves a fault"))
    }

    /// A native that panics fails the script, not the shard. No panic may cross native code.
    #[inline(always)]
    pub(crate) fn call_native(&mut self, top: Frame, native: Native, arguments: &[Value]) -> Result<Value, Fault> {
        self.machine.top = top;
        // SAFETY: this is the image of the `Vm` that is borrowed, which is ours unless we are its guest.
        let image = unsafe { &*self.machine.image };
        // The result is moved word by word. Copied whole, as `catch_unwind` would, it waits for the native's stores.
        let (mut result, context) = (Value::NULL, &mut Context { machine: self.machine, image });
        let call = AssertUnwindSafe(|| native(context, arguments).map(|mut value| result.overwrite(value.take())));
        panic::catch_unwind(call).unwrap_or_else(|cause| Err(panicked(&*cause)))?;
        Ok(result.take())
    }

    /// Calls a native with registers that it only borrows.
    ///
    /// # Safety
    /// The list must be of the function that runs in `frame`, which ends at `top`.
    #[inline]
    pub(super) unsafe fn lend(&mut self, frame: Frame, top: Frame, native: Native, list: List) -> Result<Value, Fault> {
        // SAFETY: the caller's contract; and a native cannot reach this frame.
        unsafe { frame.lend(self.image.operands(list), |arguments| self.call_native(top, native, arguments)) }
    }

    /// The function that a function value names.
    pub fn named(&self, name: Symbol) -> Result<FunctionId, Fault> {
        self.image.functions.get(&name).copied().ok_or_else(|| fault!("there is no function `{name}`"))
    }
}

#[cold]
fn panicked(cause: &(dyn Any + Send)) -> Fault {
    let message = cause.downcast_ref::<&str>().copied().or(cause.downcast_ref::<String>().map(String::as_str));
    fault!("an internal error in Torus, please report it: {}", message.unwrap_or("a panic"))
}
