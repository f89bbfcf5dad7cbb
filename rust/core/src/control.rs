//! How a run is limited, watched and reported.

use crate::{Cost, Plan};
use std::time::{Duration, Instant};

/// When a run must stop. Whichever limit comes first ends it.
#[derive(Debug, Clone, Copy)]
pub struct Limits {
    /// When the clock started.
    pub started: Instant,
    /// The time allowed from `started`.
    pub time: Option<Duration>,
    /// The iterations allowed.
    pub iterations: Option<u64>,
    /// A cost that is good enough.
    pub target: Option<Cost>,
}

impl Limits {
    /// No limit, with the clock started now.
    pub fn none() -> Self {
        Self { started: Instant::now(), time: None, iterations: None, target: None }
    }

    /// Whether the time limit has passed.
    #[inline]
    pub fn is_late(&self) -> bool {
        self.time.is_some_and(|time| self.started.elapsed() >= time)
    }

    /// Whether `cost` meets the target.
    pub fn is_met_by(&self, cost: Cost) -> bool {
        self.target.is_some_and(|target| cost <= target)
    }

    pub(crate) fn progress(&self, cost: Cost, bound: Cost, iterations: u64) -> Progress {
        Progress { seconds: self.started.elapsed().as_secs_f64(), cost, bound, iterations }
    }
}

/// Where a run stood at one moment.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Progress {
    /// Time since the clock started.
    pub seconds: f64,
    /// The best cost so far.
    pub cost: Cost,
    /// No schedule costs less.
    pub bound: Cost,
    /// Iterations so far.
    pub iterations: u64,
}

/// The host's view of a run. It is only ever called on the thread that started the run.
pub trait Observer {
    /// Asked every millisecond or so. `false` stops the run.
    fn go_on(&mut self) -> bool {
        true
    }

    /// Whether to call [`Observer::improved`], which costs a copy of each plan.
    fn wants_plans(&self) -> bool {
        false
    }

    /// Hears of a better plan. `false` stops the run.
    fn improved(&mut self, _progress: Progress, _plan: &Plan) -> bool {
        true
    }
}

impl Observer for () {}

/// What a run found.
#[derive(Debug, Clone)]
pub struct Outcome {
    /// The best plan.
    pub plan: Plan,
    /// Its cost, and the final bound.
    pub last: Progress,
    /// One entry for each improvement.
    pub history: Vec<Progress>,
}
