//! The checks that let both tiers index without checking.

use super::Source;
use crate::Value;
use crate::bytecode::{AMBIENT_SLOTS, Action, Class, Code, Field, Function, FunctionId, Instr, List, Mode, Reg};

type Verdict = Result<(), &'static str>;

fn require(holds: bool, rule: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(rule) }
}

pub(super) fn verify(code: &Code) -> Result<(), String> {
    verify_tables(code)?;
    // Lists could overlap, which would make checking them take quadratic time.
    let mut unread_operands = code.operands.len();
    for function in &code.functions {
        let mut verifier = Verifier { code, function, unread_operands: &mut unread_operands };
        verifier.function().map_err(|rule| format!("in `{}`, {rule}", function.name.escape_debug()))?;
    }
    Ok(())
}

fn verify_tables(code: &Code) -> Verdict {
    require(code.constants.iter().all(|bytes| Value::decode(bytes).is_ok()), "a constant cannot be read")?;
    require(code.exports.is_sorted_by(|a, b| a.0 < b.0), "the functions are out of order")?;
    // The host passes any values, so only boxed parameters will do.
    let entry = |id: FunctionId| {
        let function = code.functions.get(id.index()).ok_or("a function is missing")?;
        let mut params = function.registers.iter().take(function.params.into());
        require(params.all(|class| *class == Class::Value), "an entry point has unboxed parameters")
    };
    code.exports.iter().chain(&code.tests).try_for_each(|(_, function)| entry(*function))?;
    for definition in &code.definitions {
        let named = definition.triggers.iter().chain(&definition.methods).map(|(_, function)| *function);
        let buttons = definition.buttons.iter().map(|buttons| buttons.function);
        named.chain(buttons).chain(definition.body).try_for_each(entry)?;
        definition.settings.iter().try_for_each(|setting| match setting.source {
            Source::Constant(constant) => require(constant.index() < code.constants.len(), "a constant is missing"),
            Source::Computed(function) => entry(function),
        })?;
    }
    Ok(())
}

struct Verifier<'a> {
    code: &'a Code,
    function: &'a Function,
    unread_operands: &'a mut usize,
}

impl Verifier<'_> {
    fn function(&mut self) -> Verdict {
        let Function { file, params, gathers, registers, code, lines, .. } = self.function;
        require((*file as usize) < self.code.files.len(), "the file is missing")?;
        require(lines.len() == code.len(), "the line table does not match")?;
        require(registers.len() <= usize::from(u16::MAX), "there are too many registers")?;
        require(usize::from(*params) <= registers.len(), "a parameter has no register")?;
        require(!gathers || *params > 0, "the arguments have no parameter")?;
        require(code.last().is_some_and(|last| !last.falls_through()), "the code runs off its end")?;
        for (position, &instr) in code.iter().enumerate() {
            let mut verdict = Ok(());
            { instr }.fields(|field| verdict = verdict.and_then(|()| self.field(position, field)));
            verdict?;
            self.operand_count(instr)?;
        }
        Ok(())
    }

    fn field(&mut self, position: usize, field: Field<'_>) -> Verdict {
        let within = |index: usize, len: usize| require(index < len, "an index is out of range");
        let lands = |to: i32| within((position + 1).wrapping_add_signed(to as isize), self.function.code.len());
        match field {
            Field::In(reg) | Field::Int(reg) | Field::Float(reg) | Field::Out(reg) => self.class(*reg).map(drop),
            Field::IntOut(reg) | Field::Counter(reg) => self.expect_class(*reg, Class::Int),
            Field::FloatOut(reg) => self.expect_class(*reg, Class::Float),
            Field::Place(reg) => self.expect_class(*reg, Class::Value),
            Field::Ahead(to) => require(*to >= 0, "a jump goes back without a cost").and(lands(*to)),
            Field::Back(to) => require(*to < 0, "a loop goes ahead").and(lands(*to)),
            Field::Cost(steps) => require(*steps > 0, "a loop costs nothing"),
            Field::Operands(list) => self.list(*list),
            Field::Constant(constant) => within(constant.index(), self.code.constants.len()),
            Field::Name(name) => within(name.index(), self.code.names.len()),
            Field::Import(import) => within(import.index(), self.code.imports.len()),
            Field::Callee(function) => within(function.index(), self.code.functions.len()),
            Field::Slot(slot) => within(usize::from(*slot), AMBIENT_SLOTS),
            Field::Immediate(_) | Field::Real(_) | Field::Flag(_) | Field::Count(_) | Field::Expected(_) => Ok(()),
            Field::Cell(_) | Field::Sign(_) | Field::Scope(_) | Field::Change(_) => Ok(()),
            Field::Inline(_) | Field::Ends(_) => Ok(()),
        }
    }

    fn list(&mut self, list: List) -> Verdict {
        let operands = self.code.operands.get(list.range()).ok_or("an operand is missing")?;
        *self.unread_operands = self.unread_operands.checked_sub(operands.len()).ok_or("operands are shared")?;
        operands.iter().try_for_each(|operand| match operand.mode {
            Mode::Move => self.expect_class(operand.reg, Class::Value),
            Mode::Copy | Mode::FromEnd => self.class(operand.reg).map(drop),
        })
    }

    fn operand_count(&self, instr: Instr) -> Verdict {
        let least = |action| if matches!(action, Action::Insert | Action::Remove) { 2 } else { 1 };
        let fits = match instr {
            Instr::Call { function, arguments, .. } => {
                arguments.len == u32::from(self.code.functions[function.index()].params)
            }
            Instr::NewTable { pairs, operands, .. } => operands.len >= 2 * u32::from(pairs),
            Instr::Update { action, operands, .. } => operands.len >= least(action),
            Instr::UpdateTag { action, operands, .. } => operands.len > least(action),
            _ => true,
        };
        require(fits, "an instruction has the wrong number of operands")
    }

    fn class(&self, reg: Reg) -> Result<Class, &'static str> {
        self.function.registers.get(reg.index()).copied().ok_or("a register is out of range")
    }

    fn expect_class(&self, reg: Reg, class: Class) -> Verdict {
        require(self.class(reg)? == class, "a register is of the wrong class")
    }
}
