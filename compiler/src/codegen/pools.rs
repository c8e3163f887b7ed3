//! The tables that all functions share. Each thing is stored once, in the order of first use.

use std::borrow::Borrow;
use std::hash::Hash;

use foldhash::HashMap;
use torus_vm::Value;
use torus_vm::bytecode::{Code, ConstantId, ImportId, List, NameId, Operand};

#[derive(Default)]
pub(super) struct Pools {
    constants: Pool<Vec<u8>>,
    /// Large constants by their address, so that a table that is named often is encoded once.
    large: HashMap<usize, (Value, ConstantId)>,
    names: Pool<String>,
    imports: Pool<String>,
    files: Pool<String>,
    operands: Vec<Operand>,
}

impl Pools {
    pub(super) fn constant(&mut self, value: &Value) -> ConstantId {
        const LARGE_BYTES: usize = 256;
        if let Some((_, id)) = value.address().and_then(|address| self.large.get(&address)) {
            return *id;
        }
        let mut bytes = Vec::new();
        value.encode(&mut bytes);
        let id = ConstantId(self.constants.add(&bytes[..]));
        if let Some(address) = value.address().filter(|_| bytes.len() > LARGE_BYTES) {
            self.large.insert(address, (value.clone(), id));
        }
        id
    }

    pub(super) fn name(&mut self, name: &str) -> NameId {
        NameId(self.names.add(name))
    }

    pub(super) fn import(&mut self, parts: &[&str]) -> ImportId {
        ImportId(self.imports.add(&*parts.concat().to_ascii_lowercase()))
    }

    pub(super) fn file(&mut self, name: &str) -> u32 {
        self.files.add(name)
    }

    pub(super) fn operands(&self) -> &[Operand] {
        &self.operands
    }

    pub(super) fn list(&mut self, operands: impl IntoIterator<Item = Operand>) -> List {
        let start = self.operands.len();
        self.operands.extend(operands);
        List { start: start as u32, len: (self.operands.len() - start) as u32 }
    }

    pub(super) fn finish(self) -> Code {
        let (constants, names) = (self.constants.finish(), self.names.finish());
        let (imports, files) = (self.imports.finish(), self.files.finish());
        Code { constants, names, imports, files, operands: self.operands, ..Code::default() }
    }
}

#[derive(Default)]
struct Pool<T>(HashMap<T, u32>);

impl<T: Hash + Eq> Pool<T> {
    fn add<B: Hash + Eq + ToOwned<Owned = T> + ?Sized>(&mut self, item: &B) -> u32
    where
        T: Borrow<B>,
    {
        let next = self.0.len() as u32;
        self.0.get(item).copied().unwrap_or_else(|| *self.0.entry(item.to_owned()).or_insert(next))
    }

    fn finish(self) -> Vec<T> {
        let mut items: Vec<_> = self.0.into_iter().collect();
        items.sort_unstable_by_key(|(_, position)| *position);
        items.into_iter().map(|(item, _)| item).collect()
    }
}
