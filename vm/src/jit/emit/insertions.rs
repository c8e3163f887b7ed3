//! Changes that often add or remove a key.
//!
//! Rust is given the innermost table alone, so what is known of the way to it, and of other tables, still holds.

use cranelift_codegen::ir::{Block, Value};

use super::Emitter;
use super::knowledge::{Effect, Part};
use super::tables::Search;
use super::updates::Change;
use crate::Operator;
use crate::bytecode::{Action, Reg};
use crate::jit::fact::TagSet;
use crate::jit::{Boldness, runtime};

impl Emitter<'_, '_, '_> {
    /// Whether a change's last key is one for the keyed part: no int, or an int that has been looked for there.
    fn is_named(&self, key: Reg) -> bool {
        self.facts[key].tags != TagSet::INT || self.node().hints[0].is_keyed()
    }

    /// Whether the last key may well be added or removed, and a new entry would be the source itself.
    pub(super) fn comes_and_goes(&self, Change { action, keys, source }: &Change) -> bool {
        let source = self.facts[source.reg].tags;
        let is_named = keys.last().is_some_and(|key| self.is_named(key.reg));
        let stores = *action == Action::Assign || *action == Action::Apply(Operator::Add) && source == TagSet::INT;
        is_named && stores && (!self.is_bold() || source == TagSet::NULL)
    }

    /// Whether a change's general case may be left to the interpreter.
    pub(super) fn dares(&self, change: &Change) -> bool {
        let has_excuse = self.comes_and_goes(change) && self.node().is_routine;
        self.is_bold() || self.analysis.boldness == Boldness::Paths && has_excuse
    }

    /// Changes the entry of `table` under the last key, if it has one to keep, and else stores the source there.
    pub(super) fn change_or_store(&mut self, table: Value, way: &[Value], change: &Change, slow: Block) {
        let (key, source) = (change.keys[change.keys.len() - 1].reg, self.words(change.source.reg));
        let [cleared, missing, done] = [(); _].map(|()| self.b.create_block());
        self.require_unshared(table, slow);
        self.require_depth(source, &[way, &[table]].concat(), slow);
        let is_there = self.has_tag(source, TagSet::ANY.without(TagSet::NULL));
        self.require(is_there, cleared);
        let spot = self.locate(Search { table, key, hint: self.node().hints[0].loosely(), missing, changes: false });
        if let Part::Within(buffer) = spot.part {
            self.require_unshared(buffer, slow);
        }
        self.change_at(spot, way, change, slow);
        self.goto(done, &[]);
        for (block, store) in [(missing, runtime::add_key as *const ()), (cleared, runtime::set_key as _)] {
            self.fill(block, |this| {
                let (key, others) = (this.words(key), this.spared_tables(way));
                let effect = if source.tags.overlaps(TagSet::ARRAY) { Effect::Shares } else { Effect::None };
                let arguments = [table, key.head, key.tail, source.head, source.tail];
                this.ask_metered(effect, store, &arguments);
                this.known.rearrange(&others);
                this.goto(done, &[]);
            });
        }
        self.open(done);
    }
}
