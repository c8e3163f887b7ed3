//! Where a tag was last found, so that scripts seldom have to ask the host.
//!
//! The memos that hold an address are on a list of the thread's, so that [`super::Tags`] can empty
//! them whenever slots move or come to be shared. An address here is therefore live whatever the
//! host does.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::ptr;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicPtr, AtomicU64};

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
    pub(crate) owner: AtomicU64,
    /// The tag's value.
    pub(crate) address: AtomicPtr<Value>,
    next: AtomicPtr<Memo>,
    /// What an empty memo points to, so that one comparison is safe even for a handle of [`NOBODY`].
    spare: [AtomicU64; 2],
    pub(crate) usage: Usage,
}

/// The owner of an empty memo.
const NOBODY: u64 = u64::MAX;

thread_local! {
    static FILLED: Cell<*mut Memo> = const { Cell::new(ptr::null_mut()) };
}

impl Memo {
    pub(crate) fn new(usage: Usage) -> Box<Self> {
        let (owner, address, next, spare) = Default::default();
        let memo = Box::new(Self { owner, address, next, spare, usage });
        memo.empty();
        memo
    }

    #[inline(always)]
    pub(crate) fn recall(&self, owner: Handle) -> Option<*mut Value> {
        (self.owner.load(Relaxed) == owner.0).then(|| self.address.load(Relaxed))
    }

    /// # Safety
    /// The memo must stay where it is until [`forget`] has been called on this thread.
    #[inline]
    pub(crate) unsafe fn remember(&self, owner: Handle, address: *mut Value) {
        if self.address.load(Relaxed) == self.spare() {
            self.next.store(FILLED.replace(ptr::from_ref(self).cast_mut()), Relaxed);
        }
        self.address.store(address, Relaxed);
        self.owner.store(owner.0, Relaxed);
    }

    #[inline(always)]
    fn empty(&self) {
        self.owner.store(NOBODY, Relaxed);
        self.address.store(self.spare(), Relaxed);
    }

    #[inline(always)]
    fn spare(&self) -> *mut Value {
        self.spare.as_ptr().cast_mut().cast()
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
