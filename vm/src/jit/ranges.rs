//! Bounds on integers, which show that most checks for overflow and division cannot fail.
//!
//! They never stand in for a bounds check, so a mistake here cannot reach memory.

use crate::Operator;

/// Where a bound that keeps moving is put next.
const THRESHOLDS: [i64; 11] =
    [i64::MIN, i64::MIN + 1, -(1 << 31), -1, 0, 1, 1 << 16, (1 << 31) - 1, (1 << 32) - 1, i64::MAX - 1, i64::MAX];

/// From `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Range {
    pub(super) low: i64,
    pub(super) high: i64,
}

impl Range {
    pub(super) const ALL: Self = Self { low: i64::MIN, high: i64::MAX };
    pub(super) const NATURAL: Self = Self { low: 0, high: i64::MAX };
    /// A length, or a position within one.
    pub(super) const LENGTH: Self = Self { low: 0, high: u32::MAX as i64 };
    pub(super) const NARROW: Self = Self { low: i32::MIN as i64, high: i32::MAX as i64 };
    pub(super) const SHIFT: Self = Self { low: 0, high: 63 };

    pub(super) const fn exactly(number: i64) -> Self {
        Self { low: number, high: number }
    }

    pub(super) fn only(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub(super) fn contains(self, number: i64) -> bool {
        Self::exactly(number).within(self)
    }

    pub(super) fn within(self, other: Self) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub(super) fn join(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub(super) fn meet(self, other: Self) -> Option<Self> {
        Some(Self { low: self.low.max(other.low), high: self.high.min(other.high) }).filter(|met| met.low <= met.high)
    }

    pub(super) fn widen(self, other: Self) -> Self {
        let below = THRESHOLDS.into_iter().rfind(|bound| *bound <= other.low).filter(|_| other.low < self.low);
        let above = THRESHOLDS.into_iter().find(|bound| *bound >= other.high).filter(|_| other.high > self.high);
        Self { low: below.unwrap_or(self.low), high: above.unwrap_or(self.high) }
    }

    /// The results of an operator that succeeds, and whether it may overflow.
    pub(super) fn apply(self, operator: Operator, right: Self) -> (Self, bool) {
        let corners = |right: Self, combine: fn(i128, i128) -> i128| {
            let results = [self.low, self.high].map(|a| [right.low, right.high].map(|b| combine(a.into(), b.into())));
            let results = results.as_flattened().iter().copied();
            (results.clone().min().unwrap_or(0), results.max().unwrap_or(0))
        };
        let (is_natural, shift) = (self.low >= 0, right.meet(Self::SHIFT).unwrap_or(Self::SHIFT));
        let (low, high) = match operator {
            Operator::Add => corners(right, |a, b| a + b),
            Operator::Sub => corners(right, |a, b| a - b),
            Operator::Mul => corners(right, |a, b| a * b),
            Operator::Div if right.low >= 0 => {
                corners(Self { low: right.low.max(1), high: right.high.max(1) }, |a, b| a / b)
            }
            Operator::Div => {
                (-self.magnitude(), self.magnitude() - i128::from(!right.contains(-1) && self.low == i64::MIN))
            }
            Operator::Rem => {
                let most = (right.magnitude() - 1).max(0);
                (i128::from(self.low.min(0)).max(-most), i128::from(self.high.max(0)).min(most))
            }
            Operator::And if is_natural || right.low >= 0 => {
                (0, [self, right].iter().filter(|side| side.low >= 0).map(|side| side.high).min().unwrap_or(0).into())
            }
            Operator::Or | Operator::Xor if is_natural && right.low >= 0 => {
                (0, i128::from((self.high.max(right.high) as u64 + 1).next_power_of_two()) - 1)
            }
            Operator::Shl => match corners(shift, |a, b| a << b) {
                (low, high) if low >= i64::MIN.into() && high <= i64::MAX.into() => (low, high),
                _ => return (Self::ALL, false),
            },
            Operator::Shr => corners(shift, |a, b| a >> b),
            Operator::Ushr if is_natural => corners(shift, |a, b| a >> b),
            Operator::Ushr if shift.low > 0 => (0, (u64::MAX >> shift.low).into()),
            _ => return (Self::ALL, false),
        };
        let clamp = |bound: i128| bound.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        (Self { low: clamp(low), high: clamp(high) }, low < i64::MIN.into() || high > i64::MAX.into())
    }

    /// What is left of both sides where a comparison holds, unless it never does.
    pub(super) fn assume(self, comparison: Operator, right: Self) -> Option<(Self, Self)> {
        let below = |left: Self, right: Self, gap: i64| {
            let left = left.meet(Self { low: i64::MIN, high: right.high.checked_sub(gap)? })?;
            Some((left, right.meet(Self { low: left.low.checked_add(gap)?, high: i64::MAX })?))
        };
        match comparison {
            Operator::Lt => below(self, right, 1),
            Operator::Le => below(self, right, 0),
            Operator::Gt => below(right, self, 1).map(|(right, left)| (left, right)),
            Operator::Ge => below(right, self, 0).map(|(right, left)| (left, right)),
            Operator::Eq => self.meet(right).map(|both| (both, both)),
            _ => match right.only() {
                Some(excluded) if self.only() == Some(excluded) => None,
                Some(excluded) if excluded == self.low => Some((Self { low: excluded + 1, ..self }, right)),
                Some(excluded) if excluded == self.high => Some((Self { high: excluded - 1, ..self }, right)),
                _ => Some((self, right)),
            },
        }
    }

    fn magnitude(self) -> i128 {
        i128::from(self.low).abs().max(i128::from(self.high).abs())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::operator::numbers::checked_ints;

    const EDGES: [i64; 13] =
        [i64::MIN, i64::MIN + 1, -(1 << 32), -7, -1, 0, 1, 2, 63, 64, 1 << 32, i64::MAX - 1, i64::MAX];

    /// Every range between two edges, with each edge inside it.
    fn samples() -> impl Iterator<Item = (Range, i64)> {
        let ranges = EDGES.into_iter().flat_map(|low| EDGES.map(|high| Range { low, high }));
        ranges.flat_map(|range| {
            EDGES.into_iter().filter(move |edge| range.contains(*edge)).map(move |edge| (range, edge))
        })
    }

    #[test]
    fn results_stay_in_their_range_and_overflow_is_foreseen() {
        use Operator::*;
        for ((left, a), (right, b)) in samples().flat_map(|left| samples().map(move |right| (left, right))) {
            for operator in [Add, Sub, Mul, Div, Rem, And, Or, Xor, Shl, Shr, Ushr] {
                let (range, may_overflow) = left.apply(operator, right);
                match checked_ints(operator, a, b) {
                    Some(result) => assert!(range.contains(result), "{a} {operator} {b} in {left:?}, {right:?}"),
                    None => assert!(may_overflow || !matches!(operator, Add | Sub | Mul), "{a} {operator} {b}"),
                }
            }
            for (operator, holds) in [(Lt, a < b), (Le, a <= b), (Gt, a > b), (Ge, a >= b), (Eq, a == b), (Ne, a != b)]
            {
                let kept =
                    left.assume(operator, right).is_some_and(|(left, right)| left.contains(a) && right.contains(b));
                assert!(kept || !holds, "{a} {operator} {b} in {left:?}, {right:?}");
            }
        }
    }
}
