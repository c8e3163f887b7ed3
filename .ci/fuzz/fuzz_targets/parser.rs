//! Any bytes decode and parse, and whatever is wrong with them can be shown.

#![no_main]

use libfuzzer_sys::fuzz_target;
use torus_compiler::{Format, Sources, check_syntax, render};

fuzz_target!(|bytes: &[u8]| {
    let mut sources = Sources::new();
    match bytes {
        [b'=', expression @ ..] => sources.add_expression("fuzz", &String::from_utf8_lossy(expression)),
        script => sources.add("fuzz.tscp", script),
    }
    let diagnostics = check_syntax(&sources);
    // Drawing is slow, and the fuzzer will move each kind of mistake to the front.
    render(&diagnostics[..diagnostics.len().min(2)], &sources, Format::Human, &mut Vec::new()).unwrap();
    render(&diagnostics, &sources, Format::Json, &mut Vec::new()).unwrap();
});
