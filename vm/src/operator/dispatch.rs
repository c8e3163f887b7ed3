//! From an operator and two types to a row of the table. The checker, constant folding and `mixed`
//! operands all come this way, so they cannot disagree.

use std::sync::OnceLock;

use super::kernel::Outcome;
use super::numbers::int_fault;
use super::{Opcode, Operator};
use crate::{Bytes, Fault, IntVec, Kind, Meter, Str, StrVec, Table, Type, Value, View};

/// What is done to an operand to make it fit a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coercion {
    None,
    /// A bool counts as 0 or 1.
    ToInt,
    ToFloat,
    ToTable,
    /// Null, or an empty vector, counts as the zero or the empty value of this kind.
    Zero(Kind),
}

/// How an operator is carried out for one pair of kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plan {
    pub left: Coercion,
    pub right: Coercion,
    pub opcode: Opcode,
}

/// One cell of the operator table, for the manual and the editor.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Cell {
    pub operator: Operator,
    pub left: Kind,
    pub right: Kind,
    pub result: Type,
    pub opcode: &'static str,
    pub help: &'static str,
}

/// Every cell that takes its operands as they are.
pub fn cells() -> impl Iterator<Item = Cell> {
    let pairs = || Kind::ALL.into_iter().flat_map(|left| Kind::ALL.map(|right| (left, right)));
    Operator::ALL.iter().flat_map(move |&operator| {
        pairs().filter_map(move |(left, right)| {
            let row = find_row(operator, left, right)?.row();
            Some(Cell { operator, left, right, result: row.result, opcode: row.name, help: row.help })
        })
    })
}

/// The type of `left operator right`, or nothing if that is refused.
pub fn operator_result(operator: Operator, left: Kind, right: Kind) -> Option<Type> {
    Some(operator.plan(left, right)?.opcode.result())
}

type Plans = [[Option<Plan>; Kind::ALL.len()]; Kind::ALL.len()];

impl Operator {
    #[doc(hidden)]
    #[inline]
    pub fn plan(self, left: Kind, right: Kind) -> Option<Plan> {
        static PLANS: [OnceLock<Plans>; Operator::ALL.len()] = [const { OnceLock::new() }; _];
        let plans = PLANS[self as usize].get_or_init(|| Kind::ALL.map(|l| Kind::ALL.map(|r| make_plan(self, l, r))));
        plans[left as usize][right as usize]
    }

    /// The plan for a refused pair if a side turns out to be `{}`, which serves as either vector.
    #[doc(hidden)]
    pub fn plan_for_empty(self, left: (Kind, bool), right: (Kind, bool)) -> Option<Plan> {
        let other = |(kind, is_empty)| match kind {
            Kind::VecInt if is_empty => Some(Kind::VecStr),
            Kind::VecStr if is_empty => Some(Kind::VecInt),
            _ => None,
        };
        let as_left = |kind| Some(Plan { left: Coercion::Zero(kind), ..self.plan(kind, right.0)? });
        let as_right = |kind| Some(Plan { right: Coercion::Zero(kind), ..self.plan(left.0, kind)? });
        let beside_vector =
            |kind: &Kind| *kind == Kind::VecStr || left.0 != right.0 && [left.0, right.0].contains(kind);
        let left_plan = other(left).filter(beside_vector).and_then(as_left);
        left_plan.or_else(|| other(right).filter(beside_vector).and_then(as_right))
    }

    /// `left operator right`, for operands of any type.
    #[doc(hidden)]
    pub fn apply(self, meter: &mut Meter, left: &Value, right: &Value) -> Result<Value, Fault> {
        let plan = self.plan_for(left, right)?;
        let give = plan.opcode.row().give;
        if (plan.left, plan.right) == (Coercion::None, Coercion::None) {
            return give(meter, left, right);
        }
        let (left, right) = (plan.left.apply(meter, left)?, plan.right.apply(meter, right)?);
        give(meter, &left, &right)
    }

    /// `left operator= right`, in place where the row allows. A failure leaves `left` as it was.
    pub(crate) fn assign(self, meter: &mut Meter, left: &mut Value, right: &Value) -> Outcome<()> {
        let plan = self.plan_for(left, right)?;
        match (plan.left, plan.right, plan.opcode.row().grow) {
            (Coercion::None, Coercion::None, Some(grow)) => grow(meter, left, right),
            (Coercion::None, coercion, Some(grow)) => {
                let right = coercion.apply(meter, right)?;
                grow(meter, left, &right)
            }
            _ => self.apply(meter, left, right).map(|result| *left = result),
        }
    }

    #[inline]
    fn plan_for(self, left: &Value, right: &Value) -> Outcome<Plan> {
        match self.plan(left.kind(), right.kind()) {
            Some(plan) => Ok(plan),
            None => self.last_plan(left, right),
        }
    }

    #[cold]
    fn last_plan(self, left: &Value, right: &Value) -> Outcome<Plan> {
        let side = |value: &Value| (value.kind(), value.length() == Some(0));
        self.plan_for_empty(side(left), side(right))
            .ok_or_else(|| fault!("`{self}` is not defined for {} and {}", left.kind(), right.kind()))
    }
}

impl Value {
    /// `-value`.
    #[doc(hidden)]
    pub fn negate(&self) -> Result<Self, Fault> {
        if let Some(number) = self.as_float() {
            return Ok((-number).into());
        }
        let number = self.count_as_int().ok_or_else(|| fault!("`-` is not defined for {}", self.kind()))?;
        number.checked_neg().map(Self::from).ok_or_else(|| int_fault(Operator::Sub, number))
    }

    /// `~value`.
    #[doc(hidden)]
    pub fn complement(&self) -> Result<Self, Fault> {
        let number = self.count_as_int().ok_or_else(|| fault!("`~` is not defined for {}", self.kind()))?;
        Ok((!number).into())
    }

    fn count_as_int(&self) -> Option<i64> {
        match self.view() {
            View::Null => Some(0),
            View::Bool(flag) => Some(flag.into()),
            _ => self.as_int(),
        }
    }
}

impl Coercion {
    fn apply(self, meter: &mut Meter, value: &Value) -> Outcome<Value> {
        let int = || value.count_as_int().unwrap_or_default();
        Ok(match self {
            Self::None => value.clone(),
            Self::ToInt | Self::Zero(Kind::Int) => int().into(),
            Self::ToFloat | Self::Zero(Kind::Float) => (int() as f64).into(),
            Self::ToTable => value.to_table(meter)?.into(),
            Self::Zero(Kind::Str) => Str::EMPTY.into(),
            Self::Zero(Kind::VecInt) => IntVec::default().into(),
            Self::Zero(Kind::VecStr) => StrVec::default().into(),
            Self::Zero(Kind::Bytes) => Bytes::default().into(),
            Self::Zero(_) => Table::new().into(),
        })
    }
}

fn find_row(operator: Operator, left: Kind, right: Kind) -> Option<Opcode> {
    Opcode::ALL.iter().copied().find(|opcode| {
        let row = opcode.row();
        row.operator == operator && row.left.admits(left) && row.right.admits(right)
    })
}

/// The first row that fits, trying the operands as they are before converting them.
fn make_plan(operator: Operator, left: Kind, right: Kind) -> Option<Plan> {
    let readings = |kind, other| [Some((Coercion::None, kind)), convert(kind, other)].into_iter().flatten();
    readings(left, right).find_map(|(left_coercion, left_kind)| {
        readings(right, left).find_map(|(right_coercion, right_kind)| {
            let opcode = find_row(operator, left_kind, right_kind)?;
            Some(Plan { left: left_coercion, right: right_coercion, opcode })
        })
    })
}

/// What a value of `kind` counts as beside one of the `other` kind.
fn convert(kind: Kind, other: Kind) -> Option<(Coercion, Kind)> {
    use Kind::*;
    match (kind, other) {
        (Null, Null | Bool) => Some((Coercion::Zero(Int), Int)),
        (Null, Object | Function) => None,
        (Null, _) => Some((Coercion::Zero(other), other)),
        (Bool | Int, Float) => Some((Coercion::ToFloat, Float)),
        (Bool, _) => Some((Coercion::ToInt, Int)),
        (VecInt | VecStr, Float | Table | Bytes | Object | Function) => Some((Coercion::ToTable, Table)),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Handle, Symbol};

    fn sample(kind: Kind) -> Value {
        match kind {
            Kind::Null => Value::NULL,
            Kind::Bool => true.into(),
            Kind::Int => 2.into(),
            Kind::Float => 0.5.into(),
            Kind::Str => "ab".into(),
            Kind::VecInt => IntVec::from(&[1, 2][..]).into(),
            Kind::VecStr => StrVec::from(&["a".into(), "b".into()][..]).into(),
            Kind::Table => Table::new().into(),
            Kind::Bytes => Bytes::from(&b"ab"[..]).into(),
            Kind::Object => Handle(1).into(),
            Kind::Function => Value::function(Symbol::new("f")),
        }
    }

    #[test]
    fn every_plan_gives_the_type_that_it_promises_also_in_place() {
        let meter = &mut Meter::unlimited();
        let mismatch = super::super::kernel::wrong_operands();
        for &operator in Operator::ALL {
            for (left, right) in Kind::ALL.into_iter().flat_map(|left| Kind::ALL.map(|right| (left, right))) {
                let result = operator.apply(meter, &sample(left), &sample(right));
                let case = format!("{left} {operator} {right}: {result:?}");
                match (&result, operator_result(operator, left, right)) {
                    (Ok(value), promised) => assert!(promised.is_some_and(|ty| ty.admits(value.kind())), "{case}"),
                    (Err(fault), _) => assert_ne!(*fault, mismatch, "{case}"),
                }
                let mut place = sample(left);
                let assigned = operator.assign(meter, &mut place, &sample(right));
                assert_eq!(assigned.map(|()| place), result, "{case}");
            }
        }
    }
}
