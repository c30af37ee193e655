//! What a running job shares with its caller: threads, the clock, and requests to stop.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use crate::error::{Fault, Result};

pub struct Control {
    pub threads: usize,
    started: Instant,
    finishing: AtomicBool,
    aborted: AtomicBool,
    best_length: AtomicU64,
}

impl Control {
    /// Starts the clock. Without a number of threads, all cores are used.
    pub fn new(threads: Option<usize>) -> Self {
        Self {
            threads: threads.unwrap_or_else(cores).max(1),
            started: Instant::now(),
            finishing: AtomicBool::new(false),
            aborted: AtomicBool::new(false),
            best_length: AtomicU64::new(f64::INFINITY.to_bits()),
        }
    }

    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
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
    }

    /// Fails once the job is aborted; long loops call it between pieces of work.
    pub fn proceed(&self) -> Result<()> {
        if self.aborted.load(Relaxed) { Err(Fault::Aborted.because("interrupted")) } else { Ok(()) }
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
