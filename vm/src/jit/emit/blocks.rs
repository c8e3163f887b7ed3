//! Conditions, and the blocks that they choose between.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, InstructionData, Opcode, Value};

use super::Emitter;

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
            _ => self.b.ins().icmp_imm_s(condition, left, right),
        }
    }

    /// The instruction that gives a value.
    pub(super) fn source(&self, value: Value) -> Option<InstructionData> {
        let dfg = &self.b.func.dfg;
        dfg.value_def(dfg.resolve_aliases(value)).inst().map(|inst| dfg.insts[inst])
    }

    /// Goes to `block` if `condition` holds, and else on. Cranelift lays the second choice out first.
    fn leave_if(&mut self, condition: Value, block: Block) {
        let next = self.b.create_block();
        self.b.ins().brif(condition, block, &[], next, &[]);
        self.b.seal_block(next);
        self.b.switch_to_block(next);
    }

    pub(super) fn goto(&mut self, block: Block, arguments: &[Value]) {
        let arguments: Vec<_> = arguments.iter().copied().map(BlockArg::Value).collect();
        self.b.ins().jump(block, &arguments);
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
        if matches!(self.source(condition), Some(InstructionData::UnaryImm { imm, .. }) if imm.bits() != 0) {
            return;
        }
        let fails = self.is(condition, IntCC::Equal, 0);
        self.leave_if(fails, otherwise);
    }

    /// Emits something that runs only if `condition` holds, and does not come back.
    pub(super) fn divert(&mut self, condition: Value, block: Block, inside: impl FnOnce(&mut Self)) {
        let next = self.b.create_block();
        self.b.ins().brif(condition, block, &[], next, &[]);
        self.b.seal_block(block);
        self.b.seal_block(next);
        self.b.switch_to_block(block);
        inside(self);
        self.b.switch_to_block(next);
    }

    /// Emits something that runs only if `condition` holds.
    pub(super) fn when(&mut self, condition: Value, block: Block, inside: impl FnOnce(&mut Self)) {
        let done = self.b.create_block();
        self.divert(condition, block, |this| {
            inside(this);
            this.goto(done, &[]);
        });
        self.goto(done, &[]);
        self.b.seal_block(done);
        self.b.switch_to_block(done);
    }
}
