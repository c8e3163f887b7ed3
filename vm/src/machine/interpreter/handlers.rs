//! The usual case of each instruction.
//!
//! A handler must lend no local to another function, or its last call could not become a jump and
//! the stack would grow. Work that needs locals is done `apart`.

use std::hint::unreachable_unchecked;

use super::running::{Handler, Running, Stop};
use crate::bytecode::{Action, Instr, Mode, Op, Operand, Reg, SELF_SLOT};
use crate::jit::profile::Seen;
use crate::machine::frame::Frame;
use crate::machine::image::{Image, Routine};
use crate::machine::{Machine, intrinsics};
use crate::operator::numbers::checked_ints;
use crate::value::Tag;
use crate::{Fault, IntVec, Operator, Type, Value, View, place};

/// A handler, whose body knows the machine as `$vm` and the frame as `$frame`.
macro_rules! handler {
    (|$vm:ident, $frame:ident| $pattern:pat => $body:expr) => {
        |instr, $frame, routine, machine, image| {
            // SAFETY: the module's contract; and the table gives each instruction to its own handler.
            unsafe {
                let $vm = Running::past(instr, $frame, routine, machine, image);
                #[allow(irrefutable_let_patterns)]
                let $pattern = *instr else { unreachable_unchecked() };
                $body
            }
        }
    };
}

/// A handler whose body, which gives a `Result`, is a function of its own.
macro_rules! apart {
    (|$vm:ident, $frame:ident| $pattern:pat => $body:expr) => {{
        #[inline(never)]
        unsafe fn work(instr: *const Instr, $frame: Frame, routine: *const Routine, machine: *mut Machine, image: *const Image) -> Result<(), Fault> {
            let $vm = Running::past(instr, $frame, routine, machine, image);
            #[allow(irrefutable_let_patterns)]
            let $pattern = *instr else { unreachable_unchecked() };
            $body;
            Ok(())
        }
        handler!(|vm, frame| _ => vm.go_unless(work(vm.at.last(), frame, vm.at.routine, vm.machine, vm.image)))
    }};
}

macro_rules! handlers {
    (|$vm:ident, $frame:ident| $($kind:ident $name:ident { $($field:tt)* } => $body:expr,)*) => {
        /// By an instruction's first byte.
        pub(super) static HANDLERS: [Handler; 256] = {
            let mut table = [GENERAL; 256];
            $(table[Op::$name as usize] = $kind!(|$vm, $frame| Instr::$name { $($field)* } => $body);)*
            table
        };
    };
}

const GENERAL: Handler = apart!(|vm, _frame| _ => general(vm)?);

handlers! { |vm, frame|
    handler LoadNull { dst } => vm.give(dst, Value::NULL),
    handler LoadBool { dst, value } => vm.give(dst, value),
    handler LoadInt { dst, value } => vm.give(dst, value),
    handler LoadFloat { dst, value } => vm.give(dst, value),
    handler LoadConstant { dst, constant } => vm.give(dst, (&*vm.image).constants.get_unchecked(constant.index()).clone()),
    handler MoveInt { dst, src } => vm.give_unboxed(dst, frame.int(src)),
    handler MoveFloat { dst, src } => vm.give_unboxed(dst, frame.float(src)),
    handler Copy { dst, src } => vm.give(dst, frame.get(src).clone()),
    handler Take { dst, src } => vm.give(dst, frame.place(src).take()),
    handler Expect { dst, src, ty, .. } => match ty.overlaps(Type::of(frame.get(src).kind())) {
        true => vm.give_observed(dst, frame.get(src).clone()),
        false => vm.defer_to(GENERAL),
    },

    handler AddIntInt { dst, left, right } => ints(vm, Operator::Add, dst, left, frame.int(right)),
    handler SubIntInt { dst, left, right } => ints(vm, Operator::Sub, dst, left, frame.int(right)),
    handler MulIntInt { dst, left, right } => ints(vm, Operator::Mul, dst, left, frame.int(right)),
    handler DivIntInt { dst, left, right } => ints(vm, Operator::Div, dst, left, frame.int(right)),
    handler RemIntInt { dst, left, right } => ints(vm, Operator::Rem, dst, left, frame.int(right)),
    handler AndIntInt { dst, left, right } => ints(vm, Operator::And, dst, left, frame.int(right)),
    handler OrIntInt { dst, left, right } => ints(vm, Operator::Or, dst, left, frame.int(right)),
    handler XorIntInt { dst, left, right } => ints(vm, Operator::Xor, dst, left, frame.int(right)),
    handler ShlIntInt { dst, left, right } => ints(vm, Operator::Shl, dst, left, frame.int(right)),
    handler ShrIntInt { dst, left, right } => ints(vm, Operator::Shr, dst, left, frame.int(right)),
    handler UshrIntInt { dst, left, right } => ints(vm, Operator::Ushr, dst, left, frame.int(right)),
    handler AddIntImm { dst, left, right } => ints(vm, Operator::Add, dst, left, right),
    handler SubIntImm { dst, left, right } => ints(vm, Operator::Sub, dst, left, right),
    handler MulIntImm { dst, left, right } => ints(vm, Operator::Mul, dst, left, right),
    handler DivIntImm { dst, left, right } => ints(vm, Operator::Div, dst, left, right),
    handler RemIntImm { dst, left, right } => ints(vm, Operator::Rem, dst, left, right),
    handler AndIntImm { dst, left, right } => ints(vm, Operator::And, dst, left, right),
    handler ShlIntImm { dst, left, right } => ints(vm, Operator::Shl, dst, left, right),
    handler ShrIntImm { dst, left, right } => ints(vm, Operator::Shr, dst, left, right),
    handler AddFloatFloat { dst, left, right } => vm.give_unboxed(dst, frame.float(left) + frame.float(right)),
    handler SubFloatFloat { dst, left, right } => vm.give_unboxed(dst, frame.float(left) - frame.float(right)),
    handler MulFloatFloat { dst, left, right } => vm.give_unboxed(dst, frame.float(left) * frame.float(right)),
    handler DivFloatFloat { dst, left, right } => match frame.float(right) {
        0.0 => vm.defer_to(GENERAL),
        divisor => vm.give_unboxed(dst, frame.float(left) / divisor),
    },
    handler NegateFloat { dst, src } => vm.give_unboxed(dst, -frame.float(src)),
    handler IntToFloat { dst, src } => vm.give_unboxed(dst, frame.int(src) as f64),
    apart Typed { opcode, dst, left, right } => {
        frame.set(dst, (opcode.row().give)(&mut (*vm.machine).meter, frame.get(left), frame.get(right))?)
    },
    handler Mixed { operator, dst, left, right } => mixed(vm, operator, dst, left, right),
    handler GrowMixed { operator, place, right } => mixed(vm, operator, place, place, right),
    handler GrowTyped { opcode, place, right } => {
        let entry = frame.get(right).as_int().filter(|_| opcode == crate::Opcode::AddVecIntInt);
        match entry.zip(frame.place(place).cast_mut::<IntVec>()).is_some_and(|(entry, vector)| vector.push_if_room(entry)) {
            true => vm.go(),
            false => vm.defer_to(GROW),
        }
    },

    handler Jump { to } => vm.jump_if(true, to),
    handler JumpIf { when, src, to } => vm.jump_if((frame.int(src) != 0) == when, to),
    handler JumpIfTruthy { when, src, to } => vm.jump_if(is_true(vm.machine, frame.get(src)) == when, to),
    handler JumpIfNull { when, src, to } => vm.jump_if(frame.get(src).is_null() == when, to),
    handler JumpIfEqIntInt { left, right, to } => vm.jump_if(frame.int(left) == frame.int(right), to),
    handler JumpIfNeIntInt { left, right, to } => vm.jump_if(frame.int(left) != frame.int(right), to),
    handler JumpIfLtIntInt { left, right, to } => vm.jump_if(frame.int(left) < frame.int(right), to),
    handler JumpIfLeIntInt { left, right, to } => vm.jump_if(frame.int(left) <= frame.int(right), to),
    handler JumpIfEqIntImm { left, right, to } => vm.jump_if(frame.int(left) == right, to),
    handler JumpIfNeIntImm { left, right, to } => vm.jump_if(frame.int(left) != right, to),
    handler JumpIfLtIntImm { left, right, to } => vm.jump_if(frame.int(left) < right, to),
    handler JumpIfGtIntImm { left, right, to } => vm.jump_if(frame.int(left) > right, to),
    handler JumpIfLtFloatFloat { when, left, right, to } => vm.jump_if((frame.float(left) < frame.float(right)) == when, to),
    handler JumpIfLeFloatFloat { when, left, right, to } => vm.jump_if((frame.float(left) <= frame.float(right)) == when, to),
    handler Loop { cost, to } => vm.loop_back(cost, to),
    handler CountUp { inclusive, counter, limit, cost, to } => {
        let (before, limit) = (frame.int(counter), frame.int(limit));
        let Some(count) = before.checked_add(1) else { return vm.defer_to(GENERAL) };
        frame.init(counter, count);
        if count - i64::from(inclusive) < limit { vm.loop_back(cost, to) } else { vm.go() }
    },
    handler NextEntry { dst, collection, position, cost, to } => {
        let at = frame.int(position);
        match frame.get(collection).as_int_vec().and_then(|vector| vector.get(at as usize)) {
            Some(&entry) if !frame.get(dst).is_owning() => {
                frame.init(position, at + 1);
                frame.init(dst, entry);
                vm.at.seen().observe(Tag::Int);
                vm.loop_back(cost, to)
            }
            _ => vm.defer_to(NEXT_ENTRY),
        }
    },

    handler Call { function, arguments, .. } => vm.call((&*vm.image).routines.get_unchecked(function.index()), arguments),
    handler CallFound { function, arguments, .. } => match (&*vm.image).routines.get(frame.int(function) as usize) {
        Some(callee) if callee.params == arguments.len as usize && !callee.gathers => vm.call(callee, arguments),
        _ => vm.defer_to(GENERAL),
    },
    handler Return { src } => match vm.at.routine().owning.iter().any(|reg| *reg != src && frame.get(*reg).is_owning()) {
        true => vm.defer_to(RELEASE_AND_RETURN),
        false => vm.leave(frame.place(src).take()),
    },
    apart CallNative { dst, import, arguments } => {
        let top = frame.above(vm.at.routine().stride);
        set_observed(vm, dst, vm.context().lend(frame, top, (&*vm.image).natives[import.index()], arguments)?)
    },
    handler CallIntrinsic { intrinsic, dst, left, right, .. } => match intrinsics::shortcut(intrinsic, frame.get(left), frame.get(right)) {
        Some(result) => vm.give_observed(dst, result),
        None => vm.defer_to(GENERAL),
    },
    apart FindFunction { dst, function } => frame.init(dst, vm.context().find_function(vm.at.last(), frame.get(function))?),
    apart FindMethod { dst, receiver, name } => {
        frame.init(dst, vm.context().find_method(vm.at.last(), frame.get(receiver), frame.get(name))?)
    },
    apart Receive { src } => if let Some(object) = frame.get(src).as_object() {
        (*vm.machine).ambient[usize::from(SELF_SLOT)] = object.into();
    },

    handler Index { dst, base, key } => {
        let entry = match (frame.get(base).view(), frame.get(key).as_int()) {
            (View::Table(table), _) => table.get_quickly(frame.get(key)).cloned(),
            (View::VecStr(vector), Some(index)) => vector.get(index as usize).cloned().map(Value::from),
            _ => None,
        };
        match entry {
            Some(entry) => vm.give_observed(dst, entry),
            None => vm.defer_to(INDEX),
        }
    },
    handler IndexVecInt { dst, base, index } => match frame.get(base).as_int_vec().and_then(|vector| vector.get(frame.int(index) as usize)) {
        Some(&entry) => vm.give(dst, entry),
        None => vm.defer_to(GENERAL),
    },
    handler StoreVecInt { place, index, src } => {
        let (index, entry) = (frame.int(index) as usize, frame.int(src));
        match frame.place(place).cast_mut::<IntVec>().and_then(|vector| vector.unshared()?.get_mut(index)) {
            Some(slot) => *slot = entry,
            None => return vm.defer_to(GENERAL),
        }
        vm.go()
    },
    apart Update { action, place, operands } => {
        let operands = (*vm.image).operands(operands);
        if operands.iter().any(|operand| operand.reg == place) || !update_number(frame, frame.place(place), action, operands) {
            general(vm)?;
        }
        vm.at.seen().observe(frame.get(place).tag())
    },

    handler GetAmbient { slot, dst } => vm.give_observed(dst, (&*vm.machine).ambient.get_unchecked(usize::from(slot)).clone()),
    apart SetAmbient { slot, src } => (*vm.machine).ambient[usize::from(slot)] = frame.get(src).clone(),
    apart GetTag { scope, zero, dst, owner, name } => {
        set_observed(vm, dst, vm.context().tag(scope, frame.get(owner), (&*vm.image).symbols[name.index()], zero)?)
    },
    apart SetTag { scope, owner, src, name } => {
        vm.context().set_tag(scope, frame.get(owner), (&*vm.image).symbols[name.index()], frame.get(src).clone())?
    },
    apart UpdateTag { scope, action, name, operands } => {
        let (operands, mut context) = ((*vm.image).operands(operands), vm.context());
        let tags = context.tags_mut(scope, frame.get(operands[0].reg))?;
        if !update_number(frame, tags.entry((&*vm.image).symbols[name.index()]), action, &operands[1..]) {
            general(vm)?;
        }
    },
}

const GROW: Handler = apart!(|vm, frame| Instr::GrowTyped { opcode, place, right } => {
    vm.context().grow(frame, opcode, place, right)?
});

const INDEX: Handler = apart!(|vm, frame| Instr::Index { dst, base, key } => {
    set_observed(vm, dst, place::index(frame.get(base), frame.get(key))?)
});

const RELEASE_AND_RETURN: Handler = handler!(|vm, frame| Instr::Return { src } => {
    let result = frame.place(src).take();
    frame.release(&vm.at.routine().owning);
    vm.leave(result)
});

const NEXT_ENTRY: Handler = handler!(|vm, frame| Instr::NextEntry { dst, collection, position, cost, to } => {
    let before = frame.int(position);
    match advance(frame, vm.at.seen(), dst, collection, position) {
        Ok(()) if frame.int(position) != before => vm.loop_back(cost, to),
        outcome => vm.go_unless(outcome),
    }
});

/// Moves `position` past the next entry, if there is one. A larger result would need a local.
#[inline(never)]
unsafe fn advance(frame: Frame, seen: &Seen, dst: Reg, collection: Reg, position: Reg) -> Result<(), Fault> {
    if let Some((entry, after)) = place::next_entry(frame.get(collection), frame.int(position) as usize)? {
        seen.observe(entry.tag());
        frame.init(position, after as i64);
        frame.set(dst, entry);
    }
    Ok(())
}

#[inline(always)]
unsafe fn general(vm: Running) -> Result<(), Fault> {
    let top = vm.at.frame.above(vm.at.routine().stride);
    vm.context().execute(vm.at.frame, top, vm.at.last()).map(|tag| vm.at.seen().observe(tag))
}

#[inline(always)]
unsafe fn set_observed(vm: Running, dst: Reg, value: Value) {
    vm.at.seen().observe(value.tag());
    vm.at.frame.set(dst, value);
}

#[inline(always)]
unsafe fn ints(vm: Running, operator: Operator, dst: Reg, left: Reg, right: i64) -> Stop {
    match checked_ints(operator, vm.at.frame.int(left), right) {
        Some(result) => vm.give_unboxed(dst, result),
        None => vm.defer_to(GENERAL),
    }
}

#[inline(always)]
unsafe fn mixed(vm: Running, operator: Operator, dst: Reg, left: Reg, right: Reg) -> Stop {
    match operator.on_numbers(vm.at.frame.get(left), vm.at.frame.get(right)) {
        Some(result) => vm.give_observed(dst, result),
        None => vm.defer_to(GENERAL),
    }
}

#[inline(never)]
unsafe fn is_true(machine: *mut Machine, value: &Value) -> bool {
    value.is_true(|object| (*machine).host.exists(object))
}

/// Makes an update whose source is a number and whose entry is already there, if this is one.
#[inline(always)]
unsafe fn update_number(frame: Frame, place: &mut Value, action: Action, operands: &[Operand]) -> bool {
    let Some((source, keys)) = operands.split_last() else { return false };
    let keys = keys.iter().map(|key| (key.mode == Mode::Copy).then(|| frame.get(key.reg)));
    place::update_number(place, keys, action, frame.get(source.reg)).is_some()
}
