//! Products of whole vectors that are used up at once, and so need not be made.

use torus_vm::bytecode::{Instr, Reg};
use torus_vm::{Kind, Operator, Type};

use super::function::Writer;
use crate::hir::{Expr, ExprKind};
use crate::source::Span;

impl Writer<'_, '_> {
    /// `vector * factor / divisor`, or with `%`. False if the operands are not of that form.
    pub(super) fn scale_into(
        &mut self,
        operator: Operator,
        sign: Span,
        [product, divisor]: &[Expr; 2],
        dst: Reg,
    ) -> bool {
        // Working out any other divisor might fail, or show, before the product has had its turn to fail.
        let divides = matches!(operator, Operator::Div | Operator::Rem)
            && self.ty(divisor) == Type::INT
            && self.is_at_hand(divisor);
        let Some((factors, kinds)) = self.factors(product, sign).filter(|_| divides) else { return false };
        let (vector, factor) = match kinds {
            [Kind::VecInt, Kind::Int | Kind::VecInt] => (0, 1),
            [Kind::Int, Kind::VecInt] => (1, 0),
            _ => return false,
        };
        let held = self.values(factors.iter().chain([divisor]));
        self.at(sign);
        self.asm.emit(Instr::Scale {
            operator,
            dst,
            left: held[vector].reg,
            factor: held[factor].reg,
            divisor: held[2].reg,
        });
        self.done(held);
        true
    }

    /// `sum(left * right)`. False if the argument is not of that form.
    pub(super) fn sum_products_into(&mut self, call: Span, product: &Expr, dst: Reg) -> bool {
        let Some((factors, [Kind::VecInt, Kind::VecInt])) = self.factors(product, call) else { return false };
        let held = self.values(factors);
        self.at(call);
        self.asm.emit(Instr::SumProducts { dst, left: held[0].reg, right: held[1].reg });
        self.done(held);
        true
    }

    /// The sides of a product, with their kinds. One instruction has one line, so it must be on that of its use.
    fn factors<'e>(&self, product: &'e Expr, used_at: Span) -> Option<(&'e [Expr; 2], [Kind; 2])> {
        let ExprKind::Binary(Operator::Mul, sign, factors) = &self.unwrapped(product).kind else { return None };
        let (kinds, sources) = ([self.ty(&factors[0]).kind()?, self.ty(&factors[1]).kind()?], &self.generator.sources);
        let applies = kinds.contains(&Kind::VecInt) && self.constant(product).is_none();
        (applies && sources.line(*sign) == sources.line(used_at)).then_some((factors, kinds))
    }
}
