//! What a running job shares with its caller: threads, the clock, and requests to stop.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use crate::error::{Fault, Result};

/// Gives the seconds since a job began.
type Clock = Box<dyn Fn() -> f64 + Send + Sync>;

pub struct Control {
    pub threads: usize,
    clock: Clock,
    finishing: Arc<AtomicBool>,
    /// That of the job of which this one is a part.
    outer_finishing: Option<Arc<AtomicBool>>,
    aborted: Arc<AtomicBool>,
    /// Set once there is a result to fall back on: the second at which further work must end.
    deadline: OnceLock<f64>,
    best_length: AtomicU64,
    share_done: AtomicU64,
}

impl Control {
    /// Starts the clock. Without a number of threads, all cores are used.
    pub fn new(threads: Option<usize>) -> Self {
        let started = Instant::now();
        Self::with_clock(threads, Box::new(move || started.elapsed().as_secs_f64()))
    }

    pub fn with_clock(threads: Option<usize>, clock: Clock) -> Self {
        Self {
            threads: threads.unwrap_or_else(cores).max(1),
            clock,
            finishing: Arc::default(),
            outer_finishing: None,
            aborted: Arc::default(),
            deadline: OnceLock::new(),
            best_length: AtomicU64::new(f64::INFINITY.to_bits()),
            share_done: AtomicU64::new(0),
        }
    }

    /// For a part of this job, with its own clock and reports. It ends when this one is asked to.
    pub fn inner(&self, threads: usize) -> Self {
        let (outer_finishing, aborted) = (Some(self.finishing.clone()), self.aborted.clone());
        Self { outer_finishing, aborted, ..Self::new(Some(threads)) }
    }

    pub fn seconds(&self) -> f64 {
        (self.clock)()
    }

    /// Asks for the best tour so far.
    pub fn finish(&self) {
        self.finishing.store(true, Relaxed);
    }

    /// Says that no result is wanted any more.
    pub fn abort(&self) {
        self.aborted.store(true, Relaxed);
        self.finish();
    }

    pub fn is_finishing(&self) -> bool {
        self.finishing.load(Relaxed)
            || self.outer_finishing.as_ref().is_some_and(|outer| outer.load(Relaxed))
    }

    /// Says that there is a result, so that all further work may be cut short.
    pub fn end_by(&self, seconds: f64) {
        self.deadline.get_or_init(|| seconds);
    }

    /// Long loops call this between pieces of work. It fails once the job is aborted and, after
    /// [`Control::end_by`], also once it is finishing or out of time.
    pub fn proceed(&self) -> Result<()> {
        let is_late =
            |&end: &f64| self.is_finishing() || (end.is_finite() && self.seconds() >= end);
        if self.deadline.get().is_some_and(is_late) {
            return Err(Fault::Aborted.because("cut short"));
        }
        self.check_wanted()
    }

    /// Fails once the job is aborted.
    pub fn check_wanted(&self) -> Result<()> {
        if self.aborted.load(Relaxed) { Err(Fault::Aborted.because("interrupted")) } else { Ok(()) }
    }

    pub fn report_share(&self, done: f64) {
        self.share_done.store(done.to_bits(), Relaxed);
    }

    /// How much of the planned work is done, from 0 to 1.
    pub fn share_done(&self) -> f64 {
        f64::from_bits(self.share_done.load(Relaxed))
    }

    /// Records the length of a feasible tour.
    pub fn report(&self, length: f64) {
        // Floats that are not negative are ordered like their bits.
        self.best_length.fetch_min(length.to_bits(), Relaxed);
    }

    pub fn best_length(&self) -> f64 {
        f64::from_bits(self.best_length.load(Relaxed))
    }
}

/// The cores this process may use. Asking takes longer than a small solve, so it is done once.
pub fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
}
