//! Places in running functions, and the links between their frames.

use std::ptr;

use super::Threaded;
use crate::Value;
use crate::bytecode::{Instr, Reg};
use crate::machine::frame::Frame;
use crate::machine::image::Routine;

#[derive(Clone, Copy)]
pub(crate) struct Position {
    pub(super) routine: *const Routine,
    /// The instruction that runs next.
    pub(super) next: *const Threaded,
    pub(crate) frame: Frame,
}

impl Position {
    pub(crate) fn nowhere(frame: Frame) -> Self {
        Self { routine: ptr::null(), next: ptr::null(), frame }
    }

    #[inline(always)]
    pub(crate) fn new(routine: &Routine, position: usize, frame: Frame) -> Self {
        Self { routine, next: routine.code.get().wrapping_add(position), frame }
    }

    /// Links the frames of a position and of the calls that it is within, and gives the position.
    pub(crate) unsafe fn nest(mut chain: impl Iterator<Item = Self>) -> Self {
        let innermost = chain.next().expect("a chain starts with its instruction");
        chain.for_each(|call| Self { next: call.next.add(1), ..call }.leave_link());
        innermost
    }

    #[inline(always)]
    pub(super) unsafe fn routine<'a>(self) -> &'a Routine {
        &*self.routine
    }

    #[inline(always)]
    pub(super) unsafe fn index(self) -> usize {
        self.next.offset_from_unsigned(self.routine().code.get())
    }

    /// The instruction before this position.
    #[inline(always)]
    pub(super) unsafe fn last<'a>(self) -> &'a Threaded {
        &*self.next.sub(1)
    }

    /// The instruction that is so many past this position.
    #[inline(always)]
    pub(super) unsafe fn ahead<'a>(self, count: usize) -> &'a Threaded {
        &*self.next.add(count)
    }

    /// Notes, for the callee above this frame, that it returns here. An address leaves room for a
    /// zero byte below it, as [`Frame::link`] needs.
    #[inline(always)]
    pub(super) unsafe fn leave_link(self) {
        *self.frame.above(self.routine().stride).link() =
            [self.routine.expose_provenance() << 8, self.next.expose_provenance()];
    }

    /// Notes that the function in `frame` returns to Rust.
    pub(super) unsafe fn mark_first(frame: Frame) {
        *frame.link() = [0; 2];
    }

    /// Where this function returns to, unless that is Rust.
    #[inline(always)]
    pub(super) unsafe fn caller(self) -> Option<Self> {
        let [routine, next] = *self.frame.link();
        let routine = ptr::with_exposed_provenance::<Routine>(routine >> 8).as_ref()?;
        Some(Self { routine, next: ptr::with_exposed_provenance(next), frame: self.frame.below(routine.stride) })
    }

    /// Where the call that is just before this position puts its result.
    #[inline(always)]
    pub(super) unsafe fn result_register(self) -> Reg {
        let (Instr::Call { dst, .. } | Instr::CallFound { dst, .. }) = self.last().instr else {
            std::hint::unreachable_unchecked()
        };
        dst
    }

    /// Finishes that call.
    #[inline(always)]
    pub(super) unsafe fn take_result(self, result: Value) -> Self {
        self.last().seen.observe(result.tag());
        self.frame.set(self.result_register(), result);
        self
    }
}
