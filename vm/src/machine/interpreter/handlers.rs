//! The usual case of each instruction.
//!
//! A handler must lend no local to another function, or its last call could not become a jump and
//! the stack would grow. Work that needs locals is done `apart`.

use super::running::{Handler, Running, Stop};
use super::special::{ASSIGN, change, snag};
use super::{Position, Seen};
use crate::bytecode::{Action, Instr, Mode, Op, Opcode, Operand, Reg, SELF_SLOT};
use crate::machine::frame::Frame;
use crate::machine::image::{Image, Routine};
use crate::machine::{Machine, intrinsics};
use crate::operator::numbers::checked_ints;
use crate::place::Snag;
use crate::value::Tag;
use crate::{Fault, Handle, Operator, TagScope, Type, Value, place};

macro_rules! handlers {
    (|$vm:ident, $frame:ident| $($kind:ident $name:ident { $($field:tt)* } => $body:expr,)*) => {
        /// By an instruction's first byte.
        static HANDLERS: [Handler; 256] = {
            let mut table = [GENERAL; 256];
            $(table[Op::$name as usize] = $kind!(|$vm, $frame| Instr::$name { $($field)* } => $body);)*
            table
        };
    };
}

/// The handler that serves an instruction whatever its fields are, and whatever follows it.
#[inline(always)]
pub(super) fn plain(instr: &Instr) -> Handler {
    // SAFETY: an instruction starts with its discriminant, as one byte.
    HANDLERS[usize::from(unsafe { std::ptr::from_ref(instr).cast::<u8>().read() })]
}

/// Starts a function that has not been interpreted before.
pub(super) const THREAD: Handler = handler!(|vm, frame| _ => {
    thread(&*vm.image, vm.at.routine(), frame);
    Running::at(Position::new(vm.at.routine(), 0, frame), vm.machine, vm.image).go()
});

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
    apart Mixed { operator, dst, left, right } => {
        let (left, right) = (frame.get(left), frame.get(right));
        match operator.on_numbers(left, right) {
            Some(result) => set_observed(vm, dst, result),
            None => set_observed(vm, dst, operator.apply(&mut (*vm.machine).meter, left, right)?),
        }
    },
    apart GrowMixed { operator, place, right } => {
        let right = frame.get(right).clone();
        operator.assign(&mut (*vm.machine).meter, frame.place(place), &right)?;
        vm.at.last().seen.observe(frame.get(place).tag())
    },
    handler GrowTyped { opcode, place, right } => {
        let appends = matches!((opcode, frame.get(place).tag()), (Opcode::AddVecIntInt, Tag::VecInt) | (Opcode::AddVecStrStr, Tag::VecStr));
        match appends && place != right && place::push(frame.place(place), frame.get(right)).is_some() {
            true => vm.go(),
            false => vm.defer_to(GROW),
        }
    },

    handler Jump { to } => vm.jump_if(true, to),
    handler JumpIf { when, src, to } => vm.jump_if((frame.int(src) != 0) == when, to),
    handler JumpIfTruthy { when, src, to } => match frame.get(src).tag() {
        Tag::Null | Tag::Bool | Tag::Int => vm.jump_if((frame.int(src) != 0) == when, to),
        _ => vm.defer_to(TEST),
    },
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
        let entry = match frame.get(collection).entries().filter(|_| dst != collection) {
            Some(entries) if (at as usize) < entries.len() && frame.get(dst).let_go() => entries.get(at as usize).unwrap_unchecked(),
            _ => return vm.defer_to(NEXT_ENTRY),
        };
        vm.at.last().seen.observe(entry.tag());
        frame.init(position, at + 1);
        frame.init(dst, entry);
        vm.loop_back(cost, to)
    },
    apart EntryKey { dst, collection, position } => {
        set_observed(vm, dst, place::entry_key(frame.get(collection), frame.int(position) as usize))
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
    apart Format { dst, template, values } => {
        set_observed(vm, dst, frame.lend(vm.operands(values), |values| vm.context().format(template, values))?)
    },
    apart Fill { dst, template, values } => {
        set_observed(vm, dst, frame.lend(vm.operands(values), |values| vm.context().fill(template, values))?)
    },
    handler Clamp { dst, number, low, high, .. } => match intrinsics::clamp([frame.get(number), frame.get(low), frame.get(high)]) {
        Some(result) => vm.give_observed(dst, result),
        None => vm.defer_to(GENERAL),
    },
    apart FindFunction { dst, function } => frame.init(dst, vm.context().find_function(&vm.at.last().instr, frame.get(function))?),
    apart FindMethod { dst, receiver, name } => {
        frame.init(dst, vm.context().find_method(&vm.at.last().instr, frame.get(receiver), frame.get(name))?)
    },
    apart Receive { src } => if let Some(object) = frame.get(src).as_object() {
        (*vm.machine).ambient[usize::from(SELF_SLOT)] = object.into();
    },

    handler Index { dst, base, key } => match place::index_quickly(frame.get(base), frame.get(key), &vm.at.last().hints[0]) {
        Some(entry) => vm.give_observed(dst, entry),
        None => vm.defer_to(INDEX),
    },
    handler Argument { dst, arguments, index } => match (frame.get(arguments).entries(), frame.get(index).as_int()) {
        (Some(entries), Some(position @ 0..)) => vm.give_observed(dst, entries.get(position as usize).unwrap_or_default()),
        _ => vm.defer_to(GENERAL),
    },
    handler IndexVecInt { dst, base, index } => match frame.get(base).as_int_vec().and_then(|vector| vector.get(frame.int(index) as usize)) {
        Some(&entry) => vm.give(dst, entry),
        None => vm.defer_to(GENERAL),
    },
    handler StoreVecInt { place, index, src } => {
        let (index, entry) = (frame.int(index) as usize, frame.int(src));
        match frame.place(place).cast_mut::<crate::IntVec>().and_then(|vector| vector.unshared()?.get_mut(index)) {
            Some(slot) => *slot = entry,
            None => return vm.defer_to(GENERAL),
        }
        vm.go()
    },
    handler Store { place, key, src } => {
        let operands = [key, src].map(|reg| Operand { reg, mode: Mode::Copy });
        if [key, src].contains(&place) || !change::<ASSIGN>(vm, frame.place(place), Action::Assign, &operands) {
            return vm.defer_to(UNUSUAL);
        }
        vm.at.last().seen.observe(frame.get(place).tag());
        vm.go()
    },

    handler GetAmbient { slot, dst } => vm.give_observed(dst, (&*vm.machine).ambient.get_unchecked(usize::from(slot)).clone()),
    apart SetAmbient { slot, src } => (*vm.machine).ambient[usize::from(slot)] = frame.get(src).clone(),
    handler GetTag { scope, zero, dst, owner, .. } => match recall_tag(vm, scope, owner) {
        Some(tag) if zero && (*tag).is_null() => vm.give_observed(dst, 0.into()),
        Some(tag) => vm.give_observed(dst, (*tag).clone()),
        None => vm.defer_to(FIND_TAG),
    },
    handler SetTag { scope, owner, src, .. } => match recall_tag(vm, scope, owner) {
        Some(tag) if (*tag).let_go() => {
            tag.write(frame.get(src).clone());
            vm.go()
        }
        _ => vm.defer_to(CHANGE_TAG),
    },
}

const TEST: Handler = handler!(|vm, frame| Instr::JumpIfTruthy { when, src, to } => {
    vm.jump_if(is_true(vm.machine, frame.get(src)) == when, to)
});

pub(super) const UNUSUAL: Handler = apart!(|vm, frame| _ => {
    vm.at.last().record.note_snag(match vm.at.last().instr {
        Instr::Store { place, key, src } => {
            snag(vm, frame.get(place), Action::Assign, &[key, src].map(|reg| Operand { reg, mode: Mode::Copy }))
        }
        Instr::Update { action, place, operands } => snag(vm, frame.get(place), action, vm.operands(operands)),
        _ => Snag::Other,
    });
    general(vm)?
});

const FIND_TAG: Handler = apart!(|vm, frame| Instr::GetTag { scope, zero, dst, owner, .. } => {
    match find_tag(vm, scope, frame.get(owner)) {
        Some(tag) => set_observed(vm, dst, if zero && (*tag).is_null() { 0.into() } else { (*tag).clone() }),
        None => general(vm)?,
    }
});

/// Makes the change by its general case, and leaves the memo filled for the next.
pub(super) const CHANGE_TAG: Handler = apart!(|vm, frame| _ => {
    let (scope, owner) = match vm.at.last().instr {
        Instr::SetTag { scope, owner, .. } => (scope, owner),
        Instr::UpdateTag { scope, operands, .. } => (scope, vm.operands(operands)[0].reg),
        _ => std::hint::unreachable_unchecked(),
    };
    match (recall_tag(vm, scope, owner), vm.at.last().instr) {
        (Some(tag), Instr::UpdateTag { action, operands, .. }) => {
            vm.at.last().record.note_snag(snag(vm, &*tag, action, &vm.operands(operands)[1..]));
        }
        (None, _) if find_tag(vm, scope, frame.get(owner)).is_some() => {}
        _ => vm.at.last().record.note_snag(Snag::Other),
    }
    general(vm)?
});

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
    match advance(frame, &vm.at.last().seen, dst, collection, position) {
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
    vm.context().execute(vm.at.frame, top, &vm.at.last().instr).map(|tag| vm.at.last().seen.observe(tag))
}

#[inline(always)]
unsafe fn set_observed(vm: Running, dst: Reg, value: Value) {
    vm.at.last().seen.observe(value.tag());
    vm.at.frame.set(dst, value);
}

#[inline(always)]
unsafe fn ints(vm: Running, operator: Operator, dst: Reg, left: Reg, right: i64) -> Stop {
    vm.at.last().record.note_operand(operator, vm.at.frame.int(left));
    match checked_ints(operator, vm.at.frame.int(left), right) {
        Some(result) => vm.give_unboxed(dst, result),
        None => vm.defer_to(GENERAL),
    }
}

#[inline(never)]
unsafe fn is_true(machine: *mut Machine, value: &Value) -> bool {
    value.is_true(|object| (*machine).host.exists(object))
}

#[inline(never)]
fn thread(image: &Image, routine: &Routine, frame: Frame) {
    image.position(routine.id, 0, frame);
}

/// Where the instruction's tag is, if its memo knows.
#[inline(always)]
pub(super) unsafe fn recall_tag(vm: Running, scope: TagScope, owner: Reg) -> Option<*mut Value> {
    vm.at.last().memo().recall(owner_of(scope, vm.at.frame.get(owner))?)
}

#[inline(always)]
unsafe fn find_tag(vm: Running, scope: TagScope, holder: &Value) -> Option<*mut Value> {
    vm.context().find_tag(vm.at.last().memo(), owner_of(scope, holder)?)
}

#[inline(always)]
fn owner_of(scope: TagScope, holder: &Value) -> Option<Handle> {
    if scope == TagScope::Var { Some(Handle(0)) } else { holder.as_object() }
}
