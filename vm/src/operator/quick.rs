//! The commonest cases of the operators, without the table. Each gives nothing for any other case.

use super::Operator;
use super::comparisons::compare;
use super::numbers::checked_ints;
use crate::Value;

impl Operator {
    #[inline(always)]
    pub(crate) fn on_ints(self, left: &Value, right: &Value) -> Option<i64> {
        if self == Self::Pow { None } else { checked_ints(self, left.as_int()?, right.as_int()?) }
    }

    /// Arithmetic on two numbers, of which at least one is a float.
    #[inline(always)]
    pub(crate) fn on_floats(self, left: &Value, right: &Value) -> Option<f64> {
        let (left, right) = floats(left, right)?;
        match self {
            Self::Add => Some(left + right),
            Self::Sub => Some(left - right),
            Self::Mul => Some(left * right),
            Self::Div if right != 0.0 => Some(left / right),
            _ => None,
        }
    }

    #[inline(always)]
    pub(crate) fn on_numbers(self, left: &Value, right: &Value) -> Option<Value> {
        let arithmetic = || self.on_ints(left, right).map(Value::from).or(self.on_floats(left, right).map(Value::from));
        if self.compares() { self.compare_numbers(left, right).map(Value::from) } else { arithmetic() }
    }

    #[inline(always)]
    pub(crate) fn compare_numbers(self, left: &Value, right: &Value) -> Option<bool> {
        match (left.as_int(), right.as_int()) {
            (Some(left), Some(right)) => Some(self.holds(left, right)),
            _ if matches!(self, Self::Same | Self::NotSame) => None,
            _ => floats(left, right).map(|(left, right)| self.holds(left, right)),
        }
    }

    /// Equality of two short strings.
    #[inline(always)]
    pub(crate) fn compare_words(self, left: &Value, right: &Value) -> Option<bool> {
        let (left, right) = (left.as_short_str()?, right.as_short_str()?);
        let is_equal = match self {
            Self::Eq | Self::Ne => left.eq_ignore_short_case(right)?,
            Self::Same | Self::NotSame => left.is_copy_of(right),
            _ => return None,
        };
        Some(is_equal == matches!(self, Self::Eq | Self::Same))
    }

    #[inline(always)]
    fn holds<T: PartialOrd>(self, left: T, right: T) -> bool {
        compare(self, &left, &right) != matches!(self, Self::Ne | Self::NotSame)
    }
}

#[inline(always)]
fn floats(left: &Value, right: &Value) -> Option<(f64, f64)> {
    match (left.as_float(), right.as_float()) {
        (Some(left), Some(right)) => Some((left, right)),
        (Some(left), None) => Some((left, right.as_int()? as f64)),
        (None, Some(right)) => Some((left.as_int()? as f64, right)),
        (None, None) => None,
    }
}
