//! Stopping short: with a fault, or to hand over to the interpreter.

use std::mem;

use super::{FAILED, answer, context, status};
use crate::bytecode::{FunctionId, Reg};
use crate::jit::Start;
use crate::machine::frame::Frame;
use crate::machine::{Machine, Position, too_deep};
use crate::operator::numbers::{division_by_zero, int_fault};
use crate::operator::wrong_operands;
use crate::{Context, Operator};

/// A place where native code stops short.
pub(in crate::jit) struct Site {
    pub(in crate::jit) start: Start,
    /// The instruction, then the calls that it is in line within, each with its frame's first slot.
    pub(in crate::jit) chain: Vec<(FunctionId, usize, usize)>,
    pub(in crate::jit) reason: Reason,
    pub(in crate::jit) chores: Chores,
}

/// What is still to be done to the frames at an exit, before the interpreter can use them.
#[derive(Default)]
pub(in crate::jit) struct Chores {
    /// Words to be written, by their offset in bytes.
    pub(in crate::jit) constants: Vec<(i32, i64)>,
    /// The slots whose values then need a reference of their own.
    pub(in crate::jit) borrowed: Vec<usize>,
}

#[derive(Clone, Copy)]
pub(in crate::jit) enum Reason {
    /// The fault is already in the machine.
    Raised,
    Arithmetic(Operator),
    FloatByZero,
    TooDeep,
    WrongOperands,
    /// The interpreter is to go on.
    Exit(Lesson),
}

/// What an exit adds to the profile, that the interpreter will not see for itself.
#[derive(Clone, Copy)]
pub(in crate::jit) enum Lesson {
    None,
    /// What the instruction at this position has left in this register.
    Result(Reg, usize),
    /// The call at this position has not given the ints that were expected of it.
    Shape(usize),
    Argument(Reg),
    /// The instruction needs more than its usual case.
    Surprise,
}

/// Raises the site's fault, and leaves the frames of the unit.
pub(in crate::jit) unsafe extern "C" fn fail(machine: *mut Machine, frame: Frame, site: &Site, operand: i64) -> u64 {
    let Context { machine, image } = context(machine);
    let mut fault = match site.reason {
        Reason::Arithmetic(operator) => int_fault(operator, operand),
        Reason::FloatByZero => division_by_zero(),
        Reason::TooDeep => too_deep(),
        Reason::Raised | Reason::WrongOperands | Reason::Exit(_) => machine.fault.take().unwrap_or_else(wrong_operands),
    };
    for &(function, position, base) in &site.chain {
        image.trace(&mut fault, function, position);
        frame.above(base).release(&image.routines[function.index()].owning);
    }
    status(machine, Err(fault))
}

/// Hands the unit's frames to the interpreter. For a function, that runs here and gives its result.
/// For a loop it is already running further up, so this fails with no fault, and leaves it a position.
pub(in crate::jit) unsafe extern "C" fn exit(machine: *mut Machine, frame: Frame, site: &Site) -> u64 {
    for &(offset, word) in &site.chores.constants {
        std::ptr::with_exposed_provenance_mut::<i64>(frame.address() + offset as usize).write(word);
    }
    site.chores.borrowed.iter().for_each(|slot| mem::forget(frame.above(*slot).get(Reg(0)).clone()));
    let mut context = context(machine);
    let image = context.image;
    let positions =
        site.chain.iter().map(|&(function, position, base)| image.position(function, position, frame.above(base)));
    let (innermost, (function, position, _)) = (Position::nest(positions), site.chain[0]);
    let (notes, tag) = (image.profile.of(function), |reg| innermost.frame.get(reg).tag());
    match site.reason {
        Reason::Exit(Lesson::Result(reg, position)) => notes.code[position].seen.observe(tag(reg)),
        Reason::Exit(Lesson::Shape(position)) => notes.code[position].record.distrust(),
        Reason::Exit(Lesson::Argument(reg)) => notes.params[reg.index()].observe(tag(reg)),
        Reason::Exit(Lesson::Surprise) => notes.code[position].record.distrust(),
        _ => {}
    }
    image.jit.note_exit(image, site.start);
    crate::probes::note_exit(context.machine.stack.depth(frame));
    if site.start.head.is_some() {
        context.machine.position = innermost;
        return FAILED;
    }
    answer(machine, context.resume(frame, innermost))
}
