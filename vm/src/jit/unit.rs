//! One function with its small callees in line, as a single list of instructions.
//!
//! A callee that is in line keeps its own frame on the stack, and its own line in a trace.

use super::Boldness;
use super::fact::TagSet;
use super::profile::Profile;
use crate::bytecode::{Class, Code, Field, Function, FunctionId, Instr, List, Operand, Reg};
use crate::machine::frame::stride;
use crate::value::keyed::Whereabouts;

/// The longest callee that is put in line, and the most that all of them may add.
const INLINED_INSTRUCTIONS: usize = 160;
const INLINING_BUDGET: usize = 700;
const INLINING_DEPTH: usize = 4;
/// A recursive callee multiplies at each level, so it has a smaller budget.
const RECURSION_BUDGET: usize = 100;
/// Beyond these, compiling takes longer than it could repay.
const MOST_INSTRUCTIONS: usize = 20_000;
const MOST_FACTS: usize = 8 << 20;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Inlining {
    On,
    Off,
}

pub(super) struct Unit<'a> {
    pub(super) code: &'a Code,
    pub(super) nodes: Vec<Node>,
    /// The first is the function itself.
    pub(super) activations: Vec<Activation>,
    /// Those of all activations. A node's instruction is numbered by this list.
    pub(super) registers: Vec<Register>,
    /// The node of each instruction of the function itself.
    pub(super) starts: Vec<usize>,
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
    /// Its usual case has nearly always been enough.
    pub(super) is_predictable: bool,
    /// Of the instruction as its function numbers it, for Rust to run.
    pub(super) address: usize,
    /// The address of its tag's memo, if it uses a tag.
    pub(super) memo: usize,
}

impl<'a> Unit<'a> {
    pub(super) fn flatten(
        code: &'a Code,
        profile: &Profile,
        function: FunctionId,
        boldness: Boldness,
        inlining: Inlining,
    ) -> Option<Self> {
        let unit = Self { code, nodes: Vec::new(), activations: Vec::new(), registers: Vec::new(), starts: Vec::new() };
        let root = &code.functions[function.index()];
        let size = root.code.len() + INLINING_BUDGET;
        if size > MOST_INSTRUCTIONS || size * root.registers.len() > MOST_FACTS {
            return None;
        }
        let inlined = if inlining == Inlining::On { 0 } else { INLINING_BUDGET };
        let mut flattener = Flattener { unit, profile, boldness, inlined };
        flattener.unit.starts = flattener.activate(function, 0, None);
        Some(flattener.unit)
    }

    /// A node's list, numbered as its instruction is.
    pub(super) fn operands(&self, node: &Node, list: List) -> impl Iterator<Item = Operand> + Clone + use<'a> {
        let first = self.activations[node.activation].registers.start as u16;
        self.code.operands[list.range()]
            .iter()
            .map(move |operand| Operand { reg: Reg(operand.reg.0 + first), ..*operand })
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

struct Flattener<'a, 'p> {
    unit: Unit<'a>,
    profile: &'p Profile,
    boldness: Boldness,
    inlined: usize,
}

impl Flattener<'_, '_> {
    /// Adds a function's nodes, and gives the node of each of its instructions.
    fn activate(&mut self, id: FunctionId, base: usize, call: Option<usize>) -> Vec<usize> {
        let (function, activation) = (&self.unit.code.functions[id.index()], self.unit.activations.len());
        let first = self.unit.registers.len();
        self.unit.registers.extend((base..).zip(&function.registers).map(|(slot, &class)| Register { class, slot }));
        self.unit.activations.push(Activation {
            function: id,
            registers: first..self.unit.registers.len(),
            base,
            call,
        });
        let mut starts = Vec::with_capacity(function.code.len());
        for (position, threaded) in self.profile.of(id).code.iter().enumerate() {
            let instr = renumbered(threaded.instr, first as u16);
            let node = Node {
                instr,
                activation,
                position,
                target: None,
                enters: None,
                seen: TagSet(threaded.seen.bits()),
                hints: threaded.hints.each_ref().map(|hint| hint.whereabouts()),
                is_predictable: threaded.is_predictable(),
                address: std::ptr::from_ref(&threaded.instr).expose_provenance(),
                memo: threaded.memo_address(),
            };
            starts.push(self.unit.nodes.len());
            match instr {
                Instr::CallFound { dst, function, arguments } => self.add_likely_calls(node, dst, function, arguments),
                _ => self.add(node),
            }
        }
        let end = self.unit.nodes.len();
        for (position, instr) in function.code.iter().enumerate() {
            let target = &mut self.unit.nodes[starts[position]].target;
            *target = match instr {
                Instr::Return { .. } => call.map(|_| end),
                _ => instr.target(position).map(|target| starts[target]).or(*target),
            };
        }
        starts
    }

    fn add(&mut self, node: Node) {
        let index = self.unit.nodes.len();
        self.unit.nodes.push(node);
        if let Instr::Call { function: callee, .. } = node.instr
            && self.should_inline(index, callee)
        {
            let caller = &self.unit.activations[node.activation];
            let base = caller.base + stride(caller.registers.len());
            self.unit.nodes[index].enters = Some(self.unit.activations.len());
            self.activate(callee, base, Some(index));
        }
    }

    /// Puts a direct call for each function that has been found before ahead of the general call.
    fn add_likely_calls(&mut self, node: Node, dst: Reg, found: Reg, arguments: List) {
        let mut jumps_to_end = Vec::new();
        for function in self.likely_callees(&node, arguments) {
            let test = self.unit.nodes.len();
            self.add(Node { instr: Instr::JumpIfNeIntImm { left: found, right: function.0.into(), to: 0 }, ..node });
            self.add(Node { instr: Instr::Call { dst, function, arguments }, ..node });
            jumps_to_end.push(self.unit.nodes.len());
            self.add(Node { instr: Instr::Jump { to: 0 }, position: node.position + 1, ..node });
            self.unit.nodes[test].target = Some(self.unit.nodes.len());
        }
        self.add(node);
        let end = self.unit.nodes.len();
        jumps_to_end.into_iter().for_each(|jump| self.unit.nodes[jump].target = Some(end));
    }

    fn likely_callees(&self, call: &Node, arguments: List) -> Vec<FunctionId> {
        /// How far before its call the compiler finds a function.
        const DISTANCE: usize = 3;
        let finds = |node: &&Node| matches!(node.instr, Instr::FindFunction { .. } | Instr::FindMethod { .. });
        let find = self.unit.nodes.iter().rev().take(DISTANCE).find(finds).filter(|_| call.seen != TagSet::NONE);
        let targets = find.map(|find| self.profile.targets(find.address)).unwrap_or_default();
        let mut callees: Vec<_> =
            targets.iter().filter_map(|target| target.function.try_into().ok().map(FunctionId)).collect();
        callees.sort();
        callees.dedup();
        let takes_them = |function: &Function| u32::from(function.params) == arguments.len && !function.gathers;
        callees.retain(|id| takes_them(&self.unit.code.functions[id.index()]));
        callees
    }

    fn should_inline(&mut self, call: usize, callee: FunctionId) -> bool {
        let (unit, function) = (&self.unit, &self.unit.code.functions[callee.index()]);
        let callers = || unit.chain(call).map(|node| unit.activations[node.activation].function);
        let recursions = callers().filter(|caller| *caller == callee).count();
        let budget = if recursions > 0 { RECURSION_BUDGET } else { INLINING_BUDGET };
        let size = function.code.len().max(function.registers.len());
        let has_run = self.boldness == Boldness::Sure || unit.nodes[call].seen != TagSet::NONE;
        let fits = size <= INLINED_INSTRUCTIONS && self.inlined + size <= budget && callers().count() <= INLINING_DEPTH;
        let inlines = fits && has_run && recursions <= 2;
        self.inlined += if inlines { size } else { 0 };
        inlines
    }
}

fn renumbered(mut instr: Instr, first: u16) -> Instr {
    instr.fields(|field| match field {
        Field::In(reg) | Field::Int(reg) | Field::Float(reg) | Field::Place(reg) | Field::Counter(reg) => {
            reg.0 += first
        }
        Field::Out(reg) | Field::IntOut(reg) | Field::FloatOut(reg) => reg.0 += first,
        _ => {}
    });
    instr
}

/// The registers that an instruction touches.
#[derive(Default)]
pub(super) struct Touched {
    pub(super) read: Vec<Reg>,
    /// Overwritten without being read.
    pub(super) result: Option<Reg>,
    /// Changed where it stands.
    pub(super) place: Option<Reg>,
    /// Left null, or else as they were.
    pub(super) moved: Vec<Reg>,
}

impl Unit<'_> {
    pub(super) fn touched(&self, node: &Node) -> Touched {
        let mut touched = Touched::default();
        { node.instr }.fields(|field| match field {
            Field::In(reg) | Field::Int(reg) | Field::Float(reg) | Field::Counter(reg) => touched.read.push(*reg),
            Field::Place(reg) => {
                touched.read.push(*reg);
                touched.place = Some(*reg);
            }
            Field::Out(reg) | Field::IntOut(reg) | Field::FloatOut(reg) => touched.result = Some(*reg),
            Field::Operands(list) => {
                let operands = self.operands(node, *list);
                touched.read.extend(operands.clone().map(|operand| operand.reg));
                touched.moved.extend(operands.filter(|it| it.mode == crate::bytecode::Mode::Move).map(|it| it.reg));
            }
            _ => {}
        });
        touched
    }
}
