//! Choosing how an operator is carried out.

use crate::bytecode::{Coercion, Opcode};
use crate::jit::fact::TagSet;
use crate::{Kind, Operator};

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
