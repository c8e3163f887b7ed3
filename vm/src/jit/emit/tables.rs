//! Finding a table's entries.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::Emitter;
use super::knowledge::{Key, Known, Part, Spot};
use super::layout::{DEPTH, EXTRA, LEN, PAIR_BYTES, PAIR_ITEMS, TABLE_ITEMS, TAIL, TRUSTED, VALUE_BYTES};
use super::registers::Words;
use crate::bytecode::Reg;
use crate::jit::fact::TagSet;
use crate::value::hint::Whereabouts;
use crate::value::string;

/// A search for a key whose tags satisfy [`TagSet::is_key`].
#[derive(Clone, Copy)]
pub(super) struct Search {
    pub(super) table: Value,
    pub(super) key: Reg,
    /// Where the interpreter has found it.
    pub(super) hint: Whereabouts,
    /// Where to go if it is not there. In code that is bold, or for a change, also if it is not where it
    /// always was.
    pub(super) missing: Block,
    /// The entry is to be changed, so a buffer that is shared counts as missing too.
    pub(super) changes: bool,
}

impl Emitter<'_, '_, '_> {
    pub(super) fn is_key(&self, key: Reg) -> bool {
        self.facts[key].tags.is_key()
    }

    pub(super) fn locate(&mut self, search: Search) -> Spot {
        let (key, table) = (self.key(search.key), self.b.func.dfg.resolve_aliases(search.table));
        if search.changes {
            self.require_unshared(table, search.missing);
        }
        let spot = self.known.spot(table, key, search.changes).unwrap_or_else(|| {
            let (address, part) = self.search(Search { table, ..search }, key);
            let spot = Spot { holder: table, key, address, part };
            self.known.learn(Known::Entry(spot));
            spot
        });
        if let (Part::Within(buffer), true) = (spot.part, search.changes) {
            self.require_unshared(buffer, search.missing);
        }
        spot
    }

    /// Looks for an entry that may well be missing. If it is, the spot holds null.
    pub(super) fn seek(&mut self, table: Reg, key: Reg) -> Spot {
        let (table, name) = (self.words(table).tail, self.key(key));
        self.known.sought(table, name).unwrap_or_else(|| {
            let (missing, (done, [address, buffer])) = (self.b.create_block(), self.meeting());
            let found =
                self.locate(Search { table, key, hint: self.node().hints[0].loosely(), missing, changes: false });
            self.goto(done, &[found.address, if let Part::Within(buffer) = found.part { buffer } else { table }]);
            self.fill(missing, |this| {
                let absent = this.absent();
                this.goto(done, &[absent, table]);
            });
            self.open(done);
            let spot = Spot { address, part: Part::Within(buffer), ..found };
            self.known.learn(Known::Sought(spot));
            spot
        })
    }

    fn absent(&mut self) -> Value {
        static NULL: [u64; 2] = [0; 2];
        self.number(NULL.as_ptr().expose_provenance())
    }

    fn is_present(&mut self, sought: Spot) -> Value {
        let absent = self.absent();
        self.b.ins().icmp(IntCC::NotEqual, sought.address, absent)
    }

    /// `hasKey`, as 0 or 1.
    pub(super) fn has_key(&mut self, table: Reg, key: Reg) -> Value {
        let sought = self.seek(table, key);
        let is_present = self.is_present(sought);
        self.b.ins().uextend(I64, is_present)
    }

    /// Goes to `otherwise` if the entry is a table that would deepen one of those on the way to its place.
    pub(super) fn require_depth(&mut self, entry: Words, way: &[Value], otherwise: Block) {
        if entry.tags.overlaps(TagSet::TABLE) {
            let (is_table, block) = (self.has_tag(entry, TagSet::TABLE), self.b.create_block());
            self.when(is_table, block, |this| {
                let mut needed = this.read(entry.tail, DEPTH);
                for &table in way.iter().rev() {
                    needed = this.b.ins().iadd_imm_s(needed, 1);
                    let depth = this.read(table, DEPTH);
                    let fits = this.b.ins().icmp(IntCC::UnsignedLessThanOrEqual, needed, depth);
                    this.require(fits, otherwise);
                }
            });
        }
    }

    /// What an entry or a tag holds. It is `likely` to have one of these tags.
    pub(super) fn content(&mut self, spot: Spot, likely: TagSet) -> Words {
        let known = self.known.find(|known| match known {
            Known::Content(holder, key, words) if (holder, key) == (spot.holder, spot.key) => Some(words),
            _ => None,
        });
        known.unwrap_or_else(|| {
            let tail = if likely == TagSet::FLOAT {
                let float = self.b.ins().load(F64, TRUSTED, spot.address, TAIL);
                self.as_bits(float)
            } else {
                self.read(spot.address, TAIL)
            };
            let words = Words { head: self.read(spot.address, 0), tail, tags: TagSet::ANY };
            self.known.learn(Known::Content(spot.holder, spot.key, words));
            words
        })
    }

    pub(super) fn require_unshared(&mut self, buffer: Value, otherwise: Block) {
        let buffer = self.b.func.dfg.resolve_aliases(buffer);
        if !self.known.has(Known::Unshared(buffer)) {
            self.require_sole(buffer, otherwise);
            self.known.learn(Known::Unshared(buffer));
        }
    }

    /// A word that is zero if the table is empty.
    pub(super) fn occupancy(&mut self, table: Value) -> Value {
        let (unkeyed, (done, [count])) = (self.b.create_block(), self.meeting());
        let (length, pairs) = (self.read(table, LEN), self.pairs(table, unkeyed));
        // Pairs are packed again before half of them have been removed.
        let slots = self.read(pairs, LEN);
        let both = self.b.ins().bor(length, slots);
        self.goto(done, &[both]);
        self.fill(unkeyed, |this| this.goto(done, &[length]));
        self.open(done);
        count
    }

    fn key(&mut self, reg: Reg) -> Key {
        let (fact, words) = (self.facts[reg], self.words(reg));
        match (fact.constant, fact.bits.only()) {
            (Some(constant), _) => Key::Constant(self.analysis.constants[constant].words),
            (None, Some(int)) if fact.tags == TagSet::INT => Key::Constant(crate::Value::from(int).words()),
            _ if fact.tags == TagSet::INT => Key::Int(words.tail),
            _ => Key::Named([words.head, words.tail]),
        }
    }

    fn search(&mut self, search: Search, key: Key) -> (Value, Part) {
        let (Search { table, missing, .. }, words) = (search, self.words(search.key));
        if let Some(sought) = self.known.sought(table, key) {
            let is_present = self.is_present(sought);
            self.require(is_present, missing);
            return (sought.address, sought.part);
        }
        match (search.hint, key) {
            (hint, _) if !hint.is_keyed() && words.tags == TagSet::INT && (self.is_bold() || search.changes) => {
                (self.in_array(table, words.tail, missing), Part::Own)
            }
            _ if words.tags == TagSet::INT => {
                let (keyed, (found, [paired])) = (self.b.create_block(), self.meeting());
                let (item, (done, [address, buffer])) = (self.in_array(table, words.tail, keyed), self.meeting());
                self.goto(done, &[item, table]);
                self.open(keyed);
                let pairs = self.pairs(table, missing);
                self.among(pairs, search, found);
                self.open(found);
                self.goto(done, &[paired, pairs]);
                self.open(done);
                (address, Part::Within(buffer))
            }
            (Whereabouts::At(position), Key::Constant(name)) if words.tags == TagSet::SHORT_STR && self.is_bold() => {
                let pairs = self.pairs(table, missing);
                let offset = PAIR_ITEMS + i32::from(position) * PAIR_BYTES as i32;
                self.require_pair(pairs, position, missing);
                for (word, offset) in name.into_iter().zip([offset, offset + TAIL]).take(string::telling_words(name)) {
                    let (wanted, found) = (self.number(word as i64), self.read(pairs, offset));
                    let is_same = self.b.ins().icmp(IntCC::Equal, wanted, found);
                    self.require(is_same, missing);
                }
                (self.b.ins().iadd_imm_s(pairs, i64::from(offset) + VALUE_BYTES), Part::Within(pairs))
            }
            _ => {
                let (pairs, (done, [address])) = (self.pairs(table, missing), self.meeting());
                self.among(pairs, search, done);
                self.open(done);
                (address, Part::Within(pairs))
            }
        }
    }

    fn require_pair(&mut self, pairs: Value, position: u8, otherwise: Block) {
        if !self
            .known
            .iter()
            .any(|known| matches!(known, Known::HasPair(same, last) if same == pairs && last >= position))
        {
            let length = self.read(pairs, LEN);
            let is_inside = self.is(length, IntCC::UnsignedGreaterThan, position.into());
            self.require(is_inside, otherwise);
            self.known.learn(Known::HasPair(pairs, position));
        }
    }

    fn in_array(&mut self, table: Value, position: Value, outside: Block) -> Value {
        let item = self.inside(table, position, VALUE_BYTES, outside);
        self.b.ins().iadd_imm_s(item, i64::from(TABLE_ITEMS))
    }

    pub(super) fn pairs(&mut self, table: Value, none: Block) -> Value {
        let known = self.known.find(|known| match known {
            Known::Pairs(holder, pairs) if holder == table => Some(pairs),
            _ => None,
        });
        known.unwrap_or_else(|| {
            let pairs = self.read(table, EXTRA);
            self.require(pairs, none);
            self.known.learn(Known::Pairs(table, pairs));
            pairs
        })
    }
}
