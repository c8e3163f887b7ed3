//! Instructions as the interpreter runs them: each with its own handler, and room for what it learns.

use std::ptr;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU16};

use super::running::Handler;
use super::selection;
use crate::Operator;
use crate::bytecode::{Function, Instr, Reg};
use crate::tags::memo::Memo;
use crate::value::Tag;
use crate::value::keyed::Hint;

/// Only the machine's thread writes to it. The JIT's may read it late, which costs an exit at worst.
#[repr(C)]
pub(crate) struct Threaded {
    pub(super) handler: Handler,
    pub(crate) instr: Instr,
    /// The address of a tag's memo, or the reciprocal of a divisor.
    aid: u64,
    pub(crate) seen: Seen,
    /// Where its last key, and the one before, were found.
    pub(crate) hints: [Hint; 2],
    surprises: AtomicU8,
    /// The widest [`Dividends`] that it has had.
    dividends: AtomicU8,
}

/// What a division has been given to divide.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dividends {
    /// Nothing negative, or beyond 32 bits.
    Small,
    Natural,
    Any,
}

/// The tags of the values that an instruction has given, or that a parameter has held.
#[derive(Default)]
pub(crate) struct Seen(AtomicU16);

impl Seen {
    #[inline(always)]
    pub(crate) fn observe(&self, tag: Tag) {
        self.0.store(self.0.load(Relaxed) | 1 << tag as u8, Relaxed);
    }

    pub(crate) fn bits(&self) -> u16 {
        self.0.load(Relaxed)
    }
}

impl Threaded {
    /// A change may need its general case this often as things start, and still count as usual.
    const FORGIVEN: u8 = 4;

    /// `memo_at` gives the memo of an instruction that uses a tag, which must outlive the result.
    pub(crate) fn all(function: &Function, mut memo_at: impl FnMut(usize) -> Option<*const Memo>) -> Box<[Self]> {
        let thread = |(position, &instr): (usize, &Instr)| {
            let aid = match instr {
                Instr::DivIntImm { right: divisor @ 2.., .. } | Instr::RemIntImm { right: divisor @ 2.., .. } => {
                    u64::MAX / divisor as u64 + 1
                }
                _ => memo_at(position).map_or(0, |memo| memo.expose_provenance() as u64),
            };
            Self { aid, ..Self::new(selection::handler(&function.code[position..], &function.registers), instr) }
        };
        function.code.iter().enumerate().map(thread).collect()
    }

    /// Stands for a function's code until that is first needed.
    pub(crate) fn stand_in() -> &'static Self {
        static STAND_IN: Threaded = Threaded::new(super::handlers::THREAD, Instr::Return { src: Reg(0) });
        &STAND_IN
    }

    const fn new(handler: Handler, instr: Instr) -> Self {
        let (seen, hints) = (Seen(AtomicU16::new(0)), [const { Hint::new() }; _]);
        Self { handler, instr, aid: 0, seen, hints, surprises: AtomicU8::new(0), dividends: AtomicU8::new(0) }
    }

    /// # Safety
    /// The instruction must use a tag.
    #[inline(always)]
    pub(crate) unsafe fn memo(&self) -> &Memo {
        &*ptr::with_exposed_provenance(self.memo_address())
    }

    pub(crate) fn memo_address(&self) -> usize {
        self.aid as usize
    }

    #[inline(always)]
    pub(super) fn reciprocal(&self) -> u64 {
        self.aid
    }

    /// Only a division is noted, and that goes by the same test to divide quickly.
    #[inline(always)]
    pub(super) fn note_operand(&self, operator: Operator, left: i64) {
        if matches!(operator, Operator::Div | Operator::Rem) && u32::try_from(left).is_err() {
            let kind = if left < 0 { Dividends::Any } else { Dividends::Natural };
            self.dividends.store(self.dividends.load(Relaxed).max(kind as u8), Relaxed);
        }
    }

    pub(crate) fn dividends(&self) -> Dividends {
        [Dividends::Small, Dividends::Natural, Dividends::Any][usize::from(self.dividends.load(Relaxed))]
    }

    /// Notes that the instruction has needed its general case.
    #[inline(always)]
    pub(crate) fn note_surprise(&self) {
        let surprises = self.surprises.load(Relaxed);
        self.surprises.store(surprises + u8::from(surprises <= Self::FORGIVEN), Relaxed);
    }

    /// Notes that native code has been wrong to leave the general case out.
    pub(crate) fn distrust(&self) {
        self.surprises.store(u8::MAX, Relaxed);
    }

    pub(crate) fn is_distrusted(&self) -> bool {
        self.surprises.load(Relaxed) == u8::MAX
    }

    pub(crate) fn is_predictable(&self) -> bool {
        self.surprises.load(Relaxed) <= Self::FORGIVEN
    }
}
