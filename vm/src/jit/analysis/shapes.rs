//! Families of instructions, seen as one.

use crate::bytecode::{Coercion, Instr, Opcode, Reg};
use crate::jit::fact::TagSet;
use crate::{Kind, Operator};

#[derive(Clone, Copy)]
pub(in crate::jit) enum IntOperand {
    Reg(Reg),
    Immediate(i64),
}

/// The operator, the result and the operands of arithmetic on unboxed integers.
pub(in crate::jit) fn int_operation(instr: Instr) -> Option<(Operator, Reg, Reg, IntOperand)> {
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

pub(in crate::jit) fn float_operation(instr: Instr) -> Option<(Operator, Reg, Reg, Reg)> {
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
pub(in crate::jit) struct Comparison {
    pub(in crate::jit) operator: Operator,
    pub(in crate::jit) left: Reg,
    pub(in crate::jit) right: IntOperand,
}

pub(in crate::jit) fn comparison(instr: Instr) -> Option<Comparison> {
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

/// Whether the interpreter notes a tag every time that it runs the instruction.
pub(super) fn is_always_profiled(instr: Instr) -> bool {
    use Instr::*;
    matches!(instr, Index { .. } | GetTag { .. } | Mixed { .. } | GrowMixed { .. })
        || matches!(instr, Call { .. } | CallNative { .. } | CallFound { .. })
}

/// How an operator can be carried out, given its operands' tags.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::jit) enum Route {
    Ints,
    /// Each side is a float, or else counts as an integer.
    Floats,
    Typed(Opcode),
    Dynamic,
}

impl Route {
    pub(in crate::jit) fn of(operator: Operator, left: TagSet, right: TagSet) -> Self {
        let plans = left.kinds().flat_map(|left| right.kinds().map(move |right| operator.plan(left, right)));
        let all_as = |kind| {
            let wanted = operator
                .plan(kind, kind)
                .map(|plan| plan.opcode)
                .filter(|opcode| opcode.row().left.kind() == Some(kind));
            wanted.is_some() && plans.clone().all(|plan| plan.map(|plan| plan.opcode) == wanted)
        };
        let is_number = |tags: TagSet| tags == TagSet::FLOAT || tags.within(TagSet::INT_BITS);
        let first =
            plans.clone().next().flatten().filter(|plan| (plan.left, plan.right) == (Coercion::None, Coercion::None));
        match first {
            _ if (left | right).within(TagSet::INT_BITS) && all_as(Kind::Int) && operator != Operator::Pow => {
                Self::Ints
            }
            _ if is_number(left)
                && is_number(right)
                && all_as(Kind::Float)
                && !matches!(operator, Operator::Pow | Operator::Rem) =>
            {
                Self::Floats
            }
            Some(first) if plans.clone().all(|plan| plan == Some(first)) => Self::Typed(first.opcode),
            _ => Self::Dynamic,
        }
    }
}
