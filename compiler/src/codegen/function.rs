//! Writing one function: its variables, and the registers that hold values on their way.
//!
//! A buffer can be changed in place only while one register holds it. So a register that may share
//! a buffer with a variable, a tag or an entry is cleared as soon as it has served.

use torus_vm::bytecode::{Class, Function, Instr, Mode, Operand, Reg};
use torus_vm::{Type, Value, View};

use super::Generator;
use super::assembler::{Assembler, Label};
use super::calls::Dying;
use crate::diagnostic::{Code, Diagnostic};
use crate::hir::{Expr, ExprKind, VarId};
use crate::source::Span;
use crate::types::{Facts, InstanceId};

/// The types that may point to a buffer.
pub(super) const BUFFERED: Type = Type::COLLECTION.or(Type::STR).or(Type::BYTES);
/// How many constants a function's loops may keep loaded.
const MOST_HOISTED: usize = 24;

pub(super) struct Writer<'g, 'a> {
    pub(super) generator: &'g mut Generator<'a>,
    pub(super) facts: &'a Facts,
    pub(super) asm: Assembler,
    pub(super) optimise: bool,
    /// Where each variable in scope lives.
    pub(super) homes: Vec<Option<Reg>>,
    /// The variables of the open blocks, innermost last.
    pub(super) declared: Vec<VarId>,
    pub(super) loops: Vec<Exits>,
    /// The variable whose new value is being worked out.
    pub(super) assigned: Option<VarId>,
    pub(super) dying: Option<Dying>,
    /// The place of the function's name, if its statements are counted for coverage.
    pub(super) counted: Option<Span>,
    pub(super) edited: &'a [VarId],
    hoisted: Vec<(Value, Reg)>,
}

pub(super) struct Exits {
    pub(super) broken: Label,
    pub(super) continued: Label,
}

/// A register with an expression's value, to be given back with [`Writer::done`].
#[derive(Clone, Copy)]
#[must_use]
pub(super) struct Held {
    pub(super) reg: Reg,
    pub(super) hold: Hold,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Hold {
    /// A variable's own register, or a constant's.
    Borrowed,
    Temporary,
    /// A temporary that must be cleared.
    Sharing,
}

impl Held {
    pub(super) fn borrowed(reg: Reg) -> Self {
        Self { reg, hold: Hold::Borrowed }
    }

    /// The same, where its value has turned out to be no buffer.
    pub(super) fn unshared(self) -> Self {
        Self { hold: if self.hold == Hold::Sharing { Hold::Temporary } else { self.hold }, ..self }
    }

    pub(super) fn operand(self) -> Operand {
        Operand { reg: self.reg, mode: Mode::Copy }
    }
}

impl<'g, 'a> Writer<'g, 'a> {
    pub(super) fn write(generator: &'g mut Generator<'a>, id: InstanceId) -> Result<Function, Box<Diagnostic>> {
        let instance = &generator.typing.instances[id.0];
        let (body, optimise) = (&generator.scripts.bodies[instance.body.0], generator.options.optimise);
        let file = generator.pools.file(generator.sources.name(body.span.file));
        let mut writer = Self {
            generator,
            facts: &instance.facts,
            asm: Assembler::default(),
            optimise,
            homes: vec![None; body.var_count],
            declared: Vec::new(),
            loops: Vec::new(),
            assigned: None,
            dying: None,
            counted: None,
            edited: &body.edited,
            hoisted: Vec::new(),
        };
        writer.at(body.span);
        for var in body.inputs().chain(body.locals.iter().copied()) {
            let reg = writer.asm.fresh_register(Class::of(writer.var_type(var)));
            writer.house(var, reg);
        }
        for &var in &body.locals {
            if writer.var_type(var).overlaps(Type::NULL) {
                writer.asm.emit(Instr::LoadNull { dst: writer.home(var) });
            }
        }
        writer.count_calls(instance.body);
        writer.block(&body.statements);
        let Some((code, lines, registers)) = writer.asm.finish(writer.generator.pools.operands()) else {
            let message = format!("`{}` is too large: it needs more than {} values at once", body.name, u16::MAX);
            return Err(Diagnostic::new(Code::TooLarge, body.span, message)
                .help("split it into several functions")
                .into());
        };
        let result = if optimise { Class::of(instance.result) } else { Class::Value };
        let (params, gathers) = (instance.inputs.len() as u16, body.gathered.is_some());
        Ok(Function { name: body.name.clone(), file, params, gathers, registers, result, code, lines })
    }

    /// Attributes the next instructions to the line where `span` starts.
    pub(super) fn at(&mut self, span: Span) {
        self.asm.line = self.generator.sources.line(span);
    }

    pub(super) fn ty(&self, expr: &Expr) -> Type {
        match (self.facts.of(expr), &expr.kind) {
            (_, ExprKind::Update { .. }) => Type::NULL,
            (ty, _) => self.known(ty),
        }
    }

    pub(super) fn var_type(&self, var: VarId) -> Type {
        self.known(self.facts.vars[var.0])
    }

    /// Code that never runs has no type, and is written as if for any.
    pub(super) fn known(&self, ty: Type) -> Type {
        if self.optimise && ty != Type::NEVER { ty } else { Type::MIXED }
    }

    pub(super) fn constant<'e>(&self, expr: &'e Expr) -> Option<&'e Value> {
        expr.constant.as_ref().filter(|_| self.optimise || matches!(expr.kind, ExprKind::Literal))
    }

    /// Whether working it out can neither fail nor show.
    pub(super) fn is_at_hand(&self, expr: &Expr) -> bool {
        self.constant(expr).is_some() || matches!(expr.kind, ExprKind::Var(_))
    }

    pub(super) fn home(&self, var: VarId) -> Reg {
        self.homes[var.0].expect("a variable is declared before it is used")
    }

    pub(super) fn temporary(&mut self, class: Class) -> Held {
        Held { reg: self.asm.register(class), hold: Hold::Temporary }
    }

    /// An expression's value, in whichever register is cheapest.
    pub(super) fn value(&mut self, expr: &Expr) -> Held {
        match (self.constant(expr), &expr.kind) {
            (Some(constant), _) => self.constant_value(constant),
            (None, ExprKind::Var(var)) => Held::borrowed(self.home(*var)),
            (None, ExprKind::Expect(demand, inner)) if self.meets(inner, demand) => self.value(inner),
            _ => self.own_value(expr),
        }
    }

    /// As [`Self::value`], but never in a variable's register.
    pub(super) fn own_value(&mut self, expr: &Expr) -> Held {
        let held = self.temporary(Class::of(self.ty(expr)));
        self.eval(expr, held.reg);
        let is_new = matches!(expr.kind, ExprKind::Binary(..) | ExprKind::Slice(..) | ExprKind::Property(..));
        if self.ty(expr).overlaps(BUFFERED) && !is_new { Held { hold: Hold::Sharing, ..held } } else { held }
    }

    /// Operands, from the left. A variable is copied if a later operand may change it.
    pub(super) fn values<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr, IntoIter: Clone>) -> Vec<Held> {
        let exprs = exprs.into_iter();
        /// More are not searched for which variables they change.
        const MOST_SEARCHED: usize = 4;
        let changes: Vec<_> = exprs.clone().enumerate().filter(|(_, expr)| expr.assigns).collect();
        let operand = |(position, expr)| {
            let later = &changes[changes.partition_point(|(at, _)| *at <= position)..];
            let may_change = match self.variable_in(expr) {
                Some(var) if later.len() <= MOST_SEARCHED => later.iter().any(|(_, later)| later.assigns_to(var)),
                _ => !later.is_empty(),
            };
            self.value_before(expr, may_change)
        };
        exprs.enumerate().map(operand).collect()
    }

    pub(super) fn value_before(&mut self, expr: &Expr, variables_change: bool) -> Held {
        if variables_change && self.constant(expr).is_none() { self.own_value(expr) } else { self.value(expr) }
    }

    pub(super) fn constant_value(&mut self, constant: &Value) -> Held {
        let class = Class::of(Type::of(constant.kind()));
        // Zero and minus zero are equal, but do not print alike.
        let bits = |value: &Value| value.as_float().map(f64::to_bits);
        let is_same =
            |known: &Value| known.address() == constant.address() && bits(known) == bits(constant) && known == constant;
        if let Some(&(_, reg)) = self.hoisted.iter().find(|(known, _)| is_same(known)) {
            return Held::borrowed(reg);
        }
        if self.loops.is_empty() || self.hoisted.len() == MOST_HOISTED {
            let held = self.temporary(class);
            let load = self.load(constant, held.reg);
            self.asm.emit(load);
            return held;
        }
        let reg = self.asm.fresh_register(class);
        let load = self.load(constant, reg);
        self.asm.emit_first(load);
        self.hoisted.push((constant.clone(), reg));
        Held::borrowed(reg)
    }

    pub(super) fn load(&mut self, constant: &Value, dst: Reg) -> Instr {
        match constant.view() {
            View::Null => Instr::LoadNull { dst },
            View::Bool(value) => Instr::LoadBool { dst, value },
            View::Int(value) => Instr::LoadInt { dst, value },
            View::Float(value) => Instr::LoadFloat { dst, value },
            _ => Instr::LoadConstant { dst, constant: self.generator.pools.constant(constant) },
        }
    }

    pub(super) fn done(&mut self, held: impl IntoIterator<Item = Held>) {
        for Held { reg, hold } in held {
            if hold == Hold::Sharing {
                self.asm.emit(Instr::LoadNull { dst: reg });
            }
            if hold != Hold::Borrowed {
                self.asm.free(reg);
            }
        }
    }

    /// An operand that the instruction takes, if it is a temporary. Nothing is then left to clear.
    pub(super) fn surrender(&self, held: &mut Held) -> Operand {
        if held.hold == Hold::Borrowed || self.asm.class(held.reg) != Class::Value {
            return held.operand();
        }
        held.hold = Hold::Temporary;
        Operand { reg: held.reg, mode: Mode::Move }
    }

    pub(super) fn copy(&mut self, dst: Reg, src: Reg) {
        if dst != src {
            self.asm.emit(match (self.asm.class(dst), self.asm.class(src)) {
                (Class::Int, _) => Instr::MoveInt { dst, src },
                (Class::Float, _) => Instr::MoveFloat { dst, src },
                _ => Instr::Copy { dst, src },
            });
        }
    }

    /// Moves a value out of a register that is not read again.
    pub(super) fn take(&mut self, dst: Reg, src: Reg) {
        if dst != src && [dst, src].map(|reg| self.asm.class(reg)) == [Class::Value; 2] {
            self.asm.emit(Instr::Take { dst, src });
        } else {
            self.copy(dst, src);
        }
    }

    /// Emits an instruction whose result needs a register of `class`.
    pub(super) fn unboxed(&mut self, class: Class, dst: Reg, instr: impl FnOnce(Reg) -> Instr) {
        if self.asm.class(dst) == class {
            return self.asm.emit(instr(dst));
        }
        let result = self.temporary(class);
        self.asm.emit(instr(result.reg));
        self.asm.emit(Instr::Copy { dst, src: result.reg });
        self.done([result]);
    }

    /// Gives a variable a register and its first value.
    pub(super) fn declare(&mut self, var: VarId, value: &Expr) {
        let class = Class::of(self.var_type(var));
        let reg = match self.unwrapped(value).kind {
            ExprKind::Take(raw) if self.asm.class(self.home(raw)) == class => self.home(raw),
            _ => {
                let reg = self.asm.register(class);
                self.eval_for(var, value, reg);
                reg
            }
        };
        self.house(var, reg);
    }

    fn house(&mut self, var: VarId, reg: Reg) {
        self.homes[var.0] = Some(reg);
        if self.optimise && self.var_type(var).overlaps(BUFFERED) {
            self.asm.watch(reg);
        }
    }

    pub(super) fn retire(&mut self, var: VarId) {
        let hold = if self.var_type(var).overlaps(BUFFERED) { Hold::Sharing } else { Hold::Temporary };
        self.done([Held { reg: self.home(var), hold }]);
    }
}
