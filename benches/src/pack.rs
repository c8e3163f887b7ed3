//! How fast a large pack of scripts is checked and loaded.
//!
//! The pack repeats `pack/unit.tscp`, and its twin `pack/unit.lua`. `NNN` becomes the number of the
//! copy and `PPP` that of the one before, so calls cross files.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};
use std::{fs, io};

use crate::contender::torusc;

const SCRIPT: &str = include_str!("../pack/unit.tscp");
const TWIN: &str = include_str!("../pack/unit.lua");
const MAIN: &str = "[FUNCTION main]\nprint(describe_0(\"fresh bread\"));\n";
const COPIES_IN_A_FILE: usize = 20;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// How many lines the pack has.
    #[arg(long, default_value_t = 500_000, value_parser = clap::value_parser!(u32).range(10_000..))]
    lines: u32,
    /// How many times each program runs. Its best time counts.
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Write the packs to this folder and leave them, for a profiler.
    #[arg(long, value_name = "FOLDER")]
    keep: Option<PathBuf>,
}

/// What one run of a process took.
#[derive(Clone, Copy)]
struct Cost {
    time: Duration,
    peak_kib: u64,
}

pub(crate) fn compare(options: &Options) -> Result<(), String> {
    let unwritable = |error| format!("cannot write the pack: {error}");
    let scratch = tempfile::tempdir().map_err(unwritable)?;
    let folder = options.keep.as_deref().unwrap_or(scratch.path());
    let (lines, tenth) = (options.lines as usize, options.lines as usize / 10);
    write_scripts(&folder.join("large"), lines).map_err(unwritable)?;
    write_scripts(&folder.join("small"), tenth).map_err(unwritable)?;
    // One file, as `luac` 5.4.4 crashes when it is given several.
    fs::write(folder.join("twin.lua"), copies(TWIN, lines).concat()).map_err(unwritable)?;

    let torusc = torusc()?;
    measure(folder, &torusc, "build large -o large.tbc")?;
    let commands = [
        (&*torusc, "check --deny-warnings large"),
        (&*torusc, "check --deny-warnings small"),
        (Path::new("luac5.4"), "-p twin.lua"),
        (&*torusc, "run large"),
        (&*torusc, "run large.tbc"),
    ];
    // They take turns, so that a busy moment does not fall on one alone.
    let mut best = [Cost { time: Duration::MAX, peak_kib: 0 }; 5];
    for _ in 0..options.runs {
        for (best, (program, arguments)) in best.iter_mut().zip(commands) {
            *best = std::cmp::min_by_key(*best, measure(folder, program, arguments)?, |cost| cost.time);
        }
    }

    let [check, check_tenth, luac, from_scripts, from_bundle] = best;
    let milliseconds = |cost: Cost| cost.time.as_secs_f64() * 1000.0;
    let mebibytes = |cost: Cost| cost.peak_kib as f64 / 1024.0;
    let row = |name: &str, unit: &str, measured: f64, against: f64| {
        println!("| {name} | {measured:.0} {unit} | {against:.0} {unit} | {:.1} |", measured / against);
    };
    println!("| {lines} lines | Measured | Against | Ratio |\n|---|---:|---:|---:|");
    row("`torusc check`, against `luac5.4 -p`", "ms", milliseconds(check), milliseconds(luac));
    row("The same, against a tenth of the lines", "ms", milliseconds(check), milliseconds(check_tenth));
    row("Its peak memory, against a tenth of the lines", "MiB", mebibytes(check), mebibytes(check_tenth));
    row(
        "Starting from scripts, against from their bundle",
        "ms",
        milliseconds(from_scripts),
        milliseconds(from_bundle),
    );
    Ok(())
}

fn copies(unit: &str, lines: usize) -> Vec<String> {
    let copy = |n: usize| unit.replace("NNN", &n.to_string()).replace("PPP", &n.saturating_sub(1).to_string());
    (0..lines / unit.lines().count()).map(copy).collect()
}

fn write_scripts(folder: &Path, lines: usize) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    for (number, file) in copies(SCRIPT, lines).chunks(COPIES_IN_A_FILE).enumerate() {
        fs::write(folder.join(format!("{number:05}.tscp")), file.concat())?;
    }
    fs::write(folder.join("main.tscp"), MAIN)
}

/// Runs a program under GNU `time`, which learns its peak memory from the system.
fn measure(folder: &Path, program: &Path, arguments: &str) -> Result<Cost, String> {
    let started = Instant::now();
    let output =
        Command::new("time").args(["-f", "%M"]).arg(program).args(arguments.split(' ')).current_dir(folder).output();
    let (time, output) = (started.elapsed(), output.map_err(|error| format!("cannot run GNU `time`: {error}"))?);
    let report = String::from_utf8_lossy(&output.stderr);
    match report.trim().parse() {
        Ok(peak_kib) if output.status.success() => Ok(Cost { time, peak_kib }),
        _ => Err(format!("{} failed: {report}", program.display())),
    }
}
