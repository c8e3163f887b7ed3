//! The little that a function needs between emitting and register allocation.
//!
//! Cranelift's own optimiser is off. The facts and the emitter's knowledge have done its work already,
//! and it would move arithmetic down to its uses, which keeps more values alive.

use cranelift_codegen::entity::{EntitySet, SecondaryMap};
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{Block, Function, Inst, Opcode, Value, ValueDef};

pub(super) fn tidy(function: &mut Function, loop_heads: &[Block]) {
    function.dfg.resolve_all_aliases();
    let graph = ControlFlowGraph::with_function(function);
    spread_cold(function, &graph);
    localise(function);
    remove_unused(function, &graph);
    super::fences::fence_loops(function, loop_heads);
}

/// Marks as cold every block that only cold blocks lead to, so that the rest lie together.
fn spread_cold(function: &mut Function, graph: &ControlFlowGraph) {
    let (mut warm, mut pending) = (EntitySet::new(), Vec::from_iter(function.layout.entry_block()));
    while let Some(block) = pending.pop() {
        if !function.layout.is_cold(block) && warm.insert(block) {
            pending.extend(graph.succ_iter(block));
        }
    }
    let cold: Vec<_> = function.layout.blocks().filter(|block| !warm.contains(*block)).collect();
    cold.into_iter().for_each(|block| function.layout.set_cold(block));
}

/// Removes the instructions, loads included, and the blocks' parameters that nothing depends on.
fn remove_unused(function: &mut Function, graph: &ControlFlowGraph) {
    let (insts, used) = (instructions(function), used_values(function, graph));
    for inst in insts {
        let dfg = &mut function.dfg;
        if !has_effect(dfg.insts[inst].opcode()) && !dfg.inst_results(inst).iter().any(|value| used.contains(*value)) {
            function.layout.remove_inst(inst);
            continue;
        }
        let mut data = dfg.insts[inst];
        for call in data.branch_destination_mut(&mut dfg.jump_tables, &mut dfg.exception_tables) {
            let params = dfg.blocks[call.block(&dfg.value_lists)].params(&dfg.value_lists).to_vec();
            let unused = params.into_iter().enumerate().rev().filter(|(_, param)| !used.contains(*param));
            unused.for_each(|(position, _)| call.remove(position, &mut dfg.value_lists));
        }
        dfg.insts[inst] = data;
    }
    let params = function.layout.blocks().skip(1).flat_map(|block| function.dfg.block_params(block));
    let unused: Vec<_> = params.copied().filter(|param| !used.contains(*param)).collect();
    unused.into_iter().for_each(|param| function.dfg.remove_block_param(param));
}

fn used_values(function: &Function, graph: &ControlFlowGraph) -> EntitySet<Value> {
    let dfg = &function.dfg;
    let roots = instructions(function).into_iter().filter(|inst| has_effect(dfg.insts[*inst].opcode()));
    let (mut used, mut pending) =
        (EntitySet::new(), roots.flat_map(|inst| dfg.inst_args(inst)).copied().collect::<Vec<_>>());
    while let Some(value) = pending.pop() {
        match dfg.value_def(value) {
            _ if !used.insert(value) => {}
            ValueDef::Result(inst, _) => pending.extend(dfg.inst_args(inst)),
            ValueDef::Param(block, position) => {
                let jumps = graph.pred_iter(block).map(|predecessor| &dfg.insts[predecessor.inst]);
                let calls = jumps.flat_map(|jump| jump.branch_destination(&dfg.jump_tables, &dfg.exception_tables));
                let passed = calls.filter(|call| call.block(&dfg.value_lists) == block);
                pending.extend(passed.filter_map(|call| call.args(&dfg.value_lists).nth(position)?.as_value()));
            }
            ValueDef::Union(..) => {}
        }
    }
    used
}

/// Gives each block its own copy of the constants and casts that it uses, so that none is kept in a register
/// for later, or made for the sake of a cold block.
fn localise(function: &mut Function) {
    let mut copies = SecondaryMap::<Value, Option<(Block, Value)>>::new();
    for inst in instructions(function) {
        let (block, mut values) = (function.layout.inst_block(inst), Vec::from_iter(function.dfg.inst_values(inst)));
        for value in &mut values {
            let is_local = |made: &Inst| match function.dfg.insts[*made].opcode() {
                Opcode::Iconst | Opcode::F64const => true,
                Opcode::Bitcast => block.is_some_and(|block| function.layout.is_cold(block)),
                _ => false,
            };
            let Some((made, block)) = function.dfg.value_def(*value).inst().filter(is_local).zip(block) else {
                continue;
            };
            match copies[*value] {
                _ if function.layout.inst_block(made) == Some(block) => {}
                Some((home, copy)) if home == block => *value = copy,
                _ => {
                    let copy = function.dfg.clone_inst(made);
                    function.layout.insert_inst(copy, inst);
                    copies[*value] = Some((block, function.dfg.first_result(copy)));
                    *value = function.dfg.first_result(copy);
                }
            }
        }
        function.dfg.overwrite_inst_values(inst, values.into_iter());
    }
}

fn instructions(function: &Function) -> Vec<Inst> {
    function.layout.blocks().flat_map(|block| function.layout.block_insts(block)).collect()
}

/// No load or division that is emitted can trap.
fn has_effect(opcode: Opcode) -> bool {
    opcode.is_terminator() || opcode.is_call() || opcode.can_store()
}
