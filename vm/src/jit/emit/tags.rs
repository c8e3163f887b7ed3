//! Tags and ambient values.

use std::cell::Cell;
use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::Emitter;
use super::layout::{AMBIENT, LEN, TRUSTED, VALUE_BYTES};
use super::registers::{Ownership, Words};
use super::stops::Often;
use super::updates::Change;
use crate::TagScope;
use crate::bytecode::{Action, Instr, List, Mode, NameId, Operand, Reg};
use crate::jit::fact::TagSet;
use crate::jit::runtime;
use crate::tags::cache::{Line, WAYS};
use crate::tags::{Slot, Slots};
use crate::value::Tag;

const PROBES: i64 = 3;

/// Where one instruction last found its tag.
#[repr(C)]
struct Memo {
    stamp: Cell<u64>,
    address: Cell<usize>,
}

impl Emitter<'_, '_, '_> {
    pub(super) fn get_ambient(&mut self, slot: u8, dst: Reg) {
        let machine = self.machine();
        let words = self.read_words(machine, ambient_offset(slot));
        self.deliver(dst, words, Ownership::Borrowed);
    }

    pub(super) fn set_ambient(&mut self, slot: u8, src: Reg) {
        let (machine, words) = (self.machine(), self.words(src));
        let old = self.read_words(machine, ambient_offset(slot));
        self.retain(words);
        self.write_words(machine, ambient_offset(slot), words);
        self.release(old);
    }

    pub(super) fn get_tag(&mut self, scope: TagScope, zero: bool, dst: Reg, owner: Reg, name: NameId) {
        let (slow, (done, [head, tail])) = (self.cold_block(), self.meeting());
        let address = self.tag_address(scope, owner, name, false, slow);
        let value = self.read_words(address, 0);
        self.goto(done, &[value.head, value.tail]);
        self.b.switch_to_block(slow);
        let owner = self.words(owner);
        let arguments = [self.number(scope as u8), owner.head, owner.tail, self.number(self.symbol(name))];
        let value = self.ask(runtime::tag as *const (), &arguments);
        self.goto(done, &[value.head, value.tail]);
        self.b.switch_to_block(done);
        let mut value = Words { head, tail, tags: TagSet::ANY };
        if zero {
            // Null's second word is already 0.
            let (is_null, int) = (self.has_tag(value, TagSet::NULL), self.number(Tag::Int as u8));
            value.head = self.b.ins().select(is_null, int, head);
        }
        self.deliver(dst, value, Ownership::Borrowed);
    }

    pub(super) fn set_tag(&mut self, scope: TagScope, owner: Reg, src: Reg, name: NameId) {
        let change =
            Change { action: Action::Assign, keys: Vec::new(), source: Operand { reg: src, mode: Mode::Copy } };
        self.usually(Often::Usually, |this, slow| {
            let address = this.tag_address(scope, owner, name, true, slow);
            this.change_at(address, &change, slow);
        });
    }

    pub(super) fn update_tag(&mut self, scope: TagScope, action: Action, name: NameId, operands: List) {
        let mut operands = self.unit.operands(self.node(), operands);
        let owner = operands.next().expect("the verifier has seen the owner").reg;
        let change = self.change(action, operands);
        if !self.has_usual_case(&change) {
            return self.always_general();
        }
        self.usually(Often::Usually, |this, slow| {
            let address = this.tag_address(scope, owner, name, true, slow);
            if change.keys.is_empty() && action != Action::Push {
                this.change_at(address, &change, slow);
                this.give_up(change.source);
            } else {
                let holder = this.read_words(address, 0);
                this.change_within(holder, &change, slow);
            }
        });
    }

    fn symbol(&self, name: NameId) -> u32 {
        self.shared.linkage.symbols[name.index()].number()
    }

    /// `SELF` and `SRC` have lines of their own, and all other owners share one.
    fn way_of(&self, owner: Reg) -> usize {
        const SEARCHED: usize = 16;
        let writes_it = |node: &&crate::jit::unit::Node| self.unit.touched(node).result == Some(owner);
        match self.unit.nodes[..self.index].iter().rev().take(SEARCHED).find(writes_it).map(|node| node.instr) {
            Some(Instr::GetAmbient { slot, .. }) => usize::from(slot).min(WAYS - 1),
            _ => WAYS - 1,
        }
    }

    /// The address of a tag. Each instruction remembers it for as long as the line's stamp stands,
    /// since a store whose address takes several loads holds up the loads after it.
    fn tag_address(&mut self, scope: TagScope, owner: Reg, name: NameId, for_writing: bool, slow: Block) -> Value {
        let line = scope as usize * WAYS + self.way_of(owner);
        let mut owner = self.words(owner);
        if scope == TagScope::Var {
            owner.tail = self.number(0);
        } else {
            let is_object = self.has_tag(owner, TagSet::OBJECT);
            self.require(is_object, slow);
        }
        let (stale, (done, [address])) = (self.cold_block(), self.meeting());
        let memo = self.shared.keep(Memo { stamp: Cell::new(u64::MAX), address: Cell::new(0) });
        let (memo, line_address) = (self.number(memo), self.line_address(line));
        let stamp = self.read(memo, offset_of!(Memo, stamp) as i32);
        for (offset, wanted) in [(offset_of!(Line, owner), owner.tail), (offset_of!(Line, stamp), stamp)] {
            let found = self.read(line_address, offset as i32);
            let matches = self.b.ins().icmp(IntCC::Equal, found, wanted);
            self.require(matches, stale);
        }
        let remembered = self.read(memo, offset_of!(Memo, address) as i32);
        self.goto(done, &[remembered]);

        self.b.switch_to_block(stale);
        let slots = self.slots(line, owner.tail, for_writing, slow);
        let slot = self.slot_named(slots, name, for_writing, slow);
        let stamp = self.read(line_address, offset_of!(Line, stamp) as i32);
        self.write(memo, offset_of!(Memo, stamp) as i32, stamp);
        self.write(memo, offset_of!(Memo, address) as i32, slot);
        self.goto(done, &[slot]);
        self.b.switch_to_block(done);
        address
    }

    fn line_address(&mut self, line: usize) -> Value {
        self.number(self.shared.linkage.tag_cache + line * size_of::<Line>())
    }

    /// An owner's slots, from a line of the cache or else from the host.
    fn slots(&mut self, line: usize, owner: Value, for_writing: bool, slow: Block) -> Value {
        let (address, miss, (cached, [slots])) = (self.line_address(line), self.cold_block(), self.meeting());
        let known = self.read(address, offset_of!(Line, owner) as i32);
        let is_known = self.b.ins().icmp(IntCC::Equal, known, owner);
        self.require(is_known, miss);
        let field = if for_writing { offset_of!(Line, writable) } else { offset_of!(Line, readable) };
        let found = self.read(address, field as i32);
        self.require(found, miss);
        self.goto(cached, &[found]);
        self.b.switch_to_block(miss);
        let arguments = [self.machine(), self.number(line), owner, self.number(u8::from(for_writing))];
        let found = self.call_rust(runtime::cache_tags as *const (), &arguments);
        self.require(found, slow);
        self.goto(cached, &[found]);
        self.b.switch_to_block(cached);
        slots
    }

    /// The slot of a name that is in one of the first few that it could have.
    fn slot_named(&mut self, slots: Value, name: NameId, for_writing: bool, slow: Block) -> Value {
        let (symbol, count, (done, [address])) = (i64::from(self.symbol(name)), self.read(slots, LEN), self.meeting());
        let mask = self.b.ins().iadd_imm_s(count, -1);
        for probe in 0..PROBES {
            let position = self.b.ins().band_imm_s(mask, symbol + probe);
            let slot = self.item(slots, position, size_of::<Slot>() as i64);
            let slot = self.b.ins().iadd_imm_s(slot, Slots::ITEMS_OFFSET as i64);
            let found = self.b.ins().load(I32, TRUSTED, slot, offset_of!(Slot, name) as i32);
            // A slot with no name holds null, and shows that the tag is not set.
            for wanted in [Some(symbol), (!for_writing).then_some(0)].into_iter().flatten() {
                let (is_there, further) = (self.is(found, IntCC::Equal, wanted), self.cold_block());
                self.require(is_there, further);
                self.goto(done, &[slot]);
                self.b.switch_to_block(further);
            }
        }
        self.goto(slow, &[]);
        self.b.switch_to_block(done);
        address
    }
}

fn ambient_offset(slot: u8) -> i32 {
    AMBIENT as i32 + i32::from(slot) * VALUE_BYTES as i32
}
