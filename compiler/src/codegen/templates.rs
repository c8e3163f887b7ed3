//! `"%s has %d" % name % gold`, filled at once.

use torus_vm::bytecode::{Class, Instr, Reg};
use torus_vm::{Operator, Type, Value};

use super::function::Writer;
use crate::hir::{Expr, ExprKind};
use crate::source::Span;

const MOST_VALUES: usize = 12;

impl Writer<'_, '_> {
    /// False unless the operands of this `%` end a chain that gives a constant template a value for each `%` in it.
    pub(super) fn fill_into(&mut self, sign: Span, operands: &[Expr; 2], dst: Reg) -> bool {
        let Some((template, values)) = self.filling(sign, operands) else { return false };
        let mut held = Vec::new();
        for (position, value) in values.iter().enumerate() {
            let later = &values[position + 1..];
            held.push(self.value_before(value, later.iter().any(|later| later.assigns)));
            if !self.ty(value).within(Type::INT | Type::STR) && !later.iter().all(|later| self.is_at_hand(later)) {
                self.try_filling(sign, held[position].reg);
            }
        }
        let pools = &mut self.generator.pools;
        let (template, values) = (pools.constant(template), pools.list(held.iter().map(|held| held.operand())));
        self.at(sign);
        self.asm.emit(Instr::Fill { dst, template, values });
        self.done(held);
        true
    }

    /// The template and the values. One instruction has one line, so every `%` must be on the same.
    fn filling<'e>(&self, sign: Span, mut operands: &'e [Expr; 2]) -> Option<(&'e Value, Vec<&'e Expr>)> {
        let (sources, mut values) = (&self.generator.sources, vec![&operands[1]]);
        while self.constant(&operands[0]).is_none() {
            let ExprKind::Binary(Operator::Rem, earlier, inner) = &operands[0].kind else { return None };
            if values.len() == MOST_VALUES || sources.line(*earlier) != sources.line(sign) {
                return None;
            }
            operands = inner;
            values.push(&operands[1]);
        }
        values.reverse();
        let template = self.constant(&operands[0]).filter(|_| self.optimise)?;
        (template.as_str()?.matches('%').count() == values.len()).then_some((template, values))
    }

    /// A value that `%` refuses must be refused before the next is worked out.
    fn try_filling(&mut self, sign: Span, value: Reg) {
        let (empty, unused) = (self.constant_value(&Value::from("")), self.temporary(Class::Value));
        self.at(sign);
        self.asm.emit(Instr::Mixed { operator: Operator::Rem, dst: unused.reg, left: empty.reg, right: value });
        self.done([empty, unused]);
    }
}
