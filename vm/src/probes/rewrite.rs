//! Making every function say when it starts and ends.

use super::{ENTER, LEAVE};
use crate::bytecode::{Class, Field, Function, ImportId, Instr, List, Mode, Operand, Reg};
use crate::{BundleError, Program};

/// The same program, whose functions pass these numbers as they start.
pub(super) fn announce_calls(program: &Program, numbers: &[usize]) -> Result<Program, BundleError> {
    let mut code = program.code().clone();
    let [enter, leave] = [0, 1].map(|next| ImportId(code.imports.len() as u32 + next));
    code.imports.extend([ENTER, LEAVE].map(String::from));
    for (function, &number) in code.functions.iter_mut().zip(numbers) {
        let dst = Reg(function.registers.len() as u16);
        function.registers.push(Class::Value);
        let arguments = List { start: code.operands.len() as u32, len: 1 };
        code.operands.push(Operand { reg: dst, mode: Mode::Copy });
        let first = [Instr::LoadInt { dst, value: number as i64 }, Instr::CallNative { dst, import: enter, arguments }];
        surround(function, &first, Instr::CallNative { dst, import: leave, arguments: List { start: 0, len: 0 } });
    }
    Program::new(code)
}

/// Puts instructions at a function's start, and one before each `Return`.
fn surround(function: &mut Function, first: &[Instr], last: Instr) {
    let returns = |instr: &Instr| matches!(instr, Instr::Return { .. });
    let mut next = first.len() as i32;
    let place = |instr| {
        let place = next;
        next += 1 + i32::from(returns(instr));
        place
    };
    let places: Vec<_> = function.code.iter().map(place).collect();
    let mut lines: Vec<_> = first.iter().map(|instr| (*instr, function.lines[0])).collect();
    for (position, (mut instr, &line)) in function.code.iter().copied().zip(&function.lines).enumerate() {
        if let Some(target) = instr.target(position) {
            instr.fields(|field| {
                if let Field::Ahead(to) | Field::Back(to) = field {
                    *to = places[target] - places[position] - 1;
                }
            });
        }
        lines.extend(returns(&instr).then_some((last, line)));
        lines.push((instr, line));
    }
    (function.code, function.lines) = lines.into_iter().unzip();
}
