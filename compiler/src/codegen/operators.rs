//! Choosing an opcode for an operator from the types of its operands.

use torus_vm::bytecode::{Class, Coercion, Instr, Opcode, Reg};
use torus_vm::{Kind, Operator, Type, Value};

use super::function::{BUFFERED, Held, Writer};
use crate::hir::{Expr, ExprKind};
use crate::source::Span;
use crate::syntax::ast::Unary;
use crate::types::plans;

/// The types whose bits are the integer that they count as.
const INT_BITS: Type = Type::INT.or(Type::BOOL).or(Type::NULL);

/// How an operator is carried out.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Path {
    Ints,
    Floats,
    Typed(Opcode),
    Mixed,
}

macro_rules! pick {
    ($given:ident: $($operator:ident => $instr:ident,)*) => {
        match $given {
            $(Operator::$operator => Some((|dst, left, right| Instr::$instr { dst, left, right }) as fn(_, _, _) -> _),)*
            _ => None,
        }
    };
}

/// The operator's own instruction for two integers in registers, if it has one.
pub(super) fn int_instruction(operator: Operator) -> Option<fn(Reg, Reg, Reg) -> Instr> {
    pick! { operator:
        Add => AddIntInt, Sub => SubIntInt, Mul => MulIntInt, Div => DivIntInt, Rem => RemIntInt,
        And => AndIntInt, Or => OrIntInt, Xor => XorIntInt, Shl => ShlIntInt, Shr => ShrIntInt, Ushr => UshrIntInt,
    }
}

impl Writer<'_, '_> {
    pub(super) fn path(&self, operator: Operator, left: &Expr, right: &Expr) -> Path {
        let (left, right) = (self.ty(left), self.ty(right));
        let all_give = |kind| {
            let wanted = operator.plan(kind, kind).map(|plan| plan.opcode);
            wanted.is_some() && plans(operator, left, right).all(|plan| plan.map(|plan| plan.opcode) == wanted)
        };
        let is_number = |ty: Type| ty == Type::FLOAT || ty.within(INT_BITS);
        if (left | right).within(INT_BITS) && all_give(Kind::Int) {
            Path::Ints
        } else if is_number(left)
            && is_number(right)
            && !matches!(operator, Operator::Same | Operator::NotSame | Operator::Concat)
            && all_give(Kind::Float)
        {
            Path::Floats
        } else {
            let mut plans = plans(operator, left, right);
            let first =
                plans.next().flatten().filter(|plan| (plan.left, plan.right) == (Coercion::None, Coercion::None));
            first
                .filter(|first| plans.all(|plan| plan == Some(*first)))
                .map_or(Path::Mixed, |plan| Path::Typed(plan.opcode))
        }
    }

    pub(super) fn binary_into(&mut self, operator: Operator, sign: Span, operands: &[Expr; 2], dst: Reg) {
        let [left, right] = operands;
        let path = self.path(operator, left, right);
        if path == Path::Ints && self.ints_into(operator, sign, operands, dst)
            || self.scale_into(operator, sign, operands, dst)
            || operator == Operator::Rem && self.ty(left) == Type::STR && self.fill_into(sign, operands, dst)
        {
            return;
        }
        if path == Path::Floats {
            return self.floats_into(operator, sign, operands, dst);
        }
        let opcode = match path {
            Path::Typed(opcode) => Some(opcode),
            Path::Ints if (self.ty(left) | self.ty(right)) == Type::INT => {
                operator.plan(Kind::Int, Kind::Int).map(|plan| plan.opcode)
            }
            _ => None,
        };
        let works_in_place = match operator {
            Operator::Add | Operator::Concat => self.ty(left).overlaps(BUFFERED),
            // `v -= 1` pops a stack.
            Operator::Sub => {
                self.variable_in(left).is_some()
                    && self.ty(left).overlaps(Type::VECTOR)
                    && self.ty(right).overlaps(Type::INT)
            }
            _ => false,
        };
        if works_in_place && self.grows(left, right, dst) {
            return self.grow_into(operator, opcode, sign, operands, dst);
        }
        let held = self.values(operands);
        self.at(sign);
        let (left, right) = (held[0].reg, held[1].reg);
        self.asm.emit(match opcode {
            Some(opcode) => Instr::Typed { opcode, dst, left, right },
            None => Instr::Mixed { operator, dst, left, right },
        });
        self.done(held);
    }

    /// Whether the left operand is the result's own variable, or a value that nothing else names.
    fn grows(&self, left: &Expr, right: &Expr, dst: Reg) -> bool {
        match self.variable_in(left) {
            Some(var) => self.home(var) == dst && !right.assigns_to(var),
            None => self.constant(left).is_none(),
        }
    }

    /// Works out the left operand in place, and extends it there.
    fn grow_into(
        &mut self,
        operator: Operator,
        opcode: Option<Opcode>,
        sign: Span,
        [left, right]: &[Expr; 2],
        dst: Reg,
    ) {
        let is_itself = self.variable_in(left).is_some();
        let disturbs = self.assigned.is_some_and(|var| self.home(var) == dst && right.uses_of(var) > 0);
        let apart =
            (self.asm.class(dst) != Class::Value || disturbs && !is_itself).then(|| self.temporary(Class::Value));
        let place = apart.map_or(dst, |held| held.reg);
        self.eval(left, place);
        let right = self.value(right);
        self.at(sign);
        self.asm.emit(match opcode {
            Some(opcode) => Instr::GrowTyped { opcode, place, right: right.reg },
            None => Instr::GrowMixed { operator, place, right: right.reg },
        });
        self.take(dst, place);
        self.done(apart.into_iter().chain([right]));
    }

    /// False if the operator has no instruction of its own for integers.
    fn ints_into(&mut self, operator: Operator, sign: Span, operands: &[Expr; 2], dst: Reg) -> bool {
        use Operator::*;
        let with_immediate = pick! { operator:
            Add => AddIntImm, Sub => SubIntImm, Mul => MulIntImm, Div => DivIntImm, Rem => RemIntImm,
            And => AndIntImm, Shl => ShlIntImm, Shr => ShrIntImm,
        };
        let with_register = int_instruction(operator);
        let immediate =
            |side: usize| Some((&operands[1 - side], operands[side].constant.as_ref().and_then(Value::as_int)?));
        let commutes = matches!(operator, Add | Mul | And);
        if let Some((instr, (other, number))) = with_immediate.zip(immediate(1).or(immediate(0).filter(|_| commutes))) {
            let held = self.value(other);
            self.at(sign);
            self.unboxed(Class::Int, dst, |dst| instr(dst, held.reg, number));
            self.done([held]);
        } else if let Some(instr) = with_register {
            let held = self.values(operands);
            self.at(sign);
            self.unboxed(Class::Int, dst, |dst| instr(dst, held[0].reg, held[1].reg));
            self.done(held);
        }
        with_register.is_some()
    }

    fn floats_into(&mut self, operator: Operator, sign: Span, operands: &[Expr; 2], dst: Reg) {
        let held = self.floats(operands);
        let [left, right] = held.map(|held| held.reg);
        self.at(sign);
        match (operator, operator.plan(Kind::Float, Kind::Float)) {
            (Operator::Add, _) => self.unboxed(Class::Float, dst, |dst| Instr::AddFloatFloat { dst, left, right }),
            (Operator::Sub, _) => self.unboxed(Class::Float, dst, |dst| Instr::SubFloatFloat { dst, left, right }),
            (Operator::Mul, _) => self.unboxed(Class::Float, dst, |dst| Instr::MulFloatFloat { dst, left, right }),
            (Operator::Div, _) => self.unboxed(Class::Float, dst, |dst| Instr::DivFloatFloat { dst, left, right }),
            (_, Some(plan)) => self.asm.emit(Instr::Typed { opcode: plan.opcode, dst, left, right }),
            (_, None) => self.asm.emit(Instr::Mixed { operator, dst, left, right }),
        }
        self.done(held);
    }

    /// Two numbers, as floats.
    pub(super) fn floats(&mut self, operands: &[Expr; 2]) -> [Held; 2] {
        [(&operands[0], operands[1].assigns), (&operands[1], false)].map(|(operand, variables_change)| {
            if let Some(number) = operand.constant.as_ref().and_then(Value::as_int) {
                return self.constant_value(&(number as f64).into());
            }
            let held = self.value_before(operand, variables_change);
            if self.ty(operand) == Type::FLOAT {
                return held;
            }
            let float = self.temporary(Class::Float);
            self.asm.emit(Instr::IntToFloat { dst: float.reg, src: held.reg });
            self.done([held]);
            float
        })
    }

    pub(super) fn unary_into(&mut self, operator: Unary, operand: &Expr, span: Span, dst: Reg) {
        let (held, ty) = (self.value(operand), self.ty(operand));
        let src = held.reg;
        self.at(span);
        match operator {
            Unary::Negate if ty == Type::FLOAT => {
                self.unboxed(Class::Float, dst, |dst| Instr::NegateFloat { dst, src })
            }
            _ if ty.within(INT_BITS) => {
                // `~n` is `-1 - n`, which cannot overflow.
                let left = self.constant_value(&Value::from(if operator == Unary::Negate { 0 } else { -1 }));
                self.unboxed(Class::Int, dst, |dst| Instr::SubIntInt { dst, left: left.reg, right: src });
                self.done([left]);
            }
            Unary::Negate => self.asm.emit(Instr::Negate { dst, src }),
            _ => self.asm.emit(Instr::Complement { dst, src }),
        }
        self.done([held.unshared()]);
    }

    /// The variable that an expression merely reads.
    pub(super) fn variable_in(&self, expr: &Expr) -> Option<crate::hir::VarId> {
        match self.unwrapped(expr).kind {
            ExprKind::Var(var) => Some(var),
            _ => None,
        }
    }
}
