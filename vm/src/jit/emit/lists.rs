//! Adding an entry to a vector or to a table's array part, and taking one out.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::Emitter;
use super::knowledge::Effect;
use super::layout::{CAPACITY, INT_BYTES, LEN, TABLE_ITEMS, VALUE_BYTES, VECTOR_ITEMS};
use super::registers::Words;
use crate::jit::fact::TagSet;
use crate::jit::runtime;
use crate::value::Tag;

#[derive(Clone, Copy)]
pub(super) struct ListKind {
    pub(super) tags: TagSet,
    takes: TagSet,
    items: i32,
    item_bytes: i64,
}

impl ListKind {
    pub(super) const INTS: Self =
        Self { tags: TagSet::VEC_INT, takes: TagSet::INT, items: VECTOR_ITEMS, item_bytes: INT_BYTES };
    pub(super) const STRINGS: Self =
        Self { tags: TagSet::VEC_STR, takes: TagSet::STR, items: VECTOR_ITEMS, item_bytes: VALUE_BYTES };
    pub(super) const VALUES: Self =
        Self { tags: TagSet::TABLE, takes: TagSet::ANY, items: TABLE_ITEMS, item_bytes: VALUE_BYTES };
    const ALL: [Self; 3] = [Self::INTS, Self::STRINGS, Self::VALUES];
}

#[derive(Clone, Copy, PartialEq)]
enum Shift {
    Opening,
    Closing,
}

impl Emitter<'_, '_, '_> {
    /// Puts an entry that fits at a position, or else at the end, where there is room. `way` has the tables around it.
    pub(super) fn insert(&mut self, holder: Words, position: Option<Value>, entry: Words, way: &[Value], slow: Block) {
        let kinds = ListKind::ALL.into_iter().filter(|kind| entry.tags.overlaps(kind.takes));
        self.change_list(holder, kinds, slow, |this, kind, length| {
            let fits = this.has_tag(entry, kind.takes);
            this.require(fits, slow);
            if kind.tags == TagSet::TABLE {
                this.require_depth(entry, &[way, &[holder.tail]].concat(), slow);
            }
            let (capacity, longer) = (this.read(holder.tail, CAPACITY), this.b.ins().iadd_imm_s(length, 1));
            this.require_below(length, capacity, slow);
            let address = this.item(holder.tail, position.unwrap_or(length), kind.item_bytes);
            if let Some(position) = position {
                this.require_below(position, longer, slow);
                let later = this.b.ins().isub(length, position);
                this.charge_scan(later, VALUE_BYTES);
                this.shift(kind, address, later, Shift::Opening);
            }
            if kind.tags == TagSet::VEC_INT {
                this.write(address, kind.items, entry.tail);
            } else {
                this.retain(Words { tags: entry.tags & kind.takes, ..entry });
                this.write_words(address, kind.items, entry);
            }
            longer
        });
    }

    pub(super) fn remove(&mut self, holder: Words, position: Value, slow: Block) {
        self.change_list(holder, ListKind::ALL.into_iter(), slow, |this, kind, length| {
            this.require_below(position, length, slow);
            let (onward, shorter) = (this.b.ins().isub(length, position), this.b.ins().iadd_imm_s(length, -1));
            this.charge_scan(onward, VALUE_BYTES);
            let entry = this.listed(kind, holder.tail, position);
            this.release(entry);
            let (address, later) =
                (this.item(holder.tail, position, kind.item_bytes), this.b.ins().isub(shorter, position));
            this.shift(kind, address, later, Shift::Closing);
            shorter
        });
    }

    /// `vector -= 1`.
    pub(super) fn pop(&mut self, vector: Words, slow: Block) {
        let length = self.read(vector.tail, LEN);
        let last = self.b.ins().iadd_imm_s(length, -1);
        self.remove(vector, last, slow);
    }

    /// `+=`, where that adds one entry to a vector: a string to strings, or a vector of one to another of its kind.
    pub(super) fn join_one(&mut self, holder: Words, more: Words, slow: Block) {
        let Some(kind) = [ListKind::STRINGS, ListKind::INTS].into_iter().find(|kind| more.tags.overlaps(kind.tags))
        else {
            let are_strings = self.has_tag(holder, TagSet::VEC_STR);
            self.require(are_strings, slow);
            return self.insert(Words { tags: TagSet::VEC_STR, ..holder }, None, more, &[], slow);
        };
        for side in [holder, more] {
            let is_kind = self.has_tag(side, kind.tags);
            self.require(is_kind, slow);
        }
        let (length, first) = (self.read(more.tail, LEN), self.number(0));
        let is_one = self.is(length, IntCC::Equal, 1);
        self.require(is_one, slow);
        let entry = self.listed(kind, more.tail, first);
        self.insert(Words { tags: kind.tags, ..holder }, None, entry, &[], slow);
    }

    /// The entry at a position that is known to be inside.
    pub(super) fn listed(&mut self, kind: ListKind, buffer: Value, position: Value) -> Words {
        let address = self.item(buffer, position, kind.item_bytes);
        if kind.tags == TagSet::VEC_INT {
            let int = self.read(address, kind.items);
            return self.plain(Tag::Int, int);
        }
        Words { tags: kind.takes, ..self.read_words(address, kind.items) }
    }

    /// Emits a change for each of these kinds that the holder may be, if it is unshared. That is given the length,
    /// and gives the new one.
    fn change_list(
        &mut self,
        holder: Words,
        kinds: impl Iterator<Item = ListKind>,
        slow: Block,
        change: impl Fn(&mut Self, ListKind, Value) -> Value,
    ) {
        let done = self.b.create_block();
        for kind in kinds.filter(|kind| holder.tags.overlaps(kind.tags)) {
            let (is_kind, block) = (self.has_tag(holder, kind.tags), self.b.create_block());
            self.divert(is_kind, block, |this| {
                this.require_unshared(holder.tail, slow);
                let length = this.read(holder.tail, LEN);
                let length = change(this, kind, length);
                this.write(holder.tail, LEN, length);
                if kind.tags == TagSet::TABLE {
                    this.known.suffer(Effect::Changes);
                }
                this.goto(done, &[]);
            });
        }
        self.goto(slow, &[]);
        self.open(done);
    }

    /// Moves so many later items, to open or close a gap at `address`.
    fn shift(&mut self, kind: ListKind, address: Value, count: Value, shift: Shift) {
        let (has_any, block) = (self.is(count, IntCC::NotEqual, 0), self.b.create_block());
        self.when(has_any, block, |this| {
            let places = if shift == Shift::Opening { [0, 1] } else { [1, 0] };
            let [from, to] =
                places.map(|place| this.b.ins().iadd_imm_s(address, i64::from(kind.items) + place * kind.item_bytes));
            let bytes = this.b.ins().imul_imm_s(count, kind.item_bytes);
            this.call_rust(Effect::None, runtime::move_bytes as *const (), &[to, from, bytes]);
        });
    }
}
