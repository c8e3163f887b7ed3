//! Comparing values by their contents.

use super::{Table, Value, View};
use crate::{Fault, Meter};

#[derive(Clone, Copy, PartialEq)]
enum Types {
    MustMatch,
    /// An integer may equal a float, and a vector a table.
    MayDiffer,
}

impl Value {
    /// `===`: the same type and the same contents.
    #[inline]
    pub fn same(&self, meter: &mut Meter, other: &Self) -> Result<bool, Fault> {
        alike(meter, self, other, Types::MustMatch)
    }

    /// `equals`: the same contents, with case. Only numbers and collections compare across types.
    #[inline]
    pub fn equals(&self, meter: &mut Meter, other: &Self) -> Result<bool, Fault> {
        alike(meter, self, other, Types::MayDiffer)
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.same(&mut Meter::unlimited(), other).unwrap_or(false)
    }
}

fn alike(meter: &mut Meter, left: &Value, right: &Value, types: Types) -> Result<bool, Fault> {
    if left.words() == right.words() {
        return Ok(true);
    }
    let loose = types == Types::MayDiffer;
    Ok(match (left.view(), right.view()) {
        // A value is always the same as itself, so the bits of a NaN must not matter.
        (View::Float(left), View::Float(right)) => left == right || left.is_nan() && right.is_nan(),
        (View::Int(int), View::Float(float)) | (View::Float(float), View::Int(int)) => loose && int as f64 == float,
        (View::Str(left), View::Str(right)) => {
            meter.scan(left.len().min(right.len()))?;
            left == right
        }
        (View::Bytes(left), View::Bytes(right)) => slices_equal(meter, left, right)?,
        (View::VecInt(left), View::VecInt(right)) => slices_equal(meter, left, right)?,
        (View::Table(_), View::VecInt(_) | View::VecStr(_)) | (View::VecInt(_) | View::VecStr(_), View::Table(_))
            if !loose =>
        {
            false
        }
        _ => collections_alike(meter, left, right, types)?,
    })
}

fn slices_equal<T: PartialEq>(meter: &mut Meter, left: &[T], right: &[T]) -> Result<bool, Fault> {
    meter.scan(size_of_val(left).min(size_of_val(right)))?;
    Ok(left == right)
}

fn collections_alike(meter: &mut Meter, left: &Value, right: &Value, types: Types) -> Result<bool, Fault> {
    let (Some(left_entries), Some(right_entries)) = (left.entries(), right.entries()) else {
        return Ok(false);
    };
    let pair_count = |value: &Value| value.as_table().map_or(0, Table::pair_count);
    if left_entries.len() != right_entries.len() || pair_count(left) != pair_count(right) {
        return Ok(false);
    }
    meter.charge(1 + (left_entries.len() + pair_count(left)) / 4)?;
    for (left, right) in left_entries.iter().zip(right_entries.iter()) {
        if !alike(meter, &left, &right, types)? {
            return Ok(false);
        }
    }
    if let (Some(left), Some(right)) = (left.as_table(), right.as_table()) {
        for (key, value) in left.pairs() {
            match right.get_keyed(key) {
                Some(other) if alike(meter, value, other, types)? => {}
                _ => return Ok(false),
            }
        }
    }
    Ok(true)
}
