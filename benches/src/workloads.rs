//! The table of ratios.

use std::time::Duration;

use crate::contender::Contender;
use crate::twins::TWINS;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Only the workloads with one of these in their name.
    names: Vec<String>,
    /// How many times each program runs. Its best time counts.
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Leave out Lua 5.4 and `--jit off`, which take most of the time.
    #[arg(long)]
    native_only: bool,
}

/// Each ratio's heading, with who is measured and against whom.
const RATIOS: [(&str, Contender, Contender); 4] = [
    ("Torus", Contender::Torus, Contender::LuaJit),
    ("Rust", Contender::Rust, Contender::LuaJit),
    ("`--jit off`", Contender::Interpreter, Contender::LuaJit),
    ("`--jit off` to Lua 5.4", Contender::Interpreter, Contender::Lua54),
];

pub(crate) fn compare(options: &Options) -> Result<(), String> {
    let (contenders, ratios) =
        if options.native_only { (&Contender::ALL[..3], &RATIOS[..2]) } else { (&Contender::ALL[..], &RATIOS[..]) };
    let is_wanted = |name: &&str| options.names.is_empty() || options.names.iter().any(|part| name.contains(part));
    let workloads: Vec<_> = TWINS.iter().map(|(name, _)| *name).filter(is_wanted).collect();
    if workloads.is_empty() {
        return Err("no workload has such a name".into());
    }
    print_row("Workload", "LuaJIT, ms", ratios.iter().map(|(heading, ..)| heading.to_string()));
    print_row("---", "---:", ratios.iter().map(|_| "---:".into()));
    let mut logarithms = vec![0.0; ratios.len()];
    for workload in &workloads {
        let times = best_times(workload, contenders, options.runs)?;
        let row =
            ratios.iter().map(|&(_, measured, peer)| times[peer as usize].div_duration_f64(times[measured as usize]));
        logarithms.iter_mut().zip(row.clone()).for_each(|(sum, ratio)| *sum += ratio.ln());
        print_row(
            workload,
            &times[Contender::LuaJit as usize].as_millis().to_string(),
            row.map(|ratio| format!("{ratio:.2}")),
        );
    }
    let means = logarithms.iter().map(|sum| format!("**{:.2}**", (sum / workloads.len() as f64).exp()));
    print_row("**Geometric mean**", "", means);
    Ok(())
}

/// The contenders take turns, so that a busy moment does not fall on one alone.
fn best_times(workload: &str, contenders: &[Contender], runs: u32) -> Result<Vec<Duration>, String> {
    let (mut times, mut agreed) = (vec![Duration::MAX; contenders.len()], None);
    for _ in 0..runs {
        for (best, contender) in times.iter_mut().zip(contenders) {
            let (time, answer) = contender.run(workload)?;
            let expected = agreed.get_or_insert_with(|| answer.clone());
            if *expected != answer {
                return Err(format!("the twins of {workload} disagree: `{expected}` and `{answer}`"));
            }
            *best = time.min(*best);
        }
    }
    Ok(times)
}

fn print_row(name: &str, time: &str, ratios: impl Iterator<Item = String>) {
    let ratios: String = ratios.map(|ratio| format!(" {ratio:>11} |")).collect();
    println!("| {name:<18} | {time:>10} |{ratios}");
}
