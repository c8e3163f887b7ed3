//! Changing entries where they stand. The usual case finds every buffer on the way unshared, and
//! changes nothing until it is sure to succeed.

use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::Emitter;
use super::holders::Berth;
use super::knowledge::{Effect, Key, Known, Reach, Spot};
use super::layout::{INT_BYTES, TAIL, VALUE_BYTES, VECTOR_ITEMS};
use super::registers::{Ownership, Words};
use super::stops::Often;
use super::tables::Search;
use crate::Operator;
use crate::bytecode::{Action, IntOperand, List, Mode, Operand, Reg};
use crate::jit::fact::TagSet;
use crate::jit::ranges::Range;
use crate::jit::runtime;
use crate::value::Tag;

/// No two of these make a table when they are joined.
const JOINABLE: TagSet = TagSet::of(&[Tag::ShortStr, Tag::LongStr, Tag::VecInt, Tag::VecStr]);

/// An update's keys and its source.
pub(super) struct Change {
    pub(super) action: Action,
    pub(super) keys: Vec<Operand>,
    pub(super) source: Operand,
}

impl Emitter<'_, '_, '_> {
    pub(super) fn store_int(&mut self, place: Reg, index: Reg, src: Reg) {
        let [key, source] = [index, src].map(|reg| Operand { reg, mode: Mode::Copy });
        self.change_ints(place, &Change { action: Action::Assign, keys: vec![key], source });
    }

    /// Changes an entry of a `vector<int>` by an int. The vector is known to be unshared afterwards.
    fn change_ints(&mut self, place: Reg, change: &Change) {
        let (held, position, failed) = (self.words(place), self.int(change.keys[0].reg), self.cold_block());
        let key = self.plain(Tag::Int, position);
        let vector = self.unshared(Berth::Register(place), held, &[], key, false).tail;
        let address = self.inside(vector, position, INT_BYTES, failed);
        if !self.known.has(Known::Unshared(vector)) {
            self.known.learn(Known::Unshared(vector));
        }
        let old = self.read(address, VECTOR_ITEMS);
        let new = self.changed_int(old, change, failed);
        self.write(address, VECTOR_ITEMS, new);
        self.aside(failed, Self::fail_generally);
    }

    pub(super) fn store(&mut self, place: Reg, key: Reg, src: Reg) {
        let [key, source] = [key, src].map(|reg| Operand { reg, mode: Mode::Copy });
        self.change_register(place, &Change { action: Action::Assign, keys: vec![key], source });
    }

    pub(super) fn update(&mut self, action: Action, place: Reg, operands: List) {
        let change = self.change(action, self.unit.operands(operands));
        self.change_register(place, &change);
    }

    pub(super) fn change(&self, action: Action, operands: impl Iterator<Item = Operand>) -> Change {
        let mut keys: Vec<_> = operands.collect();
        let source = keys.pop().expect("the verifier has seen the source");
        Change { action, keys, source }
    }

    fn change_register(&mut self, place: Reg, change: &Change) {
        let is_whole = change.keys.is_empty() && change.action != Action::Push;
        if is_whole || change.source.reg == place || !self.has_usual_case(change) {
            return self.always_general();
        }
        if self.analysis.changes_ints(self.node(), &self.facts) {
            return self.change_ints(place, change);
        }
        self.usually_or_exit(self.dares(change), Often::Usually, |this, slow| {
            this.change_within(Berth::Register(place), change, slow)
        });
    }

    pub(super) fn has_usual_case(&self, change @ Change { action, keys, source }: &Change) -> bool {
        use Operator::*;
        let is_plain = |key: &Operand| key.mode == Mode::Copy && self.is_key(key.reg);
        let source = self.facts[source.reg].tags;
        keys.len() <= 3
            && keys.iter().all(is_plain)
            && match action {
                Action::Assign | Action::Push => source != TagSet::NULL || self.comes_and_goes(change),
                Action::Insert | Action::Remove => {
                    keys.last().is_some_and(|key| self.facts[key.reg].tags == TagSet::INT)
                }
                Action::Apply(Add | Concat) if source.within(JOINABLE) => true,
                Action::Apply(Add | Sub | Mul) => source == TagSet::INT || source == TagSet::FLOAT,
                Action::Apply(Or | And | Xor) => source == TagSet::INT,
                _ => false,
            }
    }

    /// Makes a change inside the collection in `berth`: it has keys, or else pushes.
    pub(super) fn change_within(&mut self, berth: Berth, change: &Change, slow: Block) {
        let (source, mut way) = (self.words(change.source.reg), Vec::new());
        let (mut holder, leading) =
            (self.holder(berth, &way, change, slow), change.keys.len() - usize::from(change.action != Action::Push));
        for position in 0..leading {
            let spot = self.locate_key(holder, change, position, slow);
            way.push(holder.tail);
            holder = self.holder(Berth::Entry(spot), &way, change, slow);
        }
        match (change.action, change.keys.get(leading).map(|key| self.int(key.reg))) {
            (Action::Remove, Some(position)) => self.remove(holder, position, slow),
            (Action::Insert | Action::Push, position) => self.insert(holder, position, source, &way, slow),
            _ => self.change_entry(holder, &way, change, slow),
        }
        self.give_up(change.source);
    }

    /// Changes the entry of `holder` that is under the last key. `way` has the tables around it.
    fn change_entry(&mut self, holder: Words, way: &[Value], change: &Change, slow: Block) {
        let (last, done) = (change.keys.len() - 1, self.b.create_block());
        if let kind @ (TagSet::VEC_INT | TagSet::VEC_STR) = holder.tags.without(TagSet::TABLE) {
            self.change_vector(holder, kind, change, slow, done);
        }
        if !holder.tags.overlaps(TagSet::TABLE) {
            self.goto(slow, &[]);
            return self.open(done);
        } else if self.comes_and_goes(change) {
            self.require_table(holder, slow);
            self.change_or_store(holder.tail, way, change, slow);
        } else {
            let (spot, source) = (self.locate_key(holder, change, last, slow), self.words(change.source.reg));
            // Null removes a key.
            let is_there = self.has_tag(source, TagSet::ANY.without(TagSet::NULL));
            self.require(is_there, slow);
            self.require_depth(source, &[way, &[holder.tail]].concat(), slow);
            self.change_at(spot, way, change, slow);
        }
        self.goto(done, &[]);
        self.open(done);
    }

    /// Where the key at this position of a change is in `holder`.
    fn locate_key(&mut self, holder: Words, change: &Change, position: usize, slow: Block) -> Spot {
        self.require_table(holder, slow);
        let (key, hint) = (change.keys[position].reg, self.hint(change, position));
        self.locate(Search { table: holder.tail, key, hint, missing: slow, changes: true })
    }

    fn require_table(&mut self, holder: Words, otherwise: Block) {
        let is_table = self.has_tag(holder, TagSet::TABLE);
        self.require(is_table, otherwise);
        self.known.narrow(holder.head, TagSet::TABLE);
    }

    /// Goes to `done` if the holder is a vector of this kind, which the source fits.
    fn change_vector(&mut self, holder: Words, kind: TagSet, change: &Change, slow: Block, done: Block) {
        let key = change.keys[change.keys.len() - 1].reg;
        let (is_vector, block) = (self.has_tag(holder, kind), self.b.create_block());
        self.divert(is_vector, block, |this| {
            this.require_unshared(holder.tail, slow);
            let position = this.int(key);
            let item = this.inside(holder.tail, position, if kind == TagSet::VEC_INT { 8 } else { VALUE_BYTES }, slow);
            let address = this.b.ins().iadd_imm_s(item, i64::from(VECTOR_ITEMS));
            if kind == TagSet::VEC_INT {
                let old = this.read(address, 0);
                let new = this.changed_int(old, change, slow);
                this.write(address, 0, new);
            } else {
                let (old, source) = (this.read_words(address, 0), this.words(change.source.reg));
                this.replace(address, Words { tags: TagSet::STR, ..old }, source);
            }
            this.goto(done, &[]);
        });
    }

    /// Assigns to an entry or a tag, or applies an operator to it. `way` has the tables around the entry's own.
    pub(super) fn change_at(&mut self, spot: Spot, way: &[Value], change: &Change, slow: Block) {
        let source = self.words(change.source.reg);
        let old = self.content(spot, source.tags);
        let reach = &Reach { key: spot.key, spared: self.spared_tables(way) };
        self.rounds.stored.extend(self.is_reached.then(|| reach.clone()));
        let Action::Apply(operator) = change.action else {
            self.replace(spot.address, old, source);
            return self.known.store(spot, reach, old.tags, source);
        };
        if !source.tags.within(TagSet::INT | TagSet::FLOAT) {
            return self.join_at(spot, operator, [old, source], slow);
        }
        let done = self.b.create_block();
        let give = |this: &mut Self, was: TagSet, tag: Tag, tail: Value| {
            let new = this.plain(tag, tail);
            if was != new.tags {
                this.write(spot.address, 0, new.head);
            }
            this.write(spot.address, TAIL, tail);
            this.known.store(spot, reach, was, new);
            this.goto(done, &[]);
        };
        if source.tags == TagSet::INT {
            // A tag that is not set counts as 0. No entry is null but in an array, where that is rare.
            let counts = if matches!(spot.key, Key::Tag(..)) { TagSet::INT | TagSet::NULL } else { TagSet::INT };
            let (is_int, other) = (self.has_tag(old, counts), self.cold_block());
            // A path for floats would leave nothing known where the two meet.
            self.require(is_int, if self.is_bold() { slow } else { other });
            let new = self.changed_int(old.tail, change, slow);
            give(self, counts & old.tags, Tag::Int, new);
            self.open(other);
            if operator == Operator::Add || operator == Operator::Sub && self.immediate(source.tail) == Some(1) {
                let (is_list, list) = (self.has_tag(old, TagSet::VEC_INT), self.b.create_block());
                self.divert(is_list, list, |this| {
                    let list = Words { tags: TagSet::VEC_INT, ..old };
                    if operator == Operator::Add {
                        this.insert(list, None, source, &[], slow)
                    } else {
                        this.pop(list, slow)
                    }
                    this.goto(done, &[]);
                });
            }
        }
        if matches!(operator, Operator::Add | Operator::Sub | Operator::Mul) {
            let is_float = self.has_tag(old, TagSet::FLOAT);
            self.require(is_float, slow);
            let (left, right) = (self.as_float(old.tail), self.number_as_float(change.source.reg));
            let new = self.floats(operator, left, right);
            let new = self.as_bits(new);
            give(self, TagSet::FLOAT, Tag::Float, new);
        } else {
            self.goto(slow, &[]);
        }
        self.open(done);
    }

    /// Joins a string or a vector to an entry or a tag.
    fn join_at(&mut self, spot: Spot, operator: Operator, [old, source]: [Words; 2], slow: Block) {
        let (other, done) = (self.b.create_block(), self.b.create_block());
        if source.tags.within(TagSet::STR) {
            let (is_text, text) = (self.has_tag(old, TagSet::LONG_STR), self.b.create_block());
            self.divert(is_text, text, |this| {
                this.append_text(Words { tags: TagSet::LONG_STR, ..old }, source, other);
                this.goto(done, &[]);
            });
        }
        if operator == Operator::Add {
            self.join_one(old, source, other);
            self.goto(done, &[]);
        } else {
            self.goto(other, &[]);
        }
        self.fill(other, |this| {
            if !matches!(spot.key, Key::Tag(..)) {
                let keeps_depth = this.has_tag(old, JOINABLE | TagSet::TABLE);
                this.require(keeps_depth, slow);
            }
            let arguments = [this.number(operator as u8), spot.address, source.head, source.tail];
            this.ask_metered(Effect::Changes, runtime::assign as *const (), &arguments);
            this.goto(done, &[]);
        });
        self.open(done);
    }

    fn replace(&mut self, address: Value, old: Words, new: Words) {
        // What a number replaces is seldom a buffer.
        let is_plain = new.tags.within(TagSet::INT_BITS | TagSet::FLOAT);
        if is_plain {
            self.release_rarely(address, old);
        }
        self.retain(new);
        if old.tags != new.tags || new.tags.only().is_none_or(|tag| tag == Tag::ShortStr) {
            self.write(address, 0, new.head);
        }
        self.write(address, TAIL, new.tail);
        if !is_plain {
            self.release(old);
        }
    }

    fn changed_int(&mut self, old: Value, change: &Change, slow: Block) -> Value {
        let source = self.bounded(IntOperand::Reg(change.source.reg));
        let Action::Apply(operator) = change.action else { return source.0 };
        self.arithmetic(operator, (old, Range::ALL), source, |this, is_fine| this.require(is_fine, slow))
    }

    /// Clears a source that the general case would have taken.
    pub(super) fn give_up(&mut self, source: Operand) {
        if source.mode == Mode::Move && self.facts[source.reg].tags.overlaps(TagSet::OWNING) {
            let null = self.constant([0, 0]);
            self.set(source.reg, null, Ownership::Owned);
        }
    }
}
