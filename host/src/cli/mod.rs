//! The `torusd` command line.

mod account;
mod init;
mod test;

use std::io::{self, Write};
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use torus_compiler::tools::Progress;
use tracing::{Level, error, info, warn};

use crate::config::Config;
use crate::log::{Format, Log};
use crate::shard;

const EXAMPLES: &str = "\
Examples:
  torusd run shard                      make the folder if it is new, and listen on 127.0.0.1:2593
  torusd test shard --coverage          run the scripts' tests, and write lcov.info
  torusd run shard --bundle shard.tbc   run what `torusc build` made, with no sources
  torusd backup shard world.bak         copy the world

Exit status: 0 fine, 1 failure, 2 usage.
Set NO_COLOR to turn colour off.";

/// An Ultima Online shard whose rules are TSCP scripts.
#[derive(Parser)]
#[command(name = "torusd", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write a new shard's torus.toml and scripts; nothing is overwritten
    Init {
        /// The shard's folder
        dir: PathBuf,
    },
    /// Run a shard until Ctrl+C or SIGTERM, after `init` if its folder is new
    Run {
        /// The shard's folder
        dir: PathBuf,
        /// Listen here, whatever torus.toml says [default: 127.0.0.1:2593]
        #[arg(long, value_name = "ADDR", value_parser = socket_address)]
        listen: Option<SocketAddr>,
        /// Run a bundle from `torusc build` instead of DIR/scripts
        #[arg(long, value_name = "FILE")]
        bundle: Option<PathBuf>,
    },
    /// Run the TEST blocks of a shard's scripts, each in a fresh world in memory
    Test(test::Arguments),
    /// Copy a shard's world to one file, whether or not it is running
    Backup {
        /// The shard's folder
        dir: PathBuf,
        /// Where to write the copy
        file: PathBuf,
    },
    /// Manage a shard's accounts, whether or not it is running
    #[command(subcommand)]
    Account(account::Verb),
    /// Print a script that makes a shell complete this command
    #[command(after_help = "For example, in ~/.bashrc: source <(torusd completions bash)")]
    Completions {
        /// The shell to write it for
        shell: clap_complete::Shell,
    },
}

/// Runs `torusd` with the arguments of this process.
///
/// The status is 0 for success, 1 for failure, and 2 for a mistake in the arguments.
pub fn torusd() -> ExitCode {
    match execute(Arguments::parse().command) {
        Ok(status) => status,
        Err(error) => {
            _ = writeln!(io::stderr(), "error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn execute(command: Command) -> Result<ExitCode> {
    let report = match command {
        Command::Run { dir, listen, bundle } => return run(dir, listen, bundle),
        Command::Init { dir } => {
            format!("{}\nstart the shard with: torusd run {}", init::init(&dir, true)?, dir.display())
        }
        Command::Test(arguments) => with_warnings(|| arguments.execute())?,
        Command::Backup { dir, file } => with_warnings(|| backup(&dir, &file))?,
        Command::Account(verb) => with_warnings(|| verb.execute())?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "torusd", &mut script);
            String::from_utf8(script)?
        }
    };
    // The work is done, even if nobody reads about it.
    _ = writeln!(io::stdout(), "{report}");
    Ok(ExitCode::SUCCESS)
}

fn run(folder: PathBuf, listen: Option<SocketAddr>, bundle: Option<PathBuf>) -> Result<ExitCode> {
    let runs_scripts = bundle.is_none();
    let report = init::is_needed(&folder, runs_scripts).then(|| init::init(&folder, runs_scripts)).transpose()?;
    let mut config = Config::load(&folder)?;
    config.network.listen = listen.unwrap_or(config.network.listen);
    let _log = Log::start(config.log_level, config.log_format)?;
    if let Some(report) = report {
        info!("{report}");
    }
    if config.is_encoding_guessed {
        warn!("torus.toml is not UTF-8, so it is read as Windows-1252; if that is wrong, save it as UTF-8");
    }
    let format = config.log_format;
    match shard::run(folder, config, bundle) {
        Ok(()) => Ok(ExitCode::SUCCESS),
        Err(error) if format == Format::Json => {
            error!("{error:#}");
            Ok(ExitCode::FAILURE)
        }
        Err(error) => Err(error),
    }
}

fn backup(folder: &Path, file: &Path) -> Result<String> {
    Progress::during("copying the world", || torus_store::backup(folder, file))?;
    Ok(format!("backed up the world of {} to {}", folder.display(), file.display()))
}

fn with_warnings<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let _log = Log::start(Level::WARN, Format::Text)?;
    work()
}

/// Of a host name's addresses this takes one in IPv4, which is all that clients speak.
fn socket_address(text: &str) -> Result<SocketAddr, &'static str> {
    let address = text.to_socket_addrs().ok().and_then(|addresses| addresses.min_by_key(SocketAddr::is_ipv6));
    address.ok_or("expected an address and a port, such as 127.0.0.1:2593")
}
