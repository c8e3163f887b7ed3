//! `torusc`: checks, builds and runs TSCP scripts.

mod arguments;
mod files;
mod output;

use std::mem::ManuallyDrop;
use std::path::Path;
use std::{process, thread};

use clap::Parser;
use torus_compiler::Sources;
use torus_stdlib::Standalone;
use torus_vm::{Meter, Program, Value};

use arguments::{Command, Reporting, Running, Scripts};
use output::Stdout;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Why a command did not succeed.
#[derive(Debug)]
enum Failure {
    /// The script is at fault, and that has been shown.
    Script,
    /// The command line is wrong, or a file cannot be read or written.
    Usage(String),
    /// Whoever read the output has stopped, as `head` does.
    ClosedPipe,
}

fn main() {
    let command = Command::parse();
    let worker = thread::Builder::new().stack_size(torus_vm::STACK_BYTES).spawn(|| exit(execute(command)));
    match worker.map(thread::JoinHandle::join) {
        Ok(Ok(())) => {}
        Ok(Err(panic)) => std::panic::resume_unwind(panic),
        Err(error) => exit(Err(Failure::Usage(format!("cannot start a thread: {error}")))),
    }
}

fn exit(outcome: Result<(), Failure>) {
    process::exit(match outcome {
        Ok(()) => 0,
        Err(Failure::Script) => 1,
        Err(Failure::ClosedPipe) => 2,
        Err(Failure::Usage(message)) => {
            output::complain(message);
            2
        }
    })
}

fn execute(command: Command) -> Result<(), Failure> {
    match command {
        Command::Check { scripts, syntax_only, reporting } => check(&scripts, syntax_only, &reporting),
        Command::Build { scripts, output, reporting } => build(&scripts, &output, &reporting),
        Command::Run { scripts, running } => run(load(&scripts)?.0, &running).map(std::mem::forget),
        Command::Eval { expression, running } => evaluate(&expression, &running),
        Command::Disasm { scripts } => {
            let (program, sources) = load(&scripts)?;
            Stdout::print(program.disassemble(|file, line| sources.source_line(file, line).map(str::to_owned)))
        }
    }
}

fn check(scripts: &Scripts, syntax_only: bool, reporting: &Reporting) -> Result<(), Failure> {
    let sources = files::read_scripts(scripts)?;
    if syntax_only {
        output::report(&torus_compiler::check_syntax(&sources), &sources, reporting)?;
    } else {
        std::mem::forget(compile(&sources, reporting)?);
    }
    output::reassure(&sources);
    Ok(())
}

fn build(scripts: &Scripts, bundle: &Path, reporting: &Reporting) -> Result<(), Failure> {
    let sources = files::read_scripts(scripts)?;
    files::refuse_script(bundle, &sources)?;
    files::replace(bundle, &compile(&sources, reporting)?.to_bundle())
}

fn evaluate(expression: &str, running: &Running) -> Result<(), Failure> {
    let mut sources = Sources::new();
    sources.add_expression("<eval>", expression);
    let value = run(compile(&sources, &Reporting::default())?, running)?;
    let text = value.repr(&mut Meter::unlimited()).map_err(script_failure)?;
    Stdout::print(format_args!("{text}\n"))
}

/// The program of a bundle, or of scripts with their sources.
fn load(scripts: &Scripts) -> Result<(Program, Sources), Failure> {
    if let [path] = &scripts.paths[..]
        && files::is_bundle(path)
    {
        return Ok((files::read_bundle(path)?, Sources::new()));
    }
    let sources = files::read_scripts(scripts)?;
    Ok((compile(&sources, &Reporting::default())?, sources))
}

fn compile(sources: &Sources, reporting: &Reporting) -> Result<Program, Failure> {
    let compilation = torus_compiler::compile(sources, torus_compiler::Options::default());
    output::report(&compilation.diagnostics, sources, reporting)?;
    compilation.program.ok_or(Failure::Script)
}

/// Gives what `main` returns.
fn run(program: Program, running: &Running) -> Result<Value, Failure> {
    let main = program.function("main").ok_or_else(|| script_failure("there is no `[FUNCTION main]` to run"))?;
    let stdout = Stdout::new();
    let vm = Standalone::vm(program, running.options(), stdout.clone());
    // The process is about to end, which frees everything at once.
    let mut vm = ManuallyDrop::new(vm.map_err(|error| Failure::Usage(error.to_string()))?);
    let result = vm.context().call(main, &[]);
    stdout.finish()?;
    result.map_err(script_failure)
}

fn script_failure(cause: impl std::fmt::Display) -> Failure {
    output::complain(cause);
    Failure::Script
}
