//! The one clock of a call, which Python and the engine both read.

use flowspan_core::stopwatch::{self, Stalling};
use pyo3::prelude::*;
use std::time::{Duration, Instant};

enum Source {
    Real { started: Instant, spent: Duration },
    Scripted(Stalling),
}

#[pyclass(frozen, module = "flowspan._core")]
pub struct Stopwatch(Source);

pub fn duration(seconds: f64) -> Option<Duration> {
    Duration::try_from_secs_f64(seconds).ok()
}

#[pymethods]
impl Stopwatch {
    /// Runs from `spent` seconds on.
    #[new]
    #[pyo3(signature = (spent = 0.0))]
    fn new(spent: f64) -> Self {
        Self(Source::Real { started: Instant::now(), spent: duration(spent).unwrap_or_default() })
    }

    /// For tests: each reading is `step` seconds on, and that numbered `stall_at` is `stall` late.
    #[staticmethod]
    fn stalling(step: f64, stall_at: u64, stall: f64) -> Self {
        let [step, stall] = [step, stall].map(|seconds| duration(seconds).unwrap_or_default());
        Self(Source::Scripted(Stalling::new(step, stall_at, stall)))
    }

    fn seconds(&self) -> f64 {
        stopwatch::Stopwatch::elapsed(self).as_secs_f64()
    }

    /// How often a stalling stopwatch has been read.
    fn readings(&self) -> u64 {
        if let Source::Scripted(own) = &self.0 { own.readings() } else { 0 }
    }
}

impl stopwatch::Stopwatch for Stopwatch {
    fn elapsed(&self) -> Duration {
        match &self.0 {
            Source::Real { started, spent } => *spent + started.elapsed(),
            Source::Scripted(own) => own.elapsed(),
        }
    }
}
