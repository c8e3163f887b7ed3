//! Any script gives a program or an error. The program survives a bundle, and runs to an end.

#![no_main]

use libfuzzer_sys::fuzz_target;
use torus_compiler::{Options, Severity, Sources, compile};
use torus_vm::Program;

fuzz_target!(|script: &[u8]| {
    let mut sources = Sources::new();
    sources.add("fuzz.tscp", script);
    let compilation = compile(&sources, Options::default());
    let has_error = compilation.diagnostics.iter().any(|diagnostic| diagnostic.severity() == Severity::Error);
    assert_ne!(compilation.program.is_some(), has_error);
    if let Some(program) = compilation.program {
        let leaked_bytes = torus_fuzz::run(Program::from_bundle(&program.to_bundle()).unwrap());
        assert_eq!(leaked_bytes, 0);
    }
});
