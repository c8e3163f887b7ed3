//! The changes that lead from one moment of the world to a later one.

use std::ops::Range;

use crate::Table;

/// A batch grows page by page, so that adding to a large one never copies it.
const PAGE_BYTES: usize = 64 << 10;
const PAGE_CHANGES: usize = 2048;

/// Changes that are saved together or not at all. Of two changes to one record the later wins.
#[derive(Default)]
pub struct Batch {
    pages: Vec<Page>,
}

#[derive(Default)]
struct Page {
    /// A range of `bytes`, or none for a deletion.
    changes: Vec<(Table, u64, Option<Range<usize>>)>,
    bytes: Vec<u8>,
}

impl Batch {
    /// Adds or replaces a record. `append` adds its bytes to those that it is given.
    pub fn put(&mut self, table: Table, id: u64, append: impl FnOnce(&mut Vec<u8>)) {
        let page = self.open_page();
        let start = page.bytes.len();
        append(&mut page.bytes);
        page.changes.push((table, id, Some(start..page.bytes.len())));
    }

    /// Removes a record, if there is one.
    pub fn delete(&mut self, table: Table, id: u64) {
        self.open_page().changes.push((table, id, None));
    }

    pub fn is_empty(&self) -> bool {
        self.pages.is_empty()
    }

    /// How many changes it holds.
    pub fn len(&self) -> usize {
        self.pages.iter().map(|page| page.changes.len()).sum()
    }

    pub(crate) fn changes(&self) -> impl Iterator<Item = (Table, u64, Option<&[u8]>)> {
        self.pages.iter().flat_map(|Page { changes, bytes }| {
            changes.iter().map(|(table, id, range)| (*table, *id, range.clone().map(|range| &bytes[range])))
        })
    }

    fn open_page(&mut self) -> &mut Page {
        let is_full = |page: &Page| page.bytes.len() >= PAGE_BYTES || page.changes.len() >= PAGE_CHANGES;
        if self.pages.last().is_none_or(is_full) {
            self.pages.push(Page::default());
        }
        let last = self.pages.len() - 1;
        &mut self.pages[last]
    }
}
