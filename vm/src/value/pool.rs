//! The memory of buffers. Scripts make and drop small ones so often that each thread keeps a few of
//! each size to hand, and it counts all that is in use.
#![allow(unsafe_code)]

use std::alloc::{self, Layout};
use std::cell::Cell;
use std::ptr::{self, NonNull};

/// Sizes are multiples of this.
const GRAIN: usize = 16;
const SIZES: usize = 65;
const KEPT: u32 = 32;

struct Pool {
    live_bytes: Cell<usize>,
    /// By size in grains. Each free block starts with the address of the next.
    free: [Cell<*mut u8>; SIZES],
    /// How many more blocks of each size may be kept. None may until [`Janitor`] is on duty.
    room: [Cell<u32>; SIZES],
}

/// Empties the pool as its thread ends. The pool itself has no `Drop`, so reaching it needs no check.
struct Janitor;

thread_local! {
    static POOL: Pool = const {
        Pool { live_bytes: Cell::new(0), free: [const { Cell::new(ptr::null_mut()) }; _], room: [const { Cell::new(0) }; _] }
    };
    static JANITOR: Janitor = {
        POOL.with(|pool| pool.room.iter().for_each(|room| room.set(KEPT)));
        Janitor
    };
}

/// How much memory the values of this thread hold.
pub fn live_bytes() -> usize {
    POOL.with(|pool| pool.live_bytes.get())
}

/// Lets this thread keep blocks from now on.
pub(crate) fn open() {
    let _ = JANITOR.try_with(|_| ());
}

/// Work that is done inside `LocalKey::with` is not always put in line.
#[inline(always)]
fn pool<'a>() -> &'a Pool {
    // SAFETY: the pool has no `Drop`, so it lasts as long as this thread, which a reference to it cannot leave.
    unsafe { &*POOL.with(ptr::from_ref) }
}

#[inline(always)]
fn layout(bytes: usize) -> Layout {
    Layout::from_size_align(bytes.next_multiple_of(GRAIN), align_of::<u64>()).expect("a value's size fits in memory")
}

/// `bytes` must not be zero.
#[inline(always)]
pub(super) fn allocate(bytes: usize) -> NonNull<u8> {
    let pool = pool();
    pool.live_bytes.update(|live| live + bytes);
    let size = bytes.div_ceil(GRAIN);
    let Some(block) = pool.free.get(size).and_then(|first| NonNull::new(first.get())) else {
        return allocate_new(bytes);
    };
    // SAFETY: a free block starts with the address of the next.
    pool.free[size].set(unsafe { block.cast().read() });
    pool.room[size].update(|room| room + 1);
    block
}

#[inline(never)]
fn allocate_new(bytes: usize) -> NonNull<u8> {
    // SAFETY: the size is not zero.
    NonNull::new(unsafe { alloc::alloc(layout(bytes)) }).unwrap_or_else(|| alloc::handle_alloc_error(layout(bytes)))
}

/// # Safety
/// The block must have come from here with this size, and is not used again.
#[inline(always)]
pub(super) unsafe fn free(block: NonNull<u8>, bytes: usize) {
    let pool = pool();
    pool.live_bytes.update(|live| live - bytes);
    let size = bytes.div_ceil(GRAIN);
    // SAFETY: the caller's contract.
    unsafe {
        let Some(room) = pool.room.get(size).filter(|room| room.get() > 0) else {
            return alloc::dealloc(block.as_ptr(), layout(bytes));
        };
        room.update(|room| room - 1);
        block.cast().write(pool.free[size].replace(block.as_ptr()));
    }
}

/// # Safety
/// As [`free`].
pub(super) unsafe fn resize(block: NonNull<u8>, bytes: usize, new_bytes: usize) -> NonNull<u8> {
    // SAFETY: the caller's contract; both blocks hold what is copied.
    unsafe {
        if bytes < SIZES * GRAIN {
            let moved = allocate(new_bytes);
            moved.copy_from_nonoverlapping(block, bytes.min(new_bytes));
            free(block, bytes);
            return moved;
        }
        POOL.with(|pool| pool.live_bytes.update(|live| live - bytes + new_bytes));
        let moved = alloc::realloc(block.as_ptr(), layout(bytes), layout(new_bytes).size());
        NonNull::new(moved).unwrap_or_else(|| alloc::handle_alloc_error(layout(new_bytes)))
    }
}

impl Drop for Janitor {
    fn drop(&mut self) {
        POOL.with(|pool| {
            for (size, (first, room)) in pool.free.iter().zip(&pool.room).enumerate() {
                room.set(0);
                while let Some(block) = NonNull::new(first.get()) {
                    // SAFETY: a free block has this size, and starts with the address of the next.
                    unsafe {
                        first.set(block.cast().read());
                        alloc::dealloc(block.as_ptr(), layout(size * GRAIN));
                    }
                }
            }
        });
    }
}
