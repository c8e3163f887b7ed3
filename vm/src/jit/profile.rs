//! What the interpreter has seen: for each instruction and parameter, the tags of its values.

use std::sync::atomic::AtomicU16;
use std::sync::atomic::Ordering::Relaxed;

use foldhash::HashMap;
use parking_lot::Mutex;

use super::fact::TagSet;
use crate::Value;
use crate::bytecode::{Code, Function, FunctionId};
use crate::value::Tag;

/// Only the machine's thread writes it. The worker may read it late, which costs an exit at worst.
pub(crate) struct Profile {
    /// For each function, its instructions and then its parameters.
    seen: Box<[Seen]>,
    starts: Box<[usize]>,
    /// What each instruction that finds functions has found, by its address.
    targets: Mutex<HashMap<usize, Vec<Target>>>,
}

/// A function that was found, with the keys that it was found by.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Target {
    pub(crate) receiver: [u64; 2],
    pub(crate) name: [u64; 2],
    pub(crate) function: i64,
}

#[derive(Default)]
pub(crate) struct Seen(AtomicU16);

impl Seen {
    #[inline(always)]
    pub(crate) fn observe(&self, tag: Tag) {
        self.0.store(self.0.load(Relaxed) | 1 << tag as u8, Relaxed);
    }

    pub(super) fn tags(&self) -> TagSet {
        TagSet(self.0.load(Relaxed))
    }
}

impl Profile {
    pub(crate) fn new(code: &Code) -> Self {
        let mut total = 0;
        let sizes = code.functions.iter().map(|function| function.code.len() + usize::from(function.params));
        let starts = sizes
            .map(|size| {
                total += size;
                total - size
            })
            .collect();
        Self { seen: (0..total).map(|_| Seen::default()).collect(), starts, targets: Mutex::default() }
    }

    /// A function's places, and whatever follows them.
    pub(crate) fn of(&self, function: FunctionId) -> &[Seen] {
        &self.seen[self.starts[function.index()]..]
    }

    #[cold]
    pub(crate) fn observe_target(&self, site: usize, target: Target) {
        const KEPT_TARGETS: usize = 6;
        let mut targets = self.targets.lock();
        let targets = targets.entry(site).or_default();
        if targets.len() < KEPT_TARGETS && !targets.contains(&target) {
            targets.push(target);
        }
    }

    pub(super) fn targets(&self, site: usize) -> Vec<Target> {
        self.targets.lock().get(&site).cloned().unwrap_or_default()
    }

    pub(super) fn observe_arguments(&self, function: &Function, id: FunctionId, arguments: &[Value]) {
        let params = &self.of(id)[function.code.len()..][..usize::from(function.params)];
        params.iter().zip(arguments).for_each(|(seen, argument)| seen.observe(argument.tag()));
    }
}
