//! The interpreter.
//!
//! Each instruction has a handler, which does its usual case and jumps to the next one's. Whatever
//! is rare goes back to the loop here, so the handlers stay small.
//!
//! # Safety
//! Everything here works on frames that are in use and fit their routines. The rest follows from the
//! verifier: registers, jumps and indexes are all in range.
#![allow(unsafe_code)]
#![expect(unsafe_op_in_unsafe_fn, reason = "nearly every line relies on the one contract above")]

#[macro_use]
mod running;

mod handlers;
mod position;
mod record;
mod selection;
mod special;
mod threaded;

pub(crate) use position::Position;
pub(crate) use record::Dividends;
pub(crate) use threaded::{Seen, Threaded};

use self::running::{Running, Stop};
use super::image::{Image, Routine};
use super::{Context, Machine, too_deep};
use crate::bytecode::{Instr, Reg};
use crate::machine::frame::Frame;
use crate::{Fault, Value};

/// Runs from `at` until the function in `first` returns. The frames in between must be linked.
pub(super) unsafe fn interpret(
    machine: &mut Machine,
    image: &Image,
    first: Frame,
    mut at: Position,
) -> Result<Value, Fault> {
    Position::mark_first(first);
    loop {
        let stop = Running::at(at, machine, image).dispatch();
        at = machine.position;
        let mut context = Context { machine, image };
        let outcome = match stop {
            Stop::Paused => continue,
            Stop::Returned => return Ok(first.place(Reg(0)).take()),
            Stop::Failed => Err(context.machine.fault.take().expect("a handler that fails leaves a fault")),
            Stop::Calling => context.call_slowly(at),
            Stop::Looping => match context.end_slice(at) {
                Ok(Round::Interpreted(next)) => Ok(next),
                Ok(Round::Finished(result)) => match at.caller() {
                    Some(caller) => Ok(caller.take_result(result)),
                    None => return Ok(result),
                },
                Ok(Round::Failed(fault)) => return Err(unwind(image, fault, at.caller())),
                Err(fault) => Err(fault),
            },
        };
        at = outcome.map_err(|fault| unwind(image, fault, Some(at)))?;
    }
}

/// How a loop goes on once its slice of steps is spent.
enum Round {
    Interpreted(Position),
    /// Native code has run the function to its end, and left its frame.
    Finished(Value),
    Failed(Fault),
}

impl Context<'_> {
    /// `at` is just past the jump back.
    unsafe fn end_slice(&mut self, at: Position) -> Result<Round, Fault> {
        self.meter().refuel()?;
        let routine = at.routine();
        let head = at.last().instr.target(at.index() - 1).unwrap_or_default();
        let Some(takeover) = self.image.jit.note_loop(self.image, routine, head, at.frame) else {
            return Ok(Round::Interpreted(Position::new(routine, head, at.frame)));
        };
        Ok(match (takeover.entry)(self.machine, at.frame, routine) {
            true => Round::Finished(at.frame.place(Reg(0)).take()),
            // With no fault, the code has exited.
            false => self.machine.fault.take().map_or(Round::Interpreted(self.machine.position), Round::Failed),
        })
    }

    /// A call that meets a limit, or whose callee is hot. `at` is just past it.
    unsafe fn call_slowly(&mut self, at: Position) -> Result<Position, Fault> {
        let (function, arguments) = match at.last().instr {
            Instr::Call { function, arguments, .. } => (function.index(), arguments),
            Instr::CallFound { function, arguments, .. } => (at.frame.int(function) as usize, arguments),
            _ => unreachable!("only calls stop for this"),
        };
        let (callee, above): (&Routine, _) = (&self.image.routines[function], at.frame.above(at.routine().stride));
        if above.above(callee.stride) > self.machine.stack.end() {
            return Err(too_deep());
        }
        self.meter().charge(callee.cost as usize)?;
        at.frame.pass(self.image.operands(arguments), above);
        if let Some(entry) = self.image.jit.note_call(self.image, callee, || above.first(callee.params)) {
            return Ok(at.take_result(self.run_native(entry, callee, above)?));
        }
        self.machine.interpreted_calls += 1;
        at.leave_link();
        Ok(Position::new(callee, 0, above))
    }
}

/// Leaves every frame from a position's down to the first.
#[cold]
unsafe fn unwind(image: &Image, mut fault: Fault, from: Option<Position>) -> Fault {
    for at in std::iter::successors(from, |at| at.caller()) {
        image.trace(&mut fault, at.routine().id, at.index() - 1);
        at.frame.release(&at.routine().owning);
    }
    fault
}
