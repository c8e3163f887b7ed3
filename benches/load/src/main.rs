//! Starts a default shard, fills its world, plays it with bots over loopback, and prints the figures.

mod bot;
mod link;
mod pest;
mod shard;
mod tally;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{env, thread};

use anyhow::{Context, Result, ensure};
use clap::{Parser, value_parser};
use tokio::runtime::{self, Runtime};
use tokio::sync::Semaphore;
use tokio::task::JoinSet;

use link::Account;
use shard::Shard;
use tally::{Counts, Tally};

/// How many objects one line at the console makes.
const BATCH: u32 = 20_000;

/// How many bots log in at once, outside a rush.
const AT_ONCE: u32 = 32;

/// How long one bot may take to log in, on average.
const LOGIN_PATIENCE: Duration = Duration::from_secs(1);

#[derive(Parser)]
#[command(about)]
struct Options {
    #[arg(long, default_value_t = 3000, value_parser = value_parser!(u32).range(1..=9000))]
    players: u32,
    /// How many players are in one another's sight
    #[arg(long, default_value_t = 20, value_parser = value_parser!(u32).range(4..))]
    crowd: u32,
    /// Run, which is twice as many steps as walking
    #[arg(long)]
    run: bool,
    #[arg(long, default_value_t = 20_000)]
    creatures: u32,
    #[arg(long, default_value_t = 1_000_000)]
    items: u32,
    /// How long to measure, once all have logged in
    #[arg(long, default_value_t = 60, value_parser = value_parser!(u64).range(1..=3600))]
    seconds: u64,
    /// Reload the scripts this often meanwhile
    #[arg(long, value_name = "SECONDS", value_parser = value_parser!(u64).range(1..))]
    reload_every: Option<u64>,
    /// Afterwards, measure again while this many clients flood, of which half never read (needs Linux)
    #[arg(long, value_name = "CLIENTS", default_value_t = 0, value_parser = value_parser!(u32).range(..=200))]
    pests: u32,
    /// Afterwards, measure while this many more log in all at once, with passwords at their full cost
    #[arg(long, value_name = "PLAYERS", default_value_t = 0, value_parser = value_parser!(u32).range(..=900))]
    rush: u32,
    /// [default: the one built with this program]
    #[arg(long, value_name = "FILE")]
    torusd: Option<PathBuf>,
}

impl Options {
    fn account(&self, number: u32) -> Account {
        Account { number, crowd: number / self.crowd }
    }

    /// Pests are spread over the crowds.
    fn pest_accounts(&self) -> impl Iterator<Item = Account> {
        (0..self.pests).map(|pest| Account {
            number: self.players + self.rush + pest,
            crowd: pest % self.players.div_ceil(self.crowd),
        })
    }
}

fn main() -> Result<()> {
    let options = Options::parse();
    let beside = env::current_exe()?.with_file_name(format!("../torusd{}", env::consts::EXE_SUFFIX));
    let torusd = options.torusd.as_ref().unwrap_or(&beside);
    let sockets = u64::from(options.players + 2 * (options.rush + options.pests)) + 100;
    ensure!(rlimit::increase_nofile_limit(sockets)? >= sockets, "the bots need `ulimit -Hn` to be {sockets}");
    let folder = tempfile::tempdir()?;
    fill_world(torusd, folder.path(), &options)?;

    let started = Instant::now();
    let mut shard = Shard::start(torusd, folder.path())?;
    println!("| Measure | |\n|---|---|");
    row("Start", format!("{:.2} s", started.elapsed().as_secs_f64()));
    row("Resident memory, before any login", format!("{:.0} MiB", shard.metrics()?.resident_mib()));
    eprintln!("the status page is at http://{}/", shard.status);

    // All bots share one thread, so that they leave the shard what they can.
    let runtime = runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
    let bots = Bots { runtime, tally: Arc::default(), options: &options };
    let took = bots.log_in(&shard, 0..options.players, AT_ONCE)?;
    let mut dropped = report_steps(&format!("Steps during {took:.0?} of logins"), &bots.tally.take());
    dropped += measure(&mut shard, &bots.tally, &options)?;
    if options.pests > 0 {
        dropped += bots.endure_pests(&shard)?;
    }
    if options.rush > 0 {
        let took = bots.log_in(&shard, options.players..options.players + options.rush, options.rush)?;
        dropped += report_steps(&format!("Steps during a rush of {} in {took:.0?}", options.rush), &bots.tally.take());
        // More players cost more, rush or no rush.
        thread::sleep(took);
        dropped += report_steps("Steps for as long again, with them playing", &bots.tally.take());
    }
    row("Players dropped", dropped.to_string());
    drop(bots);
    shard.stop()?;
    ensure!(dropped == 0, "some players were dropped");
    Ok(())
}

fn fill_world(torusd: &Path, folder: &Path, options: &Options) -> Result<()> {
    eprintln!("filling the world");
    shard::prepare(torusd, folder)?;
    let mut shard = Shard::start(torusd, folder)?;
    let accounts = (0..options.players).map(|number| options.account(number)).chain(options.pest_accounts());
    shard.add_accounts(folder, &Vec::from_iter(accounts.map(|account| account.name())), link::CHEAP_HASH)?;
    for (function, count) in [("load_items", options.items), ("load_creatures", options.creatures)] {
        for made in (0..count).step_by(BATCH as usize) {
            shard.command(&format!("eval {function}({})", BATCH.min(count - made)))?;
        }
    }
    shard.stop()
}

struct Bots<'a> {
    options: &'a Options,
    runtime: Runtime,
    tally: Arc<Tally>,
}

impl Bots<'_> {
    /// Returns how long it took until all of them played.
    fn log_in(&self, shard: &Shard, numbers: Range<u32>, at_once: u32) -> Result<Duration> {
        eprintln!("logging in {} players", numbers.len());
        let (started, address) = (Instant::now(), shard.address);
        let patience = Duration::from_secs(30) + LOGIN_PATIENCE * numbers.len() as u32;
        let turns = Arc::new(Semaphore::new(at_once as usize));
        let all = async {
            for number in numbers {
                let (turn, tally) = (turns.clone().acquire_owned().await?, self.tally.clone());
                let playing = bot::play(address, self.options.account(number), self.options.run, turn, tally.clone());
                tokio::spawn(async move {
                    if let Err(error) = playing.await {
                        eprintln!("bot{number}: {error}");
                        tally.add(|counts| counts.dropped += 1);
                    }
                });
            }
            turns.acquire_many(at_once).await.map(drop)
        };
        self.runtime
            .block_on(async { tokio::time::timeout(patience, all).await })
            .context("logging in took too long")??;
        Ok(started.elapsed())
    }

    /// Returns how many bots were dropped.
    fn endure_pests(&self, shard: &Shard) -> Result<u64> {
        let Options { pests: count, seconds, .. } = *self.options;
        eprintln!("playing for {seconds} s among {count} pests");
        let mut pests = JoinSet::new();
        for (number, account) in (0..).zip(self.options.pest_accounts()) {
            pests.spawn_on(pest::misbehave(shard.address, number, account), self.runtime.handle());
        }
        thread::sleep(Duration::from_secs(seconds));
        if let Some(ended) = pests.try_join_next() {
            ended?.context("a pest could not log in")?;
        }
        let dropped = report_steps(&format!("Steps among {count} pests"), &self.tally.take());
        let metrics = shard.metrics()?;
        let [delayed, unread] =
            ["torus_delayed_packets_total", "torus_slow_clients_dropped_total"].map(|it| metrics.get(it));
        let memory = metrics.resident_mib();
        row(
            "Pests",
            format!("{delayed} packets held back, {unread} dropped for not reading; {memory:.0} MiB resident"),
        );
        Ok(dropped)
    }
}

/// Returns how many were dropped.
fn measure(shard: &mut Shard, tally: &Tally, options: &Options) -> Result<u64> {
    eprintln!("playing for {} s", options.seconds);
    let (started, before) = (Instant::now(), shard.metrics()?);
    let (mut resident, mut unsaved) = (Vec::new(), 0f64);
    for second in 1..=options.seconds {
        thread::sleep((started + Duration::from_secs(second)).saturating_duration_since(Instant::now()));
        let metrics = shard.metrics()?;
        resident.push(metrics.resident_mib());
        unsaved = unsaved.max(metrics.get("torus_unsaved_seconds"));
        if options.reload_every.is_some_and(|every| second % every == 0) {
            shard.command("reload")?;
        }
    }
    let (counts, after, seconds) = (tally.take(), shard.metrics()?, started.elapsed().as_secs_f64());
    let rise = |series| after.get(series) - before.get(series);
    let ticks_over = |bound| rise("torus_tick_seconds_count") - rise(bound);

    let [players, characters, items] =
        ["torus_players_online", "torus_characters", "torus_items"].map(|it| after.get(it));
    row(
        "World",
        format!("{players} players in crowds of {}, {} creatures, {items} items", options.crowd, characters - players),
    );
    let dropped = report_steps(&format!("Steps during {seconds:.0} s of play"), &counts);
    row("Lines heard by others", format!("{}: {}", counts.hearings.count(), counts.hearings));
    let Counts { lines, item_moves, lifts_refused, attacks, .. } = counts;
    row("Also", format!("{lines} lines spoken, {item_moves} items moved ({lifts_refused} refused), {attacks} attacks"));
    row(
        "The world's thread",
        format!(
            "{:.0}% busy; {} ticks over 5 ms, {} over 25 ms",
            100.0 * rise("torus_tick_seconds_sum") / seconds,
            ticks_over("torus_tick_seconds_bucket{le=\"0.005\"}"),
            ticks_over("torus_tick_seconds_bucket{le=\"0.025\"}"),
        ),
    );
    row("Sent", format!("{:.1} MB/s", rise("torus_sent_bytes_total") / seconds / 1e6));
    row("Oldest unsaved change", format!("{unsaved:.2} s"));
    let [hold, work] = ["hold", "work"].map(|kind| after.get(&format!("torus_longest_save_{kind}_seconds")) * 1e3);
    row("Longest hold by saving", format!("{hold:.1} ms by the clock, {work:.1} ms of processor time"));
    let peaks = resident.chunks(resident.len().div_ceil(5)).map(|part| part.iter().copied().fold(0.0, f64::max));
    row(
        "Resident memory, at most in each fifth",
        Vec::from_iter(peaks.map(|mib| format!("{mib:.0}"))).join(", ") + " MiB",
    );
    row("Script errors", after.get("torus_script_errors_total").to_string());
    Ok(dropped)
}

/// Returns how many were dropped.
fn report_steps(when: &str, counts: &Counts) -> u64 {
    row(when, format!("{} ({} refused): {}", counts.steps.count(), counts.steps_refused, counts.steps));
    counts.dropped
}

fn row(measure: &str, value: String) {
    println!("| {measure} | {value} |");
}
