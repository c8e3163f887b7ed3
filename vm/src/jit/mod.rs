//! The native tier.

use crate::JitMode;
use crate::machine::Machine;
use crate::machine::image::{Entry, Image, Routine};

pub(crate) const NATIVE_BYTES_PER_UNIT: usize = 2048;

pub(crate) struct Jit;

impl Jit {
    pub(crate) fn new(_: JitMode, _: &Machine) -> Self {
        Self
    }

    pub(crate) fn first_countdown(_: JitMode) -> u32 {
        u32::MAX
    }

    pub(crate) fn is_on(&self) -> bool {
        false
    }

    pub(crate) fn wait_always(&mut self) {}

    pub(crate) fn compiled(&self, _: &Image) -> usize {
        0
    }

    pub(crate) fn note_call(&self, _: &Image, routine: &Routine) -> Option<Entry> {
        routine.countdown.get();
        routine.native.get()
    }

    pub(crate) fn note_loop(&self, _: &Image, _: &Routine, _: usize) -> Option<Entry> {
        None
    }
}
