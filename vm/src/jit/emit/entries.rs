//! Reading entries.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::Emitter;
use super::knowledge::Effect;
use super::layout::{TABLE_ITEMS, TRUSTED, VALUE_BYTES, VECTOR_ITEMS};
use super::registers::{Ownership, Words};
use super::stops::Often;
use super::tables::Search;
use crate::bytecode::Reg;
use crate::jit::fact::TagSet;
use crate::jit::runtime;
use crate::value::Tag;

impl Emitter<'_, '_, '_> {
    pub(super) fn index_ints(&mut self, dst: Reg, base: Reg, index: Reg) {
        let (vector, position) = (self.words(base).tail, self.int(index));
        let length = self.item_count(vector);
        let is_inside = self.b.ins().icmp(IntCC::UnsignedLessThan, position, length);
        self.or_fail_generally(is_inside);
        let address = self.item(vector, position, 8);
        let entry = self.read(address, VECTOR_ITEMS);
        self.set_int(dst, entry);
    }

    pub(super) fn index(&mut self, dst: Reg, base: Reg, key: Reg) {
        let (holder, key_words) = (self.words(base), self.words(key));
        if (holder.tags, key_words.tags) == (TagSet::VEC_INT, TagSet::INT) {
            return self.index_ints(dst, base, key);
        }
        let likely = self.step.bet.unwrap_or(TagSet::ANY);
        if holder.tags == TagSet::TABLE && self.is_key(key) {
            let spot = if self.is_bold() && !likely.overlaps(TagSet::NULL) {
                let (missing, hint) = (self.cold_block(), self.node().hints[0]);
                let spot = self.locate(Search { table: holder.tail, key, hint, missing, changes: false });
                self.aside(missing, Self::exit_surprised);
                spot
            } else {
                self.seek(base, key)
            };
            let entry = self.content(spot, likely);
            return self.deliver(dst, entry, Ownership::Borrowed);
        }
        let (slow, (done, [head, tail])) = (self.cold_block(), self.meeting());
        // Where nothing is known of the key, a search for each kind is not worth its code.
        let is_worthwhile =
            |keys: &TagSet| key_words.tags.overlaps(*keys) && key_words.tags != TagSet::ANY && base != key;
        for keys in [TagSet::INT, TagSet::STR | TagSet::OBJECT].into_iter().filter(is_worthwhile) {
            if holder.tags.overlaps(TagSet::TABLE) {
                self.case([(base, TagSet::TABLE), (key, keys)], |this| {
                    let spot = this.seek(base, key);
                    let entry = this.content(spot, TagSet::ANY);
                    this.goto(done, &[entry.head, entry.tail]);
                });
            }
            if keys == TagSet::INT && holder.tags != TagSet::TABLE {
                self.case([(key, keys)], |this| {
                    this.for_arrays(base, holder.tags.without(TagSet::TABLE), key_words.tail, slow, |this, entry| {
                        this.goto(done, &[entry.head, entry.tail])
                    });
                    this.goto(slow, &[]);
                });
            }
        }
        self.goto(slow, &[]);
        self.fill(slow, |this| {
            let arguments = [holder.head, holder.tail, key_words.head, key_words.tail];
            let entry = this.ask(Effect::None, runtime::index as *const (), &arguments);
            this.goto(done, &[entry.head, entry.tail]);
        });
        self.open(done);
        self.deliver(dst, Words { head, tail, tags: TagSet::ANY }, Ownership::Borrowed);
    }

    /// `ARGV[index]`.
    pub(super) fn gathered_argument(&mut self, dst: Reg, arguments: Reg, index: Reg) {
        if self.facts[index].tags != TagSet::INT {
            return self.always_general();
        }
        self.usually(Often::Rarely, |this, slow| {
            let (position, past, (done, [head, tail])) = (this.int(index), this.b.create_block(), this.meeting());
            let lists = this.facts[arguments].tags & TagSet::ARRAY;
            this.for_arrays(arguments, lists, position, past, |this, entry| this.goto(done, &[entry.head, entry.tail]));
            this.goto(slow, &[]);
            this.fill(past, |this| {
                let (is_natural, null) = (this.is(position, IntCC::SignedGreaterThanOrEqual, 0), this.number(0));
                this.require(is_natural, slow);
                this.goto(done, &[null, null]);
            });
            this.open(done);
            this.set(dst, Words { head, tail, tags: this.step.gives }, Ownership::Borrowed);
        });
    }

    pub(super) fn index_from_end(&mut self, dst: Reg, base: Reg, index: Reg) {
        let holder = self.words(base);
        if !holder.tags.within(TagSet::ARRAY | TagSet::STR) || self.facts[index].tags != TagSet::INT {
            return self.always_general();
        }
        self.usually(Often::Rarely, |this, slow| {
            let (length, back, (done, [head, tail])) = (this.length(holder), this.int(index), this.meeting());
            let position = this.b.ins().isub(length, back);
            this.for_arrays(base, holder.tags, position, slow, |this, entry| {
                this.goto(done, &[entry.head, entry.tail])
            });
            this.goto(slow, &[]);
            this.open(done);
            this.set(dst, Words { head, tail, tags: this.step.gives }, Ownership::Borrowed);
        });
    }

    /// Emits a case for each kind of sequence among `tags`, which reads the entry at `position`
    /// or goes to `outside`. `finish` must end its block.
    pub(super) fn for_arrays(
        &mut self,
        base: Reg,
        tags: TagSet,
        position: Value,
        outside: Block,
        finish: impl Fn(&mut Self, Words),
    ) {
        // Where nothing is known, only the likeliest are worth their code.
        let likely = if tags.iter().count() > 4 {
            TagSet::VEC_INT | TagSet::VEC_STR | TagSet::TABLE
        } else {
            TagSet::ARRAY | TagSet::STR
        };
        for tag in (tags & likely).iter() {
            self.case([(base, TagSet::of(&[tag]))], |this| {
                let holder = this.words(base);
                let entry = this.entry_at(tag, holder, position, outside);
                finish(this, entry);
            });
        }
    }

    fn entry_at(&mut self, tag: Tag, holder: Words, position: Value, outside: Block) -> Words {
        let int = match tag {
            Tag::ShortStr => self.short_character(holder, position, outside),
            Tag::LongStr => self.long_character(holder.tail, position, outside),
            Tag::Bytes => {
                let address = self.inside(holder.tail, position, 1, outside);
                self.b.ins().uload8(I64, TRUSTED, address, VECTOR_ITEMS)
            }
            Tag::VecInt => {
                let address = self.inside(holder.tail, position, 8, outside);
                self.read(address, VECTOR_ITEMS)
            }
            _ => {
                let address = self.inside(holder.tail, position, VALUE_BYTES, outside);
                return self.read_words(address, if tag == Tag::Table { TABLE_ITEMS } else { VECTOR_ITEMS });
            }
        };
        self.plain(Tag::Int, int)
    }

    /// As [`Self::item`], with a check of the bounds.
    pub(super) fn inside(&mut self, buffer: Value, position: Value, item_bytes: i64, outside: Block) -> Value {
        let length = self.item_count(buffer);
        self.require_below(position, length, outside);
        self.item(buffer, position, item_bytes)
    }

    pub(super) fn require_below(&mut self, position: Value, length: Value, otherwise: Block) {
        let is_inside = match [position, length].map(|side| self.immediate(side)) {
            [Some(position), Some(length)] => self.truth_of((position as u64) < length as u64),
            _ => self.b.ins().icmp(IntCC::UnsignedLessThan, position, length),
        };
        self.require(is_inside, otherwise);
    }
}
