//! Instructions as the interpreter runs them: each with its own handler, and room for what it learns.

use std::ptr;
use std::sync::atomic::AtomicU16;
use std::sync::atomic::Ordering::Relaxed;

use super::record::Record;
use super::running::Handler;
use super::selection;
use crate::bytecode::{Function, Instr, Reg};
use crate::tags::memo::Memo;
use crate::value::Tag;
use crate::value::hint::Hint;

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
    pub(crate) record: Record,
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
        Self { handler, instr, aid: 0, seen, hints, record: Record::new() }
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
}
