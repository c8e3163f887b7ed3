//! What the targets share.

use std::{io, thread};

use torus_stdlib::Standalone;
use torus_vm::{JitMode, Limits, Options, Program, STACK_BYTES, Value};

const LIMITS: Limits = Limits { steps: Some(2000), time: None, memory: 16 << 20 };

/// Calls every entry of a program on both tiers. Gives the bytes of the values that are left behind.
pub fn run(program: Program) -> usize {
    let on_both_tiers = move || {
        for jit in [JitMode::Off, JitMode::Always] {
            call_entries(&program, jit);
        }
        torus_vm::live_bytes()
    };
    thread::Builder::new().stack_size(STACK_BYTES).spawn(on_both_tiers).unwrap().join().unwrap()
}

fn call_entries(program: &Program, jit: JitMode) {
    let options = Options { jit, limits: LIMITS, seed: Some(1) };
    // A bundle may import a function that does not exist.
    let Ok(mut vm) = Standalone::vm(program.clone(), options, io::sink()) else { return };
    let members = program.definitions().iter().flat_map(|definition| [&definition.triggers, &definition.methods]);
    let entries = program.tests().map(|(_, test)| test).chain(members.flatten().map(|&(_, member)| member));
    for entry in entries.chain(program.function("main")) {
        let _ = vm.context().call(entry, &[Value::from(2), Value::from("text")]);
    }
    for setting in program.definitions().iter().flat_map(|definition| &definition.settings) {
        let _ = vm.context().evaluate(setting);
    }
}
