//! Tags and ambient values.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::Variable;

use super::Emitter;
use super::holders::Berth;
use super::knowledge::{Effect, Key, Known, Part, Spot};
use super::layout::{AMBIENT, RESULT, VALUE_BYTES};
use super::registers::{Ownership, Words};
use super::stops::Often;
use super::updates::Change;
use crate::TagScope;
use crate::bytecode::{Action, Instr, List, Mode, NameId, Operand, Reg};
use crate::jit::fact::TagSet;
use crate::jit::runtime;
use crate::tags::memo::{Memo, WAYS, Way};
use crate::value::Tag;

/// More would not stay in the machine's registers.
const MOST_KEPT: usize = 8;

/// A tag whose address is carried round a loop. A store whose address has to be loaded first holds up
/// the loads after it.
#[derive(Clone, Copy)]
pub(super) struct KeptTag {
    memo: usize,
    /// Zero until it is found, and again once it may have moved or its ambient owner changed.
    address: Variable,
    /// The slot of that owner, from the first use on.
    slot: Option<u8>,
}

impl Emitter<'_, '_, '_> {
    pub(super) fn begin_tags(&mut self) {
        let nodes = &self.unit.nodes;
        let loops = nodes.iter().enumerate().filter_map(|(end, node)| nodes.get(node.target?..end));
        let writes =
            loops.clone().flatten().filter(|node| matches!(node.instr, Instr::SetTag { .. } | Instr::UpdateTag { .. }));
        for node in writes.chain(loops.flatten().filter(|node| matches!(node.instr, Instr::GetTag { .. }))) {
            if self.kept_tags.len() < MOST_KEPT && self.kept_tags.iter().all(|kept| kept.memo != node.memo) {
                self.kept_tags.push(KeptTag { memo: node.memo, address: self.b.declare_var(I64), slot: None });
            }
        }
        self.drop_kept_tags();
    }

    pub(super) fn drop_kept_tags(&mut self) {
        if !self.kept_tags.is_empty() {
            let zero = self.number(0);
            self.kept_tags.iter().for_each(|kept| self.b.def_var(kept.address, zero));
        }
    }

    pub(super) fn get_ambient(&mut self, slot: u8, dst: Reg) {
        let words = self.ambient(slot);
        self.deliver(dst, words, Ownership::Borrowed);
    }

    pub(super) fn set_ambient(&mut self, slot: u8, src: Reg) {
        let (machine, old, words) = (self.machine(), self.ambient(slot), self.words(src));
        self.retain(words);
        self.write_words(machine, ambient_offset(slot), words);
        self.known.store_ambient(slot, words);
        self.drop_kept_tags();
        self.release(old);
    }

    fn ambient(&mut self, slot: u8) -> Words {
        let known = self.known.find(|known| match known {
            Known::Ambient(other, words) if other == slot => Some(words),
            _ => None,
        });
        known.unwrap_or_else(|| {
            let machine = self.machine();
            let words = self.read_words(machine, ambient_offset(slot));
            self.known.learn(Known::Ambient(slot, words));
            words
        })
    }

    pub(super) fn get_tag(&mut self, tag: (TagScope, NameId), zero: bool, dst: Reg, owner: Reg) {
        let refused = self.cold_block();
        let spot = self.tag_spot(tag, owner, Part::Readable, refused);
        self.aside(refused, Self::fail_generally);
        let mut value = self.content(spot, self.step.bet.unwrap_or(TagSet::ANY));
        if zero && value.tags.overlaps(TagSet::NULL) {
            // Null's second word is already 0.
            let (is_null, int) = (self.has_tag(value, TagSet::NULL), self.number(Tag::Int as u8));
            if self.step.bet == Some(TagSet::INT) {
                let (is_number, lost) = (self.has_tag(value, TagSet::NULL | TagSet::INT), self.cold_block());
                self.require(is_number, lost);
                self.aside(lost, Self::exit_before);
                self.known.narrow(value.head, TagSet::NULL | TagSet::INT);
                value = self.plain(Tag::Int, value.tail);
            } else {
                let head = self.b.ins().select(is_null, int, value.head);
                value = Words { head, tags: TagSet::ANY, ..value };
            }
        }
        self.deliver(dst, value, Ownership::Borrowed);
    }

    pub(super) fn set_tag(&mut self, tag: (TagScope, NameId), owner: Reg, src: Reg) {
        let source = Operand { reg: src, mode: Mode::Copy };
        self.change_tag(tag, owner, &Change { action: Action::Assign, keys: Vec::new(), source });
    }

    pub(super) fn update_tag(&mut self, tag: (TagScope, NameId), action: Action, operands: List) {
        let mut operands = self.unit.operands(operands);
        let owner = operands.next().expect("the verifier has seen the owner").reg;
        let change = self.change(action, operands);
        if self.has_usual_case(&change) { self.change_tag(tag, owner, &change) } else { self.always_general() }
    }

    fn change_tag(&mut self, tag: (TagScope, NameId), owner: Reg, change: &Change) {
        self.usually_or_exit(self.dares(change), Often::Usually, |this, slow| {
            let spot = this.tag_spot(tag, owner, Part::Own, slow);
            if change.keys.is_empty() && change.action != Action::Push {
                this.change_at(spot, &[], change, slow);
                this.give_up(change.source);
            } else {
                this.change_within(Berth::Entry(spot), change, slow);
            }
        });
    }

    /// Where the node's tag is, by its memo or else by asking the host.
    fn tag_spot(&mut self, (scope, name): (TagScope, NameId), owner: Reg, part: Part, otherwise: Block) -> Spot {
        let (key, owner) = (Key::Tag(scope, name), self.words(owner));
        // Any one value will do to know the world by.
        let (holder, handle) =
            if scope == TagScope::Var { (self.frame, self.number(0)) } else { (owner.tail, owner.tail) };
        if scope != TagScope::Var {
            let is_object = self.has_tag(owner, TagSet::OBJECT);
            self.require(is_object, otherwise);
        }
        if let Some(spot) = self.known.spot(holder, key, part == Part::Own) {
            return spot;
        }
        let address = match self.kept_tag(scope, owner.tail) {
            Some(kept) => self.kept_address(kept, handle, otherwise),
            None => self.recall(handle, otherwise),
        };
        let spot = Spot { holder, key, address, part };
        self.known.learn(Known::Entry(spot));
        spot
    }

    /// The variable for the node's tag, if it has one and this owner is the one that it is for.
    fn kept_tag(&mut self, scope: TagScope, owner: Value) -> Option<Variable> {
        let slot = self.known.find(|known| match known {
            Known::Ambient(slot, words) if words.tail == owner => Some(slot),
            _ => None,
        });
        let memo = self.node().memo;
        let kept = self.kept_tags.iter_mut().find(|kept| kept.memo == memo)?;
        (scope == TagScope::Var || slot? == *kept.slot.get_or_insert(slot?)).then_some(kept.address)
    }

    fn kept_address(&mut self, kept: Variable, owner: Value, otherwise: Block) -> Value {
        let (address, lost) = (self.b.use_var(kept), self.b.create_block());
        let is_lost = self.is(address, IntCC::Equal, 0);
        if self.immediate(is_lost).is_none() {
            self.b.set_cold_block(lost);
        }
        self.when(is_lost, lost, |this| {
            let address = this.recall(owner, otherwise);
            this.b.def_var(kept, address);
        });
        self.b.use_var(kept)
    }

    fn recall(&mut self, owner: Value, otherwise: Block) -> Value {
        let (memo, stale, (done, [address])) = (self.number(self.node().memo), self.cold_block(), self.meeting());
        let way = match self.immediate(owner) {
            Some(0) => memo,
            _ => {
                let position = self.b.ins().band_imm_s(owner, WAYS as i64 - 1);
                self.item(memo, position, size_of::<Way>() as i64)
            }
        };
        let remembered = self.read(way, offset_of!(Memo, ways) as i32 + offset_of!(Way, address) as i32);
        let last = self.read(way, offset_of!(Memo, ways) as i32 + offset_of!(Way, owner) as i32);
        let is_same = self.b.ins().icmp(IntCC::Equal, owner, last);
        self.require(is_same, stale);
        self.goto(done, &[remembered]);
        self.fill(stale, |this| {
            this.call_rarely(Effect::Shares, runtime::find_tag as *const (), &[memo, owner]);
            let found = this.read_machine(RESULT);
            this.require(found, otherwise);
            this.goto(done, &[found]);
        });
        self.open(done);
        address
    }
}

fn ambient_offset(slot: u8) -> i32 {
    AMBIENT as i32 + i32::from(slot) * VALUE_BYTES as i32
}
