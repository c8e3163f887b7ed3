//! Bets on the size of an int. They spare most checks of what is then made of it.

use super::{Analysis, Facts};
use crate::Operator::{Div, Rem};
use crate::bytecode::{Instr, Intrinsic, Reg, int_operation};
use crate::jit::Boldness;
use crate::jit::fact::TagSet;
use crate::jit::ranges::Range;
use crate::jit::unit::Node;
use crate::machine::Dividends;

impl Analysis<'_> {
    /// What a node divides, with its range if it is like those before. It is bet on only where it might be negative.
    pub(in crate::jit) fn dividend_bet(&self, node: &Node, facts: &Facts) -> Option<(Reg, Range)> {
        let dividend = match (int_operation(node.instr), node.instr) {
            (Some((Div | Rem, _, left, _)), _) => left,
            (_, Instr::Mixed { operator: Div | Rem, left, right, .. }) if facts[right].tags == TagSet::INT => left,
            _ => return None,
        };
        let usual = match node.dividends {
            _ if !self.dares(node) || facts[dividend].tags != TagSet::INT => return None,
            Dividends::Small => Range::LENGTH,
            Dividends::Natural => Range::NATURAL,
            Dividends::Any => return None,
        };
        let range = Some(facts[dividend].bits).filter(|range| range.low < 0)?;
        Some((dividend, range.meet(usual)?))
    }

    /// Whether a node rounds a float, and bets that the int is narrow.
    pub(in crate::jit) fn rounds_narrowly(&self, node: &Node, facts: &Facts) -> bool {
        let Instr::CallIntrinsic { intrinsic: Intrinsic::Floor | Intrinsic::Round | Intrinsic::Ceiling, left, .. } =
            node.instr
        else {
            return false;
        };
        facts[left].tags == TagSet::FLOAT && self.dares(node)
    }

    fn dares(&self, node: &Node) -> bool {
        self.boldness == Boldness::Paths && !node.is_distrusted
    }
}
