//! What a script may use, and the [`Meter`] that holds it to that.

use std::time::{Duration, Instant};

use crate::{Fault, Limit, live_bytes};

/// The largest string, vector, byte array or part of a table.
pub const MAX_VALUE_BYTES: usize = 256 << 20;
/// How deep tables may nest.
pub const MAX_VALUE_DEPTH: usize = 512;
/// How deep calls may nest. A function with very many variables counts as several.
pub const MAX_CALL_DEPTH: usize = 10_000;
/// How much copying or scanning counts as one step.
pub(crate) const BYTES_PER_STEP: usize = 64;

/// The limits of one run: of a trigger with all that it sets off, or of a whole `torusc run`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub steps: Option<u64>,
    pub time: Option<Duration>,
    /// The most bytes that all the values of the thread may hold.
    pub memory: usize,
}

impl Limits {
    pub const NONE: Self = Self { steps: None, time: None, memory: usize::MAX };
}

impl Default for Limits {
    fn default() -> Self {
        Self { memory: 1 << 30, ..Self::NONE }
    }
}

/// Counts a run's steps, time and memory.
///
/// Steps are handed out in slices, so the usual cost is a subtraction. The clock and the total of
/// memory are read between slices, which a short trigger never gets to.
#[derive(Debug)]
#[repr(C)]
pub struct Meter {
    /// What is left of the slice. First, for native code.
    pub(crate) fuel: i64,
    /// What is left beyond the slice.
    reserve: u64,
    slices: u64,
    /// Bytes asked for since memory was last counted.
    uncounted: usize,
    started: Option<Instant>,
    limits: Limits,
}

impl Meter {
    /// The shortest slice.
    const SLICE: u64 = 2048;
    /// How far the total of memory may pass its limit before that is noticed.
    const UNCOUNTED_BYTES: usize = 64 << 10;

    pub fn new(limits: Limits) -> Self {
        let steps = limits.steps.unwrap_or(u64::MAX);
        let fuel = steps.min(Self::SLICE);
        Self { fuel: fuel as i64, reserve: steps - fuel, slices: 0, uncounted: 0, started: None, limits }
    }

    /// A meter that limits only the size of one value.
    pub fn unlimited() -> Self {
        Self::new(Limits::NONE)
    }

    /// Changes the limits of the runs to come. Call it between runs.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    #[inline]
    pub fn charge(&mut self, steps: usize) -> Result<(), Fault> {
        self.fuel -= steps.min(u32::MAX as usize) as i64;
        if self.fuel < 0 { self.refuel() } else { Ok(()) }
    }

    /// Charges for reading `bytes`.
    #[inline]
    pub fn scan(&mut self, bytes: usize) -> Result<(), Fault> {
        self.charge(bytes / BYTES_PER_STEP)
    }

    /// Checks that a value of `bytes` may be built, and charges for building it.
    #[inline]
    pub fn allocate(&mut self, bytes: usize) -> Result<(), Fault> {
        if bytes < BYTES_PER_STEP {
            return Ok(());
        }
        self.uncounted = self.uncounted.saturating_add(bytes);
        if self.uncounted > Self::UNCOUNTED_BYTES {
            self.count_memory(bytes)?;
        }
        self.scan(bytes)
    }

    /// Notes that a value of `bytes` is being built, unless that calls for [`Self::allocate`]. It charges nothing.
    #[inline(always)]
    pub(crate) fn take_uncounted(&mut self, bytes: usize) -> bool {
        let uncounted = self.uncounted + if bytes < BYTES_PER_STEP { 0 } else { bytes };
        (uncounted <= Self::UNCOUNTED_BYTES).then(|| self.uncounted = uncounted).is_some()
    }

    /// Starts a new run.
    #[inline]
    pub(crate) fn reset(&mut self) {
        *self = Self { uncounted: self.uncounted, ..Self::new(self.limits) };
    }

    /// Takes the next slice once `fuel` is negative. After a failure every later charge fails too.
    #[cold]
    #[inline(never)]
    pub(crate) fn refuel(&mut self) -> Result<(), Fault> {
        let owed = self.fuel.unsigned_abs();
        self.fuel = -1;
        let Some(left) = self.reserve.checked_sub(owed) else {
            self.reserve = 0;
            let steps = self.limits.steps.unwrap_or(u64::MAX);
            return Err(
                fault!("the script ran out of fuel: it passed the limit of {steps} steps").passing(Limit::Steps)
            );
        };
        if let Some(time) = self.limits.time
            && self.started.get_or_insert_with(Instant::now).elapsed() > time
        {
            let fault = fault!("the script ran too long: it passed the time limit of {} ms", time.as_millis());
            return Err(fault.passing(Limit::Time));
        }
        self.count_memory(0)?;
        // The interpreter finds hot loops by where slices end. Even slices could always end in the
        // same part of a loop's body, and miss the loop.
        self.slices += 1;
        let slice = left.min(Self::SLICE + self.slices * 739 % Self::SLICE);
        (self.fuel, self.reserve) = (slice as i64, left - slice);
        Ok(())
    }

    #[cold]
    fn count_memory(&mut self, wanted: usize) -> Result<(), Fault> {
        self.uncounted = 0;
        if wanted > MAX_VALUE_BYTES {
            Err(fault!("the value is too large: the size limit is {} MiB", MAX_VALUE_BYTES >> 20))
        } else if live_bytes() + wanted > self.limits.memory {
            Err(fault!("scripts are out of memory: the limit is {} MiB", self.limits.memory >> 20)
                .passing(Limit::Memory))
        } else {
            Ok(())
        }
    }
}
