//! Making a unit: which callees go in line, and which loops are peeled.
//!
//! A peeled loop has a copy of its body for the first round. Whatever that loads, checks or works out is
//! then known in the later rounds, and the types with which the loop began no longer trouble them.

use std::ops::Range;

use super::Boldness;
use super::fact::TagSet;
use super::profile::{KEPT_TARGETS, Profile, Target};
use super::unit::{Activation, Node, Peeled, Register, Role, Unit};
use crate::bytecode::{Code, Field, Function, FunctionId, Instr, List, Mode, Operand, Reg};
use crate::machine::frame::stride;
use crate::place::Snag;

/// The longest callee that is put in line, and the most that all of them may add.
const INLINED_INSTRUCTIONS: usize = 160;
const INLINING_BUDGET: usize = 700;
const INLINING_DEPTH: usize = 4;
/// A recursive callee multiplies at each level, so it has a smaller budget.
const RECURSION_BUDGET: usize = 100;
/// The longest loop that is peeled, with its callees, and the most that all of them may add.
const PEELED_NODES: usize = 64;
const PEELING_BUDGET: usize = 200;
/// Beyond these, compiling takes longer than it could repay.
const MOST_INSTRUCTIONS: usize = 20_000;
const MOST_FACTS: usize = 8 << 20;

/// Each does what those before it do.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Effort {
    Plain,
    Inlining,
    Peeling,
}

impl<'a> Unit<'a> {
    pub(super) fn flatten(
        code: &'a Code,
        profile: &Profile,
        function: FunctionId,
        boldness: Boldness,
        effort: Effort,
    ) -> Option<Self> {
        let (nodes, activations, registers, operands, peeled, starts) = Default::default();
        let unit = Self { code, nodes, activations, registers, operands, peeled, starts };
        let root = &code.functions[function.index()];
        let size = root.code.len() + INLINING_BUDGET;
        if size > MOST_INSTRUCTIONS || size * root.registers.len() > MOST_FACTS {
            return None;
        }
        let inlined = if effort >= Effort::Inlining { 0 } else { INLINING_BUDGET };
        let peeled = if effort >= Effort::Peeling { 0 } else { PEELING_BUDGET };
        let mut flattener = Flattener { unit, profile, boldness, inlined, peeled };
        flattener.unit.starts = flattener.activate(function, 0, None);
        Some(flattener.unit)
    }
}

struct Flattener<'a, 'p> {
    unit: Unit<'a>,
    profile: &'p Profile,
    boldness: Boldness,
    inlined: usize,
    peeled: usize,
}

/// The nodes of one activation, while their jumps are not yet settled.
struct Listing {
    activation: usize,
    /// For each instruction so far, its first node.
    starts: Vec<usize>,
    /// The nodes that jump, with the position that they jump to.
    jumps: Vec<(usize, usize)>,
}

impl Flattener<'_, '_> {
    /// Adds a function's nodes, and gives the node of each of its instructions.
    fn activate(&mut self, id: FunctionId, base: usize, call: Option<usize>) -> Vec<usize> {
        let (function, activation) = (&self.unit.code.functions[id.index()], self.unit.activations.len());
        let first = self.unit.registers.len();
        self.unit.registers.extend((base..).zip(&function.registers).map(|(slot, &class)| Register {
            class,
            slot,
            role: Role::Owner,
        }));
        self.unit.activations.push(Activation {
            function: id,
            registers: first..self.unit.registers.len(),
            base,
            call,
        });
        let mut listing = Listing { activation, starts: Vec::new(), jumps: Vec::new() };
        for body in innermost_loops(function) {
            self.add_run(&mut listing, body.start);
            self.add_loop(&mut listing, body);
        }
        self.add_run(&mut listing, function.code.len());
        // A `Return` in line jumps to the end.
        listing.starts.extend(call.map(|_| self.unit.nodes.len()));
        for (node, position) in listing.jumps {
            self.unit.nodes[node].target = listing.starts.get(position).copied();
        }
        listing.starts
    }

    /// Adds the instructions that come before `end`.
    fn add_run(&mut self, listing: &mut Listing, end: usize) {
        let code = &self.unit.code.functions[self.unit.activations[listing.activation].function.index()].code;
        for position in listing.starts.len()..end {
            let (node, index) = (self.node(listing, position), self.unit.nodes.len());
            listing.starts.push(index);
            match (node.instr, code[position].target(position)) {
                (Instr::CallFound { dst, function, arguments }, _) => {
                    self.add_likely_calls(node, dst, function, arguments)
                }
                // A walk begins with a jump to its end. A copy of that lets it begin at its head.
                (Instr::Jump { .. }, Some(last)) if let Instr::NextEntry { .. } = code[last] => {
                    listing.jumps.extend(code[last].target(last).map(|head| (index, head)));
                    self.add(self.node(listing, last));
                    self.add_jump(listing, last + 1);
                }
                (instr, target) => {
                    let target = if let Instr::Return { .. } = instr { Some(code.len()) } else { target };
                    listing.jumps.extend(target.map(|target| (index, target)));
                    self.add(node);
                }
            }
        }
    }

    fn add_loop(&mut self, listing: &mut Listing, body: Range<usize>) {
        let (first, first_jump, inlined) = (self.unit.nodes.len(), listing.jumps.len(), self.inlined);
        self.add_run(listing, body.end);
        let size = self.unit.nodes.len() - first;
        if size > PEELED_NODES || self.peeled + size > PEELING_BUDGET || !self.is_tight(first) {
            return;
        }
        (self.peeled, self.inlined) = (self.peeled + size, inlined);
        if self.unit.nodes[first + size - 1].instr.falls_through() {
            self.add_jump(listing, body.end);
        }
        // Both copies go back to the second one's head, and keep their other inner jumps to themselves.
        let (later, first_starts) = (self.unit.nodes.len(), listing.starts.split_off(body.start));
        self.settle_within(listing, first_jump, &body, &first_starts, later);
        let later_jump = listing.jumps.len();
        self.add_run(listing, body.end);
        let later_starts = listing.starts.split_off(body.start);
        self.settle_within(listing, later_jump, &body, &later_starts, later);
        listing.starts.extend(first_starts);
        self.unit.peeled.push(Peeled { first, later: later..self.unit.nodes.len() });
    }

    fn settle_within(
        &mut self,
        listing: &mut Listing,
        from: usize,
        body: &Range<usize>,
        starts: &[usize],
        head: usize,
    ) {
        for (node, position) in listing.jumps.extract_if(from.., |(_, position)| body.contains(position)) {
            self.unit.nodes[node].target =
                Some(if position == body.start { head } else { starts[position - body.start] });
        }
    }

    /// Whether the nodes from `first` on have no loop in a callee, and usually call nothing.
    fn is_tight(&self, first: usize) -> bool {
        (first..).zip(&self.unit.nodes[first..]).all(|(index, node)| {
            let calls = matches!(node.instr, Instr::Call { .. } | Instr::CallNative { .. }) && node.enters.is_none();
            node.target.is_none_or(|target| target > index) && !(calls && node.seen != TagSet::NONE)
        })
    }

    fn add_jump(&mut self, listing: &mut Listing, position: usize) {
        listing.jumps.push((self.unit.nodes.len(), position));
        self.add(Node { instr: Instr::Jump { to: 0 }, ..self.node(listing, position) });
    }

    fn node(&self, listing: &Listing, position: usize) -> Node {
        let activation = &self.unit.activations[listing.activation];
        let threaded = &self.profile.of(activation.function).code[position];
        Node {
            instr: renumbered(threaded.instr, activation.registers.start as u16),
            activation: listing.activation,
            position,
            target: None,
            enters: None,
            seen: TagSet(threaded.seen.bits()),
            hints: threaded.hints.each_ref().map(|hint| hint.whereabouts()),
            copies: threaded.record.often_meets(Snag::Sharing),
            is_routine: !threaded.record.often_meets(Snag::Other) && !threaded.record.is_distrusted(),
            has_odd_entries: threaded.record.often_meets(Snag::Entry),
            is_distrusted: threaded.record.is_distrusted(),
            dividends: threaded.record.dividends(),
            address: std::ptr::from_ref(&threaded.instr).expose_provenance(),
            memo: threaded.memo_address(),
        }
    }

    fn add(&mut self, mut node: Node) {
        let (index, first) = (self.unit.nodes.len(), self.unit.activations[node.activation].registers.start as u16);
        node.instr.fields(|field| {
            if let Field::Operands(list) = field {
                let operands = &self.unit.code.operands[list.range()];
                list.start = self.unit.operands.len() as u32;
                self.unit.operands.extend(operands.iter().map(|it| Operand { reg: Reg(it.reg.0 + first), ..*it }));
            }
        });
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

    /// Puts a direct call for each function that has been found before ahead of the general call. If those are all
    /// that it has ever found, the general call counts as never having run.
    fn add_likely_calls(&mut self, mut node: Node, dst: Reg, found: Reg, arguments: List) {
        let (mut jumps_to_end, targets) = (Vec::new(), self.targets(&node));
        let mut functions: Vec<_> = targets.iter().map(|target| target.function).collect();
        functions.sort_unstable();
        functions.dedup();
        let mut is_covered = (1..KEPT_TARGETS).contains(&targets.len()) && !node.is_distrusted;
        for right in functions {
            let instr = match right.try_into().map(FunctionId) {
                Ok(function) if let Some(arguments) = self.taken_by(function, arguments) => {
                    Instr::Call { dst, function, arguments }
                }
                Ok(_) => {
                    is_covered = false;
                    continue;
                }
                // A method that is not there gives null.
                Err(_) => Instr::LoadNull { dst },
            };
            let test = self.unit.nodes.len();
            self.add(Node { instr: Instr::JumpIfNeIntImm { left: found, right, to: 0 }, ..node });
            self.add(Node { instr, ..node });
            jumps_to_end.push(self.unit.nodes.len());
            self.add(Node { instr: Instr::Jump { to: 0 }, position: node.position + 1, ..node });
            self.unit.nodes[test].target = Some(self.unit.nodes.len());
        }
        if is_covered && self.boldness == Boldness::Paths {
            node.seen = TagSet::NONE;
        }
        self.add(node);
        let end = self.unit.nodes.len();
        jumps_to_end.into_iter().for_each(|jump| self.unit.nodes[jump].target = Some(end));
    }

    /// The arguments that a direct call would pass, which may be too few. One that is left over must need no clearing.
    fn taken_by(&self, function: FunctionId, arguments: List) -> Option<List> {
        let function = &self.unit.code.functions[function.index()];
        let len = arguments.len.min(function.params.into());
        let left_over = &self.unit.code.operands[arguments.range()][len as usize..];
        (!function.gathers && left_over.iter().all(|it| it.mode == Mode::Copy)).then_some(List { len, ..arguments })
    }

    fn targets(&self, call: &Node) -> Vec<Target> {
        /// Only a few instructions for the receiver come between the two, beside any that clear a register.
        const DISTANCE: usize = 3;
        let finds = |node: &&Node| matches!(node.instr, Instr::FindFunction { .. } | Instr::FindMethod { .. });
        let earlier = self.unit.nodes.iter().rev().skip_while(|node| matches!(node.instr, Instr::LoadNull { .. }));
        let find = earlier.take(DISTANCE).find(finds).filter(|_| call.seen != TagSet::NONE);
        find.map(|find| self.profile.targets(find.address)).unwrap_or_default()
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

/// The positions of each loop that has no other in it, in order.
fn innermost_loops(function: &Function) -> Vec<Range<usize>> {
    let mut loops: Vec<Range<usize>> = Vec::new();
    let (mut last_head, mut last_end) = (None, 0);
    for (position, instr) in function.code.iter().enumerate() {
        let Some(head) = instr.target(position).filter(|head| *head <= position) else { continue };
        match loops.last_mut() {
            Some(body) if body.start == head && last_head == Some(head) => body.end = position + 1,
            _ if head >= last_end => loops.push(head..position + 1),
            _ => {}
        }
        (last_head, last_end) = (Some(head), position + 1);
    }
    loops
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
