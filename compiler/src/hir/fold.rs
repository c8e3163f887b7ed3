//! Working out constants when compiling, with the machine's own operators.
//!
//! Whatever fails here is left to fail when it runs, with its trace.

use torus_vm::{Limits, Meter, Table, Value};

use super::{Expr, ExprKind};
use crate::syntax::ast::{Logical, Unary};

/// Enough for a long sentence. A larger result is better made when it is needed than stored.
const FOLDED_STEPS: u64 = 32;

pub(super) fn value_of(kind: &ExprKind) -> Option<Value> {
    let truth = |expr: &Expr| expr.constant.as_ref().map(|value| value.is_true(|_| true));
    match kind {
        ExprKind::Binary(operator, _, operands) => {
            let (left, right) = operands[0].constant.as_ref().zip(operands[1].constant.as_ref())?;
            operator.apply(&mut Meter::new(Limits { steps: Some(FOLDED_STEPS), ..Limits::NONE }), left, right).ok()
        }
        ExprKind::Unary(Unary::Negate, operand) => operand.constant.as_ref()?.negate().ok(),
        ExprKind::Unary(Unary::Complement, operand) => operand.constant.as_ref()?.complement().ok(),
        ExprKind::Unary(Unary::Not, operand) => Some((!truth(operand)?).into()),
        ExprKind::Logical(logical, operands) => {
            let (left, right) = truth(&operands[0]).zip(truth(&operands[1]))?;
            Some(Value::from(match logical {
                Logical::And => left && right,
                Logical::Or => left || right,
                Logical::Xor => left != right,
            }))
        }
        ExprKind::Conditional(parts) => parts[if truth(&parts[0])? { 1 } else { 2 }].constant.clone(),
        ExprKind::Index(base, key) if !key.from_end => {
            base.constant.as_ref()?.as_table()?.get(key.value.constant.as_ref()?).cloned()
        }
        ExprKind::Native(function, arguments) if function.name == "pi" && arguments.is_empty() => {
            Some(std::f64::consts::PI.into())
        }
        ExprKind::Collect(entries) => {
            let entries: Option<Vec<_>> = entries.iter().map(|entry| entry.constant.clone()).collect();
            Value::collection(&mut Meter::unlimited(), &entries?).ok()
        }
        ExprKind::Table(entries) => {
            let (mut table, meter) = (Table::new(), &mut Meter::unlimited());
            for (key, value) in entries {
                let value = value.constant.clone()?;
                match key {
                    Some(key) => table.set_keyed(meter, key.constant.clone()?, value).ok()?,
                    None => table.push(meter, value).ok()?,
                }
            }
            Some(table.into())
        }
        _ => None,
    }
}
