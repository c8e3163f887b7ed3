//! What each trigger costs, and keeping one that costs too much from doing so again and again.
//!
//! Only outermost calls count, each with all that it sets off. Reading the clock takes as long as a
//! short trigger does, so the shorter one is, the fewer of its calls are timed.

use std::time::{Duration, Instant};

use torus_vm::{Context, Fault, FunctionId, Limit, Limits, Value};

use super::shard::Access;
use crate::world::WorldTime;

/// One call is timed in about this much of a function's running time.
const SAMPLE_SPACING: Duration = Duration::from_micros(10);
/// The most calls that one sample stands for. It is prime, so as not to fall in step with a cycle.
const LONGEST_STRIDE: u64 = 127;

/// A function that runs away this often, with no [`PROBATION`] between, has its time limit divided
/// by [`TIME_DIVISOR`].
const STRIKES: u32 = 3;
const PROBATION: Duration = Duration::from_secs(60);
const TIME_DIVISOR: u32 = 20;

/// Once a function has run out of memory, all others may take this part of the limit beyond it.
const MEMORY_RESERVE: usize = 8;

#[derive(Default)]
pub(super) struct Costs {
    /// By function.
    accounts: Vec<Account>,
    outermost: Option<FunctionId>,
    is_reserve_open: bool,
}

#[derive(Clone, Default)]
struct Account {
    calls: u64,
    /// The number of the call that was last timed, and of the next to be.
    last_timed: u64,
    next_timed: u64,
    total: Duration,
    longest: Duration,
    strikes: u32,
    last_strike: WorldTime,
    hoards: bool,
}

/// A function's work since the scripts were loaded. The times are estimates.
#[derive(Clone, Debug)]
pub(crate) struct Cost {
    pub(crate) name: String,
    pub(crate) file: String,
    pub(crate) line: u32,
    pub(crate) is_native: bool,
    pub(crate) calls: u64,
    pub(crate) total: Duration,
    pub(crate) longest: Duration,
}

impl Costs {
    #[inline]
    fn account(&mut self, function: FunctionId) -> &mut Account {
        let index = function.0 as usize;
        if index >= self.accounts.len() {
            self.accounts.resize(index + 1, Account::default());
        }
        &mut self.accounts[index]
    }
}

impl Account {
    fn is_on_probation(&self, now: WorldTime) -> bool {
        self.strikes >= STRIKES && now.since(self.last_strike) < PROBATION
    }

    fn record(&mut self, took: Duration) {
        self.total += took * (self.calls - self.last_timed) as u32;
        self.longest = self.longest.max(took);
        self.last_timed = self.calls;
    }
}

/// [`Context::call`] for the game's own calls.
#[inline]
pub(crate) fn call(cx: &mut Context, function: FunctionId, arguments: &[Value]) -> Result<Value, Fault> {
    if cx.depth() == 0 {
        let costs = &mut cx.shard().costs;
        costs.outermost = Some(function);
        let account = costs.account(function);
        account.calls += 1;
        if account.calls >= account.next_timed {
            return call_timed(cx, function, arguments);
        }
    }
    cx.call(function, arguments)
}

#[cold]
fn call_timed(cx: &mut Context, function: FunctionId, arguments: &[Value]) -> Result<Value, Fault> {
    let usual = usual_limits(cx);
    let own = own_limits(cx, function);
    cx.meter().set_limits(own);
    let started = Instant::now();
    let outcome = cx.call(function, arguments);
    let took = started.elapsed();
    restore_limits(cx);

    let is_restricted = own != usual || own_limits(cx, function) != usual_limits(cx);
    let stride = if is_restricted { 1 } else { SAMPLE_SPACING.as_nanos() / took.as_nanos().max(1) };
    let account = cx.shard().costs.account(function);
    account.record(took);
    account.next_timed = account.calls + (stride as u64).clamp(1, LONGEST_STRIDE);
    outcome
}

/// Holds a passed limit against the outermost function.
pub(super) fn blame(cx: &mut Context, fault: &Fault) -> Option<()> {
    let (limit, now) = (fault.limit()?, cx.world().now());
    let costs = &mut cx.shard().costs;
    let function = costs.outermost.take()?;
    costs.is_reserve_open |= limit == Limit::Memory;
    let account = costs.account(function);
    // Its next call is timed, and stands for this one too, but not for the quick ones before.
    (account.last_timed, account.next_timed) = (account.last_timed.max(account.calls - 1), 0);
    let verdict = if limit == Limit::Memory {
        (!std::mem::replace(&mut account.hoards, true))
            .then(|| "has run out of memory; other scripts may now take an eighth beyond the limit".to_owned())
    } else {
        account.strikes =
            if now.since(account.last_strike) < PROBATION { account.strikes.saturating_add(1) } else { 1 };
        account.last_strike = now;
        (account.strikes == STRIKES).then(|| {
            format!("keeps running away; it gets 1/{TIME_DIVISOR} of the limit until it has behaved for a minute")
        })
    };
    if cx.depth() == 0 {
        restore_limits(cx);
    }
    let outline = cx.outline(function)?;
    tracing::warn!("{} ({}:{}) {}", outline.name, outline.file, outline.line, verdict?);
    Some(())
}

/// For a program that has just been linked.
pub(super) fn start_afresh(cx: &mut Context) {
    let is_reserve_open = torus_vm::live_bytes() > cx.shard_ref().settings.scripts.limits.memory;
    cx.shard().costs = Costs { is_reserve_open, ..Costs::default() };
    restore_limits(cx);
}

/// For a call that is nobody's to answer for.
pub(super) fn excuse_next_call(cx: &mut Context) {
    cx.shard().costs.outermost = None;
}

/// The functions that have taken the most time, costliest first.
pub(super) fn costliest(cx: &Context, count: usize) -> Vec<Cost> {
    let mut called: Vec<_> = (0..).zip(&cx.shard_ref().costs.accounts).filter(|(_, it)| it.calls > 0).collect();
    called.sort_unstable_by_key(|(_, account)| std::cmp::Reverse(account.total));
    let describe = |(id, &Account { calls, total, longest, .. })| {
        let outline = cx.outline(FunctionId(id))?;
        let (name, file) = (outline.name.into(), outline.file.into());
        Some(Cost { name, file, line: outline.line, is_native: outline.is_native, calls, total, longest })
    };
    called.into_iter().take(count).filter_map(describe).collect()
}

fn restore_limits(cx: &mut Context) {
    let usual = usual_limits(cx);
    cx.meter().set_limits(usual);
}

fn usual_limits(cx: &Context) -> Limits {
    let shard = cx.shard_ref();
    let limits = shard.settings.scripts.limits;
    let reserve = if shard.costs.is_reserve_open { limits.memory / MEMORY_RESERVE } else { 0 };
    Limits { memory: limits.memory.saturating_add(reserve), ..limits }
}

fn own_limits(cx: &mut Context, function: FunctionId) -> Limits {
    let (mut limits, now) = (usual_limits(cx), cx.world().now());
    let shard = cx.shard();
    let account = shard.costs.account(function);
    if account.hoards {
        limits.memory = shard.settings.scripts.limits.memory;
    }
    if account.is_on_probation(now) {
        limits.time = limits.time.map(|time| (time / TIME_DIVISOR).max(Duration::from_millis(1)));
        limits.steps = limits.steps.map(|steps| steps / u64::from(TIME_DIVISOR));
    }
    limits
}
