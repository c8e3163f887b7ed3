//! A bundle is refused, or else it can be listed and run without misusing memory.

#![no_main]

use libfuzzer_sys::fuzz_target;
use torus_vm::Program;

/// The checksum's place in a bundle. It covers all that follows.
const CHECKSUM: std::ops::Range<usize> = 12..16;

fuzz_target!(|bytes: &[u8]| {
    let mut bundle = bytes.to_vec();
    // Left as it is, the checksum would stop every mutation before the verifier.
    if let Some(contents) = bytes.get(CHECKSUM.end..) {
        bundle[CHECKSUM].copy_from_slice(&crc32fast::hash(contents).to_le_bytes());
    }
    if let Ok(program) = Program::from_bundle(&bundle) {
        program.disassemble(|_, _| None);
        // Forged code may leak, by leaving a string in a register that is declared an integer.
        torus_fuzz::run(program);
    }
});
