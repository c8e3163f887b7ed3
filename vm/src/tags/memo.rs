//! Where a tag was last found, so that scripts seldom have to ask the host.
//!
//! The memos that hold an address are on a list of the thread's, so that [`super::Tags`] can empty
//! them whenever slots move or come to be shared. An address here is therefore live whatever the
//! host does.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::ptr;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU64};

use super::TagScope;
use crate::bytecode::NameId;
use crate::{Handle, Value};

/// One way of using one tag.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Usage {
    pub(crate) scope: TagScope,
    pub(crate) name: NameId,
    pub(crate) writes: bool,
}

/// Its fields are atomic only so that the JIT's thread may know where it is.
#[repr(C)]
pub(crate) struct Memo {
    /// By the low bits of a handle, since one script often goes back and forth between a few objects.
    pub(crate) ways: [Way; WAYS],
    next: AtomicPtr<Memo>,
    is_listed: AtomicBool,
    pub(crate) usage: Usage,
}

#[derive(Default)]
#[repr(C)]
pub(crate) struct Way {
    /// While it is empty, a handle that belongs to another way.
    pub(crate) owner: AtomicU64,
    /// The tag's value.
    pub(crate) address: AtomicPtr<Value>,
}

pub(crate) const WAYS: usize = 4;

thread_local! {
    static FILLED: Cell<*mut Memo> = const { Cell::new(ptr::null_mut()) };
}

impl Memo {
    pub(crate) fn new(usage: Usage) -> Box<Self> {
        let (ways, next, is_listed) = Default::default();
        let memo = Box::new(Self { ways, next, is_listed, usage });
        memo.empty();
        memo
    }

    #[inline(always)]
    pub(crate) fn recall(&self, owner: Handle) -> Option<*mut Value> {
        let way = self.way(owner);
        (way.owner.load(Relaxed) == owner.0).then(|| way.address.load(Relaxed))
    }

    /// # Safety
    /// The memo must stay where it is until [`forget`] has been called on this thread.
    #[inline]
    pub(crate) unsafe fn remember(&self, owner: Handle, address: *mut Value) {
        if !self.is_listed.load(Relaxed) {
            self.is_listed.store(true, Relaxed);
            self.next.store(FILLED.replace(ptr::from_ref(self).cast_mut()), Relaxed);
        }
        self.way(owner).address.store(address, Relaxed);
        self.way(owner).owner.store(owner.0, Relaxed);
    }

    #[inline(always)]
    fn way(&self, owner: Handle) -> &Way {
        &self.ways[owner.0 as usize % WAYS]
    }

    #[inline(always)]
    fn empty(&self) {
        self.ways.iter().zip(1..).for_each(|(way, stranger)| way.owner.store(stranger, Relaxed));
        self.is_listed.store(false, Relaxed);
    }
}

#[inline(always)]
pub(crate) fn forget() {
    // SAFETY: the contract of `remember`.
    while let Some(memo) = unsafe { FILLED.get().as_ref() } {
        memo.empty();
        FILLED.set(memo.next.load(Relaxed));
    }
}

/// Does something that fills no memo, and gives its result unless it has made any be forgotten.
#[inline(always)]
pub(crate) fn undisturbed<T>(work: impl FnOnce() -> Option<T>) -> Option<T> {
    let before = FILLED.get();
    work().filter(|_| FILLED.get() == before)
}
