//! The stack of registers that both tiers share.
//!
//! Every slot always holds a valid value, and those above the running frames own nothing. So a call
//! has nothing to clear, and a return releases only the registers that may own something.
//!
//! Frames are whole multiples of [`UNIT`], and the stack holds [`MAX_CALL_DEPTH`] of those. One
//! comparison thus guards both the memory and the depth of calls, alike on both tiers.
#![allow(unsafe_code)]

use std::alloc::{self, Layout};
use std::mem::MaybeUninit;
use std::ptr::{self, NonNull};

use crate::bytecode::{Mode, Operand, Reg};
use crate::{MAX_CALL_DEPTH, Value};

/// Slots in the smallest frame. Not a power of two, so that frames spread over the cache.
pub(crate) const UNIT: usize = 68;

/// The slots that a frame with this many registers takes. The last is for [`Frame::link`].
pub(crate) fn stride(registers: usize) -> usize {
    (registers + 1).next_multiple_of(UNIT)
}

pub(crate) struct Stack(NonNull<Value>);

impl Stack {
    const SLOTS: usize = UNIT * MAX_CALL_DEPTH;
    const LAYOUT: Layout = Layout::new::<[Value; Self::SLOTS + 1]>();

    pub(crate) fn new() -> Self {
        // SAFETY: the layout is not empty. Zero bits are null, and untouched pages cost nothing.
        let slots = unsafe { alloc::alloc_zeroed(Self::LAYOUT) };
        Self(NonNull::new(slots.cast()).unwrap_or_else(|| alloc::handle_alloc_error(Self::LAYOUT)))
    }

    #[inline(always)]
    pub(crate) fn bottom(&self) -> Frame {
        // Even the first frame has a link below it.
        Frame(self.0.as_ptr()).above(1)
    }

    #[inline(always)]
    pub(crate) fn end(&self) -> Frame {
        self.bottom().above(Self::SLOTS)
    }

    /// How many units lie below `frame`.
    #[inline]
    pub(crate) fn depth(&self, frame: Frame) -> usize {
        (frame.address() - self.bottom().address()) / (UNIT * size_of::<Value>())
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        // SAFETY: allocated in `new` with this layout; with nothing running, no slot owns anything.
        unsafe { alloc::dealloc(self.0.as_ptr().cast(), Self::LAYOUT) };
    }
}

/// A running function's registers.
///
/// # Safety
/// Its methods need a frame that lies inside the stack and a register of its function, which the
/// depth check and the verifier ensure. A reference must not be held while its register is written.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
#[repr(transparent)]
pub(crate) struct Frame(*mut Value);

#[expect(unsafe_op_in_unsafe_fn, reason = "every method has the one contract stated on the type")]
impl Frame {
    #[inline(always)]
    pub(crate) fn above(self, slots: usize) -> Self {
        Self(self.0.wrapping_add(slots))
    }

    #[inline(always)]
    pub(crate) fn below(self, slots: usize) -> Self {
        Self(self.0.wrapping_sub(slots))
    }

    #[inline(always)]
    pub(crate) fn address(self) -> usize {
        self.0.expose_provenance()
    }

    #[inline(always)]
    pub(crate) unsafe fn get<'a>(self, reg: Reg) -> &'a Value {
        &*self.0.add(reg.index())
    }

    #[inline(always)]
    pub(crate) unsafe fn first<'a>(self, registers: usize) -> &'a [Value] {
        std::slice::from_raw_parts(self.0, registers)
    }

    #[inline(always)]
    pub(crate) unsafe fn place<'a>(self, reg: Reg) -> &'a mut Value {
        &mut *self.0.add(reg.index())
    }

    #[inline(always)]
    pub(crate) unsafe fn int(self, reg: Reg) -> i64 {
        self.get(reg).bits() as i64
    }

    #[inline(always)]
    pub(crate) unsafe fn float(self, reg: Reg) -> f64 {
        f64::from_bits(self.get(reg).bits())
    }

    #[inline(always)]
    pub(crate) unsafe fn set(self, reg: Reg, value: impl Into<Value>) {
        *self.place(reg) = value.into();
    }

    /// Writes to a register that owns nothing.
    #[inline(always)]
    pub(crate) unsafe fn init(self, reg: Reg, value: impl Into<Value>) {
        ptr::write(self.0.add(reg.index()), value.into());
    }

    #[inline(always)]
    pub(crate) unsafe fn operand(self, operand: Operand) -> Value {
        if operand.mode == Mode::Move { self.place(operand.reg).take() } else { self.get(operand.reg).clone() }
    }

    /// Gives `work` some registers' values side by side. It must leave those registers alone.
    #[inline(always)]
    pub(crate) unsafe fn lend<T>(self, operands: &[Operand], work: impl FnOnce(&[Value]) -> T) -> T {
        let (mut few, many): ([_; 8], Vec<_>);
        let aliases = operands.iter().map(|operand| self.get(operand.reg).alias());
        few = [const { MaybeUninit::uninit() }; _];
        // Both wrappers are transparent.
        let first = if operands.len() <= few.len() {
            few.iter_mut().zip(aliases).for_each(|(slot, alias)| _ = slot.write(alias));
            few.as_ptr().cast()
        } else {
            many = aliases.collect();
            many.as_ptr().cast()
        };
        work(std::slice::from_raw_parts(first, operands.len()))
    }

    /// Puts arguments in the first registers of a new frame.
    #[inline(always)]
    pub(crate) unsafe fn pass(self, arguments: &[Operand], callee: Self) {
        for (param, argument) in arguments.iter().enumerate() {
            ptr::write(callee.0.add(param), self.operand(*argument));
        }
    }

    /// Releases what the registers own, as their function ends.
    #[inline(always)]
    pub(crate) unsafe fn release(self, registers: &[Reg]) {
        for &reg in registers {
            if self.get(reg).is_owning() {
                self.set(reg, Value::NULL);
            }
        }
    }

    /// The last slot of the frame below, where the interpreter notes how to return. The first
    /// word's low byte must stay zero, so that the slot still reads as null.
    #[inline(always)]
    pub(crate) unsafe fn link<'a>(self) -> &'a mut [usize; 2] {
        &mut *self.0.sub(1).cast()
    }
}
