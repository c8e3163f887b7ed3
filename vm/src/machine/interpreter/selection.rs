//! Choosing each instruction's handler, once, from its fields and from what follows it.

use super::handlers::plain;
use super::running::Handler;
use super::special::{self, ASSIGN, GROWS, MIXED, OTHER_ACTION, TEXT};
use crate::bytecode::{Action, Class, Instr, Intrinsic, Opcode, Reg};
use crate::{Operator, Operator::*};

/// The instance of a generic handler for an operator and a number of clearings, if there is one.
macro_rules! instance {
    ($handler:ident::<$form:ident>, $operator:expr, $clears:expr; $($listed:ident)*) => {
        match $operator {
            $($listed => Some(match $clears {
                0 => special::$handler::<$form, { $listed as usize }, 0>(),
                1 => special::$handler::<$form, { $listed as usize }, 1>(),
                _ => special::$handler::<$form, { $listed as usize }, 2>(),
            }),)*
            _ => None,
        }
    };
}

/// The instance of a generic handler for an action.
macro_rules! for_action {
    ($handler:ident, $action:expr) => {
        Some(match $action {
            Action::Assign => special::$handler::<ASSIGN>(),
            Action::Apply(Add) => special::$handler::<{ Add as usize }>(),
            Action::Apply(Sub) => special::$handler::<{ Sub as usize }>(),
            _ => special::$handler::<OTHER_ACTION>(),
        })
    };
}

macro_rules! for_intrinsic {
    ($intrinsic:expr; $($listed:ident)*; $($surveying:ident)*) => {
        Some(match $intrinsic {
            $(Intrinsic::$listed => special::intrinsic::<{ Intrinsic::$listed as usize }>(),)*
            $(Intrinsic::$surveying => special::survey::<{ Intrinsic::$surveying as usize }>(),)*
        })
    };
}

/// The handler for the first instruction of `code`.
pub(super) fn handler(code: &[Instr], classes: &[Class]) -> Handler {
    let is_unboxed = |reg: Reg| classes[reg.index()] != Class::Value;
    let special = match *code {
        [Instr::LoadInt { dst, .. }, ..] if is_unboxed(dst) => Some(special::LOAD_UNBOXED_INT),
        [Instr::DivIntImm { right: 2..=0xffff_ffff, .. }, ..] => Some(special::DIVIDE_SMALL),
        [Instr::RemIntImm { right: 2..=0xffff_ffff, .. }, ..] => Some(special::REMAINDER_SMALL),
        [Instr::CallIntrinsic { intrinsic, .. }, ..] => for_intrinsic! { intrinsic;
            Length Abs Sqrt Floor ToFloat Min Max Round Ceiling Exp Sin Cos Char End HasKey Sign Tan Log Atan TypeOf
            IsInt IsNumber FromCode;
            Sum Least Greatest Contains IndexOf
        },
        [Instr::IndexVecInt { dst, .. }, ..] if is_unboxed(dst) => Some(special::INDEX_UNBOXED),
        [Instr::Index { dst: row, .. }, Instr::Index { dst, base, key }, Instr::LoadNull { dst: cleared }, ..]
            if [base, cleared] == [row; 2] && ![dst, key].contains(&row) =>
        {
            Some(special::INDEX_TWICE)
        }
        [Instr::Update { action, .. }, ..] => for_action!(update, action),
        [Instr::UpdateTag { action, .. }, ..] => for_action!(update_tag, action),
        [Instr::Mixed { operator, dst, left, right }, ref rest @ ..] => {
            let clears = clearings(rest, dst, [left, right]);
            match is_unboxed(dst) && jumps_on(&rest[clears..], dst) {
                true => instance!(comparison::<MIXED>, operator, clears; Eq Ne Same NotSame Lt Le Gt Ge),
                false => instance!(arithmetic::<MIXED>, operator, clears; Add Sub Mul Div Rem And),
            }
        }
        [Instr::GrowMixed { operator, place, right }, ref rest @ ..] => {
            instance!(arithmetic::<GROWS>, operator, clearings(rest, place, [right; 2]); Add Sub)
        }
        [Instr::Typed { opcode, dst, left, right }, ref rest @ ..] => {
            let clears = clearings(rest, dst, [left, right]);
            let operator = text_comparison(opcode).filter(|_| is_unboxed(dst) && jumps_on(&rest[clears..], dst));
            operator.and_then(|operator| instance!(comparison::<TEXT>, operator, clears; Eq Ne Same NotSame))
        }
        _ => None,
    };
    special.unwrap_or_else(|| plain(&code[0]))
}

/// How many of the next instructions clear an operand.
fn clearings(code: &[Instr], result: Reg, operands: [Reg; 2]) -> usize {
    let clears = |instr: &&Instr| matches!(instr, Instr::LoadNull { dst } if *dst != result && operands.contains(dst));
    code.iter().take(operands.len()).take_while(clears).count()
}

fn jumps_on(code: &[Instr], truth: Reg) -> bool {
    matches!(code, [Instr::JumpIf { src, .. }, ..] if *src == truth)
}

fn text_comparison(opcode: Opcode) -> Option<Operator> {
    use Opcode::*;
    matches!(opcode, EqStrStr | NeStrStr | SameStrStr | NotSameStrStr).then(|| opcode.row().operator)
}
