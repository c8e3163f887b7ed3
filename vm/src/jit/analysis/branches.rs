//! Facts across jumps, and into and out of callees that are in line.

use super::{Analysis, Facts, Step};
use crate::Operator;
use crate::bytecode::{Class, Comparison, Instr, IntOperand, Mode, Reg, comparison};
use crate::jit::fact::{Fact, TagSet};
use crate::jit::ranges::Range;
use crate::jit::unit::Node;

impl Facts {
    pub(in crate::jit) fn range(&self, operand: IntOperand) -> Range {
        match operand {
            IntOperand::Reg(reg) => self[reg].bits,
            IntOperand::Immediate(number) => Range::exactly(number),
        }
    }

    /// Narrows to where a comparison holds. False if it never does.
    fn assume(&mut self, Comparison { operator, left, right }: Comparison) -> bool {
        let Some(narrowed) = self[left].bits.assume(operator, self.range(right)) else { return false };
        self[left].bits = narrowed.0;
        if let IntOperand::Reg(right) = right {
            self[right].bits = narrowed.1;
        }
        true
    }

    /// Narrows a register to `tags`. False if it has none of them.
    pub(in crate::jit) fn restrict(&mut self, reg: Reg, tags: TagSet) -> bool {
        self[reg].tags = self[reg].tags & tags;
        self[reg].tags != TagSet::NONE
    }
}

impl Analysis<'_> {
    /// The step of a node that steers, if this is one.
    pub(super) fn control(&self, node: &Node, facts: &mut Facts) -> Option<Step> {
        let mut fork = |jumps: &dyn Fn(&mut Facts) -> bool, goes_on: &dyn Fn(&mut Facts) -> bool| {
            let mut jumped = facts.clone();
            Step { jumped: jumps(&mut jumped).then_some(jumped), goes_on: goes_on(facts), ..Step::default() }
        };
        let only = |reg, tags| move |facts: &mut Facts| facts.restrict(reg, tags);
        let not_null = TagSet::ANY.without(TagSet::NULL);
        if let Some(test) = comparison(node.instr) {
            let count = |facts: &mut Facts| {
                if let Instr::CountUp { counter, .. } = node.instr {
                    facts[counter].bits = facts[counter].bits.apply(Operator::Add, Range::exactly(1)).0;
                }
            };
            let opposite = Comparison { operator: test.operator.opposite(), ..test };
            let holds = |test| {
                move |facts: &mut Facts| {
                    count(facts);
                    facts.assume(test)
                }
            };
            return Some(fork(&holds(test), &holds(opposite)));
        }
        Some(match node.instr {
            Instr::Jump { .. } | Instr::Loop { .. } => fork(&|_| true, &|_| false),
            Instr::JumpIfLtFloatFloat { .. } | Instr::JumpIfLeFloatFloat { .. } => fork(&|_| true, &|_| true),
            Instr::JumpIfNull { when: true, src, .. } => fork(&only(src, TagSet::NULL), &only(src, not_null)),
            Instr::JumpIfNull { when: false, src, .. } => fork(&only(src, not_null), &only(src, TagSet::NULL)),
            Instr::JumpIfTruthy { when: true, src, .. } => fork(&only(src, not_null), &|_| true),
            Instr::JumpIfTruthy { when: false, src, .. } => fork(&|_| true, &only(src, not_null)),
            Instr::NextEntry { dst, collection, position, .. } => {
                let mut jumped = facts.clone();
                let entry = self.entry(facts[collection]);
                jumped[position] = Fact::int(Range::LENGTH);
                let step = self.give(node, &mut jumped, dst, entry);
                Step { jumped: Some(jumped), ..step }
            }
            Instr::Call { arguments, .. } => {
                let mut registers = self.unit.registers_of(node.enters?);
                for (argument, param) in self.unit.operands(arguments).zip(&mut registers) {
                    facts[param] = facts[argument.reg].kept_in(self.unit.class(param));
                    if argument.mode == Mode::Move {
                        facts[argument.reg] = Fact::NULL;
                    }
                }
                registers.for_each(|reg| facts[reg] = Fact::NULL.kept_in(self.unit.class(reg)));
                Step { goes_on: true, ..Step::default() }
            }
            Instr::Return { src } => {
                let Some(dst) = self.unit.result_of(node) else { return Some(Step::default()) };
                let result = facts[src];
                for reg in self.unit.registers_of(node.activation) {
                    facts[reg] = if self.unit.class(reg) == Class::Value {
                        Fact::NULL
                    } else {
                        Fact::ANY.kept_in(self.unit.class(reg))
                    };
                }
                facts[dst] = result.kept_in(self.unit.class(dst));
                Step { jumped: Some(facts.clone()), ..Step::default() }
            }
            _ => return None,
        })
    }
}
