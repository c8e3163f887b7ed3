//! Families of instructions, seen as one.

use super::{Instr, Reg};
use crate::Operator;

#[derive(Clone, Copy)]
pub(crate) enum IntOperand {
    Reg(Reg),
    Immediate(i64),
}

/// The operator, the result and the operands of arithmetic on unboxed integers.
pub(crate) fn int_operation(instr: Instr) -> Option<(Operator, Reg, Reg, IntOperand)> {
    macro_rules! by_operator {
        ($($operator:ident: $with_register:ident $($with_immediate:ident)?,)*) => {
            match instr {
                $(
                    Instr::$with_register { dst, left, right } => Some((Operator::$operator, dst, left, IntOperand::Reg(right))),
                    $(Instr::$with_immediate { dst, left, right } => Some((Operator::$operator, dst, left, IntOperand::Immediate(right))),)?
                )*
                _ => None,
            }
        };
    }
    by_operator! {
        Add: AddIntInt AddIntImm, Sub: SubIntInt SubIntImm, Mul: MulIntInt MulIntImm,
        Div: DivIntInt DivIntImm, Rem: RemIntInt RemIntImm,
        And: AndIntInt AndIntImm, Or: OrIntInt, Xor: XorIntInt,
        Shl: ShlIntInt ShlIntImm, Shr: ShrIntInt ShrIntImm, Ushr: UshrIntInt,
    }
}

pub(crate) fn float_operation(instr: Instr) -> Option<(Operator, Reg, Reg, Reg)> {
    match instr {
        Instr::AddFloatFloat { dst, left, right } => Some((Operator::Add, dst, left, right)),
        Instr::SubFloatFloat { dst, left, right } => Some((Operator::Sub, dst, left, right)),
        Instr::MulFloatFloat { dst, left, right } => Some((Operator::Mul, dst, left, right)),
        Instr::DivFloatFloat { dst, left, right } => Some((Operator::Div, dst, left, right)),
        _ => None,
    }
}

/// A test of integers that decides a jump.
#[derive(Clone, Copy)]
pub(crate) struct Comparison {
    pub(crate) operator: Operator,
    pub(crate) left: Reg,
    pub(crate) right: IntOperand,
}

pub(crate) fn comparison(instr: Instr) -> Option<Comparison> {
    use IntOperand::{Immediate, Reg};
    let (operator, left, right) = match instr {
        Instr::JumpIf { when, src, .. } => (if when { Operator::Ne } else { Operator::Eq }, src, Immediate(0)),
        Instr::JumpIfEqIntInt { left, right, .. } => (Operator::Eq, left, Reg(right)),
        Instr::JumpIfNeIntInt { left, right, .. } => (Operator::Ne, left, Reg(right)),
        Instr::JumpIfLtIntInt { left, right, .. } => (Operator::Lt, left, Reg(right)),
        Instr::JumpIfLeIntInt { left, right, .. } => (Operator::Le, left, Reg(right)),
        Instr::JumpIfEqIntImm { left, right, .. } => (Operator::Eq, left, Immediate(right)),
        Instr::JumpIfNeIntImm { left, right, .. } => (Operator::Ne, left, Immediate(right)),
        Instr::JumpIfLtIntImm { left, right, .. } => (Operator::Lt, left, Immediate(right)),
        Instr::JumpIfGtIntImm { left, right, .. } => (Operator::Gt, left, Immediate(right)),
        Instr::CountUp { inclusive, counter, limit, .. } => {
            (if inclusive { Operator::Le } else { Operator::Lt }, counter, Reg(limit))
        }
        _ => return None,
    };
    Some(Comparison { operator, left, right })
}
