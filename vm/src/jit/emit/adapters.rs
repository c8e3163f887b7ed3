//! Small functions between Rust's way of calling and native code's own.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{AbiParam, InstBuilder, MemFlagsData, Signature, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::FunctionBuilder;

use super::layout::{FUEL, RARE_CALL, RESULT, TAIL, TRUSTED, VECTOR_ITEMS, slot_offset};
use super::{FAILURE, LOOSE};
use crate::bytecode::{Class, Function, FunctionId};
use crate::jit::analysis::unmade::loose_results;
use crate::jit::fact::TagSet;
use crate::jit::runtime::{self, FAILED};
use crate::value::Tag;

/// The unboxed parameters of a function, with their slots. Code for a loop has none.
pub(super) fn unboxed(function: &Function, is_loop: bool) -> impl Iterator<Item = (usize, Class)> {
    let params = if is_loop { 0 } else { usize::from(function.params) };
    function.registers.iter().copied().enumerate().take(params).filter(|(_, class)| *class != Class::Value)
}

/// How many ints a function may return in place of a vector: [`LOOSE`] is then its first word, and they follow.
pub(super) fn loose(function: &Function, is_loop: bool) -> usize {
    if is_loop { 0 } else { loose_results(function) }
}

pub(super) fn direct_signature(function: &Function, is_loop: bool) -> Signature {
    let word = |class| AbiParam::new(if class == Class::Float { F64 } else { I64 });
    let params = [Class::Int; 2].into_iter().chain(unboxed(function, is_loop).map(|(_, class)| class));
    let head = Some(Class::Int).filter(|_| function.result == Class::Value);
    let returns = [Class::Int].into_iter().chain(head).chain(vec![function.result; loose(function, is_loop).max(1)]);
    Signature { params: params.map(word).collect(), returns: returns.map(word).collect(), call_conv: CallConv::Tail }
}

pub(super) fn words_signature(call_conv: CallConv, params: usize, returns: usize) -> Signature {
    Signature { params: vec![AbiParam::new(I64); params], returns: vec![AbiParam::new(I64); returns], call_conv }
}

pub(super) fn entry_signature(host: CallConv) -> Signature {
    Signature { returns: vec![AbiParam::new(I8).uext()], ..words_signature(host, 3, 0) }
}

/// Starts a function's first block, and gives its parameters.
pub(super) fn begin(b: &mut FunctionBuilder<'_>) -> Vec<Value> {
    let block = b.create_block();
    b.append_block_params_for_function_params(block);
    b.switch_to_block(block);
    b.seal_block(block);
    b.block_params(block).to_vec()
}

/// An [`crate::machine::image::Entry`] for the direct code at `address`.
pub(super) fn entry(
    b: &mut FunctionBuilder<'_>,
    function: &Function,
    is_loop: bool,
    code: cranelift_codegen::ir::FuncRef,
) {
    let [machine, frame, _] = begin(b)[..] else { unreachable!("an entry has three parameters") };
    let mut passed = vec![frame, b.ins().load(I64, TRUSTED, machine, FUEL as i32)];
    for (slot, class) in unboxed(function, is_loop) {
        passed.push(b.ins().load(
            if class == Class::Float { F64 } else { I64 },
            TRUSTED,
            frame,
            slot_offset(slot) + TAIL,
        ));
    }
    let call = b.ins().call(code, &passed);
    let (results, succeeded, done) = (b.inst_results(call).to_vec(), b.create_block(), b.create_block());
    let is_fine = b.ins().icmp_imm_s(IntCC::NotEqual, results[0], FAILURE);
    b.ins().brif(is_fine, succeeded, &[], done, &[]);
    b.switch_to_block(succeeded);
    let [head, tail] = match TagSet::of_class(function.result).only() {
        Some(tag) => [b.ins().iconst(I64, tag as i64), results[1]],
        None => [results[1], results[2]],
    };
    for (word, address, offset) in [(results[0], machine, FUEL as i32), (head, frame, 0), (tail, frame, TAIL)] {
        b.ins().store(TRUSTED, word, address, offset);
    }
    if loose(function, is_loop) > 0 {
        let (is_loose, gather) = (b.ins().icmp_imm_s(IntCC::Equal, head, LOOSE), b.create_block());
        b.ins().brif(is_loose, gather, &[], done, &[]);
        b.switch_to_block(gather);
        let (vector, tag) = (short_ints(b, &results[2..]), b.ins().iconst(I64, Tag::VecInt as i64));
        b.ins().store(TRUSTED, tag, frame, 0);
        b.ins().store(TRUSTED, vector, frame, TAIL);
    }
    b.ins().jump(done, &[]);
    b.switch_to_block(done);
    b.ins().return_(&[is_fine]);
}

/// The buffer of a new vector of these ints. The function being built must have the host's way of calling.
fn short_ints(b: &mut FunctionBuilder<'_>, ints: &[Value]) -> Value {
    let signature = b.import_signature(words_signature(b.func.signature.call_conv, 1, 1));
    let helper = b.ins().iconst(I64, (runtime::short_vector::<i64> as *const ()).expose_provenance() as i64);
    let len = b.ins().iconst(I64, ints.len() as i64);
    let call = b.ins().call_indirect(signature, helper, &[len]);
    let vector = b.inst_results(call)[0];
    for (offset, int) in (VECTOR_ITEMS..).step_by(size_of::<i64>()).zip(ints) {
        b.ins().store(TRUSTED, *int, vector, offset);
    }
    vector
}

/// Stands in for a function's direct code until it has some, by calling it through Rust.
pub(super) fn stand_in(
    b: &mut FunctionBuilder<'_>,
    id: FunctionId,
    function: &Function,
    machine: usize,
    host: CallConv,
) {
    let params = begin(b);
    let (frame, machine) = (params[0], b.ins().iconst(I64, machine as i64));
    b.ins().store(TRUSTED, params[1], machine, FUEL as i32);
    for ((slot, class), word) in unboxed(function, false).zip(&params[2..]) {
        let head = b.ins().iconst(I64, TagSet::of_class(class).only().map_or(0, |tag| tag as i64));
        b.ins().store(TRUSTED, head, frame, slot_offset(slot));
        b.ins().store(TRUSTED, *word, frame, slot_offset(slot) + TAIL);
    }
    let signature = b.import_signature(words_signature(host, 3, 1));
    let (helper, id) = (
        b.ins().iconst(I64, (runtime::call as *const ()).expose_provenance() as i64),
        b.ins().iconst(I64, i64::from(id.0)),
    );
    let call = b.ins().call_indirect(signature, helper, &[machine, frame, id]);
    let head = b.inst_results(call)[0];
    let (has_failed, failure) = (b.ins().icmp_imm_s(IntCC::Equal, head, FAILED as i64), b.ins().iconst(I64, FAILURE));
    let [fuel, tail] = [FUEL, RESULT].map(|field| b.ins().load(I64, TRUSTED, machine, field as i32));
    let fuel = b.ins().select(has_failed, failure, fuel);
    let results = match function.result {
        Class::Value => [vec![fuel, head], vec![tail; loose(function, false).max(1)]].concat(),
        Class::Float => vec![fuel, b.ins().bitcast(F64, MemFlagsData::new(), tail)],
        Class::Int | Class::Bool => vec![fuel, tail],
    };
    b.ins().return_(&results);
}

/// Makes the machine's rare call, and changes no register.
pub(super) fn preserver(b: &mut FunctionBuilder<'_>, machine: usize, host: CallConv) {
    begin(b);
    let machine = b.ins().iconst(I64, machine as i64);
    let mut params = [0, 8, 16, 24].map(|offset| b.ins().load(I64, TRUSTED, machine, RARE_CALL as i32 + offset));
    let function = std::mem::replace(&mut params[0], machine);
    let signature = b.import_signature(words_signature(host, 4, 1));
    b.ins().call_indirect(signature, function, &params);
    b.ins().return_(&[]);
}
