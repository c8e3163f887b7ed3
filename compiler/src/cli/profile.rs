//! `torusc run --profile`.

use std::cmp::Reverse;
use std::fmt::Write;
use std::time::Duration;

use torus_vm::Program;
use torus_vm::probes::{self, Share, Timing};

use super::{Failure, output};

/// Runs the program, and then shows where the time went, also if it has failed.
pub(super) fn report(program: &Program, run: impl FnOnce(Program) -> Result<(), Failure>) -> Result<(), Failure> {
    let profiled = probes::profile(program, run);
    let (outcome, timings) = profiled.map_err(|error| Failure::Usage(format!("cannot profile: {error}")))?;
    if !timings.is_empty() {
        output::tell(table(timings));
    }
    outcome
}

fn table(mut timings: Vec<Timing>) -> String {
    let own = |timing: &Timing| timing.interpreted.time + timing.native.time;
    timings.sort_by_key(|timing| Reverse(own(timing)));
    let all = timings.iter().map(own).sum::<Duration>().max(Duration::from_nanos(1));
    let ms = |time: Duration| format!("{:.3}", time.as_secs_f64() * 1000.0);
    let tier = |share: Share| format!("{:>11} {:>10}", share.calls, ms(share.time));
    let mut table = format!("{:>40}{:>23}\n", "interpreted", "native");
    let tier_heads = format!("{:>11} {:>10}", "calls", "own ms");
    _ = write!(table, "{:>6} {:>10} {tier_heads} {tier_heads}  function", "share", "total ms");
    for timing in &timings {
        let Timing { function, file, interpreted, native, total } = timing;
        let share = 100.0 * own(timing).div_duration_f64(all);
        let tiers = [*interpreted, *native].map(tier).join(" ");
        _ = write!(table, "\n{share:>5.1}% {:>10} {tiers}  {function} ({file})", ms(*total));
    }
    table
}
