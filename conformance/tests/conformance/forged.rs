//! Bytecode that verifies, but that the compiler would never write.

use torus_conformance::{Machine, Tier, on_script_stack};
use torus_vm::bytecode::{Class, Code, ConstantId, Function, FunctionId, ImportId, Instr, List, Mode, Operand, Reg};
use torus_vm::{Limits, Program, Value};

#[test]
fn a_register_that_a_list_has_moved_is_null_when_it_is_read_again() {
    for len in [2, 9, 20] {
        let [word, list] = [0, 1].map(Reg);
        let code = vec![
            Instr::LoadConstant { dst: word, constant: ConstantId(0) },
            Instr::Collect { dst: list, entries: List { start: 1, len } },
            Instr::CallNative { dst: word, import: ImportId(0), arguments: List { start: 0, len: 1 } },
            Instr::Return { src: word },
        ];
        let moves = (0..len).map(|_| Operand { reg: word, mode: Mode::Move });
        let program = forge(code, [Operand { reg: list, mode: Mode::Copy }].into_iter().chain(moves).collect());
        let expected = format!("{{\"word\"{}}}\n", ", null".repeat(len as usize - 1));
        for tier in Tier::ALL {
            let output =
                on_script_stack("forged", || Machine::new(&program, tier, Limits::default()).run("forged").output);
            assert_eq!(output, expected, "{tier:?}");
        }
    }
}

/// A program of one test with two registers, which may load `"word"` and call `print`.
fn forge(code: Vec<Instr>, operands: Vec<Operand>) -> Program {
    let mut word = Vec::new();
    Value::from("word").encode(&mut word);
    let function = Function {
        name: "forged".into(),
        file: 0,
        params: 0,
        gathers: false,
        registers: vec![Class::Value; 2],
        result: Class::Value,
        lines: vec![1; code.len()],
        code,
    };
    let whole = Code {
        functions: vec![function],
        operands,
        constants: vec![word],
        imports: vec!["print".into()],
        files: vec!["forged.tscp".into()],
        tests: vec![("forged".into(), FunctionId(0))],
        ..Code::default()
    };
    Program::new(whole).expect("it verifies")
}
