//! What native code calls back into.
//!
//! Values come as their two words, borrowed. One goes back as its first word, with the second in
//! [`Machine::result`], or as [`FAILED`] with the fault in the machine.
//!
//! # Safety
//! Only emitted code calls these, with the machine that it was compiled for, frames that are in
//! use, and words of live values.
#![allow(unsafe_code)]
#![expect(unsafe_op_in_unsafe_fn, reason = "every function has the one contract above")]

mod stops;
pub(super) mod vectors;

use std::mem::{self, ManuallyDrop};

pub(super) use stops::{Chores, Lesson, Reason, Site, exit, fail};

use super::analysis::unmade::Shape;
use crate::bytecode::{ConstantId, FunctionId, Instr, Intrinsic, Slicing};
use crate::machine::Machine;
use crate::machine::frame::Frame;
use crate::machine::image::Image;
use crate::operator::numbers::{float_power, float_remainder};
use crate::operator::{ROWS, Specialised, wrong_operands};
use crate::tags::memo::Memo;
use crate::value::keyed::Keyed;
use crate::value::marks::Marks;
use crate::value::vector::Item;
use crate::value::{Tag, Typed};
use crate::{Context, Fault, Handle, Meter, Native, Operator, Str, Table, Value, Vector, place};

/// No value has this tag.
pub(super) const FAILED: u64 = 6;

#[inline(always)]
unsafe fn context<'a>(machine: *mut Machine) -> Context<'a> {
    Context { image: &*(*machine).image, machine: &mut *machine }
}

#[inline(always)]
unsafe fn borrowed(head: u64, tail: u64) -> ManuallyDrop<Value> {
    mem::transmute([head, tail])
}

#[inline(always)]
unsafe fn table_at(buffer: u64) -> ManuallyDrop<Table> {
    mem::transmute([Tag::Table as u64, buffer])
}

#[inline(always)]
unsafe fn answer(machine: *mut Machine, outcome: Result<Value, Fault>) -> u64 {
    match outcome {
        Ok(value) => {
            let [head, tail] = ManuallyDrop::new(value).words();
            (*machine).result = tail;
            head
        }
        Err(fault) => {
            (*machine).fault = Some(fault);
            FAILED
        }
    }
}

/// Answers with a value that its collection still holds, and so without a reference of its own.
#[inline(always)]
unsafe fn lend(machine: *mut Machine, outcome: Result<Value, Fault>) -> u64 {
    answer(machine, outcome.map(|value| ManuallyDrop::into_inner(value.alias())))
}

#[inline(always)]
unsafe fn status(machine: *mut Machine, outcome: Result<(), Fault>) -> u64 {
    answer(machine, outcome.map(|()| Value::NULL))
}

/// The registers of a running function.
pub(super) fn registers<'a>(image: &Image, function: FunctionId, frame: Frame) -> &'a [Value] {
    // SAFETY: the interpreter passes its own frame, and does not run while the slice is in use.
    unsafe { frame.first(image.function(function).registers.len()) }
}

pub(super) unsafe extern "C" fn execute(machine: *mut Machine, frame: Frame, top: Frame, instr: &Instr) -> u64 {
    status(machine, context(machine).execute(frame, top, instr).map(drop))
}

pub(super) unsafe extern "C" fn refuel(machine: *mut Machine) -> u64 {
    status(machine, (*machine).meter.refuel())
}

pub(super) unsafe extern "C" fn free(_: *mut Machine, head: u64, tail: u64) {
    Value::free(head, tail);
}

/// Calls a function that has no native code yet.
pub(super) unsafe extern "C" fn call(machine: *mut Machine, frame: Frame, function: u32) -> u64 {
    let mut context = context(machine);
    answer(machine, context.run(&context.image.routines[function as usize], frame))
}

pub(super) unsafe extern "C" fn call_native(
    machine: *mut Machine,
    top: Frame,
    native: *const (),
    arguments: *const Value,
    count: usize,
) -> u64 {
    let (native, arguments) =
        (mem::transmute::<*const (), Native>(native), std::slice::from_raw_parts(arguments, count));
    answer(machine, context(machine).call_native(top, native, arguments))
}

/// The addresses of [`give`] and [`grow`] for one opcode.
pub(super) struct Kernels {
    pub(super) give: *const (),
    pub(super) grow: *const (),
}

impl Specialised for Kernels {
    fn of<const OPCODE: usize>() -> Self {
        Self { give: give::<OPCODE> as *const (), grow: grow::<OPCODE> as *const () }
    }
}

unsafe extern "C" fn give<const OPCODE: usize>(machine: *mut Machine, a: u64, b: u64, c: u64, d: u64) -> u64 {
    answer(machine, const { ROWS[OPCODE].give }(&mut (*machine).meter, &borrowed(a, b), &borrowed(c, d)))
}

pub(super) unsafe extern "C" fn mixed(machine: *mut Machine, operator: usize, a: u64, b: u64, c: u64, d: u64) -> u64 {
    answer(machine, Operator::ALL[operator].apply(&mut (*machine).meter, &borrowed(a, b), &borrowed(c, d)))
}

/// The right operand must not be the place itself.
unsafe extern "C" fn grow<const OPCODE: usize>(machine: *mut Machine, place: &mut Value, head: u64, tail: u64) -> u64 {
    let grow = const { ROWS[OPCODE].grow }.ok_or_else(wrong_operands);
    status(machine, grow.and_then(|grow| grow(&mut (*machine).meter, place, &borrowed(head, tail))))
}

pub(super) unsafe extern "C" fn is_true(machine: *mut Machine, head: u64, tail: u64) -> u64 {
    context(machine).is_true(&borrowed(head, tail)).into()
}

pub(super) unsafe extern "C" fn char_count(head: u64, tail: u64) -> u64 {
    borrowed(head, tail).as_str().map_or(0, Str::char_count) as u64
}

pub(super) unsafe extern "C" fn index(machine: *mut Machine, a: u64, b: u64, c: u64, d: u64) -> u64 {
    lend(machine, place::index(&borrowed(a, b), &borrowed(c, d)))
}

/// The value of a key, which must be an int, a string or an object; or a null pointer.
pub(super) unsafe extern "C" fn find_key(keyed: ManuallyDrop<Keyed>, head: u64, tail: u64) -> *const Value {
    keyed.find(&borrowed(head, tail)).map_or(std::ptr::null(), |position| &keyed.slots()[position].value)
}

/// Gives the position after the entry in [`Machine::entry_position`], or 0 at the end.
pub(super) unsafe extern "C" fn next_entry(machine: *mut Machine, head: u64, tail: u64, position: usize) -> u64 {
    let found = place::next_entry(&borrowed(head, tail), position).map(|found| {
        let (entry, after) = found.unwrap_or_default();
        (*machine).entry_position = after;
        entry
    });
    lend(machine, found)
}

pub(super) unsafe extern "C" fn find(machine: *mut Machine, site: &Instr, a: u64, b: u64, c: u64, d: u64) -> u64 {
    let found = match site {
        Instr::FindFunction { .. } => context(machine).find_function(site, &borrowed(a, b)),
        _ => context(machine).find_method(site, &borrowed(a, b), &borrowed(c, d)),
    };
    answer(machine, found.map(Value::from))
}

/// A vector of this length, too short to be charged for. The caller fills it.
pub(super) unsafe extern "C" fn short_vector<T: Item>(len: usize) -> u64 {
    ManuallyDrop::new(Vector::<T>::unfilled(len)).as_value().bits()
}

pub(super) unsafe extern "C" fn slice(
    machine: *mut Machine,
    a: u64,
    b: u64,
    first: i64,
    last: i64,
    ends: &Slicing,
) -> u64 {
    answer(machine, place::slice(&mut (*machine).meter, &borrowed(a, b), [&first.into(), &last.into()], *ends))
}

pub(super) unsafe extern "C" fn move_bytes(to: *mut u8, from: *const u8, count: usize) {
    to.copy_from(from, count);
}

pub(super) unsafe extern "C" fn format(
    machine: *mut Machine,
    template: u32,
    values: *const Value,
    count: usize,
) -> u64 {
    answer(machine, context(machine).format(ConstantId(template), std::slice::from_raw_parts(values, count)))
}

pub(super) unsafe extern "C" fn fill(machine: *mut Machine, template: u32, values: *const Value, count: usize) -> u64 {
    answer(machine, context(machine).fill(ConstantId(template), std::slice::from_raw_parts(values, count)))
}

pub(super) unsafe extern "C" fn collect(machine: *mut Machine, entries: *const Value, count: usize) -> u64 {
    answer(machine, Value::collection(&mut (*machine).meter, std::slice::from_raw_parts(entries, count)))
}

/// A table of so many pairs. The caller fills it.
pub(super) unsafe extern "C" fn record(machine: *mut Machine, pairs: usize, marks: Marks, inner_depth: usize) -> u64 {
    let allowed = (*machine).meter.allocate(2 * pairs * size_of::<Value>());
    answer(machine, allowed.map(|()| Table::unfilled(pairs, marks, inner_depth).into()))
}

pub(super) unsafe extern "C" fn unshare(machine: *mut Machine, place: &mut Value, head: u64, tail: u64) -> u64 {
    status(machine, place::unshare(&mut (*machine).meter, place, &borrowed(head, tail)))
}

/// Makes a collection that was left unmade, and has been charged for. The slot must own nothing.
pub(super) unsafe extern "C" fn make(slot: *mut Value, shape: &Shape, entries: *const Value) {
    let (meter, entries) = (&mut Meter::unlimited(), std::slice::from_raw_parts(entries, shape.len()));
    let keys = shape.iter().map(|&[head, tail]| Value::clone(&borrowed(head, tail)));
    let made = if keys.clone().all(|key| key.as_int().is_some()) {
        Value::collection(meter, entries)
    } else {
        let mut table = Table::with_capacity(0, shape.len());
        let filled = keys.zip(entries).try_for_each(|(key, entry)| table.set_keyed(meter, key, entry.clone()));
        filled.map(|()| table.into())
    };
    slot.write(made.unwrap_or_default());
}

/// `table[key] = source`, for the buffer of a table that is unshared, and so stays where it is.
pub(super) unsafe extern "C" fn set_key(machine: *mut Machine, table: u64, a: u64, b: u64, c: u64, d: u64) -> u64 {
    let (key, source) = (Value::clone(&borrowed(a, b)), Value::clone(&borrowed(c, d)));
    status(machine, table_at(table).set(&mut (*machine).meter, key, source))
}

/// As [`set_key`], for a key that is missing and a source that is not null.
pub(super) unsafe extern "C" fn add_key(machine: *mut Machine, table: u64, a: u64, b: u64, c: u64, d: u64) -> u64 {
    let (key, source) = (Value::clone(&borrowed(a, b)), Value::clone(&borrowed(c, d)));
    status(machine, table_at(table).add(&mut (*machine).meter, key, source))
}

/// Gives the tag's address, or zero, in [`Machine::result`].
pub(super) unsafe extern "C" fn find_tag(machine: *mut Machine, memo: &Memo, owner: u64) {
    let address = context(machine).find_tag(memo, Handle(owner));
    (*machine).result = address.map_or(0, |address| address.expose_provenance() as u64);
}

/// Gives the words in [`Machine::entry_position`] and [`Machine::result`].
pub(super) unsafe extern "C" fn plain_words(machine: *mut Machine, head: u64, tail: u64) {
    let [head, tail] = borrowed(head, tail).as_str().map_or([0; 2], Str::plain_words);
    ((*machine).entry_position, (*machine).result) = (head as usize, tail);
}

/// Nothing accounts for the depth of the place, so it must be a tag, or not become a table.
pub(super) unsafe extern "C" fn assign(
    machine: *mut Machine,
    operator: usize,
    place: &mut Value,
    head: u64,
    tail: u64,
) -> u64 {
    status(machine, Operator::ALL[operator].assign(&mut (*machine).meter, place, &borrowed(head, tail)))
}

pub(super) extern "C" fn curve<const INTRINSIC: usize>(number: f64, other: f64) -> f64 {
    crate::machine::intrinsics::curve(const { Intrinsic::ALL[INTRINSIC] }, number, other)
}

/// For a base above zero, which cannot fail.
pub(super) extern "C" fn power(base: f64, exponent: f64) -> f64 {
    float_power(base, exponent)
}

/// For a divisor above zero.
pub(super) extern "C" fn remainder(dividend: f64, divisor: f64) -> f64 {
    float_remainder(dividend, divisor)
}
