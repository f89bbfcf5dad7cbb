//! A line's data as small whole numbers, a row for each job. Rounding only blurs the guide.

use crate::model::NONE;
use crate::search::Problem;
use crate::{Time, as_float};

/// After a job's times, its row has these.
pub(super) const RELEASE: usize = 0;
/// For a makespan, the tail; otherwise the due time.
pub(super) const DUE: usize = 1;
pub(super) const TARDINESS: usize = 2;
pub(super) const FLOW: usize = 3;
pub(super) const EXTRAS: usize = 4;

const MOST_SETUPS: usize = 8_000_000;
/// A typical weight, unless all rates are small whole numbers.
const WEIGHT_STEPS: f64 = 8.0;

pub(super) struct Tables {
    pub jobs: usize,
    pub stages: usize,
    rows: Vec<i32>,
    /// By `[job before][job][stage]`, where the last job before is none. Empty without setups.
    setups: Vec<i32>,
    pub ready: Vec<i32>,
    /// What delaying a typical job by a typical operation costs.
    pub unit: f64,
}

impl Tables {
    /// Whether the tables would be of a fair size.
    pub fn are_small(problem: &Problem) -> bool {
        let shop = problem.shop;
        shop.jobs < 1 << 14 && (!problem.has_setups || shop.jobs * shop.operations() <= MOST_SETUPS)
    }

    pub fn new(problem: &Problem) -> Self {
        let (shop, w, jobs) = (problem.shop, &problem.objective.weights, problem.shop.jobs);
        let (stages, is_peak) = (&shop.stages, problem.objective.is_makespan());
        // A late job is charged for as if it were late by a typical operation.
        let tardiness = as_float(w.total_tardiness) + as_float(w.tardy_jobs) / problem.pricing.unit;
        let rates = |job: usize| {
            [tardiness, as_float(w.total_flow_time)].map(|rate| rate * shop.weight[job] as f64)
        };
        let mean = (0..jobs).flat_map(rates).sum::<f64>() / jobs as f64;
        let is_whole =
            mean <= WEIGHT_STEPS && (0..jobs).flat_map(rates).all(|rate| rate.fract() == 0.0);
        let factor = if is_whole { 1.0 } else { WEIGHT_STEPS / mean };
        let weights = |job: usize| rates(job).map(|rate| (rate * factor).ceil() as i32);
        let way =
            |job: usize| -> Time { stages.iter().map(|stage| stage.steps.transfer(job)).sum() };

        // A path takes a job's time once going down the jobs, and a stage's once going across.
        let longest = |job: usize| {
            stages.iter().map(|s| s.fastest[job] + s.setups.as_ref().map_or(0, |s| s.longest)).max()
        };
        let across: Time =
            stages.iter().map(|s| s.ready[0] + s.fastest.iter().fold(0, |a, &b| b.max(a))).sum();
        let margins = (0..jobs)
            .map(|job| shop.release[job] + problem.tail(job) + way(job))
            .fold(0, Time::max);
        let horizon = (0..jobs).filter_map(longest).sum::<Time>() + across + 2 * margins;
        let total_weight: i64 = (0..jobs).flat_map(weights).map(i64::from).sum();
        let most = horizon as f64 * if is_peak { 1.0 } else { total_weight as f64 };
        let tick = (most / f64::from(1 << 30)).ceil().max(1.0) as Time;
        let small = |time: Time| (time.clamp(0, horizon) / tick) as i32;

        let mut rows = Vec::new();
        for job in 0..jobs {
            rows.extend(stages.iter().map(|stage| small(stage.fastest[job])));
            let due = if is_peak { problem.tail(job) + way(job) } else { shop.due[job] - way(job) };
            rows.extend([small(shop.release[job]), small(due)].into_iter().chain(weights(job)));
        }
        let mut setups = Vec::new();
        for before in (0..jobs).chain([NONE]).filter(|_| problem.has_setups) {
            setups.extend(
                (0..jobs)
                    .flat_map(|job| stages.iter().map(move |s| small(s.setup(0, before, job)))),
            );
        }
        let weight = if is_peak { 1.0 } else { total_weight as f64 / jobs as f64 };
        let (ready, unit) = (
            stages.iter().map(|s| small(s.ready[0])).collect(),
            weight * problem.pricing.unit / tick as f64,
        );
        Self { jobs, stages: stages.len(), rows, setups, ready, unit }
    }

    pub fn has_setups(&self) -> bool {
        !self.setups.is_empty()
    }

    /// The job's times, and then its extras.
    #[inline(always)]
    pub fn row(&self, job: usize) -> &[i32] {
        &self.rows[job * (self.stages + EXTRAS)..][..self.stages + EXTRAS]
    }

    /// The setups before the job at `place` in an order, which follows the one at `before`.
    /// A place past the end is no job.
    #[inline(always)]
    pub fn setups(&self, order: &[usize], before: usize, place: usize) -> &[i32] {
        let before = order.get(before).copied().unwrap_or(self.jobs);
        &self.setups[(before * self.jobs + order[place]) * self.stages..][..self.stages]
    }
}
