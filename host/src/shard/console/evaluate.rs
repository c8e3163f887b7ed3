//! Compiling a line from the console.

use std::panic::{self, AssertUnwindSafe};

use anyhow::{Context, Result, anyhow};
use torus_compiler::{Format, Options, Severity, Sources};
use torus_vm::{FunctionId, Program};

const FILE: &str = "<console>";
const FUNCTION: &str = "the_console_line";

/// Compiles an expression or some statements along with the running `scripts`, whose names they may use.
pub(super) fn compile(line: &str, scripts: &Sources) -> Result<(Program, FunctionId)> {
    let mut alone = Sources::new();
    alone.add_expression(FILE, line.trim_end_matches(';'));
    let is_expression = torus_compiler::check_syntax(&alone).iter().all(|it| it.severity() != Severity::Error);
    let end = match line.chars().next_back() {
        Some(';') => "",
        Some('}') if !is_expression => "",
        // It may end in a comment.
        _ if line.contains("//") => "\n;",
        _ => ";",
    };
    let mut sources = scripts.clone();
    sources.add(FILE, format!("[FUNCTION {FUNCTION}] {}\n{line}{end}", if is_expression { "return" } else { "" }));

    let compile = AssertUnwindSafe(|| torus_compiler::compile(&sources, Options::default()));
    let mut compilation = panic::catch_unwind(compile).map_err(|_| anyhow!("the compiler has met a bug of its own"))?;
    let Some(program) = compilation.program else {
        compilation.diagnostics.retain(|diagnostic| diagnostic.severity() == Severity::Error);
        let mut report = Vec::new();
        torus_compiler::render(&compilation.diagnostics, &sources, Format::Human, &mut report)?;
        return Err(anyhow!("the line does not compile\n{}", String::from_utf8_lossy(&report).trim_end()));
    };
    let function = program.function(FUNCTION).context("the line is neither an expression nor statements")?;
    Ok((program, function))
}
