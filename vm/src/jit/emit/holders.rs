//! The collections that a change goes through on the way to its entry.
//!
//! One that is shared is copied first. Where that has often been needed, as after `local next = grid;`, it is
//! done here, and the usual case goes on with the copy.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Value};

use super::Emitter;
use super::knowledge::{Effect, Known, Reach, Spot};
use super::layout::{EXTRA, REFERENCES, TAIL};
use super::registers::Words;
use super::stops::Often;
use super::updates::Change;
use crate::bytecode::{Action, Reg};
use crate::jit::fact::TagSet;
use crate::jit::runtime;
use crate::value::hint::Whereabouts;

/// Where a collection is kept.
#[derive(Clone, Copy)]
pub(super) enum Berth {
    Register(Reg),
    Entry(Spot),
}

impl Emitter<'_, '_, '_> {
    /// The collection that has the next key of a change, or that the change pushes to. `way` has the tables around it.
    pub(super) fn holder(&mut self, berth: Berth, way: &[Value], change: &Change, slow: Block) -> Words {
        let held = match berth {
            Berth::Register(reg) => self.words(reg),
            Berth::Entry(spot) => self.content(spot, TagSet::ANY),
        };
        let is_last = way.len() + 1 == change.keys.len();
        let kinds = match change.action {
            Action::Assign | Action::Apply(_) if is_last => self.last_kinds(held.tags, change),
            Action::Assign | Action::Apply(_) => TagSet::TABLE,
            _ => return held,
        };
        let fits = self.has_tag(held, kinds);
        self.require(fits, slow);
        self.known.narrow(held.head, kinds);
        let held = Words { tags: kinds, ..held };
        // Clearing a key that is missing would not copy the last table, so null is left to the general case.
        let copies = self.node().copies && !self.facts[change.source.reg].tags.overlaps(TagSet::NULL);
        if !copies {
            return held;
        }
        let key = self.words(change.keys[way.len()].reg);
        let is_keyed = key.tags != TagSet::INT || self.hint(change, way.len()).is_keyed();
        self.unshared(berth, held, way, key, is_keyed && kinds == TagSet::TABLE)
    }

    /// What the collection with a change's last key is likely to be, out of `tags`.
    fn last_kinds(&self, tags: TagSet, change: &Change) -> TagSet {
        let [key, source] = [change.keys[change.keys.len() - 1], change.source].map(|it| self.facts[it.reg].tags);
        let vector = match change.action {
            _ if key != TagSet::INT => return TagSet::TABLE,
            _ if source == TagSet::INT => TagSet::VEC_INT,
            Action::Assign if source.within(TagSet::STR) => TagSet::VEC_STR,
            _ => return TagSet::TABLE,
        };
        let possible = tags & (vector | TagSet::TABLE);
        match self.node().hints[0] {
            _ if possible == TagSet::NONE => TagSet::TABLE,
            _ if possible.only().is_some() || vector == TagSet::VEC_STR || !self.is_bold() => possible,
            Whereabouts::InVector => vector,
            Whereabouts::Unknown => TagSet::TABLE,
            _ => possible,
        }
    }

    /// Where the interpreter has found the key at this position of a change.
    pub(super) fn hint(&self, change: &Change, position: usize) -> Whereabouts {
        self.node().hints[(change.keys.len() - 1 - position) % 2]
    }

    /// Copies a collection if it is shared, and has the key. That shares its entries, but none of them is known to be
    /// unshared: that is learnt from the outside in, and all of it is forgotten whenever anything is shared.
    pub(super) fn unshared(&mut self, berth: Berth, held: Words, way: &[Value], key: Words, is_keyed: bool) -> Words {
        if self.known.has(Known::Unshared(held.tail)) {
            return held;
        }
        let (shared, (done, [tail])) = (self.cold_block(), self.meeting());
        self.require_sole(held.tail, shared);
        if is_keyed {
            let (pairs, keyed) = (self.read(held.tail, EXTRA), self.b.create_block());
            self.when(pairs, keyed, |this| this.require_sole(pairs, shared));
        }
        self.goto(done, &[held.tail]);
        self.fill(shared, |this| {
            let address = match berth {
                Berth::Register(reg) => this.slot_address(this.unit.slot(reg)),
                Berth::Entry(spot) => spot.address,
            };
            this.tell(Often::Rarely, Effect::None, runtime::unshare as *const (), &[address, key.head, key.tail]);
            // The pairs may have been copied alone.
            this.known.forget_table(held.tail);
            let copy = this.read(address, TAIL);
            this.goto(done, &[copy]);
        });
        self.open(done);
        let own = Words { tail, ..held };
        match berth {
            Berth::Register(reg) => self.define(reg, own),
            Berth::Entry(spot) => {
                let reach = Reach { key: spot.key, spared: self.spared_tables(&way[..way.len().saturating_sub(1)]) };
                self.known.store(spot, &reach, held.tags, own);
                self.rounds.copied.extend(self.is_reached.then_some((spot, reach)));
            }
        }
        own
    }

    /// As [`Self::require_unshared`], but nothing is learnt from it.
    pub(super) fn require_sole(&mut self, buffer: Value, otherwise: Block) {
        let references = self.read(buffer, REFERENCES);
        let is_sole = self.is(references, IntCC::Equal, 1);
        self.require(is_sole, otherwise);
    }

    /// The tables that a change leaves alone: those on its way, and those of the other registers. What it
    /// changes is unshared, and so none of them.
    pub(super) fn spared_tables(&mut self, way: &[Value]) -> Vec<Value> {
        let place = self.unit.touched(self.node()).place;
        let is_table = |reg: &_| self.liveness.is_live(self.index, *reg) && self.facts[*reg].tags == TagSet::TABLE;
        let held: Vec<_> = self.unit.all_registers().filter(|reg| Some(*reg) != place).filter(is_table).collect();
        held.into_iter().map(|reg| self.words(reg).tail).chain(way.iter().copied()).collect()
    }
}
