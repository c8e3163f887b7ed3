//! What a handler has to hand, all of it in machine registers.

use std::mem::{self, ManuallyDrop};

use super::{Position, Threaded, handlers};
use crate::bytecode::{List, Operand, Reg};
use crate::machine::Machine;
use crate::machine::frame::Frame;
use crate::machine::image::{Image, Routine};
use crate::{Context, Fault, Value};

/// A handler, whose body knows the machine as `$vm` and the frame as `$frame`.
macro_rules! handler {
    (|$vm:ident, $frame:ident| $pattern:pat => $body:expr) => {
        |instr, $frame, routine, machine, image| {
            // SAFETY: the module's contract; and the table gives each instruction to its own handler.
            unsafe {
                let $vm = super::running::Running::past(instr, $frame, routine, machine, image);
                #[allow(irrefutable_let_patterns)]
                let $pattern = (*instr).instr else { std::hint::unreachable_unchecked() };
                $body
            }
        }
    };
}

/// A handler whose body, which gives a `Result`, is a function of its own.
macro_rules! apart {
    (|$vm:ident, $frame:ident| $pattern:pat => $body:expr) => {{
        #[inline(never)]
        unsafe fn work(instr: *const super::Threaded, $frame: Frame, routine: *const Routine, machine: *mut Machine, image: *const Image) -> Result<(), Fault> {
            let $vm = super::running::Running::past(instr, $frame, routine, machine, image);
            #[allow(irrefutable_let_patterns)]
            let $pattern = (*instr).instr else { std::hint::unreachable_unchecked() };
            $body;
            Ok(())
        }
        handler!(|vm, frame| _ => vm.go_unless(work(vm.at.last(), frame, vm.at.routine, vm.machine, vm.image)))
    }};
}

pub(super) type Handler = unsafe fn(*const Threaded, Frame, *const Routine, *mut Machine, *const Image) -> Stop;

/// Why the handlers have gone back to their loop. The position is in the machine.
pub(super) enum Stop {
    Paused,
    /// The first function has left its result in its first slot.
    Returned,
    Failed,
    /// A call needs more than its usual case.
    Calling,
    /// A loop has spent its slice of steps.
    Looping,
}

#[derive(Clone, Copy)]
pub(super) struct Running {
    /// Just past the handler's instruction.
    pub(super) at: Position,
    pub(super) machine: *mut Machine,
    pub(super) image: *const Image,
    /// The machine holds a value to drop. Leaving that to another handler spares this one a stack frame.
    has_garbage: bool,
}

impl Running {
    #[inline(always)]
    pub(super) fn at(at: Position, machine: *mut Machine, image: *const Image) -> Self {
        Self { at, machine, image, has_garbage: false }
    }

    /// From a handler's arguments.
    #[inline(always)]
    pub(super) unsafe fn past(
        instr: *const Threaded,
        frame: Frame,
        routine: *const Routine,
        machine: *mut Machine,
        image: *const Image,
    ) -> Self {
        Self::at(Position { routine, next: instr.add(1), frame }, machine, image)
    }

    #[inline(always)]
    pub(super) unsafe fn dispatch(self) -> Stop {
        self.run((*self.at.next).handler, self.at.next)
    }

    /// Goes on to the next instruction.
    #[inline(always)]
    pub(super) unsafe fn go(self) -> Stop {
        if self.has_garbage {
            self.run(sweep, self.at.next)
        } else if cfg!(tail_calls) {
            self.dispatch()
        } else {
            self.stop(Stop::Paused)
        }
    }

    /// Counts the next instructions as done.
    #[inline(always)]
    pub(super) unsafe fn skipping(mut self, count: usize) -> Self {
        self.at.next = self.at.next.add(count);
        self
    }

    /// Leaves this instruction to its plain handler.
    #[inline(always)]
    pub(super) unsafe fn defer(self) -> Stop {
        self.defer_to(handlers::plain(&self.at.last().instr))
    }

    /// Leaves this instruction to another handler.
    #[inline(always)]
    pub(super) unsafe fn defer_to(self, handler: Handler) -> Stop {
        self.run(handler, self.at.next.sub(1))
    }

    #[inline(always)]
    unsafe fn run(self, handler: Handler, instr: *const Threaded) -> Stop {
        handler(instr, self.at.frame, self.at.routine, self.machine, self.image)
    }

    #[inline(always)]
    pub(super) unsafe fn stop(self, stop: Stop) -> Stop {
        (*self.machine).position = self.at;
        stop
    }

    #[inline(always)]
    pub(super) unsafe fn go_unless(self, outcome: Result<(), Fault>) -> Stop {
        match outcome {
            Ok(()) => self.go(),
            Err(fault) => {
                (&raw mut (*self.machine).fault).write(Some(fault));
                self.stop(Stop::Failed)
            }
        }
    }

    #[inline(always)]
    pub(super) unsafe fn context<'a>(self) -> Context<'a> {
        Context { machine: &mut *self.machine, image: &*self.image }
    }

    #[inline(always)]
    pub(super) unsafe fn operands<'a>(self, list: List) -> &'a [Operand] {
        std::slice::from_raw_parts((*self.image).operands.add(list.start as usize), list.len as usize)
    }

    /// Writes a result, and goes on.
    #[inline(always)]
    pub(super) unsafe fn give(mut self, dst: Reg, value: impl Into<Value>) -> Stop {
        let old = self.at.frame.get(dst).alias();
        self.at.frame.init(dst, value);
        if !old.let_go() {
            (&raw mut (*self.machine).garbage).write(ManuallyDrop::into_inner(old));
            self.has_garbage = true;
        }
        self.go()
    }

    /// As [`Self::give`], for a result whose type the JIT will want to know.
    #[inline(always)]
    pub(super) unsafe fn give_observed(self, dst: Reg, value: Value) -> Stop {
        self.at.last().seen.observe(value.tag());
        self.give(dst, value)
    }

    /// As [`Self::give`], to a register that never owns anything.
    #[inline(always)]
    pub(super) unsafe fn give_unboxed(self, dst: Reg, value: impl Into<Value>) -> Stop {
        self.at.frame.init(dst, value);
        self.go()
    }

    #[inline(always)]
    pub(super) unsafe fn jump_if(mut self, condition: bool, to: i32) -> Stop {
        if !condition {
            return self.go();
        }
        // A conditional move here would make the next dispatch wait for the operands.
        std::arch::asm!("", options(nomem, nostack, preserves_flags));
        self.at.next = self.at.next.offset(to as isize);
        self.go()
    }

    #[inline(always)]
    pub(super) unsafe fn loop_back(self, cost: u16, to: i32) -> Stop {
        let fuel = &mut (*self.machine).meter.fuel;
        *fuel -= i64::from(cost);
        if *fuel < 0 { self.stop(Stop::Looping) } else { self.jump_if(true, to) }
    }

    #[inline(always)]
    pub(super) unsafe fn call(mut self, callee: &Routine, arguments: List) -> Stop {
        let (machine, above) = (&mut *self.machine, self.at.frame.above(self.at.routine().stride));
        let (fuel, countdown) = (machine.meter.fuel - callee.cost, callee.countdown.get());
        if fuel < 0 || countdown == 0 || above.above(callee.stride) > machine.stack.end() {
            return self.stop(Stop::Calling);
        }
        machine.meter.fuel = fuel;
        machine.interpreted_calls += 1;
        callee.countdown.set(countdown - 1);
        self.at.frame.pass(self.operands(arguments), above);
        self.at.leave_link();
        self.at = Position::new(callee, 0, above);
        self.go()
    }

    /// Returns from a function whose registers own nothing any more.
    #[inline(always)]
    pub(super) unsafe fn leave(mut self, result: Value) -> Stop {
        let Some(caller) = self.at.caller() else {
            self.at.frame.init(Reg(0), result);
            return Stop::Returned;
        };
        self.at = caller;
        self.give_observed(caller.result_register(), result)
    }
}

#[inline(never)]
unsafe fn sweep(
    next: *const Threaded,
    frame: Frame,
    routine: *const Routine,
    machine: *mut Machine,
    image: *const Image,
) -> Stop {
    drop(mem::take(&mut (*machine).garbage));
    Running::at(Position { routine, next, frame }, machine, image).go()
}
