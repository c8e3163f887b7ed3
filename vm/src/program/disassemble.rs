//! Bytecode as text.

use std::fmt::Write;

use super::Program;
use crate::Value;
use crate::bytecode::{Action, Class, Code, Field, Function, Instr, Mode, Reg};

impl Program {
    /// Every function's instructions, under the lines that `source_line` gives for a file and a number.
    ///
    /// A register's letter is its class: `i`nt, `b`ool, `f`loat or any `v`alue.
    pub fn disassemble(&self, source_line: impl Fn(&str, u32) -> Option<String>) -> String {
        let code = self.code();
        let mut text = String::new();
        for (id, function) in code.functions.iter().enumerate() {
            let listing = Listing { code, function };
            let file = &code.files[function.file as usize];
            let params: Vec<_> = (0..function.params).map(|param| listing.register(Reg(param))).collect();
            let gap = if id == 0 { "" } else { "\n" };
            let _ = writeln!(text, "{gap}#{id} {}({}) in {file}", function.name, params.join(", "));
            let mut shown = None;
            for (position, (&instr, &line)) in function.code.iter().zip(&function.lines).enumerate() {
                if shown.replace(line) != Some(line) {
                    let source = source_line(file, line).unwrap_or_default();
                    let _ = writeln!(text, "{}", format!("  ; {line}: {}", source.trim()).trim_end());
                }
                let _ = writeln!(text, "  {position:>4}  {}", listing.instruction(position, instr));
            }
        }
        text
    }
}

struct Listing<'a> {
    code: &'a Code,
    function: &'a Function,
}

impl Listing<'_> {
    fn instruction(&self, position: usize, mut instr: Instr) -> String {
        let name = match instr {
            Instr::Typed { opcode, .. } | Instr::GrowTyped { opcode, .. } => opcode.row().name,
            _ => instr.name(),
        };
        let mut fields = Vec::new();
        instr.fields(|field| fields.extend(self.field(field)));
        let note = match (instr.target(position), instr) {
            (Some(target), _) => format!(" -> {target}"),
            (None, Instr::GrowTyped { .. }) => " (in place)".into(),
            (None, _) => String::new(),
        };
        format!("{name:<18} {}{note}", fields.join(", "))
    }

    fn field(&self, field: Field<'_>) -> Option<String> {
        Some(match field {
            Field::In(reg) | Field::Int(reg) | Field::Float(reg) | Field::Place(reg) => self.register(*reg),
            Field::Out(reg) | Field::IntOut(reg) | Field::FloatOut(reg) | Field::Counter(reg) => self.register(*reg),
            Field::Ahead(_) | Field::Back(_) | Field::Cell(_) | Field::Cost(_) | Field::Inline(_) => return None,
            Field::Immediate(number) => number.to_string(),
            Field::Real(number) => Value::from(*number).excerpt(),
            Field::Flag(flag) => flag.to_string(),
            Field::Operands(list) => {
                let operands = self.code.operands[list.range()].iter().map(|operand| match operand.mode {
                    Mode::Copy => self.register(operand.reg),
                    Mode::Move => format!("move {}", self.register(operand.reg)),
                    Mode::FromEnd => format!("<{}", self.register(operand.reg)),
                });
                format!("({})", operands.collect::<Vec<_>>().join(", "))
            }
            Field::Constant(constant) => Value::decode(&self.code.constants[constant.index()]).ok()?.excerpt(),
            Field::Name(name) => self.code.names[name.index()].clone(),
            Field::Import(import) => self.code.imports[import.index()].clone(),
            Field::Callee(id) => format!("#{} {}", id.0, self.code.functions[id.index()].name),
            Field::Slot(slot) => format!("slot {slot}"),
            Field::Count(count) => count.to_string(),
            Field::Sign(operator) => operator.to_string(),
            Field::Expected(ty) => ty.to_string(),
            Field::Scope(scope) => format!("{scope:?}").to_uppercase(),
            Field::Change(Action::Apply(operator)) => format!("{operator}="),
            Field::Change(action) => format!("{action:?}").to_lowercase(),
            Field::Ends(ends) => {
                let mark = |from_end| if from_end { "<" } else { "" };
                format!("[{}..{}]", mark(ends.first_from_end), mark(ends.last_from_end))
            }
        })
    }

    fn register(&self, reg: Reg) -> String {
        let letter = match self.function.registers[reg.index()] {
            Class::Int => 'i',
            Class::Bool => 'b',
            Class::Float => 'f',
            Class::Value => 'v',
        };
        format!("{letter}{}", reg.0)
    }
}
