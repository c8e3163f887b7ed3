//! The usual cases of the commonest natives.

use crate::bytecode::Intrinsic;
use crate::{Value, View};

/// The result, or nothing where the native itself must decide.
#[inline(always)]
pub(super) fn shortcut(intrinsic: Intrinsic, left: &Value, right: &Value) -> Option<Value> {
    /// Floats of this size and more do not fit an integer.
    const INT_LIMIT: f64 = i64::MAX as f64;
    Some(match (intrinsic, left.view()) {
        (Intrinsic::Length, View::Str(text)) if !text.is_ascii() => return None,
        (Intrinsic::Length, _) => (left.length()? as i64).into(),
        (Intrinsic::Abs, View::Int(number)) => number.checked_abs()?.into(),
        (Intrinsic::Abs, View::Float(number)) => number.abs().into(),
        (Intrinsic::Sqrt, View::Int(number)) if number >= 0 => (number as f64).sqrt().into(),
        (Intrinsic::Sqrt, View::Float(number)) if number >= 0.0 => number.sqrt().into(),
        (Intrinsic::Floor, View::Int(number)) => number.into(),
        (Intrinsic::Floor, View::Float(number)) if number.abs() < INT_LIMIT => {
            let whole = number as i64;
            (whole - i64::from(whole as f64 > number)).into()
        }
        (Intrinsic::ToFloat, View::Int(number)) => (number as f64).into(),
        (Intrinsic::Min, View::Int(number)) => number.min(right.as_int()?).into(),
        (Intrinsic::Max, View::Int(number)) => number.max(right.as_int()?).into(),
        _ => return None,
    })
}
