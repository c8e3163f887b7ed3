//! One function with its small callees in line, as a single list of instructions.
//!
//! A callee that is in line keeps its own frame on the stack, and its own line in a trace.

use super::fact::TagSet;
use crate::bytecode::{Class, Code, Field, FunctionId, Instr, List, Mode, Operand, Reg};
use crate::machine::Dividends;
use crate::value::hint::Whereabouts;

pub(super) struct Unit<'a> {
    pub(super) code: &'a Code,
    pub(super) nodes: Vec<Node>,
    /// The first is the function itself.
    pub(super) activations: Vec<Activation>,
    /// Those of all activations. A node's instruction is numbered by this list.
    pub(super) registers: Vec<Register>,
    /// The nodes' lists. No two nodes share one.
    pub(super) operands: Vec<Operand>,
    pub(super) peeled: Vec<Peeled>,
    /// The first node of each instruction of the function itself.
    pub(super) starts: Vec<usize>,
}

/// A loop with a copy of its body for the first round. Only that leads into the later rounds.
pub(super) struct Peeled {
    pub(super) first: usize,
    pub(super) later: std::ops::Range<usize>,
}

pub(super) struct Activation {
    pub(super) function: FunctionId,
    pub(super) registers: std::ops::Range<usize>,
    /// Its frame's first slot, counted from the unit's.
    pub(super) base: usize,
    /// The node that calls it.
    pub(super) call: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Register {
    pub(super) class: Class,
    /// Counted from the unit's frame.
    pub(super) slot: usize,
    pub(super) role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// One of its function's own, whose slot has a reference to whatever it holds.
    Owner,
    /// A parameter in line that is only read, and so relies on the caller's reference.
    Lent,
    /// Stands in for a register, and shares its slot, while that holds what a keeper keeps alive anyway.
    Borrower(Reg, Keeper),
    /// An entry of a collection that has not been made. It never owns a buffer, and its slot is not used.
    Field,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keeper {
    /// Its constants.
    Program,
    Ambient,
    Tags,
    Register(Reg),
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) instr: Instr,
    pub(super) activation: usize,
    /// In its function's code.
    pub(super) position: usize,
    /// The node that it jumps to. A `Return` in line jumps past its call.
    pub(super) target: Option<usize>,
    /// For a call in line, the activation that it starts.
    pub(super) enters: Option<usize>,
    /// What the interpreter has seen it give.
    pub(super) seen: TagSet,
    /// Where that has found its last key, and the one before.
    pub(super) hints: [Whereabouts; 2],
    /// Its usual case has nearly always been enough, but for what the next two say.
    pub(super) is_routine: bool,
    /// It is a change that often adds or removes its entry, or does more than a simple thing to it.
    pub(super) has_odd_entries: bool,
    /// It is a change that often begins by copying a collection.
    pub(super) copies: bool,
    /// Native code has been wrong to leave its general case out.
    pub(super) is_distrusted: bool,
    pub(super) dividends: Dividends,
    /// Of the instruction as its function numbers it, for Rust to run.
    pub(super) address: usize,
    /// The address of its tag's memo, if it uses a tag.
    pub(super) memo: usize,
}

impl Unit<'_> {
    pub(super) fn operands(&self, list: List) -> impl Iterator<Item = Operand> + Clone {
        self.operands[list.range()].iter().copied()
    }

    /// False if a register is moved and also read, and so is null for one of the two. The compiler never does that.
    pub(super) fn moves_cleanly(&self, list: List) -> bool {
        let is_alone = |moved: Operand| self.operands(list).filter(|other| other.reg == moved.reg).count() == 1;
        self.operands(list).filter(|operand| operand.mode == Mode::Move).all(is_alone)
    }

    pub(super) fn add_register(&mut self, slot: usize, role: Role) -> Reg {
        self.registers.push(Register { class: Class::Value, slot, role });
        Reg(self.registers.len() as u16 - 1)
    }

    pub(super) fn all_registers(&self) -> impl Iterator<Item = Reg> + use<> {
        (0..self.registers.len()).map(|index| Reg(index as u16))
    }

    pub(super) fn role(&self, reg: Reg) -> Role {
        self.registers[reg.index()].role
    }

    pub(super) fn slot(&self, reg: Reg) -> usize {
        self.registers[reg.index()].slot
    }

    /// Whether its slot has no reference to what it holds.
    pub(super) fn is_borrowing(&self, reg: Reg) -> bool {
        matches!(self.role(reg), Role::Lent | Role::Borrower(..))
    }

    /// The register that the bytecode names.
    pub(super) fn original(&self, reg: Reg) -> Reg {
        if let Role::Borrower(original, _) = self.role(reg) { original } else { reg }
    }

    /// Has a node read `to` where it read or took `from`.
    pub(super) fn rename_read(&mut self, node: usize, from: Reg, to: Reg) {
        let instr = &mut self.nodes[node].instr;
        if let Instr::Take { dst, src } = *instr {
            *instr = Instr::Copy { dst, src };
        }
        instr.fields(|field| match field {
            Field::In(reg) | Field::Int(reg) | Field::Float(reg) if *reg == from => *reg = to,
            Field::Operands(list) => {
                for operand in self.operands[list.range()].iter_mut().filter(|operand| operand.reg == from) {
                    *operand =
                        Operand { reg: to, mode: if operand.mode == Mode::Move { Mode::Copy } else { operand.mode } };
                }
            }
            _ => {}
        });
    }

    /// The nodes that may run after one.
    pub(super) fn successors(&self, node: usize) -> impl Iterator<Item = usize> + use<> {
        let Node { instr, target, .. } = self.nodes[node];
        target.into_iter().chain(instr.falls_through().then_some(node + 1))
    }

    /// For each node, whether a jump goes back to it.
    pub(super) fn loop_heads(&self) -> Vec<bool> {
        let mut heads = vec![false; self.nodes.len()];
        let targets = self.nodes.iter().enumerate().filter_map(|(index, node)| node.target.filter(|it| *it <= index));
        targets.for_each(|head| heads[head] = true);
        heads
    }

    pub(super) fn class(&self, reg: Reg) -> Class {
        self.registers[reg.index()].class
    }

    pub(super) fn registers_of(&self, activation: usize) -> impl Iterator<Item = Reg> + use<> {
        self.activations[activation].registers.clone().map(|index| Reg(index as u16))
    }

    /// Where a `Return` in line puts its result.
    pub(super) fn result_of(&self, node: &Node) -> Option<Reg> {
        match self.nodes[self.activations[node.activation].call?].instr {
            Instr::Call { dst, .. } => Some(dst),
            _ => None,
        }
    }

    /// A node, then the calls that it is in line within.
    pub(super) fn chain(&self, node: usize) -> impl Iterator<Item = &Node> {
        std::iter::successors(self.nodes.get(node), |node| Some(&self.nodes[self.activations[node.activation].call?]))
    }
}
