//! The interpreter: control flow, numbers, and the usual cases of the rest.
#![allow(unsafe_code)]

use std::ptr;

use super::calls::too_deep;
use super::frame::Frame;
use super::image::{Image, Routine};
use super::{Context, Machine, intrinsics};
use crate::bytecode::{Instr, Reg, SELF_SLOT};
use crate::operator::numbers::{checked_ints, division_by_zero, int_fault};
use crate::{Fault, IntVec, Operator, Type, Value, place};

/// A place in a running function.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    routine: *const Routine,
    /// The instruction that runs next.
    next: *const Instr,
    pub(crate) frame: Frame,
}

#[expect(unsafe_op_in_unsafe_fn, reason = "positions are of frames that are in use, in the current image")]
impl Position {
    #[inline(always)]
    pub(crate) fn new(routine: &Routine, position: usize, frame: Frame) -> Self {
        Self { routine, next: routine.code.wrapping_add(position), frame }
    }

    /// Links the frames of a position and of the calls that it is within, and gives the position.
    pub(crate) unsafe fn nest(mut chain: impl Iterator<Item = Self>) -> Self {
        let innermost = chain.next().expect("a chain starts with its instruction");
        chain.for_each(|call| Self { next: call.next.add(1), ..call }.leave_link());
        innermost
    }

    /// Notes, for the callee above this frame, that it returns here. An address leaves room for a
    /// zero byte below it, as [`Frame::link`] needs.
    #[inline(always)]
    unsafe fn leave_link(self) {
        let above = self.frame.above((*self.routine).stride);
        *above.link() = [self.routine.expose_provenance() << 8, self.next.expose_provenance()];
    }

    /// Where the function in `frame` returns to.
    #[inline(always)]
    unsafe fn caller(frame: Frame) -> Self {
        let [routine, next] = *frame.link();
        let routine = ptr::with_exposed_provenance::<Routine>(routine >> 8);
        Self { routine, next: ptr::with_exposed_provenance(next), frame: frame.below((*routine).stride) }
    }
}

/// Runs from `start` until the function in `first` returns. The interpreted functions that it calls
/// run in the same loop.
///
/// # Safety
/// The frames from `first` up to that of `start` must be linked, fit their routines, and be the
/// highest in use. The rest follows from the verifier: registers, jumps and indexes are all in range.
#[expect(unsafe_op_in_unsafe_fn, reason = "nearly every line relies on the one contract above")]
pub(super) unsafe fn interpret(
    machine: &mut Machine,
    image: &Image,
    first: Frame,
    start: Position,
) -> Result<Value, Fault> {
    let (mut routine, mut next, mut frame) = (&*start.routine, start.next, start.frame);
    let operands = image.program.code().operands.as_ptr();

    let (fault, is_traced) = 'run: loop {
        let instr = &*next;
        next = next.add(1);

        macro_rules! attempt {
            ($outcome:expr) => {
                match $outcome {
                    Ok(value) => value,
                    Err(fault) => break 'run (fault, false),
                }
            };
        }
        macro_rules! observe {
            ($tag:expr) => {{
                let tag = $tag;
                (*routine.seen.offset(next.offset_from(routine.code) - 1)).observe(tag);
            }};
        }
        macro_rules! set_observed {
            ($dst:expr, $value:expr) => {{
                let value: Value = $value;
                observe!(value.tag());
                frame.set($dst, value);
            }};
        }
        macro_rules! general_case {
            () => {
                observe!(attempt!(Context { machine, image }.execute(frame, frame.above(routine.stride), instr)))
            };
        }
        macro_rules! go_to {
            ($position:expr) => {{
                let position: Position = $position;
                (routine, next, frame) = (&*position.routine, position.next, position.frame);
            }};
        }
        macro_rules! ints {
            ($operator:ident, $dst:expr, $left:expr, $right:expr) => {{
                let right = $right;
                let result = checked_ints(Operator::$operator, frame.int($left), right);
                frame.init($dst, attempt!(result.ok_or_else(|| int_fault(Operator::$operator, right))));
            }};
        }
        macro_rules! jump_if {
            ($condition:expr, $to:expr) => {
                if $condition {
                    // A conditional move here would make the next dispatch wait for the operands.
                    std::hint::black_box(());
                    next = next.offset($to as isize);
                }
            };
        }
        macro_rules! call {
            ($dst:expr, $callee:expr, $arguments:expr) => {{
                let (callee, above) = ($callee, frame.above(routine.stride));
                if above.above(callee.stride) > machine.stack.end() {
                    break 'run (too_deep(), false);
                }
                machine.meter.fuel -= callee.cost;
                if machine.meter.fuel < 0 {
                    attempt!(machine.meter.refuel());
                }
                let arguments =
                    std::slice::from_raw_parts(operands.add($arguments.start as usize), $arguments.len as usize);
                for (param, argument) in arguments.iter().enumerate() {
                    above.init(Reg(param as u16), frame.operand(*argument));
                }
                if let Some(entry) = image.jit.note_call(image, callee, || above.first(callee.params)) {
                    set_observed!($dst, attempt!(Context { machine, image }.run_native(entry, callee, above)));
                } else {
                    Position { routine, next, frame }.leave_link();
                    (routine, frame, next) = (callee, above, callee.code);
                    machine.interpreted_calls += 1;
                }
            }};
        }
        macro_rules! leave_with {
            ($result:expr) => {{
                let result = $result;
                if frame == first {
                    return Ok(result);
                }
                go_to!(Position::caller(frame));
                let (Instr::Call { dst, .. } | Instr::CallFound { dst, .. }) = *next.sub(1) else {
                    std::hint::unreachable_unchecked()
                };
                set_observed!(dst, result);
            }};
        }
        macro_rules! loop_back {
            ($cost:expr, $to:expr) => {{
                machine.meter.fuel -= i64::from($cost);
                if machine.meter.fuel < 0 {
                    attempt!(machine.meter.refuel());
                    let head = next.offset($to as isize).offset_from(routine.code) as usize;
                    if let Some(entry) = image.jit.note_loop(image, routine, head, frame) {
                        if entry(machine, frame, routine) {
                            leave_with!(frame.place(Reg(0)).take());
                        } else if let Some(fault) = machine.fault.take() {
                            break 'run (fault, true);
                        } else {
                            go_to!(machine.resumed.take().expect("a loop that stops without a fault has exited"));
                        }
                        continue 'run;
                    }
                }
                next = next.offset($to as isize);
            }};
        }

        match *instr {
            Instr::LoadNull { dst } => frame.set(dst, Value::NULL),
            Instr::LoadBool { dst, value } => frame.set(dst, value),
            Instr::LoadInt { dst, value } => frame.set(dst, value),
            Instr::LoadFloat { dst, value } => frame.set(dst, value),
            Instr::LoadConstant { dst, constant } => {
                frame.set(dst, image.constants.get_unchecked(constant.index()).clone())
            }
            Instr::MoveInt { dst, src } => frame.init(dst, frame.int(src)),
            Instr::MoveFloat { dst, src } => frame.init(dst, frame.float(src)),
            Instr::Copy { dst, src } => frame.set(dst, frame.get(src).clone()),
            Instr::Take { dst, src } => frame.set(dst, frame.place(src).take()),
            Instr::Expect { dst, src, ty, .. } if ty.overlaps(Type::of(frame.get(src).kind())) => {
                set_observed!(dst, frame.get(src).clone());
            }

            Instr::AddIntInt { dst, left, right } => ints!(Add, dst, left, frame.int(right)),
            Instr::SubIntInt { dst, left, right } => ints!(Sub, dst, left, frame.int(right)),
            Instr::MulIntInt { dst, left, right } => ints!(Mul, dst, left, frame.int(right)),
            Instr::DivIntInt { dst, left, right } => ints!(Div, dst, left, frame.int(right)),
            Instr::RemIntInt { dst, left, right } => ints!(Rem, dst, left, frame.int(right)),
            Instr::AndIntInt { dst, left, right } => ints!(And, dst, left, frame.int(right)),
            Instr::OrIntInt { dst, left, right } => ints!(Or, dst, left, frame.int(right)),
            Instr::XorIntInt { dst, left, right } => ints!(Xor, dst, left, frame.int(right)),
            Instr::ShlIntInt { dst, left, right } => ints!(Shl, dst, left, frame.int(right)),
            Instr::ShrIntInt { dst, left, right } => ints!(Shr, dst, left, frame.int(right)),
            Instr::UshrIntInt { dst, left, right } => ints!(Ushr, dst, left, frame.int(right)),
            Instr::AddIntImm { dst, left, right } => ints!(Add, dst, left, right),
            Instr::SubIntImm { dst, left, right } => ints!(Sub, dst, left, right),
            Instr::MulIntImm { dst, left, right } => ints!(Mul, dst, left, right),
            Instr::DivIntImm { dst, left, right } => ints!(Div, dst, left, right),
            Instr::RemIntImm { dst, left, right } => ints!(Rem, dst, left, right),
            Instr::AndIntImm { dst, left, right } => ints!(And, dst, left, right),
            Instr::ShlIntImm { dst, left, right } => ints!(Shl, dst, left, right),
            Instr::ShrIntImm { dst, left, right } => ints!(Shr, dst, left, right),
            Instr::AddFloatFloat { dst, left, right } => frame.init(dst, frame.float(left) + frame.float(right)),
            Instr::SubFloatFloat { dst, left, right } => frame.init(dst, frame.float(left) - frame.float(right)),
            Instr::MulFloatFloat { dst, left, right } => frame.init(dst, frame.float(left) * frame.float(right)),
            Instr::DivFloatFloat { dst, left, right } => {
                if frame.float(right) == 0.0 {
                    break 'run (division_by_zero(), false);
                }
                frame.init(dst, frame.float(left) / frame.float(right));
            }
            Instr::NegateFloat { dst, src } => frame.init(dst, -frame.float(src)),
            Instr::IntToFloat { dst, src } => frame.init(dst, frame.int(src) as f64),
            Instr::Typed { opcode, dst, left, right } => {
                frame.set(dst, attempt!((opcode.row().give)(&mut machine.meter, frame.get(left), frame.get(right))));
            }
            Instr::GrowTyped { opcode, place, right } => {
                attempt!(Context { machine, image }.grow(frame, opcode, place, right))
            }
            Instr::Mixed { operator, dst, left, right } | Instr::GrowMixed { operator, place: dst @ left, right } => {
                match operator.on_numbers(frame.get(left), frame.get(right)) {
                    Some(result) => set_observed!(dst, result),
                    None => general_case!(),
                }
            }

            Instr::Jump { to } => next = next.offset(to as isize),
            Instr::JumpIf { when, src, to } => jump_if!((frame.int(src) != 0) == when, to),
            Instr::JumpIfTruthy { when, src, to } => {
                jump_if!(Context { machine, image }.is_true(frame.get(src)) == when, to)
            }
            Instr::JumpIfNull { when, src, to } => jump_if!(frame.get(src).is_null() == when, to),
            Instr::JumpIfEqIntInt { left, right, to } => jump_if!(frame.int(left) == frame.int(right), to),
            Instr::JumpIfNeIntInt { left, right, to } => jump_if!(frame.int(left) != frame.int(right), to),
            Instr::JumpIfLtIntInt { left, right, to } => jump_if!(frame.int(left) < frame.int(right), to),
            Instr::JumpIfLeIntInt { left, right, to } => jump_if!(frame.int(left) <= frame.int(right), to),
            Instr::JumpIfEqIntImm { left, right, to } => jump_if!(frame.int(left) == right, to),
            Instr::JumpIfNeIntImm { left, right, to } => jump_if!(frame.int(left) != right, to),
            Instr::JumpIfLtIntImm { left, right, to } => jump_if!(frame.int(left) < right, to),
            Instr::JumpIfGtIntImm { left, right, to } => jump_if!(frame.int(left) > right, to),
            Instr::JumpIfLtFloatFloat { when, left, right, to } => {
                jump_if!((frame.float(left) < frame.float(right)) == when, to)
            }
            Instr::JumpIfLeFloatFloat { when, left, right, to } => {
                jump_if!((frame.float(left) <= frame.float(right)) == when, to)
            }
            Instr::Loop { cost, to } => loop_back!(cost, to),
            Instr::CountUp { inclusive, counter, limit, cost, to } => {
                let count = attempt!(frame.int(counter).checked_add(1).ok_or_else(|| int_fault(Operator::Add, 1)));
                frame.init(counter, count);
                if count < frame.int(limit) || inclusive && count == frame.int(limit) {
                    loop_back!(cost, to);
                }
            }
            Instr::NextEntry { dst, collection, position, cost, to } => {
                if let Some((entry, after)) =
                    attempt!(place::next_entry(frame.get(collection), frame.int(position) as usize))
                {
                    frame.init(position, after as i64);
                    set_observed!(dst, entry);
                    loop_back!(cost, to);
                }
            }

            Instr::Call { dst, function, arguments } => {
                call!(dst, image.routines.get_unchecked(function.index()), arguments)
            }
            Instr::FindFunction { dst, function } => {
                frame.init(dst, attempt!(Context { machine, image }.find_function(instr, frame.get(function))));
            }
            Instr::FindMethod { dst, receiver, name } => {
                frame.init(
                    dst,
                    attempt!(Context { machine, image }.find_method(instr, frame.get(receiver), frame.get(name))),
                );
            }
            Instr::Receive { src } => {
                if let Some(object) = frame.get(src).as_object() {
                    machine.ambient[usize::from(SELF_SLOT)] = object.into();
                }
            }
            Instr::CallFound { dst, function, arguments } => match image.routines.get(frame.int(function) as usize) {
                Some(callee) if callee.params == arguments.len as usize && !callee.gathers => {
                    call!(dst, callee, arguments)
                }
                _ => general_case!(),
            },
            Instr::Return { src } => leave_with!({
                let result = frame.place(src).take();
                frame.release(&routine.owning);
                result
            }),
            Instr::CallIntrinsic { intrinsic, dst, left, right, .. } => {
                match intrinsics::shortcut(intrinsic, frame.get(left), frame.get(right)) {
                    Some(result) => set_observed!(dst, result),
                    None => general_case!(),
                }
            }

            Instr::Index { dst, base, key } => {
                set_observed!(dst, attempt!(place::index(frame.get(base), frame.get(key))))
            }
            Instr::IndexVecInt { dst, base, index } => {
                match frame.get(base).as_int_vec().and_then(|vector| vector.get(frame.int(index) as usize)) {
                    Some(&entry) => frame.set(dst, entry),
                    None => general_case!(),
                }
            }
            Instr::StoreVecInt { place, index, src } => {
                let (index, entry) = (frame.int(index) as usize, frame.int(src));
                match frame.place(place).cast_mut::<IntVec>().and_then(|vector| vector.unshared()?.get_mut(index)) {
                    Some(slot) => *slot = entry,
                    None => general_case!(),
                }
            }
            Instr::GetAmbient { slot, dst } => {
                set_observed!(dst, machine.ambient.get_unchecked(usize::from(slot)).clone())
            }
            Instr::SetAmbient { slot, src } => machine.ambient[usize::from(slot)] = frame.get(src).clone(),
            _ => general_case!(),
        }
    };
    Err(unwind(image, fault, first, Position { routine, next, frame }, is_traced))
}

/// Leaves every frame from a position's down to `first`. Native code has left the highest if `is_traced`.
///
/// # Safety
/// The frames must be those of one call of [`interpret`].
#[cold]
#[expect(unsafe_op_in_unsafe_fn, reason = "nearly every line relies on the one contract above")]
unsafe fn unwind(image: &Image, mut fault: Fault, first: Frame, mut at: Position, mut is_traced: bool) -> Fault {
    loop {
        let routine = &*at.routine;
        if !std::mem::take(&mut is_traced) {
            image.trace(&mut fault, routine.id, at.next.offset_from(routine.code) as usize - 1);
            at.frame.release(&routine.owning);
        }
        if at.frame == first {
            return fault;
        }
        at = Position::caller(at.frame);
    }
}
