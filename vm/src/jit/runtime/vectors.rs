//! Work on a whole `vector<int>`, which comes as its buffer alone.
//!
//! On a few dozen entries the way to a loop costs more than the loop. So these have their loops in line, and
//! leave the meter and the errors to their caller. They may be called only where [`are_usable`].

use std::mem::{self, ManuallyDrop};

use crate::bytecode::{Intrinsic, Opcode};
use crate::machine::Machine;
use crate::machine::intrinsics::summary;
use crate::operator::ROWS;
use crate::operator::lanes::{Beside, Lanes};
use crate::value::{Tag, Typed};
use crate::{IntVec, Operator};

/// Takes a vector, an int or a vector, a divisor if it has use for one, and an unshared vector for the results.
/// It gives zero if it fails.
pub(in crate::jit) type Filler = unsafe extern "C" fn(u64, u64, i64, u64) -> u64;

#[derive(Clone, Copy)]
pub(in crate::jit) enum Loop {
    Arithmetic(Filler),
    /// For `!=` it tests equality.
    Comparison(unsafe extern "C" fn(u64, i64) -> u64),
}

pub(in crate::jit) fn are_usable() -> bool {
    Lanes::detect().are_best()
}

impl Loop {
    pub(in crate::jit) fn of(opcode: Opcode) -> Option<Self> {
        macro_rules! by_opcode {
            ($($op:ident => $work:expr; $($opcode:ident)*;)*) => {
                match opcode {
                    _ if !are_usable() => None,
                    $($(Opcode::$opcode => {
                        const $op: usize = ROWS[Opcode::$opcode as usize].operator as usize;
                        Some($work)
                    })*)*
                    _ => None,
                }
            };
        }
        by_opcode! {
            OP => Self::Arithmetic(fill::<OP, false>);
                MulIntVecInt MulVecIntInt DivVecIntInt RemVecIntInt OrVecIntInt AndVecIntInt XorVecIntInt;
            OP => Self::Arithmetic(fill::<OP, true>);
                MulVecIntVecInt DivVecIntVecInt RemVecIntVecInt;
            OP => Self::Comparison(every::<OP>);
                EqVecIntInt NeVecIntInt LtVecIntInt LeVecIntInt GtVecIntInt GeVecIntInt;
        }
    }
}

pub(in crate::jit) fn scaler(operator: Operator, in_pairs: bool) -> Option<Filler> {
    Some(match (operator, in_pairs) {
        _ if !are_usable() => return None,
        (Operator::Div, false) => scale::<{ Operator::Div as usize }, false>,
        (Operator::Div, true) => scale::<{ Operator::Div as usize }, true>,
        (Operator::Rem, false) => scale::<{ Operator::Rem as usize }, false>,
        (Operator::Rem, true) => scale::<{ Operator::Rem as usize }, true>,
        _ => return None,
    })
}

/// A new vector of what the filler writes. It gives zero if that fails, or if it is time to count the memory.
pub(in crate::jit) unsafe extern "C" fn afresh(
    left: u64,
    right: u64,
    divisor: i64,
    filler: Filler,
    machine: *mut Machine,
) -> u64 {
    if !(*machine).meter.take_uncounted(size_of_val(entries(left))) {
        return 0;
    }
    let results = IntVec::unfilled(entries(left).len());
    if filler(left, right, divisor, results.as_value().bits()) == 0 {
        0
    } else {
        ManuallyDrop::new(results).as_value().bits()
    }
}

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2"))]
unsafe extern "C" fn fill<const OP: usize, const IN_PAIRS: bool>(left: u64, right: u64, _: i64, results: u64) -> u64 {
    Lanes::best().fill::<OP>(entries(left), beside::<IN_PAIRS>(right), ints(results).room()).is_some().into()
}

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2"))]
unsafe extern "C" fn scale<const OP: usize, const IN_PAIRS: bool>(
    left: u64,
    factor: u64,
    divisor: i64,
    results: u64,
) -> u64 {
    Lanes::best().scale::<OP>(entries(left), beside::<IN_PAIRS>(factor), divisor, ints(results).room()).is_some().into()
}

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2"))]
unsafe extern "C" fn every<const OP: usize>(left: u64, right: i64) -> u64 {
    Lanes::best().every::<OP>(entries(left), right).into()
}

/// Whether there is a [`summary`], which is then in `result`.
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2"))]
pub(in crate::jit) unsafe extern "C" fn summarise<const INTRINSIC: usize>(result: &mut i64, vector: u64) -> u64 {
    summary(Lanes::best(), const { Intrinsic::ALL[INTRINSIC] }, entries(vector))
        .map(|int| *result = int)
        .is_some()
        .into()
}

/// As [`summarise`].
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2"))]
pub(in crate::jit) unsafe extern "C" fn sum_products(result: &mut i64, left: u64, right: u64) -> u64 {
    Lanes::best().sum_products(entries(left), entries(right)).map(|int| *result = int).is_some().into()
}

#[inline(always)]
unsafe fn beside<'a, const IN_PAIRS: bool>(word: u64) -> Beside<'a> {
    if IN_PAIRS { Beside::Each(entries(word)) } else { Beside::One(word as i64) }
}

#[inline(always)]
unsafe fn entries<'a>(buffer: u64) -> &'a [i64] {
    &*std::ptr::from_ref(&ints(buffer)[..])
}

#[inline(always)]
unsafe fn ints(buffer: u64) -> ManuallyDrop<IntVec> {
    mem::transmute([Tag::VecInt as u64, buffer])
}
