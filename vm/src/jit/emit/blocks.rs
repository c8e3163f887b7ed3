//! Conditions, and the blocks that they choose between.
//!
//! Every jump is made here, so that it takes along what is known. A block that nothing has jumped to
//! leads nowhere, and so costs those that it would have met nothing.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, InstructionData, Opcode, TrapCode, Value};

use super::Emitter;
use super::knowledge::Knowledge;

impl Emitter<'_, '_, '_> {
    pub(super) fn number(&mut self, number: impl TryInto<i64>) -> Value {
        // Addresses and sizes are all far below the sign bit.
        self.b.ins().iconst(I64, number.try_into().unwrap_or(i64::MAX))
    }

    pub(super) fn is(&mut self, left: Value, condition: IntCC, right: i64) -> Value {
        // Cranelift fuses a branch with a comparison only if nothing stands between them.
        let truth = match self.source(left) {
            Some(InstructionData::Unary { opcode: Opcode::Uextend, arg }) => arg,
            _ => left,
        };
        match (self.source(truth), condition, right) {
            (Some(InstructionData::IntCompare { .. } | InstructionData::FloatCompare { .. }), IntCC::NotEqual, 0) => {
                truth
            }
            (Some(InstructionData::IntCompare { cond, args: [a, b], .. }), IntCC::Equal, 0) => {
                self.b.ins().icmp(cond.complement(), a, b)
            }
            (Some(InstructionData::FloatCompare { cond, args: [a, b], .. }), IntCC::Equal, 0)
                if cfg!(target_arch = "x86_64") =>
            {
                self.b.ins().fcmp(cond.complement(), a, b)
            }
            (Some(InstructionData::UnaryImm { imm, .. }), IntCC::Equal | IntCC::NotEqual, _) => {
                self.truth_of((imm.bits() == right) == (condition == IntCC::Equal))
            }
            _ => self.b.ins().icmp_imm_s(condition, left, right),
        }
    }

    pub(super) fn truth_of(&mut self, holds: bool) -> Value {
        self.b.ins().iconst(cranelift_codegen::ir::types::I8, i64::from(holds))
    }

    /// The instruction that gives a value.
    pub(super) fn source(&self, value: Value) -> Option<InstructionData> {
        let dfg = &self.b.func.dfg;
        dfg.value_def(dfg.resolve_aliases(value)).inst().map(|inst| dfg.insts[inst])
    }

    /// The number that a value is, if it is a constant.
    pub(super) fn immediate(&self, value: Value) -> Option<i64> {
        if let InstructionData::UnaryImm { imm, .. } = self.source(value)? { Some(imm.bits()) } else { None }
    }

    /// Starts a block to which every jump has been made.
    pub(super) fn open(&mut self, block: Block) {
        let known = self.arrivals.remove(&block);
        self.is_reached = known.is_some();
        self.known = known.unwrap_or_default();
        self.b.seal_block(block);
        self.b.switch_to_block(block);
    }

    /// Starts a block to which later code will jump back, and where `known` holds on every round.
    pub(super) fn open_loop(&mut self, block: Block, known: Knowledge) {
        (self.is_reached, self.known) = (true, known);
        self.b.switch_to_block(block);
    }

    /// Ends the block with a loop whose rounds change nothing, and which only a jump leaves.
    /// Each round gives the word for the next.
    pub(super) fn repeat_from(&mut self, first: Value, round: impl FnOnce(&mut Self, Value) -> Value) {
        if !self.is_reached {
            return self.dead_end();
        }
        let (head, [word]) = self.meeting();
        self.goto(head, &[first]);
        self.open_loop(head, self.known.clone());
        let next = round(self, word);
        self.goto(head, &[next]);
        self.b.seal_block(head);
    }

    /// As [`Self::repeat_from`], counting up.
    pub(super) fn count_from(&mut self, first: Value, round: impl FnOnce(&mut Self, Value)) {
        self.repeat_from(first, |this, count| {
            round(this, count);
            this.b.ins().iadd_imm_s(count, 1)
        });
    }

    pub(super) fn goto(&mut self, block: Block, arguments: &[Value]) {
        if !self.is_reached {
            return self.dead_end();
        }
        self.arrive(block);
        let arguments: Vec<_> = arguments.iter().copied().map(BlockArg::Value).collect();
        self.b.ins().jump(block, &arguments);
    }

    /// Ends a block that cannot run.
    pub(super) fn dead_end(&mut self) {
        self.b.ins().trap(TrapCode::unwrap_user(1));
    }

    /// Ends the block with a choice of two. Cranelift lays the second out first.
    fn fork(&mut self, condition: Value, then: Block, otherwise: Block) {
        match self.immediate(condition) {
            _ if !self.is_reached => self.dead_end(),
            Some(truth) => self.goto(if truth != 0 { then } else { otherwise }, &[]),
            None => {
                [then, otherwise].into_iter().for_each(|block| self.arrive(block));
                self.b.ins().brif(condition, then, &[], otherwise, &[]);
            }
        }
    }

    fn arrive(&mut self, block: Block) {
        self.arrivals.entry(block).and_modify(|known| known.meet(&self.known)).or_insert_with(|| self.known.clone());
    }

    pub(super) fn cold_block(&mut self) -> Block {
        let block = self.b.create_block();
        self.b.set_cold_block(block);
        block
    }

    /// A block where paths meet, each bringing `N` words.
    pub(super) fn meeting<const N: usize>(&mut self) -> (Block, [Value; N]) {
        let block = self.b.create_block();
        (block, [(); N].map(|()| self.b.append_block_param(block, I64)))
    }

    /// Goes on if `condition` holds, and else to `otherwise`.
    pub(super) fn require(&mut self, condition: Value, otherwise: Block) {
        if self.immediate(condition).is_some_and(|truth| truth != 0) {
            return;
        }
        let (fails, next) = (self.is(condition, IntCC::Equal, 0), self.b.create_block());
        self.fork(fails, otherwise, next);
        self.open(next);
    }

    /// Emits a block, unless nothing jumps to it. The block before must have ended, and so must this.
    pub(super) fn fill(&mut self, block: Block, inside: impl FnOnce(&mut Self)) {
        if self.arrivals.contains_key(&block) {
            self.open(block);
            inside(self);
        }
    }

    /// As [`Self::fill`], from the middle of a block, which then goes on.
    pub(super) fn aside(&mut self, block: Block, inside: impl FnOnce(&mut Self)) {
        if self.arrivals.contains_key(&block) {
            let next = self.b.create_block();
            self.goto(next, &[]);
            self.fill(block, inside);
            self.open(next);
        }
    }

    /// Emits something that runs only if `condition` holds, and does not come back.
    pub(super) fn divert(&mut self, condition: Value, block: Block, inside: impl FnOnce(&mut Self)) {
        let next = self.b.create_block();
        self.fork(condition, block, next);
        self.fill(block, inside);
        self.open(next);
    }

    /// Emits something that runs only if `condition` holds.
    pub(super) fn when(&mut self, condition: Value, block: Block, inside: impl FnOnce(&mut Self)) {
        let done = self.b.create_block();
        self.divert(condition, block, |this| {
            inside(this);
            this.goto(done, &[]);
        });
        self.goto(done, &[]);
        self.open(done);
    }
}
