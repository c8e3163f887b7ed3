//! `torusc`: checks, builds and runs TSCP scripts.

mod arguments;
mod files;
mod format;
mod output;
mod profile;
mod repl;
mod watch;

use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::Path;
use std::process::ExitCode;
use std::{panic, thread};

use clap::{CommandFactory, Parser};
use torus_stdlib::Standalone;
use torus_vm::{Meter, Program, Value};

use self::arguments::{Command, Reporting, Running, Scripts};
use self::output::{Stdout, counted};
use crate::terminal::{self, Progress};
use crate::{Format, Sources, diagnostic, lsp};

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

/// The whole of the `torusc` program.
pub fn main() -> ExitCode {
    let command = Command::parse();
    let outcome = match thread::Builder::new().stack_size(torus_vm::STACK_BYTES).spawn(|| execute(command)) {
        Ok(worker) => worker.join().unwrap_or_else(|panic| panic::resume_unwind(panic)),
        Err(error) => Err(Failure::Usage(format!("cannot start a thread: {error}"))),
    };
    ExitCode::from(match outcome {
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
        Command::Check { scripts, syntax_only, watch: false, reporting } => {
            check(&files::read_scripts(&scripts)?, syntax_only, &reporting)
        }
        Command::Check { scripts, syntax_only, watch: true, reporting } => {
            watch::repeat(&scripts, |sources| check(sources, syntax_only, &reporting))
        }
        Command::Fmt { scripts, check } => format::format(&scripts, check),
        Command::Build { scripts, output, reporting } => build(&scripts, &output, &reporting),
        Command::Run { scripts, running, profile } => {
            let (program, run) = (load(&scripts)?.0, |program| run(program, &running).map(std::mem::forget));
            if profile { profile::report(&program, run) } else { run(program) }
        }
        Command::Repl { scripts, running } => repl::converse(&scripts, &running),
        Command::Explain { code: Some(code) } => {
            let format = if terminal::is_colourful(io::stdout()) { Format::Colour } else { Format::Human };
            Stdout::print(diagnostic::explain(&code, format).map_err(Failure::Usage)?)
        }
        Command::Explain { code: None } => {
            Stdout::print(diagnostic::list_codes().map(|(code, name)| format!("{code} {name}\n")).collect::<String>())
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "torusc", &mut script);
            Stdout::with(|stdout| stdout.write_all(&script))
        }
        Command::Eval { expression, running } => evaluate(&expression, &running),
        Command::Lsp { encoding, .. } => {
            lsp::serve_editor(io::stdin(), io::stdout().lock(), encoding).map_err(script_failure)
        }
        Command::Disasm { scripts } => {
            let (program, sources) = load(&scripts)?;
            Stdout::print(program.disassemble(|file, line| sources.source_line(file, line).map(str::to_owned)))
        }
    }
}

fn check(sources: &Sources, syntax_only: bool, reporting: &Reporting) -> Result<(), Failure> {
    let check = if syntax_only { crate::check_syntax } else { crate::check };
    output::report(&Progress::during("checking", || check(sources)), sources, reporting)?;
    output::reassure(format_args!("checked {}", counted(sources.paths().count(), "file")));
    Ok(())
}

fn build(scripts: &Scripts, bundle: &Path, reporting: &Reporting) -> Result<(), Failure> {
    let sources = files::read_scripts(scripts)?;
    files::refuse_script(bundle, &sources)?;
    files::replace(bundle, &compile(&sources, reporting)?.to_bundle())?;
    output::reassure(format_args!("built {} from {}", bundle.display(), counted(sources.paths().count(), "file")));
    Ok(())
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
    let compilation = Progress::during("compiling", || crate::compile(sources, Default::default()));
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
