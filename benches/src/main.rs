//! Times each workload beside its twins, and prints how many times faster than LuaJIT each runs.
//!
//! It expects `torusc` to be built for release, and `luajit` and `lua5.4` on the path.

mod contender;
#[cfg(feature = "embedding")]
mod embedding;
mod pack;
mod twins;
mod workloads;

use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
#[command(about)]
enum Command {
    /// Times the workloads, each as a whole process.
    Workloads(workloads::Options),
    /// Times checking a large pack of scripts, and loading its bundle. Needs GNU `time` and `luac5.4`.
    Pack(pack::Options),
    /// Times the host firing a trigger, beside mlua, and watches memory over reloads.
    #[cfg(feature = "embedding")]
    Embedding,
    /// Runs one workload's Rust twin.
    Twin { name: String },
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Workloads(options) => workloads::compare(&options),
        Command::Pack(options) => pack::compare(&options),
        #[cfg(feature = "embedding")]
        Command::Embedding => embedding::compare(),
        Command::Twin { name } => twins::run(&name).map(|answer| println!("{answer}")),
    };
    outcome.map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
