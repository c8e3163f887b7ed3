//! Handlers for one operator, for one class of register, or for a run of instructions.
//!
//! One that does a run changes nothing until it is sure of all of it. Else it leaves the first
//! instruction to its plain handler. The others keep theirs, so a jump may land among them.

use std::hint::unreachable_unchecked;

use super::handlers::{CHANGE_TAG, UNUSUAL, recall_tag};
use super::running::{Handler, Running};
use crate::bytecode::{Action, Instr, Intrinsic, Mode, Operand};
use crate::limits::BYTES_PER_STEP;
use crate::machine::intrinsics;
use crate::place::Snag;
use crate::value::Tag;
use crate::{Operator, Value, place};

/// The forms that an operator's instruction can have.
pub(super) const MIXED: u8 = 0;
pub(super) const GROWS: u8 = 1;
pub(super) const TEXT: u8 = 2;

/// Actions, beside the positions of the operators that one can apply.
pub(super) const ASSIGN: usize = Operator::ALL.len();
pub(super) const OTHER_ACTION: usize = ASSIGN + 1;

pub(super) const LOAD_UNBOXED_INT: Handler =
    handler!(|vm, _frame| Instr::LoadInt { dst, value } => vm.give_unboxed(dst, value));

/// For a dividend of 32 bits, the divisor's reciprocal to 64 bits is exact enough.
pub(super) const DIVIDE_SMALL: Handler = handler!(|vm, frame| Instr::DivIntImm { dst, left, right } => {
    match u32::try_from(frame.int(left)) {
        Ok(dividend) => vm.give_unboxed(dst, high_product(vm.at.last().reciprocal(), dividend.into())),
        Err(_) => {
            vm.at.last().record.note_operand(Operator::Div, frame.int(left));
            vm.give_unboxed(dst, frame.int(left).checked_div(right).unwrap_unchecked())
        }
    }
});

pub(super) const REMAINDER_SMALL: Handler = handler!(|vm, frame| Instr::RemIntImm { dst, left, right } => {
    match u32::try_from(frame.int(left)) {
        Ok(dividend) => {
            let fraction = vm.at.last().reciprocal().wrapping_mul(dividend.into());
            vm.give_unboxed(dst, high_product(fraction, right as u64))
        }
        Err(_) => {
            vm.at.last().record.note_operand(Operator::Rem, frame.int(left));
            vm.give_unboxed(dst, frame.int(left).checked_rem(right).unwrap_unchecked())
        }
    }
});

pub(super) const fn intrinsic<const INTRINSIC: usize>() -> Handler {
    handler!(|vm, frame| Instr::CallIntrinsic { dst, left, right, .. } => {
        match intrinsics::shortcut(const { Intrinsic::ALL[INTRINSIC] }, frame.get(left), frame.get(right)) {
            Some(result) => vm.give_observed(dst, result),
            None => vm.defer(),
        }
    })
}

pub(super) const fn survey<const INTRINSIC: usize>() -> Handler {
    handler!(|vm, frame| Instr::CallIntrinsic { dst, left, right, .. } => {
        let (intrinsic, fuel) = (const { Intrinsic::ALL[INTRINSIC] }, &mut (*vm.machine).meter.fuel);
        match intrinsics::survey(intrinsic, frame.get(left), frame.get(right)) {
            Some((result, bytes)) if let left @ 0.. = *fuel - (bytes / BYTES_PER_STEP) as i64 => {
                *fuel = left;
                vm.give_observed(dst, result)
            }
            Some(_) => vm.defer(),
            None => vm.defer_to(UNUSUAL),
        }
    })
}

pub(super) const INDEX_UNBOXED: Handler = handler!(|vm, frame| Instr::IndexVecInt { dst, base, index } => {
    match frame.get(base).as_int_vec().and_then(|vector| vector.get(frame.int(index) as usize)) {
        Some(&entry) => vm.give_unboxed(dst, entry),
        None => vm.defer(),
    }
});

/// `rows[i][j]`, where the row needs no reference of its own.
pub(super) const INDEX_TWICE: Handler = handler!(|vm, frame| Instr::Index { dst: cleared, base, key } => {
    let (first, second) = (vm.at.last(), vm.at.ahead(0));
    let Instr::Index { dst, key: inner_key, .. } = second.instr else { unreachable_unchecked() };
    let rows = frame.get(base).as_table().filter(|_| !frame.get(cleared).is_owning());
    let Some(row) = rows.and_then(|rows| rows.get_quickly(frame.get(key), &first.hints[0])) else { return vm.defer() };
    let Some(entry) = place::index_quickly(row, frame.get(inner_key), &second.hints[0]) else { return vm.defer() };
    first.seen.observe(row.tag());
    second.seen.observe(entry.tag());
    frame.init(cleared, Value::NULL);
    vm.skipping(2).give(dst, entry)
});

/// An operator on numbers, and the clearing of its operands.
pub(super) const fn arithmetic<const FORM: u8, const OP: usize, const CLEARS: usize>() -> Handler {
    handler!(|vm, frame| _ => {
        let (dst, left, right) = match vm.at.last().instr {
            Instr::Mixed { dst, left, right, .. } if FORM == MIXED => (dst, left, right),
            Instr::GrowMixed { place, right, .. } if FORM == GROWS => (place, place, right),
            _ => unreachable_unchecked(),
        };
        let (operator, left, right) = (const { Operator::ALL[OP] }, frame.get(left), frame.get(right));
        if let Some(int) = operator.on_ints(left, right) {
            vm.at.last().record.note_operand(operator, left.bits() as i64);
            vm.at.last().seen.observe(Tag::Int);
            return clear::<CLEARS>(vm).give(dst, int);
        }
        let Some(float) = operator.on_floats(left, right) else { return vm.defer() };
        vm.at.last().seen.observe(Tag::Float);
        clear::<CLEARS>(vm).give(dst, float)
    })
}

/// A comparison of values that own nothing, the clearing of its operands, and the jump that it decides.
pub(super) const fn comparison<const FORM: u8, const OP: usize, const CLEARS: usize>() -> Handler {
    handler!(|vm, frame| (Instr::Mixed { dst, left, right, .. } | Instr::Typed { dst, left, right, .. }) => {
        let (operator, left, right) = (const { Operator::ALL[OP] }, frame.get(left), frame.get(right));
        let numbers = if FORM == MIXED { operator.compare_numbers(left, right) } else { None };
        let Some(holds) = numbers.or_else(|| operator.compare_words(left, right)) else { return vm.defer() };
        vm.at.last().seen.observe(Tag::Bool);
        frame.init(dst, holds);
        let vm = clear::<CLEARS>(vm).skipping(1);
        let Instr::JumpIf { when, to, .. } = vm.at.last().instr else { unreachable_unchecked() };
        vm.jump_if(holds == when, to)
    })
}

pub(super) const fn update<const ACTION: usize>() -> Handler {
    handler!(|vm, frame| Instr::Update { action, place, operands } => {
        let operands = vm.operands(operands);
        match operands.iter().all(|operand| operand.reg != place) && change::<ACTION>(vm, frame.place(place), action, operands) {
            true => {
                vm.at.last().seen.observe(frame.get(place).tag());
                vm.go()
            }
            false => vm.defer_to(UNUSUAL),
        }
    })
}

pub(super) const fn update_tag<const ACTION: usize>() -> Handler {
    handler!(|vm, _frame| Instr::UpdateTag { scope, action, operands, .. } => {
        let (owner, operands) = vm.operands(operands).split_first().unwrap_unchecked();
        match recall_tag(vm, scope, owner.reg).is_some_and(|tag| change::<ACTION>(vm, &mut *tag, action, operands)) {
            true => vm.go(),
            false => vm.defer_to(CHANGE_TAG),
        }
    })
}

/// Makes a change by its usual case, if that will do.
#[inline(always)]
pub(super) unsafe fn change<const ACTION: usize>(
    vm: Running,
    place: &mut Value,
    action: Action,
    operands: &[Operand],
) -> bool {
    let action = match ACTION {
        ASSIGN => Action::Assign,
        OTHER_ACTION => action,
        _ => Action::Apply(Operator::ALL[ACTION]),
    };
    let (frame, (source, keys)) = (vm.at.frame, operands.split_last().unwrap_unchecked());
    let keys = keys.iter().map(|key| (key.mode == Mode::Copy).then(|| frame.get(key.reg)));
    let is_done = place::update_quickly(place, keys, &vm.at.last().hints, action, frame.get(source.reg)).is_some();
    // The entry has a reference of its own by now, so this one is not the last.
    if is_done && source.mode == Mode::Move && frame.get(source.reg).is_owning() && frame.get(source.reg).let_go() {
        frame.init(source.reg, Value::NULL);
    }
    is_done
}

/// Why [`change`] would not do.
pub(super) unsafe fn snag(vm: Running, place: &Value, action: Action, operands: &[Operand]) -> Snag {
    let keys = operands[..operands.len() - 1].iter();
    let keys = keys.map(|key| (key.mode == Mode::Copy).then(|| vm.at.frame.get(key.reg)));
    let stores = matches!(action, Action::Assign | Action::Apply(_));
    stores.then(|| place::snag(place, keys, &vm.at.last().hints)).flatten().unwrap_or(Snag::Other)
}

/// Does the next instructions, which clear registers that own nothing.
#[inline(always)]
unsafe fn clear<const COUNT: usize>(vm: Running) -> Running {
    for ahead in 0..COUNT {
        let Instr::LoadNull { dst } = vm.at.ahead(ahead).instr else { unreachable_unchecked() };
        vm.at.frame.init(dst, Value::NULL);
    }
    vm.skipping(COUNT)
}

#[inline(always)]
fn high_product(left: u64, right: u64) -> i64 {
    ((u128::from(left) * u128::from(right)) >> 64) as i64
}
