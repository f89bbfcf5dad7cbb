//! Where a run reads the time.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Every decision that depends on time reads it here, so that tests can supply their own.
pub trait Stopwatch: Sync {
    /// The time since the run began.
    fn elapsed(&self) -> Duration;
}

impl Stopwatch for Instant {
    #[inline]
    fn elapsed(&self) -> Duration {
        Instant::elapsed(self)
    }
}

/// A stopwatch that stands still.
impl Stopwatch for Duration {
    fn elapsed(&self) -> Duration {
        *self
    }
}

/// Moves on by a step at each reading, and stalls once, as a busy machine may at any moment.
#[derive(Debug)]
pub struct Stalling {
    step: Duration,
    stall_at: u64,
    stall: Duration,
    readings: AtomicU64,
}

impl Stalling {
    /// The reading numbered `stall_at`, counting from 0, comes `stall` late.
    pub fn new(step: Duration, stall_at: u64, stall: Duration) -> Self {
        Self { step, stall_at, stall, readings: AtomicU64::new(0) }
    }

    /// How often it has been read.
    pub fn readings(&self) -> u64 {
        self.readings.load(Relaxed)
    }
}

impl Stopwatch for Stalling {
    fn elapsed(&self) -> Duration {
        let reading = self.readings.fetch_add(1, Relaxed);
        self.step * reading as u32 + self.stall * u32::from(reading >= self.stall_at)
    }
}
