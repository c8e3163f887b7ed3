//! Where the tags of the last few owners are, so that most uses of a tag need not ask the host.
#![allow(unsafe_code)]

use std::ptr;

use super::Host;
use crate::{Fault, Handle, TagScope, Tags};

/// Lines for each scope. An owner's line is the low bits of [`spread`].
pub(crate) const WAYS: usize = 4;

/// The addresses hold until the host is next borrowed mutably, which must [`Self::forget`] them.
#[repr(C)]
pub(crate) struct TagCache {
    pub(crate) lines: [[Line; WAYS]; TagScope::ALL.len()],
    pub(crate) epoch: u64,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Line {
    pub(crate) owner: u64,
    pub(crate) tags: *mut Tags,
    /// The epochs in which it was filled for reading, and for writing.
    pub(crate) readable: u64,
    pub(crate) writable: u64,
}

/// Hosts may keep an object's number in either half of its handle.
#[inline(always)]
fn spread(owner: Handle) -> usize {
    (owner.0 ^ owner.0 >> 32) as usize
}

impl TagCache {
    pub(super) const EMPTY: Self =
        Self { lines: [[Line { owner: 0, tags: ptr::null_mut(), readable: 0, writable: 0 }; _]; _], epoch: 1 };

    #[inline(always)]
    pub(super) fn forget(&mut self) {
        self.epoch += 1;
    }

    #[inline]
    pub(super) fn read<'a>(&mut self, host: &'a dyn Host, scope: TagScope, owner: Handle) -> Result<&'a Tags, Fault> {
        let line = &mut self.lines[scope as usize][spread(owner) % WAYS];
        if (line.owner, line.readable) != (owner.0, self.epoch) {
            let tags = ptr::from_ref(host.tags(scope, owner)?).cast_mut();
            *line = Line { owner: owner.0, tags, readable: self.epoch, writable: 0 };
        }
        // SAFETY: the host lent this, and has not been borrowed mutably since.
        Ok(unsafe { &*line.tags })
    }

    #[inline]
    pub(super) fn write<'a>(
        &mut self,
        host: &'a mut dyn Host,
        scope: TagScope,
        owner: Handle,
    ) -> Result<&'a mut Tags, Fault> {
        let line = &mut self.lines[scope as usize][spread(owner) % WAYS];
        if (line.owner, line.writable) != (owner.0, self.epoch) {
            self.epoch += 1;
            let tags = ptr::from_mut(host.tags_mut(scope, owner)?);
            *line = Line { owner: owner.0, tags, readable: self.epoch, writable: self.epoch };
        }
        // SAFETY: as in `read`, and it was lent for writing.
        Ok(unsafe { &mut *line.tags })
    }
}
