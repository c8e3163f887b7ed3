//! Time and calls, by function and tier.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use foldhash::HashMap;

use super::{number, rewrite};
use crate::{BundleError, Context, Fault, Program, Value};

/// What a function took, in all the forms that it was compiled to.
#[derive(Clone, Debug, Default)]
pub struct Timing {
    pub function: String,
    pub file: String,
    pub interpreted: Share,
    pub native: Share,
    /// With the functions that it calls.
    pub total: Duration,
}

/// What a function took on one tier.
#[derive(Clone, Copy, Debug, Default)]
pub struct Share {
    /// Those that began there.
    pub calls: u64,
    /// With the library's functions that it calls, and without the scripts'.
    pub time: Duration,
}

thread_local! {
    static RECORDER: RefCell<Option<Recorder>> = const { RefCell::new(None) };
}

struct Recorder {
    timings: Vec<Timing>,
    /// How many calls of each function are running.
    running: Vec<u32>,
    calls: Vec<Call>,
    /// All the time that has been charged.
    elapsed: Duration,
    charged_until: Instant,
    clock_cost: Duration,
}

struct Call {
    function: usize,
    is_native: bool,
    depth: usize,
    began: Duration,
}

/// Gives `run` a form of the program to run on this thread, and times the functions that it calls.
pub fn profile<T>(program: &Program, run: impl FnOnce(Program) -> T) -> Result<(T, Vec<Timing>), BundleError> {
    let (code, mut timings, mut known) = (program.code(), Vec::new(), HashMap::default());
    let numbers = code.functions.iter().map(|function| {
        *known.entry((&function.name, function.file)).or_insert_with(|| {
            let (function, file) = (function.name.clone(), code.files[function.file as usize].clone());
            timings.push(Timing { function, file, ..Timing::default() });
            timings.len() - 1
        })
    });
    let probed = rewrite::announce_calls(program, &numbers.collect::<Vec<_>>())?;
    RECORDER.set(Some(Recorder::new(timings)));
    let result = run(probed);
    Ok((result, RECORDER.take().map(Recorder::finish).unwrap_or_default()))
}

/// Charges the time since the last event to the running function, before the event changes that.
fn record(event: impl FnOnce(&mut Recorder)) {
    RECORDER.with_borrow_mut(|recorder| {
        if let Some(recorder) = recorder {
            recorder.charge();
            event(recorder);
        }
    });
}

pub(super) fn enter<const NATIVE: bool>(context: &mut Context, arguments: &[Value]) -> Result<Value, Fault> {
    record(|recorder| recorder.begin(number(arguments), NATIVE, context.depth()));
    Ok(Value::NULL)
}

pub(super) fn leave(_: &mut Context, _: &[Value]) -> Result<Value, Fault> {
    record(Recorder::end);
    Ok(Value::NULL)
}

/// Native code takes the running function over.
pub(crate) fn note_loop() {
    record(|recorder| recorder.calls.last_mut().into_iter().for_each(|call| call.is_native = true));
}

/// The interpreter takes over the calls whose frames are at this depth and above.
pub(crate) fn note_exit(depth: usize) {
    record(|recorder| {
        recorder.calls.iter_mut().rev().take_while(|call| call.depth > depth).for_each(|call| call.is_native = false);
    });
}

impl Recorder {
    fn new(timings: Vec<Timing>) -> Self {
        let mut readings: Vec<_> = (0..1000).map(|_| Instant::now().elapsed()).collect();
        let clock_cost = *readings.select_nth_unstable(500).1;
        let (running, charged_until) = (vec![0; timings.len()], Instant::now());
        Self { timings, running, calls: Vec::new(), elapsed: Duration::ZERO, charged_until, clock_cost }
    }

    fn share(&mut self, function: usize, is_native: bool) -> &mut Share {
        let timing = &mut self.timings[function];
        if is_native { &mut timing.native } else { &mut timing.interpreted }
    }

    fn charge(&mut self) {
        let now = Instant::now();
        let spent = (now - std::mem::replace(&mut self.charged_until, now)).saturating_sub(self.clock_cost);
        if let Some(&Call { function, is_native, .. }) = self.calls.last() {
            self.share(function, is_native).time += spent;
            self.elapsed += spent;
        }
    }

    fn begin(&mut self, function: usize, is_native: bool, depth: usize) {
        if function < self.timings.len() && self.calls.last().is_none_or(|caller| caller.depth < depth) {
            self.share(function, is_native).calls += 1;
            self.running[function] += 1;
            self.calls.push(Call { function, is_native, depth, began: self.elapsed });
        }
    }

    fn end(&mut self) {
        let Some(Call { function, began, .. }) = self.calls.pop() else { return };
        self.running[function] -= 1;
        // The outermost call of a recursion covers the rest.
        if self.running[function] == 0 {
            self.timings[function].total += self.elapsed - began;
        }
    }

    /// A fault leaves calls open.
    fn finish(mut self) -> Vec<Timing> {
        self.charge();
        while !self.calls.is_empty() {
            self.end();
        }
        self.timings.retain(|timing| timing.interpreted.calls + timing.native.calls > 0);
        self.timings
    }
}
