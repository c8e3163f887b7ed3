//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, ValueEnum};
use torus_vm::{JitMode, Limits};

use crate::Encoding;

const EXAMPLES: &str = "\
Examples:
  torusc check --watch shard/scripts        find mistakes at every save
  torusc fmt shard/scripts                  lay the scripts out in the one style
  torusc build shard/scripts -o shard.tbc   make a bundle for `torusd run --bundle`
  torusc eval '{1, 2, 3} * 2'               try an expression
  torusc explain E0102                      read more about a message

Exit status: 0 fine, 1 the script is at fault, 2 usage or I/O.
Set NO_COLOR to turn colour off.";

/// Checks, formats, builds and runs TSCP scripts, the rules of a Torus shard.
#[derive(Debug, Parser)]
#[command(name = "torusc", version)]
#[command(after_help = EXAMPLES)]
pub(super) enum Command {
    /// Report the mistakes in scripts
    Check {
        #[command(flatten)]
        scripts: Scripts,
        /// Check the syntax, but not names and types
        #[arg(long)]
        syntax_only: bool,
        /// Check again whenever a script changes, until Ctrl+C
        #[arg(long)]
        watch: bool,
        #[command(flatten)]
        reporting: Reporting,
    },
    /// Lay scripts out in the one style
    #[command(after_help = "With `-` as the only PATH, standard input is formatted to standard output.")]
    Fmt {
        #[command(flatten)]
        scripts: Scripts,
        /// Change no file, but show what would change, and fail if anything would
        #[arg(long)]
        check: bool,
    },
    /// Compile scripts to a bundle, which runs without them
    Build {
        #[command(flatten)]
        scripts: Scripts,
        /// The bundle to write
        #[arg(short, long, value_name = "FILE.tbc")]
        output: PathBuf,
        #[command(flatten)]
        reporting: Reporting,
    },
    /// Run `[FUNCTION main]` of scripts or of a bundle, with no world
    Run {
        #[command(flatten)]
        scripts: Scripts,
        #[command(flatten)]
        running: Running,
        /// Then show each function's time and calls, by tier, on standard error
        #[arg(long)]
        profile: bool,
    },
    /// Run statements and blocks as you type them
    #[command(mut_arg("paths", |paths| paths.required(false)))]
    Repl {
        #[command(flatten)]
        scripts: Scripts,
        #[command(flatten)]
        running: Running,
    },
    /// Print the value of an expression
    Eval {
        /// For example: '"a,b" / ","'
        #[arg(value_name = "EXPR", allow_hyphen_values = true)]
        expression: String,
        #[command(flatten)]
        running: Running,
    },
    /// Show the bytecode of scripts beside their source, or that of a bundle
    Disasm {
        #[command(flatten)]
        scripts: Scripts,
    },
    /// Serve an editor with the Language Server Protocol, on standard input and output
    Lsp {
        /// The code page of files that are not Unicode, where no torus.toml names one [default: windows-1252]
        #[arg(long, value_name = "NAME")]
        encoding: Option<Encoding>,
        /// Some editors pass this. It changes nothing
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Say what a diagnostic's code means, or list the codes
    Explain {
        /// A code or its name, such as E0102 or missing-semicolon
        code: Option<String>,
    },
    /// Print a script that makes a shell complete this command
    #[command(after_help = "For example, in ~/.bashrc: source <(torusc completions bash)")]
    Completions {
        /// The shell to write it for
        shell: clap_complete::Shell,
    },
}

#[derive(Debug, Args)]
pub(super) struct Scripts {
    /// Script files, or folders that stand for every .tscp file beneath them
    #[arg(value_name = "PATH", required = true)]
    pub(super) paths: Vec<PathBuf>,
    /// The code page of files that are not Unicode [default: windows-1252, with a note]
    #[arg(long, value_name = "NAME")]
    pub(super) encoding: Option<Encoding>,
}

#[derive(Debug, Default, Args)]
pub(super) struct Reporting {
    /// How to show diagnostics
    #[arg(long, value_enum, default_value_t)]
    pub(super) format: Format,
    /// Fail on warnings too
    #[arg(long)]
    pub(super) deny_warnings: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    /// With their lines of source, on standard error
    #[default]
    Human,
    /// One object a line, on standard output
    Json,
    /// Annotations for GitHub Actions, on standard output
    Github,
}

#[derive(Debug, Args)]
pub(super) struct Running {
    /// What to compile to native code
    #[arg(long, value_enum, default_value_t)]
    jit: Jit,
    /// Fail after this many steps [default: no limit]
    #[arg(long, value_name = "N")]
    fuel: Option<u64>,
    /// Seed dice and `random`, so that every run rolls the same
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The most memory that the script's values may hold
    #[arg(long, value_name = "MIB", default_value_t = (Limits::default().memory >> 20) as u32)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    memory: u32,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
enum Jit {
    /// Nothing
    Off,
    /// Hot functions and loops
    #[default]
    Auto,
    /// Everything, before it first runs
    Always,
}

impl Running {
    pub(super) fn options(&self) -> torus_vm::Options {
        let jit = match self.jit {
            Jit::Off => JitMode::Off,
            Jit::Auto => JitMode::Auto,
            Jit::Always => JitMode::Always,
        };
        let limits =
            Limits { steps: self.fuel, memory: (self.memory as usize).saturating_mul(1 << 20), ..Limits::NONE };
        torus_vm::Options { jit, limits, seed: self.seed }
    }
}
