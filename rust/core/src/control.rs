//! How a run is limited, watched and reported.

use crate::stopwatch::Stopwatch;
use crate::{Cost, Plan};
use std::time::Duration;

/// When a run must stop. Whichever limit comes first ends it.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    /// It started when the caller began to wait.
    pub stopwatch: &'a dyn Stopwatch,
    /// The reading at which time is up.
    pub time: Option<Duration>,
    /// The iterations allowed.
    pub iterations: Option<u64>,
    /// A cost that is good enough.
    pub target: Option<Cost>,
}

impl Limits<'_> {
    /// So many iterations, however long they take.
    pub fn of_iterations(count: u64) -> Self {
        Self { stopwatch: &Duration::ZERO, time: None, iterations: Some(count), target: None }
    }

    /// The time so far.
    #[inline]
    pub fn elapsed(&self) -> Duration {
        self.stopwatch.elapsed()
    }

    /// Whether the time limit has passed.
    #[inline]
    pub fn is_late(&self) -> bool {
        self.time.is_some_and(|time| self.elapsed() >= time)
    }

    /// The limits of a step that may use `share` of what is left after `spent` iterations.
    pub(crate) fn part(&self, spent: u64, share: f64) -> Self {
        let (begun, left) = (self.elapsed(), |all: u64| all.saturating_sub(spent));
        Self {
            time: self.time.map(|time| begun + time.saturating_sub(begun).mul_f64(share)),
            iterations: self.iterations.map(|all| (left(all) as f64 * share) as u64),
            ..*self
        }
    }

    /// Whether `cost` meets the target.
    pub fn is_met_by(&self, cost: Cost) -> bool {
        self.target.is_some_and(|target| cost <= target)
    }

    pub(crate) fn progress(&self, cost: Cost, bound: Cost, iterations: u64) -> Progress {
        Progress { seconds: self.elapsed().as_secs_f64(), cost, bound, iterations }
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

    /// Hears that a plan costs less than a bound, which is a fault. The run goes on without it.
    fn refuted(&mut self, bound: Cost, cost: Cost) {
        debug_assert!(false, "the bound {bound} is above a plan that costs {cost}");
    }
}

impl Observer for () {}

/// Lets a run be stopped, but keeps its plans to itself.
pub(crate) struct Unheard<'a>(pub &'a mut dyn Observer);

impl Observer for Unheard<'_> {
    fn go_on(&mut self) -> bool {
        self.0.go_on()
    }

    fn refuted(&mut self, bound: Cost, cost: Cost) {
        self.0.refuted(bound, cost);
    }
}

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
