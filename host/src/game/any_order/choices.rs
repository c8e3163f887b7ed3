//! Bytes, read as decisions. Once they run out, every decision is the first.

pub(super) struct Choices<'a>(&'a [u8]);

impl<'a> Choices<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    pub(super) fn word(&mut self) -> u16 {
        u16::from_le_bytes([self.byte(), self.byte()])
    }

    pub(super) fn below(&mut self, count: usize) -> usize {
        (if count > 256 { self.word().into() } else { usize::from(self.byte()) }) % count
    }

    pub(super) fn flag(&mut self) -> bool {
        self.below(2) == 1
    }

    /// Whether to do the unlikely thing.
    pub(super) fn rarely(&mut self) -> bool {
        self.below(8) == 7
    }

    pub(super) fn pick<T: Copy>(&mut self, among: &[T]) -> T {
        among[self.below(among.len())]
    }

    pub(super) fn pick_or<T: Copy>(&mut self, among: &[T], none: T) -> T {
        if among.is_empty() { none } else { self.pick(among) }
    }

    /// Mostly below `usual`, but any may come.
    pub(super) fn number(&mut self, usual: usize) -> u16 {
        if self.rarely() { self.word() } else { self.below(usual) as u16 }
    }

    pub(super) fn some<T>(&mut self, mut each: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.pick(&[1, 1, 0, 2, 3])).map(|_| each(self)).collect()
    }

    pub(super) fn text(&mut self) -> String {
        let length = self.below(12);
        let text = String::from_utf8_lossy(&Vec::from_iter((0..length).map(|_| self.byte()))).into_owned();
        text.repeat(if self.rarely() { 100 } else { 1 })
    }
}
