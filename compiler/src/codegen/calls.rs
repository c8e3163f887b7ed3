//! Calls.

use torus_vm::bytecode::{Class, Instr, Intrinsic, List, Mode, Operand, Reg, SELF_SLOT};
use torus_vm::{Type, Value};

use super::function::{BUFFERED, Held, Writer};
use crate::hir::{BodyId, Expr, ExprKind, VarId};
use crate::types::Typing;

/// Variables whose values are not needed after an expression, so that a call in there may take them.
#[derive(Clone, Copy)]
pub(super) enum Dying {
    /// One that is about to be overwritten, with how many times its new value names it.
    One { var: VarId, uses: usize },
    /// All of them, at the call with this id, whose result is returned.
    All { call: u32 },
}

impl Writer<'_, '_> {
    /// Emits one instruction that takes a list of operands for its own.
    pub(super) fn with_list<'e>(
        &mut self,
        expr: &Expr,
        operands: impl IntoIterator<Item = &'e Expr, IntoIter: Clone>,
        instr: impl FnOnce(List) -> Instr,
    ) {
        let mut held = self.values(operands);
        let list = self.surrendered(&mut held, &[]);
        self.at(expr.span);
        self.asm.emit(instr(list));
        self.done(held);
    }

    /// Operands that take the temporaries among these, and the `dying` variables.
    fn surrendered(&mut self, held: &mut [Held], dying: &[Reg]) -> List {
        let pass = |held: &mut Held| match dying.contains(&held.reg) {
            true => Operand { reg: held.reg, mode: Mode::Move },
            false => self.surrender(held),
        };
        let operands: Vec<_> = held.iter_mut().map(pass).collect();
        self.generator.pools.list(operands)
    }

    /// The registers of the variables that a call may take. It must hold their every use, and pass them just once.
    fn takeable(&self, call: &Expr, operands: &[Held]) -> Vec<Reg> {
        /// Each is compared with every operand.
        const MOST_TAKEN: usize = 8;
        let dying = match self.dying {
            Some(Dying::One { var, uses }) if operands.iter().any(|held| held.reg == self.home(var)) => {
                Vec::from_iter((call.uses_of(var) == uses).then_some(var))
            }
            Some(Dying::All { call: last }) if last == call.id => {
                let passed = call.script_arguments().into_iter().flatten().filter(|it| self.ty(it).overlaps(BUFFERED));
                passed.filter_map(|argument| self.variable_in(argument)).take(MOST_TAKEN).collect()
            }
            _ => Vec::new(),
        };
        let is_passed_once = |reg: &Reg| operands.iter().filter(|held| held.reg == *reg).count() == 1;
        let boxed = dying.into_iter().map(|var| self.home(var)).filter(|reg| self.asm.class(*reg) == Class::Value);
        boxed.filter(is_passed_once).collect()
    }

    pub(super) fn call_into(
        &mut self,
        expr: &Expr,
        body: BodyId,
        receiver: Option<&Expr>,
        arguments: &[Expr],
        dst: Reg,
    ) {
        let mut held = self.values(receiver.into_iter().chain(arguments));
        let dying = self.takeable(expr, &held);
        let object = receiver.map(|_| held.remove(0));
        let callee = &self.generator.scripts.bodies[body.0];
        let instance =
            self.facts.callees.get(&expr.id).copied().filter(|_| self.optimise).unwrap_or(Typing::generic(body));
        self.at(expr.span);

        let gathered = callee.gathered.map(|_| {
            let (all, entries) =
                (self.temporary(Class::Value), self.generator.pools.list(held.iter().map(|held| held.operand())));
            self.asm.emit(Instr::Collect { dst: all.reg, entries });
            all
        });
        let extra = held.split_off(held.len().min(callee.params.len()));
        self.done(extra);
        while held.len() < callee.params.len() {
            held.push(self.constant_value(&Value::NULL));
        }
        held.extend(gathered);
        let call = Instr::Call {
            dst,
            function: self.generator.function(instance),
            arguments: self.surrendered(&mut held, &dying),
        };
        match object {
            Some(object) => {
                let subject = self.generator.pools.name(&format!("what `{}` is called on", callee.name));
                let checked = self.temporary(Class::Value);
                self.asm.emit(Instr::Expect {
                    converts: false,
                    dst: checked.reg,
                    src: object.reg,
                    ty: Type::OBJECT,
                    subject,
                });
                self.as_self(checked.reg, call);
                self.done([object.unshared(), checked]);
            }
            None => self.asm.emit(call),
        }
        self.done(held);
    }

    /// Makes a call with the receiver as `SELF`, if that is an object.
    fn as_self(&mut self, receiver: Reg, call: Instr) {
        let caller = self.temporary(Class::Value);
        self.asm.emit(Instr::GetAmbient { slot: SELF_SLOT, dst: caller.reg });
        self.asm.emit(Instr::Receive { src: receiver });
        self.asm.emit(call);
        self.asm.emit(Instr::SetAmbient { slot: SELF_SLOT, src: caller.reg });
        self.done([caller]);
    }

    pub(super) fn dynamic_call_into(&mut self, expr: &Expr, operands: &[Expr], dst: Reg) {
        let mut held = self.values(operands);
        let dying = self.takeable(expr, &held);
        let (callee, passed) = held.split_at_mut(if matches!(expr.kind, ExprKind::CallMethod(_)) { 2 } else { 1 });
        let (found, arguments) = (self.temporary(Class::Int), self.surrendered(passed, &dying));
        let call = Instr::CallFound { dst, function: found.reg, arguments };
        self.at(expr.span);
        self.asm.emit(match *callee {
            [receiver, name] => Instr::FindMethod { dst: found.reg, receiver: receiver.reg, name: name.reg },
            _ => Instr::FindFunction { dst: found.reg, function: callee[0].reg },
        });
        if callee.len() == 2 && self.ty(&operands[0]).overlaps(Type::OBJECT) {
            self.as_self(callee[0].reg, call);
        } else {
            self.asm.emit(call);
        }
        self.done(held.into_iter().chain([found]));
    }

    /// A function of the library, a verb, or either side of a property.
    pub(super) fn native_into(&mut self, expr: &Expr, dst: Reg) {
        let (name, arguments) = match &expr.kind {
            ExprKind::Native(function, arguments) => (["", function.name, ""], &arguments[..]),
            ExprKind::Verb(verb, arguments) => ([".", verb.name, "()"], &arguments[..]),
            ExprKind::Property(property, object) => ([".", property.name, ""], std::slice::from_ref(&**object)),
            ExprKind::SetProperty(property, operands) => ([".", property.name, "="], &operands[..]),
            _ => return,
        };
        if let (["", "sum", ""], [product]) = (name, arguments)
            && self.sum_products_into(expr.span, product, dst)
        {
            return;
        }
        if let (["", "toInt", ""], [flag]) = (name, arguments)
            && self.ty(flag) == Type::BOOL
        {
            let held = self.value(flag);
            self.unboxed(Class::Int, dst, |dst| Instr::AddIntImm { dst, left: held.reg, right: 0 });
            return self.done([held]);
        }
        if let (["", extreme @ ("min" | "max"), ""], true) = (name, self.optimise)
            && self.extreme_into(expr, extreme, arguments, dst)
        {
            return;
        }
        if let (["", "format", ""], [template, values @ ..], true) = (name, arguments, self.optimise)
            && let Some(template) = self.constant(template).filter(|template| template.as_str().is_some())
        {
            let (template, held) = (self.generator.pools.constant(template), self.values(values));
            let values = self.generator.pools.list(held.iter().map(|held| held.operand()));
            self.at(expr.span);
            self.asm.emit(Instr::Format { dst, template, values });
            return self.done(held);
        }
        let (import, held) = (self.generator.pools.import(&name), self.values(arguments));
        self.at(expr.span);
        let instr = match self.intrinsic(name, arguments) {
            Some(intrinsic) => {
                Instr::CallIntrinsic { intrinsic, dst, left: held[0].reg, right: held[held.len() - 1].reg, import }
            }
            None if self.optimise && name == ["", "clamp", ""] && held.len() == 3 => {
                Instr::Clamp { dst, number: held[0].reg, low: held[1].reg, high: held[2].reg, import }
            }
            None => Instr::CallNative {
                dst,
                import,
                arguments: self.generator.pools.list(held.iter().map(|held| held.operand())),
            },
        };
        self.asm.emit(instr);
        self.done(held);
    }

    /// `min(a, b, c)` or `max {a, b}`, two at a time. False for any other arguments.
    fn extreme_into(&mut self, call: &Expr, name: &str, arguments: &[Expr], dst: Reg) -> bool {
        const MOST_NUMBERS: usize = 8;
        let numbers = match arguments {
            [Expr { kind: ExprKind::Collect(entries), .. }] if entries.len() >= 2 => entries,
            [_, _, _, ..] => arguments,
            _ => return false,
        };
        if numbers.len() > MOST_NUMBERS {
            return false;
        }
        let intrinsic = if name == "min" { Intrinsic::Min } else { Intrinsic::Max };
        let (import, held) = (self.generator.pools.import(&[name]), self.values(numbers));
        let (so_far, mut left) = (self.temporary(Class::Value), held[0].reg);
        self.at(call.span);
        for (position, right) in held.iter().enumerate().skip(1) {
            let dst = if position + 1 == held.len() { dst } else { so_far.reg };
            self.asm.emit(Instr::CallIntrinsic { intrinsic, dst, left, right: right.reg, import });
            left = dst;
        }
        self.done(held.into_iter().map(Held::unshared).chain([so_far]));
        true
    }

    fn intrinsic(&self, name: [&str; 3], arguments: &[Expr]) -> Option<Intrinsic> {
        let is_of_collection = || arguments.first().is_some_and(|first| self.ty(first).overlaps(Type::COLLECTION));
        let (intrinsic, takes) = match name {
            ["", "lengthOf", _] => (Intrinsic::Length, BUFFERED),
            ["", "abs", _] => (Intrinsic::Abs, Type::NUMBER),
            ["", "sqrt", _] => (Intrinsic::Sqrt, Type::NUMBER),
            ["", "floor" | "toInt", _] => (Intrinsic::Floor, Type::NUMBER),
            ["", "toFloat", _] => (Intrinsic::ToFloat, Type::INT),
            ["", "typeOf", _] => (Intrinsic::TypeOf, Type::MIXED),
            ["", "isInt", _] => (Intrinsic::IsInt, Type::MIXED.without(Type::STR)),
            ["", "isNumber", _] => (Intrinsic::IsNumber, Type::MIXED.without(Type::STR)),
            ["", "sum", _] => (Intrinsic::Sum, Type::VEC_INT),
            ["", "min", _] if arguments.len() == 1 => (Intrinsic::Least, Type::VEC_INT),
            ["", "max", _] if arguments.len() == 1 => (Intrinsic::Greatest, Type::VEC_INT),
            ["", "contains", _] if is_of_collection() => (Intrinsic::Contains, Type::MIXED),
            ["", "indexOf", _] if is_of_collection() => (Intrinsic::IndexOf, Type::MIXED),
            ["", "min", _] => (Intrinsic::Min, Type::NUMBER),
            ["", "max", _] => (Intrinsic::Max, Type::NUMBER),
            ["", "round", _] => (Intrinsic::Round, Type::NUMBER),
            ["", "ceiling", _] => (Intrinsic::Ceiling, Type::NUMBER),
            ["", "exp", _] => (Intrinsic::Exp, Type::NUMBER),
            ["", "sin", _] => (Intrinsic::Sin, Type::NUMBER),
            ["", "cos", _] => (Intrinsic::Cos, Type::NUMBER),
            ["", "getChar", _] => (Intrinsic::Char, Type::STR | Type::INT),
            ["", "fromChars", _] => (Intrinsic::FromCode, Type::INT),
            ["", "endOf", _] => (Intrinsic::End, BUFFERED),
            ["", "hasKey", _] => (Intrinsic::HasKey, Type::TABLE | Type::INT | Type::STR | Type::OBJECT),
            ["", "sign", _] => (Intrinsic::Sign, Type::NUMBER),
            ["", "tan", _] => (Intrinsic::Tan, Type::NUMBER),
            ["", "logarithm", _] => (Intrinsic::Log, Type::NUMBER),
            ["", "atan", _] => (Intrinsic::Atan, Type::NUMBER),
            _ => return None,
        };
        let applies =
            arguments.len() == intrinsic.arity() && arguments.iter().all(|argument| self.ty(argument).overlaps(takes));
        (self.optimise && applies).then_some(intrinsic)
    }
}
