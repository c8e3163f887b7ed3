//! The native tier, and when it takes over.
//!
//! A hot function or loop is flattened with its small callees into a `unit`, whose registers'
//! types and ranges `analysis` works out and `emit` turns into Cranelift's IR, on a `worker` thread.
//!
//! Where bytecode cannot say what a value is, as with a table's entry, native code bets on what the
//! interpreter has seen there. A lost bet *exits*: the interpreter goes on from that instruction, in
//! the same frames. Code that keeps exiting is compiled again, and in the end with no bets at all.

mod analysis;
mod borrows;
mod constants;
mod emit;
mod fact;
mod flatten;
mod liveness;
pub(crate) mod profile;
mod ranges;
mod runtime;
mod stay;
mod touched;
mod unit;
mod worker;

use std::cell::RefCell;

use foldhash::HashMap;

use self::fact::Fact;
use self::stay::Stay;
use self::worker::{Job, Worker};
use crate::bytecode::{FunctionId, Reg};
use crate::machine::Machine;
use crate::machine::frame::Frame;
use crate::machine::image::{Entry, Image, Routine};
use crate::{JitMode, Value};

/// The most native stack that a function may use for each unit of its frame.
pub(crate) const NATIVE_BYTES_PER_UNIT: usize = 2048;
/// Interpreted calls before a function is compiled.
const HOT_CALLS: u32 = 200;
/// The calls after those, whose arguments show what its parameters may hold.
const SAMPLED_CALLS: u32 = 24;
/// Interpreted calls between looks for finished code.
const CALLS_PER_POLL: u32 = 32;
/// Slices that end elsewhere in a function, since it was last entered at a loop, before another of its loops
/// is compiled. The code for any one loop runs the whole function.
const MISSED_SLICES: u32 = 48;
/// Exits before code is compiled again.
const TOLERATED_EXITS: u32 = 8;

/// Where native code starts: at a function's beginning, or at the head of one of its loops.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Start {
    function: FunctionId,
    head: Option<usize>,
}

/// How far code relies on the profile.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Boldness {
    /// Not at all, so it never exits.
    Sure,
    /// Values are of the types that have been seen.
    Types,
    /// Also, what has never run never will, and keys are where they have always been.
    Paths,
}

pub(crate) struct Jit {
    mode: JitMode,
    waits: bool,
    machine: usize,
    state: RefCell<State>,
}

#[derive(Default)]
struct State {
    worker: Option<Worker>,
    starts: HashMap<Start, Progress>,
    /// For each function that has been asked for at a loop, the slices that have ended in it since.
    misses: HashMap<FunctionId, u32>,
    stays: HashMap<FunctionId, Stay>,
    compiled: usize,
}

#[derive(Default)]
struct Progress {
    /// How many times it has been asked for.
    generation: u32,
    is_pending: bool,
    exits: u32,
    /// For a function: the calls whose arguments have been looked at.
    samples: u32,
    /// For a loop: all that its registers have held at its head.
    seen: Vec<Fact>,
    /// For a loop: its code, and what that takes for granted.
    code: Option<(Entry, Vec<Assumption>)>,
}

/// What a loop's code takes for granted of a register.
struct Assumption {
    reg: Reg,
    fact: Fact,
    /// Something else keeps its value alive.
    is_borrowed: bool,
}

/// A way into native code at a loop's head.
pub(crate) struct Takeover {
    pub(crate) entry: Entry,
    /// These must outlive the call. Other code has run before, and may have let go of what this would borrow from.
    pub(crate) _lent: Vec<Value>,
}

impl Jit {
    pub(crate) fn new(mode: JitMode, machine: &Machine) -> Self {
        let machine = std::ptr::from_ref(machine).expose_provenance();
        Self { mode, waits: mode == JitMode::Always, machine, state: RefCell::default() }
    }

    pub(crate) fn first_countdown(mode: JitMode) -> u32 {
        if mode == JitMode::Always { 0 } else { HOT_CALLS }
    }

    #[inline]
    pub(crate) fn is_on(&self) -> bool {
        self.mode != JitMode::Off
    }

    pub(crate) fn wait_always(&mut self) {
        self.waits = true;
    }

    pub(crate) fn compiled(&self, image: &Image) -> usize {
        let state = &mut *self.state.borrow_mut();
        state.collect(image, false);
        state.compiled
    }

    /// Counts a call, and gives the function's native code if it has any.
    #[inline(always)]
    pub(crate) fn note_call<'a>(
        &self,
        image: &Image,
        routine: &Routine,
        arguments: impl FnOnce() -> &'a [Value],
    ) -> Option<Entry> {
        if routine.native.get().is_none() {
            match routine.countdown.get().checked_sub(1) {
                Some(left) => routine.countdown.set(left),
                None => self.heat(image, routine, arguments()),
            }
        }
        routine.native.get()
    }

    #[cold]
    fn heat(&self, image: &Image, routine: &Routine, arguments: &[Value]) {
        routine.countdown.set(if self.is_on() { CALLS_PER_POLL } else { u32::MAX });
        let (state, start) = (&mut *self.state.borrow_mut(), Start { function: routine.id, head: None });
        if self.is_on() && state.starts.get(&start).is_none_or(|progress| progress.generation == 0) {
            image.profile.observe_arguments(routine.id, arguments);
            let progress = state.starts.entry(start).or_default();
            progress.samples += 1;
            if progress.samples < SAMPLED_CALLS && !self.waits {
                state.stays.remove(&routine.id);
                return routine.countdown.set(0);
            }
            self.request(state, image, start);
        }
        state.collect(image, false);
    }

    /// Notes that a slice of steps has ended in a loop, and gives code that can take over there.
    #[cold]
    pub(crate) fn note_loop(&self, image: &Image, routine: &Routine, head: usize, frame: Frame) -> Option<Takeover> {
        if self.mode != JitMode::Auto {
            return None;
        }
        // Each visit stands for thousands of steps, so the function will soon be worth compiling whole.
        let calls_left = routine.countdown.replace(routine.countdown.get().saturating_sub(HOT_CALLS / 4));
        let (state, start) = (&mut *self.state.borrow_mut(), Start { function: routine.id, head: Some(head) });
        state.collect(image, false);
        let stay = state.stays.entry(routine.id).or_insert_with(|| Stay::new(calls_left, calls_left + 1 >= HOT_CALLS));
        stay.note_slice(calls_left, routine.countdown.get());
        let is_staying = stay.is_long();
        let registers = runtime::registers(image, routine.id, frame);
        let fitting = |state: &State| {
            let (entry, assumed) = state.starts.get(&start)?.code.as_ref()?;
            let lent = assumed.iter().filter(|it| it.is_borrowed).map(|it| registers[it.reg.index()].clone());
            let fits = assumed.iter().all(|it| it.fact.admits(&registers[it.reg.index()], image));
            fits.then(|| Takeover { entry: *entry, _lent: lent.collect() })
        };
        let entry = fitting(state).or_else(|| {
            if !state.starts.contains_key(&start) && !self.waits && (!is_staying || state.has_other_way_in(routine.id))
            {
                return None;
            }
            let progress = state.starts.entry(start).or_default();
            let facts = Fact::of_registers(image, routine.id, registers);
            progress.seen = match progress.seen.is_empty() {
                true => facts.collect(),
                false => facts.zip(&progress.seen).map(|(now, before)| before.widen(now)).collect(),
            };
            self.request(state, image, start);
            state.misses.insert(routine.id, 0);
            fitting(state)
        });
        state.misses.extend(entry.as_ref().map(|_| (routine.id, 0)));
        entry.inspect(|_| crate::probes::note_loop())
    }

    fn note_exit(&self, image: &Image, start: Start) {
        let state = &mut *self.state.borrow_mut();
        state.collect(image, false);
        let progress = state.starts.entry(start).or_default();
        progress.exits += 1;
        if progress.exits >= TOLERATED_EXITS {
            self.request(state, image, start);
        }
    }

    fn request(&self, state: &mut State, image: &Image, start: Start) {
        let progress = state.starts.entry(start).or_default();
        let boldness = match progress.generation {
            _ if progress.is_pending => return,
            0 if self.mode == JitMode::Always => Boldness::Sure,
            0..6 => Boldness::Paths,
            6..9 => Boldness::Types,
            9 => Boldness::Sure,
            _ => return,
        };
        (progress.generation, progress.is_pending) = (progress.generation + 1, true);
        let job = Job { start, boldness, seen: progress.seen.clone() };
        state.worker.get_or_insert_with(|| Worker::spawn(image, self.machine)).submit(job);
        state.collect(image, self.waits);
    }
}

impl State {
    /// Counts a miss, unless another loop's code is still on its way.
    fn has_other_way_in(&mut self, function: FunctionId) -> bool {
        let is_busy = self.worker.as_ref().is_some_and(Worker::is_busy);
        self.misses.get_mut(&function).is_some_and(|misses| {
            *misses += u32::from(!is_busy);
            *misses <= MISSED_SLICES
        })
    }

    /// Installs the code that the worker has finished. What it could not compile stays pending for good.
    fn collect(&mut self, image: &Image, mut wait: bool) {
        while let Some(done) = self.worker.as_mut().and_then(|worker| worker.finished(std::mem::take(&mut wait))) {
            let (Some(entry), Some(progress)) = (done.entry, self.starts.get_mut(&done.start)) else { continue };
            let is_first = match done.start.head {
                Some(_) => progress.code.replace((entry, done.assumed)).is_none(),
                None => {
                    let routine = &image.routines[done.start.function.index()];
                    routine.countdown.set(0);
                    routine.native.replace(Some(entry)).is_none()
                }
            };
            (progress.is_pending, progress.exits) = (false, 0);
            self.compiled += usize::from(is_first);
        }
    }
}
