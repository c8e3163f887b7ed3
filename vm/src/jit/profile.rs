//! What the interpreter has seen: for each instruction and parameter, the tags of its values.

use std::sync::atomic::AtomicU16;
use std::sync::atomic::Ordering::Relaxed;

use super::fact::TagSet;
use crate::Value;
use crate::bytecode::{Code, Function, FunctionId};
use crate::value::Tag;

/// Only the machine's thread writes it. The worker may read it late, which costs an exit at worst.
pub(crate) struct Profile {
    /// For each function, its instructions and then its parameters.
    seen: Box<[Seen]>,
    starts: Box<[usize]>,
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
        Self { seen: (0..total).map(|_| Seen::default()).collect(), starts }
    }

    /// A function's places, and whatever follows them.
    pub(crate) fn of(&self, function: FunctionId) -> &[Seen] {
        &self.seen[self.starts[function.index()]..]
    }

    pub(super) fn observe_arguments(&self, function: &Function, id: FunctionId, arguments: &[Value]) {
        let params = &self.of(id)[function.code.len()..][..usize::from(function.params)];
        params.iter().zip(arguments).for_each(|(seen, argument)| seen.observe(argument.tag()));
    }
}
