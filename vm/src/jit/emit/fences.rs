//! Copies of floats at the edges of inner loops.
//!
//! No register keeps a float across a call, and the register allocator treats a variable as one
//! wherever it is used. So a call before or after a loop would keep the loop's floats in memory.
//! A copy that the allocator cannot see through starts a new variable, which belongs to the loop alone.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{Block, BlockArg, Function, Inst, InstBuilder, Value, ValueDef};
use cranelift_codegen::loop_analysis::LoopAnalysis;
use foldhash::{HashMap, HashSet};

/// A longer loop has too many values for the registers anyway.
const MOST_INSTRUCTIONS: usize = 400;
/// Each one takes a walk through the whole function.
const MOST_LOOPS: usize = 16;

struct Loop {
    head: Block,
    blocks: HashSet<Block>,
}

/// `heads` start the script's own loops, as opposed to those that search a table.
pub(super) fn fence_loops(function: &mut Function, heads: &[Block]) {
    for inner in inner_loops(function, heads).into_iter().take(MOST_LOOPS) {
        inner.fence_entries(function);
        inner.fence_exits(function);
    }
}

/// The short loops that work on floats, usually call nothing, and have none of the script's own inside them.
fn inner_loops(function: &Function, heads: &[Block]) -> Vec<Loop> {
    let (graph, mut loops) = (ControlFlowGraph::with_function(function), LoopAnalysis::new());
    loops.compute(function, &graph, &DominatorTree::with_function(function, &graph));
    let whole = |head: Block| {
        let id = loops.is_loop_header(head).filter(|_| !function.layout.is_cold(head))?;
        Some(Loop { head, blocks: function.layout.blocks().filter(|block| loops.is_in_loop(*block, id)).collect() })
    };
    let is_inner = |it: &Loop| {
        heads.iter().all(|head| *head == it.head || !it.blocks.contains(head) || function.layout.is_cold(*head))
            && it.warm(function).count() <= MOST_INSTRUCTIONS
            && !it.warm(function).any(|inst| function.dfg.insts[inst].opcode().is_call())
            && it.warm(function).any(|inst| function.dfg.ctrl_typevar(inst).is_float())
    };
    heads.iter().copied().filter_map(whole).filter(is_inner).collect()
}

impl Loop {
    fn warm(&self, function: &Function) -> impl Iterator<Item = Inst> {
        let blocks =
            function.layout.blocks().filter(|block| self.blocks.contains(block) && !function.layout.is_cold(*block));
        blocks.flat_map(|block| function.layout.block_insts(block))
    }

    fn defines(&self, function: &Function, value: Value) -> bool {
        let home = match function.dfg.value_def(value) {
            ValueDef::Param(block, _) => Some(block),
            made => made.inst().and_then(|inst| function.layout.inst_block(inst)),
        };
        home.is_some_and(|block| self.blocks.contains(&block))
    }

    fn fence_entries(&self, function: &mut Function) {
        let used = self.warm(function).flat_map(|inst| function.dfg.inst_values(inst));
        let given: Vec<_> = used.filter(|value| !self.defines(function, *value)).collect();
        let jumps = ControlFlowGraph::with_function(function);
        let jumps = jumps.pred_iter(self.head).filter(|from| !self.blocks.contains(&from.block));
        let copies = interpose(function, jumps.map(|from| from.inst), self.head, &given);
        substitute(function, |block| self.blocks.contains(&block), &copies);
    }

    fn fence_exits(&self, function: &mut Function) {
        let graph = ControlFlowGraph::with_function(function);
        let blocks = function.layout.blocks().filter(|block| self.blocks.contains(block));
        let edges = blocks.flat_map(|from| graph.succ_iter(from).map(move |to| (from, to)));
        let leaves = |(_, to): &(Block, Block)| !self.blocks.contains(to) && !function.layout.is_cold(*to);
        for (from, to) in edges.filter(leaves).collect::<Vec<_>>() {
            let graph = ControlFlowGraph::with_function(function);
            let dominators = DominatorTree::with_function(function, &graph);
            let is_only_way = graph.pred_iter(to).count() == 1;
            let is_beyond =
                |block: Block| is_only_way && dominators.is_reachable(block) && dominators.block_dominates(to, block);
            let beyond: HashSet<_> = function.layout.blocks().filter(|block| is_beyond(*block)).collect();
            let later = function.layout.blocks().filter(|block| beyond.contains(block));
            let used = later
                .flat_map(|block| function.layout.block_insts(block))
                .flat_map(|inst| function.dfg.inst_values(inst));
            let taken: Vec<_> = used.filter(|value| self.defines(function, *value)).collect();
            let copies = interpose(function, function.layout.last_inst(from).into_iter(), to, &taken);
            substitute(function, |block| beyond.contains(&block), &copies);
        }
    }
}

/// Leads some jumps to `target` through a new block, which copies their arguments and the `others`.
fn interpose(
    function: &mut Function,
    jumps: impl Iterator<Item = Inst>,
    target: Block,
    others: &[Value],
) -> HashMap<Value, Value> {
    let (between, dfg) = (function.dfg.make_block(), &mut function.dfg);
    let params = dfg.block_params(target).to_vec();
    let params: Vec<_> =
        params.into_iter().map(|param| dfg.append_block_param(between, dfg.value_type(param))).collect();
    for jump in jumps {
        let mut data = dfg.insts[jump];
        for call in data.branch_destination_mut(&mut dfg.jump_tables, &mut dfg.exception_tables) {
            if call.block(&dfg.value_lists) == target {
                call.set_block(between, &mut dfg.value_lists);
            }
        }
        dfg.insts[jump] = data;
    }
    function.layout.insert_block(between, target);
    let (mut cursor, mut copies) = (FuncCursor::new(function).at_bottom(between), HashMap::default());
    for &value in others {
        copies.entry(value).or_insert_with(|| copy(&mut cursor, value));
    }
    let arguments: Vec<_> = params.into_iter().map(|param| BlockArg::Value(copy(&mut cursor, param))).collect();
    cursor.ins().jump(target, &arguments);
    copies
}

fn copy(cursor: &mut FuncCursor<'_>, value: Value) -> Value {
    if cursor.func.dfg.value_type(value).is_float() { cursor.ins().bor(value, value) } else { value }
}

fn substitute(function: &mut Function, is_within: impl Fn(Block) -> bool, copies: &HashMap<Value, Value>) {
    let blocks = function.layout.blocks().filter(|block| is_within(*block));
    for inst in blocks.flat_map(|block| function.layout.block_insts(block)).collect::<Vec<_>>() {
        function.dfg.map_inst_values(inst, |value| copies.get(&value).copied().unwrap_or(value));
    }
}
